//! Where a schedule has the work of a task that has begun.

use std::borrow::Cow;
use std::ops::Range;

use chainspan_core::{Schedule, TaskId};

use crate::formats::mark::Mark;
use crate::formats::msproject::fields::duration_text;
use crate::formats::msproject::levelling::Planned;
use crate::plan::{Dates, Plan, TaskList};
use crate::time::{Calendar, DateTime};

/// Work is counted in seconds from the task's start.
pub(super) struct Course<'a> {
    /// When the task and all its resources work.
    calendar: Cow<'a, Calendar>,
    /// Where each stretch starts, with its share of the work.
    stretches: Vec<(DateTime, Range<i64>)>,
    pub(super) done: i64,
    pub(super) remaining: i64,
    /// Undoes the delay that levelling gave the last stretch.
    pub(super) mark: Option<Mark>,
}

impl<'a> Course<'a> {
    /// One for each row, if it is a task that has begun.
    pub(super) fn all(plan: &Plan, list: &'a TaskList, schedule: &Schedule) -> Vec<Option<Self>> {
        let mut courses = Vec::from_iter(list.rows.iter().map(|_| None));
        for (row, task) in list.rows_of_tasks().zip(plan.tasks()) {
            courses[row] = Self::of(plan, list, schedule, row, task);
        }
        courses
    }

    fn of(
        plan: &Plan,
        list: &'a TaskList,
        schedule: &Schedule,
        index: usize,
        task: TaskId,
    ) -> Option<Self> {
        let (row, dating) = (&list.rows[index], list.clock.dating());
        let [done, remaining] = [row.progress.done, row.progress.remaining]
            .map(|time| list.clock.seconds(time.filter(|_| row.has_begun())?));
        let (done, remaining) = done.zip(remaining)?;
        let mut calendar = Cow::Borrowed(list.calendar(row.calendar));
        let of_resources = row.demands.iter().map(|held| &list.resources[held.0].breaks);
        for breaks in of_resources.chain([&row.breaks]).filter(|breaks| !breaks.is_empty()) {
            let dates = breaks.times().iter().filter_map(|it| dating.span(it.start, it.end));
            calendar = Cow::Owned(calendar.without(dates.map(|(from, to)| from..to)));
        }
        let (mut stretches, mut laid) = (Vec::new(), 0);
        for (start, finish) in plan.stretches(schedule, task) {
            let start = dating.start(start)?;
            let work = calendar.work_between(start, dating.start(finish)?);
            stretches.push((start, laid..laid + work));
            laid += work;
        }
        let (own, last) = (plan.project.task(task), schedule.start(task));
        let unlevelled = own.fixed_start().unwrap_or(own.release());
        let (planned, last) = (dating.start(unlevelled)?, dating.start(last)?);
        let mark = (calendar.work_between(planned, last) > 0)
            .then(|| Planned { start: Some(planned), ..Planned::default() }.mark(last));
        Some(Self { calendar, stretches, done, remaining, mark })
    }

    pub(super) fn is_split(&self) -> bool {
        self.stretches.len() > 1
    }

    /// Only finished work is 100% complete.
    pub(super) fn percent(&self) -> i64 {
        match self.remaining {
            0 => 100,
            _ => ((100.0 * self.done as f64 / (self.done + self.remaining) as f64).round() as i64)
                .min(99),
        }
    }

    /// Where the work done ends and where the rest begins, if there is a rest.
    pub(super) fn stop_and_resume(&self) -> Option<Dates> {
        let stop = self.pieces(0..self.done).last().map_or(self.stretches[0].0, |it| it.0.1);
        Some((stop, self.pieces(self.done..self.done + self.remaining).first()?.0.0))
    }

    /// The dates and the length of each piece of `work`.
    pub(super) fn pieces(&self, work: Range<i64>) -> Vec<(Dates, i64)> {
        let piece = |(start, share): &(DateTime, Range<i64>)| {
            let (from, to) = (work.start.max(share.start), work.end.min(share.end));
            let zero = self.calendar.work_before(*start) - share.start;
            let dates =
                self.calendar.resuming_at(zero + from).zip(self.calendar.reaching(zero + to));
            dates.filter(|_| from < to).map(|dates| (dates, to - from))
        };
        self.stretches.iter().filter_map(piece).collect()
    }

    /// The children of each `<TimephasedData>` for `work` at a rate of `units`. Project knows a gap
    /// by an entry without work, so the gap before each piece has one too.
    pub(super) fn timephased(
        &self,
        kind: u8,
        assignment_uid: &str,
        work: Range<i64>,
        units: f64,
    ) -> Vec<[(&'static str, String); 6]> {
        const DAYS: &str = "2";
        let entry = |(start, finish): Dates, seconds: i64| {
            [
                ("Type", kind.to_string()),
                ("UID", assignment_uid.to_owned()),
                ("Start", start.to_string()),
                ("Finish", finish.to_string()),
                ("Unit", DAYS.to_owned()),
                ("Value", duration_text((seconds as f64 * units).round() as i64)),
            ]
        };
        let before = self.pieces(0..work.start).last().map(|piece| piece.0.1);
        let (mut entries, mut reached) = (Vec::new(), before.unwrap_or(self.stretches[0].0));
        for (dates, seconds) in self.pieces(work) {
            if self.calendar.work_between(reached, dates.0) > 0 {
                entries.push(entry((reached, dates.0), 0));
            }
            entries.push(entry(dates, seconds));
            reached = dates.1;
        }
        entries
    }
}
