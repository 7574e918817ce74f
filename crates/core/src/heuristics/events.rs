//! The clock of the parallel scheme: time moves from event to event, and a task that starts lets its
//! successors follow. It keeps the heads, and the arcs from lower to higher tasks.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::Time;
use crate::problem::Problem;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Event {
    /// Only of a task that holds a resource.
    Ends(u32),
    MayStart(u32),
}

pub(crate) struct Events {
    /// Until a task starts: the earliest start that its started predecessors allow.
    pub(crate) starts: Vec<Time>,
    links_left: Vec<usize>,
    queue: BinaryHeap<Reverse<(Time, Event)>>,
}

impl Events {
    pub(crate) fn new(problem: &Problem) -> Self {
        let forward = |task: usize| {
            problem.predecessors[task].iter().filter(|arc| (arc.task as usize) < task).count()
        };
        let links_left = Vec::from_iter((0..problem.len()).map(forward));
        let firsts = (0..problem.len()).filter(|&task| links_left[task] == 0);
        let queue = firsts.map(|task| Reverse((problem.heads[task], Event::MayStart(task as u32))));
        Self { starts: problem.heads.clone(), queue: queue.collect(), links_left }
    }

    pub(crate) fn next_time(&self) -> Option<Time> {
        self.queue.peek().map(|next| next.0.0)
    }

    /// Takes the next event, if it happens `now`.
    pub(crate) fn take_at(&mut self, now: Time) -> Option<Event> {
        self.next_time().filter(|&time| time == now)?;
        self.queue.pop().map(|next| next.0.1)
    }

    /// Starts `task`. A successor that may start now as well gets no event if the caller `takes` it.
    pub(crate) fn start(
        &mut self,
        problem: &Problem,
        task: u32,
        now: Time,
        mut takes: impl FnMut(u32) -> bool,
    ) {
        let at = task as usize;
        self.starts[at] = now;
        if !problem.demands[at].is_empty() {
            self.queue.push(Reverse((now + problem.durations[at], Event::Ends(task))));
        }
        for arc in problem.successors[at].iter().filter(|arc| arc.task > task) {
            let next = arc.task as usize;
            self.starts[next] = self.starts[next].max(now + arc.offset);
            self.links_left[next] -= 1;
            if self.links_left[next] == 0 && !(self.starts[next] <= now && takes(arc.task)) {
                self.queue.push(Reverse((self.starts[next], Event::MayStart(arc.task))));
            }
        }
    }
}
