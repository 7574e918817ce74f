//! Simulated annealing for any objective, caps and setups. It proves nothing.
//!
//! A [move](moves) lifts a window of the schedule and places it again in another order. The search
//! runs in [cycles](cooling), each of which heats a schedule and cools it down.

mod cooling;
mod editor;
mod ledger;
mod meter;
mod moves;
mod roulette;
#[cfg(test)]
mod tests;
mod timeline;
mod walk;

use fastrand::Rng;

use super::{Flow, Search, until_closed};
use crate::board::{Board, Turn};
use crate::heuristics::{draft, generator};
use crate::problem::Problem;
use crate::scope::Scope;
use walk::Walk;

pub(crate) struct Annealing<'a> {
    problem: &'a Problem,
    seed: u64,
    /// Made in the first turn.
    walk: Option<Walk<'a>>,
}

impl<'a> Annealing<'a> {
    pub(crate) const SCOPE: Scope = draft::SCOPE;

    /// The population search is better at what its generator takes.
    pub(crate) fn suits(problem: &Problem) -> bool {
        problem.len() > 0 && !generator::SCOPE.takes(problem.features)
    }

    pub(crate) fn new(problem: &'a Problem, seed: u64) -> Self {
        Self { problem, seed, walk: None }
    }
}

impl Search for Annealing<'_> {
    fn advance(&mut self, board: &Board, turn: &mut Turn) -> Flow {
        let start = || Walk::new(self.problem, Rng::with_seed(self.seed));
        let walk = self.walk.get_or_insert_with(start);
        while !turn.is_over() {
            if walk.is_cycle_over() {
                walk.begin_cycle(board, turn);
            } else {
                turn.spend(walk.step(board));
            }
        }
        turn.spend(walk.offer(board));
        until_closed(board)
    }
}
