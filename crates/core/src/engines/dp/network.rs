//! The problem laid out along its chains, in one direction of time.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::tails;
use crate::chains::{Closure, Order};
use crate::model::Time;
use crate::problem::{Problem, Rows};

/// Chains laid end to end in *slots*: one for each task, then an empty one that closes the chain.
/// With `n` tasks of chain `k` started, the next is in slot `firsts[k] + n`.
pub(super) struct Network<'a> {
    pub(super) problem: Cow<'a, Problem>,
    pub(super) backward: bool,
    pub(super) firsts: Vec<usize>,
    /// The task in each slot.
    pub(super) tasks: Vec<Option<u32>>,
    pub(super) closure: Closure,
    /// By task, the least time from its start to the end.
    pub(super) tails: Vec<Time>,
    /// By slot, the chains and slots of the tasks that follow it with no other task between.
    pub(super) followers: Rows<(u32, u32)>,
    /// What starting a task of each chain adds to a label's key.
    pub(super) key_steps: Vec<u64>,
}

impl<'a> Network<'a> {
    pub(super) fn forward(problem: &'a Problem, chains: &[Vec<u32>]) -> Self {
        Self::new(Cow::Borrowed(problem), chains, false)
    }

    pub(super) fn backward(problem: &Problem, chains: &[Vec<u32>]) -> Self {
        let last = problem.len() as u32 - 1;
        let mirror = |chain: &Vec<u32>| chain.iter().rev().map(|task| last - task).collect();
        Self::new(
            Cow::Owned(problem.reversed(0)),
            &chains.iter().map(mirror).collect::<Vec<_>>(),
            true,
        )
    }

    fn new(problem: Cow<'a, Problem>, chains: &[Vec<u32>], backward: bool) -> Self {
        let (mut firsts, mut tasks) = (Vec::new(), Vec::new());
        for chain in chains {
            firsts.push(tasks.len());
            tasks.extend(chain.iter().copied().map(Some).chain([None]));
        }
        let closure = Closure::new(&Order::of(&problem), chains);
        let followers = followers(&problem, &closure, chains, &firsts);
        let tails = tails::with_resources(&problem, &closure);
        Self {
            problem,
            tails,
            backward,
            firsts,
            tasks,
            closure,
            followers,
            key_steps: key_steps(chains),
        }
    }

    pub(super) fn width(&self) -> usize {
        self.firsts.len()
    }

    /// The number of tasks on the chains, and so of steps from the first label to a schedule.
    pub(super) fn depth(&self) -> usize {
        self.tasks.len() - self.width()
    }

    /// Whether the chains are long for their number. Bounds then prune mostly near the end, so a
    /// pass at any useful target costs nearly as much as the last one.
    pub(super) fn is_long(&self) -> bool {
        self.depth() >= 3 * self.width() * self.width()
    }

    /// The caller's number for the task in `slot`, whichever way time runs here.
    pub(super) fn original(&self, slot: usize) -> Option<usize> {
        let task = self.tasks[slot]? as usize;
        Some(if self.backward { self.problem.len() - 1 - task } else { task })
    }

    /// The least time from the end of the caller's `task` to the end, as time runs here.
    pub(super) fn after(&self, task: usize) -> Time {
        let task = if self.backward { self.problem.len() - 1 - task } else { task };
        self.tails[task] - self.problem.durations[task]
    }

    /// The caller's schedule that starts the next task of each of `chains` in turn, as early as it
    /// can be but never before the one before it.
    pub(super) fn replay(&self, chains: &[u32]) -> Vec<Time> {
        let problem = &*self.problem;
        let mut builder = Replay {
            problem,
            starts: vec![0; problem.len()],
            waiting: problem.predecessors.iter().map(<[_]>::len).collect(),
        };
        for task in (0..problem.len()).filter(|&task| problem.durations[task] == 0) {
            if problem.predecessors[task].is_empty() {
                builder.pass_on(task);
            }
        }
        let (mut slots, mut free) = (self.firsts.clone(), problem.capacities.clone());
        let (mut running, mut now) = (BinaryHeap::new(), 0);
        for &chain in chains {
            let task = self.tasks[slots[chain as usize]].expect("one step a task") as usize;
            slots[chain as usize] += 1;
            now = builder.starts[task].max(now);
            while problem.demands[task].iter().any(|held| held.units > free[held.resource as usize])
            {
                let Reverse((end, done)) = running.pop().expect("a task alone fits");
                now = now.max(end);
                problem.demands[done].iter().for_each(|d| free[d.resource as usize] += d.units);
            }
            problem.demands[task]
                .iter()
                .for_each(|held| free[held.resource as usize] -= held.units);
            running.push(Reverse((now + problem.durations[task], task)));
            builder.starts[task] = now;
            builder.pass_on(task);
        }
        let end = problem.makespan(&builder.starts);
        let mirrored =
            builder.starts.iter().zip(&problem.durations).rev().map(|(s, d)| end - s - d);
        if self.backward { mirrored.collect() } else { builder.starts }
    }
}

struct Replay<'a> {
    problem: &'a Problem,
    starts: Vec<Time>,
    waiting: Vec<usize>,
}

impl Replay<'_> {
    /// Holds back the successors of a placed task, and places those of zero duration.
    fn pass_on(&mut self, task: usize) {
        let mut placed = vec![task];
        while let Some(task) = placed.pop() {
            for arc in &self.problem.successors[task] {
                let next = arc.task as usize;
                self.starts[next] = self.starts[next].max(self.starts[task] + arc.offset);
                self.waiting[next] -= 1;
                if self.waiting[next] == 0 && self.problem.durations[next] == 0 {
                    placed.push(next);
                }
            }
        }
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

/// Digits of a mixed-radix number where that fits in 64 bits, so that labels with the same started
/// tasks sort together and close to their like. Otherwise random steps: two sets then share a key
/// only by rare chance, which costs a missed dominance and nothing else.
fn key_steps(chains: &[Vec<u32>]) -> Vec<u64> {
    let mut step = 1_u64;
    let digits = chains.iter().map(|chain| {
        let this = step;
        step = step.checked_mul(chain.len() as u64 + 1)?;
        Some(this)
    });
    digits.collect::<Option<_>>().unwrap_or_else(|| {
        let largest = u64::MAX / (chains.iter().map(Vec::len).sum::<usize>() as u64 + 2);
        let mut rng = fastrand::Rng::with_seed(0);
        chains.iter().map(|_| rng.u64(1..largest)).collect()
    })
}
