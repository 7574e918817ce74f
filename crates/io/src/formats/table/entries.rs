//! The rows that are tasks or summaries, in the order of the outline.

use std::sync::LazyLock;

use super::columns::Columns;
use super::dates::CellDate;
use super::dialect::Dialect;
use super::durations::{self, Length, Source, is_in_working_time};
use super::layout::Layout;
use super::projects::Projects;
use super::quantity::{Notation, Span};
use super::record::Record;
use super::resources::OwnCalendars;
use super::side_tables::SideTables;
use super::time_reader::TimeReader;
use super::vocabulary::{Role, folded, is_manual};
use super::{cell_errors, outline};
use crate::basics::{Advice, Error, HEADER, Remedy, advice};
use crate::plan::Findings;

/// The tasks and summaries of a table, in the order of its outline.
pub(super) struct Table<'a> {
    pub(super) columns: Columns,
    pub(super) entries: Vec<Entry<'a>>,
    /// The rows of the tasks that were left out because they are inactive.
    pub(super) inactive: Vec<&'a Record>,
    pub(super) capacity_rows: Vec<&'a Record>,
    pub(super) side_tables: SideTables<'a>,
    pub(super) projects: Projects,
    pub(super) notation: Notation,
    /// That of the header, or of the first task in a table without one.
    pub(super) first_line: usize,
    /// See [`Layout::gap`].
    pub(super) gap: Option<(usize, usize)>,
}

pub(super) struct Entry<'a> {
    pub(super) record: &'a Record,
    continuations: Vec<&'a Record>,
    /// How many rows of tasks lie above it in the file.
    pub(super) position: usize,
    pub(super) parent: Option<usize>,
    pub(super) project: Option<usize>,
    pub(super) is_summary: bool,
    /// It stands for its project, and has no row in the file.
    pub(super) is_project: bool,
    pub(super) length: Length,
}

impl<'a> Entry<'a> {
    pub(super) fn of_project(project: usize) -> Self {
        static NO_CELLS: LazyLock<Record> = LazyLock::new(|| Record::new(1, Default::default()));
        Self {
            record: &NO_CELLS,
            continuations: Vec::new(),
            position: 0,
            parent: None,
            project: Some(project),
            is_summary: true,
            is_project: true,
            length: Length::default(),
        }
    }

    /// Its own row, and those that continue it.
    pub(super) fn records(&self) -> impl Iterator<Item = &'a Record> {
        std::iter::once(self.record).chain(self.continuations.iter().copied())
    }
}

impl<'a> Table<'a> {
    pub(super) fn of(
        layout: Layout<'a>,
        time_reader: &TimeReader,
        findings: &mut Findings,
    ) -> Result<Self, Error> {
        let Layout { columns, tasks, mut continuations, gap, capacity_rows, side_tables, .. } =
            layout;
        let Layout { projects, first_line, .. } = layout;
        let mut lengths: Vec<_> =
            tasks.iter().map(|it| durations::of(it, &columns, time_reader)).collect();
        let spans: Vec<Option<Span>> =
            lengths.iter().map(|length| Some(length.as_ref().ok().copied()??.span)).collect();
        let parents = projects.parents(&tasks, &columns, &spans, findings)?;
        let order = outline::in_order(&parents).map_err(|row| {
            Error::invalid("the parents of this row lead round in a circle")
                .at(findings.place(tasks[row].line))
        })?;
        let mut is_summary = vec![false; tasks.len()];
        parents.iter().flatten().for_each(|&parent| is_summary[parent] = true);
        let (mut entries, mut numbers) = (Vec::new(), vec![0; tasks.len()]);
        for position in order {
            let record = tasks[position];
            numbers[position] = entries.len();
            let entry = Entry {
                record,
                continuations: continuations.remove(&record.line).unwrap_or_default(),
                position,
                parent: parents[position].map(|row| numbers[row]),
                project: projects.of(record),
                is_summary: is_summary[position],
                is_project: false,
                length: Length::default(),
            };
            for record in entry.records() {
                cell_errors::check_row(record, entry.is_summary, &columns, findings)
                    .map_err(findings.at(record.line))?;
            }
            let read = std::mem::replace(&mut lengths[position], Ok(None));
            let length = settle_length(&entry, read, &columns, findings)
                .map_err(findings.at(record.line))?;
            entries.extend(length.map(|length| Entry { length, ..entry }));
        }
        if let Some(first) = entries.first().filter(|_| columns.dialect.is_tracker())
            && spans.iter().all(Option::is_none)
        {
            return Err(Error::invalid("no task has an estimate or dates")
                .at(findings.place(first.record.line))
                .with_remedy(name_the_durations()));
        }
        if entries.is_empty() {
            findings.note("the table has a header and no tasks", "");
        }
        let (inactive, notation) = (Vec::new(), time_reader.notation);
        Ok(Self {
            columns,
            entries,
            inactive,
            capacity_rows,
            side_tables,
            projects,
            notation,
            first_line,
            gap,
        })
    }
}

impl Table<'_> {
    /// Counts the lengths that come from dates in the hours that each task keeps. Leave is no part
    /// of the work that was done, but a plan's dates may well have overlooked it.
    pub(super) fn count_dated_lengths(
        &mut self,
        calendars: &OwnCalendars,
        time_reader: &TimeReader,
        findings: &mut Findings,
    ) {
        for (row, entry) in self.entries.iter_mut().enumerate().filter(|each| !each.1.is_summary) {
            let Some(dates) = entry.length.dates else { continue };
            let is_actual = entry.length.source == Source::Actuals;
            let own = if is_actual { calendars.shared[row] } else { calendars.usual[row] };
            let calendar = calendars.get(own, time_reader);
            entry.length.count_in(calendar);
            let (line, name) = (entry.record.line, self.columns.name_of(entry.record));
            let is_cut = |date: CellDate| !date.is_whole_day && !is_in_working_time(date, calendar);
            if !is_actual && (is_cut(dates.0) || is_cut(dates.1)) {
                let what = "tasks that start or finish outside the working times last only for \
                            the work between their dates";
                durations::warn_of_hours(what, calendar, (line, name), findings);
            }
            if entry.length.span.value == 0.0 {
                findings.warn(line, "tasks whose dates hold no working time take no time", name);
            }
        }
    }

    /// What the plan calls an entry.
    pub(super) fn name_of<'e>(&'e self, entry: &'e Entry) -> &'e str {
        match entry.project.filter(|_| entry.is_project) {
            Some(project) => &self.projects.names[project],
            None => self.columns.cell(entry.record, Role::Name),
        }
    }
}

fn name_the_durations() -> Advice {
    advice("name a column of durations with {}", [Remedy::column("duration", HEADER)])
}

/// The length that an entry is scheduled with, or `None` if its row is no task.
fn settle_length(
    entry: &Entry,
    read: Result<Option<Length>, Error>,
    columns: &Columns,
    findings: &mut Findings,
) -> Result<Option<Length>, Error> {
    let (record, name) = (entry.record, columns.name_of(entry.record));
    if entry.is_summary {
        let length = read.ok().flatten().unwrap_or_default();
        report_summary(record, length, columns, findings);
        return Ok(Some(length));
    }
    let is_lone = record.lone_cell().is_some() && columns.cell(record, Role::Duration).is_empty();
    let length = match read {
        Ok(Some(length)) => length,
        _ if is_lone => {
            findings.warn(record.line, "rows with one cell and no duration are left out", name);
            return Ok(None);
        }
        Ok(None) if columns.dialect.is_tracker() || is_manual(columns.cell(record, Role::Mode)) => {
            let text = "tasks with neither a duration nor dates take no time";
            findings.warn(record.line, text, name);
            Length::default()
        }
        Ok(None) if columns.has(Role::Duration) => {
            return Err(Error::invalid("the task has no duration")
                .with_remedy("give it one, or 0 for a milestone"));
        }
        Ok(None) => {
            return Err(Error::invalid(
                "the row has no duration, nor a start date and a finish date",
            )
            .with_remedy(name_the_durations()));
        }
        Err(error) => return Err(error),
    };
    report_source(record, length, name, findings);
    Ok(Some(length))
}

fn report_summary(record: &Record, length: Length, columns: &Columns, findings: &mut Findings) {
    let name = columns.name_of(record);
    // Any other sign of an outline is worth a note, in case it was meant otherwise.
    let is_plain =
        columns.first(Role::Level).is_some_and(|at| folded(&columns.titles[at]) == "outlinelevel");
    if length.span.value == 0.0 || is_plain {
        return;
    }
    // Jira's estimate of a parent is work besides that of its subtasks.
    if columns.dialect == Dialect::Jira && length.source == Source::Stated {
        findings.warn(record.line, "the estimates of tasks that have subtasks are left out", name);
    } else {
        findings.note("summaries span the tasks inside them, whatever their own duration", name);
    }
}

fn report_source(record: &Record, length: Length, name: &str, findings: &mut Findings) {
    match length.source {
        Source::Stated => {}
        Source::Dates => {
            findings.note("durations are the working days from start to finish, both included", "")
        }
        Source::DatesOverZero => findings.warn(
            record.line,
            "tasks whose duration is zero but whose dates are apart last from start to finish",
            name,
        ),
        Source::Actuals => {
            findings.note("finished tasks last from their actual start to their actual finish", "")
        }
    }
}
