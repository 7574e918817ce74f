//! From the caller's project to the engines' problem, and from their start times back.

use std::cmp::Reverse;

use super::graph::{self, NoPaths};
use super::{Arc, Demand, Problem, Rows, by_resource, transposed};
use crate::cause::Cause;
use crate::model::{Feature, Features, Link, LinkKind, Project, Schedule, TaskId, Time, Units};

/// A problem, with what it takes to translate its results.
pub(crate) struct Prepared {
    pub(crate) problem: Problem,
    /// The project's task for each of the problem's.
    pub(crate) originals: Vec<TaskId>,
    /// The project's time units in one of the problem's: the common divisor of all its times.
    /// Shifting tasks left until each is held by a link, a date or another's finish puts every
    /// start on a multiple of it, so some optimal schedule lies on the coarser scale.
    pub(crate) unit: Time,
}

/// Why there is no problem to search.
#[derive(Debug)]
pub(crate) enum Unprepared {
    Infeasible(Cause),
    Interrupted,
}

impl Prepared {
    /// Prepares `project`. Only long cycles of lags can take long enough to ask `interrupted`.
    pub(crate) fn new(
        project: &Project,
        interrupted: &dyn Fn() -> bool,
    ) -> Result<Self, Unprepared> {
        let prepared = Self::ignoring_excess(project, interrupted)?;
        match excess_demand(project) {
            Some(cause) => Err(Unprepared::Infeasible(cause)),
            None => Ok(prepared),
        }
    }

    /// The same without the check of demands, for those who read the links alone.
    pub(crate) fn ignoring_excess(
        project: &Project,
        interrupted: &dyn Fn() -> bool,
    ) -> Result<Self, Unprepared> {
        let order = link_order(project)?;
        let originals: Vec<TaskId> = order.pairs().map(|(_, &t)| TaskId::new(t as usize)).collect();
        let mut renumbered = vec![0; originals.len()];
        (0..).zip(&originals).for_each(|(task, id)| renumbered[id.index()] = task);
        let mut groups = Rows::default();
        order.iter().for_each(|group| groups.push(group.iter().map(|&t| renumbered[t as usize])));

        let unit = time_unit(project);
        let tasks = || originals.iter().map(|&id| project.task(id));
        let durations: Vec<Time> = tasks().map(|task| task.duration() / unit).collect();
        let successors = merged_arcs(project, &renumbered, unit);
        let predecessors = transposed(&successors);
        let mut heads: Vec<Time> = tasks()
            .map(|task| task.release().max(task.fixed_start().unwrap_or(0)) / unit)
            .collect();
        let last_date = heads.iter().copied().max().unwrap_or(0);
        let mut tails = durations.clone();
        let backwards = (0..groups.len()).rev().map(|group| &groups[group]);
        graph::longest_paths(&successors, groups.iter(), &mut heads, interrupted)
            .and_then(|()| graph::longest_paths(&predecessors, backwards, &mut tails, interrupted))
            .map_err(|fault| match fault {
                NoPaths::Interrupted => Unprepared::Interrupted,
                NoPaths::PositiveCycle(cycle) => Unprepared::Infeasible(Cause::Cycle(
                    cycle.iter().map(|&task| originals[task as usize]).collect(),
                )),
            })?;
        for (&task, head) in originals.iter().zip(&heads) {
            let earliest = head * unit;
            if project.task(task).fixed_start().is_some_and(|start| start < earliest) {
                return Err(Unprepared::Infeasible(Cause::FixedTooEarly { task, earliest }));
            }
        }

        // After the last date, time that no task's duration or outgoing offset spans can be cut out.
        let span =
            |task: usize| successors[task].iter().fold(durations[task], |a, b| a.max(b.offset));
        let horizon = last_date + (0..durations.len()).map(span).sum::<Time>();
        let fixed: Vec<bool> = tasks().map(|task| task.fixed_start().is_some()).collect();
        let acyclic = successors.pairs().all(|(task, arc)| task < arc.task as usize);
        let of_links = Features::of(&[Feature::Lags, Feature::NegativeOffsets]);
        let mut features =
            project.features().without(of_links).without(Features::of(&[Feature::Priorities]));
        successors.pairs().for_each(|(task, arc)| features.add_link(arc.offset, durations[task]));
        features.add_if(!acyclic, Feature::NegativeOffsets);
        let (capacities, demands) = scarce_resources(project, &originals);
        let problem = Problem {
            durations,
            users: by_resource(&demands, capacities.len()),
            capacities,
            demands,
            successors,
            predecessors,
            heads,
            tails,
            fixed,
            horizon,
            acyclic,
            features,
        };
        Ok(Self { problem, originals, unit })
    }

    /// The problem's start times in the project's order and unit.
    pub(crate) fn schedule(&self, project: &Project, starts: &[Time]) -> Option<Schedule> {
        let mut translated = vec![0; self.originals.len()];
        for (id, start) in self.originals.iter().zip(starts) {
            translated[id.index()] = start * self.unit;
        }
        Schedule::from_starts(project, translated)
    }

    /// A valid schedule of the project as start times of the problem. Rounding down keeps it
    /// valid: it keeps every difference of at least a whole number of units.
    pub(crate) fn starts(&self, schedule: &Schedule) -> Vec<Time> {
        self.originals.iter().map(|&id| schedule.start(id) / self.unit).collect()
    }
}

fn excess_demand(project: &Project) -> Option<Cause> {
    project.task_ids().filter(|&id| project.task(id).duration() > 0).find_map(|task| {
        let mut demands = project.task(task).demands().iter();
        let &(resource, demand) =
            demands.find(|held| held.1 > project.resource(held.0).capacity())?;
        Some(Cause::ExcessDemand { task, resource, demand })
    })
}

/// The components of the link graph in order, once no task has to come strictly before itself.
fn link_order(project: &Project) -> Result<Rows<u32>, Unprepared> {
    let predecessors = |keep: fn(&&Link) -> bool| {
        let arc = |link: &Link| Arc { task: link.predecessor().index() as u32, offset: 0 };
        let arcs = project.links().iter().filter(keep).map(|l| (l.successor().index(), arc(l)));
        Rows::group(project.tasks().len(), arcs)
    };
    let order = graph::components(&predecessors(|_| true));
    let looped = project.links().iter().any(|link| link.predecessor() == link.successor());
    if looped || order.len() < project.tasks().len() {
        let strict = predecessors(|link| link.kind() == LinkKind::FinishToStart && link.lag() >= 0);
        if let Some(cycle) = graph::any_cycle(&strict) {
            let tasks = cycle.iter().map(|&task| TaskId::new(task as usize)).collect();
            return Err(Unprepared::Infeasible(Cause::Cycle(tasks)));
        }
    }
    Ok(order)
}

fn time_unit(project: &Project) -> Time {
    let dates = (project.tasks().iter())
        .flat_map(|task| [task.duration(), task.release(), task.fixed_start().unwrap_or(0)]);
    let lags = project.links().iter().map(|link| link.lag().abs());
    let divisor = dates.chain(lags).fold(0, |mut a, mut b| {
        while b != 0 && a != 1 {
            (a, b) = (b, a % b);
        }
        a
    });
    divisor.max(1)
}

/// One arc a pair of tasks, with the largest offset. A loop that always holds is left out.
fn merged_arcs(project: &Project, renumbered: &[u32], unit: Time) -> Rows<Arc> {
    let arcs = project.links().iter().map(|link| {
        let task = renumbered[link.successor().index()];
        let arc = Arc { task, offset: project.start_offset(link) / unit };
        (renumbered[link.predecessor().index()] as usize, arc)
    });
    let binding = arcs.filter(|(from, arc)| arc.task as usize != *from || arc.offset > 0);
    let (mut merged, mut row) = (Rows::default(), Vec::new());
    for listed in Rows::group(renumbered.len(), binding).iter() {
        row.extend_from_slice(listed);
        row.sort_unstable_by_key(|arc| (arc.task, Reverse(arc.offset)));
        row.dedup_by_key(|arc| arc.task);
        merged.push(row.drain(..));
    }
    merged
}

/// The capacities and demands of the resources that all their users together would overload.
fn scarce_resources(project: &Project, originals: &[TaskId]) -> (Vec<Units>, Rows<Demand>) {
    let held =
        |id: TaskId| if project.task(id).duration() > 0 { project.task(id).demands() } else { &[] };
    let mut totals = vec![0_u64; project.resources().len()];
    for &(resource, units) in project.task_ids().flat_map(held) {
        totals[resource.index()] += u64::from(units);
    }
    let mut capacities = Vec::new();
    let numbers: Vec<Option<u32>> = (project.resources().iter().zip(totals))
        .map(|(resource, total)| {
            (total > resource.capacity().into()).then(|| {
                capacities.push(resource.capacity());
                capacities.len() as u32 - 1
            })
        })
        .collect();
    let mut demands = Rows::default();
    for (task, &id) in (0..).zip(originals) {
        demands.push(held(id).iter().filter_map(|&(resource, units)| {
            Some(Demand { task, resource: numbers[resource.index()]?, units })
        }));
    }
    (capacities, demands)
}
