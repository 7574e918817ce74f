//! Which crew to seek a schedule for next.
//!
//! A *trial* makes a crew's schedule as short as it can in a little time. How far that misses the
//! time to finish by says how promising the crew is. Half the work goes on with the most promising
//! crews, and half tries new ones near them.

use fastrand::Rng;

use super::crews::{Crew, Crews, is_within};
use super::frontier::Frontier;
use crate::model::{Cost, Schedule, Time};

/// A crew has to gain this part of the makespan each time that its work doubles, to stay as promising.
const GAIN_OF_A_DOUBLING: f64 = 0.006;
/// The crews that are drawn in search of a new one, and the trials that are remembered.
const DRAWS: usize = 20;
const MOST_TRIALS: usize = 256;

pub(super) struct Trial {
    pub(super) crew: Crew,
    pub(super) best: Option<Schedule>,
    /// The work on it so far.
    pub(super) ticks: u64,
    is_new: bool,
}

impl Trial {
    /// Less is more promising.
    fn rank(&self, finish_by: Time) -> f64 {
        let makespan = self.best.as_ref().map_or(2 * finish_by, Schedule::makespan);
        makespan as f64 / finish_by.max(1) as f64 + GAIN_OF_A_DOUBLING * (self.ticks as f64).log2()
    }
}

pub(super) struct Trials {
    /// Those that no thread is at work on.
    resting: Vec<Trial>,
    /// What the best schedule needs.
    best: Crew,
    /// By how much a new crew is cheaper than that. It doubles while trials succeed.
    stride: Cost,
    /// By how many ticks the work on new crews is ahead of that on known ones.
    lead: i64,
}

impl Trials {
    pub(super) fn new(best: Crew, gap: Cost) -> Self {
        Self { resting: Vec::new(), best, stride: gap / 2, lead: 0 }
    }

    pub(super) fn improve(&mut self, best: Crew, crews: &Crews) {
        self.resting.retain(|trial| crews.cost(&trial.crew) < crews.cost(&best));
        self.best = best;
    }

    /// The frontier has a crew that is cheaper than `upper`, unless the search is over.
    pub(super) fn next(
        &mut self,
        crews: &Crews,
        frontier: &Frontier,
        (upper, finish_by): (Cost, Time),
        rng: &mut Rng,
    ) -> Trial {
        let is_open = |crew: &Crew| frontier.below(crews, upper).any(|it| is_within(it, crew));
        self.resting.retain(|trial| is_open(&trial.crew));
        self.resting.sort_by(|a, b| a.rank(finish_by).total_cmp(&b.rank(finish_by)));
        self.resting.truncate(MOST_TRIALS);
        let least = frontier.least_cost(crews).min(upper - 1);
        self.stride = self.stride.min(upper - least).max(1);
        let draws = if self.lead > 0 && self.stride == 1 { 0 } else { DRAWS };
        let drawn = (0..draws).find_map(|draw| {
            let near = self.resting.get(rng.usize(..=draw)).filter(|_| rng.u8(..4) > 0);
            let crew =
                varied(near.map_or(&self.best, |it| &it.crew), upper - self.stride, crews, rng);
            let is_known = self.resting.iter().any(|trial| is_within(&crew, &trial.crew));
            (!is_known && is_open(&crew)).then_some(crew)
        });
        if drawn.is_none() && !self.resting.is_empty() {
            return self.resting.remove(0);
        }
        let any = || frontier.below(crews, upper).next().unwrap_or(&self.best).clone();
        Trial { crew: drawn.unwrap_or_else(any), best: None, ticks: 0, is_new: true }
    }

    /// Takes back a trial that has had `ticks` more.
    pub(super) fn record(&mut self, trial: Trial, ticks: u64, finish_by: Time) {
        let is_in_time = trial.best.as_ref().is_some_and(|best| best.makespan() <= finish_by);
        self.stride = if is_in_time { self.stride.saturating_mul(2) } else { self.stride / 2 };
        self.lead += if trial.is_new { ticks as i64 } else { -(ticks as i64) };
        if !is_in_time {
            self.resting.push(Trial { is_new: false, ..trial });
        }
    }
}

/// A random crew near `crew` that costs at `most` that, and in which no resource can grow.
fn varied(crew: &Crew, most: Cost, crews: &Crews, rng: &mut Rng) -> Crew {
    let (mut crew, mut order) = (crew.clone(), Vec::from_iter(0..crew.len()));
    rng.shuffle(&mut order);
    // Each resource gives up a like part of what it can spare, and one gives up a portion more.
    let (above, excess) = (crews.cost(&crew) - crews.cost(&crews.least), crews.cost(&crew) - most);
    let part = (excess as f64 / above.max(1) as f64).clamp(0.0, 1.0);
    for (size, least) in crew.iter_mut().zip(&crews.least) {
        *size -= ((*size - least) as f64 * part) as i64;
    }
    for (turn, &at) in order.iter().cycle().take(2 * order.len()).enumerate() {
        if crew[at] > crews.least[at] && (turn == 0 || crews.cost(&crew) > most) {
            crew[at] -= 1;
        }
    }
    for &at in order.iter().rev() {
        crew[at] = crews.reach(&crew, most + 1)[at];
    }
    crew
}
