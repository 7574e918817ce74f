//! Objectives and setups from end to end, against the oracle.

use std::cell::Cell;
use std::time::Duration;

use fastrand::Rng;

use crate::testing::{Mix, cheapest, priced_project};
use crate::{
    Activity, CancelToken, ChainPartition, Cost, Engine, Feature, Limit, Limits, LinkKind, Mode,
    Outcome, PartialSchedule, Project, ProjectBuilder, Schedule, Solver, Source, TaskId, Term,
    Time, Weight, critical_path, verify,
};

fn solver<'a>() -> Solver<'a> {
    Solver::new().limits(Limits::default().threads(1))
}

fn projects(seeds: std::ops::Range<u64>) -> impl Iterator<Item = Project> {
    seeds.map(|seed| priced_project(seed, Mix::ALL))
}

fn least_costs(project: &Project) -> Option<Vec<Cost>> {
    cheapest(project).map(|best| project.costs(&best))
}

/// The value and the bound of each level.
fn levels(outcome: &Outcome) -> Option<(Vec<Cost>, Vec<Cost>)> {
    Some(outcome.solution()?.levels().iter().map(|it| (it.value(), it.bound())).unzip())
}

/// Asserts that the schedule is valid for `project`, and that every claim holds for `real`.
#[track_caller]
fn check_claims(project: &Project, real: &Project, outcome: &Outcome) {
    if let Some((schedule, (values, bounds))) = outcome.schedule().zip(levels(outcome)) {
        assert_eq!((verify(project, schedule), project.costs(schedule)), (Ok(()), values.clone()));
        assert_eq!(outcome.is_optimal(), values == bounds, "{project:?}");
        assert!(outcome.lower_bound() <= outcome.makespan(), "{project:?}");
        // The optimum counts for as long as it is no worse in the earlier levels.
        let least = least_costs(real).unwrap();
        let covered = 1 + least.iter().zip(&values).take_while(|(least, own)| least <= own).count();
        let mut pairs = bounds.iter().zip(&least).take(covered);
        assert!(pairs.all(|(bound, least)| bound <= least), "{outcome} {project:?}");
    }
    if let Some(shortest) = cheapest(&real.without_objective()) {
        assert!(outcome.lower_bound().is_some_and(|it| it <= shortest.makespan()), "{project:?}");
        assert!(critical_path(real).is_ok_and(|it| it <= shortest.makespan()), "{project:?}");
        assert!(ChainPartition::of(real).is_ok(), "{project:?}");
    }
}

#[track_caller]
fn check_optimal(project: &Project, expected: Option<Vec<Cost>>) -> Outcome {
    let outcome = solver().solve(project).unwrap_or_else(|error| panic!("{error} {project:?}"));
    assert_eq!(outcome.limit(), None, "{project:?}");
    assert_eq!(levels(&outcome), expected.clone().zip(expected), "{project:?}");
    outcome
}

#[test]
fn every_level_is_proved_at_its_optimum_and_the_reports_are_true() {
    for project in projects(0..400) {
        let mut reports = Vec::new();
        let outcome = solver().on_progress(|it| reports.push(*it)).solve(&project).unwrap();
        check_claims(&project, &project, &outcome);
        let least = least_costs(&project);
        assert_eq!((outcome.limit(), levels(&outcome)), (None, least.clone().zip(least.clone())));
        let Some(least) = least else { continue };
        for report in &reports {
            let level = report.objective.unwrap();
            assert!(level.bound <= least[level.level], "{project:?}");
            assert!(Some(report.lower_bound) <= outcome.lower_bound(), "{project:?}");
            assert_eq!(report.makespan.is_some(), level.value.is_some());
        }
        let last = reports[reports.len() - 1];
        assert_eq!(
            (last.makespan, Some(last.lower_bound)),
            (outcome.makespan(), outcome.lower_bound())
        );
        assert_eq!(last.objective.and_then(|it| it.value), least.last().copied());
    }
}

#[test]
fn no_task_waits_for_nothing() {
    let mix = Mix { lags: false, calendars: false, clock: false, ..Mix::ALL };
    for project in (0..500).map(|seed| priced_project(seed, mix)) {
        let terms = project.objective().iter().flat_map(|level| level.counted());
        let outcome = solver().solve(&project).unwrap();
        let Some(best) = outcome.schedule() else { continue };
        for task in project.task_ids() {
            let mut starts = best.starts().to_vec();
            starts[task.index()] -= 1;
            let sooner = best.moved(&project, starts).unwrap();
            // Under squares, a task slides only over times without load.
            let objects = |term| match term {
                Term::Squares(_) => {
                    let is_running =
                        |other| project.span(other, best).contains(&sooner.start(task));
                    project.task_ids().any(is_running)
                }
                // Of several tasks that end an order together, one stays.
                Term::Earliness => project.due_dates().any(|(of, due)| {
                    let is_last = project.span(of, best).end == best.finish(task);
                    project.tasks_of(&of).contains(&task) && is_last && best.finish(task) <= due
                }),
                _ => project.measure(term, &sooner) > project.measure(term, best),
            };
            let is_held = verify(&project, &sooner).is_err() || terms.clone().any(objects);
            assert!(is_held, "{task:?} {best:?} {project:?}");
        }
    }
}

#[test]
fn links_of_groups_hold_under_any_objective() {
    let (mut rng, mut binding) = (Rng::with_seed(1), 0);
    for base in projects(1000..1300) {
        let (mut plan, count) = (base.to_builder(), base.tasks().len());
        for _ in 0..rng.usize(1..=2) {
            let mut tasks = Vec::from_iter(base.task_ids());
            rng.shuffle(&mut tasks);
            let (before, after) = tasks.split_at(rng.usize(1..count));
            let [before, after] =
                [before, after].map(|it| plan.group("", it.iter().copied().take(2)));
            plan.group_link(
                before,
                after,
                LinkKind::between(rng.bool(), rng.bool()),
                rng.i64(-2..=2),
            );
        }
        let project = plan.build().unwrap();
        let least = least_costs(&project);
        binding += usize::from(least.is_some() && least != least_costs(&base));
        check_claims(&project, &project, &check_optimal(&project, least));
    }
    assert!(binding > 40, "{binding}");
}

#[test]
fn assumed_links_and_deadlines_bind_the_schedule_and_no_claim() {
    let (mut rng, mut counts) = (Rng::with_seed(1), [0; 2]);
    for real in projects(2000..2300) {
        let mut plan = real.to_builder();
        let [a, b] = [(); 2].map(|()| TaskId::new(rng.usize(..real.tasks().len())));
        match rng.bool() {
            true => plan.assume_deadline(a, rng.i64(2..12)),
            false => plan.assume_link(a, b, LinkKind::FinishToStart, 0),
        }
        let project = plan.build().unwrap();
        let (outcome, kept) = (solver().solve(&project).unwrap(), least_costs(&project));
        check_claims(&project, &real, &outcome);
        assert_eq!(levels(&outcome).map(|it| it.0), kept, "{project:?}");
        let expected = (kept != least_costs(&real)).then_some(Limit::Assumptions);
        assert_eq!(outcome.limit(), expected, "{project:?}");
        counts[usize::from(expected.is_some())] += 1;
    }
    assert!(counts.iter().all(|&count| count > 50), "{counts:?}");
}

/// The real work lies anywhere between the least and the assumed, so here it is the assumed.
#[test]
fn less_work_than_was_assumed_raises_no_bound() {
    let mut rng = Rng::with_seed(1);
    for real in projects(3000..3400) {
        let (mut plan, task) = (real.to_builder(), TaskId::new(rng.usize(..real.tasks().len())));
        let least = |mode: &Mode| Mode::new(rng.i64(0..=mode.duration()), mode.demands());
        if real.links().iter().any(|it| it.successor() == task && it.kind().bounds_finish()) {
            continue;
        }
        plan.assume_work(task, real.task(task).modes().iter().map(least).collect());
        let project = plan.build().unwrap();
        let outcome =
            solver().solve(&project).unwrap_or_else(|error| panic!("{error} {project:?}"));
        check_claims(&project, &real, &outcome);
        assert_eq!(levels(&outcome).map(|it| it.0), least_costs(&real), "{project:?}");
    }
}

/// Limits whose time is up after so many readings of the clock.
fn hurried(readings: u64) -> Limits {
    thread_local!(static READINGS: Cell<u64> = const { Cell::new(0) });
    let now = || Duration::from_millis(READINGS.replace(READINGS.get() + 1));
    Limits::default().threads(1).clock(now).time(Duration::from_millis(readings))
}

#[test]
fn a_search_that_is_cut_short_claims_nothing_false_and_is_no_worse_than_its_start() {
    let (mut rng, mut stopped) = (Rng::with_seed(1), 0);
    for project in projects(4000..4300) {
        let limits = hurried(rng.u64(0..60));
        let outcome = Solver::new().limits(limits.clone()).solve(&project).unwrap();
        check_claims(&project, &project, &outcome);
        stopped += usize::from(outcome.limit() == Some(Limit::Time));
        let Some(best) = cheapest(&project) else { continue };
        // Far past the horizon, if the dates allow that.
        let delayed = best.moved(&project, best.starts().iter().map(|start| start + 500).collect());
        for start in delayed.into_iter().chain([best]).filter(|it| verify(&project, it).is_ok()) {
            let costs = project.costs(&start);
            let outcome = Solver::new().limits(limits.clone()).start_from(start).solve(&project);
            let outcome = outcome.unwrap_or_else(|error| panic!("{error} {project:?}"));
            check_claims(&project, &project, &outcome);
            assert!(levels(&outcome).unwrap().0 <= costs, "{project:?}");
        }
    }
    assert!(stopped > 30, "{stopped}");
}

#[test]
fn no_hint_and_no_late_float_changes_the_optimum() {
    let (mut rng, mut moved) = (Rng::with_seed(1), 0);
    for base in projects(5000..5300) {
        let (mut plan, mut hint) = (base.to_builder(), PartialSchedule::new());
        for task in base.task_ids().step_by(2) {
            hint.start(task, rng.i64(0..20));
            plan.float_late(task, true).priority(task, rng.i32(-1..=1));
        }
        let (least, project) = (least_costs(&base), plan.build().unwrap());
        let hinted = solver().start_from(hint).solve(&base).unwrap();
        assert_eq!(levels(&hinted), least.clone().zip(least.clone()), "{base:?}");
        let first = |outcome: &Outcome| outcome.schedule().map(|it| it.starts()[0]);
        moved += usize::from(first(&check_optimal(&project, least)) > first(&hinted));
    }
    assert!(moved > 30, "{moved}");
}

/// `project`, which has no calendars, with its times multiplied by `factor`, and so its costs.
fn scaled(project: &Project, factor: Time) -> Project {
    let mut plan = Project::builder();
    project.families().iter().for_each(|name| _ = plan.family(name));
    for resource in project.resources() {
        let add =
            if resource.is_budget() { ProjectBuilder::budget } else { ProjectBuilder::resource };
        let (id, Some(setups)) = (add(&mut plan, "", resource.capacity()), resource.setups())
        else {
            continue;
        };
        setups.initial().into_iter().for_each(|family| _ = plan.initial_family(id, family));
        setups.times().for_each(|(from, to, time)| _ = plan.setup(id, from, to, time * factor));
    }
    for task in project.tasks() {
        let modes = task.modes().iter().map(|it| Mode::new(it.duration() * factor, it.demands()));
        let id = plan.task_with_modes("", modes);
        plan.release(id, task.release() * factor);
        task.fixed_start().into_iter().for_each(|time| _ = plan.fix_start(id, time * factor));
        task.deadline().into_iter().for_each(|time| _ = plan.deadline(id, time * factor));
        task.family().into_iter().for_each(|family| _ = plan.task_family(id, family));
    }
    for link in project.links() {
        plan.link(link.predecessor(), link.successor(), link.kind(), link.lag() * factor);
    }
    project.groups().iter().for_each(|group| _ = plan.group("", group.tasks().to_vec()));
    for of in project.task_ids().map(Activity::from).chain(project.group_ids().map(Activity::from))
    {
        plan.weight(of, project.weight(of)).earliness_weight(of, project.earliness_weight(of));
        match (of, project.due(of)) {
            (Activity::Task(task), Some(due)) => _ = plan.due(task, due * factor),
            (Activity::Group(group), Some(due)) => _ = plan.group_due(group, due * factor),
            _ => {}
        }
    }
    project.arrivals().for_each(|(of, time)| _ = plan.arrival(of, time * factor));
    project.planned_starts().for_each(|(task, time)| _ = plan.planned(task, time * factor));
    plan.finish_by(project.finish_by().map(|time| time * factor));
    reweighted(project, plan, |term, weight| match term {
        Term::Tardy | Term::Spent(_) | Term::Peak(_) => weight * factor as Weight,
        _ => weight,
    })
}

/// `plan` with the objective of `project` in other weights.
fn reweighted(
    project: &Project,
    mut plan: ProjectBuilder,
    mut change: impl FnMut(Term, Weight) -> Weight,
) -> Project {
    plan.clear_objective();
    for level in project.objective() {
        plan.minimize(level.terms().iter().map(|&(term, weight)| (term, change(term, weight))));
    }
    plan.build().unwrap()
}

#[test]
fn a_common_divisor_of_the_times_only_scales_the_costs() {
    for base in (0..250)
        .map(|seed| priced_project(seed, Mix { calendars: false, clock: false, ..Mix::ALL }))
    {
        let is_divided = [Feature::WaitingCosts, Feature::LoadCosts]
            .iter()
            .all(|&feature| !base.features().contains(feature));
        let factor = if is_divided { 1_000_000_000_039 / 9 } else { 3 };
        let least = least_costs(&base).map(|costs| costs.iter().map(|it| it * factor).collect());
        check_optimal(&scaled(&base, factor), least);
    }
}

#[test]
fn weights_may_be_huge_or_0() {
    let mut rng = Rng::with_seed(1);
    for base in projects(6000..6250) {
        let project = reweighted(&base, base.to_builder(), |term, _| match rng.u8(..3) {
            // A load may need the makespan to count.
            0 if term != Term::Makespan => 0,
            _ => rng.u64(1..1 << 36),
        });
        check_claims(&project, &project, &check_optimal(&project, least_costs(&project)));
    }
}

#[test]
fn setups_without_an_objective_give_the_shortest_schedule() {
    let mut with_setups = 0;
    for base in projects(7000..7600).map(|project| project.without_objective()) {
        if !base.features().contains(Feature::Setups) {
            continue;
        }
        let Some(shortest) = cheapest(&base) else { continue };
        let (mut plan, last) = (base.to_builder(), TaskId::new(base.tasks().len() - 1));
        plan.float_late(TaskId::new(0), true).priority(last, 1);
        let outcome = solver().solve(&plan.clone().build().unwrap()).unwrap();
        assert_eq!((outcome.is_optimal(), outcome.makespan()), (true, Some(shortest.makespan())));
        // One due date can be met, and one perhaps not.
        plan.due(last, shortest.finish(last)).due(TaskId::new(1), 1).priority(TaskId::new(1), -1);
        let project = plan.build().unwrap();
        let outcome =
            solver().solve(&project).unwrap_or_else(|error| panic!("{error} {project:?}"));
        let (best, mut held) = (outcome.schedule().unwrap(), base.to_builder());
        for task in project.task_ids() {
            let allowed = project.due(task).map(|due| due.max(best.finish(task)));
            let latest = allowed.into_iter().chain(base.task(task).deadline()).min();
            latest.into_iter().for_each(|time| _ = held.deadline(task, time));
        }
        let expected = cheapest(&held.build().unwrap()).map(|it| it.makespan());
        assert_eq!((outcome.is_optimal(), outcome.makespan()), (true, expected), "{project:?}");
        with_setups += 1;
    }
    assert!(with_setups > 100, "{with_setups}");
}

/// Tasks of these durations for one oven.
fn oven<const N: usize>(durations: [Time; N]) -> (ProjectBuilder, [TaskId; N]) {
    let mut plan = Project::builder();
    let oven = plan.resource("oven", 1);
    let tasks = durations.map(|duration| plan.task("", duration, &[(oven, 1)]));
    (plan, tasks)
}

fn starts(plan: &ProjectBuilder) -> Vec<Time> {
    let outcome = solver().solve(&plan.clone().build().unwrap()).unwrap();
    assert!(outcome.is_optimal());
    outcome.schedule().map(Schedule::starts).unwrap().to_vec()
}

#[test]
fn a_priority_breaks_only_the_last_ties_and_a_due_date_acts_only_through_a_term() {
    let (mut plan, [a, b, c]) = oven([2, 3, 4]);
    plan.due(a, 2).priority(b, 1).priority(c, 2);
    assert_eq!(starts(plan.clone().minimize([(Term::Makespan, 1)])), [7, 4, 0]);
    assert_eq!(starts(plan.clone().minimize([(Term::Tardiness, 1)])), [0, 6, 2]);
    plan.due(a, 20).minimize([(Term::Earliness, 1)]);
    assert_eq!(starts(&plan), [18, 4, 0]);
}

#[test]
fn priorities_and_late_floats_keep_the_setups() {
    let (mut plan, [a, b, c]) = oven([2, 2, 2]);
    let [red, blue] = ["red", "blue"].map(|name| plan.family(name));
    let oven = plan.clone().build().unwrap().resource_ids().next().unwrap();
    plan.task_family(a, red).task_family(b, blue).task_family(c, blue);
    plan.setup(oven, red, blue, 3).setup(oven, blue, red, 3).task("", 20, &[]);
    assert_eq!(starts(plan.clone().priority(b, 2).priority(a, 1)), [5, 0, 10, 0]);
    assert_eq!(starts(plan.clone().priority(c, 2).priority(b, 1)), [7, 2, 0, 0]);
    plan.fix_start(c, 18).float_late(a, true).priority(b, 1);
    assert_eq!(starts(&plan), [13, 0, 18, 0]);
}

#[test]
fn an_engine_that_takes_only_the_first_level_leaves_the_rest_to_the_others() {
    let (mut plan, [a, _]) = oven([2, 3]);
    plan.due(a, 1).minimize([(Term::Makespan, 2)]).minimize([(Term::Tardiness, 1)]);
    let project = plan.build().unwrap();
    let outcome = solver().engine(Engine::Grid).solve(&project).unwrap();
    assert_eq!(outcome.to_string(), "optimal: cost 10 then 1, makespan 5");
    let best = outcome.solution().unwrap();
    assert_eq!((best.lower_bound(), best.bound_source()), (5, Source::Engine(Engine::Grid)));

    let restored = |bounds: &[Cost], why| {
        let schedule = (best.schedule().clone(), best.schedule_source());
        Outcome::restore_with_levels(&project, schedule, (5, best.bound_source()), bounds, why)
    };
    assert_eq!(restored(&[10, 1], None), Some(outcome.clone()));
    let stopped = restored(&[10, 0], Some(Limit::Time)).unwrap().to_string();
    assert_eq!(stopped, "not proved (time limit): cost 10 then 1, bound 10 then 0, makespan 5");
    assert_eq!([&[10, 0][..], &[10, 2], &[10]].map(|it| restored(it, None)), [None, None, None]);
}

#[test]
fn a_cancelled_solve_keeps_its_schedule_and_an_empty_project_costs_nothing() {
    let (mut plan, tasks) = oven([3, 4, 5, 6]);
    tasks.iter().for_each(|&task| _ = plan.due(task, 7));
    plan.minimize([(Term::Tardiness, 1)]).minimize([(Term::Makespan, 1)]);
    let token = CancelToken::new();
    token.cancel();
    let outcome = crate::solve(&plan.build().unwrap(), &Limits::default().cancel_token(token));
    assert!(matches!(outcome, Outcome::Stopped { why: Limit::Cancelled, .. }), "{outcome}");

    let mut empty = Project::builder();
    empty.minimize([(Term::Makespan, 0)]).minimize([(Term::Makespan, 1)]).finish_by(0);
    check_optimal(&empty.build().unwrap(), Some(vec![0, 0]));
}
