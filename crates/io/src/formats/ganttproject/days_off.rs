//! The `<vacation>` elements. GanttProject only marks these days, but a person's tasks pause in them.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use chainspan_core::Time;

use super::attributes::{date, integer, required};
use super::calendar::WorkingDays;
use crate::basics::Error;
use crate::basics::xml::Element;
use crate::plan::{Demand, Findings, ResourceSheet, TaskList};
use crate::time::DateTime;

/// The most days off, over all resources together.
const MAX_DAYS_OFF: i64 = 1_000_000;

pub(super) struct Vacation {
    resource_id: Time,
    pub(super) days: Range<DateTime>,
}

pub(super) fn read(root: Element) -> Result<Vec<Vacation>, Error> {
    let mut total = 0;
    let read = |element: Element| {
        let (start, end) = (required(element, "start", date)?, required(element, "end", date)?);
        // The end is the first day back. GanttProject reads one that is too early as the next day.
        let end = end.max(start.end_of_day().unwrap_or(start));
        total += end.day_number() - start.day_number();
        if total > MAX_DAYS_OFF {
            let cause = format!("the resources have more than {MAX_DAYS_OFF} days off in all");
            return Err(Error::too_large(cause).at_line(element.line()));
        }
        Ok(Vacation { resource_id: required(element, "resourceid", integer)?, days: start..end })
    };
    root.grouped("vacations", "vacation").map(read).collect()
}

/// Gives a calendar of its own to each resource that has days off.
pub(super) fn honour(
    vacations: &[Vacation],
    resources_by_id: &HashMap<Time, usize>,
    days: &WorkingDays,
    sheet: &mut ResourceSheet,
    list: &mut TaskList,
    findings: &mut Findings,
) -> Result<(), Error> {
    let mut days_off: BTreeMap<usize, Vec<Range<DateTime>>> = BTreeMap::new();
    for vacation in vacations {
        if let Some(&resource) = resources_by_id.get(&vacation.resource_id) {
            days_off.entry(resource).or_default().push(vacation.days.clone());
        }
    }
    for (resource, times) in days_off {
        sheet.terms[resource].calendar = Some(list.calendars.add(days.calendar.without(times))?);
    }
    for &Demand { row, resource, .. } in &sheet.demands {
        let row = &mut list.rows[row];
        let stored = row.stored.dates().filter(|_| !row.ignores_resource_calendars);
        let Some((own, (start, finish))) = sheet.terms[resource].calendar.zip(stored) else {
            continue;
        };
        if list.calendars[own].work_between(start, finish)
            < days.calendar.work_between(start, finish)
        {
            row.stored.is_explained = true;
            findings
                .note("tasks that the file has on someone's days off pause in them", row.label());
        }
    }
    Ok(())
}
