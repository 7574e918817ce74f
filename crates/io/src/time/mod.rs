//! From the model's whole-number time to units, working hours and dates.

mod calendar;
mod date;
mod scale;

pub(crate) use calendar::{Calendar, Shifts, weekday};
pub use date::DateTime;
pub(crate) use date::{DAY, clock_text, parse_clock};
pub(crate) use scale::gcd;
pub use scale::{TimeScale, TimeUnit};
