//! The kernel for one machine without releases, links or setups.
//!
//! It builds the sequence from its end, where the costs are. A key is the set of the jobs placed, which
//! fixes the time. So a label is just a cost, and the cheapest of a key dominates the others. The moves
//! and bounds depend on the key alone, and keep the [best sequence](crate::bounds::sequence).

use std::sync::Arc;

use crate::board::Weights;
use crate::bounds::sequence::{Beginnings, JobSet, Jobs};
use crate::engines::dp::driver::kernel::{Job, Kernel};
use crate::engines::dp::driver::layer::{self, BackPointer, Labels};
use crate::engines::dp::driver::pass::Path;
use crate::engines::dp::network::Network;
use crate::model::{Cost, Time};

/// The moves that one thread takes at a time: about a millisecond of work.
const MOVES_A_JOB: usize = 8192;

#[derive(Clone, Copy, Default)]
pub(crate) struct Label {
    cost: Cost,
    /// When the jobs that are left end, and the sum of their rewards.
    time: Time,
    rewards: i64,
}

/// A job goes last among those that are left.
#[derive(Clone, Copy, Default)]
pub(crate) struct Move {
    parent: u32,
    /// The label's cost with it.
    cost: Cost,
}

type Shard = layer::Shard<Vec<Label>>;

impl Labels for Vec<Label> {
    type Key = JobSet;
    type Move = Move;
    const RANKS_MOVES: bool = false;

    fn origin(way: &Move) -> u32 {
        way.parent
    }

    fn moved(way: Move, parent: u32) -> Move {
        Move { parent, ..way }
    }

    fn subset(&self, places: &[usize]) -> Self {
        places.iter().map(|&place| self[place]).collect()
    }

    fn bytes(&self) -> usize {
        self.capacity() * size_of::<Label>()
    }
}

pub(crate) struct SequenceKernel {
    jobs: Arc<Jobs>,
    beginnings: Arc<Beginnings>,
    key_steps: Vec<JobSet>,
}

impl SequenceKernel {
    pub(crate) fn new(jobs: Arc<Jobs>, beginnings: Arc<Beginnings>) -> Self {
        Self { key_steps: (0..jobs.all.len()).map(|job| 1 << job).collect(), jobs, beginnings }
    }

    /// The shard of these labels, without those that no move leads on from.
    fn shard(job: &Job<Self>, labels: impl Iterator<Item = (JobSet, Label, BackPointer)>) -> Shard {
        let Self { jobs, beginnings, .. } = job.tables;
        let mut shard = Shard { bound: Cost::MAX, ..Shard::default() };
        let (mut moves, unit) = (vec![Vec::new(); jobs.all.len()], beginnings.unit);
        for (key, label, origin) in labels {
            let left = !key & ((1 << jobs.all.len()) - 1);
            // *A job that would be on time even as the last goes last* (Elmaghraby, 1968). Moving it
            // there makes no other later. Of several, the best sequence has the highest.
            let highest = left.checked_ilog2().map(|job| job as usize);
            let forced = highest.filter(|&it| job.rules.no_wait && jobs.all[it].due >= label.time);
            let (mut least, endings) = (i64::MAX, &beginnings.endings[label.time as usize]);
            for (node, value) in endings {
                let (last, value) = (node.job as usize, label.cost * unit + label.rewards + value);
                if value <= job.deadline * unit
                    && left >> last & 1 == 1
                    && jobs.all[last].followers & left == 0
                    && forced.is_none_or(|forced| forced == last)
                {
                    least = least.min(value);
                    moves[last]
                        .push(Move { parent: shard.len() as u32, cost: label.cost + node.cost });
                }
            }
            shard.ticks += 100 + 3 * endings.len() as u64;
            let least = if left == 0 { label.cost * unit } else { least };
            if least <= job.deadline * unit {
                shard.labels.push(label);
                shard.keys.push(key);
                shard.origins.push(origin);
                shard.ranks.push(least as f32);
                shard.bound = shard.bound.min((least + unit - 1).div_euclid(unit));
            }
        }
        shard.take_moves(&mut moves);
        shard.ticks += 50 * moves.len() as u64 + 60 * shard.moves.len() as u64;
        shard
    }
}

impl Kernel for SequenceKernel {
    type Labels = Vec<Label>;
    type Weights = ();
    type Worker = Vec<(JobSet, Label, BackPointer)>;

    fn root(job: &Job<Self>) -> Shard {
        let rewards = job.tables.beginnings.rewards.iter().sum();
        let label = Label { cost: 0, time: job.tables.jobs.end, rewards };
        Self::shard(job, [(0, label, BackPointer::default())].into_iter())
    }

    fn expand(job: &Job<Self>, arrivals: &mut Self::Worker) -> Shard {
        let Self { jobs, beginnings, key_steps } = job.tables;
        arrivals.clear();
        for (last, &step) in key_steps.iter().enumerate() {
            for (number, from, moves) in job.parents.moves_into(&job.keys, last, step) {
                arrivals.extend(moves.iter().map(|&Move { parent, cost }| {
                    let Label { time, rewards, .. } = from.labels[parent as usize];
                    let time = time - jobs.all[last].duration;
                    let label = Label { cost, time, rewards: rewards - beginnings.rewards[last] };
                    let origin = BackPointer {
                        parent: job.parents.bases[number] + parent,
                        choice: last as u32,
                    };
                    (from.keys[parent as usize] + step, label, origin)
                }));
            }
        }
        arrivals.sort_by_key(|arrival| arrival.0);
        let sets = arrivals.chunk_by(|a, b| a.0 == b.0);
        Self::shard(job, sets.filter_map(|set| set.iter().min_by_key(|it| it.1.cost).copied()))
    }

    fn key_steps(&self) -> &[JobSet] {
        &self.key_steps
    }

    fn moves_a_job(&self, _labels: usize) -> usize {
        MOVES_A_JOB
    }

    fn weights(&self, _: &Network, _: &[Weights], _: Time) {}

    fn cost(&self, shard: &Shard, label: usize) -> Cost {
        shard.labels[label].cost
    }

    fn path(&self, network: &Network, chosen: Vec<u32>, cost: Cost) -> Path {
        let starts = self.jobs.starts(chosen.iter().map(|&job| job as usize));
        Path { modes: network.problem.modes.shortest().to_vec(), starts, cost, chains: chosen }
    }
}
