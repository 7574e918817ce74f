//! Reads all that ties a task to a date: progress, constraints, deadlines and the status date.

mod under_way;

use std::ops::Range;

use super::gaps::{Gaps, Worked};
use super::optional::OrWarn;
use super::outline::Outline;
use super::progress::is_far_before;
use crate::basics::xml::Element;
use crate::basics::{Error, Remedy, advice};
use crate::formats::msproject::fields::{self, date, is_set};
use crate::formats::msproject::levelling::Planned;
use crate::plan::Constraint::{self, FinishBy, FinishFrom, FinishOn, StartBy, StartFrom, StartOn};
use crate::plan::{Bounds, Dates, Findings, ReadOptions, TaskList};
use crate::time::DateTime;

/// What the file says of each row beyond the list.
pub(super) struct Placed {
    /// The dates of a finished task, or of a milestone that is held in place.
    pub(super) held_dates: Vec<Option<Dates>>,
    /// The planner's start of a row that is kept from starting sooner than the file has it.
    pub(super) kept_starts: Vec<Option<DateTime>>,
    /// The gaps within the stored dates.
    pub(super) gaps: Vec<Gaps>,
}

struct Reader<'a> {
    list: &'a mut TaskList,
    placed: Placed,
    bounds: Vec<Bounds<DateTime>>,
    /// Each row's stored start before any levelling.
    planned_starts: Vec<Option<DateTime>>,
    /// Time 0, and the file's own start, which the caller may have replaced.
    start: Option<DateTime>,
    stored_start: Option<DateTime>,
    options: &'a ReadOptions,
    has_status_date: bool,
    findings: &'a mut Findings,
}

/// `worked` has the assignments of each row.
pub(super) fn read(
    outline: &Outline,
    worked: &[Worked],
    stored_start: Option<DateTime>,
    options: &ReadOptions,
    list: &mut TaskList,
    findings: &mut Findings,
) -> Result<Placed, Error> {
    let (root, rows, ends) = (outline.projects[0].root, list.rows.len(), list.ends());
    let status_date = date(root, "StatusDate").or_warn(findings);
    let mut reader = Reader {
        list,
        placed: Placed {
            held_dates: vec![None; rows],
            kept_starts: vec![None; rows],
            gaps: vec![Gaps::default(); rows],
        },
        bounds: vec![Bounds::NONE; rows],
        planned_starts: vec![None; rows],
        start: options.start.or(stored_start),
        stored_start,
        options,
        has_status_date: status_date.or(options.status_date).is_some(),
        findings,
    };
    for (index, entry) in outline.entries.iter().enumerate() {
        if !reader.list.is_rolled_up(index) {
            reader.read_progress(entry.element, &worked[index], index)?;
        }
    }
    for (index, entry) in outline.entries.iter().enumerate() {
        if reader.bounds[index].has_begun && !reader.list.is_summary(index) {
            reader.read_begun(entry.element, index);
        } else {
            reader.read_task(entry.element, index, ends[index])?;
        }
    }
    // Without an objective, the deadline of the whole asks the same as one on each outermost row.
    let counts_once =
        !options.objective.is_empty() && reader.start.is_some() && !reader.list.rows.is_empty();
    for project in &outline.projects {
        let deadline = project.summary.and_then(|whole| reader.deadline(whole, ""));
        let own_start = date(project.root, "StartDate").or_warn(reader.findings);
        match project.host {
            Some(host) => {
                reader.bounds[host].start_from(own_start);
                reader.bounds[host].finish_by(deadline);
            }
            None if let Some(deadline) = deadline.filter(|_| counts_once) => {
                reader.list.due = Some(reader.time(deadline));
            }
            None => (reader.list.rows.iter().zip(&mut reader.bounds))
                .filter(|(row, _)| row.parent.is_none())
                .for_each(|(_, bounds)| bounds.finish_by(deadline)),
        }
    }
    if let Some(status_date) = status_date.filter(|_| options.status_date.is_none()) {
        reader.read_status_date(root, status_date);
    }
    Ok(reader.finish())
}

impl Reader<'_> {
    /// `end` is the first later row that is not inside this one.
    fn read_task(&mut self, task: Element, index: usize, end: usize) -> Result<(), Error> {
        let is_summary = end > index + 1;
        self.read_deadline(task, index);
        let stored = self.list.rows[index].stored.start.or(date(task, "ManualStart")?);
        let planned = Planned::read(task, stored)?;
        self.planned_starts[index] = planned.start;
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
            let start = self.keep_start(index);
            self.keep_from(index, start);
        }
        let row = &mut self.list.rows[index];
        row.floats_late = planned.floats_late;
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
        self.placed.kept_starts[index] = self.planned_starts[index];
        self.planned_starts[index]
    }

    /// Keeps levelling from starting a row before `date`.
    fn keep_from(&mut self, index: usize, date: Option<DateTime>) {
        self.list.rows[index].not_before = date.map_or(0, |date| self.time(date).max(0));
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
                    let outwards =
                        std::iter::successors(Some(first), |&it| self.list.rows[it].parent);
                    let levels = outwards.take_while(|&it| it != index).count();
                    let stated = &mut self.list.rows[first].due_of_outer_start;
                    *stated = levels.max(*stated);
                }
            }
            _ if rows.len() > 1 && constraint.needs_duration() => {
                return Err("constraints on the finish of summaries are left out");
            }
            // Only a summary gets here once it has begun, and its date still holds back its tasks.
            StartOn if self.bounds[index].has_begun => self.constrain(index, StartFrom, day),
            StartOn if self.list.is_rolled_up(index) => {
                self.constrain(index, StartFrom, day);
                return self.honour(StartBy, day, rows);
            }
            _ => {
                if matches!(constraint, StartOn | FinishOn) && row.duration == 0 && rows.len() == 1
                {
                    self.placed.held_dates[index] = Some((day, day));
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

    /// The seconds since time 0.
    fn time(&self, date: DateTime) -> i64 {
        date.seconds() - self.start.unwrap_or(date).seconds()
    }

    fn finish(self) -> Placed {
        for (row, bounds) in self.list.rows.iter_mut().zip(self.bounds) {
            if let Some(start) = self.start {
                (row.stored.due, row.stored.hold) = (bounds.due, bounds.hold);
                bounds.store(row, |date| date.seconds() - start.seconds());
            } else if bounds.due.is_some() {
                let text = "deadlines are left out, since the plan has no start (give one with {})";
                self.findings.warn_of(row, advice(text, [Remedy::Start]));
            }
        }
        self.placed
    }
}
