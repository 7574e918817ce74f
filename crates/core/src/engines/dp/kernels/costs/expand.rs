//! Builds one shard: makes the moves, bounds the labels, and keeps those that no other dominates.

use super::kernel::CostKernel;
use super::label::{CostLabels, Label, Move, Shard};
use super::layout::Key;
use super::pool;
use super::step::Progress;
use crate::bounds::time_prices::Rest;
use crate::engines::dp::driver::kernel::Job;
use crate::engines::dp::driver::layer::BackPointer;
use crate::model::{Cost, Time};
use crate::native::natively;

/// A label is compared with at most this many before it, to keep a huge set from taking
/// quadratic time.
const MOST_RIVALS: usize = 1024;

/// A new label that no bound has ruled out yet.
struct Draft {
    /// One that dominates another sorts before it.
    order: (Cost, i64),
    place: usize,
    origin: BackPointer,
    /// What its links alone show it to cost.
    least: Cost,
}

#[derive(Default)]
pub(crate) struct Expander {
    /// The moves into the job's keys: each with its key, and the number of its shard.
    arrivals: Vec<(Key, u32, Move)>,
    progress: Progress,
    labels: CostLabels,
    drafts: Vec<Draft>,
    rest: Rest,
    starts: Vec<Time>,
    moves: Vec<Move>,
    moves_by_chain: Vec<Vec<Move>>,
}

impl Expander {
    pub(super) fn root(mut self, job: &Job<CostKernel>) -> Shard {
        let layout = &*job.tables.layout;
        let mut shard = self.begin(job);
        layout.read_key(0, &mut self.progress);
        self.labels = layout.first_label();
        self.draft(job, BackPointer::default());
        self.keep_best(job, 0, &mut shard);
        self.end(shard)
    }

    pub(super) fn expand(&mut self, job: &Job<CostKernel>) -> Shard {
        let (layout, mut shard) = (&*job.tables.layout, self.begin(job));
        let mut arrivals = std::mem::take(&mut self.arrivals);
        arrivals.clear();
        for (chain, &step) in layout.key_steps.iter().enumerate() {
            for (number, from, moves) in job.parents.moves_into(&job.keys, chain, step) {
                let key = |way: &Move| from.keys[way.parent as usize] + step;
                arrivals.extend(moves.iter().map(|way| (key(way), number as u32, *way)));
            }
        }
        arrivals.sort_by_key(|arrival| arrival.0);
        shard.ticks += arrivals.len() as u64 * job.tables.ticks_a_move();
        natively(
            job.rules.native,
            #[inline(always)]
            || {
                for group in arrivals.chunk_by(|a, b| a.0 == b.0) {
                    layout.read_key(group[0].0, &mut self.progress);
                    for (_, number, way) in group {
                        let (number, place) = (*number as usize, way.parent);
                        let parent = job.parents.shards[number].labels.get(place as usize);
                        let (times, tallies) = self.labels.push(parent);
                        layout.step(times, tallies, way, &self.progress);
                        let parent = job.parents.bases[number] + place;
                        self.draft(job, BackPointer { parent, choice: way.mode });
                    }
                    self.keep_best(job, group[0].0, &mut shard);
                }
            },
        );
        self.arrivals = arrivals;
        self.end(shard)
    }

    fn begin(&mut self, job: &Job<CostKernel>) -> Shard {
        self.moves_by_chain.resize(job.tables.layout.key_steps.len(), Vec::new());
        Shard { bound: Cost::MAX, ..Shard::default() }
    }

    fn end(&mut self, mut shard: Shard) -> Shard {
        shard.take_moves(&mut self.moves_by_chain);
        shard.labels.shrink_to_fit();
        shard.keys.shrink_to_fit();
        shard
    }

    /// Makes a draft of the last of the labels, or drops it.
    #[inline(always)]
    fn draft(&mut self, job: &Job<CostKernel>, origin: BackPointer) {
        let (kernel, place) = (job.tables, self.drafts.len());
        let layout = &*kernel.layout;
        let times = &mut self.labels.times[place * layout.times..];
        let tallies = &self.labels.tallies[place * layout.tallies..];
        let least = kernel.settle(times, tallies, &self.progress, &mut self.starts);
        match least.filter(|&least| least <= job.deadline) {
            Some(least) => {
                let sum = times[..layout.compared].iter().map(|&time| i64::from(time)).sum();
                self.drafts.push(Draft { order: (tallies[0], sum), place, origin, least });
            }
            None => self.labels.truncate(place),
        }
    }

    /// Moves the drafts of one `key` that survive into `shard`.
    #[inline(always)]
    fn keep_best(&mut self, job: &Job<CostKernel>, key: Key, shard: &mut Shard) {
        let (layout, first) = (&*job.tables.layout, shard.len());
        self.drafts.sort_unstable_by_key(|draft| draft.order);
        'drafts: for draft in &self.drafts {
            let label = self.labels.get(draft.place);
            layout.read_rest(label, &self.progress, &mut self.rest);
            let mut estimate = pool::Estimate::new(draft.least);
            // The newest prices drop the most, and the rivals come before the other prices.
            let mut tables = job.weights.newest_first();
            if let Some(table) = tables.next()
                && estimate.passes(job, table, &self.rest, &mut shard.ticks)
            {
                continue;
            }
            for rival in (first..shard.len()).rev().take(MOST_RIVALS) {
                shard.ticks += 3;
                if job.rules.dominance && layout.dominates(shard.labels.get(rival), label) {
                    continue 'drafts;
                }
            }
            for table in tables {
                if estimate.passes(job, table, &self.rest, &mut shard.ticks) {
                    continue 'drafts;
                }
            }
            if estimate.rank > job.cutoff {
                shard.lossy = true;
                continue;
            }
            shard.ticks += job.tables.ticks_a_move();
            layout.list_moves(label.times, &self.progress, job.rules, &mut self.moves);
            self.moves.retain(|way| job.tables.allows(label, way));
            if self.moves.is_empty() && !self.progress.next.is_empty() {
                continue;
            }
            for way in &self.moves {
                let chain = layout.tasks[layout.modes[way.mode as usize].task].chain;
                self.moves_by_chain[chain].push(Move { parent: shard.len() as u32, ..*way });
            }
            shard.labels.push(label);
            shard.keys.push(key);
            shard.origins.push(draft.origin);
            shard.ranks.push(estimate.rank);
            shard.bound = shard.bound.min(estimate.bound);
        }
        self.drafts.clear();
        self.labels.truncate(0);
    }
}

impl CostKernel<'_> {
    fn ticks_a_move(&self) -> u64 {
        let layout = &*self.layout;
        let ahead = if self.looks_ahead { 12 * layout.tasks.len() } else { 0 };
        (60 + 8 * layout.key_steps.len() + layout.times + ahead) as u64
    }

    /// Raises the times of a new label to what they imply. Returns a bound on its cost, or `None` if
    /// no schedule below the target follows it.
    #[inline(always)]
    pub(super) fn settle(
        &self,
        times: &mut [i32],
        tallies: &[Cost],
        progress: &Progress,
        starts: &mut Vec<Time>,
    ) -> Option<Cost> {
        let least = match self.looks_ahead {
            true => self.layout.look_ahead((times, tallies), progress, &self.latest, starts)?,
            false => tallies[0],
        };
        self.layout.settle(times, progress);
        let is_in_time =
            |&(chain, task): &(usize, usize)| Time::from(times[chain]) <= self.latest[task];
        progress.next.iter().all(is_in_time).then_some(least)
    }

    /// Whether a move keeps its dates and the budgets.
    #[inline(always)]
    fn allows(&self, label: Label, way: &Move) -> bool {
        let (layout, start) = (&*self.layout, Time::from(way.start));
        let (task, extras) = (layout.modes[way.mode as usize].task, &layout.extras);
        let spent = label.tallies[2 * layout.levels.len()..].iter().zip(&extras.spare);
        start <= self.latest[task]
            && layout.problem.modes.timing(way.mode).finish(start) <= layout.problem.deadlines[task]
            && spent
                .zip(&extras.spending[way.mode as usize])
                .all(|(it, extra)| it.0 + extra <= *it.1)
    }
}
