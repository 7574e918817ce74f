//! Lazy clause generation, specialised to scheduling. Exact for every problem.
//!
//! Propagators tighten the bounds of start times and can say why. A conflict is traced back through
//! those reasons to a nogood, which keeps the search from failing the same way again.
//! `docs/clause-learning.md` has the overview.

mod activity;
mod agenda;
mod analysis;
mod completion;
mod edges;
mod literal;
mod nogoods;
mod search;
mod state;
mod target;
#[cfg(test)]
mod tests;
mod timetable;
mod trail;

use search::Searcher;

use crate::board::{Board, Turn};
use crate::engines::{Flow, Search};
use crate::model::Time;
use crate::problem::Problem;

/// An order variable with its edges, watch lists and activity, with room for vectors to double.
const BYTES_PER_ORDER: usize = 512;

/// What a search works towards. Either one, left to run, ends with the proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aim {
    /// Shorter schedules, and at last the proof that there is none.
    Close,
    /// A higher lower bound, by refuting makespans from below.
    Bound,
}

/// The reasoning in use. Any choice gives the same optimum.
#[derive(Clone, Copy, Debug)]
struct Rules {
    timetable: bool,
    /// Profiles have a cell for each moment.
    tables: bool,
    /// The pairs of each machine get order variables before the search.
    pairs: bool,
    /// Decisions are orders, never bounds.
    orders_only: bool,
    /// Ever longer spells of the search decide orders only.
    by_turns: bool,
}

impl Rules {
    fn suited_to(problem: &Problem) -> Self {
        /// Beyond this mean share of the horizon for a task, moments are too many to visit.
        const FINE: Time = 128;
        let coarse = problem.horizon <= FINE * problem.len() as Time;
        let machines = (0..problem.capacities.len()).all(|resource| problem.is_machine(resource));
        Self {
            timetable: true,
            tables: coarse,
            pairs: true,
            orders_only: machines && pair_count(problem, 0..problem.capacities.len()) <= MOST_PAIRS,
            by_turns: !coarse,
        }
    }
}

const MOST_PAIRS: usize = 200_000;

fn pair_count(problem: &Problem, machines: impl Iterator<Item = usize>) -> usize {
    machines.map(|machine| problem.users[machine].len().pow(2) / 2).sum()
}

#[derive(Clone, Copy)]
struct Plan {
    aim: Aim,
    rules: Rules,
    /// The bytes left for what grows during the search.
    memory: usize,
    seed: u64,
}

impl Plan {
    /// The machines whose pairs get order variables, and the resources for the time-table.
    fn split_resources(&self, problem: &Problem) -> (Vec<usize>, Vec<usize>) {
        let mut room = MOST_PAIRS.min(self.memory / 4 / BYTES_PER_ORDER);
        let (paired, mut profiled): (_, Vec<usize>) =
            (0..problem.capacities.len()).partition(|&resource| {
                let pairs = pair_count(problem, resource..resource + 1);
                let fits = self.rules.pairs && pairs <= room && problem.is_machine(resource);
                room -= if fits { pairs } else { 0 };
                fits
            });
        profiled.retain(|_| self.rules.timetable);
        (paired, profiled)
    }
}

/// The clause-learning engine. It builds nothing until its first turn.
pub(crate) struct Learn<'a> {
    problem: &'a Problem,
    plan: Plan,
    searcher: Option<Searcher<'a>>,
}

impl<'a> Learn<'a> {
    /// Whether the engine fits in `memory` bytes, and takes no more than milliseconds for a step.
    pub(crate) fn suits(problem: &Problem, memory: u64) -> bool {
        problem.len() <= 20_000
            && problem.successors.total() + problem.users.total() <= 400_000
            && 2 * fixed_bytes(problem) <= memory
    }

    /// A search that stays within `memory` bytes if the problem [`Self::suits`] that much.
    pub(crate) fn new(problem: &'a Problem, aim: Aim, memory: u64, seed: u64) -> Self {
        let memory = memory.saturating_sub(fixed_bytes(problem)).min(1 << 31) as usize;
        let plan = Plan { aim, rules: Rules::suited_to(problem), memory, seed };
        Self { problem, plan, searcher: None }
    }
}

impl Search for Learn<'_> {
    fn advance(&mut self, board: &Board, turn: &mut Turn) -> Flow {
        let upper = board.upper();
        if board.lower() >= upper {
            return Flow::Done;
        }
        let start = || Searcher::new(self.problem, board, upper, self.plan);
        self.searcher.get_or_insert_with(start).advance(board, turn)
    }
}

/// The memory that the search needs from its start.
fn fixed_bytes(problem: &Problem) -> u64 {
    let tasks = problem.len() as u64 + 1;
    let slots = (tasks * (problem.horizon as u64 + 1).min(256)).min(1 << 16);
    let items = (problem.successors.total() + problem.users.total()) as u64;
    (1 << 16) + 512 * tasks + 128 * slots + 96 * items
}
