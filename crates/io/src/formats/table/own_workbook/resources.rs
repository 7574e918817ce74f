//! Reads the sheet of resources, and the sheets that say more of them.

use std::collections::BTreeMap;

use super::cells::Cells;
use super::sheets::{Row, Table};
use super::source::{Item, Object, Origin};
use super::{Tables, calendars};
use crate::basics::{Error, quoted};
use crate::formats::workbook::layout::{AVAILABILITY, BREAKS, CALENDARS, Kind, RESOURCES, SETUPS};

/// Gives `cells` the names of the resources and the calendars, and `project` its keys for them.
/// `calendar` has what the settings say of the project's.
pub(super) fn read<'a>(
    tables: &'a Tables<'a>,
    cells: &mut Cells<'a>,
    project: &mut Object,
    mut calendar: Object,
) -> Result<(), Error> {
    let rows = Vec::from_iter(tables.of(&RESOURCES).rows());
    let mut resources = Vec::new();
    for &row in &rows {
        row.require(&["resource", if row.has("budget") { "budget" } else { "capacity" }])?;
        if let Some(first) = cells.resources.add(row.text("resource")) {
            let (name, line) = (quoted(row.text("resource")), rows[first].record.line);
            return Err(row.origin("resource").fault(format!("row {line} has {name} already")));
        }
        resources.push(cells.object(row, false)?);
    }
    for (owner, origin, days) in calendars::read(tables.of(&CALENDARS), cells)? {
        match owner {
            calendars::Owner::Project => {
                ["week", "special_days"].into_iter().for_each(|key| calendar.copy(key, &days));
            }
            calendars::Owner::Resource(at) => {
                resources[at].add("calendar", origin, Item::Object(days))
            }
            calendars::Owner::Named(name) => _ = cells.calendars.insert(name, days),
        }
    }
    let of_resources = tables.of(&BREAKS).rows().filter(|row| !row.has("task"));
    let periods = tables.of(&AVAILABILITY).rows().map(|row| ("periods", row));
    for (key, row) in periods.chain(of_resources.map(|row| ("breaks", row))) {
        row.require(&["resource", "from", "to", "capacity"])?;
        let item = Item::Object(cells.object(row, false)?);
        resources[owner(row, cells)?].push(key, row.origin("from"), item);
    }
    add_setups(tables.of(&SETUPS), cells, &mut resources)?;

    let mut all = Object::default();
    for (row, resource) in rows.iter().zip(resources) {
        all.add(row.text("resource"), row.origin("resource"), Item::Object(resource));
    }
    let top = |sheet| Origin { sheet, row: 1, column: None };
    project.add("resources", top(RESOURCES.sheet), Item::Object(all));
    project.add("calendar", top(CALENDARS.sheet), Item::Object(calendar));
    Ok(())
}

fn owner(row: Row, cells: &Cells) -> Result<usize, Error> {
    cells.resource(row.text("resource")).map_err(|error| error.at(row.origin("resource").place()))
}

fn add_setups(table: &Table, cells: &Cells, resources: &mut [Object]) -> Result<(), Error> {
    let mut tables: BTreeMap<usize, BTreeMap<&str, (Origin, Object)>> = BTreeMap::new();
    for row in table.rows() {
        row.require(&["resource", "from", "to", "time"])?;
        let from = tables.entry(owner(row, cells)?).or_default().entry(row.text("from"));
        let (_, times) = from.or_insert((row.origin("from"), Object::default()));
        let time = cells.item(Kind::Length, row, "time", false)?;
        time.into_iter().for_each(|time| times.add(row.text("to"), row.origin("time"), time));
    }
    for (resource, rows) in tables {
        let (mut setups, mut first) = (Object::default(), None);
        for (family, (origin, times)) in rows {
            setups.add(family, *first.get_or_insert(origin), Item::Object(times));
        }
        let entry = first.map(|origin| (origin, Item::Object(setups)));
        entry
            .into_iter()
            .for_each(|(origin, item)| resources[resource].add("setups", origin, item));
    }
    Ok(())
}
