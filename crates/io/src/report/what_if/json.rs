//! The answer as one line of JSON.

use chainspan_core::Units;

use super::WhatIfReport;
use super::rows::Row;
use crate::formats::json::output::{Json, Ratio, to_line};
use crate::report::json::{levels, status};
use crate::time::DateTime;

const VERSION: u32 = 1;
/// On a longer curve, as of a budget, an entry stands for all capacities up to the next one's.
const MOST_CAPACITIES: u64 = 100_000;

impl WhatIfReport<'_> {
    /// The date of the finish of each option that the JSON lists, if it has one.
    pub fn finish_dates(&self) -> Vec<Option<DateTime>> {
        let date = |(row, _): (&Row, _)| row.plan.finish_date(row.outcome.makespan()?);
        listed(self, &self.option_rows()).map(date).collect()
    }
}

/// Each capacity that gets an entry, with its row.
fn listed<'a>(
    report: &WhatIfReport,
    rows: &'a [Row<'a>],
) -> impl Iterator<Item = (&'a Row<'a>, Units)> {
    let step = report.curve.map_or(1, |(_, step)| step);
    let count = |row: &Row| u64::from((row.capacities.1 - row.capacities.0) / step) + 1;
    let lists_each = rows.iter().map(count).sum::<u64>() <= MOST_CAPACITIES;
    rows.iter().flat_map(move |row| {
        let last = if lists_each { row.capacities.1 } else { row.capacities.0 };
        (row.capacities.0..=last).step_by(step as usize).map(move |capacity| (row, capacity))
    })
}

pub(super) fn write(report: &WhatIfReport) -> String {
    let (base, rows, plan) = (report.base_row(), report.option_rows(), report.base.plan);
    to_line(|json| {
        json.field("version", VERSION);
        figures(json, &base, !base.outcome.is_optimal());
        json.key("options").objects(listed(report, &rows), |json, (row, capacity)| {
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
