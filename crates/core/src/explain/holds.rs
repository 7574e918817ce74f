//! What forbids each task an earlier start, while all the others stay in place.

use super::drivers::drivers;
use super::pauses::Pauses;
use super::rules::Rules;
use crate::model::{LinkKind, Project, ResourceId, Schedule, TaskId, Time};

/// A rule that an earlier start of a task would break.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Hold {
    /// Nothing starts before time 0.
    ProjectStart,
    /// The task's release date.
    Release,
    /// The task is held in place.
    FixedStart,
    /// No task starts inside a break.
    #[non_exhaustive]
    Break {
        /// The resource whose break it is, if it is not the task's own.
        resource: Option<ResourceId>,
    },
    /// A link to the task, or to a group that it lies in.
    #[non_exhaustive]
    Link {
        /// Which ends it joins.
        kind: LinkKind,
        /// Its lag.
        lag: Time,
        /// The predecessor. For a group, the tasks that start or finish it.
        tasks: Vec<TaskId>,
    },
    /// A resource has no room for the task.
    #[non_exhaustive]
    Resource {
        /// The resource.
        resource: ResourceId,
        /// The last tick at which it has none.
        at: Time,
        /// How many more units it would need then.
        lacking: u64,
        /// Who holds it then, the first to finish first. There are none if the capacity is too low
        /// for the task alone.
        tasks: Vec<TaskId>,
    },
    /// A resource could not be set up in time.
    #[non_exhaustive]
    Setup {
        /// The resource.
        resource: ResourceId,
        /// The task on the other side of the setup, or `None` before the resource's first.
        task: Option<TaskId>,
    },
}

impl Hold {
    /// The most tasks that one hold names, so that a crowd waiting for a crowd stays cheap.
    pub const MOST_TASKS: usize = 100;

    /// The tasks that stand in the way.
    pub fn tasks(&self) -> &[TaskId] {
        match self {
            Self::Link { tasks, .. } | Self::Resource { tasks, .. } => tasks,
            Self::Setup { task, .. } => task.as_slice(),
            _ => &[],
        }
    }

    /// The resource that is concerned, if one is.
    pub fn resource(&self) -> Option<ResourceId> {
        match *self {
            Self::Resource { resource, .. } | Self::Setup { resource, .. } => Some(resource),
            Self::Break { resource } => resource,
            _ => None,
        }
    }
}

/// Why each task of a schedule starts no sooner, and which tasks drive the finish.
///
/// The methods that take a task panic if it comes from a project with more tasks.
///
/// ```
/// use chainspan_core::{Hold, Holds, Project, Schedule};
///
/// let mut plan = Project::builder();
/// let crane = plan.resource("crane", 1);
/// let [beams, slabs] = ["beams", "slabs"].map(|name| plan.task(name, 3, &[(crane, 1)]));
/// let project = plan.build()?;
/// let schedule = Schedule::from_starts(&project, vec![0, 3]).expect("one start a task");
///
/// let holds = Holds::new(&project, &schedule);
/// assert_eq!(holds.of(beams), [Hold::ProjectStart]);
/// assert_eq!(holds.of(slabs)[0].resource(), Some(crane));
/// assert_eq!(holds.driving_chain(), [beams, slabs]);
/// # Ok::<(), chainspan_core::ModelError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Holds {
    one_tick: Vec<Vec<Hold>>,
    before_break: Vec<Option<Vec<Hold>>>,
    drivers: Vec<Option<TaskId>>,
    last: Option<TaskId>,
}

impl Holds {
    /// Explains `schedule`, which should be [valid](crate::verify).
    ///
    /// # Panics
    /// If the schedule was made for a project with fewer tasks or more modes.
    pub fn new(project: &Project, schedule: &Schedule) -> Self {
        let rules = Rules::new(project, schedule);
        let (mut one_tick, mut before_break) = (Vec::new(), Vec::new());
        for task in project.task_ids() {
            let (pauses, tick) = (Pauses::of(project, schedule, task), schedule.start(task) - 1);
            let working = pauses.working_tick(tick);
            let mut holds = rules.broken_by(task, tick);
            holds.extend((working < tick).then(|| rules.break_at(task, tick)));
            one_tick.push(holds);
            before_break.push((working < tick).then(|| rules.broken_by(task, working)));
        }
        rules.name_holders(one_tick.iter_mut().chain(before_break.iter_mut().flatten()).flatten());
        let last = project.task_ids().max_by_key(|&it| (schedule.finish(it), schedule.start(it)));
        let mut holds = Self { one_tick, before_break, drivers: Vec::new(), last };
        holds.drivers = drivers(project, schedule, &holds);
        holds
    }

    /// All that forbids starting `task` one tick sooner. It is empty just if that start is valid.
    pub fn of(&self, task: TaskId) -> &[Hold] {
        &self.one_tick[task.index()]
    }

    /// If `task` starts as a break ends, all that forbids the last start before that break.
    pub fn before_break(&self, task: TaskId) -> Option<&[Hold]> {
        self.before_break[task.index()].as_deref()
    }

    /// The one task that `task` is said to wait for, looking past a break. A link goes before a date,
    /// and that before a setup or a resource. Following drivers never leads in a circle.
    pub fn driver(&self, task: TaskId) -> Option<TaskId> {
        self.drivers[task.index()]
    }

    /// A task that ends the schedule, preceded by its driver, by that one's, and so on.
    pub fn driving_chain(&self) -> Vec<TaskId> {
        let mut chain = Vec::from_iter(std::iter::successors(self.last, |&it| self.driver(it)));
        chain.reverse();
        chain
    }
}
