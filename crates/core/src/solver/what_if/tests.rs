use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::time::Duration;

use crate::testing::{
    Mix, cheapest, dated_project, grouped_project, modal_project, optimum, plain_project,
    priced_project, sized_project,
};
use crate::{
    Alternatives, CancelToken, Cost, Limit, Limits, Outcome, Project, ResourceId, Schedule, Solver,
    Units, WhatIf, solve, verify,
};

fn with_capacities(project: &Project, changes: &[(ResourceId, Units)]) -> Project {
    let mut plan = project.to_builder();
    changes.iter().for_each(|&(id, units)| _ = plan.capacity(id, units));
    plan.build().unwrap()
}

fn answer(question: &WhatIf, threads: usize, shares: bool) -> Alternatives {
    Solver::new().limits(Limits::default().threads(threads)).compare(question, shares).unwrap()
}

fn costs(project: &Project, schedule: &Schedule) -> Vec<Cost> {
    if project.objective().is_empty() { vec![schedule.makespan()] } else { project.costs(schedule) }
}

/// The least costs of `project` by `oracle`, after checking that `outcome` proves just those.
#[track_caller]
fn check(
    project: &Project,
    outcome: &Outcome,
    oracle: fn(&Project) -> Option<Schedule>,
) -> Option<Vec<Cost>> {
    let least = oracle(project).map(|best| costs(project, &best));
    assert_eq!(outcome.schedule().map(|it| costs(project, it)), least, "{project:?}");
    assert!(outcome.limit().is_none(), "{outcome} {project:?}");
    assert!(outcome.schedule().is_none_or(|it| verify(project, it).is_ok()), "{project:?}");
    least
}

/// Checks both forms of the question against `oracle`, and counts the options that gain.
fn check_both_forms(
    projects: impl Iterator<Item = Project>,
    oracle: fn(&Project) -> Option<Schedule>,
) -> usize {
    let mut gains = 0;
    for (turn, project) in projects.enumerate() {
        let (threads, shares) = (1 + turn % 2, turn % 5 > 0);
        let each = answer(&WhatIf::one_more(&project), threads, shares);
        let base = check(&project, each.base(), oracle);
        let plain = project.resources().iter().filter(|it| it.setups().is_none());
        assert!(each.is_proved() && each.options().len() == plain.count());
        for option in each.options() {
            let variant = with_capacities(&project, &[(option.resource(), option.capacity())]);
            gains += usize::from(check(&variant, option.outcome(), oracle) != base);
        }
        let Some(resource) = each.options().get(turn % 2).map(|it| it.resource()) else { continue };
        let curve = answer(&WhatIf::curve(&project, resource, 1), threads, shares);
        check(&project, curve.base(), oracle);
        let with = |capacity| with_capacities(&project, &[(resource, capacity)]);
        let least = |capacity| oracle(&with(capacity)).map(|best| costs(&project, &best));
        let (mut capacities, mut figures) = (Vec::new(), Vec::new());
        for option in curve.options() {
            for capacity in option.capacity()..=option.last_capacity() {
                capacities.push(capacity);
                figures.push(check(&with(capacity), option.outcome(), oracle));
            }
        }
        assert!(curve.is_proved() && capacities.is_sorted_by(|one, next| one + 1 == *next));
        let top = figures.pop().flatten();
        assert_eq!(top, least(1000), "{project:?}");
        assert!(figures.iter().all(|it| it.is_some() && *it != top), "{project:?}");
        let below = capacities.first().and_then(|first| first.checked_sub(1));
        assert_eq!(below.and_then(least), None, "{project:?}");
    }
    gains
}

#[test]
fn each_option_is_the_oracles_with_dates_calendars_modes_and_groups() {
    for kind in [plain_project, dated_project, modal_project, grouped_project] {
        let gains = check_both_forms((0..80).map(kind), optimum);
        assert!(gains > 5, "{gains}");
    }
}

#[test]
fn each_option_is_the_oracles_with_any_objective() {
    let gains = check_both_forms((0..150).map(|seed| priced_project(seed, Mix::ALL)), cheapest);
    assert!(gains > 10, "{gains}");
}

#[test]
fn each_option_of_a_larger_project_is_what_a_solve_gives() {
    let solved = |it: &Project| solve(it, &Limits::default().threads(1)).schedule().cloned();
    assert!(check_both_forms((0..8).map(|seed| sized_project(seed, 14, 6)), solved) > 2);
}

#[test]
fn with_due_dates_an_option_misses_none_needlessly_and_is_the_shortest_that_does_as_well() {
    let (mut rng, mut with_misses) = (fastrand::Rng::with_seed(1), 0);
    for undated in (0..200).map(dated_project) {
        let mut plan = undated.to_builder();
        let dues = Vec::from_iter(undated.task_ids().step_by(2).map(|it| (it, rng.i64(2..=16))));
        dues.iter().for_each(|&(task, due)| _ = plan.due(task, due));
        let project = plan.build().unwrap();
        let curves = project.resource_ids().take(1).map(|id| WhatIf::curve(&project, id, 1));
        let answers = curves.chain([WhatIf::one_more(&project)]).map(|it| answer(&it, 1, true));
        for option in answers.flat_map(|it| it.options) {
            let Some(schedule) = option.outcome().schedule() else { continue };
            let shortest = |limit: &dyn Fn(_, i64) -> i64| {
                let changed = [(option.resource(), option.last_capacity())];
                let mut plan = with_capacities(&undated, &changed).to_builder();
                for &(task, due) in &dues {
                    let own = undated.task(task).deadline().unwrap_or(i64::MAX);
                    plan.deadline(task, limit(task, due).min(own));
                }
                optimum(&plan.build().unwrap()).map(|best| best.makespan())
            };
            assert!(option.outcome().is_optimal(), "{project:?}");
            assert_eq!(
                shortest(&|it, due| due.max(schedule.finish(it))),
                Some(schedule.makespan())
            );
            for &(late, _) in dues.iter().filter(|it| schedule.finish(it.0) > it.1) {
                with_misses += 1;
                let sooner = |it, due: i64| due.max(schedule.finish(it)) - i64::from(it == late);
                assert_eq!(shortest(&sooner), None, "{project:?}");
            }
        }
    }
    assert!(with_misses > 100, "{with_misses}");
}

/// Forty resources with two tasks each, which take turns.
fn pairs(longer_on: Option<usize>, changes: &[(ResourceId, Units)]) -> Project {
    let mut plan = Project::builder();
    for number in 0..40 {
        let resource = plan.resource("", 1);
        let duration = if longer_on == Some(number) { 9 } else { 1 + i64::from(number == 7) };
        _ = [(); 2].map(|()| plan.task("", duration, &[(resource, 1)]));
    }
    with_capacities(&plan.build().unwrap(), changes)
}

#[test]
fn a_variant_that_differs_in_more_than_capacities_is_found_in_few_calls_and_takes_no_bound() {
    let (project, calls) = (pairs(None, &[]), AtomicUsize::new(0));
    let question = WhatIf::one_more(&project).variants(|changes| {
        calls.fetch_add(1, Relaxed);
        let has = |number| changes.iter().any(|it| it.0.index() == number);
        (!has(39)).then(|| pairs(has(20).then_some(20), changes))
    });
    let found = answer(&question, 2, true);
    assert!(found.is_proved() && found.options().len() == 39 && calls.load(Relaxed) < 25);
    for (number, option) in found.options().iter().enumerate() {
        let expected = [(7, 2), (20, 9)].iter().find(|it| it.0 == number).map_or(4, |it| it.1);
        assert_eq!(option.outcome().makespan(), Some(expected));
        assert_eq!(option.other_project().is_some(), number == 20);
    }
}

#[test]
fn a_curve_of_millions_of_capacities_takes_few_searches() {
    let mut plan = Project::builder();
    let crew = plan.resource("crew", 1_000_005);
    _ = [4, 3, 2].map(|days| plan.task("", days, &[(crew, 1_000_000)]));
    let project = plan.build().unwrap();
    let mut known = 0;
    let curve = (Solver::new().on_progress(|now| known = now.options.unwrap().known))
        .what_if(&WhatIf::curve(&project, crew, 10))
        .unwrap();
    let finish = |capacity| {
        let option = curve.options().iter().find(|it| it.last_capacity() >= capacity)?;
        option.outcome().makespan().filter(|_| option.capacity() <= capacity)
    };
    let capacities = [999_995, 1_000_005, 1_999_995, 2_000_005, 2_999_995, 3_000_005, 3_000_015];
    assert_eq!(capacities.map(finish), [None, Some(9), Some(9), Some(5), Some(5), Some(4), None]);
    assert!(curve.is_proved() && (5..60).contains(&known), "{known}");
}

#[test]
fn the_whole_question_keeps_to_one_limit_and_each_option_still_has_a_schedule() {
    static MILLIS: AtomicU64 = AtomicU64::new(0);
    let now = || Duration::from_millis(MILLIS.fetch_add(1, Relaxed));
    let (project, cancel) = (sized_project(3, 60, 9), CancelToken::new());
    let limits = Limits::default().threads(1).clock(now).time(Duration::from_millis(600));
    for why in [Limit::Time, Limit::Cancelled] {
        let (began, limits) = (now(), limits.clone().cancel_token(cancel.clone()));
        let mut solver = Solver::new().limits(limits).on_progress(|now| {
            if why == Limit::Cancelled && now.makespan.is_some() {
                cancel.cancel();
            }
        });
        let found = solver.what_if(&WhatIf::one_more(&project)).unwrap();
        assert!(now() - began < Duration::from_millis(700));
        assert!(!found.is_proved() && found.base().limit() == Some(why));
        let is_no_longer =
            |it: &Outcome| it.makespan().is_some_and(|it| Some(it) <= found.base().makespan());
        assert!(found.options().iter().all(|it| is_no_longer(it.outcome())));
    }
}
