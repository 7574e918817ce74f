//! Simulated annealing on the sequences of a shop's machines, for objectives and setups. It proves
//! nothing.
//!
//! A move [rebuilds](rebuild) a part of the plan, or on a [single] machine exchanges blocks of its
//! sequence. A [run](cooling) starts from the best schedule, whichever engine has found it, or once
//! runs are long, often from where the last one ended.

mod cooling;
mod graph;
mod insert;
mod prices;
mod rebuild;
mod shop;
mod single;
#[cfg(test)]
mod tests;

use fastrand::Rng;

use super::{Flow, Search, until_closed};
use crate::board::{Board, Turn};
use crate::choice::Engine;
use crate::model::Feature;
use crate::outcome::Source;
use crate::problem::Problem;
use crate::scope::Scope;
use cooling::Cooling;
use graph::Graph;
use rebuild::Rebuilder;
use shop::Plan;
use single::Single;

/// The ticks of offering a schedule, for each task.
const OFFER_TICKS: u64 = 60;
/// A walk's cost may be above the true one by about this fraction, where it rounds times up.
const ROUNDING: f32 = 1e-3;

/// A plan, with the moves that change it.
trait Walk: Send {
    /// The cooling that suits its moves.
    fn cooling(&self) -> Cooling;

    fn load(&mut self, plan: &Plan);

    /// Takes a step towards a plan that moves can start from. Gives the ticks taken, or `None` once
    /// it has one.
    fn build(&mut self, rng: &mut Rng) -> Option<u64>;

    /// Tries some moves. Gives the ticks taken, and how many of the moves made have raised the cost.
    fn step(&mut self, temperature: f32, rng: &mut Rng) -> (u64, u32);

    /// What the plan costs, unless it passes a cap, a deadline or a budget.
    fn cost(&self) -> Option<f32>;

    fn plan(&self) -> Plan;
}

pub(crate) struct Sequences<'a> {
    problem: &'a Problem,
    walk: Box<dyn Walk + 'a>,
    rng: Rng,
    cooling: Cooling,
    /// The least cost in this run.
    record: f32,
    has_begun: bool,
}

impl<'a> Sequences<'a> {
    pub(crate) const SCOPE: Scope = Scope::exact_for(&[
        Feature::Releases,
        Feature::FixedStarts,
        Feature::Deadlines,
        Feature::Lags,
        Feature::Modes,
        Feature::Budgets,
        Feature::Setups,
        Feature::Objective,
        Feature::Levels,
    ]);

    /// Whether `problem` is a shop with an objective or setups, whose tables fit in `memory` bytes.
    pub(crate) fn suits(problem: &Problem, memory: u64) -> bool {
        let has_plain_dates =
            |task: usize| !problem.fixed[task] || problem.modes.of(task).len() == 1;
        (!problem.minimises_makespan() || !problem.setups.is_empty())
            && Self::SCOPE.takes(problem.features)
            && !problem.capacities.is_empty()
            && problem.modes.demands.iter().all(|held| held.len() <= 1)
            && problem.has_only_machines()
            && problem.successors.pairs().all(|(task, arc)| problem.keeps_apart(task, arc))
            && problem.setups.machines().all(|it| !problem.setups.timing(it.0, 1).has_breaks())
            && (0..problem.len()).all(has_plain_dates)
            && Graph::bytes(problem).is_some_and(|bytes| bytes <= memory)
    }

    pub(crate) fn new(problem: &'a Problem, seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let walk: Box<dyn Walk> = match Single::new(problem) {
            Some(single) => Box::new(single),
            None => Box::new(Rebuilder::new(problem, &mut rng)),
        };
        Self {
            problem,
            cooling: walk.cooling(),
            walk,
            rng,
            record: f32::INFINITY,
            has_begun: false,
        }
    }

    /// Offers the plan if it may be the best so far. Gives the ticks taken.
    fn offer(&mut self, board: &Board) -> u64 {
        let Some(cost) = self.walk.cost().filter(|&cost| cost < self.record) else { return 0 };
        self.record = cost;
        if cost > board.upper() as f32 * (1.0 + ROUNDING) {
            return 0;
        }
        let plan = self.walk.plan();
        if let Some(starts) = plan.starts(self.problem) {
            board.offer(&starts, &plan.choice, Source::Engine(Engine::Tabu));
        }
        OFFER_TICKS * self.problem.len() as u64
    }

    fn next_run(&mut self, board: &Board) {
        // A run from the best schedule tends to come back to it.
        let goes_its_own_way = self.cooling.is_ample() && self.rng.u8(..3) > 0;
        if !goes_its_own_way && let Some((starts, choice)) = board.best() {
            self.walk.load(&Plan::of_schedule(&starts, choice));
        }
        self.record = f32::INFINITY;
    }
}

impl Search for Sequences<'_> {
    fn advance(&mut self, board: &Board, turn: &mut Turn) -> Flow {
        if !std::mem::replace(&mut self.has_begun, true) {
            self.next_run(board);
        }
        while !turn.is_over() {
            if let Some(ticks) = self.walk.build(&mut self.rng) {
                turn.spend(ticks);
                continue;
            }
            let (ticks, rises) = self.walk.step(self.cooling.temperature(), &mut self.rng);
            turn.spend(ticks + self.offer(board));
            if self.cooling.step(rises, turn.time_left()) {
                self.next_run(board);
            }
        }
        until_closed(board)
    }
}
