//! The rules of a schedule as a network of distances, and the latest times that it allows.
//!
//! Each arc bounds an end of one node by an end of another, and the bound never falls as that other
//! node moves later. So one set of latest times keeps all arcs at once. The schedule itself keeps
//! them too, so no latest time lies before the present one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::pauses::Pauses;
use super::users::Users;
use crate::model::{LinkKind, Project, Schedule, TaskId, Time};

/// A task, or after all tasks, the start or the finish of a group.
pub(super) struct Node<'a> {
    pub(super) present: Range<Time>,
    task: Option<TaskId>,
    work: Time,
    breaks: Pauses<'a>,
    /// The times in which a resource that it holds has no capacity at all. It may not overlap them.
    absences: Pauses<'a>,
}

#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) kind: LinkKind,
    pub(super) lag: Time,
    /// The resource whose setup the lag is, since that pauses when the resource does.
    pub(super) setup_of: Option<usize>,
}

impl Arc {
    pub(super) fn new(from: usize, to: usize, kind: LinkKind, lag: Time) -> Self {
        Self { from, to, kind, lag, setup_of: None }
    }

    pub(super) fn precedence(from: usize, to: usize) -> Self {
        Self::new(from, to, LinkKind::FinishToStart, 0)
    }
}

pub(super) struct Network<'a> {
    project: &'a Project,
    schedule: &'a Schedule,
    users: &'a [Users<'a>],
    pub(super) nodes: Vec<Node<'a>>,
    pub(super) outgoing: Vec<Vec<Arc>>,
    incoming: Vec<Vec<Arc>>,
}

impl<'a> Network<'a> {
    /// The tasks and their links. `absences` has those of each resource.
    pub(super) fn new(
        project: &'a Project,
        schedule: &'a Schedule,
        users: &'a [Users<'a>],
        absences: &'a [Vec<Range<Time>>],
    ) -> Self {
        let node = |task| Node {
            present: schedule.start(task)..schedule.finish(task),
            task: Some(task),
            work: project.task(task).modes()[schedule.mode(task)].duration(),
            breaks: Pauses::of(project, schedule, task),
            absences: Pauses::default(),
        };
        let mut nodes = Vec::from_iter(project.task_ids().map(node));
        for (users, absences) in users.iter().zip(absences).filter(|it| !it.1.is_empty()) {
            users.tasks.iter().for_each(|user| nodes[user.0.index()].absences.0.push(absences));
        }
        let [outgoing, incoming] = [(); 2].map(|()| vec![Vec::new(); nodes.len()]);
        let mut network = Self { project, schedule, users, nodes, outgoing, incoming };
        for link in project.links() {
            let (from, to) = (link.predecessor().index(), link.successor().index());
            network.add(Arc::new(from, to, link.kind(), link.lag()));
        }
        network
    }

    pub(super) fn add(&mut self, arc: Arc) {
        self.outgoing[arc.from].push(arc);
        self.incoming[arc.to].push(arc);
    }

    /// Adds a node that takes no time, and now lies at `time`.
    pub(super) fn add_moment(&mut self, time: Time) -> usize {
        let (breaks, absences) = Default::default();
        self.nodes.push(Node { present: time..time, task: None, work: 0, breaks, absences });
        self.outgoing.push(Vec::new());
        self.incoming.push(Vec::new());
        self.nodes.len() - 1
    }

    /// About how many steps it takes to work out the latest times once.
    pub(super) fn size(&self) -> usize {
        let nodes = self.nodes.iter().zip(&self.outgoing);
        nodes.map(|(node, arcs)| (1 + node.breaks.count_in(&node.present)) * (1 + arcs.len())).sum()
    }

    /// The latest times that the finish, the dates and the network's own arcs allow.
    pub(super) fn latest(&self) -> Vec<Range<Time>> {
        let makespan = self.schedule.makespan();
        let mut latest = vec![Time::MAX..Time::MAX; self.nodes.len()];
        let mut last_first = Vec::from_iter(0..self.nodes.len());
        for (at, node) in self.nodes.iter().enumerate() {
            let task = node.task.map(|task| self.project.task(task));
            match task.and_then(|task| task.fixed_start()) {
                Some(_) => latest[at] = node.present.clone(),
                None => {
                    let deadline = task.and_then(|task| task.deadline()).unwrap_or(makespan);
                    self.limit(&mut latest, at, true, deadline.min(makespan));
                }
            }
        }
        // Most arcs lead forward in time, so this order leaves little to settle.
        last_first.sort_by_key(|&at| Reverse((self.nodes[at].present.start, at)));
        last_first.into_iter().for_each(|at| self.follow_arcs_from(&mut latest, at));
        self.settle(&mut latest, Vec::new());
        latest
    }

    pub(super) fn follow_arcs_from(&self, latest: &mut [Range<Time>], node: usize) {
        self.outgoing[node].iter().for_each(|arc| _ = self.follow(latest, arc));
    }

    /// Lowers `latest` until it keeps all arcs, and the `further` ones too.
    ///
    /// Slack only grows along an arc, unless breaks take some. So this is Dijkstra's algorithm, in
    /// which a node comes up again if it must.
    pub(super) fn settle(&self, latest: &mut [Range<Time>], mut further: Vec<Arc>) {
        further.sort_unstable_by_key(|arc| arc.to);
        let entry = |latest: &[Range<Time>], at: usize| {
            Reverse((latest[at].start - self.nodes[at].present.start, at))
        };
        let mut open = BinaryHeap::from_iter((0..self.nodes.len()).map(|at| entry(latest, at)));
        while let Some(popped @ Reverse((_, at))) = open.pop() {
            if popped != entry(latest, at) {
                continue;
            }
            let further = further[further.partition_point(|arc| arc.to < at)..].iter();
            for arc in self.incoming[at].iter().chain(further.take_while(|arc| arc.to == at)) {
                if self.follow(latest, arc) {
                    open.push(entry(latest, arc.from));
                }
            }
        }
    }

    /// Makes the tail of `arc` early enough for its head. Returns whether it moved.
    fn follow(&self, latest: &mut [Range<Time>], arc: &Arc) -> bool {
        let head = end_of(&latest[arc.to], arc.kind.bounds_finish());
        let bound = match arc.setup_of {
            Some(resource) => self.users[resource].free_by(head, arc.lag),
            None => head - arc.lag,
        };
        self.limit(latest, arc.from, arc.kind.leaves_finish(), bound)
    }

    /// Makes a node start or finish by `bound`. Returns whether it moved.
    pub(super) fn limit(
        &self,
        latest: &mut [Range<Time>],
        at: usize,
        at_finish: bool,
        bound: Time,
    ) -> bool {
        if end_of(&latest[at], at_finish) <= bound {
            return false;
        }
        let Node { task, work, ref breaks, ref absences, .. } = self.nodes[at];
        let from = |start| match task {
            Some(task) => start..self.project.finish_in_mode(task, self.schedule.mode(task), start),
            None => start..start,
        };
        let start =
            if at_finish { breaks.latest_start(bound, work) } else { breaks.working_tick(bound) };
        latest[at] = from(start);
        while let Some(absence) = absences.met_in(&latest[at]) {
            latest[at] = from(breaks.latest_start(absence, work));
        }
        true
    }
}

pub(super) fn end_of(span: &Range<Time>, at_finish: bool) -> Time {
    if at_finish { span.end } else { span.start }
}
