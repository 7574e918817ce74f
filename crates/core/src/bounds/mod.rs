//! Lower bounds on the makespan and on costs that need no search.

#[cfg(feature = "all-engines")]
pub(crate) mod circulation;
pub(crate) mod cliques;
mod machine;
pub(crate) mod prices;
pub(crate) mod root;
pub(crate) mod sequence;
mod slots;
mod sums;
pub(crate) mod time_prices;
pub(crate) mod weights;
