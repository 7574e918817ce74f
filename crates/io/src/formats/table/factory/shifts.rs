//! Shifts that a factory's tables name or count, without a table of their hours.

use std::collections::BTreeSet;

use csv::StringRecord;

use super::grid::place_of;
use crate::basics::name_key;
use crate::formats::table::lists::split_list;
use crate::formats::table::record::Record;
use crate::formats::table::resources::Resources;
use crate::formats::table::side_tables::{Field, Kind, SideTable, SideTables};
use crate::formats::table::vocabulary::{is_among, look_up};
use crate::plan::Findings;
use crate::time::Calendar;
use crate::time::{DAY, clock_text, parse_clock};

const HOUR: i64 = 3600;
const SHIFT_LENGTH: i64 = 8 * HOUR;
const USUAL_START: i64 = 6 * HOUR;

/// By how many shifts of the day come before.
const NAMES: [(i64, &str); 3] = [
    (0, "early earlies earlyshift morning first 1 1st am fruh fruhschicht manana matin"),
    (1, "late lates lateshift afternoon evening second 2 2nd pm spat spatschicht tarde apresmidi"),
    (2, "night nights nightshift third 3 3rd nacht nachtschicht noche nuit"),
];

/// A table of shifts, with its header, for names such as `Early` and `Late`. They last eight hours
/// each, from when the first machine starts. It is empty if the file has its own, or needs none.
pub(super) fn assumed(tables: &SideTables, findings: &mut Findings) -> Vec<Record> {
    let listed = || tables.of(Kind::Resources).filter(|_| !tables.has(Kind::Shifts));
    let rows = || listed().flat_map(|table| table.rows().map(move |row| (table, row)));
    let starts = rows().filter_map(|(table, row)| parse_clock(table.cell(row, Field::ShiftStart)));
    let first = starts.min().filter(|&start| 0 < start && start < DAY / 2).unwrap_or(USUAL_START);
    let mut records = vec![Record::new(1, StringRecord::from(vec!["Shift", "Start", "End"]))];
    for (table, row) in rows() {
        let Some(column) = table.column(Field::Shifts) else { continue };
        for name in split_list(row.cell(column), &[',', ';', '+', '&']) {
            let is_new = records.iter().all(|known| name_key(known.cell(0)) != name_key(name));
            let Some(before) = look_up(&NAMES, name).filter(|_| is_new) else { continue };
            let [start, end] = [before, before + 1]
                .map(|shifts| clock_text((first + shifts * SHIFT_LENGTH) % DAY));
            let text = "no table gives the hours of shifts, so these are assumed (add one with the \
                        columns Shift, Start and End)";
            let place = place_of(table.body.sheet, row, column);
            findings.warn_at(place, text, &format!("{name} {start:.5}-{end:.5}"));
            let cells = StringRecord::from(vec![name, &start, &end]);
            records.push(Record::new(records.len() + 1, cells));
        }
    }
    if records.len() > 1 { records } else { Vec::new() }
}

/// A column `Shifts` says nothing new where the hours beside it are as long as that many.
pub(super) fn accept_count(table: &mut SideTable) {
    let agrees = |row: &Record, column: usize| {
        let [start, end] =
            [Field::ShiftStart, Field::ShiftEnd].map(|it| parse_clock(table.cell(row, it)));
        let length = (end? - start? - 1).rem_euclid(DAY) + 1;
        let shifts = (length + SHIFT_LENGTH / 2) / SHIFT_LENGTH;
        Some(row.cell(column).parse() == Ok(shifts))
    };
    let counts = table.header.filled().find(|&(column, title)| {
        is_among("shifts shiftsperday schichten turnos", title)
            && table.rows().all(|row| agrees(row, column) == Some(true))
    });
    table.fields.extend(counts.map(|it| (Field::Factory("count-of-shifts"), it.0)));
}

/// The times in which anything in the plant works, if each resource has hours of its own. Office
/// hours would count an order that is late by an evening shift as late by nothing.
pub(super) fn of_plant(resources: Resources) -> Option<Calendar> {
    let own: BTreeSet<_> =
        resources.sheet.terms.iter().map(|it| it.calendar).collect::<Option<_>>()?;
    let calendars = own.into_iter().map(|id| resources.calendars.all[id].clone());
    calendars.reduce(|all, one| all.either(&one))
}
