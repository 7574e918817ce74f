//! A pass as the search sees it, whatever its kernel.

use crate::board::{Turn, Weights};
use crate::engines::dp::network::Network;
use crate::engines::dp::remainder::Remainder;
use crate::engines::dp::rules::Rules;
use crate::model::{Cost, Time};

/// The labels that a layer of an exact pass may keep. Labels are numbered in 32 bits.
pub(crate) const UNLIMITED: usize = 1 << 30;

/// What a pass looks for, and with what means.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PassPlan {
    /// The makespan or cost to get below. It may fall during the pass.
    pub(crate) target: Time,
    /// The length of a known schedule, at least the target.
    pub(crate) upper: Time,
    /// The most labels that a layer keeps.
    pub(crate) most_labels: usize,
    pub(crate) memory: usize,
    pub(crate) rules: Rules,
    /// Breaks ties among ranks.
    pub(crate) salt: u64,
}

impl PassPlan {
    /// An exact pass for schedules shorter than `target`, of which none may end after `horizon`.
    pub(crate) fn exact(target: Time, horizon: Time, memory: usize, rules: Rules) -> Self {
        let upper = target.max(horizon + 1);
        Self { target, upper, most_labels: UNLIMITED, memory, rules, salt: 0 }
    }
}

/// Where a pass stands after some work.
pub(crate) enum Stage {
    /// The turn ended within a layer.
    Paused,
    /// A new layer is complete.
    Layer,
    /// The pass is over, with the shortest path below the target that it found. If the pass
    /// [is exact](Pass::is_exact), there is no shorter one.
    Finished(Option<Path>),
}

/// The way to a label that has started every task.
#[derive(Default)]
pub(crate) struct Path {
    /// The chain of each step.
    pub(crate) chains: Vec<u32>,
    /// The choice of modes.
    pub(crate) modes: Vec<u32>,
    /// Each task's start, or empty if the chains have to be replayed for that.
    pub(crate) starts: Vec<Time>,
    /// Its cost, or its length as time runs in the network.
    pub(crate) cost: Cost,
}

/// The measuring of some vectors' idle time over one layer, which can take many turns.
pub(crate) struct Survey {
    pub(crate) vectors: Vec<Weights>,
    /// By vector, the least idle weighted time in the shards that are done.
    pub(crate) idle: Vec<u64>,
    pub(crate) shards_done: usize,
}

/// Work for one thread that only reads the pass. It is left out near the memory limit.
pub(crate) type SideWork<'c> = dyn FnMut(&dyn Pass, &mut Turn) + 'c;

/// One sweep through the layers, from no task started to all of them. A `label` is a number in the
/// last complete layer, which can be read between two layers and in the side work.
pub(crate) trait Pass: Send {
    /// Works on the next layer until it is complete or the turn is over. The calling thread does
    /// its `side_work` first, while the others begin.
    fn step(&mut self, turn: &mut Turn, threads: usize, side_work: &mut SideWork) -> Stage;
    /// Prunes by `vectors` from now on.
    fn set_weights(&mut self, vectors: &[Weights]);
    /// Adds to the work of each of those vectors the weighted time that is `idle` in the end.
    fn set_idle(&mut self, vectors: &[Weights], idle: &[u64]);
    /// Goes on with a survey of the last complete layer. False if the turn ended first.
    fn survey(&self, survey: &mut Survey, turn: &mut Turn, threads: usize) -> bool;
    /// Lowers the target to `target`, unless it is lower already.
    fn tighten(&mut self, target: Time);
    /// Leaves so many bytes of its memory to another pass. Rather than stop being exact, it takes them
    /// back and pauses.
    fn lend(&mut self, bytes: usize);
    fn lent(&self) -> usize;
    /// Ends the pass while the search goes on. If it were only dropped, its layers could be
    /// [freed aside](crate::platform::free_aside).
    fn discard(self: Box<Self>);
    fn plan(&self) -> &PassPlan;
    fn network(&self) -> &Network<'_>;
    /// Whether no label was dropped to keep a layer small or within the memory.
    fn is_exact(&self) -> bool;
    /// If the pass is exact, no schedule is shorter than this: one of the shortest runs through the
    /// last complete layer, unless it does not get below the target.
    fn bound(&self) -> Time;
    /// The size of the last complete layer.
    fn labels(&self) -> usize;
    /// The number of complete layers after the first.
    fn depth(&self) -> usize;
    fn bytes(&self) -> usize;
    /// What is left of the caller's tasks when the next one starts in `label`.
    fn remainder(&self, label: usize) -> Remainder;
    /// When that is.
    fn next_start(&self, label: usize) -> Time;
    /// The rank of `label`; lower is more promising.
    fn rank(&self, label: usize) -> f32;
    /// `label` as the recurrence has it.
    #[cfg(test)]
    fn plain_label(&self, label: usize) -> crate::engines::dp::recurrence::Label;
}
