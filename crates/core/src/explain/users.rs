//! Who holds each resource in a schedule, and how much of it there is.

use std::ops::Range;

use super::pauses::Pauses;
use crate::model::{Project, Resource, ResourceId, Schedule, TaskId, Time, Units};

/// The renewable resources that `task` holds in its mode.
pub(super) fn held<'a>(
    project: &'a Project,
    schedule: &Schedule,
    task: TaskId,
) -> impl Iterator<Item = (ResourceId, Units)> + use<'a> {
    let mode = &project.task(task).modes()[schedule.mode(task)];
    let holds =
        |it: &(ResourceId, Units)| mode.duration() > 0 && !project.resource(it.0).is_budget();
    mode.demands().iter().copied().filter(holds)
}

/// One resource in a schedule.
pub(super) struct Users<'a> {
    pub(super) resource: &'a Resource,
    /// In order of their starts.
    pub(super) tasks: Vec<(TaskId, Units)>,
    setup_pauses: Vec<Range<Time>>,
}

impl<'a> Users<'a> {
    pub(super) fn of_each(project: &'a Project, schedule: &Schedule) -> Vec<Self> {
        let unused = |resource: &'a Resource| Self {
            resource,
            tasks: Vec::new(),
            setup_pauses: resource.setups().map_or(Vec::new(), |_| resource.setup_pauses()),
        };
        let mut all = Vec::from_iter(project.resources().iter().map(unused));
        let mut by_start = Vec::from_iter(project.task_ids());
        by_start.sort_by_key(|&task| schedule.start(task));
        for task in by_start {
            for (resource, units) in held(project, schedule, task) {
                all[resource.index()].tasks.push((task, units));
            }
        }
        all
    }

    /// The stretches from 0 to `end`, each with its capacity.
    pub(super) fn capacities(&self, end: Time) -> Vec<(Range<Time>, Units)> {
        let edges = self.resource.periods().iter().flat_map(|it| [it.from(), it.to()]);
        let edges = [0].into_iter().chain(edges.take_while(|&edge| edge < end)).chain([end]);
        let edges = Vec::from_iter(edges);
        let stretches = edges.windows(2).map(|pair| pair[0]..pair[1]).filter(|it| !it.is_empty());
        stretches.map(|times| (times.clone(), self.resource.capacity_at(times.start))).collect()
    }

    /// The setup between `before` and `after`. Without `before`, it is the resource's first.
    pub(super) fn setup(&self, project: &Project, before: Option<TaskId>, after: TaskId) -> Time {
        self.resource.setups().map_or(0, |setups| {
            let from = before.map_or(setups.initial(), |task| project.task(task).family());
            setups.time(from, project.task(after).family())
        })
    }

    /// When the resource must be free, if a setup of this length is to end by `end`.
    pub(super) fn free_by(&self, end: Time, setup: Time) -> Time {
        if setup == 0 { end } else { Pauses(vec![&self.setup_pauses]).latest_start(end, setup) }
    }
}
