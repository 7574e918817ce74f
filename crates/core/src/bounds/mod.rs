//! Lower bounds on the makespan that need no search.

#[cfg(feature = "all-engines")]
pub(crate) mod circulation;
pub(crate) mod cliques;
mod machine;
pub(crate) mod prices;
pub(crate) mod root;
mod slots;
mod sums;
pub(crate) mod weights;
