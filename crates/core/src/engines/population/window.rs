//! A stretch of a schedule, cut out as a small problem of its own.
//!
//! Tasks that cross an edge of the window should stay at that edge. The small problem says so in
//! plain terms: it has a margin at each end, which only those tasks may use, and they are longer by
//! the margin. Such a task gains nothing by leaving its edge. The cut is only a guide: what comes
//! back is an order of tasks, which is scheduled again on the whole problem.

use std::collections::BTreeMap;

use crate::model::{LinkKind, Project, TaskId, Time};
use crate::problem::{Prepared, Problem};

pub(super) struct Window {
    pub(super) problem: Problem,
    /// The schedule that it was cut from.
    pub(super) starts: Vec<Time>,
    /// For each of its tasks that starts within the window, the whole problem's task.
    pub(super) originals: Vec<Option<u32>>,
}

impl Window {
    /// Cuts out the time from the first start of `inside`, which is sorted by start, up to `to`.
    /// `running` are the earlier tasks that have not ended by then.
    pub(super) fn cut(
        whole: &Problem,
        starts: &[Time],
        running: &[u32],
        inside: &[u32],
        to: Time,
    ) -> Option<Self> {
        let from = starts[*inside.first()? as usize];
        let end = |task: usize| starts[task] + whole.durations[task];
        let work: Time = inside.iter().map(|&task| whole.durations[task as usize]).sum();
        let margin = 2 * work / inside.len() as Time + 1;

        let mut plan = Project::builder();
        let (opening, closing) = (plan.task("", margin, &[]), plan.task("", margin, &[]));
        let mut local_starts = vec![0, margin + to - from];
        let (mut resources, mut demands) = (BTreeMap::new(), Vec::new());
        let mut tasks: Vec<(u32, TaskId)> = Vec::new();
        for (at, &task) in running.iter().chain(inside).enumerate() {
            let (index, early) = (task as usize, at < running.len());
            let late = end(index) > to;
            let start = if early { 0 } else { starts[index] - from + margin };
            let finish = if late { to + margin } else { end(index) } - from + margin;
            demands.clear();
            for held in &whole.demands[index] {
                let capacity = whole.capacities[held.resource as usize];
                let resource =
                    resources.entry(held.resource).or_insert_with(|| plan.resource("", capacity));
                demands.push((*resource, held.units));
            }
            // A task that crosses both edges would keep the window from shrinking.
            let id = if early && late {
                plan.task("", 0, &[])
            } else {
                plan.task("", finish - start, &demands)
            };
            if !early {
                plan.precedes(opening, id);
            }
            if !late {
                plan.precedes(id, closing);
            }
            local_starts.push(start);
            tasks.push((task, id));
        }

        let by_id = tasks.clone();
        tasks.sort_unstable();
        for &(task, id) in &by_id[running.len()..] {
            let mut release = whole.heads[task as usize];
            for arc in &whole.predecessors[task as usize] {
                let other = arc.task as usize;
                match tasks.binary_search_by_key(&arc.task, |entry| entry.0) {
                    Ok(at) if end(other) <= to => {
                        let lag = arc.offset - whole.durations[other];
                        plan.link(tasks[at].1, id, LinkKind::FinishToStart, lag);
                    }
                    Ok(at) if tasks[at].1 >= by_id[running.len()].1 => {
                        plan.link(tasks[at].1, id, LinkKind::StartToStart, arc.offset);
                    }
                    _ => release = release.max(starts[other] + arc.offset),
                }
            }
            if !whole.plain && release > from {
                plan.release(id, release - from + margin);
            }
        }

        let prepared = Prepared::new(&plan.build().ok()?, &|| false).ok()?;
        let original =
            |id: &TaskId| inside.get(id.index().checked_sub(2 + running.len())?).copied();
        Some(Self {
            starts: prepared
                .originals
                .iter()
                .map(|id| local_starts[id.index()] / prepared.unit)
                .collect(),
            originals: prepared.originals.iter().map(original).collect(),
            problem: prepared.problem,
        })
    }
}
