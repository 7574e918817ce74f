//! Turns what was read of a table into a task list, whose times are whole numbers of one tick.

use chainspan_core::Time;

use super::axis::Axis;
use super::constraints::{Stated, Ties};
use super::costs::Costs;
use super::entries::Table;
use super::links::{Lag, Reference};
use super::priorities::Priority;
use super::quantity::Span;
use super::resources::OwnCalendars;
use super::time_reader::{Moment, TimeReader};
use super::vocabulary::{Role, is_yes};
use crate::basics::{Error, Remedy, advice};
use crate::plan::{
    Bounds, Constraint, Findings, Progress, ResourceSheet, RowLink, SetupTable, TaskList, TaskRow,
};
use crate::time::{Calendar, TimeUnit};

/// All that was read of a table, with its times as they were written.
pub(super) struct Contents<'a> {
    pub(super) table: &'a Table<'a>,
    pub(super) time_reader: &'a TimeReader,
    pub(super) calendars: &'a OwnCalendars,
    /// This and the next have an item for each entry.
    pub(super) ties: Vec<Ties>,
    pub(super) priorities: Vec<Priority>,
    pub(super) references: Vec<Reference>,
    pub(super) costs: Costs,
}

/// A duration or a lag, in the unit of the results.
#[derive(Clone, Copy)]
struct Measured {
    value: f64,
    /// It counts every hour, where otherwise it counts working time.
    is_elapsed: bool,
    /// It stands for a time that cannot be known from the table.
    is_estimate: bool,
}

impl Contents<'_> {
    /// The list with its clock. `sheet` gains the periods in which pools are short.
    pub(super) fn task_list(
        &self,
        ids: Vec<String>,
        sheet: &mut ResourceSheet,
        findings: &mut Findings,
    ) -> Result<TaskList, Error> {
        let unit = self.unit();
        let has_other_hours = self.calendars.shared.iter().any(Option::is_some)
            || sheet.terms.iter().any(|terms| terms.calendar.is_some())
            || (0..ids.len()).any(|entry| self.duration(entry, unit).is_elapsed);
        let axis =
            Axis::new(self.time_reader, unit, has_other_hours, self.lengths(unit), self.moments())
                .map_err(|(error, line)| error.at(findings.place(line)))?;
        let calendars = self.calendars.all.clone();
        let mut list = TaskList { calendars, clock: axis.clock(), ..TaskList::default() };
        let mut calendar = |length: Measured| {
            length.is_elapsed.then(|| list.calendars.add(Calendar::round_the_clock())).transpose()
        };
        for (index, id) in ids.into_iter().enumerate() {
            let (line, duration) =
                (self.table.entries[index].record.line, self.duration(index, unit));
            let row = self.row(index, &axis, findings).map_err(findings.at(line))?;
            let row = TaskRow {
                id,
                calendar: calendar(duration)?.or(self.calendars.stated[index]),
                ..row
            };
            if duration.is_estimate {
                let text = "elapsed durations count as the most working time that they can span, \
                    for lack of a start date or because a constraint rests on them";
                findings.warn(line, text, row.label());
            }
            list.rows.push(row);
        }
        for link in &self.references {
            let (row, lag) = (&list.rows[link.to], self.lag(link, unit));
            if lag.is_estimate {
                let text = "lags that are a share of a summary, or elapsed in a plan without a \
                    start date, are estimated in working time";
                findings.warn_of(row, text);
            }
            let time = axis.length(lag.value).map_err(findings.at(row.line))?;
            list.links.push(RowLink {
                calendar: calendar(lag)?,
                estimated: lag.is_estimate,
                ..RowLink::new(link.from, link.to, link.kind, time)
            });
        }
        let status_date = self.time_reader.status_date.map(|moment| axis.time(moment, false));
        list.status_date = status_date.transpose()?;
        if let Some(Moment::On(date)) = self.time_reader.status_date {
            list.written_status_date = Some(date);
        }
        for (resource, dates, capacity) in &self.calendars.periods {
            let time = |date| axis.time(Moment::On(date), false);
            let times = time(dates.start)?.max(0)..time(dates.end)?;
            sheet.periods.extend((!times.is_empty()).then_some((*resource, times, *capacity)));
        }
        self.add_costs(&mut list, sheet, &axis, findings)?;
        Ok(list)
    }

    fn add_costs(
        &self,
        list: &mut TaskList,
        sheet: &mut ResourceSheet,
        axis: &Axis,
        findings: &Findings,
    ) -> Result<(), Error> {
        let length = |span| axis.length(self.working_time(span, axis.scale.unit));
        for (row, costs) in list.rows.iter_mut().zip(&self.costs.rows) {
            (row.weight, row.earliness_weight) = (costs.weight, costs.earliness_weight);
            row.family.clone_from(&costs.family);
            let planned = costs.planned.map(|moment| axis.time(moment, false));
            row.planned = planned.transpose().map_err(findings.at(row.line))?;
        }
        for (&resource, setups) in &self.costs.setups {
            let times = setups.times.iter().map(|(pair, span)| Ok((pair.clone(), length(*span)?)));
            let times =
                times.collect::<Result<_, Error>>().map_err(|it| it.at(setups.place.clone()))?;
            let (initial, place) = (setups.initial.clone(), Some(setups.place.clone()));
            list.setups.insert(resource, SetupTable { times, initial, place });
        }
        for &(row, machine, span) in &self.costs.durations {
            sheet
                .durations
                .insert((row, machine), length(span).map_err(findings.at(self.line(row)))?);
        }
        list.objective.clone_from(&self.costs.objective);
        Ok(())
    }

    /// The unit of bare numbers and of results: the header's, or the one that all durations share,
    /// or days if any other time names a unit.
    fn unit(&self) -> Option<TimeUnit> {
        let durations = self.table.entries.iter().map(|entry| entry.length.span);
        let mut units = durations.filter(|span| span.value > 0.0).map(|span| span.unit);
        let first = units.next().flatten();
        let shared = if units.all(|unit| unit == first) { first } else { Some(TimeUnit::Day) };
        let has_unit = |link: &Reference| matches!(link.lag, Lag::Span(Span { unit: Some(_), .. }));
        let is_named = self.references.iter().any(has_unit)
            || self.costs.setup_times().any(|time| time.unit.is_some())
            || self.moments().any(|it| !matches!(it.0, Moment::After(Span { unit: None, .. })))
            || self
                .ties
                .iter()
                .flat_map(|it| [it.advance.done, it.advance.remaining])
                .flatten()
                .any(|it| it.unit.is_some());
        self.table.columns.unit.or(shared).or(is_named.then_some(TimeUnit::Day))
    }

    fn working_time(&self, span: Span, unit: Option<TimeUnit>) -> f64 {
        span.measured_in(unit, &self.time_reader.calendar)
    }

    /// Elapsed time can only be told from working time in a plan with dates.
    fn measure(&self, span: Span, unit: Option<TimeUnit>, may_elapse: bool) -> Measured {
        let elapsed =
            span.elapsed_seconds().filter(|_| may_elapse && self.time_reader.start.is_some());
        match elapsed.zip(unit) {
            Some((seconds, unit)) => Measured {
                value: seconds / unit.seconds(self.time_reader.calendar.day_length()) as f64,
                is_elapsed: true,
                is_estimate: false,
            },
            None => Measured {
                value: self.working_time(span, unit),
                is_elapsed: false,
                is_estimate: span.elapsed,
            },
        }
    }

    fn duration(&self, entry: usize, unit: Option<TimeUnit>) -> Measured {
        let is_needed = self.ties[entry].constraints.iter().any(|it| it.kind.needs_duration());
        self.measure(self.table.entries[entry].length.span, unit, !is_needed)
    }

    fn lag(&self, link: &Reference, unit: Option<TimeUnit>) -> Measured {
        match link.lag {
            Lag::Span(span) => self.measure(span, unit, true),
            Lag::Share(share) => {
                let whole = self.duration(link.from, unit);
                let is_estimate = self.table.entries[link.from].is_summary;
                Measured { value: share * whole.value, is_estimate, ..whole }
            }
        }
    }

    /// The work done on an entry, and what remains.
    fn work(&self, entry: usize, unit: Option<TimeUnit>) -> [Option<f64>; 2] {
        let duration = self.duration(entry, unit);
        let measure = |span| self.measure(span, unit, duration.is_elapsed).value;
        self.ties[entry].advance.work(duration.value, measure)
    }

    fn line(&self, entry: usize) -> usize {
        self.table.entries[entry].record.line
    }

    /// Every length that has to be a whole number of ticks, with its line.
    fn lengths(&self, unit: Option<TimeUnit>) -> Vec<(f64, usize)> {
        let of_rows = (0..self.ties.len()).flat_map(|entry| {
            let lengths = self.work(entry, unit).into_iter().flatten();
            lengths.chain([self.duration(entry, unit).value]).map(move |it| (it, self.line(entry)))
        });
        let lags = self.references.iter().map(|it| (self.lag(it, unit).value, self.line(it.to)));
        let others = self.costs.setup_times().chain(self.costs.durations.iter().map(|it| it.2));
        let others = others.map(|span| (self.working_time(span, unit), self.table.first_line));
        of_rows.chain(lags).chain(others).collect()
    }

    /// The same for moments.
    fn moments(&self) -> impl Iterator<Item = (Moment, usize)> {
        let of_rows = self.ties.iter().enumerate().flat_map(
            move |(entry, Ties { constraints, advance, .. })| {
                let gaps = advance.gaps.iter().flat_map(|gap| [gap.0, Some(gap.1)]);
                let actual = gaps.chain([advance.start, advance.finish]).flatten();
                constraints
                    .iter()
                    .map(|it| it.at)
                    .chain(actual)
                    .map(move |it| (it, self.line(entry)))
            },
        );
        let periods = self.calendars.periods.iter().flat_map(|it| [it.1.start, it.1.end]);
        let others = periods.map(Moment::On).chain(self.time_reader.status_date);
        let others = others.chain(self.costs.rows.iter().filter_map(|row| row.planned));
        of_rows.chain(others.map(|moment| (moment, self.table.first_line)))
    }

    fn row(&self, index: usize, axis: &Axis, findings: &mut Findings) -> Result<TaskRow, Error> {
        let (entry, priority) = (&self.table.entries[index], self.priorities[index]);
        let (columns, ties) = (&self.table.columns, &self.ties[index]);
        let duration = self.duration(index, axis.scale.unit);
        let mut row = TaskRow {
            name: self.table.name_of(entry).replace('\u{a0}', " "),
            parent: entry.parent,
            is_project: entry.is_project
                || entry.is_summary && is_yes(columns.cell(entry.record, Role::IsProject)),
            duration: axis.length(duration.value)?,
            priority: priority.value,
            pinned: priority.is_pinned,
            floats_late: ties.floats_late,
            line: entry.record.line,
            ..TaskRow::default()
        };
        let elapsed = duration.is_elapsed.then(Calendar::round_the_clock);
        let own = self.calendars.get(self.calendars.shared[index], self.time_reader);
        let shift = |time, work| axis.shifted(time, work, elapsed.as_ref().unwrap_or(own));
        let mut bounds = Bounds::NONE;
        if let Some(start) = self.store_progress(index, &mut row, axis, &shift, findings)? {
            bounds.add(Constraint::Began, start, row.duration, shift);
        }
        for &Stated { kind, at } in &ties.constraints {
            if entry.is_summary && kind.needs_duration() {
                let text = "constraints on a summary's latest start, or on its earliest or fixed \
                    finish, are not honoured";
                findings.warn(row.line, text, columns.name_of(entry.record));
                continue;
            }
            let (time, earlier) = (axis.time(at, kind.bounds_finish())?, bounds.due);
            bounds.add(kind, time, row.duration, shift);
            if bounds.due != earlier {
                let is_written = kind == Constraint::FinishBy;
                row.stored.due =
                    if let (Moment::On(date), true) = (at, is_written) { Some(date) } else { None };
            }
        }
        bounds.store(&mut row, |time| time);
        if let Some(hold) = row.hold.as_mut().filter(|hold| hold.start < 0 && !hold.begun) {
            if shift(hold.start, 1).is_none_or(|first| first <= 0) {
                return Err(Error::invalid(
                    "the task is held at a date before the project's start",
                )
                .with_remedy(advice("give an earlier one with {}", [Remedy::Start])));
            }
            hold.start = 0;
        }
        row.pinned &= !row.has_begun();
        Ok(row)
    }

    /// Gives `row` its progress, and returns its actual start if it has one.
    fn store_progress(
        &self,
        index: usize,
        row: &mut TaskRow,
        axis: &Axis,
        shift: &dyn Fn(Time, Time) -> Option<Time>,
        findings: &mut Findings,
    ) -> Result<Option<Time>, Error> {
        let advance = &self.ties[index].advance;
        let [done, remaining] =
            self.work(index, axis.scale.unit).map(|it| it.map(|it| axis.length(it)));
        let (done, remaining) = (done.transpose()?, remaining.transpose()?);
        let time =
            |at: Option<Moment>, is_finish| at.map(|at| axis.time(at, is_finish)).transpose();
        let finish = time(advance.finish, true)?;
        let back_from_finish = || shift(finish?, -done?);
        let Some(start) = time(advance.start, false)?.or_else(back_from_finish) else {
            row.duration = remaining.unwrap_or(row.duration);
            return Ok(None);
        };
        // A milestone has one moment, where its day has two.
        let finish = finish.filter(|_| done != Some(0));
        if finish.is_some_and(|finish| finish < start) {
            findings.warn_of(row, "actual finishes before their starts are left out");
        }
        let finish = finish.filter(|&finish| finish >= start);
        row.progress = Progress { done, remaining, finish, ..Progress::default() };
        for &(from, to) in &advance.gaps {
            let (from, to) =
                (time(from, true)?.or_else(|| shift(start, done?)), axis.time(to, false)?);
            match from.filter(|&from| from >= start) {
                Some(from) => row.progress.gaps.extend((from < to).then_some(from..to)),
                None => {
                    findings.warn_of(row, "splits that do not begin within their task are left out")
                }
            }
        }
        row.progress.gaps.sort_by_key(|gap| gap.start);
        row.progress.gaps.dedup_by(|later, earlier| {
            let overlaps = later.start <= earlier.end;
            earlier.end = if overlaps { earlier.end.max(later.end) } else { earlier.end };
            overlaps
        });
        Ok(Some(start))
    }
}
