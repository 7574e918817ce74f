//! Resources and demands while they are still fractional, and the scale that makes them whole.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use chainspan_core::{Breaks, Project, Time, Units};

use super::calendars::CalendarId;
use super::choices::Choice;
use super::findings::Findings;
use super::fractions::unit_scale;
use super::rows::{ListedResource, Part, TaskList, Terms};
use crate::basics::{Error, Remedy, advice, quoted};
use crate::plan::ReadOptions;

/// How the note on resources without a capacity opens.
pub(crate) const NO_CAPACITY: &str = "a resource with no capacity counts as one unit";

#[derive(Clone, Debug, Default)]
pub(crate) struct ResourceSheet {
    pub(crate) names: Vec<String>,
    pub(crate) capacities: Vec<Option<f64>>,
    pub(crate) terms: Vec<Terms>,
    pub(crate) demands: Vec<Demand>,
    /// Demands for only these times of the row's work.
    pub(crate) parts: Vec<(Demand, Range<Time>)>,
    /// Demands of only the row's mode at this position.
    pub(crate) mode_demands: Vec<(Demand, usize)>,
    pub(crate) choices: Vec<Choice>,
    /// By row and chosen resource, the duration in place of the row's.
    pub(crate) durations: BTreeMap<(usize, usize), Time>,
    /// A row, and two resources that it cannot use together.
    pub(crate) mismatches: BTreeSet<(usize, usize, usize)>,
    /// For each demand that was rounded up, the most that this added.
    pub(crate) roundings: Vec<Demand>,
    /// Resource, times and the capacity in them.
    pub(crate) periods: Vec<(usize, Range<Time>, f64)>,
    /// At most one entry for each resource.
    pub(crate) breaks: Vec<(usize, Breaks)>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Demand {
    pub(crate) row: usize,
    pub(crate) resource: usize,
    pub(crate) amount: f64,
}

impl ResourceSheet {
    pub(crate) fn add(&mut self, name: String, capacity: Option<f64>) -> Result<usize, Error> {
        if self.names.len() == Project::MAX_RESOURCES {
            let limit = Project::MAX_RESOURCES;
            return Err(Error::too_large(format!("there are more than {limit} resources")));
        }
        self.names.push(name);
        self.capacities.push(capacity);
        self.terms.push(Terms::default());
        Ok(self.names.len() - 1)
    }

    /// Every demand, be it for a whole task, a part or a mode.
    pub(crate) fn all_demands(&self) -> impl Iterator<Item = Demand> + Clone {
        let of_parts = self.parts.iter().map(|part| part.0);
        self.demands.iter().copied().chain(of_parts).chain(self.mode_demands.iter().map(|it| it.0))
    }

    /// The row of each demand, its mode if it is for only one, and its resource's calendar.
    pub(super) fn assignments(
        &self,
    ) -> impl Iterator<Item = (usize, Option<usize>, Option<CalendarId>)> {
        let of_rows = self.demands.iter().chain(self.parts.iter().map(|part| &part.0));
        let of_modes = self.mode_demands.iter().map(|(demand, mode)| (demand, Some(*mode)));
        let all = of_rows.map(|demand| (demand, None)).chain(of_modes);
        let timed = all.filter(|(demand, _)| !self.terms[demand.resource].is_budget);
        timed.map(|(demand, mode)| (demand.row, mode, self.terms[demand.resource].calendar))
    }

    /// The option `capacity`. Whoever is given none does no work, so a demand is not capped to it.
    pub(super) fn set_capacities(&mut self, options: &ReadOptions) -> Result<(), Error> {
        for (resource, capacity) in options.capacities_for(&self.names)? {
            self.capacities[resource] = Some(capacity);
            self.terms[resource].caps_demands &= capacity > 0.0;
        }
        Ok(())
    }

    /// Moves the resources and demands into `list`, and returns how many units make one.
    pub(super) fn settle(
        mut self,
        list: &mut TaskList,
        findings: &mut Findings,
    ) -> Result<u32, Error> {
        let scale = self.scale(list, findings)?;
        let unserved = self
            .all_demands()
            .filter(|it| it.amount > 0.0 && self.capacities[it.resource] == Some(0.0));
        let users = Vec::from_iter(unserved.map(|it| (list.rows[it.row].line, it.resource)));
        let whole = |amount: f64, name: &str| {
            let units = (amount * f64::from(scale)).round();
            let most = Units::MAX / scale;
            (units <= f64::from(Units::MAX)).then_some(units as Units).ok_or_else(|| {
                Error::too_large(format!(
                    "{amount} units of {} are past the limit, {most}",
                    quoted(name)
                ))
            })
        };
        let in_units = |list: &TaskList, Demand { row, resource, amount }| {
            let units =
                whole(amount, &self.names[resource]).map_err(findings.at(list.rows[row].line))?;
            Ok::<_, Error>((units > 0).then_some((resource, units)))
        };
        for demand in self.demands {
            let held = in_units(list, demand)?;
            list.rows[demand.row].demands.extend(held);
        }
        for Demand { row, resource, amount } in self.roundings {
            list.rows[row]
                .spare_units
                .push((resource, (amount * f64::from(scale)).ceil() as Units));
        }
        for (demand, times) in self.parts {
            let part =
                in_units(list, demand)?.map(|(resource, units)| Part { resource, units, times });
            list.rows[demand.row].parts.extend(part);
        }
        for (demand, mode) in self.mode_demands {
            let held = in_units(list, demand)?;
            list.rows[demand.row].modes[mode].demands.extend(held);
        }
        let resources = self.names.into_iter().zip(self.capacities).zip(self.terms);
        for ((name, capacity), terms) in resources {
            if capacity.is_none() {
                let text = format!("{NO_CAPACITY} (set it with {{}})");
                findings.note(advice(text, [Remedy::AnyCapacity]), &name);
            }
            let capacity = whole(capacity.unwrap_or(1.0), &name)?;
            let resource = ListedResource { name, capacity, terms, ..ListedResource::default() };
            list.resources.push(resource);
        }
        self.periods.sort_by_key(|period| period.1.start);
        for (resource, times, capacity) in self.periods {
            let resource = &mut list.resources[resource];
            resource.periods.push((times, whole(capacity, &resource.name)?));
        }
        // Demands that were capped to nothing would all fit at once, and end sooner than with a unit.
        for (line, index) in users {
            let resource = &mut list.resources[index];
            if resource.terms.caps_demands && resource.capacity == 0 && resource.periods.is_empty()
            {
                resource.capacity = scale;
                let text = "resources with a capacity of 0 count as one unit, so that their tasks \
                            take turns";
                findings.warn(line, text, &resource.name);
            }
        }
        for (resource, breaks) in self.breaks {
            list.resources[resource].breaks = breaks;
        }
        Ok(scale)
    }

    /// How many units make one. Rounding an amount could change which tasks fit together, so one
    /// that is too fine for any scale is refused.
    fn scale(&self, list: &TaskList, findings: &Findings) -> Result<Units, Error> {
        let capacities = self.capacities.iter().zip(0..);
        let of_resources = (capacities.filter_map(|(amount, on)| Some(((*amount)?, on))))
            .chain(self.periods.iter().map(|&(on, _, amount)| (amount, on)))
            .map(|(amount, on)| (amount, (on, None)));
        let of_rows = self.all_demands().map(|it| (it.amount, (it.resource, Some(it.row))));
        unit_scale(of_resources.chain(of_rows)).map_err(|(amount, (resource, row))| {
            let error = Error::unsupported(format!(
                "{amount} units of {} have too many decimals to be counted exactly beside the \
                 plan's other amounts",
                quoted(&self.names[resource])
            ))
            .with_remedy("round the amounts to fewer decimals");
            row.map(|row| findings.place(list.rows[row].line)).into_iter().fold(error, Error::at)
        })
    }
}
