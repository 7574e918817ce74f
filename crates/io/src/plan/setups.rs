//! The setups of a schedule, by the file's own tasks.

use std::collections::BTreeMap;
use std::ops::Range;

use chainspan_core::{ResourceId, Schedule, TaskId, Time};

use super::Plan;

/// A resource's change to the family of a task.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Setup<'a> {
    task: TaskId,
    resource: ResourceId,
    resource_name: &'a str,
    time: Time,
    span: Range<Time>,
}

impl<'a> Setup<'a> {
    /// The one of [`Plan::tasks`] that it comes before.
    pub fn task(&self) -> TaskId {
        self.task
    }

    /// The resource that is set up.
    pub fn resource(&self) -> ResourceId {
        self.resource
    }

    /// Its name.
    pub fn resource_name(&self) -> &'a str {
        self.resource_name
    }

    /// How long it works, pauses not counted. [`Plan::time_scale`] gives that in the file's unit.
    pub fn time(&self) -> Time {
        self.time
    }

    /// When it runs if it is begun as soon as the resource is free.
    pub fn span(&self) -> Range<Time> {
        self.span.clone()
    }
}

impl Plan {
    /// The setups that take time in `schedule`, by resource and then in order of time. A task that
    /// is split may have several on one resource.
    ///
    /// # Panics
    /// If `schedule` comes from another project.
    pub fn setups(&self, schedule: &Schedule) -> Vec<Setup<'_>> {
        let changeovers = self.project.changeovers(schedule).into_iter();
        let setups = changeovers.filter_map(|it| {
            let (task, resource) = (self.owner(it.task())?, it.resource());
            let resource_name = self.project.resource(resource).name();
            Some(Setup { task, resource, resource_name, time: it.time(), span: it.earliest() })
        });
        setups.collect()
    }

    /// For each task that follows a setup, the names of the resources that are set up for it, with
    /// the time that each needs in all, in the file's unit.
    ///
    /// # Panics
    /// If `schedule` comes from another project.
    pub fn setup_times(&self, schedule: &Schedule) -> BTreeMap<TaskId, Vec<(&str, f64)>> {
        let mut sums = BTreeMap::<_, Time>::new();
        for setup in self.setups(schedule) {
            *sums.entry((setup.task, setup.resource_name)).or_default() += setup.time;
        }
        let mut times = BTreeMap::<_, Vec<_>>::new();
        for ((task, resource), time) in sums {
            times.entry(task).or_default().push((resource, self.time_scale.to_units(time)));
        }
        times
    }

    /// The one of the file's own tasks that `task` is, or is a stretch or a part of.
    pub(crate) fn owner(&self, task: TaskId) -> Option<TaskId> {
        let Some(list) = &self.task_list else { return Some(task) };
        list.task_rows.binary_search(&list.served_rows[task.index()]).ok().map(TaskId::new)
    }
}
