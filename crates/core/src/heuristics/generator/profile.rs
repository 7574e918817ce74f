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

    /// Adds packed units to a bank. The sum wraps, so their negation takes them away again.
    fn add(&mut self, bank: usize, units: u64, start: Time, duration: Time);

    /// The work done since the last call.
    fn take_ticks(&mut self) -> u64;
}
