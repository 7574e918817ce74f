//! One of a factory's tables, with cells that know their place.

use super::headings::Heading;
use super::pace::{Pace, seconds_of};
use crate::basics::{Error, Place, quoted};
use crate::formats::table::cell_errors::check_cell;
use crate::formats::table::dates::is_date;
use crate::formats::table::quantity::{Notation, is_numeric};
use crate::formats::table::record::Record;
use crate::formats::table::side_tables::{Body, Field, Kind, SideTable};
use crate::formats::table::time_reader::numbered_date;
use crate::formats::table::unread::is_ignored;
use crate::formats::table::vocabulary::{folded, header_unit, is_nothing, is_subtotal, is_total};
use crate::plan::ReadOptions;
use crate::time::Calendar;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Topic {
    Orders,
    /// The routings of parts, or the operations of orders.
    Operations,
    Parts,
    Changeovers,
    /// Changeovers with a row and a column for each family.
    Matrix,
}

#[derive(Clone)]
pub(crate) struct Grid {
    pub(super) topic: Topic,
    pub(crate) sheet: Option<String>,
    pub(super) caption: String,
    pub(super) header: Record,
    pub(super) body: Vec<Record>,
    /// The columns that are read. Any other is reported.
    pub(super) columns: Vec<(Heading, usize)>,
    notation: Notation,
}

#[derive(Clone, Copy)]
pub(super) struct Cell<'a> {
    pub(super) grid: &'a Grid,
    pub(super) record: &'a Record,
    pub(super) column: usize,
}

/// A length of time as a cell gives it.
#[derive(Clone, Copy)]
pub(super) struct Written {
    pub(super) value: f64,
    /// The length of its unit, if the cell or its header names one.
    pub(super) seconds: Option<f64>,
}

/// The heading of each column of `header` that has one, those of least rank first.
pub(super) fn headings(header: &Record, options: &ReadOptions) -> Vec<(Heading, usize)> {
    let of_cell = |(column, title): (usize, &str)| {
        let mut given = options.columns.iter().rev().filter(|it| folded(&it.1) == folded(title));
        let (heading, rank) = match given.find_map(|given| Heading::named(&given.0)) {
            _ if is_ignored(title, options) => return None,
            Some(heading) => (heading, None),
            None => Heading::of(title).map(|(heading, rank)| (heading, Some(rank)))?,
        };
        Some((rank, heading, column))
    };
    let mut found = Vec::from_iter(header.filled().filter_map(of_cell));
    found.sort_by_key(|each| each.0);
    found.into_iter().map(|(_, heading, column)| (heading, column)).collect()
}

impl Grid {
    /// `records` open with the header. `columns` may have several of one heading, the best first.
    pub(super) fn new(
        topic: Topic,
        (sheet, caption): (Option<&str>, &str),
        records: &[Record],
        columns: Vec<(Heading, usize)>,
    ) -> Self {
        let (header, body) = (records[0].clone(), records[1..].to_vec());
        let cells = body.iter().flat_map(Record::filled).map(|cell| cell.1);
        let notation = Notation::of(cells, &Calendar::default());
        let (sheet, caption) = (sheet.map(String::from), caption.to_owned());
        let mut grid = Self { topic, sheet, caption, header, body, columns, notation };
        grid.settle_steps();
        grid.spell_out_dates();
        let mut seen = Vec::new();
        grid.columns.retain(|&(heading, _)| {
            let is_first = !seen.contains(&heading);
            seen.push(heading);
            is_first || heading == Heading::Alternative || topic == Topic::Matrix
        });
        grid
    }

    /// `Operation` may hold numbers or names.
    fn settle_steps(&mut self) {
        let is_named = |&(heading, column): &(Heading, usize)| {
            heading == Heading::Step && !self.mostly(column, |cell| step_number(cell).is_some())
        };
        let (named, others): (Vec<_>, Vec<_>) = self.columns.iter().copied().partition(is_named);
        self.columns = named.into_iter().map(|it| (Heading::Name, it.1)).chain(others).collect();
    }

    /// A bare number among the dates is in its header's unit, or else may be a spreadsheet's day.
    fn spell_out_dates(&mut self) {
        for heading in [Heading::Due, Heading::Release] {
            let Some(column) = self.column(heading) else { continue };
            let unit = header_unit(self.header.cell(column));
            let are_days = self.mostly(column, |it| numbered_date(it).is_some() || is_date(it));
            for row in self.body.iter_mut().filter(|row| is_numeric(row.cell(column))) {
                let spelt = match (row.shown_unit(column).or(unit), numbered_date(row.cell(column)))
                {
                    (Some(unit), _) => format!("{} {}", row.cell(column), unit.name()),
                    (None, Some(date)) if are_days && date.second_of_day() == 0 => {
                        date.date_string()
                    }
                    (None, Some(date)) if are_days => date.minute_string(),
                    _ => continue,
                };
                let cells = row.cells.iter().enumerate();
                row.cells =
                    cells.map(|(at, cell)| if at == column { &spelt } else { cell }).collect();
            }
        }
    }

    /// Whether more than half of the cells that a column fills pass `test`.
    pub(super) fn mostly(&self, column: usize, test: impl Fn(&str) -> bool) -> bool {
        let cells = self.rows().map(|row| row.cell(column)).filter(|cell| !is_nothing(cell));
        2 * cells.clone().filter(|cell| test(cell)).count() > cells.count()
    }

    /// All but empty rows, repeats of the header, and totals.
    pub(super) fn rows(&self) -> impl Iterator<Item = &Record> + Clone {
        self.body.iter().filter(|row| {
            row.filled().next().is_some_and(|first| !is_total(first.1) && !is_subtotal(first.1))
                && !row.filled().eq(self.header.filled())
        })
    }

    pub(super) fn column(&self, heading: Heading) -> Option<usize> {
        self.columns.iter().find(|each| each.0 == heading).map(|each| each.1)
    }

    pub(super) fn has(&self, heading: Heading) -> bool {
        self.column(heading).is_some()
    }

    /// Reads as `new` the column that was read as `old`.
    pub(super) fn rename(&mut self, old: Heading, new: Heading) {
        self.columns.iter_mut().filter(|each| each.0 == old).for_each(|each| each.0 = new);
    }

    pub(super) fn at<'a>(&'a self, record: &'a Record, column: usize) -> Cell<'a> {
        Cell { grid: self, record, column }
    }

    /// `None` if the table lacks the column, or the cell says nothing.
    pub(super) fn cell<'a>(&'a self, record: &'a Record, heading: Heading) -> Option<Cell<'a>> {
        self.filled(record, self.column(heading)?)
    }

    pub(super) fn filled<'a>(&'a self, record: &'a Record, column: usize) -> Option<Cell<'a>> {
        (!is_nothing(record.cell(column))).then(|| self.at(record, column))
    }

    pub(super) fn title(&self, heading: Heading) -> Option<Cell<'_>> {
        Some(self.at(&self.header, self.column(heading)?))
    }

    /// Refuses an error value, or a formula without a result, in any column that is read.
    pub(super) fn check_cells(&self) -> Result<(), Error> {
        let cells = self.rows().flat_map(|row| self.columns.iter().map(|it| self.at(row, it.1)));
        cells.into_iter().try_for_each(|it| it.placed(check_cell(it.record, it.column)))
    }

    /// The table as the account of what was read takes it.
    pub(crate) fn as_side_table(&self) -> SideTable<'_> {
        let kind = match self.topic {
            _ if self.columns.is_empty() => Kind::Unknown,
            Topic::Orders => Kind::Factory("orders"),
            Topic::Operations => Kind::Factory("operations"),
            Topic::Parts => Kind::Factory("parts"),
            Topic::Changeovers | Topic::Matrix => Kind::Factory("changeovers"),
        };
        let fields = self.columns.iter().map(|it| (Field::Factory(it.0.name()), it.1)).collect();
        let body = Body { records: &self.body, sheet: self.sheet.as_deref() };
        SideTable { kind, caption: &self.caption, header: &self.header, body, fields }
    }
}

impl<'a> Cell<'a> {
    pub(super) fn text(self) -> &'a str {
        self.record.cell(self.column)
    }

    pub(super) fn title(self) -> &'a str {
        self.grid.header.cell(self.column)
    }

    pub(super) fn place(self) -> Place {
        place_of(self.grid.sheet.as_deref(), self.record, self.column)
    }

    pub(super) fn placed<T>(self, result: Result<T, Error>) -> Result<T, Error> {
        result.map_err(|error| error.at(self.place()))
    }

    pub(super) fn fault(self, cause: impl Into<String>) -> Error {
        Error::invalid(cause).at(self.place())
    }

    /// A number from 0 up. `noun` says what it is.
    pub(super) fn number(self, noun: &str) -> Result<f64, Error> {
        self.placed(self.grid.notation.number(self.text()))?.ok_or_else(|| self.refusal(noun))
    }

    /// A length of time from 0 up, in the unit of `pace` unless the cell has its own.
    pub(super) fn time(self, noun: &str, pace: Pace) -> Result<Written, Error> {
        let span = self.placed(self.grid.notation.span(self.text()))?;
        let span = span.filter(|span| !span.elapsed).ok_or_else(|| self.refusal(noun))?;
        let unit = span.unit.or(self.record.shown_unit(self.column));
        Ok(Written { value: span.value, seconds: unit.map(seconds_of).or(pace.seconds) })
    }

    fn refusal(self, noun: &str) -> Error {
        let fault = if self.text().starts_with(['-', '−']) { "negative" } else { "no number" };
        self.fault(format!("the {noun} {} is {fault}", quoted(self.text())))
            .with_remedy("write a number from 0 up")
    }
}

pub(super) fn place_of(sheet: Option<&str>, record: &Record, column: usize) -> Place {
    Place::Named(match sheet {
        Some(sheet) => format!("sheet {sheet:?}, cell {}", record.address(column)),
        None => format!("line {}, column {}", record.line, column + 1),
    })
}

/// The number in `20`, `0020` or `OP20`.
pub(super) fn step_number(cell: &str) -> Option<f64> {
    let digits = cell.trim_start_matches(|each: char| !each.is_ascii_digit());
    let prefix = &cell[..cell.len() - digits.len()];
    let is_plain = prefix.is_empty() || ["op", "step", "o", "s", "ag"].contains(&&*folded(prefix));
    digits.parse().ok().filter(|number: &f64| is_plain && number.is_finite())
}
