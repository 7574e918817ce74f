//! The nested `<task>` elements, and the dates that hold each back.

use std::collections::HashMap;

use chainspan_core::Time;

use super::attributes::{amount, date, flag, integer, parsed, required, text};
use super::calendar::WorkingDays;
use super::levelling::{Timing, find_mark};
use crate::basics::Error;
use crate::basics::xml::Element;
use crate::formats::percent::work_done;
use crate::plan::{Findings, Hold, TaskList, TaskRow};
use crate::time::DateTime;

/// By the number in the file, which does not follow their order. The values are those of the same
/// words in a task list.
const PRIORITIES: [(&str, i32); 5] = [("3", -200), ("0", -100), ("1", 0), ("2", 100), ("4", 200)];
/// The value of `thirdDate-constraint` that makes `thirdDate` the earliest start.
pub(super) const EARLIEST_BEGIN: Time = 1;

pub(super) struct Task<'a> {
    pub(super) element: Element<'a>,
    id: Time,
    parent: Option<usize>,
    percent_complete: f64,
    /// As the file has it, and as it was before any levelling.
    pub(super) stored: Timing,
    pub(super) planned: Timing,
}

pub(super) struct Tasks<'a> {
    /// A summary is followed at once by all that it holds.
    pub(super) all: Vec<Task<'a>>,
    rows_by_id: HashMap<Time, usize>,
}

impl<'a> Tasks<'a> {
    pub(super) fn read(root: Element<'a>, findings: &mut Findings) -> Result<Self, Error> {
        let mut tasks = Self { all: Vec::new(), rows_by_id: HashMap::new() };
        for group in root.all("tasks") {
            let has_empty_milestones = flag(group, "empty-milestones")? == Some(true);
            tasks.add_children(group, None, has_empty_milestones, findings)?;
        }
        Ok(tasks)
    }

    /// The limit on nesting in XML bounds the recursion.
    fn add_children(
        &mut self,
        outer: Element<'a>,
        parent: Option<usize>,
        has_empty_milestones: bool,
        findings: &mut Findings,
    ) -> Result<(), Error> {
        for element in outer.all("task") {
            let task = Task::read(element, parent, has_empty_milestones, findings)?;
            let row = self.all.len();
            if let Some(first) = self.rows_by_id.insert(task.id, row) {
                let (id, first) = (task.id, self.all[first].element.line());
                return Err(Error::invalid(format!("the id {id} is also that of line {first}"))
                    .at_line(element.line()));
            }
            self.all.push(task);
            self.add_children(element, Some(row), has_empty_milestones, findings)?;
        }
        Ok(())
    }

    pub(super) fn row_of(&self, id: Time) -> Option<usize> {
        self.rows_by_id.get(&id).copied()
    }

    fn leaves(&self) -> impl Iterator<Item = &Task<'a>> {
        self.all.iter().filter(|task| !task.is_summary())
    }

    pub(super) fn first_start(&self) -> Option<DateTime> {
        self.leaves().map(|task| task.planned.start).min()
    }

    /// The date that the levelling which wrote the file left in its marks under `key`.
    pub(super) fn marked_date(&self, key: &str) -> Option<DateTime> {
        self.leaves().filter_map(|task| find_mark(task.element)?.1.get(key)).max()
    }

    /// Every date that can hold a task back.
    pub(super) fn dates(&self) -> impl Iterator<Item = DateTime> {
        self.all
            .iter()
            .flat_map(|task| task.planned.earliest_begin.into_iter().chain([task.stored.start]))
    }

    pub(super) fn durations(&self) -> impl Iterator<Item = Time> {
        self.leaves().map(|task| task.stored.duration)
    }

    /// `pulled` says of each task whether a link draws it as early as it can go.
    pub(super) fn rows(
        &self,
        pulled: &[bool],
        days: &WorkingDays,
        findings: &mut Findings,
    ) -> Result<Vec<TaskRow>, Error> {
        self.all
            .iter()
            .zip(pulled)
            .map(|(task, &pulled)| task.row(pulled, days, findings))
            .collect()
    }

    /// Says how far each task has come, in seconds. After a status date the rest is scheduled anew,
    /// and a `.gan` can show that only in whole days.
    pub(super) fn state_progress(&self, list: &mut TaskList, day_length: i64) {
        for (task, row) in self.all.iter().zip(&mut list.rows).filter(|it| it.1.has_begun()) {
            let percent = task.percent_complete;
            let done = match list.status_date {
                _ if percent >= 100.0 => row.duration,
                Some(_) => work_done(row.duration, percent, true) / day_length * day_length,
                None => work_done(row.duration, percent, false),
            };
            (row.progress.done, row.progress.remaining) = (Some(done), Some(row.duration - done));
        }
    }
}

impl<'a> Task<'a> {
    fn read(
        element: Element<'a>,
        parent: Option<usize>,
        has_empty_milestones: bool,
        findings: &mut Findings,
    ) -> Result<Self, Error> {
        let days = |element: Element, name: &str| {
            let parse = |text: &str| text.parse::<i32>().ok().map(Time::from);
            parsed(element, name, "a whole number of days", parse)
        };
        // The file keeps the date of a constraint that has been switched off.
        let is_constrained = integer(element, "thirdDate-constraint")? == Some(EARLIEST_BEGIN);
        let id = required(element, "id", integer)?;
        let stored = Timing {
            start: required(element, "start", date)?,
            duration: required(element, "duration", days)?,
            earliest_begin: if is_constrained { date(element, "thirdDate")? } else { None },
        };
        let percent_complete = amount(element, "complete")?.unwrap_or(0.0);
        let mut task = Self { element, id, parent, percent_complete, stored, planned: stored };
        task.settle_duration(has_empty_milestones, findings)?;
        task.planned = task.stored;
        // Finished work took the days that the file shows, and begun work began there.
        if let Some((_, mark)) = find_mark(element).filter(|_| percent_complete < 100.0) {
            task.planned = task.stored.before(&mark);
            if percent_complete > 0.0 {
                task.planned.start = task.stored.start;
            }
        }
        Ok(task)
    }

    fn settle_duration(
        &mut self,
        has_empty_milestones: bool,
        findings: &mut Findings,
    ) -> Result<(), Error> {
        let is_milestone = flag(self.element, "meeting")? == Some(true);
        if is_milestone && has_empty_milestones {
            self.stored.duration = 0;
        } else if self.stored.duration < 0 {
            self.stored.duration = 1;
            let text = "tasks with a negative duration last one day, as in GanttProject";
            findings.warn(self.element.line(), text, &self.label());
        } else if is_milestone && self.stored.duration > 0 {
            let text = "milestones keep their duration, as in the older GanttProject that wrote the \
                        file";
            findings.note(text, &self.label());
        }
        Ok(())
    }

    pub(super) fn is_summary(&self) -> bool {
        self.element.child("task").is_some()
    }

    /// What a message calls the task.
    pub(super) fn label(&self) -> String {
        text(self.element, "name").unwrap_or_else(|| self.id.to_string())
    }

    fn row(
        &self,
        is_pulled: bool,
        days: &WorkingDays,
        findings: &mut Findings,
    ) -> Result<TaskRow, Error> {
        let priority = parsed(self.element, "priority", "a number from 0 to 4", |text| {
            Some(PRIORITIES.iter().find(|entry| entry.0 == text)?.1)
        })?;
        let start = days.until(self.planned.start);
        let mut row = TaskRow {
            id: self.id.to_string(),
            name: text(self.element, "name").unwrap_or_default(),
            parent: self.parent,
            notes: self.element.field("notes").unwrap_or_default(),
            duration: self.planned.duration,
            priority: priority.unwrap_or(0),
            stored: days.dates(self.stored.start, self.stored.duration),
            line: self.element.line(),
            ..TaskRow::default()
        };
        if self.is_summary() {
            if self.planned.earliest_begin.is_some() {
                let text = "as in GanttProject, the earliest begin of a summary holds back no task";
                findings.note(text, row.label());
            }
            return Ok(row);
        }
        row.release = self.planned.earliest_begin.map_or(0, |date| days.until(date).max(0));
        row.stored.levelled =
            self.stored.earliest_begin.filter(|&date| Some(date) != self.planned.earliest_begin);
        row.stored.dates_by_morning = row.duration == 0 && find_mark(self.element).is_some();
        // Finished work took the days that it took, whoever was away.
        row.ignores_resource_calendars = self.percent_complete >= 100.0;
        if self.percent_complete > 0.0 {
            row.hold = Some(Hold { start, begun: true, strict: false });
        } else if !is_pulled && start > row.release {
            // GanttProject leaves such a task where the planner dragged it.
            row.release = start;
            let text =
                "tasks without a strong link into them start no earlier than the file has them";
            findings.note(text, row.label());
        }
        Ok(row)
    }
}
