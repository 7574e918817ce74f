//! Every time that a list states, so that all can be moved or rescaled together.

use std::collections::HashMap;

use chainspan_core::{Breaks, Time};

use super::clock::Clock;
use super::findings::Findings;
use super::fractions::as_fraction;
use super::progress::Progress;
use super::rows::TaskList;
use crate::time::{DateTime, gcd};

/// What a number in a list stands for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Measure {
    Length,
    /// A moment at which work begins.
    Start,
    /// A moment at which work ends.
    Finish,
}

impl TaskList {
    /// Visits every time of the list. Breaks that are left with no length go.
    pub(crate) fn for_each_time(&mut self, mut visit: impl FnMut(&mut Time, Measure)) {
        let mut all_breaks = Vec::new();
        for row in &mut self.rows {
            let parts =
                row.parts.iter_mut().flat_map(|it| [&mut it.times.start, &mut it.times.end]);
            parts.chain([&mut row.duration]).for_each(|time| visit(time, Measure::Length));
            for mode in &mut row.modes {
                visit(&mut mode.duration, Measure::Length);
                all_breaks.push(&mut mode.breaks);
            }
            let held = row.hold.iter_mut().map(|hold| &mut hold.start);
            let starts =
                held.chain([&mut row.release, &mut row.not_before]).chain(&mut row.planned);
            starts.for_each(|time| visit(time, Measure::Start));
            let finishes = row.deadline.iter_mut().chain(&mut row.due).chain(&mut row.derived_due);
            finishes.for_each(|time| visit(time, Measure::Finish));
            let Progress { done, remaining, finish, gaps, .. } = &mut row.progress;
            done.iter_mut().chain(remaining).for_each(|time| visit(time, Measure::Length));
            finish.iter_mut().for_each(|time| visit(time, Measure::Finish));
            for gap in gaps {
                visit(&mut gap.start, Measure::Finish);
                visit(&mut gap.end, Measure::Start);
            }
            all_breaks.push(&mut row.breaks);
        }
        self.status_date.iter_mut().for_each(|time| visit(time, Measure::Start));
        self.finish_by
            .iter_mut()
            .chain(&mut self.due)
            .for_each(|time| visit(time, Measure::Finish));
        let setups = self.setups.values_mut().flat_map(|table| table.times.values_mut());
        setups.for_each(|time| visit(time, Measure::Length));
        self.moments.iter_mut().for_each(|time| visit(time, Measure::Start));
        self.links.iter_mut().for_each(|link| visit(&mut link.lag, Measure::Length));
        for resource in &mut self.resources {
            for (times, _) in &mut resource.periods {
                visit(&mut times.start, Measure::Start);
                visit(&mut times.end, Measure::Start);
            }
            all_breaks.push(&mut resource.breaks);
        }
        // Breaks that share their memory go on doing so. The old ones stay, to keep their address.
        let mut known: HashMap<_, (Breaks, Breaks)> = HashMap::new();
        for breaks in all_breaks.into_iter().filter(|breaks| !breaks.is_empty()) {
            let (_, changed) = known.entry(breaks.times().as_ptr()).or_insert_with(|| {
                let mut times = breaks.times().to_vec();
                for pause in &mut times {
                    visit(&mut pause.start, Measure::Start);
                    visit(&mut pause.end, Measure::Start);
                    pause.start = pause.start.max(0);
                }
                times.retain(|pause| !pause.is_empty());
                (breaks.clone(), Breaks::new(times).unwrap_or_default())
            });
            *breaks = changed.clone();
        }
    }

    /// Like [`for_each_time`](Self::for_each_time), but a row without a release still has none.
    pub(crate) fn move_times(&mut self, change: impl FnMut(&mut Time, Measure)) {
        let rows = self.rows.iter();
        let were_free = Vec::from_iter(rows.map(|row| [row.release == 0, row.not_before == 0]));
        self.for_each_time(change);
        for (row, were_free) in self.rows.iter_mut().zip(were_free) {
            let bounds = [&mut row.release, &mut row.not_before].into_iter().zip(were_free);
            bounds.filter(|bound| bound.1).for_each(|(time, _)| *time = 0);
        }
    }

    /// The moment of `date`, for which the ticks become finer if they must. `None` without a start.
    pub(super) fn time_of(&mut self, date: DateTime) -> Option<Time> {
        let seconds = self.clock.axis.work_between(self.clock.start?, date);
        self.time_of_fraction(seconds, self.clock.unit_length())
    }

    /// The same for the end of so many units of the project's working time.
    pub(super) fn time_of_number(&mut self, units: f64) -> Option<Time> {
        let Clock { start, calendar, axis, .. } = &self.clock;
        if let Some(start) = start.filter(|_| axis != calendar && units > 0.0) {
            let seconds = (units * self.clock.unit_length() as f64).round() as i64;
            return self
                .time_of(calendar.reaching(calendar.work_before(start).checked_add(seconds)?)?);
        }
        let (count, unit) = as_fraction(units)?;
        self.time_of_fraction(count, unit)
    }

    /// The time that is `count` over `unit` of the clock's units.
    fn time_of_fraction(&mut self, count: i64, unit: i64) -> Option<Time> {
        let ticks = i128::from(count) * i128::from(self.clock.scale.ticks);
        let finer = unit / gcd(unit, ticks.rem_euclid(unit.into()) as i64);
        self.clock.scale.ticks = self.clock.scale.ticks.checked_mul(finer)?;
        if finer > 1 {
            self.for_each_time(|time, _| *time = time.saturating_mul(finer));
        }
        (ticks * i128::from(finer) / i128::from(unit)).try_into().ok()
    }

    /// Moves time 0 back to the first task that is held before it. The tasks that are not held still
    /// wait for the project's start.
    pub(super) fn begin_with_first_hold(&mut self, findings: &mut Findings) {
        let (dating, start) = (self.clock.dating(), self.clock.start);
        let is_early = |index: usize, time: Time| match dating.start(time).zip(start) {
            Some((date, start)) => {
                self.calendar(self.rows[index].calendar).work_between(date, start) > 0
            }
            None => start.is_none(),
        };
        let holds = (0..self.rows.len()).filter(|&index| !self.is_rolled_up(index));
        let holds = holds.filter_map(|index| Some((self.rows[index].hold?.start, index)));
        let first = holds.filter(|&(time, index)| time < 0 && is_early(index, time)).min();
        if let Some((first, index)) = first {
            let text = "the plan begins with work that is held before the project's start";
            findings.note(text, self.rows[index].label());
            self.clock.start = dating.start(first);
            self.move_times(|time, measure| {
                *time = time.saturating_sub(if measure == Measure::Length { 0 } else { first });
            });
            for index in 0..self.rows.len() {
                let waits = !self.is_rolled_up(index) && self.rows[index].hold.is_none();
                if waits && self.rows[index].release == 0 {
                    self.rows[index].release = first.saturating_neg();
                }
            }
        }
        for hold in self.rows.iter_mut().filter_map(|row| row.hold.as_mut()) {
            hold.start = hold.start.max(0);
        }
    }
}
