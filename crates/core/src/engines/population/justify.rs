//! Forward-backward improvement: schedules a list, then pushes every task to the other end of the
//! project, last one first. That closes gaps, and never lengthens a plain project's schedule.

use crate::board::{Board, Turn};
use crate::generator::{self, Cost, Direction, Generator, Pass};
use crate::model::Time;
use crate::outcome::Source;
use crate::problem::Problem;
use crate::solver::Engine;

/// One schedule at a time, as it is worked on.
pub(super) struct Justifier<'a> {
    problem: &'a Problem,
    generator: Generator<'a>,
    /// The list that the next pass follows, in `direction`.
    pub(super) list: Vec<u32>,
    pub(super) direction: Direction,
    /// What the last pass gave, in the direction opposite to `direction`.
    ends: Vec<Time>,
    /// The makespan that a backward pass counts from.
    pub(super) mirror: Time,
    sorter: Sorter,
}

impl<'a> Justifier<'a> {
    pub(super) fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            generator: Generator::new(problem),
            list: (0..problem.len() as u32).collect(),
            direction: Direction::Forward,
            ends: vec![0; problem.len() + 1],
            mirror: 0,
            sorter: Sorter::default(),
        }
    }

    /// Schedules the list, offers the result, and makes the list for a pass in the other direction.
    pub(super) fn pass(&mut self, board: &Board, turn: &mut Turn) -> Option<Cost> {
        let (direction, mirror) = (self.direction, self.mirror);
        // Half a schedule is of no use, so only the end of the whole search cuts a pass short.
        let give_up = &mut |ticks| turn.spend(ticks) && board.should_stop();
        let pass = Pass { direction, list: &self.list, ends: &mut self.ends, mirror, give_up };
        let cost = self.generator.run(pass)?;
        let valid = cost.violation == 0 && (self.problem.plain || direction == Direction::Forward);
        if valid && cost.makespan < board.upper() {
            let starts = generator::starts(self.problem, direction, &self.ends);
            board.offer(&starts, Source::Engine(Engine::Population));
        }
        self.turn_round(cost.makespan, turn);
        Some(cost)
    }

    /// Takes a valid schedule as if a forward pass had made it.
    pub(super) fn adopt(&mut self, starts: &[Time], turn: &mut Turn) -> Cost {
        for (task, start) in starts.iter().enumerate() {
            self.ends[task] = start + self.problem.durations[task];
            self.list[task] = task as u32;
        }
        self.direction = Direction::Forward;
        let makespan = self.problem.makespan(starts);
        self.turn_round(makespan, turn);
        Cost { violation: 0, makespan }
    }

    fn turn_round(&mut self, makespan: Time, turn: &mut Turn) {
        let ticks = self.sorter.reverse_by(&mut self.list, &self.ends, makespan);
        (self.direction, self.mirror) = (self.direction.opposite(), makespan);
        turn.spend(ticks);
    }

    /// The last schedule as lists in the order of its starts, for both directions, and its times.
    pub(super) fn lists(&mut self, lists: &mut [Vec<u32>; 2], times: &mut Vec<Time>) {
        times.clear();
        let durations = self.ends.iter().zip(&self.problem.durations);
        times.extend(durations.map(|(end, duration)| self.mirror - end + duration));
        lists.iter_mut().for_each(|list| list.clone_from(&self.list));
        self.sorter.reverse_by(&mut lists[self.direction.opposite() as usize], times, self.mirror);
    }

    /// Each task's forward end in the last schedule.
    pub(super) fn forward_ends(&self, times: &mut Vec<Time>) {
        times.clear();
        match self.direction {
            Direction::Backward => times.extend(&self.ends[..self.problem.len()]),
            Direction::Forward => {
                let durations = self.ends.iter().zip(&self.problem.durations);
                times.extend(durations.map(|(end, duration)| self.mirror - end + duration));
            }
        }
    }
}

#[derive(Default)]
struct Sorter {
    counts: Vec<u32>,
    spare: Vec<u32>,
}

impl Sorter {
    /// Sorts `list` by falling key, and reverses ties, which keeps tasks of zero duration in the
    /// order of their links. A radix sort; gives its ticks.
    fn reverse_by(&mut self, list: &mut Vec<u32>, keys: &[Time], largest: Time) -> u64 {
        let bits = Time::BITS - largest.leading_zeros();
        let rounds = bits.div_ceil((list.len().max(2).ilog2() + 3).min(12)).max(1);
        let width = bits.div_ceil(rounds);
        self.spare.resize(list.len(), 0);
        list.reverse();
        for round in 0..rounds {
            let digit =
                |key: Time| ((largest - key) >> (round * width)) as usize & ((1 << width) - 1);
            self.counts.clear();
            self.counts.resize(((largest >> (round * width)) as usize + 1).min(1 << width), 0);
            keys[..list.len()].iter().for_each(|&key| self.counts[digit(key)] += 1);
            let mut total = 0;
            for count in &mut self.counts {
                (*count, total) = (total, total + *count);
            }
            for &task in list.iter() {
                let at = &mut self.counts[digit(keys[task as usize])];
                self.spare[*at as usize] = task;
                *at += 1;
            }
            std::mem::swap(list, &mut self.spare);
        }
        u64::from(rounds) * (2 * list.len() + self.counts.len() / 2) as u64
    }
}
