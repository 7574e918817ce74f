//! Schedules of wide projects, by filling the resources as fully as can be at each moment. It proves nothing.
//!
//! Where dozens of tasks are ready at once, a rule that takes the most urgent leaves a few units
//! idle at every step, and a search on lists can hardly mend so many small leaks. Here time moves
//! forward, and each start is a small knapsack: the set of ready tasks that fills the most. A
//! [`Preference`] tilts that choice, and each pass varies the best one so far.

mod knapsack;
mod pass;
#[cfg(test)]
mod tests;

use fastrand::Rng;

use super::{Flow, Search, Stop, until_closed};
use crate::board::{Board, Turn};
use crate::choice::Engine;
use crate::model::{Feature, Time};
use crate::outcome::Source;
use crate::problem::Problem;
use crate::scope::Scope;
use knapsack::MOST_RESOURCES;
use pass::{Pass, Preference};

/// On fewer tasks the population search finds as much at once.
const LEAST_TASKS: usize = 150;
/// The search ends once its passes have grown by this factor, and this many more, without a gain.
const PATIENCE: u32 = 4;
const SPARE_PASSES: u32 = 4;
/// The work of beginning a pass, for each task.
const TICKS_A_TASK: u64 = 30;

pub(crate) struct Filling<'a> {
    problem: &'a Problem,
    /// The problem with time reversed, if that has the same schedules.
    mirror: Option<Problem>,
    /// By direction: the least makespan so far, and what gave it.
    best: [(Time, Preference); 2],
    rng: Rng,
    pass: Option<Pass>,
    passes: u32,
    passes_at_last_gain: u32,
}

impl<'a> Filling<'a> {
    pub(crate) const SCOPE: Scope = Scope::exact_for(&[Feature::Releases, Feature::Lags]);

    pub(crate) fn suits(problem: &Problem) -> bool {
        problem.len() >= LEAST_TASKS && (1..=MOST_RESOURCES).contains(&problem.capacities.len())
    }

    pub(crate) fn new(problem: &'a Problem, seed: u64) -> Self {
        let mirror = problem.is_plain().then(|| problem.reversed(0));
        let (best, rng) = ([(Time::MAX, Preference::FIRST); 2], Rng::with_seed(seed));
        Self { problem, mirror, best, rng, pass: None, passes: 0, passes_at_last_gain: 0 }
    }
}

impl Search for Filling<'_> {
    fn advance(&mut self, board: &Board, turn: &mut Turn) -> Flow {
        while !turn.is_over() {
            let mirror = self.mirror.as_ref().filter(|_| self.passes % 2 == 1);
            let (problem, best) =
                (mirror.unwrap_or(self.problem), &mut self.best[usize::from(mirror.is_some())]);
            let pass = self.pass.get_or_insert_with(|| {
                turn.spend(TICKS_A_TASK * problem.len() as u64);
                let is_first = best.0 == Time::MAX;
                Pass::new(problem, if is_first { best.1 } else { best.1.varied(&mut self.rng) })
            });
            if let Some(ticks) = pass.step(problem) {
                turn.spend(ticks);
                continue;
            }
            let (choice, mut starts) =
                (problem.modes.shortest(), std::mem::take(&mut pass.events.starts));
            let makespan = problem.makespan(&starts, choice);
            if makespan <= best.0 {
                *best = (makespan, pass.preference);
            }
            if mirror.is_some() {
                starts = problem.finishes(&starts, choice).map(|end| makespan - end).collect();
                starts.reverse();
            }
            (self.pass, self.passes) = (None, self.passes + 1);
            if board.offer(&starts, choice, Source::Engine(Engine::Population)) {
                self.passes_at_last_gain = self.passes;
            } else if self.passes > PATIENCE * self.passes_at_last_gain + SPARE_PASSES {
                return Flow::Break(Stop::Done);
            }
        }
        until_closed(board)
    }
}
