//! One module a subcommand, and the private ones that they share.

pub(crate) mod batch;
pub(crate) mod check;
pub(crate) mod convert;
pub(crate) mod explain;
mod files;
pub(crate) mod inspect;
pub(crate) mod manual;
pub(crate) mod solve;
mod solved;
mod status_line;
pub(crate) mod summary;
pub(crate) mod template;
pub(crate) mod verify;
pub(crate) mod what_if;
mod wording;
