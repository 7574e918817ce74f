//! Which passes run for a cost or for setups, and when.
//!
//! A [`Method`] first raises the bound by a relaxation, which then prunes its passes. Beam passes
//! find schedules. Exact passes [`climb`] from the bound to the best cost, and each proves its target
//! or finds the optimum.

mod climb;
mod general;
mod method;
mod one_machine;
#[cfg(test)]
mod tests;

use climb::Climb;
use general::General;
use method::{Method, SOURCE};
use one_machine::OneMachine;

use super::driver::pass::{Pass, PassPlan, Stage, UNLIMITED};
use super::rules::Rules;
use crate::board::{Board, Turn};
use crate::bounds::time_prices::Routes;
use crate::engines::{Flow, Search, Steering, Stop, Usage, until_closed};
use crate::model::{Cost, Feature};
use crate::outcome::Limit;
use crate::problem::Problem;
use crate::scope::{Scope, TIMING_AND_MODES};

/// The labels that a layer of the first beam keeps, and by what they grow from beam to beam.
const FIRST_BEAM_LABELS: usize = 16;
const BEAM_GROWTH: usize = 3;
/// The beams' part of the work, unless the portfolio asks for less.
const BEAM_SHARE: f64 = 0.3;
/// It falls with the square of the beams in a row that found nothing, of which so many are counted.
const MOST_FRUITLESS_BEAMS: u32 = 4;

/// A pass, and the work on it so far.
struct Run<'a> {
    pass: Box<dyn Pass + 'a>,
    ticks: u64,
}

pub(crate) struct CostDp<'a> {
    method: Box<dyn Method<'a> + 'a>,
    rules: Rules,
    memory: usize,
    steering: Steering,
    beam: Option<Run<'a>>,
    exact: Option<Run<'a>>,
    beam_labels: usize,
    fruitless: u32,
    /// How far the beams are behind their share of the work.
    beam_credit: f64,
    climb: Climb,
    /// Whether the climb has led the exact pass to the best cost.
    is_at_the_top: bool,
    /// The lowest target whose exact pass ran out of memory.
    out_of_reach: Cost,
    states: u64,
    /// The ticks spent in passes, and on the relaxation.
    searched: u64,
    relaxed: u64,
}

impl<'a> CostDp<'a> {
    /// Of the links, it takes only those that [suit](Self::suits) it.
    pub(crate) const SCOPE: Scope = Scope::exact_for(TIMING_AND_MODES)
        .and(&[Feature::Objective, Feature::Setups, Feature::Levels, Feature::FinishBy])
        .only_with(&[Feature::Objective, Feature::Setups]);

    /// Whether there are costs or setups, and a task that moves earlier breaks no link.
    pub(crate) fn suits(problem: &Problem) -> bool {
        (!problem.minimises_makespan() || !problem.setups.is_empty())
            && Routes::exist(problem)
            && problem.finish_links.total() == 0
    }

    pub(crate) fn new(problem: &'a Problem, board: &Board, memory: u64) -> Result<Self, Stop> {
        Self::with_rules(problem, board, memory, Rules::ALL)
    }

    fn with_rules(
        problem: &'a Problem,
        board: &Board,
        memory: u64,
        rules: Rules,
    ) -> Result<Self, Stop> {
        let memory = usize::try_from(memory).unwrap_or(usize::MAX);
        let routes = Routes::new(problem, &|| board.should_stop()).ok_or(Stop::Done)?;
        if routes.chains.is_empty() {
            return Err(Stop::GaveUp(Limit::Relaxation));
        }
        let machine = || OneMachine::new(problem, board, memory / 8 * 3, rules.weights);
        let method: Box<dyn Method> = match rules.one_machine.then(machine).flatten() {
            Some(machine) => Box::new(machine),
            None => Box::new(General::new(problem, routes, memory, rules)),
        };
        Ok(Self {
            method,
            rules,
            // The rest is for the relaxation's tables.
            memory: memory / 8 * 5,
            steering: Steering::default(),
            beam: None,
            exact: None,
            beam_labels: FIRST_BEAM_LABELS,
            fruitless: 0,
            beam_credit: 0.0,
            climb: Climb::default(),
            is_at_the_top: false,
            out_of_reach: Cost::MAX,
            states: 0,
            searched: 0,
            relaxed: 0,
        })
    }

    fn begin(&self, target: Cost, most_labels: usize, turn: &mut Turn) -> Option<Run<'a>> {
        let memory = self.memory / 4 * if most_labels == UNLIMITED { 3 } else { 1 };
        let plan =
            PassPlan { target, upper: target, most_labels, memory, rules: self.rules, salt: 0 };
        Some(Run { pass: self.method.pass(plan, turn)?, ticks: 0 })
    }

    /// Works on one layer, and says whether the pass is over.
    fn proceed(&mut self, run: &mut Run, board: &Board, turn: &mut Turn) -> bool {
        let (pass, before) = (&mut run.pass, turn.spent());
        pass.tighten(board.upper());
        let stage = pass.step(turn, self.steering.threads, &mut |_, _| {});
        run.ticks += turn.spent() - before;
        let PassPlan { target, most_labels, .. } = *pass.plan();
        let (exact, is_over) = (pass.is_exact(), matches!(stage, Stage::Finished(_)));
        let bound = match stage {
            Stage::Paused => return false,
            Stage::Layer => pass.bound(),
            Stage::Finished(None) => target,
            Stage::Finished(Some(path)) => {
                board.offer(&path.starts, &path.modes, SOURCE);
                path.cost.min(target)
            }
        };
        self.states += pass.labels() as u64;
        if exact {
            board.raise(bound, SOURCE);
        }
        if is_over {
            tracing::debug!(
                target,
                most_labels,
                exact,
                bound,
                run.ticks,
                self.states,
                "pass ended"
            );
        }
        is_over
    }

    /// `None` if there can be no pass.
    fn advance_beam(&mut self, board: &Board, turn: &mut Turn) -> Option<()> {
        let mut run =
            self.beam.take().or_else(|| self.begin(board.upper(), self.beam_labels, turn))?;
        let upper = board.upper();
        if self.proceed(&mut run, board, turn) {
            self.beam_labels = self.beam_labels.saturating_mul(BEAM_GROWTH).min(UNLIMITED / 2);
            self.fruitless = if board.upper() < upper { 0 } else { self.fruitless + 1 };
        } else {
            self.beam = Some(run);
        }
        Some(())
    }

    fn advance_exact(&mut self, board: &Board, turn: &mut Turn) -> Option<()> {
        let ceiling = board.upper().min(self.out_of_reach - 1);
        let target = self.climb.next(board.lower().min(ceiling - 1), ceiling);
        let mut run = self.exact.take().or_else(|| self.begin(target, UNLIMITED, turn))?;
        let is_over = self.proceed(&mut run, board, turn);
        let target = run.pass.plan().target;
        self.is_at_the_top = target >= board.upper() && self.climb.forecast(target).is_some();
        if !run.pass.is_exact() {
            // Targets just below it would only fail again.
            self.out_of_reach = board.lower().midpoint(target) + 1;
        } else if is_over {
            self.climb.record(target, run.ticks);
        } else if target > board.lower() {
            self.exact = Some(run);
        }
        Some(())
    }
}

impl Search for CostDp<'_> {
    fn steer(&mut self, steering: Steering) {
        self.steering = steering;
    }

    fn usage(&self) -> Usage {
        let bytes = self.beam.iter().chain(&self.exact).map(|run| run.pass.bytes() as u64).sum();
        Usage { states: self.states, bytes }
    }

    fn ticks_left(&self, board: &Board) -> Option<f64> {
        self.climb.forecast(board.upper()).filter(|_| board.upper() < self.out_of_reach)
    }

    fn is_on_its_proof(&self) -> bool {
        self.is_at_the_top && self.exact.is_some()
    }

    fn advance(&mut self, board: &Board, turn: &mut Turn) -> Flow {
        while !turn.is_over() && !board.is_closed() {
            let (before, lower) = (turn.spent(), board.lower());
            if !self.is_on_its_proof() && self.method.improve_bound(board, turn, self.searched) {
                // A pass keeps the relaxation that it began with, so a young one begins anew.
                let is_first = self.relaxed == 0;
                self.relaxed += turn.spent() - before;
                self.exact.take_if(|run| is_first || run.ticks < self.relaxed);
                if board.lower() > lower {
                    self.climb = Climb::default();
                }
                continue;
            }
            let is_stuck = self.exact.is_none() && self.out_of_reach <= board.lower() + 1;
            let is_beam =
                self.beam_credit >= 0.0 || is_stuck || self.beam_labels == FIRST_BEAM_LABELS;
            let advanced = match is_beam {
                true => self.advance_beam(board, turn),
                false => self.advance_exact(board, turn),
            };
            if advanced.is_none() {
                return Flow::Break(Stop::GaveUp(Limit::Size));
            }
            let ticks = turn.spent() - before;
            let own = BEAM_SHARE / f64::from(1 + self.fruitless.min(MOST_FRUITLESS_BEAMS).pow(2));
            let share = self.steering.for_schedules.unwrap_or(own).min(own);
            self.beam_credit += (share - f64::from(u8::from(is_beam))) * ticks as f64;
            self.searched += ticks;
        }
        until_closed(board)
    }
}
