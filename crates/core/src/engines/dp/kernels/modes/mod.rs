//! The kernel for tasks with a choice of modes.
//!
//! A step starts the next task of a chain in one of its modes. A label adds the modes of the tasks
//! that still run, and what it has spent of each budget. The [`rules`](crate::engines::dp::rules) hold as they
//! stand, with the additions that are argued there. The network is that of the
//! [least durations and demands](Problem::without_modes), so its tails hold for every choice.

mod bounds;
mod expand;
mod label;
mod rivals;
mod table;

use bounds::Bounds;
use expand::Expander;
use label::{ModeLabels, Shard};
pub(crate) use table::ModeTable;
use table::{Key, LARGEST_BUDGET, MOST_BUDGETS, MOST_CHAINS};

use crate::board::Weights;
use crate::engines::dp::driver::kernel::{Job, Kernel};
use crate::engines::dp::driver::pass::Path;
use crate::engines::dp::network::Network;
use crate::engines::dp::remainder::Remainder;
use crate::model::Time;
use crate::problem::Problem;

/// Bounds are reckoned in 32 bits, and would be too coarse on a longer horizon.
const LONGEST_HORIZON: i64 = 1 << 22;
/// The steps that one thread takes at a time: about a millisecond of work.
const STEPS_A_JOB: usize = 2048;

/// Whether the problem has modes, and its labels fit their fields.
pub(crate) fn suits(problem: &Problem) -> bool {
    let modes = &problem.modes;
    problem.is_multi_mode()
        && modes.len() <= u16::MAX.into()
        && modes.budgets.len() <= MOST_BUDGETS
        && modes.budgets.iter().all(|&budget| budget <= LARGEST_BUDGET)
        && problem.horizon.max(modes.durations.iter().sum()) <= LONGEST_HORIZON
        // A task that may take no time is on no chain, so no step would choose its mode.
        && (0..problem.len()).all(|task| problem.durations[task] > 0 || modes.of(task).len() == 1)
        && table::pack(problem).is_some()
}

/// Whether the number of tasks started on each chain fits in one key, below the greatest.
pub(crate) fn has_keys_for(chains: &[Vec<u32>]) -> bool {
    chains.len() <= MOST_CHAINS
        && chains.iter().map(|chain| table::key_bits(chain.len())).sum::<u32>() < Key::BITS
}

impl Kernel for ModeTable<'_> {
    type Labels = ModeLabels;
    type Weights = Bounds;
    type Worker = Expander;

    fn root(job: &Job<Self>) -> Shard {
        Expander::default().root(job)
    }

    fn expand(job: &Job<Self>, worker: &mut Expander) -> Shard {
        worker.expand(job)
    }

    fn key_steps(&self) -> &[Key] {
        &self.key_steps
    }

    fn moves_a_job(&self, _labels: usize) -> usize {
        STEPS_A_JOB
    }

    fn weights(&self, network: &Network, vectors: &[Weights], upper: Time) -> Bounds {
        Bounds::new(self, network, vectors, upper)
    }

    fn cost(&self, shard: &Shard, label: usize) -> Time {
        let last = shard.labels.running(label).last();
        last.map_or(self.next_start(shard, label), |task| task.end.into())
    }

    fn next_start(&self, shard: &Shard, label: usize) -> Time {
        shard.labels.labels[label].time.into()
    }

    fn remainder(&self, network: &Network, shard: &Shard, place: usize) -> Remainder {
        let (label, modes) = (&shard.labels.labels[place], self.problem.modes.len());
        let mut left = vec![0.0; modes + self.problem.len()];
        for task in shard.labels.running(place) {
            left[task.mode as usize] = (task.end - label.time) as f32;
        }
        for (_, next) in self.places(shard.keys[place]) {
            network.originals_from(next).for_each(|task| left[modes + task] = 1.0);
        }
        let spare = self.spare.iter().zip(label.spent).map(|(spare, spent)| (spare - spent) as f32);
        left.extend(spare.take(self.problem.modes.budgets.len()));
        Remainder(left)
    }

    fn path(&self, network: &Network, chosen: Vec<u32>, makespan: Time) -> Path {
        let (mut chains, mut modes) = (Vec::new(), self.problem.modes.shortest().to_vec());
        let mut slots = network.firsts.clone();
        for mode in chosen {
            let chain = self.modes[mode as usize].chain as usize;
            modes[network.original(slots[chain]).expect("a step starts a task")] = mode;
            slots[chain] += 1;
            chains.push(chain as u32);
        }
        Path {
            chains,
            modes,
            starts: Vec::new(),
            cost: makespan.max(network.problem.critical_path()),
        }
    }

    /// Its time is that of its next start, which is all that the rest depends on.
    #[cfg(test)]
    fn plain_label(&self, shard: &Shard, label: usize) -> crate::engines::dp::recurrence::Label {
        let latest_start = self.next_start(shard, label);
        let mut ends = vec![latest_start; self.chains.len()];
        shard
            .labels
            .running(label)
            .iter()
            .for_each(|task| ends[task.chain as usize] = task.end.into());
        let started = self.places(shard.keys[label]).map(|(started, _)| started).collect();
        crate::engines::dp::recurrence::Label { started, latest_start, ends }
    }
}
