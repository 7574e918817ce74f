//! The search engines. They are siblings: none imports another, and they meet only through the
//! [`Problem`](crate::problem::Problem) that they read and the [`Board`] that they improve.

pub(crate) mod dp;
pub(crate) mod greedy;
pub(crate) mod grid;
pub(crate) mod learn;
pub(crate) mod population;
pub(crate) mod tabu;
pub(crate) mod weights;

use crate::board::{Board, Turn};

/// A search that can be paused and resumed.
pub(crate) trait Search: Send {
    /// Works until `turn` is over, passing what it finds to `board`.
    fn advance(&mut self, board: &Board, turn: &mut Turn) -> Flow;
}

/// Whether a search wants another turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flow {
    Continue,
    /// It has closed the board, or can add nothing more.
    Done,
}
