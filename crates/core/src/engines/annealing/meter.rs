//! The load of a resource whose peak or squares have a price.

use crate::model::{Clock, Cost, Time};

/// The load from `time` until the next step.
#[derive(Clone, Copy)]
struct Step {
    time: Time,
    load: Cost,
}

pub(super) struct Meter {
    /// No two in a row have the same load, but for the last, which closes the list.
    steps: Vec<Step>,
    /// The sum over time of the load squared. It is followed only if it has a price, and
    /// there is then a clock.
    pub(super) squares: Cost,
    pub(super) clock: Option<Clock>,
}

impl Meter {
    pub(super) fn new() -> Self {
        let steps = vec![Step { time: -1, load: 0 }, Step { time: Time::MAX, load: 0 }];
        Self { steps, squares: 0, clock: None }
    }

    /// Adds `units`, which may be negative, from `start` up to `end`. Gives the ticks spent.
    pub(super) fn add(&mut self, start: Time, end: Time, units: Cost) -> u64 {
        if start == end {
            return 0;
        }
        let steps = &mut self.steps;
        let first = steps.partition_point(|step| step.time < start);
        if steps[first].time > start {
            steps.insert(first, Step { time: start, load: steps[first - 1].load });
        }
        let mut at = first;
        while steps[at].time < end {
            let load = steps[at].load;
            if steps[at + 1].time > end {
                steps.insert(at + 1, Step { time: end, load });
            }
            if let Some(clock) = &self.clock {
                let length = clock.between(steps[at].time, steps[at + 1].time);
                self.squares += units * (2 * load + units) * length;
            }
            steps[at].load += units;
            at += 1;
        }
        for at in [at, first] {
            if steps[at].load == steps[at - 1].load {
                steps.remove(at);
            }
        }
        (40 + 2 * (at - first) + (steps.len() - first) / 4) as u64
    }

    /// The greatest load, and a smooth stand-in for it that also falls with the time spent near it.
    /// `grain` is a difference of loads that matters.
    pub(super) fn peak(&self, grain: f64) -> (Cost, f64) {
        /// Loads this many grains below the peak are not near it.
        const DEPTH: f64 = 3.0;
        /// The grains that are added each time that the time near the peak grows by the factor e.
        const SOFTNESS: f64 = 0.5;
        let peak = self.steps.iter().map(|step| step.load).max().unwrap_or(0);
        let (mut near, scale) = (0.0, 1.0 / (DEPTH * grain));
        for pair in self.steps[..self.steps.len() - 1].windows(2) {
            let nearness = (1.0 - (peak - pair[0].load) as f64 * scale).max(0.0);
            near += nearness * nearness * nearness * (pair[1].time - pair[0].time) as f64;
        }
        (peak, peak as f64 + SOFTNESS * grain * near.max(1.0).ln())
    }

    pub(super) fn len(&self) -> usize {
        self.steps.len()
    }
}
