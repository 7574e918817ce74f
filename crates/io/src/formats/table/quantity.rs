//! Numbers and lengths of time as people type them.

use super::vocabulary;
use crate::basics::{Error, quoted};
use crate::time::{Calendar, TimeUnit};

/// A length of time in the unit that it was written in.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Span {
    pub(super) value: f64,
    pub(super) unit: Option<TimeUnit>,
    /// Counts nights and weekends too.
    pub(super) elapsed: bool,
}

impl Span {
    pub(super) fn days(value: f64) -> Self {
        Self { value, unit: Some(TimeUnit::Day), elapsed: false }
    }

    /// The seconds on the clock, if it is elapsed.
    pub(super) fn elapsed_seconds(self) -> Option<f64> {
        let unit = self.unit.filter(|_| self.elapsed)?;
        let days = match unit {
            TimeUnit::Week => 7.0,
            TimeUnit::Month => 30.0,
            _ => 1.0,
        };
        Some(self.value * days * unit.min(TimeUnit::Day).seconds(crate::time::DAY) as f64)
    }

    /// The working time in `base`, the unit of bare numbers. If it is elapsed, that is the most
    /// that it can span.
    pub(super) fn measured_in(self, base: Option<TimeUnit>, calendar: &Calendar) -> f64 {
        let (Some(unit), Some(base)) = (self.unit, base) else { return self.value };
        let day = calendar.day_length();
        let seconds = if let Some(seconds) = self.elapsed_seconds() {
            calendar.most_work_in(seconds.clamp(-1e17, 1e17) as i64) as f64
        } else if unit == base {
            return self.value;
        } else {
            self.value * unit.seconds(day) as f64
        };
        seconds / base.seconds(day) as f64
    }
}

/// How a table writes its numbers.
#[derive(Clone, Copy, Default)]
pub(super) struct Notation {
    decimal_comma: bool,
    day_length: i64,
}

impl Notation {
    /// A comma is known to be decimal if one of `samples` cannot be read with it marking thousands.
    pub(super) fn of<'a>(mut samples: impl Iterator<Item = &'a str>, calendar: &Calendar) -> Self {
        let shows_it = |cell: &str| {
            let digits = split_number(cell).0;
            digits
                .split_once(',')
                .is_some_and(|(_, rest)| !rest.is_empty() && !rest.contains([',', '.']))
                && !could_mark_thousands(digits, ',')
        };
        Self { decimal_comma: samples.any(shows_it), day_length: calendar.day_length() }
    }

    /// `None` if the text is no number from 0 up; an error if it could be two.
    pub(super) fn number(self, text: &str) -> Result<Option<f64>, Error> {
        let text = narrowed(text);
        let (digits, rest) = split_number(text.trim());
        if !rest.is_empty() {
            return Ok(None);
        }
        let doubtful = if self.decimal_comma { '.' } else { ',' };
        if could_mark_thousands(digits, doubtful) {
            let (whole, fraction) = digits.split_once(doubtful).unwrap_or_default();
            let cause = format!("in {} the mark could be decimal or for thousands", quoted(digits));
            return Err(Error::ambiguous(cause)
                .with_remedy(format!("write {whole}{fraction} or {digits}0")));
        }
        // With both marks, the last is the decimal one.
        let plain = match (digits.rfind(','), digits.rfind('.')) {
            (Some(comma), Some(point)) if comma < point => digits.replace(',', ""),
            (Some(_), _) => digits.replace('.', "").replace(',', "."),
            (None, _) => digits.to_owned(),
        };
        Ok(plain.parse().ok().filter(|value: &f64| value.is_finite()))
    }

    /// A number, or a percentage as a share of one.
    pub(super) fn amount(self, text: &str) -> Result<Option<f64>, Error> {
        match text.trim().strip_suffix('%') {
            Some(percent) => Ok(self.number(percent)?.map(|percent| percent / 100.0)),
            None => self.number(text),
        }
    }

    /// Reads `3`, `2.5 days?`, `4h`, `1d 4h`, `1:30`, `P2D` or `3 edays`.
    pub(super) fn span(self, text: &str) -> Result<Option<Span>, Error> {
        let text = narrowed(text);
        let mut rest = text.trim().trim_end_matches('?');
        if let Some(seconds) = clock_length(rest) {
            let (value, unit) = (seconds / 3600.0, Some(TimeUnit::Hour));
            return Ok(Some(Span { value, unit, elapsed: false }));
        }
        let iso = rest.strip_prefix('P');
        // In ISO 8601, M before the T means months.
        if iso.is_some_and(|iso| iso.split('T').next().is_some_and(|days| days.contains('M'))) {
            return Ok(None);
        }
        let iso = iso.map(|iso| iso.replace('T', "").replace("M0S", "M"));
        rest = iso.as_deref().unwrap_or(rest);
        let mut total: Option<Span> = None;
        while !rest.is_empty() {
            let (digits, after) = split_number(rest);
            let word_end = after.find(|each: char| each.is_ascii_digit()).unwrap_or(after.len());
            let Some(part) =
                self.number(digits)?.and_then(|value| with_unit(value, &after[..word_end]))
            else {
                return Ok(None);
            };
            total = Some(match total.map(|total| (total, total.unit.zip(part.unit))) {
                None => part,
                Some((total, Some((large, small)))) if small < large && !total.elapsed => {
                    let share = small.seconds(self.day_length) as f64
                        / large.seconds(self.day_length) as f64;
                    Span { value: total.value + part.value * share, ..total }
                }
                Some(_) => return Ok(None),
            });
            rest = &after[word_end..];
        }
        Ok(total)
    }
}

fn with_unit(value: f64, word: &str) -> Option<Span> {
    let word = word.trim().trim_end_matches('.').trim_end_matches("(s)");
    if word.is_empty() {
        return Some(Span { value, ..Span::default() });
    }
    if !word.chars().all(|each| each.is_alphabetic() || each == ' ' || each == '\u{301}') {
        return None;
    }
    let working = vocabulary::unit(word);
    let unit = working.or_else(|| vocabulary::elapsed_unit(word))?;
    Some(Span { value, unit: Some(unit), elapsed: working.is_none() })
}

/// The seconds in `h:mm` or `h:mm:ss`.
fn clock_length(text: &str) -> Option<f64> {
    let (hours, rest) = text.split_once(':')?;
    let (minutes, seconds) = rest.split_once(':').unwrap_or((rest, "00"));
    let sixtieths =
        |part: &str| part.parse::<u8>().ok().filter(|&count| part.len() == 2 && count < 60);
    let minutes = f64::from(hours.parse::<u32>().ok()?) * 60.0 + f64::from(sixtieths(minutes)?);
    Some(minutes * 60.0 + f64::from(sixtieths(seconds)?))
}

/// Splits after the digits, marks and exponent that open `text`.
fn split_number(text: &str) -> (&str, &str) {
    let digits = |from: usize, marks: &[u8]| {
        from + text
            .bytes()
            .skip(from)
            .take_while(|byte| byte.is_ascii_digit() || marks.contains(byte))
            .count()
    };
    let mantissa = digits(0, b".,");
    let exponent = match text.as_bytes()[mantissa..] {
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(mantissa + 2, b""),
        [b'e' | b'E', b'0'..=b'9', ..] => digits(mantissa + 1, b""),
        _ => mantissa,
    };
    text.split_at(if mantissa == 0 { 0 } else { exponent })
}

fn could_mark_thousands(digits: &str, mark: char) -> bool {
    digits.split_once(mark).is_some_and(|(whole, rest)| {
        let plain = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
        (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && rest.len() == 3
            && plain(whole)
            && plain(rest)
    })
}

/// Replaces the full-width forms of East Asian keyboards, and other look-alikes, with ASCII.
pub(super) fn narrowed(text: &str) -> std::borrow::Cow<'_, str> {
    let narrow = |each: char| match each {
        '！'..='～' => char::from((u32::from(each) - 0xfee0) as u8),
        '\u{a0}' | '\u{202f}' | '\u{3000}' => ' ',
        '−' => '-',
        '、' => ',',
        _ => each,
    };
    if text.is_ascii() { text.into() } else { text.chars().map(narrow).collect::<String>().into() }
}

/// Whether a cell holds a number or a percentage, in whatever notation.
pub(super) fn is_numeric(cell: &str) -> bool {
    !matches!(Notation::default().amount(cell), Ok(None))
}

/// Whether a cell holds a length of time, in whatever notation.
pub(super) fn is_span(cell: &str) -> bool {
    !matches!(Notation { decimal_comma: false, day_length: 1 }.span(cell), Ok(None))
}
