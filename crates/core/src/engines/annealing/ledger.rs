//! What a draft costs and what it breaks, brought up to date from the tasks that have moved.

use super::meter::Meter;
use crate::heuristics::draft::{self, Draft};
use crate::heuristics::generator::Spot;
use crate::model::{Cost, Time};
use crate::problem::{CostFunction, Problem, Rows};

const CHANGE_TICKS: u64 = 25;
/// The grain of a peak, as a part of the mean demand on its resource.
const GRAIN: f64 = 0.8;

/// One level of the objective.
struct Account<'a> {
    function: &'a CostFunction,
    /// By task, its orders and its planned start, as positions in the function.
    orders_of: Rows<u32>,
    planned_of: Rows<u32>,
    /// By order.
    finishes: Vec<Time>,
    is_stale: Vec<bool>,
    /// The orders whose finish may have changed.
    stale: Vec<u32>,
    /// What orders, planned starts and modes cost, but for the worst tardiness, and that.
    sum: Cost,
    worst: Cost,
}

impl<'a> Account<'a> {
    /// With every task at time 0 in its shortest mode, taking no time.
    fn new(problem: &Problem, function: &'a CostFunction) -> Self {
        let CostFunction { orders, planned, by_mode, clock, .. } = function;
        let members = orders
            .iter()
            .zip(0..)
            .flat_map(|(order, at)| order.tasks.iter().map(move |&task| (task as usize, at)));
        let planned_tasks = planned.iter().zip(0..).map(|(it, at)| (it.task as usize, at));
        let finishes = orders.iter().map(|order| (order, function.counted(order, 0)));
        let of_modes = problem.modes.shortest().iter().filter_map(|&it| by_mode.get(it as usize));
        Self {
            function,
            orders_of: Rows::group(problem.len(), members),
            planned_of: Rows::group(problem.len(), planned_tasks),
            finishes: vec![0; orders.len()],
            is_stale: vec![false; orders.len()],
            stale: Vec::new(),
            sum: finishes.clone().map(|(order, end)| order.cost(end)).sum::<Cost>()
                + planned
                    .iter()
                    .map(|it| it.price * clock.between(it.start, 0).abs())
                    .sum::<Cost>()
                + of_modes.sum::<Cost>(),
            worst: finishes.map(|(order, end)| order.worst_cost(end)).max().unwrap_or(0),
        }
    }

    #[inline]
    fn change(&mut self, task: usize, old: Spot, new: Spot) {
        for &order in &self.orders_of[task] {
            let at = order as usize;
            if old.end.max(new.end) >= self.finishes[at] && !self.is_stale[at] {
                self.is_stale[at] = true;
                self.stale.push(order);
            }
        }
        for planned in self.planned_of[task].iter().map(|&at| self.function.planned[at as usize]) {
            let distance =
                |spot: Spot| self.function.clock.between(planned.start, spot.start).abs();
            self.sum += planned.price * (distance(new) - distance(old));
        }
        if let Some(cost) = self.function.by_mode.get(new.mode as usize) {
            self.sum += cost - self.function.by_mode[old.mode as usize];
        }
    }

    /// Prices the stale orders, and gives the ticks spent.
    fn settle(&mut self, spots: &[Spot]) -> u64 {
        let (orders, mut ticks, mut may_be_better) = (&self.function.orders, 0, false);
        for at in self.stale.drain(..).map(|at| at as usize) {
            let (order, finish) = (&orders[at], orders[at].finish(|task| spots[task].end));
            let before = std::mem::replace(&mut self.finishes[at], finish);
            let [before, finish] = [before, finish].map(|it| self.function.counted(order, it));
            self.sum += order.cost(finish) - order.cost(before);
            may_be_better |= self.worst > 0 && order.worst_cost(before) == self.worst;
            self.worst = self.worst.max(order.worst_cost(finish));
            self.is_stale[at] = false;
            ticks += 8 + order.tasks.len();
        }
        if may_be_better {
            let costs = orders
                .iter()
                .zip(&self.finishes)
                .map(|(it, &end)| it.worst_cost(self.function.counted(it, end)));
            self.worst = costs.max().unwrap_or(0);
            ticks += 2 * orders.len();
        }
        ticks as u64
    }
}

/// A resource whose load has a price.
struct Metered {
    meter: Meter,
    /// See [`Meter::peak`]. There is a grain only if the peak has a price.
    grain: Option<f64>,
    peak: (Cost, f64),
    is_stale: bool,
}

pub(super) struct Ledger<'a> {
    problem: &'a Problem,
    /// Where each task was when it was last priced.
    spots: Vec<Spot>,
    /// The minimised level, and then the capped ones.
    accounts: Vec<Account<'a>>,
    /// By resource, its position among the metered. Empty if there are none.
    meter_of: Vec<Option<usize>>,
    metered: Vec<Metered>,
    /// By budget, and below zero if it is overspent.
    left: Vec<i64>,
    /// The time by which dates and links are missed.
    lateness: i128,
    /// The sum of the setups, and of the time that they lack.
    setups: (Time, Time),
    ticks: u64,
}

impl<'a> Ledger<'a> {
    /// The ledger of a draft that is new.
    pub(super) fn new(draft: &Draft<'a>) -> Self {
        let (problem, spots) = (draft.problem, draft.spots().to_vec());
        let functions = [&problem.costs.minimised]
            .into_iter()
            .chain(problem.costs.capped.iter().map(|it| &it.0));
        let mut ledger = Self {
            problem,
            accounts: functions.clone().map(|function| Account::new(problem, function)).collect(),
            meter_of: Vec::new(),
            metered: Vec::new(),
            left: problem.modes.budgets.clone(),
            lateness: 0,
            setups: (0, 0),
            ticks: 0,
            spots,
        };
        for function in functions {
            for &(resource, _) in &function.squares {
                ledger.metered(resource).meter.clock = Some(function.clock.clone());
            }
            for &(resource, _) in &function.peaks {
                ledger.metered(resource).grain =
                    Some((GRAIN * mean_demand(problem, resource)).max(1.0));
            }
        }
        problem.modes.shortest().iter().for_each(|&mode| ledger.spend(mode, 1));
        let overruns =
            (0..problem.len()).map(|task| draft::overrun(problem, task, ledger.spots[task]));
        ledger.lateness = overruns.map(i128::from).sum();
        if !problem.acyclic {
            ledger.lateness += draft.all_broken_links();
        }
        ledger
    }

    fn metered(&mut self, resource: usize) -> &mut Metered {
        self.meter_of.resize(self.problem.capacities.len(), None);
        let at = *self.meter_of[resource].get_or_insert(self.metered.len());
        if at == self.metered.len() {
            let meter = Meter::new();
            self.metered.push(Metered { meter, grain: None, peak: (0, 0.0), is_stale: false });
        }
        &mut self.metered[at]
    }

    fn spend(&mut self, mode: u32, sign: i64) {
        for &(budget, amount) in &self.problem.modes.spending[mode as usize] {
            self.left[budget as usize] -= sign * amount;
        }
    }

    /// Takes in where `tasks` of `draft` are now. No others may have moved.
    pub(super) fn update(&mut self, draft: &Draft, tasks: impl Iterator<Item = usize>) {
        for task in tasks {
            if self.spots[task] != draft.spots()[task] {
                self.change(draft, task);
            }
        }
        for account in &mut self.accounts {
            self.ticks += account.settle(&self.spots);
        }
        for it in self.metered.iter_mut().filter(|it| it.is_stale) {
            if let Some(grain) = it.grain {
                (it.peak, it.is_stale) = (it.meter.peak(grain), false);
                self.ticks += 20 + 2 * it.meter.len() as u64;
            }
        }
        self.setups = draft.placer.setups();
    }

    #[inline]
    fn change(&mut self, draft: &Draft, task: usize) {
        let (problem, old, new) = (self.problem, self.spots[task], draft.spots()[task]);
        let lateness = |spots: &[Spot]| {
            let links = if problem.acyclic { 0 } else { draft.broken_links(spots, task) };
            links + i128::from(draft::overrun(problem, task, spots[task]))
        };
        self.lateness -= lateness(&self.spots);
        self.spots[task] = new;
        self.lateness += lateness(&self.spots);
        self.accounts.iter_mut().for_each(|account| account.change(task, old, new));
        if old.mode != new.mode {
            self.spend(old.mode, -1);
            self.spend(new.mode, 1);
        }
        for (spot, sign) in [(old, -1), (new, 1)].into_iter().filter(|_| !self.meter_of.is_empty())
        {
            for held in &problem.modes.demands[spot.mode as usize] {
                if let Some(at) = self.meter_of[held.resource as usize] {
                    let it = &mut self.metered[at];
                    self.ticks += it.meter.add(spot.start, spot.end, sign * Cost::from(held.units));
                    it.is_stale = true;
                }
            }
        }
        self.ticks += CHANGE_TICKS * self.accounts.len() as u64;
    }

    /// What `level` costs, and by how much a smooth measure of its peaks is higher.
    fn priced(&self, level: usize) -> (Cost, f64) {
        let Account { function, sum, worst, .. } = &self.accounts[level];
        let (mut cost, mut beyond) = (sum + worst + function.setup * self.setups.0, 0.0);
        let metered = |&(resource, price): &(usize, Cost)| {
            Some((&self.metered[self.meter_of[resource]?], price))
        };
        for (it, price) in function.peaks.iter().filter_map(metered) {
            cost += price * it.peak.0;
            beyond += price as f64 * (it.peak.1 - it.peak.0 as f64);
        }
        let squares = function.squares.iter().filter_map(metered);
        (cost + squares.map(|(it, price)| price * it.meter.squares).sum::<Cost>(), beyond)
    }

    /// What the minimised level costs.
    pub(super) fn cost(&self) -> Cost {
        self.priced(0).0
    }

    /// The same, but with a slope where peaks are flat.
    pub(super) fn smooth_cost(&self) -> f64 {
        let (cost, beyond) = self.priced(0);
        cost as f64 + beyond
    }

    /// By how much the draft fails in time, in each budget and in each cap. All are 0 if it is valid.
    pub(super) fn excesses(&self) -> impl Iterator<Item = f64> {
        let caps = self.problem.costs.capped.iter().enumerate();
        [(self.lateness + i128::from(self.setups.1)) as f64]
            .into_iter()
            .chain(self.left.iter().map(|&left| (-left).max(0) as f64))
            .chain(caps.map(|(at, (_, cap))| (self.priced(at + 1).0 - cap).max(0) as f64))
    }

    /// The last end of `task` that makes none of its orders dearer.
    #[inline]
    pub(super) fn free_until(&self, task: usize) -> Time {
        let mut until = Time::MAX;
        for Account { function, orders_of, finishes, .. } in &self.accounts {
            for at in orders_of[task].iter().map(|&at| at as usize) {
                let order = &function.orders[at];
                let is_sunk =
                    finishes[at] > order.due && order.tardiness + order.max_tardiness == 0;
                if order.tardiness + order.tardy + order.max_tardiness > 0 && !is_sunk {
                    until = until.min(order.due.max(finishes[at]));
                }
            }
        }
        until
    }

    pub(super) fn take_ticks(&mut self) -> u64 {
        std::mem::take(&mut self.ticks)
    }
}

fn mean_demand(problem: &Problem, resource: usize) -> f64 {
    let held = problem.modes.demands.pairs().filter(|it| it.1.resource as usize == resource);
    held.clone().map(|it| f64::from(it.1.units)).sum::<f64>() / held.count().max(1) as f64
}
