//! Moments as results show them: in the working time of the project's own calendar.
//!
//! Where a task or a lag works outside that calendar, the project's times also count those hours.
//! A planner still expects a plan from Monday to the next Monday to last six days.

use chainspan_core::Time;

use super::Plan;
use crate::time::{Calendar, DateTime};

impl Plan {
    /// A moment of the project, such as a start or the makespan, as the working time since the
    /// project's start, in the file's unit.
    ///
    /// It differs from [`TimeScale::to_units`](crate::TimeScale::to_units) only where a task or a
    /// lag works outside the project's calendar, as an elapsed one does. The project's times then
    /// count those hours too, and this does not.
    pub fn working_time(&self, time: Time) -> f64 {
        let (count, per_unit) = self.working_time_ratio(time);
        count as f64 / per_unit as f64
    }

    /// [`working_time`](Self::working_time) as a numerator and a denominator.
    pub(crate) fn working_time_ratio(&self, time: Time) -> (i64, i64) {
        let counted = self.narrower_calendar().and_then(|calendar| {
            let seconds = calendar.work_between(self.start?, self.finish_date(time)?);
            Some((seconds, self.unit_length()))
        });
        counted.unwrap_or((time, self.time_scale.ticks))
    }

    /// The moment with this [`working_time`](Self::working_time), unless that falls between two
    /// ticks. A whole night may have one working time, so `date` chooses if it has that time.
    pub(crate) fn moment(&self, working_time: f64, date: Option<DateTime>) -> Option<Time> {
        let Some((calendar, start)) = self.narrower_calendar().zip(self.start) else {
            return self.time_scale.to_time(working_time);
        };
        let seconds = (working_time * self.unit_length() as f64).round() as i64;
        let first_start =
            || calendar.resuming_at(calendar.work_before(start).checked_add(seconds)?);
        let date = date.filter(|&date| calendar.work_between(start, date) == seconds);
        let on_axis = self.calendar.work_between(start, date.or_else(first_start)?);
        self.time_scale.to_time(on_axis as f64 / self.unit_length() as f64)
    }

    /// The project's calendar, if times count more than that.
    pub(super) fn narrower_calendar(&self) -> Option<&Calendar> {
        self.task_list.as_ref().filter(|list| list.has_wider_axis).map(|list| &list.clock.calendar)
    }

    fn unit_length(&self) -> i64 {
        self.time_scale.unit_length(&self.calendar)
    }
}
