//! The inner loop: from the moves of one layer to the labels of the next, one range of keys at a
//! time. Moves are sorted by the key that they lead to, so all labels with the same started tasks
//! meet in one small scratch area, and threads share nothing but the layer that they read.

use std::ops::Range;

use super::lanes::{Lane, Vector, Work};
use super::layer::{Layer, Shard};
use super::network::Network;
use super::rules::Rules;
use super::tables::{GROUP, Group, Tables, WeightTable};
use super::trail::Step;
use crate::model::Time;

/// What it takes to build one shard.
pub(super) struct Job<'a, T: Lane> {
    pub(super) network: &'a Network<'a>,
    pub(super) tables: &'a Tables<T>,
    pub(super) weights: &'a WeightTable<T::Work>,
    pub(super) parents: &'a Layer<T>,
    pub(super) keys: Range<u64>,
    pub(super) rules: Rules,
    /// Only schedules that end by this time matter.
    pub(super) deadline: Time,
    /// Labels ranked worse are left out.
    pub(super) cutoff: f32,
    /// Breaks ties among ranks.
    pub(super) salt: u64,
    /// Whether the new labels have started every task.
    pub(super) last: bool,
}

/// A [`Worker`] with its instruction set chosen.
pub(super) trait Expander<T: Lane>: Send {
    fn expand(&mut self, job: &Job<T>) -> Shard<T>;
}

pub(super) fn expander<T: Lane>(tables: &Tables<T>, rules: Rules) -> Box<dyn Expander<T>> {
    #[cfg(target_arch = "x86_64")]
    if let Some(worker) = rules.native.then(|| super::avx2::expander(tables)).flatten() {
        return worker;
    }
    Box::new(Worker::<T::Portable, 0>::new(tables))
}

impl<V: Vector, const BLOCKS: usize> Expander<V::Lane> for Worker<V, BLOCKS> {
    fn expand(&mut self, job: &Job<V::Lane>) -> Shard<V::Lane> {
        self.run(job)
    }
}

#[derive(Clone, Copy)]
struct Move {
    key: u64,
    /// Which list of movers it is from.
    source: u32,
    label: u32,
}

/// One vector of each row that the worker computes with.
#[derive(Clone, Copy)]
struct Block<V> {
    /// Each lane's number.
    chains: V,
    /// The mask of the lanes that stand for a chain.
    real: V,
    started: V,
    ends: V,
    ready: V,
    /// `ready` for the tasks that may start next, and [`Lane::MAX`] for the others.
    starts: V,
}

/// One vector of a label that is so far undominated.
#[derive(Clone, Copy)]
struct Kept<V> {
    ends: V,
    /// `ends`, but no earlier than the label's next start.
    reach: V,
    ready: V,
    moves: V,
}

/// Scratch space for one thread. `BLOCKS` is the number of vectors in a row, or 0 for any number.
pub(super) struct Worker<V: Vector, const BLOCKS: usize> {
    moves: Vec<Move>,
    /// A shard and a chain for each list of movers.
    sources: Vec<(u32, u32)>,
    blocks: Vec<Block<V>>,

    // What depends on the started tasks alone. It is updated chain by chain as they change.
    started: Vec<V::Lane>,
    slots: Vec<usize>,
    next_durations: Vec<V::Lane>,
    next_tails: Vec<V::Lane>,
    /// A row a resource.
    next_demands: Vec<V::Lane>,
    unstarted: Vec<Group<<V::Lane as Lane>::Work>>,
    weights_version: u64,

    lanes: Vec<V::Lane>,
    /// The ends and slots of the running tasks, latest first.
    running: Vec<(Time, usize)>,
    free: Vec<V::Lane>,
    kept: Vec<Kept<V>>,
    kept_origins: Vec<(f32, Step)>,

    shard: Shard<V::Lane>,
    movers: Vec<Vec<u32>>,
}

impl<V: Vector, const BLOCKS: usize> Worker<V, BLOCKS> {
    pub(super) fn new(tables: &Tables<V::Lane>) -> Self {
        let row = vec![V::Lane::default(); tables.padded];
        let width = tables.stride - 1;
        let numbers: Vec<V::Lane> = (0..tables.padded).map(|lane| Lane::new(lane.min(tables.stride) as Time)).collect();
        let block = |numbers: &[V::Lane]| {
            let (chains, zero) = (V::load(numbers), V::load(&row));
            let real = chains.at_most(V::splat(Lane::new(width as Time - 1)));
            Block { chains, real, started: zero, ends: zero, ready: zero, starts: zero }
        };
        Self {
            moves: Vec::new(),
            sources: Vec::new(),
            blocks: numbers.chunks(V::LANES).map(block).collect(),
            started: row.clone(),
            slots: vec![0; width],
            next_durations: row.clone(),
            next_tails: row.clone(),
            next_demands: row.repeat(tables.capacities.len()),
            unstarted: Vec::new(),
            weights_version: u64::MAX,
            running: Vec::with_capacity(width),
            free: tables.capacities.clone(),
            kept: Vec::new(),
            kept_origins: Vec::new(),
            shard: Shard::default(),
            movers: vec![Vec::new(); width],
            lanes: row,
        }
    }

    #[inline(always)]
    fn count(&self) -> usize {
        if BLOCKS == 0 { self.blocks.len() } else { BLOCKS }
    }

    #[inline(always)]
    pub(super) fn run(&mut self, job: &Job<V::Lane>) -> Shard<V::Lane> {
        if self.weights_version != job.weights.version {
            self.reset(job);
        }
        self.gather(job);
        let (stride, mut key) = (job.tables.stride, 0);
        for index in 0..self.moves.len() {
            let next = self.moves[index];
            let (shard, chain) = self.sources[next.source as usize];
            let parent = &job.parents.shards[shard as usize].rows[next.label as usize * 3 * stride..];
            let start = parent[2 * stride + chain as usize];
            if !self.has_started(parent, chain) {
                self.flush(key, stride);
                self.switch(job);
            }
            key = next.key;
            if start.get() + job.tables.durations[self.slots[chain as usize] - 1].get() > job.deadline {
                continue;
            }
            let step = Step { parent: job.parents.bases[shard as usize] + next.label, chain };
            self.start_task(job, &parent[stride..], chain as usize, start);
            self.consider(job, step, start.get(), key);
        }
        self.flush(key, stride);
        self.finish(job)
    }

    /// Collects the moves that lead into the job's range of keys, in key order.
    fn gather(&mut self, job: &Job<V::Lane>) {
        self.moves.clear();
        self.sources.clear();
        for (chain, &step) in job.network.key_steps.iter().enumerate() {
            let keys = job.keys.start.saturating_sub(step)..job.keys.end.saturating_sub(step);
            let first = job.parents.last_keys.partition_point(|&last| last < keys.start);
            for (number, shard) in job.parents.shards.iter().enumerate().skip(first) {
                if shard.keys[0] >= keys.end {
                    break;
                }
                let movers = shard.movers(chain);
                let below = |end| movers.partition_point(|&label| shard.keys[label as usize] < end);
                let source = self.sources.len() as u32;
                self.sources.push((number as u32, chain as u32));
                self.moves.extend(movers[below(keys.start)..below(keys.end)].iter().map(|&label| {
                    Move { key: shard.keys[label as usize] + step, source, label }
                }));
            }
        }
        self.moves.sort_by_key(|next| next.key);
    }

    /// Sets the started tasks to none.
    fn reset(&mut self, job: &Job<V::Lane>) {
        let groups = job.weights.groups;
        self.weights_version = job.weights.version;
        self.started.fill(Lane::new(0));
        self.next_demands.fill(Lane::new(0));
        self.unstarted.clear();
        self.unstarted.resize(groups, Group([Work::new(0); GROUP]));
        for (chain, &slot) in job.network.firsts.iter().enumerate() {
            self.set_next(job.tables, chain, slot);
            for (sum, part) in self.unstarted.iter_mut().zip(&job.weights.unstarted[slot * groups..]) {
                sum.0 = std::array::from_fn(|lane| sum.0[lane] + part.0[lane]);
            }
        }
    }

    #[inline(always)]
    fn set_next(&mut self, tables: &Tables<V::Lane>, chain: usize, slot: usize) {
        self.slots[chain] = slot;
        self.next_durations[chain] = tables.durations[slot];
        self.next_tails[chain] = tables.tails[slot];
        for &(resource, units) in &tables.demands[slot] {
            self.next_demands[resource as usize * tables.padded + chain] = units;
        }
    }

    /// Works out the started tasks after a move, and says whether they are the current ones.
    #[inline(always)]
    fn has_started(&mut self, parent: &[V::Lane], chain: u32) -> bool {
        let (one, mover) = (V::splat(Lane::new(1)), V::splat(Lane::new(chain.into())));
        let mut same = true;
        for index in 0..self.count() {
            let (block, at) = (&mut self.blocks[index], index * V::LANES);
            let moved = block.chains.equal(mover).and(one);
            block.started = V::load(&parent[at..]).and(block.real).saturating_add(moved);
            same &= block.started.equal(V::load(&self.started[at..])).all();
        }
        same
    }

    /// Makes the started tasks of the latest move the current ones.
    #[inline(always)]
    fn switch(&mut self, job: &Job<V::Lane>) {
        let (tables, groups) = (job.tables, job.weights.groups);
        for index in 0..self.count() {
            let (started, at) = (self.blocks[index].started, index * V::LANES);
            let same = started.equal(V::load(&self.started[at..])).bits();
            started.store(&mut self.started[at..]);
            for lane in Bits(!same & (u32::MAX >> (32 - V::LANES))) {
                let chain = at + lane;
                let old = self.slots[chain];
                let new = job.network.firsts[chain] + self.started[chain].get() as usize;
                for &(resource, _) in &tables.demands[old] {
                    self.next_demands[resource as usize * tables.padded + chain] = Lane::new(0);
                }
                self.set_next(tables, chain, new);
                let gone = &job.weights.unstarted[old * groups..][..groups];
                let come = &job.weights.unstarted[new * groups..][..groups];
                for ((sum, gone), come) in self.unstarted.iter_mut().zip(gone).zip(come) {
                    let mut values = sum.0;
                    for lane in 0..GROUP {
                        values[lane] = values[lane] - gone.0[lane] + come.0[lane];
                    }
                    sum.0 = values;
                }
            }
        }
    }

    /// Fills `ends`, `ready` and `running` for the label that starts `chain`'s task at `start`.
    #[inline(always)]
    fn start_task(&mut self, job: &Job<V::Lane>, parent: &[V::Lane], chain: usize, start: V::Lane) {
        let (tables, count, slot) = (job.tables, self.count(), self.slots[chain] - 1);
        let (stride, padded) = (tables.stride, count * V::LANES);
        let (never, zero, now) = (V::splat(Lane::MAX), V::splat(Lane::new(0)), V::splat(start));
        let end = V::splat(Lane::new(start.get() + tables.durations[slot].get()));
        let mover = V::splat(Lane::new(chain as Time));
        let blocks = &mut self.blocks[..count];
        self.running.clear();
        for (index, block) in blocks.iter_mut().enumerate() {
            let at = index * V::LANES;
            let moved = block.chains.equal(mover);
            block.ends = block.real.select(moved.select(end, V::load(&parent[at..])), now);
            block.ready = block.real.select(moved.max(V::load(&parent[stride + at..])), never);
            block.ends.store(&mut self.lanes[at..]);
            for lane in Bits(!block.ends.at_most(now).bits() & (u32::MAX >> (32 - V::LANES))) {
                let entry = (self.lanes[at + lane].get(), self.slots[at + lane] - 1);
                let mut place = self.running.len();
                self.running.push(entry);
                while place > 0 && self.running[place - 1].0 < entry.0 {
                    self.running[place] = self.running[place - 1];
                    place -= 1;
                }
                self.running[place] = entry;
            }
        }

        // A follower whose predecessors have all started is ready when the last of them ends.
        for &(follower, slot) in &job.network.followers[slot] {
            let needs = &tables.needs[slot as usize * padded..][..padded];
            let (mut met, mut latest) = (never, zero);
            for (index, block) in blocks.iter().enumerate() {
                let need = V::load(&needs[index * V::LANES..]);
                met = met.and(need.at_most(block.started));
                latest = latest.max(need.equal(block.started).and(block.ends));
            }
            if met.all() {
                let block = &mut blocks[follower as usize / V::LANES];
                let lane = block.chains.equal(V::splat(Lane::new(follower.into())));
                block.ready = lane.select(V::splat(latest.greatest()), block.ready);
            }
        }

        // From now on the load only falls. Going back from the latest end, each running task adds
        // to it, and a next task that no longer fits has to wait for that end.
        for &(end, slot) in &self.running {
            let end = V::splat(Lane::new(end));
            for &(resource, units) in &tables.demands[slot] {
                let free = &mut self.free[resource as usize];
                *free = Lane::new(free.get() - units.get());
                let (free, row) = (V::splat(*free), &self.next_demands[resource as usize * padded..]);
                for (index, block) in blocks.iter_mut().enumerate() {
                    let fits = V::load(&row[index * V::LANES..]).at_most(free);
                    block.ready = block.ready.max(fits.select(zero, end));
                }
            }
        }
        self.free.copy_from_slice(&tables.capacities);
    }

    /// Applies the pruning rules to the label in `blocks`, and keeps it if it survives.
    #[inline(always)]
    fn consider(&mut self, job: &Job<V::Lane>, step: Step, start: Time, key: u64) {
        let (count, rules) = (self.count(), job.rules);
        let (never, zero) = (V::splat(Lane::MAX), V::splat(Lane::new(0)));
        let (now, later) = (V::splat(Lane::new(start)), V::splat(Lane::new(start + 1)));
        let mover = V::splat(Lane::new(step.chain.into()));
        let (mut first_start, mut first_end, mut longest_tail, mut path) = (never, never, zero, zero);
        for (index, block) in self.blocks[..count].iter_mut().enumerate() {
            if rules.left_shift {
                let allowed = block.chains.at_most(mover).select(later, now).at_most(block.ready);
                block.starts = allowed.select(block.ready, never);
            } else {
                block.ready = block.ready.max(now);
                block.starts = block.ready;
            }
            let at = index * V::LANES;
            let tails = V::load(&self.next_tails[at..]);
            first_start = first_start.min(block.starts);
            first_end = first_end.min(block.ready.saturating_add(V::load(&self.next_durations[at..])));
            longest_tail = longest_tail.max(tails);
            path = path.max(block.ready.equal(never).select(zero, block.ready.saturating_add(tails)));
        }
        // The next task starts between `next_start` and `last_start`.
        let (next_start, mut last_start, mut path) = if job.last {
            (self.running[0].0, job.deadline, 0)
        } else {
            let first = first_start.least();
            if first == Lane::MAX {
                return;
            }
            (first.get(), job.deadline, path.greatest().get())
        };
        let longest_tail = longest_tail.greatest().get();
        if rules.critical_path {
            last_start -= longest_tail;
        }
        if rules.no_wait && first_end.least() != Lane::MAX {
            last_start = last_start.min(first_end.least().get() - 1);
        }
        if next_start > last_start || (rules.critical_path && path > job.deadline) {
            return;
        }
        path = path.max(next_start + longest_tail);
        for &(end, slot) in &self.running {
            path = path.max(end + job.tables.tails[slot].get() - job.tables.durations[slot].get());
        }

        let room = (job.deadline - next_start) * job.weights.capacity;
        let Some(work) = self.remaining_work(job.weights, next_start, room) else { return };
        let by_work = (work - room) as f32 / job.weights.capacity as f32;
        let by_path = (path - job.deadline) as f32;
        let noise = ((key ^ job.salt).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as f32 / (1 << 30) as f32;
        let rank = if job.last { by_path } else { by_work.max(by_path) + 0.25 * by_work.min(by_path) + noise };
        if rank > job.cutoff {
            self.shard.lossy = true;
            return;
        }
        self.keep(rules, (rank, step), V::splat(Lane::new(next_start)), V::splat(Lane::new(last_start)));
    }

    /// The most weighted time that any vector leaves after `now`, unless it passes `room`.
    #[inline(always)]
    fn remaining_work(&mut self, table: &WeightTable<<V::Lane as Lane>::Work>, now: Time, room: i64) -> Option<i64> {
        let mut most = 0;
        for (group, unstarted) in self.unstarted.iter().enumerate() {
            let mut sums = unstarted.0;
            for &(end, slot) in &self.running {
                let (left, weights) = (Work::new((end - now).max(0)), &table.weights[slot * table.groups + group]);
                for lane in 0..GROUP {
                    sums[lane] = sums[lane] + weights.0[lane] * left;
                }
            }
            let mut largest = sums[0];
            for sum in sums {
                largest = largest.max(sum);
            }
            most = most.max(largest.get());
            if most > room {
                return None;
            }
        }
        Some(most)
    }

    /// Adds the label in `blocks` to the kept ones, unless one of them dominates it.
    #[inline(always)]
    fn keep(&mut self, rules: Rules, origin: (f32, Step), next_start: V, last_start: V) {
        let (count, never) = (self.count(), V::splat(Lane::MAX));
        let blocks = &self.blocks[..count];
        if rules.dominance {
            for other in self.kept.chunks_exact(count) {
                let mut dominates = never;
                for (block, other) in blocks.iter().zip(other) {
                    dominates = dominates.and(other.ends.at_most(block.ends.max(next_start)));
                }
                if dominates.all() {
                    return;
                }
            }
            self.shard.ticks += 2 * self.kept.len() as u64;
            for label in (0..self.kept_origins.len()).rev() {
                let mut dominated = never;
                for (block, other) in blocks.iter().zip(&self.kept[label * count..]) {
                    dominated = dominated.and(block.ends.at_most(other.reach));
                }
                if dominated.all() {
                    let last = self.kept.len() - count;
                    self.kept.copy_within(last.., label * count);
                    self.kept.truncate(last);
                    self.kept_origins.swap_remove(label);
                }
            }
        }
        for block in blocks {
            self.kept.push(Kept {
                ends: block.ends,
                reach: block.ends.max(next_start),
                ready: block.ready,
                moves: block.starts.at_most(last_start),
            });
        }
        self.kept_origins.push(origin);
    }

    /// Writes the kept labels to the shard.
    #[inline(always)]
    fn flush(&mut self, key: u64, stride: usize) {
        let count = self.count();
        for (label, &(rank, step)) in self.kept.chunks_exact(count).zip(&self.kept_origins) {
            let number = self.shard.keys.len();
            let end = (number + 1) * 3 * stride + count * V::LANES;
            if self.shard.rows.len() < end {
                self.shard.rows.resize(2 * end, Lane::new(0));
            }
            // Each row's padding is overwritten by the next row.
            let rows = &mut self.shard.rows[number * 3 * stride..end];
            for index in 0..count {
                V::load(&self.started[index * V::LANES..]).store(&mut rows[index * V::LANES..]);
            }
            for (index, block) in label.iter().enumerate() {
                block.ends.store(&mut rows[stride + index * V::LANES..]);
            }
            for (index, block) in label.iter().enumerate() {
                block.ready.store(&mut rows[2 * stride + index * V::LANES..]);
                for lane in Bits(block.moves.bits()) {
                    self.movers[index * V::LANES + lane].push(number as u32);
                }
            }
            self.shard.keys.push(key);
            self.shard.ranks.push(rank);
            self.shard.steps.push(step);
        }
        self.kept.clear();
        self.kept_origins.clear();
    }

    /// Copies the shard out at its exact size, and keeps the scratch space.
    fn finish(&mut self, job: &Job<V::Lane>) -> Shard<V::Lane> {
        let scratch = &mut self.shard;
        let lanes = scratch.len() * 3 * job.tables.stride + V::LANES;
        let (mut total, each) = (0, 40 + 15 * self.blocks.len() + 8 * job.weights.groups);
        let mover_ends = self.movers.iter().map(|labels| {
            total += labels.len() as u32;
            total
        });
        let shard = Shard {
            rows: scratch.rows[..lanes.min(scratch.rows.len())].to_vec(),
            keys: scratch.keys.clone(),
            ranks: scratch.ranks.clone(),
            steps: scratch.steps.clone(),
            mover_ends: mover_ends.collect(),
            movers: self.movers.concat(),
            ticks: std::mem::take(&mut scratch.ticks) + (500 + 20 * self.movers.len() + each * self.moves.len()) as u64,
            lossy: std::mem::take(&mut scratch.lossy),
        };
        scratch.keys.clear();
        scratch.ranks.clear();
        scratch.steps.clear();
        self.movers.iter_mut().for_each(Vec::clear);
        shard
    }
}

/// The positions of the set bits.
struct Bits(u32);

impl Iterator for Bits {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let position = (self.0 != 0).then_some(self.0.trailing_zeros() as usize);
        self.0 &= self.0.wrapping_sub(1);
        position
    }
}
