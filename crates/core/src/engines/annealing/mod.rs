//! Simulated annealing for any objective, caps and setups. It proves nothing.
//!
//! A [move](moves) lifts a window of the schedule and places it again in another order. What a
//! schedule misses in time, budgets or caps has a price, which rises while it is missed. The search
//! runs in cycles of growing length, each cooling down from the best schedule so far.

mod editor;
mod ledger;
mod meter;
mod moves;
mod roulette;
#[cfg(test)]
mod tests;
mod timeline;

use fastrand::Rng;

use super::{Flow, Search, until_closed};
use crate::board::{Board, Turn};
use crate::choice::Engine;
use crate::heuristics::priority::{self, ModeRule, Rule};
use crate::heuristics::{draft, generator};
use crate::model::{Cost, Time};
use crate::outcome::Source;
use crate::problem::Problem;
use crate::scope::Scope;
use editor::Editor;
use moves::{Move, Mover};
use roulette::Roulette;

/// The ticks of the first cycle, for each task.
const FIRST_CYCLE_TICKS: u64 = 50_000;
/// The moves between two changes of the temperature and the prices.
const BATCH: usize = 64;
const MOVE_TICKS: u64 = 120;
/// The factor by which a price rises or falls after each batch, and its range.
const PRICE_STEP: f64 = 1.03;
const PRICES: (f64, f64) = (1e-3, 1e18);

pub(crate) struct Annealing<'a> {
    problem: &'a Problem,
    rng: Rng,
    /// Made in the first turn.
    walk: Option<Walk<'a>>,
}

struct Walk<'a> {
    editor: Editor<'a>,
    mover: Mover,
    moves: Vec<Move>,
    roulette: Roulette,
    /// The price of each of the ledger's excesses.
    prices: Vec<f64>,
    /// The cost of the schedule with those prices.
    energy: f64,
    temperature: f64,
    /// The ticks of this cycle, and how many of them are spent.
    length: u64,
    spent: u64,
    /// The moves of this batch so far.
    made: usize,
    /// The least cost of a valid schedule in this cycle.
    least: Cost,
    /// The best valid schedule, if the board has yet to see it.
    unoffered: Option<(Cost, Vec<Time>, Vec<u32>)>,
}

impl<'a> Annealing<'a> {
    pub(crate) const SCOPE: Scope = draft::SCOPE;

    /// The population search is better at the rest.
    pub(crate) fn suits(problem: &Problem) -> bool {
        problem.len() > 0 && !generator::SCOPE.takes(problem.features)
    }

    pub(crate) fn new(problem: &'a Problem, seed: u64) -> Self {
        Self { problem, rng: Rng::with_seed(seed), walk: None }
    }
}

impl Search for Annealing<'_> {
    fn advance(&mut self, board: &Board, turn: &mut Turn) -> Flow {
        let walk = self.walk.get_or_insert_with(|| Walk::new(self.problem));
        while !turn.is_over() {
            if walk.spent >= walk.length {
                walk.offer(board);
                walk.begin_cycle(board, turn, &mut self.rng);
            } else {
                let ticks = walk.step(board, &mut self.rng);
                turn.spend(ticks);
            }
        }
        walk.offer(board);
        until_closed(board)
    }
}

impl<'a> Walk<'a> {
    fn new(problem: &'a Problem) -> Self {
        let editor = Editor::new(problem);
        let moves = moves::repertoire(&editor);
        Self {
            mover: Mover::new(&editor),
            roulette: Roulette::new(moves.len()),
            moves,
            prices: editor.ledger.excesses().map(|_| 1.0).collect(),
            editor,
            energy: 0.0,
            temperature: 1.0,
            length: 0,
            spent: 0,
            made: 0,
            least: Cost::MAX,
            unoffered: None,
        }
    }

    fn begin_cycle(&mut self, board: &Board, turn: &mut Turn, rng: &mut Rng) {
        let problem = self.editor.problem;
        let Some((starts, choice)) = board.best().or_else(|| self.any_schedule(turn, rng)) else {
            return;
        };
        self.editor.load(&starts, &choice);
        turn.spend(self.editor.take_ticks());
        let first = FIRST_CYCLE_TICKS * problem.len().min(2_000) as u64;
        self.length = first.max((self.length as f64 * 1.5_f64) as u64).min(1 << 40);
        (self.spent, self.least, self.energy) = (0, Cost::MAX, self.energy());
        self.note(board);
    }

    /// A schedule that keeps the capacities, if not the dates, by priorities with some chance in them.
    fn any_schedule(&mut self, turn: &mut Turn, rng: &mut Rng) -> Option<(Vec<Time>, Vec<u32>)> {
        let problem = self.editor.problem;
        let mut times = problem.latest_starts(problem.last_finish());
        let spread = problem.horizon >> rng.u32(..16);
        times.iter_mut().for_each(|time| *time += rng.i64(0..=spread));
        let any_mode = |task| rng.usize(problem.modes.of(task)) as u32;
        let choice = Vec::from_iter((0..problem.len()).map(any_mode));
        let modes = if rng.bool() { ModeRule::Quickest } else { ModeRule::Given };
        let rule = Rule { times: &times, wishes: &[], patience: 0, modes };
        turn.spend(MOVE_TICKS * problem.len() as u64);
        let mut give_up = |ticks| turn.spend(ticks) && turn.is_last();
        priority::fill(&mut self.editor.draft, rule, &choice, &mut give_up)?;
        Some(self.editor.draft.schedule())
    }

    fn energy(&self) -> f64 {
        let ledger = &self.editor.ledger;
        let fines = ledger.excesses().zip(&self.prices).map(|(excess, price)| excess * price);
        ledger.smooth_cost() + fines.sum::<f64>()
    }

    /// Tries one move, and gives the ticks spent.
    fn step(&mut self, board: &Board, rng: &mut Rng) -> u64 {
        let drawn = self.roulette.draw(rng);
        let (mut reward, mut is_kept) = (0.0, false);
        if self.mover.make(&mut self.editor, self.moves[drawn], rng).is_some() {
            self.note(board);
            let energy = self.energy();
            let rise = energy - self.energy;
            is_kept = rise <= 0.0 || rise < -self.temperature * rng.f64().ln();
            if rise > 0.0 {
                self.steer_temperature(is_kept);
            }
            if is_kept {
                reward = if rise == 0.0 {
                    0.01_f64
                } else {
                    (rise.abs() / self.temperature).min(5.0_f64)
                };
                self.energy = energy;
            }
        }
        if is_kept {
            self.editor.keep()
        } else {
            self.editor.undo()
        }
        let ticks = MOVE_TICKS + self.editor.take_ticks();
        self.roulette.record(drawn, reward, ticks);
        (self.spent, self.made) = (self.spent + ticks, self.made + 1);
        if self.made == BATCH {
            self.made = 0;
            self.steer_prices();
        }
        ticks
    }

    /// Steers towards a share of accepted rises that falls over the cycle. So the scale of the costs
    /// does not matter.
    fn steer_temperature(&mut self, is_kept: bool) {
        let (hot, cold) = (0.15_f64, 0.01_f64);
        let wanted = hot * (cold / hot).powf(self.spent as f64 / self.length as f64);
        let step = 0.02_f64;
        self.temperature *= if is_kept { 1.0 - step } else { 1.0 + step * wanted / (1.0 - wanted) };
        self.temperature = self.temperature.clamp(PRICES.0, PRICES.1);
    }

    fn steer_prices(&mut self) {
        for (price, excess) in self.prices.iter_mut().zip(self.editor.ledger.excesses()) {
            let factor = if excess > 0.0 { PRICE_STEP } else { 1.0 / PRICE_STEP };
            *price = (*price * factor).clamp(PRICES.0, PRICES.1);
        }
        self.energy = self.energy();
    }

    /// Keeps a copy of the schedule if it is valid and the best so far.
    fn note(&mut self, board: &Board) {
        let (ledger, cost) = (&self.editor.ledger, self.editor.ledger.cost());
        if cost >= self.least || ledger.excesses().any(|excess| excess > 0.0) {
            return;
        }
        self.least = cost;
        if cost < board.upper() {
            let (starts, choice) = self.editor.draft.schedule();
            self.editor.ticks += 2 * starts.len() as u64;
            self.unoffered = Some((cost, starts, choice));
            if cost <= board.lower() {
                self.offer(board);
            }
        }
    }

    fn offer(&mut self, board: &Board) {
        if let Some((cost, starts, choice)) = self.unoffered.take() {
            debug_assert_eq!(self.editor.problem.cost(&starts, &choice), Some(cost));
            board.offer(&starts, &choice, Source::Engine(Engine::Population));
        }
    }
}
