//! What the searches for short schedules share.

#[cfg(feature = "all-engines")]
pub(crate) mod elite;
pub(crate) mod generator;
