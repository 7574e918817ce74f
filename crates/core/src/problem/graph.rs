//! Orders, cycles and longest paths in the graph of links.

use std::collections::VecDeque;

use super::{Arc, Rows};
use crate::model::Time;

const NONE: u32 = u32::MAX;

/// The strongly connected components, ordered so that arcs between them go forward (Tarjan).
///
/// The search follows `predecessors`, so tasks that are already in a valid order keep it.
pub(crate) fn components(predecessors: &Rows<Arc>) -> Rows<u32> {
    let count = predecessors.len();
    let (mut entered, mut low) = (vec![NONE; count], vec![0; count]);
    let (mut placed, mut clock) = (vec![false; count], 0);
    let (mut open, mut path, mut found) = (Vec::new(), Vec::new(), Rows::default());
    for root in 0..count {
        if entered[root] == NONE {
            path.push((root, 0, open.len()));
        }
        while let Some((task, next_arc, depth)) = path.last_mut() {
            let (task, depth) = (*task, *depth);
            if entered[task] == NONE {
                (entered[task], low[task]) = (clock, clock);
                clock += 1;
                open.push(task as u32);
            }
            if let Some(arc) = predecessors[task].get(*next_arc) {
                let other = arc.task as usize;
                if entered[other] == NONE {
                    path.push((other, 0, open.len()));
                    continue;
                }
                if !placed[other] {
                    low[task] = low[task].min(low[other]);
                }
                *next_arc += 1;
                continue;
            }
            path.pop();
            if low[task] == entered[task] {
                open[depth..].iter().for_each(|&member| placed[member as usize] = true);
                found.push(open.drain(depth..).rev());
            }
        }
    }
    found
}

/// Why [`longest_paths`] gave no answer.
pub(super) enum NoPaths {
    PositiveCycle(Vec<u32>),
    Interrupted,
}

/// Raises `lengths` until every arc is met. `groups` are the components, in the arcs' direction.
///
/// Within a component this is Bellman-Ford with Tarjan's subtree disassembly. When a length rises,
/// all that were derived from it are sure to rise too, so they are not passed on until they have.
/// A long ring is then walked about twice, in whichever order its tasks are listed. And a task
/// that raises one of its own ancestors has closed a cycle of positive length.
pub(super) fn longest_paths(
    arcs: &Rows<Arc>,
    groups: impl Iterator<Item = impl Iterator<Item = u32>>,
    lengths: &mut [Time],
    interrupted: &dyn Fn() -> bool,
) -> Result<(), NoPaths> {
    /// The tasks that are visited between two questions to `interrupted`.
    const VISITS_A_QUESTION: usize = 1 << 20;
    let count = arcs.len();
    let (mut group_of, mut queued) = (vec![NONE; count], vec![false; count]);
    let (mut forest, mut queue) = (Forest::new(count), VecDeque::new());
    for (group, members) in (0..).zip(groups) {
        for task in members {
            (group_of[task as usize], queued[task as usize]) = (group, true);
            queue.push_back(task);
        }
        let mut visits = 0;
        while let Some(task) = queue.pop_front() {
            queued[task as usize] = false;
            visits += 1;
            if visits % VISITS_A_QUESTION == 0 && interrupted() {
                return Err(NoPaths::Interrupted);
            }
            for arc in &arcs[task as usize] {
                let (next, length) = (arc.task as usize, lengths[task as usize] + arc.offset);
                if length <= lengths[next] || forest.is_outdated(task) {
                    continue;
                }
                lengths[next] = length;
                if group_of[next] == group {
                    forest.adopt(task, arc.task).map_err(NoPaths::PositiveCycle)?;
                    if !std::mem::replace(&mut queued[next], true) {
                        queue.push_back(arc.task);
                    }
                }
            }
        }
    }
    Ok(())
}

/// Which task each length was derived from. Each tree is also a list, parents before children.
struct Forest(Vec<Node>);

#[derive(Clone, Copy)]
struct Node {
    parent: u32,
    /// [`NONE`] while the task is in no tree, because an ancestor's length has risen.
    depth: u32,
    previous: u32,
    next: u32,
}

impl Forest {
    fn new(count: usize) -> Self {
        Self(vec![Node { parent: NONE, depth: 0, previous: NONE, next: NONE }; count])
    }

    fn is_outdated(&self, task: u32) -> bool {
        self.0[task as usize].depth == NONE
    }

    /// Hangs `child` under `parent`, without its descendants. If `parent` is one of those, gives
    /// that cycle instead.
    fn adopt(&mut self, parent: u32, child: u32) -> Result<(), Vec<u32>> {
        let Node { depth, previous, mut next, .. } = self.0[child as usize];
        if depth != NONE {
            self.0[child as usize].depth = NONE;
            while let Some(below) = self.0.get_mut(next as usize).filter(|node| node.depth > depth)
            {
                (below.depth, next) = (NONE, below.next);
            }
            self.join(previous, next);
        }
        let Node { depth, next, .. } = self.0[parent as usize];
        if depth == NONE {
            let up = |&task: &u32| (task != child).then(|| self.0[task as usize].parent);
            let mut cycle: Vec<u32> = std::iter::successors(Some(parent), up).collect();
            cycle.reverse();
            return Err(cycle);
        }
        (self.0[child as usize].parent, self.0[child as usize].depth) = (parent, depth + 1);
        self.join(parent, child);
        self.join(child, next);
        Ok(())
    }

    fn join(&mut self, first: u32, second: u32) {
        self.0.get_mut(first as usize).into_iter().for_each(|node| node.next = second);
        self.0.get_mut(second as usize).into_iter().for_each(|node| node.previous = first);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What plain Bellman-Ford finds, or `None` for a positive cycle.
    fn by_rounds(arcs: &Rows<Arc>, mut lengths: Vec<Time>) -> Option<Vec<Time>> {
        for _ in 0..=arcs.len() {
            let before = lengths.clone();
            for (task, arc) in arcs.pairs() {
                lengths[arc.task as usize] =
                    lengths[arc.task as usize].max(lengths[task] + arc.offset);
            }
            if lengths == before {
                return Some(lengths);
            }
        }
        None
    }

    #[test]
    fn agrees_with_plain_rounds_and_names_only_positive_cycles() {
        for mut rng in (0..3000).map(fastrand::Rng::with_seed) {
            let count = rng.u32(1..14);
            let arc = |_| {
                let arc =
                    Arc { task: rng.u32(..count), offset: rng.i64(-12..=5), ..Arc::default() };
                (rng.usize(..count as usize), arc)
            };
            let pairs: Vec<_> = (0..2 * count).map(arc).collect();
            let arcs = Rows::group(count as usize, pairs.into_iter());
            let mut lengths: Vec<Time> = (0..count).map(|_| rng.i64(0..9)).collect();
            let expected = by_rounds(&arcs, lengths.clone());
            match longest_paths(&arcs, std::iter::once(0..count), &mut lengths, &|| false) {
                Err(NoPaths::PositiveCycle(cycle)) => {
                    let offset = |(&from, &to): (&u32, &u32)| {
                        let between = arcs[from as usize].iter().filter(|arc| arc.task == to);
                        between.map(|arc| arc.offset).max().unwrap()
                    };
                    assert!(
                        cycle.iter().zip(cycle.iter().cycle().skip(1)).map(offset).sum::<Time>()
                            > 0
                    );
                }
                _ => assert_eq!(Some(lengths), expected),
            }
        }
    }

    #[test]
    fn a_long_ring_takes_few_visits_in_either_order() {
        let (count, mut arcs) = (200_000, Rows::default());
        for task in 0..count {
            let offset = if task + 1 < count { 1 } else { -Time::from(count) };
            arcs.push([Arc { task: (task + 1) % count, offset, ..Arc::default() }]);
        }
        for members in [Vec::from_iter(0..count), Vec::from_iter((0..count).rev())] {
            let mut lengths = vec![0; count as usize];
            // It is first asked whether to stop after some five visits a task.
            let result =
                longest_paths(&arcs, [members.into_iter()].into_iter(), &mut lengths, &|| true);
            assert!(result.is_ok() && lengths.iter().copied().eq(0..count.into()));
        }
    }
}
