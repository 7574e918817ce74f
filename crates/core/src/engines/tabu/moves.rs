//! The moves of a walk, and the choice among those that a step has seen.

use fastrand::Rng;

use super::graph::Gap;
use crate::model::Time;

/// A task of the critical path, with the longest paths that reach it by link from each side.
#[derive(Clone, Copy)]
pub(super) struct Critical {
    pub(super) task: u32,
    pub(super) duration: Time,
    pub(super) by_link: [Time; 2],
}

/// Within a block, the task at `from` in the path goes just past the one at `to`.
#[derive(Clone, Copy)]
pub(super) struct Shift {
    pub(super) from: usize,
    pub(super) to: usize,
}

/// A task takes another mode, and goes into a gap on that mode's machine.
#[derive(Clone, Copy)]
pub(super) struct Transfer {
    pub(super) task: u32,
    pub(super) mode: u32,
    pub(super) gap: Gap,
    /// A task beside the gap that goes to the first one's machine in return, and its mode there.
    pub(super) in_return: Option<(u32, u32)>,
}

#[derive(Clone, Copy)]
pub(super) enum Move {
    Shift(Shift),
    Transfer(Transfer),
}

/// The best of the moves seen, with ties broken evenly.
pub(super) struct Best {
    pub(super) chosen: Option<Move>,
    pub(super) score: Time,
    ties: u32,
}

impl Best {
    pub(super) const NONE: Self = Self { chosen: None, score: Time::MAX, ties: 0 };

    /// Takes note of a move whose score is no worse than the best so far.
    #[inline(always)]
    pub(super) fn consider(&mut self, candidate: Move, score: Time, rng: &mut Rng) {
        self.ties = if score < self.score { 1 } else { self.ties + 1 };
        if self.ties == 1 || rng.u32(..self.ties) == 0 {
            (self.chosen, self.score) = (Some(candidate), score);
        }
    }
}

/// The best allowed move, and a random forbidden one in case there is none.
pub(super) struct Candidates {
    pub(super) allowed: Best,
    forbidden: Best,
}

impl Candidates {
    pub(super) const NONE: Self = Self { allowed: Best::NONE, forbidden: Best::NONE };

    /// Takes note of a move. Lower scores are better.
    #[inline(always)]
    pub(super) fn consider(
        &mut self,
        candidate: Move,
        score: Time,
        is_allowed: impl FnOnce() -> bool,
        rng: &mut Rng,
    ) {
        if score <= self.allowed.score {
            if is_allowed() {
                self.allowed.consider(candidate, score, rng);
            } else if self.allowed.chosen.is_none() {
                self.forbidden.consider(candidate, 0, rng);
            }
        }
    }

    pub(super) fn chosen(&self) -> Option<Move> {
        self.allowed.chosen.or(self.forbidden.chosen)
    }
}
