//! The Gantt chart: in full, and as an overview that fits any plan on one screen.

use std::collections::BTreeMap;

use chainspan_core::TaskId;

use super::drawing::{CHARACTER, Drawing, Px, WIDTH};
use super::frame::Frame;
use crate::plan::{from_finish, to_finish};
use crate::report::causes::{Row, Rule};
use crate::report::content::{Chart, ChartRow, Mark};
use crate::report::waits::Wait;

const TASK_ROW: f64 = 22.0;
const MACHINE_ROW: f64 = 34.0;
/// Half the height of a task's bar.
pub(super) const BAR: f64 = 6.0;
/// In pixels. Narrower pauses would only blur a bar.
const NARROWEST_PAUSE: f64 = 1.5;
/// Arrows that span more rows than this would only hide the bars.
const LONGEST_ARROW: f64 = 40.0 * TASK_ROW;

pub(in crate::report) fn gantt<'a>(frame: &Frame<'a>, rows: &[ChartRow<'a>]) -> Drawing {
    let chart = frame.chart;
    let pitch = if chart.plan.is_shop() { MACHINE_ROW } else { TASK_ROW };
    let placed = || rows.iter().enumerate().map(|(at, row)| (row, (at as f64 + 0.5) * pitch));
    let mut drawing = Drawing::new(rows.len() as f64 * pitch);
    frame.days_off(&mut drawing);
    for (_, middle) in placed().skip(1).step_by(2) {
        drawing.block("stripe", (0.0, WIDTH), middle - pitch / 2.0, pitch);
    }
    frame.grid(&mut drawing);
    drawing.clipped(frame.names, |drawing| {
        for (row, middle) in placed() {
            frame.row_name(drawing, middle + 4.0, row);
        }
    });

    let tasks = placed().filter_map(|(row, middle)| Some((row.task()?, middle)));
    let middles: BTreeMap<TaskId, f64> = tasks.collect();
    middles.keys().for_each(|&task| arrow(frame, &mut drawing, task, &middles));
    for (row, middle) in placed() {
        for setup in chart.setups_in(row) {
            let ends = frame.xs(frame.axis.setup(&setup));
            let tip = format!("Setup of {}", chart.describe_setup(&setup));
            drawing.with_tip(&tip, |drawing| setup_bar(drawing, ends, middle));
        }
        let (first, second) = match *row {
            ChartRow::Task { task, .. } => {
                task_bar(frame, &mut drawing, task, middle);
                chart.words.span(chart.times(task))
            }
            ChartRow::Summary { span, .. } => {
                summary_bar(&mut drawing, frame.xs(frame.axis.span(span)), middle);
                chart.words.span(span)
            }
            ChartRow::Machine { resource, ref operations } => {
                operations
                    .iter()
                    .for_each(|&task| operation_bar(frame, &mut drawing, task, middle));
                let usage = resource.map(|resource| super::loads::usage(chart, resource));
                (operations.len().to_string(), usage.unwrap_or_default())
            }
        };
        for (mark, time) in chart.marks(row) {
            let Some(x) = frame.axis.mark(time).map(|position| frame.x(position)) else { continue };
            let tip = chart.describe_mark(row, mark, time);
            drawing.with_tip(&tip, |drawing| pointer(drawing, mark, x, middle));
        }
        // The columns of a shop are about its machines, and not about its orders.
        if !chart.plan.is_shop() || matches!(row, ChartRow::Machine { .. }) {
            frame.figures(&mut drawing, "quiet end", middle + 4.0, [&first, &second]);
        }
    }
    frame.status_date(&mut drawing);
    drawing
}

fn tip(chart: &Chart, task: TaskId) -> String {
    let (name, wait) = (chart.words.mention(task), chart.describe_wait(task));
    let mode = chart.describe_mode(task).map(|mode| format!(", {mode}")).unwrap_or_default();
    let stretches = Some(chart.stretches(task)).filter(|stretches| !stretches.is_empty());
    let times = chart.words.spans(&stretches.unwrap_or_else(|| vec![chart.times(task)]));
    format!("{name}{mode}\n{}\nWaits for: {wait}", times.join("\n"))
}

fn bar_class(chart: &Chart, task: TaskId) -> &'static str {
    if chart.waits.is_critical(task) { "critical" } else { "task" }
}

fn task_bar(frame: &Frame, drawing: &mut Drawing, task: TaskId, middle: f64) {
    let chart = frame.chart;
    if let Some((from, to)) = chart.queued(&frame.axis, task).map(|queued| frame.xs(queued)) {
        drawing.path("queued", format_args!("M{} {}H{}", Px(from), Px(middle), Px(to)));
    }
    let span = chart.times(task);
    let (ends, class) = (frame.xs(frame.axis.span(span)), bar_class(chart, task));
    drawing.with_tip(&tip(chart, task), |drawing| {
        if span.start == span.finish {
            diamond(drawing, class, ends.0, middle);
        } else {
            bars(frame, drawing, class, task, middle - BAR, 2.0 * BAR);
            pauses(frame, drawing, task, middle - BAR, 2.0 * BAR);
        }
    });
}

/// A task's bar, or if it is split, one for each stretch and a dotted line across each gap.
fn bars(frame: &Frame, drawing: &mut Drawing, class: &str, task: TaskId, top: f64, height: f64) {
    let mut gap_from = None;
    for (left, right) in frame.chart.bars(&frame.axis, task).into_iter().map(|it| frame.xs(it)) {
        if let Some(from) = gap_from.replace(right) {
            let middle = Px(top + height / 2.0);
            drawing.path("gap", format_args!("M{} {middle}H{}", Px(from), Px(left)));
        }
        drawing.block(class, (left, right), top, height);
    }
}

/// Pales the stretches of a bar in which its task stands still.
fn pauses(frame: &Frame, drawing: &mut Drawing, task: TaskId, top: f64, height: f64) {
    for pause in frame.chart.pauses(&frame.axis, task, NARROWEST_PAUSE / frame.time_width()) {
        drawing.block("paused", frame.xs(pause), top, height);
    }
}

/// A triangle that points down at a date, with a line through the row.
pub(super) fn pointer(drawing: &mut Drawing, mark: Mark, x: f64, middle: f64) {
    let class = match mark {
        Mark::Deadline => "deadline",
        Mark::Due => "due",
        Mark::Missed => "missed",
    };
    drawing.path(class, format_args!("M{} {}v-12l-4-6h8l-4 6", Px(x), Px(middle + BAR + 2.0)));
}

/// A low bar in outline. It carries its own colours, which a chart without setups does not need.
pub(super) fn setup_bar(drawing: &mut Drawing, ends: (f64, f64), middle: f64) {
    drawing.markup.push_str("<g fill=\"#c5ccd5\" stroke=\"#39434f\" stroke-width=\".75\">");
    drawing.block("setup", ends, middle - BAR / 2.0 - 1.0, BAR + 2.0);
    drawing.markup.push_str("</g>");
}

pub(super) fn diamond(drawing: &mut Drawing, class: &str, x: f64, middle: f64) {
    drawing.path(class, format_args!("M{} {}l6 6-6 6-6-6z", Px(x), Px(middle - BAR)));
}

pub(super) fn summary_bar(drawing: &mut Drawing, (left, right): (f64, f64), middle: f64) {
    let (top, right) = (Px(middle - 4.0), right.max(left + 1.0));
    let point = Px(((right - left) / 2.0).min(4.0));
    let (left, right, inner) = (Px(left), Px(right), Px(left + point.0));
    let steps = format_args!("M{left} {top}H{right}v9l-{point} -4H{inner}l-{point} 4z");
    drawing.path("summary", steps);
}

fn operation_bar(frame: &Frame, drawing: &mut Drawing, task: TaskId, middle: f64) {
    let chart = frame.chart;
    let job = chart.plan.operation(task).map(|operation| operation.job);
    let ends = Vec::from_iter(chart.bars(&frame.axis, task).into_iter().map(|bar| frame.xs(bar)));
    let Some(&(left, right)) = ends.last() else { return };
    let colour = job.map_or(WITHOUT_JOB, |job| JOB_COLOURS[job % JOB_COLOURS.len()]);
    drawing.with_tip(&tip(chart, task), |drawing| {
        put!(drawing.markup, "<g fill=\"{colour}\">");
        let class = if right - left > 3.0 { "operation" } else { "" };
        bars(frame, drawing, class, task, middle - 12.0, 22.0);
        drawing.markup.push_str("</g>");
        pauses(frame, drawing, task, middle - 12.0, 22.0);
    });
    if chart.waits.is_critical(task) {
        drawing.block("critical", (left, right), middle + 10.0, 4.0);
    }
    let Some(label) = job.map(|job| (job + 1).to_string()) else { return };
    if right - left >= label.len() as f64 * CHARACTER + 2.0 {
        drawing.text("mid", (left.midpoint(right), middle + 3.0), &label);
    }
}

const WITHOUT_JOB: &str = "#dde2e8";
/// Light enough for dark labels, and ordered so that neighbours differ.
const JOB_COLOURS: [&str; 20] = [
    "#8fb8e6", "#f5b971", "#93d0a0", "#e9a3b8", "#bfaee6", "#e8dc7c", "#84d3d6", "#d4b096",
    "#c2dd8a", "#b7c0cc", "#c6dbf5", "#fad9b0", "#c5e9cc", "#f6cfda", "#ddd3f5", "#cfc264",
    "#bdeaec", "#e0a0e0", "#6fbf9f", "#f59f8a",
];

/// Draws the one link that holds `task` back, from the end that it is measured from.
fn arrow(frame: &Frame, drawing: &mut Drawing, task: TaskId, middles: &BTreeMap<TaskId, f64>) {
    let chart = frame.chart;
    let Some(Wait {
        rule: Rule::Link { kind, .. }, on: Some(Row::Task(on) | Row::Held(on)), ..
    }) = chart.waits.of(task)
    else {
        return;
    };
    let Some((&from, &to)) = middles.get(&on).zip(middles.get(&task)) else { return };
    if (to - from).abs() > LONGEST_ARROW {
        return;
    }
    let [before, after] = [on, task].map(|task| frame.xs(frame.axis.span(chart.times(task))));
    let inset = ((after.1 - after.0) / 2.0).min(4.0);
    let tail = if from_finish(kind) { before.1 } else { before.0 };
    let head = if to_finish(kind) { after.1 - inset } else { after.0 + inset };
    let down = (to - from).signum();
    let (x, tip) = (Px(head), Px(to - down * BAR));
    let line = if (before.0..=before.1).contains(&head) {
        format!("M{x} {}V{tip}", Px(from + down * BAR))
    } else {
        format!("M{} {}H{x}V{tip}", Px(tail), Px(from))
    };
    drawing.path("link", format_args!("{line}m-2.5 {0}l2.5 {1} 2.5 {0}", -4.0 * down, 4.0 * down));
}

/// The rows of the chart squeezed into bands, each the union of its tasks' bars.
pub(in crate::report) fn overview(frame: &Frame) -> Drawing {
    const MOST_BANDS: usize = 130;
    const BAND: f64 = 2.5;
    const CAPTIONS: usize = 10;
    let chart = frame.chart;
    let tasks: Vec<TaskId> = chart.plan.tasks().collect();
    let bands = tasks.chunks(tasks.len().div_ceil(MOST_BANDS).max(1));
    let mut drawing = Drawing::new((bands.len() as f64 * BAND).ceil() + 24.0);
    frame.grid(&mut drawing);
    let mut captions = Vec::new();
    for (at, band) in bands.enumerate() {
        let top = 8.0 + at as f64 * BAND;
        for class in ["task", "critical"] {
            let members = band.iter().filter(|&&task| bar_class(chart, task) == class);
            let bars =
                members.flat_map(|&task| chart.bars(&frame.axis, task)).map(|it| frame.xs(it));
            union(bars.collect()).into_iter().for_each(|bar| drawing.block(class, bar, top, BAND));
        }
        if at % CAPTIONS == 0 {
            captions.push((top + 6.0, chart.words.name(band[0])));
        }
    }
    frame.status_date(&mut drawing);
    drawing.clipped(frame.left() - 8.0, |drawing| {
        captions.iter().for_each(|&(y, name)| frame.name(drawing, "quiet", y, name));
    });
    drawing
}

/// Merges bars that are less than a pixel apart.
fn union(mut bars: Vec<(f64, f64)>) -> Vec<(f64, f64)> {
    bars.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    bars.dedup_by(|next, merged| {
        let touches = next.0 <= merged.1 + 1.0;
        if touches {
            merged.1 = merged.1.max(next.1);
        }
        touches
    });
    bars
}
