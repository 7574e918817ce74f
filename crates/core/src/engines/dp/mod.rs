//! Servakh's dynamic program, sparse and bounded.
//!
//! Only the points where a task starts are kept, as *labels* in *layers* by the number of tasks
//! started; see [`layer`]. A [`pass`] sweeps the layers, pruning by the [`rules`]. Two kinds of
//! pass take turns: beam passes of growing width find short schedules, and exact passes up a
//! [`targets`] of targets raise the bound and end in the proof.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod back_pointers;
mod cuts;
mod expand;
mod frontier;
mod lanes;
mod layer;
mod network;
mod pareto;
mod pass;
#[cfg(test)]
mod recurrence;
mod rules;
mod run;
mod tables;
mod tails;
mod targets;
#[cfg(test)]
mod tests;
mod vectors;

use std::sync::Arc;

use network::Network;
use pass::{PassPlan, Stage, UNLIMITED, new_pass};
use rules::Rules;
use run::Run;
use targets::{Attempt, Targets};
use vectors::VectorStore;

use super::{Flow, Search, Steering, Stop, Usage, until_closed};
use crate::board::{Board, Turn};
use crate::chains::{self, Order};
use crate::choice::Engine;
use crate::model::Time;
use crate::outcome::{Limit, Source};
use crate::problem::Problem;
use crate::scope::Scope;

const SOURCE: Source = Source::Engine(Engine::Dp);

/// The bytes of tables for each task and chain: both directions, and two passes at once. The weights
/// take as much as 32 more chains.
const TABLE_BYTES: usize = 32;
/// Tables larger than this mean a project far too wide for the DP to be of use.
const LARGEST_TABLES: usize = 1 << 28;

pub(crate) struct Dp<'a> {
    problem: &'a Problem,
    chains: Vec<Vec<u32>>,
    forward: Arc<Network<'a>>,
    backward: Option<Arc<Network<'a>>>,
    store: VectorStore<'a>,
    targets: Targets,
    rules: Rules,
    /// The bytes that the labels of all passes may take.
    memory: usize,
    seed: u64,
    steering: Steering,
    beam: Option<Run<'a>>,
    exact: Option<(Run<'a>, Attempt)>,
    /// The beam passes begun, and how many ended since the best schedule last changed.
    beams: u32,
    fruitless: u32,
    /// How far the beam passes are behind their share of the work.
    beam_credit: i64,
    /// The lowest target whose exact pass ran out of memory.
    out_of_reach: Option<Time>,
    states: u64,
    /// The ticks spent in passes, without those spent on weights.
    searched: u64,
}

impl<'a> Dp<'a> {
    pub(crate) const SCOPE: Scope = Scope::PLAIN;

    /// The search for a problem whose board is still open, if its tables fit in `memory`.
    pub(crate) fn new(
        problem: &'a Problem,
        board: &Board,
        memory: u64,
        seed: u64,
    ) -> Result<Self, Stop> {
        let chains =
            chains::partition(&Order::of(problem), &|| board.should_stop()).ok_or(Stop::Done)?;
        let memory = usize::try_from(memory).unwrap_or(usize::MAX);
        let tables = problem.len().saturating_mul((chains.len() + 32) * TABLE_BYTES);
        if tables > (memory / 2).min(LARGEST_TABLES) {
            let limit = if tables > LARGEST_TABLES { Limit::Size } else { Limit::Memory };
            return Err(Stop::GaveUp(limit));
        }
        Ok(Self {
            problem,
            forward: Arc::new(Network::forward(problem, &chains)),
            backward: None,
            targets: Targets::default(),
            chains,
            store: VectorStore::new(problem, seed),
            rules: Rules::ALL,
            // An eighth is for the workers' scratch space and the allocator's waste.
            memory: (memory - tables) / 8 * 7,
            seed,
            steering: Steering::default(),
            beam: None,
            exact: None,
            beams: 0,
            fruitless: 0,
            beam_credit: 0,
            out_of_reach: None,
            states: 0,
            searched: 0,
        })
    }

    fn advance_beam(&mut self, board: &Board, turn: &mut Turn, threads: usize) {
        let mut run = self.beam.take().unwrap_or_else(|| {
            let plan = PassPlan {
                most_labels: 8 << self.beams.min(24),
                memory: self.memory / 4,
                salt: self.seed.wrapping_add(self.beams.into()).wrapping_mul(0x2545_f491_4f6c_dd1d),
                ..self.plan(board, board.upper())
            };
            self.beams += 1;
            self.begin(self.beams.is_multiple_of(2), plan, turn)
        });
        match self.proceed(&mut run, board, turn, threads) {
            Some(improved) => self.fruitless = if improved { 0 } else { self.fruitless + 1 },
            None => self.beam = Some(run),
        }
    }

    fn advance_exact(&mut self, board: &Board, turn: &mut Turn, threads: usize) {
        let (mut run, mut attempt) = self.exact.take().unwrap_or_else(|| {
            let ceiling =
                self.out_of_reach.map_or(board.upper(), |target| board.upper().min(target - 1));
            let attempt = if self.forward.is_long() && self.out_of_reach.is_none() {
                Attempt { target: ceiling, backward: false, rival: None }
            } else {
                self.targets.next(board.lower(), ceiling.max(board.lower() + 1))
            };
            (self.begin(attempt.backward, self.plan(board, attempt.target), turn), attempt)
        });
        let ended = self.proceed(&mut run, board, turn, threads).is_some();
        attempt.target = run.pass.plan().target;
        if !run.pass.is_exact() && attempt.rival.is_none() {
            self.out_of_reach = Some(attempt.target);
        }
        let outdone = attempt.rival.is_some_and(|rival| run.ticks >= rival);
        if ended && run.pass.is_exact() {
            self.targets.record(attempt, run.ticks);
        } else if !ended && !outdone {
            self.exact = Some((run, attempt));
        }
    }

    fn plan(&self, board: &Board, target: Time) -> PassPlan {
        PassPlan {
            target,
            upper: board.upper().max(target),
            most_labels: UNLIMITED,
            memory: self.memory / 4 * 3,
            rules: self.rules,
            salt: 0,
        }
    }

    fn begin(&mut self, backward: bool, plan: PassPlan, turn: &mut Turn) -> Run<'a> {
        let network = if backward {
            let build = || Arc::new(Network::backward(self.problem, &self.chains));
            self.backward.get_or_insert_with(build)
        } else {
            &self.forward
        };
        Run::new(new_pass(Arc::clone(network), plan), turn)
    }

    /// Works on one layer. Once the pass is over, says whether it found a shorter schedule.
    fn proceed(
        &mut self,
        run: &mut Run<'a>,
        board: &Board,
        turn: &mut Turn,
        threads: usize,
    ) -> Option<bool> {
        if run.between_layers {
            self.store.take_root_vector(&self.forward, board);
            if threads == 1 && !self.store.learn(&self.forward, &*run.pass, board, turn) {
                return None;
            }
            run.begin_layer(&mut self.store, turn);
        }
        run.pass.tighten(board.upper());
        let mut unsearched = turn.spent();
        // The relaxation keeps only one thread busy, so with more it is solved beside the layer.
        let stage = run.pass.step(turn, threads, &mut |pass, turn| {
            let before = turn.spent();
            if threads > 1 {
                self.store.learn(&self.forward, pass, board, turn);
            }
            unsearched += turn.spent() - before;
        });
        let ticks = turn.spent() - unsearched;
        run.ticks += ticks;
        self.searched += ticks;
        self.store.earn(ticks);
        match stage {
            Stage::Paused => None,
            Stage::Layer => {
                self.states += run.pass.labels() as u64;
                if run.pass.is_exact() {
                    board.raise(run.pass.bound(), SOURCE);
                }
                run.end_layer();
                None
            }
            Stage::Finished(best) => {
                let PassPlan { target, most_labels, .. } = *run.pass.plan();
                let (exact, layers) = (run.pass.is_exact(), run.pass.depth());
                let makespan = best.as_ref().map(|starts| self.problem.makespan(starts));
                tracing::debug!(
                    target,
                    most_labels,
                    exact,
                    makespan,
                    layers,
                    run.ticks,
                    vectors = self.store.len(),
                    "pass ended"
                );
                let improved = best.is_some_and(|starts| board.offer(&starts, SOURCE));
                if exact {
                    board.raise(makespan.unwrap_or(target).min(target), SOURCE);
                }
                Some(improved)
            }
        }
    }
}

impl Search for Dp<'_> {
    fn steer(&mut self, steering: Steering) {
        self.steering = steering;
    }

    fn usage(&self) -> Usage {
        let runs = self.beam.iter().chain(self.exact.iter().map(|(run, _)| run));
        Usage { states: self.states, bytes: runs.map(|run| run.pass.bytes() as u64).sum() }
    }

    fn ticks_left(&self, board: &Board) -> Option<f64> {
        match &self.exact {
            _ if self.out_of_reach.is_some_and(|target| target <= board.upper()) => None,
            Some((run, attempt)) if attempt.target >= board.upper() => Some(run.ticks_left()),
            _ => Some(self.targets.forecast(board.upper())),
        }
    }

    /// Unless steered otherwise, beam passes get less and less of the work while they find nothing.
    fn advance(&mut self, board: &Board, turn: &mut Turn) -> Flow {
        let Steering { threads, for_schedules } = self.steering;
        while !turn.is_over() && !board.is_closed() {
            let before = self.searched;
            let stuck = self.exact.is_none()
                && self.out_of_reach.is_some_and(|target| target <= board.lower() + 1);
            if self.beam_credit >= 0 || stuck {
                self.advance_beam(board, turn, threads);
                self.beam_credit -= if stuck { 0 } else { (self.searched - before) as i64 };
            } else {
                self.advance_exact(board, turn, threads);
                // On long chains a shorter target saves the exact pass little.
                let own = if self.forward.is_long() { 0.25 } else { 1.0 };
                let own = own / f64::from(1 + self.fruitless.min(3).pow(2));
                let share = for_schedules.map_or(own, |fraction| fraction / (1.0 - fraction));
                self.beam_credit += ((self.searched - before) as f64 * share) as i64;
            }
        }
        until_closed(board)
    }
}
