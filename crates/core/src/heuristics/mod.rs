//! What the searches for good schedules share.

pub(crate) mod budget_repair;
pub(crate) mod descent;
pub(crate) mod draft;
#[cfg(feature = "all-engines")]
pub(crate) mod elite;
pub(crate) mod events;
pub(crate) mod generator;
pub(crate) mod priority;
