//! A lower bound for one machine, from walks through time (Tanaka, Fujikuma and Araki, 2009).
//!
//! **The claim.** A *walk* fills the time up to the end with jobs, but may repeat some and leave out
//! others. Give each job a *reward*, which a walk gets each time that it does that job. The least cost
//! of a walk, less its rewards, plus one reward of each job, is at most the cost of the best sequence.
//!
//! **The argument.** The [best sequence](jobs) is such a walk, and its rewards cancel. That stays true
//! if walks must keep the rules that it keeps, and if a job's finish is ruled out because every walk
//! through it costs as much as a known schedule. Likewise, the walks up to a time bound the cost of any
//! set of jobs that fills it. Floating point only proposes rewards.

mod graph;
mod jobs;

use graph::{Graph, Node, Rewards};
pub(crate) use jobs::{JobSet, Jobs};

use crate::model::{Cost, Time};
use crate::problem::Rows;

/// Values count costs in units so fine that the first known cost is about this.
const FINEST: i64 = 1 << 40;
/// No reward is greater, so no sum along a walk comes near an overflow.
const GREATEST_REWARD: f64 = (1_u64 << 42) as f64;
/// The latest end, and the most jobs times that.
const LATEST_END: Time = 1 << 16;
const MOST_NODES: usize = 1 << 22;
/// What a node and an arc take at most, while the graph is pruned.
const NODE_BYTES: usize = 128;
const ARC_BYTES: usize = 24;
/// More arcs make a round too slow.
const MOST_ARCS: usize = 1 << 23;

/// The graph is pruned after this many rounds.
const ROUNDS_A_PRUNING: u32 = 25;
/// The step shrinks after this many rounds without a better bound, and grows with each that has one.
const PATIENCE: u32 = 4;
const SHRINK: f64 = 0.8;
const GROW: f64 = 1.1;
/// A step of 1 would close the gap if the bound rose evenly.
const LONGEST_STEP: f64 = 2.0;
const RENEWED_STEP: f64 = 0.3;

/// Raises the bound by conjugate subgradient steps: a job that is left out gets a higher reward.
pub(crate) struct Walks {
    graph: Graph,
    most_arcs: usize,
    unit: i64,
    /// All by job.
    rewards: Vec<i64>,
    best_rewards: Vec<i64>,
    direction: Vec<f64>,
    best: i64,
    step: f64,
    rounds: u32,
    fruitless: u32,
}

/// What the walks say of the sets of jobs that can come first.
pub(crate) struct Beginnings {
    pub(crate) unit: i64,
    pub(crate) rewards: Vec<i64>,
    /// By time, the jobs that can end then. The value of each, plus the rewards of a set that ends with
    /// it there, is at most that set's cost in the best sequence, in units.
    pub(crate) endings: Rows<(Node, i64)>,
}

impl Walks {
    /// For the sequences that cost less than `upper`. `None` if that is too large for `memory` bytes.
    pub(crate) fn new(jobs: &Jobs, upper: Cost, memory: usize) -> Option<Self> {
        let count = jobs.all.len();
        let fits = jobs.end <= LATEST_END
            && count * jobs.end as usize <= MOST_NODES.min(memory / 2 / NODE_BYTES)
            && upper <= FINEST;
        fits.then(|| Self {
            graph: Graph::new(jobs, upper),
            most_arcs: MOST_ARCS.min(memory / 2 / ARC_BYTES),
            unit: FINEST / upper.max(1),
            rewards: vec![0; count],
            best_rewards: vec![0; count],
            direction: vec![0.0; count],
            best: 0,
            step: 1.0,
            rounds: 0,
            fruitless: 0,
        })
    }

    /// The work of a round.
    pub(crate) fn ticks(&self) -> u64 {
        1000 + 4 * self.graph.size() as u64
    }

    /// Goes on from the best rewards with a longer step, and with arcs if few enough nodes are left.
    pub(crate) fn renew(&mut self, jobs: &Jobs, upper: Cost) {
        self.prune(upper);
        let has_changed = self.graph.add_arcs(jobs, self.most_arcs);
        self.step = if has_changed { 1.0 } else { self.step.max(RENEWED_STEP) };
        self.rewards.clone_from(&self.best_rewards);
    }

    fn prune(&mut self, upper: Cost) {
        let most = (upper - 1) * self.unit - self.best_rewards.iter().sum::<i64>();
        self.graph.prune(Rewards { unit: self.unit, by_job: &self.best_rewards }, most);
    }

    /// Measures the rewards and moves them. Returns a bound of at most `upper`, which may only fall from
    /// round to round, and the jobs of the least walk, the last first, if it has each once.
    pub(crate) fn round(&mut self, upper: Cost) -> (Cost, Option<Vec<u8>>) {
        self.rounds += 1;
        if self.rounds.is_multiple_of(ROUNDS_A_PRUNING) {
            self.prune(upper);
        }
        let Some((value, walk)) =
            self.graph.walk(Rewards { unit: self.unit, by_job: &self.rewards })
        else {
            return (upper, None);
        };
        let value = value + self.rewards.iter().sum::<i64>();
        self.fruitless += 1;
        if value > self.best {
            (self.best, self.fruitless, self.step) =
                (value, 0, (self.step * GROW).min(LONGEST_STEP));
            self.best_rewards.clone_from(&self.rewards);
        } else if self.fruitless.is_multiple_of(PATIENCE) {
            self.step *= SHRINK;
        }
        let mut missing = vec![1.0; self.rewards.len()];
        walk.iter().for_each(|&job| missing[job as usize] -= 1.0);
        self.move_rewards(&missing, (upper * self.unit - self.best) as f64);
        let bound = (self.best + self.unit - 1) / self.unit;
        (bound.min(upper), missing.iter().all(|&it| it == 0.0).then_some(walk))
    }

    fn move_rewards(&mut self, missing: &[f64], gap: f64) {
        let square = |vector: &[f64]| vector.iter().map(|it| it * it).sum::<f64>();
        let kept = (square(missing) / square(&self.direction).max(1.0)).sqrt();
        self.direction.iter_mut().zip(missing).for_each(|(old, new)| *old = *old * kept + new);
        let length = self.step * gap / square(&self.direction).max(1.0);
        for (reward, direction) in self.rewards.iter_mut().zip(&self.direction) {
            *reward = (*reward as f64 + length * direction).clamp(-GREATEST_REWARD, GREATEST_REWARD)
                as i64;
        }
    }

    /// By the best rewards so far.
    pub(crate) fn beginnings(&mut self, upper: Cost) -> Beginnings {
        self.prune(upper);
        let (unit, rewards) = (self.unit, self.best_rewards.clone());
        Beginnings {
            endings: self.graph.endings(Rewards { unit, by_job: &rewards }),
            unit,
            rewards,
        }
    }
}
