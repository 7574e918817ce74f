use super::{Rules, SquaresDp};
use crate::testing::{Mix, board, check_proved, finish, prepare, priced_project, stages};
use crate::{Project, Term};

/// A project that minimises the squares of some of its resources.
fn project(seed: u64, most_tasks: usize) -> Option<Project> {
    let off = Mix {
        setups: false,
        modes: false,
        lags: false,
        calendars: false,
        clock: false,
        ..Mix::ALL
    };
    let project = priced_project(seed, Mix { most_tasks, ..off });
    let (mut plan, mut rng) = (project.to_builder(), fastrand::Rng::with_seed(seed));
    let priced = project.resource_ids().take(rng.usize(1..=2));
    plan.clear_objective().minimize(priced.map(|it| (Term::Squares(it), rng.u64(1..=3))));
    plan.finish_by(rng.i64(3..=2 * most_tasks as i64));
    plan.build().ok()
}

#[test]
fn it_proves_the_oracles_cost_with_each_rule_on_and_off() {
    let mut checked = [0; 2];
    for (stage, cost) in (0..600).filter_map(|seed| project(seed, 6)).flat_map(|it| stages(&it)) {
        let Some(prepared) = prepare(&stage) else { continue };
        let problem = &prepared.problem;
        assert!(SquaresDp::SCOPE.takes(problem.features) && SquaresDp::suits(problem));
        for bits in 0..8 {
            let [tangents, eager_starts, relaxed_pass] = [1, 2, 4].map(|bit| bits & bit != 0);
            let (rules, board) = (Rules { tangents, eager_starts, relaxed_pass }, board(problem));
            if !board.is_closed() {
                finish(
                    &mut SquaresDp::with_rules(problem, &board, 1 << 26, rules).unwrap(),
                    &board,
                );
            }
            check_proved(&stage, &prepared, &board, cost);
        }
        checked[usize::from(cost.is_some())] += 1;
    }
    assert!(checked[0] > 20 && checked[1] > 200, "{checked:?}");
}
