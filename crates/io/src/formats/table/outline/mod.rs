//! Finds the parent of each row: from a column of parents, or from levels, codes or indents.

mod order;
mod parent_column;

use std::collections::HashMap;

pub(super) use order::in_order;

use crate::basics::{Error, advice, quoted};
use crate::formats::table::columns::Columns;
use crate::formats::table::dialect::Dialect;
use crate::formats::table::key::key;
use crate::formats::table::quantity::Span;
use crate::formats::table::record::Record;
use crate::formats::table::vocabulary::Role;
use crate::plan::{Findings, parents_by_level};
use crate::time::Calendar;

type Parents = Vec<Option<usize>>;

/// The parent of each row, from the first sign that shows any: a column of parents or of levels,
/// outline codes, or indented names.
pub(crate) fn parents(
    records: &[&Record],
    columns: &Columns,
    durations: &[Option<Span>],
    findings: &mut Findings,
) -> Result<Parents, Error> {
    if columns.has(Role::Parent) {
        return parent_column::parents(records, columns, durations, findings);
    }
    if let Some(column) = columns.first(Role::Level) {
        return by_level(records, column, columns, findings);
    }
    let coded = [Role::Outline, Role::Id].into_iter().filter_map(|role| columns.first(role));
    let coded = coded.filter(|&column| !names_groups(records, column, columns));
    let mut by_codes =
        coded.map(|column| by_code(records, column, Some(column) == columns.first(Role::Outline)));
    let found = by_codes.find(|parents| parents.iter().any(Option::is_some));
    if found.is_some() && columns.first(Role::Outline).is_some() {
        let lacks_code = |record: &&&Record| {
            record.filled().count() > 1 && !is_code(columns.cell(record, Role::Outline))
        };
        for record in records.iter().filter(lacks_code) {
            let name = columns.cell(record, Role::Name);
            let text = "rows with no outline code count as tasks, outside all summaries";
            findings.warn(record.line, text, name);
        }
    }
    // A layout of Primavera indents its first column, which is that of the ids.
    let is_indented = |&column: &usize| {
        let is_spaced =
            |record: &&Record| record.cells.get(column).is_some_and(|it| it.starts_with("  "));
        columns.dialect == Dialect::Primavera && records.iter().any(is_spaced)
    };
    let indented = columns.first(Role::Id).filter(is_indented).or(columns.first(Role::Name));
    Ok(match (found, indented) {
        (Some(parents), _) => parents,
        (None, Some(column)) => by_indent(records, column, durations, columns, findings),
        (None, None) => vec![None; records.len()],
    })
}

/// Whether a column of codes names the group that each task lies in, as Primavera's does, and not
/// the task itself. Tasks then share a code with their neighbours.
fn names_groups(records: &[&Record], column: usize, columns: &Columns) -> bool {
    let is_shared = |pair: &[&Record]| {
        pair[0].cell(column) == pair[1].cell(column) && is_code(pair[0].cell(column))
    };
    columns.first(Role::Id).is_some_and(|id| id != column)
        && 4 * records.windows(2).filter(|pair| is_shared(pair)).count() >= records.len()
}

/// A code has a digit or is one letter, where a spreadsheet's `NaN` or `#DIV/0!` is none.
fn is_code(cell: &str) -> bool {
    let has_digit = cell.contains(|each: char| each.is_ascii_digit());
    (has_digit || cell.len() == 1 || cell.contains('.')) && !cell.contains(['#', ' '])
}

fn level(record: &Record, column: usize) -> Option<usize> {
    key(record.cell(column)).parse().ok()
}

fn by_level(
    records: &[&Record],
    column: usize,
    columns: &Columns,
    findings: &Findings,
) -> Result<Parents, Error> {
    let lacks_one =
        |record: &&&Record| level(record, column).is_none() && record.filled().count() > 1;
    if let Some(record) = records.iter().find(lacks_one) {
        let cause = format!("{} is not an outline level", quoted(record.cell(column)));
        let remedy = advice("write a whole number, or use {}", [columns.as_role("ignore", column)]);
        return Err(Error::invalid(cause).at(findings.place(record.line)).with_remedy(remedy));
    }
    // A heading or a footer of one cell stands beside the row below it.
    let (mut levels, mut below) = (vec![0; records.len()], 0);
    for (row, record) in records.iter().enumerate().rev() {
        below = level(record, column).unwrap_or(below);
        levels[row] = below;
    }
    Ok(parents_by_level(&levels))
}

/// `2.5.1` lies inside `2.5`. In a column of outline codes, `0` is the whole project.
fn by_code(records: &[&Record], column: usize, has_root: bool) -> Parents {
    let code = |record: &&Record| {
        let mut code = record.cell(column).trim_end_matches('.');
        while let Some(shorter) = code.strip_suffix(".0") {
            code = shorter;
        }
        key(code)
    };
    let codes: Vec<String> = records.iter().map(code).collect();
    // A spreadsheet turns 1.10 into a second 1.1, so the latest row with a code is the one meant.
    let mut rows: HashMap<&str, usize> =
        codes.iter().enumerate().rev().map(|(row, code)| (&**code, row)).collect();
    rows.remove("");
    let root = (has_root && codes.first().is_some_and(|code| code == "0")).then_some(0);
    let mut parents = Vec::with_capacity(codes.len());
    for (row, code) in codes.iter().enumerate() {
        let mut prefixes = code.rmatch_indices('.').take(8).map(|(at, _)| &code[..at]);
        parents.push(
            prefixes.find_map(|prefix| rows.get(prefix).copied()).or(root.filter(|_| row > 0)),
        );
        rows.entry(code).and_modify(|latest| *latest = row);
    }
    parents
}

fn by_indent(
    records: &[&Record],
    column: usize,
    durations: &[Option<Span>],
    columns: &Columns,
    findings: &mut Findings,
) -> Parents {
    let width = |record: &&Record| -> usize {
        let blanks =
            record.cells.get(column).unwrap_or("").chars().take_while(|each| each.is_whitespace());
        blanks.map(|blank| if matches!(blank, '\t' | '\u{3000}') { 4 } else { 1 }).sum()
    };
    let least = records.iter().map(width).min().unwrap_or(0);
    // A single space is a slip of the hand.
    let levels: Vec<usize> = records.iter().map(|record| (width(record) - least) / 2).collect();
    let mut parents = parents_by_level(&levels);

    // No summary is shorter than a task inside it: such a row only happens to come before a group.
    let calendar = Calendar::default();
    let base = columns.unit.or(Some(crate::time::TimeUnit::Day));
    let length = |row: usize| durations[row].map_or(0.0, |span| span.measured_in(base, &calendar));
    let mut is_task = vec![false; records.len()];
    for (row, parent) in parents.iter().enumerate() {
        if let Some(parent) = *parent
            && 0.0 < length(parent)
            && length(parent) < length(row)
        {
            is_task[parent] = true;
            let text = "rows that are shorter than the indented rows below them count as \
                        tasks, not summaries";
            findings.note(text, records[parent].cell(column));
        }
    }
    for row in 0..parents.len() {
        if let Some(parent) = parents[row].filter(|&parent| is_task[parent]) {
            parents[row] = parents[parent];
        }
    }
    parents
}
