//! Looks for prices at which the tasks' least costs come close to the price of everything, or pass it.
//!
//! The best are the duals of the time-indexed linear relaxation. To find them without a simplex
//! method, each task is spread over its [cells](super::cells), the more evenly the higher the
//! *temperature*. A sweep sets each toll to its best value, and raises the prices of the limits that
//! the shares load most. The temperature falls from sweep to sweep. Floating point only proposes
//! prices: any are valid.

use super::cells::{Cells, span};
use super::domain::Domain;
use super::tolls::{Balancer, Toll};
use crate::board::Advice;
use crate::model::{Feature, Time};
use crate::problem::{Extras, Problem};

/// The modes, demands and links, times the moments, for which a sweep takes some milliseconds.
const MOST_WORK: usize = 500_000;
/// These bring the slack within a few tenths of a percent of the relaxation's. An average task
/// costs 1.
const SWEEPS: u32 = 150;
const FIRST_TEMPERATURE: f64 = 0.1;
const LAST_TEMPERATURE: f64 = 0.003;
/// Each sweep goes on by this much of the last one's change, which makes it about five times as
/// fast. The last sweeps do not, to settle.
const MOMENTUM: f64 = 0.9;
const SETTLING_SWEEPS: u32 = 8;
/// Prices that leave this much slack after so many sweeps will prune nothing, and are given up.
const HOPELESS_SLACK: f64 = 0.2;
const TRIAL_SWEEPS: u32 = 30;
/// A slack below this stays negative in integers.
const REFUTING_SLACK: f64 = -1e-4;
/// A price moves by this part of Newton's step, and by this part of itself at most for a whole
/// capacity of overload.
const DAMPING: f64 = 0.5;
/// No price falls so low that it could not recover.
const LEAST_PRICE: f64 = 1e-3;
/// The price of everything, in the integers.
const TOTAL: f64 = (1 << 26) as f64;

/// Whether prices hold for the problem, and are cheap to find for makespans below `upper`. With
/// breaks, the time that a task takes would depend on its start.
pub(in crate::engines::learn) fn suits(problem: &Problem, upper: Time) -> bool {
    let modes = &problem.modes;
    let items =
        modes.len() + modes.demands.total() + problem.capacities.len() + problem.successors.total();
    !modes.is_empty()
        && !problem.features.contains(Feature::Breaks)
        && items.saturating_mul(upper as usize) <= MOST_WORK
        && (0..problem.len()).all(|task| modes.of(task).len() <= u32::BITS as usize)
}

pub(super) struct Prices {
    /// By resource and time: the price of one unit at all moments before. Those past the last are
    /// free.
    pub(super) until: Vec<Vec<i64>>,
    /// For one unit.
    pub(super) budgets: Vec<i64>,
    pub(super) tolls: Vec<Toll<i64>>,
}

/// Where the search stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::engines::learn) enum Progress {
    Unfinished,
    /// The prices show that no schedule ends in time.
    Refuted,
    Finished,
    GaveUp,
}

/// A *limit* is a moment of a resource or, after all those, a budget.
pub(in crate::engines::learn) struct Pricing<'a> {
    problem: &'a Problem,
    extras: Extras,
    moments: usize,
    cells: Cells,
    /// By limit: its size, and the price of all of it now and a sweep ago.
    sizes: Vec<f64>,
    prices: Vec<f64>,
    earlier_prices: Vec<f64>,
    /// Each with its rises a sweep ago.
    tolls: Vec<(Toll<f64>, Vec<f64>)>,
    balancer: Balancer,
    sweeps: u32,
}

impl<'a> Pricing<'a> {
    /// For tasks in `domains` that all end by `end`. `None` if some task cannot.
    pub(super) fn new(problem: &'a Problem, domains: &[Domain], end: Time) -> Option<Self> {
        let (cells, extras, moments) =
            (Cells::new(problem, domains, end)?, problem.modes.extras(), end as usize);
        let resources =
            problem.capacities.iter().flat_map(|&units| vec![f64::from(units); moments]);
        let sizes =
            Vec::from_iter(resources.chain(extras.spare.iter().map(|&spare| spare.max(1) as f64)));
        // At first a budget is worth half a resource.
        let mut prices = vec![2.0; sizes.len() - extras.spare.len()];
        prices.resize(sizes.len(), moments.max(1) as f64);
        let scale = problem.len() as f64 / prices.iter().sum::<f64>();
        prices.iter_mut().for_each(|price| *price *= scale);
        let with_rises = |toll: Toll<f64>| {
            let rises = vec![0.0; toll.len()];
            (toll, rises)
        };
        let tolls = Toll::all(problem, &cells, end).into_iter().map(with_rises).collect();
        let (earlier_prices, balancer) = (prices.clone(), Balancer::default());
        (!sizes.is_empty()).then_some(Self {
            problem,
            extras,
            moments,
            cells,
            sizes,
            prices,
            earlier_prices,
            tolls,
            balancer,
            sweeps: 0,
        })
    }

    /// Makes one sweep, and adds its work to `ticks`.
    pub(in crate::engines::learn) fn sweep(&mut self, ticks: &mut u64) -> Progress {
        self.sweeps += 1;
        let sweeps = f64::from(self.sweeps);
        let temperature = FIRST_TEMPERATURE
            * (LAST_TEMPERATURE / FIRST_TEMPERATURE).powf(sweeps / f64::from(SWEEPS));
        let is_settling = self.sweeps + SETTLING_SWEEPS > SWEEPS;
        self.extrapolate(if is_settling {
            0.0
        } else {
            MOMENTUM.min((sweeps - 1.0) / (sweeps + 2.0))
        });
        self.set_costs();
        let slack = 1.0 - self.cells.spread(temperature) / self.prices.iter().sum::<f64>();
        *ticks += 25 * self.cells.costs.len() as u64 + 20 * self.sizes.len() as u64;
        match slack {
            ..REFUTING_SLACK => return Progress::Refuted,
            _ if slack.is_nan() || (self.sweeps >= TRIAL_SWEEPS && slack > HOPELESS_SLACK) => {
                return Progress::GaveUp;
            }
            _ if self.sweeps == SWEEPS => return Progress::Finished,
            _ => {}
        }
        for (toll, _) in &mut self.tolls {
            self.balancer.balance(self.problem, toll, &mut self.cells, temperature);
            *ticks += 200 + 30 * toll.len() as u64;
        }
        self.move_prices(temperature);
        Progress::Unfinished
    }

    fn extrapolate(&mut self, momentum: f64) {
        self.tolls.iter_mut().for_each(|(toll, earlier)| toll.extrapolate(earlier, momentum));
        for (price, earlier) in self.prices.iter_mut().zip(&mut self.earlier_prices) {
            *price = (*price + momentum * (*price - std::mem::replace(earlier, *price)))
                .max(*price / 2.0);
        }
    }

    fn set_costs(&mut self) {
        let modes = &self.problem.modes;
        let unit =
            Vec::from_iter(self.prices.iter().zip(&self.sizes).map(|(price, size)| price / size));
        let mut until = vec![0.0];
        unit.iter().for_each(|price| until.push(until[until.len() - 1] + price));
        let budgets = &unit[unit.len() - self.extras.spare.len()..];
        for (_, row) in self.cells.rows.pairs() {
            let costs = &mut self.cells.costs[row.cells.clone()];
            costs.fill(
                self.extras.spending[row.mode]
                    .iter()
                    .zip(budgets)
                    .map(|(&extra, price)| extra as f64 * price)
                    .sum(),
            );
            for held in &modes.demands[row.mode] {
                let until = &until[held.resource as usize * self.moments + row.first as usize..];
                let prices = until.iter().zip(&until[modes.durations[row.mode] as usize..]);
                costs
                    .iter_mut()
                    .zip(prices)
                    .for_each(|(cost, (from, to))| *cost += f64::from(held.units) * (to - from));
            }
        }
        self.tolls.iter().for_each(|(toll, _)| toll.charge(self.problem, &mut self.cells));
    }

    /// By limit: the mean load on it, and its variance, which says how fast a price moves the load.
    fn loads(&self) -> Vec<(f64, f64)> {
        let (modes, budgets) = (&self.problem.modes, self.extras.spare.len());
        let (mut loads, mut spent, mut running) =
            (vec![(0.0, 0.0); self.sizes.len()], vec![(0.0, 0.0); budgets], Vec::new());
        for rows in self.cells.rows.iter() {
            let scale = 1.0 / self.cells.share(span(rows));
            for row in rows {
                let (shares, duration) =
                    (&self.cells.shares[row.cells.clone()], modes.durations[row.mode] as usize);
                let share = self.cells.share(row.cells.clone()) * scale;
                for (spent, &extra) in spent.iter_mut().zip(&self.extras.spending[row.mode]) {
                    *spent =
                        (spent.0 + share * extra as f64, spent.1 + share * (extra as f64).powi(2));
                }
                running.clear();
                running.extend((0..shares.len() + duration - 1).scan(0.0, |sum, time| {
                    *sum += shares.get(time).unwrap_or(&0.0)
                        - time.checked_sub(duration).map_or(0.0, |over| shares[over]);
                    Some(*sum * scale)
                }));
                for held in &modes.demands[row.mode] {
                    let (first, units) = (
                        held.resource as usize * self.moments + row.first as usize,
                        f64::from(held.units),
                    );
                    for (load, share) in loads[first..].iter_mut().zip(&running) {
                        // The prices of all the moments of a run act on it together.
                        *load = (
                            load.0 + units * share,
                            load.1 + units * units * share * (1.0 - share) * duration as f64,
                        );
                    }
                }
            }
            for (load, spent) in loads[self.sizes.len() - budgets..].iter_mut().zip(&mut spent) {
                let (mean, square) = std::mem::take(spent);
                *load = (load.0 + mean, load.1 + square - mean * mean);
            }
        }
        loads
    }

    /// Moves each price towards the one at which all limits are equally full. The total stays.
    fn move_prices(&mut self, temperature: f64) {
        let limits = self.loads().into_iter().zip(&self.sizes).zip(&self.prices);
        let limits = Vec::from_iter(limits.map(|(((load, variance), size), price)| {
            (load / size, DAMPING / (variance.max(0.0) / size.powi(2) / temperature + 1.0 / price))
        }));
        let level = limits.iter().map(|(fullness, step)| fullness * step).sum::<f64>()
            / limits.iter().map(|limit| limit.1).sum::<f64>();
        for (price, (fullness, step)) in self.prices.iter_mut().zip(limits) {
            *price = (*price + step * (fullness - level)).max(*price / 2.0).max(LEAST_PRICE);
        }
    }

    pub(super) fn in_integers(&self) -> Prices {
        let scale = TOTAL / self.prices.iter().sum::<f64>();
        let mut whole = self
            .prices
            .iter()
            .zip(&self.sizes)
            .map(|(price, size)| (price / size * scale).clamp(0.0, TOTAL) as i64);
        let mut until = vec![vec![0]; self.problem.capacities.len()];
        for sums in &mut until {
            whole
                .by_ref()
                .take(self.moments)
                .for_each(|price| sums.push(sums[sums.len() - 1] + price));
        }
        let tolls = self.tolls.iter().map(|(toll, _)| toll.in_integers(scale)).collect();
        Prices { until, budgets: whole.collect(), tolls }
    }

    /// What the present prices say of each mode.
    pub(in crate::engines::learn) fn advice(&self) -> Advice {
        /// A mode that would add this much to the makespan is as bad as one that is ruled out.
        const WORST: f64 = 1.0;
        let (cells, count) = (&self.cells, self.problem.modes.len());
        let mut advice = Advice { regrets: vec![WORST as f32; count], shares: vec![0.0; count] };
        let time_a_cost = self.moments as f64 / self.problem.len() as f64;
        for (task, row) in cells.rows.pairs() {
            let (own, all) = (|| row.cells.clone(), || span(&cells.rows[task]));
            advice.regrets[row.mode] =
                ((cells.least(own()) - cells.least(all())) * time_a_cost).min(WORST) as f32;
            advice.shares[row.mode] = (cells.share(own()) / cells.share(all())) as f32;
        }
        advice
    }
}
