//! Arithmetic on times for work that stands still in breaks.

use std::borrow::Cow;
use std::ops::Range;

use chainspan_core::{Activity, Breaks, Link, LinkKind, Project, Schedule, TaskId, Time};

use super::links::{forward_order, from_finish, to_finish};

/// All time outside these breaks, which are in order and apart.
#[derive(Clone, Copy)]
pub(super) struct WorkingTime<'a>(pub(super) &'a [Range<Time>]);

impl WorkingTime<'_> {
    /// The first moment from `time` on at which work can start.
    pub(super) fn resume(self, time: Time) -> Time {
        let next = self.0.get(self.0.partition_point(|pause| pause.end <= time));
        next.filter(|pause| pause.start <= time).map_or(time, |pause| pause.end)
    }

    /// When `work` is done, counting from `start`.
    pub(super) fn after(self, start: Time, work: Time) -> Time {
        let mut finish = start.saturating_add(work);
        for pause in &self.0[self.0.partition_point(|pause| pause.end <= start)..] {
            let from = pause.start.max(start);
            if from >= finish {
                break;
            }
            finish = finish.saturating_add(pause.end - from);
        }
        finish
    }

    /// The work from one moment to another; none if the second is the earlier.
    pub(super) fn between(self, from: Time, to: Time) -> Time {
        let ahead = &self.0[self.0.partition_point(|pause| pause.end <= from)..];
        let within = ahead.iter().take_while(|pause| pause.start < to);
        let paused = within.map(|pause| (pause.end.min(to) - pause.start.max(from)).max(0));
        to.saturating_sub(from).max(0) - paused.sum::<Time>()
    }

    /// The last moment from which `work` is done by `finish`.
    pub(super) fn before(self, finish: Time, work: Time) -> Time {
        let mut start = finish.saturating_sub(work);
        for pause in self.0[..self.0.partition_point(|pause| pause.start < finish)].iter().rev() {
            let to = pause.end.min(finish);
            if to <= start {
                break;
            }
            start -= to - pause.start;
        }
        start
    }

    /// The first start for a task of this duration whose start, or finish, is not before `bound`.
    pub(super) fn first_start(self, bound: Time, on_finish: bool, duration: Time) -> Time {
        if on_finish && duration > 0 {
            let last_tick = self.resume(bound.saturating_sub(1));
            self.before(last_tick.saturating_add(1), duration)
        } else {
            self.resume(bound)
        }
    }
}

/// The breaks of both. If one has none, the other's memory is shared.
pub(crate) fn joined(one: &Breaks, other: &Breaks) -> Breaks {
    match (one.is_empty(), other.is_empty()) {
        (true, _) => other.clone(),
        (_, true) => one.clone(),
        _ => Breaks::new([one.times(), other.times()].concat()).unwrap_or_default(),
    }
}

/// Delays each task that `may_move` to the first start that its breaks and the links into it allow.
/// Links on or behind a cycle are followed once, in the order that they were added. Those from
/// groups count from where the other links leave the group.
pub(crate) fn follow_links(
    project: &Project,
    starts: &mut [Time],
    may_move: impl Fn(TaskId) -> bool,
) {
    for task in project.task_ids().filter(|&task| may_move(task)) {
        let start = &mut starts[task.index()];
        let pause = project.breaks_from(task, *start).next();
        *start = pause.filter(|pause| pause.contains(start)).map_or(*start, |pause| pause.end);
    }
    let links: Vec<&Link> =
        project.links().iter().filter(|link| may_move(link.successor())).collect();
    let arcs: Vec<_> =
        links.iter().map(|link| (link.predecessor().index(), link.successor().index())).collect();
    let order = forward_order(starts.len(), &arcs);
    let mut is_ordered = vec![false; arcs.len()];
    order.iter().for_each(|&index| is_ordered[index] = true);
    let delay = |starts: &mut [Time], task: TaskId, kind: LinkKind, bound: Time| {
        let duration = project.task(task).duration();
        let first =
            WorkingTime(&all_breaks(project, task)).first_start(bound, to_finish(kind), duration);
        starts[task.index()] = starts[task.index()].max(first);
    };
    let follow = |starts: &mut [Time]| {
        for index in order.iter().copied().chain((0..arcs.len()).filter(|&arc| !is_ordered[arc])) {
            let (link, mut end) = (links[index], starts[arcs[index].0]);
            if from_finish(link.kind()) {
                end = project.finish(link.predecessor(), end);
            }
            delay(starts, link.successor(), link.kind(), end.saturating_add(link.lag()));
        }
    };
    follow(starts);
    let has_groups = !project.group_links().is_empty();
    let Some(draft) = has_groups.then(|| Schedule::from_starts(project, starts.to_vec())).flatten()
    else {
        return;
    };
    for link in project.group_links() {
        if let Activity::Task(task) = link.successor()
            && may_move(task)
        {
            let span = project.span(link.predecessor(), &draft);
            let end = if from_finish(link.kind()) { span.end } else { span.start };
            delay(starts, task, link.kind(), end.saturating_add(link.lag()));
        }
    }
    follow(starts);
}

fn all_breaks(project: &Project, id: TaskId) -> Cow<'_, [Range<Time>]> {
    let task = project.task(id);
    if task.demands().iter().all(|held| project.resource(held.0).breaks().is_empty()) {
        return Cow::Borrowed(task.breaks().times());
    }
    Cow::Owned(project.breaks_from(id, 0).collect())
}

#[cfg(test)]
mod tests {
    use chainspan_core::{Breaks, Project};

    use super::WorkingTime;

    #[test]
    fn agrees_with_the_model() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let pauses = (0..rng.usize(..6)).map(|_| rng.i64(0..30)).map(|at| at..at + 1 + at % 3);
            let (breaks, duration) = (Breaks::new(pauses).unwrap(), rng.i64(0..6));
            let mut project = Project::builder();
            let task = project.task("", duration, &[]);
            project.task_breaks(task, breaks.clone());
            let (project, working) = (project.build().unwrap(), WorkingTime(breaks.times()));
            let starts = (-9..).filter(|time| !breaks.times().iter().any(|it| it.contains(time)));
            for time in 0..40 {
                assert_eq!(working.after(time, duration), project.finish(task, time));
                assert_eq!(working.between(time, project.finish(task, time)), duration);
                let first = starts.clone().find(|&start| project.finish(task, start) >= time);
                assert_eq!(Some(working.first_start(time, true, duration)), first);
            }
        }
    }
}
