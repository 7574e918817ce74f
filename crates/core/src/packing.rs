//! Several resources in one machine word, so that one addition tests them all.
//!
//! Each resource has a field wide enough for its capacity, and a guard bit above it. An idle field
//! holds the most that fits in it less the capacity, so its guard bit rises exactly on an overload.
//! One more demand added to fields that are not overloaded never carries past a guard.

use crate::model::Units;

/// The layout of one word.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Word {
    /// The load when nothing runs.
    pub(crate) idle: u64,
    pub(crate) guards: u64,
}

impl Word {
    /// Adds a field for `capacity` if the word then still has at most `bits` bits, and gives the
    /// position of the field's lowest bit.
    pub(crate) fn add_field(&mut self, capacity: Units, bits: u32) -> Option<u32> {
        let shift = u64::BITS - self.guards.leading_zeros();
        let width = Units::BITS - capacity.leading_zeros();
        (shift + width < bits).then(|| {
            self.idle |= ((1 << width) - 1 - u64::from(capacity)) << shift;
            self.guards |= 1 << (shift + width);
            shift
        })
    }

    /// Whether `load`, which is `idle` plus some demands, passes a capacity.
    #[inline(always)]
    pub(crate) fn is_overloaded(&self, load: u64) -> bool {
        load & self.guards != 0
    }
}
