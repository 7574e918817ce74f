//! A tabu search for short schedules of shops. It proves nothing.
//!
//! Each walk ends when it has long found nothing better, and its best schedule enters a pool. The
//! next walk starts part of the way from one member to another.

mod flow;
mod graph;
#[cfg(test)]
mod tests;
mod walk;

use fastrand::Rng;

use super::{Flow, Search, until_closed};
use crate::board::{Board, Turn};
use crate::choice::Engine;
use crate::heuristics::elite::{self, Elite};
use crate::model::Time;
use crate::outcome::Source;
use crate::problem::Problem;
use crate::scope::Scope;
use flow::JobOrder;
use walk::Walk;

/// The steps of the first epoch. Each later one has twice as many as the one before.
const FIRST_EPOCH: u64 = 10_000;

pub(crate) struct Tabu<'a> {
    problem: &'a Problem,
    rng: Rng,
    walk: Walk<'a>,
    /// The best schedule of this walk, as an order of all tasks, and its makespan.
    best: Vec<u32>,
    record: Option<Time>,
    /// The steps without a new record that end a walk.
    stall_steps: u64,
    steps_left: u64,
    /// Each member as its start times.
    elite: Elite<Time, Vec<Time>>,
    /// The board's makespan when this search last saw or set it.
    known: Time,
    /// In a flow shop, the search on whole jobs, and its steps until the next walk.
    jobs: Option<JobOrder>,
    insertions_left: u64,
    /// Its best makespan when a walk last started there.
    jobs_record: Time,
}

impl<'a> Tabu<'a> {
    pub(crate) const SCOPE: Scope = Scope::PLAIN;

    pub(crate) fn suits(problem: &Problem) -> bool {
        !problem.capacities.is_empty() && problem.is_shop()
    }

    pub(crate) fn new(problem: &'a Problem, seed: u64) -> Self {
        let jobs = JobOrder::new(problem);
        Self {
            problem,
            rng: Rng::with_seed(seed),
            walk: Walk::new(problem),
            best: (0..problem.len() as u32).collect(),
            record: None,
            stall_steps: 0,
            steps_left: 0,
            elite: Elite::new(),
            known: problem.horizon + 1,
            insertions_left: jobs.as_ref().map_or(0, |jobs| jobs.jobs() as u64),
            jobs,
            jobs_record: Time::MAX,
        }
    }

    fn next_walk(&mut self, board: &Board) {
        if let Some(record) = self.record {
            self.walk.load(&self.best);
            let (starts, mut sketch) = (self.walk.graph.starts(), Vec::new());
            elite::sketch(&starts, record, &mut sketch);
            if let Some(genes) = self.elite.enter(record, &sketch) {
                *genes = starts;
            }
        }
        if let Some(steps) = self.elite.finished_epoch() {
            let steps = (2 * steps).max(FIRST_EPOCH);
            // A longer epoch goes equally into more members, longer walks and more generations.
            let scale = (steps as f64 / 1e6).cbrt().min(4.0);
            self.elite.begin_epoch(steps, (10.0 * scale) as usize);
            self.stall_steps = (2_500.0 * scale) as u64 + self.problem.len() as u64;
        }
        let times = self.better_job_order().or_else(|| self.news(board));
        let times = times.unwrap_or_else(|| self.starting_point());
        self.insertions_left = self.stall_steps;
        self.best.sort_unstable_by_key(|&task| (times[task as usize], task));
        self.walk.load(&self.best);
        (self.record, self.steps_left) = (Some(self.walk.graph.makespan), self.stall_steps);
    }

    /// The board's schedule, if another search has improved it.
    fn news(&mut self, board: &Board) -> Option<Vec<Time>> {
        let upper = board.upper();
        (upper < std::mem::replace(&mut self.known, upper)).then(|| board.best())?
    }

    fn better_job_order(&mut self) -> Option<Vec<Time>> {
        let jobs = self.jobs.as_ref().filter(|jobs| jobs.record() < self.jobs_record)?;
        self.jobs_record = jobs.record();
        Some(jobs.ranks(true))
    }

    /// Times that never fall along a link, so that their order is a schedule.
    ///
    /// A weighted mean of two members' starts keeps every pair that both have in the same order,
    /// and swaps more of the others the nearer it lies to the second.
    fn starting_point(&mut self) -> Vec<Time> {
        let (problem, rng) = (self.problem, &mut self.rng);
        if let Some([first, second]) = self.elite.parents(rng) {
            let share = rng.i64(8..=32);
            let starts = first.genes.iter().zip(&second.genes);
            return starts.map(|(a, b)| a * (64 - share) + b * share).collect();
        }
        if let Some(jobs) = &self.jobs {
            return jobs.ranks(false);
        }
        let mut times = vec![0; problem.len()];
        for task in 0..problem.len() {
            let before = problem.predecessors[task].iter().map(|arc| times[arc.task as usize]);
            times[task] = before.max().unwrap_or(0) + rng.i64(0..1 << 20);
        }
        times
    }
}

impl Search for Tabu<'_> {
    fn advance(&mut self, board: &Board, turn: &mut Turn) -> Flow {
        while !turn.is_over() {
            let ticks = match self.record.filter(|_| self.steps_left > 0) {
                Some(record) => {
                    let ticks = self.walk.step(record, &mut self.rng);
                    self.steps_left = if ticks.is_some() { self.steps_left - 1 } else { 0 };
                    self.elite.grow_older(1);
                    ticks.unwrap_or(0)
                }
                None if self.insertions_left > 0
                    && let Some(jobs) = &mut self.jobs =>
                {
                    self.insertions_left -= 1;
                    turn.spend(jobs.step(&mut self.rng));
                    continue;
                }
                None => {
                    self.next_walk(board);
                    80 * self.problem.len() as u64
                }
            };
            let graph = &self.walk.graph;
            if Some(graph.makespan) < self.record {
                (self.record, self.steps_left) = (Some(graph.makespan), self.stall_steps);
                self.best.copy_from_slice(&graph.order);
            }
            if graph.makespan < board.upper()
                && board.offer(&graph.starts(), Source::Engine(Engine::Tabu))
            {
                self.known = graph.makespan;
            }
            turn.spend(ticks);
        }
        until_closed(board)
    }
}
