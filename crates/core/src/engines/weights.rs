//! The relaxation of a whole problem as a search of its own.

use crate::board::{Board, Turn};
use crate::bounds::weights::{Relaxation, Solved};
use crate::chains::{self, Closure, Order};
use crate::engines::{Flow, Search};
use crate::problem::Problem;

/// Raises the bound by the best weights, and shares them. It holds with lags and dates: it reads
/// only the links that keep two tasks apart.
pub(crate) struct RootWeights<'a> {
    problem: &'a Problem,
    relaxation: Option<Relaxation>,
}

impl<'a> RootWeights<'a> {
    pub(crate) fn suits(problem: &Problem) -> bool {
        let lasting = problem.durations.iter().filter(|&&duration| duration > 0).count();
        problem.acyclic && (1..=Relaxation::MOST_TASKS).contains(&lasting)
    }

    pub(crate) fn new(problem: &'a Problem) -> Self {
        Self { problem, relaxation: None }
    }
}

impl Search for RootWeights<'_> {
    fn advance(&mut self, board: &Board, turn: &mut Turn) -> Flow {
        let problem = self.problem;
        if self.relaxation.is_none() {
            let order = Order::of(problem);
            let chains = chains::partition(&order, &|| board.should_stop());
            self.relaxation = chains
                .map(|chains| Relaxation::at_root(problem, &Closure::new(&order, &chains), turn));
        }
        match self.relaxation.as_mut().map(|relaxation| relaxation.advance(turn)) {
            Some(Solved::Paused) => return Flow::Continue,
            Some(Solved::Weights(weights)) => board.take_weights(weights),
            Some(Solved::GaveUp) | None => {}
        }
        Flow::Done
    }
}
