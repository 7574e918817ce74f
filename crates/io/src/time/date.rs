//! Dates and times of day as a wall calendar shows them, without a time zone.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use jiff::SignedDuration;
use jiff::civil;

use crate::basics::{Error, quoted};

pub(crate) const DAY: i64 = 86_400;
/// A date amid the years that are counted, since jiff cannot add all of them at once.
const EPOCH: civil::DateTime = civil::datetime(1970, 1, 1, 0, 0, 0, 0);
/// Its day. Day 0 is the first of the year 1, a Monday.
const EPOCH_DAY: i64 = 719_162;
/// The days of the years 1 to 9999.
pub(crate) const DAYS: RangeInclusive<i64> = 0..=3_652_058;

/// A date and a time of day, to the second and without a time zone.
///
/// It parses from `2027-03-01` or `2027-03-01T08:00`, and displays as `2027-03-01T08:00:00`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DateTime(i64);

impl DateTime {
    pub(crate) const LAST_DAY: i64 = *DAYS.end();

    /// The midnight that opens a date, if there is such a date in the years 1 to 9999.
    pub fn from_date(year: i32, month: u8, day: u8) -> Option<Self> {
        let date =
            civil::Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?);
        Self::from_civil(date.ok()?.into())
    }

    /// The year.
    pub fn year(self) -> i32 {
        self.civil().year().into()
    }

    /// The month, from 1.
    pub fn month(self) -> u8 {
        self.civil().month().unsigned_abs()
    }

    /// The day of the month, from 1.
    pub fn day(self) -> u8 {
        self.civil().day().unsigned_abs()
    }

    /// The hour, from 0 to 23.
    pub fn hour(self) -> u8 {
        self.civil().hour().unsigned_abs()
    }

    /// The minute of the hour.
    pub fn minute(self) -> u8 {
        self.civil().minute().unsigned_abs()
    }

    /// The second of the minute.
    pub fn second(self) -> u8 {
        self.civil().second().unsigned_abs()
    }

    /// The date alone, as `2027-03-01`.
    pub fn date_string(self) -> String {
        self.civil().date().to_string()
    }

    /// The date and the time of day without its seconds, as `2027-03-01 08:00`.
    pub fn minute_string(self) -> String {
        format!("{} {:02}:{:02}", self.date_string(), self.hour(), self.minute())
    }

    pub(crate) fn from_day(day: i64, second: i64) -> Option<Self> {
        let seconds = day.checked_mul(DAY)?.checked_add(second)?;
        DAYS.contains(&seconds.div_euclid(DAY)).then_some(Self(seconds))
    }

    /// The date in UTC, for a file that needs a start when the plan has none.
    pub(crate) fn today() -> Option<Self> {
        let now = jiff::Timestamp::try_from(std::time::SystemTime::now()).ok()?;
        Self::from_civil(jiff::tz::Offset::UTC.to_datetime(now).date().into())
    }

    /// The midnight that opens the day.
    pub(crate) fn start_of_day(self) -> Self {
        Self(self.0 - self.second_of_day())
    }

    /// Whether this is the day of `moment`, without a time.
    pub(crate) fn is_day_of(self, moment: Self) -> bool {
        self.second_of_day() == 0 && self.day_number() == moment.day_number()
    }

    /// The midnight that ends the day.
    pub(crate) fn end_of_day(self) -> Option<Self> {
        Self::from_day(self.day_number() + 1, 0)
    }

    pub(crate) fn days_in_month(self) -> u8 {
        self.civil().days_in_month().unsigned_abs()
    }

    /// Days since a Monday long ago.
    pub(crate) fn day_number(self) -> i64 {
        self.0 / DAY
    }

    /// Seconds since the midnight that opens day 0.
    pub(crate) fn seconds(self) -> i64 {
        self.0
    }

    pub(crate) fn second_of_day(self) -> i64 {
        self.0 % DAY
    }

    fn from_civil(moment: civil::DateTime) -> Option<Self> {
        Self::from_day(EPOCH_DAY, moment.duration_since(EPOCH).as_secs())
    }

    fn civil(self) -> civil::DateTime {
        EPOCH.saturating_add(SignedDuration::from_secs(self.0 - EPOCH_DAY * DAY))
    }
}

impl FromStr for DateTime {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let moment = text.trim().trim_end_matches('Z').parse().ok();
        moment.and_then(Self::from_civil).ok_or_else(|| {
            Error::invalid(format!("{} is not a date", quoted(text)))
                .with_remedy("write it as 2027-03-01 or 2027-03-01T08:00")
        })
    }
}

impl fmt::Display for DateTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.civil().to_string())
    }
}

impl fmt::Debug for DateTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The second of the day for `8:00` or `08:00:00`, up to `24:00`.
pub(crate) fn parse_clock(text: &str) -> Option<i64> {
    let (hours, rest) = text.split_once(':')?;
    let (minutes, seconds) = rest.split_once(':').unwrap_or((rest, "0"));
    // A fraction or a time zone may follow.
    let seconds = seconds.split(['.', 'Z', '+', '-']).next()?;
    let part = |text: &str| text.parse::<u8>().ok().filter(|&count| count < 60).map(i64::from);
    Some(part(hours)? * 3600 + part(minutes)? * 60 + part(seconds)?).filter(|&second| second <= DAY)
}

pub(crate) fn clock_text(second: i64) -> String {
    format!("{:02}:{:02}:{:02}", second / 3600, second / 60 % 60, second % 60)
}
