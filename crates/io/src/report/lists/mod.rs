//! The lists that a shop works to: what each machine and person does when, and how each order fares.

mod dispatch;
mod orders;
mod page;

use std::path::Path;

use chainspan_core::Time;

use super::{Report, words};
use crate::basics::{Error, ListFormat, write_atomically};
use crate::formats::listing::{self, Listing, Looks, Value};
use crate::plan::Plan;
use crate::time::{DateTime, TimeUnit};

/// A list that [`Report::render_list`] writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum List {
    /// The tasks and setups of each resource, in order of time. As a page or a workbook, each
    /// resource has a sheet of its own, and the [`Orders`](Self::Orders) come first.
    Dispatch,
    /// A row for each order with its due date, finish and lateness. An order is a task or a summary
    /// with a due date, or a summary that lies in no other.
    Orders,
}

/// A cell of [`Report::list_rows`].
#[derive(Debug)]
pub enum ListCell {
    /// A time, a length or an amount.
    Number(f64),
    /// A moment of a plan with dates.
    Date(DateTime),
    /// Anything else. It is empty if the cell is.
    Text(String),
}

impl Report<'_> {
    /// The rows that a list has as CSV, for the Python package.
    #[doc(hidden)]
    pub fn list_rows(&self, list: List) -> Result<Vec<Vec<ListCell>>, Error> {
        let listing = match list {
            List::Dispatch => dispatch::listing(self.plan, self.schedule()?),
            List::Orders => orders::listing(self.plan, self.schedule()?),
        };
        let cell = |value: Value| match value {
            Value::Number(number) => ListCell::Number(number),
            Value::Date(date) => ListCell::Date(date),
            _ => ListCell::Text(value.text()),
        };
        Ok(listing.rows.into_iter().map(|row| row.into_iter().map(cell).collect()).collect())
    }

    /// A list as the content of a file. It fails without a schedule.
    pub fn render_list(&self, list: List, format: ListFormat) -> Result<Vec<u8>, Error> {
        let (plan, schedule) = (self.plan, self.schedule()?);
        let mut listings = vec![orders::listing(plan, schedule)];
        if list == List::Dispatch {
            let all = dispatch::listing(plan, schedule);
            listings.retain(|orders| format != ListFormat::Csv && !orders.rows.is_empty());
            match format {
                ListFormat::Csv => listings.push(all),
                _ => listings.extend(dispatch::by_resource(all)),
            }
        }
        match format {
            ListFormat::Html => Ok(page::write(words::title(self), &listings, plan).into()),
            _ => listing::write(&listings, format),
        }
    }

    /// Writes a list atomically, in the format that the extension of `path` asks for.
    pub fn write_list(&self, list: List, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let content = self.render_list(list, ListFormat::from_extension(path)?);
        write_atomically(path, content.map_err(|error| error.in_file(path))?)
    }
}

/// `date`, or `time` in a plan without dates.
pub(super) fn moment(plan: &Plan, time: Time, date: Option<DateTime>) -> Value {
    date.map_or(Value::Number(plan.time_scale.to_units(time)), Value::Date)
}

/// The header of a column of lengths of time, such as `Duration (hours)`.
pub(super) fn with_unit(title: &str, plan: &Plan) -> String {
    let unit = plan.time_scale.unit.or(plan.start.map(|_| TimeUnit::Day));
    unit.map_or_else(|| title.to_owned(), |unit| format!("{title} ({})", unit.name()))
}

/// What `name` says beyond the `id` that it may open with.
fn description<'a>(id: &str, name: &'a str) -> &'a str {
    let rest = name.strip_prefix(id);
    rest.and_then(|rest| rest.strip_prefix(": ").or(rest.is_empty().then_some(""))).unwrap_or(name)
}

impl Listing {
    pub(super) fn new(title: &str, header: &[&str], rows: Vec<Vec<Value>>) -> Self {
        let header = header.iter().map(|&title| title.to_owned()).collect();
        Self { title: title.to_owned(), header, rows, looks: Looks::default() }
    }
}
