use super::*;
use crate::testing::{board, optimum, prepare, shop};
use crate::{Project, Schedule, verify};

/// Operations on three machines or on none, with random links between them.
fn assembly(seed: u64, count: usize) -> Project {
    let (mut rng, mut plan, mut tasks) = (Rng::with_seed(seed), Project::builder(), Vec::new());
    let machines = [(); 3].map(|()| plan.resource("m", 3));
    for index in 0..count {
        let machine = machines.get(rng.usize(..4)).map(|&machine| (machine, rng.u32(2..=3)));
        tasks.push(plan.task("t", rng.i64(0..=6), machine.as_slice()));
        for _ in 0..rng.usize(..=index.min(2)) {
            plan.precedes(tasks[rng.usize(..index)], tasks[index]);
        }
    }
    plan.build().unwrap()
}

/// The verified best schedule after `turns` short turns, or as soon as one reaches `goal`.
fn search(project: &Project, seed: u64, turns: usize, goal: Time) -> Option<Schedule> {
    let prepared = prepare(project).filter(|prepared| Tabu::suits(&prepared.problem))?;
    let board = board(&prepared.problem);
    board.raise(goal / prepared.unit, Source::Given);
    let mut search = Tabu::new(&prepared.problem, seed);
    (0..turns).find(|_| search.advance(&board, &mut Turn::counted(&board, 10_000)) == Flow::Done);
    let schedule = prepared.schedule(project, &board.best().unwrap()).unwrap();
    assert_eq!(verify(project, &schedule), Ok(()), "{project:?}");
    Some(schedule)
}

#[test]
fn reaches_the_optimum_of_small_shops() {
    let mut searched = 0;
    for seed in 0..1_000 {
        for project in [shop(seed, 3, 4, 3), assembly(seed, 10)] {
            let expected = optimum(&project).unwrap().makespan();
            if let Some(found) = search(&project, seed, 2_000, expected) {
                assert_eq!(found.makespan(), expected, "{seed} {project:?}");
                searched += 1;
            }
        }
    }
    assert!(searched > 1_500);
}

#[test]
fn every_step_keeps_the_schedule_valid_and_its_paths_exact() {
    for seed in 0..60 {
        let project = if seed % 2 == 0 { shop(seed, 8, 12, 4) } else { assembly(seed, 50) };
        let prepared = prepare(&project).unwrap();
        let (mut walk, mut fresh) = (Walk::new(&prepared.problem), Walk::new(&prepared.problem));
        walk.load(&Vec::from_iter(0..prepared.problem.len() as u32));
        let mut rng = Rng::with_seed(seed);
        for _ in 0..200 {
            walk.step(0, &mut rng);
            let schedule = prepared.schedule(&project, &walk.graph.starts()).unwrap();
            assert_eq!(verify(&project, &schedule), Ok(()), "{seed}");
            fresh.load(&walk.graph.order);
            for (kept, measured) in walk.graph.sides.iter().zip(&fresh.graph.sides) {
                assert_eq!(kept.lengths, measured.lengths, "{seed}");
            }
        }
    }
}

#[test]
fn a_seed_gives_the_same_schedule() {
    let project = shop(1, 15, 25, 12);
    let schedule = search(&project, 7, 1_000, 0);
    assert!(schedule.is_some());
    assert_eq!(search(&project, 7, 1_000, 0), schedule);
}
