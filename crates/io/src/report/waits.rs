//! Why each task starts no earlier, and which tasks the finish hangs on.

use std::collections::HashSet;

use chainspan_core::{Changeover, Link, Project, ResourceId, Schedule, TaskId, Time};

use super::load::{Load, Relief};
use crate::plan::{Plan, from_finish, to_finish};

/// What stops a task from starting one working tick earlier while all others stay in place.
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
    /// The links and dates allow a start at `ready`, but `on` holds the resource. Without `on`,
    /// the resource's capacity is too low until the task starts.
    Resource {
        resource: ResourceId,
        on: Option<TaskId>,
        ready: Time,
    },
    /// The links and dates allow a start at `ready`, but the resource is being set up: after `on`,
    /// or else for its first task.
    Setup {
        resource: ResourceId,
        on: Option<TaskId>,
        ready: Time,
    },
    Nothing,
}

impl Wait {
    /// The task that is waited for.
    pub(super) fn on(self) -> Option<TaskId> {
        match self {
            Self::Link { on, .. } => Some(on),
            Self::Resource { on, .. } | Self::Setup { on, .. } => on,
            _ => None,
        }
    }
}

pub(super) struct Waits {
    waits: Vec<Wait>,
    /// The earliest start that each task's links and release date allow.
    ready: Vec<Time>,
    is_critical: Vec<bool>,
}

impl Waits {
    /// `project` is the plan's, in the modes of `schedule`.
    pub(super) fn new(plan: &Plan, project: &Project, schedule: &Schedule, loads: &[Load]) -> Self {
        let (links, owners) = untie(plan);
        let mut latest_links: Vec<Option<(Time, Link)>> = vec![None; project.tasks().len()];
        for link in links {
            let allowed = earliest_start(project, schedule, link);
            let latest = &mut latest_links[link.successor().index()];
            if latest.is_none_or(|(time, _)| time < allowed) {
                *latest = Some((allowed, *link));
            }
        }
        let ready: Vec<Time> = (project.tasks().iter().zip(&latest_links))
            .map(|(task, link)| link.map_or(0, |(allowed, _)| allowed).max(task.release()))
            .collect();
        let wait = |(task, link)| wait_of(project, schedule.start(task), task, link, loads);
        let mut waits: Vec<Wait> = project.task_ids().zip(latest_links).map(wait).collect();
        for setup in plan.project.changeovers(schedule) {
            wait_for_setup(&mut waits, project, schedule, setup, &ready);
        }
        see_through_added_tasks(&mut waits, plan.listed);
        hand_to_owners(&mut waits, &owners, &ready);

        let mut is_critical = vec![false; waits.len()];
        let makespan = schedule.makespan();
        for last in plan.tasks().filter(|&task| schedule.finish(task) == makespan) {
            let mut next = Some(last);
            while let Some(task) = next.filter(|task| !is_critical[task.index()]) {
                is_critical[task.index()] = true;
                next = waits[task.index()].on();
            }
        }
        Self { waits, ready, is_critical }
    }

    /// Whether the task, starting at `start`, has nothing left to wait for but the end of a break.
    pub(super) fn sits_out_a_break(&self, task: TaskId, start: Time) -> bool {
        matches!(self.of(task), Wait::ProjectStart | Wait::Release | Wait::Link { .. })
            && self.ready[task.index()] < start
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
            Wait::Resource { ready, .. } | Wait::Setup { ready, .. } => Some(ready),
            _ => None,
        }
    }
}

/// The links that can hold a task back, and the owner of each added task that has one.
///
/// A reader ties an added task, such as an assignment to a part of a task, to its owner with links
/// both ways. The two move as one, so neither waits for the other.
fn untie(plan: &Plan) -> (Vec<&Link>, Vec<Option<TaskId>>) {
    let ends = |link: &Link| (link.predecessor(), link.successor());
    let all = plan.project.links().iter().filter(|link| link.predecessor() != link.successor());
    let of_added: HashSet<_> =
        all.clone().map(ends).filter(|&(a, b)| a.max(b).index() >= plan.listed).collect();
    let (ties, links): (Vec<_>, _) =
        all.partition(|link| of_added.contains(&(link.successor(), link.predecessor())));
    let mut owners = vec![None; plan.project.tasks().len()];
    for (earlier, later) in ties.into_iter().map(ends).filter(|(a, b)| a < b) {
        owners[later.index()] = owners[later.index()].or(owners[earlier.index()]).or(Some(earlier));
    }
    (links, owners)
}

/// The earliest start that `link` allows its successor. It may lie in a break.
fn earliest_start(project: &Project, schedule: &Schedule, link: &Link) -> Time {
    let (before, after) = (link.predecessor(), link.successor());
    let end =
        if from_finish(link.kind()) { schedule.finish(before) } else { schedule.start(before) };
    let bound = end + link.lag();
    if !to_finish(link.kind()) {
        return bound;
    }
    let (mut low, mut high) = (0, bound - project.task(after).duration());
    if project.breaks_from(after, 0).next().is_none() {
        return high;
    }
    // Breaks let a task start sooner and still finish late enough. Its finish never falls as its
    // start rises.
    while low < high {
        let middle = low.midpoint(high);
        (low, high) =
            if project.finish(after, middle) >= bound { (low, middle) } else { (middle + 1, high) };
    }
    high
}

/// The last tick before `start` at which `task` could work; below 0 if there is none.
fn working_tick_before(project: &Project, task: TaskId, start: Time) -> Time {
    let mut tick = start - 1;
    while let Some(pause) = project.breaks_from(task, tick).next().filter(|it| it.start <= tick) {
        tick = pause.start - 1;
    }
    tick
}

fn wait_of(
    project: &Project,
    start: Time,
    id: TaskId,
    latest_link: Option<(Time, Link)>,
    loads: &[Load],
) -> Wait {
    let (task, earlier) = (project.task(id), working_tick_before(project, id, start));
    let ready = latest_link.map_or(0, |(allowed, _)| allowed).max(task.release());
    match latest_link {
        _ if task.fixed_start().is_some() => Wait::FixedStart,
        _ if earlier < 0 && ready == 0 => Wait::ProjectStart,
        Some((allowed, link)) if allowed == ready && ready > earlier => {
            Wait::Link { link, on: link.predecessor() }
        }
        _ if ready > earlier => Wait::Release,
        _ if task.duration() == 0 => Wait::Nothing,
        _ => {
            let blocked = task.demands().iter().find_map(|&(resource, units)| {
                let on = match loads[resource.index()].relief(earlier, start, units.into())? {
                    Relief::Finish(holder) => Some(holder),
                    Relief::MoreCapacity => None,
                };
                Some(Wait::Resource { resource, on, ready })
            });
            blocked.unwrap_or(Wait::Nothing)
        }
    }
}

/// Lets the task of `setup` wait for it, if it ends too late for an earlier start and no link or
/// date is the reason.
fn wait_for_setup(
    waits: &mut [Wait],
    project: &Project,
    schedule: &Schedule,
    setup: Changeover,
    ready: &[Time],
) {
    let (task, resource) = (setup.task(), setup.resource());
    let wait = &mut waits[task.index()];
    if matches!(wait, Wait::Nothing | Wait::Resource { .. })
        && setup.earliest().end > working_tick_before(project, task, schedule.start(task))
    {
        *wait = Wait::Setup { resource, on: setup.previous(), ready: ready[task.index()] };
    }
}

/// Lets a task wait for the resource that its tied task lacks, and points waits for a tied task
/// at its owner.
fn hand_to_owners(waits: &mut [Wait], owners: &[Option<TaskId>], ready: &[Time]) {
    for (tied, owner) in owners.iter().enumerate() {
        if let Some(owner) = owner.map(TaskId::index)
            && let (Wait::Nothing, Wait::Resource { resource, on, .. }) =
                (waits[owner], waits[tied])
        {
            waits[owner] = Wait::Resource { resource, on, ready: ready[owner] };
        }
    }
    for wait in waits {
        if let Wait::Link { on, .. }
        | Wait::Resource { on: Some(on), .. }
        | Wait::Setup { on: Some(on), .. } = wait
        {
            *on = owners[on.index()].unwrap_or(*on);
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
    use chainspan_core::{LinkKind, Project, Schedule};

    use super::{Load, Wait, Waits};
    use crate::plan::Plan;

    /// Each task needs the crane for its first tick only, which an added task stands for.
    #[test]
    fn a_task_waits_for_what_its_tied_task_lacks() {
        let mut project = Project::builder();
        let crane = project.resource("crane", 1);
        let [first, second] = ["first", "second"].map(|name| project.task(name, 5, &[]));
        for owner in [first, second] {
            let part = project.task("part", 1, &[(crane, 1)]);
            project.link(owner, part, LinkKind::StartToStart, 0);
            project.link(part, owner, LinkKind::StartToStart, 0);
        }
        let plan = Plan { listed: 2, ..Plan::from(project.build().unwrap()) };
        let schedule = Schedule::from_starts(&plan.project, vec![0, 1, 0, 1]).unwrap();
        let waits =
            Waits::new(&plan, &plan.project, &schedule, &Load::of_each(&plan.project, &schedule));
        assert_eq!(waits.of(second), Wait::Resource { resource: crane, on: Some(first), ready: 0 });
        assert!(waits.is_critical(first));
    }

    /// The solver leaves such slack only in huge projects.
    #[test]
    fn a_task_that_could_start_earlier_waits_for_nothing() {
        let mut project = Project::builder();
        let [first, second] = ["first", "second"].map(|name| project.task(name, 1, &[]));
        project.precedes(first, second);
        let plan = Plan::from(project.build().unwrap());
        let schedule = plan.schedule_from_starts(vec![0, 3]).unwrap();
        let waits =
            Waits::new(&plan, &plan.project, &schedule, &Load::of_each(&plan.project, &schedule));
        assert_eq!(waits.waits, [Wait::ProjectStart, Wait::Nothing]);
    }
}
