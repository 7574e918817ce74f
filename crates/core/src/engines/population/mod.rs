//! A population search for short schedules. It proves nothing.
//!
//! A genetic search on lists of tasks works on the whole project. On a long project it shares its
//! time with a sweep of the same search over windows of the best schedule.

mod breed;
mod evolve;
mod justify;
mod sort;
mod sweep;
#[cfg(test)]
mod tests;
mod window;

use fastrand::Rng;

use super::{Flow, Search};
use crate::board::{Board, Turn};
use crate::model::Time;
use crate::outcome::Source;
use crate::problem::Problem;
use crate::solver::Engine;
use evolve::Evolution;
use sweep::Sweep;

/// The children of the first epoch. Each later one has twice as many as the one before.
const FIRST_EPOCH: u64 = 100;
/// Renewing the pool takes time in the square of this.
const LARGEST_POOL: usize = 1_000;

pub(crate) struct Population<'a> {
    problem: &'a Problem,
    /// The most members that the memory allows.
    room: usize,
    rng: Rng,
    evolution: Option<Evolution>,
    /// The board's makespan when the evolution last saw or set it.
    known: Time,
    /// Decided at the first schedule.
    sweep: Option<Option<Sweep>>,
    /// For the evolution and the sweep.
    accounts: [Account; 2],
    starts: Vec<Time>,
}

/// The ticks that one way of searching has had. The one charged less goes next.
#[derive(Clone, Copy, Default)]
struct Account {
    spent: u64,
    spent_at_last_gain: u64,
    charged: u64,
}

impl Account {
    /// Time costs more once the latter half of it has gained nothing.
    fn charge(&mut self, ticks: u64, price: u64, gained: bool) {
        self.spent += ticks;
        if gained {
            self.spent_at_last_gain = self.spent;
        }
        self.charged +=
            ticks * price * if self.spent > 2 * self.spent_at_last_gain { 8 } else { 1 };
    }
}

impl<'a> Population<'a> {
    pub(crate) fn suits(problem: &Problem) -> bool {
        problem.len() > 0
    }

    /// A search whose pool takes at most about `memory` bytes. It does no work before its turn.
    pub(crate) fn new(problem: &'a Problem, seed: u64, memory: u64) -> Self {
        let room = memory / (9 * problem.len() as u64 + 150);
        Self {
            problem,
            room: room.min(LARGEST_POOL as u64) as usize,
            rng: Rng::with_seed(seed),
            evolution: None,
            known: problem.horizon + 1,
            sweep: None,
            accounts: Default::default(),
            starts: Vec::new(),
        }
    }
}

impl Search for Population<'_> {
    fn advance(&mut self, board: &Board, turn: &mut Turn) -> Flow {
        let (problem, rng) = (self.problem, &mut self.rng);
        while !turn.spend(10) {
            let (before, upper) = (turn.spent(), board.upper());
            if self.sweep.is_none() && upper <= problem.horizon {
                self.sweep = Some(Sweep::new(problem, upper));
                self.accounts = Default::default();
                continue;
            }
            let sweeps = self.accounts[1].charged <= self.accounts[0].charged;
            let (found, work, way) = match &mut self.sweep {
                Some(Some(sweep)) if sweeps => {
                    (sweep.step(problem, rng, board, turn), &sweep.work, 1)
                }
                _ => {
                    let evolution = self.evolution.get_or_insert_with(|| Evolution::new(problem));
                    if let Some(births) = evolution.elite.finished_epoch() {
                        evolution.begin_epoch((2 * births).max(FIRST_EPOCH), self.room);
                    }
                    if upper < self.known
                        && evolution.is_between_children()
                        && let Some(best) = board.best()
                    {
                        self.known = upper;
                        evolution.adopt(problem, &best, turn);
                    }
                    (evolution.step(problem, rng, board, turn), &evolution.work, 0)
                }
            };
            if work.overrun {
                return Flow::Done;
            }
            let gain = found.filter(|&makespan| makespan < upper);
            if let Some(makespan) = gain {
                work.starts(problem, &mut self.starts);
                board.offer(&self.starts, Source::Engine(Engine::Population));
                if way == 0 {
                    self.known = makespan;
                }
            }
            let price = if way == 0 { 4 } else { 1 };
            self.accounts[way].charge(turn.spent() - before, price, gain.is_some());
        }
        if board.is_closed() { Flow::Done } else { Flow::Continue }
    }
}
