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

/// Any one cycle, in the direction of its arcs.
pub(super) fn any_cycle(predecessors: &Rows<Arc>) -> Option<Vec<u32>> {
    let groups = components(predecessors);
    let looped = |task: u32| predecessors[task as usize].iter().any(|arc| arc.task == task);
    let members = groups.iter().find(|members| members.len() > 1 || looped(members[0]))?;
    let mut inside = vec![false; predecessors.len()];
    members.iter().for_each(|&task| inside[task as usize] = true);
    let mut parents = vec![NONE; predecessors.len()];
    for &task in members {
        let arc = predecessors[task as usize].iter().find(|arc| inside[arc.task as usize])?;
        parents[task as usize] = arc.task;
    }
    parent_cycle(members, &parents, &mut vec![NONE; predecessors.len()])
}

/// Why [`longest_paths`] gave no answer.
pub(super) enum NoPaths {
    PositiveCycle(Vec<u32>),
    Interrupted,
}

/// Raises `lengths` until every arc is met. `groups` are the components, in the arcs' direction.
///
/// Within a component this is Bellman-Ford. A cycle among the parents has positive length, and one
/// appears soon after the relaxation first goes round a positive cycle.
pub(super) fn longest_paths<'a>(
    arcs: &Rows<Arc>,
    groups: impl Iterator<Item = &'a [u32]>,
    lengths: &mut [Time],
    interrupted: &dyn Fn() -> bool,
) -> Result<(), NoPaths> {
    let count = arcs.len();
    let (mut parents, mut walks) = (vec![NONE; count], vec![NONE; count]);
    let (mut group_of, mut queued) = (vec![NONE; count], vec![false; count]);
    let mut queue = VecDeque::new();
    for (group, members) in (0..).zip(groups) {
        for &task in members {
            (group_of[task as usize], queued[task as usize]) = (group, true);
        }
        queue.extend(members);
        let mut visits = 0;
        while let Some(task) = queue.pop_front() {
            queued[task as usize] = false;
            for arc in &arcs[task as usize] {
                let next = arc.task as usize;
                let length = lengths[task as usize].saturating_add(arc.offset);
                if length > lengths[next] {
                    lengths[next] = length;
                    if group_of[next] == group {
                        parents[next] = task;
                        if !std::mem::replace(&mut queued[next], true) {
                            queue.push_back(arc.task);
                        }
                    }
                }
            }
            visits += 1;
            let saturated = lengths[task as usize] == Time::MAX;
            if saturated || (visits % members.len() == 0 && !queue.is_empty()) {
                if let Some(cycle) = parent_cycle(members, &parents, &mut walks) {
                    return Err(NoPaths::PositiveCycle(cycle));
                }
                if visits > 1 << 20 && interrupted() {
                    return Err(NoPaths::Interrupted);
                }
            }
        }
    }
    Ok(())
}

/// A cycle of `parents` among `members`, parent before child, from its lowest task.
fn parent_cycle(members: &[u32], parents: &[u32], walks: &mut [u32]) -> Option<Vec<u32>> {
    members.iter().for_each(|&task| walks[task as usize] = NONE);
    for &first in members {
        let mut task = first;
        while task != NONE && walks[task as usize] == NONE {
            walks[task as usize] = first;
            task = parents[task as usize];
        }
        if task != NONE && walks[task as usize] == first {
            let onward = |&at: &u32| Some(parents[at as usize]).filter(|&parent| parent != task);
            let mut cycle: Vec<u32> = std::iter::successors(Some(task), onward).collect();
            cycle.reverse();
            let lowest = (0..cycle.len()).min_by_key(|&at| cycle[at])?;
            cycle.rotate_left(lowest);
            return Some(cycle);
        }
    }
    None
}
