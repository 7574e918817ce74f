//! The part of a problem that lies in a window of time, with the rest of a schedule held in place.
//!
//! The tasks that run within the window may move within it. Those that cross its edges are fixed.
//! So are the outside tasks that matter to them: their neighbours by links, the last and the next on
//! each machine with setups, and each order's last. Any schedule of the part in which those keep
//! their modes therefore fits into the whole schedule. Its cost differs from the whole cost by a constant, but for the peaks outside.

use std::ops::Range;

use super::{Arc, CostFunction, Costs, Demand, FinishLink, Order, PlannedStart, Problem, Rows};
use super::{by_resource, transposed};
use crate::model::{Cost, Feature, Features, Time};

/// A problem made of some tasks of another.
pub(crate) struct Window {
    pub(crate) problem: Problem,
    /// The other's task for each of its own, in rising order.
    pub(crate) tasks: Vec<usize>,
    /// By task: whether it lies within the window.
    pub(crate) movable: Vec<bool>,
    /// The schedule that it was cut from.
    pub(crate) starts: Vec<Time>,
    pub(crate) choice: Vec<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    LeftOut,
    /// It is fixed, and holds nothing.
    Landmark,
    Fixed,
    Movable,
}

impl Window {
    /// The part of `whole` within `times`, for a valid schedule.
    pub(crate) fn new(
        whole: &Problem,
        starts: &[Time],
        choice: &[u32],
        times: Range<Time>,
    ) -> Self {
        let finishes = Vec::from_iter(whole.finishes(starts, choice));
        let (roles, is_begun) = roles(whole, starts, choice, &finishes, &times);
        let tasks = Vec::from_iter((0..whole.len()).filter(|&task| roles[task] > Role::LeftOut));
        let mut numbers = vec![None; whole.len()];
        (0..).zip(&tasks).for_each(|(number, &task)| numbers[task] = Some(number));
        let held = |task: usize, demands: &[Demand]| {
            let number = numbers[task].filter(|_| roles[task] > Role::Landmark);
            Vec::from_iter(
                demands.iter().filter_map(|&held| Some(Demand { task: number?, ..held })),
            )
        };
        let arc = |arc: &Arc| Some(Arc { task: numbers[arc.task as usize]?, ..*arc });
        let (mut demands, mut successors, mut finish_links) =
            <(Rows<_>, Rows<_>, Rows<_>)>::default();
        for &task in &tasks {
            demands.push(held(task, &whole.demands[task]));
            successors.push(whole.successors[task].iter().filter_map(arc));
            finish_links
                .push(whole.finish_links[task].iter().filter_map(|it| arc(&it.0).map(FinishLink)));
        }
        let by_role = |movable: &dyn Fn(usize) -> Time, fixed: &[Time]| {
            let time = |&task: &usize| {
                if roles[task] == Role::Movable { movable(task) } else { fixed[task] }
            };
            Vec::from_iter(tasks.iter().map(time))
        };
        let dates = Features::of(&[Feature::Releases, Feature::FixedStarts, Feature::Deadlines]);
        let mut problem = Problem {
            durations: tasks.iter().map(|&task| whole.durations[task]).collect(),
            calendars: whole.calendars.picked(tasks.iter().copied()).into(),
            modes: whole.modes.picked(&tasks, choice, held),
            stretching: tasks
                .iter()
                .filter_map(|&task| whole.stretching.get(task).copied())
                .collect(),
            capacities: whole.capacities.clone(),
            shortages: whole.shortages.clone(),
            users: by_resource(&demands, whole.capacities.len()),
            demands: demands.into(),
            predecessors: transposed(&successors),
            successors,
            finish_links,
            heads: by_role(&|task| whole.heads[task].max(times.start), starts),
            tails: tasks.iter().map(|&task| whole.durations[task]).collect(),
            deadlines: by_role(&|task| whole.deadlines[task].min(times.end), &finishes),
            fixed: tasks
                .iter()
                .map(|&task| whole.fixed[task] || roles[task] < Role::Movable)
                .collect(),
            horizon: whole.horizon,
            finish_by: whole.finish_by,
            setups: whole.setups.picked(&tasks, &is_begun).into(),
            costs: Default::default(),
            acyclic: whole.acyclic,
            features: whole.features.union(dates),
        };
        problem.horizon = problem.deadlines.iter().copied().fold(0, Time::max).min(whole.horizon);
        let mode = |(number, &task): (usize, &usize)| {
            (problem.modes.of(number).start + choice[task] as usize - whole.modes.of(task).start)
                as u32
        };
        let own_choice = Vec::from_iter(tasks.iter().enumerate().map(mode));
        let own_starts = Vec::from_iter(tasks.iter().map(|&task| starts[task]));
        let picked = |function| picked(function, whole, &tasks, &numbers);
        let capped = whole.costs.capped.iter().map(|(function, cap)| {
            let (own, spare) = (picked(function), cap - function.value(whole, starts, choice));
            let cap: Cost = own.value(&problem, &own_starts, &own_choice) + spare;
            (own, cap)
        });
        problem.costs =
            Costs { minimised: picked(&whole.costs.minimised), capped: capped.collect() }.into();
        let movable = tasks.iter().map(|&task| roles[task] == Role::Movable).collect();
        Self { problem, tasks, movable, starts: own_starts, choice: own_choice }
    }

    /// Puts a schedule of the window into that of `whole`.
    pub(crate) fn put_back(
        &self,
        whole: &Problem,
        own: (&[Time], &[u32]),
        (starts, choice): (&mut [Time], &mut [u32]),
    ) {
        for (number, &task) in self.tasks.iter().enumerate() {
            starts[task] = own.0[number];
            choice[task] = own.1[number] - self.problem.modes.shortest()[number]
                + whole.modes.shortest()[task];
        }
    }
}

/// Each task's role, and by resource whether a task holds it before the window.
fn roles(
    whole: &Problem,
    starts: &[Time],
    choice: &[u32],
    finishes: &[Time],
    times: &Range<Time>,
) -> (Vec<Role>, Vec<bool>) {
    let role = |(&start, &finish): (&Time, &Time)| match () {
        () if times.start <= start && finish <= times.end => Role::Movable,
        () if start < times.end && times.start < finish => Role::Fixed,
        () => Role::LeftOut,
    };
    let mut roles = Vec::from_iter(starts.iter().zip(finishes).map(role));
    let (mut last, mut next) =
        (vec![None; whole.capacities.len()], vec![None; whole.capacities.len()]);
    let mut landmarks = Vec::new();
    for (task, &start) in starts.iter().enumerate() {
        if roles[task] == Role::Movable {
            let arcs = whole.predecessors[task].iter().chain(&whole.successors[task]);
            landmarks.extend(arcs.map(|arc| arc.task as usize));
            continue;
        }
        let held = whole.modes.demands[choice[task] as usize].iter().map(|it| it.resource as usize);
        for machine in held.filter(|&it| whole.setups.table(it).is_some()) {
            match start < times.start {
                true => last[machine] = last[machine].max(Some((start, task))),
                false => next[machine] = next[machine].max(Some((-start, task))),
            }
        }
    }
    last.iter().chain(&next).flatten().for_each(|&(_, task)| roles[task] = Role::Fixed);
    for function in whole.costs.levels() {
        let is_movable = |&task: &u32| roles[task as usize] == Role::Movable;
        let (inside, outside): (Vec<_>, Vec<_>) =
            function.orders.iter().partition(|it| it.tasks.iter().any(is_movable));
        let worst = outside
            .into_iter()
            .max_by_key(|it| it.worst_cost(function.counted(it, it.finish(|task| finishes[task]))));
        for order in inside.into_iter().chain(worst) {
            let held =
                order.tasks.iter().filter(|task| !is_movable(task)).map(|&task| task as usize);
            landmarks.extend(held.max_by_key(|&task| finishes[task]));
        }
    }
    landmarks.into_iter().for_each(|task| roles[task] = roles[task].max(Role::Landmark));
    (roles, last.iter().map(Option::is_some).collect())
}

/// `function` for the `tasks` of `whole`, which have these `numbers`.
fn picked(
    function: &CostFunction,
    whole: &Problem,
    tasks: &[usize],
    numbers: &[Option<u32>],
) -> CostFunction {
    let order = |order: &Order| {
        let tasks = Vec::from_iter(order.tasks.iter().filter_map(|&task| numbers[task as usize]));
        (!tasks.is_empty()).then_some(Order { tasks, ..*order })
    };
    let planned =
        |it: &PlannedStart| Some(PlannedStart { task: numbers[it.task as usize]?, ..*it });
    let modes = tasks.iter().flat_map(|&task| whole.modes.of(task));
    CostFunction {
        orders: function.orders.iter().filter_map(order).collect(),
        planned: function.planned.iter().filter_map(planned).collect(),
        by_mode: modes.filter_map(|mode| function.by_mode.get(mode).copied()).collect(),
        setup: function.setup,
        peaks: function.peaks.clone(),
        squares: function.squares.clone(),
        clock: function.clock.clone(),
    }
}
