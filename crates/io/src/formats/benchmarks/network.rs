//! What PSPLIB's and Patterson's layouts share: numbered activities, each with its successors and
//! a demand on every resource.

use chainspan_core::{Project, ProjectBuilder, ResourceId, Task, TaskId, Time, Units};

use super::lines::Word;
use crate::formats::features::cannot_hold;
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

impl Activity {
    pub(super) fn dummy(project: &Project) -> Self {
        Self { demands: vec![0; project.resources().len()], ..Self::default() }
    }

    /// `task`, still without its successors.
    pub(super) fn of(project: &Project, task: &Task, duration: Time) -> Self {
        let mut activity = Self { duration, ..Self::dummy(project) };
        for &(resource, units) in task.demands() {
            activity.demands[resource.index()] = units;
        }
        activity
    }
}

/// The plan's tasks between a dummy source and a dummy sink, which other readers rely on.
pub(super) fn activities(plan: &Plan, format: Format) -> Result<Vec<Activity>, Error> {
    let project = &plan.project;
    let durations = whole_durations(plan, format)?;
    check_table_size(project, format)?;
    let dummy = Activity::dummy(project);
    let shift = usize::from(!has_source(project));
    let mut activities = vec![dummy.clone(); shift];
    for (task, duration) in project.tasks().iter().zip(durations) {
        activities.push(Activity::of(project, task, duration));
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

/// Each task's duration in the file's unit.
pub(super) fn whole_durations(plan: &Plan, format: Format) -> Result<Vec<Time>, Error> {
    let project = &plan.project;
    let duration = |task| whole(plan, format, project.task(task).duration(), "duration", task);
    project.task_ids().map(duration).collect()
}

/// `time`, which is `what` of `task`, in the file's unit: the layouts hold only whole numbers.
pub(super) fn whole(
    plan: &Plan,
    format: Format,
    time: Time,
    what: &str,
    task: TaskId,
) -> Result<Time, Error> {
    let ticks = plan.time_scale.ticks;
    if time % ticks != 0 {
        let name = quoted(plan.project.task(task).name());
        return Err(cannot_hold(format, &format!("the fractional {what} of task {name}")));
    }
    Ok(time / ticks)
}

/// Refuses a project whose table of all tasks by all resources could not be read back.
pub(super) fn check_table_size(project: &Project, format: Format) -> Result<(), Error> {
    if project.tasks().len() as u64 * project.resources().len() as u64 > MAX_FILE_BYTES / 8 {
        return Err(cannot_hold(format, "so many tasks with so many resources"));
    }
    Ok(())
}
