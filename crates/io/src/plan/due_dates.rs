//! The due dates that a schedule meets or misses.

use chainspan_core::{Activity, Schedule, Time};

use super::Plan;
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

/// A task or a summary with a due date, and how a schedule does on it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DueDate<'a> {
    dated: MissedDueDate<'a>,
    activity: Activity,
    written: Option<DateTime>,
    lateness: f64,
    weight: f64,
}

impl<'a> DueDate<'a> {
    /// What the file calls the task or the summary.
    pub fn id(&self) -> &'a str {
        self.dated.id
    }

    /// Its name.
    pub fn name(&self) -> &'a str {
        self.dated.name
    }

    /// The task, or the summary's group, whose index is its position in [`Plan::summaries`].
    pub fn activity(&self) -> Activity {
        self.activity
    }

    /// When it should finish, which may be before time 0.
    pub fn due(&self) -> Time {
        self.dated.due
    }

    /// The date of that, if the plan has dates: the one that the file gives, or the end of the work
    /// on that day if it gives no time.
    pub fn due_date(&self) -> Option<DateTime> {
        self.written.or(self.dated.due_date)
    }

    /// When it does finish.
    pub fn finish(&self) -> Time {
        self.dated.finish
    }

    /// The time from its due date to its finish in the file's unit, as the objective counts it. It
    /// is negative for one that is early.
    pub fn lateness(&self) -> f64 {
        self.lateness
    }

    /// Its weight as the file states it, or else 1.
    pub fn weight(&self) -> f64 {
        self.weight
    }
}

impl Plan {
    /// Every due date: first those of tasks, then those of summaries, each in the file's order. With
    /// an objective, a task has a second if one also follows from its latest start or its pin.
    ///
    /// # Panics
    /// If `schedule` comes from a project with fewer tasks.
    pub fn due_dates(&self, schedule: &Schedule) -> Vec<DueDate<'_>> {
        let (project, list) = (&self.project, self.task_list.as_deref());
        let groups = Vec::from_iter(project.group_ids());
        let has_objective = !project.objective().is_empty();
        let due_date = |activity: Activity, bearer: Activity| {
            let (id, name, row) = match activity {
                Activity::Task(task) => (self.id(task), project.task(task).name(), self.row(task)),
                Activity::Group(group)
                    if list.is_some() && group.index() < self.summaries.len() =>
                {
                    let summary = &self.summaries[group.index()];
                    (summary.id(), summary.name(), list.map(|list| &list.rows[summary.row]))
                }
                _ => (project.label(activity).1, project.label(activity).1, None),
            };
            let (due, finish) = (project.due(bearer)?, project.span(bearer, schedule).end);
            // Without an objective, the project has no time before 0.
            let stated = row.and_then(|row| row.due);
            let due = stated.filter(|_| !has_objective).map_or(due, |stated| stated.min(due));
            let written = row.and_then(|row| row.stored.due).map(|date| self.as_finish(date));
            let due_date = written.filter(|_| due <= 0).or_else(|| self.finish_date(due));
            let in_model = project.weight(bearer) as f64 / self.weight_scale as f64;
            Some(DueDate {
                dated: MissedDueDate { id, name, due, finish, due_date },
                activity,
                written: written.filter(|_| stated == Some(due)),
                lateness: self.time_scale.to_units(finish.saturating_sub(due)),
                weight: row.map_or(in_model, |row| row.weight.unwrap_or(1.0)),
            })
        };
        let mut all = Vec::from_iter(self.tasks().filter_map(|it| due_date(it.into(), it.into())));
        for (index, &group) in groups.iter().enumerate() {
            all.extend(match self.summaries.get(index) {
                Some(summary) if !has_objective => {
                    summary.finish.and_then(|task| due_date(group.into(), task.into()))
                }
                None if list.is_some_and(|it| it.due.is_some()) && index + 1 == groups.len() => {
                    due_date(group.into(), group.into())
                }
                // Such a group bears the second due date of its task.
                None if list.is_some() => {
                    due_date(project.groups()[index].tasks()[0].into(), group.into())
                }
                _ => due_date(group.into(), group.into()),
            });
        }
        all.sort_by_key(DueDate::activity);
        all
    }

    /// The due dates that `schedule` misses: first those of tasks, then those of summaries.
    ///
    /// # Panics
    /// If `schedule` comes from a project with fewer tasks.
    pub fn missed_due_dates(&self, schedule: &Schedule) -> Vec<MissedDueDate<'_>> {
        let all = self.due_dates(schedule).into_iter().map(|it| it.dated);
        all.filter(|it| it.finish > it.due).collect()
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
