//! Holds and floats against the verifier, on random schedules of projects with every feature.

use fastrand::Rng;

use super::float::latest_starts;
use super::{Hold, Holds, floats};
use crate::testing::{Mix, dated_project, general_project, modal_project, priced_project, shop};
use crate::{Breaks, Limits, LinkKind, Project, Schedule, TaskId, Time, solve, verify};

fn with_start(project: &Project, schedule: &Schedule, task: TaskId, start: Time) -> Schedule {
    let mut starts = schedule.starts().to_vec();
    starts[task.index()] = start;
    schedule.moved(project, starts).unwrap()
}

/// A valid schedule in which some tasks wait needlessly.
fn some_schedule(project: &Project, rng: &mut Rng) -> Option<Schedule> {
    let outcome = solve(&project.without_objective(), &Limits::default().threads(1));
    let mut schedule = outcome.schedule()?.clone();
    for task in project.task_ids().filter(|_| rng.u8(..3) == 0).collect::<Vec<_>>() {
        let moved = with_start(project, &schedule, task, schedule.start(task) + rng.i64(1..=6));
        if verify(project, &moved).is_ok() {
            schedule = moved;
        }
    }
    Some(schedule)
}

fn cases(seeds: u64) -> impl Iterator<Item = (Project, Schedule)> {
    (0..seeds).flat_map(|seed| {
        let projects = [
            general_project(seed),
            dated_project(seed),
            modal_project(seed),
            priced_project(seed, Mix { most_tasks: 6, ..Mix::ALL }),
            #[cfg(feature = "all-engines")]
            crate::testing::grouped_project(seed),
        ];
        let mut rng = Rng::with_seed(seed);
        projects.into_iter().filter_map(move |it| some_schedule(&it, &mut rng).map(|at| (it, at)))
    })
}

/// Whether `hold` is a rule that `task` breaks in `moved`, by the plain definition of each rule.
fn is_broken(project: &Project, moved: &Schedule, task: TaskId, hold: &Hold) -> bool {
    let start = moved.start(task);
    match *hold {
        Hold::ProjectStart => start < 0,
        Hold::Release => start < project.task(task).release(),
        Hold::FixedStart => project.task(task).fixed_start().is_some_and(|at| at != start),
        Hold::Break { resource } => {
            let of_task = project.calendars(task, moved.mode(task));
            let mut calendars =
                of_task.filter(|it| resource.is_none_or(|id| project.resource(id).breaks() == *it));
            calendars.any(|breaks| breaks.times().iter().any(|it| it.contains(&start)))
        }
        Hold::Link { kind, lag, ref tasks } => {
            let of_tasks = project
                .links()
                .iter()
                .map(|it| (it.predecessor().into(), it.successor().into(), it.kind(), it.lag()));
            let of_groups = (project.group_links().iter())
                .map(|it| (it.predecessor(), it.successor(), it.kind(), it.lag()));
            of_tasks.chain(of_groups).filter(|link| (link.2, link.3) == (kind, lag)).any(
                |(from, to, ..)| {
                    let end =
                        |it, at_finish| super::network::end_of(&project.span(it, moved), at_finish);
                    !tasks.is_empty()
                        && tasks.iter().all(|it| project.tasks_of(&from).contains(it))
                        && end(to, kind.bounds_finish()) < end(from, kind.leaves_finish()) + lag
                },
            )
        }
        Hold::Resource { resource, at, ref tasks, .. } => {
            let units = |&it: &TaskId| {
                assert!((moved.start(it)..moved.finish(it)).contains(&at));
                super::users::held(project, moved, it).find(|it| it.0 == resource).unwrap().1
            };
            tasks.iter().chain([&task]).map(units).sum::<u32>()
                > project.resource(resource).capacity_at(at)
        }
        Hold::Setup { resource, task: other } => project.changeovers(moved).iter().any(|it| {
            it.resource() == resource
                && (it.previous() == other || Some(it.task()) == other)
                && moved.start(it.task()) < it.earliest().end
        }),
    }
}

#[test]
fn each_hold_stands_in_the_way_and_without_one_the_task_can_start_sooner() {
    let (mut kinds, mut free) = (std::collections::HashSet::new(), 0);
    for (project, schedule) in cases(200) {
        let holds = Holds::new(&project, &schedule);
        for task in project.task_ids() {
            let (start, mode) = (schedule.start(task), schedule.mode(task));
            let works = |&tick: &Time| {
                project.breaks_in_mode(task, mode, tick).all(|it| !it.contains(&tick))
            };
            let working = (-1..start).rev().find(works).unwrap();
            assert_eq!(holds.before_break(task).is_some(), working < start - 1);
            let past_break = holds.before_break(task).map(|holds| (working, holds));
            for (start, holds) in [(start - 1, holds.of(task))].into_iter().chain(past_break) {
                let moved = with_start(&project, &schedule, task, start);
                let context = || format!("{task:?} {holds:?} {schedule:?} {project:?}");
                assert_eq!(verify(&project, &moved).is_ok(), holds.is_empty(), "{}", context());
                assert!(
                    holds.iter().all(|it| is_broken(&project, &moved, task, it)),
                    "{}",
                    context()
                );
                kinds.extend(holds.iter().map(std::mem::discriminant));
                free += usize::from(holds.is_empty());
            }
        }
        let chain = holds.driving_chain();
        assert_eq!(chain.last().map_or(0, |&last| schedule.finish(last)), schedule.makespan());
        for pair in chain.windows(2) {
            let holds = holds.before_break(pair[1]).unwrap_or(holds.of(pair[1]));
            assert!(holds.iter().any(|hold| hold.tasks().contains(&pair[0])));
        }
    }
    assert!(kinds.len() == 7 && free > 50, "{kinds:?} {free}");
}

/// Returns the floats, having verified a schedule for each in which its task is that much later.
fn witnessed_floats(project: &Project, schedule: &Schedule) -> Vec<Time> {
    let mut reached = schedule.starts().to_vec();
    latest_starts(project, schedule, |latest| {
        let starts = Vec::from_iter(latest[..reached.len()].iter().map(|span| span.start));
        let pushed = schedule.moved(project, starts).unwrap();
        assert_eq!(verify(project, &pushed), Ok(()), "{pushed:?} {schedule:?} {project:?}");
        assert_eq!(pushed.makespan(), schedule.makespan());
        for task in project.task_ids() {
            assert!(pushed.start(task) >= schedule.start(task), "{schedule:?} {project:?}");
            reached[task.index()] = reached[task.index()].max(pushed.start(task));
        }
    });
    let slips = Vec::from_iter(reached.iter().zip(schedule.starts()).map(|(late, now)| late - now));
    assert_eq!(floats(project, schedule).as_ref(), Ok(&slips));
    slips
}

#[test]
fn a_slip_by_the_float_is_valid_and_no_less_than_the_task_can_slide_alone() {
    let mut slipping = 0;
    for (project, schedule) in cases(200) {
        let floats = witnessed_floats(&project, &schedule);
        // A group's first or last task may change during a slide, which float does not count on.
        if !project.group_links().is_empty() {
            continue;
        }
        for (task, float) in project.task_ids().zip(floats) {
            let is_valid = |slip: &Time| {
                let moved = with_start(&project, &schedule, task, schedule.start(task) + slip);
                verify(&project, &moved).is_ok() && moved.makespan() == schedule.makespan()
            };
            let alone = (1..).take_while(is_valid).count() as Time;
            assert!(float >= alone, "{task:?} {float} {alone} {schedule:?} {project:?}");
            slipping += usize::from(float > alone);
        }
    }
    assert!(slipping > 30, "only {slipping} tasks push another");
}

#[test]
fn on_machines_one_tick_beyond_the_float_delays_the_finish() {
    for seed in 0..100 {
        let project = shop(seed, 4, 3, 3);
        let schedule = some_schedule(&project, &mut Rng::with_seed(seed)).unwrap();
        let mut in_order = project.to_builder();
        for (a, b) in project.task_ids().flat_map(|a| project.task_ids().map(move |b| (a, b))) {
            let (first, second) = (project.task(a), project.task(b));
            let share =
                first.demands() == second.demands() && first.duration() * second.duration() > 0;
            if share && schedule.start(a) < schedule.start(b) {
                in_order.precedes(a, b);
            }
        }
        let in_order = in_order.build().unwrap();
        for (task, float) in project.task_ids().zip(witnessed_floats(&project, &schedule)) {
            let mut slipped = in_order.to_builder();
            slipped.release(task, schedule.start(task) + float + 1);
            let finish = crate::critical_path(&slipped.build().unwrap()).unwrap();
            assert_eq!(finish, schedule.makespan() + 1, "seed {seed}");
        }
    }
}

/// The floats of tasks, each a start, a duration and its units of a crew, in a plan that ends at 10.
fn crew_floats(capacity: u32, tasks: &[(Time, Time, u32)]) -> Vec<Time> {
    let mut plan = Project::builder();
    let crew = plan.resource("crew", capacity);
    tasks.iter().for_each(|&(_, duration, units)| _ = plan.task("", duration, &[(crew, units)]));
    plan.task("frame", 10, &[]);
    let project = plan.build().unwrap();
    let starts = tasks.iter().map(|task| task.0).chain([0]).collect();
    witnessed_floats(&project, &Schedule::from_starts(&project, starts).unwrap())[..tasks.len()]
        .into()
}

#[test]
fn a_resource_with_room_for_both_does_not_order_them() {
    assert_eq!(crew_floats(2, &[(0, 2, 1), (2, 2, 1), (4, 2, 1)]), [8, 6, 4]);
    assert_eq!(crew_floats(2, &[(0, 2, 1), (2, 2, 1), (2, 8, 1)]), [6, 6, 0]);
    // Any one of the three can have the unit that the last task leaves.
    assert_eq!(crew_floats(3, &[(0, 5, 1), (0, 5, 1), (0, 5, 1), (5, 5, 2)]), [5, 5, 5, 0]);
}

#[test]
fn tied_tasks_slip_together_and_past_breaks_and_absences() {
    let mut plan = Project::builder();
    let crane = plan.resource("crane", 1);
    plan.period(crane, 3..6, 0).resource_breaks(crane, Breaks::new([8..9, 20..21]).unwrap());
    let [lift, guide] = [plan.task("lift", 2, &[(crane, 1)]), plan.task("guide", 1, &[])];
    plan.link(lift, guide, LinkKind::StartToStart, 0).link(guide, lift, LinkKind::StartToStart, 0);
    plan.task("frame", 10, &[]);
    let project = plan.build().unwrap();
    let schedule = Schedule::from_starts(&project, vec![0; 3]).unwrap();
    assert_eq!(witnessed_floats(&project, &schedule), [7, 7, 0]);
    assert!(floats(&project, &with_start(&project, &schedule, lift, 1)).is_err());
}
