//! Copies of a project that allow more or fewer schedules, for the questions that compare them.

use crate::{Project, Resource, ResourceId, TaskId, Units};

#[doc(hidden)]
impl Project {
    /// Whether the two are equal but for the capacities and periods of resources without setups.
    /// A schedule then costs the same in both.
    pub fn differs_only_in_capacities(&self, other: &Self) -> bool {
        let Self { tasks, resources, links, groups, group_links, families, finish_by, objective } =
            self;
        let is_alike = |(one, other): (&Resource, &Resource)| {
            let Resource { name, capacity: _, periods: _, breaks, is_budget, setups } = one;
            (name, breaks, is_budget, setups)
                == (&other.name, &other.breaks, &other.is_budget, &other.setups)
                && (setups.is_none() || one == other)
        };
        resources.len() == other.resources.len()
            && resources.iter().zip(&other.resources).all(is_alike)
            && (tasks, links, groups) == (&other.tasks, &other.links, &other.groups)
            && (group_links, families) == (&other.group_links, &other.families)
            && (finish_by, objective) == (&other.finish_by, &other.objective)
    }

    /// The project with these resources in place of its own. The caller answers for it that the
    /// result [differs only in capacities](Self::differs_only_in_capacities), from a valid project.
    #[must_use]
    pub fn with_resources(&self, changed: &[(ResourceId, Resource)]) -> Self {
        let mut project = self.clone();
        changed.iter().for_each(|(id, resource)| project.resources[id.index()] = resource.clone());
        project
    }

    /// The project with just those schedules that take no more than this of these resources: as
    /// a peak, or from a budget.
    #[must_use]
    pub fn limited_to(&self, limits: impl IntoIterator<Item = (ResourceId, Units)>) -> Self {
        let mut project = self.clone();
        for (resource, most) in limits {
            let Resource { capacity, periods, .. } = &mut project.resources[resource.index()];
            let capacities = periods.iter_mut().map(|period| &mut period.capacity);
            capacities.chain([capacity]).for_each(|capacity| *capacity = most.min(*capacity));
        }
        project
    }

    /// The project less the deadlines that `lifts` picks. Those that are assumed stay.
    #[must_use]
    pub fn without_deadlines(&self, lifts: impl Fn(TaskId) -> bool) -> Self {
        let mut project = self.clone();
        let lifted = self.task_ids().zip(&mut project.tasks).filter(|(id, _)| lifts(*id));
        lifted.for_each(|(_, task)| task.deadline = None);
        project
    }
}

#[doc(hidden)]
impl Resource {
    /// The resource with another usual capacity. Its periods stay.
    #[must_use]
    pub fn with_capacity(&self, capacity: Units) -> Self {
        Self { capacity, ..self.clone() }
    }

    /// The resource with this capacity at all times.
    #[must_use]
    pub fn with_constant_capacity(&self, capacity: Units) -> Self {
        Self { periods: Vec::new(), ..self.with_capacity(capacity) }
    }

    /// The fewest units that can be held at any time.
    pub fn least_capacity(&self) -> Units {
        self.periods.iter().map(|period| period.capacity).fold(self.capacity, Units::min)
    }
}
