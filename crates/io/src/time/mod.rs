//! From the model's whole-number time to units, working hours and dates.

mod calendar;
mod combine;
mod date;
mod dating;
mod roster;
mod scale;
mod zone;

pub(crate) use calendar::{Calendar, Shifts, weekday};
pub use date::DateTime;
pub(crate) use date::{DAY, clock_text, parse_clock};
pub(crate) use dating::Dating;
pub(crate) use roster::{Hours, parse_shift};
pub(crate) use scale::gcd;
pub use scale::{TimeScale, TimeUnit};
pub(crate) use zone::{offset_text, parse_zoned};

/// The shortest span that holds both spans, of times or of dates.
pub(crate) fn spanning<T: Ord>(one: (T, T), other: (T, T)) -> (T, T) {
    (one.0.min(other.0), one.1.max(other.1))
}
