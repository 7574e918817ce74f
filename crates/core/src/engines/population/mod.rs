//! A population search for short schedules.

mod breed;
mod justify;
#[cfg(test)]
mod tests;

use fastrand::Rng;

use super::{Flow, Search};
use crate::board::{Board, Turn};
use crate::elite::{self, Elite};
use crate::generator::{Cost, Direction};
use crate::model::Time;
use crate::problem::Problem;
use breed::Breeder;
use justify::Justifier;

pub(crate) struct Population<'a> {
    problem: &'a Problem,
    memory: u64,
    rng: Rng,
    justifier: Justifier<'a>,
    breeder: Breeder<'a>,
    elite: Elite<Cost, [Vec<u32>; 2]>,
    born: u64,
    births: u64,
    known: Time,
    times: Vec<Time>,
    sketch: Vec<u8>,
}

impl<'a> Population<'a> {
    pub(crate) fn suits(problem: &Problem) -> bool {
        problem.len() > 1
    }

    pub(crate) fn new(problem: &'a Problem, seed: u64, memory: u64) -> Self {
        let mut search = Self {
            problem,
            memory,
            rng: Rng::with_seed(seed),
            justifier: Justifier::new(problem),
            breeder: Breeder::new(problem),
            elite: Elite::new(0),
            born: 0,
            births: 0,
            known: problem.horizon + 1,
            times: Vec::new(),
            sketch: Vec::new(),
        };
        search.restart(100);
        search
    }

    fn restart(&mut self, births: u64) {
        let room = self.memory / (9 * self.problem.len() as u64 + 128);
        let size = ((births as f64).sqrt() * 0.3) as u64;
        self.elite = Elite::new(size.min(room).max(4) as usize);
        (self.born, self.births) = (0, births);
    }

    fn breed(&mut self, board: &Board, turn: &mut Turn) -> Option<()> {
        let (rng, work) = (&mut self.rng, &mut self.justifier);
        let forward =
            if self.problem.plain { rng.bool() } else { !self.elite.is_founded() || rng.bool() };
        work.direction = if forward { Direction::Forward } else { Direction::Backward };
        if self.elite.is_founded() {
            let (mut mother, father) = (self.elite.pick(rng), self.elite.pick(rng));
            if 0.0 > 0.0 {
                let rival = self.elite.pick(rng);
                if rival.cost < mother.cost {
                    mother = rival;
                }
            }
            let side = work.direction as usize;
            work.mirror = mother.cost.makespan;
            self.breeder.cross(&mother.genes[side], &father.genes[side], &mut work.list, rng);
            for _ in 0..rng.usize(..=4) {
                self.breeder.shift(work.direction, &mut work.list, rng);
            }
            turn.spend(3 * self.problem.len() as u64 + 100);
        } else {
            self.breeder.sample(work.direction, &mut work.list, rng);
            turn.spend(30 * self.problem.len() as u64);
        }
        let mut cost = work.pass(board, turn)?;
        if self
            .elite
            .worst()
            .is_some_and(|worst| cost.makespan as f64 > worst.makespan as f64 * 9.0)
        {
            return None;
        }
        let mut passes = 1;
        loop {
            let next = work.pass(board, turn)?;
            passes += 1;
            let gained = next < cost;
            cost = next;
            if (self.problem.plain || work.direction == Direction::Backward)
                && (!gained || passes >= 2)
            {
                break;
            }
        }
        self.enter(cost, turn);
        Some(())
    }

    fn enter(&mut self, cost: Cost, turn: &mut Turn) {
        if !self.elite.may_take(cost) {
            return;
        }
        self.justifier.forward_ends(&mut self.times);
        elite::sketch(&self.times, cost.makespan, &mut self.sketch);
        let radius = 0.5 * (1.0 - self.born as f64 / self.births as f64).powf(1.0);
        turn.spend(((self.elite.len() + 30) * (self.problem.len() + 64) / 32) as u64);
        if let Some(lists) = self.elite.enter(cost, &self.sketch, radius) {
            self.justifier.lists(lists, &mut self.times);
        }
    }
}

impl Search for Population<'_> {
    fn advance(&mut self, board: &Board, turn: &mut Turn) -> Flow {
        while !turn.spend(20) {
            if board.upper() < self.known
                && let Some(starts) = board.best()
            {
                let cost = self.justifier.adopt(&starts, turn);
                self.enter(cost, turn);
                self.known = cost.makespan;
            }
            self.breed(board, turn);
            self.known = board.upper();
            self.born += 1;
            if self.born == self.births {
                self.restart((self.births as f64 * 3.0) as u64);
            }
        }
        if board.is_closed() { Flow::Done } else { Flow::Continue }
    }
}
