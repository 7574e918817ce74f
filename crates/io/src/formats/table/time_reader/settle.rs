//! Settles what holds for a whole table: its calendar, start, status date, time zone and notation.

use std::cell::Cell;

use super::{Moment, TimeReader, numbered_date, working_days};
use crate::basics::{Error, Remedy, advice};
use crate::formats::table::calendar_cell::{Entries, Roster};
use crate::formats::table::dates::{DateOrder, is_date, spans};
use crate::formats::table::dialect::Dialect;
use crate::formats::table::layout::Layout;
use crate::formats::table::quantity::{Notation, Span};
use crate::formats::table::record::Record;
use crate::formats::table::time_off;
use crate::formats::table::vocabulary::{Role, header_elapses, is_no, is_nothing};
use crate::plan::{Findings, ReadOptions};
use crate::time::{Calendar, DateTime, TimeUnit};

/// How many rows are compared with their durations to settle the order of dates or the week.
const SAMPLE_ROWS: usize = 1000;
/// The share of those rows that must fit a week of seven days. Hand-kept summaries are often stale.
const SEVEN_DAY_PERCENT: usize = 90;

const DATED_ROLES: [Role; 14] = [
    Role::Planned,
    Role::Start,
    Role::Finish,
    Role::Release,
    Role::Fixed,
    Role::Deadline,
    Role::HardDeadline,
    Role::ConstraintDate,
    Role::ActualStart,
    Role::ActualFinish,
    Role::ProjectStart,
    Role::StatusDate,
    Role::Stop,
    Role::Resume,
];

/// A row's start and finish as written, and its duration in days.
type Sample<'a> = (&'a str, &'a str, f64);

impl TimeReader {
    pub(in crate::formats::table) fn of(
        layout: &Layout,
        options: &ReadOptions,
        findings: &mut Findings,
    ) -> Result<Self, Error> {
        let texts = |roles| cells(layout, roles).map(|cell| cell.1);
        let stated = cells(layout, &[Role::WorkingTimes]).next();
        let roster = match stated {
            Some((record, cell)) => {
                roster(cell, layout, findings).map_err(findings.at(record.line))?
            }
            None => Roster::default(),
        };
        let (calendar, seven_days) =
            (roster.calendar(), Roster::default().on_seven_days().calendar());
        let notation = Notation::of(texts(&[Role::Duration, Role::Demand]), &calendar);
        let samples = samples(layout, notation, &calendar);
        let fitting_rows = |order: &DateOrder| {
            let weeks = [&calendar, &seven_days];
            let fitting = weeks.map(|week| count_fitting(&samples, order, week)).into_iter().max();
            // A few rows fit by chance in any order.
            fitting.filter(|&fitting| 2 * fitting > samples.len()).unwrap_or(0)
        };
        let other_dates = || {
            let splits = texts(&[Role::Splits]).flat_map(spans);
            let splits = splits.flat_map(|(from, to)| [from].into_iter().chain(to));
            splits.chain(time_off::date_cells(&layout.side_tables))
        };
        let order = DateOrder::any()
            .narrowed(texts(&DATED_ROLES), options.start, fitting_rows)
            .narrowed(other_dates(), None, |_| 0);
        let reads_numbers = layout.columns.dialect != Dialect::Own
            && layout.columns.unit != Some(TimeUnit::Minute)
            && texts(&[Role::Start]).next().is_some()
            && texts(&[Role::Start]).all(|cell| numbered_date(cell).is_some() || is_date(cell));
        if reads_numbers
            && let Some(cell) = texts(&DATED_ROLES).find(|it| numbered_date(it).is_some())
        {
            findings.note("numbers in columns of dates are read as dates, such as", cell);
        }
        let mut reader = Self {
            calendar,
            roster,
            stated_hours: stated.map_or("", |cell| cell.1).to_owned(),
            order,
            reads_numbers,
            notation,
            start: options.start,
            status_date: options.status_date.map(Moment::On),
            zone: None,
            has_timed_finishes: false,
            days_off: Cell::new(0),
        };
        reader.settle_zone(layout, other_dates(), findings);
        let is_timed = |cell| matches!(reader.date(cell), Ok(Some(date)) if !date.is_whole_day);
        reader.has_timed_finishes = texts(&[Role::Finish, Role::ActualFinish]).any(is_timed);
        let holidays = time_off::holidays(&layout.side_tables, &reader, findings)?;
        holidays.iter().for_each(|holiday| reader.roster.take_off(holiday.1));
        reader.calendar = reader.roster.calendar();
        if stated.is_none() {
            reader.infer_week(&samples, findings);
        }
        if reader.start.is_none() {
            reader.start = reader.first_start(layout, findings)?;
        }
        reader.read_status_date(layout, findings);
        if let Some(holiday) = holidays.first().filter(|_| reader.start.is_none()) {
            let text = "holidays are not honoured without the project's start (give it with {})";
            findings.warn(holiday.0, advice(text, [Remedy::Start]), "");
        }
        let title =
            layout.columns.first(Role::Duration).map_or("", |it| &layout.columns.titles[it]);
        if header_elapses(title) && reader.roster.week.iter().any(Vec::is_empty) {
            let text = "durations count working time, whatever their header says (write elapsed \
                        ones as in 3 edays)";
            findings.warn(layout.first_line, text, title);
        }
        Ok(reader)
    }

    /// The first date that names a time zone gives it to the table.
    fn settle_zone<'a>(
        &mut self,
        layout: &'a Layout,
        other_dates: impl Iterator<Item = &'a str>,
        findings: &mut Findings,
    ) {
        let mut timed: Vec<_> =
            cells(layout, &DATED_ROLES).filter(|it| it.1.contains(':')).collect();
        timed.sort_by_key(|cell| cell.0.line);
        let zoned = |cell| Some((cell, self.order.date(cell).ok()??.offset?));
        let mut texts = timed.into_iter().map(|cell| cell.1).chain(other_dates);
        if let Some((cell, offset)) = texts.find_map(zoned) {
            findings.note("dates with a time zone are converted to that of the first", cell);
            self.zone = Some(offset);
        }
    }

    /// Works every day if that makes nearly all durations fit their dates.
    fn infer_week(&mut self, samples: &[Sample], findings: &mut Findings) {
        let roster = self.roster.on_seven_days();
        let seven_days = roster.calendar();
        let fitting = |week| count_fitting(samples, &self.order, week);
        let fitting_seven = fitting(&seven_days);
        // A single row that differs is as likely a slip.
        if fitting(&self.calendar) + 1 < fitting_seven
            && 100 * fitting_seven >= SEVEN_DAY_PERCENT * samples.len()
        {
            findings.note("the durations count weekends, so work goes on seven days a week", "");
            (self.roster, self.calendar) = (roster, seven_days);
        }
    }

    /// A plan with no other date starts on its status date.
    fn read_status_date(&mut self, layout: &Layout, findings: &mut Findings) {
        let is_given = self.status_date.is_some();
        for (record, cell) in cells(layout, &[Role::StatusDate]).filter(|_| !is_given) {
            let moment = match self.date(cell) {
                Ok(Some(date)) => Some(Moment::On(date.moment)),
                _ => self.moment_in(cell, None, false).ok().flatten(),
            };
            self.status_date = match (self.status_date, moment) {
                (known, None) => {
                    let text = "status dates that cannot be read are left out (write one as \
                                2027-03-01, or give it with {})";
                    findings.warn(record.line, advice(text, [Remedy::StatusDate]), cell);
                    known
                }
                (Some(known), Some(other)) if known != other => {
                    findings.warn(record.line, "of several status dates, the latest counts", cell);
                    match (known, other) {
                        (Moment::On(a), Moment::On(b)) if a > b => Some(known),
                        (Moment::After(a), Moment::After(b)) if a.value > b.value => Some(known),
                        _ => Some(other),
                    }
                }
                (_, moment) => moment,
            };
        }
        if let (None, Some(Moment::On(date))) = (self.start, self.status_date) {
            findings.note("no task has a start date, so the project starts on the status date", "");
            self.start = Some(date);
        }
    }

    fn first_start(
        &self,
        layout: &Layout,
        findings: &mut Findings,
    ) -> Result<Option<DateTime>, Error> {
        let mut stated = Vec::new();
        for (record, cell) in cells(layout, &[Role::ProjectStart]) {
            // Each of several projects may have its own.
            if stated.is_empty() || !layout.projects.names.is_empty() {
                let date = self
                    .date(cell)
                    .and_then(|it| it.map_or_else(|| cell.parse(), |it| Ok(it.moment)));
                stated.push(date.map_err(findings.at(record.line))?);
            } else if !matches!(self.date(cell), Ok(Some(date)) if date.moment == stated[0]) {
                let text = "the first project start counts for all rows (hold others back with a \
                            column Not before)";
                findings.warn(record.line, text, cell);
            }
        }
        if let Some(first) = stated.into_iter().min() {
            return Ok(Some(first));
        }
        let columns = &layout.columns;
        let mut starts: Vec<_> = cells(layout, &[Role::Start, Role::ActualStart]).collect();
        // A task that has only its last day lies on that day.
        let is_open = |record: &&&Record| {
            [Role::Start, Role::Duration].iter().all(|&role| is_nothing(columns.cell(record, role)))
        };
        if let Some(end) = columns.end().filter(|_| columns.has(Role::Start)) {
            starts.extend(layout.tasks.iter().filter(is_open).map(|&it| (it, it.cell(end))));
        }
        starts.retain(|start| !is_no(columns.cell(start.0, Role::Active)));
        // Dates with two readings are reported with their rows.
        let dates: Result<Vec<_>, _> = starts.iter().map(|start| self.date(start.1)).collect();
        let first = dates.unwrap_or_default().into_iter().flatten().map(|date| date.moment).min();
        if first.is_some() {
            findings
                .note("the first start date starts the project; the others are computed anew", "");
        }
        Ok(first)
    }
}

/// The project's working times, as `cell` changes the usual ones.
fn roster(cell: &str, layout: &Layout, findings: &mut Findings) -> Result<Roster, Error> {
    let mut entries = Entries::default();
    entries.add(cell)?;
    let roster = Roster::default().changed_by(&entries)?;
    if entries.skip_a_weekday() && layout.columns.dialect != Dialect::Own {
        let text = "weekdays that the working times do not name keep office hours";
        findings.note(format!("{text}, so work runs {}", roster.calendar().describe_week()), "");
    }
    Ok(roster)
}

/// The cells that say something in the settings and the columns of `roles`.
fn cells<'a>(layout: &'a Layout, roles: &'a [Role]) -> impl Iterator<Item = (&'a Record, &'a str)> {
    let columns = roles.iter().flat_map(|&role| layout.columns.all(role));
    let of_column = |&column| layout.tasks.iter().map(move |&record| (record, record.cell(column)));
    let settings = layout.settings.iter().filter(|it| roles.contains(&it.0)).map(|it| (it.1, it.2));
    settings.chain(columns.flat_map(of_column)).filter(|cell| !is_nothing(cell.1))
}

fn samples<'a>(layout: &Layout<'a>, notation: Notation, calendar: &Calendar) -> Vec<Sample<'a>> {
    let columns = &layout.columns;
    let sample = |record: &&'a Record| {
        let [start, finish] = [Role::Start, Role::Finish].map(|role| columns.cell(record, role));
        let span = notation.span(columns.cell(record, Role::Duration)).ok()??;
        let span = Span { unit: span.unit.or(columns.unit), ..span };
        let days = span.measured_in(Some(TimeUnit::Day), calendar);
        (days > 0.0 && is_date(start) && is_date(finish)).then_some((start, finish, days))
    };
    layout.tasks.iter().take(SAMPLE_ROWS).filter_map(sample).collect()
}

/// How many samples last from their start to their finish, to the day.
fn count_fitting(samples: &[Sample], order: &DateOrder, calendar: &Calendar) -> usize {
    let fits = |&&(start, finish, days): &&Sample| {
        let date = |cell| order.date(cell).ok().flatten();
        date(start).zip(date(finish)).is_some_and(|(start, finish)| {
            working_days(calendar, start.moment, finish.as_finish()).ceil() == days.ceil()
        })
    };
    samples.iter().filter(fits).count()
}
