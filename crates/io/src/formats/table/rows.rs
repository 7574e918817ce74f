//! Turns what was read of a table into a task list, whose times are whole numbers of one tick.

use super::clock::Clock;
use super::constraints::{Constraint, Kind};
use super::entries::{Entry, Table};
use super::links::{Lag, Reference};
use super::quantity::Span;
use super::vocabulary::Role;
use super::{priorities, ticks};
use crate::task_list::{Findings, Hold, Row, RowLink, TaskList};
use crate::{Error, TimeScale, TimeUnit};

pub(super) struct Reading<'a> {
    pub(super) table: &'a Table<'a>,
    pub(super) clock: &'a Clock,
    /// For each entry.
    pub(super) constraints: Vec<Vec<Constraint>>,
    pub(super) references: Vec<Reference>,
}

impl Reading<'_> {
    pub(super) fn task_list(
        &self,
        ids: Vec<String>,
        findings: &mut Findings,
    ) -> Result<(TaskList, TimeScale), Error> {
        let unit = self.unit();
        let ticks = ticks::per_unit(&self.times(unit))
            .map_err(|(error, line)| error.at(findings.place(line)))?;
        let scale = TimeScale { ticks, unit };
        let priorities = priorities::of(self.table, findings);
        let mut list = TaskList::default();
        for (index, (entry, id)) in self.table.entries.iter().zip(ids).enumerate() {
            let row = self.row(entry, &self.constraints[index], scale);
            let row = row.map_err(|error| error.at(findings.place(entry.record.line)))?;
            let row = Row { id, ..row };
            let is_limit = |it: &Constraint| matches!(it.kind, Kind::StartBy | Kind::FinishBy);
            if priorities[index] != 0 || self.constraints[index].iter().any(is_limit) {
                findings.warn(row.line, "deadlines and priorities are not honoured", row.label());
            }
            if entry.length.span.elapsed {
                let text = "elapsed durations count as the most working time that they can span";
                findings.warn(row.line, text, row.label());
            }
            list.rows.push(row);
        }
        for link in &self.references {
            let row = &list.rows[link.to];
            let estimated = match link.lag {
                Lag::Span(span) => span.elapsed,
                Lag::Share(_) => list.is_summary(link.from),
            };
            if estimated {
                let text =
                    "lags that are elapsed, or a share of a summary, are estimated in working time";
                findings.warn(row.line, text, row.label());
            }
            let lag = ticks::whole(self.lag(link, unit), ticks)
                .map_err(|error| error.at(findings.place(row.line)))?;
            list.links
                .push(RowLink { estimated, ..RowLink::new(link.from, link.to, link.kind, lag) });
        }
        Ok((list, scale))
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
            || self.constraints.iter().flatten().any(|constraint| constraint.time.unit.is_some());
        self.table.columns.unit.or(shared).or(is_named.then_some(TimeUnit::Day))
    }

    fn measure(&self, span: Span, unit: Option<TimeUnit>) -> f64 {
        span.measured_in(unit, &self.clock.calendar)
    }

    fn lag(&self, link: &Reference, unit: Option<TimeUnit>) -> f64 {
        match link.lag {
            Lag::Span(span) => self.measure(span, unit),
            Lag::Share(share) => {
                share * self.measure(self.table.entries[link.from].length.span, unit)
            }
        }
    }

    /// Every time that has to be a whole number of ticks, with its line.
    fn times(&self, unit: Option<TimeUnit>) -> Vec<(f64, usize)> {
        let entries = &self.table.entries;
        let of_rows = entries.iter().zip(&self.constraints).flat_map(|(entry, constraints)| {
            let spans =
                constraints.iter().map(|constraint| constraint.time).chain([entry.length.span]);
            spans.map(|span| (self.measure(span, unit), entry.record.line))
        });
        let lags =
            self.references.iter().map(|link| (self.lag(link, unit), entries[link.to].record.line));
        of_rows.chain(lags).collect()
    }

    fn row(
        &self,
        entry: &Entry,
        constraints: &[Constraint],
        scale: TimeScale,
    ) -> Result<Row, Error> {
        let whole = |span| ticks::whole(self.measure(span, scale.unit), scale.ticks);
        let mut row = Row {
            name: self.table.columns.cell(entry.record, Role::Name).replace('\u{a0}', " "),
            parent: entry.parent,
            duration: whole(entry.length.span)?,
            line: entry.record.line,
            ..Row::default()
        };
        for &Constraint { kind, time } in constraints {
            let time = whole(time)?;
            let held = |start, begun| Some(Hold { start, begun, strict: false });
            let has_begun = row.hold.is_some_and(|hold| hold.begun);
            match kind {
                Kind::StartFrom => row.release = row.release.max(time),
                Kind::FinishFrom => row.release = row.release.max(time - row.duration),
                Kind::StartOn | Kind::FinishOn | Kind::Began if has_begun => {}
                Kind::StartOn => row.hold = held(time, false),
                Kind::FinishOn => row.hold = held(time - row.duration, false),
                Kind::Began => row.hold = held(time, true),
                Kind::StartBy | Kind::FinishBy => {}
            }
        }
        if row.hold.is_some_and(|hold| hold.start < 0) {
            return Err(Error::invalid("the task is held at a date before the project's start")
                .with_remedy("give an earlier one with --start"));
        }
        Ok(row)
    }
}
