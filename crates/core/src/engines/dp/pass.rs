//! One sweep through the layers, from no task started to all of them.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use super::expand::{Expander, Job, expander};
use super::lanes::Lane;
use super::layer::{Layer, Shard};
use super::network::Network;
use super::rules::Rules;
use super::tables::{Tables, WeightTable};
use super::trail::Trail;
use crate::board::{Turn, Weights};
use crate::model::Time;

/// The moves in one job, at one vector a row: enough to pay for gathering them, and few enough
/// to stay in the cache.
const MOVES_A_JOB: usize = 2048;

/// The width of an exact pass. Labels are numbered in 32 bits.
pub(super) const UNLIMITED: usize = 1 << 30;

/// What a pass looks for, and with what means.
#[derive(Clone, Copy, Debug)]
pub(super) struct Aim {
    /// The makespan to get below.
    pub(super) target: Time,
    /// The length of a known schedule, at least the target.
    pub(super) upper: Time,
    /// The most labels that a layer keeps.
    pub(super) width: usize,
    pub(super) memory: usize,
    pub(super) rules: Rules,
    /// Breaks ties among ranks.
    pub(super) salt: u64,
}

/// Where a pass stands after some work.
pub(super) enum Stage {
    /// The turn ended within a layer.
    Paused,
    /// A new layer is complete.
    Layer,
    /// The pass is over, with the shortest schedule below the target that it found. If the pass
    /// [is exact](Pass::is_exact), there is no shorter one.
    Finished(Option<Vec<Time>>),
}

/// Work for one thread that only reads the pass.
pub(super) type Chore<'c> = dyn FnMut(&dyn Pass, &mut Turn) + 'c;

pub(super) trait Pass: Send {
    /// Works on the next layer until it is complete or the turn is over. The calling thread does
    /// its `chore` first, while the others begin.
    fn step(&mut self, turn: &mut Turn, threads: usize, chore: &mut Chore) -> Stage;
    fn set_weights(&mut self, vectors: &[&Weights]);
    /// Lowers the target to `target`, unless it is lower already.
    fn tighten(&mut self, target: Time);
    fn aim(&self) -> &Aim;
    fn network(&self) -> &Network<'_>;
    /// Whether no label was dropped for want of width or memory.
    fn is_exact(&self) -> bool;
    /// If the pass is exact, no schedule is shorter than this: one of the shortest runs through the
    /// last complete layer, unless it does not get below the target.
    fn bound(&self) -> Time;
    /// The size of the last complete layer.
    fn labels(&self) -> usize;
    /// The number of complete layers after the first.
    fn depth(&self) -> usize;
    fn bytes(&self) -> usize;
    /// The time left of each of the caller's tasks when the next one starts, in label number
    /// `label` of the last complete layer.
    fn time_left(&self, label: usize) -> Vec<Time>;
}

/// A pass in the narrowest lanes that hold its times, demands and chain numbers. The network has a
/// task, and the target is above its critical path.
pub(super) fn new_pass<'a>(network: Arc<Network<'a>>, aim: Aim) -> Box<dyn Pass + 'a> {
    let capacity = network.problem.capacities.iter().max().map_or(0, |&units| Time::from(units));
    // The narrow lanes weigh in 32 bits, which leaves enough precision while `upper` is near them.
    match aim.target.max(aim.upper / 4).max(capacity).max(network.width() as Time + 1) {
        ..0xff => Box::new(Sweep::<u8>::new(network, aim)),
        0xff..0xffff => Box::new(Sweep::<u16>::new(network, aim)),
        0xffff..0xffff_ffff => Box::new(Sweep::<u32>::new(network, aim)),
        _ => Box::new(Sweep::<u64>::new(network, aim)),
    }
}

struct Sweep<'a, T: Lane> {
    network: Arc<Network<'a>>,
    aim: Aim,
    tables: Tables<T>,
    weights: WeightTable<T::Work>,
    workers: Vec<Box<dyn Expander<T>>>,
    parents: Layer<T>,
    children: Layer<T>,
    /// Where the key range of each job of this layer ends, and how many jobs are done.
    cuts: Vec<u64>,
    done: usize,
    cutoff: f32,
    trail: Trail,
    depth: usize,
    exact: bool,
}

impl<'a, T: Lane> Sweep<'a, T> {
    fn new(network: Arc<Network<'a>>, aim: Aim) -> Self {
        let tables = Tables::new(&network, aim.target);
        let mut parents = Layer::default();
        parents.push(root(&network, &tables));
        Self {
            weights: WeightTable::new(&network, &[], aim.upper, 0),
            network,
            aim,
            tables,
            workers: Vec::new(),
            parents,
            children: Layer::default(),
            cuts: vec![u64::MAX],
            done: 0,
            cutoff: f32::INFINITY,
            trail: Trail::default(),
            depth: 0,
            exact: true,
        }
    }

    /// The bytes that the growing layer may reach before it is narrowed.
    fn room(&self) -> usize {
        let free = self.aim.memory.saturating_sub(self.trail.bytes());
        // Narrowing and the trail's next layer take a little on top, for a moment.
        (free.saturating_sub(self.parents.bytes) / 8 * 7).min(free / 3 * 2)
    }

    /// Runs jobs until none is left, the turn is over, or the layer has to be narrowed.
    fn run_jobs(&mut self, turn: &mut Turn, threads: usize, chore: &mut Chore) {
        let threads = threads.min(self.cuts.len() - self.done);
        let mut workers = std::mem::take(&mut self.workers);
        workers.resize_with(workers.len().max(threads), || expander(&self.tables, self.aim.rules));
        let (most_bytes, most_labels) = (self.room(), self.aim.width.saturating_mul(2));
        let (bytes, labels) =
            (AtomicUsize::new(self.children.bytes), AtomicUsize::new(self.children.labels));
        let (next, stop) = (AtomicUsize::new(self.done), AtomicBool::new(false));
        let work = |worker: &mut Box<dyn Expander<T>>, after_job: &mut dyn FnMut(u64) -> bool| {
            let mut shards = Vec::new();
            while !stop.load(Relaxed) {
                let index = next.fetch_add(1, Relaxed);
                let Some(&end) = self.cuts.get(index) else { break };
                let shard = worker.expand(&Job {
                    network: &self.network,
                    tables: &self.tables,
                    weights: &self.weights,
                    parents: &self.parents,
                    keys: index.checked_sub(1).map_or(0, |before| self.cuts[before])..end,
                    rules: self.aim.rules,
                    deadline: self.aim.target - 1,
                    cutoff: self.cutoff,
                    salt: self.aim.salt,
                    last: self.depth + 1 == self.network.depth(),
                });
                let too_large = (bytes.fetch_add(shard.bytes(), Relaxed) + shard.bytes()
                    > most_bytes)
                    | (labels.fetch_add(shard.len(), Relaxed) + shard.len() > most_labels);
                if after_job(shard.ticks) || too_large {
                    stop.store(true, Relaxed);
                }
                shards.push((index, shard));
            }
            shards
        };
        let (own, others) = workers[..threads].split_first_mut().expect("one thread at least");
        let mut shards = std::thread::scope(|scope| {
            // A thread that the system refuses leaves its jobs to the others.
            let spawn = |worker| {
                std::thread::Builder::new().spawn_scoped(scope, || work(worker, &mut |_| false))
            };
            let helpers: Vec<_> =
                others.iter_mut().filter_map(|worker| spawn(worker).ok()).collect();
            chore(self, turn);
            let mut shards = work(own, &mut |ticks| turn.spend(ticks));
            for helper in helpers {
                let more = helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                turn.spend(more.iter().map(|(_, shard)| shard.ticks).sum());
                shards.extend(more);
            }
            shards
        });
        self.workers = workers;
        shards.sort_unstable_by_key(|(index, _)| *index);
        self.done += shards.len();
        for (_, shard) in shards {
            self.exact &= !shard.lossy;
            self.children.push(shard);
        }
    }

    fn narrow(&mut self, width: usize, turn: &mut Turn) {
        if self.children.labels > width {
            turn.spend(20 * self.children.labels as u64);
            self.cutoff = self.children.narrow(width, self.tables.stride, turn);
            self.exact = false;
        }
    }

    fn best_schedule(&self) -> Option<Vec<Time>> {
        let ends = |label| {
            &self.parents.label(label, self.tables.stride)
                [self.tables.stride..2 * self.tables.stride]
        };
        let best = (0..self.parents.labels).min_by_key(|&label| ends(label).iter().max())?;
        Some(self.network.replay(&self.trail.path(best as u32)))
    }
}

impl<T: Lane> Drop for Sweep<'_, T> {
    /// Giving back gigabytes takes up to seconds, which the caller's result should not wait for.
    fn drop(&mut self) {
        if self.depth < self.network.depth() && self.parents.bytes + self.children.bytes > 1 << 29 {
            let layers = [std::mem::take(&mut self.parents), std::mem::take(&mut self.children)];
            // If the system refuses the thread, the layers are dropped here.
            let _ = std::thread::Builder::new().spawn(move || drop(layers));
        }
    }
}

impl<T: Lane> Pass for Sweep<'_, T> {
    fn step(&mut self, turn: &mut Turn, threads: usize, chore: &mut Chore) -> Stage {
        while self.done < self.cuts.len() {
            if turn.is_over() {
                return Stage::Paused;
            }
            self.run_jobs(turn, threads, chore);
            if self.children.bytes > self.room() {
                self.aim.width = self.aim.width.min(self.children.labels / 3).max(1);
            }
            if self.children.labels > self.aim.width.saturating_mul(2) {
                self.narrow(self.aim.width, turn);
            }
        }
        self.narrow(self.aim.width, turn);
        self.parents = std::mem::take(&mut self.children);
        let mut steps = Vec::with_capacity(self.parents.labels);
        self.parents
            .shards
            .iter_mut()
            .for_each(|shard| steps.extend(std::mem::take(&mut shard.steps)));
        self.trail.push(steps, (self.aim.memory / 8).min(64 << 20), turn);
        self.depth += 1;
        if self.parents.labels == 0 || self.depth == self.network.depth() {
            return Stage::Finished(self.best_schedule());
        }
        self.cuts =
            self.parents.cuts(&self.network.key_steps, MOVES_A_JOB.div_ceil(self.tables.blocks));
        (self.done, self.cutoff) = (0, f32::INFINITY);
        Stage::Layer
    }

    fn set_weights(&mut self, vectors: &[&Weights]) {
        let vectors = if self.aim.rules.weights { vectors } else { &[] };
        self.weights =
            WeightTable::new(&self.network, vectors, self.aim.upper, self.weights.version + 1);
    }

    fn tighten(&mut self, target: Time) {
        self.aim.target = self.aim.target.min(target);
    }

    fn aim(&self) -> &Aim {
        &self.aim
    }

    fn network(&self) -> &Network<'_> {
        &self.network
    }

    fn is_exact(&self) -> bool {
        self.exact
    }

    fn bound(&self) -> Time {
        self.parents.shards.iter().map(|shard| shard.bound).fold(self.aim.target, Time::min)
    }

    fn labels(&self) -> usize {
        self.parents.labels
    }

    fn depth(&self) -> usize {
        self.depth
    }

    fn bytes(&self) -> usize {
        self.parents.bytes + self.children.bytes + self.trail.bytes()
    }

    fn time_left(&self, label: usize) -> Vec<Time> {
        let (network, stride) = (&*self.network, self.tables.stride);
        let label = self.parents.label(label, stride);
        let (started, ends, ready) = (&label[..stride], &label[stride..], &label[2 * stride..]);
        let latest = ends[stride - 1];
        let upcoming = ready.iter().filter(|&&time| time >= latest && time != T::MAX);
        let now = upcoming.min().unwrap_or(&latest).get();
        let mut left = vec![0; network.problem.len()];
        for (chain, &first) in network.firsts.iter().enumerate() {
            let next = first + started[chain].get() as usize;
            if let Some(task) = (next > first).then(|| network.original(next - 1)).flatten() {
                left[task] = (ends[chain].get() - now).max(0);
            }
            for (slot, task) in (next..).map_while(|slot| Some((slot, network.original(slot)?))) {
                left[task] = self.tables.durations[slot].get();
            }
        }
        left
    }
}

/// The label with nothing started: each first task without predecessors may start at 0.
fn root<T: Lane>(network: &Network, tables: &Tables<T>) -> Shard<T> {
    let mut rows = vec![T::default(); 3 * tables.stride + tables.padded];
    let mut shard = Shard { keys: vec![0], ranks: vec![0.0], ..Shard::default() };
    for (chain, &slot) in network.firsts.iter().enumerate() {
        if tables.needs[slot * tables.padded..][..tables.padded].iter().all(|need| need.get() == 0)
        {
            shard.movers.push(0);
        } else {
            rows[2 * tables.stride + chain] = T::MAX;
        }
        shard.mover_ends.push(shard.movers.len() as u32);
    }
    Shard { rows, ..shard }
}
