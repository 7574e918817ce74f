//! Takes a written date apart, before the order of its numbers is known.

use super::names;
use crate::formats::table::quantity::narrowed;
use crate::time::{DAY, DateTime, parse_clock, weekday};

/// No date is written longer.
const MAX_LENGTH: usize = 80;
/// Two digits mean a year from this one on, as in Microsoft Project.
const FIRST_SHORT_YEAR: u32 = 1984;
const NOON: i64 = DAY / 2;
/// No time zone is further from UTC.
const MAX_OFFSET: i64 = 14 * 3600;

/// Words inside a date that say nothing: endings of ordinals, prepositions, and the signs after
/// a year, a month and a day.
const FILLERS: [&str; 19] = [
    "st", "nd", "rd", "th", "er", "º", "of", "de", "del", "at", "t", "um", "г", "年", "月", "日",
    "년", "월", "일",
];

/// A date as a cell states it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CellDate {
    /// At midnight, if the cell has no time of day.
    pub(crate) moment: DateTime,
    pub(crate) flag: Option<Flag>,
    /// The seconds by which its time zone is ahead of UTC, if it names one.
    pub(crate) offset: Option<i64>,
    /// It names a day, and no time in it.
    pub(crate) is_whole_day: bool,
}

/// What Primavera appends to a date.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Flag {
    /// `A`: it happened then.
    Actual,
    /// `*`: a constraint holds it there.
    Constrained,
}

/// The order of day, month and year.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    Dmy,
    Mdy,
    Ymd,
}

pub(super) struct Written {
    numbers: [u32; 3],
    /// The order, if a month's name or a year of four digits at the front shows it.
    plain_order: Option<Order>,
    /// The sign after the first number.
    pub(super) mark: Option<char>,
    /// See [`names::weekdays`]. No bit is set if the cell names no weekday.
    weekdays: u8,
    second: i64,
    flag: Option<Flag>,
    offset: Option<i64>,
}

impl CellDate {
    pub(crate) fn plain(moment: DateTime) -> Self {
        Self { moment, flag: None, offset: None, is_whole_day: moment.second_of_day() == 0 }
    }

    /// The same instant on the clocks of `zone`. A date without a zone is in that one already.
    pub(crate) fn in_zone(self, zone: Option<i64>) -> Option<Self> {
        let Some((own, zone)) = self.offset.zip(zone).filter(|(own, zone)| own != zone) else {
            return Some(self);
        };
        let moment = DateTime::from_day(0, self.moment.seconds() - own + zone)?;
        Some(Self { moment, offset: Some(zone), is_whole_day: false, ..self })
    }

    /// The date without its time of day.
    pub(crate) fn at_midnight(self) -> Self {
        let midnight = DateTime::from_day(self.moment.day_number(), 0);
        Self { moment: midnight.unwrap_or(self.moment), is_whole_day: true, ..self }
    }

    /// The moment as a finish: a date without a time of day includes that day.
    pub(crate) fn as_finish(self) -> DateTime {
        self.moment.end_of_day().filter(|_| self.is_whole_day).unwrap_or(self.moment)
    }
}

/// Whether a cell holds a date, in whatever order.
pub(crate) fn is_date(cell: &str) -> bool {
    let has_year = |written: &Written| written.numbers[0].max(written.numbers[2]) > 9;
    Written::parse(cell)
        .filter(has_year)
        .is_some_and(|written| Order::ALL.iter().any(|&order| written.in_order(order).is_some()))
}

impl Order {
    pub(super) const ALL: [Self; 3] = [Self::Dmy, Self::Mdy, Self::Ymd];
}

impl Written {
    pub(super) fn parse(cell: &str) -> Option<Self> {
        if cell.len() > MAX_LENGTH {
            return None;
        }
        let text = narrowed(cell).to_lowercase();
        let (text, flag) = split_flag(text.trim());
        let (text, second, offset) = split_clock(text)?;
        let numbers: Vec<&str> =
            text.split(|each: char| !each.is_ascii_digit()).filter(|run| !run.is_empty()).collect();
        let first_digit = text.find(|each: char| each.is_ascii_digit())?;
        let (before, rest) = text.split_at(first_digit);
        let mark = rest.chars().find(|each| !each.is_ascii_digit());
        let (rest, bracketed) = rest.split_once('(').unwrap_or((rest, ""));
        let mut inside: Vec<&str> = words(rest).filter(|word| !FILLERS.contains(word)).collect();
        let mut outside: Vec<&str> = words(before).chain(words(bracketed)).collect();
        let value = |run: &str| run.parse::<u32>().ok().filter(|_| run.len() <= 4);
        let (numbers, plain_order) = match numbers[..] {
            [a, b, c] if mark.is_some_and(|mark| "-/. 年년".contains(mark)) => {
                let is_year = a.len() == 4 || matches!(mark, Some('年' | '년'));
                ([value(a)?, value(b)?, value(c)?], is_year.then_some(Order::Ymd))
            }
            [a, c] => {
                let month = take_month(&mut inside).or_else(|| take_month(&mut outside))?;
                let order = if a.len() == 4 { Order::Ymd } else { Order::Dmy };
                ([value(a)?, month, value(c)?], Some(order))
            }
            _ => return None,
        };
        // A word before the date may be a weekday in any language. One inside it must be known.
        if inside.iter().any(|word| names::weekdays(word) == 0) {
            return None;
        }
        let weekdays =
            inside.iter().chain(&outside).fold(0, |all, word| all | names::weekdays(word));
        Some(Self { numbers, plain_order, mark, weekdays, second, flag, offset })
    }

    /// Whether the cell itself shows the order of its numbers.
    pub(super) fn is_plain(&self) -> bool {
        self.plain_order.is_some()
    }

    /// The date if the table writes in `order`, unless there is none or it falls on another weekday.
    pub(super) fn in_order(&self, order: Order) -> Option<CellDate> {
        let [a, b, c] = self.numbers;
        let (year, month, day) = match self.plain_order.unwrap_or(order) {
            Order::Dmy => (c, b, a),
            Order::Mdy => (c, a, b),
            Order::Ymd => (a, b, c),
        };
        let year = match year {
            0..100 => FIRST_SHORT_YEAR + (year + 100 - FIRST_SHORT_YEAR % 100) % 100,
            _ => year,
        };
        let date = DateTime::from_date(year as i32, month.try_into().ok()?, day.try_into().ok()?);
        let day = date?.day_number();
        let moment = DateTime::from_day(day, self.second)?;
        let fits = self.weekdays == 0 || self.weekdays & 1 << weekday(day) != 0;
        fits.then_some(CellDate { flag: self.flag, offset: self.offset, ..CellDate::plain(moment) })
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|each: char| !each.is_alphabetic()).filter(|word| !word.is_empty())
}

/// Removes the last word that names a month. In `mar 2 mar 2027`, the first is a Tuesday.
fn take_month(words: &mut Vec<&str>) -> Option<u32> {
    let found = words.iter().rposition(|word| names::month(word).is_some())?;
    names::month(words.remove(found))
}

fn split_flag(text: &str) -> (&str, Option<Flag>) {
    let actual = text.strip_suffix(" a").map(|rest| (rest, Some(Flag::Actual)));
    let constrained = || text.strip_suffix('*').map(|rest| (rest, Some(Flag::Constrained)));
    actual.or_else(constrained).unwrap_or((text, None))
}

/// The text before the time of day, the second of the day, and the offset of any time zone.
fn split_clock(text: &str) -> Option<(&str, i64, Option<i64>)> {
    let Some(colon) = text.find(':') else { return Some((text, 0, None)) };
    let date = text[..colon].trim_end_matches(|each: char| each.is_ascii_digit());
    let rest = &text[date.len()..];
    let (clock, after) = rest.split_at(
        rest.find(|each: char| !each.is_ascii_digit() && each != ':').unwrap_or(rest.len()),
    );
    let second = parse_clock(clock)?;
    let after = after.replace([' ', '.'], "");
    let after = after.trim_start_matches(|each: char| each.is_ascii_digit());
    for (offset, latin, leading) in
        [(0, "am", ["오전", "上午", "午前"]), (NOON, "pm", ["오후", "下午", "午後"])]
    {
        let bare = leading.iter().find_map(|word| date.trim_end().strip_suffix(word));
        if bare.is_some() || after.starts_with(latin) {
            let zone = zone(after.strip_prefix(latin).unwrap_or(after))?;
            return Some((bare.unwrap_or(date), second % NOON + offset, zone));
        }
    }
    Some((date, second, zone(after)?))
}

/// Reads `z`, `utc`, `+01:00`, `gmt-5` or `+0530` as seconds. No text is no zone.
fn zone(text: &str) -> Option<Option<i64>> {
    if matches!(text, "" | "uhr") {
        return Some(None);
    }
    // A name may follow the offset, as in `+01:00[Europe/Paris]`.
    let text = text.split(['[', '(']).next()?;
    let signed = ["z", "utc", "gmt"].iter().find_map(|name| text.strip_prefix(name));
    let signed = match signed {
        Some("") => return Some(Some(0)),
        signed => signed.unwrap_or(text),
    };
    let digits = signed.strip_prefix(['+', '-'])?;
    let (hours, minutes) = match digits.split_once(':') {
        Some(parts) => parts,
        None if digits.len() > 2 => digits.split_at_checked(digits.len() - 2)?,
        None => (digits, "0"),
    };
    let seconds = parse_clock(&format!("{hours}:{minutes}")).filter(|&it| it <= MAX_OFFSET)?;
    Some(Some(if signed.starts_with('-') { -seconds } else { seconds }))
}
