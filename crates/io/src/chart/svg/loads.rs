//! Each resource's load against its capacity.

use super::{Drawing, Frame, Px, WIDTH};
use crate::chart::Chart;
use crate::chart::load::Load;

/// The loads of `resources`, one below the other.
pub(in crate::chart) fn loads(frame: &Frame, resources: &[usize]) -> Drawing {
    let chart = frame.chart;
    let resource = |index: usize| &chart.plan.project.resources()[index];
    // What is only ever busy or idle needs no height to be read.
    let pitch = |index: usize| {
        let levels = [0, resource(index).capacity().into()];
        if chart.loads[index].steps.iter().all(|step| levels.contains(&step.units)) {
            28.0
        } else {
            64.0
        }
    };
    let mut drawing =
        Drawing::new(resources.iter().map(|&index| pitch(index)).fold(0.0, |a, b| a + b));
    frame.grid(&mut drawing);
    let (mut top, mut names) = (0.0, Vec::new());
    for &index in resources {
        let (load, capacity, pitch) =
            (&chart.loads[index], resource(index).capacity(), pitch(index));
        let (ceiling, floor) = (top + 8.0, top + pitch - 2.0);
        let y = |units: u64| floor - (floor - ceiling) * units as f64 / f64::from(capacity.max(1));
        for (left, right, units) in columns(frame, load) {
            let class = if units >= u64::from(capacity) { "full" } else { "load" };
            drawing.block(class, (left, right), y(units), floor - y(units));
        }
        let (left, right) = (Px(frame.x(0.0)), Px(frame.x(1.0)));
        drawing.path("capacity", format_args!("M{left} {}H{right}", Px(ceiling)));
        drawing.path("grid", format_args!("M0 {}H{WIDTH}", Px(top + pitch - 1.5)));
        let baseline = top + pitch / 2.0 + 4.0;
        let peak =
            format!("{} of {}", chart.words.amount(load.peak()), chart.words.amount(capacity));
        frame.figures(&mut drawing, "quiet end", baseline, [&peak, &usage(chart, index)]);
        names.push((baseline, resource(index).name()));
        top += pitch;
    }
    frame.days_off(&mut drawing);
    drawing.clipped(frame.names, |drawing| {
        names.iter().for_each(|&(baseline, name)| frame.name(drawing, "", baseline, (name, 0)));
    });
    drawing
}

pub(super) fn usage(chart: &Chart, resource: usize) -> String {
    format!("{:.0}%", 100.0 * chart.usage(resource))
}

/// The load as columns of whole pixels. Where steps share a pixel it shows the highest, so a peak
/// is never lost, and the drawing is no larger for a long project.
fn columns(frame: &Frame, load: &Load) -> Vec<(f64, f64, u64)> {
    let origin = frame.x(0.0).round();
    let mut pixels = vec![0; frame.time_width() as usize + 2];
    for pair in load.steps.windows(2).filter(|pair| pair[0].units > 0) {
        // Work that goes on after a weekend spans it, as a task's bar does.
        let (axis, next) = (&frame.axis, pair[1]);
        let until = if next.units > 0 { axis.start(next.time) } else { axis.finish(next.time) };
        let (left, right) = frame.xs((axis.start(pair[0].time), until));
        let [first, end] = [left, right].map(|x| (x.round() - origin) as usize);
        for pixel in pixels.iter_mut().take(end.max(first + 1)).skip(first) {
            *pixel = pair[0].units.max(*pixel);
        }
    }
    let mut right = origin;
    let runs = pixels.chunk_by(|a, b| a == b).map(|run| {
        right += run.len() as f64;
        (right - run.len() as f64, right, run[0])
    });
    runs.filter(|&(_, _, units)| units > 0).collect()
}
