//! One module a subcommand.

pub(crate) mod batch;
pub(crate) mod check;
pub(crate) mod convert;
mod files;
pub(crate) mod inspect;
pub(crate) mod manual;
pub(crate) mod solve;
mod status_line;
pub(crate) mod summary;
pub(crate) mod verify;
mod wording;
