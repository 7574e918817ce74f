//! A plan as its file states it, in times that any two plans have in common.

use std::mem::take;
use std::ops::Range;

use chainspan_core::{Breaks, Time};

use crate::basics::Error;
use crate::plan::{Demand, Measure, Plan, ResourceSheet, TaskList};
use crate::time::{Calendar, DateTime};

/// A task list and its resources before lowering, which cannot be undone.
#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub(crate) list: TaskList,
    pub(crate) sheet: ResourceSheet,
}

impl Statement {
    /// The statement of a plan that never was a task list, such as a benchmark.
    pub(super) fn of_project(plan: &Plan) -> Self {
        let (mut list, mut sheet) = (TaskList::of(plan).into_owned(), ResourceSheet::default());
        for (index, resource) in take(&mut list.resources).into_iter().enumerate() {
            let periods = resource.periods.into_iter();
            sheet.periods.extend(periods.map(|(times, units)| (index, times, plan.amount(units))));
            sheet.breaks.extend(Some((index, resource.breaks)).filter(|it| !it.1.is_empty()));
            sheet.names.push(resource.name);
            sheet.capacities.push(Some(plan.amount(resource.capacity)));
            sheet.terms.push(resource.terms);
        }
        for (row, task) in list.rows.iter_mut().enumerate() {
            let demand = |(resource, units)| Demand { row, resource, amount: plan.amount(units) };
            sheet.demands.extend(task.demands.drain(..).map(demand));
            for (position, mode) in task.modes.iter_mut().enumerate() {
                sheet.mode_demands.extend(mode.demands.drain(..).map(|it| (demand(it), position)));
            }
        }
        Self { list, sheet }
    }

    /// The seconds from day 0 to time 0, or 0 without dates.
    pub(super) fn origin(&self) -> i64 {
        self.list.clock.start.map_or(0, DateTime::seconds)
    }

    /// Counts all times in seconds, and says whether that is exact. With dates, moments then count
    /// every second on the clock, and the resources' breaks have become calendars.
    pub(super) fn count_seconds(&mut self) -> Result<bool, Error> {
        let old = self.list.clock.clone();
        let unit_length = old.scale.unit_length(&old.calendar);
        let (mut is_in_range, mut is_exact) = (true, true);
        let mut convert = |time: &mut Time, measure| {
            let scaled = i128::from(*time) * i128::from(unit_length);
            is_exact &= scaled % i128::from(old.scale.ticks) == 0;
            let since = |start: DateTime, date: Option<DateTime>| {
                date.map(|date| date.seconds() - start.seconds())
            };
            let seconds = match (measure, old.start) {
                (Measure::Start, Some(start)) => since(start, old.dating().start(*time)),
                (Measure::Finish, Some(start)) => since(start, old.dating().finish(*time)),
                _ => old.seconds(*time),
            };
            is_in_range &= seconds.is_some();
            *time = seconds.unwrap_or(0);
        };
        self.change_times(&mut convert);
        for (_, breaks) in &mut self.sheet.breaks {
            let mut times = breaks.times().to_vec();
            for Range { start, end } in &mut times {
                convert(start, Measure::Start);
                convert(end, Measure::Finish);
            }
            *breaks = Breaks::new(times.into_iter().filter(|times| !times.is_empty()))?;
        }
        if !is_in_range {
            return Err(Error::too_large("the plan's dates run past the year 9999"));
        }
        self.list.clock.scale.ticks = unit_length;
        if let Some(start) = old.start {
            let day_length = old.calendar.day_length();
            self.list.clock.axis = Calendar::round_the_clock().with_day_length(day_length);
            self.make_calendars_of_breaks(start)?;
        }
        Ok(is_exact)
    }

    /// Lets `change` move every time but the resources' breaks. A row without a release still has
    /// none.
    pub(super) fn change_times(&mut self, mut change: impl FnMut(&mut Time, Measure)) {
        self.list.move_times(&mut change);
        let of_parts = self.sheet.parts.iter_mut().map(|part| (&mut part.1, Measure::Length));
        let of_periods = self.sheet.periods.iter_mut().map(|it| (&mut it.1, Measure::Start));
        for (times, measure) in of_parts.chain(of_periods) {
            change(&mut times.start, measure);
            change(&mut times.end, measure);
        }
    }

    /// Moves the rows' dates to the ends of the work on `axis`, where the plan has them when it is
    /// alone. Otherwise "1 March" would come to mean the hour at which another project starts work.
    pub(super) fn settle_dates(&mut self, axis: &Calendar) {
        let Some(origin) = self.list.clock.start else { return };
        let settle = |time: &mut Time, to: fn(&Calendar, i64) -> Option<DateTime>| {
            let date = DateTime::from_day(0, origin.seconds() + *time);
            let date = date.and_then(|date| to(axis, axis.work_before(date)));
            *time = date.map_or(*time, |date| date.seconds() - origin.seconds());
        };
        for row in &mut self.list.rows {
            let releases =
                [&mut row.release, &mut row.not_before].into_iter().filter(|it| **it > 0);
            let held = row.hold.as_mut().map(|hold| &mut hold.start);
            let starts = releases.chain(held).chain(&mut row.planned);
            starts.for_each(|time| settle(time, Calendar::resuming_at));
            let finishes = row.deadline.iter_mut().chain(&mut row.due).chain(&mut row.derived_due);
            let after_work = finishes.filter(|time| {
                let date = DateTime::from_day(0, origin.seconds() + **time);
                date.is_some_and(|date| axis.work_between(origin, date) > 0)
            });
            after_work.for_each(|time| settle(time, Calendar::reaching));
        }
        self.list
            .finish_by
            .iter_mut()
            .chain(&mut self.list.due)
            .for_each(|time| settle(time, Calendar::reaching));
    }

    /// Cuts off what other projects have added to the periods before time 0.
    pub(super) fn clip_periods(&mut self) {
        self.sheet.periods.retain(|period| period.1.end > 0);
        self.sheet.periods.iter_mut().for_each(|period| period.1.start = period.1.start.max(0));
    }

    /// A resource's breaks are leave, which calendars pass on to the other projects.
    fn make_calendars_of_breaks(&mut self, start: DateTime) -> Result<(), Error> {
        let Self { list, sheet } = self;
        let date = |time: Time| DateTime::from_day(0, start.seconds() + time);
        for (resource, breaks) in take(&mut sheet.breaks).iter().filter(|it| !it.1.is_empty()) {
            let dates = breaks.times().iter().filter_map(|it| Some(date(it.start)?..date(it.end)?));
            let terms = &mut sheet.terms[*resource];
            let calendar = list.calendar(terms.calendar).without(dates);
            terms.calendar = Some(list.calendars.add(calendar)?);
        }
        Ok(())
    }
}
