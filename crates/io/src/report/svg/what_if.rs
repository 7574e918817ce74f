//! What other capacities would buy: a curve of capacity against finish, or a bar for each resource.

use super::drawing::{Drawing, Px, WIDTH};
use super::frame::Frame;
use crate::basics::decimal;
use crate::report::axis::round_step;
use crate::report::what_if::WhatIfReport;
use crate::report::what_if::rows::{Row, Rows};
use crate::report::words::{self, shortened};

/// The plot's edges.
const LEFT: f64 = 90.0;
const RIGHT: f64 = WIDTH - 40.0;
const TOP: f64 = 36.0;
const BOTTOM: f64 = 316.0;
/// About how many numbers each axis has.
const MARKS_ACROSS: f64 = 20.0;
const MARKS_UP: f64 = 6.0;
/// With more steps than this, their figures would run into each other.
const MOST_LABELLED_STEPS: usize = 30;

const BAR_PITCH: f64 = 24.0;
const BARS_LEFT: f64 = 260.0;
const LONGEST_BAR: f64 = 400.0;
const MOST_BARS: usize = 40;

/// The answer and its chart as a document.
pub(in crate::report) fn document(report: &WhatIfReport) -> String {
    let (title, rows) = (words::title(&report.base), report.rows());
    let mut page = Drawing::new(62.0);
    page.text("heading", (Frame::MARGIN, 30.0), &shortened(title, 95));
    page.text("strong", (Frame::MARGIN, 51.0), &rows.heading());
    for (label, text) in report.describe() {
        let mut line = Drawing::new(18.0);
        line.text("", (Frame::MARGIN, 8.0), &shortened(&format!("{label}: {text}"), 175));
        page.append(&line);
    }
    page.append(&chart(&rows));
    super::document(title, page)
}

pub(in crate::report) fn chart(rows: &Rows) -> Drawing {
    if rows.curve.is_some() { curve(rows) } else { bars(rows) }
}

fn tip(rows: &Rows, row: &Row) -> String {
    let (name, capacities) = (rows.name(row), rows.capacities(row));
    format!("{capacities} of {name}: {}{}", rows.standing(row), rows.proof_in_brackets(row))
}

fn bars(rows: &Rows) -> Drawing {
    let shown = &rows.options[..rows.options.len().min(MOST_BARS)];
    let longest = shown.iter().map(|row| rows.bar(row).1).fold(0.0, f64::max);
    if longest == 0.0 {
        return Drawing::new(0.0);
    }
    let mut chart = Drawing::new(TOP + BAR_PITCH * shown.len() as f64);
    let key = format!("Saving of {}. Grey is what is still open.", rows.measure());
    chart.text("quiet", (BARS_LEFT, 20.0), &key);
    let x = |length: f64| BARS_LEFT + length / longest * LONGEST_BAR;
    for (at, row) in shown.iter().enumerate() {
        let (top, (found, all)) = (TOP - 6.0 + BAR_PITCH * at as f64, rows.bar(row));
        chart.with_tip(&tip(rows, row), |chart| {
            chart.text("end", (BARS_LEFT - 10.0, top + 12.0), &shortened(rows.name(row), 36));
            chart.block("barred", (BARS_LEFT, x(all)), top, 16.0);
            chart.block("load", (BARS_LEFT, x(found)), top, 16.0);
            let saving = rows.saving(row).map_or_else(String::new, |it| decimal(it.0) + ": ");
            let text = saving + &rows.standing(row) + &rows.proof_in_brackets(row);
            chart.text("quiet", (x(all) + 8.0, top + 12.0), &shortened(&text, 90));
        });
    }
    chart
}

/// A column for each capacity, as high as its finish or its cost.
fn curve(rows: &Rows) -> Drawing {
    let highest = rows.options.iter().map(|row| rows.bar(row).1).fold(0.0, f64::max);
    let (Some(first), Some(last), true) =
        (rows.options.first(), rows.options.last(), highest > 0.0)
    else {
        return Drawing::new(0.0);
    };
    let (least, most) = (rows.amounts(first).0, rows.amounts(last).1);
    let x = |capacity: f64| LEFT + (capacity - least + 0.5) / (most - least + 1.0) * (RIGHT - LEFT);
    let y = |value: f64| BOTTOM - value / highest * (BOTTOM - TOP);
    let mut chart = Drawing::new(BOTTOM + 50.0);
    let key = format!(
        "The {}. Grey is what is still open, and dashes mark the capacity now.",
        rows.measure()
    );
    chart.text("quiet", (LEFT, 14.0), &key);
    let rise = round_step(highest / MARKS_UP);
    for value in (0..).map(|count| f64::from(count) * rise).take_while(|&it| it <= highest) {
        chart.path("grid", format_args!("M{LEFT} {}H{RIGHT}", Px(y(value))));
        chart.text("quiet end", (LEFT - 8.0, y(value) + 4.0), &decimal(value));
    }
    for row in rows.options.iter().filter(|row| !row.costs.is_empty()) {
        let ((from, to), (bound, value)) = (rows.amounts(row), rows.bar(row));
        let edges = (x(from - 0.45), x(to + 0.45));
        chart.with_tip(&tip(rows, row), |chart| {
            chart.block("barred", edges, y(value), BOTTOM - y(value));
            chart.block("load", edges, y(bound), BOTTOM - y(bound));
        });
        if rows.options.len() <= MOST_LABELLED_STEPS {
            chart.text("mid strong", (edges.0.midpoint(edges.1), y(value) - 5.0), &decimal(value));
        }
    }
    let stride = round_step(((most - least) / MARKS_ACROSS).max(1.0));
    let origin = if stride > 1.0 { (least / stride).ceil() * stride } else { least };
    for capacity in (0..).map(|it| origin + f64::from(it) * stride).take_while(|&it| it <= most) {
        chart.text("mid", (x(capacity), BOTTOM + 16.0), &decimal(capacity));
    }
    let title = format!("Capacity of {}", shortened(rows.name(first), 80));
    chart.text("mid", (LEFT.midpoint(RIGHT), BOTTOM + 36.0), &title);
    let own = rows.curve.map(|id| rows.plan.amount(rows.plan.project.resource(id).capacity()));
    if let Some(own) = own.filter(|own| (least..=most).contains(own)) {
        let top = rows.base.costs.get(rows.level).map_or(TOP, |cost| y(cost.0.min(highest)));
        chart.path("capacity", format_args!("M{} {}V{BOTTOM}", Px(x(own)), Px(top)));
    }
    chart
}
