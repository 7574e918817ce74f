//! Small seeded projects.

use chainspan_core::{Breaks, LinkKind, Mode, Project};
use fastrand::Rng;

/// Links lead forward in a shuffled order. With `general`, they have kinds and lags, and tasks
/// have dates that may leave no schedule.
pub(crate) fn project(rng: &mut Rng, general: bool) -> Project {
    const NAMES: [&str; 6] = ["dig", "dig", "", "1", "say \"é\"\n", "dig (2)"];
    let mut plan = Project::builder();
    let resources: Vec<_> =
        (0..rng.usize(0..4)).map(|_| plan.resource(NAMES[rng.usize(..6)], rng.u32(3..6))).collect();
    let mut tasks = Vec::new();
    for _ in 0..rng.usize(0..7) {
        let demands: Vec<_> = resources.iter().map(|&resource| (resource, rng.u32(0..4))).collect();
        let task = plan.task(NAMES[rng.usize(..6)], rng.i64(0..6), &demands);
        match rng.u8(..6) {
            0 if general => plan.release(task, rng.i64(0..9)),
            1 if general => plan.fix_start(task, rng.i64(0..9)),
            _ => &mut plan,
        };
        tasks.push(task);
    }
    rng.shuffle(&mut tasks);
    for (position, &after) in tasks.iter().enumerate().skip(1) {
        for _ in 0..rng.usize(0..3) {
            let kinds = [
                LinkKind::FinishToStart,
                LinkKind::StartToStart,
                LinkKind::FinishToFinish,
                LinkKind::StartToFinish,
            ];
            let (kind, lag) =
                if general { (kinds[rng.usize(..4)], rng.i64(-3..4)) } else { (kinds[0], 0) };
            plan.link(tasks[rng.usize(..position)], after, kind, lag);
        }
    }
    plan.build().unwrap()
}

/// A general project that also has deadlines, due dates, priorities, periods and breaks.
pub(crate) fn dated(rng: &mut Rng) -> Project {
    let base = project(rng, true);
    let mut plan = base.to_builder();
    let breaks = |rng: &mut Rng| {
        let starts: Vec<i64> = (0..rng.usize(0..3)).map(|_| rng.i64(0..15)).collect();
        Breaks::new(starts.into_iter().map(|start| start..start + 1 + start % 3)).unwrap()
    };
    for resource in base.resource_ids() {
        let (from, middle) = (rng.i64(0..5), rng.i64(5..9));
        plan.period(resource, from..middle, rng.u32(0..7)).period(
            resource,
            middle..12,
            rng.u32(0..7),
        );
        plan.resource_breaks(resource, breaks(rng));
    }
    for task in base.task_ids() {
        match rng.u8(..6) {
            0 => plan.deadline(task, rng.i64(5..30)),
            1 => plan.due(task, rng.i64(0..15)),
            2 => plan.priority(task, rng.i32(-2..3)),
            3 => plan.task_breaks(task, breaks(rng)),
            _ => &mut plan,
        };
    }
    plan.build().unwrap()
}

/// A project with a budget, whose tasks have up to three modes. With `general`, it has all that a
/// [`dated`] one has too.
pub(crate) fn with_modes(rng: &mut Rng, general: bool) -> Project {
    let base = if general { dated(rng) } else { project(rng, false) };
    let mut plan = Project::builder();
    let mut resources = vec![plan.budget("money", rng.u32(0..14))];
    for old in base.resources() {
        let id = plan.resource(old.name(), old.capacity());
        for period in old.periods() {
            plan.period(id, period.from()..period.to(), period.capacity());
        }
        plan.resource_breaks(id, old.breaks().clone());
        resources.push(id);
    }
    let mut tasks = Vec::new();
    for old in base.tasks() {
        let modes = (0..rng.usize(1..4)).map(|_| {
            let demands: Vec<_> = resources.iter().map(|&id| (id, rng.u32(0..5))).collect();
            Mode::new(rng.i64(0..6), &demands)
        });
        let task = plan.task_with_modes(old.name(), modes);
        plan.release(task, old.release()).task_breaks(task, old.breaks().clone());
        old.fixed_start().map(|start| plan.fix_start(task, start));
        old.deadline().map(|deadline| plan.deadline(task, deadline));
        tasks.push(task);
    }
    for link in base.links() {
        let [before, after] = [link.predecessor(), link.successor()].map(|id| tasks[id.index()]);
        plan.link(before, after, link.kind(), link.lag());
    }
    plan.build().unwrap()
}

/// A job shop in the standard layout, with jobs of any length that may revisit machines.
pub(crate) fn shop(rng: &mut Rng) -> String {
    let (jobs, machines) = (rng.usize(1..4), rng.usize(1..4));
    let mut text = format!("{jobs} {machines}\n");
    for _ in 0..jobs {
        for _ in 0..rng.usize(1..4) {
            text += &format!("{} {} ", rng.usize(..machines), rng.usize(..4));
        }
        text += "\n";
    }
    text
}
