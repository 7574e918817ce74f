//! A tabu search for short schedules of shops, restarted between the best that it has found.

mod graph;
#[cfg(test)]
mod tests;
mod walk;

use fastrand::Rng;

use super::{Flow, Search};
use crate::board::{Board, Turn};
use crate::elite::{self, Elite};
use crate::model::Time;
use crate::outcome::Source;
use crate::problem::Problem;
use crate::solver::Engine;
use graph::BEFORE;
use walk::Walk;

pub(crate) struct Tabu<'a> {
    problem: &'a Problem,
    rng: Rng,
    walk: Walk<'a>,
    /// The best schedule of this walk, as an order of all tasks.
    best: Vec<u32>,
    record: Time,
    patience: u64,
    steps_left: u64,
    elite: Elite<Time, Vec<Time>>,
    spent: u64,
    budget: u64,
    known: Time,
}

impl<'a> Tabu<'a> {
    pub(crate) fn suits(problem: &Problem) -> bool {
        !problem.capacities.is_empty() && problem.is_shop()
    }

    pub(crate) fn new(problem: &'a Problem, seed: u64) -> Self {
        let mut search = Self {
            problem,
            rng: Rng::with_seed(seed),
            walk: Walk::new(problem),
            best: (0..problem.len() as u32).collect(),
            record: Time::MAX,
            patience: 0,
            steps_left: 0,
            elite: Elite::new(0),
            spent: 0,
            budget: 0,
            known: problem.horizon + 1,
        };
        search.restart(20000);
        search
    }

    fn restart(&mut self, budget: u64) {
        (self.spent, self.budget) = (0, budget);
        let scale = (budget as f64 / 1e6).cbrt();
        self.elite = Elite::new((8.0 * scale).clamp(2.0, 30.0) as usize);
        self.patience = (3000.0 * scale) as u64 + self.problem.len() as u64;
    }

    fn begin_at(&mut self, times: &[Time]) {
        self.best.sort_unstable_by_key(|&task| (times[task as usize], task));
        self.walk.load(&self.best);
        (self.record, self.steps_left) = (self.walk.graph.makespan, self.patience);
    }

    fn end_walk(&mut self) {
        self.walk.load(&self.best);
        let mut sketch = Vec::new();
        elite::sketch(&self.walk.graph.sides[BEFORE].lengths, self.record, &mut sketch);
        let radius = 0.3 * (1.0 - self.spent as f64 / self.budget as f64).max(0.0);
        if let Some(starts) = self.elite.enter(self.record, &sketch, radius) {
            *starts = self.walk.graph.starts();
        }
    }

    fn next_start(&mut self) -> Vec<Time> {
        let (problem, rng) = (self.problem, &mut self.rng);
        if self.elite.is_founded() {
            let mother = self.elite.pick(rng);
            let mut father = self.elite.pick(rng);
            while self.elite.len() > 1 && std::ptr::eq(mother, father) {
                father = self.elite.pick(rng);
            }
            let share = rng.i64(20..=32);
            if self.elite.len() > 1 {
                return mother
                    .genes
                    .iter()
                    .zip(&father.genes)
                    .map(|(a, b)| a * (64 - share) + b * share)
                    .collect();
            }
        }
        let mut times = vec![0; problem.len()];
        for task in 0..problem.len() {
            let before = problem.predecessors[task].iter().map(|arc| times[arc.task as usize]);
            times[task] = before.max().unwrap_or(0) + rng.i64(..).rem_euclid(1 << 20);
        }
        times
    }
}

impl Search for Tabu<'_> {
    fn advance(&mut self, board: &Board, turn: &mut Turn) -> Flow {
        while !turn.is_over() {
            if self.steps_left == 0 {
                if self.record < Time::MAX {
                    self.end_walk();
                }
                if self.spent >= self.budget {
                    self.restart((self.budget as f64 * 3.0) as u64);
                }
                let news = if board.upper() < self.known { board.best() } else { None };
                self.known = board.upper();
                let times = news.unwrap_or_else(|| self.next_start());
                self.begin_at(&times);
                turn.spend(50 * self.problem.len() as u64);
            } else if let Some(ticks) = self.walk.step(self.record, &mut self.rng) {
                (self.steps_left, self.spent) = (self.steps_left - 1, self.spent + 1);
                turn.spend(ticks);
            } else {
                (self.steps_left, self.spent) = (0, self.spent + 1);
            }
            let graph = &self.walk.graph;
            if graph.makespan < self.record {
                (self.record, self.steps_left) = (graph.makespan, self.patience);
                self.best.copy_from_slice(&graph.order);
            }
            if graph.makespan < board.upper()
                && board.offer(&graph.starts(), Source::Engine(Engine::Tabu))
            {
                self.known = graph.makespan;
            }
        }
        if board.is_closed() { Flow::Done } else { Flow::Continue }
    }
}
