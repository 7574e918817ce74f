//! Demands and capacities: from lists in a cell, from columns, and from rows or tables of their own.

mod assignments;
mod calendars;
mod choices;
mod hours;
mod items;
mod register;
mod work;

use std::collections::{HashMap, HashSet};

use crate::basics::{Error, HEADER, Remedy, advice, name_key};
use crate::formats::table::columns::demand_header;
use crate::formats::table::dialect::Dialect;
use crate::formats::table::entries::Table;
use crate::formats::table::quantity::is_numeric;
use crate::formats::table::record::Record;
use crate::formats::table::side_tables::Kind;
use crate::formats::table::time_reader::TimeReader;
use crate::formats::table::vocabulary::{
    Role, is_among, is_nothing, is_yes, may_count_pieces, meaning, names_machines,
    names_work_centres,
};
use crate::plan::{Findings, ReadOptions, ResourceSheet};
pub(super) use calendars::OwnCalendars;
pub(super) use choices::alternatives;
use choices::{Need, may_offer_choice};
use items::{Item, is_material, items, join_choices};
pub(super) use register::groups_in;
use register::{Register, note_consumed};

pub(crate) struct Resources {
    pub(crate) sheet: ResourceSheet,
    pub(crate) calendars: OwnCalendars,
    /// The entries on which an assignment has made progress.
    pub(crate) begun: HashSet<usize>,
    /// The [`name_key`] of each resource and each group.
    pub(crate) names: HashSet<String>,
    /// The members of each group, by its [`name_key`].
    pub(crate) groups: HashMap<String, Vec<usize>>,
}

/// A need that was worked out beforehand, and stands in no cell.
pub(crate) struct Wanted {
    /// The exact names of the resources that will do.
    pub(crate) among: Vec<String>,
    pub(crate) count: f64,
    pub(crate) are_machines: bool,
}

struct Reader<'a> {
    table: &'a Table<'a>,
    register: Register,
    has_operators: bool,
    /// Each column of demands, with its resource or the members of its group.
    demand_columns: Vec<(usize, Vec<usize>)>,
}

fn names_operators(title: &str) -> bool {
    meaning(title).is_some_and(|meaning| meaning.role == Role::Operator)
}

/// The [`name_key`] of each resource that a cell mentions.
pub(super) fn names_in(cell: &str) -> Vec<String> {
    items(cell).iter().flat_map(|item| alternatives(&item.name)).map(name_key).collect()
}

/// `elsewhere` has the resources of the workbook's other plans. `wanted` is empty, or has the
/// further needs of each entry.
pub(crate) fn read(
    table: &Table,
    time_reader: &TimeReader,
    elsewhere: &HashSet<String>,
    wanted: &[Vec<Wanted>],
    options: &ReadOptions,
    findings: &mut Findings,
) -> Result<Resources, Error> {
    let register = Register::new(table, options);
    let has_operators = table.columns.titles.iter().any(|title| names_operators(title));
    let mut reader = Reader { table, register, has_operators, demand_columns: Vec::new() };
    reader.read_declarations(findings)?;
    for (row, entry) in table.entries.iter().enumerate() {
        let line = entry.record.line;
        let mut needs = reader.read_columns(entry.record).map_err(findings.at(line))?;
        let listed = needs.len();
        for record in entry.records() {
            let mut more = reader.read_lists(record, findings).map_err(findings.at(record.line))?;
            // A row that only adds a link repeats the resources of the one before.
            more.retain(|need| needs[listed..].iter().all(|held| held.among != need.among));
            needs.extend(more);
        }
        for wanted in wanted.get(row).into_iter().flatten() {
            needs.push(reader.need_of(wanted).map_err(findings.at(line))?);
        }
        for need in needs {
            reader.register.add((row, line), need, findings).map_err(findings.at(line))?;
        }
    }
    for record in &table.capacity_rows {
        reader.read_capacities(record).map_err(findings.at(record.line))?;
    }
    let (mut register, calendar) = (reader.register, &time_reader.calendar);
    work::check_column(table, calendar, &register.sheet, findings);
    let begun = assignments::read(table, calendar, &mut register, findings)?;
    // These programs let an assignment exceed its resource. In a typed table that is a mistake.
    if matches!(table.columns.dialect, Dialect::MsProject | Dialect::Primavera) {
        register.sheet.terms.iter_mut().for_each(|terms| terms.caps_demands = true);
    }
    register.warn_about_compounds(table, findings);
    register.warn_about_idle_tables(table, elsewhere, findings);
    let calendars =
        calendars::read(table, &mut register, time_reader, elsewhere, options, findings)?;
    let names = register.keys();
    Ok(Resources { names, sheet: register.sheet, groups: register.groups, calendars, begun })
}

impl Reader<'_> {
    /// Reads the headers of demands, and the tables of resources.
    fn read_declarations(&mut self, findings: &mut Findings) -> Result<(), Error> {
        let (table, mut of_groups) = (self.table, Vec::new());
        for &column in table.columns.all(Role::Demand) {
            let label = table.columns.label(column);
            let (name, capacity) = demand_header(&label);
            let is_limited = table.capacity_rows.iter().any(|row| !is_nothing(row.cell(column)));
            if self.register.is_group(name) && capacity.is_none() && !is_limited {
                of_groups.push((column, name.to_owned()));
                continue;
            }
            let resource = self.register.resource(name)?;
            self.register.set_capacity(resource, capacity.unwrap_or(""))?;
            self.demand_columns.push((column, vec![resource]));
        }
        for listed in table.side_tables.of(Kind::Resources) {
            for record in listed.rows() {
                let read = self.register.read_listed(listed, record, findings);
                read.map_err(|error| listed.body.place(error, record, findings))?;
            }
        }
        for (column, name) in of_groups {
            self.demand_columns.push((column, self.register.among(&Item::whole(&name))?.0));
        }
        Ok(())
    }

    fn need_of(&mut self, wanted: &Wanted) -> Result<Need, Error> {
        let among = wanted.among.iter().map(|name| self.register.resource(name));
        let mut among: Vec<usize> = among.collect::<Result<_, _>>()?;
        among.sort_unstable();
        among.dedup();
        among
            .iter()
            .for_each(|&it| self.register.sheet.terms[it].is_machine |= wanted.are_machines);
        Ok(Need { among, amount: wanted.count })
    }

    fn read_capacities(&mut self, record: &Record) -> Result<(), Error> {
        for (column, resources) in &self.demand_columns {
            self.register.set_capacity(resources[0], record.cell(*column))?;
        }
        let is_listed = |cell: &(usize, &str)| {
            self.table.columns.all(Role::Resources).contains(&cell.0)
                || !is_numeric(cell.1) && !is_nothing(cell.1)
        };
        for item in record.filled().filter(is_listed).flat_map(|cell| items(cell.1)) {
            if !item.amount.is_empty() {
                let resource = self.register.resource(&item.name)?;
                self.register.set_capacity(resource, item.amount)?;
            }
        }
        Ok(())
    }

    /// Reads the columns that each stand for one resource.
    fn read_columns(&self, record: &Record) -> Result<Vec<Need>, Error> {
        let mut needs = Vec::new();
        for (column, among) in &self.demand_columns {
            let amount = match record.cell(*column) {
                cell if is_nothing(cell) => 0.0,
                cell if !is_numeric(cell) && is_yes(cell) => 1.0,
                cell => self.register.amount(cell, &self.register.sheet.names[among[0]])?,
            };
            needs.extend((amount > 0.0).then(|| Need { among: among.clone(), amount }));
        }
        Ok(needs)
    }

    /// The resources that a row lists, and how much of each.
    fn read_lists(&mut self, record: &Record, findings: &mut Findings) -> Result<Vec<Need>, Error> {
        let columns = &self.table.columns;
        let loads = columns.cell(record, Role::Assignments);
        if let Some(needs) = self.loads(loads) {
            return Ok(needs);
        } else if !is_nothing(loads) {
            let text = "assignments that name no ids of a table of resources are not read";
            findings.warn(record.line, text, loads);
        }
        let mut needs = Vec::new();
        for &column in columns.all(Role::Resources) {
            let mut more = self.read_cell(record, column, findings)?;
            // The operator may be among the row's resources too, and is still one person.
            more.retain(|need| {
                !(self.has_operators && need.among.len() == 1 && needs.contains(need))
            });
            needs.extend(more);
        }
        // The machine or the person that a row names is the one of its work centre or its skill.
        let named = needs.len();
        for &column in columns.all(Role::Group) {
            for mut need in self.read_cell(record, column, findings)? {
                let is_member = |held: &&Need| held.among.iter().all(|it| need.among.contains(it));
                let members: Vec<&Need> = needs[..named].iter().filter(is_member).collect();
                let is_met = need.amount <= members.len() as f64;
                need.amount -= members.len() as f64;
                let firm = members.iter().filter(|held| held.among.len() == 1);
                let taken = Vec::from_iter(firm.map(|held| held.among[0]));
                need.among.retain(|it| !taken.contains(it));
                needs.extend((!is_met && !need.among.is_empty()).then_some(need));
            }
        }
        Ok(needs)
    }

    fn read_cell(
        &mut self,
        record: &Record,
        column: usize,
        findings: &mut Findings,
    ) -> Result<Vec<Need>, Error> {
        let columns = &self.table.columns;
        let (title, cell) = (&columns.titles[column], record.cell(column));
        if is_nothing(cell) || is_among("unassigned", cell) {
            return Ok(Vec::new());
        }
        // A tracker has one assignee, whose name may hold a comma.
        let mut listed =
            if columns.dialect.is_tracker() { vec![Item::whole(cell)] } else { items(cell) };
        let is_machine = names_machines(title);
        if !cell.contains(';') {
            let are_alike = listed.len() > 1 && (is_machine || names_operators(title));
            join_choices(&mut listed, are_alike);
        }
        if is_machine
            && columns.dialect != Dialect::Own
            && may_offer_choice(cell, &listed, &self.register)
        {
            let text = "cells that may offer a choice of machines are not read as one (write A or B \
                        for either, and A; B for both)";
            findings.warn(record.line, text, cell);
        }
        let mut needs = Vec::new();
        for mut item in listed {
            let has_label = !is_numeric(item.amount) && is_material(item.amount);
            if has_label || self.register.is_consumed(&item.name) {
                note_consumed(&item.name, findings);
                continue;
            }
            let capacity = columns.cell(record, Role::Capacity);
            item.is_literal |= columns.dialect == Dialect::Own || !is_nothing(capacity);
            let is_known =
                |name: &&str| self.register.is_group(name) || self.register.is_declared(name);
            if columns.role(column) == Some(Role::Group)
                && (!names_work_centres(title) || !self.register.groups.is_empty())
                && !alternatives(&item.name).iter().all(is_known)
            {
                let text =
                    "skills and work centres without members count as resources of their own";
                findings.warn(record.line, text, &item.name);
            }
            let (mut among, stated) = self.register.among(&item)?;
            // "Mill" may be a work centre and a skill. The column says which is meant.
            let is_a_machine = |&resource: &usize| self.register.sheet.terms[resource].is_machine;
            let machines = among.iter().filter(|it| is_a_machine(it)).count();
            if self.register.is_group(&item.name) && 0 < machines && machines < among.len() {
                if is_machine || names_operators(title) || columns.role(column) == Some(Role::Group)
                {
                    among.retain(|resource| is_a_machine(resource) == is_machine);
                } else {
                    let text = "groups with both machines and people count as a choice of just one \
                                (use columns Machine and Operator)";
                    findings.warn(record.line, text, &item.name);
                }
            }
            let amount = match stated {
                "" => self.units(record, &item.name, findings)?,
                stated => self.register.amount(stated, &item.name)?,
            };
            if let [resource] = among[..] {
                self.register.set_capacity(resource, item.capacity)?;
                self.register.set_capacity(resource, capacity)?;
            }
            among.iter().for_each(|&it| self.register.sheet.terms[it].is_machine |= is_machine);
            // Our own first row lists idle resources with no units, and must not keep their hours.
            if amount > 0.0 || columns.dialect != Dialect::Own {
                needs.push(Need { among, amount });
            }
        }
        Ok(needs)
    }

    /// How much of the resource `name` the row's column of units asks for.
    fn units(&self, record: &Record, name: &str, findings: &mut Findings) -> Result<f64, Error> {
        let columns = &self.table.columns;
        let Some(column) = columns.first(Role::Units).filter(|&it| !record.cell(it).is_empty())
        else {
            return Ok(1.0);
        };
        let (title, units) =
            (&columns.titles[column], self.register.amount(record.cell(column), name)?);
        if units > 1.0 && may_count_pieces(title) && !columns.is_given(column) {
            let text = "quantities are read as units of the resource, though they may count pieces \
                        (confirm that with {}, or use {})";
            let remedies = ["units", "ignore"].map(|role| Remedy::column(role, HEADER));
            findings.warn(record.line, advice(text, remedies), title);
        }
        Ok(units)
    }

    /// GanttProject's `1:100.00;2:50.00`: the id of a resource, and a percentage.
    fn loads(&mut self, cell: &str) -> Option<Vec<Need>> {
        let load = |pair: &str| {
            let (id, percent) = pair.split_once(':')?;
            let name = self.register.name_by_id(id.trim())?.to_owned();
            let share = self.register.notation.number(percent).ok()?? / 100.0;
            Some(Need { among: vec![self.register.resource(&name).ok()?], amount: share })
        };
        cell.split(';').map(load).collect()
    }
}
