//! Collects a project and validates it once.

use super::{Link, LinkKind, Project, Resource, ResourceId, Task, TaskId, Time, Units};

/// Why a [`ProjectBuilder`] does not describe a project.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// A duration, release date or fixed start is below zero.
    #[error("task {name:?} has a negative {what}, {value}")]
    #[non_exhaustive]
    Negative {
        /// The task at fault.
        task: TaskId,
        /// Its name.
        name: String,
        /// Which of its times is negative.
        what: &'static str,
        /// That time.
        value: Time,
    },
    /// An id was used that this builder never gave out.
    #[error("a task or resource id from another project was used")]
    ForeignId,
    /// The project is past [`Project::MAX_TASKS`] or a like limit.
    #[error("the project has {count} {what}; the limit is {limit}")]
    #[non_exhaustive]
    TooMany {
        /// Tasks, resources or links.
        what: &'static str,
        /// How many there are.
        count: usize,
        /// How many there may be.
        limit: usize,
    },
    /// A task lists one resource several times, and the sum does not fit in [`Units`].
    #[error("the demands of task {name:?} on one resource add up to more than {}", Units::MAX)]
    #[non_exhaustive]
    DemandOverflow {
        /// The task at fault.
        task: TaskId,
        /// Its name.
        name: String,
    },
    /// The project is past [`Project::MAX_HORIZON`].
    #[error(
        "the horizon would overflow: durations, lags and dates add up to more than {}; use a coarser time unit",
        Project::MAX_HORIZON
    )]
    HorizonOverflow,
}

/// Collects tasks, resources and links. Faults are reported together by [`build`](Self::build).
#[derive(Clone, Debug, Default)]
pub struct ProjectBuilder {
    project: Project,
    saw_foreign_id: bool,
}

impl ProjectBuilder {
    /// Adds a renewable resource with `capacity` units.
    pub fn resource(&mut self, name: impl Into<String>, capacity: Units) -> ResourceId {
        let name = name.into();
        self.project.resources.push(Resource { name, capacity });
        ResourceId::new(self.project.resources.len() - 1)
    }

    /// Adds a task that holds `demands` for `duration`. Demands on one resource add up.
    pub fn task(
        &mut self,
        name: impl Into<String>,
        duration: Time,
        demands: &[(ResourceId, Units)],
    ) -> TaskId {
        self.project.tasks.push(Task {
            name: name.into(),
            duration,
            demands: demands.to_vec(),
            release: 0,
            fixed_start: None,
        });
        TaskId::new(self.project.tasks.len() - 1)
    }

    /// Lets `successor` start only once `predecessor` has finished.
    pub fn precedes(&mut self, predecessor: TaskId, successor: TaskId) -> &mut Self {
        self.link(predecessor, successor, LinkKind::FinishToStart, 0)
    }

    /// Adds a link of any kind, with a lag of either sign.
    pub fn link(
        &mut self,
        predecessor: TaskId,
        successor: TaskId,
        kind: LinkKind,
        lag: Time,
    ) -> &mut Self {
        self.project.links.push(Link { predecessor, successor, kind, lag });
        self
    }

    /// Lets `task` start no earlier than `time`, replacing an earlier call.
    pub fn release(&mut self, task: TaskId, time: Time) -> &mut Self {
        self.edit(task, |task| task.release = time)
    }

    /// Holds `task` in place: it starts exactly at `time`. Its links and demands still count.
    pub fn fix_start(&mut self, task: TaskId, time: Time) -> &mut Self {
        self.edit(task, |task| task.fixed_start = Some(time))
    }

    /// Validates what was added.
    pub fn build(mut self) -> Result<Project, ModelError> {
        self.check_sizes()?;
        self.check_ids()?;
        for (index, task) in self.project.tasks.iter_mut().enumerate() {
            check_times(TaskId::new(index), task)?;
            merge_demands(TaskId::new(index), task)?;
        }
        self.check_horizon()?;
        Ok(self.project)
    }

    fn edit(&mut self, task: TaskId, change: impl FnOnce(&mut Task)) -> &mut Self {
        match self.project.tasks.get_mut(task.index()) {
            Some(task) => change(task),
            None => self.saw_foreign_id = true,
        }
        self
    }

    fn check_sizes(&self) -> Result<(), ModelError> {
        let project = &self.project;
        for (what, count, limit) in [
            ("tasks", project.tasks.len(), Project::MAX_TASKS),
            ("resources", project.resources.len(), Project::MAX_RESOURCES),
            ("links", project.links.len(), Project::MAX_LINKS),
        ] {
            if count > limit {
                return Err(ModelError::TooMany { what, count, limit });
            }
        }
        Ok(())
    }

    fn check_ids(&self) -> Result<(), ModelError> {
        let Project { tasks, resources, links } = &self.project;
        let foreign_task =
            (links.iter()).any(|link| link.predecessor.max(link.successor).index() >= tasks.len());
        let foreign_resource = (tasks.iter().flat_map(|task| &task.demands))
            .any(|(resource, _)| resource.index() >= resources.len());
        if self.saw_foreign_id || foreign_task || foreign_resource {
            return Err(ModelError::ForeignId);
        }
        Ok(())
    }

    fn check_horizon(&self) -> Result<(), ModelError> {
        let Project { tasks, links, .. } = &self.project;
        let work: i128 = tasks.iter().map(|task| i128::from(task.duration)).sum();
        let lags: i128 = links.iter().map(|link| i128::from(link.lag).abs()).sum();
        let dates = tasks.iter().map(|task| task.release.max(task.fixed_start.unwrap_or(0)));
        if work + lags + i128::from(dates.max().unwrap_or(0)) > i128::from(Project::MAX_HORIZON) {
            return Err(ModelError::HorizonOverflow);
        }
        Ok(())
    }
}

fn check_times(id: TaskId, task: &Task) -> Result<(), ModelError> {
    for (what, value) in [
        ("duration", task.duration),
        ("release date", task.release),
        ("fixed start", task.fixed_start.unwrap_or(0)),
    ] {
        if value < 0 {
            return Err(ModelError::Negative { task: id, name: task.name.clone(), what, value });
        }
    }
    Ok(())
}

fn merge_demands(id: TaskId, task: &mut Task) -> Result<(), ModelError> {
    let mut overflowed = false;
    task.demands.retain(|&(_, units)| units > 0);
    task.demands.sort_unstable();
    task.demands.dedup_by(|repeat, first| {
        if repeat.0 == first.0 {
            let (sum, carried) = first.1.overflowing_add(repeat.1);
            first.1 = sum;
            overflowed |= carried;
        }
        repeat.0 == first.0
    });
    if overflowed {
        return Err(ModelError::DemandOverflow { task: id, name: task.name.clone() });
    }
    Ok(())
}
