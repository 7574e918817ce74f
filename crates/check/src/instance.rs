//! The project in the certificate's numbering and unit of time.

use chainspan_model::{Feature, Features, LinkKind, Project, Time};

use crate::error::{Reasoned, index, refute_if, require};
use crate::groups;
use crate::windows::{Bound, Windows};

/// Priorities and late floats rule out no schedule. Assumptions bind the certificate's schedule, but
/// not the proof. The others become windows and edges.
pub(crate) const COVERED: Features = Features::of(&[
    Feature::Releases,
    Feature::FixedStarts,
    Feature::Deadlines,
    Feature::Lags,
    Feature::NegativeOffsets,
    Feature::Priorities,
    Feature::GroupLinks,
    Feature::LateFloats,
    Feature::Assumptions,
    Feature::FinishBy,
]);

/// A real or an implied resource: tasks that run at one moment weigh at most its capacity. The
/// format numbers these constraints, and calls them *rows*.
#[derive(Clone)]
pub(crate) struct Cumulative {
    /// Distinct tasks that take time, in order, each with a weight above 0.
    pub(crate) users: Vec<(usize, i64)>,
    pub(crate) capacity: i64,
    /// A clique may rest on links that a sweep leaves out.
    pub(crate) is_clique: bool,
}

pub(crate) struct Instance {
    pub(crate) durations: Vec<Time>,
    /// By task: the resources that it holds, in order, and their units. Those that even all their
    /// users together do not overload are left out.
    pub(crate) demands: Vec<Vec<(usize, i64)>>,
    pub(crate) resources: Vec<Cumulative>,
}

/// Reads `project`, and gives the windows of the schedules that are shorter than `bound`, or of
/// those within the horizon. They also end by the project's time to finish by.
///
/// **The unit** divides every duration, lag and earliest start. Round each start of a schedule down
/// to a multiple of it. That keeps every link and date, and tasks that then run together already
/// did so just before the next multiple. So it is enough to refute such schedules.
///
/// **The horizon** is the last earliest start, plus the furthest that each task's duration or one
/// of its links reaches. A schedule that ends later has a moment after that start which none of
/// these spans. Moving all later tasks one unit earlier keeps it valid, until it ends in time.
pub(crate) fn read(
    project: &Project,
    order: &[i64],
    unit: Time,
    bound: Option<Time>,
) -> Reasoned<(Instance, Windows)> {
    let (count, mut tasks) = (project.tasks().len(), Vec::new());
    let mut numbers = vec![None; count];
    for &position in order {
        numbers[index(position, count)?] = Some(tasks.len());
        tasks.push(&project.tasks()[position as usize]);
    }
    let numbers = Vec::from_iter(numbers.into_iter().flatten());
    require(numbers.len() == count && tasks.len() == count, "it does not list each task once")?;
    require(unit > 0, "the unit is not above 0")?;
    let scaled = |time: Time| {
        require(time % unit == 0, "the unit does not divide all times")?;
        Ok(time / unit)
    };
    let durations: Vec<Time> =
        tasks.iter().map(|t| scaled(t.duration())).collect::<Reasoned<_>>()?;
    let releases = tasks.iter().map(|task| task.release().max(task.fixed_start().unwrap_or(0)));
    let releases: Vec<Time> = releases.map(scaled).collect::<Reasoned<_>>()?;
    let (mut edges, mut reaches) = (Vec::new(), durations.clone());
    for link in project.links() {
        let [from, to] = [link.predecessor(), link.successor()].map(|task| numbers[task.index()]);
        let offset = scaled(link.lag())?
            + match link.kind() {
                LinkKind::FinishToStart => durations[from],
                LinkKind::StartToStart => 0,
                LinkKind::FinishToFinish => durations[from] - durations[to],
                LinkKind::StartToFinish => -durations[to],
            };
        edges.push((from, to, offset));
        reaches[from] = reaches[from].max(offset);
    }
    let horizon = releases.iter().max().unwrap_or(&0) + reaches.iter().sum::<Time>();
    let end = bound.map_or(horizon, |bound| (bound - 1).div_euclid(unit));
    let end = project.finish_by().map_or(end, |time| end.min(time / unit));

    let mut windows = Windows::new(&durations, end)?;
    edges.into_iter().for_each(|(from, to, offset)| windows.add_edge(from, to, offset, None));
    for (number, task) in tasks.iter().enumerate() {
        windows.raise(Bound(2 * number, releases[number]))?;
        let if_fixed = task.fixed_start().map(|start| start + task.duration());
        for finish in task.deadline().into_iter().chain(if_fixed) {
            windows.raise(Bound(2 * number + 1, -finish.div_euclid(unit)))?;
        }
    }
    let row = |capacity: u32| Cumulative {
        users: Vec::new(),
        capacity: capacity.into(),
        is_clique: false,
    };
    let mut resources = Vec::from_iter(project.resources().iter().map(|it| row(it.capacity())));
    for (number, task) in tasks.iter().enumerate().filter(|(_, task)| task.duration() > 0) {
        for &(resource, units) in task.demands() {
            refute_if(units > project.resource(resource).capacity())?;
            resources[resource.index()].users.push((number, units.into()));
        }
    }
    let mut demands = vec![Vec::new(); count];
    for (resource, row) in resources.iter().enumerate() {
        if row.users.iter().map(|user| user.1).sum::<i64>() > row.capacity {
            row.users.iter().for_each(|&(task, units)| demands[task].push((resource, units)));
        }
    }
    windows.propagate()?;
    // The horizon leaves no room for the links of groups.
    if bound.is_some() {
        groups::narrow_windows(project, (&numbers, &durations), unit, &mut windows)?;
    }
    windows.commit();
    Ok((Instance { durations, demands, resources }, windows))
}

impl Instance {
    /// Whether two different tasks together exceed a capacity.
    pub(crate) fn clash(&self, a: usize, b: usize) -> bool {
        let exceeds = |&(resource, units): &(usize, i64)| {
            let others = &self.demands[b];
            let shared = others.binary_search_by_key(&resource, |held| held.0);
            shared.is_ok_and(|at| units + others[at].1 > self.resources[resource].capacity)
        };
        a != b && self.demands[a].iter().any(exceeds)
    }
}
