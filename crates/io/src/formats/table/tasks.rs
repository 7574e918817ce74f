//! From rows of cells to a plan.

use std::collections::HashSet;

use super::constraints::{RowStatus, Ties};
use super::costs::Costs;
use super::entries::Table;
use super::factory::{Changeovers, Factory, Grid, Page, claim_initial_families, take_tables};
use super::layout::Layout;
use super::links::Reference;
use super::own_columns::OwnColumn;
use super::priorities::Priority;
use super::record::Record;
use super::resources::Resources;
use super::rows::Contents;
use super::side_tables::{SideTables, cut_beside};
use super::time_reader::TimeReader;
use super::unread::{Account, OtherSheet, Why};
use super::vocabulary::{Role, is_no, is_nothing, is_yes};
use super::{
    constraints, csv_text, inactive, links, own_columns, priorities, progress, projects, resources,
    stored_dates, time_off,
};
use crate::basics::{Error, Place, Remedy, advice};
use crate::plan::{Findings, Plan, ReadOptions};

/// What a file holds beside the rows of one task list.
#[derive(Clone)]
pub(super) struct Surroundings<'a> {
    /// The list's own sheet, in a workbook.
    sheet: Option<&'a str>,
    pub(super) tables: SideTables<'a>,
    pub(super) sheets: Vec<OtherSheet<'a>>,
    pub(super) changeovers: &'a [Grid],
}

impl<'a> Surroundings<'a> {
    /// `pieces` were cut from beside the list.
    pub(super) fn of(pieces: &'a [Vec<Record>], sheet: Option<&'a str>) -> Self {
        let tables = pieces.iter().flat_map(|records| SideTables::among(records, None).0);
        Self { sheet, tables: SideTables(tables.collect()), sheets: Vec::new(), changeovers: &[] }
    }

    /// The resources and groups that the workbook's other plans ask for, if a side table may be theirs.
    fn other_resources(&self, options: &ReadOptions) -> HashSet<String> {
        let is_shared = !self.tables.0.is_empty();
        let plans = self.sheets.iter().filter(|sheet| is_shared && sheet.why == Why::OtherPlan);
        plans.flat_map(|sheet| time_off::resources_of(sheet.records, options)).collect()
    }
}

pub(crate) fn read_csv(text: &str, options: &ReadOptions) -> Result<Plan, Error> {
    let mut records = csv_text::records(text, options)?;
    let mut pieces = cut_beside(&mut records);
    let all = std::iter::once(&mut records).chain(&mut pieces);
    let mut pages = Vec::from_iter(all.map(|records| Page { sheet: None, records }));
    let grids = take_tables(&mut pages, options);
    if Factory::is_in(&grids) {
        let factory = Factory::new(grids, &mut pages)?;
        pieces.insert(0, records);
        return Ok(factory.plans(&Surroundings::of(&pieces, None), options)?.remove(0));
    }
    read(&records, Surroundings { changeovers: &grids, ..Surroundings::of(&pieces, None) }, options)
}

pub(super) fn read(
    records: &[Record],
    around: Surroundings,
    options: &ReadOptions,
) -> Result<Plan, Error> {
    let mut gathered = Findings::new(if around.sheet.is_some() { Place::Row } else { Place::Line });
    let findings = &mut gathered;
    let elsewhere = around.other_resources(options);
    let of_tables = around.tables.0.iter().filter_map(|table| table.body.sheet);
    let sheets = Vec::from_iter(around.sheets.iter().map(|sheet| sheet.name).chain(of_tables));
    let has_changeovers = !around.changeovers.is_empty();
    let mut layout =
        Layout::find(records, around.tables, &sheets, has_changeovers, options, findings)?;
    if has_changeovers {
        claim_initial_families(&mut layout.side_tables);
    }
    let title = layout.title.take();
    time_off::tell_leave_from_holidays(&mut layout, &elsewhere);
    let time_reader = TimeReader::of(&layout, options, findings)?;
    let mut table = Table::of(layout, &time_reader, findings)?;
    let (mut ids, mut references) = links::resolve(&table, findings)?;
    inactive::leave_out(&mut table, &mut ids, &mut references, findings);
    projects::add_summaries(&mut table, &mut ids, &mut references, findings);
    let mut resources = resources::read(&table, &time_reader, &elsewhere, &[], options, findings)?;
    table.count_dated_lengths(&resources.calendars, &time_reader, findings);
    let mut costs = Costs::of(&table, &time_reader, findings)?;
    let (changeovers, machines) =
        (Changeovers::of(around.changeovers)?, (&resources, &table.side_tables));
    costs.add_setups(&changeovers, machines, table.columns.unit, findings)?;

    let (table, names) = (&table, std::mem::take(&mut resources.names));
    let own = own_columns::of_table(table, &time_reader);
    let reading =
        Reading { table, time_reader: &time_reader, ids, references, resources, costs, own };
    let mut plan = reading.into_plan(options, gathered)?;
    plan.title = title;

    let mut account = Account::new(around.sheet, &names, options);
    account.add_tasks(table);
    table.side_tables.0.iter().for_each(|table| account.add_side_table(table));
    around.changeovers.iter().for_each(|grid| account.add_side_table(&grid.as_side_table()));
    around.sheets.iter().for_each(|sheet| account.add_sheet(sheet));
    account.close(&mut plan);
    Ok(plan)
}

/// A table with its links, resources and costs.
pub(super) struct Reading<'a> {
    pub(super) table: &'a Table<'a>,
    pub(super) time_reader: &'a TimeReader,
    pub(super) ids: Vec<String>,
    pub(super) references: Vec<Reference>,
    pub(super) resources: Resources,
    pub(super) costs: Costs,
    pub(super) own: Vec<OwnColumn>,
}

impl Reading<'_> {
    /// Reads the remaining columns, and lowers the whole.
    pub(super) fn into_plan(
        self,
        options: &ReadOptions,
        mut gathered: Findings,
    ) -> Result<Plan, Error> {
        let Self { table, time_reader, ids, references, resources, costs, own } = self;
        let findings = &mut gathered;
        let priorities = priorities::of(table, findings);
        let ties = read_ties(table, &resources, &priorities, time_reader, options, findings)?;
        report_gaps(table, options, findings);

        let (mut sheet, calendars) = (resources.sheet, &resources.calendars);
        let contents =
            Contents { table, time_reader, calendars, ties, priorities, references, costs };
        let mut list = contents.task_list(ids, &mut sheet, findings)?;
        let clock = list.clock.clone();
        stored_dates::add(&mut list, table, time_reader, clock.scale, &calendars.shared);
        own_columns::add(&mut list, own);
        list.into_plan(sheet, clock, options, gathered)
    }
}

fn read_ties(
    table: &Table,
    resources: &Resources,
    priorities: &[Priority],
    time_reader: &TimeReader,
    options: &ReadOptions,
    findings: &mut Findings,
) -> Result<Vec<Ties>, Error> {
    let (progress, calendars) = (progress::Reader::new(table, time_reader), &resources.calendars);
    let mut ties = Vec::with_capacity(table.entries.len());
    for (row, entry) in table.entries.iter().enumerate() {
        let at_line = findings.at(entry.record.line);
        let calendar = calendars.get(calendars.shared[row], time_reader);
        let advance = progress.read(entry, resources.begun.contains(&row), calendar, findings);
        let keeps_start = options.keep_starts || priorities[row].is_pinned;
        let status = RowStatus { advance: advance.map_err(&at_line)?, calendar, keeps_start };
        let read = constraints::of(entry, status, &table.columns, time_reader, findings);
        ties.push(read.map_err(at_line)?);
    }
    constraints::hold_projects(&mut ties, table, time_reader);
    constraints::pass_latest_starts_down(&mut ties, table, time_reader);
    Ok(ties)
}

/// Says what the table lacks of the plan that it was written from, or of what the caller asks for.
fn report_gaps(table: &Table, options: &ReadOptions, findings: &mut Findings) {
    for entry in &table.entries {
        let cell = table.columns.cell(entry.record, Role::LeftOut);
        for name in cell.split(", ").filter(|name| !name.is_empty()) {
            let text = "the table was written from a plan that had more than it holds";
            findings.warn(entry.record.line, text, name);
        }
        let mark = table.columns.cell(entry.record, Role::Milestone);
        if !(is_nothing(mark) || is_yes(mark) || is_no(mark)) {
            findings.note("only a yes marks a milestone, so other cells are not read", mark);
        }
    }
    if options.keep_starts && !table.columns.has(Role::Start) {
        findings.note(
            advice("no column holds starts, so {} has none to keep", [Remedy::KeepStarts]),
            "",
        );
    }
}
