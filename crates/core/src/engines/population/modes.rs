//! The modes of a child: where it gets them, and how a pass may change them.

use std::ops::Range;

use fastrand::Rng;

use crate::board::{Board, Turn};
use crate::heuristics::generator::Choice;
use crate::heuristics::wallet::{Wallet, burdens};
use crate::knob;
use crate::problem::Problem;

/// The work on bringing a child within the budgets: for each mode, and besides.
const FITTING_TICKS_A_MODE: u64 = 200;
const SPARE_FITTING_TICKS: u64 = 20_000;

/// One choice of modes at a time. It is empty, and does nothing, in a problem without modes.
#[derive(Default)]
pub(super) struct Chooser {
    pub(super) choice: Vec<u32>,
    wallet: Wallet,
    /// By mode, about what it adds to the makespan through the resources and budgets that it uses.
    prices: Vec<f32>,
    /// The same, as the next pass weighs it against an earlier end.
    costs: Vec<Vec<f32>>,
    /// Which of those it uses, and the tasks that it may change, from some place on.
    thrift: usize,
    open: Vec<bool>,
    first_open: usize,
}

impl Chooser {
    pub(super) fn new(problem: &Problem, board: &Board) -> Self {
        if problem.modes.is_empty() {
            return Self::default();
        }
        let mut prices = burdens(problem);
        let total: f32 = problem.modes.shortest().iter().map(|&mode| prices[mode as usize]).sum();
        let scale = knob("BU", 0.2) as f32 * board.lower() as f32 / total.max(1.0);
        prices.iter_mut().for_each(|price| *price *= scale);
        if let Some(sum) = board.prices().filter(|sum| sum.per_time > 0) {
            sum.costs.iter().for_each(|&(mode, cost)| {
                prices[mode as usize] += cost as f32 / sum.per_time as f32
            });
        }
        let weighed = |step| {
            Vec::from_iter(
                prices
                    .iter()
                    .map(|price| price * (knob("T0", 2.0) * knob("TS", 2.0).powi(step)) as f32),
            )
        };
        let mut rng = Rng::with_seed(0);
        Self {
            choice: problem.modes.shortest(),
            wallet: Wallet::default(),
            costs: (0..knob("TN", 6.0) as i32).map(weighed).collect(),
            prices,
            thrift: 0,
            open: (0..16 * problem.len()).map(|_| rng.f64() < knob("PO", 0.3)).collect(),
            first_open: 0,
        }
    }

    /// Takes a choice that is within the budgets.
    pub(super) fn adopt(&mut self, problem: &Problem, choice: &[u32]) {
        self.choice.copy_from_slice(choice);
        self.wallet.load(&problem.modes, choice);
    }

    /// Chooses anew, mostly the cheap modes. False if no choice within the budgets was found.
    pub(super) fn sample(&mut self, problem: &Problem, rng: &mut Rng, turn: &mut Turn) -> bool {
        if self.choice.is_empty() {
            return true;
        }
        let noise = rng.f32() * knob("NO", 0.5) as f32;
        for (task, chosen) in self.choice.iter_mut().enumerate() {
            let noisy = problem
                .modes
                .of(task)
                .map(|mode| (self.prices[mode] * (1.0 + noise * rng.f32()), mode as u32));
            *chosen =
                noisy.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(*chosen, |cheapest| cheapest.1);
        }
        self.mutate(problem, rng);
        self.fit(problem, rng, turn)
    }

    /// Takes the father's modes for the tasks that `list` has from him, the mother's for the
    /// others, and changes a few.
    pub(super) fn cross(
        &mut self,
        problem: &Problem,
        [mother, father]: [&[u32]; 2],
        (list, his): (&[u32], Range<usize>),
        rng: &mut Rng,
        turn: &mut Turn,
    ) {
        if self.choice.is_empty() {
            return;
        }
        self.choice.copy_from_slice(mother);
        list[his].iter().for_each(|&task| self.choice[task as usize] = father[task as usize]);
        self.mutate(problem, rng);
        if !self.fit(problem, rng, turn) {
            self.adopt(problem, mother);
        }
    }

    fn mutate(&mut self, problem: &Problem, rng: &mut Rng) {
        for _ in 0..rng.usize(..=knob("MM", 2.0) as usize) {
            let task = rng.usize(..self.choice.len());
            self.choice[task] = rng.usize(problem.modes.of(task)) as u32;
        }
    }

    fn fit(&mut self, problem: &Problem, rng: &mut Rng, turn: &mut Turn) -> bool {
        let modes = &problem.modes;
        self.wallet.load(modes, &self.choice);
        let most_ticks = SPARE_FITTING_TICKS + FITTING_TICKS_A_MODE * modes.len() as u64;
        let (fits, ticks) = self.wallet.fit(modes, &mut self.choice, &self.prices, most_ticks, rng);
        turn.spend(ticks + 2 * modes.len() as u64);
        fits
    }

    /// Draws which tasks the next pass may change, and how thrifty it is.
    pub(super) fn shuffle(&mut self, rng: &mut Rng) {
        if !self.choice.is_empty() {
            self.thrift = rng.usize(..self.costs.len());
            self.first_open = rng.usize(..=self.open.len() - self.choice.len());
        }
    }

    pub(super) fn for_pass(&mut self) -> Choice<'_> {
        let Some(costs) = self.costs.get(self.thrift) else { return Choice::NONE };
        Choice::Open {
            modes: &mut self.choice,
            open: &self.open[self.first_open..],
            costs,
            wallet: &mut self.wallet,
        }
    }

    /// The price of the whole choice, in an order that tells equally long schedules apart.
    pub(super) fn price(&self) -> u32 {
        self.choice.iter().map(|&mode| self.prices[mode as usize]).sum::<f32>().to_bits()
    }

    /// Adds the modes to a sketch of a schedule.
    pub(super) fn sketch(&self, problem: &Problem, into: &mut Vec<u8>) {
        let step = knob("SK", 30.0) as usize;
        into.extend(
            self.choice
                .iter()
                .enumerate()
                .map(|(task, &mode)| ((mode as usize - problem.modes.of(task).start) * step) as u8),
        );
    }
}
