//! The working hours in a row of resources: spelt out, or by the names of shifts.

use std::collections::HashMap;

use crate::basics::{Error, name_key, quoted};
use crate::formats::table::calendar_cell::{Entries, weekdays_in};
use crate::formats::table::lists::split_list;
use crate::formats::table::record::Record;
use crate::formats::table::side_tables::{Field, Kind, SideTable, SideTables};
use crate::formats::table::vocabulary::is_nothing;
use crate::plan::Findings;

/// The hours of each shift, by the [`name_key`] of its name.
#[derive(Default)]
pub(super) struct NamedShifts(HashMap<String, Entries>);

impl NamedShifts {
    pub(super) fn of(tables: &SideTables, findings: &mut Findings) -> Result<Self, Error> {
        let is_named = tables.of(Kind::Resources).any(|it| it.column(Field::Shifts).is_some());
        let (none, mut shifts) = (Self::default(), Self::default());
        for table in tables.of(Kind::Shifts) {
            for record in table.rows() {
                let name = table.cell(record, Field::Name);
                if !is_named || name.is_empty() {
                    let text = "shifts that no resource names are left out (give a table of \
                                resources a column Shift)";
                    table.body.warn(record, text, name, findings);
                    continue;
                }
                let hours = none.hours(table, record, findings)?;
                if !hours.weekly.is_empty() {
                    shifts.0.entry(name_key(name)).or_default().extend(&hours);
                }
            }
        }
        Ok(shifts)
    }

    /// All the working hours in a row of resources or of shifts.
    pub(super) fn hours(
        &self,
        table: &SideTable,
        record: &Record,
        findings: &mut Findings,
    ) -> Result<Entries, Error> {
        let mut named = Entries::default();
        let cell = table.cell(record, Field::Shifts);
        let is_one = self.0.contains_key(&name_key(cell));
        let names = if is_one { vec![cell] } else { split_list(cell, &[',', ';', '+', '&']) };
        for name in names.into_iter().filter(|name| !is_nothing(name)) {
            match self.0.get(&name_key(name)) {
                Some(hours) => named.extend(hours),
                None => {
                    let text = "shifts without hours are not read (write the hours in their place, \
                                or add a table with the columns Shift, Start and End)";
                    table.body.warn(record, text, name, findings);
                }
            }
        }
        let mut entries = with_stated(named, table, record)
            .map_err(|it| table.body.place(it, record, findings))?;
        for cell in table.columns(Field::Breaks).map(|column| record.cell(column)) {
            if !is_nothing(cell) && !entries.pause(cell) {
                let text = "breaks in rows without working hours are not read";
                table.body.warn(record, text, cell, findings);
            }
        }
        Ok(entries)
    }
}

/// `entries` with the hours and days that a row spells out.
fn with_stated(mut entries: Entries, table: &SideTable, record: &Record) -> Result<Entries, Error> {
    let said = |column: usize| Some(record.cell(column)).filter(|cell| !is_nothing(cell));
    let named = entries.weekly.len();
    table.columns(Field::Hours).filter_map(said).try_for_each(|cell| entries.add(cell))?;
    let [starts, ends] =
        [Field::ShiftStart, Field::ShiftEnd].map(|it| Vec::from_iter(table.columns(it)));
    for pair in 0..starts.len().max(ends.len()) {
        match [&starts, &ends].map(|columns| said(*columns.get(pair)?)) {
            [None, None] => {}
            [from, to] => entries.add(&format!("{}-{}", from.unwrap_or(""), to.unwrap_or("")))?,
        }
    }
    let weekdays = |cell: &str| {
        weekdays_in(cell).ok_or_else(|| {
            Error::invalid(format!("{} names no weekdays", quoted(cell)))
                .with_remedy("write them as in Mon-Thu, Sat")
        })
    };
    for cell in table.columns(Field::Days).filter_map(said) {
        let days = weekdays(cell)?;
        if entries.weekly.is_empty() {
            entries.weekly.push((None, None));
        }
        for (index, entry) in entries.weekly.iter_mut().enumerate() {
            // A resource works its shifts only on its own days.
            let within = if index < named { days } else { u8::MAX };
            entry.0 = Some(entry.0.map_or(days, |own| own & within));
        }
    }
    for &(field, column) in &table.fields {
        let (Field::Weekday(day), Some(cell)) = (field, said(column)) else { continue };
        let earlier = entries.weekly.len();
        entries.add(cell)?;
        entries.weekly[earlier..].iter_mut().for_each(|entry| entry.0 = Some(1 << day));
    }
    for cell in table.columns(Field::FreeDays).filter_map(said) {
        entries.weekly.push((Some(weekdays(cell)?), Some(Vec::new())));
    }
    Ok(entries)
}
