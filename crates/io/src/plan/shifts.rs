//! The tasks that a schedule starts at another time than the plan that people work to.

use std::collections::HashMap;

use chainspan_core::{Schedule, TaskId, Time};

use super::{Plan, TaskList, TaskRow};
use crate::time::DateTime;

/// A stored time may be off by this many units, for its decimals.
const TIME_ROUNDING: f64 = 1e-6;

/// A task that has moved. Its times are working time in the file's unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shift {
    pub(crate) task: TaskId,
    pub(crate) planned: f64,
    pub(crate) planned_date: Option<DateTime>,
    /// Negative if the task starts sooner.
    pub(crate) length: f64,
}

impl Plan {
    /// Whether any task has a planned start, or a start that its file stores.
    pub(crate) fn has_planned_starts(&self) -> bool {
        let mut rows = self.tasks().filter_map(|task| self.row(task));
        self.earlier.is_some()
            || self.project.planned_starts().next().is_some()
            || rows.any(|row| {
                row.planned.is_some() || row.stored.start.is_some() || row.stored.time.is_some()
            })
    }

    /// The tasks that start elsewhere than planned, or else than stored, in the file's order.
    pub(crate) fn shifts(&self, schedule: &Schedule) -> Vec<Shift> {
        let in_project = self.project.planned_starts().filter(|_| self.task_list.is_none());
        let (in_project, list) = (HashMap::<TaskId, Time>::from_iter(in_project), self.baseline());
        let shift = |task: TaskId| {
            let row = list.as_deref().map(|list| &list.rows[list.task_rows[task.index()]]);
            match row.and_then(|row| row.planned).or(in_project.get(&task).copied()) {
                Some(planned) => self.shift_from(planned, schedule, task),
                None => self.shift_from_stored(list.as_deref()?, row?, schedule, task),
            }
        };
        self.tasks().filter_map(shift).collect()
    }

    fn shift_from(&self, planned: Time, schedule: &Schedule, task: TaskId) -> Option<Shift> {
        let start = Some(self.span(schedule, task).0).filter(|&start| start != planned)?;
        let date = match self.mode(schedule, task).duration() {
            0 => self.finish_date(planned),
            _ => self.start_date(planned),
        };
        let length = self.working_time_between(planned, start);
        Some(Shift { task, planned: self.working_time(planned), planned_date: date, length })
    }

    fn shift_from_stored(
        &self,
        list: &TaskList,
        row: &TaskRow,
        schedule: &Schedule,
        task: TaskId,
    ) -> Option<Shift> {
        let Some((mut stored, (start, _))) = row.stored.start.zip(self.dates(schedule, task))
        else {
            let planned = row.stored.time?;
            let length = self.working_time(self.span(schedule, task).0) - planned;
            let shift = Shift { task, planned, planned_date: None, length };
            return (length.abs() > TIME_ROUNDING).then_some(shift);
        };
        let (own_seconds, calendar) = (list.shift(row, start)?, &list.clock.calendar);
        if list.stored_in_whole_days {
            // A milestone that now ends a day's work is compared with the end of its stored day.
            let ends_day =
                row.duration == 0 && calendar.work_between(start, start.end_of_day()?) == 0;
            let evening = calendar.reaching(calendar.work_before(stored.end_of_day()?));
            let moment = if ends_day { evening } else { calendar.next_work(stored) };
            stored = moment.filter(|it| it.day_number() == stored.day_number()).unwrap_or(stored);
        }
        let in_units = |seconds: i64| seconds as f64 / list.clock.unit_length() as f64;
        // A task on a calendar of its own may move within hours that the project's lacks.
        let seconds = Some(calendar.work_between(stored, start)).filter(|&it| it != 0);
        Some(Shift {
            task,
            planned: in_units(calendar.work_between(self.start?, stored)),
            planned_date: Some(stored),
            length: in_units(seconds.unwrap_or(own_seconds)),
        })
    }

    /// The [`working_time`](Self::working_time) from one moment to another, without the rounding
    /// error of a difference.
    pub(crate) fn working_time_between(&self, from: Time, to: Time) -> f64 {
        match [from, to].map(|time| self.working_time_ratio(time)) {
            [(from, unit), (to, same)] if unit == same => (to - from) as f64 / unit as f64,
            _ => self.time_scale.to_units(to - from),
        }
    }
}
