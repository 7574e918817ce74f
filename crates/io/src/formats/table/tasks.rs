//! From rows of cells to a plan.

use super::clock::Clock;
use super::entries::Table;
use super::layout::Layout;
use super::record::Record;
use super::rows::Reading;
use super::side_tables::SideTables;
use super::{constraints, csv_text, inactive, links, resources};
use crate::task_list::{self, Findings};
use crate::{Error, Place, Plan, ReadOptions};

pub(crate) fn read_csv(text: &str, options: &ReadOptions) -> Result<Plan, Error> {
    read(&csv_text::records(text, options)?, SideTables::default(), Place::Line, options)
}

/// `beside` is what other sheets add, and `place` says what the lines of `records` count.
pub(super) fn read(
    records: &[Record],
    beside: SideTables,
    place: fn(usize) -> Place,
    options: &ReadOptions,
) -> Result<Plan, Error> {
    let mut gathered = Findings::new(place);
    let findings = &mut gathered;
    let mut layout = Layout::find(records, beside, options, findings)?;
    let title = layout.title.take();
    let clock = Clock::of(&layout, options, findings)?;
    let mut table = Table::of(layout, &clock, findings)?;
    let (mut ids, mut references) = links::resolve(&table, findings)?;
    inactive::leave_out(&mut table, &mut ids, &mut references, findings);
    let resources = resources::read(&table, &clock.calendar, findings)?;
    let mut constraints = Vec::with_capacity(table.entries.len());
    for (row, entry) in table.entries.iter().enumerate() {
        let read = constraints::of(
            entry,
            resources.begun.contains(&row),
            &table.columns,
            &clock,
            findings,
        );
        constraints.push(read.map_err(|error| error.at(findings.place(entry.record.line)))?);
    }
    let reading = Reading { table: &table, clock: &clock, constraints, references };
    let (list, time_scale) = reading.task_list(ids, findings)?;
    let clock = task_list::Clock::new(clock.start, time_scale, clock.calendar);
    let mut plan = list.into_plan(resources.sheet, clock, options, gathered)?;
    plan.title = title;
    Ok(plan)
}
