//! The engine against the oracle.

use super::*;
use crate::Project;
use crate::testing::{self, general_project, optimum, plain_project, prepare, shop};

const MEMORY: u64 = 1 << 28;

/// The rules whose bits are set in `bits`.
fn rules(bits: u64) -> Rules {
    let on = |bit: u32| bits >> bit & 1 == 1;
    Rules { timetable: on(0), tables: on(1), pairs: on(2), orders_only: on(3), by_turns: on(4) }
}

#[track_caller]
fn check(project: &Project, choices: impl IntoIterator<Item = u64>) {
    let expected = optimum(project).map(|best| best.makespan());
    let Some(prepared) = prepare(project) else { return assert_eq!(expected, None) };
    for bits in choices {
        let aim = if bits >> 8 & 1 == 0 { Aim::Close } else { Aim::Bound };
        let mut search = Learn::new(&prepared.problem, aim, MEMORY, bits);
        search.plan.rules = rules(bits);
        let board = testing::board(&prepared.problem);
        testing::finish(&mut search, &board);
        testing::check_proved(project, &prepared, &board, expected);
    }
}

#[test]
fn any_choice_of_rules_finds_the_optimum() {
    let mut rng = fastrand::Rng::with_seed(1);
    for seed in 0..1500 {
        for project in [plain_project(seed), general_project(seed), shop(seed, 4, 3, 3)] {
            check(&project, [rng.u64(..), rng.u64(..), rng.u64(..) | 1]);
        }
    }
}
