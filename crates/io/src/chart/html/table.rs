//! The table of every task, with what it waits for.

use chainspan_core::TaskId;

use crate::chart::words::shortened;
use crate::chart::{Chart, Row, Span};
use crate::text::escape_for_markup;

/// Longer tables are folded into parts of this many rows, which a browser lays out when opened.
const ROWS_IN_PART: usize = 500;

pub(super) fn write(page: &mut String, chart: &Chart) {
    let aside = "What each task waits for is the reason that it starts no earlier. Red marks the critical tasks.";
    super::open_section(page, "Tasks", aside);
    let rows = chart.outline();
    let is_folded = rows.len() > ROWS_IN_PART;
    for (index, part) in rows.chunks(ROWS_IN_PART).enumerate() {
        if is_folded {
            let (first, name) = (index * ROWS_IN_PART + 1, chart.label(&part[0]).0);
            let (last, name) = (first + part.len() - 1, escape_for_markup(&shortened(name, 60)));
            put!(page, "<details><summary>Rows {first} to {last}, from {name}</summary>\n");
        }
        page.push_str(
            "<div class=\"wide\"><table>\n<thead><tr><th>ID</th><th>Task</th><th>Start</th><th>Finish</th>\
             <th>Duration</th><th>Resources</th><th>Waits for</th></tr></thead>\n<tbody>\n",
        );
        part.iter().for_each(|row| write_row(page, chart, row));
        page.push_str("</tbody>\n</table></div>\n");
        if is_folded {
            page.push_str("</details>\n");
        }
    }
    page.push_str("</section>\n");
}

fn write_row<'a>(page: &mut String, chart: &Chart<'a>, row: &Row<'a>) {
    match *row {
        Row::Summary { summary, span } => {
            page.push_str("<tr class=\"summary\">");
            common_cells(page, chart, &summary.id, chart.label(row), span);
            page.push_str("<td></td><td></td></tr>\n");
        }
        Row::Task { task, .. } => {
            let class = if chart.waits.is_critical(task) { " class=\"critical\"" } else { "" };
            put!(page, "<tr id=\"t{}\"{class}>", task.index());
            common_cells(page, chart, chart.plan.id(task), chart.label(row), chart.times(task));
            let mut wait = escape_for_markup(&chart.describe_wait(task));
            if let Some(on) = chart.waits.of(task).on().filter(|on| on.index() < chart.plan.listed)
            {
                wait = format!("<a href=\"#t{}\">{wait}</a>", on.index());
            }
            put!(
                page,
                "<td>{}</td><td>{wait}</td></tr>\n",
                escape_for_markup(&demands(chart, task))
            );
        }
        Row::Machine { .. } => {}
    }
}

fn common_cells(page: &mut String, chart: &Chart, id: &str, label: (&str, usize), times: Span) {
    put!(page, "<td>{}</td><td", escape_for_markup(id));
    if label.1 > 0 {
        put!(page, " style=\"padding-left:{}px\"", 10 + 14 * label.1.min(8));
    }
    let ((start, finish), length) =
        (chart.words.span(times), chart.words.length(times.finish - times.start));
    put!(
        page,
        ">{}</td><td>{start}</td><td>{finish}</td><td>{length}</td>",
        escape_for_markup(label.0)
    );
}

fn demands(chart: &Chart, task: TaskId) -> String {
    let project = &chart.plan.project;
    let demands = project.task(task).demands().iter().map(|&(resource, units)| {
        let name = shortened(project.resource(resource).name(), 40);
        match chart.words.amount(units) {
            amount if amount == "1" => name,
            amount => format!("{name}\u{a0}×{amount}"),
        }
    });
    demands.collect::<Vec<_>>().join(", ")
}
