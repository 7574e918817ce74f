//! Finds which rows are summaries, and of what.

mod order;
mod parent_column;
mod parents;

pub(super) use order::in_order;
pub(super) use parents::parents;
