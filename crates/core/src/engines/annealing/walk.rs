//! The walk from schedule to schedule.
//!
//! It may pass through schedules that miss dates, budgets or caps. Each such *excess* has a price,
//! which rises while it is there and falls while it is not. Cost and fines make up the *energy*.

use fastrand::Rng;

use super::cooling::Cooling;
use super::editor::Editor;
use super::moves::{self, Move, Mover};
use super::roulette::Roulette;
use crate::board::{Board, Turn};
use crate::choice::Engine;
use crate::heuristics::priority::{self, ModeRule, Rule};
use crate::model::{Cost, Time};
use crate::outcome::Source;
use crate::problem::Problem;

/// The moves between two changes of the temperature and the prices.
const BATCH: u64 = 64;
const MOVE_TICKS: u64 = 200;
/// What the board takes to price a schedule.
const OFFER_TICKS_A_TASK: u64 = 50;
/// The factors on a price after each batch, and its range.
const PRICE_RISE: f64 = 1.05;
const PRICE_FALL: f64 = 0.98;
const PRICE_RANGE: (f64, f64) = (1e-2, 1e18);
/// After this many batches without a valid schedule, the walk returns to the best one.
const MOST_BATCHES_ASTRAY: u32 = 200;
/// What a move earns if it changes the schedule but not the energy, and at most, in temperatures.
const FLAT_REWARD: f64 = 0.01;
const MOST_REWARD: f64 = 5.0;

pub(super) struct Walk<'a> {
    pub(super) editor: Editor<'a>,
    rng: Rng,
    mover: Mover,
    moves: Vec<Move>,
    roulette: Roulette,
    cooling: Cooling,
    /// The price of each of the ledger's excesses. Empty until there is a schedule.
    prices: Vec<f64>,
    energy: f64,
    steps: u64,
    batches_astray: u32,
    /// The least cost of a valid schedule that the walk has met.
    least: Cost,

    unoffered: Unoffered,
}

/// Where the schedule of the least cost is, if the board has yet to see it.
enum Unoffered {
    Nowhere,
    /// The walk is at it. It is copied only when the walk leaves, since most gains follow another.
    Here,
    Copied(Vec<Time>, Vec<u32>),
}

impl<'a> Walk<'a> {
    pub(super) fn new(problem: &'a Problem, rng: Rng) -> Self {
        let editor = Editor::new(problem);
        let moves = moves::repertoire(&editor);
        Self {
            rng,
            mover: Mover::new(&editor),

            roulette: Roulette::new(moves.len()),
            cooling: Cooling::new(problem.len()),
            moves,
            editor,
            prices: Vec::new(),
            energy: 0.0,
            steps: 0,
            batches_astray: 0,
            least: Cost::MAX,

            unoffered: Unoffered::Nowhere,
        }
    }

    pub(super) fn is_cycle_over(&self) -> bool {
        self.cooling.is_over()
    }

    /// Begins a cycle, unless no schedule is found to begin with.
    pub(super) fn begin_cycle(&mut self, board: &Board, turn: &mut Turn) {
        turn.spend(self.offer(board));
        if !self.cooling.continues() {
            let Some((starts, choice)) = board.best().or_else(|| self.any_schedule(turn)) else {
                return;
            };
            self.go_to(board, &starts, &choice);
        }
        turn.spend(self.editor.take_ticks());
        self.cooling.begin(turn.time_left());
    }

    fn go_to(&mut self, board: &Board, starts: &[Time], choice: &[u32]) {
        self.editor.load(starts, choice);
        // No excess pays at this price, and a higher one would only take longer to fall.
        let (ledger, highest) = (&self.editor.ledger, self.editor.ledger.cost() as f64 + 1.0);
        self.prices.resize(ledger.excesses().count(), highest);
        self.prices.iter_mut().for_each(|price| *price = price.min(highest));
        (self.energy, self.batches_astray) = (self.energy(), 0);
        if self.is_valid() && ledger.cost() < board.upper() {
            (self.least, self.unoffered) = (ledger.cost(), Unoffered::Here);
        }
    }

    /// A schedule that keeps the capacities, if not the dates, by priorities with some chance in them.
    fn any_schedule(&mut self, turn: &mut Turn) -> Option<(Vec<Time>, Vec<u32>)> {
        let (problem, rng) = (self.editor.problem, &mut self.rng);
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

    fn is_valid(&self) -> bool {
        self.editor.ledger.excesses().all(|excess| excess == 0.0)
    }

    fn energy(&self) -> f64 {
        let ledger = &self.editor.ledger;
        let fines = ledger.excesses().zip(&self.prices).map(|(excess, price)| excess * price);
        ledger.smooth_cost() + fines.sum::<f64>()
    }

    /// Tries one move, and gives the ticks spent.
    pub(super) fn step(&mut self, board: &Board) -> u64 {
        let drawn = self.roulette.draw(&mut self.rng);
        let rise = self.try_move(drawn, board);
        match rise {
            Some(_) => self.keep(board),
            None => self.editor.undo(),
        }
        let reward = rise.map_or(0.0, |rise| {
            (rise.abs() / self.cooling.temperature()).clamp(FLAT_REWARD, MOST_REWARD)
        });
        let ticks = MOVE_TICKS + self.editor.take_ticks();
        self.roulette.record(drawn, reward, ticks);
        self.cooling.spend(ticks);
        self.steps += 1;
        if self.steps.is_multiple_of(BATCH) {
            self.end_batch(board);
        }
        ticks + self.editor.take_ticks()
    }

    /// Makes the move, and gives the rise in energy if it is to be kept.
    fn try_move(&mut self, drawn: usize, board: &Board) -> Option<f64> {
        let allowed = -self.cooling.temperature() * self.rng.f64().ln();
        let cost = self.editor.ledger.smooth_cost();
        self.mover.make(&mut self.editor, self.moves[drawn], &mut self.rng)?;
        let rise = self.energy() - self.energy;
        self.observe(cost, rise, board);
        (rise <= allowed || self.is_record(board)).then_some(rise)
    }

    /// Tells the cooling of a move from `cost`. Fines count only until there is a valid schedule:
    /// after that they would set a temperature at which the cost means nothing.
    fn observe(&mut self, cost: f64, rise: f64, board: &Board) {
        let has_schedule = self.least < Cost::MAX || board.best_cost().is_some();
        let rise =
            if has_schedule { rise.min(self.editor.ledger.smooth_cost() - cost) } else { rise };
        if rise > 0.0 {
            self.cooling.observe(rise);
        }
    }

    /// Whether the schedule is valid and cheaper than any before.
    fn is_record(&self, board: &Board) -> bool {
        self.editor.ledger.cost() < self.least.min(board.upper()) && self.is_valid()
    }

    fn keep(&mut self, board: &Board) {
        let cost = self.editor.ledger.cost();
        if self.is_record(board) {
            (self.least, self.unoffered) = (cost, Unoffered::Here);
        } else if matches!(self.unoffered, Unoffered::Here)
            && (cost > self.least || !self.is_valid())
        {
            let (mut starts, mut choice) = self.editor.draft.schedule();
            for &(task, before) in self.editor.draft.touched() {
                (starts[task as usize], choice[task as usize]) = (before.start, before.mode);
            }
            self.editor.ticks += 2 * starts.len() as u64;
            self.unoffered = Unoffered::Copied(starts, choice);
        }
        self.editor.keep();
        self.energy = self.energy();
        if self.least <= board.lower() {
            self.offer(board);
        }
    }

    fn end_batch(&mut self, board: &Board) {
        self.cooling.cool();
        for (price, excess) in self.prices.iter_mut().zip(self.editor.ledger.excesses()) {
            let factor = if excess > 0.0 { PRICE_RISE } else { PRICE_FALL };
            *price = (*price * factor).clamp(PRICE_RANGE.0, PRICE_RANGE.1);
        }
        self.energy = self.energy();
        self.batches_astray = if self.is_valid() { 0 } else { self.batches_astray + 1 };
        if self.batches_astray >= MOST_BATCHES_ASTRAY {
            self.editor.ticks += self.offer(board);
            if let Some((starts, choice)) = board.best() {
                self.go_to(board, &starts, &choice);
            }
        }
    }

    /// Shows the board the best schedule, and gives the ticks spent.
    pub(super) fn offer(&mut self, board: &Board) -> u64 {
        let (starts, choice) = match std::mem::replace(&mut self.unoffered, Unoffered::Nowhere) {
            Unoffered::Nowhere => return 0,
            Unoffered::Here => self.editor.draft.schedule(),
            Unoffered::Copied(starts, choice) => (starts, choice),
        };
        debug_assert_eq!(self.editor.problem.cost(&starts, &choice), Some(self.least));
        board.offer(&starts, &choice, Source::Engine(Engine::Population));
        OFFER_TICKS_A_TASK * starts.len() as u64
    }
}
