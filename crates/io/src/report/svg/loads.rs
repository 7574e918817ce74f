//! Each resource's load against its capacity.

use std::cmp::Ordering;

use super::drawing::{Drawing, Px, WIDTH};
use super::frame::Frame;
use crate::basics::decimal;
use crate::report::content::Chart;
use crate::report::load::{Load, Step};

/// The loads of `resources`, one below the other.
pub(in crate::report) fn loads(frame: &Frame, resources: &[usize]) -> Drawing {
    let chart = frame.chart;
    let total = resources.iter().map(|&index| pitch(&chart.loads[index])).fold(0.0, |a, b| a + b);
    let mut drawing = Drawing::new(total);
    frame.grid(&mut drawing);
    let ids = Vec::from_iter(chart.plan.project.resource_ids());
    let (mut top, mut names) = (0.0, Vec::new());
    for &index in resources {
        let (load, pitch) = (&chart.loads[index], pitch(&chart.loads[index]));
        profile(frame, &mut drawing, load, top + 8.0, top + pitch - 2.0);
        drawing.path("grid", format_args!("M0 {}H{WIDTH}", Px(top + pitch - 1.5)));
        let (baseline, (units, capacity)) = (top + pitch / 2.0 + 4.0, load.peak());
        let amount = |units| decimal(chart.plan.amount_of(ids[index], units));
        let peak = format!("{} of {}", amount(units), amount(capacity));
        frame.figures(&mut drawing, "quiet end", baseline, [&peak, &usage(chart, index)]);
        names.push((baseline, chart.plan.project.resources()[index].name()));
        top += pitch;
    }
    frame.days_off(&mut drawing);
    frame.status_date(&mut drawing);
    drawing.clipped(frame.names, |drawing| {
        names.iter().for_each(|&(baseline, name)| frame.name(drawing, "", baseline, name));
    });
    drawing
}

pub(super) fn usage(chart: &Chart, resource: usize) -> String {
    format!("{:.0}%", 100.0 * chart.loads[resource].usage())
}

/// The units at the top of a resource's row.
fn highest(load: &Load) -> u64 {
    load.stretches().map(|(step, _)| step.capacity.max(step.units)).max().unwrap_or(0)
}

/// The height of a resource's row. What is only ever busy or idle needs little to be read.
fn pitch(load: &Load) -> f64 {
    let levels = [0, highest(load)];
    let is_level = |step: Step| levels.contains(&step.units) && levels.contains(&step.capacity);
    if load.stretches().all(|(step, _)| is_level(step)) { 28.0 } else { 64.0 }
}

/// Draws the load, the breaks and the capacity between the heights `ceiling` and `floor`.
fn profile(frame: &Frame, drawing: &mut Drawing, load: &Load, ceiling: f64, floor: f64) {
    let scale = (floor - ceiling) / highest(load).max(1) as f64;
    let y = |units: u64| floor - scale * units as f64;
    let (origin, pixels) = (frame.x(0.0).round(), pixels(frame, load));
    for (ends, (units, fill)) in runs(origin, &pixels, |it| (it.units, it.units.cmp(&it.capacity)))
    {
        let class = match fill {
            Ordering::Less => "load",
            Ordering::Equal => "full",
            Ordering::Greater => "over",
        };
        if units > 0 {
            drawing.block(class, ends, y(units), floor - y(units));
        }
    }
    for (ends, _) in runs(origin, &pixels, |pixel| pixel.is_break).filter(|run| run.1) {
        drawing.block("break", ends, ceiling, floor - ceiling);
    }
    let mut line = String::new();
    for ((left, right), capacity) in runs(origin, &pixels, |pixel| pixel.capacity) {
        let step = if line.is_empty() { 'M' } else { 'L' };
        put!(line, "{step}{} {}H{}", Px(left), Px(y(capacity)), Px(right));
    }
    drawing.path("capacity", line);
}

/// The step that each pixel of the time axis shows. Where several share one it is the highest
/// load, so a peak is never lost, and the drawing is no larger for a long project.
fn pixels(frame: &Frame, load: &Load) -> Vec<Step> {
    let origin = frame.x(0.0).round();
    let pixel = |position: f64| (frame.x(position).round() - origin) as usize;
    let mut pixels: Vec<Option<Step>> = vec![None; pixel(1.0).max(1)];
    let rank = |step: Step| (step.units, !step.is_break, step.capacity);
    for pair in load.steps.windows(2) {
        let (axis, step, next) = (&frame.axis, pair[0], pair[1]);
        // Work that goes on after a weekend spans it, as a task's bar does.
        let until = if next.units > 0 { axis.start(next.time) } else { axis.finish(next.time) };
        let first = pixel(axis.start(step.time)).min(pixels.len() - 1);
        for shown in pixels.iter_mut().take(pixel(until).max(first + 1)).skip(first) {
            *shown = Some(shown.filter(|&other| rank(other) > rank(step)).unwrap_or(step));
        }
    }
    // Days without work keep the capacity before them.
    let mut capacity = load.steps.first().map_or(0, |step| step.capacity);
    let filled = |shown: Option<Step>| {
        let step = shown.unwrap_or(Step::idle(capacity));
        capacity = step.capacity;
        step
    };
    pixels.into_iter().map(filled).collect()
}

/// The two ends of each stretch of pixels that agree in `key`, with its value there.
fn runs<Key: PartialEq>(
    origin: f64,
    pixels: &[Step],
    key: fn(&Step) -> Key,
) -> impl Iterator<Item = ((f64, f64), Key)> {
    let mut right = origin;
    pixels.chunk_by(move |a, b| key(a) == key(b)).map(move |run| {
        right += run.len() as f64;
        ((right - run.len() as f64, right), key(&run[0]))
    })
}
