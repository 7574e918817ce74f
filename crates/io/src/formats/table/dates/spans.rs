//! Lists of days and spans of days in one cell, as in `2027-03-03..2027-03-09; 2027-04-01`.

use super::written::is_date;
use crate::formats::table::quantity::is_span;

/// What may stand between a span's ends. The last two also stand inside dates.
const JOINTS: [&str; 15] = [
    "..", " to ", " until ", " bis ", " a ", " al ", " au ", " até ", " tot ", " по ", "–", "—",
    "~", "/", "-",
];
/// No span is written longer.
const MAX_LENGTH: usize = 170;

/// The first and, if there is one, the last moment of each item. They may still be no dates.
pub(crate) fn spans(cell: &str) -> Vec<(&str, Option<&str>)> {
    let mut found = Vec::new();
    for item in cell.split([';', '\n']).map(str::trim).filter(|item| !item.is_empty()) {
        // A comma may also stand inside a date, as in March 1, 2027.
        let listed: Vec<_> = item.split(',').map(|part| span(part.trim())).collect();
        if listed.iter().all(|span| is_date(span.0) || span.1.is_some()) {
            found.extend(listed);
        } else {
            found.push(span(item));
        }
    }
    found
}

/// Whether a cell holds a date or a span of dates, perhaps among others.
pub(crate) fn is_dates(cell: &str) -> bool {
    cell.contains(|each: char| each.is_ascii_digit()) && spans(cell).iter().any(|it| is_date(it.0))
}

fn span(text: &str) -> (&str, Option<&str>) {
    let ends = |joint: &'static str| {
        let halves =
            text.match_indices(joint).map(|(at, _)| (&text[..at], &text[at + joint.len()..]));
        let is_end = |end: &str| is_date(end) || joint == ".." && is_span(end);
        halves.map(|(from, to)| (from.trim(), to.trim())).find(|it| is_end(it.0) && is_end(it.1))
    };
    let found = JOINTS.into_iter().filter(|_| text.len() <= MAX_LENGTH).find_map(ends);
    found.map_or((text, None), |(from, to)| (from, Some(to)))
}
