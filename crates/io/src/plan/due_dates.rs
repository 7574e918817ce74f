//! The due dates that a schedule misses.

use chainspan_core::{Schedule, Time};

use super::{Plan, TaskRow};
use crate::time::DateTime;

/// A task or a summary that finishes after its [due date](chainspan_core::Task::due).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MissedDueDate<'a> {
    id: &'a str,
    name: &'a str,
    due: Time,
    finish: Time,
    due_date: Option<DateTime>,
}

impl<'a> MissedDueDate<'a> {
    /// What the file calls the task or the summary.
    pub fn id(&self) -> &'a str {
        self.id
    }

    /// Its name.
    pub fn name(&self) -> &'a str {
        self.name
    }

    /// When it should finish, which may be before time 0.
    pub fn due(&self) -> Time {
        self.due
    }

    /// The date of that, if the plan has dates.
    pub fn due_date(&self) -> Option<DateTime> {
        self.due_date
    }

    /// When it does.
    pub fn finish(&self) -> Time {
        self.finish
    }
}

impl Plan {
    /// The due dates that `schedule` misses: first those of tasks, then those of summaries.
    ///
    /// # Panics
    /// If `schedule` comes from a project with fewer tasks.
    pub fn missed_due_dates(&self, schedule: &Schedule) -> Vec<MissedDueDate<'_>> {
        let of_tasks = (self.tasks())
            .map(|task| (task, self.id(task), self.project.task(task).name(), self.row(task)));
        let rows = self.task_list.iter().flat_map(|list| {
            list.rows.iter().enumerate().filter(|&(row, _)| list.is_summary(row)).map(|it| it.1)
        });
        let of_summaries = (self.summaries.iter().zip(rows)).filter_map(|(summary, row)| {
            Some((summary.finish?, summary.id(), summary.name(), Some(row)))
        });
        let missed = |(task, id, name, row): (_, _, _, Option<&TaskRow>)| {
            let (due, finish) = (self.project.task(task).due()?, schedule.finish(task));
            // The project has no time before 0.
            let due = row.and_then(|row| row.due).map_or(due, |stated| stated.min(due));
            let written = row.and_then(|row| row.stored.due).filter(|_| due <= 0);
            let due_date =
                || written.map(|it| self.as_finish(it)).or_else(|| self.finish_date(due));
            (finish > due).then(|| MissedDueDate { id, name, due, finish, due_date: due_date() })
        };
        of_tasks.chain(of_summaries).filter_map(missed).collect()
    }

    /// The midnight that ends a day shows as the end of that day's work, or as its last minute.
    fn as_finish(&self, date: DateTime) -> DateTime {
        let last_minute =
            DateTime::from_day(date.day_number(), -60).filter(|_| date.second_of_day() == 0);
        let evening = self.calendar.reaching(self.calendar.work_before(date));
        last_minute.map_or(date, |last| {
            evening.filter(|it| it.day_number() == last.day_number()).unwrap_or(last)
        })
    }
}
