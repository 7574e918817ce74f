use super::*;
use crate::testing::{Mix, board, prepare, priced_project, stages};
use crate::{Cost, Project, Term, verify};

/// The cost of the best schedule once it is `wanted` or `ticks` are spent. Every schedule on the
/// way is verified. `None` if the search does not take the project.
fn best_cost(project: &Project, wanted: Option<Cost>, ticks: u64) -> Option<Option<Cost>> {
    const TURN: u64 = 10_000;
    let prepared = prepare(project).filter(|it| Sequences::suits(&it.problem, u64::MAX))?;
    let (board, mut search) = (board(&prepared.problem), Sequences::new(&prepared.problem, 1));
    let mut cost = None;
    for _ in 0..ticks / TURN {
        _ = search.advance(&board, &mut Turn::counted(&board, TURN));
        if let Some((starts, choice)) = board.best() {
            let schedule = prepared.schedule(project, &starts, &choice).unwrap();
            assert_eq!(verify(project, &schedule), Ok(()), "{project:?}");
            cost = Some(project.cost(&schedule));
            if cost == wanted {
                break;
            }
        }
    }
    Some(cost)
}

fn check_against_oracle(mix: Mix, seeds: u64, least_taken: usize) {
    let mut taken = 0;
    for (stage, least) in (0..seeds).flat_map(|seed| stages(&priced_project(seed, mix))) {
        let ticks = if least.is_some() { 5_000_000 } else { 20_000 };
        if let Some(found) = best_cost(&stage, least, ticks) {
            assert_eq!(found, least, "{stage:?}");
            taken += 1;
        }
    }
    assert!(taken >= least_taken, "{taken}");
}

#[test]
fn small_shops_reach_the_least_cost() {
    check_against_oracle(Mix::SHOP, 300, 150);
}

#[test]
fn dates_lags_and_earlier_levels_are_kept() {
    check_against_oracle(Mix { dates: true, lags: true, levels: true, ..Mix::SHOP }, 300, 150);
}

#[test]
fn what_it_cannot_schedule_is_refused() {
    check_against_oracle(Mix::ALL, 250, 5);
}

/// After every step, the walk's cost is the problem's, and without heat it has not risen.
fn check_costs(problem: &Problem, walk: &mut dyn Walk, steps: usize) {
    let mut rng = Rng::with_seed(0);
    while walk.build(&mut rng).is_some() {}
    for _ in 0..steps {
        let before = walk.cost();
        let temperature = if rng.bool() { 0.0 } else { 50.0 };
        walk.step(temperature, &mut rng);
        let plan = walk.plan();
        let cost = plan.starts(problem).and_then(|starts| problem.cost(&starts, &plan.choice));
        assert_eq!(walk.cost(), cost.map(|cost| cost as f32), "{problem:?}");
        let is_worse = before.zip(walk.cost()).is_some_and(|(before, after)| after > before);
        assert!(temperature > 0.0 || !is_worse);
    }
}

#[test]
fn rebuilt_plans_have_no_cycle_and_the_right_cost() {
    let projects = (0..150).map(|seed| priced_project(seed, Mix { most_tasks: 40, ..Mix::SHOP }));
    let mut taken = 0;
    for project in projects {
        let Some(prepared) = prepare(&project).filter(|it| Sequences::suits(&it.problem, u64::MAX))
        else {
            continue;
        };
        let mut walk = Rebuilder::new(&prepared.problem, &mut Rng::with_seed(0));
        check_costs(&prepared.problem, &mut walk, 50);
        let plan = walk.plan();
        if let Some(starts) = plan.starts(&prepared.problem) {
            let schedule = prepared.schedule(&project, &starts, &plan.choice).unwrap();
            assert_eq!(verify(&project, &schedule), Ok(()), "{project:?}");
            taken += 1;
        }
    }
    assert!(taken > 80, "{taken}");
}

/// Tasks with due dates on one machine with setups. Times are about `scale` times larger.
fn one_machine(seed: u64, tasks: usize, scale: i64, terms: &[(Term, u64)]) -> Project {
    let (mut rng, mut plan) = (Rng::with_seed(seed), Project::builder());
    let machine = plan.resource("machine", 1);
    let families = ["a", "b", "c", "d"].map(|name| plan.family(name));
    for (from, to) in families.into_iter().flat_map(|from| families.map(|to| (from, to))) {
        plan.setup(machine, from, to, rng.i64(0..6 * scale));
    }
    plan.initial_family(machine, families[0]);
    for _ in 0..tasks {
        let task = plan.task("task", rng.i64(scale..5 * scale), &[(machine, 1)]);
        plan.task_family(task, families[rng.usize(..families.len())]);
        plan.due(task, rng.i64(0..4 * scale * tasks as i64));
        plan.weight(task, rng.u64(1..5));
    }
    plan.minimize(terms.iter().copied());
    plan.build().unwrap()
}

#[test]
fn moves_on_one_machine_are_priced_exactly() {
    for seed in 0..10 {
        let prepared = prepare(&one_machine(seed, 30, 1, &[(Term::Tardiness, 1)])).unwrap();
        check_costs(&prepared.problem, &mut Single::new(&prepared.problem).unwrap(), 50);
    }
}

#[test]
fn one_machine_reaches_the_least_cost() {
    let terms = [(Term::Tardiness, 1), (Term::SetupTime, 3), (Term::Makespan, 2)];
    for seed in 0..30 {
        let project = one_machine(seed, 5, 1, &terms[..=seed as usize % 3]);
        let (stage, least) = stages(&project).remove(0);
        assert!(Single::new(&prepare(&stage).unwrap().problem).is_some());
        assert_eq!(best_cost(&stage, least, 5_000_000), Some(least), "{stage:?}");
    }
}

#[test]
fn times_too_long_for_a_float_give_valid_schedules() {
    for term in [Term::Tardiness, Term::MaxTardiness] {
        let project = one_machine(0, 20, 10_000_001, &[(term, 1)]);
        let [first, later] = [20_000, 2_000_000].map(|ticks| best_cost(&project, None, ticks));
        assert!(later.flatten().is_some() && (first == Some(None) || later < first));
    }
}
