//! Reads a table with a row for each resource of each task, such as Project's `Assignment_Table`.

use std::collections::{HashMap, HashSet};

use super::choices::Need;
use super::items::Item;
use super::register::{Register, note_consumed};
use super::work;
use crate::basics::Error;
use crate::formats::table::cell_errors;
use crate::formats::table::entries::{Entry, Table};
use crate::formats::table::key::{key, rows_by_key};
use crate::formats::table::quantity::is_span;
use crate::formats::table::record::Record;
use crate::formats::table::side_tables::{Field, Kind, SideTable};
use crate::formats::table::vocabulary::{Role, is_among, is_nothing, names_machines};
use crate::plan::{Findings, ResourceSheet};
use crate::time::Calendar;

struct Reader<'a> {
    table: &'a Table<'a>,
    calendar: &'a Calendar,
    register: &'a mut Register,
    findings: &'a mut Findings,
    /// The pairs of entry and resource that the task list itself states.
    stated: HashSet<(usize, usize)>,
    begun: HashSet<usize>,
}

/// Adds the demands to `register`, and returns the entries on which work has been done.
pub(super) fn read(
    table: &Table,
    calendar: &Calendar,
    register: &mut Register,
    findings: &mut Findings,
) -> Result<HashSet<usize>, Error> {
    if !table.side_tables.has(Kind::Assignments) {
        return Ok(HashSet::new());
    }
    let stated = pairs(&register.sheet).collect();
    let mut reader = Reader { table, calendar, register, findings, stated, begun: HashSet::new() };
    for listed in table.side_tables.of(Kind::Assignments) {
        let progress = |record: &Record| listed.cell(record, Field::Progress).to_owned();
        // Project writes 100% as 1, unless the cell says otherwise.
        let is_large = |record| progress(record).parse().is_ok_and(|done: f64| done > 1.0);
        let whole = if listed.body.records.iter().any(is_large) { 100.0 } else { 1.0 };
        for (record, row) in reader.tasks_of(listed) {
            let cell = progress(record);
            let done = table.notation.amount(&cell).ok().flatten();
            if done.is_none() && !is_nothing(&cell) {
                let text = "progress that is no percentage is not read";
                listed.body.warn(record, text, &cell, reader.findings);
            }
            let done = done.unwrap_or(0.0);
            let done = if cell.ends_with('%') { done } else { done / whole };
            let read = reader.assign(listed, record, row, done);
            read.map_err(|error| listed.body.place(error, record, reader.findings))?;
        }
        // A second table may be a summary of the first.
        reader.stated.extend(pairs(&reader.register.sheet));
    }
    Ok(reader.begun)
}

/// Each entry with each resource that it holds or may choose.
fn pairs(sheet: &ResourceSheet) -> impl Iterator<Item = (usize, usize)> {
    let chosen = sheet.choices.iter().flat_map(|it| it.among.iter().map(|&one| (it.row, one)));
    sheet.demands.iter().map(|it| (it.row, it.resource)).chain(chosen)
}

impl Reader<'_> {
    /// Each assignment with its entry. Assignments come in the order of their tasks, which settles
    /// a name that several tasks share if only one of them lies between its neighbours.
    fn tasks_of<'r>(&mut self, listed: &SideTable<'r>) -> Vec<(&'r Record, usize)> {
        let columns = &self.table.columns;
        let (field, projects) =
            (listed.task_field().unwrap_or(Field::TaskName), &self.table.projects);
        let roles =
            if field == Field::TaskId { [Role::Name, Role::Id] } else { [Role::Id, Role::Name] };
        let (mut rows, mut inactive) = (HashMap::new(), HashSet::new());
        for role in roles {
            rows.extend(rows_by_key(
                self.table.entries.iter().map(|it| columns.cell(it.record, role)),
            ));
            let qualified = |entry: &Entry| {
                let name = columns.cell(entry.record, role);
                entry.project.map(|project| projects.qualify(project, name)).unwrap_or_default()
            };
            let qualified = Vec::from_iter(self.table.entries.iter().map(qualified));
            rows.extend(rows_by_key(qualified.iter().map(String::as_str)));
            inactive.extend(self.table.inactive.iter().map(|it| key(columns.cell(it, role))));
        }
        rows.remove("");
        let is_blank = |record: &Record, field| listed.cell(record, field).is_empty();
        let records =
            listed.rows().filter(|it| !is_blank(it, field) || !is_blank(it, Field::Resource));
        let named = |record: &Record| {
            let (name, project) = (listed.cell(record, field), listed.cell(record, Field::Project));
            let qualified = projects.named(project).map(|project| projects.qualify(project, name));
            rows.get(&key(qualified.as_deref().unwrap_or(name))).map_or(&[][..], Vec::as_slice)
        };
        let sure = |record: &Record| if let [row] = *named(record) { Some(row) } else { None };
        let records: Vec<&Record> = records.collect();
        let (mut ceilings, mut ceiling) = (vec![0; records.len()], usize::MAX);
        for (index, record) in records.iter().enumerate().rev() {
            ceiling = sure(record).unwrap_or(ceiling);
            ceilings[index] = ceiling;
        }
        let (mut found, mut floor) = (Vec::new(), 0);
        for (record, ceiling) in records.into_iter().zip(ceilings) {
            let (name, rivals) = (listed.cell(record, field), named(record));
            let from = rivals.partition_point(|&row| row < floor);
            let between = rivals.get(from..rivals.partition_point(|&row| row <= ceiling));
            floor = sure(record).unwrap_or(floor);
            match (sure(record), between) {
                (Some(row), _) | (None, Some(&[row])) => found.push((record, row)),
                _ if rivals.is_empty() && inactive.contains(&key(name)) => {}
                _ => {
                    let text = "assignments that name no single task are left out (export the task's ID with them)";
                    listed.body.warn(record, text, name, self.findings);
                }
            }
        }
        found
    }

    /// `done` is the share of the assignment's work that is complete.
    fn assign(
        &mut self,
        listed: &SideTable,
        record: &Record,
        row: usize,
        done: f64,
    ) -> Result<(), Error> {
        let checked = [Field::Resource, Field::Units].map(|field| listed.column(field));
        checked.into_iter().flatten().try_for_each(|it| cell_errors::check_cell(record, it))?;
        let name = self.register.name_for(listed.cell(record, Field::Resource)).to_owned();
        if is_nothing(&name) || is_among("unassigned", &name) {
            return Ok(());
        }
        if self.register.is_consumed(&name) {
            note_consumed(&name, self.findings);
            return Ok(());
        }
        let (among, _) = self.register.among(&Item::whole(&name))?;
        if names_machines(listed.title(Field::Resource)) {
            among.iter().for_each(|&it| self.register.sheet.terms[it].is_machine = true);
        }
        let entry = &self.table.entries[row];
        let task = self.table.columns.name_of(entry.record);
        self.begun.extend((done > 0.0).then_some(row));
        if among.iter().all(|&resource| self.stated.contains(&(row, resource))) {
            return Ok(());
        }
        if done >= 1.0 {
            self.findings.note("assignments whose work is complete hold no resource", task);
            return Ok(());
        }
        let said = |field| Some(listed.cell(record, field)).filter(|cell| !is_nothing(cell));
        let units = said(Field::Units).map(|text| self.register.amount(text, &name)).transpose()?;
        let by_work = (listed.times(Field::Work))
            .and_then(|column| work::units_by_work(self.table, self.calendar, row, record, column));
        if let Some(cell) = said(Field::Work).filter(|cell| !is_span(cell)) {
            listed.body.warn(
                record,
                "work that is no length of time is not read",
                cell,
                self.findings,
            );
        }
        if let Some((units, by_work)) = units.zip(by_work) {
            work::compare(self.table, row, units, by_work, self.findings);
        }
        let amount = units.or(by_work).unwrap_or(1.0);
        self.register.add((row, record.line), Need { among, amount }, self.findings)
    }
}
