//! What the engines minimise, and the one evaluator of their schedules.
//!
//! A search minimises one level of the objective. The levels before it are *capped*: a schedule that
//! costs more in one of them does not count.

use super::Problem;
use super::reduce::ModeMap;
use crate::model::{
    Activity, Clock, Cost, Feature, Level, Mode, Project, TaskId, Term, Time, Weight,
};

/// Tasks that are charged together, by the last finish among them.
///
/// Flow time is tardiness from the arrival on, and the makespan is that of all tasks from time 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Order {
    /// Those that can be the last to finish, in rising order. There is at least one.
    pub(crate) tasks: Vec<u32>,
    /// It may be negative.
    pub(crate) due: Time,
    /// The price of each unit of time late, of being late at all, and of each unit early.
    pub(crate) tardiness: Cost,
    pub(crate) tardy: Cost,
    pub(crate) earliness: Cost,
    /// The price of each unit late, which only the order for which that is highest pays.
    pub(crate) max_tardiness: Cost,
}

impl Order {
    /// What finishing at `finish` costs for lateness. An earlier finish never costs more.
    #[inline]
    pub(crate) fn late_cost(&self, finish: Time) -> Cost {
        if finish > self.due { self.tardy + self.tardiness * (finish - self.due) } else { 0 }
    }

    /// The same with the cost of earliness.
    #[inline]
    pub(crate) fn cost(&self, finish: Time) -> Cost {
        self.late_cost(finish) + self.earliness * (self.due - finish).max(0)
    }

    /// What it pays besides if no other order's is higher.
    #[inline]
    pub(crate) fn worst_cost(&self, finish: Time) -> Cost {
        self.max_tardiness * (finish - self.due).max(0)
    }

    /// When it ends, given when each task does.
    #[inline]
    pub(crate) fn finish(&self, finish_of: impl Fn(usize) -> Time) -> Time {
        self.tasks.iter().map(|&task| finish_of(task as usize)).max().unwrap_or(0)
    }
}

/// A task that pays `price` for each unit between its start and `start`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PlannedStart {
    pub(crate) task: u32,
    pub(crate) start: Time,
    pub(crate) price: Cost,
}

/// One level, in the problem's numbers and units. No price is negative, and what costs nothing is
/// left out. Within the horizon, no sum passes [`Project::MAX_COST`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct CostFunction {
    pub(crate) orders: Vec<Order>,
    pub(crate) planned: Vec<PlannedStart>,
    /// What each mode costs, or empty if none costs anything.
    pub(crate) by_mode: Vec<Cost>,
    /// The price of each unit of setup.
    pub(crate) setup: Cost,
    /// Resources, with the price of each unit of their greatest load.
    pub(crate) peaks: Vec<(usize, Cost)>,
    /// Resources, with the price of their load squared for a unit of time.
    pub(crate) squares: Vec<(usize, Cost)>,
    /// It pauses only with [`Feature::UncountedTime`]. An order with a price for being late at all then
    /// has no other.
    pub(crate) clock: Clock,
}

/// All that a search knows of the objective.
#[derive(Clone, Debug, Default)]
pub(crate) struct Costs {
    pub(crate) minimised: CostFunction,
    /// The earlier levels, each with the most that it may cost.
    pub(crate) capped: Vec<(CostFunction, Cost)>,
}

impl Costs {
    /// The clock of the levels that are more than the makespan.
    #[cfg(feature = "all-engines")]
    pub(crate) fn clock(&self) -> &Clock {
        let paused = self.levels().find(|level| level.clock.has_pauses());
        &paused.unwrap_or(&self.minimised).clock
    }

    /// The capped levels, and then the one that is minimised.
    pub(crate) fn levels(&self) -> impl Iterator<Item = &CostFunction> + Clone {
        self.capped.iter().map(|capped| &capped.0).chain([&self.minimised])
    }
}

impl CostFunction {
    /// The finish that is as far from the due date of `order` as the clock makes `finish`.
    #[inline]
    pub(crate) fn counted(&self, order: &Order, finish: Time) -> Time {
        if order.tardy > 0 { finish } else { order.due + self.clock.between(order.due, finish) }
    }

    /// What a schedule costs. Capacities and setups need not be kept for that.
    pub(crate) fn value(&self, problem: &Problem, starts: &[Time], choice: &[u32]) -> Cost {
        let finish = |task: usize| problem.modes.timing(choice[task]).finish(starts[task]);
        let moved = |it: &PlannedStart| {
            it.price * self.clock.between(it.start, starts[it.task as usize]).abs()
        };
        let loads = |resource| problem.loads(resource, starts, choice).into_iter();
        let peak = |&(resource, price): &(_, Cost)| {
            price * loads(resource).map(|(load, _)| load).max().unwrap_or(0)
        };
        let squares = |&(resource, price): &(_, Cost)| {
            price
                * loads(resource)
                    .map(|(load, times)| load * load * self.clock.between(times.start, times.end))
                    .sum::<Cost>()
        };
        self.of_orders(finish, Order::cost)
            + self.planned.iter().map(moved).sum::<Cost>()
            + choice.iter().filter_map(|&mode| self.by_mode.get(mode as usize)).sum::<Cost>()
            + if self.setup > 0 { self.setup * problem.setup_time(starts, choice) } else { 0 }
            + self.peaks.iter().map(peak).chain(self.squares.iter().map(squares)).sum::<Cost>()
    }

    /// The sum of `cost` over the orders, and the greatest of their [`Order::worst_cost`]s.
    #[inline]
    pub(crate) fn of_orders(
        &self,
        finish_of: impl Fn(usize) -> Time,
        cost: impl Fn(&Order, Time) -> Cost,
    ) -> Cost {
        let (sum, worst) = self.orders.iter().fold((0, 0), |(sum, worst), order| {
            let finish = self.counted(order, order.finish(&finish_of));
            (sum + cost(order, finish), order.worst_cost(finish).max(worst))
        });
        sum + worst
    }

    /// No schedule costs less: each task at its earliest and in its cheapest mode. If they cannot
    /// all end in time, that is more than the [`greatest`](Self::greatest).
    pub(crate) fn least(&self, problem: &Problem) -> Cost {
        let cheapest = |task| self.by_mode.get(problem.modes.of(task))?.iter().min();
        let delayed = |it: &PlannedStart| {
            it.price * self.clock.between(it.start, problem.heads[it.task as usize]).max(0)
        };
        if problem.critical_path() > problem.last_finish() {
            return self.greatest(problem) + 1;
        }
        self.of_orders(|task| problem.earliest_finish(task), Order::late_cost)
            + self.planned.iter().map(delayed).sum::<Cost>()
            + (0..problem.len()).filter_map(cheapest).sum::<Cost>()
            + if self.setup > 0 { self.setup * problem.least_setup_time() } else { 0 }
            + self.peaks.iter().map(|it| it.1 * problem.least_peak(it.0)).sum::<Cost>()
            + self.squares.iter().map(|it| it.1 * problem.least_squares(it.0)).sum::<Cost>()
    }

    /// No schedule that ends by the horizon costs more.
    pub(crate) fn greatest(&self, problem: &Problem) -> Cost {
        let end = problem.horizon;
        let dearest = |task| self.by_mode.get(problem.modes.of(task))?.iter().max();
        let far = |it: &PlannedStart| it.price * it.start.abs().max((end - it.start).abs());
        let peak = |&(resource, price): &(_, Cost)| price * problem.greatest_load(resource);
        let squares =
            |&(resource, price): &(_, Cost)| price * problem.greatest_load(resource).pow(2) * end;
        self.of_orders(|_| end, |order, end| order.cost(0).max(order.cost(end)))
            + self.planned.iter().map(far).sum::<Cost>()
            + (0..problem.len()).filter_map(dearest).sum::<Cost>()
            + self.setup * end * problem.setups.machines().count() as Cost
            + self.peaks.iter().map(peak).chain(self.squares.iter().map(squares)).sum::<Cost>()
    }

    fn prices(&mut self) -> impl Iterator<Item = &mut Cost> {
        let of_orders = self.orders.iter_mut().flat_map(|it| {
            [&mut it.tardiness, &mut it.tardy, &mut it.earliness, &mut it.max_tardiness]
        });
        of_orders
            .chain(self.planned.iter_mut().map(|it| &mut it.price))
            .chain(&mut self.by_mode)
            .chain([&mut self.setup])
            .chain(self.peaks.iter_mut().chain(&mut self.squares).map(|it| &mut it.1))
    }

    /// Divides the prices by their common divisor, and returns that.
    fn reduce(&mut self) -> Cost {
        let divisor = super::common_divisor(self.prices().map(|price| *price));
        self.prices().for_each(|price| *price /= divisor);
        divisor
    }
}

impl Problem {
    /// What a valid schedule costs, or `None` if it ends too late or passes a cap.
    pub(crate) fn cost(&self, starts: &[Time], choice: &[u32]) -> Option<Cost> {
        let makespan =
            Some(self.makespan(starts, choice)).filter(|&end| end <= self.last_finish())?;
        if self.minimises_makespan() {
            return Some(makespan);
        }
        let Costs { minimised, capped } = &*self.costs;
        let is_capped = capped.iter().all(|(level, cap)| level.value(self, starts, choice) <= *cap);
        is_capped.then(|| minimised.value(self, starts, choice))
    }

    /// Whether the cost is the makespan, and no level is capped.
    #[inline]
    pub(crate) fn minimises_makespan(&self) -> bool {
        !self.features.contains(Feature::Objective)
    }

    /// Only schedules that end by this time count.
    pub(crate) fn last_finish(&self) -> Time {
        self.horizon.min(self.finish_by)
    }
}

/// Translates the levels of a project for its problem.
pub(super) struct Pricing<'a> {
    /// The project with all its modes.
    pub(super) project: &'a Project,
    pub(super) mode_map: &'a ModeMap,
    pub(super) problem: &'a Problem,
    /// The project's task for each of the problem's, and the other way round.
    pub(super) originals: &'a [TaskId],
    pub(super) numbers: &'a [u32],
    /// The position among the project's resources of each of the problem's.
    pub(super) resources: &'a [usize],
    pub(super) unit: Time,
}

impl Pricing<'_> {
    /// The costs, and how much of the project's cost makes one of theirs.
    pub(super) fn costs(&self) -> (Costs, Cost) {
        let mut minimised = self.function(self.project.open_level());
        let capped = |(level, cap): (&Level, Cost)| {
            let mut function = self.function(Some(level));
            let divisor = function.reduce();
            (function, cap / divisor)
        };
        let caps = self.project.capped_levels().filter(|(level, _)| !level.is_makespan());
        let scale = minimised.reduce();
        (Costs { minimised, capped: caps.map(capped).collect() }, scale)
    }

    /// Without a `level`, that of the makespan.
    fn function(&self, level: Option<&Level>) -> CostFunction {
        let (project, unit, mut function) = (self.project, self.unit, CostFunction::default());
        let terms = level.map_or(&[(Term::Makespan, 1)][..], Level::terms);
        if level.is_some_and(|level| !level.is_makespan()) {
            function.clock = project.clock().clone();
        }
        let has_pauses = function.clock.has_pauses();
        let weight = |wanted| terms.iter().find(|it| it.0 == wanted).map_or(0, |it| it.1 as Cost);
        // The model has checked the product only if the term counts.
        let price = |term, own: Weight| weight(term) * own as Cost;
        let mut add = |order: Order, of: Option<Activity>| {
            if order.tardiness + order.tardy + order.earliness + order.max_tardiness > 0 {
                let tasks = self.last_tasks(of);
                function.orders.extend((!tasks.is_empty()).then_some(Order { tasks, ..order }));
            }
        };
        add(Order { tardiness: weight(Term::Makespan) * unit, ..Order::default() }, None);
        for (of, due) in project.due_dates().take_while(|_| project.open_level().is_some()) {
            let order = Order {
                tasks: Vec::new(),
                due: due / unit,
                tardiness: price(Term::Tardiness, project.weight(of)) * unit,
                tardy: price(Term::Tardy, project.weight(of)),
                earliness: price(Term::Earliness, project.earliness_weight(of)) * unit,
                max_tardiness: price(Term::MaxTardiness, project.weight(of)) * unit,
            };
            if has_pauses {
                add(Order { due: order.due, tardy: order.tardy, ..Order::default() }, Some(of));
            }
            add(Order { tardy: if has_pauses { 0 } else { order.tardy }, ..order }, Some(of));
        }
        for (of, arrival) in project.arrivals() {
            let tardiness = price(Term::FlowTime, project.weight(of)) * unit;
            add(Order { due: arrival / unit, tardiness, ..Order::default() }, Some(of));
        }
        let planned = |(task, start): (TaskId, Time)| PlannedStart {
            task: self.numbers[task.index()],
            start: start / unit,
            price: price(Term::Moved, project.weight(task)) * unit,
        };
        function.planned =
            project.planned_starts().map(planned).filter(|it| it.price > 0).collect();
        function.setup =
            if self.problem.setups.is_empty() { 0 } else { weight(Term::SetupTime) * unit };
        for &(term, weight) in terms.iter().filter(|it| it.1 > 0) {
            // A resource that no mode holds for any time is not among the problem's.
            let number =
                term.resource().and_then(|id| self.resources.binary_search(&id.index()).ok());
            match term {
                Term::Peak(_) => function.peaks.extend(number.map(|at| (at, weight as Cost))),
                Term::Squares(_) => {
                    function.squares.extend(number.map(|at| (at, weight as Cost * unit)));
                }
                Term::Spent(budget) => {
                    function.by_mode.resize(self.problem.modes.len(), 0);
                    for (cost, mode) in function.by_mode.iter_mut().zip(self.modes()) {
                        let spent = mode.demands().iter().find(|held| held.0 == budget);
                        *cost += spent.map_or(0, |held| weight as Cost * Cost::from(held.1));
                    }
                }
                _ => {}
            }
        }
        function
    }

    /// The project's mode for each of the problem's. A budget makes preparation map the modes.
    fn modes(&self) -> impl Iterator<Item = &Mode> {
        self.originals.iter().flat_map(move |&id| {
            let positions = self.mode_map.originals[id.index()].iter();
            positions.map(move |&at| &self.project.task(id).modes()[at as usize])
        })
    }

    /// The tasks of `activity`, or of the project, that no later one among them has to wait for.
    fn last_tasks(&self, activity: Option<Activity>) -> Vec<u32> {
        let mut members = match activity {
            Some(of) => {
                self.project.tasks_of(&of).iter().map(|id| self.numbers[id.index()]).collect()
            }
            None => Vec::from_iter(0..self.problem.len() as u32),
        };
        members.sort_unstable();
        let is_member = |task| activity.is_none() || members.binary_search(&task).is_ok();
        let is_followed = |task: u32| {
            self.problem.successors[task as usize].iter().any(|arc| {
                arc.task > task
                    && self.problem.keeps_apart(task as usize, arc)
                    && is_member(arc.task)
            })
        };
        members.iter().copied().filter(|&task| !is_followed(task)).collect()
    }
}

/// Whether a search of `project` has more to heed than the makespan. A cap on that alone is a time
/// to [`finish_by`].
pub(super) fn has_costs(project: &Project) -> bool {
    let mut levels = project.capped_levels().map(|it| it.0).chain(project.open_level());
    !levels.all(Level::is_makespan)
}

/// The latest finish that the project and the caps on its levels allow.
pub(crate) fn finish_by(project: &Project) -> Option<Time> {
    let of_cap = |(level, cap): (&Level, Cost)| {
        let &(_, weight) = level.terms().iter().find(|it| it.0 == Term::Makespan)?;
        let time = cap.checked_div(weight as Cost)?;
        Some(if level.is_makespan() { time } else { project.clock().last_within(0, time) })
    };
    project.capped_levels().filter_map(of_cap).chain(project.finish_by()).min()
}

/// The dates that the levels of `project` measure from.
pub(super) fn dates(project: &Project) -> impl Iterator<Item = Time> {
    let dates = project.due_dates().chain(project.arrivals()).map(|it| it.1.abs());
    dates.take_while(|_| !project.objective().is_empty())
}

#[cfg(test)]
mod tests {
    use crate::testing::{Mix, board, cheapest, prepare, priced_project};
    use crate::{Source, verify};

    #[test]
    fn preparation_keeps_a_cheapest_schedule_and_prices_it_like_the_model() {
        let mut feasible = 0;
        for project in (0..1500).map(|seed| priced_project(seed, Mix::ALL)) {
            let Some(best) = cheapest(&project) else { continue };
            let costs = project.costs(&best);
            for (level, &cost) in costs.iter().enumerate() {
                let stage = project.stage(&costs[..level]);
                let prepared = prepare(&stage).unwrap();
                let board = board(&prepared.problem);
                if best.makespan() > prepared.problem.horizon * prepared.unit {
                    continue;
                }
                board.offer(&prepared.starts(&best), &prepared.choice(&best), Source::Given);
                assert_eq!(board.upper() * prepared.cost_unit, cost, "{stage:?}");
                assert!(board.lower() <= board.upper(), "{stage:?}");
                let (starts, choice) = board.best().unwrap();
                let back = prepared.schedule(&stage, &starts, &choice).unwrap();
                assert_eq!((verify(&stage, &back), stage.cost(&back)), (Ok(()), cost));
                feasible += 1;
            }
        }
        assert!(feasible > 1000, "{feasible}");
    }
}
