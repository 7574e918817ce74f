//! Which labels a beam keeps.

use std::cmp::Ordering;

/// Admits the ranks that are better than `rank`, and a number of those that equal it.
pub(super) struct Cutoff<R> {
    pub(super) rank: R,
    ties: usize,
}

impl<R: Copy + PartialOrd> Cutoff<R> {
    /// The one that admits the best `most` of `ranks`, each of which stands for `every` labels.
    pub(super) fn among(
        mut ranks: Vec<R>,
        (most, every): (usize, usize),
        compare: impl Fn(&R, &R) -> Ordering,
    ) -> Self {
        let (better, &mut rank, _) = ranks.select_nth_unstable_by(most - 1, compare);
        Self { rank, ties: every * (most - better.iter().filter(|&&other| other < rank).count()) }
    }

    pub(super) fn admits(&mut self, rank: R) -> bool {
        let is_tied = rank == self.rank && self.ties > 0;
        self.ties -= usize::from(is_tied);
        rank < self.rank || is_tied
    }
}
