//! When each resource works, and so when each row does.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::ops::Range;

use super::hours::NamedShifts;
use super::register::Register;
use crate::basics::{Error, Remedy, advice, name_key, quoted};
use crate::formats::table::calendar_cell::Entries;
use crate::formats::table::entries::Table;
use crate::formats::table::lists::{split_list, unquote};
use crate::formats::table::record::Record;
use crate::formats::table::side_tables::{Field, Kind, SideTable};
use crate::formats::table::time_off::{self, Off};
use crate::formats::table::time_reader::TimeReader;
use crate::formats::table::vocabulary::{Role, is_nothing};
use crate::plan::{CalendarId, Calendars, Findings, ReadOptions, ResourceSheet};
use crate::time::{Calendar, DateTime};

/// The calendars beside the project's.
#[derive(Default)]
pub(crate) struct OwnCalendars {
    pub(crate) all: Calendars,
    /// For each entry, the working times in its own cell.
    pub(crate) stated: Vec<Option<CalendarId>>,
    /// For each entry, when it and its resources work: with their leave, and without.
    pub(crate) shared: Vec<Option<CalendarId>>,
    pub(crate) usual: Vec<Option<CalendarId>>,
    /// Resource, times and the capacity in them, while a part of a pool is away.
    pub(crate) periods: Vec<(usize, Range<DateTime>, f64)>,
}

/// What the tables say of one resource.
#[derive(Default)]
struct Timetable<'a> {
    hours: Entries,
    /// The last row that gave it hours.
    source: Option<(&'a SideTable<'a>, &'a Record)>,
    /// With the units that are away, unless all are.
    leave: Vec<(Off, Option<f64>)>,
}

struct Reader<'a, 'b> {
    register: &'b mut Register,
    shifts: NamedShifts,
    time_reader: &'a TimeReader,
    timetables: BTreeMap<usize, Timetable<'a>>,
    findings: &'b mut Findings,
}

/// `elsewhere` has the resources of the workbook's other plans.
pub(super) fn read(
    table: &Table,
    register: &mut Register,
    time_reader: &TimeReader,
    elsewhere: &HashSet<String>,
    options: &ReadOptions,
    findings: &mut Findings,
) -> Result<OwnCalendars, Error> {
    let shifts = NamedShifts::of(&table.side_tables, findings)?;
    let mut reader =
        Reader { register, shifts, time_reader, timetables: BTreeMap::new(), findings };
    reader.read_column(table)?;
    for listed in table.side_tables.of(Kind::Resources) {
        listed.rows().try_for_each(|record| reader.read_resource(listed, record))?;
    }
    for listed in table.side_tables.of(Kind::Leave) {
        listed.rows().try_for_each(|record| reader.read_leave(listed, record, elsewhere))?;
    }
    let timetables = reader.timetables;
    let mut calendars = OwnCalendars::default();
    let given = options.capacities.iter().map(|(name, units)| (name_key(name), *units));
    let given: HashMap<String, f64> = given.collect();
    let count = register.sheet.names.len();
    let (mut with_leave, mut without_leave) = (vec![None; count], vec![None; count]);
    for (resource, Timetable { hours, source, leave }) in timetables {
        let name = &register.sheet.names[resource];
        let capacity = given.get(&name_key(name)).copied().or(register.sheet.capacities[resource]);
        let capacity = capacity.unwrap_or(1.0);
        let mut roster = time_reader.roster.for_own(&hours).map_err(|error| match source {
            Some((listed, record)) => listed.body.place(error, record, findings),
            None => error,
        })?;
        without_leave[resource] = calendars.add(roster.calendar(), time_reader)?;
        let mut away = Vec::new();
        for (off, units) in leave {
            if units.is_none() && capacity > 1.0 {
                findings.note("leave that names no units is that of the whole resource", name);
            }
            match units.filter(|&units| units < capacity) {
                Some(units) => away.push((off.times(), units)),
                None => roster.take_off(off),
            }
        }
        if time_reader.start.is_none() && !away.is_empty() {
            let text = "leave is not honoured without the project's start (give it with {})";
            findings.warn(table.first_line, advice(text, [Remedy::Start]), name);
        } else {
            calendars.add_periods(resource, capacity, &away);
        }
        with_leave[resource] = calendars.add(roster.calendar(), time_reader)?;
    }
    for (terms, &calendar) in register.sheet.terms.iter_mut().zip(&with_leave) {
        terms.calendar = calendar;
    }
    calendars.read_stated(table, time_reader, findings)?;
    calendars.shared = calendars.of_rows(&register.sheet, &with_leave, time_reader)?;
    calendars.usual = calendars.of_rows(&register.sheet, &without_leave, time_reader)?;
    Ok(calendars)
}

impl<'a> Reader<'a, '_> {
    /// Reads `Ann: Mon-Thu 08:00-16:00 | Saw: 24/7`, which each row repeats for what it holds.
    fn read_column(&mut self, table: &Table) -> Result<(), Error> {
        let mut seen = HashMap::new();
        for record in table.entries.iter().map(|entry| entry.record) {
            let at_line = self.findings.at(record.line);
            let pieces = split_list(table.columns.cell(record, Role::ResourceTimes), &['|']);
            for piece in pieces.into_iter().filter(|piece| !is_nothing(piece)) {
                let (name, times) = piece.rsplit_once(": ").ok_or_else(|| {
                    let error = Error::invalid(format!("{} names no resource", quoted(piece)));
                    at_line(error.with_remedy("write it as in Saw: Mon-Fri 06:00-14:00"))
                })?;
                let name = unquote(name).map_or_else(|| name.to_owned(), |it| it.0);
                let resource = self.register.resource(&name).map_err(&at_line)?;
                match seen.insert(resource, times) {
                    None => self
                        .timetables
                        .entry(resource)
                        .or_default()
                        .hours
                        .add(times)
                        .map_err(&at_line)?,
                    Some(earlier) if earlier == times => {}
                    Some(_) => {
                        let cause = format!("an earlier row gives {} other times", quoted(&name));
                        let remedy = "make them agree, or keep them in one row only";
                        return Err(at_line(Error::invalid(cause).with_remedy(remedy)));
                    }
                }
            }
        }
        Ok(())
    }

    fn read_resource(&mut self, table: &'a SideTable<'a>, record: &'a Record) -> Result<(), Error> {
        let Some(resource) = self.register.known(table.cell(record, Field::Name)) else {
            return Ok(());
        };
        let leave = time_off::read(table, record, self.time_reader, self.findings)?;
        let hours = self.shifts.hours(table, record, self.findings)?;
        if leave.is_empty() && hours.weekly.is_empty() && hours.days.is_empty() {
            return Ok(());
        }
        let timetable = self.timetables.entry(resource).or_default();
        timetable.leave.extend(leave.into_iter().map(|off| (off, None)));
        timetable.hours.extend(&hours);
        timetable.source = Some((table, record));
        Ok(())
    }

    fn read_leave(
        &mut self,
        table: &SideTable,
        record: &Record,
        elsewhere: &HashSet<String>,
    ) -> Result<(), Error> {
        let [name, pool, units] =
            [Field::Name, Field::Pool, Field::Units].map(|it| table.cell(record, it));
        if time_off::is_everyone(name) {
            return Ok(());
        }
        let (mut resources, mut usual_units) = (self.register.all_named(name), None);
        if resources.is_empty() {
            resources.extend(self.register.known(pool));
            usual_units = Some(1.0).filter(|_| !name.is_empty());
        }
        if resources.is_empty() && !elsewhere.contains(&name_key(name)) {
            let label =
                record.filled().next().map_or(name, |it| if name.is_empty() { it.1 } else { name });
            let text = "leave that names no resource of the plan is left out";
            table.body.warn(record, text, label, self.findings);
        }
        let leave = time_off::read(table, record, self.time_reader, self.findings)?;
        for resource in resources {
            let stated = (!is_nothing(units))
                .then(|| self.register.amount(units, &self.register.sheet.names[resource]));
            let stated =
                stated.transpose().map_err(|it| table.body.place(it, record, self.findings))?;
            let spans = leave.iter().map(|&off| (off, stated.or(usual_units)));
            self.timetables.entry(resource).or_default().leave.extend(spans);
        }
        Ok(())
    }
}

impl OwnCalendars {
    /// `None` for the project's own.
    fn add(
        &mut self,
        calendar: Calendar,
        reader: &TimeReader,
    ) -> Result<Option<CalendarId>, Error> {
        (calendar != reader.calendar).then(|| self.all.add(calendar)).transpose()
    }

    pub(crate) fn get<'a>(
        &'a self,
        id: Option<CalendarId>,
        reader: &'a TimeReader,
    ) -> &'a Calendar {
        id.map_or(&reader.calendar, |id| &self.all[id])
    }

    /// Absences that overlap add up.
    fn add_periods(&mut self, resource: usize, capacity: f64, away: &[(Range<DateTime>, f64)]) {
        let ends =
            away.iter().flat_map(|(times, units)| [(times.start, *units), (times.end, -units)]);
        let mut changes = Vec::from_iter(ends);
        changes.sort_by_key(|change| change.0);
        let (mut absent, mut open) = (0.0, 0);
        for pair in changes.windows(2) {
            open += if pair[0].1.is_sign_negative() { -1 } else { 1 };
            absent = if open == 0 { 0.0 } else { absent + pair[0].1 };
            if absent > 0.0 && pair[0].0 < pair[1].0 {
                self.periods.push((resource, pair[0].0..pair[1].0, (capacity - absent).max(0.0)));
            }
        }
    }

    /// The first cell of working times is the project's. Another is that of its row.
    fn read_stated(
        &mut self,
        table: &Table,
        reader: &TimeReader,
        findings: &mut Findings,
    ) -> Result<(), Error> {
        let mut known = HashMap::from([(reader.stated_hours.as_str(), None)]);
        for entry in &table.entries {
            let cell = table.columns.cell(entry.record, Role::WorkingTimes);
            if !is_nothing(cell) && !known.contains_key(cell) {
                let mut entries = Entries::default();
                let roster = entries.add(cell).and_then(|()| reader.roster.for_own(&entries));
                let calendar = roster.map_err(findings.at(entry.record.line))?.calendar();
                known.insert(cell, self.add(calendar, reader)?);
            }
            let own = known.get(cell).copied().flatten();
            if own.is_some() {
                let text =
                    "the first working times are the project's, and others those of their row";
                findings.note(text, table.columns.name_of(entry.record));
            }
            self.stated
                .push(own.or_else(|| self.stated[entry.parent?].filter(|_| is_nothing(cell))));
        }
        Ok(())
    }

    /// When each row can work, if resources keep the calendars `own`. Lowering decides that for
    /// the schedule; this serves to turn the row's dates into lengths of work.
    fn of_rows(
        &mut self,
        sheet: &ResourceSheet,
        own: &[Option<CalendarId>],
        reader: &TimeReader,
    ) -> Result<Vec<Option<CalendarId>>, Error> {
        if own.iter().all(Option::is_none) {
            return Ok(self.stated.clone());
        }
        // A row works when one calendar of each of its needs does.
        let mut needs: Vec<BTreeSet<BTreeSet<_>>> =
            self.stated.iter().map(|id| id.iter().map(|&id| [Some(id)].into()).collect()).collect();
        let firm = sheet.demands.iter().map(|it| (it.row, std::slice::from_ref(&it.resource)));
        for (row, among) in firm.chain(sheet.choices.iter().map(|it| (it.row, &it.among[..]))) {
            needs[row].insert(among.iter().map(|&it| own[it].or(self.stated[row])).collect());
        }
        let mut known = HashMap::new();
        let mut shared = Vec::with_capacity(needs.len());
        for needs in needs {
            if !known.contains_key(&needs) {
                let any = |ids: &BTreeSet<_>| {
                    ids.iter().map(|&id| self.get(id, reader).clone()).reduce(|a, b| a.either(&b))
                };
                let all = needs.iter().filter_map(any).reduce(|a, b| a.both(&b));
                let id = all.filter(|all| all.week_length() > 0).map(|all| self.add(all, reader));
                known.insert(needs.clone(), id.transpose()?.flatten());
            }
            shared.push(known[&needs]);
        }
        Ok(shared)
    }
}
