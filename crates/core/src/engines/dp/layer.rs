//! The labels that have started the same number of tasks, sorted by key and cut into shards.

use std::ops::Range;

use super::back_pointers::BackPointer;
use super::cutoff::Cutoff;
use super::lanes::Lane;
use crate::board::Turn;
use crate::model::Time;

/// The labels of one range of keys.
///
/// A label is three rows of one lane a chain, stored without padding:
/// - `started`: how many of the chain's tasks have started;
/// - `ends`: when the last of those ends; further lanes hold the latest start and the timers;
/// - `ready`: from when on the chain's next task fits, or [`Lane::MAX`] while a predecessor of
///   it has not started.
#[derive(Clone, Default)]
pub(super) struct Shard<T> {
    /// The labels, then one vector of padding so that the last row can be loaded whole.
    pub(super) rows: Vec<T>,
    pub(super) keys: Vec<u64>,
    /// Lower is more promising.
    pub(super) ranks: Vec<f32>,
    pub(super) steps: Vec<BackPointer>,
    /// Chain by chain, the labels that may start its next task.
    pub(super) movers: Vec<u32>,
    /// Where each chain's movers end.
    pub(super) mover_ends: Vec<u32>,
    /// No schedule through one of the labels is shorter than this.
    pub(super) bound: Time,
    /// The work that the shard took.
    pub(super) ticks: u64,
    /// Whether a label was left out for its rank alone.
    pub(super) lossy: bool,
}

impl<T: Lane> Shard<T> {
    pub(super) fn len(&self) -> usize {
        self.keys.len()
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Self>()
            + self.rows.capacity() * size_of::<T>()
            + self.keys.capacity()
                * (size_of::<u64>() + size_of::<f32>() + size_of::<BackPointer>())
            + (self.movers.capacity() + self.mover_ends.capacity()) * size_of::<u32>()
    }

    #[inline]
    pub(super) fn movers(&self, chain: usize) -> &[u32] {
        let start = if chain == 0 { 0 } else { self.mover_ends[chain - 1] };
        &self.movers[start as usize..self.mover_ends[chain] as usize]
    }

    /// The labels whose rank passes `keep`.
    fn filtered(&self, stride: usize, mut keep: impl FnMut(f32) -> bool) -> Self {
        let kept: Vec<usize> = (0..self.len()).filter(|&label| keep(self.ranks[label])).collect();
        let mut renumbered = vec![u32::MAX; self.len()];
        let padding = &self.rows[self.len() * 3 * stride..];
        let mut rows = Vec::with_capacity(kept.len() * 3 * stride + padding.len());
        for (new, &old) in (0..).zip(&kept) {
            renumbered[old] = new;
            rows.extend_from_slice(&self.rows[old * 3 * stride..][..3 * stride]);
        }
        rows.extend_from_slice(padding);
        let (mut movers, mut mover_ends) = (Vec::new(), Vec::with_capacity(self.mover_ends.len()));
        for chain in 0..self.mover_ends.len() {
            let labels = self.movers(chain).iter().map(|&old| renumbered[old as usize]);
            movers.extend(labels.filter(|&new| new != u32::MAX));
            mover_ends.push(movers.len() as u32);
        }
        movers.shrink_to_fit();
        Self {
            rows,
            keys: kept.iter().map(|&old| self.keys[old]).collect(),
            ranks: kept.iter().map(|&old| self.ranks[old]).collect(),
            steps: kept.iter().map(|&old| self.steps[old]).collect(),
            movers,
            mover_ends,
            ..*self
        }
    }
}

/// Shards in key order, none of them empty. Labels are numbered through all of them.
#[derive(Default)]
pub(super) struct Layer<T> {
    pub(super) shards: Vec<Shard<T>>,
    /// The number of each shard's first label.
    pub(super) bases: Vec<u32>,
    /// Each shard's last key.
    pub(super) last_keys: Vec<u64>,
    pub(super) labels: usize,
    pub(super) bytes: usize,
}

impl<T: Lane> Layer<T> {
    pub(super) fn push(&mut self, shard: Shard<T>) {
        if let Some(&last) = shard.keys.last() {
            self.bases.push(self.labels as u32);
            self.last_keys.push(last);
            self.labels += shard.len();
            self.bytes += shard.bytes();
            self.shards.push(shard);
        }
    }

    /// The labels whose move on `chain`, which adds `step` to a key, leads into `keys`. They come in
    /// key order, shard by shard, with the number of each.
    #[inline]
    pub(super) fn movers_into(
        &self,
        keys: &Range<u64>,
        chain: usize,
        step: u64,
    ) -> impl Iterator<Item = (usize, &Shard<T>, &[u32])> {
        let (from, to) = (keys.start.saturating_sub(step), keys.end.saturating_sub(step));
        let first = self.last_keys.partition_point(|&last| last < from);
        let shards = (first..).zip(&self.shards[first..]).take_while(move |it| it.1.keys[0] < to);
        shards.map(move |(number, shard)| {
            let movers = shard.movers(chain);
            let below = |end| movers.partition_point(|&label| shard.keys[label as usize] < end);
            // Each search misses the cache a dozen times, so none is made in vain.
            let begin = if shard.keys[0] >= from { 0 } else { below(from) };
            let end = if self.last_keys[number] < to { movers.len() } else { below(to) };
            (number, shard, &movers[begin..end])
        })
    }

    /// The three rows of label number `label`.
    pub(super) fn label(&self, label: usize, stride: usize) -> &[T] {
        let (shard, place) = self.locate(label);
        &shard.rows[place * 3 * stride..][..3 * stride]
    }

    /// The shard of label number `label`, and its place there.
    pub(super) fn locate(&self, label: usize) -> (&Shard<T>, usize) {
        let shard = self.bases.partition_point(|&base| base as usize <= label) - 1;
        (&self.shards[shard], label - self.bases[shard] as usize)
    }

    /// Keeps about the best `most` labels, of which there must be more, and returns the worst rank
    /// kept. If the solve ends meanwhile, it leaves the remaining shards as they are.
    pub(super) fn narrow(&mut self, most: usize, stride: usize, turn: &Turn) -> f32 {
        // A sample finds the cutoff of a huge layer closely enough, in no memory to speak of.
        let every = (most >> 18).max(1);
        let ranks = self.shards.iter().flat_map(|shard| shard.ranks.iter().copied().step_by(every));
        let ranks: Vec<f32> = ranks.collect();
        let place = (ranks.len() as u64 * (most as u64 - 1) / self.labels as u64) as usize;
        let mut cutoff = Cutoff::among(ranks, (place + 1, every), f32::total_cmp);
        for shard in std::mem::take(self).shards {
            if turn.is_last() {
                self.push(shard);
                continue;
            }
            self.push(shard.filtered(stride, |rank| cutoff.admits(rank)));
        }
        cutoff.rank
    }

    /// Cuts the keys of the next layer into ranges that each come from about `moves` moves, and
    /// returns where they end. The cuts do not depend on the number of threads.
    pub(super) fn cuts(&self, key_steps: &[u64], moves: usize) -> Vec<u64> {
        const SAMPLES_A_RANGE: usize = 16;
        let total: usize = self.shards.iter().map(|shard| shard.movers.len()).sum();
        let mut samples = Vec::new();
        if total > moves + moves / 2 {
            let (every, mut skip) = (moves.div_ceil(SAMPLES_A_RANGE), 0);
            for shard in &self.shards {
                let mut chain = 0;
                while let Some(&label) = shard.movers.get(skip) {
                    while shard.mover_ends[chain] as usize <= skip {
                        chain += 1;
                    }
                    samples.push(shard.keys[label as usize] + key_steps[chain]);
                    skip += every;
                }
                skip -= shard.movers.len();
            }
            samples.sort_unstable();
        }
        let mut cuts: Vec<u64> = samples.into_iter().step_by(SAMPLES_A_RANGE).skip(1).collect();
        cuts.push(u64::MAX);
        cuts.dedup();
        cuts
    }
}
