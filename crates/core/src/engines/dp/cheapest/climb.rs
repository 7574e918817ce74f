//! The targets of the exact passes, and the forecast that follows from them.

use crate::model::Cost;

/// The first target closes this part of the gap.
const FIRST_PART: Cost = 16;
/// Each pass is meant to take this many times the work of the last.
const GROWTH: f64 = 5.0;
/// A step may be this many times as long if that saves the pass after it.
const STRETCH: f64 = 2.4;
/// Where the work has hardly grown, a step is at most this many times the last.
const LONGEST_STEP: f64 = 2.0;

/// The work of a pass grows about exponentially with its target.
#[derive(Default)]
pub(super) struct Climb {
    /// The targets and ticks of the last two passes that were completed.
    passes: [Option<(Cost, u64)>; 2],
}

impl Climb {
    pub(super) fn record(&mut self, target: Cost, ticks: u64) {
        self.passes = [self.passes[1], Some((target, ticks.max(1)))];
    }

    /// The rise of the target that makes the work grow by [`GROWTH`].
    fn step(&self) -> Option<f64> {
        let [(low, less), (high, more)] = [self.passes[0]?, self.passes[1]?];
        let steps = (more as f64 / less as f64).log(GROWTH);
        Some((high - low).max(1) as f64 / steps.max(1.0 / LONGEST_STEP))
    }

    /// A target above `lower` and at most `upper`.
    pub(super) fn next(&self, lower: Cost, upper: Cost) -> Cost {
        let step = self.step().unwrap_or(((upper - lower) / FIRST_PART) as f64).max(1.0);
        if step * STRETCH >= (upper - lower) as f64 { upper } else { lower + step as Cost }
    }

    /// The ticks of a pass at `target`.
    pub(super) fn forecast(&self, target: Cost) -> Option<f64> {
        let (last, ticks) = self.passes[1]?;
        Some(ticks as f64 * GROWTH.powf((target - last) as f64 / self.step()?))
    }
}
