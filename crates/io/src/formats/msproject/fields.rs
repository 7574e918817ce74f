//! The schema's simple types and codes.

use chainspan_core::LinkKind;

use crate::basics::Error;
use crate::basics::xml::{Element, parse_flag};
use crate::plan::Constraint::{self, FinishBy, FinishFrom, FinishOn, StartBy, StartFrom, StartOn};
use crate::time::{DAY, DateTime, TimeUnit, parse_zoned};

pub(super) const AS_SOON_AS_POSSIBLE: u8 = 0;
pub(super) const AS_LATE_AS_POSSIBLE: u8 = 1;
pub(super) const MUST_START_ON: u8 = 2;
pub(super) const START_NO_EARLIER: u8 = 4;
/// The constraint types that have a date, in the order of their codes from [`MUST_START_ON`].
const CONSTRAINTS: [Constraint; 6] = [StartOn, FinishOn, StartFrom, StartBy, FinishFrom, FinishBy];

/// The seconds in the unit of lags and delays.
pub(super) const TENTH_OF_A_MINUTE: i64 = 6;

/// Project's dates end with one of these years, and their last day stands for no end.
pub(super) const LAST_YEARS: [i32; 2] = [2049, 2149];

/// The types of time-phased data that hold an assignment's work.
pub(super) const REMAINING_WORK: u8 = 1;
pub(super) const ACTUAL_WORK: u8 = 2;
/// The contour of work that was edited day by day.
pub(super) const EDITED_CONTOUR: u8 = 8;

/// The format of elapsed days.
pub(super) const ELAPSED_DAYS: u8 = 8;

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

/// Whether a task's duration counts nights and weekends too.
pub(super) fn runs_elapsed(task: Element) -> Result<bool, Error> {
    let format = task.integer("DurationFormat")?;
    Ok(format.is_some_and(|format| is_elapsed(format) && !is_percentage(format)))
}

pub(super) fn is_percentage(format: u8) -> bool {
    matches!(format % ESTIMATED, 19 | 20)
}

pub(super) fn flag(parent: Element, name: &str) -> Result<Option<bool>, Error> {
    parent.parsed(name, "0 or 1", parse_flag)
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
        _ => {
            let (date, zone) = parse_zoned(text).ok()?;
            let zones = zone.and_then(|zone| Some((zone, home_zone(parent.root())?)));
            let zones = zones.filter(|&(zone, home)| converts_zone(zone, home));
            let shift = zones.map_or(0, |(zone, home)| home - zone);
            DateTime::from_day(0, date.seconds() + shift).map(Some)
        }
    });
    date.map(Option::flatten)
}

/// The offset from UTC of the project's start, if it states one.
pub(super) fn home_zone(root: Element) -> Option<i64> {
    parse_zoned(&root.field("StartDate")?).ok()?.1
}

/// Calendars go by the clock on the wall, so a zone that may be `home` in summer stays as it is.
pub(super) fn converts_zone(zone: i64, home: i64) -> bool {
    (zone - home).abs() > 3600
}

/// A length of time in seconds, where a working day has `day_length` of them.
pub(super) fn duration(parent: Element, name: &str, day_length: i64) -> Result<Option<i64>, Error> {
    parent.parsed(name, "a duration such as PT8H0M0S", |text| {
        let text = text.strip_prefix('P').filter(|rest| !rest.is_empty())?;
        let (date, time) = text.split_once('T').unwrap_or((text, ""));
        let [years, months, days] = counts(date, ['Y', 'M', 'D'])?;
        let [hours, minutes, seconds] = counts(time, ['H', 'M', 'S'])?;
        // Project itself writes only hours. As in MPXJ, the largest unit that is used is one of
        // working time, and the smaller ones are fractions of it as on the clock.
        let seconds = hours * 3600.0 + minutes * 60.0 + seconds;
        let in_days = days + seconds / DAY as f64;
        let working_days = match (years > 0.0, months > 0.0, days > 0.0) {
            (true, ..) => Some(260.0 * (years + months / 12.0 + in_days / 365.0)),
            (_, true, _) => Some(20.0 * (months + in_days / 30.0)),
            (.., has_days) => has_days.then_some(in_days),
        };
        let seconds = working_days.map_or(seconds, |days| days * day_length as f64);
        (seconds <= MAX_SECONDS).then(|| seconds.round() as i64)
    })
}

/// A task's duration, or the part of it that is done or remains, in seconds.
pub(super) fn task_duration(
    task: Element,
    name: &str,
    day_length: i64,
) -> Result<Option<i64>, Error> {
    /// No duration is a percentage. Under that format, ProjectLibre writes this for a working day.
    const PERCENT_DAY: f64 = 100.0 * 60.0;
    let format = task.integer("DurationFormat")?;
    let seconds = duration(task, name, day_length)?;
    Ok(match format.is_some_and(|format| is_elapsed(format) && is_percentage(format)) {
        true => seconds.map(|it| (it as f64 / PERCENT_DAY * day_length as f64).round() as i64),
        false => seconds,
    })
}

/// The numbers in text such as `8H30M`, in the order of their `marks`.
fn counts(mut text: &str, marks: [char; 3]) -> Option<[f64; 3]> {
    let mut counts = [0.0; 3];
    for (count, mark) in counts.iter_mut().zip(marks) {
        if let Some((number, rest)) = text.split_once(mark) {
            (*count, text) = (number.parse().ok().filter(|&count: &f64| count >= 0.0)?, rest);
        }
    }
    text.is_empty().then_some(counts)
}

/// A delay, which is given in tenths of a minute, in seconds.
pub(super) fn delay(parent: Element, name: &str) -> Result<Option<i64>, Error> {
    let seconds = number(parent, name)?.map(|tenths| tenths * TENTH_OF_A_MINUTE as f64);
    Ok(seconds.map(|seconds| seconds.clamp(0.0, MAX_SECONDS) as i64))
}

pub(super) fn constraint_type(task: Element) -> Result<u8, Error> {
    // Some programs write -1 for none.
    let known = |text: &str| match text {
        "-1" => Some(AS_SOON_AS_POSSIBLE),
        _ => text.parse().ok().filter(|&code| code < MUST_START_ON || constraint(code).is_some()),
    };
    let kind = task.parsed("ConstraintType", "a constraint type from 0 to 7", known)?;
    Ok(kind.unwrap_or(AS_SOON_AS_POSSIBLE))
}

/// What a constraint type with a date means.
pub(super) fn constraint(code: u8) -> Option<Constraint> {
    CONSTRAINTS.get(usize::from(code.checked_sub(MUST_START_ON)?)).copied()
}

pub(super) fn duration_text(seconds: i64) -> String {
    format!("PT{}H{}M{}S", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

/// The row that stands for the whole project, which some programs leave out.
pub(super) fn project_summary(root: Element) -> Option<Element> {
    let is = |task: &Element, name, value| task.field(name).is_some_and(|text| text == value);
    let tasks = root.grouped("Tasks", "Task").filter(|task| !is(task, "IsNull", "1"));
    let mut outermost = tasks.clone().filter(|task| is(task, "OutlineLevel", "0"));
    let alone = outermost.next().filter(|_| outermost.next().is_none());
    let alone = alone.filter(|task| is(task, "UID", "0") || is(task, "ID", "0"));
    let is_marked = |task: &Element| {
        let is_outermost = task.field("OutlineLevel").is_none_or(|level| level == "0");
        is(task, "UID", "0") && is(task, "Summary", "1") && is_outermost
    };
    alone.or_else(|| tasks.clone().find(is_marked))
}
