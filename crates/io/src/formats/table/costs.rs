//! What a table says of costs: weights, planned starts, families and setups, and the objective.

use std::collections::{BTreeMap, HashMap};

use super::entries::Table;
use super::factory::Changeovers;
use super::quantity::Span;
use super::resources::Resources;
use super::side_tables::SideTables;
use super::time_reader::{Moment, TimeReader};
use super::vocabulary::{Role, is_nothing};
use crate::basics::{Error, Place, Remedy, advice, name_key, quoted};
use crate::plan::{Findings, NamedLevel, ReadOptions};
use crate::time::TimeUnit;

/// All of it is empty for most tables.
#[derive(Default)]
pub(super) struct Costs {
    /// For each entry.
    pub(super) rows: Vec<RowCosts>,
    /// By resource.
    pub(super) setups: BTreeMap<usize, MachineSetups>,
    /// Entry, machine and the duration on it, where that depends on the choice.
    pub(super) durations: Vec<(usize, usize, Span)>,
    pub(super) objective: Vec<NamedLevel>,
}

#[derive(Default)]
pub(super) struct RowCosts {
    pub(super) weight: Option<f64>,
    pub(super) earliness_weight: Option<f64>,
    pub(super) planned: Option<Moment>,
    pub(super) family: Option<String>,
}

pub(super) struct MachineSetups {
    pub(super) initial: Option<String>,
    pub(super) times: Vec<((String, String), Span)>,
    pub(super) place: Place,
}

impl Costs {
    /// Reads the columns of an ordinary task list.
    pub(super) fn of(
        table: &Table,
        time_reader: &TimeReader,
        findings: &Findings,
    ) -> Result<Self, Error> {
        let columns = &table.columns;
        if !Role::COSTS.into_iter().any(|role| columns.has(role)) {
            return Ok(Self::default());
        }
        let of_row = |record| {
            let cell = |role| Some(columns.cell(record, role)).filter(|cell| !is_nothing(cell));
            let weight = |cell| {
                table.notation.number(cell)?.ok_or_else(|| {
                    Error::invalid(format!("the weight {} is no number from 0 up", quoted(cell)))
                })
            };
            Ok(RowCosts {
                weight: cell(Role::Weight).map(weight).transpose()?,
                earliness_weight: cell(Role::EarlinessWeight).map(weight).transpose()?,
                planned: time_reader.moment_in(columns.cell(record, Role::Planned), None, false)?,
                family: cell(Role::Family).map(String::from),
            })
        };
        let records = table.entries.iter().map(|entry| entry.record);
        let rows = records.map(|record| of_row(record).map_err(findings.at(record.line)));
        let mut rows: Vec<RowCosts> = rows.collect::<Result<_, _>>()?;
        // A summary's family is that of the tasks inside which have none.
        for (row, entry) in table.entries.iter().enumerate() {
            rows[row].family =
                rows[row].family.take().or_else(|| rows[entry.parent?].family.clone());
        }
        let summaries = rows.iter_mut().zip(&table.entries).filter(|each| each.1.is_summary);
        summaries.for_each(|(row, _)| (row.family, row.planned) = (None, None));
        Ok(Self { rows, ..Self::default() })
    }

    /// Gives the machines their setups, and each family one spelling. `unit` is that of durations.
    pub(super) fn add_setups(
        &mut self,
        changeovers: &Changeovers,
        machines: (&Resources, &SideTables),
        unit: Option<TimeUnit>,
        findings: &mut Findings,
    ) -> Result<(), Error> {
        let mut spelt = HashMap::new();
        for family in self.rows.iter_mut().filter_map(|row| row.family.as_mut()) {
            *family = spelt.entry(name_key(family)).or_insert_with(|| family.clone()).clone();
        }
        self.setups = changeovers.settle(spelt, machines, unit, findings)?;
        Ok(())
    }

    pub(super) fn setup_times(&self) -> impl Iterator<Item = Span> {
        self.setups.values().flat_map(|setups| &setups.times).map(|time| time.1)
    }

    /// A factory pays for late orders first of all. Where none can be late, it wants to be done.
    pub(super) fn choose_objective(
        &mut self,
        has_due_dates: bool,
        options: &ReadOptions,
        findings: &mut Findings,
    ) -> Result<(), Error> {
        let levels: &[(&str, &str)] =
            match (has_due_dates, self.setup_times().any(|it| it.value > 0.0)) {
                _ if !options.objective.is_empty() => return Ok(()),
                (true, true) => &[LATENESS, SETUP_TIME, MAKESPAN],
                (true, false) => &[LATENESS, MAKESPAN],
                (false, true) => &[MAKESPAN, SETUP_TIME],
                (false, false) => return Ok(()),
            };
        self.objective = levels.iter().map(|level| level.0.parse()).collect::<Result<_, _>>()?;
        let goals = Vec::from_iter(levels.iter().map(|level| level.1)).join(", then ");
        let text = format!("the plan minimises {goals} ({{}} replaces that)");
        findings.note(advice(text, [Remedy::Minimize]), "");
        Ok(())
    }
}

/// A term, and what a note calls it.
const LATENESS: (&str, &str) = ("tardiness", "the weighted lateness of orders");
const SETUP_TIME: (&str, &str) = ("setup_time", "the time for changeovers");
const MAKESPAN: (&str, &str) = ("makespan", "the makespan");
