//! The links in the form that the serial scheme reads fastest, for both directions of time.

use super::Direction;
use crate::model::Time;
use crate::problem::{Arc, Problem, Rows};

/// Finish-to-start links: for each direction and task, the tasks that must end before it starts.
///
/// They come in fours, padded with the number one past the last task, so that the loop over them
/// nearly always has the same length.
pub(super) struct Precedences([Rows<[u32; 4]>; 2]);

impl Precedences {
    pub(super) fn new(problem: &Problem) -> Self {
        let count = problem.len();
        let before = without_implied(&problem.predecessors);
        let after =
            Rows::group(count, before.pairs().map(|(to, &from)| (from as usize, to as u32)));
        Self([before, after].map(|rows| {
            let mut fours = Rows::default();
            for row in rows.iter() {
                let four = |at: usize| {
                    std::array::from_fn(|lane| *row.get(4 * at + lane).unwrap_or(&(count as u32)))
                };
                fours.push((0..row.len().div_ceil(4).max(1)).map(four));
            }
            fours
        }))
    }

    pub(super) fn before(&self, direction: Direction) -> &Rows<[u32; 4]> {
        &self.0[direction as usize]
    }
}

/// The predecessors that no longer path implies, if there are enough to gain from dropping those
/// and few enough to find them within milliseconds.
fn without_implied(predecessors: &Rows<Arc>) -> Rows<u32> {
    let (count, mut kept) = (predecessors.len(), Rows::default());
    let words = count.div_ceil(64);
    if predecessors.total() <= 3 * count || predecessors.total() * words > 1 << 21 {
        predecessors.iter().for_each(|arcs| kept.push(arcs.iter().map(|arc| arc.task)));
        return kept;
    }
    let mut ancestors = vec![0_u64; count * words];
    for (task, arcs) in predecessors.iter().enumerate() {
        let (earlier, own) = ancestors.split_at_mut(task * words);
        kept.push(arcs.iter().rev().map(|arc| arc.task).filter(|&other| {
            let (word, bit) = (other as usize / 64, 1 << (other % 64));
            let needed = own[word] & bit == 0;
            if needed {
                own[word] |= bit;
                let inherited = &earlier[other as usize * words..][..words];
                own.iter_mut().zip(inherited).for_each(|(own, more)| *own |= more);
            }
            needed
        }));
    }
    kept
}

/// One end of a link of any kind: a time of the later task is at least `lag` after a time of the
/// earlier one. For tasks that do not stretch, those are the earlier's end and the later's start.
#[derive(Clone, Copy, Default)]
pub(crate) struct Gap {
    pub(crate) task: u32,
    pub(crate) from_end: bool,
    pub(crate) to_end: bool,
    pub(crate) lag: Time,
}

/// For each direction and task, the gaps to the tasks before it and to those after it.
pub(crate) struct Gaps {
    before: [Rows<Gap>; 2],
    after: [Rows<Gap>; 2],
}

impl Gaps {
    pub(crate) fn new(problem: &Problem) -> Self {
        let gap = |arc: &Arc, to_end| {
            let from_end = arc.from_finish || !problem.stretches(arc.task as usize);
            let lead = if from_end { problem.durations[arc.task as usize] } else { 0 };
            Gap { task: arc.task, from_end, to_end, lag: arc.offset - lead }
        };
        let to_starts = problem.predecessors.pairs().map(|(task, arc)| (task, gap(arc, false)));
        let to_ends = problem.finish_links.pairs().map(|(task, link)| (task, gap(&link.0, true)));
        let before = to_starts.chain(to_ends);
        let other_end =
            |(task, gap): (usize, Gap)| (gap.task as usize, Gap { task: task as u32, ..gap });
        // Backwards, the later task is the earlier one, and starts and ends change places.
        let mirror = |(task, gap): (usize, Gap)| {
            (task, Gap { from_end: !gap.to_end, to_end: !gap.from_end, ..gap })
        };
        let (count, after) = (problem.len(), before.clone().map(other_end));
        Self {
            before: [
                Rows::group(count, before.clone()),
                Rows::group(count, after.clone().map(mirror)),
            ],
            after: [Rows::group(count, after), Rows::group(count, before.map(mirror))],
        }
    }

    pub(crate) fn before(&self, direction: Direction) -> &Rows<Gap> {
        &self.before[direction as usize]
    }

    pub(crate) fn after(&self, direction: Direction) -> &Rows<Gap> {
        &self.after[direction as usize]
    }
}
