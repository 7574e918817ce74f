//! Finds what links refer to: ids, outline codes, row numbers or names. One way must serve the
//! whole table.

use std::collections::{HashMap, HashSet};

use super::reading::Reading;
use super::reference::{Naming, Reference};
use crate::basics::{Argument, Error, Remedy, advice, quoted};
use crate::formats::table::dialect::Dialect;
use crate::formats::table::entries::{Entry, Table};
use crate::formats::table::key::key;
use crate::formats::table::vocabulary::Role;
use crate::plan::{Findings, MAX_DEPTH};

/// The id of each entry, and the links.
pub(crate) fn resolve(
    table: &Table,
    findings: &mut Findings,
) -> Result<(Vec<String>, Vec<Reference>), Error> {
    let has_ids = table.columns.has(Role::Id);
    let ids = has_ids.then(|| ids_from(table, Role::Id, findings)).transpose()?;
    let Reading { naming, links, unknown_links, halves, fault, .. } =
        best_reading(table, findings)?;
    fault.map_or(Ok(()), Err)?;
    for link in unknown_links {
        let text = "links that name no single task of the export are left out";
        findings.warn(link.record.line, text, &link.piece);
    }
    for record in halves {
        let cell = record.filled().next().unwrap_or_default().1;
        findings.warn(record.line, "links with only one end are left out", cell);
    }
    if let Naming::Rows(first) = naming
        && !links.is_empty()
    {
        if table.columns.first_row.is_none() && gap_matters(table, &links) {
            let cause =
                "predecessors are row numbers, and this empty row or total may or may not count";
            let error = Error::ambiguous(cause).at(findings.place(table.gap.unwrap_or_default().0));
            let by_row = Remedy::column("id", Argument::Word("row".into()));
            let remedy = advice("add a column of ids, or use {} to count only the tasks", [by_row]);
            return Err(error.with_remedy(remedy));
        }
        let text = match first {
            0 => "links are read as row numbers, with the first row as 0",
            _ => "links are read as row numbers, with the first row as 1",
        };
        findings.note(text, "");
        for link in &links {
            let (from, to) = (&table.entries[link.from], &table.entries[link.to]);
            if from.project != to.project {
                let text = "row numbers count through all projects, so links lead from one to \
                            another (a column of ids keeps each to its own)";
                findings.warn(to.record.line, text, table.columns.name_of(to.record));
            }
        }
    }
    let numbers = |first: usize| {
        table.entries.iter().map(|entry| (entry.position + first).to_string()).collect()
    };
    let ids = ids.unwrap_or_else(|| match naming {
        Naming::Rows(first) => numbers(first),
        Naming::Column(Role::Name) if links.is_empty() => numbers(1),
        Naming::Column(role) => ids_from(table, role, findings).unwrap_or_else(|_| numbers(1)),
    });
    Ok((ids, links))
}

/// The one reading in which every link names a task. A tracker's export may have none, and then
/// the closest serves.
fn best_reading<'a>(table: &Table<'a>, findings: &Findings) -> Result<Reading<'a>, Error> {
    let (mut whole, mut closest) = (Vec::new(), None::<Reading>);
    for naming in namings(table) {
        let reading = Reading::of(table, naming, findings);
        if reading.unknown_links.is_empty() {
            whole.push(reading);
        } else if closest
            .as_ref()
            .is_none_or(|best| reading.unknown_links.len() < best.unknown_links.len())
        {
            closest = Some(reading);
        }
        if table.columns.has(Role::Id) && !whole.is_empty() {
            break;
        }
    }
    // Counting the wrong way soon links a task to itself or to its summary.
    if whole.iter().any(|reading| is_plausible(&reading.links, &table.entries)) {
        whole.retain(|reading| is_plausible(&reading.links, &table.entries));
    }
    whole.dedup_by(|a, b| a.links == b.links);
    if let [one, other, ..] = &whole[..] {
        return Err(ambiguity(table, one.naming, other.naming));
    }
    let reading =
        whole.pop().or(closest).ok_or_else(|| Error::invalid("the links cannot be read"))?;
    let refusal = reading.refusal(findings).filter(|_| !table.columns.dialect.is_tracker());
    refusal.map_or(Ok(reading), Err)
}

fn namings(table: &Table) -> Vec<Naming> {
    if let Some(first) = table.columns.first_row {
        return vec![Naming::Rows(first)];
    }
    let roles = [Role::Id, Role::UniqueId, Role::Outline, Role::Name].into_iter();
    let mut namings: Vec<Naming> =
        roles.filter(|&role| table.columns.first(role).is_some()).map(Naming::Column).collect();
    let cell = |entry: &Entry, role| key(table.columns.cell(entry.record, role));
    let is_numbered = |entry: &Entry| cell(entry, Role::Id).parse::<usize>().is_ok();
    if table.entries.iter().any(is_numbered) || table.columns.dialect.is_tracker() {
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
    let is_primavera = table.columns.dialect == Dialect::Primavera;
    let mut lines: HashMap<String, usize> = HashMap::new();
    let repeats = table.projects.have_own_ids || role != Role::Id && !is_distinct(table, role);
    let id_of = |entry: &Entry| {
        let line = entry.record.line;
        let id = match table.columns.cell(entry.record, role) {
            "" => findings.place(line).to_string(),
            // Primavera puts the name of a band where an activity has its id.
            id if entry.is_summary && is_primavera && lines.contains_key(id) => {
                findings.place(line).to_string()
            }
            id => id.to_owned(),
        };
        let id = match entry.project.filter(|_| repeats) {
            Some(project) => table.projects.qualify(project, &id),
            None => id,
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

fn is_distinct(table: &Table, role: Role) -> bool {
    let mut seen = HashSet::new();
    let cells = table.entries.iter().map(|entry| table.columns.cell(entry.record, role));
    cells.filter(|cell| !cell.is_empty()).all(|cell| seen.insert(cell))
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
        Naming::Rows(0) => ("row numbers from 0".to_owned(), Argument::Word("row0".into())),
        Naming::Rows(_) => ("row numbers from 1".to_owned(), Argument::Word("row".into())),
        Naming::Column(role) => {
            let label = quoted(&table.columns.label(table.columns.first(role).unwrap_or(0)));
            (format!("values of the column {label}"), Argument::Quoted(label))
        }
    };
    let (one, other) = (words(one), words(other));
    Error::ambiguous(format!("the predecessors could be {} or {}", one.0, other.0)).with_remedy(
        advice("say which with {} or {}", [one.1, other.1].map(|it| Remedy::column("id", it))),
    )
}

/// Whether any link counts rows past an empty one.
fn gap_matters(table: &Table, links: &[Reference]) -> bool {
    let is_past = |row: usize| table.gap.is_some_and(|gap| table.entries[row].position >= gap.1);
    let has_successors = table.columns.first(Role::Successors).is_some();
    links.iter().any(|link| is_past(link.from) || has_successors && is_past(link.to))
}
