//! The links between the rows of a table.

mod directory;
mod naming;
mod reading;
mod reference;

pub(super) use naming::resolve;
pub(super) use reference::{Lag, Reference};
