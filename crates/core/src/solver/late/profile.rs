//! The units of each resource that are free over time.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::model::{Project, Resource, TaskId, Time};

/// By resource, each moment at which its free units change, and their number from then on.
pub(super) struct Profile<'a> {
    project: &'a Project,
    free: Vec<BTreeMap<Time, i64>>,
    /// How many steps were visited.
    pub(super) work: usize,
}

impl<'a> Profile<'a> {
    /// With nothing held. Each task of `project` has one mode.
    pub(super) fn new(project: &'a Project) -> Self {
        let steps = |resource: &Resource| {
            let changes = resource.periods().iter().flat_map(|period| [period.from(), period.to()]);
            changes.chain([0]).map(|time| (time, resource.capacity_at(time).into())).collect()
        };
        Self { project, free: project.resources().iter().map(steps).collect(), work: 0 }
    }

    /// The positions and units of the resources that `task` holds while it runs.
    fn held(&self, task: TaskId) -> impl Iterator<Item = (usize, i64)> + use<'a> {
        let (project, task) = (self.project, self.project.task(task));
        let held = task.demands().iter();
        held.filter(move |held| task.duration() > 0 && !project.resource(held.0).is_budget())
            .map(|&(resource, units)| (resource.index(), units.into()))
    }

    /// Takes what `task` holds during `times`, or for a `sign` of -1 gives it back.
    pub(super) fn hold(&mut self, task: TaskId, times: Range<Time>, sign: i64) {
        for (resource, units) in self.held(task) {
            let steps = &mut self.free[resource];
            for time in [times.start, times.end] {
                let free = steps.range(..=time).next_back().map_or(0, |step| *step.1);
                steps.insert(time, free);
            }
            self.work += steps.range_mut(times.clone()).map(|step| *step.1 -= sign * units).count();
        }
    }

    /// From the first to the last moment in `times` at which `task` does not fit, if there is one.
    pub(super) fn shortage(&mut self, task: TaskId, times: Range<Time>) -> Option<Range<Time>> {
        let mut shortage: Option<Range<Time>> = None;
        for (resource, units) in self.held(task) {
            let mut until = times.end;
            for (&from, &free) in self.free[resource].range(..times.end).rev() {
                self.work += 1;
                if free < units {
                    let known = shortage.unwrap_or(from..until);
                    shortage = Some(known.start.min(from)..known.end.max(until));
                }
                if from <= times.start {
                    break;
                }
                until = from;
            }
        }
        shortage
    }
}
