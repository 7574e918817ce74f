//! Seeded random projects.

use fastrand::Rng;

use crate::{Breaks, LinkKind, Mode, Project, ProjectBuilder, ResourceId, TaskId, Time};

/// Up to eight tasks with finish-to-start links, and every oddity: zero durations, no links, no
/// resources, duplicate and redundant links, and tasks out of order. Always feasible.
pub(crate) fn plain_project(seed: u64) -> Project {
    let mut rng = Rng::with_seed(seed);
    let (count, longest) = (rng.usize(0..=8), rng.i64(1..=6));
    let (mut plan, tasks) = unlinked(&mut rng, count, longest);
    for _ in 0..rng.usize(0..=count) {
        if let Some((before, after)) = ordered_pair(&mut rng, &tasks) {
            plan.precedes(before, after);
        }
    }
    plan.build().unwrap()
}

/// A plain project of `count` tasks that last up to `longest`: too large for the oracle, but not
/// for comparing engines with each other.
pub(crate) fn sized_project(seed: u64, count: usize, longest: Time) -> Project {
    let mut rng = Rng::with_seed(seed);
    let (mut plan, tasks) = unlinked(&mut rng, count, longest);
    for _ in 0..rng.usize(count / 2..=2 * count) {
        if let Some((before, after)) = ordered_pair(&mut rng, &tasks) {
            plan.precedes(before, after);
        }
    }
    plan.build().unwrap()
}

/// Up to seven tasks with links of every kind, lags of both signs, cycles, release dates and
/// fixed starts. Some are infeasible.
pub(crate) fn general_project(seed: u64) -> Project {
    use LinkKind::{FinishToFinish, FinishToStart, StartToFinish, StartToStart};
    let mut rng = Rng::with_seed(seed);
    let count = rng.usize(1..=7);
    let (mut plan, tasks) = unlinked(&mut rng, count, 5);
    let cyclic = rng.u8(0..3) == 0;
    for _ in 0..rng.usize(0..=count + 1) {
        let Some((before, after)) = ordered_pair(&mut rng, &tasks) else { continue };
        let kind = [FinishToStart, StartToStart, FinishToFinish, StartToFinish][rng.usize(0..4)];
        plan.link(before, after, kind, if rng.bool() { 0 } else { rng.i64(-4..=4) });
        if cyclic && rng.bool() {
            plan.link(after, before, StartToStart, -rng.i64(0..=9));
        }
    }
    for &task in &tasks {
        match rng.u8(0..12) {
            0 | 1 => plan.release(task, rng.i64(0..=8)),
            2 => plan.fix_start(task, rng.i64(0..=12)),
            _ => continue,
        };
    }
    plan.build().unwrap()
}

/// A small project of either kind above, with some or all of deadlines, periods, breaks on tasks
/// and resources, releases, lags and priorities. Some are infeasible.
pub(crate) fn dated_project(seed: u64) -> Project {
    let mut rng = Rng::with_seed(!seed);
    let base =
        if rng.bool() { general_project(seed) } else { sized_project(seed, rng.usize(1..=7), 5) };
    let mut plan = base.to_builder();
    let [deadlines, periods, breaks, lags] = [(); 4].map(|()| rng.u8(0..5) < 3);
    for resource in base.resource_ids() {
        let (capacity, mut from) = (base.resource(resource).capacity(), 0);
        if periods && rng.u8(0..8) == 0 {
            plan.capacity(resource, capacity - 1);
        }
        for _ in 0..if periods { rng.usize(0..=3) } else { 0 } {
            let times = interval(&mut rng, from, 7);
            from = times.end;
            plan.period(resource, times, rng.u32(0..=capacity + 2));
        }
        if breaks && rng.bool() {
            plan.resource_breaks(resource, some_breaks(&mut rng));
        }
    }
    for task in base.task_ids() {
        match rng.u8(0..12) {
            0..=2 if deadlines => plan.deadline(task, rng.i64(4..=28)),
            3..=5 if breaks => plan.task_breaks(task, some_breaks(&mut rng)),
            6 | 7 if lags => plan.release(task, rng.i64(0..=8)),
            _ => plan.priority(task, rng.i32(0..=1)),
        };
    }
    for link in base.links().iter().filter(|link| lags && link.kind() == LinkKind::FinishToStart) {
        let kind = if rng.bool() { LinkKind::FinishToStart } else { LinkKind::StartToStart };
        plan.link(link.predecessor(), link.successor(), kind, rng.i64(0..=4));
    }
    plan.build().unwrap()
}

/// A small project of any kind, with groups that may share tasks, and links of every kind to and
/// from them. Some are infeasible.
#[cfg(feature = "all-engines")]
pub(crate) fn grouped_project(seed: u64) -> Project {
    let mut rng = Rng::with_seed(seed ^ 0x6709);
    let base = match seed % 4 {
        0 => dated_project(seed),
        1 => modal_project(seed),
        2 => general_project(seed),
        _ => sized_project(seed, rng.usize(3..=6), 5),
    };
    let mut plan = base.to_builder();
    let mut ends = Vec::from_iter(base.task_ids().map(crate::Activity::from));
    for _ in 0..rng.usize(1..=2) {
        let tasks = [(); 3].map(|()| TaskId::new(rng.usize(..base.tasks().len())));
        let group = plan.group("", tasks).into();
        for _ in 0..rng.usize(1..=2) {
            let (other, lag) = (ends[rng.usize(..ends.len())], rng.i64(-2..=5));
            // Most links are of the kinds that leave a choice.
            let (binds_all, at_finish) = (rng.u8(..5) == 0, rng.bool());
            match rng.bool() {
                true => plan.group_link(group, other, LinkKind::between(binds_all, at_finish), lag),
                false => {
                    plan.group_link(other, group, LinkKind::between(at_finish, !binds_all), lag)
                }
            };
        }
        ends.push(group);
    }
    plan.build().unwrap()
}

/// Up to five tasks with up to four modes each, on machines or larger resources, and with up to
/// two budgets. Half of them also have links of every kind, dates, periods and breaks. Some are
/// infeasible.
pub(crate) fn modal_project(seed: u64) -> Project {
    sized_modal_project(seed, 1 + (seed % 5) as usize)
}

/// The same with `count` tasks.
pub(crate) fn sized_modal_project(seed: u64, count: usize) -> Project {
    use LinkKind::{FinishToFinish, FinishToStart, StartToFinish, StartToStart};
    let (mut rng, mut plan) = (Rng::with_seed(seed), Project::builder());
    let (is_shop, is_dated) = (rng.u8(0..4) == 0, rng.bool());
    let capacities: Vec<u32> =
        (0..rng.usize(1..=3)).map(|_| if is_shop { 1 } else { rng.u32(2..=6) }).collect();
    let resources: Vec<ResourceId> =
        capacities.iter().map(|&units| plan.resource("r", units)).collect();
    let budgets: Vec<ResourceId> = (0..rng.usize(0..=2))
        .map(|_| plan.budget("b", count as u32 * rng.u32(3..=6) / 2))
        .collect();
    let mode = |rng: &mut Rng| {
        let mut demands: Vec<_> = budgets.iter().map(|&id| (id, rng.u32(0..=4))).collect();
        match is_shop {
            true => demands.push((resources[rng.usize(..resources.len())], 1)),
            false => demands.extend(
                resources
                    .iter()
                    .zip(&capacities)
                    .map(|(&id, &all)| (id, rng.u32(0..=all) + u32::from(rng.u8(0..20) == 0))),
            ),
        }
        let mode = Mode::new(if rng.u8(0..12) == 0 { 0 } else { rng.i64(1..=6) }, &demands);
        let mut aside = Rng::with_seed(!rng.get_seed());
        if is_dated && aside.u8(0..8) == 0 {
            mode.with_breaks(some_breaks(&mut aside))
        } else {
            mode
        }
    };
    let mut task = |_| {
        let modes: Vec<Mode> =
            (0..[1, 2, 2, 3, 3, 4][rng.usize(..6)]).map(|_| mode(&mut rng)).collect();
        plan.task_with_modes("t", modes)
    };
    let mut tasks: Vec<TaskId> = (0..count).map(&mut task).collect();
    rng.shuffle(&mut tasks);
    for _ in 0..rng.usize(0..=count) {
        let Some((before, after)) = ordered_pair(&mut rng, &tasks) else { continue };
        let kind = [FinishToStart, StartToStart, FinishToFinish, StartToFinish][rng.usize(0..4)];
        match rng.u8(0..5) {
            0 if is_dated => {
                plan.link(after, before, kind, -rng.i64(4..=12)).precedes(before, after)
            }
            1 | 2 if is_dated => plan.link(before, after, kind, rng.i64(-3..=4)),
            _ => plan.precedes(before, after),
        };
    }
    for (&resource, &capacity) in resources.iter().zip(&capacities).filter(|_| is_dated) {
        match rng.u8(0..4) {
            0 => plan.period(resource, interval(&mut rng, 0, 7), rng.u32(0..=capacity + 1)),
            1 => plan.resource_breaks(resource, some_breaks(&mut rng)),
            _ => continue,
        };
    }
    for &task in tasks.iter().filter(|_| is_dated) {
        match rng.u8(0..12) {
            0 => plan.release(task, rng.i64(0..=8)),
            1 => plan.fix_start(task, rng.i64(0..=10)),
            2 => plan.deadline(task, rng.i64(4..=18)),
            3 => plan.task_breaks(task, some_breaks(&mut rng)),
            _ => continue,
        };
    }
    plan.build().unwrap()
}

/// `count` tasks with plain links, whose slower modes mostly hold and spend less. The budgets lie
/// between what the tasks must spend and what they can, so a few cannot be kept.
pub(crate) fn tradeoff_project(seed: u64, count: usize) -> Project {
    let (mut rng, mut plan) = (Rng::with_seed(seed), Project::builder());
    let (longest, money) = ([3, 8, 1000][rng.usize(..3)], [1, 1, 100_000][rng.usize(..3)]);
    let mut resources: Vec<_> =
        (0..rng.usize(1..=2)).map(|_| (plan.resource("r", rng.u32(6..=12)), 1)).collect();
    for _ in 0..rng.usize(0..=3) {
        resources.push((plan.budget("b", money * count as u32 * rng.u32(14..=34) / 10), money));
    }
    let mut task = |_| {
        let mut durations: Vec<Time> =
            (0..rng.usize(1..=3)).map(|_| rng.i64(1..=longest)).collect();
        durations.sort_unstable();
        let mode = |(slower, duration): (u32, Time)| {
            let demands =
                resources.iter().map(|&(id, unit)| (id, rng.u32(0..=unit * (6 - slower))));
            Mode::new(duration, &Vec::from_iter(demands))
        };
        plan.task_with_modes("t", Vec::from_iter((0..).zip(durations).map(mode)))
    };
    let tasks: Vec<TaskId> = (0..count).map(&mut task).collect();
    for _ in 0..rng.usize(count / 2..=2 * count) {
        if let Some((before, after)) = ordered_pair(&mut rng, &tasks) {
            plan.precedes(before, after);
        }
    }
    plan.build().unwrap()
}

fn interval(rng: &mut Rng, earliest: Time, longest: Time) -> std::ops::Range<Time> {
    let from = earliest + rng.i64(0..=6);
    from..from + rng.i64(1..=longest)
}

fn some_breaks(rng: &mut Rng) -> Breaks {
    Breaks::new((0..rng.i64(1..=4)).map(|index| interval(rng, 5 * index, 3))).unwrap()
}

/// A project of [`general_project`]'s kind with every time multiplied by `scale`, give or take a
/// little.
#[cfg(feature = "all-engines")]
pub(crate) fn stretched(project: &Project, scale: Time, rng: &mut Rng) -> Project {
    use crate::Feature::{FixedStarts, Lags, NegativeOffsets, Releases};
    let copied = crate::Features::of(&[Releases, FixedStarts, Lags, NegativeOffsets]);
    assert!(project.features().without(copied).is_empty());
    let mut stretch = |time: Time| time * scale + time.signum() * rng.i64(-2..=2);
    let mut plan = Project::builder();
    for resource in project.resources() {
        plan.resource(resource.name(), resource.capacity());
    }
    for task in project.tasks() {
        let id = plan.task(task.name(), stretch(task.duration()), task.demands());
        plan.release(id, stretch(task.release()));
        if let Some(start) = task.fixed_start() {
            plan.fix_start(id, stretch(start));
        }
    }
    for link in project.links() {
        plan.link(link.predecessor(), link.successor(), link.kind(), stretch(link.lag()));
    }
    plan.build().unwrap()
}

/// `jobs` jobs of one to `longest_job` operations on `machines` machines, which they may revisit.
pub(crate) fn shop(seed: u64, jobs: usize, longest_job: usize, machines: usize) -> Project {
    let (mut rng, mut plan) = (Rng::with_seed(seed), Project::builder());
    let machines: Vec<ResourceId> =
        (0..machines).map(|m| plan.resource(format!("m{m}"), 1)).collect();
    for job in 0..jobs {
        let mut previous = None;
        for step in 0..rng.usize(1..=longest_job) {
            let machine = machines[rng.usize(0..machines.len())];
            let task = plan.task(format!("j{job}.{step}"), rng.i64(0..=7), &[(machine, 1)]);
            if let Some(previous) = previous.replace(task) {
                plan.precedes(previous, task);
            }
        }
    }
    plan.build().unwrap()
}

/// Tasks and resources, with the tasks' ids shuffled.
fn unlinked(rng: &mut Rng, count: usize, longest: Time) -> (ProjectBuilder, Vec<TaskId>) {
    let mut plan = Project::builder();
    let resource_count = if rng.u8(0..12) == 0 { 0 } else { rng.usize(1..=3) };
    let resources: Vec<(ResourceId, u32)> = (0..resource_count)
        .map(|index| (index, rng.u32(1..=8)))
        .map(|(index, capacity)| (plan.resource(format!("r{index}"), capacity), capacity))
        .collect();
    let mut tasks: Vec<TaskId> = (0..count)
        .map(|index| {
            let duration = if rng.u8(0..8) == 0 { 0 } else { rng.i64(1..=longest) };
            let excess = if duration == 0 { 2 } else { 0 };
            let demands: Vec<_> = (resources.iter())
                .map(|&(id, capacity)| (id, rng.u32(0..=capacity + excess)))
                .collect();
            plan.task(format!("t{index}"), duration, &demands)
        })
        .collect();
    rng.shuffle(&mut tasks);
    (plan, tasks)
}

fn ordered_pair(rng: &mut Rng, tasks: &[TaskId]) -> Option<(TaskId, TaskId)> {
    let (a, b) = (rng.usize(0..tasks.len()), rng.usize(0..tasks.len()));
    (a != b).then(|| (tasks[a.min(b)], tasks[a.max(b)]))
}
