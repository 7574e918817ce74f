//! Gives each column its role: from the caller, from its header, or from what it holds.

mod confirm;
mod content;
mod demand_header;
mod people;
mod roles;
mod settle;
mod usage;

pub(super) use demand_header::demand_header;
pub(super) use roles::Columns;
