//! Each chain's least cost from every task and time on, under several sets of prices at once.

use std::array::from_fn;

use super::{Cells, GREATEST_SUM, Relaxation, Rest};
use crate::model::Time;
use crate::native::natively;

/// Each entry has one *lane* for each of `L` sets of prices.
pub(crate) struct Table<const L: usize> {
    cells: Cells,
    /// By task and cell: the least that it and the rest of its chain pay if it starts there or later.
    values: Vec<[i32; L]>,
    /// By resource and cell: the price of one unit from there on.
    worth: Vec<[i32; L]>,
    /// By task, the first cell that has a value.
    firsts: Vec<usize>,
}

/// One mode of a task, in cells.
pub(super) struct Way {
    pub(super) mode: usize,
    pub(super) length: usize,
    /// The next task on the chain, and how long after this one it starts.
    pub(super) onward: Option<(usize, usize)>,
}

impl Relaxation<'_> {
    #[inline(always)]
    pub(super) fn ways(&self, task: usize) -> impl Iterator<Item = Way> {
        let (problem, cells) = (self.problem, self.cells);
        problem.modes.of(task).map(move |mode| {
            let duration = problem.modes.durations[mode];
            let onward = self.routes.onward[task].map(|arc| {
                let longer = if arc.from_finish { duration - problem.durations[task] } else { 0 };
                (arc.task as usize, cells.of(arc.offset + longer))
            });
            Way { mode, length: cells.of(duration), onward }
        })
    }

    /// What `task` costs in `mode` if it starts in `cell`, before prices.
    #[inline(always)]
    fn own_cost(&self, task: usize, mode: usize, cell: usize) -> i32 {
        let (problem, level) = (self.problem, &self.problem.costs.minimised);
        let finish = ((cell as Time) << self.cells.shift) + problem.modes.durations[mode];
        let late =
            |&order: &u32| level.orders[order as usize].late_cost(finish.min(problem.horizon));
        let late: i64 = self.charged[task].iter().map(late).sum();
        self.scaled(late + level.by_mode.get(mode).unwrap_or(&0))
    }

    /// By task, the first cell in which it can start in any of these `rests`.
    pub(super) fn first_cells(&self, rests: &[Rest]) -> Vec<usize> {
        let mut firsts = vec![self.cells.row(); self.problem.len()];
        for &(task, start) in rests.iter().flat_map(|rest| &rest.tasks) {
            firsts[task] = firsts[task].min(self.cells.of(start));
        }
        for task in 0..firsts.len() {
            firsts[task] = firsts[task].max(self.cells.of(self.problem.heads[task]));
            if let Some(arc) = self.routes.onward[task].filter(|_| firsts[task] < self.cells.row())
            {
                let reached = (firsts[task] + self.cells.of(arc.offset)).min(self.cells.count);
                firsts[arc.task as usize] = firsts[arc.task as usize].min(reached);
            }
        }
        firsts
    }
}

impl<const L: usize> Table<L> {
    pub(super) fn new(relaxation: &Relaxation, firsts: Vec<usize>) -> Self {
        let (problem, cells) = (relaxation.problem, relaxation.cells);
        Self {
            cells,
            values: vec![[0; L]; problem.len() * cells.row()],
            worth: vec![[0; L]; problem.capacities.len() * cells.row()],
            firsts,
        }
    }

    /// The table of these `prices`, by resource and cell. Those that are missing are 0.
    pub(crate) fn of(relaxation: &Relaxation, prices: [&[f32]; L]) -> Self {
        let mut table = Self::new(relaxation, Vec::new());
        table.complete(relaxation, &in_lanes(relaxation, prices));
        table
    }

    pub(crate) fn bytes(&self) -> usize {
        (self.values.len() + self.worth.len()) * size_of::<[i32; L]>()
    }

    /// What the chain of `task` pays from there on, if that starts at `start` or later.
    #[inline(always)]
    pub(crate) fn value(&self, task: usize, start: Time) -> &[i32; L] {
        &self.values[task * self.cells.row() + self.cells.of(start)]
    }

    /// The price of one unit of `resource` from `time` on.
    #[inline(always)]
    pub(crate) fn worth(&self, resource: usize, time: Time) -> &[i32; L] {
        &self.worth[resource * self.cells.row() + self.cells.of(time)]
    }

    /// For each lane, what `rest` has still to pay at least. [`Relaxation::bound`] reads that.
    #[inline(always)]
    pub(crate) fn measure(&self, rest: &Rest) -> [i32; L] {
        let mut sum = [0; L];
        for &(task, start) in &rest.tasks {
            let value = self.value(task, start);
            sum = from_fn(|lane| sum[lane] + value[lane]);
        }
        for &(resource, units, from) in &rest.free {
            let worth = self.worth(resource, from);
            sum = from_fn(|lane| sum[lane] - units * worth[lane]);
        }
        sum
    }

    /// The prices of one lane, by resource and cell, in units of cost.
    pub(crate) fn prices(&self, relaxation: &Relaxation, lane: usize) -> Vec<f32> {
        let unit = relaxation.unit();
        let steps =
            self.worth.windows(2).map(|it| (it[0][lane] - it[1][lane]).max(0) as f32 / unit);
        steps.chain([0.0]).collect()
    }

    /// Fills it for every task, from its head on.
    pub(super) fn complete(&mut self, relaxation: &Relaxation, prices: &[[f32; L]]) {
        self.firsts = relaxation.problem.heads.iter().map(|&head| self.cells.of(head)).collect();
        natively(
            true,
            #[inline(always)]
            || _ = self.fill(relaxation, prices),
        );
    }

    /// Rounds `prices` to whole numbers, and works out all values. Returns how many those are.
    #[inline(always)]
    pub(super) fn fill(&mut self, relaxation: &Relaxation, prices: &[[f32; L]]) -> usize {
        let (problem, row, unit) = (relaxation.problem, self.cells.row(), relaxation.unit());
        let units: i64 = problem.capacities.iter().map(|&units| i64::from(units)).sum();
        let most = (i64::from(GREATEST_SUM) / units.max(1)) as i32;
        for (worth, prices) in self.worth.chunks_mut(row).zip(prices.chunks(row)) {
            let mut sum = [0; L];
            for (worth, price) in worth.iter_mut().zip(prices).rev().skip(1) {
                sum = from_fn(|lane| (sum[lane] + whole(price[lane] * unit)).min(most));
                *worth = sum;
            }
        }
        let mut filled = 0;
        for task in (0..problem.len()).rev() {
            let (first, latest) = (self.firsts[task], relaxation.latest[task]);
            let end = if latest < 0 { first } else { first.max(self.cells.of(latest) + 1) };
            let (own, later) = self.values[task * row..].split_at_mut(row);
            own[end..].fill([relaxation.ceiling; L]);
            for (number, way) in relaxation.ways(task).enumerate() {
                let onward = way.onward.map(|(next, gap)| {
                    (&later[(next - task - 1) * row..][..row], gap, self.firsts[next])
                });
                let demands = &problem.modes.demands[way.mode];
                let is_charged = !relaxation.charged[task].is_empty();
                let mut cost = relaxation.own_cost(task, way.mode, 0);
                let mut least = [relaxation.ceiling; L];
                for cell in (first..end).rev() {
                    if is_charged {
                        cost = relaxation.own_cost(task, way.mode, cell);
                    }
                    let mut sum = [cost; L];
                    if let Some((values, gap, first)) = onward {
                        let value = &values[(cell + gap).max(first).min(row - 1)];
                        sum = from_fn(|lane| sum[lane] + value[lane]);
                    }
                    for held in demands {
                        let (at, units) = (held.resource as usize * row, held.units as i32);
                        let from = &self.worth[at + cell];
                        let to = &self.worth[at + (cell + way.length).min(row - 1)];
                        sum = from_fn(|lane| sum[lane] + units * (from[lane] - to[lane]));
                    }
                    least = from_fn(|lane| least[lane].min(sum[lane]));
                    if number > 0 {
                        least = from_fn(|lane| least[lane].min(own[cell][lane]));
                    }
                    own[cell] = least;
                }
                filled += end - first;
            }
        }
        filled
    }

    /// Follows the cheapest run of a chain in one lane, and tells `visit` each task's way and cell.
    pub(super) fn follow(
        &self,
        relaxation: &Relaxation,
        lane: usize,
        (task, start): (usize, Time),
        mut visit: impl FnMut(&Way, usize),
    ) {
        let (row, mut next) = (self.cells.row(), Some((task, self.cells.of(start))));
        let reached = |task: usize, cell: usize| cell.max(self.firsts[task]).min(row - 1);
        while let Some((task, from)) = next {
            let from = reached(task, from);
            let values = &self.values[task * row..][from..row];
            if values[0][lane] >= relaxation.ceiling {
                return;
            }
            let cell = from + values.partition_point(|it| it[lane] <= values[0][lane]) - 1;
            let cost = |way: &Way| {
                let held = relaxation.problem.modes.demands[way.mode].iter().map(|held| {
                    let worth = &self.worth[held.resource as usize * row..][..row];
                    let end = (cell + way.length).min(row - 1);
                    held.units as i32 * (worth[cell][lane] - worth[end][lane])
                });
                let later = |(next, gap)| self.values[next * row + reached(next, cell + gap)][lane];
                relaxation.own_cost(task, way.mode, cell)
                    + held.sum::<i32>()
                    + way.onward.map_or(0, later)
            };
            let Some(way) = relaxation.ways(task).min_by_key(cost) else { return };
            visit(&way, cell);
            next = way.onward.map(|(next, gap)| (next, cell + gap));
        }
    }
}

/// Lays `prices` side by side.
pub(super) fn in_lanes<const L: usize>(
    relaxation: &Relaxation,
    prices: [&[f32]; L],
) -> Vec<[f32; L]> {
    let size = relaxation.problem.capacities.len() * relaxation.cells.row();
    (0..size).map(|at| prices.map(|prices| prices.get(at).copied().unwrap_or(0.0))).collect()
}

/// A whole number near `price`, from 0 to 2^22. Unlike a cast, this works on a vector at a time.
#[inline(always)]
fn whole(price: f32) -> i32 {
    /// From here on, floats are spaced 1 apart.
    const SPACED: f32 = (1 << 23) as f32;
    let price = if price > 0.0 { price } else { 0.0 };
    let price = if price < SPACED / 2.0 { price } else { SPACED / 2.0 };
    ((price + SPACED).to_bits() - SPACED.to_bits()) as i32
}
