//! Finds the sheets and their columns, and accounts for those that are not read.

use super::source::Origin;
use crate::basics::{Argument, Error, Remedy, advice, did_you_mean, quoted};
use crate::formats::table::record::Record;
use crate::formats::table::unread::is_ignored;
use crate::formats::table::vocabulary::{
    ROLE_NAMES, Role, folded, header_unit, hints_at_scheduling, meaning, split_remark,
};
use crate::formats::table::xlsx::Sheet;
use crate::formats::workbook::layout::{Column, Kind, Layout, SCHEDULE};
use crate::plan::{Findings, ReadOptions, SourceColumn, SourceTable, Usage, Value};
use crate::time::TimeUnit;

/// The roles of task lists that the schedule has a column for, so that their headers serve too.
const ROLES: [(Role, &str); 15] = [
    (Role::Duration, "duration"),
    (Role::Predecessors, "after"),
    (Role::Resources, "uses"),
    (Role::Parent, "parent"),
    (Role::Release, "release"),
    (Role::Fixed, "fixed_start"),
    (Role::Deadline, "due"),
    (Role::Weight, "weight"),
    (Role::EarlinessWeight, "earliness_weight"),
    (Role::Planned, "planned"),
    (Role::Progress, "percent"),
    (Role::ActualStart, "actual_start"),
    (Role::ActualFinish, "actual_finish"),
    (Role::ActualDuration, "actual_duration"),
    (Role::RemainingDuration, "remaining_duration"),
];
/// As in any task list, an own column with such a title is read once the caller gives an objective.
const COSTS: [&str; 3] = ["weight", "earliness_weight", "planned"];

pub(super) struct Table<'a> {
    pub(super) layout: &'static Layout,
    pub(super) header: Option<&'a Record>,
    body: &'a [Record],
    /// For each column of the layout, where the sheet has it.
    positions: Vec<Option<usize>>,
}

#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    table: &'a Table<'a>,
    pub(super) record: &'a Record,
}

pub(super) fn find_sheet<'a>(sheets: &'a [Sheet], name: &str) -> Option<&'a Sheet> {
    sheets.iter().find(|sheet| sheet.name.trim().eq_ignore_ascii_case(name))
}

impl<'a> Table<'a> {
    /// A sheet that is missing has no rows. `own` are the titles of the user's own columns.
    pub(super) fn find(
        layout: &'static Layout,
        sheets: &'a [Sheet],
        own: &[String],
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        let positions = vec![None; layout.columns.len()];
        let mut table = Self { layout, header: None, body: &[], positions };
        let Some(sheet) = find_sheet(sheets, layout.sheet) else { return Ok(table) };
        let fault = |row, column, cause| Origin { sheet: layout.sheet, row, column }.fault(cause);
        if sheet.is_unreadable {
            return Err(fault(1, None, "the sheet is damaged or too large".to_owned()));
        }
        let first = &layout.columns[0];
        let is_header = |row: &Record| row.filled().any(|cell| is_titled(first, cell.1));
        let Some(at) = sheet.records.iter().position(is_header) else {
            let lack = || fault(1, None, format!("no column is headed \"{}\"", first.title));
            return if sheet.records.is_empty() { Ok(table) } else { Err(lack()) };
        };
        let header = &sheet.records[at];
        (table.header, table.body) = (Some(header), &sheet.records[at + 1..]);
        let wanted = || header.filled().filter(|cell| !is_ignored(cell.1, options));
        let is_own = |title: &str| own.iter().any(|each| each.trim() == title);
        for (column, title) in wanted().filter(|cell| !is_own(cell.1)) {
            let Some(known) = layout.columns.iter().position(|it| is_titled(it, title)) else {
                continue;
            };
            if table.positions[known].replace(column).is_some() {
                let cause = format!("a second column is headed {}", quoted(title));
                return Err(fault(header.line, Some(column), cause).with_remedy("rename it"));
            }
        }
        if layout.sheet == SCHEDULE.sheet {
            for (column, title) in wanted() {
                let is_cost = |key: &&str| {
                    !options.objective.is_empty()
                        && COSTS.contains(key)
                        && folded(key) == folded(title)
                };
                let role = meaning(title).filter(|it| it.rank == 0 && !is_own(title));
                let key = role.and_then(|it| key_of(it.role)).or(COSTS.into_iter().find(is_cost));
                let known = key.and_then(|key| layout.position(key));
                if let Some(known) = known.filter(|_| !table.positions.contains(&Some(column))) {
                    table.positions[known].get_or_insert(column);
                }
            }
            table.give_roles(header, options)?;
        }
        Ok(table)
    }

    /// The option `column`.
    fn give_roles(&mut self, header: &Record, options: &ReadOptions) -> Result<(), Error> {
        for (role, name) in options.columns.iter().filter(|given| folded(&given.0) != "ignore") {
            let named = ROLE_NAMES.iter().find(|each| folded(each.0) == folded(role));
            let key = named.and_then(|each| key_of(each.1)).unwrap_or(role);
            let known = self.layout.position(key).ok_or_else(|| {
                Error::invalid(format!(
                    "no column of this workbook can have the role {}",
                    quoted(role)
                ))
            })?;
            let titled = header.filled().find(|cell| folded(cell.1) == folded(name));
            let column =
                titled.map(|cell| cell.0).or_else(|| name.parse::<usize>().ok()?.checked_sub(1));
            let column = column.filter(|&column| column < header.cells.len());
            let lack = || Error::invalid(format!("there is no column {}", quoted(name)));
            self.positions
                .iter_mut()
                .for_each(|other| *other = other.filter(|&it| Some(it) != column));
            self.positions[known] = Some(column.ok_or_else(lack)?);
        }
        Ok(())
    }

    /// The rows that have something in a column that is read.
    pub(super) fn rows(&'a self) -> impl Iterator<Item = Row<'a>> {
        let rows = self.body.iter().map(|record| Row { table: self, record });
        rows.filter(|row| self.layout.columns.iter().any(|it| is_read(it) && row.has(it.key)))
    }

    pub(super) fn position(&self, key: &str) -> Option<usize> {
        self.positions[self.layout.position(key)?]
    }

    /// The columns that the layout lacks, with their titles.
    pub(super) fn other_columns(&self) -> Vec<(usize, &'a str)> {
        let Some(header) = self.header else { return Vec::new() };
        let all = || std::iter::once(header).chain(self.body);
        let columns = 0..all().map(|record| record.cells.len()).max().unwrap_or(0);
        let others = columns.filter(|&column| !self.positions.contains(&Some(column)));
        let used = others.filter(|&column| all().any(|record| !record.cell(column).is_empty()));
        used.map(|column| (column, header.cell(column))).collect()
    }

    /// A header that names another unit than the plan's was surely meant to change its cells.
    pub(super) fn check_units(&self, unit: Option<TimeUnit>) -> Result<(), Error> {
        let lengths = self.layout.columns.iter().filter(|column| column.kind == Kind::Length);
        let columns = lengths.filter_map(|column| self.header.zip(self.position(column.key)));
        for (header, column) in columns {
            if header_unit(header.cell(column)).is_some_and(|own| Some(own) != unit) {
                let origin =
                    Origin { sheet: self.layout.sheet, row: header.line, column: Some(column) };
                return Err(origin
                    .fault("the header names another unit than the setting \"Time unit\"")
                    .with_remedy("make them agree, or write the unit into each cell, as in 4h"));
            }
        }
        Ok(())
    }

    /// Says what became of each column, and names those that are neither read nor `own`.
    pub(super) fn account(
        &self,
        own: &[String],
        options: &ReadOptions,
        findings: &mut Findings,
    ) -> Option<SourceTable> {
        let (header, sheet) = (self.header?, self.layout.sheet);
        let read = self.layout.columns.iter().zip(&self.positions);
        let usage = |column: &Column| {
            if is_read(column) { Usage::Read(column.key) } else { Usage::Ignored }
        };
        let mut usages = Vec::from_iter(read.filter_map(|(it, at)| Some(((*at)?, usage(it)))));
        for (column, title) in self.other_columns() {
            let titles = self.layout.columns.iter().map(|column| column.title);
            let is_known =
                meaning(title).is_some_and(|it| !matches!(it.role, Role::Label | Role::Ignore));
            let label = if title.is_empty() { (column + 1).to_string() } else { title.to_owned() };
            let usage = if is_ignored(title, options) || own.iter().any(|it| it.trim() == title) {
                Usage::Ignored
            } else if is_known
                || hints_at_scheduling(title)
                || did_you_mean(title, titles).is_some()
            {
                let text = "columns that may affect the schedule are not read ({} leaves one out)";
                let ignore = Remedy::column("ignore", Argument::Placeholder("NAME"));
                let place = Origin { sheet, row: header.line, column: Some(column) }.place();
                findings.warn_at(place, advice(text, [ignore]), &label);
                Usage::Suspect
            } else {
                findings.note("columns that are not read", &label);
                Usage::Unread
            };
            usages.push((column, usage));
        }
        usages.sort_by_key(|usage| usage.0);
        let column = |(at, usage): (usize, Usage)| SourceColumn {
            number: at + 1,
            header: header.cell(at).to_owned(),
            usage,
        };
        Some(SourceTable {
            sheet: Some(sheet.to_owned()),
            place: Some(crate::basics::Place::Row(header.line)),
            usage: Usage::Read(if sheet == SCHEDULE.sheet { "tasks" } else { sheet }),
            columns: usages.into_iter().map(column).collect(),
        })
    }
}

fn key_of(role: Role) -> Option<&'static str> {
    ROLES.iter().find(|each| each.0 == role).map(|each| each.1)
}

fn is_titled(column: &Column, title: &str) -> bool {
    folded(split_remark(title).0) == folded(column.title)
}

fn is_read(column: &Column) -> bool {
    !matches!(column.kind, Kind::Result | Kind::ResultLength)
}

impl<'a> Row<'a> {
    pub(super) fn columns(self) -> &'static [Column] {
        self.table.layout.columns
    }

    pub(super) fn has(self, key: &str) -> bool {
        !self.text(key).is_empty()
    }

    /// A cell as it was written, with the white space around it.
    pub(super) fn text(self, key: &str) -> &'a str {
        self.table.position(key).map_or("", |column| self.record.exact_cell(column))
    }

    pub(super) fn value(self, key: &str) -> Value {
        self.table.position(key).map_or(Value::EMPTY, |column| self.record.value(column))
    }

    pub(super) fn shown_unit(self, key: &str) -> Option<TimeUnit> {
        self.record.shown_unit(self.table.position(key)?)
    }

    pub(super) fn is_indented(self, key: &str) -> bool {
        let shown = self.table.position(key).and_then(|column| self.record.cells.get(column));
        shown.is_some_and(|shown| shown.len() > self.text(key).len())
    }

    /// The cell under `key`, or the row if the sheet has no such column.
    pub(super) fn origin(self, key: &str) -> Origin {
        let (sheet, column) = (self.table.layout.sheet, self.table.position(key));
        Origin { sheet, row: self.record.line, column }
    }

    /// Refuses a row with an empty cell under one of `keys`.
    pub(super) fn require(self, keys: &[&str]) -> Result<(), Error> {
        let is_missing = |it: &&Column| keys.contains(&it.key) && self.text(it.key).is_empty();
        self.columns().iter().find(is_missing).map_or(Ok(()), |column| {
            Err(self
                .origin(column.key)
                .fault(format!("the row has nothing under \"{}\"", column.title)))
        })
    }
}
