//! Writes orders as the summaries of a task list, and their operations as its tasks.

use std::collections::{HashMap, HashSet};

use chainspan_core::LinkKind;
use csv::StringRecord;

use super::changeovers::{Changeovers, claim_initial_families};
use super::floor::Floor;
use super::grid::{Cell, Grid, Topic};
use super::headings::Heading;
use super::lengths::{Formula, lack_of_unit};
use super::orders::{self, Operation, Order, Row};
use super::plans::Factory;
use super::{shifts, start, weights};
use crate::basics::{Error, Place, name_key, quoted};
use crate::formats::table::columns::Columns;
use crate::formats::table::costs::{Costs, RowCosts};
use crate::formats::table::entries::Table;
use crate::formats::table::key::key;
use crate::formats::table::layout::Layout;
use crate::formats::table::links::{Lag, Reference};
use crate::formats::table::own_columns::{self, OwnColumn};
use crate::formats::table::quantity::Span;
use crate::formats::table::record::Record;
use crate::formats::table::resources::{self, Wanted};
use crate::formats::table::side_tables::SideTables;
use crate::formats::table::tasks::{Reading, Surroundings};
use crate::formats::table::time_off;
use crate::formats::table::time_reader::TimeReader;
use crate::formats::table::unread::{Account, OtherSheet, Why};
use crate::formats::table::vocabulary::Role;
use crate::plan::{Findings, Plan, ReadOptions};
use crate::time::TimeUnit;

const TITLES: [&str; 6] = ["Key", "Title", "Level", "Duration", "Deadline", "Release"];

/// The task list so far. Its vectors have an item for each record, unless they name the row.
struct List<'a> {
    floor: Floor<'a>,
    formulas: Vec<Formula<'a>>,
    unit: Option<TimeUnit>,
    /// The headers of the columns that are handed on as they are.
    handed_on: Vec<(Heading, &'a str)>,
    /// The family of each part, by its [`key`].
    families: HashMap<String, &'a str>,
    records: Vec<Record>,
    /// The row of the file that each record speaks of.
    sources: Vec<Row<'a>>,
    ids: Vec<String>,
    wanted: Vec<Vec<Wanted>>,
    costs: Costs,
    references: Vec<Reference>,
    /// The due dates and release dates.
    dates: Vec<Cell<'a>>,
    /// Row, machine and duration, where the machines of an operation differ in speed.
    durations: Vec<(usize, String, f64)>,
    /// Row, machine and a person who cannot work it.
    mismatches: Vec<(usize, String, String)>,
}

/// Whether a place names no sheet.
pub(super) fn is_bare(place: &Place) -> bool {
    matches!(place, Place::Row(_))
}

/// The plan of `head`: a list of orders, or a table of operations that stands alone.
pub(super) fn read(
    factory: &Factory,
    head: &Grid,
    around: Surroundings,
    options: &ReadOptions,
) -> Result<Plan, Error> {
    let mut gathered = Findings::new(if head.sheet.is_some() { Place::Row } else { Place::Line });
    let findings = &mut gathered;
    let is_flat = head.topic == Topic::Operations;
    let routed = if is_flat { vec![head] } else { factory.of(Topic::Operations).collect() };
    let orders = match is_flat {
        true => orders::of_flat(head, findings)?,
        false => orders::joined(head, &routed, findings)?,
    };
    let Surroundings { mut tables, sheets, .. } = around;
    let floor = Floor::of(&mut tables, &workplaces(&routed), options)?;
    claim_initial_families(&mut tables);
    tables.0.iter_mut().for_each(shifts::accept_count);
    let mut list = List::new(factory, (head, &routed), floor, options, findings)?;
    for (order, weight) in orders.iter().zip(list.weights(&orders, findings)?) {
        list.add_order(order, weight, findings)?;
    }

    let (own_tables, assumed_shifts) = (tables.0.len(), shifts::assumed(&tables, findings));
    tables.0.extend(SideTables::below(&assumed_shifts).0);
    let records = std::mem::take(&mut list.records);
    let mut layout = Layout::of(list.columns(&records)?, head.header.line);
    (layout.tasks, layout.side_tables) = (records.iter().collect(), tables);
    layout.settings = factory.settings.iter().map(|it| (it.0, &it.1, it.2.as_str())).collect();
    let nowhere = HashSet::new();
    time_off::tell_leave_from_holidays(&mut layout, &nowhere);
    let mut time_reader = start::time_reader(&list.dates, &layout, options, findings)?;
    let table = Table::of(layout, &time_reader, findings)?;
    let read_resources = |time_reader: &TimeReader, findings: &mut Findings| {
        resources::read(&table, time_reader, &nowhere, &list.wanted, options, findings)
    };
    // A fault is reported by the second reading, with its place.
    let trial = read_resources(&time_reader, &mut Findings::new(Place::Row)).ok();
    if let Some(hours) =
        trial.filter(|_| time_reader.stated_hours.is_empty()).and_then(shifts::of_plant)
    {
        time_reader.calendar = hours;
    }
    let mut resources = read_resources(&time_reader, findings)?;
    list.restrict_choices(&mut resources);
    let changeovers = Changeovers::of(&factory.grids)?;
    list.costs.add_setups(&changeovers, (&resources, &table.side_tables), list.unit, findings)?;
    list.check_unit(&time_reader)?;
    list.costs.choose_objective(list.has_due_dates(), options, findings)?;

    let names = resources.names.clone();
    let grids = std::iter::once(head).chain(routed.iter().copied().filter(|_| !is_flat));
    let own = grids.flat_map(|grid| list.own_columns(grid, &time_reader)).collect();
    let List { ids, references, costs, .. } = list;
    let reading = Reading {
        table: &table,
        time_reader: &time_reader,
        ids,
        references,
        resources,
        costs,
        own,
    };
    let mut plan = reading.into_plan(options, gathered)?;
    plan.title = Some(head.caption.clone()).filter(|caption| !caption.is_empty());
    for place in plan.warnings.iter_mut().filter_map(|warning| warning.place.as_mut()) {
        if let Some(sheet) = head.sheet.as_ref().filter(|_| is_bare(place)) {
            *place = Place::Named(format!("sheet {sheet:?}, {place}"));
        }
    }

    let mut account = Account::new(head.sheet.as_deref(), &names, options);
    for grid in &factory.grids {
        match grid
            .sheet
            .as_deref()
            .filter(|_| grid.topic == head.topic && !std::ptr::eq(grid, head))
        {
            Some(name) => {
                account.add_sheet(&OtherSheet { name, records: &[], why: Why::OtherPlan })
            }
            None => account.add_side_table(&grid.as_side_table()),
        }
    }
    table.side_tables.0[..own_tables].iter().for_each(|table| account.add_side_table(table));
    sheets.iter().for_each(|sheet| account.add_sheet(sheet));
    account.close(&mut plan);
    Ok(plan)
}

/// The [`name_key`] of what the operations name as machines and work centres.
fn workplaces(routed: &[&Grid]) -> HashSet<String> {
    let rows = routed.iter().flat_map(|&grid| grid.rows().map(move |record| Row { grid, record }));
    let cells = rows.flat_map(|row| [Heading::Machine, Heading::Centre].map(|it| row.cell(it)));
    cells
        .flatten()
        .flat_map(|cell| {
            resources::names_in(cell.text()).into_iter().chain([name_key(cell.text())])
        })
        .collect()
}

impl<'a> List<'a> {
    fn new(
        factory: &'a Factory,
        (head, routed): (&'a Grid, &[&'a Grid]),
        floor: Floor<'a>,
        options: &ReadOptions,
        findings: &mut Findings,
    ) -> Result<Self, Error> {
        let formula = |&grid: &&'a Grid| {
            let quantity = grid.title(Heading::Quantity).or(head.title(Heading::Quantity));
            Formula::of(grid, quantity, options, findings)
        };
        let formulas: Vec<Formula> = routed.iter().map(formula).collect::<Result<_, _>>()?;
        let is_due = routed.iter().chain([&head]).any(|grid| grid.has(Heading::Due));
        let mut handed_on = Vec::new();
        for grid in routed.iter().chain([&head]) {
            for &(heading, column) in &grid.columns {
                let is_ordinary = match heading {
                    Heading::Ordinary(role) => role != Role::Status || grid.topic != Topic::Orders,
                    // Without due dates there is no lateness to weigh, and it only breaks ties.
                    _ => heading == Heading::Priority && !is_due,
                };
                let is_new = handed_on.iter().all(|it: &(Heading, &str)| it.0 != heading);
                let title = if heading == Heading::Priority {
                    "Priority"
                } else {
                    grid.header.cell(column)
                };
                handed_on.extend((is_ordinary && is_new).then_some((heading, title)));
            }
        }
        let parts = factory
            .of(Topic::Parts)
            .flat_map(|grid| grid.rows().map(move |record| Row { grid, record }));
        let family = |row: Row<'a>| {
            Some((key(row.cell(Heading::Part)?.text()), row.cell(Heading::Family)?.text()))
        };
        Ok(Self {
            floor,
            unit: formulas.iter().find_map(Formula::unit),
            formulas,
            handed_on,
            families: parts.filter_map(family).collect(),
            records: Vec::new(),
            sources: Vec::new(),
            ids: Vec::new(),
            wanted: Vec::new(),
            costs: Costs::default(),
            references: Vec::new(),
            dates: Vec::new(),
            durations: Vec::new(),
            mismatches: Vec::new(),
        })
    }

    fn weights(
        &self,
        orders: &[Order],
        findings: &mut Findings,
    ) -> Result<Vec<Option<f64>>, Error> {
        match self.handed_on.iter().any(|it| it.0 == Heading::Priority) {
            true => weights::stated(orders),
            false => weights::of(orders, findings),
        }
    }

    fn add_order(
        &mut self,
        order: &Order<'a>,
        weight: Option<f64>,
        findings: &mut Findings,
    ) -> Result<(), Error> {
        let text = |heading| order.cell(heading).map_or("", Cell::text);
        let (name, due, release) = (order.name(), order.due(), order.release());
        order.warn_of_rivals(findings);
        self.dates.extend(due.into_iter().chain(release));
        let [due, release] = [due, release].map(|cell| cell.map_or("", Cell::text));
        let of_order =
            |heading| matches!(heading, Heading::Priority | Heading::Ordinary(Role::ProjectStart));
        let handed = self.handed_on.iter().map(|it| if of_order(it.0) { text(it.0) } else { "" });
        let cells = [&order.id, &name, "1", "", due, release].into_iter().chain(handed).collect();
        let early = order.cell(Heading::EarlinessWeight).map(|it| it.number("earliness weight"));
        let costs =
            RowCosts { weight, earliness_weight: early.transpose()?, ..RowCosts::default() };
        self.sources.push(order.rows[0]);
        self.push(
            order.id.clone(),
            Record::new(order.rows[0].record.line, cells),
            costs,
            Vec::new(),
        );
        for (position, operation) in order.operations.iter().enumerate() {
            let to = self.ids.len();
            let link =
                Reference { from: to - 1, to, kind: LinkKind::FinishToStart, lag: Lag::NONE };
            self.references.extend((position > 0).then_some(link));
            self.add_operation(order, operation, findings)?;
        }
        Ok(())
    }

    fn add_operation(
        &mut self,
        order: &Order<'a>,
        operation: &Operation<'a>,
        findings: &mut Findings,
    ) -> Result<(), Error> {
        let (row, id) = (operation.rows[0], format!("{}/{}", order.id, operation.number));
        let (machines, duration) = self.ways(order, operation, findings)?;
        let crew = self.floor.crew(row, machines.first().map_or(&[], Vec::as_slice), findings)?;
        self.mismatches.extend(crew.mismatches.into_iter().map(|it| (self.ids.len(), it.0, it.1)));
        let machines =
            machines.into_iter().map(|among| Wanted { among, count: 1.0, are_machines: true });
        let wanted = machines.chain(crew.wanted).collect();

        let name = row.cell(Heading::Name).or(row.cell(Heading::Centre)).map_or(&*id, Cell::text);
        let release = row.cell(Heading::Release);
        self.dates.extend(release);
        let (duration, release) = (format!("{duration:.10}"), release.map_or("", Cell::text));
        let duration = duration.trim_end_matches('0').trim_end_matches('.');
        let handed = self.handed_on.iter().map(|it| row.cell(it.0).map_or("", Cell::text));
        let cells: StringRecord =
            [&id, name, "2", duration, "", release].into_iter().chain(handed).collect();
        let of_part = || self.families.get(&key(order.cell(Heading::Part)?.text())).copied();
        let family = order.cell_for(row, Heading::Family).map(Cell::text).or_else(of_part);
        let costs = RowCosts { family: family.map(String::from), ..RowCosts::default() };
        // Later faults can only name a row of the plan's own sheet.
        let own = if std::ptr::eq(row.grid, order.rows[0].grid) { row } else { order.rows[0] };
        self.sources.push(row);
        self.push(id, Record::new(own.record.line, cells), costs, wanted);
        Ok(())
    }

    /// The machines of an operation, as [`Floor::machines`] has them, and its shortest duration.
    fn ways(
        &mut self,
        order: &Order,
        operation: &Operation,
        findings: &mut Findings,
    ) -> Result<(Vec<Vec<String>>, f64), Error> {
        let mut ways = Vec::new();
        for &row in &operation.rows {
            let formula = self.formulas.iter().find(|it| std::ptr::eq(it.grid, row.grid));
            let length =
                formula.unwrap_or(&self.formulas[0]).length((order, row), self.unit, findings)?;
            ways.push((self.floor.machines(row, findings)?, length));
        }
        if let [_] = ways[..] {
            return Ok(ways.remove(0));
        }
        let (mut among, mut shortest) = (Vec::new(), f64::INFINITY);
        for ((machines, length), row) in ways.into_iter().zip(&operation.rows) {
            let is_other =
                matches!(&machines[..], [only] if only.iter().all(|it| !among.contains(it)));
            let is_alike = |heading| {
                row.cell(heading).map(Cell::text) == operation.rows[0].cell(heading).map(Cell::text)
            };
            if !(is_other
                && [Heading::Name, Heading::Operator, Heading::Skill, Heading::Family]
                    .into_iter()
                    .all(is_alike))
            {
                let cause = format!("the operation {} occurs twice", quoted(&operation.number));
                let remedy = "number them apart, or let the rows differ just in machines and times";
                return Err(row.spot(&[Heading::Step]).fault(cause).with_remedy(remedy));
            }
            self.durations
                .extend(machines[0].iter().map(|it| (self.ids.len(), it.clone(), length)));
            among.extend(machines.concat());
            shortest = shortest.min(length);
        }
        let text =
            "rows with the same number of an operation are alternatives, of which one is done";
        findings.note(text, &format!("{}/{}", order.id, operation.number));
        Ok((vec![among], shortest))
    }

    fn push(&mut self, id: String, record: Record, costs: RowCosts, wanted: Vec<Wanted>) {
        self.ids.push(id);
        self.records.push(record);
        self.costs.rows.push(costs);
        self.wanted.push(wanted);
    }

    fn columns(&self, records: &[Record]) -> Result<Columns, Error> {
        let titles = TITLES.into_iter().chain(self.handed_on.iter().map(|it| it.1));
        let header = Record::new(1, titles.collect());
        let mut columns = Columns::new(Some(&header), records, &ReadOptions::new())?;
        columns.unit = self.unit;
        Ok(columns)
    }

    /// The columns of `grid` that are not read, and those that only go into names and durations.
    fn own_columns(&self, grid: &Grid, time_reader: &TimeReader) -> Vec<OwnColumn> {
        let is_own = |&(column, _): &(usize, &str)| {
            let mut headings = grid.columns.iter().filter(|it| it.1 == column).map(|it| it.0);
            headings.all(|heading| match heading {
                Heading::Part => grid.has(Heading::Order),
                _ => matches!(heading, Heading::Customer | Heading::Quantity),
            })
        };
        let record = |row: &Row<'a>| std::ptr::eq(row.grid, grid).then_some(row.record);
        let records = Vec::from_iter(self.sources.iter().map(record));
        let own = grid.header.filled().filter(is_own);
        own.filter_map(|column| own_columns::read(column, &records, Some(time_reader))).collect()
    }

    fn has_due_dates(&self) -> bool {
        self.dates.iter().any(|cell| cell.grid.column(Heading::Due) == Some(cell.column))
    }

    /// Bare numbers count days in a plan with dates, which no setup or run time does.
    fn check_unit(&self, time_reader: &TimeReader) -> Result<(), Error> {
        let has_timed_setups = self.costs.setup_times().any(|time| time.unit.is_some());
        let is_doubtful =
            |it: &&Formula| has_timed_setups || it.is_sum() && time_reader.start.is_some();
        let doubtful = self.formulas.iter().filter(|_| self.unit.is_none()).find(is_doubtful);
        let titles = [Heading::Run, Heading::Duration, Heading::Setup];
        let title =
            doubtful.and_then(|it| titles.into_iter().find_map(|heading| it.grid.title(heading)));
        title.map_or(Ok(()), |title| Err(lack_of_unit(title)))
    }

    fn restrict_choices(&mut self, resources: &mut resources::Resources) {
        let names = resources.sheet.names.iter().map(|name| name_key(name));
        let positions: HashMap<String, usize> = names.zip(0..).collect();
        let position = |name: &str| positions[&name_key(name)];
        let mismatches = self.mismatches.iter().map(|it| (it.0, position(&it.1), position(&it.2)));
        resources.sheet.mismatches.extend(mismatches);
        let span = |value| Span { value, unit: None, elapsed: false };
        self.costs.durations =
            self.durations.iter().map(|it| (it.0, position(&it.1), span(it.2))).collect();
    }
}
