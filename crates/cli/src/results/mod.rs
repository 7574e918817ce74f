//! The results of batches: their rows, the files that hold them, and the table that sums them up.

mod best;
mod best_known;
mod journal;
mod layout;
mod levels;
mod row;
pub(crate) mod stored;
mod summary;

pub(crate) use best::Runs;
pub(crate) use best_known::BestKnown;
pub(crate) use journal::{Journal, read};
pub(crate) use layout::Layout;
pub(crate) use levels::{LevelRow, by_name};
pub(crate) use row::{
    Name, OptimalAmong, ResultRow, Status, in_file_units, is_fingerprint, number,
};
pub(crate) use summary::print_summary;
