//! The schema's simple types and codes.

use chainspan_core::LinkKind;

use crate::xml::Element;
use crate::{DateTime, Error, TimeUnit};

pub(super) const AS_SOON_AS_POSSIBLE: u8 = 0;
pub(super) const AS_LATE_AS_POSSIBLE: u8 = 1;
pub(super) const MUST_START_ON: u8 = 2;
pub(super) const MUST_FINISH_ON: u8 = 3;
pub(super) const START_NO_EARLIER: u8 = 4;
pub(super) const START_NO_LATER: u8 = 5;
pub(super) const FINISH_NO_EARLIER: u8 = 6;
pub(super) const FINISH_NO_LATER: u8 = 7;

/// In the order of their codes, from 0.
pub(super) const LINK_KINDS: [LinkKind; 4] = [
    LinkKind::FinishToFinish,
    LinkKind::FinishToStart,
    LinkKind::StartToFinish,
    LinkKind::StartToStart,
];

/// The custom field Text1, and the alias under which it holds ids that are not numbers.
pub(super) const ID_FIELD: (&str, &str) = ("188743731", "chainspan id");

const FORMATS: [(u8, TimeUnit); 5] = [
    (3, TimeUnit::Minute),
    (5, TimeUnit::Hour),
    (7, TimeUnit::Day),
    (9, TimeUnit::Week),
    (11, TimeUnit::Month),
];

/// Adding this to a format marks an estimate.
const ESTIMATED: u8 = 32;

/// The longest duration or lag, some 30,000 years, so that sums of them cannot overflow.
pub(super) const MAX_SECONDS: f64 = 1e12;

pub(super) fn unit_of_format(format: u8) -> Option<TimeUnit> {
    FORMATS.iter().find(|known| known.0 == format % ESTIMATED).map(|known| known.1)
}

pub(super) fn format_of_unit(unit: TimeUnit) -> u8 {
    FORMATS.iter().find(|known| known.1 == unit).map_or(7, |known| known.0)
}

/// Whether a format counts nights and weekends too.
pub(super) fn is_elapsed(format: u8) -> bool {
    matches!(format % ESTIMATED, 4 | 6 | 8 | 10 | 12 | 20)
}

pub(super) fn is_percentage(format: u8) -> bool {
    matches!(format % ESTIMATED, 19 | 20)
}

pub(super) fn flag(parent: Element, name: &str) -> Result<Option<bool>, Error> {
    parent.parsed(name, "0 or 1", |text| match &*text.to_ascii_lowercase() {
        "1" | "true" => Some(true),
        "0" | "false" => Some(false),
        _ => None,
    })
}

pub(super) fn is_set(parent: Element, name: &str) -> Result<bool, Error> {
    Ok(flag(parent, name)? == Some(true))
}

pub(super) fn number(parent: Element, name: &str) -> Result<Option<f64>, Error> {
    parent
        .parsed(name, "a number", |text| text.parse().ok().filter(|value: &f64| value.is_finite()))
}

pub(super) fn amount(parent: Element, name: &str) -> Result<Option<f64>, Error> {
    let in_range = |value: &f64| (0.0..=MAX_SECONDS).contains(value);
    parent.parsed(name, "a number from 0 up", |text| text.parse().ok().filter(in_range))
}

/// Programs write `NA`, or the start of their clock, for no date.
pub(super) fn date(parent: Element, name: &str) -> Result<Option<DateTime>, Error> {
    let date = parent.parsed(name, "a date", |text| match text {
        "NA" => Some(None),
        _ if text.starts_with("1970-01-01") || text.starts_with("0001-01-01") => Some(None),
        _ => text.parse().ok().map(Some),
    });
    date.map(Option::flatten)
}

/// A length of time in seconds.
pub(super) fn duration(parent: Element, name: &str) -> Result<Option<i64>, Error> {
    parent.parsed(name, "a duration such as PT8H0M0S", |text| {
        // Some programs spell out the years, months and days, all zero.
        let (days, mut rest) = text.strip_prefix('P')?.split_once('T')?;
        let mut seconds = 0.0;
        for (mark, length) in [('H', 3600.0), ('M', 60.0), ('S', 1.0)] {
            if let Some((count, after)) = rest.split_once(mark) {
                seconds += length * count.parse::<f64>().ok().filter(|&count| count >= 0.0)?;
                rest = after;
            }
        }
        let sound = rest.is_empty() && days.chars().all(|each| "0YMD".contains(each));
        (sound && seconds <= MAX_SECONDS).then(|| seconds.round() as i64)
    })
}

pub(super) fn duration_text(seconds: i64) -> String {
    format!("PT{}H{}M{}S", seconds / 3600, seconds / 60 % 60, seconds % 60)
}
