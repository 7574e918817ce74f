//! The one thing that each task is said to wait for, and which tasks the finish hangs on.

use std::collections::HashSet;

use chainspan_core::{Activity, Link, LinkKind, Project, ResourceId, Schedule, TaskId, Time};

use super::causes::{Cause, Causes, Row, Rule};
use crate::plan::{Plan, from_finish, to_finish};

/// The main cause that stops a task from starting one working tick earlier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Wait {
    pub(super) rule: Rule,
    pub(super) on: Option<Row>,
    /// The task through which a chain of waits goes on.
    pub(super) driver: Option<TaskId>,
}

pub(super) struct Waits<'a> {
    pub(super) causes: Causes<'a>,
    waits: Vec<Option<Wait>>,
    /// The earliest start that each task's links and release date allow.
    ready: Vec<Time>,
    is_critical: Vec<bool>,
}

impl<'a> Waits<'a> {
    /// `project` is the plan's, in the modes of `schedule`.
    pub(super) fn new(plan: &'a Plan, project: &Project, schedule: &Schedule) -> Self {
        let causes = Causes::new(plan, schedule);
        let last_tasks = Vec::from_iter(plan.summaries.iter().map(|summary| {
            summary.tasks().map(TaskId::new).max_by_key(|&task| schedule.finish(task))
        }));
        let wait = |task| {
            let (rule, on) = main_cause(&causes, task)?;
            let driver = match (on, rule) {
                (Some(Row::Task(on)), _) => Some(on),
                (Some(Row::Summary(summary)), Rule::Resource { .. }) => last_tasks[summary],
                _ => None,
            };
            Some(Wait { rule, on, driver })
        };
        let waits = Vec::from_iter(plan.tasks().map(wait));

        let mut is_critical = vec![false; waits.len()];
        let makespan = schedule.makespan();
        for last in plan.tasks().filter(|&task| schedule.finish(task) == makespan) {
            let mut next = Some(last);
            while let Some(task) = next.filter(|task| !is_critical[task.index()]) {
                is_critical[task.index()] = true;
                next = waits[task.index()].and_then(|wait| wait.driver);
            }
        }
        Self { causes, waits, ready: ready_times(plan, project, schedule), is_critical }
    }

    /// Since when the task has had nothing left to wait for but the end of a break, if it has.
    pub(super) fn resting_since(&self, task: TaskId) -> Option<Time> {
        let is_rule = |wait: Wait| {
            matches!(wait.rule, Rule::ProjectStart | Rule::Release(_) | Rule::Link { .. })
        };
        (self.of(task).is_some_and(is_rule) && self.causes.only_a_break_holds(task))
            .then(|| self.ready[task.index()])
    }

    /// `None` if the task could start earlier.
    pub(super) fn of(&self, task: TaskId) -> Option<Wait> {
        self.waits[task.index()]
    }

    pub(super) fn driver(&self, task: TaskId) -> Option<TaskId> {
        self.of(task)?.driver
    }

    /// `last`, preceded by its driver, by that one's, and so on.
    pub(super) fn chain_to(&self, last: TaskId) -> Vec<TaskId> {
        let (drivers, mut seen) =
            (std::iter::successors(Some(last), |&it| self.driver(it)), HashSet::new());
        let mut chain = Vec::from_iter(drivers.take_while(|&task| seen.insert(task)));
        chain.reverse();
        chain
    }

    /// Whether the task ends the project, or one that does waits for it, directly or not.
    pub(super) fn is_critical(&self, task: TaskId) -> bool {
        self.is_critical[task.index()]
    }

    /// The resource that the task waits for, if it does.
    pub(super) fn queued_at(&self, task: TaskId) -> Option<ResourceId> {
        match self.of(task)?.rule {
            Rule::Resource { resource, .. } | Rule::Setup(resource) => Some(resource),
            _ => None,
        }
    }

    /// Since when it has waited for that.
    pub(super) fn queued_since(&self, task: TaskId) -> Option<Time> {
        self.queued_at(task).map(|_| self.ready[task.index()])
    }
}

/// The cause that names the task's driver, and the row that it waits for.
fn main_cause(causes: &Causes, task: TaskId) -> Option<(Rule, Option<Row>)> {
    let (all, driver) =
        (causes.before_break(task).unwrap_or_else(|| causes.of(task)), causes.driver(task));
    let names_driver = |cause: &Cause| driver.is_some_and(|row| cause.rows.contains(&row));
    let rank = |cause: &&Cause| match cause.rule {
        Rule::FixedStart => 0,
        Rule::Link { .. } if names_driver(cause) => 1,
        Rule::Setup(_) | Rule::Resource { is_freed: true, .. } if names_driver(cause) => 2,
        Rule::Release(_) => 3,
        Rule::ProjectStart => 4,
        _ => 5,
    };
    let cause = all.iter().min_by_key(rank)?;
    let on = driver.filter(|_| names_driver(cause)).or(cause.rows.first().copied());
    Some((cause.rule, on.filter(|_| !matches!(cause.rule, Rule::Resource { is_freed: false, .. }))))
}

/// A reader ties an added task, such as an assignment to a part of a task, to its owner with links
/// both ways. The two move as one, so those links do not count.
fn ready_times(plan: &Plan, project: &Project, schedule: &Schedule) -> Vec<Time> {
    let ends = |link: &Link| (link.predecessor(), link.successor());
    let all = project.links().iter().filter(|link| link.predecessor() != link.successor());
    let of_added: HashSet<_> =
        all.clone().map(ends).filter(|&(a, b)| a.max(b).index() >= plan.listed).collect();
    let of_tasks = all.filter(|link| !of_added.contains(&(link.successor(), link.predecessor())));
    let of_tasks =
        of_tasks.map(|it| (it.predecessor().into(), it.successor(), it.kind(), it.lag()));
    let of_groups = project.group_links().iter().filter_map(|it| match it.successor() {
        Activity::Task(task) => Some((it.predecessor(), task, it.kind(), it.lag())),
        _ => None,
    });
    let mut ready = Vec::from_iter(project.tasks().iter().map(|task| task.release()));
    for (before, after, kind, lag) in of_tasks.chain(of_groups) {
        let span = project.span(before, schedule);
        let bound = if from_finish(kind) { span.end } else { span.start } + lag;
        ready[after.index()] =
            earliest_start(project, after, kind, bound).max(ready[after.index()]);
    }
    ready
}

/// The earliest start of `after` that keeps a link's `bound`. It may lie in a break.
fn earliest_start(project: &Project, after: TaskId, kind: LinkKind, bound: Time) -> Time {
    if !to_finish(kind) {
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
