//! Lengths and moments as the CSV writer states them.

use chainspan_core::Time;

use crate::plan::{Plan, TaskList};
use crate::time::DateTime;

#[derive(Clone, Copy)]
pub(super) struct Times<'a> {
    pub(super) plan: &'a Plan,
    pub(super) list: &'a TaskList,
    /// The table states the hours of resources, and elapsed times.
    pub(super) keeps_calendars: bool,
}

impl Times<'_> {
    pub(super) fn length(self, time: Time, is_elapsed: bool) -> String {
        match self.list.clock.seconds(time).filter(|_| is_elapsed && self.keeps_calendars) {
            Some(seconds) => format!("{}eh", seconds as f64 / 3600.0),
            None => self.plan.time_scale.to_units(time).to_string(),
        }
    }

    /// A number counts the project's working time, so where work keeps other hours it is a date.
    pub(super) fn moment(self, time: Time, is_finish: bool) -> String {
        let clock = &self.list.clock;
        let date = if is_finish { clock.dating().finish(time) } else { clock.dating().start(time) };
        let date = date.filter(|_| self.keeps_calendars && clock.axis != clock.calendar);
        date.map_or_else(|| self.length(time, false), |date| date_text(date, is_finish))
    }
}

/// As a finish, a midnight is written as the day that it ends.
pub(super) fn date_text(date: DateTime, is_finish: bool) -> String {
    let eve = DateTime::from_day(date.day_number() - 1, 0);
    match eve.filter(|_| is_finish && date.second_of_day() == 0) {
        Some(eve) => eve.date_string(),
        None => date.to_string().replace('T', " "),
    }
}
