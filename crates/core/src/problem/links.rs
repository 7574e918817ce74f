//! The project's links as arcs, and an order of the tasks that suits them.

use std::cmp::Reverse;

use super::{Arc, FinishLink, Rows, graph};
use crate::model::{Link, LinkKind, Project, Time};

/// The tasks in groups, so that links between groups go forward. A group of several is a ring of
/// links. Within it, the links that keep a successor from starting first go forward if they can.
pub(crate) fn task_order(project: &Project) -> Rows<u32> {
    let components = |keep: &dyn Fn(&&Link) -> bool| {
        let arc = |link: &Link| Arc { task: link.predecessor().index() as u32, ..Arc::default() };
        let arcs = project.links().iter().filter(keep).map(|l| (l.successor().index(), arc(l)));
        graph::components(&Rows::group(project.tasks().len(), arcs))
    };
    let groups = components(&|_| true);
    if groups.len() == project.tasks().len() {
        return groups;
    }
    let mut group_of = vec![0; project.tasks().len()];
    groups.pairs().for_each(|(group, &task)| group_of[task as usize] = group);
    let by_start = components(&|link| project.start_offset(link) >= 0);
    Rows::group(groups.len(), by_start.pairs().map(|(_, &task)| (group_of[task as usize], task)))
}

/// Translates links to the problem's numbers and unit.
pub(super) struct Translator<'a> {
    pub(super) project: &'a Project,
    /// The problem's task for each of the project's.
    pub(super) numbers: &'a [u32],
    pub(super) durations: &'a [Time],
    /// By task, by how much it can take longer than its duration, if it can.
    pub(super) stretches: &'a [Option<Time>],
    pub(super) unit: Time,
}

impl Translator<'_> {
    /// The arcs from each task. Of those with the same ends, only the longest is kept, and a loop
    /// that always holds is left out.
    pub(super) fn successors(&self) -> Rows<Arc> {
        let arcs = self.project.links().iter().map(|link| {
            let (before, after, arc) = self.arc(link);
            let slack = self.stretch(after).filter(|_| bounds_finish(link)).unwrap_or(0);
            (before, Arc { task: after as u32, offset: arc.offset - slack, ..arc })
        });
        let binding = arcs
            .filter(|(from, arc)| arc.task as usize != *from || arc.offset > 0 || arc.from_finish);
        let (mut merged, mut row) = (Rows::default(), Vec::new());
        for listed in Rows::group(self.numbers.len(), binding).iter() {
            row.extend_from_slice(listed);
            row.sort_unstable_by_key(|arc| (arc.task, arc.from_finish, Reverse(arc.offset)));
            row.dedup_by_key(|arc| (arc.task, arc.from_finish));
            merged.push(row.drain(..));
        }
        merged
    }

    /// By successor, the links that bound the finish of a task that can stretch.
    pub(super) fn finish_links(&self) -> Rows<FinishLink> {
        let links = self.project.links().iter().filter(|link| self.bounds_stretching_finish(link));
        let translated = links.map(|link| {
            let (_, after, arc) = self.arc(link);
            (after, FinishLink(Arc { offset: arc.offset + self.durations[after], ..arc }))
        });
        Rows::group(self.numbers.len(), translated)
    }

    /// For each task, how far from its start its duration or one of its links reaches, breaks aside.
    pub(super) fn reaches(&self) -> Vec<Time> {
        let mut reaches = self.durations.to_vec();
        for (before, _, arc) in self.project.links().iter().map(|link| self.arc(link)) {
            reaches[before] = reaches[before].max(arc.offset);
        }
        reaches
    }

    /// The two tasks of `link`, and its arc back to the predecessor if the successor did not stretch.
    fn arc(&self, link: &Link) -> (usize, usize, Arc) {
        let [before, after] =
            [link.predecessor(), link.successor()].map(|task| self.numbers[task.index()] as usize);
        let from_finish = matches!(link.kind(), LinkKind::FinishToStart | LinkKind::FinishToFinish);
        let offset = self.project.start_offset(link);
        // Most projects have no common divisor, and a division is slow.
        let offset = if self.unit == 1 { offset } else { offset / self.unit };
        let from_finish = from_finish && self.stretches(before);
        (before, after, Arc { task: before as u32, offset, from_finish })
    }

    fn bounds_stretching_finish(&self, link: &Link) -> bool {
        bounds_finish(link) && self.stretches(self.numbers[link.successor().index()] as usize)
    }

    fn stretches(&self, task: usize) -> bool {
        self.stretch(task).is_some()
    }

    fn stretch(&self, task: usize) -> Option<Time> {
        self.stretches.get(task).copied().flatten()
    }
}

pub(super) fn bounds_finish(link: &Link) -> bool {
    link.kind().bounds_finish()
}
