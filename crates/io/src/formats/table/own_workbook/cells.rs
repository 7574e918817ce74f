//! Turns cells into the values of project JSON.

use std::collections::HashMap;

use super::sheets::Row;
use super::source::{Item, Object, Origin};
use crate::basics::{Error, did_you_mean, name_key, quoted};
use crate::formats::table::dates::DateOrder;
use crate::formats::table::lists::{split_list, unquote};
use crate::formats::table::quantity::{Notation, Span, is_numeric};
use crate::formats::table::time_reader::numbered_date;
use crate::formats::table::vocabulary::{is_no, is_yes, link_kind};
use crate::formats::workbook::layout::{AS_SCHEDULED, Kind, PROJECT_CALENDAR};
use crate::plan::{Value, link_code};
use crate::time::{Calendar, DateTime, TimeUnit};

const SEPARATORS: [char; 3] = [',', ';', '\n'];
/// No type, lag and calendar after an id take more bytes.
const LONGEST_LINK_SUFFIX: usize = 100;

/// The names by which rows are referred to.
#[derive(Default)]
pub(super) struct Names<'a> {
    pub(super) all: Vec<&'a str>,
    exact: HashMap<&'a str, usize>,
    /// By [`loosely`]. `None` where that fits several.
    loose: HashMap<String, Option<usize>>,
}

impl<'a> Names<'a> {
    /// Returns the position of the row that has this name already, if one has.
    pub(super) fn add(&mut self, name: &'a str) -> Option<usize> {
        let position = self.all.len();
        self.all.push(name);
        self.loose.entry(loosely(name)).and_modify(|it| *it = None).or_insert(Some(position));
        self.exact.insert(name, position)
    }

    /// Case and outer spaces count only if some name matches in them.
    pub(super) fn find(&self, name: &str) -> Option<usize> {
        self.exact.get(name).copied().or_else(|| *self.loose.get(&loosely(name))?)
    }

    fn unknown(&self, what: &str, name: &str, remedy: &'static str) -> Error {
        let remedy = did_you_mean(name, self.all.iter().copied()).unwrap_or(remedy.to_owned());
        Error::invalid(format!("there is no {what} {}", quoted(name))).with_remedy(remedy)
    }
}

/// What is needed to understand a cell.
#[derive(Default)]
pub(super) struct Cells<'a> {
    pub(super) unit: Option<TimeUnit>,
    /// The workbook itself has a start.
    pub(super) has_dates: bool,
    /// Only its length of a day counts.
    pub(super) day: Calendar,
    pub(super) tasks: Names<'a>,
    pub(super) resources: Names<'a>,
    /// By the [`name_key`] of their names.
    pub(super) calendars: HashMap<String, Object>,
}

impl Cells<'_> {
    /// The cells of `row` that stand for a key. With `is_elapsed`, its lengths count every hour.
    pub(super) fn object(&self, row: Row, is_elapsed: bool) -> Result<Object, Error> {
        let mut object = Object::default();
        self.add_to(&mut object, row, is_elapsed)?;
        Ok(object)
    }

    pub(super) fn add_to(
        &self,
        object: &mut Object,
        row: Row,
        is_elapsed: bool,
    ) -> Result<(), Error> {
        let is_stated = |key| !["", AS_SCHEDULED].contains(&row.text(key).trim());
        let is_text = |kind| kind == Kind::Text;
        for column in row
            .columns()
            .iter()
            .filter(|it| is_stated(it.key) || is_text(it.kind) && row.has(it.key))
        {
            let item = self.item(column.kind, row, column.key, is_elapsed)?;
            item.into_iter().for_each(|item| object.add(column.key, row.origin(column.key), item));
        }
        Ok(())
    }

    /// `None` if the cell says no, or stands for no key.
    pub(super) fn item(
        &self,
        kind: Kind,
        row: Row,
        key: &str,
        is_elapsed: bool,
    ) -> Result<Option<Item>, Error> {
        let (text, origin) = (row.text(key), row.origin(key));
        let item = match kind {
            Kind::Text => Ok(Item::Text(text.to_owned())),
            Kind::Number => self.number(row, key).map(Item::Number),
            Kind::Flag => return Ok(flag(row, key)?.then_some(Item::Yes)),
            Kind::Length => self.length_in(row, key, is_elapsed).map(Item::Number),
            Kind::Start | Kind::Finish => self.moment(row, key, kind == Kind::Finish),
            Kind::Uses => self.uses(text, origin).map(Item::Object),
            Kind::Links => self.links(text, origin).map(Item::List),
            Kind::Calendar => self.calendar(text).map(Item::Object),
            Kind::Name | Kind::Apart | Kind::Result | Kind::ResultLength => return Ok(None),
        };
        item.map(Some).map_err(|error| error.at(origin.place()))
    }

    fn notation(&self) -> Notation {
        Notation::of(std::iter::empty(), &self.day)
    }

    /// A number, or a percentage as a share of one.
    pub(super) fn number(&self, row: Row, key: &str) -> Result<f64, Error> {
        if let Value::Number(number) | Value::Formatted(number, _) = row.value(key) {
            return Ok(number);
        }
        let (sign, size) = signed(row.text(key));
        let number = self.notation().amount(size).map_err(|it| it.at(row.origin(key).place()))?;
        let fault = || row.origin(key).fault(format!("{} is not a number", quoted(row.text(key))));
        number.map(|number| sign * number).ok_or_else(fault)
    }

    /// A length with its sign. `None` if the text is none.
    fn span(&self, text: &str) -> Result<Option<Span>, Error> {
        let (sign, size) = signed(text);
        Ok(self.notation().span(size)?.map(|span| Span { value: sign * span.value, ..span }))
    }

    /// `span` in the plan's unit, which is elapsed if `is_elapsed`.
    fn measure(&self, span: Span, is_elapsed: bool) -> Result<f64, Error> {
        let Some(own) = span.unit else { return Ok(span.value) };
        let unit = self.unit.ok_or_else(|| {
            Error::invalid("the plan has no unit of time")
                .with_remedy("write a bare number, or add the setting \"Time unit\"")
        })?;
        let seconds = |unit: TimeUnit| match is_elapsed {
            true => unit.elapsed_seconds() as f64,
            false => unit.seconds(self.day.day_length()) as f64,
        };
        Ok(if own == unit { span.value } else { span.value * seconds(own) / seconds(unit) })
    }

    fn length_in(&self, row: Row, key: &str, is_elapsed: bool) -> Result<f64, Error> {
        let span = self.span(row.text(key))?.ok_or_else(|| {
            Error::invalid(format!("{} is not a length of time", quoted(row.text(key))))
                .with_remedy("write it as 3, 2.5 days or 4h")
        })?;
        if span.elapsed && !is_elapsed {
            return Err(Error::invalid("this is elapsed time, and the task is not marked so")
                .with_remedy("write yes in a column \"Elapsed\" of the schedule"));
        }
        self.measure(Span { unit: span.unit.or(row.shown_unit(key)), ..span }, is_elapsed)
    }

    fn moment(&self, row: Row, key: &str, is_finish: bool) -> Result<Item, Error> {
        // A date that has lost its format is a number of days that no plan with dates reaches.
        let counts_days = self.has_dates && self.unit >= Some(TimeUnit::Day);
        if let Some(date) = date(row, key).or(numbered_date(row.text(key)).filter(|_| counts_days))
        {
            let end = date.end_of_day().filter(|_| is_finish && date.second_of_day() == 0);
            return Ok(Item::Text(end.unwrap_or(date).to_string()));
        }
        let span = self.span(row.text(key))?.filter(|span| !span.elapsed).ok_or_else(|| {
            let text = quoted(row.text(key));
            Error::invalid(format!("{text} is neither a date nor a time since the start"))
                .with_remedy("write it as 2027-03-01 or 5")
        })?;
        self.measure(span, false).map(Item::Number)
    }

    pub(super) fn resource(&self, name: &str) -> Result<usize, Error> {
        let unknown =
            || self.resources.unknown("resource", name, "add it to the sheet \"Resources\"");
        self.resources.find(name).ok_or_else(unknown)
    }

    pub(super) fn task(&self, id: &str) -> Result<usize, Error> {
        self.tasks.find(id).ok_or_else(|| self.tasks.unknown("task", id, "name it by its ID"))
    }

    fn uses(&self, cell: &str, origin: Origin) -> Result<Object, Error> {
        let mut uses = Object::default();
        for item in split_list(cell, &SEPARATORS) {
            let bracket = item.rfind('[').filter(|_| self.resources.find(item).is_none());
            let (name, rest) = item.split_at(bracket.unwrap_or(item.len()));
            let (name, rest) = unquote(item).unwrap_or((name.trim().to_owned(), rest));
            let units = match rest.trim().strip_prefix('[').and_then(|it| it.strip_suffix(']')) {
                Some(units) => self.notation().amount(units)?,
                None => rest.trim().is_empty().then_some(1.0),
            };
            let units = units.ok_or_else(|| {
                Error::invalid(format!("{} is not a resource with its units", quoted(item)))
                    .with_remedy("write it as Crane, Crane[2] or Crane[50%]")
            })?;
            uses.add(self.resources.all[self.resource(&name)?], origin, Item::Number(units));
        }
        Ok(uses)
    }

    fn calendar(&self, name: &str) -> Result<Object, Error> {
        let key = name_key(name);
        let usual = || (key == name_key(PROJECT_CALENDAR)).then(Object::default);
        self.calendars.get(&key).cloned().or_else(usual).ok_or_else(|| {
            Error::invalid(format!("there is no calendar {}", quoted(name)))
                .with_remedy("add it to the sheet \"Calendars\"")
        })
    }

    pub(super) fn links(&self, cell: &str, origin: Origin) -> Result<Vec<Item>, Error> {
        let mut links = Vec::new();
        for item in split_list(cell, &SEPARATORS) {
            let by_spaces = || item.split_whitespace().map(|it| self.link(it, origin)).collect();
            let found: Result<Option<Vec<Item>>, Error> = match self.link(item, origin)? {
                Some(link) => Ok(Some(vec![link])),
                None => by_spaces(),
            };
            let remedy = "write the ID, and perhaps a type and a lag, as in 7 or 7SS+2";
            links.extend(found?.ok_or_else(|| self.tasks.unknown("task", item, remedy))?);
        }
        Ok(links)
    }

    /// The longest id that opens `item` and leaves a type and a lag counts. An exact one comes first.
    fn link(&self, item: &str, origin: Origin) -> Result<Option<Item>, Error> {
        let in_quotes = unquote(item);
        let cuts = (item.len().saturating_sub(LONGEST_LINK_SUFFIX)..=item.len()).rev();
        let bare =
            cuts.filter(|_| in_quotes.is_none()).filter_map(|cut| item.split_at_checked(cut));
        let readings = bare.chain(in_quotes.iter().map(|(id, rest)| (id.as_str(), *rest)));
        let exact = readings.clone().filter_map(|it| Some((*self.tasks.exact.get(it.0)?, it.1)));
        for (task, rest) in
            exact.chain(readings.filter_map(|it| Some((self.tasks.find(it.0)?, it.1))))
        {
            let mut link = Object::default();
            link.add("task", origin, Item::Text(self.tasks.all[task].to_owned()));
            if self.add_type_and_lag(&mut link, rest.trim(), origin)? {
                return Ok(Some(Item::Object(link)));
            }
        }
        Ok(None)
    }

    /// Returns whether `text` is such, as `SS+2 days [Calendar 1]` is.
    fn add_type_and_lag(
        &self,
        link: &mut Object,
        text: &str,
        origin: Origin,
    ) -> Result<bool, Error> {
        let named = text.strip_suffix(']').and_then(|rest| rest.split_once('['));
        let (text, calendar) = named.map_or((text, None), |(rest, name)| (rest, Some(name)));
        let (code, lag) = text.split_at(text.find(['+', '-']).unwrap_or(text.len()));
        match link_kind(code.trim()) {
            Some(kind) => link.add("type", origin, Item::Text(link_code(kind).to_owned())),
            // Without a type, `3-5` is as likely to be a range, or an id that is mistyped.
            None if code.trim().is_empty() && !lag.starts_with('-') => {}
            None => return Ok(false),
        }
        if !lag.is_empty() {
            let Some(span) = self.span(lag)? else { return Ok(false) };
            link.add("lag", origin, Item::Number(self.measure(span, span.elapsed)?));
            if span.elapsed {
                link.add("elapsed", origin, Item::Yes);
            }
        }
        if let Some(name) = calendar {
            link.add("calendar", origin, Item::Object(self.calendar(name)?));
        }
        Ok(true)
    }
}

/// Inner spaces stay, since `1 2` is two links and not one to task 12.
fn loosely(name: &str) -> String {
    name.trim().to_lowercase()
}

fn signed(text: &str) -> (f64, &str) {
    let text = text.trim();
    text.strip_prefix('-')
        .map_or((1.0, text.strip_prefix('+').unwrap_or(text)), |size| (-1.0, size))
}

/// A cell's date, be it a true one or text that can be read in only one way.
pub(super) fn date(row: Row, key: &str) -> Option<DateTime> {
    match row.value(key) {
        Value::Date(date) | Value::Day(date) => Some(date),
        Value::Text(text) if !is_numeric(&text) => {
            let written = || Some(DateOrder::any().date(text.trim()).ok()??.moment);
            text.parse().ok().or_else(written)
        }
        _ => None,
    }
}

pub(super) fn flag(row: Row, key: &str) -> Result<bool, Error> {
    match row.text(key).trim() {
        text if is_yes(text) => Ok(true),
        text if text.is_empty() || is_no(text) => Ok(false),
        text => Err(row.origin(key).fault(format!("{} is neither yes nor no", quoted(text)))),
    }
}
