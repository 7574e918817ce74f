//! What a caller describes: tasks, links and renewable resources.

mod builder;
mod schedule;

pub use builder::{ModelError, ProjectBuilder};
pub use schedule::Schedule;

/// A moment or a length of time, in whole units of the caller's choice. Projects start at 0.
pub type Time = i64;

/// An amount of a resource, in whole units of the caller's choice.
pub type Units = u32;

/// Names a task of one project. Tasks are numbered from 0 in the order that they were added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TaskId(u32);

impl TaskId {
    pub(crate) fn new(index: usize) -> Self {
        Self(index as u32)
    }

    /// The task's position in [`Project::tasks`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Names a resource of one project. Resources are numbered from 0 in the order that they were added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ResourceId(u32);

impl ResourceId {
    pub(crate) fn new(index: usize) -> Self {
        Self(index as u32)
    }

    /// The resource's position in [`Project::resources`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A piece of work that runs without interruption.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Task {
    name: String,
    duration: Time,
    demands: Vec<(ResourceId, Units)>,
    release: Time,
    fixed_start: Option<Time>,
}

impl Task {
    /// The name given to the builder. It need not be unique.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How long the task runs. A task of zero duration holds no resource.
    pub fn duration(&self) -> Time {
        self.duration
    }

    /// What the task holds while it runs: one nonzero entry a resource, in resource order.
    pub fn demands(&self) -> &[(ResourceId, Units)] {
        &self.demands
    }

    /// The earliest start allowed; 0 unless one was set.
    pub fn release(&self) -> Time {
        self.release
    }

    /// The only start allowed, if the task is held in place.
    pub fn fixed_start(&self) -> Option<Time> {
        self.fixed_start
    }
}

/// A renewable resource: its units come back when a task ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Resource {
    name: String,
    capacity: Units,
}

impl Resource {
    /// The name given to the builder. It need not be unique.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How many units can be held at once.
    pub fn capacity(&self) -> Units {
        self.capacity
    }
}

/// Which end of the predecessor bounds which end of the successor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum LinkKind {
    /// The successor starts no earlier than the predecessor's finish plus the lag.
    #[default]
    FinishToStart,
    /// The successor starts no earlier than the predecessor's start plus the lag.
    StartToStart,
    /// The successor finishes no earlier than the predecessor's finish plus the lag.
    FinishToFinish,
    /// The successor finishes no earlier than the predecessor's start plus the lag.
    StartToFinish,
}

/// A least distance in time from one task to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Link {
    predecessor: TaskId,
    successor: TaskId,
    kind: LinkKind,
    lag: Time,
}

impl Link {
    /// The task that the distance is measured from.
    pub fn predecessor(&self) -> TaskId {
        self.predecessor
    }

    /// The task that is held back.
    pub fn successor(&self) -> TaskId {
        self.successor
    }

    /// Which ends the distance is measured between.
    pub fn kind(&self) -> LinkKind {
        self.kind
    }

    /// The least distance. A negative lag allows that much overlap.
    pub fn lag(&self) -> Time {
        self.lag
    }
}

/// A validated, immutable scheduling problem. Make one with [`Project::builder`].
///
/// A valid project can still be infeasible, through a cycle for instance: solving says so.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Project {
    tasks: Vec<Task>,
    resources: Vec<Resource>,
    links: Vec<Link>,
}

impl Project {
    /// The most tasks that a project may have.
    pub const MAX_TASKS: usize = 1_000_000;
    /// The most resources that a project may have.
    pub const MAX_RESOURCES: usize = 100_000;
    /// The most links that a project may have.
    pub const MAX_LINKS: usize = 10_000_000;
    /// The most that the durations, the sizes of the lags and the latest release date or fixed
    /// start may add up to. Every time in a result is then exact as a JSON number too.
    pub const MAX_HORIZON: Time = (1 << 53) - 1;

    /// Starts an empty project.
    pub fn builder() -> ProjectBuilder {
        ProjectBuilder::default()
    }

    /// The tasks, in the order that they were added.
    pub fn tasks(&self) -> &[Task] {
        &self.tasks
    }

    /// The resources, in the order that they were added.
    pub fn resources(&self) -> &[Resource] {
        &self.resources
    }

    /// The links, in the order that they were added, duplicates included.
    pub fn links(&self) -> &[Link] {
        &self.links
    }

    /// The id of each task, in the order of [`Project::tasks`].
    pub fn task_ids(&self) -> impl ExactSizeIterator<Item = TaskId> + Clone + use<> {
        (0..self.tasks.len()).map(TaskId::new)
    }

    /// The id of each resource, in the order of [`Project::resources`].
    pub fn resource_ids(&self) -> impl ExactSizeIterator<Item = ResourceId> + Clone + use<> {
        (0..self.resources.len()).map(ResourceId::new)
    }

    /// The task with this id.
    ///
    /// # Panics
    /// If the id comes from a project with more tasks.
    pub fn task(&self, id: TaskId) -> &Task {
        &self.tasks[id.index()]
    }

    /// The resource with this id.
    ///
    /// # Panics
    /// If the id comes from a project with more resources.
    pub fn resource(&self, id: ResourceId) -> &Resource {
        &self.resources[id.index()]
    }

    /// A link as the least distance from its predecessor's start to its successor's start.
    ///
    /// # Panics
    /// If the link comes from a project with more tasks.
    pub fn start_offset(&self, link: &Link) -> Time {
        let before = self.task(link.predecessor).duration;
        let after = self.task(link.successor).duration;
        link.lag
            + match link.kind {
                LinkKind::FinishToStart => before,
                LinkKind::StartToStart => 0,
                LinkKind::FinishToFinish => before - after,
                LinkKind::StartToFinish => -after,
            }
    }
}
