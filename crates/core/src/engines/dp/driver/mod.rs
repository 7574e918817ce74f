//! The layer loop, for any [`Kernel`].
//!
//! The next layer is cut into ranges of keys, and each range is a [`Job`]. So all labels with the
//! same started tasks meet in one job, and threads share nothing but the layer that they read. Near
//! the memory limit, that layer is thinned to the labels that later jobs will read. A layer that
//! outgrows its beam, or the memory all the same, is narrowed to its best labels, and the pass is then
//! no longer exact.

mod back_pointers;
pub(crate) mod kernel;
pub(crate) mod layer;
pub(crate) mod pass;
pub(crate) mod queue;

use std::mem::{replace, take};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use back_pointers::BackPointers;
use kernel::{Job, Kernel, KeyOf, Surveyed};
use layer::{Key, Layer};
use pass::{Pass, PassPlan, Path, SideWork, Stage, Survey, UNLIMITED};
use queue::Done;

use super::network::Network;
use super::remainder::Remainder;
use super::rules::Rules;
use crate::board::{Turn, Weights};
use crate::model::Time;
use crate::platform;

const NARROWING_TICKS_A_LABEL: u64 = 20;
/// A shard is worth copying if no more than this percent of it stays.
const MOST_PERCENT_THINNED: usize = 70;
/// Thinning must leave room for this part of the memory, or it would only be needed again at once.
const LEAST_ROOM_AFTER_THINNING: usize = 64;
/// With eager thinning, even a small layer is built in many jobs.
const EAGER_MOVES_A_JOB: usize = 3;
/// Layers this large take a noticeable time to give back.
const SLOW_TO_FREE_BYTES: usize = 1 << 29;
/// Back pointers that lead nowhere are dropped once they take an eighth of the memory, or this.
const MOST_UNSWEPT_BYTES: usize = 64 << 20;

pub(crate) struct Driver<'a, K: Kernel> {
    network: Arc<Network<'a>>,
    plan: PassPlan,
    kernel: K,
    weights: K::Weights,
    weights_version: u64,
    workers: Vec<K::Worker>,
    /// The last complete layer, and the one that grows from it.
    parents: Layer<K::Labels>,
    children: Layer<K::Labels>,
    /// The layer before the parents, until it is freed.
    spent: Layer<K::Labels>,
    /// Where the key range of each job of this layer ends, and how many jobs are done.
    job_ends: Vec<KeyOf<K>>,
    done: usize,
    /// The worst rank that survived the last narrowing of this layer.
    cutoff: f32,
    back_pointers: BackPointers,
    /// The bytes of its plan that another pass holds.
    lent: usize,
    depth: usize,
    exact: bool,
}

impl<'a, K: Kernel> Driver<'a, K> {
    /// The network has a task, and the target is above its critical path.
    pub(crate) fn new(kernel: K, network: Arc<Network<'a>>, plan: PassPlan) -> Self {
        let mut driver = Self {
            weights: kernel.weights(&network, &[], plan.upper),
            weights_version: 0,
            network,
            plan,
            kernel,
            workers: Vec::new(),
            parents: Layer::default(),
            children: Layer::default(),
            spent: Layer::default(),
            job_ends: vec![Key::MAX],
            done: 0,
            cutoff: f32::INFINITY,
            back_pointers: BackPointers::default(),
            lent: 0,
            depth: 0,
            exact: true,
        };
        let root = K::root(&driver.job(Range::default(), &|| false));
        driver.parents.push(root);
        driver
    }

    fn job<'j>(
        &'j self,
        keys: Range<KeyOf<K>>,
        is_over: &'j (dyn Fn() -> bool + Sync),
    ) -> Job<'j, K> {
        Job {
            network: &self.network,
            tables: &self.kernel,
            weights: &self.weights,
            weights_version: self.weights_version,
            parents: &self.parents,
            keys,
            rules: self.plan.rules,
            deadline: self.plan.target - 1,
            is_beam: self.plan.most_labels != UNLIMITED,
            cutoff: self.cutoff,
            salt: self.plan.salt,
            last: self.depth + 1 == self.network.depth(),
            is_over,
        }
    }

    /// The bytes that the growing layer may reach before it is narrowed.
    fn room(&self) -> usize {
        let free = self.plan.memory.saturating_sub(self.back_pointers.bytes() + self.lent);
        // Narrowing and the next back pointers take a little on top, for a moment.
        (free.saturating_sub(self.parents.bytes) / 8 * 7).min(free / 5 * 4)
    }

    /// Runs jobs until none is left, the turn is over, or the layer has to be narrowed.
    fn run_jobs(&mut self, turn: &mut Turn, threads: usize, side_work: &mut SideWork) {
        let (jobs, mut workers) = (self.done..self.job_ends.len(), take(&mut self.workers));
        let threads = threads.min(jobs.len());
        workers.resize_with(workers.len().max(threads), Default::default);
        let (most_bytes, most_ranked) = (self.room(), self.plan.most_labels.saturating_mul(2));
        let [bytes, ranked] = [self.children.bytes, self.children.ranked].map(AtomicUsize::new);
        let (spent, mut back_pointers) = (take(&mut self.spent), take(&mut self.back_pointers));
        let is_over = turn.end_of_solve();
        let job = self.job(Range::default(), &is_over);
        let ends = &self.job_ends;
        let expand = |worker: &mut K::Worker, number: usize| {
            let first = number.checked_sub(1).map(|before| ends[before]).unwrap_or_default();
            let shard = K::expand(&Job { keys: first..ends[number], ..job }, worker);
            let grown = |total: &AtomicUsize, by: usize| total.fetch_add(by, Relaxed) + by;
            let is_enough = (grown(&bytes, shard.bytes()) > most_bytes)
                | (grown(&ranked, shard.ranks.len()) > most_ranked)
                | job.rules.eager_thinning;
            Done { ticks: shard.ticks, is_enough, result: shard }
        };
        let chores = |turn: &mut Turn| {
            drop(spent);
            back_pointers.tidy((self.plan.memory / 8).min(MOST_UNSWEPT_BYTES), turn);
            if !self.parents.is_thinned {
                side_work(self, turn);
            }
        };
        let shards = queue::run(jobs, &mut workers[..threads], turn, chores, expand);
        (self.workers, self.back_pointers) = (workers, back_pointers);
        self.done += shards.len();
        for mut shard in shards {
            self.parents.restore_numbers(&mut shard);
            self.exact &= !shard.lossy;
            self.children.push(shard);
        }
    }

    /// Whether the growing layer can go on whole, if need be once its parents are thinned.
    fn makes_room(&mut self, turn: &mut Turn, threads: usize) -> bool {
        let Rules { thinning, eager_thinning, .. } = self.plan.rules;
        let is_full = self.children.bytes > self.room();
        if thinning && (is_full || eager_thinning) && self.done > 0 {
            let (next, percent) = (
                self.job_ends[self.done - 1],
                if eager_thinning { 100 } else { MOST_PERCENT_THINNED },
            );
            let read = self.parents.thin(self.kernel.key_steps(), next, percent, turn, threads);
            turn.spend(NARROWING_TICKS_A_LABEL * read as u64);
        }
        !is_full
            || self.children.bytes + self.plan.memory / LEAST_ROOM_AFTER_THINNING <= self.room()
    }

    fn narrow(&mut self, turn: &mut Turn) {
        if self.children.ranked > self.plan.most_labels {
            turn.spend(NARROWING_TICKS_A_LABEL * self.children.ranked as u64);
            self.cutoff = self.children.narrow(self.plan.most_labels, turn);
            self.exact = false;
        }
    }

    fn best_path(&self) -> Option<Path> {
        let cost = |label| {
            let (shard, place) = self.parents.locate(label);
            (self.kernel.cost(shard, place), label)
        };
        let (cost, best) = (0..self.parents.labels).map(cost).min()?;
        Some(self.kernel.path(&self.network, self.back_pointers.path(best as u32), cost))
    }
}

impl<K: Kernel> Drop for Driver<'_, K> {
    fn drop(&mut self) {
        if self.depth < self.network.depth()
            && self.parents.bytes + self.children.bytes > SLOW_TO_FREE_BYTES
        {
            platform::free_aside([take(&mut self.parents), take(&mut self.children)]);
        }
    }
}

impl<K: Kernel> Pass for Driver<'_, K> {
    fn step(&mut self, turn: &mut Turn, threads: usize, side_work: &mut SideWork) -> Stage {
        while self.done < self.job_ends.len() {
            if turn.is_over() {
                return Stage::Paused;
            }
            self.run_jobs(turn, threads, side_work);
            if !self.makes_room(turn, threads) {
                if take(&mut self.lent) > 0 {
                    return Stage::Paused;
                }
                self.plan.most_labels = self.plan.most_labels.min(self.children.ranked / 3).max(1);
            }
            if self.children.ranked > self.plan.most_labels.saturating_mul(2) {
                self.narrow(turn);
            }
        }
        self.narrow(turn);
        let spent = replace(&mut self.parents, take(&mut self.children));
        // A layer that counts against the memory is freed at once.
        self.spent = Some(spent).filter(|it| it.bytes < self.plan.memory / 16).unwrap_or_default();
        self.back_pointers.push(self.parents.shards.iter_mut().map(|it| take(&mut it.origins)));
        self.depth += 1;
        if self.parents.labels == 0 || self.depth == self.network.depth() {
            self.back_pointers.tidy(usize::MAX, turn);
            return Stage::Finished(self.best_path());
        }
        self.kernel.refit(&mut self.weights, &self.parents, turn, threads);
        let moves = match self.plan.rules.eager_thinning {
            true => EAGER_MOVES_A_JOB,
            false => self.kernel.moves_a_job(self.parents.labels),
        };
        self.job_ends = self.parents.job_ends(self.kernel.key_steps(), moves);
        (self.done, self.cutoff) = (0, f32::INFINITY);
        Stage::Layer
    }

    fn set_weights(&mut self, vectors: &[Weights]) {
        let vectors = if self.plan.rules.weights { vectors } else { &[] };
        self.weights = self.kernel.weights(&self.network, vectors, self.plan.upper);
        self.weights_version += 1;
    }

    fn set_idle(&mut self, vectors: &[Weights], idle: &[u64]) {
        K::set_idle(&mut self.weights, &self.network, vectors, idle);
    }

    fn survey(&self, survey: &mut Survey, turn: &mut Turn, threads: usize) -> bool {
        let layer =
            Surveyed { network: &self.network, plan: &self.plan, shards: &self.parents.shards };
        K::survey(survey, layer, turn, threads)
    }

    fn tighten(&mut self, target: Time) {
        self.plan.target = self.plan.target.min(target);
    }

    fn lend(&mut self, bytes: usize) {
        self.lent = bytes;
    }

    fn lent(&self) -> usize {
        self.lent
    }

    fn discard(mut self: Box<Self>) {
        (self.parents, self.children) = Default::default();
    }

    fn plan(&self) -> &PassPlan {
        &self.plan
    }

    fn network(&self) -> &Network<'_> {
        &self.network
    }

    fn is_exact(&self) -> bool {
        self.exact
    }

    fn bound(&self) -> Time {
        self.parents.shards.iter().map(|shard| shard.bound).fold(self.plan.target, Time::min)
    }

    fn labels(&self) -> usize {
        self.parents.labels
    }

    fn depth(&self) -> usize {
        self.depth
    }

    fn bytes(&self) -> usize {
        self.parents.bytes + self.children.bytes + self.back_pointers.bytes()
    }

    fn remainder(&self, label: usize) -> Remainder {
        let (shard, place) = self.parents.locate(label);
        self.kernel.remainder(&self.network, shard, place)
    }

    fn next_start(&self, label: usize) -> Time {
        let (shard, place) = self.parents.locate(label);
        self.kernel.next_start(shard, place)
    }

    fn rank(&self, label: usize) -> f32 {
        let (shard, place) = self.parents.locate(label);
        shard.rank(place)
    }

    #[cfg(test)]
    fn plain_label(&self, label: usize) -> super::recurrence::Label {
        let (shard, place) = self.parents.locate(label);
        self.kernel.plain_label(shard, place)
    }
}
