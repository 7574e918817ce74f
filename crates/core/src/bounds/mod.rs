//! Lower bounds on the makespan that need no search.

pub(crate) mod cliques;
mod machine;
pub(crate) mod root;
pub(crate) mod weights;
