//! From the model's whole-number time to units, working hours and dates.

mod calendar;
mod combine;
mod date;
mod dating;
mod scale;

pub(crate) use calendar::{Calendar, Shifts, weekday};
pub use date::DateTime;
pub(crate) use date::{DAY, clock_text, parse_clock};
pub(crate) use dating::Dating;
pub(crate) use scale::gcd;
pub use scale::{TimeScale, TimeUnit};
