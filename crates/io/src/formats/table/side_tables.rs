//! Tables that accompany a task list, below it or on another sheet.

use super::header::HEADER_SEARCH;
use super::quantity;
use super::record::Record;
use super::vocabulary::{Role, meaning};

#[derive(Clone, Copy)]
pub(super) struct ResourceTable<'a> {
    pub(super) id: Option<usize>,
    pub(super) name: usize,
    pub(super) capacity: Option<usize>,
    pub(super) records: &'a [Record],
}

/// The first table of resources that has capacities.
pub(super) fn resource_table(records: &[Record]) -> Option<ResourceTable<'_>> {
    let starts = 0..records.len().min(HEADER_SEARCH);
    starts
        .filter_map(|start| ResourceTable::at(&records[start..]))
        .find(|table| table.capacity.is_some())
}

impl<'a> ResourceTable<'a> {
    /// The table whose header is the first of `records`.
    pub(super) fn at(records: &'a [Record]) -> Option<Self> {
        let (header, records) = records.split_first()?;
        let roles: Vec<_> =
            header.filled().filter_map(|(at, cell)| Some((meaning(cell)?.role, at))).collect();
        let column = |role| roles.iter().find(|each| each.0 == role).map(|each| each.1);
        let (id, name) = (column(Role::Id), column(Role::Name).or(column(Role::Resources))?);
        let capacity = column(Role::Capacity).or(column(Role::Units));
        let is_other = column(Role::Duration).or(column(Role::Predecessors)).is_some()
            || header.filled().any(|cell| quantity::is_numeric(cell.1));
        (id.or(capacity).is_some() && !is_other).then_some(Self { id, name, capacity, records })
    }
}
