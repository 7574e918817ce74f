//! Finds the side tables among rows.

use std::collections::HashSet;

use super::kinds::{AssignmentTable, Body, LinkTable, ResourceTable};
use super::titles::Titles;
use crate::formats::table::header::HEADER_SEARCH;
use crate::formats::table::key::key;
use crate::formats::table::record::Record;

#[derive(Clone, Default)]
pub(crate) struct SideTables<'a> {
    pub(crate) resources: Vec<ResourceTable<'a>>,
    pub(crate) assignments: Vec<AssignmentTable<'a>>,
    pub(crate) links: Vec<LinkTable<'a>>,
}

impl<'a> SideTables<'a> {
    /// The tables whose headers are the first of `records` and any later ones.
    pub(crate) fn opening(records: &'a [Record], sheet: Option<&'a str>) -> Option<Self> {
        let is_header = |record| Titles::of(record).is_some_and(|titles| titles.open_a_table());
        let (mut tables, mut rest) = (Self::default(), records);
        is_header(records.first()?).then_some(())?;
        while let Some((header, below)) = rest.split_first() {
            let (records, next) =
                below.split_at(below.iter().position(is_header).unwrap_or(below.len()));
            tables.add(&Titles::of(header)?, Body { records, sheet });
            rest = next;
        }
        Some(tables)
    }

    /// The tables among `records`, below any titles. A table of resources needs capacities here.
    pub(crate) fn among(records: &'a [Record], sheet: Option<&'a str>) -> Self {
        let mut starts = 0..records.len().min(HEADER_SEARCH);
        let found = starts.find_map(|start| Self::opening(&records[start..], sheet));
        let mut tables = found.unwrap_or_default();
        tables.resources.retain(|table| table.capacity.or(table.kind).is_some());
        tables
    }

    fn add(&mut self, titles: &Titles, body: Body<'a>) {
        if let Some(table) = titles.links(body) {
            self.links.push(table);
        } else if let Some(table) = titles.assignments(body) {
            self.assignments.push(table);
        } else {
            self.resources.extend(titles.resources(body));
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.resources.is_empty() && self.assignments.is_empty() && self.links.is_empty()
    }

    pub(crate) fn extend(&mut self, other: Self) {
        self.resources.extend(other.resources);
        self.assignments.extend(other.assignments);
        self.links.extend(other.links);
    }

    /// Without the tables of assignments and links whose tasks are mostly not in `list`.
    pub(crate) fn serving(mut self, list: &[Record]) -> Self {
        if !(self.assignments.is_empty() && self.links.is_empty()) {
            let cells: HashSet<String> =
                list.iter().flat_map(Record::filled).map(|cell| key(cell.1)).collect();
            let serves = |body: Body, column: usize| {
                let named =
                    body.records.iter().map(|row| row.cell(column)).filter(|it| !it.is_empty());
                2 * named.clone().filter(|name| cells.contains(&key(name))).count()
                    >= named.count().max(1)
            };
            self.assignments.retain(|table| serves(table.body, table.task));
            self.links.retain(|table| serves(table.body, table.to));
        }
        self
    }
}
