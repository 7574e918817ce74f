//! The values of attributes, with errors that name the attribute and its line.

use chainspan_core::Time;

use crate::basics::xml::{Element, parse_flag};
use crate::basics::{Error, quoted};
use crate::time::DateTime;

/// The trimmed value, unless that is missing or empty.
pub(super) fn text(element: Element, name: &str) -> Option<String> {
    Some(element.attribute(name)?.trim().to_owned()).filter(|text| !text.is_empty())
}

/// A value that `parse` rejects is an error, which says that `expected` was.
pub(super) fn parsed<T>(
    element: Element,
    name: &str,
    expected: &str,
    parse: impl FnOnce(&str) -> Option<T>,
) -> Result<Option<T>, Error> {
    let Some(value) = text(element, name) else { return Ok(None) };
    parse(&value).map(Some).ok_or_else(|| {
        let (tag, value) = (element.name(), quoted(&value));
        Error::invalid(format!("{name} of <{tag}> is {value}, which is not {expected}"))
            .at_line(element.line())
    })
}

/// What `read` makes of an attribute that must be there.
pub(super) fn required<T>(
    element: Element,
    name: &str,
    read: impl FnOnce(Element, &str) -> Result<Option<T>, Error>,
) -> Result<T, Error> {
    read(element, name)?.ok_or_else(|| {
        Error::invalid(format!("<{}> has no {name}", element.name())).at_line(element.line())
    })
}

pub(super) fn integer(element: Element, name: &str) -> Result<Option<Time>, Error> {
    parsed(element, name, "a whole number in range", |text| {
        text.parse::<i32>().ok().map(Time::from)
    })
}

/// A number from 0 up.
pub(super) fn amount(element: Element, name: &str) -> Result<Option<f64>, Error> {
    let is_sound = |amount: &f64| amount.is_finite() && *amount >= 0.0;
    parsed(element, name, "a number from 0 up", |text| text.parse().ok().filter(is_sound))
}

pub(super) fn flag(element: Element, name: &str) -> Result<Option<bool>, Error> {
    parsed(element, name, "true or false", parse_flag)
}

/// The midnight that opens `2027-03-01`, or the `01/03/2027` of the earliest versions.
pub(super) fn date(element: Element, name: &str) -> Result<Option<DateTime>, Error> {
    parsed(element, name, "a date such as 2027-03-01", |text| {
        let [day, month, year] = text.splitn(4, '/').collect::<Vec<_>>()[..] else {
            return text.parse().ok().map(DateTime::start_of_day);
        };
        let year = year.parse().ok().filter(|_| year.len() == 4)?;
        DateTime::from_date(year, month.parse().ok()?, day.parse().ok()?)
    })
}
