//! The figures of each option in the file's units, in the order in which they are shown.

use std::cmp::Ordering;

use chainspan_core::{Alternative, LevelCost, Outcome, ResourceId, Units};

use super::WhatIfReport;
use crate::plan::Plan;

/// The plan as it is, or an option.
#[derive(Clone)]
pub(in crate::report) struct Row<'a> {
    /// The plan in whose ticks and units the outcome counts.
    pub(super) plan: &'a Plan,
    pub(super) outcome: &'a Outcome,
    pub(super) resource: Option<ResourceId>,
    /// The first and the last that it holds for, in the units of the base's project.
    pub(super) capacities: (Units, Units),
    /// How many due dates it misses and by how much in all, if no objective prices that.
    pub(super) misses: (usize, f64),
    /// The value and the bound of each level, or else of the makespan. Empty without a schedule.
    pub(in crate::report) costs: Vec<(f64, f64)>,
}

impl<'a> Row<'a> {
    fn new(plan: &'a Plan, outcome: &'a Outcome) -> Self {
        let (mut misses, mut costs) = ((0, 0.0), Vec::new());
        if let Some(best) = outcome.solution() {
            let cost = |level, it: &LevelCost| {
                (plan.cost(level, it.value()), plan.cost(level, it.bound()))
            };
            costs.extend(best.levels().iter().enumerate().map(|(level, it)| cost(level, it)));
            if costs.is_empty() {
                let time = |time| plan.working_time(time);
                costs.push((time(best.schedule().makespan()), time(best.lower_bound())));
                let missed = plan.missed_due_dates(best.schedule());
                let lateness = missed.iter().map(|it| time(it.finish()) - time(it.due()));
                misses = (missed.len(), lateness.sum());
            }
        }
        Self { plan, outcome, resource: None, capacities: (0, 0), misses, costs }
    }

    pub(in crate::report) fn is_proved(&self) -> bool {
        matches!(self.outcome, Outcome::Optimal(_) | Outcome::Infeasible(_))
    }

    pub(super) fn makespan(&self) -> Option<f64> {
        self.outcome.makespan().map(|time| self.plan.working_time(time))
    }

    /// The better is less.
    pub(super) fn compare(&self, other: &Self) -> Ordering {
        let key = |row: &Self| {
            let costs = Vec::from_iter(row.costs.iter().map(|cost| cost.0));
            (costs.is_empty(), row.misses, costs)
        };
        key(self).partial_cmp(&key(other)).unwrap_or(Ordering::Equal)
    }

    fn reads_as(&self, other: &Self) -> bool {
        (self.misses, &self.costs, self.makespan(), self.is_proved())
            == (other.misses, &other.costs, other.makespan(), other.is_proved())
    }
}

/// What the text and the charts show.
pub(in crate::report) struct Rows<'a> {
    pub(in crate::report) plan: &'a Plan,
    pub(in crate::report) base: Row<'a>,
    /// On a curve, neighbours with the same figures are one.
    pub(in crate::report) options: Vec<Row<'a>>,
    /// A curve's resource.
    pub(in crate::report) curve: Option<ResourceId>,
    /// The level that the charts draw: the first in which an option differs from the base.
    pub(in crate::report) level: usize,
}

impl Rows<'_> {
    /// The first and the last capacity of an option, in the file's units.
    pub(in crate::report) fn amounts(&self, row: &Row) -> (f64, f64) {
        (self.plan.amount(row.capacities.0), self.plan.amount(row.capacities.1))
    }

    /// How much `row` saves in the drawn level, and the most that it could.
    pub(in crate::report) fn saving(&self, row: &Row) -> Option<(f64, f64)> {
        let (now, then) = self.base.costs.get(self.level).zip(row.costs.get(self.level))?;
        Some((now.0 - then.0, now.0 - then.1))
    }

    /// The length of the bar of `row`, and with the part that is still open. On a curve it runs to
    /// the bound and on to the value, and else to the saving and on to the most that could be saved.
    pub(in crate::report) fn bar(&self, row: &Row) -> (f64, f64) {
        let lengths = match self.curve {
            Some(_) => row.costs.get(self.level).map(|&(value, bound)| (bound, value)),
            None => self.saving(row),
        };
        lengths.map_or((0.0, 0.0), |(sure, all)| (sure.max(0.0), all.max(0.0)))
    }
}

impl WhatIfReport<'_> {
    pub(super) fn base_row(&self) -> Row<'_> {
        Row::new(self.base.plan, self.answer.base())
    }

    /// The best first, or on a curve the least capacity.
    pub(super) fn option_rows<'a>(&'a self) -> Vec<Row<'a>> {
        let row = |option: &'a Alternative| {
            let other = option.other_project().and_then(|project| {
                self.other_plans.iter().find(|it| it.project.differs_only_in_capacities(project))
            });
            Row {
                resource: Some(option.resource()),
                capacities: (option.capacity(), option.last_capacity()),
                ..Row::new(other.map_or(self.base.plan, |plan| plan), option.outcome())
            }
        };
        let mut rows = Vec::from_iter(self.answer.options().iter().map(row));
        if self.curve.is_none() {
            rows.sort_by(Row::compare);
        }
        rows
    }

    pub(in crate::report) fn rows(&self) -> Rows<'_> {
        let (base, mut options) = (self.base_row(), self.option_rows());
        if let Some((_, step)) = self.curve {
            options.dedup_by(|next, kept| {
                let joins = kept.capacities.1 + step == next.capacities.0 && kept.reads_as(next);
                kept.capacities.1 = if joins { next.capacities.1 } else { kept.capacities.1 };
                joins
            });
        }
        let differs = |&level: &usize| {
            let costs = options.iter().chain([&base]).filter_map(|row| row.costs.get(level));
            costs.clone().zip(costs.skip(1)).any(|(one, next)| one.0 != next.0)
        };
        let level = (0..self.base.plan.project.objective().len()).find(differs).unwrap_or(0);
        Rows { plan: self.base.plan, base, options, curve: self.curve.map(|it| it.0), level }
    }
}
