//! The parallel scheme: time moves forward, and the most urgent tasks that fit start at once.
//!
//! A task that does not fit waits in the queue of a resource that it lacks. When units come back,
//! only the head of that queue is tried, so the work for each task is bounded however wide the
//! project is.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use crate::heuristics::events::{Event, Events};
use crate::model::{Time, Units};
use crate::problem::Problem;

/// Failed tries to share among all the moments at which units come back.
const TRIES: usize = 1 << 20;

/// Urgency, then the lower task.
type Rank = (Time, Reverse<u32>);

#[derive(Default)]
struct Supply {
    free: Units,
    queue: BinaryHeap<Rank>,
    /// While the supply is awake, how many more of its queue may fail.
    tries_left: Option<usize>,
    neglected: bool,
}

struct Dispatch<'a> {
    problem: &'a Problem,
    urgency: &'a [Time],
    tries_a_wake: usize,
    now: Time,
    events: Events,
    supplies: Vec<Supply>,
    awake: Vec<usize>,
    /// Idle supplies with a queue: no task's end will wake them.
    neglected: VecDeque<usize>,
    /// Tasks to try now, each with the supply whose queue it headed.
    candidates: BinaryHeap<(Rank, Option<u32>)>,
    refused: Vec<(Rank, usize)>,
}

/// Start times that meet the capacities, the heads, and the arcs from lower to higher tasks.
pub(super) fn dispatch(problem: &Problem, urgency: &[Time]) -> Vec<Time> {
    let mut dispatch = Dispatch {
        problem,
        urgency,
        tries_a_wake: (TRIES / problem.demands.total().max(1)).clamp(2, 32),
        now: 0,
        events: Events::new(problem),
        supplies: problem
            .capacities
            .iter()
            .map(|&free| Supply { free, ..Supply::default() })
            .collect(),
        awake: Vec::new(),
        neglected: VecDeque::new(),
        candidates: BinaryHeap::new(),
        refused: Vec::new(),
    };
    // With no event left all supplies are idle, so a neglected one's first task starts.
    while dispatch.events.next_time().is_some() || !dispatch.neglected.is_empty() {
        dispatch.advance();
        dispatch.start_what_fits();
    }
    dispatch.events.starts
}

fn rank(urgency: &[Time], task: u32) -> Rank {
    (urgency[task as usize], Reverse(task))
}

impl Dispatch<'_> {
    fn advance(&mut self) {
        self.now = self.events.next_time().unwrap_or(self.now);
        while let Some(event) = self.events.take_at(self.now) {
            match event {
                Event::MayStart(task) => self.candidates.push((rank(self.urgency, task), None)),
                Event::Ends(task) => {
                    for held in &self.problem.demands[task as usize] {
                        self.supplies[held.resource as usize].free += held.units;
                        self.wake(held.resource as usize);
                    }
                }
            }
        }
        if let Some(resource) = self.neglected.pop_front() {
            self.supplies[resource].neglected = false;
            self.wake(resource);
        }
    }

    fn wake(&mut self, resource: usize) {
        if self.supplies[resource].tries_left.is_none() {
            self.supplies[resource].tries_left = Some(self.tries_a_wake);
            self.awake.push(resource);
            self.call_next(resource);
        }
    }

    fn call_next(&mut self, resource: usize) {
        let supply = &mut self.supplies[resource];
        if supply.free > 0 && supply.tries_left > Some(0) {
            self.candidates.extend(supply.queue.pop().map(|rank| (rank, Some(resource as u32))));
        }
    }

    fn start_what_fits(&mut self) {
        while let Some((rank @ (_, Reverse(task)), origin)) = self.candidates.pop() {
            let mut demands = self.problem.demands[task as usize].iter();
            let lacking =
                demands.find(|held| held.units > self.supplies[held.resource as usize].free);
            match lacking {
                Some(held) => self.refused.push((rank, held.resource as usize)),
                None => self.start(task),
            }
            if let Some(resource) = origin {
                if let Some(tries) = &mut self.supplies[resource as usize].tries_left {
                    *tries -= usize::from(lacking.is_some());
                }
                self.call_next(resource as usize);
            }
        }
        for (rank, resource) in self.refused.drain(..) {
            self.supplies[resource].queue.push(rank);
        }
        for resource in self.awake.drain(..) {
            let supply = &mut self.supplies[resource];
            supply.tries_left = None;
            let idle = supply.free == self.problem.capacities[resource];
            if idle && !supply.queue.is_empty() && !supply.neglected {
                supply.neglected = true;
                self.neglected.push_back(resource);
            }
        }
    }

    fn start(&mut self, task: u32) {
        for held in &self.problem.demands[task as usize] {
            self.supplies[held.resource as usize].free -= held.units;
        }
        self.events.start(self.problem, task, self.now, |next| {
            self.candidates.push((rank(self.urgency, next), None));
            true
        });
    }
}
