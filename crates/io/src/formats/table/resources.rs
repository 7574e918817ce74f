//! Demands and capacities: from lists in a cell, from columns, and from rows or tables of capacities.

use std::collections::HashMap;

use super::columns::demand_header;
use super::entries::Table;
use super::lists::{split_list, unquote};
use super::quantity::{Notation, is_numeric};
use super::record::Record;
use super::side_tables::ResourceTable;
use super::vocabulary::{Role, is_nothing, is_yes, split_remark};
use crate::Error;
use crate::task_list::{Findings, Pool};
use crate::text::{name_key, quoted};

pub(super) fn read(
    table: &Table,
    capacity_rows: &[&Record],
    resource_tables: &[ResourceTable],
    findings: &mut Findings,
) -> Result<Pool, Error> {
    let mut reader = Reader {
        pool: Pool::default(),
        by_name: HashMap::new(),
        by_id: HashMap::new(),
        notation: table.notation,
    };
    let mut demand_columns = Vec::new();
    for &column in table.columns.all(Role::Demand) {
        let label = table.columns.label(column);
        let (name, capacity) = demand_header(&label);
        let resource = reader.resource(name)?;
        reader.set_capacity(resource, capacity.unwrap_or(""))?;
        demand_columns.push((column, resource));
    }
    for listed in resource_tables {
        for record in listed.records {
            reader
                .read_listed(listed, record)
                .map_err(|error| error.at(findings.place(record.line)))?;
        }
    }
    for (row, entry) in table.entries.iter().enumerate() {
        let place = findings.place(entry.record.line);
        reader
            .read_task(row, entry.record, table, &demand_columns, findings)
            .map_err(|error| error.at(place))?;
    }
    for record in capacity_rows {
        let read = reader.read_capacities(record, table, &demand_columns);
        read.map_err(|error| error.at(findings.place(record.line)))?;
    }
    reader.warn_about_compounds(table, findings);
    Ok(reader.pool)
}

struct Reader {
    pool: Pool,
    by_name: HashMap<String, usize>,
    by_id: HashMap<String, usize>,
    notation: Notation,
}

/// One of a list such as `Crane[2 of 3], Fitter[50%]`. What it does not state is empty.
struct Item<'a> {
    name: String,
    amount: &'a str,
    capacity: &'a str,
}

impl Reader {
    fn resource(&mut self, name: &str) -> Result<usize, Error> {
        let key = name_key(name);
        if let Some(&known) = self.by_name.get(&key) {
            return Ok(known);
        }
        let resource = self.pool.add(name.to_owned(), None)?;
        self.by_name.insert(key, resource);
        Ok(resource)
    }

    /// `Crane/Fitter`, `2 Crane` or `Cranes` beside `Crane` would escape the crane's capacity.
    fn warn_about_compounds(&self, table: &Table, findings: &mut Findings) {
        let mut is_seen = vec![false; self.pool.names.len()];
        for &(row, resource, _) in &self.pool.demands {
            if std::mem::replace(&mut is_seen[resource], true)
                || self.pool.capacities[resource].is_some()
            {
                continue;
            }
            let name = &self.pool.names[resource];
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

    fn amount(&self, text: &str, resource: usize) -> Result<f64, Error> {
        self.notation.amount(text)?.ok_or_else(|| {
            Error::invalid(format!(
                "{} is not an amount of {}",
                quoted(text),
                quoted(&self.pool.names[resource])
            ))
            .with_remedy("write a number from 0 up, or a percentage")
        })
    }

    fn set_capacity(&mut self, resource: usize, text: &str) -> Result<(), Error> {
        if is_nothing(text) {
            return Ok(());
        }
        let capacity = self.amount(text, resource)?;
        match self.pool.capacities[resource].replace(capacity).filter(|&other| other != capacity) {
            None => Ok(()),
            Some(other) => {
                let name = quoted(&self.pool.names[resource]);
                Err(Error::invalid(format!(
                    "the capacity of {name} is {capacity} here and {other} elsewhere"
                ))
                .with_remedy("make them agree; --capacity NAME=N overrides them all"))
            }
        }
    }

    fn read_listed(&mut self, table: &ResourceTable, record: &Record) -> Result<(), Error> {
        let name = record.cell(table.name);
        if name.is_empty() {
            return Ok(());
        }
        let resource = self.resource(name)?;
        self.by_id.extend(table.id.map(|column| (record.cell(column).to_owned(), resource)));
        self.set_capacity(resource, table.capacity.map_or("", |column| record.cell(column)))
    }

    fn read_capacities(
        &mut self,
        record: &Record,
        table: &Table,
        demand_columns: &[(usize, usize)],
    ) -> Result<(), Error> {
        for &(column, resource) in demand_columns {
            self.set_capacity(resource, record.cell(column))?;
        }
        let is_listed = |cell: &(usize, &str)| {
            table.columns.all(Role::Resources).contains(&cell.0)
                || !is_numeric(cell.1) && !is_nothing(cell.1)
        };
        for item in record.filled().filter(is_listed).flat_map(|cell| items(cell.1)) {
            if !item.amount.is_empty() {
                let resource = self.resource(&item.name)?;
                self.set_capacity(resource, item.amount)?;
            }
        }
        Ok(())
    }

    fn read_task(
        &mut self,
        row: usize,
        record: &Record,
        table: &Table,
        demand_columns: &[(usize, usize)],
        findings: &mut Findings,
    ) -> Result<(), Error> {
        for &(column, resource) in demand_columns {
            let cell = record.cell(column);
            if !is_nothing(cell) {
                let amount = if !is_numeric(cell) && is_yes(cell) {
                    1.0
                } else {
                    self.amount(cell, resource)?
                };
                self.pool.demands.extend((amount > 0.0).then_some((row, resource, amount)));
            }
        }
        let of_row = |role| table.columns.cell(record, role);
        if let Some(loads) = self.loads(of_row(Role::Assignments)) {
            self.pool
                .demands
                .extend(loads.into_iter().map(|(resource, load)| (row, resource, load)));
            return Ok(());
        }
        let lists = table.columns.all(Role::Resources).iter().map(|&column| record.cell(column));
        for item in lists.flat_map(items) {
            if !item.amount.is_empty() && !is_numeric(item.amount) && is_material(item.amount) {
                findings.note("materials and costs limit nothing, and are left out", &item.name);
                continue;
            }
            let resource = self.resource(&item.name)?;
            let stated =
                [item.amount, of_row(Role::Units)].into_iter().find(|text| !text.is_empty());
            let amount = stated.map_or(Ok(1.0), |text| self.amount(text, resource))?;
            self.pool.demands.push((row, resource, amount));
            self.set_capacity(resource, item.capacity)?;
            self.set_capacity(resource, of_row(Role::Capacity))?;
        }
        Ok(())
    }

    /// GanttProject's `1:100.00;2:50.00`: the id of a resource, and a percentage.
    fn loads(&self, cell: &str) -> Option<Vec<(usize, f64)>> {
        let load = |pair: &str| {
            let (id, percent) = pair.split_once(':')?;
            Some((*self.by_id.get(id.trim())?, self.notation.number(percent).ok()?? / 100.0))
        };
        cell.split(';').map(load).collect()
    }
}

/// Microsoft Project writes `Cement[5 tons]` and `Travel[$200]`.
fn is_material(amount: &str) -> bool {
    let has_label = |(number, label): (&str, &str)| {
        is_numeric(number) && label.chars().any(char::is_alphabetic)
    };
    amount.contains(['$', '€', '£', '¥', '₩']) || amount.split_once(' ').is_some_and(has_label)
}

fn items(cell: &str) -> Vec<Item<'_>> {
    let inside = |open, close| cell.strip_prefix(open)?.strip_suffix(close);
    let list = inside('{', '}').or_else(|| inside('[', ']')).unwrap_or(cell);
    let mut pieces = split_list(list, &[';', '\n']);
    // Between semicolons a comma belongs to a name.
    if pieces.len() < 2 {
        pieces = split_list(list.trim_matches(';'), &[',']);
    }
    pieces.into_iter().filter(|piece| !is_nothing(piece)).map(item).collect()
}

fn item(piece: &str) -> Item<'_> {
    let (name, amount) = match unquote(piece) {
        Some((name, rest)) => (name, rest.trim_matches([' ', ':', '=', '[', ']', '(', ')'])),
        None => {
            let (name, amount) = split_amount(piece).unwrap_or((piece, ""));
            (name.trim().to_owned(), amount.trim())
        }
    };
    let (amount, capacity) = amount.split_once(" of ").unwrap_or((amount, ""));
    Item { name, amount, capacity }
}

/// Splits `Crane[2]`, `Crane (2)`, `Crane: 2`, `Crane=2`, `Crane x2`, `Crane 50%` or `2 x Crane`.
fn split_amount(piece: &str) -> Option<(&str, &str)> {
    let (name, remark) = split_remark(piece);
    if !name.is_empty()
        && (is_numeric(remark)
            || piece.ends_with(']') && remark.contains(|each: char| each.is_ascii_digit()))
    {
        return Some((name, remark));
    }
    let after = piece.rsplit_once([':', '=', '*', '×']).or_else(|| piece.rsplit_once(" x"));
    let before = || {
        piece
            .split_once("x ")
            .or_else(|| piece.split_once(['×', '*']))
            .map(|(amount, name)| (name, amount))
    };
    let is_counted = |pair: &(&str, &str)| {
        is_numeric(pair.1.trim().trim_start_matches('-')) && !pair.0.is_empty()
    };
    let share = || piece.rsplit_once(' ').filter(|pair| pair.1.ends_with('%'));
    (after.filter(is_counted))
        .or_else(|| before().filter(is_counted))
        .or_else(|| share().filter(is_counted))
}
