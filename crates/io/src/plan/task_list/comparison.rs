//! Measures a set of dates against the list, so that a schedule can be set beside the file's plan.
//!
//! Both are measured by what the file states, not by what lowering made of it: an overload that
//! levelling had to accept still counts as one.

use std::ops::Range;

use chainspan_core::{Time, Units};

use super::rows::{DATE_ROUNDING, Dates, TaskList, TaskRow};
use crate::time::DateTime;

/// What a planner looks at first in a plan.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Assessment {
    pub(crate) finish: DateTime,
    /// The names of the resources that are overloaded at some time.
    pub(crate) overloaded: Vec<String>,
    pub(crate) missed_deadlines: usize,
}

impl TaskList {
    /// `None` if no row has dates.
    pub(crate) fn assess(
        &self,
        dates: &[Option<Dates>],
        are_whole_days: bool,
    ) -> Option<Assessment> {
        let dated =
            || self.rows.iter().zip(dates).filter_map(|(row, dates)| Some((row, (*dates)?)));
        let is_late = |&(row, (_, finish)): &(&TaskRow, Dates)| {
            let latest = row.deadline.into_iter().chain(row.due).min();
            let latest = latest.and_then(|time| self.clock.dating().finish(time));
            latest
                .is_some_and(|latest| self.calendar(row.calendar).work_between(latest, finish) > 0)
        };
        let mut changes = vec![Vec::new(); self.resources.len()];
        for (row, dates) in dated() {
            for (resource, units, times) in self.loads(row, dates, are_whole_days) {
                let units = i64::from(units);
                changes[resource].extend([(times.start, units), (times.end, -units)]);
            }
        }
        let zero = self.clock.start.map_or(0, |start| self.clock.axis.work_before(start));
        let at = |time| self.clock.seconds(time).map_or(i64::MAX, |it| it.saturating_add(zero));
        let resources = self.resources.iter().zip(changes);
        let overloaded = resources.filter_map(|(resource, changes)| {
            resource.is_overloaded_by(changes, at).then(|| resource.name.clone())
        });
        Some(Assessment {
            finish: dated().map(|(_, dates)| dates.1).max()?,
            overloaded: overloaded.collect(),
            missed_deadlines: dated().filter(is_late).count(),
        })
    }

    /// How many tasks start later, and how many sooner, than in the file.
    pub(crate) fn moves(&self, dates: &[Dates]) -> (usize, usize) {
        let shifts =
            self.task_rows.iter().filter_map(|&at| self.shift(&self.rows[at], dates[at].0));
        shifts.fold(
            (0, 0),
            |(later, sooner), it| if it > 0 { (later + 1, sooner) } else { (later, sooner + 1) },
        )
    }

    /// The seconds of the row's work by which `start` lies after its stored start, if it has moved.
    pub(crate) fn shift(&self, row: &TaskRow, start: DateTime) -> Option<i64> {
        let stored = row.stored.start?;
        let shift = self.calendar(row.calendar).work_between(stored, start);
        let is_same_day = self.stored_in_whole_days && stored.day_number() == start.day_number();
        (shift > DATE_ROUNDING && !is_same_day || shift < -DATE_ROUNDING).then_some(shift)
    }

    /// Each demand of `row`, with its times in seconds along the axis.
    fn loads(
        &self,
        row: &TaskRow,
        (start, finish): Dates,
        are_whole_days: bool,
    ) -> Vec<(usize, Units, Range<i64>)> {
        let calendar = self.calendar(row.calendar);
        let seconds = |time: Time| self.clock.seconds(time).unwrap_or(0);
        let on_axis = |work: Range<i64>| {
            let dates = calendar.resuming_at(work.start).zip(calendar.reaching(work.end));
            let (from, to) = dates.filter(|_| !work.is_empty())?;
            Some(self.clock.axis.work_before(from)..self.clock.axis.work_before(to))
        };
        let mut whole = calendar.work_before(start)..calendar.work_before(finish);
        if are_whole_days && row.duration > 0 {
            // Only this much is taken up wherever the task lies within its days.
            let spare = (whole.end - whole.start - seconds(row.duration)).max(0);
            whole = whole.start + spare..whole.end - spare;
        }
        let stretches = self.worked_stretches(row, whole);
        let of_whole = row.demands.iter().map(|&(resource, units)| (resource, units, 0..i64::MAX));
        let of_parts = (row.parts.iter())
            .map(|it| (it.resource, it.units, seconds(it.times.start)..seconds(it.times.end)));
        let mut loads = Vec::new();
        for (resource, units, share) in of_whole.chain(of_parts) {
            let mut before = 0;
            for stretch in &stretches {
                let length = stretch.end - stretch.start;
                let within = |work: i64| stretch.start + (work - before).clamp(0, length);
                let times = on_axis(within(share.start)..within(share.end));
                loads.extend(times.map(|times| (resource, units, times)));
                before += length;
            }
        }
        loads
    }

    /// What is left of `whole`, in seconds of the row's calendar, without the gaps of a task that has
    /// begun. Time that its duration does not fill lies between the work done and the rest.
    fn worked_stretches(&self, row: &TaskRow, whole: Range<i64>) -> Vec<Range<i64>> {
        let (calendar, dating) = (self.calendar(row.calendar), self.clock.dating());
        let seconds = |time: Option<Time>| time.and_then(|it| self.clock.seconds(it)).unwrap_or(0);
        let count = |time| Some(calendar.work_before(dating.start(time)?));
        let gaps = row.progress.gaps.iter().filter_map(|it| Some(count(it.start)?..count(it.end)?));
        let (mut stretches, mut from) = (Vec::new(), whole.start);
        for gap in gaps.chain(std::iter::once(whole.end..whole.end)) {
            stretches.extend(Some(from..gap.start.min(whole.end)).filter(|it| !it.is_empty()));
            from = from.max(gap.end);
        }
        let (mut done, remaining) = (seconds(row.progress.done), seconds(row.progress.remaining));
        if remaining == 0 {
            return stretches;
        }
        let mut idle = stretches.iter().map(|it| it.end - it.start).sum::<i64>() - done - remaining;
        let cut = |stretch: Range<i64>| {
            let stop = (stretch.start + done).min(stretch.end);
            let resume = (stop + idle.max(0)).min(stretch.end);
            (done, idle) = (done - (stop - stretch.start), idle - (resume - stop));
            [stretch.start..stop, resume..stretch.end]
        };
        stretches.into_iter().flat_map(cut).collect()
    }
}
