//! What holds the tasks of a new file in place, and which of them goes first.

use std::collections::BTreeSet;

use super::fresh::past_9999;
use super::holds;
use crate::basics::{Error, Format, quoted};
use crate::formats::mark::Mark;
use crate::formats::msproject::fields;
use crate::formats::msproject::levelling::Planned;
use crate::plan::{DO_NOT_LEVEL, Dates, Plan, TaskList, TaskRow, USUAL_PRIORITY};
use crate::time::DateTime;

/// A row's `ConstraintType` and `ConstraintDate`, and the mark if levelling set them.
pub(super) type Constrained = ((u8, Option<DateTime>), Option<Mark>);

pub(super) fn constraints(
    plan: &Plan,
    list: &TaskList,
    dates: &[Dates],
    is_levelled: bool,
) -> Result<Vec<Constrained>, Error> {
    let date = |time| plan.start_date(time).ok_or_else(past_9999);
    let needed = if is_levelled { holds::needed(list, dates) } else { list.delayed_from(dates) };
    let of_row = |(index, row): (usize, &TaskRow)| {
        let start = dates[index].0;
        match row.hold.filter(|_| !list.is_summary(index)) {
            Some(hold) if hold.begun => return Ok((Planned::default().fields(), None)),
            Some(hold) if hold.start < row.release => {
                let name = quoted(row.label());
                return Err(Error::unsupported(format!(
                    "task {name} is fixed before its release date, and Microsoft Project holds \
                     only one of the two"
                )));
            }
            Some(_) => return Ok(((fields::MUST_START_ON, Some(start)), None)),
            None => {}
        }
        let release = (row.release > 0).then(|| date(row.release)).transpose()?;
        // Without levelling, what holds a task back is a floor of the plan's own.
        let floor = needed[index].filter(|_| !is_levelled).map(|_| start);
        let floor = floor.or(row.stored.kept).or(release);
        let planned = Planned {
            start: row.pinned.then(|| date(row.levelling_release())).transpose()?,
            constraint: floor.map(|day| (fields::START_NO_EARLIER, day)),
            floats_late: row.floats_late,
            levelled: None,
        };
        let is_replaced = is_levelled && needed[index].is_some() || planned.has_two_constraints();
        let is_marked = is_replaced || planned.start.is_some_and(|planned| planned != start);
        let constraint =
            if is_replaced { (fields::START_NO_EARLIER, Some(start)) } else { planned.fields() };
        Ok((constraint, is_marked.then(|| planned.mark(start))))
    };
    list.rows.iter().enumerate().map(of_row).collect()
}

/// Each row's priority on Project's scale. Those that do not fit keep only their order.
pub(super) fn priorities(list: &TaskList, format: Option<Format>) -> Vec<i32> {
    let stated: BTreeSet<i32> = list.rows.iter().map(|row| row.priority).chain([0]).collect();
    let levels = -USUAL_PRIORITY..DO_NOT_LEVEL - USUAL_PRIORITY;
    let fits = list.rows.iter().all(|row| row.pinned || levels.contains(&row.priority));
    let in_order = Vec::from_iter(stated);
    let rank = |priority| in_order.partition_point(|&other| other < priority) as i32;
    let on_scale = |priority: i32| match fits {
        // GanttProject exports its highest and lowest as 900 and 100.
        true if format == Some(Format::GanttProject) && priority.abs() > 100 => 2 * priority,
        true => priority,
        false => rank(priority) - rank(0),
    };
    let of_row = |priority| USUAL_PRIORITY + on_scale(priority).clamp(levels.start, levels.end - 1);
    list.rows
        .iter()
        .map(|row| if row.pinned { DO_NOT_LEVEL } else { of_row(row.priority) })
        .collect()
}
