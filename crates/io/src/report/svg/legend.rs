//! The key to the Gantt chart, with only what the chart shows.

use super::drawing::{Drawing, Px, WIDTH};
use super::frame::Frame;
use super::gantt::{BAR, diamond, pointer, setup_bar, summary_bar};
use crate::report::content::{Chart, ChartRow, Mark};

const LINE_HEIGHT: f64 = 22.0;

/// Lays keys out in lines.
struct Legend {
    drawing: Drawing,
    x: f64,
    middle: f64,
}

impl Legend {
    /// `draw` gets the left end and the middle of a symbol that is 20 pixels wide.
    fn key(&mut self, meaning: &str, draw: impl FnOnce(&mut Drawing, f64, f64)) {
        let width = 44.0 + meaning.len() as f64 * 5.8;
        if self.x + width > WIDTH {
            (self.x, self.middle) = (Frame::MARGIN, self.middle + LINE_HEIGHT);
            self.drawing.height += LINE_HEIGHT;
        }
        draw(&mut self.drawing, self.x, self.middle);
        self.drawing.text("quiet", (self.x + 26.0, self.middle + 4.0), meaning);
        self.x += width;
    }

    /// A bar in each of `classes`, one over the other.
    fn bar(&mut self, meaning: &str, classes: &[&str], half: f64) {
        self.key(meaning, |drawing, x, y| {
            classes
                .iter()
                .for_each(|class| drawing.block(class, (x, x + 20.0), y - half, 2.0 * half));
        });
    }

    fn line(&mut self, meaning: &str, class: &str) {
        self.key(meaning, |drawing, x, y| drawing.path(class, format_args!("M{} {y}h20", Px(x))));
    }
}

pub(in crate::report) fn legend(chart: &Chart) -> Drawing {
    let mut legend = Legend { drawing: Drawing::new(36.0), x: Frame::MARGIN, middle: 18.0 };
    let (plan, critical) = (chart.plan, "Critical: the finish waits for it");
    if plan.is_shop() {
        legend.bar("Colour and number: the job", &["task"], BAR);
        legend.bar(critical, &["critical"], 2.0);
    } else {
        legend.bar(critical, &["critical"], BAR);
        legend.bar("Other task", &["task"], BAR);
        outline_keys(&mut legend, chart);
    }
    date_keys(&mut legend, chart);
    if !chart.setups.is_empty() {
        legend.key("Setup", |drawing, x, y| setup_bar(drawing, (x, x + 20.0), y));
    }
    if plan.tasks().any(|task| chart.paused(task) > 0) {
        legend.bar("Break", &["task", "paused"], BAR);
    }
    if plan.tasks().any(|task| !chart.stretches(task).is_empty()) {
        legend.line("Gap in a split task", "gap");
    }
    if chart.axis.status_date().is_some() {
        legend.key("Status date", |drawing, x, y| {
            drawing.path("status", format_args!("M{} {}v16", Px(x + 14.0), Px(y - 8.0)));
        });
    }
    legend.drawing
}

fn outline_keys(legend: &mut Legend, chart: &Chart) {
    let plan = chart.plan;
    if plan.tasks().any(|task| chart.waits.queued_since(task).is_some()) {
        legend.line("Waiting for a resource", "queued");
    }
    legend.line("The link that it waits for", "link");
    if plan.tasks().any(|task| chart.duration(task) == 0) {
        legend.key("Milestone", |drawing, x, y| diamond(drawing, "task", x + 12.0, y));
    }
}

/// The keys to summaries and to the dates that rows are to finish by.
fn date_keys(legend: &mut Legend, chart: &Chart) {
    let rows = chart.rows();
    if rows.iter().any(|row| matches!(row, ChartRow::Summary { .. })) {
        legend.key("Summary", |drawing, x, y| summary_bar(drawing, (x, x + 20.0), y));
    }
    let drawn =
        rows.iter().flat_map(|row| chart.marks(row)).filter(|mark| mark.1 <= chart.makespan);
    let drawn: Vec<Mark> = drawn.map(|(mark, _)| mark).collect();
    for (mark, meaning) in
        [(Mark::Deadline, "Deadline"), (Mark::Due, "Due date"), (Mark::Missed, "Missed due date")]
    {
        if drawn.contains(&mark) {
            legend.key(meaning, |drawing, x, y| pointer(drawing, mark, x + 14.0, y));
        }
    }
}
