//! Why a project has no schedule.

use crate::model::{Link, LinkKind, Project, ResourceId, Schedule, TaskId, Time, Units};

/// Why a project has no schedule.
///
/// It displays without names, which only the project knows. [`describe`](Self::describe) has them.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    /// Each of these tasks must come before the next, and the last before the first.
    ///
    /// A ring of links counts only if its distances add up to more than zero.
    #[error("the links form a cycle")]
    Cycle(Vec<TaskId>),
    /// A task needs more of a resource than there ever is.
    #[non_exhaustive]
    #[error("a task needs {demand} units of a resource that has fewer")]
    ExcessDemand {
        /// The task.
        task: TaskId,
        /// The resource.
        resource: ResourceId,
        /// What the task needs of it.
        demand: Units,
    },
    /// A task is held at a time that its links or its release date rule out.
    #[non_exhaustive]
    #[error("a task is fixed before {earliest}, the earliest start that it can have")]
    FixedTooEarly {
        /// The task.
        task: TaskId,
        /// The earliest start that they allow.
        earliest: Time,
    },
    /// A complete search found that the links, dates and capacities cannot all be met, and no time
    /// was left to narrow that down to a [`Conflict`], or a link from a group's start or to its
    /// finish takes part.
    #[error("no schedule meets the links, the dates and the capacities together")]
    Exhausted,
    /// A task's links, dates and breaks make it finish after its deadline.
    #[non_exhaustive]
    #[error("a task's deadline is before {earliest}, the earliest finish that it can have")]
    DeadlineTooEarly {
        /// The task.
        task: TaskId,
        /// The earliest finish that they allow.
        earliest: Time,
        /// See [`earliest_finishes`](Self::earliest_finishes).
        finishes: Box<[EarliestFinish]>,
    },
    /// A part of the project has no schedule even on its own.
    #[error("a part of the project has no schedule even on its own")]
    Conflict(Conflict),
    /// Each of a task's modes needs more than a capacity, or than the other tasks leave of a budget.
    #[non_exhaustive]
    #[error("each mode of a task needs more than a capacity or a budget allows")]
    NoUsableMode {
        /// The task.
        task: TaskId,
    },
    /// Even the cheapest usable mode of each task overspends a budget.
    #[non_exhaustive]
    #[error("the tasks spend at least {least} of a budget that holds less")]
    BudgetTooSmall {
        /// The budget.
        resource: ResourceId,
        /// The least that the tasks spend of it.
        least: u64,
    },
    /// As [`Exhausted`](Self::Exhausted), but there is a schedule without the deadlines and the time
    /// to finish by.
    #[non_exhaustive]
    #[error("no schedule meets the links, the dates and the capacities together")]
    DatesTooEarly {
        /// See [`earliest_finishes`](Self::earliest_finishes).
        finishes: Box<[EarliestFinish]>,
    },
}

/// How soon a project or a task can finish, once the date that it cannot meet is lifted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EarliestFinish {
    pub(crate) task: Option<TaskId>,
    pub(crate) schedule: Schedule,
    pub(crate) lower_bound: Time,
    pub(crate) keeps_deadlines: bool,
}

impl EarliestFinish {
    /// The task whose deadline alone is lifted. `None` if this is the finish of the project,
    /// without its [time to finish by](Project::finish_by).
    pub fn task(&self) -> Option<TaskId> {
        self.task
    }

    /// The earliest finish that was found.
    pub fn time(&self) -> Time {
        self.task.map_or_else(|| self.schedule.makespan(), |task| self.schedule.finish(task))
    }

    /// No finish is earlier than this.
    pub fn lower_bound(&self) -> Time {
        self.lower_bound
    }

    /// Whether the [`time`](Self::time) meets its bound.
    pub fn is_proved(&self) -> bool {
        self.time() == self.lower_bound
    }

    /// Whether all other deadlines are kept. If no schedule was found that way, all are lifted.
    pub fn keeps_deadlines(&self) -> bool {
        self.keeps_deadlines
    }

    /// A schedule that finishes then. It heeds no objective and no due date.
    pub fn schedule(&self) -> &Schedule {
        &self.schedule
    }
}

/// One of the dates that bind a task.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Date {
    /// [`Task::release`](crate::Task::release).
    Release,
    /// [`Task::fixed_start`](crate::Task::fixed_start).
    FixedStart,
    /// [`Task::deadline`](crate::Task::deadline).
    Deadline,
    /// [`Project::finish_by`]. It binds every task, and is listed once, with the conflict's last.
    FinishBy,
}

/// Tasks, links, dates and capacities that cannot all be met, whatever else the project holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conflict {
    pub(crate) tasks: Vec<TaskId>,
    pub(crate) links: Vec<Link>,
    pub(crate) dates: Vec<(TaskId, Date, Time)>,
    pub(crate) resources: Vec<ResourceId>,
    pub(crate) needs_breaks: bool,
    pub(crate) minimal: bool,
    pub(crate) finishes: Box<[EarliestFinish]>,
}

impl Conflict {
    /// The tasks, in the project's order.
    pub fn tasks(&self) -> &[TaskId] {
        &self.tasks
    }

    /// The links that take part, all among [`tasks`](Self::tasks). One that leaves a group's finish or
    /// holds back its start is given as a link of one of its tasks.
    pub fn links(&self) -> &[Link] {
        &self.links
    }

    /// The dates that take part, each with its task and its time.
    pub fn dates(&self) -> &[(TaskId, Date, Time)] {
        &self.dates
    }

    /// The resources whose capacities, setups or budgets take part.
    pub fn resources(&self) -> &[ResourceId] {
        &self.resources
    }

    /// Whether the breaks that the tasks keep take part.
    pub fn needs_breaks(&self) -> bool {
        self.needs_breaks
    }

    /// Whether each task, link, date and resource was shown to be needed. If not, the time for
    /// narrowing ran out, and some may be spare.
    pub fn is_minimal(&self) -> bool {
        self.minimal
    }

    /// Says in one sentence what conflicts. `time` and `length` write a moment and a lag.
    pub fn describe_with(
        &self,
        project: &Project,
        time: &dyn Fn(Time) -> String,
        length: &dyn Fn(Time) -> String,
    ) -> String {
        let name = |task: TaskId| format!("{:?}", project.task(task).name());
        let link = |link: &Link| {
            let kind = match link.kind() {
                LinkKind::FinishToStart => "finish-to-start",
                LinkKind::StartToStart => "start-to-start",
                LinkKind::FinishToFinish => "finish-to-finish",
                LinkKind::StartToFinish => "start-to-finish",
            };
            let lag = (link.lag() != 0).then(|| format!(" with lag {}", length(link.lag())));
            let (from, to) = (name(link.predecessor()), name(link.successor()));
            format!("the {kind} link from {from} to {to}{}", lag.unwrap_or_default())
        };
        let date = |&(task, date, at): &(TaskId, Date, Time)| {
            let what = match date {
                Date::Release => "release",
                Date::FixedStart => "fixed start",
                Date::Deadline => "deadline",
                Date::FinishBy => return format!("the project's finish by {}", time(at)),
            };
            format!("the {what} of {} at {}", name(task), time(at))
        };
        let resource = |&id: &ResourceId| {
            let what = match project.resource(id) {
                resource if resource.is_budget() => "budget",
                resource if resource.setups().is_some() => "capacity and setups of",
                _ => "capacity of",
            };
            format!("the {what} {:?}", project.resource(id).name())
        };
        let mut rules = first_few(self.resources.iter().map(resource), "resources");
        rules.extend(first_few(self.dates.iter().map(date), "dates"));
        rules.extend(first_few(self.links.iter().map(link), "links"));
        rules.extend(self.needs_breaks.then(|| "the breaks".to_owned()));
        let tasks = first_few(self.tasks.iter().map(|&task| name(task)), "tasks");
        let noun = if self.tasks.len() == 1 { "task" } else { "tasks" };
        format!("no schedule of {noun} {} meets {}", joined(&tasks), joined(&rules))
    }
}

/// The first few of `items`, and a count of the other `things`.
fn first_few(items: impl ExactSizeIterator<Item = String>, things: &str) -> Vec<String> {
    /// More would not be read in one sentence.
    const MOST_NAMED: usize = 8;
    if items.len() <= MOST_NAMED + 1 {
        return items.collect();
    }
    let rest = format!("{} more {things}", items.len() - MOST_NAMED);
    items.take(MOST_NAMED).chain([rest]).collect()
}

fn joined(items: &[String]) -> String {
    match items {
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => items.concat(),
    }
}

impl Cause {
    /// What can be met instead, if deadlines or the time to finish by rule out every schedule: first
    /// the project's earliest finish, then those of up to three tasks whose deadlines are in conflict.
    /// One is left out if lifting its date is not enough, or if no schedule was found in time.
    pub fn earliest_finishes(&self) -> &[EarliestFinish] {
        match self {
            Self::DeadlineTooEarly { finishes, .. }
            | Self::DatesTooEarly { finishes }
            | Self::Conflict(Conflict { finishes, .. }) => finishes,
            _ => &[],
        }
    }

    pub(crate) fn with_earliest_finishes(self, finishes: Box<[EarliestFinish]>) -> Self {
        match self {
            Self::DeadlineTooEarly { task, earliest, .. } => {
                Self::DeadlineTooEarly { task, earliest, finishes }
            }
            Self::Conflict(conflict) => Self::Conflict(Conflict { finishes, ..conflict }),
            Self::Exhausted if !finishes.is_empty() => Self::DatesTooEarly { finishes },
            other => other,
        }
    }

    /// The cause in a copy of `project` with further milestones, which only a cycle can name.
    pub(crate) fn among_tasks_of(self, project: &Project) -> Self {
        let Self::Cycle(mut tasks) = self else { return self };
        tasks.retain(|task| task.index() < project.tasks().len());
        if tasks.is_empty() { Self::Exhausted } else { Self::Cycle(tasks) }
    }

    /// Says what is wrong in one sentence, with the names of `project`, the one that was solved.
    pub fn describe(&self, project: &Project) -> String {
        let name = |task: &TaskId| format!("{:?}", project.task(*task).name());
        match self {
            Self::Cycle(tasks) => {
                let ring: Vec<String> = tasks.iter().chain(tasks.first()).map(name).collect();
                format!("the links form a cycle: {}", ring.join(" -> "))
            }
            Self::ExcessDemand { task, resource, demand } => format!(
                "task {} needs {demand} units of resource {:?}, whose capacity is {}",
                name(task),
                project.resource(*resource).name(),
                project.resource(*resource).greatest_capacity(),
            ),
            Self::FixedTooEarly { task, earliest } => format!(
                "task {} is fixed at {}, but its links and release date allow {earliest} at the earliest",
                name(task),
                project.task(*task).fixed_start().unwrap_or_default(),
            ),
            Self::Exhausted | Self::DatesTooEarly { .. } => self.to_string(),
            Self::DeadlineTooEarly { task, earliest, .. } => format!(
                "task {} must finish by {}, but its links and dates allow {earliest} at the earliest",
                name(task),
                project.task(*task).deadline().unwrap_or_default(),
            ),
            Self::NoUsableMode { task } => format!(
                "each mode of task {} needs more than a capacity, or than the other tasks leave of a budget",
                name(task),
            ),
            Self::BudgetTooSmall { resource, least } => format!(
                "the tasks spend at least {least} of budget {:?}, which holds {}",
                project.resource(*resource).name(),
                project.resource(*resource).capacity(),
            ),
            Self::Conflict(conflict) => {
                let number = |time: Time| time.to_string();
                conflict.describe_with(project, &number, &number)
            }
        }
    }
}
