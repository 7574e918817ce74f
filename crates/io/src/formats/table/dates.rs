//! Dates in cells. Whether the day or the month comes first is decided once for the table.

use crate::text::quoted;
use crate::time::parse_clock;
use crate::{DateTime, Error};

#[derive(Clone, Copy)]
pub(super) struct DateOrder {
    day_first: Option<bool>,
}

/// The three numbers of a date as written, the mark between them, and the time of day.
struct Parts {
    numbers: [u16; 3],
    mark: char,
    second: i64,
}

fn parts(cell: &str) -> Option<Parts> {
    // Microsoft Project puts the day of the week first.
    let cell = cell.trim_start_matches(|each: char| each.is_alphabetic() || ". ".contains(each));
    let (date, clock) = cell.split_once([' ', 'T']).unwrap_or((cell, "0:00"));
    let mark = date.chars().find(|each| "-/.".contains(*each))?;
    let numbers: Option<Vec<u16>> = date.splitn(3, mark).map(|part| part.parse().ok()).collect();
    let clock = clock.trim().trim_end_matches('Z').to_ascii_lowercase();
    let second = match (clock.strip_suffix("am"), clock.strip_suffix("pm")) {
        (Some(morning), _) => parse_clock(morning.trim())? % 43_200,
        (_, Some(afternoon)) => parse_clock(afternoon.trim())? % 43_200 + 43_200,
        _ => parse_clock(&clock)?,
    };
    Some(Parts { numbers: numbers?.try_into().ok()?, mark, second })
}

impl DateOrder {
    pub(super) fn of<'a>(cells: impl Iterator<Item = &'a str>) -> Self {
        let shows = |Parts { numbers, mark, .. }| match numbers {
            [100..=u16::MAX, ..] => None,
            [13..100, ..] => Some(true),
            [_, 13..100, _] => Some(false),
            _ => (mark == '.').then_some(true),
        };
        Self { day_first: cells.filter_map(parts).find_map(shows) }
    }

    /// `None` if the cell holds no date; an error if it could be two.
    pub(super) fn date(self, cell: &str) -> Result<Option<DateTime>, Error> {
        let Some(Parts { numbers: [a, b, c], second, .. }) = parts(cell) else { return Ok(None) };
        let (year, month, day) = match self.day_first {
            _ if a >= 100 => (a, b, c),
            Some(true) => (c, b, a),
            Some(false) => (c, a, b),
            None if a == b => (c, a, b),
            None => {
                let cause =
                    format!("in {} either the day or the month could come first", quoted(cell));
                return Err(Error::ambiguous(cause).with_remedy("write dates as 2027-03-01"));
            }
        };
        let year = i32::from(if year < 100 { year + 2000 } else { year });
        let date = || DateTime::from_date(year, month.try_into().ok()?, day.try_into().ok()?);
        Ok(date().and_then(|date| DateTime::from_day(date.day_number(), second)))
    }
}
