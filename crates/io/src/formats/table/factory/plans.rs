//! Decides which of a factory's tables make a plan together, and what their doubtful columns mean.

use std::collections::HashSet;

use super::changeovers::Changeovers;
use super::find::Page;
use super::grid::{Grid, Topic, step_number};
use super::headings::Heading;
use super::list;
use crate::basics::{Error, did_you_mean, name_key, quoted};
use crate::formats::table::dates::is_date;
use crate::formats::table::key::key;
use crate::formats::table::preamble::setting;
use crate::formats::table::record::Record;
use crate::formats::table::tasks::Surroundings;
use crate::formats::table::vocabulary::{Role, folded, is_among};
use crate::plan::{Plan, ReadOptions, SourceTable, Usage};

/// What a factory calls the day on which its plan starts.
const STARTS: &str = "start startdate planstart planningstart schedulestart weekstart weekstarting \
    weekcommencing weekbeginning weekof planbeginn";

const SETTING_TITLES: &str = "setting settings parameter parameters value";

pub(crate) struct Factory {
    pub(crate) grids: Vec<Grid>,
    /// What rows outside the tables state for the whole plan, such as its start.
    pub(super) settings: Vec<(Role, Record, String)>,
    /// The sheets that hold nothing else.
    pub(crate) sheets_of_settings: Vec<String>,
}

impl Factory {
    /// Whether `grids` are a factory's, and not just the changeovers of a task list.
    pub(crate) fn is_in(grids: &[Grid]) -> bool {
        grids.iter().any(|grid| grid.topic == Topic::Operations)
    }

    /// Takes the settings out of `pages`, from which `grids` were taken.
    pub(crate) fn new(grids: Vec<Grid>, pages: &mut [Page]) -> Result<Self, Error> {
        let (mut settings, mut sheets_of_settings) = (Vec::new(), Vec::new());
        for page in pages {
            let before = settings.len();
            page.records.retain(|record| {
                let found = start_in(record).or_else(|| setting(record));
                settings
                    .extend(found.map(|(role, value)| (role, record.clone(), value.to_owned())));
                found.is_none()
            });
            let is_header =
                |row: &Record| row.filled().all(|cell| is_among(SETTING_TITLES, cell.1));
            if settings.len() > before {
                page.records.retain(|row| row.is_blank() || !is_header(row));
                let is_empty = page.records.iter().all(Record::is_blank);
                let sheet = page
                    .sheet
                    .filter(|&it| grids.iter().all(|grid| grid.sheet.as_deref() != Some(it)));
                sheets_of_settings.extend(sheet.filter(|_| is_empty).map(String::from));
            }
        }
        let mut factory = Self { grids, settings, sheets_of_settings };
        factory.settle_keys();
        factory.settle_families()?;
        factory.grids.iter().try_for_each(Grid::check_cells)?;
        Ok(factory)
    }

    pub(super) fn of(&self, topic: Topic) -> impl Iterator<Item = &Grid> + Clone {
        self.grids.iter().filter(move |grid| grid.topic == topic)
    }

    /// A plan for each list of orders, or without any, for each table of operations.
    pub(crate) fn plans(
        &self,
        around: &Surroundings,
        options: &ReadOptions,
    ) -> Result<Vec<Plan>, Error> {
        self.check_given(around, options)?;
        let has_orders = self.of(Topic::Orders).next().is_some();
        let heads = self.of(if has_orders { Topic::Orders } else { Topic::Operations });
        if let (None, Some(second)) = (&self.grids[0].sheet, heads.clone().nth(1)) {
            let error = second.at(&second.header, 0).fault("this is a second table of orders");
            return Err(error.with_remedy("join the two"));
        }
        let read = |head: &Grid| {
            let mut plan = list::read(self, head, around.clone(), options).map_err(|error| {
                let sheet =
                    head.sheet.as_ref().filter(|_| error.place().is_some_and(list::is_bare));
                sheet.into_iter().fold(error, |error, it| error.within(&format!("sheet {it:?}")))
            })?;
            plan.instance = head.sheet.clone();
            plan.source_tables.extend(self.sheets_of_settings.iter().map(|sheet| SourceTable {
                sheet: Some(sheet.clone()),
                place: None,
                usage: Usage::Read("settings"),
                columns: Vec::new(),
            }));
            Ok(plan)
        };
        heads.map(read).collect()
    }

    /// Refuses a role for a column that no table has.
    fn check_given(&self, around: &Surroundings, options: &ReadOptions) -> Result<(), Error> {
        let own = self.grids.iter().map(Grid::as_side_table);
        let tables = Vec::from_iter(own.chain(around.tables.0.iter().cloned()));
        let titles = tables.iter().flat_map(|table| {
            table.header.filled().map(|it| it.1).chain(table.body.sheet).chain([table.caption])
        });
        let titles = Vec::from_iter(titles.chain(around.sheets.iter().map(|sheet| sheet.name)));
        let is_missing = |name: &&String| titles.iter().all(|title| folded(title) != folded(name));
        options.columns.iter().map(|given| &given.1).find(is_missing).map_or(Ok(()), |name| {
            let error = Error::invalid(format!("there is no column {}", quoted(name)));
            Err(did_you_mean(name, titles.clone()).into_iter().fold(error, Error::with_remedy))
        })
    }

    /// `ID` may number the orders, and `Order` the operations of a part.
    fn settle_keys(&mut self) {
        for grid in self.grids.iter_mut().filter(|grid| grid.topic == Topic::Orders) {
            if !grid.has(Heading::Order) {
                grid.rename(Heading::Number, Heading::Order);
            }
            grid.columns.retain(|column| column.0 != Heading::Number);
        }
        let numbers = self.of(Topic::Orders).flat_map(|grid| {
            grid.rows().filter_map(|row| Some(key(grid.cell(row, Heading::Order)?.text())))
        });
        let numbers: HashSet<String> = numbers.collect();
        let has_parts = self.of(Topic::Orders).any(|grid| grid.has(Heading::Part));
        for grid in self.grids.iter_mut().filter(|grid| grid.topic == Topic::Operations) {
            let counts_steps = grid.column(Heading::Order).is_some_and(|column| {
                let mut parts =
                    grid.rows().map(|row| (row.cell(column), grid.cell(row, Heading::Part)));
                let first = parts.find_map(|(number, part)| Some((number, part?.text())));
                let is_shared = first.is_some_and(|(number, part)| {
                    parts.any(|it| it.0 == number && it.1.is_some_and(|other| other.text() != part))
                });
                grid.mostly(column, |cell| step_number(cell).is_some())
                    && (is_shared || !grid.mostly(column, |cell| numbers.contains(&key(cell))))
            });
            if counts_steps && has_parts && grid.has(Heading::Part) && !grid.has(Heading::Step) {
                grid.rename(Heading::Order, Heading::Step);
            }
            // A routing serves many orders, so it has no dates or progress.
            if has_parts && !grid.has(Heading::Order) {
                use Heading::{Due, Ordinary, Quantity, Release, Weight};
                grid.columns
                    .retain(|it| !matches!(it.0, Due | Release | Quantity | Weight | Ordinary(_)));
            }
        }
    }

    /// Without a column `Family`, the families are in whichever holds the changeovers' names, such
    /// as `Colour`, `Material` or `Part`.
    fn settle_families(&mut self) -> Result<(), Error> {
        let names = Changeovers::of(&self.grids)?.families();
        let is_stated = self.grids.iter().any(|grid| grid.has(Heading::Family));
        let holders = self.grids.iter().enumerate().filter(|it| !it.1.holds_changeovers());
        let columns =
            holders.flat_map(|(at, grid)| grid.header.filled().map(move |it| (at, grid, it.0)));
        let fitting = columns.filter(|(_, grid, column)| {
            grid.mostly(*column, |cell| names.contains(&name_key(cell)))
                && grid.columns.iter().all(|it| it.1 != *column || it.0 == Heading::Part)
        });
        let found = fitting.map(|(at, _, column)| (at, column)).next().filter(|_| !is_stated);
        if let Some((at, column)) = found {
            self.grids[at].columns.push((Heading::Family, column));
        }
        for grid in &mut self.grids {
            if grid.topic == Topic::Parts && !grid.has(Heading::Family) {
                grid.columns.clear();
            }
        }
        Ok(())
    }
}

fn start_in(record: &Record) -> Option<(Role, &str)> {
    let (label, value) = match Vec::from_iter(record.filled().map(|cell| cell.1).take(3))[..] {
        [only] => only.split_once(':')?,
        [label, value] => (label, value),
        _ => return None,
    };
    (is_among(STARTS, label) && is_date(value.trim())).then(|| (Role::ProjectStart, value.trim()))
}
