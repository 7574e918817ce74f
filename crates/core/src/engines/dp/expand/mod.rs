//! The inner loop: from the moves of one layer to the labels of the next, one range of keys at a
//! time. Moves are sorted by the key that they lead to, so all labels with the same started tasks
//! meet in one small scratch area, and threads share nothing but the layer that they read.

pub(super) mod batched;
mod dated;
mod rank;

use std::ops::Range;

use batched::BatchWorker;
use dated::DatedBlock;
use rank::Outlook;

use super::back_pointers::BackPointer;
use super::frontier::{Frontier, Running};
use super::lanes::{Bits, Lane, Vector};
use super::layer::{Layer, Shard};
use super::network::Network;
use super::pareto::{Pareto, Part};
use super::rules::Rules;
use super::tables::{DENSE, Tables, WeightTable};
use crate::model::Time;

const TICKS_A_JOB: u64 = 500;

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
    /// Whether the layer may keep only so many labels. Those ranked worse than `cutoff` are left out.
    pub(super) is_beam: bool,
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

/// A worker for any layer but the `last`, or for that one.
pub(super) fn expander<T: Lane>(
    tables: &Tables<T>,
    rules: Rules,
    last: bool,
) -> Box<dyn Expander<T>> {
    let in_batches = tables.packed.is_some() && !last;
    #[cfg(target_arch = "x86_64")]
    if let Some(worker) = rules.native.then(|| super::avx2::expander(tables, in_batches)).flatten()
    {
        return worker;
    }
    match tables.is_dated() {
        _ if const { size_of::<T>() > 1 } && in_batches => {
            Box::new(BatchWorker::<T::Portable, 0>::new(tables))
        }
        true => Box::new(Worker::<T::Portable, 0, true>::new(tables)),
        false => Box::new(Worker::<T::Portable, 0, false>::new(tables)),
    }
}

impl<V: Vector, const BLOCKS: usize, const DATED: bool> Expander<V::Lane>
    for Worker<V, BLOCKS, DATED>
{
    #[inline(always)]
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

/// One vector of the rows that a label is worked out from.
#[derive(Clone, Copy)]
struct Block<V> {
    /// Each lane's number.
    chains: V,
    /// The mask of the lanes that stand for a chain.
    real: V,
    started: V,
    /// `ready` for the tasks that may start next, and [`Lane::MAX`] for the others.
    starts: V,
}

/// When a label's next task can start, and the makespan that the links then force.
struct Window {
    first: Time,
    last: Time,
    path: Time,
}

/// Scratch space for one thread. `BLOCKS` is the number of vectors in a row, or 0 for any number.
/// The steps in [`dated`] are compiled in only with `DATED`, so a plain problem never pays for them.
pub(super) struct Worker<V: Vector, const BLOCKS: usize, const DATED: bool> {
    moves: Vec<Move>,
    /// A shard and a chain for each list of movers.
    sources: Vec<(u32, u32)>,
    frontier: Frontier<V::Lane>,
    pareto: Pareto<V>,
    blocks: Vec<Block<V>>,
    dated: Vec<DatedBlock<V>>,
    /// The label in the making.
    label: Vec<Part<V>>,
    /// Its running tasks, latest end first, and how many they are.
    running: Vec<Running>,
    busy: usize,
    /// The most time to spare of any label kept, in weighted units.
    most_slack: i64,
    lanes: Vec<V::Lane>,
    loads: Vec<V::Lane>,
}

impl<V: Vector, const BLOCKS: usize, const DATED: bool> Worker<V, BLOCKS, DATED> {
    pub(super) fn new(tables: &Tables<V::Lane>) -> Self {
        let (width, zero) = (tables.width, V::splat(Lane::new(0)));
        let lanes: Vec<V::Lane> =
            (0..tables.padded).map(|lane| Lane::new(lane.min(tables.stride) as Time)).collect();
        let block = |numbers: &[V::Lane]| {
            let chains = V::load(numbers);
            let real = chains.at_most(V::splat(Lane::new(width as Time - 1)));
            Block { chains, real, started: zero, starts: zero }
        };
        Self {
            moves: Vec::new(),
            sources: Vec::new(),
            frontier: Frontier::new(tables),
            pareto: Pareto::new(width),
            blocks: lanes.chunks(V::LANES).map(block).collect(),
            dated: lanes
                .chunks(V::LANES)
                .filter(|_| DATED)
                .map(|numbers| DatedBlock::new(V::load(numbers), tables))
                .collect(),
            label: vec![Part { ends: zero, reach: zero, ready: zero, moves: zero }; tables.blocks],
            running: vec![Running::default(); width],
            busy: 0,
            most_slack: 0,
            lanes,
            loads: vec![Lane::new(0); tables.capacities.len()],
        }
    }

    #[inline(always)]
    fn count(&self) -> usize {
        if BLOCKS == 0 { self.blocks.len() } else { BLOCKS }
    }

    #[inline(always)]
    fn run(&mut self, job: &Job<V::Lane>) -> Shard<V::Lane> {
        /// How many moves ahead the parents are fetched.
        const AHEAD: usize = 8;
        self.frontier.prepare(job);
        self.gather(job);
        let (stride, count, mut key) = (job.tables.stride, self.count(), 0);
        for index in 0..self.moves.len() {
            if let Some(&soon) = self.moves.get(index + AHEAD) {
                let rows = self.parent(job, soon).0;
                V::prefetch(rows, 0);
                V::prefetch(rows, 1);
            }
            let next = self.moves[index];
            let (parent, step) = self.parent(job, next);
            let chain = step.chain as usize;
            if self.changes_started(parent, chain) {
                self.pareto.flush(key, &self.frontier.started, stride, count);
                for index in 0..count {
                    self.frontier.update(job, index * V::LANES, self.blocks[index].started);
                }
            }
            key = next.key;
            let (start, slot) = (parent[2 * stride + chain].get(), self.frontier.slots[chain] - 1);
            let end = if DATED {
                dated::finish(job, slot, start)
            } else {
                start + job.tables.durations[slot].get()
            };
            if end > job.deadline {
                continue;
            }
            self.start_task(&parent[stride..], stride, chain, start..end);
            if DATED && !self.set_timers(job, &parent[stride..], slot, start..end) {
                continue;
            }
            self.wake_followers(job, slot);
            self.wait_for_resources(job.tables);
            if DATED {
                self.wait_for_dates(job, start..end);
            }
            if let Some(window) = self.window(job, chain, start) {
                self.consider(job, window, step, key);
            }
        }
        self.pareto.flush(key, &self.frontier.started, stride, count);
        self.pareto.shard.ticks += ticks(job, self.moves.len());
        self.pareto.take_shard(
            stride,
            job.deadline - std::mem::take(&mut self.most_slack) / job.weights.capacity,
        )
    }

    /// Collects the moves that lead into the job's range of keys, in key order.
    fn gather(&mut self, job: &Job<V::Lane>) {
        self.moves.clear();
        self.sources.clear();
        for (chain, &step) in job.network.key_steps.iter().enumerate() {
            for (number, shard, movers) in job.parents.movers_into(&job.keys, chain, step) {
                let source = self.sources.len() as u32;
                self.sources.push((number as u32, chain as u32));
                let key = |label: u32| shard.keys[label as usize] + step;
                self.moves.extend(movers.iter().map(|&label| Move {
                    key: key(label),
                    source,
                    label,
                }));
            }
        }
        self.moves.sort_by_key(|next| next.key);
    }

    #[inline(always)]
    fn parent<'j>(&self, job: &Job<'j, V::Lane>, next: Move) -> (&'j [V::Lane], BackPointer) {
        let (shard, chain) = self.sources[next.source as usize];
        let rows =
            &job.parents.shards[shard as usize].rows[next.label as usize * 3 * job.tables.stride..];
        (rows, BackPointer { parent: job.parents.bases[shard as usize] + next.label, chain })
    }

    /// Works out the started tasks after a move, and says whether they differ from the frontier's.
    #[inline(always)]
    fn changes_started(&mut self, parent: &[V::Lane], chain: usize) -> bool {
        let (one, mover) = (V::splat(Lane::new(1)), V::splat(Lane::new(chain as Time)));
        let mut same = true;
        for index in 0..self.count() {
            let (block, at) = (&mut self.blocks[index], index * V::LANES);
            let moved = block.chains.equal(mover).and(one);
            block.started = V::load(&parent[at..]).and(block.real).saturating_add(moved);
            same &= block.started.equal(V::load(&self.frontier.started[at..])).all();
        }
        !same
    }

    /// Copies the parent's times with `chain`'s task running, and lists the running tasks.
    #[inline(always)]
    fn start_task(&mut self, times: &[V::Lane], stride: usize, chain: usize, span: Range<Time>) {
        let (now, end) = (V::splat(Lane::new(span.start)), V::splat(Lane::new(span.end)));
        let (never, mover) = (V::splat(Lane::MAX), V::splat(Lane::new(chain as Time)));
        let mut busy = 0;
        for index in 0..self.count() {
            let (block, part, at) = (self.blocks[index], &mut self.label[index], index * V::LANES);
            let moved = block.chains.equal(mover);
            part.ends = block.real.select(moved.select(end, V::load(&times[at..])), now);
            part.ready = block.real.select(moved.max(V::load(&times[stride + at..])), never);
            part.ends.store(&mut self.lanes[at..]);
            for lane in Bits(part.ends.at_most(now).clear_bits()) {
                let mut task = Running {
                    end: self.lanes[at + lane].get(),
                    slot: self.frontier.slots[at + lane] - 1,
                };
                // An insertion without branches: the order of ends is unpredictable.
                for listed in &mut self.running[..busy] {
                    (*listed, task) = std::hint::select_unpredictable(
                        task.end > listed.end,
                        (task, *listed),
                        (*listed, task),
                    );
                }
                self.running[busy] = task;
                busy += 1;
            }
        }
        self.busy = busy;
    }

    /// A follower whose predecessors have all started is ready when the last of them ends, and its
    /// head and its timer allow.
    #[inline(always)]
    fn wake_followers(&mut self, job: &Job<V::Lane>, slot: usize) {
        let (count, zero) = (self.count(), V::splat(Lane::new(0)));
        let (blocks, label) = (&self.blocks[..count], &mut self.label[..count]);
        for &(chain, slot) in &job.network.followers[slot] {
            let needs = &job.tables.needs[slot as usize * count * V::LANES..][..count * V::LANES];
            let (mut met, mut latest) = (V::splat(Lane::MAX), zero);
            let mut waits = needs;
            if DATED {
                waits = &job.tables.dates.waits[slot as usize * count * V::LANES..];
                latest = V::splat(job.tables.dates.heads[slot as usize]);
            }
            for (index, block) in blocks.iter().enumerate() {
                let need = V::load(&needs[index * V::LANES..]);
                met = met.and(need.at_most(block.started));
                latest = latest.max(
                    V::load(&waits[index * V::LANES..]).equal(block.started).and(label[index].ends),
                );
            }
            if met.all() {
                let index = if BLOCKS == 1 { 0 } else { chain as usize / V::LANES };
                let lane = blocks[index].chains.equal(V::splat(Lane::new(chain.into())));
                label[index].ready = lane.select(V::splat(latest.greatest()), label[index].ready);
                if DATED {
                    self.dated[index].woken = self.dated[index].woken.max(lane);
                }
            }
        }
    }

    /// From the latest start on, the load only falls. Going back from the last end, each running
    /// task adds to it, and a next task that no longer fits has to wait for that task's end.
    #[inline(always)]
    fn wait_for_resources(&mut self, tables: &Tables<V::Lane>) {
        let (count, zero) = (self.count(), V::splat(Lane::new(0)));
        let (running, padded) = (&self.running[..self.busy], count * V::LANES);
        for (index, part) in self.label[..count].iter_mut().enumerate() {
            let (headroom, mut ready) = (&self.frontier.headroom[index * V::LANES..], part.ready);
            if tables.dense_demands.is_empty() {
                for task in running {
                    let mut fits = V::splat(Lane::MAX);
                    for &(resource, units) in &tables.demands[task.slot] {
                        let load = &mut self.loads[resource as usize];
                        *load = Lane::new(load.get() + units.get());
                        fits = fits.and(
                            V::splat(*load)
                                .at_most(V::load(&headroom[resource as usize * padded..])),
                        );
                    }
                    ready = ready.max(fits.select(zero, V::splat(Lane::new(task.end))));
                }
                for task in running {
                    tables.demands[task.slot]
                        .iter()
                        .for_each(|held| self.loads[held.0 as usize] = Lane::new(0));
                }
            } else {
                let (mut loads, mut limits) = ([zero; DENSE], [zero; DENSE]);
                for (resource, limit) in limits.iter_mut().enumerate() {
                    *limit = V::load(&headroom[resource * padded..]);
                }
                for task in running {
                    let mut fits = V::splat(Lane::MAX);
                    for (resource, &units) in tables.dense_demands[task.slot].iter().enumerate() {
                        loads[resource] = loads[resource].saturating_add(V::splat(units));
                        fits = fits.and(loads[resource].at_most(limits[resource]));
                    }
                    ready = ready.max(fits.select(zero, V::splat(Lane::new(task.end))));
                }
            }
            part.ready = ready;
        }
    }

    /// Applies the rules that read the next tasks. `None` if they leave the label no move.
    #[inline(always)]
    fn window(&mut self, job: &Job<V::Lane>, chain: usize, start: Time) -> Option<Window> {
        let (never, zero) = (V::splat(Lane::MAX), V::splat(Lane::new(0)));
        let (now, later) = (V::splat(Lane::new(start)), V::splat(Lane::new(start + 1)));
        let mover = V::splat(Lane::new(chain as Time));
        let (mut first_start, mut first_end, mut longest_tail, mut path) =
            (never, never, zero, zero);
        for index in 0..self.count() {
            let (block, ready, at) =
                (&mut self.blocks[index], &mut self.label[index].ready, index * V::LANES);
            if job.rules.left_shift {
                let mut allowed = block.chains.at_most(mover).select(later, now).at_most(*ready);
                if DATED {
                    // A successor of the task just started could not have come before it.
                    allowed = allowed.max(self.dated[index].woken);
                }
                block.starts = allowed.select(*ready, never);
            } else {
                *ready = ready.max(now);
                block.starts = *ready;
            }
            let tails = V::load(&self.frontier.tails[at..]);
            first_start = first_start.min(block.starts);
            let awake = block.starts.equal(*ready).and(V::splat(Lane::new(1)));
            let holds = V::load(&self.frontier.holds[at..]);
            let mut done = ready.saturating_add(holds.max(awake));
            if DATED {
                done = holds.equal(zero).select(done, self.dated[index].finishes);
            }
            first_end = first_end.min(done);
            longest_tail = longest_tail.max(tails);
            path = path.max(ready.equal(never).select(zero, ready.saturating_add(tails)));
        }
        if job.last {
            let makespan = self.running[0].end;
            return (makespan <= job.deadline).then_some(Window {
                first: makespan,
                last: makespan,
                path: makespan,
            });
        }
        let (first, first_end) = (first_start.least(), first_end.least());
        if first == Lane::MAX {
            return None;
        }
        let longest_tail = longest_tail.greatest().get();
        let (first, mut last) = (first.get(), job.deadline);
        let path = path.greatest().get().max(first + longest_tail);
        if job.rules.critical_path {
            last = if path > job.deadline { -1 } else { job.deadline - longest_tail };
        }
        if DATED {
            last = last.min(self.last_start_in_time());
        }
        if job.rules.no_wait && first_end != Lane::MAX {
            last = last.min(first_end.get() - 1);
        }
        (first <= last).then_some(Window { first, last, path })
    }

    /// Applies the weights and dominance, and keeps the label if it survives.
    #[inline(always)]
    fn consider(&mut self, job: &Job<V::Lane>, window: Window, step: BackPointer, key: u64) {
        let (count, running) = (self.count(), &self.running[..self.busy]);
        let (blocks, label) = (&self.blocks[..count], &mut self.label[..count]);
        for part in label.iter_mut() {
            part.reach = part.ends.max(V::splat(Lane::new(window.first)));
        }
        if job.rules.dominance && self.pareto.dominates(label) {
            return;
        }
        let slack = self.frontier.slack(job.weights, running, window.first, job.deadline);
        if slack < 0 {
            return;
        }
        let rank = rank(job, (&self.frontier.slots, running), &window, (slack, key));
        if rank > job.cutoff {
            self.pareto.shard.lossy = true;
            return;
        }
        // The later a move, the more it wastes: drop the latest until the weights allow one.
        let mut last = window.last;
        loop {
            let mut latest = V::splat(Lane::new(window.first));
            for (part, block) in label.iter_mut().zip(blocks) {
                part.moves = block.starts.at_most(V::splat(Lane::new(last)));
                latest = latest.max(part.moves.and(block.starts));
            }
            last = latest.greatest().get();
            // Waiting a time unit costs one capacity at most.
            if (last - window.first) * job.weights.capacity <= slack
                || self.frontier.slack(job.weights, running, last, job.deadline) >= 0
            {
                break;
            }
            last -= 1;
        }
        if job.rules.dominance {
            self.pareto.remove_dominated_by(label);
        }
        self.pareto.push(label, rank, step);
        self.most_slack =
            self.most_slack.max(slack.min((job.deadline - window.path) * job.weights.capacity));
    }
}

/// The work of a job with so many moves, in nanoseconds as they were measured.
fn ticks<T: Lane>(job: &Job<T>, moves: usize) -> u64 {
    const A_LANE: usize = 20;
    const A_MOVE: usize = 40;
    const A_VECTOR: usize = 15;
    const A_GROUP_OF_WEIGHTS: usize = 6;
    let each = A_MOVE
        + A_VECTOR * job.tables.blocks
        + A_GROUP_OF_WEIGHTS * job.weights.groups
        + dated::ticks_a_move(job);
    TICKS_A_JOB + (A_LANE * job.tables.stride + each * moves) as u64
}

#[inline(always)]
fn rank<T: Lane>(
    job: &Job<T>,
    (slots, running): (&[usize], &[Running]),
    window: &Window,
    (slack, key): (i64, u64),
) -> f32 {
    let through = |task: &Running| {
        task.end + job.tables.tails[task.slot].get() - job.tables.durations[task.slot].get()
    };
    let (first, path) = (window.first, running.iter().map(through).fold(window.path, Time::max));
    if job.last {
        return (path - job.deadline) as f32;
    }
    let pace = job.network.pace.as_ref();
    let left = pace.map(|pace| pace.unstarted(slots) + pace.running(running, first));
    Outlook { first, path, slack, left }.rank(job, key)
}
