//! The problem laid out along its chains, in one direction of time.

mod pace;
mod timers;

use std::borrow::Cow;

pub(crate) use pace::Pace;
use timers::Timers;

use super::rules::Rules;
use crate::board::Weights;
use crate::chains::{Closure, Order};
use crate::model::Time;
use crate::problem::{Problem, Rows};

/// Which way time runs in a network.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Course {
    Forward,
    Backward,
    /// Backwards from a given end, as dates demand. Such a network only decides whether some
    /// schedule ends by then.
    BackwardFrom(Time),
}

/// Chains laid end to end in *slots*: one for each task, then an empty one that closes the chain.
/// With `n` tasks of chain `k` started, the next is in slot `firsts[k] + n`.
pub(crate) struct Network<'a> {
    /// No link in it lets a successor start first.
    pub(crate) problem: Cow<'a, Problem>,
    pub(crate) course: Course,
    pub(crate) firsts: Vec<usize>,
    /// The task in each slot.
    pub(crate) tasks: Vec<Option<u32>>,
    /// Which tasks end before a task starts.
    pub(crate) closure: Closure,
    /// Which tasks start no later than it, if lags make that a different matter.
    by_start: Option<Closure>,
    pub(crate) timers: Timers,
    /// By slot, the chains and slots of the tasks that follow it with no other task between.
    pub(crate) followers: Rows<(u32, u32)>,
    /// Only long chains have one.
    pub(crate) pace: Option<Pace>,
}

impl<'a> Network<'a> {
    /// The network of `problem` with time reversed, for schedules that end by `end`. The `chains`
    /// are in ordinary time.
    pub(crate) fn backward(
        problem: &Problem,
        chains: &[Vec<u32>],
        end: Time,
        rules: Rules,
    ) -> Option<Self> {
        let last = problem.len() as u32 - 1;
        let mirror = |chain: &Vec<u32>| chain.iter().rev().map(|task| last - task).collect();
        let course =
            if problem.is_anchored() { Course::BackwardFrom(end) } else { Course::Backward };
        Self::new(
            Cow::Owned(problem.reversed(end)),
            &Vec::from_iter(chains.iter().map(mirror)),
            course,
            rules,
        )
    }

    /// The network in which every task is [one step](Problem::as_steps) on one of the `chains`, for
    /// a kernel that keeps the times itself.
    pub(crate) fn of_steps(problem: &Problem, chains: &[Vec<u32>]) -> Self {
        let rules = Rules { long_from: problem.len() + 1, ..Rules::ALL };
        Self::new(Cow::Owned(problem.as_steps()), chains, Course::Forward, rules)
            .expect("steps need no timers")
    }

    /// For a problem that is ordered by start. `None` if its lags need too many timers.
    pub(crate) fn new(
        problem: Cow<'a, Problem>,
        chains: &[Vec<u32>],
        course: Course,
        rules: Rules,
    ) -> Option<Self> {
        let (mut firsts, mut tasks) = (Vec::new(), Vec::new());
        for chain in chains {
            firsts.push(tasks.len());
            tasks.extend(chain.iter().copied().map(Some).chain([None]));
        }
        let closure = Closure::new(&Order::of(&problem), chains);
        let by_start =
            timers::has_lags(&problem).then(|| Closure::new(&Order::of_starts(&problem), chains));
        let started_first = by_start.as_ref().unwrap_or(&closure);
        let timers = if problem.is_plain() {
            Timers::default()
        } else {
            Timers::new(&problem, &closure, started_first)?
        };
        let is_long = tasks.len() - chains.len() >= rules.long_from * chains.len().pow(2);
        Some(Self {
            pace: is_long.then(|| Pace::new(&problem, &tasks)),
            followers: followers(&problem, started_first, chains, &firsts),
            problem,
            course,
            firsts,
            tasks,
            closure,
            by_start,
            timers,
        })
    }

    /// For each chain, how many of its tasks come before `task` in a list by starts.
    pub(crate) fn needs(&self, task: usize) -> &[u32] {
        self.by_start.as_ref().unwrap_or(&self.closure).needs(task)
    }

    /// The lanes in a row of a label: one a chain, one for the latest start, and one a timer.
    pub(crate) fn stride(&self) -> usize {
        self.width() + 1 + self.timers.count
    }

    /// The number of chains.
    pub(crate) fn width(&self) -> usize {
        self.firsts.len()
    }

    /// The number of tasks on the chains, and so of steps from the first label to a schedule.
    pub(crate) fn depth(&self) -> usize {
        self.tasks.len() - self.width()
    }

    /// Whether the chains are long for their number. Bounds then prune mostly near the end, so a
    /// pass at any useful target costs nearly as much as the last one.
    pub(crate) fn is_long(&self) -> bool {
        self.pace.is_some()
    }

    /// The empty slot that closes each chain.
    pub(crate) fn empty_slots(&self) -> impl Iterator<Item = usize> {
        self.firsts[1..].iter().copied().chain([self.tasks.len()]).map(|next| next - 1)
    }

    /// The caller's number for the task in `slot`, whichever way time runs here.
    pub(crate) fn original(&self, slot: usize) -> Option<usize> {
        Some(self.counterpart(self.tasks[slot]? as usize))
    }

    /// The same from `slot` to the end of its chain.
    pub(crate) fn originals_from(&self, slot: usize) -> impl Iterator<Item = usize> {
        (slot..).map_while(|slot| self.original(slot))
    }

    /// The number that the caller has for `task` of this network, and the other way round.
    pub(crate) fn counterpart(&self, task: usize) -> usize {
        if self.course == Course::Forward { task } else { self.problem.len() - 1 - task }
    }

    /// The least time from the end of the caller's `task` to the end, as time runs here.
    pub(crate) fn after(&self, task: usize) -> Time {
        self.problem.time_after(self.counterpart(task))
    }

    /// The least of those times among the tasks of the caller's `problem` that have weight.
    pub(crate) fn after_work(&self, vector: &Weights, problem: &Problem) -> Time {
        let has_weight =
            |&task: &usize| vector.units[problem.modes.of(task)].iter().any(|&units| units > 0);
        (0..problem.len()).filter(has_weight).map(|task| self.after(task)).min().unwrap_or(0)
    }
}

fn followers(
    problem: &Problem,
    closure: &Closure,
    chains: &[Vec<u32>],
    firsts: &[usize],
) -> Rows<(u32, u32)> {
    let width = chains.len();
    // What each task needs only because an earlier task of positive duration needs it.
    let mut implied = vec![0; problem.len() * width];
    for (task, arc) in problem.successors.pairs() {
        let (earlier, later) = implied.split_at_mut(arc.task as usize * width);
        let lasts = problem.durations[task] > 0;
        let passed_on = if lasts { closure.needs(task) } else { &earlier[task * width..][..width] };
        later.iter_mut().zip(passed_on).for_each(|(need, &other)| *need = other.max(*need));
    }
    let mut pairs = Vec::new();
    for (chain, tasks) in chains.iter().enumerate() {
        for (place, &task) in tasks.iter().enumerate() {
            let follower = (chain as u32, (firsts[chain] + place) as u32);
            for (other, &need) in closure.needs(task as usize).iter().enumerate() {
                if need > implied[task as usize * width + other] {
                    pairs.push((firsts[other] + need as usize - 1, follower));
                }
            }
        }
    }
    Rows::group(chains.iter().map(|chain| chain.len() + 1).sum(), pairs.into_iter())
}
