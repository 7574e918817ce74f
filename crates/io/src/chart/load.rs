//! How much of each resource is in use over time.

use chainspan_core::{Project, Schedule, TaskId, Time};

/// The load of one resource, as the moments at which a task takes or returns it.
#[derive(Clone, Default)]
pub(super) struct Load {
    pub(super) steps: Vec<Step>,
}

#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) time: Time,
    /// The load until the next step.
    pub(super) units: u64,
    /// The largest holder that returns its units at this moment.
    freed_by: Option<TaskId>,
}

impl Load {
    pub(super) fn of_each(project: &Project, schedule: &Schedule) -> Vec<Self> {
        let mut changes = vec![Vec::new(); project.resources().len()];
        for task in project.task_ids().filter(|&task| project.task(task).duration() > 0) {
            for &(resource, units) in project.task(task).demands() {
                let (start, finish) = (schedule.start(task), schedule.finish(task));
                let units = i64::from(units);
                changes[resource.index()].extend([(start, units, task), (finish, -units, task)]);
            }
        }
        changes.into_iter().map(Self::from_changes).collect()
    }

    fn from_changes(mut changes: Vec<(Time, i64, TaskId)>) -> Self {
        changes.sort_unstable();
        let mut load = 0;
        let steps = changes.chunk_by(|a, b| a.0 == b.0).map(|moment| {
            load += moment.iter().map(|&(_, change, _)| change).sum::<i64>();
            let (time, first_change, task) = moment[0];
            Step { time, units: load.unsigned_abs(), freed_by: (first_change < 0).then_some(task) }
        });
        Self { steps: steps.collect() }
    }

    pub(super) fn peak(&self) -> u64 {
        self.steps.iter().map(|step| step.units).max().unwrap_or(0)
    }

    /// The share of `capacity` that is used between 0 and `makespan`.
    pub(super) fn usage(&self, capacity: u32, makespan: Time) -> f64 {
        let work = |pair: &[Step]| pair[0].units as f64 * (pair[1].time - pair[0].time) as f64;
        let used = self.steps.windows(2).map(work).fold(0.0, |sum, work| sum + work);
        used / (f64::from(capacity) * makespan as f64).max(1.0)
    }

    /// The task whose finish at `time` ends a load above `room`.
    pub(super) fn blocker(&self, time: Time, room: u64) -> Option<TaskId> {
        let at = self.steps.binary_search_by_key(&time, |step| step.time).ok()?;
        self.steps[at].freed_by.filter(|_| self.steps[..at].last().is_some_and(|s| s.units > room))
    }
}
