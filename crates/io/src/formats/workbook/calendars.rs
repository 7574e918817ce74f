//! The sheet of calendars: a row for each run of weekdays, or of dates, with the same hours.

use std::collections::HashMap;

use super::layout::{CALENDARS, OFF, PROJECT_CALENDAR, WEEKDAYS};
use super::sheet::Sheet;
use crate::basics::Error;
use crate::formats::json::Node;
use crate::formats::listing::Value;
use crate::time::{Calendar, DateTime};

/// The days of a row, and their hours.
type Run = (Value, Value, String);

pub(super) struct Calendars {
    pub(super) sheet: Sheet,
    /// The names that tasks and links know their calendars by, under all that each states.
    names: HashMap<String, String>,
}

impl Calendars {
    pub(super) fn new() -> Self {
        Self { sheet: Sheet::new(&CALENDARS), names: HashMap::new() }
    }

    /// The project's week is shown even if it is the usual one, which `node` leaves out.
    pub(super) fn add_project(
        &mut self,
        whole: &Calendar,
        node: Option<Node>,
    ) -> Result<(), Error> {
        let week = whole.week().each_ref().map(|shifts| hours_text(&shifts.texts()));
        let dated = node.map(dated_runs).transpose()?.unwrap_or_default();
        self.add(None, weekly_runs(&week).into_iter().chain(dated));
        Ok(())
    }

    pub(super) fn add_resource(&mut self, name: &str, node: Node) -> Result<(), Error> {
        self.add(Some(("resource", name)), runs(node)?);
        Ok(())
    }

    /// The name of a task's or a link's calendar, which is added if it is new.
    pub(super) fn name(&mut self, node: Node) -> Result<String, Error> {
        let runs = runs(node)?;
        if runs.is_empty() {
            return Ok(PROJECT_CALENDAR.to_owned());
        }
        let content = format!("{runs:?}");
        if let Some(name) = self.names.get(&content) {
            return Ok(name.clone());
        }
        let name = format!("Calendar {}", self.names.len() + 1);
        self.add(Some(("calendar", &name)), runs);
        self.names.insert(content, name.clone());
        Ok(name)
    }

    fn add(&mut self, owner: Option<(&str, &str)>, runs: impl IntoIterator<Item = Run>) {
        for (first, last, hours) in runs {
            let last = if last == first { Value::EMPTY } else { last };
            let cells = [("first", first), ("last", last), ("hours", Value::Text(hours))];
            self.sheet
                .add_row(cells.into_iter().chain(owner.map(|(key, name)| (key, name.into()))));
        }
    }
}

fn runs(node: Node) -> Result<Vec<Run>, Error> {
    let mut runs = Vec::new();
    if let Some(week) = node.get("week") {
        let days = WEEKDAYS.map(|day| hours(week.get(&day.to_lowercase())));
        runs = weekly_runs(&days.into_iter().collect::<Result<Vec<_>, _>>()?);
    }
    runs.extend(dated_runs(node)?);
    Ok(runs)
}

fn weekly_runs(week: &[String]) -> Vec<Run> {
    let days = Vec::from_iter(WEEKDAYS.into_iter().zip(week));
    let run =
        |run: &[(&str, &String)]| (run[0].0.into(), run[run.len() - 1].0.into(), run[0].1.clone());
    days.chunk_by(|one, next| one.1 == next.1).map(run).collect()
}

fn dated_runs(node: Node) -> Result<Vec<Run>, Error> {
    let mut days: Vec<(DateTime, String)> = Vec::new();
    for holiday in node.items_of("holidays")? {
        days.push((holiday.text()?.parse()?, OFF.to_owned()));
    }
    let special = node.get("special_days").map(Node::entries).transpose()?;
    for (date, shifts) in special.into_iter().flatten() {
        days.push((date.parse()?, hours(Some(shifts))?));
    }
    days.sort();
    let runs = days.chunk_by(|one, next| one.0.end_of_day() == Some(next.0) && one.1 == next.1);
    Ok(runs
        .map(|it| (Value::Day(it[0].0), Value::Day(it[it.len() - 1].0), it[0].1.clone()))
        .collect())
}

fn hours(shifts: Option<Node>) -> Result<String, Error> {
    let shifts = shifts.map(Node::items).transpose()?.into_iter().flatten();
    Ok(hours_text(&shifts.map(|it| it.text().map(String::from)).collect::<Result<Vec<_>, _>>()?))
}

fn hours_text(shifts: &[String]) -> String {
    if shifts.is_empty() { OFF.to_owned() } else { shifts.join(" ") }
}
