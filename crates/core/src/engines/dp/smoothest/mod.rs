//! The paper's box with a cost on each step, for the most even load.
//!
//! Squares can favour any start, so no label is better for being earlier. A layer therefore holds the
//! *points* of the box that can be reached at one moment, each with its least cost so far. A step
//! moves some chains on by one unit of time, and costs the square of their load.
//!
//! A point is dropped if a chain is too late to end in time, or if its cost and the best
//! [tangent](Problem::tangents) on the work that is left reach the best schedule's. A task that
//! holds nothing starts as soon as it can, which harms no other.
//!
//! Where most tasks hold no priced resource, a first pass leaves the other resources out. That only
//! admits more schedules, so its result is a bound, and those tasks no longer branch.

mod axes;
mod sweep;
#[cfg(test)]
mod tests;

use axes::{Axes, Rules};
use sweep::Sweep;

use crate::board::{Board, Turn};
use crate::choice::Engine;
use crate::engines::{Flow, Search, Stop, Usage, until_closed};
use crate::model::Feature;
use crate::outcome::{Limit, Source};
use crate::problem::{CostFunction, Problem};
use crate::scope::Scope;

const SOURCE: Source = Source::Engine(Engine::Dp);

pub(crate) struct SquaresDp<'a> {
    problem: &'a Problem,
    rules: Rules,
    memory: u64,
    sweep: Sweep<'a>,
}

impl<'a> SquaresDp<'a> {
    pub(crate) const SCOPE: Scope = Scope::exact_for(&[
        Feature::Releases,
        Feature::FixedStarts,
        Feature::Deadlines,
        Feature::Objective,
        Feature::LoadCosts,
    ])
    .only_with(&[Feature::LoadCosts]);

    /// Whether nothing but squares has a price.
    pub(crate) fn suits(problem: &Problem) -> bool {
        let level = &problem.costs.minimised;
        *level == CostFunction { squares: level.squares.clone(), ..CostFunction::default() }
    }

    pub(crate) fn new(problem: &'a Problem, board: &Board, memory: u64) -> Result<Self, Stop> {
        let is_priced =
            |resource| problem.costs.minimised.squares.iter().any(|it| it.0 == resource);
        let branching = problem.demands.iter().filter(|held| !held.is_empty());
        let priced =
            branching.clone().filter(|held| held.iter().any(|it| is_priced(it.resource as usize)));
        let relaxed_pass = 2 * priced.count() < branching.count();
        let rules = Rules { tangents: true, eager_starts: true, relaxed_pass };
        Self::with_rules(problem, board, memory, rules)
    }

    fn with_rules(
        problem: &'a Problem,
        board: &Board,
        memory: u64,
        rules: Rules,
    ) -> Result<Self, Stop> {
        let axes = Axes::new(problem, rules, board).ok_or(Stop::GaveUp(Limit::Size))?;
        Ok(Self { problem, rules, memory, sweep: Sweep::new(axes) })
    }
}

impl Search for SquaresDp<'_> {
    fn usage(&self) -> Usage {
        self.sweep.usage()
    }

    fn advance(&mut self, board: &Board, turn: &mut Turn) -> Flow {
        while !turn.is_over() && !board.is_closed() {
            if self.sweep.usage().bytes > self.memory {
                return Flow::Break(Stop::GaveUp(Limit::Memory));
            }
            let bound = match self.sweep.advance(board.upper(), turn) {
                Ok(Some(bound)) => bound,
                Ok(None) => continue,
                Err(limit) => return Flow::Break(Stop::GaveUp(limit)),
            };
            if let Some(starts) = self.sweep.schedule().filter(|_| !self.rules.relaxed_pass) {
                board.offer(&starts, self.problem.modes.shortest(), SOURCE);
            }
            board.raise(bound.min(board.upper()), SOURCE);
            if self.sweep.is_over() && !board.is_closed() {
                let rules = Rules { relaxed_pass: false, ..self.rules };
                match Self::with_rules(self.problem, board, self.memory, rules) {
                    Ok(next) => *self = next,
                    Err(stop) => return Flow::Break(stop),
                }
            }
        }
        until_closed(board)
    }
}
