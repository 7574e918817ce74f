//! The costs in terms of the variables.
//!
//! Each level is a [`Total`] of [`Hinge`]s. What is no hinge on a start, an end or a mode gets a
//! variable of its own, a *number*, which a propagator keeps at or above the value that it stands
//! for. Numbers are only ever wanted low, so nothing has to keep them from lying above it.

use super::choices::Choices;
use super::literal::{Lit, View};
use super::runs::Runs;
use super::trail::Trail;
use crate::model::{Clock, Cost, Time};
use crate::problem::{CostFunction, Order, Problem};

/// A cost of `price` for each unit by which a view exceeds `base`, for `most` units at most.
#[derive(Clone, Copy, Debug)]
pub(super) struct Hinge {
    pub(super) view: View,
    pub(super) base: Time,
    pub(super) most: Time,
    pub(super) price: Cost,
}

impl Hinge {
    /// It charges for each unit by which the view of `free` exceeds its bound.
    pub(super) fn beyond(free: Lit, price: Cost) -> Self {
        Self { view: free.view, base: free.bound, most: Time::MAX, price }
    }

    /// It charges once, if `lit` holds.
    fn once(lit: Lit, price: Cost) -> Self {
        Self { view: lit.view, base: lit.bound - 1, most: 1, price }
    }

    /// The units charged if the view has this value.
    #[inline]
    pub(super) fn units_at(&self, value: Time) -> Time {
        (value - self.base).max(0).min(self.most)
    }

    /// The least and the most units that can still be charged.
    #[inline]
    pub(super) fn units(&self, trail: &Trail) -> (Time, Time) {
        (self.units_at(trail.lower(self.view)), self.units_at(-trail.lower(self.view ^ 1)))
    }

    /// That `units` or more are charged, where that is from 1 up to `most`.
    #[inline]
    pub(super) fn reaches(&self, units: Time) -> Lit {
        Lit::new(self.view, self.base + units)
    }
}

/// `variable >= constant + hinges`.
#[derive(Clone, Debug, Default)]
pub(super) struct Total {
    pub(super) variable: usize,
    pub(super) constant: Cost,
    pub(super) hinges: Vec<Hinge>,
}

/// `variable` is at least the greatest of `hinges`, or with `is_least` the least. None has a `most`.
#[derive(Clone)]
pub(super) struct Extreme {
    pub(super) variable: usize,
    pub(super) is_least: bool,
    pub(super) hinges: Vec<Hinge>,
    /// Only the part of each hinge's units that this counts has its price.
    pub(super) stopwatch: Stopwatch,
}

/// Counts by a clock the time from a date on, or with `is_backwards` the time before it.
#[derive(Clone, Default)]
pub(super) struct Stopwatch {
    clock: Clock,
    date: Time,
    is_backwards: bool,
}

impl Stopwatch {
    /// What it counts of so many `units`.
    #[inline]
    pub(super) fn counted(&self, units: Time) -> Time {
        match self.is_backwards {
            true => self.clock.between(self.date - units, self.date),
            false => self.clock.between(self.date, self.date + units),
        }
    }

    /// The fewest units of which it counts `counted`, where that is positive.
    #[inline]
    pub(super) fn needed(&self, counted: Time) -> Time {
        match self.is_backwards {
            true => self.date - self.clock.last_within(self.date, -counted),
            false => self.clock.last_within(self.date, counted - 1) + 1 - self.date,
        }
    }
}

/// `variable` is at least the peak of the resource's load, or with `is_squares` its squares.
#[derive(Clone, Copy)]
pub(super) struct Load {
    pub(super) variable: usize,
    pub(super) resource: usize,
    pub(super) is_squares: bool,
}

/// Empty if the problem minimises the makespan.
#[derive(Default)]
pub(super) struct Charges {
    /// The first number's variable, and the least and the greatest value of each.
    first: usize,
    pub(super) numbers: Vec<(Time, Time)>,
    /// The level that is minimised comes last.
    pub(super) totals: Vec<Total>,
    pub(super) extremes: Vec<Extreme>,
    pub(super) loads: Vec<Load>,
    /// By resource with setups, if those have a price: the variable for the setup of its first
    /// holder. Those of the others follow.
    pub(super) setups: Vec<Option<usize>>,
    /// The variable for all setups together, once a level has asked for it.
    all_setups: Option<usize>,
    /// By task, the start up to which waiting may pay. Empty if the earliest starts are cheapest.
    pub(super) wishes: Vec<Time>,
}

/// What the charges are made from.
#[derive(Clone, Copy)]
pub(super) struct Variables<'v, 'a> {
    pub(super) problem: &'a Problem,
    pub(super) runs: &'v Runs<'a>,
    pub(super) choices: &'v Choices<'a>,
}

impl Charges {
    /// For schedules that cost less than `upper`. The numbers begin at variable `first`.
    pub(super) fn new(variables: Variables, first: usize, upper: Cost) -> Self {
        let (problem, mut charges) = (variables.problem, Self { first, ..Self::default() });
        if problem.minimises_makespan() {
            return charges;
        }
        let limits = problem.costs.capped.iter().map(|it| it.1).chain([upper - 1]);
        for ((function, most), steps) in
            problem.costs.levels().zip(limits).zip(&variables.choices.cost_steps)
        {
            let mut hinges = charges.hinges(variables, function);
            hinges.extend(steps.iter().map(|&(lit, price)| Hinge::once(lit, price)));
            hinges.retain(|hinge| hinge.price > 0);
            let cheapest = |task| function.by_mode.get(problem.modes.of(task))?.iter().min();
            let constant = (0..problem.len()).filter_map(cheapest).sum();
            let variable = charges.add_number(0, most);
            charges.totals.push(Total { variable, constant, hinges });
        }
        charges
    }

    /// The variable of the cost that is minimised.
    pub(super) fn cost(&self) -> Option<usize> {
        self.totals.last().map(|total| total.variable)
    }

    fn add_number(&mut self, least: Time, greatest: Time) -> usize {
        self.numbers.push((least, greatest.max(least)));
        self.first + self.numbers.len() - 1
    }

    fn hinges(&mut self, variables: Variables, function: &CostFunction) -> Vec<Hinge> {
        let (problem, end) = (variables.problem, variables.problem.last_finish());
        let (mut hinges, mut worst) = (Vec::new(), Vec::new());
        let stopwatch =
            |date, is_backwards| Stopwatch { clock: function.clock.clone(), date, is_backwards };
        for order in &function.orders {
            if order.tardiness + order.tardy + order.max_tardiness > 0 && order.due < end {
                let mut watch = stopwatch(order.due, false);
                if order.tardy > 0 {
                    watch.clock = Clock::default();
                }
                let late = self.time_off_due(variables, order, watch);
                hinges.push(Hinge { price: order.tardiness, ..late });
                hinges.push(Hinge::once(late.reaches(1), order.tardy));
                worst.extend(
                    (order.max_tardiness > 0)
                        .then_some(Hinge { price: order.max_tardiness, ..late }),
                );
            }
            if order.earliness > 0 && order.due > 0 {
                hinges.push(Hinge {
                    price: order.earliness,
                    ..self.time_off_due(variables, order, stopwatch(order.due, true))
                });
                for task in order.tasks.iter().map(|&task| task as usize) {
                    self.wish(problem, task, problem.timing(task).last_start_ending_by(order.due));
                }
            }
        }
        if let Some(most) =
            function.orders.iter().map(|it| it.worst_cost(end)).max().filter(|&it| it > 0)
        {
            let variable = self.add_number(0, most);
            self.extremes.push(Extreme {
                variable,
                is_least: false,
                hinges: worst,
                stopwatch: Stopwatch::default(),
            });
            hinges.push(number(variable, 1));
        }
        for planned in &function.planned {
            let (task, start) = (planned.task as usize, planned.start);
            let sides = [(Lit::at_least(task, start), false), (Lit::at_most(task, start), true)];
            for (side, is_early) in sides {
                let most = if is_early { start } else { end - start };
                let moved =
                    self.time_off(vec![Hinge::beyond(side, 1)], most, stopwatch(start, is_early));
                hinges.push(Hinge { price: planned.price, ..moved });
            }
            self.wish(problem, task, start);
        }
        for (is_squares, loads) in [(false, &function.peaks), (true, &function.squares)] {
            for &(resource, price) in loads {
                let highest = problem.greatest_load(resource);
                let variable = match is_squares {
                    true => {
                        self.add_number(problem.least_squares(resource), highest * highest * end)
                    }
                    false => self.add_number(problem.least_peak(resource), highest),
                };
                self.loads.push(Load { variable, resource, is_squares });
                hinges.push(number(variable, price));
                // No start is known to be best, but all have to be decided.
                self.wishes.resize(problem.len(), 0);
            }
        }
        if function.setup > 0 {
            let variable = self.all_setups.unwrap_or_else(|| self.add_setups(variables));
            hinges.push(number(variable, function.setup));
        }
        hinges
    }

    fn wish(&mut self, problem: &Problem, task: usize, start: Time) {
        self.wishes.resize(problem.len(), 0);
        self.wishes[task] = self.wishes[task].max(start);
    }

    /// The time by which `order` is late, which is the greatest among its tasks. Or with a `stopwatch`
    /// that runs backwards, the time by which it is early, which is the least.
    fn time_off_due(&mut self, variables: Variables, order: &Order, stopwatch: Stopwatch) -> Hinge {
        let is_early = stopwatch.is_backwards;
        let hinge = |&task: &u32| {
            let run = variables.runs[task as usize];
            let on_time = if is_early {
                !run.ends_from(0, order.due + 1)
            } else {
                run.ends_from(0, order.due)
            };
            Hinge::beyond(on_time, 1)
        };
        let most = if is_early { order.due } else { variables.problem.last_finish() - order.due };
        self.time_off(order.tasks.iter().map(hinge).collect(), most, stopwatch)
    }

    /// What `stopwatch` counts of the greatest of `hinges`, or backwards of the least. None passes `most`.
    fn time_off(&mut self, hinges: Vec<Hinge>, most: Time, stopwatch: Stopwatch) -> Hinge {
        if let ([only], false) = (&hinges[..], stopwatch.clock.has_pauses()) {
            return *only;
        }
        let variable = self.add_number(0, most);
        self.extremes.push(Extreme {
            variable,
            is_least: stopwatch.is_backwards,
            hinges,
            stopwatch,
        });
        number(variable, 1)
    }

    /// Adds a number for the setup of each task on each machine, and returns the one for their sum.
    fn add_setups(&mut self, Variables { problem, choices, .. }: Variables) -> usize {
        let (mut hinges, mut most) = (Vec::new(), 0);
        self.setups.resize(problem.capacities.len(), None);
        for (machine, table) in problem.setups.machines() {
            let longest = table.listed.pairs().map(|(_, cell)| cell.1).max().unwrap_or(0);
            for _ in &choices.holders[machine] {
                let variable = self.add_number(0, longest);
                self.setups[machine].get_or_insert(variable);
                hinges.push(number(variable, 1));
            }
            most += problem.last_finish();
        }
        let variable = self.add_number(problem.least_setup_time(), most);
        self.totals.push(Total { variable, constant: 0, hinges });
        *self.all_setups.insert(variable)
    }
}

/// `price` for each unit of a number.
pub(super) fn number(variable: usize, price: Cost) -> Hinge {
    Hinge::beyond(Lit::at_least(variable, 0), price)
}
