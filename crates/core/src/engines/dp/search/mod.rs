//! Which passes run, and when.
//!
//! Two kinds of pass take turns. Beam passes keep only the most promising labels, ever more of them,
//! and find short schedules. Exact passes at rising [`targets`] raise the bound and end in the proof.
//! A large one comes in a [`pair`] with a pass from the other end. One that would end too late gives
//! way to [`windows`].

mod idle;
mod pair;
mod replay;
mod run;
mod targets;
#[cfg(test)]
mod tests;
mod vectors;
mod windows;
mod witness;

use std::borrow::Cow;
use std::sync::Arc;

use pair::Pair;
use run::{Run, SOURCE};
use targets::{Attempt, Targets};
use vectors::VectorStore;
use windows::Windows;

use super::driver::pass::{PassPlan, Path, Stage};
use super::kernels::{modes, new_pass};
use super::network::{Course, Network};
use super::rules::Rules;
use crate::board::{Board, Turn};
use crate::chains::{self, Order};
use crate::engines::{Flow, Search, Steering, Stop, Usage, until_closed};
use crate::heuristics::generator::Generator;
use crate::model::{Feature, Time};
use crate::outcome::Limit;
use crate::problem::Problem;
use crate::scope::Scope;

/// The bytes of tables for each task and lane: both directions, and two passes at once. Dates
/// double them, and the weights take as much as 32 more lanes.
const TABLE_BYTES: usize = 32;
const LANES_OF_WEIGHTS: usize = 32;
/// Tables larger than this mean a project far too wide for the DP to be of use.
const LARGEST_TABLES: usize = 1 << 28;

/// The labels that a layer of the first beam keeps. They double from beam to beam, 24 times at most.
const FIRST_BEAM_LABELS: usize = 8;
const MOST_DOUBLINGS: u32 = 24;
/// A beam of this size takes minutes, and more memory is of use only to the exact passes.
const MOST_BYTES_OF_A_BEAM: usize = 512 << 20;
/// Sets the beams' tie-breaking far apart.
const SALT_STEP: u64 = 0x2545_f491_4f6c_dd1d;
/// The beams' work for each tick of an exact pass on long chains, where a shorter target saves the
/// exact pass little. Elsewhere they get as much as it does.
const BEAM_SHARE_ON_LONG_CHAINS: f64 = 0.25;
/// There, beams that are 128 times slimmer than its layers cost little in all, so they go first.
const SLIM_BEAM: usize = 128;
const SLIM_BEAM_SHARE: f64 = 8.0;
/// Their share falls with the square of the fruitless beams, of which three at most are counted.
const MOST_FRUITLESS_BEAMS: u32 = 3;
/// A pass on long chains has small layers, which keep several threads only partly busy.
const NANOSECONDS_A_TICK_ON_LONG_CHAINS: f64 = 3.0;
/// Where no time limit is known, a pass that takes this much work still goes before the windows.
const TICKS_WORTH_WAITING: f64 = 1e10;

pub(crate) struct Dp<'a> {
    problem: &'a Problem,
    chains: Vec<Vec<u32>>,
    forward: Arc<Network<'a>>,
    backward: Option<Arc<Network<'a>>>,
    generator: Option<Generator>,
    store: VectorStore<'a>,
    targets: Targets,
    rules: Rules,
    /// The bytes that the labels of all passes may take.
    memory: usize,
    seed: u64,
    steering: Steering,
    beam: Option<Run<'a>>,
    exact: Option<Pair<'a>>,
    /// Until they are done, and whether they may still be begun.
    windows: Option<Windows<'a>>,
    may_cut_windows: bool,
    /// The beam passes begun, and how many ended since the best schedule last changed.
    beams: u32,
    fruitless: u32,
    /// How far the beam passes are behind their share of the work.
    beam_credit: i64,
    /// Whether exact passes rise from the bound. If not, one takes the best makespan as its target.
    climbs: bool,
    /// The lowest target whose exact pass ran out of memory.
    out_of_reach: Option<Time>,
    /// The forward network's optimum is on the board as a bound, but the problem does not meet it.
    is_exhausted: bool,
    /// With modes, the root's vector changes the cost of a pass so much that the climb begins anew.
    awaits_prices: bool,
    states: u64,
    /// The ticks spent in passes, without those spent on weights.
    searched: u64,
}

impl<'a> Dp<'a> {
    /// A network leaves out the links that let a successor start first. It keeps breaks, save
    /// those of tasks of zero duration and their effect on links to finishes and on the last lag.
    pub(crate) const SCOPE: Scope = Scope::exact_for(&[
        Feature::Releases,
        Feature::FixedStarts,
        Feature::Deadlines,
        Feature::Lags,
        Feature::Periods,
    ])
    .relaxing(&[Feature::NegativeOffsets, Feature::Breaks]);

    /// With a choice of modes, it takes no other feature, and only problems that
    /// [suit](Self::suits_modes).
    pub(crate) const SCOPE_WITH_MODES: Scope =
        Scope::exact_for(&[Feature::Modes, Feature::Budgets]);

    pub(crate) fn suits_modes(problem: &Problem) -> bool {
        modes::suits(problem)
    }

    /// The search for a problem whose board is still open, if its tables fit in `memory`.
    pub(crate) fn new(
        problem: &'a Problem,
        board: &Board,
        memory: u64,
        seed: u64,
    ) -> Result<Self, Stop> {
        Self::with_rules(problem, board, memory, seed, Rules::ALL)
    }

    fn with_rules(
        problem: &'a Problem,
        board: &Board,
        memory: u64,
        seed: u64,
        rules: Rules,
    ) -> Result<Self, Stop> {
        let ordered = match problem.features.contains(Feature::NegativeOffsets) {
            _ if problem.is_multi_mode() => Cow::Owned(problem.without_modes()),
            true => Cow::Owned(problem.ordered_by_start()),
            false => Cow::Borrowed(problem),
        };
        let chains =
            chains::partition(&Order::of(&ordered), &|| board.should_stop()).ok_or(Stop::Done)?;
        if chains.is_empty() {
            return Err(Stop::GaveUp(Limit::Relaxation));
        }
        let memory = usize::try_from(memory).unwrap_or(usize::MAX);
        let tables = |lanes: usize| {
            let lanes = LANES_OF_WEIGHTS + lanes * if problem.is_plain() { 1 } else { 2 };
            match problem.len().saturating_mul(lanes * TABLE_BYTES) {
                bytes if bytes > LARGEST_TABLES => Err(Stop::GaveUp(Limit::Size)),
                bytes if bytes > memory / 2 => Err(Stop::GaveUp(Limit::Memory)),
                bytes => Ok(bytes),
            }
        };
        tables(chains.len())?;
        if problem.is_multi_mode() && !modes::has_keys_for(&chains) {
            return Err(Stop::GaveUp(Limit::Size));
        }
        let forward = Network::new(ordered, &chains, Course::Forward, rules)
            .ok_or(Stop::GaveUp(Limit::Size))?;
        Ok(Self {
            // An eighth is for the workers' scratch space and the allocator's waste.
            memory: (memory - tables(chains.len() + forward.timers.count)?) / 8 * 7,
            problem,
            climbs: !forward.is_long(),
            forward: Arc::new(forward),
            backward: None,
            generator: None,
            targets: Targets::default(),
            windows: None,
            may_cut_windows: Windows::suit(problem, &chains, board),
            chains,
            store: VectorStore::new(problem, seed),
            rules,
            seed,
            steering: Steering::default(),
            beam: None,
            exact: None,
            beams: 0,
            fruitless: 0,
            beam_credit: 0,
            out_of_reach: None,
            is_exhausted: false,
            awaits_prices: problem.is_multi_mode(),
            states: 0,
            searched: 0,
        })
    }

    fn advance_beam(&mut self, board: &Board, turn: &mut Turn, threads: usize) {
        let mut run = self.beam.take().unwrap_or_else(|| {
            // A backward network that has proved too loose leads its beams astray too.
            self.beams +=
                u32::from(self.targets.is_forward_only() && !self.beams.is_multiple_of(2));
            let plan = PassPlan {
                most_labels: FIRST_BEAM_LABELS << self.beams.min(MOST_DOUBLINGS),
                memory: self.memory_of_beams(),
                salt: self.seed.wrapping_add(self.beams.into()).wrapping_mul(SALT_STEP),
                ..self.plan(board, board.upper())
            };
            self.beams += 1;
            self.begin(self.beams.is_multiple_of(2), plan, board, turn)
        });
        match self.proceed(&mut run, None, board, turn, threads) {
            Some(improved) => self.fruitless = if improved { 0 } else { self.fruitless + 1 },
            None => self.beam = Some(run),
        }
    }

    /// The beams' work for each tick of an exact pass. Unless they are to get a `fraction` of all,
    /// that is less and less while they find nothing.
    fn share_of_beams(&self, fraction: Option<f64>) -> f64 {
        let labels = FIRST_BEAM_LABELS << self.beams.min(MOST_DOUBLINGS);
        let exact_labels = self.exact.as_ref().map_or(0, |exact| exact.run.pass.labels());
        if self.forward.is_long()
            && self.fruitless < MOST_FRUITLESS_BEAMS
            && labels * SLIM_BEAM < exact_labels
        {
            return SLIM_BEAM_SHARE;
        }
        let own = if self.forward.is_long() { BEAM_SHARE_ON_LONG_CHAINS } else { 1.0 };
        let own = own / f64::from(1 + self.fruitless.min(MOST_FRUITLESS_BEAMS).pow(2));
        fraction.map_or(own, |fraction| fraction / (1.0 - fraction))
    }

    fn advance_exact(&mut self, board: &Board, turn: &mut Turn, threads: usize) {
        let mut exact = self.exact.take().unwrap_or_else(|| {
            let ceiling =
                self.out_of_reach.map_or(board.upper(), |target| board.upper().min(target - 1));
            let attempt = if !self.climbs && self.out_of_reach.is_none() {
                Attempt { target: ceiling, backward: false, rival: None }
            } else {
                self.targets.next(board.lower(), ceiling.max(board.lower() + 1))
            };
            let run = self.begin(attempt.backward, self.plan(board, attempt.target), board, turn);
            Pair::new(attempt, run)
        });
        let ended = self.advance_pair(&mut exact, board, turn, threads);
        let (ticks, is_exact) = (exact.ticks(), exact.run.pass.is_exact());
        let targets = exact.runs().map(|run| run.pass.plan().target);
        let attempt = Attempt { target: targets.fold(Time::MAX, Time::min), ..exact.attempt };
        if !is_exact && attempt.rival.is_none() {
            self.out_of_reach = Some(attempt.target);
        }
        if ended && is_exact && board.lower() >= attempt.target {
            self.targets.record(attempt, ticks);
            if exact.tries_both_directions() || exact.is_scouting {
                self.targets.prefer(attempt.backward != exact.is_scouting);
            }
        } else if !self.climbs && exact.run.is_better_climbed(turn, threads) {
            self.climbs = true;
        } else if !ended && !self.targets.abandons(attempt, ticks, board.lower()) {
            self.exact = Some(exact);
            return;
        }
        if !turn.is_last() {
            exact.discard();
        }
    }

    /// Begins the windows if the exact pass, which has levelled off, looks like ending too late.
    fn consider_windows(&mut self, turn: &Turn, threads: usize) {
        let Some(run) = self.exact.as_ref().map(|exact| &exact.run) else { return };
        let ticks_to_come = turn.time_left().map_or(TICKS_WORTH_WAITING, |left| {
            left.as_nanos() as f64 * threads as f64 / NANOSECONDS_A_TICK_ON_LONG_CHAINS
        });
        if self.may_cut_windows && run.has_levelled_off() && run.ticks_left() > ticks_to_come {
            let memory = run.pass.plan().memory.saturating_sub(run.pass.bytes());
            self.windows = Some(Windows::new(self.problem, &self.chains, memory));
            (self.may_cut_windows, self.beam_credit) = (false, 0);
        }
    }

    /// Works on the `windows`, and on one of the threads on the beams, as far as they are due.
    fn advance_windows(&mut self, mut windows: Windows<'a>, board: &Board, turn: &mut Turn) {
        let ticks = windows.advance(board, turn, self.steering.threads, |turn| {
            while self.beam_credit >= 0 && !turn.is_over() {
                let before = self.searched;
                self.advance_beam(board, turn, 1);
                self.beam_credit -= (self.searched - before) as i64;
            }
        });
        self.beam_credit += (ticks as f64 * BEAM_SHARE_ON_LONG_CHAINS) as i64;
        self.windows = (!windows.is_done()).then_some(windows);
    }

    /// Works on one layer of the pass or of its scout. Says whether the attempt is over.
    fn advance_pair(
        &mut self,
        pair: &mut Pair<'a>,
        board: &Board,
        turn: &mut Turn,
        threads: usize,
    ) -> bool {
        // On long chains, what is idle at one end is nothing beside the bounds' shortfall.
        if self.problem.is_plain() && self.climbs && pair.is_ready_for_a_scout() {
            let scout = self.begin(!pair.attempt.backward, *pair.run.pass.plan(), board, turn);
            pair.scout.insert(scout).log = pair.run.log.clone();
        }
        pair.choose_side();
        let (run, opposite) = match pair.scout.as_mut() {
            Some(scout) if pair.is_scouting => (scout, Some(&pair.run)),
            scout => (&mut pair.run, scout.map(|scout| &*scout)),
        };
        let ended = self.proceed(run, opposite, board, turn, threads).is_some();
        let is_over = ended && (run.pass.is_exact() || !pair.is_scouting);
        pair.drop_scout_in_the_way();
        is_over
    }

    fn plan(&self, board: &Board, target: Time) -> PassPlan {
        let memory = self.memory - self.memory_of_beams();
        PassPlan::exact(target, board.horizon_below(board.upper()), memory, self.rules)
    }

    fn memory_of_beams(&self) -> usize {
        (self.memory / 4).min(MOST_BYTES_OF_A_BEAM)
    }

    fn begin(&mut self, backward: bool, plan: PassPlan, board: &Board, turn: &mut Turn) -> Run<'a> {
        let network = backward.then(|| self.backward(plan.target - 1)).flatten();
        let network = network.unwrap_or_else(|| Arc::clone(&self.forward));
        Run::new(new_pass(self.problem, network, plan), board, turn)
    }

    /// The backward network for schedules that end by `end`, unless it needs too many timers.
    fn backward(&mut self, end: Time) -> Option<Arc<Network<'a>>> {
        let serves = |known: &Arc<Network>| {
            [Course::Backward, Course::BackwardFrom(end)].contains(&known.course)
        };
        let problem =
            if self.problem.is_multi_mode() { &self.forward.problem } else { self.problem };
        let build = || Network::backward(problem, &self.chains, end, self.rules).map(Arc::new);
        self.backward = self.backward.take().filter(serves).or_else(build);
        self.backward.clone()
    }

    /// Works on one layer, with the help of an `opposite` pass that is at rest. Once the pass is
    /// over, says whether it found a shorter schedule.
    fn proceed(
        &mut self,
        run: &mut Run<'a>,
        opposite: Option<&Run<'a>>,
        board: &Board,
        turn: &mut Turn,
        threads: usize,
    ) -> Option<bool> {
        let opposite = opposite.map(|opposite| &*opposite.pass).filter(|pass| pass.is_exact());
        let far = opposite.filter(|_| run.finds_much_idle);
        if run.between_layers {
            self.store.take_root_vector(&self.forward, board);
            if threads == 1 && !self.store.learn(&self.forward, &*run.pass, far, board, turn) {
                return None;
            }
            if let Some(opposite) = opposite {
                self.searched += run.survey(opposite, &self.store, turn, threads);
            }
            if !run.is_at_rest() {
                return None;
            }
            run.begin_layer(&mut self.store, turn);
        }
        let has_given_end = matches!(run.pass.network().course, Course::BackwardFrom(_));
        if !has_given_end {
            run.pass.tighten(board.upper());
        } else if board.upper() < run.pass.plan().target {
            // Its question has been answered elsewhere.
            return Some(false);
        }
        let mut unsearched = turn.spent();
        // The relaxation keeps only one thread busy, so with more it is solved beside the layer.
        let stage = run.pass.step(turn, threads, &mut |pass, turn| {
            let before = turn.spent();
            if threads > 1 {
                self.store.learn(&self.forward, pass, far, board, turn);
            }
            unsearched += turn.spent() - before;
        });
        let ticks = turn.spent() - unsearched;
        run.ticks += ticks;
        self.searched += ticks;
        self.store.earn(ticks, far.is_some());
        match stage {
            Stage::Paused => None,
            Stage::Layer => {
                self.states += run.pass.labels() as u64;
                if run.pass.is_exact() && !has_given_end {
                    run.raise(board, run.pass.bound());
                }
                run.end_layer();
                None
            }
            Stage::Finished(path) => Some(self.conclude(run, path, board, turn)),
        }
    }

    /// Passes on what a finished pass has found and proved. Says whether its schedule is the best.
    fn conclude(&mut self, run: &Run, path: Option<Path>, board: &Board, turn: &mut Turn) -> bool {
        let PassPlan { target, most_labels, .. } = *run.pass.plan();
        let (network, exact, layers) = (run.pass.network(), run.pass.is_exact(), run.pass.depth());
        let (makespan, course, vectors) =
            (path.as_ref().map(|path| path.cost), network.course, self.store.len());
        tracing::debug!(
            target,
            most_labels,
            ?course,
            exact,
            makespan,
            layers,
            run.ticks,
            vectors,
            "pass ended"
        );
        let Some(path) = path else {
            run.raise(board, if exact { target } else { 0 });
            return false;
        };
        let generator = self.generator.get_or_insert_with(|| Generator::new(self.problem));
        let starts = replay::schedule(self.problem, generator, network, &path, turn);
        let improved = starts.is_some_and(|starts| board.offer(&starts, &path.modes, SOURCE));
        // If the network leaves something out, the schedule can be longer than the path promised.
        match course {
            _ if !exact => {}
            Course::BackwardFrom(end) if board.upper() > end => self.targets.keep_forward(),
            Course::BackwardFrom(_) => {}
            Course::Forward | Course::Backward => {
                run.raise(board, path.cost.min(target));
                if path.cost < target && !board.is_closed() {
                    self.is_exhausted |= course == Course::Forward;
                    self.targets.keep_forward();
                }
            }
        }
        improved
    }
}

impl Search for Dp<'_> {
    fn steer(&mut self, steering: Steering) {
        self.steering = steering;
    }

    fn usage(&self) -> Usage {
        let runs = self.beam.iter().chain(self.exact.iter().flat_map(Pair::runs));
        let bytes = runs.map(|run| run.pass.bytes()).chain(self.windows.iter().map(Windows::bytes));
        Usage { states: self.states, bytes: bytes.sum::<usize>() as u64 }
    }

    fn ticks_left(&self, board: &Board) -> Option<f64> {
        match &self.exact {
            _ if self.out_of_reach.is_some_and(|target| target <= board.upper()) => None,
            Some(exact) if exact.attempt.target >= board.upper() => Some(exact.run.ticks_left()),
            _ => Some(self.targets.forecast(board.upper())),
        }
    }

    fn is_on_its_proof(&self) -> bool {
        !self.climbs && self.exact.is_some()
    }

    fn advance(&mut self, board: &Board, turn: &mut Turn) -> Flow {
        let Steering { threads, for_schedules } = self.steering;
        if self.awaits_prices && board.relaxation().is_some() {
            (self.awaits_prices, self.exact, self.targets) = (false, None, Targets::default());
        }
        while !turn.is_over() && !board.is_closed() {
            if self.is_exhausted {
                return Flow::Break(Stop::GaveUp(Limit::Relaxation));
            }
            if let Some(windows) = self.windows.take() {
                self.advance_windows(windows, board, turn);
                continue;
            }
            let before = self.searched;
            let stuck = self.exact.is_none()
                && self.out_of_reach.is_some_and(|target| target <= board.lower() + 1);
            if self.beam_credit >= 0 || stuck {
                self.advance_beam(board, turn, threads);
                self.beam_credit -= if stuck { 0 } else { (self.searched - before) as i64 };
            } else {
                self.advance_exact(board, turn, threads);
                self.consider_windows(turn, threads);
                let share = self.share_of_beams(for_schedules);
                self.beam_credit += ((self.searched - before) as f64 * share) as i64;
            }
        }
        until_closed(board)
    }
}
