//! Reads all that ties a task to a date: progress, constraints, deadlines and the status date.

use std::ops::Range;

use super::optional::OrWarn;
use super::outline::Outline;
use super::progress::{self, is_far_before};
use crate::basics::xml::Element;
use crate::basics::{Error, Remedy, advice};
use crate::formats::msproject::fields::{self, date, is_set};
use crate::formats::msproject::levelling::Planned;
use crate::plan::Constraint::{
    self, Began, FinishBy, FinishFrom, FinishOn, StartBy, StartFrom, StartOn,
};
use crate::plan::{Bounds, Dates, Findings, TaskList};
use crate::time::DateTime;

pub(super) struct Placed {
    /// Time 0: the project's start, or an earlier date at which a task is held.
    pub(super) origin: Option<DateTime>,
    /// The dates that the file gives to each row that is held in place.
    pub(super) held_dates: Vec<Option<Dates>>,
    /// The planner's start of each row that is kept from starting sooner than the file has it.
    pub(super) kept_starts: Vec<Option<DateTime>>,
}

struct Reader<'a> {
    list: &'a mut TaskList,
    /// This and the next two have each row's moments as dates, until time 0 is known.
    bounds: Vec<Bounds<DateTime>>,
    not_before: Vec<Option<DateTime>>,
    held_dates: Vec<Option<Dates>>,
    /// Each row's stored start before any levelling, and whether it holds the row back.
    planned_starts: Vec<(Option<DateTime>, bool)>,
    /// The file's own start, which the caller may have replaced.
    stored_start: Option<DateTime>,
    findings: &'a mut Findings,
}

pub(super) fn read(
    outline: &Outline,
    start: Option<DateTime>,
    stored_start: Option<DateTime>,
    list: &mut TaskList,
    findings: &mut Findings,
) -> Result<Placed, Error> {
    let (rows, ends) = (list.rows.len(), list.ends());
    let (bounds, not_before, held_dates) =
        (vec![Bounds::NONE; rows], vec![None; rows], vec![None; rows]);
    let planned_starts = vec![(None, false); rows];
    let mut reader =
        Reader { list, bounds, not_before, held_dates, planned_starts, stored_start, findings };
    for (index, entry) in outline.entries.iter().enumerate() {
        if !reader.list.is_rolled_up(index) {
            reader.read_progress(entry.element, index)?;
        }
    }
    for (index, entry) in outline.entries.iter().enumerate() {
        if reader.bounds[index].has_begun && !reader.list.is_summary(index) {
            reader.read_begun(entry.element, index)?;
        } else {
            reader.read_task(entry.element, index, ends[index])?;
        }
    }
    for project in &outline.projects {
        let deadline = project.summary.and_then(|whole| reader.deadline(whole, ""));
        let own_start = date(project.root, "StartDate").or_warn(reader.findings);
        match project.host {
            Some(host) => {
                reader.bounds[host].start_from(own_start);
                reader.bounds[host].finish_by(deadline);
            }
            None => (reader.list.rows.iter().zip(&mut reader.bounds))
                .filter(|(row, _)| row.parent.is_none())
                .for_each(|(_, bounds)| bounds.finish_by(deadline)),
        }
    }
    let status_date = reader.status_date(outline.projects[0].root);
    if let Some(status_date) = status_date.filter(|&status| Some(status) > start) {
        reader.keep_after(status_date);
    }
    Ok(reader.count_from(start))
}

impl Reader<'_> {
    /// `end` is the first later row that is not inside this one.
    fn read_task(&mut self, task: Element, index: usize, end: usize) -> Result<(), Error> {
        let is_summary = end > index + 1;
        self.read_deadline(task, index);
        let stored = self.list.rows[index].stored.start.or(date(task, "ManualStart")?);
        let planned = Planned::read(task, stored)?;
        self.planned_starts[index].0 = planned.start;
        self.read_constraint(task, planned, index, end)?;
        if is_set(task, "Manual")?
            && (self.bounds[index].hold.is_none() || is_summary)
            && let Some(start) = self.keep_start(index)
        {
            self.bounds[index].start_from(Some(start));
            let text = "manually scheduled tasks may be delayed, but never start sooner";
            self.findings.note(text, self.list.rows[index].label());
        }
        let mut outer = std::iter::successors(Some(index), |&row| self.list.rows[row].parent);
        let is_pinned = !is_summary && outer.any(|row| self.list.rows[row].pinned);
        if is_pinned {
            self.not_before[index] = self.keep_start(index);
        }
        let row = &mut self.list.rows[index];
        row.floats_late = planned.floats_late && !is_summary;
        row.stored.levelled = planned.levelled;
        row.stored.delay = fields::delay(task, "LevelingDelay")?.unwrap_or(0);
        if is_pinned {
            self.findings.note("tasks of priority 1000 are not levelled", row.label());
        } else if (row.stored.delay > 0 || planned.levelled.is_some()) && !is_summary {
            self.findings.note("delays from an earlier levelling are replaced", row.label());
        }
        Ok(())
    }

    /// The planner's start of a row that must not start sooner.
    fn keep_start(&mut self, index: usize) -> Option<DateTime> {
        self.planned_starts[index].1 = true;
        self.planned_starts[index].0
    }

    /// Nothing moves a task that has begun, but one that is still running can be reported as late.
    fn read_begun(&mut self, task: Element, index: usize) -> Result<(), Error> {
        let is_running = date(task, "ActualFinish")?.is_none()
            && fields::number(task, "PercentComplete")?.is_none_or(|done| done < 100.0);
        if is_running {
            self.read_deadline(task, index);
            if fields::constraint_type(task).ok().and_then(fields::constraint) == Some(FinishBy) {
                self.bounds[index].finish_by(date(task, "ConstraintDate").or_warn(self.findings));
            }
        }
        Ok(())
    }

    /// Holds a task that has begun for all of its span.
    fn read_progress(&mut self, task: Element, index: usize) -> Result<(), Error> {
        let row = &self.list.rows[index];
        let own = self.list.calendar(row.calendar);
        let span = progress::held_span(task, row, own, self.stored_start, self.findings)?;
        let Some((start, finish)) = span else { return Ok(()) };
        if row.has_own_span {
            self.bounds[index].hold = row.stored.start;
            self.bounds[index].has_begun = true;
            return Ok(());
        }
        // Its span is a fact. Another calendar is needed only for dates that the project's lacks.
        let usual = &self.list.clock.calendar;
        let is_usual = usual.next_work(start) == Some(start)
            && usual.reaching(usual.work_before(finish)) == Some(finish);
        let calendar = row.calendar.filter(|_| !is_usual && own.week_length() > 0);
        let duration = self.list.calendar(calendar).work_between(start, finish);
        let row = &mut self.list.rows[index];
        (row.calendar, row.duration, row.pinned) = (calendar, duration, false);
        (row.stored.start, row.stored.finish) = (Some(start), Some(finish));
        self.held_dates[index] = span;
        self.constrain(index, Began, start);
        Ok(())
    }

    fn read_deadline(&mut self, task: Element, index: usize) {
        let name = self.list.rows[index].label().to_owned();
        let deadline = self.deadline(task, &name);
        self.bounds[index].finish_by(deadline);
    }

    fn deadline(&mut self, task: Element, name: &str) -> Option<DateTime> {
        let deadline = date(task, "Deadline").or_warn(self.findings)?;
        if self.stored_start.is_some_and(|start| is_far_before(deadline, start)) {
            let text =
                "deadlines far before the project's start are placeholders, and are left out";
            self.findings.note(text, name);
            return None;
        }
        Some(deadline)
    }

    fn read_constraint(
        &mut self,
        task: Element,
        planned: Planned,
        index: usize,
        end: usize,
    ) -> Result<(), Error> {
        let dated =
            planned.constraint.and_then(|(code, day)| Some((fields::constraint(code)?, day)));
        let needs_date = fields::constraint(fields::constraint_type(task)?).is_some();
        let fault = match dated {
            Some((constraint, day)) => self.honour(constraint, day, index..end).err(),
            None if needs_date && planned.levelled.is_none() => {
                Some("constraints with no date are left out")
            }
            None => None,
        };
        if let Some(text) = fault {
            self.list.rows[index].stored.is_explained = true;
            self.findings.warn_of(&self.list.rows[index], text);
        }
        Ok(())
    }

    /// Constrains the first of `rows`, which holds the others, or says why not.
    fn honour(
        &mut self,
        constraint: Constraint,
        day: DateTime,
        rows: Range<usize>,
    ) -> Result<(), &'static str> {
        let (index, row) = (rows.start, &self.list.rows[rows.start]);
        let lies_far_before = |other: Option<_>| other.is_some_and(|it| is_far_before(day, it));
        let is_placeholder =
            lies_far_before(self.stored_start) && lies_far_before(row.stored.start);
        let is_early = |&start: &DateTime| {
            let work = |first| self.list.calendar(row.calendar).work_between(start, first);
            rows.len() == 1 && start <= day && self.stored_start.is_some_and(|it| work(it) > 0)
        };
        match constraint {
            // Any task meets these, so such a date does no harm.
            StartFrom | FinishFrom if is_placeholder => {}
            _ if is_placeholder => {
                return Err("constraints dated far before the project and the task are left out");
            }
            // Only such a constraint can keep a task before the project's start.
            StartBy | FinishBy if row.stored.start.as_ref().is_some_and(is_early) => {
                let text = "tasks that a latest date puts before the project's start stay there";
                self.findings.note(text, row.label());
                self.bounds[index].hold = row.stored.start;
                self.constrain(index, constraint, day);
            }
            // A summary starts with the task that the file starts first, unless one has begun.
            StartBy => {
                let has_begun = |row: usize| self.bounds[row].has_begun;
                let tasks = rows.filter(|&row| !self.list.is_summary(row));
                let first =
                    tasks.min_by_key(|&row| (!has_begun(row), self.list.rows[row].stored.start));
                if let Some(first) = first.filter(|&row| !has_begun(row)) {
                    self.constrain(first, StartBy, day);
                }
            }
            _ if rows.len() > 1 && constraint.needs_duration() => {
                return Err("constraints on the finish of summaries are left out");
            }
            // Only a summary gets here once it has begun, and its date still holds back its tasks.
            StartOn if self.bounds[index].has_begun => self.constrain(index, StartFrom, day),
            _ => {
                if matches!(constraint, StartOn | FinishOn) && row.duration == 0 && rows.len() == 1
                {
                    self.held_dates[index] = Some((day, day));
                }
                self.constrain(index, constraint, day);
            }
        }
        Ok(())
    }

    fn constrain(&mut self, index: usize, constraint: Constraint, day: DateTime) {
        let row = &self.list.rows[index];
        let shift = |day, work| self.list.calendar(row.calendar).shifted(day, work);
        self.bounds[index].add(constraint, day, row.duration, shift);
    }

    /// The status date, unless it lies far after all the work that is still to begin.
    fn status_date(&mut self, root: Element) -> Option<DateTime> {
        let status_date = date(root, "StatusDate").or_warn(self.findings)?;
        let waiting = self.list.rows.iter().zip(&self.bounds).filter(|each| !each.1.has_begun);
        let last_finish = waiting.filter_map(|(row, _)| row.stored.finish).max();
        if last_finish.is_some_and(|finish| is_far_before(finish, status_date)) {
            let text = "a status date more than a year after the plan's finish is left out";
            let line = root.child("StatusDate").map_or(1, Element::line);
            self.findings.warn(line, text, &status_date.date_string());
            return None;
        }
        Some(status_date)
    }

    /// Work that has not begun by the status date can only be done after it. A plan that records
    /// no progress at all may simply be old, so its tasks are only kept from being pulled earlier.
    fn keep_after(&mut self, status_date: DateTime) {
        let is_tracked = self.bounds.iter().any(|bounds| bounds.has_begun);
        for (index, (row, bounds)) in self.list.rows.iter().zip(&self.bounds).enumerate() {
            if self.list.is_summary(index) || bounds.hold.is_some() || row.pinned {
                continue;
            }
            let (start, is_kept) = &mut self.planned_starts[index];
            let is_overdue = start.is_none_or(|start| start < status_date);
            *is_kept |= is_overdue && !is_tracked;
            self.not_before[index] =
                if is_tracked || !is_overdue { Some(status_date) } else { *start };
            if is_overdue && is_tracked {
                let text = "tasks that have not begun by the status date start after it";
                self.findings.note(text, row.label());
            } else if is_overdue {
                let text = "no task has begun, so tasks that are planned before the status date \
                            may stay before it";
                self.findings.note(text, "");
            }
        }
    }

    /// Stores each moment as the seconds since time 0.
    fn count_from(self, start: Option<DateTime>) -> Placed {
        let (list, held_dates) = (self.list, self.held_dates);
        let kept = |(start, is_kept): (Option<_>, bool)| start.filter(|_| is_kept);
        let kept_starts = self.planned_starts.into_iter().map(kept).collect();
        let Some(start) = start else {
            for (row, _) in list.rows.iter().zip(self.bounds).filter(|each| each.1.due.is_some()) {
                let text = "deadlines are left out, since the plan has no start (give one with {})";
                self.findings.warn_of(row, advice(text, [Remedy::Start]));
            }
            return Placed { origin: None, held_dates, kept_starts };
        };
        let held = list.rows.iter().zip(&self.bounds).filter_map(|(row, bounds)| {
            let calendar = list.calendar(row.calendar);
            let hold = bounds.hold.filter(|&hold| calendar.work_between(hold, start) > 0)?;
            calendar.next_work(hold)
        });
        let origin = held.min().unwrap_or(start);
        let time = |date: DateTime| (date.seconds() - origin.seconds()).max(0);
        for (index, mut bounds) in self.bounds.into_iter().enumerate() {
            let waits_for_start = !list.is_summary(index) && bounds.hold.is_none();
            bounds.start_from(waits_for_start.then_some(start));
            bounds.store(&mut list.rows[index], time);
            list.rows[index].not_before = self.not_before[index].map_or(0, time);
        }
        Placed { origin: Some(origin), held_dates, kept_starts }
    }
}
