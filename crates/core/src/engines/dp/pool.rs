//! The weight vectors that the passes prune with: where they come from, and which are used.
//!
//! The vector that is best at the root says little about a label whose heavy tasks are done. So a
//! share of the search's own work goes to solving the relaxation at sampled labels, and a large
//! layer picks the vectors that bound a sample of its labels best.

use fastrand::Rng;

use super::network::Network;
use super::pass::Pass;
use super::tune::knob;
use crate::board::{Board, Turn, Weights};
use crate::bounds::weights::{Relaxation, Solved};
use crate::model::Time;
use crate::outcome::Source;
use crate::problem::Problem;

/// The real resources among the vectors.
const MOST_RESOURCES: usize = 24;
const MOST_VECTORS: usize = 4096;

pub(super) struct Pool<'a> {
    problem: &'a Problem,
    vectors: Vec<Weights>,
    /// How many vectors came from the resources or the root.
    lasting: usize,
    relaxation: Option<Relaxation>,
    state: State,
    /// Ticks of search that are not yet matched by ticks here.
    credit: i64,
    rng: Rng,
    cut: Time,
    /// The tasks that the relaxation is being solved for.
    urgent: Vec<bool>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Fresh,
    AtRoot,
    Idle,
    AtLabel,
    Stopped,
}

impl<'a> Pool<'a> {
    pub(super) fn new(problem: &'a Problem, seed: u64) -> Self {
        let vectors: Vec<Weights> = Weights::of_resources(problem).take(MOST_RESOURCES).collect();
        Self {
            problem,
            lasting: vectors.len(),
            vectors,
            relaxation: None,
            state: State::Fresh,
            // An easy problem is solved before the relaxation has cost it anything.
            credit: -(knob!("DELAY", 50_000) as i64),
            rng: Rng::with_seed(seed),
            cut: 0,
            urgent: Vec::new(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.vectors.len()
    }

    /// Takes note of search work, which pays for work here.
    pub(super) fn earn(&mut self, ticks: u64) {
        let share = if matches!(self.state, State::Fresh | State::AtRoot) {
            1.0
        } else {
            knob!("LPSHARE", 0.15)
        };
        self.credit += (ticks as f64 * share) as i64;
    }

    /// Spends the credit, at the root first and then on labels of `pass`. False if the turn ended.
    pub(super) fn learn(
        &mut self,
        network: &Network,
        pass: &dyn Pass,
        board: &Board,
        turn: &mut Turn,
    ) -> bool {
        while self.credit > 0 && self.state != State::Stopped {
            if turn.is_over() {
                return false;
            }
            let before = turn.spent();
            self.step(network, pass, board, turn);
            self.credit -= (turn.spent() - before) as i64;
        }
        true
    }

    fn step(&mut self, network: &Network, pass: &dyn Pass, board: &Board, turn: &mut Turn) {
        let durations = &self.problem.durations;
        let Some(relaxation) = &mut self.relaxation else {
            self.state = State::Stopped;
            if network.depth() <= Relaxation::MOST_TASKS {
                self.relaxation = Some(Relaxation::at_root(self.problem, &network.closure, turn));
                self.state = State::AtRoot;
            }
            return;
        };
        if self.state == State::Idle {
            let left = pass.time_left(self.rng.usize(..pass.labels()));
            let network = pass.network();
            self.cut = if self.rng.f64() < knob!("CUT", 0.7) {
                best_cut(&self.vectors[..self.lasting], network, &left)
            } else {
                0
            };
            self.urgent = (0..left.len()).map(|task| network.after(task) >= self.cut).collect();
            // A little of the finished tasks too, so that they get weights for other labels.
            let eps = knob!("EPS", 0.05);
            let amount = |task: usize| left[task] as f64 + eps * durations[task] as f64;
            relaxation.begin(|task| if self.urgent[task] { amount(task) } else { 0.0 });
            self.state = State::AtLabel;
            turn.spend(2 * durations.len().pow(2) as u64);
        }
        match relaxation.advance(turn) {
            Solved::Paused => {}
            Solved::GaveUp => self.state = State::Stopped,
            Solved::Weights(mut weights) => {
                weights
                    .units
                    .iter_mut()
                    .zip(&self.urgent)
                    .for_each(|(units, &urgent)| *units *= u32::from(urgent));
                if self.state == State::AtRoot {
                    board.raise(weights.bound(durations), Source::ResourceBound);
                    board.publish_weights(vec![weights.clone()]);
                    tracing::debug!(bound = weights.bound(durations), "preemptive relaxation");
                    self.vectors.insert(0, weights);
                    self.lasting += 1;
                    self.credit = self.credit.min(0);
                } else if !self.vectors.iter().any(|known| alike(known, &weights)) {
                    self.vectors.push(weights);
                }
                // On long chains, vectors from labels prune next to nothing that the root's does not.
                self.state = if self.vectors.len() < MOST_VECTORS && !network.is_long() {
                    State::Idle
                } else {
                    State::Stopped
                };
            }
        }
    }

    /// Gives `pass` the vectors of the root and the resources, whole and cut, and a spread of the others.
    pub(super) fn equip(&self, pass: &mut dyn Pass, most: usize) {
        let (lasting, sampled) = self.vectors.split_at(self.lasting);
        let room = most.saturating_sub(lasting.len());
        let cut = self.cut_vectors(
            pass.network(),
            room - sampled.len().min((room as f64 * knob!("SPREAD", 0.4)) as usize),
        );
        let count = (room - cut.len()).min(sampled.len());
        let spread = (0..count).map(|index| &sampled[index * sampled.len() / count]);
        pass.set_weights(&lasting.iter().chain(&cut).chain(spread).collect::<Vec<_>>());
    }

    /// Up to `most` copies of the lasting vectors that weigh only the tasks with long tails.
    fn cut_vectors(&self, network: &Network, most: usize) -> Vec<Weights> {
        let mut afters: Vec<Time> = (0..self.problem.len())
            .map(|task| network.after(task))
            .filter(|&after| after > 0)
            .collect();
        afters.sort_unstable();
        let count = (most / self.lasting.max(1)).min(afters.len()).min(knob!("CUTS", 99) as usize);
        let mut cuts: Vec<Time> =
            (0..count).map(|index| afters[index * afters.len() / count]).collect();
        cuts.dedup();
        let cut = |(whole, least): (&Weights, Time)| Weights {
            units: (0..)
                .zip(&whole.units)
                .map(|(task, &units)| if network.after(task) >= least { units } else { 0 })
                .collect(),
            capacity: whole.capacity,
        };
        self.vectors[..self.lasting]
            .iter()
            .flat_map(|whole| cuts.iter().map(move |&least| (whole, least)))
            .map(cut)
            .collect()
    }

    /// Gives `pass` the vectors that do most for a sample of its last layer, if the layer is large
    /// enough to repay the choice. Says whether it did.
    pub(super) fn refit(&mut self, pass: &mut dyn Pass, most: usize, turn: &mut Turn) -> bool {
        let per_sample = (self.vectors.len() + 64) * (self.problem.len() + most / 4) / 4 + 300;
        let count = (pass.labels() * knob!("REFIT", 10) as usize / per_sample)
            .min(knob!("SAMPLES", 1024) as usize)
            / 8
            * 8;
        if self.vectors.len() + 64 <= most || count < 32 {
            return false;
        }
        turn.spend((count * per_sample) as u64);
        let samples: Vec<Vec<Time>> =
            (0..count).map(|_| pass.time_left(self.rng.usize(..pass.labels()))).collect();
        let left: Vec<Vec<f32>> = (0..self.problem.len())
            .map(|task| samples.iter().map(|s| s[task] as f32).collect())
            .collect();
        let network = pass.network();
        let cut = self.cut_vectors(network, 64);
        let vectors: Vec<&Weights> = self.vectors.iter().chain(&cut).collect();
        let bounds = vectors.iter().map(|vector| {
            let (mut bounds, mut after) = (vec![0.0; count], Time::MAX);
            for (task, &units) in vector.units.iter().enumerate().filter(|(_, units)| **units > 0) {
                let weight = units as f32 / vector.capacity as f32;
                bounds
                    .iter_mut()
                    .zip(&left[task])
                    .for_each(|(bound, left)| *bound += weight * left);
                after = after.min(network.after(task));
            }
            bounds
                .iter_mut()
                .for_each(|bound| *bound += if *bound > 0.0 { after as f32 } else { 0.0 });
            bounds
        });
        let chosen = best_cover(&bounds.collect::<Vec<_>>(), most);
        pass.set_weights(&chosen.iter().map(|&index| vectors[index]).collect::<Vec<_>>());
        true
    }
}

/// The least tail, if tasks with shorter ones are left out, at which one of `vectors` bounds best.
fn best_cut(vectors: &[Weights], network: &Network, left: &[Time]) -> Time {
    let mut tasks: Vec<usize> = (0..left.len()).filter(|&task| left[task] > 0).collect();
    tasks.sort_unstable_by_key(|&task| std::cmp::Reverse(network.after(task)));
    let mut best = (0.0, 0);
    for vector in vectors {
        let mut work = 0.0;
        for &task in &tasks {
            work += f64::from(vector.units[task]) * left[task] as f64 / f64::from(vector.capacity);
            if work + network.after(task) as f64 > best.0 {
                best = (work + network.after(task) as f64, network.after(task));
            }
        }
    }
    best.1
}

fn alike(a: &Weights, b: &Weights) -> bool {
    a.capacity == b.capacity
        && a.units.iter().zip(&b.units).all(|(x, y)| x.abs_diff(*y) <= a.capacity >> 10)
}

/// Up to `most` rows, picked greedily for the sum of their maximum in each column.
fn best_cover(rows: &[Vec<f32>], most: usize) -> Vec<usize> {
    let mut best = vec![0.0_f32; rows[0].len()];
    // A row's gain only falls, so a stale gain is a ceiling. Non-negative floats sort by their bits.
    let mut queue: std::collections::BinaryHeap<(u32, usize)> =
        (0..rows.len()).map(|row| (u32::MAX, row)).collect();
    let mut chosen = Vec::new();
    while let Some((_, row)) = queue.pop().filter(|_| chosen.len() < most) {
        let mut gains = [0.0_f32; 8];
        for (values, best) in rows[row].chunks_exact(8).zip(best.chunks_exact(8)) {
            (0..8).for_each(|lane| gains[lane] += (values[lane] - best[lane]).max(0.0));
        }
        let gain = gains.iter().sum::<f32>().to_bits();
        if queue.peek().is_some_and(|&(rival, _)| rival > gain) {
            queue.push((gain, row));
        } else {
            best.iter_mut().zip(&rows[row]).for_each(|(best, value)| *best = value.max(*best));
            chosen.push(row);
        }
    }
    chosen
}
