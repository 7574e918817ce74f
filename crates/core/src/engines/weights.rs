//! Solves the preemptive relaxation of the whole problem, for a bound and for the other engines.

use super::{Flow, Search, Stop};
use crate::board::{Board, Turn};
use crate::bounds::weights::{self, Relaxation, Solved};
use crate::chains::{self, Closure, Order};
use crate::outcome::Limit;
use crate::problem::Problem;
use crate::scope::Scope;

/// Raises the bound by the best weights, and puts them on the board.
pub(crate) struct RootWeights<'a> {
    problem: &'a Problem,
    relaxation: Option<Relaxation>,
}

impl<'a> RootWeights<'a> {
    pub(crate) const SCOPE: Scope = weights::SCOPE;

    pub(crate) fn suits(problem: &Problem) -> bool {
        Relaxation::suits(problem)
    }

    pub(crate) fn new(problem: &'a Problem) -> Self {
        Self { problem, relaxation: None }
    }
}

impl Search for RootWeights<'_> {
    fn advance(&mut self, board: &Board, turn: &mut Turn) -> Flow {
        let problem = self.problem;
        if self.relaxation.is_none() {
            // The relaxation reads an order whose nodes are the tasks, which a ring would prevent.
            let ordered = (!problem.acyclic).then(|| problem.ordered_by_start());
            let order = Order::of(ordered.as_ref().unwrap_or(problem));
            let chains = chains::partition(&order, &|| board.should_stop());
            self.relaxation = chains
                .map(|chains| Relaxation::at_root(problem, &Closure::new(&order, &chains), turn));
        }
        let Some(relaxation) = &mut self.relaxation else { return Flow::Break(Stop::Done) };
        match relaxation.advance(turn) {
            Solved::Paused => Flow::Continue(()),
            Solved::GaveUp => Flow::Break(Stop::GaveUp(Limit::Size)),
            Solved::Weights(weights) => {
                board.take_weights(weights, relaxation.sets().clone());
                Flow::Break(Stop::Done)
            }
        }
    }
}
