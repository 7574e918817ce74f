//! Statements about bounds, and their numbering.
//!
//! Variable `i` is the start of task `i`. Then come the ends of the tasks that can stretch, the
//! makespan, a constant, and the 0/1 variables that choose modes. The rest are those that order pairs
//! of tasks, and the numbers of the [costs](super::charges).
//!
//! Each variable has two *views*: `2i` is its value and `2i + 1` its
//! negation. An upper bound is then a lower bound of the other view, and one kind of literal does.

use std::ops::Not;

use crate::model::Time;

pub(super) type View = u32;

/// The statement `view >= bound`. Packed, as clauses are what fills the cache.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C, packed(4))]
pub(super) struct Lit {
    pub(super) view: View,
    pub(super) bound: Time,
}

impl Lit {
    #[inline]
    pub(super) fn new(view: View, bound: Time) -> Self {
        Self { view, bound }
    }

    #[inline]
    pub(super) fn at_least(variable: usize, value: Time) -> Self {
        Self::new(2 * variable as View, value)
    }

    #[inline]
    pub(super) fn at_most(variable: usize, value: Time) -> Self {
        Self::new(2 * variable as View + 1, -value)
    }

    /// That a 0/1 variable is 1, for its even view, or 0, for its odd one.
    #[inline]
    pub(super) fn flag(view: View) -> Self {
        Self::new(view, Time::from(!view & 1))
    }

    #[inline]
    pub(super) fn variable(self) -> usize {
        self.view as usize / 2
    }

    /// Whether it holds if its variable has this value.
    #[inline]
    pub(super) fn is_true_of(self, value: Time) -> bool {
        (if self.view & 1 == 0 { value } else { -value }) >= self.bound
    }

    /// The value after which this literal and its negation cut the variable's range.
    #[inline]
    pub(super) fn cut(self) -> Time {
        if self.view & 1 == 0 { self.bound - 1 } else { -self.bound }
    }
}

impl Not for Lit {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self::new(self.view ^ 1, 1 - self.bound)
    }
}

/// Numbers the cuts of every variable, for watch lists and activities. Where a range is long,
/// neighbouring cuts share a slot, so that no table grows with the horizon.
#[derive(Default)]
pub(super) struct Slots {
    ranges: Vec<Range>,
    count: usize,
}

struct Range {
    least: Time,
    first: u32,
    shift: u32,
}

impl Slots {
    /// Gives the next variable at most `most` slots, which must be 2 or more.
    pub(super) fn push(&mut self, least: Time, greatest: Time, most: usize) {
        let last_cut = (greatest - least - 1).max(0) as u64;
        let shift = (last_cut / most as u64).checked_ilog2().map_or(0, |log| log + 1);
        self.ranges.push(Range { least, first: self.count as u32, shift });
        self.count += (last_cut >> shift) as usize + 1;
    }

    pub(super) fn len(&self) -> usize {
        self.count
    }

    /// The slot of a literal that was open when its variable was added.
    #[inline]
    pub(super) fn of(&self, lit: Lit) -> usize {
        let range = &self.ranges[lit.variable()];
        range.first as usize + ((lit.cut() - range.least) >> range.shift) as usize
    }
}
