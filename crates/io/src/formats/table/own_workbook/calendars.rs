//! Reads the sheet of calendars. Of two rows for one day, the later counts.

use std::collections::BTreeMap;

use super::cells::{Cells, date};
use super::sheets::{Row, Table};
use super::source::{Item, Object, Origin};
use crate::basics::{Error, name_key, quoted};
use crate::formats::table::calendar_cell::weekday_named;
use crate::formats::workbook::layout::{OFF, WEEKDAYS};
use crate::time::DateTime;

/// The most days that the rows of dates may cover together.
const MAX_DAYS: i64 = 1_000_000;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Owner {
    Project,
    Resource(usize),
    /// Tasks and links name it. This is its [`name_key`].
    Named(String),
}

/// The hours of each weekday and of each date that a row names.
#[derive(Default)]
struct Days<'a> {
    week: BTreeMap<usize, Row<'a>>,
    dates: BTreeMap<DateTime, Row<'a>>,
}

/// Each calendar, with a row of it.
pub(super) fn read(table: &Table, cells: &Cells) -> Result<Vec<(Owner, Origin, Object)>, Error> {
    let (mut calendars, mut count) = (BTreeMap::new(), 0);
    for row in table.rows() {
        row.require(&["first", "hours"])?;
        let owner = match (row.text("resource"), row.text("calendar")) {
            ("", "") => Owner::Project,
            ("", name) => Owner::Named(name_key(name)),
            (name, "") => Owner::Resource(
                cells.resource(name).map_err(|error| error.at(row.origin("resource").place()))?,
            ),
            _ => return Err(row.origin("calendar").fault("the row names a resource already")),
        };
        let (_, days) = calendars.entry(owner).or_insert((row.origin("first"), Days::default()));
        let ends = ["first", if row.has("last") { "last" } else { "first" }];
        let whole_day = |key| date(row, key).filter(|it| it.second_of_day() == 0);
        match (ends.map(|key| weekday_named(row.text(key).trim())), ends.map(whole_day)) {
            ([Some(first), Some(last)], _) => {
                days.week.extend((0..=(last + 7 - first) % 7).map(|it| ((first + it) % 7, row)));
            }
            (_, [Some(first), Some(last)]) if first <= last => {
                count += last.day_number() - first.day_number() + 1;
                if count > MAX_DAYS {
                    let cause = format!("the calendars cover more than {MAX_DAYS} days");
                    return Err(Error::too_large(cause).at(row.origin("last").place()));
                }
                let all = std::iter::successors(Some(first), |day| day.end_of_day());
                days.dates.extend(all.take_while(|&day| day <= last).map(|day| (day, row)));
            }
            _ => {
                let [first, last] = ends.map(|key| quoted(row.text(key)));
                let days = if first == last { first } else { format!("{first} to {last}") };
                return Err((row.origin("first").fault(format!("{days} names no days")))
                    .with_remedy("give weekdays, or dates in order and without a time of day"));
            }
        }
    }
    Ok(calendars.into_iter().map(|(owner, (at, days))| (owner, at, days.object(at))).collect())
}

impl Days<'_> {
    fn object(&self, origin: Origin) -> Object {
        let weekdays = self.week.iter().map(|(&day, row)| (WEEKDAYS[day].to_lowercase(), *row));
        let dates = self.dates.iter().map(|(date, row)| (date.date_string(), *row));
        let mut calendar = Object::default();
        if !self.week.is_empty() {
            calendar.add("week", origin, hours_by_day(weekdays));
        }
        calendar.add("special_days", origin, hours_by_day(dates));
        calendar
    }
}

fn hours_by_day<'a>(days: impl Iterator<Item = (String, Row<'a>)>) -> Item {
    let mut object = Object::default();
    for (day, row) in days {
        let text = row.text("hours").replace('–', "-").replace(" - ", "-");
        let words = text.split([' ', ',', ';', '\n']);
        let shifts = words.filter(|word| !word.is_empty() && !word.eq_ignore_ascii_case(OFF));
        let shifts = shifts.map(|shift| Item::Text(shift.to_owned())).collect();
        object.add(&day, row.origin("hours"), Item::List(shifts));
    }
    Item::Object(object)
}
