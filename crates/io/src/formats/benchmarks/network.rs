//! What PSPLIB's and Patterson's layouts share: numbered activities, each with its successors and
//! a demand on every resource.

use chainspan_core::{LinkKind, Project, ProjectBuilder, ResourceId, TaskId, Time, Units};

use super::lines::Word;
use crate::text::quoted;
use crate::{Error, Format, MAX_FILE_BYTES, Plan};

/// Collects activities as a file lists them. It grows with what is read, never by a header.
#[derive(Default)]
pub(super) struct Network {
    builder: ProjectBuilder,
    resources: Vec<ResourceId>,
    tasks: Vec<TaskId>,
    links: Vec<(usize, usize)>,
    demands: Vec<(ResourceId, Units)>,
}

impl Network {
    pub(super) fn add_resource(&mut self, capacity: Word) -> Result<(), Error> {
        let number = self.resources.len() + 1;
        let capacity = capacity.units(format_args!("the capacity of resource {number}"))?;
        self.resources.push(self.builder.resource(format!("R{number}"), capacity));
        Ok(())
    }

    /// Adds the next activity, taking its duration and then each demand from `next`.
    pub(super) fn add_activity<'a>(
        &mut self,
        mut next: impl FnMut() -> Result<Word<'a>, Error>,
    ) -> Result<(), Error> {
        let number = self.tasks.len() + 1;
        let duration = next()?.duration(format_args!("the duration of activity {number}"))?;
        self.demands.clear();
        for &resource in &self.resources {
            let units = next()?.units(format_args!("a demand of activity {number}"))?;
            if units > 0 {
                self.demands.push((resource, units));
            }
        }
        self.tasks.push(self.builder.task(number.to_string(), duration, &self.demands));
        Ok(())
    }

    /// Links activity `number` to a successor. Both count from 1 to `total`.
    pub(super) fn add_link(&mut self, number: usize, to: Word, total: usize) -> Result<(), Error> {
        let successor = to.index(format_args!("a successor of activity {number}"))?;
        if !(1..=total).contains(&successor) {
            let cause = format!(
                "activity {number} has the successor {successor}, but activities count from 1 to {total}"
            );
            return Err(Error::invalid(cause).at_line(to.line));
        }
        if self.links.len() == Project::MAX_LINKS {
            let cause = format!("there are more links than the limit, {}", Project::MAX_LINKS);
            return Err(Error::too_large(cause).at_line(to.line));
        }
        self.links.push((number - 1, successor - 1));
        Ok(())
    }

    /// The plan, once every activity is added.
    pub(super) fn finish(mut self) -> Result<Plan, Error> {
        for (before, after) in self.links {
            self.builder.precedes(self.tasks[before], self.tasks[after]);
        }
        Ok(self.builder.build()?.into())
    }
}

/// An activity to write. Successors are positions, from 0.
#[derive(Clone, Default)]
pub(super) struct Activity {
    pub(super) duration: Time,
    pub(super) demands: Vec<Units>,
    pub(super) successors: Vec<usize>,
}

/// The plan's tasks between a dummy source and a dummy sink, which other readers rely on.
pub(super) fn activities(plan: &Plan, format: Format) -> Result<Vec<Activity>, Error> {
    let project = &plan.project;
    let durations = plain_durations(plan, format)?;
    let resources = project.resources().len();
    if durations.len() as u64 * resources as u64 > MAX_FILE_BYTES / 8 {
        return Err(cannot_hold(format, "so many tasks with so many resources"));
    }
    let dummy = Activity { demands: vec![0; resources], ..Activity::default() };
    let shift = usize::from(!has_source(project));
    let mut activities = vec![dummy.clone(); shift];
    for (task, duration) in project.tasks().iter().zip(durations) {
        let mut activity = Activity { duration, ..dummy.clone() };
        for &(resource, units) in task.demands() {
            activity.demands[resource.index()] = units;
        }
        activities.push(activity);
    }
    let mut has_predecessor = vec![false; activities.len()];
    for link in project.links() {
        let successor = link.successor().index() + shift;
        activities[link.predecessor().index() + shift].successors.push(successor);
        has_predecessor[successor] = true;
    }
    if shift == 1 {
        activities[0].successors = (1..activities.len()).filter(|&i| !has_predecessor[i]).collect();
    }
    if !has_sink(project) {
        let sink = activities.len();
        for last in activities.iter_mut().filter(|each| each.successors.is_empty()) {
            last.successors.push(sink);
        }
        activities.push(dummy);
    }
    Ok(activities)
}

/// Whether the first task is a dummy, and the only task without a predecessor.
pub(super) fn has_source(project: &Project) -> bool {
    is_sole_end(project, 0, project.links().iter().map(|link| link.successor()))
}

/// Whether the last task is a dummy, and the only task without a successor.
pub(super) fn has_sink(project: &Project) -> bool {
    let last = project.tasks().len().saturating_sub(1);
    is_sole_end(project, last, project.links().iter().map(|link| link.predecessor()))
}

fn is_sole_end(project: &Project, end: usize, linked: impl Iterator<Item = TaskId>) -> bool {
    let tasks = project.tasks();
    let mut is_linked = vec![false; tasks.len()];
    linked.for_each(|task| is_linked[task.index()] = true);
    tasks.len() > 1
        && tasks[end].duration() == 0
        && tasks[end].demands().is_empty()
        && is_linked.iter().enumerate().all(|(task, &is_linked)| is_linked != (task == end))
}

/// The durations in the file's unit, if the plan has nothing that the benchmark layouts lack.
pub(super) fn plain_durations(plan: &Plan, format: Format) -> Result<Vec<Time>, Error> {
    let project = &plan.project;
    let refuse = |what: &str, task: TaskId| {
        cannot_hold(format, &format!("the {what} of task {}", quoted(project.task(task).name())))
    };
    for link in project.links() {
        if link.kind() != LinkKind::FinishToStart {
            return Err(refuse("link that is not finish-to-start", link.successor()));
        }
        if link.lag() != 0 {
            return Err(refuse("link with a lag", link.successor()));
        }
    }
    let ticks = plan.time_scale.ticks;
    let duration = |id| match project.task(id) {
        task if task.fixed_start().is_some() => Err(refuse("fixed start", id)),
        task if task.release() > 0 => Err(refuse("release date", id)),
        task if task.duration() % ticks != 0 => Err(refuse("fractional duration", id)),
        task => Ok(task.duration() / ticks),
    };
    project.task_ids().map(duration).collect()
}

pub(super) fn cannot_hold(format: Format, what: &str) -> Error {
    Error::unsupported(format!("the {format} format cannot hold {what}"))
        .with_remedy("convert to .json, which holds any plan")
}
