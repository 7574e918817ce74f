use fastrand::Rng;

use super::CostDp;
use crate::bounds::sequence::Jobs;
use crate::engines::dp::rules::Rules;
use crate::testing::{Mix, board, check_proved, finish, prepare, priced_project, stages};
use crate::{Cost, Project, Term};

const REGULAR: Mix = Mix { waiting: false, loads: false, clock: false, ..Mix::ALL };
const MEMORY: u64 = 1 << 26;

/// All rules, then each left out, then prices fitted at every layer, and thinning throughout.
const VARIANTS: [Rules; 8] = [
    Rules::ALL,
    Rules { dominance: false, ..Rules::ALL },
    Rules { no_wait: false, ..Rules::ALL },
    Rules { one_conflict: false, ..Rules::ALL },
    Rules { weights: false, ..Rules::ALL },
    Rules { native: false, one_machine: false, ..Rules::ALL },
    Rules { eager_prices: true, ..Rules::ALL },
    Rules { eager_thinning: true, ..Rules::ALL },
];

/// What the search proves to be the least cost, or `None` if it does not take the project.
#[track_caller]
fn proved(project: &Project, rules: Rules) -> Option<Option<Cost>> {
    let prepared = prepare(project)?;
    let problem = &prepared.problem;
    if !CostDp::SCOPE.takes(problem.features) || !CostDp::suits(problem) {
        return None;
    }
    let board = board(problem);
    // A board without a schedule is closed from the start only if there is none.
    if !board.is_closed() {
        finish(&mut CostDp::with_rules(problem, &board, MEMORY, rules).unwrap(), &board);
    }
    let cost = board.best_cost().map(|cost| cost * prepared.cost_unit);
    check_proved(project, &prepared, &board, cost);
    Some(cost)
}

/// Asserts that each of `variants` proves `expected`, and counts those that take the project.
#[track_caller]
fn check(project: &Project, variants: &[Rules], expected: Option<Cost>) -> usize {
    let costs = variants.iter().filter_map(|&rules| Some((proved(project, rules)?, rules)));
    costs.inspect(|(cost, rules)| assert_eq!(*cost, expected, "{rules:?} {project:?}")).count()
}

#[test]
fn it_proves_the_oracles_cost_with_each_rule_on_and_off() {
    let projects = (0..300).flat_map(|seed| stages(&priced_project(seed, REGULAR)));
    let checked: usize = projects.map(|(stage, cost)| check(&stage, &VARIANTS, cost)).sum();
    assert!(checked > 1000, "{checked}");
}

#[test]
fn the_rules_and_prices_keep_the_cost_of_larger_projects() {
    let bare = Rules { no_wait: false, weights: false, one_machine: false, ..Rules::ALL };
    let mut checked = 0;
    for seed in 0..60 {
        let project = priced_project(seed, Mix { most_tasks: 8, levels: false, ..REGULAR });
        let variants =
            [Rules::ALL, Rules { eager_prices: true, eager_thinning: true, ..Rules::ALL }];
        checked += proved(&project, bare).map_or(0, |cost| check(&project, &variants, cost));
    }
    assert!(checked > 40, "{checked}");
}

/// Tasks on one machine, with many ties. Times are multiples of `stretch`, but for one duration.
fn machine(seed: u64, count: i64, stretch: i64) -> Project {
    let (mut rng, mut plan) = (Rng::with_seed(seed), Project::builder());
    let (machine, end) = (plan.resource("machine", 1), 3 * count * stretch);
    for number in 0..count {
        let task =
            plan.task("job", rng.i64(1..=5) * stretch + i64::from(number == 0), &[(machine, 1)]);
        plan.due(task, rng.i64(-1..end));
        plan.arrival(task, 0);
        plan.weight(task, rng.u64(u64::from(number == 0)..=4));
        if rng.u32(..12) == 0 {
            plan.deadline(task, rng.i64(end / 2..=end));
        }
    }
    let further = [Term::Tardy, Term::FlowTime].into_iter().filter(|_| rng.u32(..4) == 0);
    plan.minimize(Vec::from_iter(further.chain([Term::Tardiness]).map(|term| (term, 1))));
    plan.build().unwrap()
}

#[test]
fn one_machine_costs_the_same_by_either_kernel() {
    let general = Rules { one_machine: false, weights: false, ..Rules::ALL };
    let mut checked = 0;
    for project in (0..120).map(|seed| machine(seed, 4 + seed as i64 % 7, 1)) {
        if prepare(&project).is_some_and(|it| Jobs::of(&it.problem).is_some()) {
            checked +=
                proved(&project, general).map_or(0, |cost| check(&project, &VARIANTS[..5], cost));
        }
    }
    assert!(checked > 400, "{checked}");
}

#[test]
fn prices_on_coarse_cells_keep_the_cost() {
    for project in (0..6).map(|seed| machine(seed, 7, 100_003)) {
        let expected = proved(&project, Rules { weights: false, ..Rules::ALL });
        assert_eq!(proved(&project, Rules::ALL), expected, "{project:?}");
    }
}
