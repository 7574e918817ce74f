//! Improves a valid schedule by any [`Ranking`].
//!
//! The schedule is kept as a list for the serial generator, or with setups for a [`Draft`]. The search first tries lists that put
//! urgent tasks first. Then it moves single tasks along the list, each with the tasks that its
//! links take with it, and keeps every change that is valid and no worse. It proves nothing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use super::draft::{Draft, overrun};
use super::generator::{self, Choice, Direction, Generator, Pass};
use crate::model::{Feature, Time};
use crate::problem::{Arc, COSTS, Problem, Rows};
use crate::ranking::{Ranking, Score, Urgency};
use crate::scope::Scope;

/// A draft sees to setups. Neither need know of costs, as the ranking weighs them.
const SCOPE: Scope = generator::SCOPE.and(&[Feature::Setups]).and(&COSTS);

/// The search ends once 300 changes in a row, and 20 more for each task, have gained nothing.
const FRUITLESS_CHANGES_A_TASK: usize = 20;
const FRUITLESS_CHANGES: usize = 300;
/// A change is up to this many moves, since one alone often makes things worse.
const MOST_MOVES_A_CHANGE: usize = 3;
/// The largest tournament that picks the task to move.
const MOST_DRAWS: usize = 4;
/// The work on each task of a list, beside the generator's.
const TICKS_A_TASK: u64 = 8;
/// The tasks that a draft places between two reports of its work.
const TASKS_A_REPORT: usize = 128;

/// Changes `starts` into a valid schedule whose score is no worse. Each task must have one mode.
/// `is_over` is told of the ticks spent, and can end the search.
pub(crate) fn improve(
    problem: &Problem,
    starts: &mut [Time],
    ranking: &Ranking,
    is_over: &mut dyn FnMut(u64) -> bool,
) {
    if starts.is_empty() || !SCOPE.is_exact_for(problem.features) {
        return;
    }
    let mut ends = Vec::from_iter(problem.finishes(starts, problem.modes.shortest()));
    let score = ranking.score(problem, &ends);
    ends.push(0);
    let ranks = inherited(problem, ranking.urgencies(problem.len()));
    let by_rank = [&*starts, &problem.durations[..]].map(|ties| ranked_list(problem, &ranks, ties));
    let decoder = match problem.setups.is_empty() {
        true => Decoder::Generator(Box::new(Generator::new(problem))),
        false => Decoder::Draft(Box::new(Draft::new(problem))),
    };
    let list = by_start(starts);
    let mut descent =
        Descent { problem, ranking, decoder, ends, list, starts, score, is_over, over: false };
    descent.consider(descent.list.clone());
    for list in by_rank {
        descent.consider(list);
    }
    let (mut rng, mut fruitless) = (Rng::with_seed(0), 0);
    let mut carried = vec![false; problem.len()];
    while !descent.over && fruitless < FRUITLESS_CHANGES + FRUITLESS_CHANGES_A_TASK * problem.len()
    {
        let mut list = descent.list.clone();
        for _ in 0..rng.usize(1..=MOST_MOVES_A_CHANGE).min(rng.usize(1..=MOST_MOVES_A_CHANGE)) {
            move_a_task(problem, &ranks, &mut list, &mut carried, &mut rng);
        }
        fruitless = if descent.consider(list) { 0 } else { fruitless + 1 };
    }
}

/// What turns a list into a schedule.
enum Decoder<'a> {
    Generator(Box<Generator>),
    Draft(Box<Draft<'a>>),
}

impl Decoder<'_> {
    /// Sets the `ends` of the tasks, and says whether their schedule is valid.
    fn run(
        &mut self,
        problem: &Problem,
        list: &[u32],
        ends: &mut [Time],
        give_up: &mut dyn FnMut(u64) -> bool,
    ) -> bool {
        let draft = match self {
            Self::Generator(generator) => {
                let pass =
                    Pass::forward(list, Choice::Fixed(problem.modes.shortest()), ends, give_up);
                return generator.run(problem, pass).is_some_and(|cost| cost.violation == 0);
            }
            Self::Draft(draft) => draft,
        };
        let mut list = list.to_vec();
        list.sort_by_key(|&task| !problem.fixed[task as usize]);
        (0..problem.len()).for_each(|task| draft.lift(task, 0));
        let is_placed = list.chunks(TASKS_A_REPORT).all(|tasks| {
            draft.place(Direction::Forward, tasks).is_some() && !give_up(draft.take_ticks())
        });
        ends.iter_mut().zip(draft.spots()).for_each(|(end, spot)| *end = spot.end);
        let mut spots = draft.spots().iter().enumerate();
        is_placed
            && spots.all(|(task, &spot)| overrun(problem, task, spot) == 0)
            && draft.all_broken_links() == 0
            && draft.placer.setups().1 == 0
    }
}

struct Descent<'a> {
    problem: &'a Problem,
    ranking: &'a Ranking,
    decoder: Decoder<'a>,
    ends: Vec<Time>,
    /// The list that changes are made to.
    list: Vec<u32>,
    /// The best schedule, and its score.
    starts: &'a mut [Time],
    score: Score,
    is_over: &'a mut dyn FnMut(u64) -> bool,
    over: bool,
}

impl Descent<'_> {
    /// Keeps `list` if its schedule is valid and no worse, and says whether it is better.
    fn consider(&mut self, list: Vec<u32>) -> bool {
        let (problem, choice) = (self.problem, self.problem.modes.shortest());
        let give_up = &mut |ticks| {
            self.over |= (self.is_over)(ticks);
            self.over
        };
        if give_up(TICKS_A_TASK * list.len() as u64) {
            return false;
        }
        if !self.decoder.run(problem, &list, &mut self.ends, give_up) {
            return false;
        }
        let score = self.ranking.score(problem, &self.ends[..problem.len()]);
        let is_better = score < self.score;
        if is_better {
            let found = generator::starts(problem, Direction::Forward, &self.ends, choice, 0);
            self.starts.iter_mut().zip(found).for_each(|(start, found)| *start = found);
            // Without links that lead back in time, this order gives the same schedule again.
            self.list = if problem.acyclic { by_start(self.starts) } else { list };
            self.score = score;
        } else if score == self.score {
            self.list = list;
        }
        is_better
    }
}

fn by_start(starts: &[Time]) -> Vec<u32> {
    let mut list = Vec::from_iter(0..starts.len() as u32);
    list.sort_by_key(|&task| starts[task as usize]);
    list
}

/// The links from `task` to tasks with higher numbers. They form no ring.
fn onward(problem: &Problem, task: usize) -> impl Iterator<Item = usize> {
    problem.successors[task].iter().map(|arc| arc.task as usize).filter(move |&next| next > task)
}

/// Gives each task the lowest rank of any that waits for it.
fn inherited(problem: &Problem, mut ranks: Vec<Urgency>) -> Vec<Urgency> {
    for task in (0..problem.len()).rev() {
        ranks[task] = onward(problem, task).map(|next| ranks[next]).fold(ranks[task], Ord::min);
    }
    ranks
}

/// Lists the tasks after their predecessors, and otherwise by rank and then by `ties`.
fn ranked_list(problem: &Problem, ranks: &[Urgency], ties: &[Time]) -> Vec<u32> {
    let (mut waiting, mut list) = (vec![0_u32; problem.len()], Vec::new());
    (0..problem.len()).flat_map(|task| onward(problem, task)).for_each(|next| waiting[next] += 1);
    let entry = |task: usize| Reverse((ranks[task], ties[task], task));
    let mut ready: BinaryHeap<_> =
        (0..problem.len()).filter(|&task| waiting[task] == 0).map(entry).collect();
    while let Some(Reverse((_, _, task))) = ready.pop() {
        list.push(task as u32);
        for next in onward(problem, task) {
            waiting[next] -= 1;
            ready.extend((waiting[next] == 0).then(|| entry(next)));
        }
    }
    list
}

/// Brings an urgent task forward, or puts another back. Short moves are the likelier.
fn move_a_task(
    problem: &Problem,
    ranks: &[Urgency],
    list: &mut [u32],
    carried: &mut [bool],
    rng: &mut Rng,
) {
    let count = list.len();
    let reach = 2 << rng.u32(0..=count.ilog2());
    let (distance, forward, draws) = (rng.usize(1..=reach), rng.bool(), rng.usize(1..=MOST_DRAWS));
    let (places, rank) =
        ((0..draws).map(|_| rng.usize(..count)), |&at: &usize| ranks[list[at] as usize]);
    if forward {
        let at = places.min_by_key(rank).unwrap_or(0);
        let stretch = &mut list[at.saturating_sub(distance)..=at];
        stretch.reverse();
        carry_to_end(stretch, &problem.successors, carried);
        stretch.reverse();
    } else {
        let at = places.max_by_key(rank).unwrap_or(0);
        carry_to_end(&mut list[at..count.min(at + distance + 1)], &problem.predecessors, carried);
    }
}

/// Moves the first task of `stretch` to its end, with each task that `ties` to one that moves.
fn carry_to_end(stretch: &mut [u32], ties: &Rows<Arc>, carried: &mut [bool]) {
    for (at, &task) in stretch.iter().enumerate() {
        carried[task as usize] =
            at == 0 || ties[task as usize].iter().any(|arc| carried[arc.task as usize]);
    }
    stretch.sort_by_key(|&task| carried[task as usize]);
    stretch.iter().for_each(|&task| carried[task as usize] = false);
}
