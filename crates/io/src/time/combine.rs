//! Calendars that are made from others, and the times in which one rests while another works.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::calendar::{Calendar, Shifts};
use super::date::{DAY, DateTime};

impl Shifts {
    fn either(&self, other: &Self) -> Self {
        Self::new([self.periods(), other.periods()].concat())
    }

    fn both(&self, other: &Self) -> Self {
        self.rest().either(&other.rest()).rest()
    }

    /// These periods without the times of `other`.
    pub(crate) fn less(&self, other: &Self) -> Self {
        self.both(&other.rest())
    }

    /// The remainder of the day.
    fn rest(&self) -> Self {
        let ends = [0].into_iter().chain(self.periods().iter().map(|period| period.1));
        let starts = self.periods().iter().map(|period| period.0).chain([DAY]);
        Self::new(ends.zip(starts).collect())
    }
}

impl Calendar {
    /// The calendar of elapsed time, which counts nights and holidays too.
    pub(crate) fn round_the_clock() -> Self {
        Self::new(std::array::from_fn(|_| Shifts::default().rest()), BTreeMap::new(), DAY)
    }

    /// Whether it counts every second, as elapsed time does.
    pub(crate) fn is_round_the_clock(&self) -> bool {
        self.week_length() == 7 * DAY && self.exceptions().len() == 0
    }

    /// The times in which one of the two works. The length of "1 day" stays that of `self`.
    pub(crate) fn either(&self, other: &Self) -> Self {
        self.combined(other, Shifts::either)
    }

    /// The times in which both work.
    pub(crate) fn both(&self, other: &Self) -> Self {
        self.combined(other, Shifts::both)
    }

    /// This calendar without work in `times`. Its cost grows with the days that they span.
    pub(crate) fn without(&self, times: impl IntoIterator<Item = Range<DateTime>>) -> Self {
        let mut days: BTreeMap<i64, Shifts> =
            self.exceptions().map(|(day, shifts)| (day, shifts.clone())).collect();
        for Range { start, end } in times {
            for day in start.day_number()..=end.day_number() {
                let second = |moment: DateTime| (moment.seconds() - day * DAY).clamp(0, DAY);
                let kept = Shifts::new(vec![(second(start), second(end))]).rest();
                let shifts = days.entry(day).or_insert_with(|| self.shifts(day).clone());
                *shifts = shifts.both(&kept);
            }
        }
        Self::new(self.week().clone(), days, self.day_length())
    }

    /// The times on `days` in which `self` works and `other` does not, as counts of
    /// [`work_before`](Self::work_before).
    pub(crate) fn work_outside(
        &self,
        other: &Self,
        days: impl Iterator<Item = i64>,
    ) -> Vec<Range<i64>> {
        let mut times = Vec::new();
        for day in days.filter(|&day| self.shifts(day) != other.shifts(day)) {
            let (shifts, morning) = (self.shifts(day), self.work_before_day(day));
            let count = |second| morning + shifts.work_before(second);
            let outside = shifts.both(&other.shifts(day).rest());
            times.extend(outside.periods().iter().map(|&(from, to)| count(from)..count(to)));
        }
        times
    }

    /// The days on which one of the two differs from its week.
    pub(crate) fn exceptional_days(&self, other: &Self) -> BTreeSet<i64> {
        self.exceptions().chain(other.exceptions()).map(|(day, _)| day).collect()
    }

    fn combined(&self, other: &Self, join: fn(&Shifts, &Shifts) -> Shifts) -> Self {
        let week = std::array::from_fn(|day| join(&self.week()[day], &other.week()[day]));
        let days = self.exceptional_days(other).into_iter();
        let days = days.map(|day| (day, join(self.shifts(day), other.shifts(day))));
        Self::new(week, days.collect(), self.day_length())
    }
}
