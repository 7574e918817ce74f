//! The temperature of the annealing: the mean of the random amount by which a move may raise the cost.
//!
//! Costs come in any unit, so the temperature is steered by its effect: the number of moves in a step
//! that raise the cost and are made. That number falls during a *run*. Each run is longer than the one
//! before, so no time limit has to be known.

use fastrand::Rng;

use super::tune;

/// The steps of the first run, for each job, and how much longer each run is than the last.
const FIRST_STEPS_A_JOB: f32 = 20.0;
const GROWTH: f32 = 1.3;
/// A run of fewer steps for each job could not make good what the full heat undoes, and is cooler.
const STEPS_A_JOB_FOR_FULL_HEAT: f32 = 100.0;
/// The part of a run after which its temperature is noted for the next, and after which it is 0.
const WARMED_UP: f32 = 0.1;
const FROZEN: f32 = 0.96;
/// How fast the temperature follows: in a whole run, and at most in one step.
const GAIN_A_RUN: f32 = 30.0;
const MOST_GAIN: f32 = 0.01;
/// The factor by which it rises in each step until it has any effect.
const WARMING: f32 = 1.1;
/// Costs are whole numbers, so a lower temperature would change nothing.
const COLDEST: f32 = 0.1;
const HOTTEST: f32 = 1e18;

/// Draws by how much a move may raise the cost: about exponentially, with `temperature` as the mean.
#[inline(always)]
pub(super) fn allowance(temperature: f32, rng: &mut Rng) -> f32 {
    // The bits of a float are close to its logarithm.
    let halvings = (1f32.to_bits() - (1.0 - rng.f32()).to_bits()) as f32 / (1 << 23) as f32;
    temperature * std::f32::consts::LN_2 * halvings
}

pub(super) struct Cooling {
    /// The rises a step that are wanted as a run begins, and as it ends.
    rises: [f32; 2],
    jobs: f32,
    steps: u64,
    done: u64,
    temperature: f32,
    /// The temperature that the next run begins with.
    opening: f32,
    /// Whether any move has raised the cost yet.
    is_warm: bool,
    o: [f32; 4],
}

impl Cooling {
    pub(super) fn new(rises: [f32; 2], jobs: usize) -> Self {
        let (jobs, temperature) = (jobs as f32, COLDEST);
        let rises = [tune("H", rises[0]), tune("C", rises[1])];
        let o =
            [tune("G", GROWTH), tune("FH", STEPS_A_JOB_FOR_FULL_HEAT), tune("GA", GAIN_A_RUN), 0.0];
        Self {
            rises,
            jobs,
            steps: (FIRST_STEPS_A_JOB * jobs) as u64,
            done: 0,
            temperature,
            opening: temperature,
            is_warm: false,
            o,
        }
    }

    pub(super) fn temperature(&self) -> f32 {
        if self.progress() < FROZEN { self.temperature } else { 0.0 }
    }

    fn progress(&self) -> f32 {
        self.done as f32 / self.steps as f32
    }

    /// Takes note of a step with this many `rises`. Says whether that ends a run.
    pub(super) fn step(&mut self, rises: u32) -> bool {
        let ([first, last], steps) = (self.rises, self.steps as f32);
        let first = (first * steps / (self.o[1] * self.jobs)).clamp(last, first);
        let wanted = first * (last / first).powf(self.progress());
        let gain = if self.progress() < FROZEN { (self.o[2] / steps).min(MOST_GAIN) } else { 0.0 };
        self.temperature *= (gain * (1.0 - rises as f32 / wanted)).exp();
        self.is_warm |= rises > 0;
        if !self.is_warm {
            self.temperature *= WARMING;
        }
        self.temperature = self.temperature.clamp(COLDEST, HOTTEST);
        if self.progress() < WARMED_UP {
            self.opening = self.temperature;
        }
        self.done += 1;
        if self.done < self.steps {
            return false;
        }
        // The first runs may end before they have warmed up.
        self.temperature = self.temperature.max(self.opening);
        (self.steps, self.done) = ((steps * self.o[0]) as u64, 0);
        true
    }
}
