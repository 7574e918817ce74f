//! The kernel for costs that an earlier finish never raises, and for setups.
//!
//! A label holds when each chain and each resource can go on, what the machines are set up for, and
//! what it has cost and spent. An order is charged when its last task starts. Tasks on different
//! resources need not come in the order of their starts, so the label has no clock of its own.
//!
//! | Part | Its job |
//! |---|---|
//! | [`layout`], [`label`] | What a label holds, and dominance |
//! | [`kernel`] | What all labels of a pass share |
//! | [`moves`] | Which moves it needs, and why |
//! | [`step`] | The label after a move, and its bound by the links |
//! | [`pool`] | Its bound by prices |
//! | [`expand`] | All that for one shard |

mod expand;
mod kernel;
mod label;
mod layout;
mod moves;
mod pool;
mod step;

use expand::Expander;
pub(crate) use kernel::CostKernel;
use label::{CostLabels, Shard};
use layout::Key;
pub(crate) use layout::Layout;
pub(crate) use pool::LANES;
use pool::Pool;
use step::Progress;

use crate::board::{Turn, Weights};
use crate::engines::dp::driver::kernel::{Job, Kernel};
use crate::engines::dp::driver::layer::Layer;
use crate::engines::dp::driver::pass::Path;
use crate::engines::dp::network::Network;
use crate::model::{Cost, Time};

/// The moves that one thread takes at a time: about a millisecond of work.
const MOVES_A_JOB: usize = 2048;

impl Kernel for CostKernel<'_> {
    type Labels = CostLabels;
    type Weights = Pool;
    type Worker = Expander;

    fn root(job: &Job<Self>) -> Shard {
        Expander::default().root(job)
    }

    fn expand(job: &Job<Self>, worker: &mut Expander) -> Shard {
        worker.expand(job)
    }

    fn key_steps(&self) -> &[Key] {
        &self.layout.key_steps
    }

    fn moves_a_job(&self, _labels: usize) -> usize {
        MOVES_A_JOB
    }

    fn weights(&self, _: &Network, _: &[Weights], _: Time) -> Pool {
        self.priced.as_ref().map_or_else(Pool::default, |it| Pool::new(&it.0, &it.1))
    }

    fn refit(&self, pool: &mut Pool, layer: &Layer<CostLabels>, turn: &mut Turn, threads: usize) {
        pool.refit(self, layer, (turn, threads));
    }

    fn cost(&self, shard: &Shard, label: usize) -> Cost {
        shard.labels.get(label).cost()
    }

    /// Makes the moves once more, for their starts.
    fn path(&self, _: &Network, chosen: Vec<u32>, cost: Cost) -> Path {
        let (layout, count) = (&*self.layout, chosen.len());
        let mut path =
            Path { modes: vec![0; count], starts: vec![0; count], cost, ..Path::default() };
        let CostLabels { mut times, mut tallies, .. } = layout.first_label();
        let (mut key, mut progress, mut moves) = (0, Progress::default(), Vec::new());
        layout.read_key(key, &mut progress);
        for mode in chosen {
            self.settle(&mut times, &tallies, &progress, &mut Vec::new());
            layout.list_moves(&times, &progress, self.rules, &mut moves);
            let way = moves.iter().find(|way| way.mode == mode).expect("the pass made this move");
            let task = layout.modes[mode as usize].task;
            (path.starts[task], path.modes[task]) = (way.start.into(), mode);
            key += layout.key_steps[layout.tasks[task].chain];
            layout.read_key(key, &mut progress);
            layout.step(&mut times, &mut tallies, way, &progress);
        }
        path
    }
}
