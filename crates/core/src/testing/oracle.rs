//! The true optimum of a small project by brute force, from the model alone.
//!
//! Start every task as early as the links allow. If a resource is then overloaded, any valid
//! schedule runs two of the tasks involved one after the other, since intervals that overlap in
//! pairs share a moment. Try every such pair.

use crate::{LinkKind, Project, Schedule, Time};

/// `(before, after, offset)` between starts.
type Gap = (usize, usize, Time);

/// An optimal schedule, or `None` if there is none.
pub(crate) fn optimum(project: &Project) -> Option<Schedule> {
    let length = |task: crate::TaskId| project.task(task).duration();
    let mut gaps: Vec<Gap> = (project.links().iter())
        .map(|link| {
            let (before, after) = (link.predecessor(), link.successor());
            let offset = match link.kind() {
                LinkKind::FinishToStart => length(before),
                LinkKind::StartToStart => 0,
                LinkKind::FinishToFinish => length(before) - length(after),
                LinkKind::StartToFinish => -length(after),
            };
            (before.index(), after.index(), offset + link.lag())
        })
        .collect();
    let dates = project.tasks().iter().map(|t| t.release().max(t.fixed_start().unwrap_or(0)));
    let mut best = None;
    branch(project, &mut gaps, dates.collect(), &mut best);
    best
}

fn branch(project: &Project, gaps: &mut Vec<Gap>, starts: Vec<Time>, best: &mut Option<Schedule>) {
    let Some(schedule) = earliest(project, gaps, starts) else { return };
    if best.as_ref().is_some_and(|best| best.makespan() <= schedule.makespan()) {
        return;
    }
    let Some(overlapping) = overload(project, schedule.starts()) else {
        *best = Some(schedule);
        return;
    };
    let depth = gaps.len();
    for &a in &overlapping {
        for &b in overlapping.iter().filter(|&&b| b != a) {
            let duration = project.tasks()[a].duration();
            gaps.push((a, b, duration));
            branch(project, gaps, schedule.starts().to_vec(), best);
            gaps.pop();
            // Later branches need not see the schedules with a before b again.
            gaps.push((b, a, 1 - duration));
        }
    }
    gaps.truncate(depth);
}

fn earliest(project: &Project, gaps: &[Gap], mut starts: Vec<Time>) -> Option<Schedule> {
    for _ in 0..=starts.len() {
        let before = starts.clone();
        gaps.iter().for_each(|&(a, b, offset)| starts[b] = starts[b].max(starts[a] + offset));
        if before == starts {
            let mut held = project.tasks().iter().zip(&starts);
            let in_place =
                held.all(|(task, &at)| task.fixed_start().is_none_or(|fixed| fixed == at));
            return Schedule::from_starts(project, starts).filter(|_| in_place);
        }
    }
    None
}

/// Some tasks that run at one moment and together overload a resource.
fn overload(project: &Project, starts: &[Time]) -> Option<Vec<usize>> {
    let mut moments = starts.to_vec();
    moments.sort_unstable();
    for at in moments {
        for resource in project.resource_ids() {
            let (mut overlapping, mut load) = (Vec::new(), 0);
            for (index, task) in project.tasks().iter().enumerate() {
                let running = starts[index] <= at && at < starts[index] + task.duration();
                for held in task.demands().iter().filter(|held| running && held.0 == resource) {
                    overlapping.push(index);
                    load += u64::from(held.1);
                }
                if load > project.resource(resource).capacity().into() {
                    return Some(overlapping);
                }
            }
        }
    }
    None
}
