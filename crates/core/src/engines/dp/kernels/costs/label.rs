//! A label with costs, how a shard stores it, and when one dominates another.

use super::layout::{BLOCK, Key, Layout, Resources};
use crate::engines::dp::driver::layer::{self, Labels};
use crate::model::{Cost, Time};

/// The two rows that the [`Layout`] describes.
#[derive(Clone, Copy)]
pub(super) struct Label<'l> {
    pub(super) times: &'l [i32],
    pub(super) tallies: &'l [Cost],
}

impl Label<'_> {
    /// What the level that is minimised has cost so far.
    pub(super) fn cost(self) -> Cost {
        self.tallies[0] + self.tallies[1]
    }
}

/// A way on from a label: a task starts in one of its modes.
#[derive(Clone, Copy, Default)]
pub(crate) struct Move {
    /// The place of that label in its shard.
    pub(super) parent: u32,
    pub(super) mode: u32,
    pub(super) start: i32,
    /// No task that is left starts earlier on these resources, or at all if it `is_first`.
    pub(super) first_on: Resources,
    pub(super) is_first: bool,
}

/// Labels of one layout, row after row.
#[derive(Default)]
pub(crate) struct CostLabels {
    pub(super) times: Vec<i32>,
    pub(super) tallies: Vec<Cost>,
    /// The lengths of a label's rows.
    pub(super) widths: (usize, usize),
}

pub(super) type Shard = layer::Shard<CostLabels>;

impl CostLabels {
    #[inline(always)]
    pub(super) fn get(&self, place: usize) -> Label<'_> {
        let (times, tallies) = self.widths;
        Label {
            times: &self.times[place * times..][..times],
            tallies: &self.tallies[place * tallies..][..tallies],
        }
    }

    /// Adds a copy of `label`, and returns its rows.
    #[inline(always)]
    pub(super) fn push(&mut self, label: Label) -> (&mut [i32], &mut [Cost]) {
        self.widths = (label.times.len(), label.tallies.len());
        let (times, tallies) = (self.times.len(), self.tallies.len());
        self.times.extend_from_slice(label.times);
        self.tallies.extend_from_slice(label.tallies);
        (&mut self.times[times..], &mut self.tallies[tallies..])
    }

    #[inline(always)]
    pub(super) fn truncate(&mut self, count: usize) {
        self.times.truncate(count * self.widths.0);
        self.tallies.truncate(count * self.widths.1);
    }

    pub(super) fn shrink_to_fit(&mut self) {
        self.times.shrink_to_fit();
        self.tallies.shrink_to_fit();
    }
}

impl Labels for CostLabels {
    type Key = Key;
    type Move = Move;
    const RANKS_MOVES: bool = false;

    fn origin(way: &Move) -> u32 {
        way.parent
    }

    fn moved(way: Move, parent: u32) -> Move {
        Move { parent, ..way }
    }

    fn subset(&self, places: &[usize]) -> Self {
        let mut subset = Self::default();
        places.iter().for_each(|&place| _ = subset.push(self.get(place)));
        subset.shrink_to_fit();
        subset
    }

    fn bytes(&self) -> usize {
        self.times.capacity() * size_of::<i32>() + self.tallies.capacity() * size_of::<Cost>()
    }
}

impl Layout<'_> {
    /// *Of two labels with the same started tasks, drop the one that is nowhere earlier or cheaper.*
    ///
    /// Whatever follows `other` can follow `label` at the same times, and adds the same cost. Where a
    /// machine is set up for another family, only its next setup differs. So `label` must be ahead
    /// there by the longest setup that can follow its own family, and by the price of that.
    #[inline(always)]
    pub(super) fn dominates(&self, label: Label, other: Label) -> bool {
        let [own, others] =
            [label, other].map(|it| it.times[..self.compared].as_chunks::<BLOCK>().0);
        let is_no_later = |(own, other): (&[i32; BLOCK], &[i32; BLOCK])| {
            (0..BLOCK).fold(0, |signs, at| signs | (other[at] - own[at])) >= 0
        };
        own.iter().zip(others).all(is_no_later)
            && label.tallies.iter().zip(other.tallies).all(|(own, other)| own <= other)
            && (self.times == self.compared || self.makes_up_for_families(label, other))
    }

    fn makes_up_for_families(&self, label: Label, other: Label) -> bool {
        let mut setups: Time = 0;
        for (number, machine) in self.resources.iter().enumerate() {
            let Some((_, family)) = machine.setups else { continue };
            if label.times[family] != other.times[family] {
                let longest = machine.longest_setups[label.times[family] as usize];
                let [own, others] = [label, other].map(|it| it.times[machine.times.start].into());
                if self.problem.setups.ready(number, own, longest) > others {
                    return false;
                }
                setups += longest;
            }
        }
        self.levels.iter().enumerate().all(|(at, (level, _))| {
            label.tallies[2 * at] + level.setup * setups <= other.tallies[2 * at]
        })
    }
}
