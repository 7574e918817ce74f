//! Counts a table's moments from the project's start.
//!
//! They count the project's working time, unless some work keeps other hours. Then they count
//! every second, so that no date is moved to the project's hours.

use chainspan_core::Time;

use super::ticks;
use super::time_reader::{Moment, TimeReader};
use crate::basics::Error;
use crate::plan::Clock;
use crate::time::{Calendar, DateTime, TimeScale, TimeUnit, gcd};

pub(super) struct Axis<'a> {
    reader: &'a TimeReader,
    pub(super) scale: TimeScale,
    /// The date of time 0, if every second counts.
    origin: Option<DateTime>,
}

impl<'a> Axis<'a> {
    /// Its ticks make `lengths` and `moments` whole. Each comes with its line, as does the error.
    pub(super) fn new(
        reader: &'a TimeReader,
        unit: Option<TimeUnit>,
        has_other_hours: bool,
        mut lengths: Vec<(f64, usize)>,
        moments: impl Iterator<Item = (Moment, usize)>,
    ) -> Result<Self, (Error, usize)> {
        let origin = reader.start.filter(|_| has_other_hours);
        let mut axis = Self { reader, scale: TimeScale { ticks: 1, unit }, origin };
        if origin.is_none() {
            lengths.extend(moments.map(|(moment, line)| (axis.working_time(moment), line)));
        }
        let (ticks, seconds) =
            (ticks::per_unit(&lengths)?, axis.scale.unit_length(&reader.calendar));
        axis.scale.ticks =
            if origin.is_some() { ticks / gcd(ticks, seconds) * seconds } else { ticks };
        Ok(axis)
    }

    pub(super) fn clock(&self) -> Clock {
        let mut clock = Clock::new(self.reader.start, self.scale, self.reader.calendar.clone());
        if self.origin.is_some() {
            clock.axis = Calendar::round_the_clock().with_day_length(clock.calendar.day_length());
        }
        clock
    }

    fn working_time(&self, moment: Moment) -> f64 {
        let span = match moment {
            Moment::After(span) => span,
            Moment::On(date) => self.reader.work_between(self.reader.start.unwrap_or(date), date),
        };
        span.measured_in(self.scale.unit, &self.reader.calendar)
    }

    pub(super) fn length(&self, value: f64) -> Result<Time, Error> {
        ticks::whole(value, self.scale.ticks)
    }

    pub(super) fn time(&self, moment: Moment, is_finish: bool) -> Result<Time, Error> {
        let Some(origin) = self.origin else { return self.length(self.working_time(moment)) };
        let calendar = &self.reader.calendar;
        let date = match moment {
            Moment::On(date) => Some(date),
            Moment::After(_) => {
                let work = self.scale.seconds(self.length(self.working_time(moment))?, calendar);
                let date = work.and_then(|work| calendar.shifted(origin, work));
                if is_finish { date } else { date.and_then(|date| calendar.next_work(date)) }
            }
        };
        let time = date.and_then(|date| self.time_of(date, origin));
        time.ok_or_else(|| Error::too_large("the time lies too far from the project's start"))
    }

    /// The moment that lies `work` after `time`, or before it, for a task that keeps `calendar`.
    pub(super) fn shifted(&self, time: Time, work: Time, calendar: &Calendar) -> Option<Time> {
        let Some(origin) = self.origin else { return Some(time + work) };
        let seconds = |time| self.scale.seconds(time, &self.reader.calendar);
        let date = DateTime::from_day(0, origin.seconds().checked_add(seconds(time)?)?)?;
        self.time_of(calendar.shifted(date, seconds(work)?)?, origin)
    }

    fn time_of(&self, date: DateTime, origin: DateTime) -> Option<Time> {
        let per_second = self.scale.ticks / self.scale.unit_length(&self.reader.calendar);
        (date.seconds() - origin.seconds()).checked_mul(per_second)
    }
}
