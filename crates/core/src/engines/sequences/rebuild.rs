//! The move for any shop: lift a few jobs that are in work at about the same time off their machines,
//! and [insert](super::insert) them again one by one.
//!
//! Exchanging two tasks on a machine rarely pays in a tight schedule, since it puts off all that
//! follows. A job that is inserted whole finds the gaps that suit it, anywhere in the schedule.

use std::ops::Range;

use fastrand::Rng;

use super::Walk;
use super::cooling::{Cooling, Heat, allowance};
use super::graph::{Graph, State};
use super::insert::Inserter;
use super::shop::Plan;
use crate::problem::{Problem, Rows};

/// A longer chain of tasks counts as several jobs.
const LONGEST_JOB: usize = 32;
const HEAT: Heat = Heat { rises: 0.24, fall: 3.3 };
/// If one finish alone counts, many moves leave the cost as it is, and fewer have to raise it.
const HEAT_FOR_ONE_ORDER: Heat = Heat { rises: 0.1, ..HEAT };
/// The most jobs that a move lifts.
const MOST_LIFTED: usize = 4;
/// They are drawn from a stretch of the order, which reaches at least this many tasks for each
/// machine both ways, and up to that divided by the second number.
const REACH_A_MACHINE: f32 = 2.0;
const WIDEST_DIVISOR: f32 = 0.02;
/// The share of the moves that lift only the start, the end or a few tasks of each job.
const PARTIAL: f32 = 0.12;
/// Each move draws its chance of [skipping](Inserter::skipping) a place from these.
const SKIPPING: [f32; 4] = [0.0, 0.0, 0.0, 0.012];

pub(super) struct Rebuilder<'a> {
    graph: Graph<'a>,
    inserter: Inserter,
    /// The plan that moves start from.
    current: State,
    /// A *job* is a chain of tasks with no other link between its ends.
    jobs: Rows<u32>,
    /// By task, its job and its place there.
    places: Vec<(usize, usize)>,
    /// The parts of jobs that are lifted.
    lifted: Vec<(usize, Range<usize>)>,
}

impl<'a> Rebuilder<'a> {
    pub(super) fn new(problem: &'a Problem, rng: &mut Rng) -> Self {
        let (mut places, mut count) = (Vec::<(usize, usize)>::new(), 0);
        for task in 0..problem.len() {
            let before = match problem.predecessors[task] {
                [arc] if problem.successors[arc.task as usize].len() == 1 => {
                    Some(places[arc.task as usize])
                }
                _ => None,
            };
            let next = before.map(|(job, at)| (job, at + 1)).filter(|it| it.1 < LONGEST_JOB);
            places.push(next.unwrap_or((count, 0)));
            count += usize::from(next.is_none());
        }
        let jobs = Rows::group(count, places.iter().zip(0..).map(|(place, task)| (place.0, task)));
        let mut lifted = Vec::from_iter(jobs.iter().map(|tasks| 0..tasks.len()).enumerate());
        rng.shuffle(&mut lifted);
        Self {
            graph: Graph::new(problem),
            inserter: Inserter::default(),
            current: State::default(),
            jobs,
            places,
            lifted,
        }
    }

    /// Lifts a few jobs or parts of them.
    fn lift(&mut self, rng: &mut Rng) {
        let (graph, order) = (&mut self.graph, &self.current.order);
        graph.state.copy_from(&self.current);
        let reach = (REACH_A_MACHINE * graph.shop.first_rows.len() as f32
            / (WIDEST_DIVISOR + rng.f32())) as usize;
        let middle = rng.usize(..order.len());
        let near = middle.saturating_sub(reach)..order.len().min(middle + reach + 1);
        let is_partial = rng.f32() < PARTIAL;
        let kind = rng.u8(..3);
        for _ in 0..rng.usize(2..=MOST_LIFTED) {
            let (job, at) = self.places[order[rng.usize(near.clone())].task as usize];
            if self.lifted.iter().any(|it| it.0 == job) {
                continue;
            }
            let tasks = &self.jobs[job];
            let part = match kind {
                _ if !is_partial => 0..tasks.len(),
                0 => 0..at + 1,
                1 => at..tasks.len(),
                _ => at.saturating_sub(rng.usize(..3))..tasks.len().min(at + rng.usize(1..4)),
            };
            for &task in &tasks[part.clone()] {
                graph.state.operations[task as usize] = graph.shop.lifted(task);
            }
            self.lifted.push((job, part));
        }
        graph.time();
    }
}

impl Walk for Rebuilder<'_> {
    fn cooling(&self) -> Cooling {
        Cooling::new(
            if self.graph.has_one_order() { HEAT_FOR_ONE_ORDER } else { HEAT },
            self.jobs.len(),
        )
    }

    fn load(&mut self, plan: &Plan) {
        self.lifted.clear();
        self.graph.load(plan);
        self.current.copy_from(&self.graph.state);
    }

    fn build(&mut self, rng: &mut Rng) -> Option<u64> {
        let (job, part) = self.lifted.pop()?;
        self.inserter.insert(&mut self.graph, &self.jobs[job][part], f32::INFINITY, rng);
        self.current.copy_from(&self.graph.state);
        Some(std::mem::take(&mut self.inserter.ticks))
    }

    fn step(&mut self, temperature: f32, rng: &mut Rng) -> (u64, u32) {
        self.graph.prices.adapt(&self.current.lateness, &self.current.outlay);
        let cost = self.graph.cost(&self.current);
        let limit = cost + allowance(temperature, rng);
        self.lift(rng);
        self.inserter.skipping = SKIPPING[rng.usize(..SKIPPING.len())];
        let insert =
            |(job, part)| self.inserter.insert(&mut self.graph, &self.jobs[job][part], limit, rng);
        if self.lifted.drain(..).all(insert) {
            self.current.copy_from(&self.graph.state);
        }
        let has_risen = self.graph.cost(&self.current) > cost;
        (std::mem::take(&mut self.inserter.ticks), has_risen.into())
    }

    fn cost(&self) -> Option<f32> {
        let penalties = self.graph.prices.penalties(&self.current.lateness, &self.current.outlay);
        (penalties == 0.0).then(|| self.graph.cost(&self.current))
    }

    fn plan(&self) -> Plan {
        self.current.plan()
    }
}
