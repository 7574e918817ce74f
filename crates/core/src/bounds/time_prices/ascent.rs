//! Looks for good prices by subgradient steps: what is overloaded gets dearer, what is idle cheaper.

use std::array::from_fn;

use super::table::in_lanes;
use super::{Relaxation, Rest, Table};
use crate::native::natively;

/// Steps aim at this many times the target, so that they do not die away just short of it.
const AIM: f32 = 1.05;

/// How far the prices move.
#[derive(Clone, Copy)]
pub(crate) struct Pace {
    pub(crate) rounds: u32,
    /// The first step and the last. One of 1 would close the gap if the bound rose evenly.
    pub(crate) steps: (f32, f32),
    /// The part of the last direction that stays in the next, which damps the zigzag.
    pub(crate) momentum: f32,
}

/// Raises the bounds of `L` rests at once, each with prices of its own.
pub(crate) struct Ascent<const L: usize> {
    rests: [Rest; L],
    table: Table<L>,
    /// All by resource and cell. Prices are in units of cost.
    prices: Vec<[f32; L]>,
    best_prices: Vec<[f32; L]>,
    direction: Vec<[f32; L]>,
    /// By how much the overload differs from that in the cell before.
    changes: Vec<[f32; L]>,
    best: [i32; L],
    step: f32,
    shrink: f32,
    momentum: f32,
    rounds_left: u32,
}

impl<const L: usize> Ascent<L> {
    /// Begins with `prices` for each rest, or with none where that is empty.
    pub(crate) fn new(
        relaxation: &Relaxation,
        rests: [Rest; L],
        prices: [&[f32]; L],
        Pace { rounds, steps: (step, last_step), momentum }: Pace,
    ) -> Self {
        let prices = in_lanes(relaxation, prices);
        let size = prices.len();
        Self {
            table: Table::new(relaxation, relaxation.first_cells(&rests)),
            rests,
            best_prices: prices.clone(),
            prices,
            direction: vec![[0.0; L]; size],
            changes: vec![[0.0; L]; size],
            best: [i32::MIN; L],
            step,
            shrink: (last_step / step).powf(1.0 / rounds.max(1) as f32),
            momentum,
            rounds_left: rounds,
        }
    }

    pub(crate) fn is_done(&self) -> bool {
        self.rounds_left == 0
    }

    /// The best value of each rest so far, as [`Table::measure`] gives it.
    pub(crate) fn best(&self) -> [i32; L] {
        self.best
    }

    /// Measures the prices and moves them. Returns the ticks that this took.
    pub(crate) fn round(&mut self, relaxation: &Relaxation) -> u64 {
        let mut filled = 0;
        natively(
            true,
            #[inline(always)]
            || {
                filled = self.table.fill(relaxation, &self.prices);
                let values = from_fn(|lane| self.table.measure(&self.rests[lane])[lane]);
                self.count_overloads(relaxation);
                self.move_prices(relaxation, values);
            },
        );
        (self.step, self.rounds_left) = (self.step * self.shrink, self.rounds_left - 1);
        let entries = filled + 3 * self.prices.len();
        (entries * (3 + L / 8) + 60 * L * relaxation.problem.len()) as u64
    }

    /// The table of the best prices, for any rest.
    pub(crate) fn into_table(mut self, relaxation: &Relaxation) -> Table<L> {
        self.table.complete(relaxation, &self.best_prices);
        self.table
    }

    fn count_overloads(&mut self, relaxation: &Relaxation) {
        let (cells, row) = (relaxation.cells, relaxation.cells.row());
        self.changes.fill([0.0; L]);
        for (lane, rest) in self.rests.iter().enumerate() {
            for &(resource, units, from) in &rest.free {
                self.changes[resource * row + cells.of(from)][lane] -= units as f32;
            }
            for &next in &rest.tasks {
                self.table.follow(relaxation, lane, next, |way, cell| {
                    for held in &relaxation.problem.modes.demands[way.mode] {
                        let changes = &mut self.changes[held.resource as usize * row..][..row];
                        changes[cell][lane] += held.units as f32;
                        changes[(cell + way.length).min(row - 1)][lane] -= held.units as f32;
                    }
                });
            }
        }
    }

    /// Takes a step of Polyak's length from the prices that gave these `values`.
    #[inline(always)]
    fn move_prices(&mut self, relaxation: &Relaxation, values: [i32; L]) {
        let (row, capacities) = (relaxation.cells.row(), &relaxation.problem.capacities);
        let mut squares = [0.0; L];
        for (resource, &capacity) in capacities.iter().enumerate() {
            let (mut overload, share) = ([0.0; L], 1.0 / capacity.max(1) as f32);
            for at in resource * row..(resource + 1) * row - 1 {
                let (change, price, old) = (self.changes[at], self.prices[at], self.direction[at]);
                overload = from_fn(|lane| overload[lane] + change[lane] * share);
                let new: [f32; L] = from_fn(|lane| {
                    let new = self.momentum * old[lane] + overload[lane];
                    // No price falls below 0, and tiny floats are slow.
                    let is_void = ((price[lane] <= 0.0) & (new < 0.0)) | (new.abs() < 1e-6);
                    if is_void { 0.0 } else { new }
                });
                squares = from_fn(|lane| squares[lane] + new[lane] * new[lane]);
                self.direction[at] = new;
            }
        }
        let is_best: [bool; L] = from_fn(|lane| values[lane] > self.best[lane]);
        self.best = from_fn(|lane| self.best[lane].max(values[lane]));
        let lengths: [f32; L] = from_fn(|lane| {
            let aim = AIM * (relaxation.target - self.rests[lane].cost) as f32;
            let gap = aim - self.best[lane] as f32 / relaxation.unit();
            self.step * gap.max(0.0) / squares[lane].max(1.0)
        });
        for (resource, &capacity) in capacities.iter().enumerate() {
            let lengths = lengths.map(|length| length / capacity.max(1) as f32);
            for at in resource * row..(resource + 1) * row {
                let (price, best) = (self.prices[at], self.best_prices[at]);
                let direction = self.direction[at];
                self.best_prices[at] =
                    from_fn(|lane| if is_best[lane] { price[lane] } else { best[lane] });
                self.prices[at] = from_fn(|lane| {
                    let moved = price[lane] + lengths[lane] * direction[lane];
                    if moved > 0.0 { moved } else { 0.0 }
                });
            }
        }
    }
}
