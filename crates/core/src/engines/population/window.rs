//! A stretch of a schedule, cut out as a small problem of its own.
//!
//! Tasks that cross an edge of the window should stay at that edge. The small problem says so in
//! plain terms: it has a margin at each end, which only those tasks may use, and they are longer by
//! the margin. Such a task gains nothing by leaving its edge. The cut is only a guide: what comes
//! back is an order of tasks, which is scheduled again on the whole problem. So it may ignore
//! deadlines and periods, and take each task to be as long as its breaks have made it.

use std::collections::BTreeMap;

use crate::model::{LinkKind, Project, ProjectBuilder, TaskId, Time};
use crate::problem::{Prepared, Problem};

pub(super) struct Window {
    pub(super) problem: Problem,
    /// The schedule that it was cut from.
    pub(super) starts: Vec<Time>,
    /// For each of its tasks that starts within the window, the whole problem's task.
    pub(super) originals: Vec<Option<u32>>,
}

/// A stretch of a valid schedule.
pub(super) struct Stretch<'a> {
    pub(super) whole: &'a Problem,
    pub(super) starts: &'a [Time],
    /// The tasks that start within it, by start. There is at least one.
    pub(super) inside: &'a [u32],
    /// The earlier tasks that have not ended when the first of those starts.
    pub(super) running: &'a [u32],
    /// Where it ends.
    pub(super) to: Time,
}

/// The tasks of the small problem that make its margins come before all others.
const MARGINS: usize = 2;

impl Stretch<'_> {
    pub(super) fn cut_out(&self) -> Option<Window> {
        let work: Time = self.inside.iter().map(|&task| self.whole.durations[task as usize]).sum();
        let margin = 2 * work / self.inside.len() as Time + 1;
        let shift = margin - self.starts[self.inside[0] as usize];
        let mut plan = Project::builder();
        let (ids, starts) = self.add_tasks(&mut plan, margin, shift);
        self.add_links(&mut plan, &ids, margin, shift);

        let Prepared { problem, originals, unit, .. } =
            Prepared::new(&plan.build().ok()?, &|| false).ok()?;
        let original =
            |id: &TaskId| Some(self.inside[id.index().checked_sub(MARGINS + self.running.len())?]);
        Some(Window {
            problem,
            starts: originals.iter().map(|id| starts[id.index()] / unit).collect(),
            originals: originals.iter().map(original).collect(),
        })
    }

    fn end(&self, task: u32) -> Time {
        self.whole.timing(task as usize).finish(self.starts[task as usize])
    }

    /// Gives the id of each task of the whole that was added, and the start of each id.
    fn add_tasks(
        &self,
        plan: &mut ProjectBuilder,
        margin: Time,
        shift: Time,
    ) -> (BTreeMap<u32, TaskId>, Vec<Time>) {
        let [opening, closing] = [(); MARGINS].map(|()| plan.task("", margin, &[]));
        let (mut ids, mut starts) = (BTreeMap::new(), vec![0, self.to + shift]);
        let (mut resources, mut demands) = (BTreeMap::new(), Vec::new());
        for (at, &task) in self.running.iter().chain(self.inside).enumerate() {
            let (early, late) = (at < self.running.len(), self.end(task) > self.to);
            let start = if early { 0 } else { self.starts[task as usize] + shift };
            let end = if late { self.to + margin } else { self.end(task) } + shift;
            demands.clear();
            demands.extend(self.whole.demands[task as usize].iter().map(|held| {
                let add = || plan.resource("", self.whole.capacities[held.resource as usize]);
                (*resources.entry(held.resource).or_insert_with(add), held.units)
            }));
            // A task that crosses both edges would keep the window from shrinking.
            let id = plan.task("", if early && late { 0 } else { end - start }, &demands);
            if !early {
                plan.precedes(opening, id);
            }
            if !late {
                plan.precedes(id, closing);
            }
            ids.insert(task, id);
            starts.push(start);
        }
        (ids, starts)
    }

    /// Ties each link to an end of its predecessor that the margins left in place. Where there is
    /// none, the link becomes a release date.
    fn add_links(
        &self,
        plan: &mut ProjectBuilder,
        ids: &BTreeMap<u32, TaskId>,
        margin: Time,
        shift: Time,
    ) {
        let starts_inside = |id: TaskId| id.index() >= MARGINS + self.running.len();
        for task in self.inside {
            let (id, mut release) = (ids[task], self.whole.heads[*task as usize]);
            for arc in &self.whole.predecessors[*task as usize] {
                match ids.get(&arc.task) {
                    Some(&other) if self.end(arc.task) <= self.to => {
                        let lag = arc.offset - self.whole.durations[arc.task as usize];
                        plan.link(other, id, LinkKind::FinishToStart, lag);
                    }
                    Some(&other) if starts_inside(other) => {
                        plan.link(other, id, LinkKind::StartToStart, arc.offset);
                    }
                    _ => release = release.max(self.starts[arc.task as usize] + arc.offset),
                }
            }
            if release + shift > margin {
                plan.release(id, release + shift);
            }
        }
    }
}
