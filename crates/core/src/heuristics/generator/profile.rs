//! What the serial scheme needs to know of the resources' load over time.

use super::shares::Share;
use crate::model::Time;

/// The load of each bank over time. Durations are positive, and times within the horizon.
pub(super) trait Profile {
    /// Takes away all load. None lies past `end`.
    fn clear(&mut self, end: Time);

    /// The first time, `from` or later, at which `share` fits for `duration`.
    fn earliest(&mut self, share: &Share, from: Time, duration: Time) -> Time;

    /// If `share` lacks room somewhere from `from` up to `to`, a time after `from` up to which no
    /// run that goes on to `to` can start.
    fn full_until(&mut self, share: &Share, from: Time, to: Time) -> Option<Time>;

    /// The last time, `until` or earlier, by which a run of `share` for `duration` can end. It is
    /// less than `duration` if there is no room from time 0 on.
    fn latest(&mut self, share: &Share, until: Time, duration: Time) -> Time;

    /// The first time from `from` up to `to` at which `share` lacks room.
    fn first_full(&mut self, share: &Share, from: Time, to: Time) -> Option<Time>;

    /// Adds packed units to a bank. The sum wraps, so their negation takes them away again.
    fn add(&mut self, bank: usize, units: u64, start: Time, duration: Time);

    /// Takes away what was added, and leaves no trace that would slow later searches.
    #[inline(always)]
    fn remove(&mut self, bank: usize, units: u64, start: Time, duration: Time) {
        self.add(bank, units.wrapping_neg(), start, duration);
    }

    /// The work done since the last call.
    fn take_ticks(&mut self) -> u64;
}
