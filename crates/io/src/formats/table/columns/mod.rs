//! Gives each column its role: from the caller, from its header, or from what it holds.

mod demand_header;
mod roles;
mod settle;

pub(super) use demand_header::demand_header;
pub(super) use roles::Columns;
