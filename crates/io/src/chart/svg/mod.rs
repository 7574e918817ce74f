//! The charts as SVG: whole documents, and the parts that the HTML report sets in its page.

mod gantt;
mod legend;
mod loads;
mod plane;

pub(super) use gantt::{gantt, overview};
pub(super) use legend::legend;
pub(super) use loads::loads;
pub(super) use plane::plane;

use std::fmt;

use super::axis::{Axis, Tick};
use super::words::{self, shortened};
use super::{Chart, Row};
use crate::text::escape_for_markup;
use crate::{Error, Report};

pub(super) const STYLE: &str = include_str!("chart.css");
const WIDTH: f64 = 1160.0;
const AXIS_HEIGHT: f64 = 26.0;
/// A generous mean width of a character, for fitting text that only the viewer can measure.
const CHARACTER: f64 = 6.4;
/// How much wider bold text is.
const BOLD: f64 = 1.15;

/// A part of a picture, with its origin at the top left.
pub(super) struct Drawing {
    markup: String,
    width: f64,
    height: f64,
}

impl Drawing {
    fn new(height: f64) -> Self {
        Self { markup: String::new(), width: WIDTH, height }
    }

    /// The drawing as an element of a page, which scales it to its width.
    pub(super) fn inline(&self, description: &str) -> String {
        let Self { markup, width, height } = self;
        format!(
            "<svg class=\"chart\" viewBox=\"0 0 {width} {height}\" role=\"img\" aria-label=\"{description}\">\n{markup}</svg>\n"
        )
    }

    fn append(&mut self, below: &Self) {
        put!(self.markup, "<g transform=\"translate(0 {})\">\n{}</g>\n", self.height, below.markup);
        self.height += below.height;
    }

    fn text(&mut self, class: &str, (x, y): (f64, f64), text: &str) {
        let (class, text) = (Class(class), escape_for_markup(text));
        put!(self.markup, "<text{class} x=\"{}\" y=\"{}\">{text}</text>\n", Px(x), Px(y));
    }

    fn path(&mut self, class: &str, steps: impl fmt::Display) {
        put!(self.markup, "<path class=\"{class}\" d=\"{steps}\"/>\n");
    }

    /// A rectangle that stays visible however narrow it is.
    fn block(&mut self, class: &str, (left, right): (f64, f64), top: f64, height: f64) {
        let (x, y, width) = (Px(left), Px(top), Px((right - left).max(1.0)));
        put!(
            self.markup,
            "<rect{} x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{}\"/>\n",
            Class(class),
            Px(height)
        );
    }

    /// Draws with a tooltip over all that `draw` adds.
    fn with_tip(&mut self, tip: &str, draw: impl FnOnce(&mut Self)) {
        put!(self.markup, "<g><title>{}</title>", escape_for_markup(tip));
        draw(self);
        self.markup.push_str("</g>\n");
    }

    /// Draws with all beyond `width` cut off.
    fn clipped(&mut self, width: f64, draw: impl FnOnce(&mut Self)) {
        put!(self.markup, "<svg width=\"{}\" height=\"{}\">\n", Px(width), self.height);
        draw(self);
        self.markup.push_str("</svg>\n");
    }
}

/// A coordinate, to a tenth of a pixel.
#[derive(Clone, Copy)]
struct Px(f64);

impl fmt::Display for Px {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let tenths = (self.0.max(0.0) * 10.0).round() as u64;
        match tenths % 10 {
            0 => write!(f, "{}", tenths / 10),
            decimal => write!(f, "{}.{decimal}", tenths / 10),
        }
    }
}

struct Class<'a>(&'a str);

impl fmt::Display for Class<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() { Ok(()) } else { write!(f, " class=\"{}\"", self.0) }
    }
}

/// The columns that all time charts share, so that they line up: a name, two figures, the time.
#[derive(Clone, Copy)]
pub(super) struct Frame<'a> {
    chart: &'a Chart<'a>,
    axis: Axis<'a>,
    names: f64,
    figure: f64,
}

impl<'a> Frame<'a> {
    const INDENT: f64 = 12.0;
    const DEEPEST_INDENT: usize = 6;
    const MARGIN: f64 = 12.0;

    pub(super) fn new(chart: &'a Chart<'a>) -> Self {
        let width = |name: &str| unicode_width::UnicodeWidthStr::width(name) as f64 * CHARACTER;
        let rows = chart.rows();
        let labels = rows.iter().map(|row| chart.label(row));
        let tasks = labels.map(|(name, depth)| BOLD * width(name) + Self::indent(depth));
        let resources = chart.plan.project.resources().iter().map(|each| width(each.name()));
        let names = (tasks.chain(resources).fold(0.0, f64::max) + 24.0).clamp(80.0, 290.0);
        let latest = chart.words.span(chart.span(0, chart.makespan)).1;
        Self { chart, axis: chart.axis, names, figure: (width(&latest) + 20.0).max(64.0) }
    }

    /// The same columns, with the time axis fitted to the tasks among `rows`.
    pub(super) fn around(self, rows: &[Row]) -> Self {
        let spans = rows.iter().filter_map(|row| match row {
            Row::Task { task, .. } => Some(self.chart.times(*task)),
            _ => None,
        });
        match spans.clone().next() {
            Some(_) => Self { axis: self.axis.around(spans), ..self },
            None => self,
        }
    }

    /// The heading of a chart: the titles of its three columns, and the time axis.
    pub(super) fn heading(&self, titles: [&str; 3]) -> Drawing {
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
    pub(super) fn gantt_heading(&self) -> Drawing {
        let is_shop = self.chart.plan.is_shop();
        self.heading(if is_shop {
            ["Machine", "Steps", "Busy"]
        } else {
            ["Task", "Start", "Finish"]
        })
    }

    fn indent(depth: usize) -> f64 {
        depth.min(Self::DEEPEST_INDENT) as f64 * Self::INDENT
    }

    fn left(&self) -> f64 {
        self.names + 2.0 * self.figure + 16.0
    }

    fn time_width(&self) -> f64 {
        WIDTH - self.left() - Self::MARGIN
    }

    fn x(&self, position: f64) -> f64 {
        self.left() + position * self.time_width()
    }

    fn xs(&self, (from, to): (f64, f64)) -> (f64, f64) {
        (self.x(from), self.x(to))
    }

    fn ticks(&self) -> Vec<Tick> {
        let room = if self.chart.words.has_dates { 56.0 } else { self.figure };
        self.axis.ticks((self.time_width() / room) as usize)
    }

    fn name(
        &self,
        drawing: &mut Drawing,
        class: &str,
        baseline: f64,
        (name, depth): (&str, usize),
    ) {
        let x = Self::MARGIN + Self::indent(depth);
        let character = if class == "strong" { BOLD * CHARACTER } else { CHARACTER };
        let name = shortened(name, ((self.names - x) / character) as usize);
        drawing.text(class, (x, baseline), &name);
    }

    fn figures(&self, drawing: &mut Drawing, class: &str, baseline: f64, figures: [&str; 2]) {
        for (figure, column) in figures.into_iter().zip([1.0, 2.0]) {
            drawing.text(class, (self.names + column * self.figure, baseline), figure);
        }
    }

    fn grid(&self, drawing: &mut Drawing) {
        let height = drawing.height;
        for tick in self.ticks() {
            drawing.path("grid", format_args!("M{} 0V{height}", Px(self.x(tick.at))));
        }
    }

    /// Shades the days without work, while they are wide enough to tell apart.
    fn days_off(&self, drawing: &mut Drawing) {
        for days in self.axis.days_off((self.time_width() / 3.0) as i64) {
            drawing.block("off", self.xs(days), 0.0, drawing.height);
        }
    }
}

/// The Gantt chart as a document, with its title, proof status, legend and warnings.
pub(crate) fn write(report: &Report) -> Result<String, Error> {
    let chart = Chart::new(report)?;
    let frame = Frame::new(&chart);
    let (title, (headline, explanation)) = (words::title(report), words::verdict(report));
    let makespan = chart.makespan;
    let mut facts = format!("Length {}", chart.words.length(makespan));
    if chart.words.has_dates {
        let (start, finish) = chart.words.span(chart.span(0, makespan));
        put!(facts, ", from {start} to {finish}");
    }

    let mut page = Drawing::new(80.0);
    page.text("heading", (Frame::MARGIN, 30.0), &shortened(title, 95));
    page.text("", (Frame::MARGIN, 51.0), &facts);
    page.text("quiet", (Frame::MARGIN, 68.0), &format!("{headline}. {explanation}"));
    for part in [frame.gantt_heading(), gantt(&frame, &chart.rows()), legend(&chart)] {
        page.append(&part);
    }
    let misses = words::misses(report).into_iter().map(|miss| format!("Missed: {miss}"));
    let warnings = report.plan.warnings.iter().map(|warning| format!("Warning: {warning}"));
    for remark in misses.chain(warnings) {
        let mut line = Drawing::new(18.0);
        line.text("quiet", (Frame::MARGIN, 8.0), &shortened(&remark, 190));
        page.append(&line);
    }
    let Drawing { markup, width, height } = page;
    Ok(format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"chart\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n\
         <title>{}</title>\n<style>\n{STYLE}</style>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{markup}</svg>\n",
        escape_for_markup(title),
    ))
}
