//! Checks a schedule against the model. It shares nothing else with the engines, so that a fault
//! in their preparation or search cannot hide from it.

use crate::model::{Link, LinkKind, Project, ResourceId, Schedule, TaskId, Time};

/// The rule that a schedule breaks.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Violation {
    /// The schedule was made for a project with other tasks or durations.
    WrongProject,
    /// A task starts before time 0 or its release date.
    #[non_exhaustive]
    Early {
        /// The task.
        task: TaskId,
        /// When it starts.
        start: Time,
        /// The earliest start allowed.
        release: Time,
    },
    /// A task that is held in place starts at another time.
    #[non_exhaustive]
    Moved {
        /// The task.
        task: TaskId,
        /// When it starts.
        start: Time,
        /// When it must start.
        fixed_start: Time,
    },
    /// A link's successor comes too soon.
    #[non_exhaustive]
    Link {
        /// The link.
        link: Link,
        /// When the successor starts or finishes, whichever the link bounds.
        actual: Time,
        /// The earliest time that the link allows for that.
        earliest: Time,
    },
    /// The running tasks need more of a resource than there is.
    #[non_exhaustive]
    Overload {
        /// The resource.
        resource: ResourceId,
        /// The first moment of the overload.
        at: Time,
        /// The units held then.
        load: u64,
        /// The tasks that hold them.
        tasks: Vec<TaskId>,
    },
}

impl Violation {
    /// Says what is wrong in one sentence, with the names of `project`, the one that was checked.
    pub fn describe(&self, project: &Project) -> String {
        let name = |task: TaskId| format!("{:?}", project.task(task).name());
        match self {
            Self::WrongProject => "the schedule belongs to another project".to_owned(),
            Self::Early { task, start, release } => {
                format!("task {} starts at {start}, but may not before {release}", name(*task))
            }
            Self::Moved { task, start, fixed_start } => {
                format!("task {} starts at {start}, but is fixed at {fixed_start}", name(*task))
            }
            Self::Link { link, actual, earliest } => {
                let verb = if bounds_finish(link.kind()) { "finishes" } else { "starts" };
                format!(
                    "task {} {verb} at {actual}, but its link from task {} allows {earliest} at the earliest",
                    name(link.successor()),
                    name(link.predecessor()),
                )
            }
            Self::Overload { resource, at, load, tasks } => {
                let resource = project.resource(*resource);
                let holders: Vec<String> = tasks.iter().map(|&task| name(task)).collect();
                format!(
                    "resource {:?} is over capacity at time {at}: {load} of {} units are held by tasks {}",
                    resource.name(),
                    resource.capacity(),
                    holders.join(", "),
                )
            }
        }
    }
}

impl std::fmt::Display for Violation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::WrongProject => write!(f, "the schedule belongs to another project"),
            Self::Early { start, .. } => write!(f, "a task starts too early, at {start}"),
            Self::Moved { start, .. } => write!(f, "a fixed task was moved to {start}"),
            Self::Link { actual, .. } => write!(f, "a link is broken at time {actual}"),
            Self::Overload { at, .. } => write!(f, "a resource is over capacity at time {at}"),
        }
    }
}

impl std::error::Error for Violation {}

/// Checks every date, link and capacity, and returns the first violation found.
pub fn verify(project: &Project, schedule: &Schedule) -> Result<(), Violation> {
    if Schedule::from_starts(project, schedule.starts().to_vec()).as_ref() != Some(schedule) {
        return Err(Violation::WrongProject);
    }
    check_dates(project, schedule)?;
    check_links(project, schedule)?;
    check_capacities(project, schedule)
}

fn bounds_finish(kind: LinkKind) -> bool {
    matches!(kind, LinkKind::FinishToFinish | LinkKind::StartToFinish)
}

fn check_dates(project: &Project, schedule: &Schedule) -> Result<(), Violation> {
    for task in project.task_ids() {
        let (start, release) = (schedule.start(task), project.task(task).release());
        if start < release {
            return Err(Violation::Early { task, start, release });
        }
        if let Some(fixed_start) = project.task(task).fixed_start().filter(|&at| at != start) {
            return Err(Violation::Moved { task, start, fixed_start });
        }
        // A finish cut short at the end of the integer range would hide overlaps.
        if start.checked_add(project.task(task).duration()).is_none() {
            return Err(Violation::WrongProject);
        }
    }
    Ok(())
}

fn check_links(project: &Project, schedule: &Schedule) -> Result<(), Violation> {
    for &link in project.links() {
        let from = match link.kind() {
            LinkKind::FinishToStart | LinkKind::FinishToFinish => {
                schedule.finish(link.predecessor())
            }
            LinkKind::StartToStart | LinkKind::StartToFinish => schedule.start(link.predecessor()),
        };
        let actual = if bounds_finish(link.kind()) {
            schedule.finish(link.successor())
        } else {
            schedule.start(link.successor())
        };
        if actual - from < link.lag() {
            let earliest = from.saturating_add(link.lag());
            return Err(Violation::Link { link, actual, earliest });
        }
    }
    Ok(())
}

fn check_capacities(project: &Project, schedule: &Schedule) -> Result<(), Violation> {
    // At one moment, finishes sort before starts: their change is negative.
    let mut changes: Vec<(Time, i64, ResourceId)> = Vec::new();
    for id in project.task_ids().filter(|&id| project.task(id).duration() > 0) {
        for &(resource, units) in project.task(id).demands() {
            changes.push((schedule.start(id), i64::from(units), resource));
            changes.push((schedule.finish(id), -i64::from(units), resource));
        }
    }
    changes.sort_unstable();
    let mut loads = vec![0_i64; project.resources().len()];
    for (at, change, resource) in changes {
        loads[resource.index()] += change;
        if loads[resource.index()] > i64::from(project.resource(resource).capacity()) {
            return Err(overload(project, schedule, resource, at));
        }
    }
    Ok(())
}

fn overload(project: &Project, schedule: &Schedule, resource: ResourceId, at: Time) -> Violation {
    let (mut load, mut tasks) = (0, Vec::new());
    for id in project.task_ids().filter(|&id| schedule.start(id) <= at && at < schedule.finish(id))
    {
        if let Some((_, units)) = project.task(id).demands().iter().find(|held| held.0 == resource)
        {
            load += u64::from(*units);
            tasks.push(id);
        }
    }
    Violation::Overload { resource, at, load, tasks }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verdict(starts: [Time; 4]) -> Result<(), String> {
        let mut plan = Project::builder();
        let crew = plan.resource("crew", 3);
        let dig = plan.task("dig", 4, &[(crew, 2)]);
        let pour = plan.task("pour", 2, &[(crew, 1)]);
        let fence = plan.task("fence", 3, &[(crew, 2)]);
        let visit = plan.task("visit", 0, &[(crew, 9)]);
        plan.precedes(dig, pour).link(pour, fence, LinkKind::FinishToFinish, -1);
        plan.release(dig, 1).fix_start(visit, 2);
        let project = plan.build().unwrap();
        let schedule = Schedule::from_starts(&project, starts.to_vec()).unwrap();
        verify(&project, &schedule).map_err(|violation| violation.describe(&project))
    }

    #[test]
    fn a_task_may_start_the_moment_another_ends() {
        assert_eq!(verdict([1, 5, 5, 2]), Ok(()));
    }

    #[test]
    fn each_kind_of_fault_is_named() {
        for (starts, expected) in [
            ([0, 5, 5, 2], r#"task "dig" starts at 0, but may not before 1"#),
            ([1, 5, Time::MIN, 2], r#"task "fence" starts at -9223372036854775808"#),
            ([1, 5, 5, 3], r#"task "visit" starts at 3, but is fixed at 2"#),
            ([1, 4, 5, 2], r#"task "pour" starts at 4, but its link from task "dig" allows 5"#),
            ([1, 8, 5, 2], r#"task "fence" finishes at 8, but its link from task "pour" allows 9"#),
            (
                [1, 5, 4, 2],
                r#"resource "crew" is over capacity at time 4: 4 of 3 units are held by tasks "dig", "fence""#,
            ),
            ([1, 5, Time::MAX, 2], "the schedule belongs to another project"),
        ] {
            let message = verdict(starts).unwrap_err();
            assert!(message.starts_with(expected), "{message}");
        }
    }
}
