//! Divides rows into side tables, so that every row that says something lies in one.

use std::collections::HashSet;

use super::kinds::{Body, Field, Kind, SideTable};
use super::titles::recognise;
use crate::basics::name_key;
use crate::formats::table::dates::is_dates;
use crate::formats::table::header::HEADER_SEARCH;
use crate::formats::table::key::key;
use crate::formats::table::record::{Record, is_apart};
use crate::formats::table::vocabulary::{
    TimeOff, hints_at_scheduling, is_nothing, meaning, time_off_in_title,
};

#[derive(Clone, Default)]
pub(crate) struct SideTables<'a>(pub(crate) Vec<SideTable<'a>>);

impl<'a> SideTables<'a> {
    /// The tables of `records`, which lie below the tasks.
    pub(crate) fn below(records: &'a [Record]) -> Self {
        Self::divide(records, None)
    }

    /// The tables of `records`, which lie anywhere else. Ids and names alone make no table of
    /// resources there.
    pub(crate) fn among(records: &'a [Record], sheet: Option<&'a str>) -> Self {
        let mut tables = Self::divide(records, sheet);
        for table in &mut tables.0 {
            let is_bare = table.fields.iter().all(|it| matches!(it.0, Field::Id | Field::Name));
            if table.kind == Kind::Resources && is_bare {
                table.forget();
            }
        }
        // A sheet of holidays may be a list of dates, with no header.
        if let [table] = &mut tables.0[..]
            && sheet.and_then(time_off_in_title) == Some(TimeOff::Holidays)
            && let Some((column, _)) = table.header.filled().find(|cell| is_dates(cell.1))
        {
            (table.kind, table.fields) = (Kind::Holidays, vec![(Field::Dates, column)]);
            table.body.records = &records[records.len() - table.body.records.len() - 1..];
        }
        tables
    }

    fn divide(records: &'a [Record], sheet: Option<&'a str>) -> Self {
        // Each table with the position of its header, and that of its first row with its caption.
        let mut opened: Vec<(SideTable, usize, usize)> = Vec::new();
        for (index, header) in records.iter().enumerate().filter(|each| !each.1.is_blank()) {
            let (open, is_apart) = (opened.last(), is_apart(records, index));
            let is_far_inside = |(table, at, _): &(SideTable, usize, usize)| {
                table.kind == Kind::Unknown && index - at > HEADER_SEARCH
            };
            if !is_apart && open.is_some_and(is_far_inside) {
                continue;
            }
            let above = caption_above(records, index).filter(|&above| {
                open.is_none_or(|open| above > open.1 || open.0.kind == Kind::Unknown)
            });
            let caption = above.and_then(|above| records[above].lone_cell()).unwrap_or("");
            let unknown = || {
                let body = Body { records: &[], sheet };
                let opens = open.is_none_or(|(table, at, _)| {
                    (is_apart || above.is_some())
                        && is_other_header(header, table, &records[at + 1..index])
                });
                let (kind, fields) = (Kind::Unknown, Vec::new());
                opens.then_some(SideTable { kind, caption, header, body, fields })
            };
            let known = recognise(&records[index..], caption, sheet.unwrap_or(""));
            let Some(table) = known.or_else(unknown) else { continue };
            // A caption with a number in it may state something, so it stays a row.
            let first = above.filter(|_| !has_number(caption)).unwrap_or(index);
            opened.pop_if(|open| open.1 == first);
            opened.push((table, index, first));
        }
        let ends: Vec<usize> = opened.iter().skip(1).map(|next| next.2).collect();
        let with_body = |((table, header, _), end): ((SideTable<'a>, usize, usize), usize)| {
            SideTable { body: Body { records: &records[header + 1..end], sheet }, ..table }
        };
        Self(
            opened
                .into_iter()
                .zip(ends.into_iter().chain([records.len()]))
                .map(with_body)
                .collect(),
        )
    }

    pub(crate) fn of(&self, kind: Kind) -> impl Iterator<Item = &SideTable<'a>> + Clone {
        self.0.iter().filter(move |table| table.kind == kind)
    }

    pub(crate) fn has(&self, kind: Kind) -> bool {
        self.of(kind).next().is_some()
    }

    /// The [`name_key`] of everything that the tables call a resource.
    pub(crate) fn resource_names(&self) -> HashSet<String> {
        let fields = [(Kind::Resources, Field::Name), (Kind::Assignments, Field::Resource)];
        let tables = fields.into_iter().flat_map(|(kind, it)| self.of(kind).map(move |t| (t, it)));
        let names = tables.flat_map(|(table, it)| table.rows().map(move |row| table.cell(row, it)));
        names.filter(|name| !name.is_empty()).map(name_key).collect()
    }
}

impl SideTable<'_> {
    /// Makes it a table that is not read.
    pub(crate) fn forget(&mut self) {
        (self.kind, self.fields) = (Kind::Unknown, Vec::new());
    }

    /// Whether most tasks that it names are in `list`. A table that names none serves any.
    pub(crate) fn serves(&self, list: &[Record]) -> bool {
        let Some(field) = self.task_field() else { return true };
        let cells: HashSet<String> =
            list.iter().flat_map(Record::filled).map(|cell| key(cell.1)).collect();
        let is_known = |name: &&str| {
            cells.contains(&key(name)) || name.split('/').all(|part| cells.contains(&key(part)))
        };
        let named = self.rows().map(|row| self.cell(row, field)).filter(|it| !it.is_empty());
        2 * named.clone().filter(is_known).count() >= named.count().max(1)
    }
}

/// Whether `text` has digits that are more than a year.
fn has_number(text: &str) -> bool {
    let mut runs = text.split(|each: char| !each.is_ascii_digit());
    runs.any(|run| !matches!(run.len(), 0 | 4))
}

/// The position of the row above `index`, if it is one cell that stands apart from the rows above.
pub(crate) fn caption_above(records: &[Record], index: usize) -> Option<usize> {
    let above = records[..index].iter().rposition(|record| !record.is_blank())?;
    (records[above].lone_cell().is_some() && (above == 0 || is_apart(records, above)))
        .then_some(above)
}

/// Whether `record` heads a new table, and is no further row of `table`, which has `rows` so far.
fn is_other_header(record: &Record, table: &SideTable, rows: &[Record]) -> bool {
    let has_digit = |cell: &str| cell.contains(|each: char| each.is_ascii_digit());
    if record.lone_cell().is_some() || record.filled().any(|cell| has_digit(cell.1)) {
        return false;
    }
    let rows = rows.iter().rev().take(HEADER_SEARCH);
    let rows = Vec::from_iter(rows.filter(|row| row.lone_cell().is_none() && !row.is_blank()));
    let is_title = |(column, cell): (usize, &str)| {
        let replaces_number = rows.first().is_some_and(|row| has_digit(row.cell(column)));
        column >= table.header.cells.len() || replaces_number && !is_nothing(cell)
    };
    let is_missing = |&(_, column): &(Field, usize)| {
        let is_usual = !rows.is_empty() && rows.iter().all(|row| !row.cell(column).is_empty());
        is_usual && record.cell(column).is_empty()
    };
    let is_known = |cell: &(usize, &str)| meaning(cell.1).is_some() || hints_at_scheduling(cell.1);
    matches!(table.kind, Kind::Unknown | Kind::Leave | Kind::Holidays)
        || record.filled().any(is_title)
        || table.fields.iter().any(is_missing)
        || record.filled().filter(is_known).count() > 1
}
