//! Checks a schedule against the model. It shares nothing else with the engines, so that a fault
//! in their preparation or search cannot hide from it.

use crate::{Link, LinkKind, Mode, Project, ResourceId, Schedule, TaskId, Time};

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
    /// A task finishes after its deadline.
    #[non_exhaustive]
    Late {
        /// The task.
        task: TaskId,
        /// When it finishes.
        finish: Time,
        /// The latest finish allowed.
        deadline: Time,
    },
    /// A task starts inside a break of its own or of a resource that it holds.
    #[non_exhaustive]
    InBreak {
        /// The task.
        task: TaskId,
        /// When it starts.
        start: Time,
        /// When work can go on.
        until: Time,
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
    /// The tasks, in their modes, spend more than a budget holds.
    #[non_exhaustive]
    OverBudget {
        /// The budget.
        resource: ResourceId,
        /// What they spend of it.
        spent: u64,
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
            Self::Late { task, finish, deadline } => {
                format!("task {} finishes at {finish}, but its deadline is {deadline}", name(*task))
            }
            Self::InBreak { task, start, until } => {
                format!(
                    "task {} starts at {start}, in a break that lasts until {until}",
                    name(*task)
                )
            }
            Self::Link { link, actual, earliest } => {
                let verb = if bounds_finish(link.kind()) { "finishes" } else { "starts" };
                format!(
                    "task {} {verb} at {actual}, but its link from task {} allows {earliest} at the earliest",
                    name(link.successor()),
                    name(link.predecessor()),
                )
            }
            Self::OverBudget { resource, spent } => {
                let budget = project.resource(*resource);
                format!(
                    "the tasks spend {spent} of budget {:?}, which holds {}",
                    budget.name(),
                    budget.capacity()
                )
            }
            Self::Overload { resource, at, load, tasks } => {
                let resource = project.resource(*resource);
                let holders: Vec<String> = tasks.iter().map(|&task| name(task)).collect();
                format!(
                    "resource {:?} is over capacity at time {at}: {load} of {} units are held by tasks {}",
                    resource.name(),
                    resource.capacity_at(*at),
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
            Self::Late { finish, .. } => write!(f, "a task misses its deadline, at {finish}"),
            Self::InBreak { start, .. } => write!(f, "a task starts inside a break, at {start}"),
            Self::Link { actual, .. } => write!(f, "a link is broken at time {actual}"),
            Self::OverBudget { spent, .. } => write!(f, "a budget is overspent, with {spent}"),
            Self::Overload { at, .. } => write!(f, "a resource is over capacity at time {at}"),
        }
    }
}

impl std::error::Error for Violation {}

/// Checks every date, break, link, capacity and budget, and returns the first violation found. A missed
/// [due date](crate::Task::due) is no violation.
pub fn verify(project: &Project, schedule: &Schedule) -> Result<(), Violation> {
    if schedule.moved(project, schedule.starts().to_vec()).as_ref() != Some(schedule) {
        return Err(Violation::WrongProject);
    }
    check_dates(project, schedule)?;
    check_links(project, schedule)?;
    check_capacities(project, schedule)?;
    check_budgets(project, schedule)
}

fn chosen<'a>(project: &'a Project, schedule: &Schedule, task: TaskId) -> &'a Mode {
    &project.task(task).modes()[schedule.mode(task)]
}

fn check_budgets(project: &Project, schedule: &Schedule) -> Result<(), Violation> {
    let mut totals = vec![0; project.resources().len()];
    for &(resource, units) in
        project.task_ids().flat_map(|task| chosen(project, schedule, task).demands())
    {
        totals[resource.index()] += u64::from(units);
    }
    for (resource, spent) in project.resource_ids().zip(totals) {
        let budget = project.resource(resource);
        if budget.is_budget() && spent > budget.capacity().into() {
            return Err(Violation::OverBudget { resource, spent });
        }
    }
    Ok(())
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
        if start.checked_add(chosen(project, schedule, task).duration()).is_none() {
            return Err(Violation::WrongProject);
        }
        let finish = schedule.finish(task);
        if let Some(deadline) = project.task(task).deadline().filter(|&by| finish > by) {
            return Err(Violation::Late { task, finish, deadline });
        }
        if let Some(pause) = project
            .breaks_in_mode(task, schedule.mode(task), start)
            .next()
            .filter(|b| b.contains(&start))
        {
            return Err(Violation::InBreak { task, start, until: pause.end });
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
    // At one moment, what frees units sorts before what takes them: its change is negative.
    let mut changes: Vec<(Time, i64, ResourceId)> = Vec::new();
    for id in project.task_ids().filter(|&id| chosen(project, schedule, id).duration() > 0) {
        let demands = chosen(project, schedule, id).demands().iter();
        for &(resource, units) in demands.filter(|held| !project.resource(held.0).is_budget()) {
            changes.push((schedule.start(id), i64::from(units), resource));
            changes.push((schedule.finish(id), -i64::from(units), resource));
        }
    }
    // A period counts as a load of the units that it takes away, which may be negative.
    for id in project.resource_ids() {
        for period in project.resource(id).periods() {
            let taken = i64::from(project.resource(id).capacity()) - i64::from(period.capacity());
            changes.extend([(period.from(), taken, id), (period.to(), -taken, id)]);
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
        if let Some((_, units)) =
            chosen(project, schedule, id).demands().iter().find(|held| held.0 == resource)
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
    use crate::Breaks;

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

    fn dated_verdict(starts: [Time; 2]) -> Result<[Time; 2], String> {
        let mut plan = Project::builder();
        let crew = plan.resource("crew", 2);
        plan.period(crew, 10..12, 1).period(crew, 12..20, 4);
        plan.resource_breaks(crew, Breaks::new([2..4, 30..31]).unwrap());
        let weld = plan.task("weld", 3, &[(crew, 2)]);
        let paint = plan.task("paint", 2, &[(crew, 2)]);
        plan.task_breaks(weld, Breaks::new([3..6, 7..8]).unwrap());
        plan.deadline(paint, 22).due(paint, 1);
        let project = plan.build().unwrap();
        let schedule = Schedule::from_starts(&project, starts.to_vec()).unwrap();
        verify(&project, &schedule).map_err(|violation| violation.describe(&project))?;
        Ok([weld, paint].map(|task| schedule.finish(task)))
    }

    #[test]
    fn a_task_pauses_for_its_own_breaks_and_those_of_its_resources() {
        assert_eq!(dated_verdict([0, 7]), Ok([7, 9]));
        assert_eq!(dated_verdict([1, 20]), Ok([9, 22]));
        assert_eq!(dated_verdict([6, 0]), Ok([10, 2]));
        assert_eq!(dated_verdict([12, 12]), Ok([15, 14]));
    }

    #[test]
    fn deadlines_breaks_and_periods_are_enforced() {
        for (starts, expected) in [
            ([0, 21], r#"task "paint" finishes at 23, but its deadline is 22"#),
            ([2, 12], r#"task "weld" starts at 2, in a break that lasts until 6"#),
            ([0, 4], r#"resource "crew" is over capacity at time 4: 4 of 2 units"#),
            ([0, 9], r#"resource "crew" is over capacity at time 10: 2 of 1 units"#),
            ([18, 19], r#"resource "crew" is over capacity at time 20: 4 of 2 units"#),
        ] {
            let message = dated_verdict(starts).unwrap_err();
            assert!(message.starts_with(expected), "{message}");
        }
    }

    #[test]
    fn the_chosen_modes_are_what_counts() {
        let mut plan = Project::builder();
        let (crane, money) = (plan.resource("crane", 1), plan.budget("money", 40));
        let modes = [
            Mode::new(2, &[(crane, 1), (money, 30)]),
            Mode::new(6, &[(crane, 1)]),
            Mode::new(0, &[(money, 11)]),
        ];
        let [_, _] = ["a", "b"].map(|name| plan.task_with_modes(name, modes.clone()));
        let project = plan.build().unwrap();
        let check = |starts: [i64; 2], modes: [usize; 2]| {
            let schedule = Schedule::from_starts_and_modes(&project, starts.into(), modes.into())?;
            Some(verify(&project, &schedule))
        };
        assert_eq!(check([0, 2], [0, 1]), Some(Ok(())));
        assert!(matches!(check([0, 2], [1, 0]), Some(Err(Violation::Overload { at: 2, .. }))));
        assert_eq!(
            check([0, 2], [0, 2]),
            Some(Err(Violation::OverBudget { resource: money, spent: 41 }))
        );
        assert_eq!(check([0, 2], [0, 3]), None);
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
