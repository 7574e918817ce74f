//! The answer as one line of JSON.

use super::WhatIfReport;
use super::rows::Row;
use crate::formats::json::output::{Json, Ratio, to_line};
use crate::report::json::{levels, status};

const VERSION: u32 = 1;
/// On a longer curve, as of a budget, an entry stands for all capacities up to the next one's.
const MOST_CAPACITIES: u64 = 100_000;

pub(super) fn write(report: &WhatIfReport) -> String {
    let (base, rows, plan) = (report.base_row(), report.option_rows(), report.base.plan);
    let step = report.curve.map_or(1, |(_, step)| step);
    let count = |row: &Row| u64::from((row.capacities.1 - row.capacities.0) / step) + 1;
    let lists_each = rows.iter().map(count).sum::<u64>() <= MOST_CAPACITIES;
    let options = rows.iter().flat_map(|row| {
        let last = if lists_each { row.capacities.1 } else { row.capacities.0 };
        (row.capacities.0..=last).step_by(step as usize).map(move |capacity| (row, capacity))
    });
    to_line(|json| {
        json.field("version", VERSION);
        figures(json, &base, !base.outcome.is_optimal());
        json.key("options").objects(options, |json, (row, capacity)| {
            json.optional("resource", row.resource.map(|id| plan.project.resource(id).name()));
            json.field("capacity", Ratio(capacity.into(), plan.unit_scale.into()));
            figures(json, row, true);
        });
    })
}

/// As in schedule JSON.
fn figures(json: &mut Json, &Row { plan, outcome, misses, .. }: &Row, says_what_is_proved: bool) {
    let moment = |time| Ratio::moment(plan, time);
    json.optional("status", says_what_is_proved.then(|| status(outcome)));
    levels(json, plan, outcome);
    json.optional("makespan", outcome.makespan().map(moment));
    json.optional("lower_bound", outcome.lower_bound().filter(|_| says_what_is_proved).map(moment));
    json.optional("missed", (misses.0 > 0).then_some(misses.0));
}
