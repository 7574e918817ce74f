//! The schedule that the search walks with, and the two steps that all moves are made of.

use super::ledger::Ledger;
use super::timeline::{Timeline, met_at};
use crate::heuristics::draft::Draft;
use crate::heuristics::generator::{Direction, Spot};
use crate::model::Time;
use crate::problem::Problem;

/// Where a task goes that a move lifts only to make way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Aim {
    /// Where it was, unless it is pushed.
    Stay,
    /// As far towards the beginning of the pass as it can go at no cost of its own.
    Pack,
}

/// The times of a task around which it pays to wait.
#[derive(Clone, Copy, Default)]
struct Target {
    planned: Option<Time>,
    /// An end before this is early.
    due: Option<Time>,
}

pub(super) struct Editor<'a> {
    pub(super) problem: &'a Problem,
    pub(super) draft: Draft<'a>,
    pub(super) ledger: Ledger<'a>,
    /// By direction, as of the last edit that was kept.
    timelines: [Timeline; 2],
    targets: Vec<Target>,
    /// The tasks to place, in order.
    pub(super) list: Vec<u32>,
    keyed: Vec<(Time, u32)>,
    pub(super) ticks: u64,
}

const DIRECTIONS: [Direction; 2] = [Direction::Forward, Direction::Backward];
const SORT_TICKS: u64 = 25;

impl<'a> Editor<'a> {
    /// It has no schedule until one is [loaded](Self::load).
    pub(super) fn new(problem: &'a Problem) -> Self {
        let (draft, mut targets) = (Draft::new(problem), vec![Target::default(); problem.len()]);
        let capped = problem.costs.capped.iter().map(|it| &it.0);
        for function in capped.chain([&problem.costs.minimised]) {
            for order in function.orders.iter().filter(|order| order.earliness > 0) {
                for target in order.tasks.iter().map(|&task| task as usize) {
                    targets[target].due = targets[target].due.max(Some(order.due));
                }
            }
            function
                .planned
                .iter()
                .for_each(|it| targets[it.task as usize].planned = Some(it.start));
        }
        Self {
            problem,
            ledger: Ledger::new(&draft),
            timelines: DIRECTIONS.map(|direction| Timeline::new(direction, &[])),
            draft,
            targets,
            list: Vec::new(),
            keyed: Vec::new(),
            ticks: 0,
        }
    }

    /// Goes to a schedule that keeps the capacities.
    pub(super) fn load(&mut self, starts: &[Time], choice: &[u32]) {
        let spot = |((&start, &mode), end)| Spot { start, end, mode };
        let ends = self.problem.finishes(starts, choice);
        let spots = Vec::from_iter(starts.iter().zip(choice).zip(ends).map(spot));
        self.timelines = DIRECTIONS.map(|direction| Timeline::new(direction, &spots));
        self.draft.clear();
        // A new ledger is filled in the order of time, which keeps its lists short at the front.
        self.ledger = Ledger::new(&Draft::new(self.problem));
        let in_order = self.timelines[0].entries.iter().map(|entry| entry.1 as usize);
        in_order.clone().for_each(|task| self.draft.put(task, spots[task]));
        self.ledger.update(&self.draft, in_order);
        self.ticks += 20 * SORT_TICKS * spots.len() as u64;
    }

    #[inline]
    pub(super) fn timeline(&self, direction: Direction) -> &Timeline {
        &self.timelines[direction as usize]
    }

    /// Whether it pays for some task to wait.
    pub(super) fn has_targets(&self) -> bool {
        self.targets.iter().any(|target| target.planned.or(target.due).is_some())
    }

    /// The start that costs `task` least, if it can pay to wait.
    #[inline]
    pub(super) fn target(&self, task: usize) -> Option<Time> {
        let Target { planned, due } = self.targets[task];
        let timing = || self.problem.modes.timing(self.draft.spots()[task].mode);
        planned.max(due.map(|due| timing().last_start_ending_by(due)))
    }

    /// The [wish](Draft::lift) of `task` for `aim`.
    #[inline]
    pub(super) fn wish(&self, direction: Direction, aim: Aim, task: usize) -> Time {
        let spot = self.draft.spots()[task];
        match (direction, aim) {
            (Direction::Forward, Aim::Stay) => spot.start,
            (Direction::Backward, Aim::Stay) => spot.end,
            (Direction::Forward, Aim::Pack) => self.target(task).unwrap_or(0).min(spot.start),
            (Direction::Backward, Aim::Pack) => {
                let ending = |start| self.problem.modes.timing(spot.mode).finish(start);
                let planned = self.targets[task].planned.map_or(Time::MAX, ending);
                self.ledger.free_until(task).min(planned).max(spot.end)
            }
        }
    }

    /// Lifts the tasks of the list, but for those that are at their fixed start.
    pub(super) fn lift_list(&mut self, direction: Direction, aim: Aim) {
        for at in (0..self.list.len()).rev() {
            let task = self.list[at] as usize;
            if !self.problem.fixed[task]
                || self.draft.spots()[task].start > self.problem.heads[task]
            {
                self.draft.lift(task, self.wish(direction, aim, task));
            }
        }
    }

    /// Sorts the list by where a pass meets each task, plus its `offset`.
    pub(super) fn sort_list(&mut self, direction: Direction, offset: impl Fn(usize) -> Time) {
        let spots = self.draft.spots();
        let keyed =
            |&task: &u32| (met_at(direction, spots[task as usize]) + offset(task as usize), task);
        self.keyed.clear();
        self.keyed.extend(self.list.iter().map(keyed));
        self.keyed.sort_by_key(|entry| entry.0);
        self.list.iter_mut().zip(&self.keyed).for_each(|(task, entry)| *task = entry.1);
        self.ticks += SORT_TICKS * self.list.len() as u64;
    }

    /// Places the list, and prices the result. After `None`, the edit must be undone.
    pub(super) fn place_list(&mut self, direction: Direction) -> Option<()> {
        self.draft.place(direction, &self.list)?;
        self.price();
        Some(())
    }

    /// Packs the tasks of the list in the order of time, in `direction` and then to and fro, for
    /// `passes` in all. Gives `None` if that fails, or if the edit moves no task in the end.
    pub(super) fn justify(&mut self, mut direction: Direction, passes: usize) -> Option<()> {
        for _ in 0..passes {
            self.has_changed().then_some(())?;
            self.list.reverse();
            self.sort_list(direction, |_| 0);
            self.lift_list(direction, Aim::Pack);
            self.place_list(direction)?;
            direction = direction.opposite();
        }
        self.has_changed().then_some(())
    }

    fn price(&mut self) {
        self.ledger.update(&self.draft, self.draft.touched().iter().map(|it| it.0 as usize));
    }

    /// Whether the edit has moved any task.
    fn has_changed(&self) -> bool {
        self.draft.touched().iter().any(|&(task, old)| self.draft.spots()[task as usize] != old)
    }

    pub(super) fn keep(&mut self) {
        for &(task, old) in self.draft.touched() {
            let spot = self.draft.spots()[task as usize];
            for timeline in self.timelines.iter_mut().filter(|_| spot != old) {
                self.ticks += timeline.update(task as usize, spot);
            }
        }
        self.draft.keep();
    }

    pub(super) fn undo(&mut self) {
        self.draft.undo();
        self.price();
        self.draft.keep();
    }

    pub(super) fn take_ticks(&mut self) -> u64 {
        std::mem::take(&mut self.ticks) + self.draft.take_ticks() + self.ledger.take_ticks()
    }
}
