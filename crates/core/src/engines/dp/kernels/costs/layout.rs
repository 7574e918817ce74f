//! Where a label keeps what, and all that its moves look up.

use std::ops::Range;
use std::sync::Arc;

use crate::bounds::time_prices::Routes;
use crate::model::{Cost, Time};
use crate::problem::{CostFunction, Family, Problem, Rows, SetupTable};

/// The number of tasks started on each chain, in a field of bits for each.
pub(super) type Key = u128;
/// A bit for each resource.
pub(super) type Resources = u64;

/// Later than any time in a label. Two such times can be added.
pub(super) const NEVER: i32 = (1 << 30) - 1;
/// Times are compared this many at once.
pub(super) const BLOCK: usize = 8;
/// Wider labels are too slow to be of use.
const MOST_TIMES: usize = 2048;
/// With more families than this on a machine, its setups are not searched for shortcuts.
const MOST_FAMILIES: usize = 100;

/// A resource is a rising list of times, one for each *portion*: from when that is free.
pub(super) struct Resource<'a> {
    pub(super) times: Range<usize>,
    /// The units in a portion: the greatest divisor of all demands.
    pub(super) portion: u32,
    /// Its setups, and the place of its family in a label.
    pub(super) setups: Option<(&'a SetupTable, usize)>,
    /// By family, the longest setup that can follow.
    pub(super) longest_setups: Vec<Time>,
    /// How long before a start it can matter whether the resource is free.
    pub(super) notice: i32,
}

pub(super) struct Task {
    pub(super) chain: usize,
    pub(super) place: usize,
    /// Where its earliest start is kept until it is next on its chain, if other tasks than the one
    /// before it there lead to it.
    pub(super) timer: Option<usize>,
    /// If it has one mode, which holds one resource and meets no setup, break or shortage: the
    /// one time in a label that it has to wait for. That spares an operation of a shop all other looks.
    pub(super) sole_wait: Option<usize>,
}

pub(super) struct Mode {
    pub(super) task: usize,
    pub(super) resources: Resources,
    /// Whether its task can be taken out of any schedule and put first in this mode, and no level,
    /// budget or later setup grows by that.
    pub(super) can_jump: bool,
}

pub(super) struct Order {
    pub(super) level: usize,
    pub(super) number: usize,
    /// If it has several last tasks, where the latest finish among them is kept.
    pub(super) finish: Option<usize>,
}

/// A label has a row of *times* and one of *tallies*. Less is better in each.
///
/// The times begin with the earliest start of each chain's next task. Timers, finishes of orders
/// and resources follow, and after the compared ones, the families that the machines are set up for.
/// The tallies are each level's sum and worst lateness, then what each budget has given beyond the least.
pub(crate) struct Layout<'a> {
    pub(super) problem: &'a Problem,
    pub(super) routes: Arc<Routes>,
    pub(super) key_steps: Vec<Key>,
    pub(super) tasks: Vec<Task>,
    pub(super) modes: Vec<Mode>,
    pub(super) resources: Vec<Resource<'a>>,
    /// The level that is minimised, then the capped ones, each with the most that it may cost.
    pub(super) levels: Vec<(&'a CostFunction, Cost)>,
    pub(super) orders: Vec<Order>,
    /// By task, the orders that it is a last task of.
    pub(super) orders_of: Rows<u32>,
    pub(super) extras: crate::problem::Extras,
    /// By task and resource, the least time from its start until its chain starts to use that.
    leads: Vec<[i32; BLOCK]>,
    pub(super) compared: usize,
    pub(super) times: usize,
    pub(super) tallies: usize,
    /// Whether more ties the chains together than the resources and a sum of costs.
    pub(super) is_entangled: bool,
}

impl<'a> Layout<'a> {
    /// `None` if the labels would not fit their fields.
    pub(crate) fn new(problem: &'a Problem, routes: Arc<Routes>) -> Option<Self> {
        let bits = routes.chains.iter().map(|chain| chain.len().ilog2() + 1);
        if bits.clone().sum::<u32>() >= Key::BITS
            || problem.capacities.len() > Resources::BITS as usize
            || problem.horizon >= NEVER.into()
        {
            return None;
        }
        let key_steps = bits.scan(0, |at, bits| Some(1 << std::mem::replace(at, *at + bits)));
        let mut times = routes.chains.len();
        let mut reserve = |count: usize| {
            times += count;
            times - count..times
        };
        let mut tasks = tasks(problem, &routes, &mut reserve);
        let capped = problem.costs.capped.iter().map(|(level, cap)| (level, *cap));
        let levels =
            Vec::from_iter([(&problem.costs.minimised, Cost::MAX)].into_iter().chain(capped));
        let (mut orders, mut members) = (Vec::new(), Vec::new());
        for (level, (function, _)) in levels.iter().enumerate() {
            for (number, order) in function.orders.iter().enumerate() {
                members.extend(order.tasks.iter().map(|&it| (it as usize, orders.len() as u32)));
                let finish = (order.tasks.len() > 1).then(|| reserve(1).start);
                orders.push(Order { level, number, finish });
            }
        }
        let resources = 0..problem.capacities.len();
        let mut resources = Vec::from_iter(resources.map(|it| resource(problem, it, &mut reserve)));
        for (number, task) in tasks.iter_mut().enumerate() {
            task.sole_wait = sole_wait(problem, number, &resources);
        }
        let compared = times.next_multiple_of(BLOCK);
        let families = resources.iter_mut().filter_map(|it| it.setups.as_mut());
        let times = compared + (compared..).zip(families).map(|(at, it)| it.1 = at).count();
        if times > MOST_TIMES {
            return None;
        }
        let extras = problem.modes.extras();
        let modes = modes(problem, &levels, &extras.spending);
        Some(Self {
            is_entangled: levels.len() > 1
                || tasks.iter().any(|task| task.timer.is_some())
                || orders.iter().any(|order| order.finish.is_some())
                || levels[0].0.orders.iter().any(|order| order.max_tardiness > 0),
            leads: leads(problem, &routes),
            key_steps: key_steps.collect(),
            orders_of: Rows::group(problem.len(), members.into_iter()),
            tallies: 2 * levels.len() + extras.spare.len(),
            problem,
            routes,
            tasks,
            modes,
            resources,
            levels,
            orders,
            extras,
            compared,
            times,
        })
    }

    /// By resource, in blocks: the least time from the start of `task` until its chain uses that.
    #[inline(always)]
    pub(super) fn leads(&self, task: usize) -> &[[i32; BLOCK]] {
        let blocks = self.resources.len().div_ceil(BLOCK);
        &self.leads[task * blocks..][..blocks]
    }
}

fn tasks(
    problem: &Problem,
    routes: &Routes,
    reserve: &mut impl FnMut(usize) -> Range<usize>,
) -> Vec<Task> {
    let mut tasks = Vec::from_iter((0..problem.len()).map(|_| Task {
        chain: 0,
        place: 0,
        timer: None,
        sole_wait: None,
    }));
    for (chain, members) in routes.chains.iter().enumerate() {
        for (place, &task) in members.iter().enumerate() {
            let mut arcs = problem.predecessors[task as usize].iter();
            let is_joined = arcs.any(|arc| members[..place].last() != Some(&arc.task));
            let timer = is_joined.then(|| reserve(1).start);
            tasks[task as usize] = Task { chain, place, timer, sole_wait: None };
        }
    }
    tasks
}

fn sole_wait(problem: &Problem, task: usize, resources: &[Resource]) -> Option<usize> {
    let [held] = problem.demands[task] else { return None };
    let resource = &resources[held.resource as usize];
    let is_simple = problem.modes.of(task).len() == 1
        && !problem.timing(task).has_breaks()
        && resource.setups.is_none()
        && problem.shortages[held.resource as usize].is_empty();
    resource.times.clone().nth((held.units / resource.portion) as usize - 1).filter(|_| is_simple)
}

fn resource<'a>(
    problem: &'a Problem,
    resource: usize,
    reserve: &mut impl FnMut(usize) -> Range<usize>,
) -> Resource<'a> {
    let demands = problem.modes.demands.pairs().filter(|it| it.1.resource as usize == resource);
    let portion = crate::problem::common_divisor(demands.map(|it| it.1.units.into())) as u32;
    let table = problem.setups.table(resource);
    let longest = |row: &[(Family, Time)]| row.iter().map(|it| it.1).max().unwrap_or(0);
    let longest_setups = Vec::from_iter(table.iter().flat_map(|it| it.listed.iter().map(longest)));
    let notice = match longest_setups.iter().max() {
        Some(&time) if !problem.setups.timing(resource, time).has_breaks() => time,
        Some(_) => NEVER.into(),
        None => 0,
    };
    Resource {
        times: reserve((problem.capacities[resource] / portion) as usize),
        portion,
        setups: table.map(|table| (table, 0)),
        longest_setups,
        notice: notice.min(NEVER.into()) as i32,
    }
}

fn modes(problem: &Problem, levels: &[(&CostFunction, Cost)], spending: &Rows<i64>) -> Vec<Mode> {
    let are_setups_priced = levels.iter().any(|level| level.0.setup > 0);
    let is_delicate = |it: &(usize, _)| are_setups_priced || has_shortcuts(problem, it.0, it.1);
    let delicate = problem.setups.machines().filter(is_delicate).fold(0, |all, it| all | 1 << it.0);
    let resources = |mode: usize| -> Resources {
        problem.modes.demands[mode].iter().fold(0, |all, held| all | 1 << held.resource)
    };
    let mut modes = Vec::new();
    for task in 0..problem.len() {
        let is_free = problem.modes.of(task).all(|mode| resources(mode) & delicate == 0);
        for mode in problem.modes.of(task) {
            let is_cheapest = levels.iter().filter(|it| !it.0.by_mode.is_empty()).all(|it| {
                problem.modes.of(task).all(|other| it.0.by_mode[mode] <= it.0.by_mode[other])
            });
            let can_jump = is_free && is_cheapest && spending[mode].iter().all(|&extra| extra == 0);
            modes.push(Mode { task, resources: resources(mode), can_jump });
        }
    }
    modes
}

/// Whether a task between two others may make the setups on `machine` shorter.
fn has_shortcuts(problem: &Problem, machine: usize, table: &SetupTable) -> bool {
    let users = problem.modes.demands.pairs().filter(|it| it.1.resource as usize == machine);
    let mut families = Vec::from_iter(users.map(|it| problem.setups.families[it.1.task as usize]));
    families.sort_unstable();
    families.dedup();
    let is_shortcut = |from, by| {
        families.iter().any(|&to| table.time(from, by) + table.time(by, to) < table.time(from, to))
    };
    let mut origins = families.iter().chain([&table.initial]);
    families.len() > MOST_FAMILIES
        || origins.any(|&from| families.iter().any(|&by| is_shortcut(from, by)))
}

fn leads(problem: &Problem, routes: &Routes) -> Vec<[i32; BLOCK]> {
    let blocks = problem.capacities.len().div_ceil(BLOCK);
    let mut leads = vec![[NEVER; BLOCK]; problem.len() * blocks];
    for task in (0..problem.len()).rev() {
        if let Some(arc) = routes.onward[task] {
            let longer = |lead| (Time::from(lead) + arc.offset).min(NEVER.into()) as i32;
            for block in 0..blocks {
                leads[task * blocks + block] =
                    leads[arc.task as usize * blocks + block].map(longer);
            }
        }
        for held in problem.modes.of(task).flat_map(|mode| &problem.modes.demands[mode]) {
            leads[task * blocks..].as_flattened_mut()[held.resource as usize] = 0;
        }
    }
    leads
}
