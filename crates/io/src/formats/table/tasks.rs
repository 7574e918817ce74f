//! From rows of cells to a plan.

use chainspan_core::{Project, Time};

use super::clock::Clock;
use super::entries::{Entry, Table, entries};
use super::layout::Layout;
use super::quantity::Span;
use super::record::Record;
use super::reference::{Lag, Reference};
use super::side_tables::ResourceTable;
use super::vocabulary::{Role, is_yes};
use super::{naming, resources};
use crate::task_list::{Findings, Hold, Row, RowLink, TaskList, common_scale};
use crate::{Error, Place, Plan, ReadOptions, TimeScale, TimeUnit};

/// The most ticks in a unit of time. Finer fractions are rounded to [`ROUNDED_TICKS`].
const MAX_TICKS: i64 = 1_000_000_000;
const ROUNDED_TICKS: i64 = 1_000_000;

/// A row's times in the table's unit.
struct Times {
    duration: f64,
    release: f64,
    hold: Option<(f64, bool)>,
}

pub(super) fn read(
    records: &[Record],
    other_tables: &[ResourceTable],
    place: fn(usize) -> Place,
    options: &ReadOptions,
) -> Result<Plan, Error> {
    let mut gathered = Findings::new(place);
    let findings = &mut gathered;
    let layout = Layout::find(records, other_tables, options, findings)?;
    let clock = Clock::of(&layout, options, findings)?;
    let entries = entries(&layout, &clock, findings)?;
    if entries.is_empty() {
        findings.note("the table has a header and no tasks", "");
    }
    let table =
        Table { columns: layout.columns, entries, notation: clock.notation, gap: layout.gap };
    let (ids, references) = naming::resolve(&table, findings)?;
    let pool = resources::read(&table, &layout.capacity_rows, &layout.resource_tables, findings)?;
    let (list, time_scale) = table.task_list(ids, &references, &clock, findings)?;
    let mut plan = list.into_plan(pool, options, gathered)?;
    (plan.time_scale, plan.calendar, plan.start) = (time_scale, clock.calendar, clock.start);
    plan.title = layout.title;
    Ok(plan)
}

impl Table<'_> {
    /// The unit of bare numbers and of results: the header's, or the one that all durations share,
    /// or days if any other time names a unit.
    fn unit(&self, mut others: impl Iterator<Item = Span>) -> Option<TimeUnit> {
        let mut units = self
            .entries
            .iter()
            .filter(|entry| entry.duration.value > 0.0)
            .map(|entry| entry.duration.unit);
        let first = units.next().flatten();
        let shared = if units.all(|unit| unit == first) { first } else { Some(TimeUnit::Day) };
        self.columns
            .unit
            .or(shared)
            .or_else(|| others.find_map(|span| span.unit.and(Some(TimeUnit::Day))))
    }

    fn task_list(
        &self,
        ids: Vec<String>,
        references: &[Reference],
        clock: &Clock,
        findings: &mut Findings,
    ) -> Result<(TaskList, TimeScale), Error> {
        let moments_of = |entry: &Entry| {
            let moment = |role| clock.moment(self.columns.cell(entry.record, role));
            let all =
                || Ok([moment(Role::Release)?, moment(Role::Fixed)?, moment(Role::ActualStart)?]);
            all().map_err(|error: Error| error.at(findings.place(entry.record.line)))
        };
        let moments: Vec<[Option<Span>; 3]> =
            self.entries.iter().map(moments_of).collect::<Result<_, _>>()?;
        let lags = references
            .iter()
            .filter_map(|link| if let Lag::Span(span) = link.lag { Some(span) } else { None });
        let unit = self.unit(lags.chain(moments.iter().flatten().flatten().copied()));
        let measure = |span: Span| span.measured_in(unit, &clock.calendar);
        let times: Vec<Times> = (self.entries.iter().zip(moments))
            .map(|(entry, [release, fixed, actual])| Times {
                duration: measure(entry.duration),
                release: release.map_or(0.0, measure).max(0.0),
                hold: actual.or(fixed).map(|start| (measure(start), actual.is_some())),
            })
            .collect();
        let lag_of = |link: &Reference| match link.lag {
            Lag::Span(span) => measure(span),
            Lag::Share(share) => share * times[link.from].duration,
        };
        let of_rows = times
            .iter()
            .flat_map(|row| [row.duration, row.release, row.hold.unwrap_or_default().0]);
        let ticks = common_scale(of_rows.chain(references.iter().map(lag_of)), MAX_TICKS)
            .unwrap_or_else(|| {
                findings.note("times are rounded to six decimals", "");
                ROUNDED_TICKS
            });

        let mut list = TaskList::default();
        for ((entry, times), id) in self.entries.iter().zip(&times).zip(ids) {
            let row = self
                .row(entry, id, times, ticks)
                .map_err(|error| error.at(findings.place(entry.record.line)))?;
            self.warn_about(entry, &row, findings);
            list.rows.push(row);
        }
        for link in references {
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
            let lag =
                whole(lag_of(link), ticks).map_err(|error| error.at(findings.place(row.line)))?;
            list.links.push(RowLink {
                from: link.from,
                to: link.to,
                kind: link.kind,
                lag,
                estimated,
            });
        }
        Ok((list, TimeScale { ticks, unit }))
    }

    fn row(&self, entry: &Entry, id: String, times: &Times, ticks: i64) -> Result<Row, Error> {
        let hold = match times.hold {
            Some((..0.0, _)) => {
                return Err(Error::invalid(
                    "the task is held at a date before the project's start",
                )
                .with_remedy("give an earlier one with --start"));
            }
            Some((start, begun)) => {
                Some(Hold { start: whole(start, ticks)?, begun, strict: false })
            }
            None => None,
        };
        Ok(Row {
            id,
            name: self.columns.cell(entry.record, Role::Name).replace('\u{a0}', " "),
            parent: entry.parent,
            duration: whole(times.duration, ticks)?,
            demands: Vec::new(),
            release: whole(times.release, ticks)?,
            hold,
            line: entry.record.line,
        })
    }

    fn warn_about(&self, entry: &Entry, row: &Row, findings: &mut Findings) {
        if entry.duration.elapsed {
            findings.warn(
                row.line,
                "elapsed durations count as the most working time that they can span",
                row.label(),
            );
        }
        let progress = self.columns.cell(entry.record, Role::Progress);
        let has_begun = is_yes(progress)
            || matches!(self.notation.amount(progress), Ok(Some(done)) if done > 0.0);
        if has_begun && row.hold.is_none() {
            let text =
                "tasks with progress but no column \"actual start\" are scheduled as new work";
            findings.warn(row.line, text, row.label());
        }
    }
}

fn whole(value: f64, ticks: i64) -> Result<Time, Error> {
    let time = (value * ticks as f64).round();
    if time.abs() <= Project::MAX_HORIZON as f64 {
        return Ok(time as Time);
    }
    let cause = format!("the time {value:e} is past the limit, {}", Project::MAX_HORIZON / ticks);
    Err(Error::too_large(cause).with_remedy("use a coarser unit, or fewer decimals"))
}
