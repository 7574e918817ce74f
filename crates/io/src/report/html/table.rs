//! The table of every task, with its float and what it waits for.

use chainspan_core::{Feature, Features, ResourceId, Units};

use crate::basics::escape_for_markup;
use crate::report::content::{Chart, ChartRow, Mark};
use crate::report::explain::Explanation;
use crate::report::span::Span;
use crate::report::words::shortened;

/// Longer tables are folded into parts of this many rows, which a browser lays out when opened.
const ROWS_IN_PART: usize = 500;

/// Whether a plan needs the column "Finish by".
fn has_finish_by(chart: &Chart, features: Features) -> bool {
    features.contains(Feature::Deadlines) || !chart.dues.is_empty()
}

pub(super) fn write(page: &mut String, explanation: &Explanation) {
    let chart = &explanation.chart;
    let rows = chart.outline();
    let features = chart.plan.project.features();
    let is_folded = rows.len() > ROWS_IN_PART;
    for (index, part) in rows.chunks(ROWS_IN_PART).enumerate() {
        if is_folded {
            let (first, name) = (index * ROWS_IN_PART + 1, chart.label(&part[0]).0);
            let (last, name) = (first + part.len() - 1, escape_for_markup(&shortened(name, 60)));
            put!(page, "<details><summary>Rows {first} to {last}, from {name}</summary>\n");
        }
        put!(
            page,
            "<div class=\"wide\"><table>\n<thead><tr><th>ID</th><th>Task</th><th>Start</th><th>Finish</th>\
             <th>Duration</th>{}{}{}{}<th>Resources</th><th>Float</th><th>Waits for</th></tr></thead>\n<tbody>\n",
            if has_finish_by(chart, features) { "<th>Finish by</th>" } else { "" },
            if features.contains(Feature::Priorities) { "<th>Priority</th>" } else { "" },
            if features.contains(Feature::Modes) { "<th>Mode</th>" } else { "" },
            if features.contains(Feature::Setups) { "<th>Setup before</th>" } else { "" },
        );
        part.iter().for_each(|row| write_row(page, explanation, row, features));
        page.push_str("</tbody>\n</table></div>\n");
        if is_folded {
            page.push_str("</details>\n");
        }
    }
}

fn write_row<'a>(
    page: &mut String,
    explanation: &Explanation<'a>,
    row: &ChartRow<'a>,
    features: Features,
) {
    let chart = &explanation.chart;
    match *row {
        ChartRow::Summary { summary, span } => {
            page.push_str("<tr class=\"summary\">");
            common_cells(page, chart, row, summary.shown_id(), span);
            extra_cells(page, chart, row, features);
            let assigned = assignments(chart, chart.plan.summary_assignments(summary));
            put!(page, "<td>{assigned}</td><td></td><td></td></tr>\n");
        }
        ChartRow::Task { task, .. } => {
            let class = if chart.waits.is_critical(task) { " class=\"critical\"" } else { "" };
            put!(page, "<tr id=\"t{}\"{class}>", task.index());
            common_cells(page, chart, row, chart.plan.shown_id(task), chart.times(task));
            extra_cells(page, chart, row, features);
            let mut wait = escape_for_markup(&chart.describe_wait(task));
            if let Some(on) = chart.waits.driver(task) {
                wait = format!("<a href=\"#t{}\">{wait}</a>", on.index());
            }
            let assigned = assignments(chart, chart.plan.assignments(chart.schedule, task));
            let float = explanation.describe_float(task);
            put!(
                page,
                "<td>{assigned}</td><td class=\"figure\">{float}</td><td>{wait}</td></tr>\n"
            );
        }
        ChartRow::Machine { .. } => {}
    }
}

fn common_cells<'a>(
    page: &mut String,
    chart: &Chart<'a>,
    row: &ChartRow<'a>,
    id: &str,
    times: Span,
) {
    let ((name, depth), (start, finish)) = (chart.label(row), chart.words.span(times));
    put!(page, "<td>{}</td><td", escape_for_markup(id));
    if depth > 0 {
        put!(page, " style=\"padding-left:{}px\"", 10 + 14 * depth.min(8));
    }
    let length = row.task().map_or(times.finish - times.start, |task| chart.duration(task));
    let (length, mut name) = (chart.words.length(length), escape_for_markup(name));
    let stretches = row.task().map(|task| chart.stretches(task)).unwrap_or_default();
    if !stretches.is_empty() {
        let stretches = chart.words.spans(&stretches).join(", ");
        put!(name, "<br/><span class=\"aside\">Split: {stretches}</span>");
    }
    put!(page, ">{name}</td><td>{start}</td><td>{finish}</td><td>{length}</td>");
}

fn extra_cells(page: &mut String, chart: &Chart, row: &ChartRow, features: Features) {
    if has_finish_by(chart, features) {
        let is_missed = chart.marks(row).any(|(mark, _)| mark == Mark::Missed);
        let class = if is_missed { " class=\"late\"" } else { "" };
        let marks = chart.marks(row).map(|(mark, time)| chart.describe_mark(row, mark, time));
        put!(page, "<td{class}>{}</td>", Vec::from_iter(marks).join("<br/>"));
    }
    if features.contains(Feature::Priorities) {
        let priority = row.task().map_or(0, |task| chart.plan.project.task(task).priority());
        let priority = if priority == 0 { String::new() } else { format!("{priority:+}") };
        put!(page, "<td>{priority}</td>");
    }
    if features.contains(Feature::Modes) {
        let (plan, schedule) = (chart.plan, chart.schedule);
        let mode = row.task().and_then(|task| plan.shown_mode(schedule, task));
        put!(page, "<td>{}</td>", escape_for_markup(&mode.unwrap_or_default()));
    }
    if features.contains(Feature::Setups) {
        let setups = chart.setups_in(row).into_iter();
        let setups = setups.map(|setup| escape_for_markup(&chart.describe_setup(&setup)));
        put!(page, "<td>{}</td>", Vec::from_iter(setups).join("<br/>"));
    }
}

/// The content of a cell in the column "Resources".
fn assignments(chart: &Chart, assigned: Vec<(ResourceId, Units)>) -> String {
    let shown = assigned.into_iter().filter(|&(resource, _)| !chart.plan.hides(resource));
    let demands = shown.map(|(resource, units)| {
        let name = shortened(chart.project.resource(resource).name(), 40);
        match chart.words.amount(units) {
            amount if amount == "1" => name,
            amount => format!("{name}\u{a0}×{amount}"),
        }
    });
    escape_for_markup(&demands.collect::<Vec<_>>().join(", "))
}
