//! Reads chainspan's [own workbook](crate::formats::workbook), with whatever was edited in it.
//!
//! The sheets become project JSON, whose reader gives them their meaning. Only what that format has
//! no key for is added afterwards: the stored starts, and the user's own columns.

mod calendars;
mod cells;
mod resources;
mod settings;
mod sheets;
mod source;
mod tasks;

pub(super) use settings::is_own;

use std::collections::HashSet;

use chainspan_core::Term;

use super::own_columns;
use super::unread::{is_ignored, is_suspect_table};
use super::xlsx::Sheet;
use crate::basics::{Error, Place};
use crate::formats::json;
use crate::formats::workbook::layout::{ALL, Layout, NOTES, REPORTS, SCHEDULE, SETTINGS};
use crate::plan::{
    DATE_ROUNDING, Findings, Plan, ReadOptions, SourceTable, TaskList, Usage, Value,
};
use cells::{Cells, date, flag};
use settings::Settings;
use sheets::{Row, Table, find_sheet};
use source::Source;

/// In the order of [`ALL`].
struct Tables<'a>(Vec<Table<'a>>);

impl<'a> Tables<'a> {
    fn of(&self, layout: &Layout) -> &Table<'a> {
        &self.0[ALL.iter().position(|each| each.sheet == layout.sheet).unwrap_or(0)]
    }
}

pub(super) fn read(sheets: &[Sheet], options: &ReadOptions) -> Result<Plan, Error> {
    let (mut findings, mut cells) = (Findings::new(Place::Row), Cells::default());
    let settings = Table::find(&SETTINGS, sheets, &[], options)?;
    let settings = Settings::of(&settings)?;
    let own = Vec::from_iter(settings.all("own").map(|row| row.text("value").to_owned()));
    let own_of = |layout: &Layout| if layout.sheet == SCHEDULE.sheet { &own[..] } else { &[] };
    let tables = ALL.iter().map(|layout| Table::find(layout, sheets, own_of(layout), options));
    let tables = Tables(tables.collect::<Result<_, _>>()?);
    if tables.of(&SCHEDULE).header.is_none() {
        return Err(Error::invalid("the workbook has lost its sheet \"Schedule\"")
            .with_remedy("give the sheet of tasks that name again"));
    }
    let accounts = tables.0.iter().map(|it| it.account(own_of(it.layout), options, &mut findings));
    let mut source_tables = Vec::from_iter(accounts.flatten());
    source_tables.extend(account_for_sheets(sheets, &settings, options, &mut findings));

    let [mut project, calendar] = settings.read(&mut cells, options)?;
    tables.0.iter().try_for_each(|table| table.check_units(cells.unit))?;
    resources::read(&tables, &mut cells, &mut project, calendar)?;
    let rows = tasks::read(&tables, &mut cells, &mut project, &mut findings)?;
    let source = Source::of(project);
    let complete = |list: &mut TaskList, findings: &mut Findings| {
        list.objective_place = source.locate(list.objective_place.as_ref());
        list.setups
            .values_mut()
            .for_each(|table| table.place = source.locate(table.place.as_ref()));
        add_stored(list, tables.of(&SCHEDULE), &rows, findings)
    };
    let on_its_sheet = |place: Option<&Place>| match place {
        Some(Place::Row(row)) => {
            Some(Place::Named(format!("sheet {:?}, row {row}", SCHEDULE.sheet)))
        }
        place => source.locate(place),
    };
    let mut plan =
        json::read_generated(&source.text, options, findings, complete).map_err(|error| {
            let place = on_its_sheet(error.place());
            error.moved_to(place)
        })?;
    plan.warnings.iter_mut().for_each(|warning| warning.place = on_its_sheet(warning.place()));
    plan.notes.extend(note_on_finishes(&plan));
    plan.source_tables = source_tables;
    Ok(plan)
}

/// Names the sheets that are not read, and those that held a part of the plan and are gone.
fn account_for_sheets(
    sheets: &[Sheet],
    settings: &Settings,
    options: &ReadOptions,
    findings: &mut Findings,
) -> Vec<SourceTable> {
    for row in settings.all("sheet").filter(|row| find_sheet(sheets, row.text("value")).is_none()) {
        let text =
            "sheets that held a part of the plan are gone or renamed, and that part is left out";
        findings.warn_at(row.origin("value").place(), text, row.text("value"));
    }
    let is_named = |sheet: &Sheet, name: &str| sheet.name.trim().eq_ignore_ascii_case(name);
    let others = sheets.iter().filter(|sheet| !ALL.iter().any(|it| is_named(sheet, it.sheet)));
    let account = |sheet: &Sheet| {
        let is_report = REPORTS.iter().any(|name| is_named(sheet, name));
        let text = "sheets that were added to the workbook are not read";
        let rows = Vec::from_iter(sheet.records.iter().filter(|row| !row.is_blank()));
        let usage = if is_report || is_ignored(&sheet.name, options) {
            Usage::Ignored
        } else if is_suspect_table(&[&sheet.name], &rows, &HashSet::new()) {
            let text = format!("{text}, though they may affect the schedule");
            findings.warn_at(Place::Named(format!("sheet {:?}", sheet.name)), text, &sheet.name);
            Usage::Suspect
        } else {
            findings.note(text, &sheet.name);
            Usage::Unread
        };
        SourceTable { sheet: Some(sheet.name.clone()), place: None, usage, columns: Vec::new() }
    };
    others.map(account).collect()
}

/// Gives the rows of `list` what project JSON has no key for. `rows` are theirs, in order.
fn add_stored(
    list: &mut TaskList,
    table: &Table,
    rows: &[Row],
    findings: &mut Findings,
) -> Result<(), Error> {
    for (own, &row) in list.rows.iter_mut().zip(rows) {
        own.line = row.record.line;
        (own.stored.start, own.stored.finish) = (date(row, "start"), date(row, "finish"));
        match row.value("start") {
            Value::Number(time) | Value::Formatted(time, _) => own.stored.time = Some(time),
            _ if own.stored.start.is_some() || row.text("start").trim().is_empty() => {}
            _ => {
                let text = "cells that should hold a date are not read (write dates as 2027-03-01)";
                findings.warn_at(row.origin("start").place(), text, row.text("start"));
            }
        }
        own.stored.is_explained = true;
        own.stored.is_overrun = Some(flag(row, "overrun")?);
    }
    list.plans_only_stated = list.rows.iter().any(|row| row.planned.is_some());
    if list.plans_only_stated && list.minimizes(Term::Moved) {
        findings.note(
            "moves count from the column \"Planned\"; delete it to count them from \"Start\"",
            "",
        );
    }
    let records = Vec::from_iter(rows.iter().map(|row| Some(row.record)));
    let own = table.other_columns().into_iter();
    own_columns::add(list, own.filter_map(|it| own_columns::read(it, &records, None)).collect());
    for row in &mut list.rows {
        let notes = row.own_cells.iter().find(|cell| *cell.0 == *NOTES);
        row.notes = notes.map(|cell| cell.1.text()).unwrap_or_default();
    }
    Ok(())
}

/// Whoever moves a finish expects the task to last longer, so say that it does not.
fn note_on_finishes(plan: &Plan) -> Option<String> {
    let list = plan.task_list.as_deref()?;
    let mut findings = Findings::new(Place::Row);
    for (task, row) in plan.tasks().filter_map(|task| Some((task, plan.row(task)?))) {
        let Some((start, finish)) = row.stored.dates() else { continue };
        let has_breaks = !row.breaks.is_empty()
            || row.demands.iter().any(|held| !list.resources[held.0].breaks.is_empty());
        let is_plain =
            !has_breaks && !row.has_begun() && plan.project.task(task).modes().len() == 1;
        let span = list.calendar(row.calendar).work_between(start, finish);
        if is_plain
            && list.clock.seconds(row.duration).is_some_and(|it| (it - span).abs() > DATE_ROUNDING)
        {
            findings.note(
                "durations count where they differ from the start and the finish",
                row.label(),
            );
        }
    }
    findings.into_messages(None).next().map(|message| message.1)
}
