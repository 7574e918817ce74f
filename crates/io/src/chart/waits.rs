//! Why each task starts no earlier, and which tasks the finish hangs on.

use chainspan_core::{Link, Project, ResourceId, Schedule, TaskId, Time};

use super::load::Load;
use crate::Plan;

/// What stops a task from starting one tick earlier while all others stay in place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Wait {
    ProjectStart,
    FixedStart,
    Release,
    /// `on` is the link's predecessor, or the task behind it if that is the end of a summary.
    Link {
        link: Link,
        on: TaskId,
    },
    /// The links and dates allow a start at `ready`, but `on` holds the resource.
    Resource {
        resource: ResourceId,
        on: TaskId,
        ready: Time,
    },
    Nothing,
}

impl Wait {
    /// The task that is waited for.
    pub(super) fn on(self) -> Option<TaskId> {
        match self {
            Self::Link { on, .. } | Self::Resource { on, .. } => Some(on),
            _ => None,
        }
    }
}

pub(super) struct Waits {
    waits: Vec<Wait>,
    is_critical: Vec<bool>,
}

impl Waits {
    pub(super) fn new(plan: &Plan, schedule: &Schedule, loads: &[Load]) -> Self {
        let project = &plan.project;
        let mut latest_links: Vec<Option<(Time, Link)>> = vec![None; project.tasks().len()];
        for link in project.links().iter().filter(|link| link.predecessor() != link.successor()) {
            let allowed = schedule.start(link.predecessor()) + project.start_offset(link);
            let latest = &mut latest_links[link.successor().index()];
            if latest.is_none_or(|(time, _)| time < allowed) {
                *latest = Some((allowed, *link));
            }
        }
        let wait = |(task, link)| wait_of(project, schedule.start(task), task, link, loads);
        let mut waits: Vec<Wait> = project.task_ids().zip(latest_links).map(wait).collect();
        see_through_added_tasks(&mut waits, plan.listed);

        let mut is_critical = vec![false; waits.len()];
        let makespan = schedule.makespan();
        for last in plan.tasks().filter(|&task| schedule.finish(task) == makespan) {
            let mut next = Some(last);
            while let Some(task) = next.filter(|task| !is_critical[task.index()]) {
                is_critical[task.index()] = true;
                next = waits[task.index()].on();
            }
        }
        Self { waits, is_critical }
    }

    pub(super) fn of(&self, task: TaskId) -> Wait {
        self.waits[task.index()]
    }

    /// Whether the task ends the project, or one that does waits for it, directly or not.
    pub(super) fn is_critical(&self, task: TaskId) -> bool {
        self.is_critical[task.index()]
    }

    /// Since when the task has waited for a resource, if it does.
    pub(super) fn queued_since(&self, task: TaskId) -> Option<Time> {
        match self.of(task) {
            Wait::Resource { ready, .. } => Some(ready),
            _ => None,
        }
    }
}

fn wait_of(
    project: &Project,
    start: Time,
    id: TaskId,
    latest_link: Option<(Time, Link)>,
    loads: &[Load],
) -> Wait {
    let task = project.task(id);
    match latest_link {
        _ if task.fixed_start().is_some() => Wait::FixedStart,
        _ if start == 0 => Wait::ProjectStart,
        Some((allowed, link)) if allowed == start => Wait::Link { link, on: link.predecessor() },
        _ if task.release() == start => Wait::Release,
        _ if task.duration() == 0 => Wait::Nothing,
        _ => {
            let ready = latest_link.map_or(0, |(allowed, _)| allowed).max(task.release());
            let blocked = task.demands().iter().find_map(|&(resource, units)| {
                let room = project.resource(resource).capacity().saturating_sub(units);
                let on = loads[resource.index()].blocker(start, room.into())?;
                Some(Wait::Resource { resource, on, ready })
            });
            blocked.unwrap_or(Wait::Nothing)
        }
    }
}

/// Points links from the tasks that a reader added, which have no row, at the tasks behind them.
fn see_through_added_tasks(waits: &mut [Wait], listed: usize) {
    // Links among added tasks lead forward, so one pass in order resolves them all.
    for task in (listed..waits.len()).chain(0..listed) {
        if let Wait::Link { link, on } = waits[task]
            && on.index() >= listed
        {
            waits[task] = match waits[on.index()] {
                Wait::Link { link: earlier, on } => {
                    let is_plain = link.lag() == 0 && link.kind() == Default::default();
                    Wait::Link { link: if is_plain { earlier } else { link }, on }
                }
                Wait::Release if link.lag() == 0 => Wait::Release,
                _ => waits[task],
            };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Load, Wait, Waits};
    use crate::{ReadOptions, read_bytes};

    /// The solver leaves such slack only in huge projects.
    #[test]
    fn a_task_that_could_start_earlier_waits_for_nothing() {
        let plan = read_bytes("id,duration,after\nA,1,\nB,1,A\n", &ReadOptions::new()).unwrap();
        let schedule = plan.schedule_from_starts(vec![0, 3]).unwrap();
        let waits = Waits::new(&plan, &schedule, &Load::of_each(&plan.project, &schedule));
        assert_eq!(waits.waits, [Wait::ProjectStart, Wait::Nothing]);
    }
}
