//! The ratio between a file's times, which may be fractional, and the model's whole numbers.

use chainspan_core::{Project, Time};

use super::{Calendar, DAY};

/// A unit of working time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum TimeUnit {
    /// A minute.
    Minute,
    /// An hour.
    Hour,
    /// A working day: eight hours, unless the file says otherwise.
    Day,
    /// Five working days.
    Week,
    /// Twenty working days.
    Month,
}

impl TimeUnit {
    /// The unit in the plural, such as `days`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Minute => "minutes",
            Self::Hour => "hours",
            Self::Day => "days",
            Self::Week => "weeks",
            Self::Month => "months",
        }
    }

    /// The seconds in the unit if it counts nights and holidays too.
    pub(crate) fn elapsed_seconds(self) -> i64 {
        match self {
            Self::Week => 7 * DAY,
            Self::Month => 30 * DAY,
            _ => self.seconds(DAY),
        }
    }

    pub(crate) fn seconds(self, day_length: i64) -> i64 {
        match self {
            Self::Minute => 60,
            Self::Hour => 3600,
            Self::Day => day_length,
            Self::Week => 5 * day_length,
            Self::Month => 20 * day_length,
        }
    }
}

/// How a project's whole-number times relate to those of its file.
///
/// A file with durations of 1.5 and 2 days gives a project with 3 and 4, at two ticks a day.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimeScale {
    pub(crate) ticks: Time,
    pub(crate) unit: Option<TimeUnit>,
}

impl Default for TimeScale {
    fn default() -> Self {
        Self { ticks: 1, unit: None }
    }
}

impl TimeScale {
    /// How much of the project's time makes one of the file's units.
    pub fn ticks_per_unit(self) -> Time {
        self.ticks
    }

    /// The file's unit, if it names one.
    pub fn unit(self) -> Option<TimeUnit> {
        self.unit
    }

    /// A time of the project in the file's unit. A whole number displays without a point.
    pub fn to_units(self, time: Time) -> f64 {
        time as f64 / self.ticks as f64
    }

    /// The project's time for `value` in the file's unit. `None` if it falls between two ticks.
    pub fn to_time(self, value: f64) -> Option<Time> {
        let ticks = value * self.ticks as f64;
        let whole = (ticks - ticks.round()).abs() <= 1e-3;
        (whole && ticks.abs() <= Project::MAX_HORIZON as f64).then(|| ticks.round() as Time)
    }

    /// The working seconds in one unit. Times without a unit count as days.
    pub(crate) fn unit_length(self, calendar: &Calendar) -> i64 {
        self.unit.unwrap_or(TimeUnit::Day).seconds(calendar.day_length())
    }

    /// The nearest number of working seconds.
    pub(crate) fn seconds(self, time: Time, calendar: &Calendar) -> Option<i64> {
        let (unit, ticks) = (i128::from(self.unit_length(calendar)), i128::from(self.ticks));
        (i128::from(time) * unit + ticks / 2).div_euclid(ticks).try_into().ok()
    }
}

pub(crate) fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
