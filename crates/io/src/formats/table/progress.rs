//! How far a task has come: whether it has begun and when, what is done, and where it is split.

use super::dates::{Flag, spans};
use super::durations::{self, Source};
use super::entries::{Entry, Table};
use super::quantity::Span;
use super::record::{Record, TimeColumn};
use super::time_reader::{Moment, TimeReader, working_days};
use super::vocabulary::{self, Role, Status, is_no, is_nothing, is_yes};
use crate::basics::Error;
use crate::plan::Findings;
use crate::time::{Calendar, TimeUnit};

/// Percentages are read to this many parts of the whole, so that a computed one needs no finer time.
const PARTS: f64 = 10_000.0;
/// Programs round a percentage to whole numbers.
const ROUNDING: f64 = 0.01;

/// What a row states of its progress.
#[derive(Clone, Default)]
pub(super) struct Advance {
    pub(super) has_begun: bool,
    pub(super) is_finished: bool,
    pub(super) start: Option<Moment>,
    pub(super) finish: Option<Moment>,
    share: Option<f64>,
    pub(super) done: Option<Span>,
    pub(super) remaining: Option<Span>,
    /// A gap without a start opens where the work done ends.
    pub(super) gaps: Vec<(Option<Moment>, Moment)>,
}

impl Advance {
    /// The work done and the work that remains of `duration`, in its unit, as far as they are known.
    pub(super) fn work(&self, duration: f64, measure: impl Fn(Span) -> f64) -> [Option<f64>; 2] {
        let [done, remaining] = [self.done, self.remaining].map(|span| span.map(&measure));
        let by_share = self.share.map(|share| share * duration);
        match (done, remaining) {
            _ if self.is_finished => {
                [done.filter(|&done| done > 0.0).or(Some(duration)), Some(0.0)]
            }
            _ if !self.has_begun => [None, remaining],
            (Some(done), None) => [Some(done), Some((duration - done).max(0.0))],
            (None, Some(remaining)) => {
                // What remains may have been estimated anew, while the duration was left as it was.
                let rest = (duration - remaining).max(0.0);
                let is_other = |done: &f64| (done - rest).abs() > ROUNDING * duration;
                [by_share.filter(is_other).or(Some(rest)), Some(remaining)]
            }
            (None, None) => [by_share, by_share.map(|done| duration - done)],
            both => both.into(),
        }
    }
}

pub(super) struct Reader<'a> {
    table: &'a Table<'a>,
    time_reader: &'a TimeReader,
    /// What a bare number in the first column of progress is when all is done: 1 or 100.
    whole: f64,
}

impl<'a> Reader<'a> {
    pub(super) fn new(table: &'a Table<'a>, time_reader: &'a TimeReader) -> Self {
        let cells = table.entries.iter().map(|it| table.columns.cell(it.record, Role::Progress));
        let mut numbers = cells.filter_map(|cell| time_reader.notation.number(cell).ok()?);
        Self { table, time_reader, whole: if numbers.any(|it| it > 1.0) { 100.0 } else { 1.0 } }
    }

    /// `calendar` is when the task works. `has_work_done` comes from a table of assignments.
    pub(super) fn read(
        &self,
        entry: &Entry,
        has_work_done: bool,
        calendar: &Calendar,
        findings: &mut Findings,
    ) -> Result<Advance, Error> {
        let (record, columns) = (entry.record, &self.table.columns);
        let mut advance = Advance { has_begun: has_work_done, ..Advance::default() };
        if entry.is_summary {
            return Ok(Advance::default());
        }
        self.read_shares(record, &mut advance, findings);
        let completed = self.read_status(record, &mut advance, findings);
        let flagged = |role| {
            let date = self.time_reader.date(columns.cell(record, role)).ok()??;
            columns.first(role).filter(|_| date.flag == Some(Flag::Actual))
        };
        let said = |role| columns.first(role).filter(|&column| !is_nothing(record.cell(column)));
        if let Some(column) = said(Role::ActualStart).or_else(|| flagged(Role::Start)) {
            advance.start = self.fact(record, column, false, calendar, findings)?;
        }
        if let Some(column) =
            said(Role::ActualFinish).or_else(|| flagged(Role::Finish)).or(completed)
        {
            advance.finish =
                self.fact(record, column, true, calendar, findings).unwrap_or_else(|_| {
                    self.time_reader.warn_about(record, column, findings);
                    None
                });
            advance.is_finished |= !matches!(self.time_reader.date(record.cell(column)), Ok(None));
        }
        advance.is_finished |= advance.finish.is_some();
        advance.has_begun |= advance.is_finished || advance.start.is_some();
        self.read_durations(entry, &mut advance, findings);
        // Planning programs show the actual start as the start once a task has begun.
        let is_dated =
            |&column: &usize| matches!(self.time_reader.date(record.cell(column)), Ok(Some(_)));
        let planned = columns.first(Role::Start).filter(is_dated);
        if advance.is_finished && advance.start.or(advance.finish).is_none() {
            self.read_planned_finish(entry, &mut advance, calendar, findings);
        }
        if let Some(column) = planned.filter(|_| advance.has_begun && advance.start.is_none()) {
            advance.start = self.fact(record, column, false, calendar, findings).ok().flatten();
            findings.note("tasks with progress stay at their start date", columns.name_of(record));
        }
        self.read_gaps(record, &mut advance, findings);
        Ok(advance)
    }

    /// Likewise the finish, once it is done. A span that agrees with the duration to the day says
    /// less than that does, and one that runs past the status date is still the plan.
    fn read_planned_finish(
        &self,
        entry: &Entry,
        advance: &mut Advance,
        calendar: &Calendar,
        findings: &mut Findings,
    ) {
        let (record, columns) = (entry.record, &self.table.columns);
        let date = |role| self.time_reader.date(columns.cell(record, role)).ok().flatten();
        let Some((column, finish)) = columns.first(Role::Finish).zip(date(Role::Finish)) else {
            return;
        };
        let span = Span { unit: entry.length.span.unit.or(columns.unit), ..entry.length.span };
        let days = span.measured_in(Some(TimeUnit::Day), calendar);
        let agrees = date(Role::Start).is_some_and(|start| {
            working_days(calendar, start.moment, finish.as_finish()).ceil() == days.ceil()
        });
        let is_ahead = matches!(self.time_reader.status_date, Some(Moment::On(status)) if status < finish.moment);
        if !agrees && !is_ahead && advance.done.is_none() && !columns.dialect.is_tracker() {
            advance.finish = self.fact(record, column, true, calendar, findings).ok().flatten();
        }
    }

    /// The moment at which work began or ended. A day stands for its first or last working moment.
    fn fact(
        &self,
        record: &Record,
        column: usize,
        is_finish: bool,
        calendar: &Calendar,
        findings: &mut Findings,
    ) -> Result<Option<Moment>, Error> {
        let moment = self.time_reader.moment(record, column, is_finish)?;
        let Some((Moment::On(at), date)) = moment.zip(self.time_reader.date(record.cell(column))?)
        else {
            return Ok(moment);
        };
        if !durations::is_in_working_time(date, calendar) {
            let text =
                "actual dates outside the working times count from the nearest moment of work";
            findings.note(text, record.cell(column));
        }
        let work = calendar.work_before(at);
        let moved = if is_finish { calendar.reaching(work) } else { calendar.resuming_at(work) };
        Ok(Some(Moment::On(moved.unwrap_or(at))))
    }

    fn read_shares(&self, record: &Record, advance: &mut Advance, findings: &mut Findings) {
        let columns = &self.table.columns;
        for (position, &column) in columns.all(Role::Progress).iter().enumerate() {
            let cell = record.cell(column);
            let amount = self.time_reader.notation.amount(cell).ok().flatten();
            // Jira counts the seconds that were spent, which may exceed the estimate.
            if columns.dialect.is_tracker() || position > 0 {
                advance.has_begun |= is_yes(cell) || amount.is_some_and(|amount| amount > 0.0);
                continue;
            }
            let share = match (amount, vocabulary::status(cell)) {
                (Some(amount), _) if cell.ends_with('%') => amount,
                (Some(amount), _) => amount / self.whole,
                (None, Some(Status::Begun)) => {
                    advance.has_begun = true;
                    continue;
                }
                (None, Some(Status::Finished)) => 1.0,
                _ if is_yes(cell) || !matches!(self.time_reader.date(cell), Ok(None)) => 1.0,
                (None, Some(Status::Waiting)) => continue,
                _ if is_nothing(cell) || is_no(cell) => continue,
                _ => f64::INFINITY,
            };
            let share = (share * PARTS).round() / PARTS;
            if share > 1.0 {
                findings.warn(
                    record.line,
                    "progress that is no percentage up to 100 is not read",
                    cell,
                );
                continue;
            }
            advance.share = Some(share);
            advance.has_begun |= share > 0.0;
            advance.is_finished |= share == 1.0;
        }
    }

    /// Returns the column that has the date of completion, if one does.
    fn read_status(
        &self,
        record: &Record,
        advance: &mut Advance,
        findings: &mut Findings,
    ) -> Option<usize> {
        let (columns, mut completed) = (&self.table.columns, None);
        for &column in columns.all(Role::Status) {
            let (cell, name) = (record.cell(column), columns.name_of(record));
            let amount = self.time_reader.notation.amount(cell).ok().flatten();
            let is_date = !matches!(self.time_reader.date(cell), Ok(None));
            // A tracker's date says when someone closed the entry, which may be long after the work.
            completed = completed.or((is_date && !columns.dialect.is_tracker()).then_some(column));
            match vocabulary::status(cell) {
                Some(Status::Waiting) => {}
                Some(Status::Begun) => advance.has_begun = true,
                Some(Status::Finished) => advance.is_finished = true,
                Some(Status::Cancelled) => {
                    findings.warn(
                        record.line,
                        "cancelled tasks are scheduled like any other",
                        name,
                    );
                }
                Some(Status::Suspended) => {
                    findings.warn(record.line, "tasks on hold are scheduled like any other", name);
                }
                None if is_date || is_yes(cell) || cell == "100%" => advance.is_finished = true,
                None if amount.is_some_and(|amount| amount > 0.0) => advance.has_begun = true,
                None if is_nothing(cell) || is_no(cell) || amount.is_some() => {}
                None => findings.note("states that are not known say nothing of progress", cell),
            }
        }
        completed
    }

    fn read_durations(&self, entry: &Entry, advance: &mut Advance, findings: &mut Findings) {
        let (record, columns, whole) = (entry.record, &self.table.columns, entry.length.span);
        let mut length = |column: Option<usize>| {
            let column = column.filter(|&column| !is_nothing(record.cell(column)))?;
            let Ok(Some(span)) = durations::in_cell(record, column, columns, self.time_reader)
            else {
                let text = "actual and remaining durations that are no length of time are not read";
                findings.warn(record.line, text, record.cell(column));
                return None;
            };
            let span = TimeColumn::new(column, &columns.titles[column]).complete(span, record);
            Some(match span.unit {
                None => Span { value: span.value, unit: columns.unit.or(whole.unit), ..whole },
                Some(_) => span,
            })
        };
        advance.done = length(columns.first(Role::ActualDuration));
        advance.remaining = length(columns.remaining());
        let base = columns.unit.or(Some(TimeUnit::Day));
        let size = |span: Span| span.measured_in(base, &self.time_reader.calendar);
        advance.has_begun |= advance.done.is_some_and(|done| done.value > 0.0);
        let Some(remaining) = advance.remaining.map(size) else { return };
        let name = columns.name_of(record);
        let start = self.time_reader.date(columns.cell(record, Role::Start)).ok().flatten();
        let is_past = start.is_some_and(|start| match self.time_reader.status_date {
            Some(Moment::On(status)) => start.moment < status,
            _ => true,
        });
        // With no other column of progress, less than the whole remains only of work that has begun.
        let is_only_sign =
            advance.share.is_none() && advance.done.is_none() && !columns.has(Role::Status);
        advance.has_begun |=
            is_only_sign && remaining < size(whole) && (is_past || remaining == 0.0);
        if advance.is_finished && remaining > 0.0 && columns.has(Role::RemainingDuration) {
            if !columns.dialect.is_tracker() {
                findings.warn(
                    record.line,
                    "the remaining durations of finished tasks are left out",
                    name,
                );
            }
        } else if advance.has_begun {
            advance.is_finished |= remaining == 0.0;
        } else if remaining == 0.0 && whole.value > 0.0 {
            advance.remaining = None;
            findings.warn(
                record.line,
                "tasks that have not begun keep their duration, though none remains",
                name,
            );
        } else if remaining != size(whole) {
            findings.note("tasks that have not begun last for their remaining duration", name);
        }
        if entry.length.source == Source::Actuals {
            advance.remaining = None;
        }
    }

    fn read_gaps(&self, record: &Record, advance: &mut Advance, findings: &mut Findings) {
        let columns = &self.table.columns;
        let [stop, resume, splits] = [Role::Stop, Role::Resume, Role::Splits]
            .map(|role| Some(columns.cell(record, role)).filter(|cell| !is_nothing(cell)));
        let mut written = splits.map(spans).unwrap_or_default();
        // Microsoft Project fills both for every task that has begun, split or not.
        let resume = resume.filter(|_| !advance.is_finished && resume != stop);
        written.extend(resume.map(|resume| (stop.unwrap_or(""), Some(resume))));
        let of_splits = written.len() - usize::from(resume.is_some());
        for (position, (from, to)) in written.into_iter().enumerate() {
            // Work stops after the day of a stop, and a split includes both of its days.
            let is_split = position < of_splits;
            let moment = |text, is_finish| self.time_reader.moment_in(text, None, is_finish).ok();
            let gap = moment(from, !is_split).zip(moment(to.unwrap_or(from), is_split).flatten());
            match gap.filter(|_| advance.has_begun && advance.start.is_some()) {
                Some(gap) => advance.gaps.push(gap),
                None => {
                    let text = "splits are read only as dates, and in tasks with an actual start";
                    findings.warn(record.line, text, columns.name_of(record));
                }
            }
        }
    }
}
