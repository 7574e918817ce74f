//! Checks a task's stated work against its units and its duration.

use crate::formats::table::entries::Table;
use crate::formats::table::quantity::Span;
use crate::formats::table::record::{Record, TimeColumn};
use crate::formats::table::vocabulary::{Role, is_among, split_remark};
use crate::plan::{Findings, ResourceSheet};
use crate::time::{Calendar, TimeUnit};

/// Work may differ from units times duration by this share, since exports round it.
const TOLERANCE: f64 = 0.02;

const HEADERS: &str = "work effort aufwand arbeit trabajo travail trabalho";

/// The units that do the work in `record` within the duration of the entry `row`.
pub(super) fn units_by_work(
    table: &Table,
    calendar: &Calendar,
    row: usize,
    record: &Record,
    work: TimeColumn,
) -> Option<f64> {
    let hours = |span: Span, usual: TimeUnit| {
        Span { unit: span.unit.or(Some(usual)), ..span }.measured_in(Some(TimeUnit::Hour), calendar)
    };
    let stated = table.notation.span(record.cell(work.column)).ok()??;
    let length = hours(table.entries[row].length.span, table.columns.unit.unwrap_or(TimeUnit::Day));
    (length > 0.0).then(|| hours(stated, work.unit_in(record).unwrap_or(TimeUnit::Hour)) / length)
}

/// Warns if the entry `row` holds other `units` than its work asks for.
pub(super) fn compare(
    table: &Table,
    row: usize,
    units: f64,
    by_work: f64,
    findings: &mut Findings,
) {
    if (by_work - units).abs() > TOLERANCE * units {
        let record = table.entries[row].record;
        let text = "assignments hold their units for the whole task, whatever their work";
        findings.warn(record.line, text, table.columns.name_of(record));
    }
}

/// Compares each task's demands with a column of work that stands beside that of durations.
pub(super) fn check_column(
    table: &Table,
    calendar: &Calendar,
    sheet: &ResourceSheet,
    findings: &mut Findings,
) {
    let columns = &table.columns;
    let is_work = |&column: &usize| {
        !columns.is_read(column) && is_among(HEADERS, split_remark(&columns.titles[column]).0)
    };
    let found = (0..columns.titles.len()).find(is_work);
    let Some(column) = found.filter(|_| columns.has(Role::Resources)) else { return };
    let work = TimeColumn::new(column, &columns.titles[column]);
    let mut units = vec![0.0; table.entries.len()];
    sheet.demands.iter().for_each(|demand| units[demand.row] += demand.amount);
    sheet.choices.iter().for_each(|it| units[it.row] += it.amount * it.count as f64);
    for (row, entry) in table.entries.iter().enumerate() {
        if let Some(by_work) = units_by_work(table, calendar, row, entry.record, work)
            && by_work > 0.0
            && units[row] > 0.0
            && !entry.is_summary
        {
            compare(table, row, units[row], by_work, findings);
        }
    }
}
