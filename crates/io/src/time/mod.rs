//! From the model's whole-number time to units, working hours and dates.

mod calendar;
mod date;
mod scale;

pub(crate) use calendar::Calendar;
pub use date::DateTime;
pub use scale::{TimeScale, TimeUnit};
