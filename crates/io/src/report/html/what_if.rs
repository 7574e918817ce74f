//! The sections that say what else could be: other capacities, and the date that can be met.

use chainspan_core::Outcome;

use super::list;
use crate::basics::escape_for_markup;
use crate::report::what_if::WhatIfReport;
use crate::report::{Report, svg};

/// A longer table is folded away.
const MOST_OPEN_ROWS: usize = 15;

/// The answer, its chart and its table.
pub(in crate::report) fn section(report: &WhatIfReport) -> String {
    let rows = report.rows();
    let mut page = format!("<section>\n<h2>{}</h2>\n<ul>\n", escape_for_markup(&rows.heading()));
    for (label, text) in report.describe() {
        put!(page, "<li><b>{label}:</b> {}</li>\n", escape_for_markup(&text));
    }
    if rows.options.is_empty() {
        return page + "</ul>\n</section>\n";
    }
    let chart = svg::what_if::chart(&rows).inline("What each option gives");
    let open = if rows.options.len() <= MOST_OPEN_ROWS { " open" } else { "" };
    put!(page, "</ul>\n<div class=\"wide\">{chart}</div>\n");
    put!(page, "<details{open}><summary>All options</summary>\n<table>\n<tr>");
    let columns = rows.columns(&rows.options);
    let aligned = |is_numeric| if is_numeric { "right" } else { "left" };
    for column in &columns {
        put!(page, "<th style=\"text-align:{}\">{}</th>", aligned(column.is_numeric), column.title);
    }
    for at in 0..rows.options.len() {
        page.push_str("</tr>\n<tr>");
        for column in &columns {
            let (side, cell) = (aligned(column.is_numeric), escape_for_markup(&column.cells[at]));
            put!(page, "<td style=\"text-align:{side}\">{cell}</td>");
        }
    }
    page + "</tr>\n</table>\n</details>\n</section>\n"
}

/// What a date that cannot be met conflicts with, and which date can.
pub(super) fn conflict(page: &mut String, report: &Report) {
    let Outcome::Infeasible(cause) = report.outcome else { return };
    // The verdict has the first line.
    let lines = report.plan.describe_infeasibility(cause).into_iter().skip(1);
    let lines = lines.map(|(label, text)| format!("{label}: {text}"));
    list(page, "box failed", "The date cannot be met", lines);
    let tasks = report.plan.describe_conflicting_tasks(cause);
    list(page, "box", "Tasks in conflict", tasks.into_iter());
}
