//! What a cell of a table holds.

use std::sync::Arc;

use crate::basics::decimal;
use crate::time::DateTime;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    /// Never a formula, whatever it opens with.
    Text(String),
    Number(f64),
    /// A number with the code by which a spreadsheet shows it, such as `0.00%`.
    Formatted(f64, Arc<str>),
    Flag(bool),
    Date(DateTime),
    /// A date without a time of day.
    Day(DateTime),
}

impl Value {
    pub(crate) const EMPTY: Self = Self::Text(String::new());

    /// Spreadsheets do not tell a midnight from its day.
    pub(crate) fn of_date(date: DateTime) -> Self {
        if date.second_of_day() == 0 { Self::Day(date) } else { Self::Date(date) }
    }

    /// A day to finish by counts to its end, so a midnight is the day that it ends.
    pub(crate) fn of_finish(date: DateTime) -> Self {
        let eve = DateTime::from_day(date.day_number() - 1, 0);
        eve.filter(|_| date.second_of_day() == 0).map_or(Self::Date(date), Self::Day)
    }

    pub(crate) fn text(&self) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Number(number) | Self::Formatted(number, _) => decimal(*number),
            Self::Flag(flag) => flag.to_string(),
            Self::Date(date) => date.minute_string(),
            Self::Day(date) => date.date_string(),
        }
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}
