//! Tasks that count as one: an order, a job, a project or a summary.

use std::sync::Arc;

use crate::{LinkKind, Project, Schedule, TaskId, Time};

/// Names a group of one project. Groups are numbered from 0 in the order that they were added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GroupId(pub(crate) u32);

impl GroupId {
    /// The group's position in [`Project::groups`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Tasks that count as one. A group starts with its first task and finishes with its last,
/// whichever those are in a schedule. It does no work of its own, and groups may share tasks.
///
/// ```
/// use chainspan_model::{LinkKind, Project, Schedule, verify};
///
/// let mut plan = Project::builder();
/// let [east, west, survey] = ["east", "west", "survey"].map(|name| plan.task(name, 3, &[]));
/// let walls = plan.group("walls", [east, west]);
/// plan.group_link(walls, survey, LinkKind::StartToStart, 1);
/// let project = plan.build()?;
///
/// let schedule = Schedule::from_starts(&project, vec![4, 0, 1]).expect("one start a task");
/// assert_eq!(project.span(walls, &schedule), 0..7);
/// assert_eq!(verify(&project, &schedule), Ok(()));
/// # Ok::<(), chainspan_model::ModelError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Group {
    pub(crate) name: String,
    pub(crate) tasks: Arc<[TaskId]>,
}

impl Group {
    /// The name given to the builder. It need not be unique.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its tasks, each once and in the project's order. There is at least one.
    pub fn tasks(&self) -> &[TaskId] {
        &self.tasks
    }
}

/// Something that has a start and a finish in a schedule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Activity {
    /// A single task.
    Task(TaskId),
    /// A [`Group`] of them.
    Group(GroupId),
}

impl From<TaskId> for Activity {
    fn from(task: TaskId) -> Self {
        Self::Task(task)
    }
}

impl From<GroupId> for Activity {
    fn from(group: GroupId) -> Self {
        Self::Group(group)
    }
}

/// A [`Link`](crate::Link) with a group at one end, or at both.
///
/// A link from a group's finish, or to its start, binds every task of the group. One from its start,
/// or to its finish, is met as soon as any of its tasks starts early enough or finishes late enough.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct GroupLink {
    pub(crate) predecessor: Activity,
    pub(crate) successor: Activity,
    pub(crate) kind: LinkKind,
    pub(crate) lag: Time,
}

impl GroupLink {
    /// What the distance is measured from.
    pub fn predecessor(&self) -> Activity {
        self.predecessor
    }

    /// What is held back.
    pub fn successor(&self) -> Activity {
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

impl Project {
    /// The groups, in the order that they were added.
    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    /// The id of each group, in the order of [`Project::groups`].
    pub fn group_ids(&self) -> impl ExactSizeIterator<Item = GroupId> + Clone + use<> {
        (0..self.groups.len() as u32).map(GroupId)
    }

    /// The group with this id.
    ///
    /// # Panics
    /// If the id comes from a project with more groups.
    pub fn group(&self, id: GroupId) -> &Group {
        &self.groups[id.index()]
    }

    /// The links to and from groups, in the order that they were added. [`Project::links`] has
    /// those between two tasks.
    pub fn group_links(&self) -> &[GroupLink] {
        &self.group_links
    }

    /// From the start of a task or a group to its finish, in `schedule`.
    ///
    /// # Panics
    /// If the id or the schedule comes from another project, and does not fit this one.
    pub fn span(
        &self,
        activity: impl Into<Activity>,
        schedule: &Schedule,
    ) -> std::ops::Range<Time> {
        let activity = activity.into();
        let tasks = self.tasks_of(&activity).iter();
        let start = tasks.clone().map(|&task| schedule.start(task)).min();
        start.unwrap_or(0)..tasks.map(|&task| schedule.finish(task)).max().unwrap_or(0)
    }

    /// The task itself, or the tasks of the group.
    #[doc(hidden)]
    pub fn tasks_of<'a>(&'a self, activity: &'a Activity) -> &'a [TaskId] {
        match activity {
            Activity::Task(task) => std::slice::from_ref(task),
            Activity::Group(group) => self.group(*group).tasks(),
        }
    }

    /// The kind and the name of `activity`, for a message.
    #[doc(hidden)]
    pub fn label(&self, activity: Activity) -> (&'static str, &str) {
        match activity {
            Activity::Task(task) => ("task", self.task(task).name()),
            Activity::Group(group) => ("group", self.group(group).name()),
        }
    }

    /// The project without the links of its groups.
    #[doc(hidden)]
    pub fn without_groups(&self) -> Self {
        let mut project = Self { group_links: Vec::new(), ..self.clone() };
        // Only the terms of an objective still read them.
        if project.objective().is_empty() {
            project.groups.clear();
            project.objective.stakes.clear();
        }
        project
    }
}
