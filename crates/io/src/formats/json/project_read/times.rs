//! The times of project JSON: numbers or dates as stated, and the ticks that make them all whole.

use std::cell::Cell;

use chainspan_core::{Project, Time};

use crate::basics::{Error, Remedy, advice};
use crate::formats::json::calendar::at_node;
use crate::formats::json::node::Node;
use crate::formats::json::tree::Value;
use crate::plan::common_scale;
use crate::time::{Calendar, DateTime, TimeUnit, parse_zoned};

/// The most ticks in a unit of time: enough for seconds in months, or for seven decimals.
const FINEST_SCALE: i64 = 10_000_000;

/// A time in the file's unit, with the place that states it.
#[derive(Clone, Copy)]
pub(super) struct StatedTime<'a> {
    pub(super) value: f64,
    pub(super) node: Node<'a>,
}

impl<'a> StatedTime<'a> {
    pub(super) fn length(node: Node<'a>) -> Result<Self, Error> {
        Ok(Self { value: node.not_negative()?, node })
    }

    pub(super) fn lag(node: Node<'a>) -> Result<Self, Error> {
        Ok(Self { value: node.number()?, node })
    }

    pub(super) fn times(self, factor: f64) -> Self {
        Self { value: self.value * factor, ..self }
    }

    /// Moves a date before the project's start to that start.
    pub(super) fn or_project_start(self) -> Self {
        Self { value: self.value.max(0.0), ..self }
    }

    /// Refuses a date before the project's start.
    pub(super) fn within_project(self) -> Result<Self, Error> {
        if self.value < 0.0 {
            return Err(self.node.fault("this date is before the project's start"));
        }
        Ok(self)
    }

    /// The time in ticks, `scale` of which make a unit.
    pub(super) fn ticks(self, scale: Time) -> Result<Time, Error> {
        let ticks = (self.value * scale as f64).round();
        if ticks.abs() > Project::MAX_HORIZON as f64 {
            let limit = Project::MAX_HORIZON / scale;
            let cause = format!("the horizon would overflow: the limit is {limit}");
            let error = self.node.place(Error::too_large, cause);
            return Err(error.with_remedy("use a coarser time unit"));
        }
        Ok(ticks as Time)
    }
}

/// The fewest ticks to a unit that make all of `times` whole.
pub(super) fn common_ticks<'a>(times: impl Iterator<Item = StatedTime<'a>>) -> Result<Time, Error> {
    let mut scale = 1;
    for StatedTime { value, node } in times.filter(|time| time.value.fract() != 0.0) {
        scale = common_scale([1.0 / scale as f64, value], FINEST_SCALE).ok_or_else(|| {
            let limit = format!("1/{FINEST_SCALE} of the time unit");
            node.fault(format!("{value} needs a step finer than the limit, {limit}"))
                .with_remedy("round the times to fewer decimals")
        })?;
    }
    Ok(scale)
}

/// Turns dates into times of the project.
pub(super) struct TimeReader<'a> {
    pub(super) start: Option<DateTime>,
    pub(super) unit: Option<TimeUnit>,
    pub(super) calendar: &'a Calendar,
    /// The calendar whose work the times count: the project's, unless something keeps other hours.
    pub(super) axis: &'a Calendar,
    /// The offset from UTC of the project's wall clock: its start's, or the first that is met.
    pub(super) zone: Cell<Option<i64>>,
    /// A date was given at another offset.
    pub(super) has_other_zones: Cell<bool>,
}

impl TimeReader<'_> {
    /// A date on the project's wall clock.
    pub(super) fn date(&self, node: Node) -> Result<DateTime, Error> {
        let (date, offset) = parse_zoned(node.text()?).map_err(|fault| at_node(node, &fault))?;
        let Some(offset) = offset else { return Ok(date) };
        let own = self.zone.get().unwrap_or(offset);
        self.zone.set(Some(own));
        self.has_other_zones.set(self.has_other_zones.get() || own != offset);
        DateTime::from_day(0, date.seconds() + own - offset).ok_or_else(|| outside_the_years(node))
    }

    /// The same for a date to finish by. Work that is due on a day may use all of that day.
    pub(super) fn finish_date(&self, node: Node) -> Result<DateTime, Error> {
        let date = self.date(node)?;
        Ok(date.end_of_day().filter(|_| is_whole_day(node)).unwrap_or(date))
    }

    /// A number of time units from the start, or a date. Dates before the start give less than 0.
    pub(super) fn moment<'a>(&self, node: Node<'a>) -> Result<StatedTime<'a>, Error> {
        match node.value {
            Value::Text(_) => self.at_date(node, self.date(node)?),
            _ => self.along_axis(StatedTime::length(node)?, Calendar::resuming_at),
        }
    }

    /// A [`moment`](Self::moment) to finish by.
    pub(super) fn finish<'a>(&self, node: Node<'a>) -> Result<StatedTime<'a>, Error> {
        match node.value {
            Value::Text(_) => self.at_date(node, self.finish_date(node)?),
            _ => self.along_axis(StatedTime::length(node)?, Calendar::reaching),
        }
    }

    /// The moment of a negative number, which lies before the start. `None` for any other value.
    pub(super) fn before_start<'a>(&self, node: Node<'a>) -> Result<Option<StatedTime<'a>>, Error> {
        let time =
            node.as_number().filter(|&value| value < 0.0).map(|value| StatedTime { value, node });
        time.map(|time| self.along_axis(time, Calendar::resuming_at)).transpose()
    }

    /// How many of the project's units make one of `owner`'s lengths, which may be elapsed time.
    pub(super) fn length_factor(&self, owner: Node) -> Result<f64, Error> {
        let elapsed = self.unit.unwrap_or(TimeUnit::Day).elapsed_seconds();
        Ok(if owner.is_set("elapsed")? { elapsed as f64 / self.unit_length() } else { 1.0 })
    }

    /// The project's start, which `what` at `node` needs.
    pub(super) fn start_for(&self, node: Node, what: &str) -> Result<DateTime, Error> {
        self.start.ok_or_else(|| {
            node.fault(format!("{what} needs the project's start"))
                .with_remedy(advice("add \"start\", or use {}", [Remedy::Start]))
        })
    }

    /// A number counts the project's working time, whatever the axis does.
    fn along_axis<'a>(
        &self,
        time: StatedTime<'a>,
        date_of: fn(&Calendar, i64) -> Option<DateTime>,
    ) -> Result<StatedTime<'a>, Error> {
        let node = time.node;
        let Some(start) = self.start.filter(|_| !std::ptr::eq(self.axis, self.calendar)) else {
            return Ok(time);
        };
        let seconds = (time.value * self.unit_length()).round() as i64;
        let date = date_of(self.calendar, self.calendar.work_before(start).saturating_add(seconds));
        self.at_date(
            node,
            if seconds == 0 { start } else { date.ok_or_else(|| outside_the_years(node))? },
        )
    }

    fn at_date<'a>(&self, node: Node<'a>, date: DateTime) -> Result<StatedTime<'a>, Error> {
        let seconds = self.axis.work_between(self.start_for(node, "a date")?, date);
        Ok(StatedTime { value: seconds as f64 / self.unit_length(), node })
    }

    fn unit_length(&self) -> f64 {
        self.unit.unwrap_or(TimeUnit::Day).seconds(self.calendar.day_length()) as f64
    }
}

/// Whether `node` is a date without a time of day.
pub(super) fn is_whole_day(node: Node) -> bool {
    node.as_text().is_some_and(|text| !text.trim().contains(['T', 't', ' ']))
}

fn outside_the_years(node: Node) -> Error {
    node.fault("this lies outside the years 1 to 9999")
}
