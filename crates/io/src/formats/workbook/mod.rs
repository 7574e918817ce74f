//! chainspan's own workbook: a plan on sheets that a planner can send on, edit and solve again.
//!
//! It is project JSON laid out as tables. [`layout`] gives each key its sheet and its column, so the
//! workbook holds what that format holds and means the same by it. Each fact stands in one visible
//! cell, and nothing has a hidden copy that an edit could fall behind. The reader is
//! `table::own_workbook`.

mod calendars;
pub(crate) mod layout;
mod lists;
mod schedule;
mod sheet;
mod write;

pub(crate) use write::{Additions, left_out, write};
