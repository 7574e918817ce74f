//! The load of each resource: period by period, and in all.

use chainspan_core::{ResourceId, Schedule, Time};

use crate::formats::listing::{Listing, Tone, Value};
use crate::formats::workbook::layout::LOAD;
use crate::plan::Plan;
use crate::report::load::Load;
use crate::time::{DAY, DateTime};

/// The most rows, which hold three years of days, and the most cells.
const MOST_PERIODS: i64 = 1100;
const MOST_CELLS: i64 = 1_000_000;
/// Excel's limit, less the two columns of the period. The sheet of resources has the peaks of all.
const MOST_RESOURCES: usize = 16_382;
/// A plan of at most so many days is shown by the hour, if it counts less than whole days.
const MOST_DAYS_BY_HOUR: i64 = 10;
const HOUR: i64 = 3600;

pub(super) fn of_each(plan: &Plan, schedule: &Schedule) -> Vec<Load> {
    let project = plan.as_scheduled(schedule);
    match plan.bookings(schedule) {
        Some(all) => Load::of_bookings(&project, all.into_iter(), schedule.makespan()),
        None => Load::of_each(&project, schedule),
    }
}

/// The columns of results on the sheet of resources.
pub(super) fn totals(
    plan: &Plan,
    schedule: &Schedule,
    loads: &[Load],
) -> Vec<(&'static str, Vec<Value>)> {
    let of_loads = |cell: &dyn Fn(ResourceId, &Load) -> Value| {
        let is_held = |id| !plan.project.resource(id).is_budget();
        let all = plan.project.resource_ids().zip(loads);
        all.map(|(id, load)| if is_held(id) { cell(id, load) } else { Value::EMPTY }).collect()
    };
    let mut spent = vec![Value::EMPTY; loads.len()];
    for (budget, units) in plan.spending(schedule) {
        spent[budget.index()] = Value::Number(plan.amount(units));
    }
    vec![
        ("peak", of_loads(&|id, load| Value::Number(plan.amount_of(id, load.peak().0)))),
        ("use", of_loads(&|_, load| Value::Formatted(load.usage(), "0%".into()))),
        ("spent", spent),
    ]
}

/// A row of the sheet.
struct Period {
    times: (Time, Time),
    /// Its first and its last moment, or its day alone.
    cells: Vec<Value>,
    dates: Option<(DateTime, DateTime)>,
}

/// A column for each resource, with the most units that are held in each period.
pub(super) fn listing(plan: &Plan, schedule: &Schedule, loads: &[Load]) -> Listing {
    let held = plan.project.resource_ids().filter(|&id| !plan.project.resource(id).is_budget());
    let resources = Vec::from_iter(held.take(MOST_RESOURCES));
    let most = (MOST_CELLS / resources.len().max(1) as i64).min(MOST_PERIODS);
    let makespan = schedule.makespan();
    let periods =
        dated_periods(plan, makespan, most).unwrap_or_else(|| periods(plan, makespan, most));
    let is_daily = periods.first().is_some_and(|period| period.cells.len() == 1);
    let mut header = if is_daily { vec!["Day"] } else { vec!["From", "To"] };
    header.extend(resources.iter().map(|&id| plan.project.resource(id).name()));
    let mut sheet = Listing::new(LOAD, &header, Vec::new());
    sheet.looks.indented = Some(0);
    for (row, Period { times, mut cells, dates }) in periods.into_iter().enumerate() {
        for &id in &resources {
            let (units, tone) = peak(&loads[id.index()], times);
            // A task keeps a resource that is off, but that is no load to plan for.
            let is_off = dates.is_some_and(|dates| is_off(plan, id, dates));
            let tone = tone.filter(|_| !is_off);
            sheet.looks.tones.extend(tone.map(|tone| ((row, cells.len()), tone)));
            cells.push(if is_off {
                Value::EMPTY
            } else {
                Value::Number(plan.amount_of(id, units))
            });
        }
        sheet.rows.push(cells);
    }
    sheet
}

/// The most units that are held between two times, and whether they reach or pass the capacity.
fn peak(load: &Load, (from, to): (Time, Time)) -> (u64, Option<Tone>) {
    let first = load.steps.partition_point(|step| step.time <= from).saturating_sub(1);
    let steps = load.steps[first..].iter().take_while(|step| step.time < to);
    steps.filter(|step| !step.is_break && step.units > 0).fold((0, None), |(most, tone), step| {
        let own = if step.units > step.capacity { Tone::Bad } else { Tone::Tight };
        (most.max(step.units), tone.max((step.units >= step.capacity).then_some(own)))
    })
}

/// Whether the resource has no working time between two dates.
fn is_off(plan: &Plan, resource: ResourceId, (from, to): (DateTime, DateTime)) -> bool {
    let Some(list) = plan.task_list.as_deref() else { return false };
    let terms = list.resources[resource.index()].terms;
    let own = terms.calendar.or(terms.applied_calendar);
    own.is_some() && list.calendar(own).work_between(from, to) == 0
}

/// Hours, days or weeks, without those in which nothing can work. `None` without dates.
fn dated_periods(plan: &Plan, makespan: Time, most: i64) -> Option<Vec<Period>> {
    let (start, (first, last)) = (plan.start?, plan.span_dates(0, makespan)?);
    let (axis, scale) = (&plan.calendar, plan.time_scale);
    let days = last.day_number() - first.day_number() + 1;
    let has_short_ticks = scale.seconds(1, axis)? < axis.day_length();
    let step = match days {
        _ if has_short_ticks && days <= MOST_DAYS_BY_HOUR && 24 * days <= most => HOUR,
        _ if days <= most => DAY,
        _ => 7 * DAY * ((days + 7 * most - 1) / (7 * most)),
    };
    // Day 0 is a Monday.
    let begin = first.seconds() - first.seconds() % step.min(7 * DAY);
    let ticks = |date| {
        axis.work_between(start, date) as f64 * scale.ticks as f64 / scale.unit_length(axis) as f64
    };
    let period = |second: i64| {
        let (from, to) = (DateTime::from_day(0, second)?, DateTime::from_day(0, second + step)?);
        let cells = match step {
            HOUR => vec![Value::Date(from), Value::Date(to)],
            DAY => vec![Value::Day(from)],
            _ => vec![Value::Day(from), Value::of_finish(to)],
        };
        let times = (ticks(from).floor() as Time, ticks(to).ceil() as Time);
        (axis.work_between(from, to) > 0).then_some(Period {
            times,
            cells,
            dates: Some((from, to)),
        })
    };
    Some((begin..last.seconds()).step_by(step as usize).filter_map(period).collect())
}

/// Units of time, or a round number of them.
fn periods(plan: &Plan, makespan: Time, most: i64) -> Vec<Period> {
    let ticks = plan.time_scale.ticks;
    let round = std::iter::successors(Some(ticks), |step| step.checked_mul(10));
    let mut steps = round.flat_map(|step| [1, 2, 5].map(|factor| step.saturating_mul(factor)));
    let step = steps.find(|step| makespan / step < most).unwrap_or(Time::MAX);
    let period = |from: Time| {
        let to = from.saturating_add(step).min(makespan);
        let cells = [from, to].map(|time| Value::Number(plan.time_scale.to_units(time))).into();
        Period { times: (from, to), cells, dates: None }
    };
    (0..makespan).step_by(step as usize).map(period).collect()
}
