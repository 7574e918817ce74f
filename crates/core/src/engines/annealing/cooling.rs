//! The temperature: cycles of growing length, each from hot to cold.
//!
//! Costs have any scale. So the temperature is a multiple of a *reference*, at which a fixed share of
//! the rises that the moves propose would be accepted.

use std::time::Duration;

/// The ticks of the first cycle, for each task and at most.
const FIRST_TICKS_A_TASK: u64 = 100_000;
const MOST_FIRST_TICKS: u64 = 400_000_000;
const LONGEST: u64 = 1 << 40;
/// Each cycle is longer than the last by this factor.
const GROWTH: f64 = 1.25;
/// The multiples of the reference that cycles begin at, in turn, and whether a cycle goes on from
/// where the last one ended instead of from the best schedule. Great heat leaves the best schedule's
/// valley, and it takes further cycles to see how deep the new one is.
const HEATS: [(f64, bool); 5] =
    [(0.2, false), (1.5, false), (0.3, true), (0.06, true), (0.04, false)];
/// A cycle with fewer ticks for each task could not mend what heat does, and is cooler in proportion.
const TICKS_A_TASK_FOR_HEAT: f64 = 150_000.0;
/// The factor on the heat over a cycle. Towards its end a second one is added, so that it freezes.
const FALL: f64 = 0.15;
const QUENCH_FROM: f64 = 0.8;
const QUENCH_FALL: f64 = 0.15;
/// The share of rises that would be accepted at the reference, and how fast that follows them.
const REFERENCE_SHARE: f64 = 0.4;
const REFERENCE_STEP: f64 = 0.01;
/// It follows them by whole steps at first, which shrink by this factor.
const STEP_DECAY: f64 = 0.98;
const REFERENCE_RANGE: (f64, f64) = (1e-3, 1e18);

pub(super) struct Cooling {
    tasks: u64,
    /// The position of the next cycle among the `HEATS`.
    next: usize,
    /// The ticks of this cycle, and how many of them are spent.
    length: u64,
    spent: u64,
    /// The time that was left when it began.
    time_left: Option<Duration>,
    reference: f64,
    step: f64,
    /// The multiples of the reference at the beginning of the cycle, and now.
    hot: f64,

    heat: f64,
}

impl Cooling {
    pub(super) fn new(tasks: usize) -> Self {
        Self {
            tasks: tasks as u64,
            next: 0,
            length: 0,
            spent: 0,
            time_left: None,
            reference: 1.0,
            step: 1.0,
            hot: 1.0,

            heat: 1.0,
        }
    }

    pub(super) fn is_over(&self) -> bool {
        self.spent >= self.length
    }

    /// Whether the next cycle goes on from where this one ends.
    pub(super) fn continues(&self) -> bool {
        HEATS[self.next].1 && self.room() >= 1.0
    }

    /// The length of this cycle, against the least that can bear full heat.
    fn room(&self) -> f64 {
        (self.length / self.tasks) as f64 / TICKS_A_TASK_FOR_HEAT
    }

    /// Begins the next cycle. If the `time_left` is known, the last one ends just before the limit.
    pub(super) fn begin(&mut self, time_left: Option<Duration>) {
        let first = MOST_FIRST_TICKS.min(FIRST_TICKS_A_TASK * self.tasks);
        let mut length = self.length as f64 * GROWTH;
        if let Some((before, now)) = self.time_left.zip(time_left).filter(|it| it.0 > it.1) {
            let affordable = 0.95 * self.spent as f64 * now.div_duration_f64(before - now);
            length = if affordable < 2.0 * length { affordable } else { length };
        }
        (self.length, self.spent) = ((length as u64).clamp(first, LONGEST), 0);
        self.time_left = time_left;
        self.hot = self.room().min(1.0) * HEATS[self.next].0;
        self.next = (self.next + 1) % HEATS.len();
        self.cool();
    }

    #[inline]
    pub(super) fn spend(&mut self, ticks: u64) {
        self.spent += ticks;
    }

    /// Lowers the temperature to where the cycle has got.
    pub(super) fn cool(&mut self) {
        let progress = self.spent as f64 / self.length as f64;
        let quenched = ((progress - QUENCH_FROM) / (1.0 - QUENCH_FROM)).max(0.0);
        self.heat = self.hot * FALL.powf(progress) * QUENCH_FALL.powf(quenched);
    }

    #[inline]
    pub(super) fn temperature(&self) -> f64 {
        self.heat * self.reference
    }

    /// Takes note that a move has proposed this `rise` of the cost.
    #[inline]
    pub(super) fn observe(&mut self, rise: f64) {
        let surplus = (-rise / self.reference).exp() - REFERENCE_SHARE;
        self.step = REFERENCE_STEP.max(self.step * STEP_DECAY);
        self.reference = (self.reference * (1.0 - self.step * surplus))
            .clamp(REFERENCE_RANGE.0, REFERENCE_RANGE.1);
    }
}
