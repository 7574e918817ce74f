//! What the searches for short schedules share.

pub(crate) mod elite;
pub(crate) mod generator;
