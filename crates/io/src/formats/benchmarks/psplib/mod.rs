//! PSPLIB's layout: a header of `key : value` lines and three titled tables. Single-mode files
//! (`.sm`) and multi-mode ones (`.mm`, also MMLIB's) differ only in what the tables hold.

mod columns;
mod parts;
mod read;
mod write;

pub(super) use parts::is_marked_by;
pub(super) use read::read;
pub(super) use write::write;
