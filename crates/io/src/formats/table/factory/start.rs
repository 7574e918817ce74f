//! When a factory's plan starts.

use super::grid::Cell;
use crate::basics::{Error, Place, Remedy, advice};
use crate::formats::table::layout::Layout;
use crate::formats::table::time_reader::TimeReader;
use crate::plan::{Findings, ReadOptions};
use crate::time::{DateTime, weekday};

/// Lateness cannot be told without a start, so one is assumed if the file and the caller give none.
/// `dates` are the due dates and release dates.
pub(super) fn time_reader(
    dates: &[Cell],
    layout: &Layout,
    options: &ReadOptions,
    findings: &mut Findings,
) -> Result<TimeReader, Error> {
    let trial = TimeReader::of(layout, options, &mut Findings::new(Place::Row))?;
    let mut first = None::<(DateTime, Cell)>;
    for &cell in dates {
        let Some(date) = cell.placed(trial.date(cell.text()))? else {
            cell.placed(trial.moment_in(cell.text(), None, false))?;
            continue;
        };
        first = first.filter(|first| first.0 <= date.moment).or(Some((date.moment, cell)));
    }
    let mut options = options.clone();
    if let Some((date, cell)) = first.filter(|_| trial.start.is_none()) {
        let day = date.day_number();
        options.start = DateTime::from_day(day - weekday(day) as i64, 0);
        let text = "no start is given, so the plan starts on the Monday of the week of its first \
                        date (give one with {}, or in a row Project start)";
        let monday = options.start.map(DateTime::date_string).unwrap_or_default();
        findings.warn_at(cell.place(), advice(text, [Remedy::Start]), &monday);
    }
    TimeReader::of(layout, &options, findings)
}
