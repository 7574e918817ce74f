//! Tables that accompany a task list, below it or on other sheets: resources, assignments and links.

mod find;
mod kinds;
mod titles;

pub(super) use find::SideTables;
pub(super) use kinds::{AssignmentTable, Body, LinkTable, ResourceTable};
