//! The `calendar` of a project, and those of its resources, tasks and links.

use std::collections::BTreeMap;

use super::node::Node;
use super::output::{Json, Ratio};
use crate::basics::{Error, quoted};
use crate::time::{Calendar, DateTime, Hours, Shifts, parse_shift, weekday};

const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
const HOUR: i64 = 3600;

/// A calendar as the file states it.
#[derive(Clone)]
pub(super) struct StatedCalendar {
    week: [Hours; 7],
    days: BTreeMap<i64, Hours>,
    day_length: i64,
}

impl StatedCalendar {
    /// The project's.
    pub(super) fn read(node: Option<Node>) -> Result<Self, Error> {
        let usual = Calendar::default();
        let week = usual.week().each_ref().map(|shifts| shifts.periods().to_vec());
        let usual = Self { week, days: BTreeMap::new(), day_length: usual.day_length() };
        let Some(node) = node else { return Ok(usual) };
        node.allow_keys(&["hours_per_day", "week", "holidays", "special_days"])?;
        let stated = usual.changed_by(node)?;
        let day_length = match node.get("hours_per_day") {
            None => stated.week.iter().map(length).max().unwrap_or(0),
            Some(hours) => Some((hours.number()? * HOUR as f64).round() as i64)
                .filter(|seconds| (1..=24 * HOUR).contains(seconds))
                .ok_or_else(|| hours.expected("a number above 0 and up to 24"))?,
        };
        Ok(Self { day_length, ..stated })
    }

    /// The calendar at `node`, which has from this one all that it does not state.
    pub(super) fn derived(&self, node: Node) -> Result<Self, Error> {
        node.allow_keys(&["week", "holidays", "special_days"])?;
        self.changed_by(node)
    }

    /// Another week keeps the holidays, but not the special hours.
    fn changed_by(&self, node: Node) -> Result<Self, Error> {
        let mut changed = self.clone();
        if let Some(week) = node.get("week") {
            changed.week = read_week(week)?;
            changed.days.retain(|_, hours| hours.is_empty());
        }
        let mut days = BTreeMap::new();
        let mut add = |node: Node, date: &str, hours| match days
            .insert(read_date(node, date)?.day_number(), hours)
        {
            None => Ok(()),
            Some(_) => Err(node.fault(format!("{} is listed twice", quoted(date)))),
        };
        for holiday in node.items_of("holidays")? {
            add(holiday, holiday.text()?, Hours::new())?;
        }
        for (date, hours) in
            node.get("special_days").map(Node::entries).transpose()?.into_iter().flatten()
        {
            add(hours, date, read_hours(hours)?)?;
        }
        changed.days.extend(days);
        Ok(changed)
    }

    /// This calendar without the shifts that begin on `days`.
    pub(super) fn without_days(mut self, days: impl Iterator<Item = i64>) -> Self {
        self.days.extend(days.map(|day| (day, Hours::new())));
        self
    }

    pub(super) fn calendar(&self) -> Calendar {
        Calendar::from_hours(&self.week, &self.days, self.day_length)
    }
}

/// The seconds that a day's shifts cover, on that day and the next.
fn length(hours: &Hours) -> i64 {
    let week = [hours.clone(), vec![], vec![], vec![], vec![], vec![], vec![]];
    Calendar::from_hours(&week, &BTreeMap::new(), 0).week_length()
}

/// The date in `text`, which stands at `node` or is its key.
pub(super) fn read_date(node: Node, text: &str) -> Result<DateTime, Error> {
    text.parse().map_err(|fault| at_node(node, &fault))
}

pub(super) fn at_node(node: Node, fault: &Error) -> Error {
    fault
        .remedy()
        .map(str::to_owned)
        .into_iter()
        .fold(node.fault(fault.message()), Error::with_remedy)
}

fn read_week(node: Node) -> Result<[Hours; 7], Error> {
    node.allow_keys(&WEEKDAYS)?;
    let mut week = <[Hours; 7]>::default();
    for (hours, name) in week.iter_mut().zip(WEEKDAYS) {
        *hours = node.get(name).map(read_hours).transpose()?.unwrap_or_default();
    }
    if week.iter().all(Hours::is_empty) {
        return Err(node.fault("the week has no working hours"));
    }
    Ok(week)
}

fn read_hours(node: Node) -> Result<Hours, Error> {
    let shift = |item: Node| {
        parse_shift(item.text()?).ok_or_else(|| {
            item.expected("hours within one day, such as \"08:00-12:00\", or across one midnight")
        })
    };
    node.items()?.map(shift).collect()
}

/// The keys of what differs from the default calendar.
pub(super) fn write(json: &mut Json, calendar: &Calendar) {
    json.field("hours_per_day", Ratio(calendar.day_length(), HOUR));
    write_derived(json, calendar, &Calendar::default());
}

/// The keys that [`StatedCalendar::derived`] needs to make `calendar` of `base`.
pub(super) fn write_derived(json: &mut Json, calendar: &Calendar, base: &Calendar) {
    let hours = |json: &mut Json, days: Vec<(&str, &Shifts)>| {
        for (day, shifts) in days.into_iter().filter(|day| !day.1.periods().is_empty()) {
            json.key(day).list(shifts.texts(), Json::value);
        }
    };
    let has_own_week = calendar.week() != base.week() && calendar.week_length() > 0;
    if has_own_week {
        let week = WEEKDAYS.into_iter().zip(calendar.week());
        json.key("week").object(|json| hours(json, week.collect()));
    }
    let inherited = BTreeMap::from_iter(
        base.exceptions().filter(|day| !has_own_week || day.1.periods().is_empty()),
    );
    let differs = |&day: &i64| {
        let usual = &calendar.week()[weekday(day)];
        calendar.shifts(day) != inherited.get(&day).copied().unwrap_or(usual)
    };
    let dated = |day| Some((DateTime::from_day(day, 0)?.date_string(), calendar.shifts(day)));
    let days = calendar.exceptional_days(base).into_iter().filter(differs).filter_map(dated);
    let (holidays, special): (Vec<(_, &Shifts)>, _) =
        days.partition(|day| day.1.periods().is_empty());
    if !holidays.is_empty() {
        json.key("holidays").list(holidays, |json, (date, _)| json.value(date));
    }
    if !special.is_empty() {
        let special = special.iter().map(|(date, shifts)| (&**date, *shifts));
        json.key("special_days").object(|json| hours(json, special.collect()));
    }
}
