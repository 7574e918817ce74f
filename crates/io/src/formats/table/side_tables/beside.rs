//! Cuts out the tables that stand beside another, with an empty column between them.

use std::ops::Range;

use super::kinds::{Field, Kind};
use super::titles::recognise;
use crate::formats::table::header::HEADER_SEARCH;
use crate::formats::table::quantity::is_numeric;
use crate::formats::table::record::Record;
use crate::formats::table::vocabulary::{Role, end_named, meaning, time_off};

/// The most tables that are cut from one sheet. Any others stay columns, and are named as such.
const MAX_PIECES: usize = 20;

/// Takes each such table out of `records`. Its cells keep their lines and columns.
pub(crate) fn cut_beside(records: &mut [Record]) -> Vec<Vec<Record>> {
    let next = || {
        let (rows, columns) = find(records)?;
        Some(records[rows].iter_mut().map(|record| record.take_cells(&columns)).collect())
    };
    std::iter::from_fn(next).take(MAX_PIECES).collect()
}

fn find(records: &[Record]) -> Option<(Range<usize>, Range<usize>)> {
    // How many cells each column has had since the last empty row.
    let mut filled: Vec<usize> = Vec::new();
    for (index, record) in records.iter().enumerate() {
        if record.is_blank() || index > 0 && records[index - 1].line + 1 < record.line {
            filled.clear();
        }
        filled.resize(filled.len().max(record.cells.len() + 1), 0);
        let runs = runs(record);
        for run in runs.iter().rev().filter(|_| runs.len() > 1) {
            let around = run.start.saturating_sub(1)..run.end + 1;
            let above = filled[around].iter().sum::<usize>();
            let captioned = index.checked_sub(1).filter(|_| above == 1 && filled[run.start] == 1);
            let caption = captioned.map_or("", |above| records[above].cell(run.start));
            if above > usize::from(captioned.is_some()) || !may_be_header(record, run, caption) {
                continue;
            }
            let is_bordered = |record: &&Record| {
                let sides = [run.start.checked_sub(1), Some(run.end)];
                sides.into_iter().all(|side| record.optional_cell(side).is_empty())
            };
            let rows = || records[index..].iter().take_while(is_bordered);
            let sample: Vec<Record> =
                rows().take(HEADER_SEARCH).map(|row| row.clone().take_cells(run)).collect();
            if stands_alone(&sample, caption, record, run) {
                let first = captioned.filter(|_| !caption.is_empty()).unwrap_or(index);
                return Some((first..index + rows().count(), run.clone()));
            }
        }
        record.filled().for_each(|(column, _)| filled[column] += 1);
    }
    None
}

/// A quick test that spares most rows of tasks the copying of those below.
fn may_be_header(record: &Record, run: &Range<usize>, caption: &str) -> bool {
    let cells = || run.clone().map(|column| record.cell(column));
    let is_known = |cell: &str| meaning(cell).is_some() || end_named(cell).is_some();
    !cells().any(is_numeric)
        && (run.len() > 1 && cells().any(is_known)
            || cells().chain([caption]).any(|cell| time_off(cell).is_some()))
}

/// The stretches of filled cells in a row.
fn runs(record: &Record) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for (column, _) in record.filled() {
        match runs.last_mut().filter(|run| run.end == column) {
            Some(run) => run.end += 1,
            None => runs.push(column..column + 1),
        }
    }
    runs
}

/// Whether `piece`, the columns `run` from the row `whole` down, is a table of its own. An empty
/// column may also just space out the tasks' columns, so what the piece is about must either have
/// a column in the rest of the row already, or be no column of tasks at all.
fn stands_alone(piece: &[Record], caption: &str, whole: &Record, run: &Range<usize>) -> bool {
    let Some(table) = recognise(piece, caption, "").filter(|_| piece.len() > 1) else {
        return false;
    };
    let rest = || whole.filled().filter(|cell| !run.contains(&cell.0)).map(|cell| cell.1);
    let roles: Vec<Role> = rest().filter_map(meaning).map(|meaning| meaning.role).collect();
    let has = |wanted: &[Role]| roles.iter().any(|role| wanted.contains(role));
    let is_header = roles.len() > 1;
    match table.kind {
        Kind::Resources => {
            let says_more = table.fields.iter().any(|it| !matches!(it.0, Field::Id | Field::Name));
            let first = table.cell(&piece[1], Field::Name);
            let is_wanted = has(&[Role::Resources, Role::Owner, Role::Operator, Role::Group])
                || !first.is_empty() && rest().any(|title| title == first);
            let is_task_name = meaning(table.title(Field::Name))
                .is_some_and(|it| it.role == Role::Name)
                && !has(&[Role::Name, Role::Task]);
            says_more && (!is_header || is_wanted && !is_task_name)
        }
        Kind::Assignments => !is_header || has(&[Role::Name, Role::Task]) && has(&[Role::Duration]),
        Kind::Links => {
            !is_header || has(&Role::LINKS) || meaning(table.title(Field::Predecessor)).is_none()
        }
        Kind::Leave | Kind::Holidays => true,
        Kind::Shifts => !is_header || has(&[Role::Duration]),
        Kind::Factory(_) | Kind::Unknown => false,
    }
}
