//! Finds what links refer to: ids, outline codes, row numbers or names. One way must serve the
//! whole table.

use std::collections::HashMap;

use super::directory::Directory;
use super::entries::{Entry, Table};
use super::reference::{Naming, Reference, key};
use super::vocabulary::Role;
use crate::Error;
use crate::task_list::{Findings, MAX_DEPTH};
use crate::text::quoted;

/// The id of each entry, and the links.
pub(super) fn resolve(
    table: &Table,
    findings: &mut Findings,
) -> Result<(Vec<String>, Vec<Reference>), Error> {
    let has_ids = table.columns.first(Role::Id).is_some();
    let ids = has_ids.then(|| ids_from(table, Role::Id, findings)).transpose()?;
    let (mut readings, mut closest) = (Vec::new(), None::<(usize, Error)>);
    for naming in namings(table) {
        match Directory::new(table, naming).links(table, findings) {
            Ok(links) => readings.push((naming, links)),
            Err(fault) if closest.as_ref().is_none_or(|best| fault.0 < best.0) => {
                closest = Some(fault)
            }
            Err(_) => {}
        }
        if has_ids && !readings.is_empty() {
            break;
        }
    }
    // Counting the wrong way soon links a task to itself or to its summary.
    if readings.iter().any(|reading| is_plausible(&reading.1, &table.entries)) {
        readings.retain(|reading| is_plausible(&reading.1, &table.entries));
    }
    readings.dedup_by(|a, b| a.1 == b.1);
    if readings.len() > 1 {
        return Err(ambiguity(table, readings[0].0, readings[1].0));
    }
    let Some((naming, links)) = readings.pop() else {
        return Err(
            closest.map_or_else(|| Error::invalid("the links cannot be read"), |fault| fault.1)
        );
    };
    let numbers = |first: usize| {
        table.entries.iter().map(|entry| (entry.position + first).to_string()).collect()
    };
    let ids = match (ids, naming) {
        (_, Naming::Rows(_))
            if !links.is_empty()
                && table.columns.first_row.is_none()
                && gap_matters(table, &links) =>
        {
            let cause =
                "predecessors are row numbers, and this empty row or total may or may not count";
            let error = Error::ambiguous(cause).at(findings.place(table.gap.unwrap_or_default().0));
            return Err(error.with_remedy(
                "add a column of ids, or use --column id=row to count only the tasks",
            ));
        }
        (Some(ids), _) => ids,
        (None, Naming::Rows(first)) => numbers(first),
        (None, Naming::Column(Role::Name)) if links.is_empty() => numbers(1),
        (None, Naming::Column(role)) => {
            ids_from(table, role, findings).unwrap_or_else(|_| numbers(1))
        }
    };
    match naming {
        Naming::Rows(0) if !links.is_empty() => {
            findings.note("links are read as row numbers, with the first row as 0", "")
        }
        Naming::Rows(_) if !links.is_empty() => {
            findings.note("links are read as row numbers, with the first row as 1", "")
        }
        _ => {}
    }
    Ok((ids, links))
}

fn namings(table: &Table) -> Vec<Naming> {
    if let Some(first) = table.columns.first_row {
        return vec![Naming::Rows(first)];
    }
    let roles = [Role::Id, Role::Outline, Role::Name].into_iter();
    let mut namings: Vec<Naming> =
        roles.filter(|&role| table.columns.first(role).is_some()).map(Naming::Column).collect();
    let cell = |entry: &Entry, role| key(table.columns.cell(entry.record, role));
    if table.entries.iter().any(|entry| cell(entry, Role::Id).parse::<usize>().is_ok()) {
        return namings;
    }
    let Some((first, rest)) = table.entries.split_first() else { return vec![Naming::Rows(1)] };
    let holds_all = !rest.is_empty() && rest.iter().all(|entry| entry.parent.is_some());
    let is_zero = [Role::Outline, Role::Level].iter().any(|&role| cell(first, role) == "0");
    namings.extend((!(holds_all && is_zero)).then_some(Naming::Rows(1)));
    namings.extend(holds_all.then_some(Naming::Rows(0)));
    namings
}

fn ids_from(table: &Table, role: Role, findings: &Findings) -> Result<Vec<String>, Error> {
    let mut lines = HashMap::new();
    let id_of = |entry: &Entry| {
        let line = entry.record.line;
        let id = match table.columns.cell(entry.record, role) {
            "" => findings.place(line).to_string(),
            id => id.to_owned(),
        };
        let Some(first) = lines.insert(id.clone(), line) else { return Ok(id) };
        let cause = format!("the id {} is also that of {}", quoted(&id), findings.place(first));
        let remedy = if id.contains('.') {
            format!("if a spreadsheet shortened {id}0, format the column as text and type it again")
        } else {
            "give each task its own".to_owned()
        };
        Err(Error::invalid(cause).at(findings.place(line)).with_remedy(remedy))
    };
    table.entries.iter().map(id_of).collect()
}

fn is_plausible(links: &[Reference], entries: &[Entry]) -> bool {
    links.iter().all(|link| {
        let (outer, inner) = (link.from.min(link.to), link.from.max(link.to));
        let upwards = std::iter::successors(Some(inner), |&row| entries[row].parent);
        upwards.take(MAX_DEPTH).all(|row| row != outer)
    })
}

fn ambiguity(table: &Table, one: Naming, other: Naming) -> Error {
    let words = |naming| match naming {
        Naming::Rows(0) => ("row numbers from 0".to_owned(), "row0".to_owned()),
        Naming::Rows(_) => ("row numbers from 1".to_owned(), "row".to_owned()),
        Naming::Column(role) => {
            let label = quoted(&table.columns.label(table.columns.first(role).unwrap_or(0)));
            (format!("values of the column {label}"), label)
        }
    };
    let (one, other) = (words(one), words(other));
    Error::ambiguous(format!("the predecessors could be {} or {}", one.0, other.0))
        .with_remedy(format!("say which with --column id={} or --column id={}", one.1, other.1))
}

/// Whether any link counts rows past an empty one.
fn gap_matters(table: &Table, links: &[Reference]) -> bool {
    let is_past = |row: usize| table.gap.is_some_and(|gap| table.entries[row].position >= gap.1);
    let has_successors = table.columns.first(Role::Successors).is_some();
    links.iter().any(|link| is_past(link.from) || has_successors && is_past(link.to))
}
