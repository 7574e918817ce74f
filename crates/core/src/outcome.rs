//! What a solve returns: a schedule, a bound, and what was proved.

use std::fmt;

use crate::model::{Project, ResourceId, Schedule, TaskId, Time, Units};

/// What a solve established. Running out of time or memory never looks like a proof.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// No schedule is shorter than this one.
    Optimal(Solution),
    /// The search ended before a proof.
    #[non_exhaustive]
    Stopped {
        /// The shortest schedule found, and a lower bound below its makespan.
        best: Solution,
        /// What ended the search.
        why: Limit,
    },
    /// No schedule exists.
    Infeasible(Cause),
    /// The search ended with neither a schedule nor a proof that there is none. This needs fixed
    /// starts or links that form a cycle: any other project has a schedule from the first moment.
    #[non_exhaustive]
    Undecided {
        /// No schedule is shorter than this.
        lower_bound: Time,
        /// What ended the search.
        why: Limit,
    },
}

impl Outcome {
    /// The best schedule with its bound, proved optimal or not.
    pub fn solution(&self) -> Option<&Solution> {
        match self {
            Self::Optimal(best) | Self::Stopped { best, .. } => Some(best),
            Self::Infeasible(_) | Self::Undecided { .. } => None,
        }
    }

    /// The best schedule, proved optimal or not.
    pub fn schedule(&self) -> Option<&Schedule> {
        self.solution().map(Solution::schedule)
    }

    /// The length of the best schedule.
    pub fn makespan(&self) -> Option<Time> {
        self.schedule().map(Schedule::makespan)
    }

    /// Whether the schedule is proved to be the shortest.
    pub fn is_optimal(&self) -> bool {
        matches!(self, Self::Optimal(_))
    }
}

/// A verified schedule, and how far from the shortest it can be.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution {
    pub(crate) schedule: Schedule,
    pub(crate) lower_bound: Time,
    pub(crate) schedule_source: Source,
    pub(crate) bound_source: Source,
}

impl Solution {
    /// The schedule.
    pub fn schedule(&self) -> &Schedule {
        &self.schedule
    }

    /// No schedule is shorter than this.
    pub fn lower_bound(&self) -> Time {
        self.lower_bound
    }

    /// What found the schedule.
    pub fn schedule_source(&self) -> Source {
        self.schedule_source
    }

    /// What proved the lower bound.
    pub fn bound_source(&self) -> Source {
        self.bound_source
    }
}

/// The part of the solver that a schedule or a bound came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Source {
    /// The caller's starting schedule.
    Given,
    /// The first schedule, built before any search.
    Greedy,
    /// The longest path through the links.
    CriticalPath,
    /// Reasoning on the resources, without search.
    ResourceBound,
    /// One of the search engines.
    Engine(crate::Engine),
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Given => "given",
            Self::Greedy => "greedy",
            Self::CriticalPath => "critical-path",
            Self::ResourceBound => "resource-bound",
            Self::Engine(engine) => engine.name(),
        })
    }
}

/// What ended a search before its proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// The time limit passed.
    Time,
    /// The chosen engine could do no more within the memory limit.
    Memory,
    /// The [`CancelToken`](crate::CancelToken) was used.
    Cancelled,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Time => "time limit",
            Self::Memory => "memory limit",
            Self::Cancelled => "cancelled",
        })
    }
}

/// Why a project has no schedule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// Each of these tasks must come before the next, and the last before the first.
    ///
    /// A ring of finish-to-start links without negative lags always counts, even among tasks of
    /// zero duration. Any other ring counts only if its distances add up to more than zero.
    Cycle(Vec<TaskId>),
    /// A task needs more of a resource than there is.
    #[non_exhaustive]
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
    FixedTooEarly {
        /// The task.
        task: TaskId,
        /// The earliest start that they allow.
        earliest: Time,
    },
    /// A complete search found that the links, dates and capacities cannot all be met.
    Exhausted,
}

impl Cause {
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
                project.resource(*resource).capacity(),
            ),
            Self::FixedTooEarly { task, earliest } => format!(
                "task {} is fixed at {}, but its links and release date allow {earliest} at the earliest",
                name(task),
                project.task(*task).fixed_start().unwrap_or_default(),
            ),
            Self::Exhausted => {
                "no schedule meets the links, the fixed starts and the capacities together"
                    .to_owned()
            }
        }
    }
}
