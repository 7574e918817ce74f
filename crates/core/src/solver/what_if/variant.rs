//! Projects that differ only in capacities, and which of them has all the schedules of another.

use std::sync::Arc;

use crate::model::{Mode, Project, Resource, ResourceId, Schedule, Units};

/// What the variants of one project have in common.
pub(super) struct Family {
    pub(super) project: Arc<Project>,
    /// By resource, what all tasks could ask of it at once. A greater capacity changes nothing.
    pub(super) saturation: Vec<u64>,
}

impl Family {
    pub(super) fn new(project: Project) -> Arc<Self> {
        let mut saturation = vec![0; project.resources().len()];
        let mut demands = Vec::new();
        for task in project.tasks() {
            demands.clear();
            demands.extend(task.modes().iter().flat_map(Mode::demands).copied());
            demands.sort_unstable();
            for of_one in demands.chunk_by(|one, other| one.0 == other.0) {
                let (resource, most) = of_one[of_one.len() - 1];
                saturation[resource.index()] += u64::from(most);
            }
        }
        Arc::new(Self { project: Arc::new(project), saturation })
    }

    /// By resource, the greatest load in `schedule`, or what it spends of a budget.
    pub(super) fn peaks(&self, schedule: &Schedule) -> Vec<u64> {
        let (project, mut changes) = (&self.project, Vec::new());
        let mut peaks = vec![0; project.resources().len()];
        for task in project.task_ids() {
            for &(id, units) in project.task(task).modes()[schedule.mode(task)].demands() {
                let (start, finish) = (schedule.start(task), schedule.finish(task));
                if project.resource(id).is_budget() {
                    peaks[id.index()] += u64::from(units);
                } else if start < finish {
                    changes
                        .extend([(id, start, i64::from(units)), (id, finish, -i64::from(units))]);
                }
            }
        }
        changes.sort_unstable();
        // Each resource's changes add up to nothing, so the load is 0 where the next one's begin.
        let mut load = 0;
        for (id, _, change) in changes {
            load += change;
            peaks[id.index()] = peaks[id.index()].max(load.unsigned_abs());
        }
        peaks
    }

    /// Whether `one` has at all times as much as `other`, or as much as can be used.
    fn has_as_much(&self, id: ResourceId, one: &Resource, other: &Resource) -> bool {
        let periods = one.periods().iter().chain(other.periods());
        let mut changes = periods.flat_map(|period| [period.from(), period.to()]).chain([0]);
        changes.all(|time| {
            let needed = u64::from(other.capacity_at(time)).min(self.saturation[id.index()]);
            u64::from(one.capacity_at(time)) >= needed
        })
    }
}

/// The project of a family, with other capacities for some resources that have no setups.
#[derive(Clone)]
pub(super) struct Variant {
    pub(super) family: Arc<Family>,
    /// In the order of the resources.
    pub(super) changed: Vec<(ResourceId, Resource)>,
    /// No change takes anything away. That saves comparing each of many changes with each option.
    only_adds: bool,
}

impl Variant {
    pub(super) fn new(family: &Arc<Family>, changed: Vec<(ResourceId, Resource)>) -> Self {
        let adds = |(id, new): &(_, _)| family.has_as_much(*id, new, family.project.resource(*id));
        Self { family: family.clone(), only_adds: changed.iter().all(adds), changed }
    }

    /// `project` as a variant, if it belongs to `family`.
    pub(super) fn of(family: &Arc<Family>, project: &Project) -> Option<Self> {
        let own = &family.project;
        own.differs_only_in_capacities(project).then(|| {
            let changed = own.resource_ids().filter(|&id| own.resource(id) != project.resource(id));
            Self::new(family, changed.map(|id| (id, project.resource(id).clone())).collect())
        })
    }

    /// The variant in which only resources with setups limit anything.
    pub(super) fn unlimited(family: &Arc<Family>) -> Self {
        let project = &family.project;
        let raised = |id: ResourceId| {
            let enough = Units::try_from(family.saturation[id.index()]).unwrap_or(Units::MAX);
            (id, project.resource(id).with_constant_capacity(enough))
        };
        let ids = project.resource_ids().filter(|&id| project.resource(id).setups().is_none());
        Self::new(family, ids.map(raised).collect())
    }

    /// The same with one resource replaced.
    pub(super) fn with(&self, id: ResourceId, resource: Resource) -> Self {
        let mut changed = self.changed.clone();
        match changed.binary_search_by_key(&id, |it| it.0) {
            Ok(at) => changed[at].1 = resource,
            Err(at) => changed.insert(at, (id, resource)),
        }
        Self::new(&self.family, changed)
    }

    pub(super) fn project(&self) -> Project {
        self.family.project.with_resources(&self.changed)
    }

    pub(super) fn resource(&self, id: ResourceId) -> &Resource {
        match self.changed.binary_search_by_key(&id, |it| it.0) {
            Ok(at) => &self.changed[at].1,
            Err(_) => self.family.project.resource(id),
        }
    }

    pub(super) fn is_related(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.family, &other.family)
    }

    pub(super) fn has_the_resources_of(&self, other: &Self) -> bool {
        let mut changed = self.changed.iter().chain(&other.changed);
        changed.all(|&(id, _)| self.resource(id) == other.resource(id))
    }

    /// Whether every schedule of `other` is one of this variant too.
    pub(super) fn relaxes(&self, other: &Self) -> bool {
        self.has_room(other, |_| false)
    }

    /// Whether that holds for a schedule of `other` that has these `peaks`.
    pub(super) fn admits(&self, other: &Self, peaks: &[u64]) -> bool {
        self.has_room(other, |id| {
            u64::from(self.resource(id).least_capacity()) >= peaks[id.index()]
        })
    }

    fn has_room(&self, other: &Self, is_enough: impl Fn(ResourceId) -> bool) -> bool {
        let own = if self.only_adds { &[][..] } else { &self.changed };
        self.is_related(other)
            && other.changed.iter().chain(own).all(|&(id, _)| {
                self.family.has_as_much(id, self.resource(id), other.resource(id)) || is_enough(id)
            })
    }
}
