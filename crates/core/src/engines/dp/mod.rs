//! Servakh's dynamic program, sparse and bounded.
//!
//! Only the points where a task starts are kept, as *labels* in *layers* by the number of tasks
//! started; see [`layer`]. A [`pass`] sweeps the layers, pruning by the [`rules`]. Two kinds of
//! pass take turns: beam passes of growing width find short schedules, and exact passes up a
//! [`ladder`] of targets raise the bound and end in the proof.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod cuts;
mod expand;
mod frontier;
mod ladder;
mod lanes;
mod layer;
mod network;
mod pareto;
mod pass;
mod pool;
mod rules;
mod run;
mod tables;
mod tails;
#[cfg(test)]
mod tests;
mod trail;

use std::sync::Arc;

use ladder::{Ladder, Rung};
use network::Network;
use pass::{Aim, Stage, UNLIMITED, new_pass};
use pool::Pool;
use rules::Rules;
use run::Run;

use super::Flow;
use crate::board::{Board, Turn};
use crate::chains::{self, Order};
use crate::choice::Engine;
use crate::model::Time;
use crate::outcome::Source;
use crate::problem::Problem;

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
    pool: Pool<'a>,
    ladder: Ladder,
    rules: Rules,
    /// The bytes that the labels of all passes may take.
    memory: usize,
    seed: u64,
    beam: Option<Run<'a>>,
    exact: Option<(Run<'a>, Rung)>,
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
    /// The search for a plain problem whose board has a schedule and is still open. `None` if its
    /// tables would not fit in `memory`, or if a limit was reached first.
    pub(crate) fn new(problem: &'a Problem, board: &Board, memory: u64, seed: u64) -> Option<Self> {
        let chains = chains::partition(&Order::of(problem), &|| board.should_stop())?;
        let memory = usize::try_from(memory).unwrap_or(usize::MAX);
        let tables = problem.len().saturating_mul((chains.len() + 32) * TABLE_BYTES);
        if tables > (memory / 2).min(LARGEST_TABLES) {
            return None;
        }
        Some(Self {
            problem,
            forward: Arc::new(Network::forward(problem, &chains)),
            backward: None,
            ladder: Ladder::default(),
            chains,
            pool: Pool::new(problem, seed),
            rules: Rules::ALL,
            // An eighth is for the workers' scratch space and the allocator's waste.
            memory: (memory - tables) / 8 * 7,
            seed,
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

    /// The labels made so far, and the bytes held now.
    pub(crate) fn usage(&self) -> (u64, u64) {
        let runs = self.beam.iter().chain(self.exact.iter().map(|(run, _)| run));
        (self.states, runs.map(|run| run.pass.bytes() as u64).sum())
    }

    /// A rough forecast of the ticks until the proof.
    pub(crate) fn ticks_left(&self, board: &Board) -> f64 {
        match &self.exact {
            _ if self.out_of_reach.is_some_and(|target| target <= board.upper()) => f64::INFINITY,
            Some((run, rung)) if rung.target >= board.upper() => run.ticks_left(),
            _ => self.ladder.forecast(board.upper()),
        }
    }

    /// Works on `threads` threads until `turn` is over. Beam passes get the fraction
    /// `for_schedules` of the work, or else less and less while they find nothing.
    pub(crate) fn advance(
        &mut self,
        board: &Board,
        turn: &mut Turn,
        threads: usize,
        for_schedules: Option<f64>,
    ) -> Flow {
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
        if board.is_closed() { Flow::Done } else { Flow::Continue }
    }

    fn advance_beam(&mut self, board: &Board, turn: &mut Turn, threads: usize) {
        let mut run = self.beam.take().unwrap_or_else(|| {
            let aim = Aim {
                width: 8 << self.beams.min(24),
                memory: self.memory / 4,
                salt: self.seed.wrapping_add(self.beams.into()).wrapping_mul(0x2545_f491_4f6c_dd1d),
                ..self.aim(board, board.upper())
            };
            self.beams += 1;
            self.begin(self.beams.is_multiple_of(2), aim, turn)
        });
        match self.proceed(&mut run, board, turn, threads) {
            Some(improved) => self.fruitless = if improved { 0 } else { self.fruitless + 1 },
            None => self.beam = Some(run),
        }
    }

    fn advance_exact(&mut self, board: &Board, turn: &mut Turn, threads: usize) {
        let (mut run, mut rung) = self.exact.take().unwrap_or_else(|| {
            let ceiling =
                self.out_of_reach.map_or(board.upper(), |target| board.upper().min(target - 1));
            let rung = if self.forward.is_long() && self.out_of_reach.is_none() {
                Rung { target: ceiling, backward: false, rival: None }
            } else {
                self.ladder.next(board.lower(), ceiling.max(board.lower() + 1))
            };
            (self.begin(rung.backward, self.aim(board, rung.target), turn), rung)
        });
        let ended = self.proceed(&mut run, board, turn, threads).is_some();
        rung.target = run.pass.aim().target;
        if !run.pass.is_exact() && rung.rival.is_none() {
            self.out_of_reach = Some(rung.target);
        }
        let outdone = rung.rival.is_some_and(|rival| run.ticks >= rival);
        if ended && run.pass.is_exact() {
            self.ladder.record(rung, run.ticks);
        } else if !ended && !outdone {
            self.exact = Some((run, rung));
        }
    }

    fn aim(&self, board: &Board, target: Time) -> Aim {
        Aim {
            target,
            upper: board.upper().max(target),
            width: UNLIMITED,
            memory: self.memory / 4 * 3,
            rules: self.rules,
            salt: 0,
        }
    }

    fn begin(&mut self, backward: bool, aim: Aim, turn: &mut Turn) -> Run<'a> {
        let network = if backward {
            let build = || Arc::new(Network::backward(self.problem, &self.chains));
            self.backward.get_or_insert_with(build)
        } else {
            &self.forward
        };
        Run::new(new_pass(Arc::clone(network), aim), turn)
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
            if threads == 1 && !self.pool.learn(&self.forward, &*run.pass, board, turn) {
                return None;
            }
            run.begin_layer(&mut self.pool, turn);
        }
        run.pass.tighten(board.upper());
        let mut unsearched = turn.spent();
        // The relaxation keeps only one thread busy, so with more it is solved beside the layer.
        let stage = run.pass.step(turn, threads, &mut |pass, turn| {
            let before = turn.spent();
            if threads > 1 {
                self.pool.learn(&self.forward, pass, board, turn);
            }
            unsearched += turn.spent() - before;
        });
        let ticks = turn.spent() - unsearched;
        run.ticks += ticks;
        self.searched += ticks;
        self.pool.earn(ticks);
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
                let Aim { target, width, .. } = *run.pass.aim();
                let (exact, layers) = (run.pass.is_exact(), run.pass.depth());
                let makespan = best.as_ref().map(|starts| self.problem.makespan(starts));
                tracing::debug!(
                    target,
                    width,
                    exact,
                    makespan,
                    layers,
                    run.ticks,
                    vectors = self.pool.len(),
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
