//! The columns and the time axis that the charts of one page share.

use super::drawing::{CHARACTER, Drawing, Px, WIDTH};
use crate::report::axis::{Axis, Tick};
use crate::report::content::{Chart, ChartRow};
use crate::report::words::shortened;

const AXIS_HEIGHT: f64 = 26.0;
/// How much wider bold text is.
const BOLD: f64 = 1.15;

/// The columns that all time charts share, so that they line up: a name, two figures, the time.
#[derive(Clone, Copy)]
pub(in crate::report) struct Frame<'a> {
    pub(super) chart: &'a Chart<'a>,
    pub(super) axis: Axis<'a>,
    pub(super) names: f64,
    pub(super) figure: f64,
}

impl<'a> Frame<'a> {
    pub(super) const INDENT: f64 = 12.0;
    pub(super) const DEEPEST_INDENT: usize = 6;
    pub(super) const MARGIN: f64 = 12.0;
    /// More characters than the widest column of names holds.
    const LONGEST_NAME: usize = 100;

    pub(in crate::report) fn new(chart: &'a Chart<'a>) -> Self {
        let width = |name: &str| unicode_width::UnicodeWidthStr::width(name) as f64 * CHARACTER;
        let rows = chart.rows();
        let tasks = rows.iter().map(|row| {
            let (name, depth) = chart.label(row);
            BOLD * width(&chart.caption(row, name, Self::LONGEST_NAME)) + Self::indent(depth)
        });
        let resources = chart.plan.project.resources().iter().map(|each| width(each.name()));
        let names = (tasks.chain(resources).fold(0.0, f64::max) + 24.0).clamp(80.0, 290.0);
        let latest = chart.whole().1;
        Self { chart, axis: chart.axis, names, figure: (width(&latest) + 20.0).max(64.0) }
    }

    /// The same columns, with the time axis fitted to the tasks among `rows`. A shop keeps the whole.
    pub(in crate::report) fn around(self, rows: &[ChartRow]) -> Self {
        let spans = rows.iter().filter_map(|row| Some(self.chart.times(row.task()?)));
        match spans.clone().next().filter(|_| !self.chart.plan.is_shop()) {
            Some(_) => Self { axis: self.axis.around(spans), ..self },
            None => self,
        }
    }

    /// The heading of a chart: the titles of its three columns, and the time axis.
    pub(in crate::report) fn heading(&self, titles: [&str; 3]) -> Drawing {
        let mut drawing = Drawing::new(AXIS_HEIGHT);
        drawing.text("quiet strong", (Self::MARGIN, 17.0), titles[0]);
        self.figures(&mut drawing, "quiet strong end", 17.0, [titles[1], titles[2]]);
        for tick in self.ticks() {
            let x = self.x(tick.at);
            drawing.path("grid", format_args!("M{} 6V{AXIS_HEIGHT}", Px(x)));
            if x + 4.0 + tick.label.len() as f64 * CHARACTER <= WIDTH {
                drawing.text("quiet", (x + 4.0, 17.0), &tick.label);
            }
        }
        drawing.path("grid", format_args!("M0 {}H{WIDTH}", AXIS_HEIGHT - 0.5));
        drawing
    }

    /// The titles for the columns of the Gantt chart.
    pub(in crate::report) fn gantt_heading(&self) -> Drawing {
        let is_shop = self.chart.plan.is_shop();
        self.heading(if is_shop {
            ["Machine", "Steps", "Busy"]
        } else {
            ["Task", "Start", "Finish"]
        })
    }

    pub(super) fn indent(depth: usize) -> f64 {
        depth.min(Self::DEEPEST_INDENT) as f64 * Self::INDENT
    }

    pub(super) fn left(&self) -> f64 {
        self.names + 2.0 * self.figure + 16.0
    }

    pub(super) fn time_width(&self) -> f64 {
        WIDTH - self.left() - Self::MARGIN
    }

    pub(super) fn x(&self, position: f64) -> f64 {
        self.left() + position * self.time_width()
    }

    pub(super) fn xs(&self, (from, to): (f64, f64)) -> (f64, f64) {
        (self.x(from), self.x(to))
    }

    pub(super) fn ticks(&self) -> Vec<Tick> {
        let room = if self.chart.words.has_dates { 56.0 } else { self.figure };
        self.axis.ticks((self.time_width() / room) as usize)
    }

    /// Writes a name that is not a row's.
    pub(super) fn name(&self, drawing: &mut Drawing, class: &str, baseline: f64, name: &str) {
        let name = shortened(name, ((self.names - Self::MARGIN) / CHARACTER) as usize);
        drawing.text(class, (Self::MARGIN, baseline), &name);
    }

    pub(super) fn row_name(&self, drawing: &mut Drawing, baseline: f64, row: &ChartRow<'a>) {
        let (class, character) = match row {
            ChartRow::Summary { .. } => ("strong", BOLD * CHARACTER),
            _ => ("", CHARACTER),
        };
        let (name, depth) = self.chart.label(row);
        let x = Self::MARGIN + Self::indent(depth);
        let name = self.chart.caption(row, name, ((self.names - x) / character) as usize);
        drawing.text(class, (x, baseline), &name);
    }

    pub(super) fn figures(
        &self,
        drawing: &mut Drawing,
        class: &str,
        baseline: f64,
        figures: [&str; 2],
    ) {
        for (figure, column) in figures.into_iter().zip([1.0, 2.0]) {
            drawing.text(class, (self.names + column * self.figure, baseline), figure);
        }
    }

    pub(super) fn grid(&self, drawing: &mut Drawing) {
        let height = drawing.height;
        for tick in self.ticks() {
            drawing.path("grid", format_args!("M{} 0V{height}", Px(self.x(tick.at))));
        }
    }

    /// A line at the status date, if that is on the axis.
    pub(super) fn status_date(&self, drawing: &mut Drawing) {
        if let Some(position) = self.axis.status_date() {
            let (x, height) = (Px(self.x(position)), drawing.height);
            drawing.path("status", format_args!("M{x} 0V{height}"));
        }
    }

    /// Shades the days without work, while they are wide enough to tell apart.
    pub(super) fn days_off(&self, drawing: &mut Drawing) {
        for days in self.axis.days_off((self.time_width() / 3.0) as i64) {
            drawing.block("off", self.xs(days), 0.0, drawing.height);
        }
    }
}
