//! Tables that accompany a task list: above, below or beside it, or on other sheets.

mod beside;
mod find;
mod kinds;
mod titles;

pub(super) use beside::cut_beside;
pub(super) use find::{SideTables, caption_above};
pub(super) use kinds::{Body, Field, Kind, SideTable};
pub(super) use titles::recognise;
