//! What the search for the cheapest schedule asks of each of its methods.

use crate::board::{Board, Turn};
use crate::choice::Engine;
use crate::engines::dp::driver::pass::{Pass, PassPlan};
use crate::outcome::Source;

pub(super) const SOURCE: Source = Source::Engine(Engine::Dp);

/// A relaxation and the kernel that it prunes.
pub(super) trait Method<'a>: Send {
    /// Takes a step toward a better relaxation and returns true, unless it is the turn of the
    /// passes, which have had `searched` ticks.
    fn improve_bound(&mut self, board: &Board, turn: &mut Turn, searched: u64) -> bool;

    /// `None` if the problem is too large for labels.
    fn pass(&self, plan: PassPlan, turn: &mut Turn) -> Option<Box<dyn Pass + 'a>>;
}
