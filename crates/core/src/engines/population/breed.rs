//! New lists of tasks: from nothing, from two parents, and by small changes.
//!
//! In a plain problem each of these keeps every task after those that it waits for.

use fastrand::Rng;

use crate::heuristics::generator::Direction;
use crate::model::Time;
use crate::problem::{Arc, Problem, Rows};

/// The most places that a mutation moves a task.
const REACH: usize = 30;

/// The arcs to the tasks that come later in `direction`.
fn onward(problem: &Problem, direction: Direction) -> &Rows<Arc> {
    match direction {
        Direction::Forward => &problem.successors,
        Direction::Backward => &problem.predecessors,
    }
}

/// Sorts `list` by the tasks' tails, measured with durations stretched at random.
pub(super) fn sample(
    problem: &Problem,
    direction: Direction,
    list: &mut [u32],
    tails: &mut Vec<Time>,
    rng: &mut Rng,
) {
    let count = problem.len();
    let mean = problem.durations.iter().sum::<Time>() / count as Time + 1;
    let noise = rng.i64(1..=4 * mean);
    tails.clear();
    tails.resize(count, 0);
    for at in 0..count {
        let task = if direction == Direction::Forward { count - 1 - at } else { at };
        // A task may start after a successor that it has a negative offset to.
        let arcs = onward(problem, direction)[task].iter();
        let after =
            arcs.filter(|arc| arc.offset >= 0 || rng.bool()).map(|arc| tails[arc.task as usize]);
        tails[task] = after.max().unwrap_or(0) + problem.durations[task] + rng.i64(1..=noise);
    }
    if !problem.is_plain_but_for_modes() && rng.bool() {
        // Long tasks would otherwise always lead, which can rule out every valid schedule.
        tails.iter_mut().for_each(|tail| *tail += rng.i64(0..=4 * mean));
    }
    list.sort_unstable_by_key(|&task| (-tails[task as usize], task));
}

/// Follows the mother's list, then the father's, and half of the time the mother's again. Gives the
/// places that the father filled.
pub(super) fn cross(
    [mother, father]: [&[u32]; 2],
    child: &mut [u32],
    taken: &mut [bool],
    rng: &mut Rng,
) -> std::ops::Range<usize> {
    let count = mother.len();
    let (a, b) = (rng.usize(..=count), if rng.bool() { count } else { rng.usize(..=count) });
    let (from, to) = (a.min(b), a.max(b));
    taken.fill(false);
    let mut filled = 0;
    for (parent, until) in [(mother, from), (father, to), (&mother[from..], count)] {
        for &task in parent {
            if filled == until {
                break;
            }
            child[filled] = task;
            filled += usize::from(!std::mem::replace(&mut taken[task as usize], true));
        }
    }
    from..to
}

/// Moves one task earlier or later, at most up to one that it is linked to.
pub(super) fn mutate(problem: &Problem, direction: Direction, list: &mut [u32], rng: &mut Rng) {
    let (at, reach, later) = (rng.usize(..list.len()), rng.usize(1..=REACH), rng.bool());
    let arcs =
        &onward(problem, if later { direction } else { direction.opposite() })[list[at] as usize];
    let passable = |other: &&u32| {
        !arcs.binary_search_by_key(*other, |arc| arc.task).is_ok_and(|at| arcs[at].offset >= 0)
    };
    if later {
        let steps = list[at + 1..].iter().take(reach).take_while(passable).count();
        list[at..=at + steps].rotate_left(1);
    } else {
        let steps = list[..at].iter().rev().take(reach).take_while(passable).count();
        list[at - steps..=at].rotate_right(1);
    }
}
