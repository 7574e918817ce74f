//! New lists of tasks: from nothing, from two parents, and by small changes.

use fastrand::Rng;

use crate::generator::Direction;
use crate::model::Time;
use crate::problem::{Arc, Problem};

pub(super) struct Breeder<'a> {
    problem: &'a Problem,
    marks: Vec<bool>,
    keys: Vec<Time>,
}

impl<'a> Breeder<'a> {
    pub(super) fn new(problem: &'a Problem) -> Self {
        Self { problem, marks: vec![false; problem.len()], keys: vec![0; problem.len()] }
    }

    /// A list in the order of tails that are measured with randomly stretched links.
    pub(super) fn sample(&mut self, direction: Direction, list: &mut [u32], rng: &mut Rng) {
        let problem = self.problem;
        let count = problem.len();
        let mean = problem.durations.iter().sum::<Time>() / count as Time + 1;
        let noise = (mean as f64 * 4.0 * rng.f64()) as Time + 1;
        let noise = noise.min(Time::MAX / 4 / count as Time);
        self.keys.fill(0);
        for at in 0..count {
            let (task, later) = match direction {
                Direction::Forward => (count - 1 - at, &problem.successors),
                Direction::Backward => (at, &problem.predecessors),
            };
            // A task may start after a successor that it has a negative offset to.
            let binding = later[task].iter().filter(|arc| arc.offset >= 0 || rng.bool());
            let after = binding.map(|arc| self.keys[arc.task as usize]).max();
            self.keys[task] = after.unwrap_or(0) + problem.durations[task] + rng.i64(1..=noise);
        }
        if !problem.plain && rng.bool() {
            // Long tasks would otherwise always lead, which can rule out every valid schedule.
            self.keys.iter_mut().for_each(|key| *key += rng.i64(0..=4 * mean));
        }
        list.sort_unstable_by_key(|&task| -self.keys[task as usize]);
    }

    /// The mother's list, with one stretch filled in the father's order.
    pub(super) fn cross(
        &mut self,
        mother: &[u32],
        father: &[u32],
        child: &mut Vec<u32>,
        rng: &mut Rng,
    ) {
        let count = mother.len();
        let (a, b) = (rng.usize(..=count), rng.usize(..=count));
        let (from, to) = (a.min(b), a.max(b));
        self.marks.fill(false);
        child.resize(count + 1, 0);
        let mut filled = 0;
        let mut take = |source: &[u32], until: usize| {
            for &task in source {
                if filled >= until {
                    break;
                }
                child[filled] = task;
                filled += usize::from(!std::mem::replace(&mut self.marks[task as usize], true));
            }
        };
        take(mother, from);
        take(father, to);
        take(&mother[from..], count);
        child.truncate(count);
    }

    /// Moves one task, and with it those of its relatives that it would pass.
    pub(super) fn shift(&mut self, direction: Direction, list: &mut [u32], rng: &mut Rng) {
        let problem = self.problem;
        let at = rng.usize(..list.len());
        let reach = rng.usize(1..=30);
        let later = rng.bool();
        let task = list[at] as usize;
        let arcs = if later == (direction == Direction::Forward) {
            &problem.successors[task]
        } else {
            &problem.predecessors[task]
        };
        let blocks = |other: u32| arcs.iter().any(|arc: &Arc| arc.task == other && arc.offset >= 0);
        if later {
            let steps =
                list[at + 1..].iter().take(reach).take_while(|&&other| !blocks(other)).count();
            list[at..=at + steps].rotate_left(1);
        } else {
            let steps =
                list[..at].iter().rev().take(reach).take_while(|&&other| !blocks(other)).count();
            list[at - steps..=at].rotate_right(1);
        }
    }
}
