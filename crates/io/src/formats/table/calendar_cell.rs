//! A calendar in one cell, as in `day 8h; Mon-Fri 08:00-12:00 13:00-17:00; 2027-05-03 off`.

use std::collections::BTreeMap;
use std::ops::Range;

use super::dates::weekdays;
use super::quantity::narrowed;
use super::vocabulary::is_among;
use crate::basics::{Error, quoted};
use crate::time::{Calendar, DAY, DateTime, Hours, Shifts, parse_shift};

const WEEKDAYS: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
/// Sets of weekdays have a bit for each, from Monday.
const EVERY_DAY: u8 = 0x7f;

/// Working hours while they are gathered. A shift belongs to the day on which it begins.
#[derive(Clone)]
pub(super) struct Roster {
    pub(super) week: [Hours; 7],
    pub(super) days: BTreeMap<i64, Hours>,
    /// Time off that does not fill its days.
    pub(super) pauses: Vec<Range<DateTime>>,
    day_length: i64,
}

/// What a cell states.
#[derive(Default)]
pub(super) struct Entries {
    /// Weekdays with their hours. Either may be left to the usual ones.
    pub(super) weekly: Vec<(Option<u8>, Option<Hours>)>,
    pub(super) days: Vec<(i64, Hours)>,
    day_length: Option<i64>,
}

impl Default for Roster {
    fn default() -> Self {
        let usual = Calendar::default();
        let week = usual.week().each_ref().map(|shifts| shifts.periods().to_vec());
        Self { week, days: BTreeMap::new(), pauses: Vec::new(), day_length: usual.day_length() }
    }
}

impl Roster {
    pub(super) fn calendar(&self) -> Calendar {
        Calendar::from_hours(&self.week, &self.days, self.day_length).without(self.pauses.clone())
    }

    /// Office hours on every day of the week.
    pub(super) fn on_seven_days(&self) -> Self {
        Self { week: std::array::from_fn(|_| Shifts::office().periods().to_vec()), ..self.clone() }
    }

    /// The project's roster: each entry replaces the days that it names.
    pub(super) fn changed_by(&self, entries: &Entries) -> Result<Self, Error> {
        let mut roster = self.clone();
        for (day, hours) in self.weekly(entries) {
            roster.week[day] = hours;
        }
        roster.days.extend(entries.days.iter().cloned());
        roster.day_length = entries.day_length.unwrap_or(self.day_length);
        roster.checked()
    }

    /// The roster of a resource or a task. If it names any working hours, it has no others, but it
    /// keeps the project's days off.
    pub(super) fn for_own(&self, entries: &Entries) -> Result<Self, Error> {
        let mut roster = self.clone();
        if self.weekly(entries).any(|(_, hours)| !hours.is_empty()) {
            roster.week = Default::default();
            roster.days.retain(|_, hours| hours.is_empty());
        }
        for (day, hours) in self.weekly(entries) {
            if hours.is_empty() { roster.week[day].clear() } else { roster.week[day].extend(hours) }
        }
        roster.days.extend(entries.days.iter().cloned());
        roster.checked()
    }

    /// Each weekday that `entries` name, with its hours.
    fn weekly(&self, entries: &Entries) -> impl Iterator<Item = (usize, Hours)> {
        let usual = self.week.iter().find(|hours| !hours.is_empty());
        entries.weekly.iter().flat_map(move |(days, hours)| {
            let works = |day: usize| !self.week[day].is_empty();
            let named = (0..7).filter(move |&day| days.map_or(works(day), |it| it & 1 << day != 0));
            named.map(move |day| {
                let usual = if works(day) { Some(&self.week[day]) } else { usual };
                (day, hours.as_ref().or(usual).cloned().unwrap_or_default())
            })
        })
    }

    fn checked(self) -> Result<Self, Error> {
        if self.week.iter().all(Vec::is_empty) {
            return Err(Error::invalid("the week has no working time"));
        } else if self
            .week
            .iter()
            .any(|hours| Shifts::new(hours.clone()).periods().len() > Shifts::MAX_PERIODS)
        {
            let limit = Shifts::MAX_PERIODS;
            return Err(Error::too_large(format!("a day has more than {limit} working periods")));
        }
        Ok(self)
    }
}

impl Entries {
    pub(super) fn add(&mut self, cell: &str) -> Result<(), Error> {
        for entry in cell.split([';', '\n']).map(str::trim).filter(|entry| !entry.is_empty()) {
            self.add_entry(entry).ok_or_else(|| {
                Error::invalid(format!("{} is not a working time", quoted(entry))).with_remedy(
                    "write entries as in day 8h; Mon-Fri 08:00-12:00 13:00-17:00; 2027-05-03 off",
                )
            })?;
        }
        Ok(())
    }

    /// Takes the hours in `cell` out of every weekday. Returns whether each had hours to take from.
    pub(super) fn pause(&mut self, cell: &str) -> bool {
        let pauses = hours_in(cell).unwrap_or_default();
        // A shift may run into the next day, and meet the pause there.
        let pauses =
            pauses.iter().flat_map(|&(from, to)| [-DAY, 0, DAY].map(|by| (from + by, to + by)));
        for (begin, end) in pauses {
            for hours in self.weekly.iter_mut().filter_map(|entry| entry.1.as_mut()) {
                let around = hours
                    .iter()
                    .flat_map(|&(from, to)| [(from, to.min(begin)), (from.max(end), to)]);
                *hours = around.filter(|(from, to)| from < to).collect();
            }
        }
        is_hours(cell)
            && !self.weekly.is_empty()
            && self.weekly.iter().all(|entry| entry.1.is_some())
    }

    pub(super) fn extend(&mut self, other: &Self) {
        self.weekly.extend_from_slice(&other.weekly);
        self.days.extend_from_slice(&other.days);
    }

    /// Whether they give some weekdays hours and say nothing of others from Monday to Friday.
    pub(super) fn skip_a_weekday(&self) -> bool {
        const MONDAY_TO_FRIDAY: u8 = 0x1f;
        let days = |days: Option<u8>| days.unwrap_or(EVERY_DAY) & MONDAY_TO_FRIDAY;
        let named = self.weekly.iter().fold(0, |all, entry| all | days(entry.0));
        let works = |entry: &(_, Option<Hours>)| entry.1.as_ref().is_none_or(|it| !it.is_empty());
        named != MONDAY_TO_FRIDAY && self.weekly.iter().any(|it| days(it.0) != 0 && works(it))
    }

    fn add_entry(&mut self, entry: &str) -> Option<()> {
        let words = words(entry);
        let mut rest = words.as_slice();
        if let [day, length] = rest
            && day == "day"
        {
            let seconds = (length.strip_suffix('h')?.parse::<f64>().ok()? * 3600.0).round() as i64;
            self.day_length = Some(Some(seconds).filter(|seconds| (60..=DAY).contains(seconds))?);
            return Some(());
        } else if let [only] = rest
            && only == "24/7"
        {
            self.weekly.push((Some(EVERY_DAY), Some(vec![(0, DAY)])));
            return Some(());
        }
        while let Some(first) = rest.first() {
            let date = first.to_uppercase().parse::<DateTime>().ok();
            let named = if date.is_some() { 1 } else { leading(rest, |it| days(it).is_some()) };
            let timed = leading(&rest[named..], |word| is_off(word) || shift(word).is_some());
            let hours: Hours =
                rest[named..named + timed].iter().filter_map(|it| shift(it)).collect();
            (hours.len() <= Shifts::MAX_PERIODS && named + timed > 0).then_some(())?;
            let days = rest[..named].iter().filter_map(|word| days(word)).reduce(|a, b| a | b);
            match (date, (timed > 0).then_some(hours)) {
                (Some(date), hours) => self.days.push((date.day_number(), hours?)),
                (None, hours) => self.weekly.push((days, hours)),
            }
            rest = &rest[named + timed..];
        }
        Some(())
    }
}

fn leading(words: &[String], test: impl Fn(&str) -> bool) -> usize {
    words.iter().take_while(|word| test(word)).count()
}

/// The words of an entry in lower case, with each range as one.
fn words(entry: &str) -> Vec<String> {
    let mut text = narrowed(entry).to_lowercase().replace(['–', '—', '~'], "-");
    for (loose, tight) in
        [(" to ", "-"), (" bis ", "-"), (" -", "-"), ("- ", "-"), (" am", "am"), (" pm", "pm")]
    {
        text = text.replace(loose, tight);
    }
    let words = text.split([' ', ',', '\t']).map(|word| word.trim_end_matches(':'));
    words.filter(|word| !word.is_empty()).map(String::from).collect()
}

fn is_off(word: &str) -> bool {
    is_among("off closed frei libre repos", word)
}

/// Reads `08:00-12:00`, `22:00-06:00`, `8-12` or `8am-4:30pm`.
fn shift(word: &str) -> Option<(i64, i64)> {
    let clock = |text: &str| {
        let half =
            [("am", 0), ("pm", 12)].iter().find_map(|it| Some((text.strip_suffix(it.0)?, it.1)));
        let bare = half.map_or(text, |half| half.0);
        let (hour, rest) = bare.split_once(':').unwrap_or((bare, "00"));
        let hour: u8 = hour.parse().ok()?;
        let hour = half.map_or(hour, |half| hour % 12 + half.1);
        (!rest.contains(['-', '+']))
            .then(|| (format!("{hour}:{rest}"), half.is_some() || bare.contains(':')))
    };
    let (from, to) = word.split_once('-')?;
    let (from, to) = (clock(from)?, clock(to)?);
    // "9-5" is a day in an office more often than twenty hours.
    parse_shift(&format!("{}-{}", from.0, to.0)).filter(|shift| shift.1 <= DAY || from.1 && to.1)
}

/// The weekday, from 0 for Monday, that `word` names. Of several, it is the first in the week,
/// which makes `Di` and `Do` German.
pub(super) fn weekday_named(word: &str) -> Option<usize> {
    let days = Some(word).filter(|it| it.chars().all(|each| each.is_alphabetic() || each == '.'));
    days.map(weekdays).filter(|&days| days != 0).map(|days| days.trailing_zeros() as usize)
}

/// Reads `Mon`, `Mon-Fri`, `Sun-Thu`, `Mon/Wed` or `daily`.
fn days(word: &str) -> Option<u8> {
    if is_among("daily everyday taglich", word) {
        return Some(EVERY_DAY);
    }
    let range = |text: &str| {
        let (first, last) = text.split_once('-').unwrap_or((text, text));
        let (first, last) = (weekday_named(first)?, weekday_named(last)?);
        Some((0..=(last + 7 - first) % 7).map(|step| 1 << ((first + step) % 7)).sum::<u8>())
    };
    word.split('/').try_fold(0, |all, text| Some(all | range(text)?))
}

/// The weekdays in a cell that names nothing else.
pub(super) fn weekdays_in(cell: &str) -> Option<u8> {
    let words = words(&cell.replace(';', ","));
    words.iter().try_fold(0, |all, word| Some(all | days(word)?)).filter(|&days| days != 0)
}

pub(super) fn is_weekdays(cell: &str) -> bool {
    weekdays_in(cell).is_some()
}

/// The hours in a cell that names nothing else.
fn hours_in(cell: &str) -> Option<Hours> {
    let words = words(&cell.replace(';', ","));
    (words.len() <= Shifts::MAX_PERIODS).then(|| words.iter().map(|word| shift(word)).collect())?
}

pub(super) fn is_hours(cell: &str) -> bool {
    hours_in(cell).is_some()
}

/// Whether a cell has hours that cannot be taken for a range of numbers.
pub(super) fn has_shift(cell: &str) -> bool {
    if !cell.contains(|each: char| each.is_ascii_digit()) {
        return false;
    }
    let words = words(&cell.replace(';', " "));
    let is_marked = |word: &str| word.contains([':', 'm']) || days(&words[0]).is_some();
    words.iter().any(|word| word == "24/7" || shift(word).is_some() && is_marked(word))
}

/// The entries in which `calendar` differs from the default.
pub(super) fn text(calendar: &Calendar) -> String {
    let usual = Calendar::default();
    let mut entries = Vec::new();
    if calendar.day_length() != usual.day_length() {
        entries.push(format!("day {}h", calendar.day_length() as f64 / 3600.0));
    }
    for (day, shifts) in
        calendar.week().iter().enumerate().filter(|&(day, shifts)| *shifts != usual.week()[day])
    {
        entries.push(format!("{} {}", WEEKDAYS[day], hours_text(shifts)));
    }
    entries.extend(calendar.exceptions().filter_map(|(day, _)| day_text(calendar, day)));
    entries.join("; ")
}

/// The entries that give a resource the calendar `own`, in a plan that keeps `project`.
pub(super) fn own_text(own: &Calendar, project: &Calendar) -> String {
    let days = own.exceptional_days(project).into_iter().filter_map(|day| day_text(own, day));
    Vec::from_iter(std::iter::once(own.describe_week()).chain(days)).join("; ")
}

fn day_text(calendar: &Calendar, day: i64) -> Option<String> {
    let date = DateTime::from_day(day, 0)?;
    Some(format!("{} {}", date.date_string(), hours_text(calendar.shifts(day))))
}

fn hours_text(shifts: &Shifts) -> String {
    let periods = shifts.texts();
    if periods.is_empty() { "off".to_owned() } else { periods.join(" ") }
}
