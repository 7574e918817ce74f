//! The labels that have started the same number of tasks, sorted by key and cut into shards.

use std::ops::{Add, Range, Sub};

use crate::board::Turn;
use crate::model::Time;
use crate::platform;

/// A number for a label's started tasks. Each move adds the step of its chain to it.
pub(crate) trait Key:
    Copy + Ord + Default + Send + Sync + Add<Output = Self> + Sub<Output = Self>
{
    /// Above the key of every label.
    const MAX: Self;
}

impl Key for u64 {
    const MAX: Self = Self::MAX;
}

impl Key for u128 {
    const MAX: Self = Self::MAX;
}

/// How a kernel stores the labels of one shard.
pub(crate) trait Labels: Default + Send + Sync + 'static {
    type Key: Key;
    /// A way on from a label, by starting the next task of one chain.
    type Move: Copy + Default + Send + Sync;
    /// Whether a beam chooses among the moves, and keeps the labels that have one left. If not, it
    /// chooses among the labels.
    const RANKS_MOVES: bool;

    /// The place in the shard of the label that a move is from.
    fn origin(way: &Self::Move) -> u32;
    /// The same move, from a label that is now in another `place`.
    fn moved(way: Self::Move, place: u32) -> Self::Move;
    /// The labels in these `places`.
    fn subset(&self, places: &[usize]) -> Self;
    fn bytes(&self) -> usize;
}

/// How a label came about: its parent in the layer before made a move.
#[derive(Clone, Copy, Default)]
pub(crate) struct BackPointer {
    pub(crate) parent: u32,
    /// The kernel's number for that move: its chain, or its mode.
    pub(crate) choice: u32,
}

/// The labels of one range of keys, in key order.
#[derive(Default)]
pub(crate) struct Shard<L: Labels> {
    pub(crate) labels: L,
    pub(crate) keys: Vec<L::Key>,
    /// A complete layer hands these over. If it is then [thinned](Layer::thin), each `parent` here
    /// is the number that the label itself had before.
    pub(crate) origins: Vec<BackPointer>,
    /// Chain by chain and then in the order of their labels, with where each chain's end.
    pub(crate) moves: Vec<L::Move>,
    pub(crate) move_ends: Vec<u32>,
    /// By label, or [by move](Labels::RANKS_MOVES). Lower is more promising.
    pub(crate) ranks: Vec<f32>,
    /// No schedule through one of the labels is shorter than this.
    pub(crate) bound: Time,
    /// The work that the shard took.
    pub(crate) ticks: u64,
    /// Whether something was left out that no rule drops.
    pub(crate) lossy: bool,
}

impl<L: Labels> Shard<L> {
    pub(crate) fn len(&self) -> usize {
        self.keys.len()
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of::<Self>()
            + self.labels.bytes()
            + self.keys.capacity() * (size_of::<L::Key>() + size_of::<BackPointer>())
            + self.moves.capacity() * size_of::<L::Move>()
            + (self.ranks.capacity() + self.move_ends.capacity()) * size_of::<u32>()
    }

    #[inline]
    pub(crate) fn moves(&self, chain: usize) -> &[L::Move] {
        let start = if chain == 0 { 0 } else { self.move_ends[chain - 1] };
        &self.moves[start as usize..self.move_ends[chain] as usize]
    }

    /// Takes its moves out of one list for each chain.
    pub(crate) fn take_moves(&mut self, by_chain: &mut [Vec<L::Move>]) {
        self.moves = by_chain.concat();
        let ends = by_chain.iter_mut().scan(0, |end, moves| {
            *end += moves.drain(..).len() as u32;
            Some(*end)
        });
        self.move_ends = ends.collect();
    }

    /// The rank of the label in `place`. All are equal if only moves have one.
    pub(super) fn rank(&self, place: usize) -> f32 {
        if L::RANKS_MOVES { 0.0 } else { self.ranks[place] }
    }

    /// What is left of it if only the moves on the `pending` chains are still to be made, unless that
    /// is more than `most` of its labels. The first label always stays, so that no shard is empty.
    fn thinned(&mut self, base: u32, pending: &[usize], most: usize) -> Option<Self> {
        let counts = pending.iter().map(|&chain| self.moves(chain).len());
        if self.ranks.len() < 2 || counts.max().is_some_and(|moves| moves > most) {
            return None;
        }
        let mut stays = vec![false; self.ranks.len()];
        stays[0] = true;
        for &chain in pending {
            let end = self.move_ends[chain] as usize;
            for at in end - self.moves(chain).len()..end {
                stays[if L::RANKS_MOVES { at } else { L::origin(&self.moves[at]) as usize }] = true;
            }
        }
        if stays.iter().filter(|&&stays| stays).count() > most.max(1) {
            return None;
        } else if self.origins.is_empty() {
            let numbers = (base..).take(self.len());
            self.origins = numbers.map(|parent| BackPointer { parent, choice: 0 }).collect();
        }
        Some(self.narrowed(&stays))
    }

    /// What is left if only the ranks that `stays` marks are kept.
    fn narrowed(&self, stays: &[bool]) -> Self {
        let staying = || (0..stays.len()).filter(|&at| stays[at]);
        let mut kept = Vec::from_iter(staying());
        let ranks = kept.iter().map(|&at| self.ranks[at]).collect();
        if L::RANKS_MOVES {
            let mut has_move = vec![false; self.len()];
            kept.iter().for_each(|&at| has_move[L::origin(&self.moves[at]) as usize] = true);
            kept = (0..self.len()).filter(|&place| has_move[place]).collect();
        }
        let mut places = vec![u32::MAX; self.len()];
        (0..).zip(&kept).for_each(|(new, &old)| places[old] = new);
        let (mut moves, mut move_ends, mut start) = (Vec::new(), self.move_ends.clone(), 0);
        for end in &mut move_ends {
            for at in std::mem::replace(&mut start, *end as usize)..*end as usize {
                let place = places[L::origin(&self.moves[at]) as usize];
                if if L::RANKS_MOVES { stays[at] } else { place != u32::MAX } {
                    moves.push(L::moved(self.moves[at], place));
                }
            }
            *end = moves.len() as u32;
        }
        moves.shrink_to_fit();
        Self {
            labels: self.labels.subset(&kept),
            keys: kept.iter().map(|&old| self.keys[old]).collect(),
            origins: kept.iter().map(|&old| self.origins[old]).collect(),
            moves,
            move_ends,
            ranks,
            ..*self
        }
    }
}

/// Shards in key order, none of them empty. Labels are numbered through all of them.
#[derive(Default)]
pub(crate) struct Layer<L: Labels> {
    pub(crate) shards: Vec<Shard<L>>,
    /// The number of each shard's first label.
    pub(crate) bases: Vec<u32>,
    /// Each shard's last key.
    last_keys: Vec<L::Key>,
    pub(crate) labels: usize,
    /// How many labels or moves have a rank. A beam limits this.
    pub(super) ranked: usize,
    pub(super) bytes: usize,
    /// Whether labels are gone, so that only [`moves_into`](Self::moves_into) can still read it.
    pub(super) is_thinned: bool,
}

impl<L: Labels> Layer<L> {
    pub(super) fn push(&mut self, shard: Shard<L>) {
        if let Some(&last) = shard.keys.last() {
            self.bases.push(self.labels as u32);
            self.last_keys.push(last);
            self.labels += shard.len();
            self.ranked += shard.ranks.len();
            self.bytes += shard.bytes();
            self.shards.push(shard);
        }
    }

    /// The moves on `chain`, which adds `step` to a key, that lead into `keys`. They come in key
    /// order, shard by shard, with the number of each.
    #[inline]
    pub(crate) fn moves_into(
        &self,
        keys: &Range<L::Key>,
        chain: usize,
        step: L::Key,
    ) -> impl Iterator<Item = (usize, &Shard<L>, &[L::Move])> {
        let (from, to) = (keys.start.max(step) - step, keys.end.max(step) - step);
        let first = self.last_keys.partition_point(|&last| last < from);
        let shards = (first..).zip(&self.shards[first..]).take_while(move |it| it.1.keys[0] < to);
        shards.map(move |(number, shard)| {
            let moves = shard.moves(chain);
            let below =
                |end| moves.partition_point(|way| shard.keys[L::origin(way) as usize] < end);
            // Each search misses the cache a dozen times, so none is made in vain.
            let begin = if shard.keys[0] >= from { 0 } else { below(from) };
            let end = if self.last_keys[number] < to { moves.len() } else { below(to) };
            (number, shard, &moves[begin..end])
        })
    }

    /// The shard of label number `label`, and its place there.
    pub(crate) fn locate(&self, label: usize) -> (&Shard<L>, usize) {
        let shard = self.bases.partition_point(|&base| base as usize <= label) - 1;
        (&self.shards[shard], label - self.bases[shard] as usize)
    }

    /// Keeps about the best `most` ranks, of which there must be more, and returns the worst one
    /// kept. If the solve ends meanwhile, it leaves the remaining shards as they are.
    pub(super) fn narrow(&mut self, most: usize, turn: &Turn) -> f32 {
        // A sample finds the cutoff of a huge layer closely enough, in no memory to speak of.
        let every = (most >> 18).max(1);
        let ranks = self.shards.iter().flat_map(|shard| shard.ranks.iter().copied().step_by(every));
        let mut ranks = Vec::from_iter(ranks);
        let place = (ranks.len() as u64 * (most as u64 - 1) / self.ranked as u64) as usize;
        let (better, &mut cutoff, _) = ranks.select_nth_unstable_by(place, f32::total_cmp);
        let mut ties = every * (place + 1 - better.iter().filter(|&&rank| rank < cutoff).count());
        drop(ranks);
        let mut admits = |rank: f32| {
            let is_tied = rank == cutoff && ties > 0;
            ties -= usize::from(is_tied);
            rank < cutoff || is_tied
        };
        for shard in std::mem::take(self).shards {
            let mut stays = || Vec::from_iter(shard.ranks.iter().map(|&rank| admits(rank)));
            self.push(if turn.is_last() { shard } else { shard.narrowed(&stays()) });
        }
        cutoff
    }

    /// Frees the labels whose moves all lead to keys below `next`, where the next layer is complete.
    /// Nothing is lost, and most labels go soon after `next` has passed their own key, since only a
    /// few chains have steps that are long against the whole range. Gives the labels that it read.
    ///
    /// It passes over a shard that would keep more than this `percent` of its labels.
    pub(super) fn thin(
        &mut self,
        key_steps: &[L::Key],
        next: L::Key,
        percent: usize,
        turn: &Turn,
        threads: usize,
    ) -> usize {
        // Each thread takes a like share, or all copies would pile up in one pool of the allocator.
        let mut shares = Vec::from_iter((0..threads).map(|_| Vec::new()));
        self.shards.iter_mut().enumerate().for_each(|it| shares[it.0 % threads].push(it));
        let is_over = turn.end_of_solve();
        let thin = |share: &mut Vec<(usize, &mut Shard<L>)>| {
            let (mut read, mut pending) = (0, Vec::new());
            for (number, shard) in share {
                let last = self.last_keys[*number];
                let leads_on =
                    |&chain: &usize| last >= next.max(key_steps[chain]) - key_steps[chain];
                pending.clear();
                pending.extend((0..key_steps.len()).filter(leads_on));
                let most = shard.ranks.len() * percent / 100;
                if let Some(thinned) = shard.thinned(self.bases[*number], &pending, most) {
                    read += std::mem::replace(*shard, thinned).len();
                    if is_over() {
                        break;
                    }
                }
            }
            read
        };
        let read = platform::spread(&mut shares, thin, thin).into_iter().sum();
        self.bytes = self.shards.iter().map(Shard::bytes).sum();
        self.is_thinned |= read > 0;
        read
    }

    /// Makes the back pointers of `children` name their parents as before any thinning.
    pub(super) fn restore_numbers(&self, children: &mut Shard<L>) {
        for step in children.origins.iter_mut().filter(|_| self.is_thinned) {
            let (shard, place) = self.locate(step.parent as usize);
            step.parent = shard.origins.get(place).map_or(step.parent, |before| before.parent);
        }
    }

    /// Cuts the keys of the next layer into ranges that each come from about `moves` moves, and
    /// returns where they end. The cuts do not depend on the number of threads.
    pub(super) fn job_ends(&self, key_steps: &[L::Key], moves: usize) -> Vec<L::Key> {
        const SAMPLES_A_RANGE: usize = 16;
        let total: usize = self.shards.iter().map(|shard| shard.moves.len()).sum();
        let mut samples = Vec::new();
        if total > moves + moves / 2 {
            let (every, mut skip) = (moves.div_ceil(SAMPLES_A_RANGE), 0);
            for shard in &self.shards {
                let mut chain = 0;
                while let Some(way) = shard.moves.get(skip) {
                    while shard.move_ends[chain] as usize <= skip {
                        chain += 1;
                    }
                    samples.push(shard.keys[L::origin(way) as usize] + key_steps[chain]);
                    skip += every;
                }
                skip -= shard.moves.len();
            }
            samples.sort_unstable();
        }
        let mut ends = Vec::from_iter(samples.into_iter().step_by(SAMPLES_A_RANGE).skip(1));
        ends.push(Key::MAX);
        ends.dedup();
        ends
    }
}
