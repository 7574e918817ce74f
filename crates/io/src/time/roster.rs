//! Working hours as people write them, where a shift belongs to the day on which it begins.

use std::collections::BTreeMap;

use super::calendar::{Calendar, Shifts, weekday};
use super::date::{DAY, DAYS, parse_clock};

/// The shifts that begin on one day, in seconds from its midnight. One may end on the next day.
pub(crate) type Hours = Vec<(i64, i64)>;

/// Reads a shift such as `08:00-12:00`, or `22:00-06:00` across midnight.
pub(crate) fn parse_shift(text: &str) -> Option<(i64, i64)> {
    let (from, to) = text.split_once('-')?;
    let (from, to) = (parse_clock(from.trim())?, parse_clock(to.trim())?);
    (from != to && from < DAY).then_some((from, if to < from { to + DAY } else { to }))
}

impl Calendar {
    /// The usual week for a message, as in `Mon-Fri 08:00-12:00 13:00-17:00`.
    pub(crate) fn describe_week(&self) -> String {
        let days = Vec::from_iter(
            ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"].into_iter().zip(self.week()),
        );
        let alike =
            days.chunk_by(|one, other| one.1 == other.1).filter(|run| run[0].1.length() > 0);
        let describe = |run: &[(&str, &Shifts)]| {
            let last = run[1..].last().map(|day| format!("-{}", day.0)).unwrap_or_default();
            format!("{}{last} {}", run[0].0, run[0].1.texts().join(" "))
        };
        Vec::from_iter(alike.map(describe)).join(", ")
    }

    /// Like [`new`](Self::new), for shifts that may cross midnight. So a holiday cancels the night
    /// that begins on it, and not the one that ends on it.
    pub(crate) fn from_hours(
        week: &[Hours; 7],
        days: &BTreeMap<i64, Hours>,
        day_length: i64,
    ) -> Self {
        let worked = |eve: &Hours, own: &Hours| {
            let morning = eve.iter().map(|&(from, to)| ((from - DAY).max(0), to - DAY));
            Shifts::new(own.iter().map(|&(from, to)| (from, to.min(DAY))).chain(morning).collect())
        };
        let hours = |day: i64| days.get(&day).unwrap_or(&week[weekday(day)]);
        let usual = std::array::from_fn(|day| worked(&week[(day + 6) % 7], &week[day]));
        let touched = days.keys().flat_map(|&day| [day, day + 1]).filter(|day| DAYS.contains(day));
        Self::new(
            usual,
            touched.map(|day| (day, worked(hours(day - 1), hours(day)))).collect(),
            day_length,
        )
    }
}
