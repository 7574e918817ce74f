//! What the driver asks of a kind of problem.

use std::ops::Range;

use super::layer::{Labels, Layer, Shard};
use super::pass::{PassPlan, Path, Survey};
use crate::board::{Turn, Weights};
use crate::engines::dp::network::Network;
use crate::engines::dp::remainder::Remainder;
use crate::engines::dp::rules::Rules;
use crate::model::{Cost, Time};

pub(crate) type KeyOf<K> = <<K as Kernel>::Labels as Labels>::Key;

/// What it takes to build one shard: the labels of the next layer within one range of keys.
pub(crate) struct Job<'a, K: Kernel> {
    pub(crate) network: &'a Network<'a>,
    pub(crate) tables: &'a K,
    pub(crate) weights: &'a K::Weights,
    /// Counts the weights of a pass, so that a worker notices new ones.
    pub(crate) weights_version: u64,
    pub(crate) parents: &'a Layer<K::Labels>,
    pub(crate) keys: Range<KeyOf<K>>,
    pub(crate) rules: Rules,
    /// Only schedules that end by this time, or cost no more than this, matter.
    pub(crate) deadline: Time,
    /// Whether the layer's size is limited. What is ranked worse than `cutoff` is left out.
    pub(crate) is_beam: bool,
    pub(crate) cutoff: f32,
    /// Breaks ties among ranks.
    pub(crate) salt: u64,
    /// Whether the new labels have started every task.
    pub(crate) last: bool,
    /// Whether the whole solve is over, so that a long job may end early as a lossy one.
    pub(crate) is_over: &'a (dyn Fn() -> bool + Sync),
}

/// The label, the moves, the dominance and the bound of one kind of problem. It is implemented by
/// the tables that those read. A `label` is a place in the `shard` beside it.
pub(crate) trait Kernel: Send + Sync + Sized {
    type Labels: Labels;
    /// Weight vectors, laid out for the bound.
    type Weights: Send + Sync;
    /// Scratch space for one thread.
    type Worker: Default + Send;

    /// Layer 0: the one label with nothing started, and its moves.
    fn root(job: &Job<Self>) -> Shard<Self::Labels>;

    /// Makes the parents' moves that lead into the job's keys. Keeps the labels that no other
    /// dominates and no bound rules out, in key order, with the moves that the rules leave them.
    fn expand(job: &Job<Self>, worker: &mut Self::Worker) -> Shard<Self::Labels>;

    /// What starting a task of each chain adds to a label's key.
    fn key_steps(&self) -> &[KeyOf<Self>];

    /// How many moves make a good job, from a layer of this many `labels`.
    fn moves_a_job(&self, labels: usize) -> usize;

    /// Lays out `vectors` for schedules shorter than `upper`.
    fn weights(&self, network: &Network, vectors: &[Weights], upper: Time) -> Self::Weights;

    /// Adapts the `weights` to a complete layer, before the next is built. A kernel may do without.
    fn refit(
        &self,
        _weights: &mut Self::Weights,
        _: &Layer<Self::Labels>,
        _: &mut Turn,
        _threads: usize,
    ) {
    }

    /// What a label has cost so far. For the makespan, that is when its last task ends.
    fn cost(&self, shard: &Shard<Self::Labels>, label: usize) -> Cost;

    /// When a label's next task starts. Only weight vectors need this and the remainder.
    fn next_start(&self, _shard: &Shard<Self::Labels>, _label: usize) -> Time {
        0
    }

    /// What is then left of the caller's tasks.
    fn remainder(&self, _: &Network, _shard: &Shard<Self::Labels>, _label: usize) -> Remainder {
        Remainder(Vec::new())
    }

    /// The path whose back pointers hold these `choices`.
    fn path(&self, network: &Network, choices: Vec<u32>, cost: Cost) -> Path;

    /// See [`Pass::set_idle`](super::pass::Pass::set_idle). A kernel may do without.
    fn set_idle(_: &mut Self::Weights, _: &Network, _vectors: &[Weights], _idle: &[u64]) {}

    /// See [`Pass::survey`](super::pass::Pass::survey). A kernel may find nothing idle.
    fn survey(survey: &mut Survey, _: Surveyed<Self>, _: &mut Turn, _threads: usize) -> bool {
        survey.idle.fill(0);
        true
    }

    /// A label as the recurrence has it.
    #[cfg(test)]
    fn plain_label(
        &self,
        _shard: &Shard<Self::Labels>,
        _label: usize,
    ) -> crate::engines::dp::recurrence::Label {
        unreachable!("the recurrence knows only the makespan")
    }
}

/// A layer to be surveyed.
pub(crate) struct Surveyed<'a, K: Kernel> {
    pub(crate) network: &'a Network<'a>,
    pub(crate) plan: &'a PassPlan,
    pub(crate) shards: &'a [Shard<K::Labels>],
}
