//! The resources that can be short, each as its greatest capacity less its shortages.

use super::reduce::demand_ranges;
use super::setups::has_setups;
use super::{Demand, Rows, Shortage};
use crate::cause::Cause;
use crate::model::{Mode, Period, Project, Resource, ResourceId, TaskId, Time, Units};

/// The end of a shortage that has none. It lies past any horizon.
pub(super) const FOREVER: Time = 2 * Project::MAX_HORIZON;

pub(super) struct Scarce {
    pub(super) capacities: Vec<Units>,
    pub(super) demands: Rows<Demand>,
    pub(super) shortages: Rows<Shortage>,
    /// The problem's resource for each of the project's.
    pub(super) numbers: Vec<Option<u32>>,
}

/// What `mode` holds, budgets among it: nothing, if it takes no time.
pub(super) fn held(mode: &Mode) -> &[(ResourceId, Units)] {
    if mode.duration() > 0 { mode.demands() } else { &[] }
}

/// What `task` holds in every mode for `bound` 0, and in some mode for 1.
fn held_by(
    project: &Project,
    task: TaskId,
    bound: usize,
) -> impl Iterator<Item = (ResourceId, Units)> {
    let (only, ranges) = match project.task(task).modes() {
        [only] => (held(only), Vec::new()),
        modes => (&[][..], demand_ranges(modes.iter().map(held))),
    };
    let all =
        only.iter().copied().chain(ranges.into_iter().map(move |(id, range)| (id, range[bound])));
    all.filter(|&(id, units)| units > 0 && !project.resource(id).is_budget())
}

/// What `task` holds whatever its mode.
fn surely_held(project: &Project, task: TaskId) -> impl Iterator<Item = (ResourceId, Units)> {
    held_by(project, task, 0)
}

/// A task that needs more than there ever is.
pub(super) fn excess_demand(project: &Project) -> Option<Cause> {
    let greatest: Vec<Units> =
        project.resources().iter().map(Resource::greatest_capacity).collect();
    project.task_ids().find_map(|task| {
        let exceeds = |held: &(ResourceId, Units)| held.1 > greatest[held.0.index()];
        let (resource, demand) = surely_held(project, task).find(exceeds)?;
        Some(Cause::ExcessDemand { task, resource, demand })
    })
}

/// If `task` needs more than a usual capacity, the end of the last period that has enough.
pub(super) fn last_chance(project: &Project, task: TaskId) -> Option<Time> {
    let chances = surely_held(project, task).filter_map(|(resource, units)| {
        let resource = Some(project.resource(resource)).filter(|all| all.capacity() < units)?;
        resource.periods().iter().rfind(|period| period.capacity() >= units).map(Period::to)
    });
    chances.min()
}

/// By resource: whether a term of the objective measures it.
pub(super) fn priced(project: &Project) -> Vec<bool> {
    let mut priced = vec![false; project.resources().len()];
    let terms = project.counted_terms();
    terms.filter_map(|term| term.resource()).for_each(|id| priced[id.index()] = true);
    priced
}

/// With `drop_slack`, leaves out the resources that even all their users together never overload,
/// unless they have setups or their load has a price. Times are divided by `unit`.
pub(super) fn scarce(project: &Project, tasks: &[TaskId], drop_slack: bool, unit: Time) -> Scarce {
    let mut totals = vec![0_u64; project.resources().len()];
    for (resource, units) in project.task_ids().flat_map(|task| held_by(project, task, 1)) {
        totals[resource.index()] += u64::from(units);
    }
    let (mut capacities, mut shortages) = (Vec::new(), Rows::default());
    let priced = priced(project);
    let number = |((resource, total), is_priced): ((&Resource, u64), bool)| {
        let drop_slack = drop_slack && !is_priced && !has_setups(resource);
        let least =
            resource.periods().iter().map(Period::capacity).fold(resource.capacity(), Units::min);
        (total > if drop_slack { least.into() } else { 0 }).then(|| {
            capacities.push(resource.greatest_capacity());
            shortages.push(shortages_of(resource, unit));
            capacities.len() as u32 - 1
        })
    };
    let numbers: Vec<Option<u32>> =
        project.resources().iter().zip(totals).zip(priced).map(number).collect();
    let mut demands = Rows::default();
    for (task, &id) in (0..).zip(tasks) {
        demands.push(surely_held(project, id).filter_map(|(resource, units)| {
            Some(Demand { task, resource: numbers[resource.index()]?, units })
        }));
    }
    Scarce { capacities, demands, shortages, numbers }
}

/// The times in which `resource` has less than its greatest capacity.
fn shortages_of(resource: &Resource, unit: Time) -> Vec<Shortage> {
    let (greatest, mut shortages, mut now) = (resource.greatest_capacity(), Vec::new(), 0);
    let mut until = |to: Time, capacity: Units| {
        if now < to && capacity < greatest {
            shortages.push(Shortage { from: now, to, missing: greatest - capacity });
        }
        now = to;
    };
    for period in resource.periods() {
        until(period.from() / unit, resource.capacity());
        until(period.to() / unit, period.capacity());
    }
    until(FOREVER, resource.capacity());
    shortages
}
