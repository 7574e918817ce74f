//! The dates of a project's times.

use chainspan_core::Time;

use super::calendar::Calendar;
use super::date::DateTime;
use super::scale::TimeScale;

/// Every date is `None` without a start, or past the year 9999.
#[derive(Clone, Copy)]
pub(crate) struct Dating<'a> {
    pub(crate) start: Option<DateTime>,
    pub(crate) scale: TimeScale,
    /// The calendar whose work the times count.
    pub(crate) axis: &'a Calendar,
}

impl Dating<'_> {
    /// The date of a start at `time`: after a night or a holiday, not before it.
    pub(crate) fn start(self, time: Time) -> Option<DateTime> {
        self.axis.resuming_at(self.work_at(time)?)
    }

    /// The date of a finish at `time`: before a night or a holiday, not after it.
    pub(crate) fn finish(self, time: Time) -> Option<DateTime> {
        if time == 0 { self.start(0) } else { self.axis.reaching(self.work_at(time)?) }
    }

    pub(crate) fn span(self, start: Time, finish: Time) -> Option<(DateTime, DateTime)> {
        let end = self.finish(finish)?;
        Some((if start == finish { end } else { self.start(start)? }, end))
    }

    /// A milestone has one date: that of the work that it ends, or else its release date.
    pub(crate) fn task(
        self,
        start: Time,
        finish: Time,
        release: Time,
    ) -> Option<(DateTime, DateTime)> {
        if finish == release {
            return self.start(start).map(|date| (date, date));
        }
        self.span(start, finish)
    }

    fn work_at(self, time: Time) -> Option<i64> {
        self.axis.work_before(self.start?).checked_add(self.scale.seconds(time, self.axis)?)
    }
}
