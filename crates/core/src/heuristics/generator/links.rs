//! The links in the form that the serial scheme reads fastest, for both directions of time.

use super::Direction;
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

/// Links of any kind. Each `offset` here runs from one task's end to the other's start, which
/// reads the same in both directions of time.
pub(super) struct Gaps([Rows<Arc>; 2]);

impl Gaps {
    pub(super) fn new(problem: &Problem) -> Self {
        let gap =
            |arc: &Arc, from: usize| Arc { offset: arc.offset - problem.durations[from], ..*arc };
        let (mut before, mut after) = (Rows::default(), Rows::default());
        for task in 0..problem.len() {
            before.push(problem.predecessors[task].iter().map(|arc| gap(arc, arc.task as usize)));
            after.push(problem.successors[task].iter().map(|arc| gap(arc, task)));
        }
        Self([before, after])
    }

    pub(super) fn before(&self, direction: Direction) -> &Rows<Arc> {
        &self.0[direction as usize]
    }
}
