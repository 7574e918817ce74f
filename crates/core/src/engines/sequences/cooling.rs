//! The temperature of the annealing: the mean of the random amount by which a move may raise the cost.
//!
//! Costs come in any unit, so a *run* first finds the temperature at which a given number of moves
//! raise the cost. It then cools by a given factor, and ends at 0. Each run is longer than the one
//! before, so no time limit has to be known. If one is, the last run may stretch to end with it.

use std::time::Duration;

use fastrand::Rng;

/// The steps of the first run, for each job, and how much longer each run is than the last.
const FIRST_STEPS_A_JOB: f32 = 20.0;
const GROWTH: f32 = 1.4;
/// A run of fewer steps for each job could not make good what the full heat undoes, and is cooler.
const STEPS_A_JOB_FOR_FULL_HEAT: f32 = 100.0;
/// The parts of a run after which it begins to cool, and after which the temperature is 0.
const WARMED_UP: f32 = 0.1;
const FROZEN: f32 = 0.96;
/// How fast the temperature follows while it warms up: in a whole run, and at most in one step.
const GAIN_A_RUN: f32 = 50.0;
const MOST_GAIN: f32 = 0.02;
/// The factor by which it rises in each step until it has any effect.
const WARMING: f32 = 1.1;
/// Costs are whole numbers, so a lower temperature would change nothing.
const COLDEST: f32 = 0.1;
const HOTTEST: f32 = 1e18;
/// Up to this many steps times the square of the jobs, one long run does better than several short
/// ones. Beyond that, a run is *ample*: more is gained by trying again, and runs grow slowly.
const AMPLE_STEPS: f32 = 60.0;
const AMPLE_GROWTH: f32 = 1.05;
/// The next run is the last if the time left is at most this many times that of the run before,
/// unless that would make it more than this many ample ones.
const LAST_RUN: f32 = 16.0;
const MOST_AMPLE_IN_LAST: f32 = 3.0;

/// Draws by how much a move may raise the cost: about exponentially, with `temperature` as the mean.
#[inline(always)]
pub(super) fn allowance(temperature: f32, rng: &mut Rng) -> f32 {
    // The bits of a float are close to its logarithm.
    let halvings = (1f32.to_bits() - (1.0 - rng.f32()).to_bits()) as f32 / (1 << 23) as f32;
    temperature * std::f32::consts::LN_2 * halvings
}

/// The temperatures that suit a kind of moves.
#[derive(Clone, Copy, Debug)]
pub(super) struct Heat {
    /// How many moves of a step are to raise the cost as the cooling begins.
    pub(super) rises: f32,
    /// The factor by which the temperature then falls.
    pub(super) fall: f32,
}

pub(super) struct Cooling {
    heat: Heat,
    jobs: f32,
    /// The length of this run, which is an estimate if it is the last, and the steps and the part that
    /// are done.
    steps: f32,
    done: u64,
    progress: f32,
    /// The temperature as the cooling begins, and whether any move has raised the cost yet.
    top: f32,
    is_warm: bool,
    /// The seconds that were left as this run began.
    began: Option<f32>,
    is_last: bool,
}

impl Cooling {
    pub(super) fn new(heat: Heat, jobs: usize) -> Self {
        Self {
            heat,
            jobs: jobs as f32,
            steps: FIRST_STEPS_A_JOB * jobs as f32,
            done: 0,
            progress: 0.0,
            top: COLDEST,
            is_warm: false,
            began: None,
            is_last: false,
        }
    }

    fn ample_steps(&self) -> f32 {
        AMPLE_STEPS * self.jobs * self.jobs
    }

    /// Whether this run is long enough to find a good plan from any start.
    pub(super) fn is_ample(&self) -> bool {
        self.steps >= self.ample_steps()
    }

    pub(super) fn temperature(&self) -> f32 {
        let cooled = ((self.progress - WARMED_UP) / (FROZEN - WARMED_UP)).max(0.0);
        if cooled < 1.0 { self.top / self.heat.fall.powf(cooled) } else { 0.0 }
    }

    /// Takes note of a step with this many `rises`. Says whether that ends a run.
    pub(super) fn step(&mut self, rises: u32, time_left: Option<Duration>) -> bool {
        self.done += 1;
        self.is_warm |= rises > 0;
        if !self.is_warm {
            self.top = HOTTEST.min(self.top * WARMING);
        } else if self.progress < WARMED_UP {
            let wanted =
                self.heat.rises * (self.steps / (STEPS_A_JOB_FOR_FULL_HEAT * self.jobs)).min(1.0);
            let change = (GAIN_A_RUN / self.steps).min(MOST_GAIN) * (1.0 - rises as f32 / wanted);
            self.top = (self.top * change.exp()).clamp(COLDEST, HOTTEST);
        }
        let left = time_left.map(|left| left.as_secs_f32());
        self.began = self.began.or(left);
        match self.began.zip(left).filter(|_| self.is_last) {
            Some((began, left)) => self.progress = 1.0 - left / began,
            None => self.progress = self.done as f32 / self.steps,
        }
        let is_over = self.progress >= 1.0 && !self.is_last;
        if is_over {
            let runs_left = self.began.zip(left).map(|(began, left)| left / (began - left));
            let most = LAST_RUN.min(MOST_AMPLE_IN_LAST * self.ample_steps() / self.steps);
            let last = runs_left.filter(|&runs| runs > 0.0 && runs <= most);
            self.steps *= last.unwrap_or(if self.is_ample() { AMPLE_GROWTH } else { GROWTH });
            (self.done, self.progress) = (0, 0.0);
            (self.began, self.is_last) = (left, last.is_some());
        }
        is_over
    }
}
