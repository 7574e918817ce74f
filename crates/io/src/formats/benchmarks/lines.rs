//! Lines of whole numbers, which all the benchmark layouts are made of.

use std::fmt::Display;
use std::str::SplitWhitespace;

use chainspan_core::{Project, Time, Units};

use crate::basics::{Error, quoted};

/// How far into a file its titles and captions are looked for.
pub(super) const LINES_SEARCHED: usize = 1000;

/// A line with content, trimmed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Line<'a> {
    pub(super) number: usize,
    pub(super) text: &'a str,
    /// The file ends inside this line, so its end may be missing.
    pub(super) is_unterminated: bool,
}

/// The lines of `text` without `#` comments, blank lines and rules such as `*****`.
pub(super) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    // Files from DOS can end in Ctrl-Z.
    let text = text.trim_end_matches('\u{1a}');
    text.split_inclusive('\n').zip(1..).filter_map(|(whole, number)| {
        let text = whole.split_once('#').map_or(whole, |(content, _)| content).trim();
        let is_rule = text.len() > 2 && text.bytes().all(|byte| b"*-+=_ ".contains(&byte));
        let is_unterminated = !whole.ends_with('\n');
        (!text.is_empty() && !is_rule).then_some(Line { number, text, is_unterminated })
    })
}

/// The lines from the first that holds only numbers.
pub(super) fn without_titles<'a>(
    lines: impl Iterator<Item = Line<'a>> + Clone,
) -> impl Iterator<Item = Line<'a>> + Clone {
    lines.skip_while(|line| !line.is_numeric())
}

/// An error for a file that stops too soon, placed on its last line.
pub(super) fn cut_short(text: &str, missing: impl Display) -> Error {
    Error::invalid(format!("the file ends {missing}"))
        .at_line(text.trim_end().lines().count().max(1))
        .with_remedy("it may be truncated")
}

impl<'a> Line<'a> {
    pub(super) fn split(self) -> SplitWhitespace<'a> {
        self.text.split_whitespace()
    }

    pub(super) fn words(self) -> impl Iterator<Item = Word<'a>> + Clone {
        self.split().map(move |text| Word { text, line: self.number })
    }

    pub(super) fn word_count(self) -> usize {
        self.split().count()
    }

    /// Whether the line is a row of data, sound or not, rather than a title.
    pub(super) fn opens_with_number(self) -> bool {
        self.text.trim_start_matches('-').starts_with(|first: char| first.is_ascii_digit())
    }

    /// Whether the line holds only numbers, of any sign or precision.
    pub(super) fn is_numeric(self) -> bool {
        let is_number = |word: &str| {
            let digits = word.strip_prefix('-').unwrap_or(word);
            digits.starts_with(|first: char| first.is_ascii_digit())
                && digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
        };
        // Of three numbers, the last may be a flexible shop's mean, with a decimal comma.
        let is_mean = |position: usize, word: &str| {
            position == 2
                && self.word_count() == 3
                && word
                    .split_once(',')
                    .is_some_and(|parts| is_number(parts.0) && is_number(parts.1))
        };
        self.split().enumerate().all(|(position, word)| is_number(word) || is_mean(position, word))
    }

    /// The line's whole numbers, if it holds nothing else.
    pub(super) fn numbers(self) -> Option<Vec<usize>> {
        self.split().map(|word| word.parse().ok()).collect()
    }

    /// Whether the line is `title`, given in lower case, whatever its case, blanks and colon.
    pub(super) fn is_title(self, title: &str) -> bool {
        self.letters().eq(title.bytes())
    }

    /// Whether the line begins with `title`, compared as by [`is_title`](Self::is_title).
    pub(super) fn opens_with(self, title: &str) -> bool {
        self.letters().take(title.len()).eq(title.bytes())
    }

    pub(super) fn fault(self, cause: impl Into<String>) -> Error {
        Error::invalid(cause).at_line(self.number)
    }

    fn letters(self) -> impl Iterator<Item = u8> {
        let counts = |byte: &u8| byte.is_ascii_graphic() && *byte != b':';
        self.text.bytes().filter(counts).map(|byte| byte.to_ascii_lowercase())
    }
}

/// A word that should be a whole number. Each reading names `what` it is, for the error alone.
#[derive(Clone, Copy, Debug)]
pub(super) struct Word<'a> {
    pub(super) text: &'a str,
    pub(super) line: usize,
}

impl Word<'_> {
    pub(super) fn duration(self, what: impl Display) -> Result<Time, Error> {
        self.up_to(Project::MAX_HORIZON as u64, what).map(|value| value as Time)
    }

    /// A time of either sign.
    pub(super) fn lag(self, what: impl Display) -> Result<Time, Error> {
        match self.text.strip_prefix('-') {
            Some(text) if text.starts_with(|first: char| first.is_ascii_digit()) => {
                Self { text, ..self }.duration(what).map(|size| -size)
            }
            _ => self.duration(what),
        }
    }

    pub(super) fn units(self, what: impl Display) -> Result<Units, Error> {
        self.up_to(Units::MAX.into(), what).map(|value| value as Units)
    }

    pub(super) fn count(self, limit: usize, what: impl Display) -> Result<usize, Error> {
        self.up_to(limit as u64, what).map(|value| value as usize)
    }

    /// A number that refers to something, whose range the caller checks.
    pub(super) fn index(self, what: impl Display) -> Result<usize, Error> {
        self.count(usize::MAX, what)
    }

    fn up_to(self, limit: u64, what: impl Display) -> Result<u64, Error> {
        // Scripts that hold numbers as floats write 5 as 5.0.
        let digits = match self.text.split_once('.') {
            Some((whole, decimals)) if decimals == "0" || decimals == "00" => whole,
            _ => self.text,
        };
        let value = digits.parse::<u64>();
        if let Some(&value) = value.as_ref().ok().filter(|&&value| value <= limit) {
            return Ok(value);
        }
        let shown = quoted(self.text);
        let is_whole = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
        let error = if is_whole || value.is_ok() {
            Error::too_large(format!("{what} is {shown}; the limit is {limit}"))
        } else if digits.parse::<i128>().is_ok() {
            Error::invalid(format!("{what} is negative, {shown}"))
        } else {
            Error::invalid(format!("{what} is {shown}, not a whole number"))
        };
        Err(error.at_line(self.line))
    }
}
