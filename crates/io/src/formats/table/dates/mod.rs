//! Dates in cells. The order of their day, month and year is decided once for the table.

mod names;
mod order;
mod spans;
mod written;

pub(super) use names::weekdays;
pub(super) use order::DateOrder;
pub(super) use spans::{is_dates, spans};
pub(super) use written::{CellDate, Flag, is_date};
