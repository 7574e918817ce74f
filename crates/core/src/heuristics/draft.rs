//! A schedule that is edited: tasks are lifted out and placed again, and the edit is kept or undone.
//!
//! A task is placed as near to its *wish* as links and resources allow: forwards it starts no
//! earlier, and backwards it ends no later. So any schedule can be made, also one that waits.
//!
//! Capacities, breaks and releases always hold. Deadlines, fixed starts, budgets, links in a ring
//! and the setups around a lifted task may be broken, and whoever edits has to look at those.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::generator::{Direction, Gap, Gaps, Placer, Spot};
use crate::model::{Feature, Time};
use crate::problem::Problem;
use crate::scope::{Scope, TIMING_AND_MODES};

/// What a draft honours, or shows to be broken. The board prices it and checks the caps.
pub(crate) const SCOPE: Scope = Scope::exact_for(TIMING_AND_MODES).and(&[
    Feature::Setups,
    Feature::Objective,
    Feature::WaitingCosts,
    Feature::LoadCosts,
    Feature::UncountedTime,
    Feature::Levels,
]);

/// The cost of lifting and placing a task, beside that of its resources, and of each of its links.
const TASK_TICKS: u64 = 70;
const LINK_TICKS: u64 = 3;
/// How many tasks one call may push: for each task of the project, and in all.
const PUSHES_A_TASK: usize = 6;
const MOST_PUSHES: usize = 1_000;

#[derive(Clone, Copy)]
struct State {
    wish: Time,
    is_lifted: bool,
    is_touched: bool,
}

pub(crate) struct Draft<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) placer: Placer<'a>,
    gaps: Gaps,
    /// By task. One that is lifted keeps its last spot.
    spots: Vec<Spot>,
    states: Vec<State>,
    /// The tasks that this edit has lifted, each with its spot before.
    touched: Vec<(u32, Spot)>,
    /// Tasks to be placed, the last one first.
    stack: Vec<u32>,
    /// Tasks that were lifted because another came too late for them, by their time.
    pushed: BinaryHeap<Reverse<(Time, u32)>>,
    pushes_left: usize,
    ticks: u64,
}

impl<'a> Draft<'a> {
    /// A draft in which every task is lifted.
    pub(crate) fn new(problem: &'a Problem) -> Self {
        let unplaced = |&mode| Spot { mode, ..Spot::default() };
        Self {
            problem,
            placer: Placer::new(problem),
            gaps: Gaps::new(problem),
            spots: problem.modes.shortest().iter().map(unplaced).collect(),
            states: vec![State { wish: 0, is_lifted: true, is_touched: false }; problem.len()],
            touched: Vec::new(),
            stack: Vec::new(),
            pushed: BinaryHeap::new(),
            pushes_left: 0,
            ticks: 0,
        }
    }

    #[inline]
    pub(crate) fn spots(&self) -> &[Spot] {
        &self.spots
    }

    /// The starts and the modes.
    pub(crate) fn schedule(&self) -> (Vec<Time>, Vec<u32>) {
        self.spots.iter().map(|spot| (spot.start, spot.mode)).unzip()
    }

    /// Takes `task` out, if it is placed, and notes where it wishes to go.
    #[inline]
    pub(crate) fn lift(&mut self, task: usize, wish: Time) {
        let lifted = State { wish, is_lifted: true, is_touched: true };
        let state = std::mem::replace(&mut self.states[task], lifted);
        if !state.is_touched {
            self.touched.push((task as u32, self.spots[task]));
        }
        if !state.is_lifted {
            self.placer.vacate(self.spots[task]);
        }
    }

    /// Lifts every task. That cannot be undone.
    pub(crate) fn clear(&mut self) {
        self.placer = Placer::new(self.problem);
        self.states.fill(State { wish: 0, is_lifted: true, is_touched: false });
        self.touched.clear();
        self.ticks += TASK_TICKS * self.problem.modes.len() as u64;
    }

    /// Places the lifted ones among `tasks`, in this order but each after the lifted tasks that it
    /// has to wait for. A placed task for which one of them comes too late is pushed on.
    ///
    /// Gives `None` if some task finds no room. The edit must then be undone.
    pub(crate) fn place(&mut self, direction: Direction, tasks: &[u32]) -> Option<()> {
        self.begin_placing();
        self.place_rest(direction, tasks)
    }

    /// The same for one task, forwards, whose [earliest](Self::earliest) `spot` is known.
    pub(crate) fn place_at(&mut self, task: usize, spot: Spot) -> Option<()> {
        self.begin_placing();
        self.put(task, spot);
        self.push_others(Direction::Forward, task)?;
        self.place_rest(Direction::Forward, &[])
    }

    fn begin_placing(&mut self) {
        self.pushes_left = MOST_PUSHES.min(PUSHES_A_TASK * self.spots.len());
        self.stack.clear();
        self.pushed.clear();
    }

    fn place_rest(&mut self, direction: Direction, tasks: &[u32]) -> Option<()> {
        let mut tasks = tasks.iter().copied();
        while let Some(task) =
            self.stack.pop().or_else(|| tasks.next()).or_else(|| Some(self.pushed.pop()?.0.1))
        {
            let task = task as usize;
            if !self.states[task].is_lifted || self.waits(direction, task) {
                continue;
            }
            let (mode, wish) = (self.spots[task].mode, self.states[task].wish);
            let spot = match direction {
                Direction::Forward => self.earliest(task, mode, wish)?,
                Direction::Backward => self.latest(task, mode, wish)?,
            };
            self.put(task, spot);
            self.push_others(direction, task)?;
        }
        Some(())
    }

    /// Whether lifted tasks have to be placed before `task`. If so, they are put on the stack.
    #[inline]
    fn waits(&mut self, direction: Direction, task: usize) -> bool {
        let height = self.stack.len();
        for gap in &self.gaps.before(direction)[task] {
            let other = gap.task as usize;
            // Only links in the order of the numbers count, so that a ring cannot wait for itself.
            if (self.states[other].is_lifted && self.states[other].is_touched)
                && (gap.from_end && !gap.to_end && gap.lag >= 0)
                && other != task
                && (other < task) == (direction == Direction::Forward)
            {
                self.stack.push(gap.task);
            }
        }
        let waits = self.stack.len() > height;
        if waits {
            self.stack.insert(height, task as u32);
        }
        waits
    }

    /// The first spot for lifted `task` in `mode`, from `wish` on, after its placed predecessors.
    #[inline]
    pub(crate) fn earliest(&mut self, task: usize, mode: u32, wish: Time) -> Option<Spot> {
        let mut from = wish.max(self.problem.heads[task]);
        let gaps = &self.gaps.before(Direction::Forward)[task];
        for gap in gaps.iter().filter(|gap| !self.states[gap.task as usize].is_lifted) {
            let time = time_of(self.spots[gap.task as usize], gap.from_end) + gap.lag;
            let timing = || self.problem.modes.timing(mode);
            from = from.max(if gap.to_end { timing().first_start_ending_from(time) } else { time });
        }
        self.ticks += TASK_TICKS + LINK_TICKS * gaps.len() as u64;
        self.placer.earliest(mode, from)
    }

    /// The mirror image, which also keeps the task's deadline.
    #[inline]
    fn latest(&mut self, task: usize, mode: u32, wish: Time) -> Option<Spot> {
        let (problem, timing) = (self.problem, self.problem.modes.timing(mode));
        let mut until = wish.min(problem.deadlines[task]).min(problem.horizon);
        let ending = |start| timing.finish(timing.previous_start(start));
        let gaps = &self.gaps.after(Direction::Forward)[task];
        for gap in gaps.iter().filter(|gap| !self.states[gap.task as usize].is_lifted) {
            let time = time_of(self.spots[gap.task as usize], gap.to_end) - gap.lag;
            until = until.min(if gap.from_end { time } else { ending(time) });
        }
        if problem.fixed[task] {
            until = until.min(ending(problem.heads[task]));
        }
        self.ticks += TASK_TICKS + LINK_TICKS * gaps.len() as u64;
        self.placer.latest(mode, problem.heads[task], until)
    }

    /// Places lifted `task` at a `spot` whose resources are free.
    #[inline]
    pub(crate) fn put(&mut self, task: usize, spot: Spot) {
        self.placer.occupy(spot);
        (self.spots[task], self.states[task].is_lifted) = (spot, false);
    }

    /// Lifts the tasks that `task` comes too late for. Once no pushes are left, a ring stays broken,
    /// and a project without rings gives up.
    #[inline]
    fn push_others(&mut self, direction: Direction, task: usize) -> Option<()> {
        // A gap of the backward direction holds between the mirror images of the times.
        let time = |spot, is_end: bool| match direction {
            Direction::Forward => time_of(spot, is_end),
            Direction::Backward => -time_of(spot, !is_end),
        };
        for at in 0..self.gaps.after(direction)[task].len() {
            let gap = self.gaps.after(direction)[task][at];
            let (other, spot) = (gap.task as usize, self.spots[gap.task as usize]);
            if self.states[other].is_lifted
                || time(self.spots[task], gap.from_end) + gap.lag <= time(spot, gap.to_end)
            {
                continue;
            }
            if self.pushes_left == 0 || other == task {
                (!self.problem.acyclic).then_some(())?;
                continue;
            }
            self.pushes_left -= 1;
            self.lift(other, time_of(spot, direction == Direction::Backward));
            self.pushed.push(Reverse((time(spot, false), gap.task)));
        }
        Some(())
    }

    /// The time by which all links together are broken.
    pub(crate) fn all_broken_links(&self) -> i128 {
        let gaps = self.gaps.before(Direction::Forward).pairs();
        gaps.map(|(task, gap)| lacking(gap, self.spots[gap.task as usize], self.spots[task])).sum()
    }

    /// The work done since the last call.
    pub(crate) fn take_ticks(&mut self) -> u64 {
        std::mem::take(&mut self.ticks) + self.placer.take_ticks()
    }
}

#[cfg(feature = "all-engines")]
impl Draft<'_> {
    /// The tasks that this edit has lifted, each with its spot before.
    #[inline]
    pub(crate) fn touched(&self) -> &[(u32, Spot)] {
        &self.touched
    }

    /// The time by which the links into and out of `task` are broken, with all tasks at `spots`.
    pub(crate) fn broken_links(&self, spots: &[Spot], task: usize) -> i128 {
        let before = self.gaps.before(Direction::Forward)[task].iter();
        let after = self.gaps.after(Direction::Forward)[task].iter();
        let after = after.filter(|gap| gap.task as usize != task);
        before
            .map(|gap| lacking(gap, spots[gap.task as usize], spots[task]))
            .chain(after.map(|gap| lacking(gap, spots[task], spots[gap.task as usize])))
            .sum()
    }

    /// Gives a lifted task another mode.
    pub(crate) fn set_mode(&mut self, task: usize, mode: u32) {
        debug_assert!(self.states[task].is_lifted && self.states[task].is_touched);
        self.spots[task].mode = mode;
    }

    /// Ends the edit, in which all tasks must have been placed again.
    pub(crate) fn keep(&mut self) {
        for (task, _) in self.touched.drain(..) {
            self.states[task as usize].is_touched = false;
        }
    }

    /// Returns every task to where it was. They stay [touched](Self::touched) until that is kept.
    pub(crate) fn undo(&mut self) {
        for &(task, before) in &self.touched {
            let (state, spot) = (&mut self.states[task as usize], self.spots[task as usize]);
            if !state.is_lifted && spot != before {
                self.placer.vacate(spot);
                state.is_lifted = true;
            }
        }
        for at in (0..self.touched.len()).rev() {
            let (task, before) = self.touched[at];
            if self.states[task as usize].is_lifted {
                self.put(task as usize, before);
            }
        }
    }
}

#[inline]
fn time_of(spot: Spot, is_end: bool) -> Time {
    if is_end { spot.end } else { spot.start }
}

/// By how much `later` comes too soon for a `gap` of the forward direction.
fn lacking(gap: &Gap, earlier: Spot, later: Spot) -> i128 {
    (time_of(earlier, gap.from_end) + gap.lag - time_of(later, gap.to_end)).max(0).into()
}

/// By how much a task at `spot` is too late for its deadline, its fixed start or the horizon.
#[inline]
pub(crate) fn overrun(problem: &Problem, task: usize, spot: Spot) -> Time {
    let past_start = if problem.fixed[task] { spot.start - problem.heads[task] } else { 0 };
    (spot.end - problem.deadlines[task].min(problem.horizon)).max(past_start).max(0)
}
