//! Working hours: a week that repeats, and the days that differ from it.
//!
//! Work is counted in seconds since day 0, so a date and its count convert in logarithmic time
//! however long the project is.

use std::collections::BTreeMap;

use super::DateTime;
use super::date::{DAY, DAYS, clock_text};

/// The working periods of a day, in seconds from midnight: sorted, and apart from each other.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Shifts(Vec<(i64, i64)>);

impl Shifts {
    /// The most periods that a file may give one day.
    pub(crate) const MAX_PERIODS: usize = 24;

    pub(crate) fn new(mut periods: Vec<(i64, i64)>) -> Self {
        periods.retain(|&(from, to)| 0 <= from && from < to && to <= DAY);
        periods.sort_unstable();
        periods.dedup_by(|later, earlier| {
            let touching = later.0 <= earlier.1;
            if touching {
                earlier.1 = earlier.1.max(later.1);
            }
            touching
        });
        Self(periods)
    }

    /// From 8 to 12 and from 13 to 17.
    pub(crate) fn office() -> Self {
        Self(vec![(8 * 3600, 12 * 3600), (13 * 3600, 17 * 3600)])
    }

    pub(crate) fn periods(&self) -> &[(i64, i64)] {
        &self.0
    }

    pub(crate) fn work_before(&self, second: i64) -> i64 {
        self.0.iter().map(|&(from, to)| second.clamp(from, to) - from).sum()
    }

    pub(crate) fn length(&self) -> i64 {
        self.work_before(DAY)
    }

    /// Each period as `08:00-12:00`.
    pub(crate) fn texts(&self) -> Vec<String> {
        let clock = |second| {
            let text = clock_text(second);
            text.strip_suffix(":00").unwrap_or(&text).to_owned()
        };
        self.0.iter().map(|&(from, to)| format!("{}-{}", clock(from), clock(to))).collect()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Exception {
    day: i64,
    shifts: Shifts,
    /// The work that this and all earlier exceptions add to the plain weeks.
    added_so_far: i64,
}

/// When work goes on. The default is office hours from Monday to Friday.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Calendar {
    /// From Monday.
    week: [Shifts; 7],
    exceptions: Vec<Exception>,
    day_length: i64,
}

impl Default for Calendar {
    fn default() -> Self {
        let week =
            std::array::from_fn(|day| if day < 5 { Shifts::office() } else { Shifts::default() });
        Self::new(week, BTreeMap::new(), 8 * 3600)
    }
}

impl Calendar {
    /// `days` is keyed by [`DateTime::day_number`]; `day_length` is the seconds in "1 day".
    pub(crate) fn new(week: [Shifts; 7], days: BTreeMap<i64, Shifts>, day_length: i64) -> Self {
        let mut exceptions = Vec::new();
        let mut added_so_far = 0;
        for (day, shifts) in days {
            let usual = &week[weekday(day)];
            if shifts != *usual {
                added_so_far += shifts.length() - usual.length();
                exceptions.push(Exception { day, shifts, added_so_far });
            }
        }
        Self { week, exceptions, day_length }
    }

    pub(crate) fn day_length(&self) -> i64 {
        self.day_length
    }

    pub(crate) fn with_day_length(self, day_length: i64) -> Self {
        Self { day_length, ..self }
    }

    pub(crate) fn week(&self) -> &[Shifts; 7] {
        &self.week
    }

    /// The working seconds in a week without exceptions.
    pub(crate) fn week_length(&self) -> i64 {
        self.plain_work_before(7)
    }

    /// The working seconds in the fullest day of the week.
    pub(crate) fn longest_day(&self) -> i64 {
        self.week.iter().map(Shifts::length).max().unwrap_or(0)
    }

    /// The days that differ from the week, in order.
    pub(crate) fn exceptions(&self) -> impl ExactSizeIterator<Item = (i64, &Shifts)> {
        self.exceptions.iter().map(|exception| (exception.day, &exception.shifts))
    }

    pub(crate) fn shifts(&self, day: i64) -> &Shifts {
        match self.exceptions.binary_search_by_key(&day, |exception| exception.day) {
            Ok(found) => &self.exceptions[found].shifts,
            Err(_) => &self.week[weekday(day)],
        }
    }

    /// The working seconds from day 0 to `moment`.
    pub(crate) fn work_before(&self, moment: DateTime) -> i64 {
        let day = moment.day_number();
        self.work_before_day(day) + self.shifts(day).work_before(moment.second_of_day())
    }

    /// The first moment at which `work` seconds are done.
    pub(crate) fn reaching(&self, work: i64) -> Option<DateTime> {
        let last_second = self.resuming_at(work.checked_sub(1)?)?;
        DateTime::from_day(last_second.day_number(), last_second.second_of_day() + 1)
    }

    /// The last moment at which `work` seconds are done: work goes on from there.
    pub(crate) fn resuming_at(&self, work: i64) -> Option<DateTime> {
        let day = self.day_of(work)?;
        let mut left = work.checked_sub(self.work_before_day(day)).filter(|&left| left >= 0)?;
        for &(from, to) in self.shifts(day).periods() {
            if left < to - from {
                return DateTime::from_day(day, from + left);
            }
            left -= to - from;
        }
        None
    }

    /// The first moment from `moment` on at which work goes on.
    pub(crate) fn next_work(&self, moment: DateTime) -> Option<DateTime> {
        self.resuming_at(self.work_before(moment))
    }

    /// The moment `work` seconds of work after `moment`, or before it if `work` is negative. It is
    /// the end of the last second that is counted, so no idle time lies at its near side.
    pub(crate) fn shifted(&self, moment: DateTime, work: i64) -> Option<DateTime> {
        let count = self.work_before(moment).checked_add(work)?;
        match work {
            0 => Some(moment),
            1.. => self.reaching(count),
            _ => self.resuming_at(count),
        }
    }

    /// The working seconds from one moment to another, negative if the second is the earlier.
    pub(crate) fn work_between(&self, from: DateTime, to: DateTime) -> i64 {
        self.work_before(to) - self.work_before(from)
    }

    /// The day on which the second after `work` is worked, if there is one.
    fn day_of(&self, work: i64) -> Option<i64> {
        let begun = self.exceptions.partition_point(|each| self.work_before_day(each.day) <= work);
        let last = self.exceptions[..begun].last();
        if let Some(last) = last.filter(|last| work < self.work_before_day(last.day + 1)) {
            return Some(last.day);
        }
        // Between two exceptions all weeks are alike.
        let plain = work.checked_sub(last.map_or(0, |last| last.added_so_far))?;
        let weekly = self.week_length();
        let monday = plain.checked_div_euclid(weekly)?.checked_mul(7)?;
        let mut left = plain.rem_euclid(weekly);
        let weekday = self.week.iter().position(|shifts| {
            left -= shifts.length();
            left < 0
        })?;
        monday.checked_add(weekday as i64).filter(|day| DAYS.contains(day))
    }

    /// The most work that `seconds` on the clock can hold, in weeks without exceptions. For a
    /// negative length it is minus the least, so that it is always safe as a lag.
    pub(crate) fn most_work_in(&self, seconds: i64) -> i64 {
        let work_at = |moment: i64| {
            let day = moment.div_euclid(DAY);
            self.plain_work_before(day)
                + self.week[weekday(day)].work_before(moment.rem_euclid(DAY))
        };
        // The extremes come with one end of the window at one end of a shift.
        let edges = self.week.iter().zip(0..).flat_map(|(shifts, day)| {
            shifts.periods().iter().flat_map(move |&(from, to)| [day * DAY + from, day * DAY + to])
        });
        let starts = edges.flat_map(|edge| [edge, edge - seconds]);
        starts.map(|start| work_at(start + seconds) - work_at(start)).max().unwrap_or(0)
    }

    /// Whether both have the same working times from `day` on.
    pub(crate) fn same_from(&self, day: i64, other: &Self) -> bool {
        let is_due = |exception: &(i64, &Shifts)| exception.0 >= day;
        self.week == other.week
            && self.exceptions().filter(is_due).eq(other.exceptions().filter(is_due))
    }

    fn plain_work_before(&self, day: i64) -> i64 {
        (self.week.iter().zip(0..))
            .map(|(shifts, weekday)| shifts.length() * (day + 6 - weekday).div_euclid(7))
            .sum()
    }

    pub(super) fn work_before_day(&self, day: i64) -> i64 {
        let plain = self.plain_work_before(day);
        let passed = self.exceptions.partition_point(|exception| exception.day < day);
        plain + self.exceptions[..passed].last().map_or(0, |exception| exception.added_so_far)
    }
}

/// The day of the week, from 0 for Monday.
pub(crate) fn weekday(day: i64) -> usize {
    day.rem_euclid(7) as usize
}

#[cfg(test)]
mod tests {
    use super::{BTreeMap, Calendar, DAY, Shifts};

    #[test]
    fn resuming_undoes_counting() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let mut shifts = || match rng.u8(..4) {
                0 => Shifts::office(),
                1 => Shifts::new(vec![(0, DAY)]),
                _ => Shifts::default(),
            };
            let week = std::array::from_fn(|_| shifts());
            let days: BTreeMap<_, _> = [3, 4, 5, 11, 20, 21].map(|day| (day, shifts())).into();
            let calendar = Calendar::new(week, days, 8 * 3600);
            for day in 0..40 {
                let mut work = calendar.work_before_day(day);
                for &(from, to) in calendar.shifts(day).periods() {
                    for second in [from, to - 1] {
                        let found = calendar.resuming_at(work + second - from).unwrap();
                        assert_eq!((found.day_number(), found.second_of_day()), (day, second));
                    }
                    work += to - from;
                }
            }
            assert_eq!([i64::MIN, i64::MAX].map(|work| calendar.resuming_at(work)), [None; 2]);
        }
    }
}
