//! States the progress of the tasks that have begun, and the status date.

use super::Reader;
use crate::basics::xml::Element;
use crate::basics::{Error, Remedy, advice};
use crate::formats::msproject::fields::{self, date};
use crate::formats::msproject::read::gaps::Worked;
use crate::formats::msproject::read::optional::OrWarn;
use crate::formats::msproject::read::progress::{Amounts, Begun, is_far_before};
use crate::plan::Constraint::{Began, FinishBy};
use crate::plan::Progress;
use crate::time::DateTime;

impl Reader<'_> {
    /// A task that is still running can be late.
    pub(super) fn read_begun(&mut self, task: Element, index: usize) {
        if self.list.rows[index].progress.finish.is_none() {
            self.read_deadline(task, index);
            if fields::constraint_type(task).ok().and_then(fields::constraint) == Some(FinishBy) {
                self.bounds[index].finish_by(date(task, "ConstraintDate").or_warn(self.findings));
            }
        }
    }

    pub(super) fn read_progress(
        &mut self,
        task: Element,
        worked: &Worked,
        index: usize,
    ) -> Result<(), Error> {
        let (row, usual) = (&self.list.rows[index], &self.list.clock.calendar);
        let own = self.list.calendar(row.calendar);
        let Some(begun) = Begun::read(task, row, own, self.stored_start, self.findings)? else {
            return Ok(());
        };
        if row.has_own_span {
            self.bounds[index].hold = row.stored.start;
            self.bounds[index].has_begun = true;
            return Ok(());
        }
        let (start, finish) = begun.span;
        let day_length = usual.day_length();
        let amounts = begun.amounts(row.duration, day_length, self.has_status_date, self.findings);
        let mut amounts = amounts.filter(|_| !begun.is_finished);
        // Dates are facts, whoever was away, if they are all that is known and need no other calendar.
        let are_facts =
            begun.is_finished || amounts.is_none() && own.next_work(start) != Some(start);
        let is_usual = usual.next_work(start) == Some(start)
            && usual.reaching(usual.work_before(finish)) == Some(finish);
        let id = row.calendar.filter(|_| !(are_facts && is_usual) && own.week_length() > 0);
        let calendar = self.list.calendar(id);
        let mut gaps = begun.gaps(worked, row.duration, calendar);
        if let Some(amounts) = &mut amounts {
            begun.find_stop(amounts, &mut gaps, calendar, self.findings);
        }
        let span = gaps.worked(calendar, start, finish);
        let duration = match amounts {
            Some(Amounts { done, remaining }) => done + remaining,
            // The stored finish takes no account of someone's leave.
            None if !are_facts && usual.work_between(start, finish) >= row.duration => {
                span.max(row.duration)
            }
            None => span,
        };
        let done = if begun.is_finished { duration } else { amounts.map_or(0, |it| it.done) };
        let planned_gaps = match self.options.keep_starts {
            true => gaps.clone(),
            false => begun.before_levelling(&gaps, done, calendar),
        };
        let progress = Progress {
            done: amounts.map(|it| it.done),
            remaining: amounts.map(|it| it.remaining),
            finish: begun.is_finished.then(|| self.time(finish)),
            gaps: planned_gaps.iter().map(|gap| self.time(gap.start)..self.time(gap.end)).collect(),
            ..Progress::default()
        };
        let row = &mut self.list.rows[index];
        (row.calendar, row.duration, row.pinned, row.progress) = (id, duration, false, progress);
        (row.stored.start, row.stored.finish) = (Some(start), Some(finish));
        self.placed.held_dates[index] = begun.is_finished.then_some(begun.span);
        self.placed.gaps[index] = gaps;
        self.constrain(index, Began, start);
        Ok(())
    }

    pub(super) fn read_status_date(&mut self, root: Element, status_date: DateTime) {
        let waiting = self.list.rows.iter().zip(&self.bounds).filter(|each| !each.1.has_begun);
        let last_finish = waiting.filter_map(|(row, _)| row.stored.finish).max();
        if last_finish.is_some_and(|finish| is_far_before(finish, status_date)) {
            let text = "a status date more than a year after the plan's finish is left out";
            let line = root.child("StatusDate").map_or(1, Element::line);
            return self.findings.warn(line, text, &status_date.date_string());
        }
        if self.start.is_none_or(|start| status_date <= start) {
            return;
        }
        let tasks = Vec::from_iter(self.list.rows_of_tasks());
        let is_overdue = |start: Option<DateTime>| start.is_none_or(|start| start < status_date);
        if self.bounds.iter().any(|bounds| bounds.has_begun)
            || !tasks.iter().any(|&row| is_overdue(self.list.rows[row].stored.start))
        {
            self.list.status_date = Some(self.time(status_date));
            self.list.written_status_date = Some(status_date);
            return;
        }
        // A plan that records no progress at all may simply be old, so its tasks are only kept from
        // being pulled into the past.
        let text = "no task has begun, so tasks that are planned before the status date may stay \
                    before it (move them with {})";
        self.findings.note(advice(text, [Remedy::StatusDate]), "");
        for index in tasks {
            if is_overdue(self.planned_starts[index]) {
                let start = self.keep_start(index);
                self.keep_from(index, start);
            } else if self.list.rows[index].not_before == 0 {
                self.keep_from(index, Some(status_date));
            }
        }
    }
}
