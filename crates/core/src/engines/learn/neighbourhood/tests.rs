use super::*;
use crate::testing::{self, Mix, prepare, priced_project};
use crate::verify;

const MEMORY: u64 = 1 << 28;

#[test]
fn it_grows_to_the_whole_of_a_tiny_project_and_proves_it() {
    for project in (0..300).map(|seed| priced_project(seed, Mix::ALL)) {
        for (stage, expected) in testing::stages(&project) {
            let Some(prepared) = prepare(&stage) else { continue };
            let board = testing::board(&prepared.problem);
            testing::finish(&mut Neighbourhoods::new(&prepared.problem, MEMORY, 0), &board);
            testing::check_proved(&stage, &prepared, &board, expected);
        }
    }
}

#[test]
fn any_schedule_of_a_window_fits_into_the_whole() {
    let (mut rng, mut changed) = (Rng::with_seed(1), 0);
    for project in
        (0..1500).map(|seed| priced_project(seed, Mix { most_tasks: 16, ..Mix::ALL }).stage(&[]))
    {
        let Some(prepared) = prepare(&project) else { continue };
        let first = |problem: &Problem, seed| {
            let board = testing::board(problem);
            let mut learner = Learn::new(problem, Aim::Close, MEMORY, seed);
            (0..200).find_map(|_| {
                _ = learner.advance(&board, &mut Turn::counted(&board, 5_000));
                board.best()
            })
        };
        let whole = &prepared.problem;
        let Some((mut starts, mut choice)) = first(whole, 0) else { continue };
        let end = whole.makespan(&starts, &choice);
        let (from, before) = (rng.i64(0..=end / 2), whole.cost(&starts, &choice));
        let window = Window::new(whole, &starts, &choice, from..rng.i64(from..=end));
        let board = testing::board(&window.problem);
        if board.is_closed() {
            continue;
        }
        let plan = Plan::new(&window.problem, Aim::Close, MEMORY, 1);
        let mut searcher = Searcher::new(&window.problem, &board, board.upper(), plan);
        searcher.restrict(Restriction::new(&window, window.movable.clone(), &mut rng));
        _ = searcher.advance(&board, &mut Turn::counted(&board, 200_000));
        let Some(found) = board.best() else { continue };
        let own_before = window.problem.cost(&window.starts, &window.choice);
        window.put_back(whole, (&found.0, &found.1), (&mut starts, &mut choice));
        let schedule = prepared.schedule(&project, &starts, &choice).unwrap();
        assert_eq!(verify(&project, &schedule), Ok(()), "{project:?}");
        if !whole.minimises_makespan() && whole.costs.minimised.peaks.is_empty() {
            let gain = own_before.unwrap() - board.upper();
            assert_eq!(whole.cost(&starts, &choice), before.map(|it| it - gain), "{project:?}");
        }
        changed += usize::from(found.0 != window.starts);
    }
    assert!(changed > 100, "{changed}");
}
