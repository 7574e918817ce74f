//! A factory's week: orders, routings, machines, operators and changeovers.
//!
//! `find` takes these tables out of a file, each as a `grid` whose columns have `headings`.
//! `orders` joins them, `lengths` and `pace` work out durations, `floor` and `shifts` say who can do
//! what and when, and `weights` and `changeovers` what it costs. `list` writes the outcome as the
//! rows of an ordinary task list, whose reader does the rest: dates, calendars and leave.
//! `plans` decides which tables go together, and `start` when the plan begins.

mod changeovers;
mod find;
mod floor;
mod grid;
mod headings;
mod lengths;
mod list;
mod orders;
mod pace;
mod plans;
mod shifts;
mod start;
mod weights;

pub(super) use changeovers::{Changeovers, claim_initial_families};
pub(super) use find::{Page, take_tables};
pub(super) use grid::Grid;
pub(super) use headings::Heading;
pub(super) use plans::Factory;
