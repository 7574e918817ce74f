//! What the shop layouts share: jobs as routes through machines, to and from a project.

use std::collections::BTreeMap;

use chainspan_core::{Project, TaskId, Time};

use super::lines::Line;
use super::network::{has_sink, has_source};
use crate::text::quoted;
use crate::{Error, Operation, Plan};

/// One job's operations in order: the machine as the file numbers it, and the duration.
pub(super) type Route = Vec<(usize, Time)>;

/// The instances of one file, which are all held in memory at once.
#[derive(Default)]
pub(super) struct Collection {
    pub(super) plans: Vec<Plan>,
    operations: usize,
}

impl Collection {
    const MAX_INSTANCES: usize = 100_000;
    const MAX_OPERATIONS: usize = 5_000_000;

    /// Adds the instance whose sizes are in `header`.
    pub(super) fn add(&mut self, plan: Plan, header: Line) -> Result<(), Error> {
        self.operations += plan.listed;
        self.plans.push(plan);
        let (instances, operations) = (Self::MAX_INSTANCES, Self::MAX_OPERATIONS);
        if self.plans.len() > instances || self.operations > operations {
            let cause = format!(
                "the file is past the limit of {instances} instances or {operations} operations in all"
            );
            return Err(Error::too_large(cause).at_line(header.number).with_remedy("split it"));
        }
        Ok(())
    }
}

/// The numbers of jobs and of machines, which open `header`.
pub(super) fn sizes(header: Line) -> Result<(usize, usize), Error> {
    let mut words = header.words();
    let mut next =
        || words.next().ok_or_else(|| header.fault("expected the numbers of jobs and machines"));
    let jobs = next()?.count(Project::MAX_TASKS, "the number of jobs")?;
    Ok((jobs, next()?.count(Project::MAX_RESOURCES, "the number of machines")?))
}

/// A task for each operation, job by job, and a resource for each machine in use.
pub(super) fn plan(routes: &[Route]) -> Result<Plan, Error> {
    let total: usize = routes.iter().map(Vec::len).sum();
    if total > Project::MAX_TASKS {
        let limit = Project::MAX_TASKS;
        return Err(Error::too_large(format!(
            "there are {total} operations; the limit is {limit}"
        )));
    }
    let mut builder = Project::builder();
    let mut numbers: Vec<usize> = routes.iter().flatten().map(|&(machine, _)| machine).collect();
    numbers.sort_unstable();
    numbers.dedup();
    let machines: BTreeMap<_, _> = numbers
        .into_iter()
        .map(|number| (number, builder.resource(format!("M{number}"), 1)))
        .collect();
    let mut operations = Vec::with_capacity(total);
    for (job, route) in routes.iter().enumerate() {
        let mut previous = None;
        for (step, (machine, duration)) in route.iter().enumerate() {
            let name = format!("job {} step {}", job + 1, step + 1);
            let task = builder.task(name, *duration, &[(machines[machine], 1)]);
            if let Some(previous) = previous.replace(task) {
                builder.precedes(previous, task);
            }
            operations.push(Operation { job, step });
        }
    }
    let mut plan = Plan::from(builder.build()?);
    plan.operations = operations;
    if is_flow_shop(routes) {
        plan.note(
            "this flow shop is solved without the permutation rule: jobs may overtake each other, so the makespan can be below the published bounds",
        );
    }
    Ok(plan)
}

fn is_flow_shop(routes: &[Route]) -> bool {
    let same_machines = |a: &Route, b: &Route| a.iter().map(|op| op.0).eq(b.iter().map(|op| op.0));
    matches!(routes, [first, rest @ ..]
        if first.len() > 1 && !rest.is_empty() && rest.iter().all(|job| same_machines(first, job)))
}

/// The jobs of a project that is a shop, leaving out a dummy source and sink; else what no shop has.
pub(super) fn jobs(project: &Project) -> Result<Vec<Vec<TaskId>>, String> {
    let total = project.tasks().len();
    let inner = usize::from(has_source(project))..total - usize::from(has_sink(project));
    let is_inner = |task: &TaskId| inner.contains(&task.index());
    let name = |task: TaskId| quoted(project.task(task).name());
    for task in project.task_ids().filter(is_inner) {
        if !matches!(project.task(task).demands(),
            &[(machine, units)] if units == project.resource(machine).capacity())
        {
            return Err(format!(
                "task {}, which does not take exactly one whole resource",
                name(task)
            ));
        }
    }
    let (mut next, mut previous) = (vec![None; total], vec![None; total]);
    for link in project.links() {
        let (before, after) = (link.predecessor(), link.successor());
        if !is_inner(&before) || !is_inner(&after) {
            continue;
        }
        if *next[before.index()].get_or_insert(after) != after {
            return Err(format!("task {}, which has several successors", name(before)));
        }
        if *previous[after.index()].get_or_insert(before) != before {
            return Err(format!("task {}, which has several predecessors", name(after)));
        }
    }
    let firsts =
        project.task_ids().filter(|task| is_inner(task) && previous[task.index()].is_none());
    let jobs: Vec<Vec<TaskId>> = firsts
        .map(|first| std::iter::successors(Some(first), |task| next[task.index()]).collect())
        .collect();
    if jobs.iter().map(Vec::len).sum::<usize>() < inner.len() {
        return Err("links that form a cycle".to_owned());
    }
    Ok(jobs)
}

/// Each task's place, if the whole plan is a shop; else what no shop has.
pub(crate) fn operations(plan: &Plan) -> Result<Vec<Operation>, String> {
    let mut operations = vec![None; plan.project.tasks().len()];
    for (job, tasks) in jobs(&plan.project)?.into_iter().enumerate() {
        for (step, task) in tasks.into_iter().enumerate() {
            operations[task.index()] = Some(Operation { job, step });
        }
    }
    operations
        .into_iter()
        .collect::<Option<_>>()
        .ok_or_else(|| "a task without a machine".to_owned())
}
