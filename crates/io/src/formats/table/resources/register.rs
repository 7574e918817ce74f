//! The resources that a table has named so far, with their capacities.

use std::collections::{HashMap, HashSet};

use crate::basics::{Error, Remedy, advice, name_key, quoted};
use crate::formats::table::cell_errors;
use crate::formats::table::entries::Table;
use crate::formats::table::lists::split_list;
use crate::formats::table::quantity::{Notation, Span, is_numeric};
use crate::formats::table::record::Record;
use crate::formats::table::side_tables::{Field, Kind, SideTable};
use crate::formats::table::vocabulary::{
    Role, is_among, is_nothing, meaning, names_machines, names_work_centres,
};
use crate::plan::{Demand, Findings, ReadOptions, ResourceSheet};
use crate::time::{Calendar, TimeUnit};

/// The types of resources that limit nothing.
const CONSUMED: &str = "material cost kosten costo coste custo materiel consommable cout materiale";

#[derive(Default)]
pub(super) struct Register {
    pub(super) sheet: ResourceSheet,
    by_name: HashMap<String, usize>,
    /// The name of each resource that a table of resources gives an id.
    names_by_id: HashMap<String, String>,
    consumed: HashSet<String>,
    /// The names that a table of resources lists, or that the caller gives a capacity.
    declared: HashSet<String>,
    /// The members of each work centre, skill or other group.
    pub(super) groups: HashMap<String, Vec<usize>>,
    /// The choices that a note has named.
    pub(super) noted: HashSet<Vec<usize>>,
    pub(super) notation: Notation,
}

impl Register {
    pub(super) fn new(table: &Table, options: &ReadOptions) -> Self {
        let mut declared: HashSet<_> =
            options.capacities.iter().map(|it| name_key(&it.0)).collect();
        let mut groups = HashMap::new();
        for listed in table.side_tables.of(Kind::Resources) {
            declared.extend(listed.rows().map(|row| name_key(listed.cell(row, Field::Name))));
            let names = listed.rows().flat_map(|row| groups_in(listed, row));
            groups.extend(names.map(|name| (name_key(name), Vec::new())));
        }
        Self { notation: table.notation, declared, groups, ..Self::default() }
    }

    pub(super) fn is_declared(&self, name: &str) -> bool {
        self.declared.contains(&name_key(name))
    }

    pub(super) fn known(&self, name: &str) -> Option<usize> {
        self.by_name.get(&name_key(name)).copied()
    }

    /// The [`name_key`] of each resource and each group.
    pub(super) fn keys(&self) -> HashSet<String> {
        self.by_name.keys().chain(self.groups.keys()).cloned().collect()
    }

    pub(super) fn resource(&mut self, name: &str) -> Result<usize, Error> {
        let key = name_key(name);
        if let Some(&known) = self.by_name.get(&key) {
            return Ok(known);
        }
        let resource = self.sheet.add(name.to_owned(), None)?;
        self.by_name.insert(key, resource);
        Ok(resource)
    }

    /// `Crane/Fitter`, `2 Crane` or `Cranes` beside `Crane` would escape the crane's capacity.
    pub(super) fn warn_about_compounds(&self, table: &Table, findings: &mut Findings) {
        let mut is_seen = vec![false; self.sheet.names.len()];
        for &Demand { row, resource, .. } in &self.sheet.demands {
            if std::mem::replace(&mut is_seen[resource], true)
                || self.sheet.capacities[resource].is_some()
            {
                continue;
            }
            let name = &self.sheet.names[resource];
            let is_other = |part: &str| {
                let known = |part: &str| {
                    self.by_name.get(&name_key(part.trim())).is_some_and(|&other| other != resource)
                };
                known(part) || part.trim().strip_suffix('s').is_some_and(known)
            };
            let uncounted =
                name.split_once(' ').filter(|pair| is_numeric(pair.0)).map(|pair| pair.1);
            let parts = name.split(['/', '&', '+']).flat_map(|part| part.split(" and "));
            if parts.chain(uncounted).any(is_other) {
                let text = "names that mention another resource count as resources of their own (list them as in Crane[2], Fitter)";
                findings.warn(table.entries[row].record.line, text, name);
            }
        }
    }

    /// A table of operators that no task draws on, beside machines that they do, may be meant to
    /// serve those machines. `elsewhere` has what the workbook's other plans draw on.
    pub(super) fn warn_about_idle_tables(
        &self,
        table: &Table,
        elsewhere: &HashSet<String>,
        findings: &mut Findings,
    ) {
        let chosen = self.sheet.choices.iter().flat_map(|choice| choice.among.iter().copied());
        let used: HashSet<usize> =
            self.sheet.demands.iter().map(|it| it.resource).chain(chosen).collect();
        let has_machines = used.iter().any(|&resource| self.sheet.terms[resource].is_machine);
        for listed in table.side_tables.of(Kind::Resources).filter(|_| has_machines) {
            let is_used = |row: &Record| {
                let name = listed.cell(row, Field::Name);
                self.known(name).is_some_and(|resource| used.contains(&resource))
                    || groups_in(listed, row)
                        .chain([name])
                        .any(|it| elsewhere.contains(&name_key(it)))
            };
            if listed.column(Field::Groups).is_some() && !listed.rows().any(is_used) {
                let text = "no task asks for anyone in a table of skills, so they limit nothing (name \
                            them, or their skills, in a column Operator)";
                listed.body.warn(listed.header, text, listed.title(Field::Name), findings);
            }
        }
    }

    pub(super) fn amount(&self, text: &str, name: &str) -> Result<f64, Error> {
        // Primavera's hours per day are a share of one.
        let rate = || {
            let (work, period) = text.split_once('/')?;
            let work = self.notation.span(work).ok()??;
            let period = self.notation.span(&format!("1{period}")).ok()??;
            let work = Span { unit: work.unit.or(Some(TimeUnit::Hour)), ..work };
            period.unit.map(|unit| work.measured_in(Some(unit), &Calendar::default()))
        };
        self.notation.amount(text)?.or_else(rate).ok_or_else(|| {
            let (text, name) = (quoted(text), quoted(name));
            Error::invalid(format!("{text} is not an amount of {name}"))
                .with_remedy("write a number from 0 up, or a percentage")
        })
    }

    pub(super) fn set_capacity(&mut self, resource: usize, text: &str) -> Result<(), Error> {
        if is_nothing(text) {
            return Ok(());
        }
        let capacity = self.amount(text, &self.sheet.names[resource])?;
        match self.sheet.capacities[resource].replace(capacity).filter(|&other| other != capacity) {
            None => Ok(()),
            Some(other) => {
                let name = quoted(&self.sheet.names[resource]);
                Err(Error::invalid(format!(
                    "the capacity of {name} is {capacity} here and {other} elsewhere"
                ))
                .with_remedy(advice(
                    "make them agree; {} overrides them all",
                    [Remedy::AnyCapacity],
                )))
            }
        }
    }

    /// Reads a row of a table of resources.
    pub(super) fn read_listed(
        &mut self,
        table: &SideTable,
        record: &Record,
        findings: &mut Findings,
    ) -> Result<(), Error> {
        let (name, id) = (table.cell(record, Field::Name), table.cell(record, Field::Id));
        if name.is_empty() {
            let mut others =
                table.fields.iter().filter(|it| !matches!(it.0, Field::Id | Field::Type));
            // Microsoft Project's resource 0 is a placeholder.
            if let Some(field) = others.find(|it| id != "0" && !is_nothing(record.cell(it.1))) {
                let text = "rows of resources without a name are left out";
                table.body.warn(record, text, record.cell(field.1), findings);
            }
            return Ok(());
        }
        table.fields.iter().try_for_each(|field| match field.0 {
            Field::Id | Field::Type => Ok(()),
            _ => cell_errors::check_cell(record, field.1),
        })?;
        self.names_by_id.extend(table.column(Field::Id).map(|_| (id.to_owned(), name.to_owned())));
        let kind = table.cell(record, Field::Type);
        if is_among(CONSUMED, kind) {
            self.consumed.insert(name_key(name));
            return Ok(());
        }
        let resource = self.resource(name)?;
        self.sheet.terms[resource].is_machine |=
            names_machines(table.title(Field::Name)) || names_machines(kind);
        let is_centre = |column: usize| {
            names_work_centres(table.header.cell(column)) && !is_nothing(record.cell(column))
        };
        let is_person = meaning(table.title(Field::Name))
            .is_some_and(|it| matches!(it.role, Role::Operator | Role::Owner));
        self.sheet.terms[resource].is_machine |=
            !is_person && table.columns(Field::Groups).any(is_centre);
        for group in groups_in(table, record) {
            let members = self.groups.entry(name_key(group)).or_default();
            members.extend((!members.contains(&resource)).then_some(resource));
        }
        self.set_capacity(resource, table.cell(record, Field::Capacity))
    }

    pub(super) fn name_by_id(&self, id: &str) -> Option<&str> {
        self.names_by_id.get(id).map(String::as_str)
    }

    /// The name of the resource that `text` names or is the id of.
    pub(super) fn name_for<'a>(&'a self, text: &'a str) -> &'a str {
        let is_name = self.by_name.contains_key(&name_key(text));
        self.name_by_id(text).filter(|_| !is_name).unwrap_or(text)
    }

    /// Whether a table of resources lists `name` as a material or a cost.
    pub(super) fn is_consumed(&self, name: &str) -> bool {
        !self.consumed.is_empty() && self.consumed.contains(&name_key(name))
    }
}

/// The groups that a row of resources names.
pub(crate) fn groups_in<'r>(
    table: &SideTable,
    record: &'r Record,
) -> impl Iterator<Item = &'r str> {
    let cells = table.columns(Field::Groups).map(|column| record.cell(column));
    cells.flat_map(|cell| split_list(cell, &[',', ';', '\n'])).filter(|name| !is_nothing(name))
}

pub(super) fn note_consumed(name: &str, findings: &mut Findings) {
    findings.note("materials and costs limit nothing, and are left out", name);
}
