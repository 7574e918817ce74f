//! What the shop layouts share: jobs as routes through machines, to and from a project.

use std::collections::{BTreeMap, BTreeSet};

use chainspan_core::{Mode, Project, TaskId, Time};

use super::lines::{Line, lines, without_titles};
use super::network::{has_sink, has_source, whole};
use crate::basics::{Error, Format, quoted};
use crate::formats::features::cannot_hold;
use crate::plan::{Operation, Plan, chains};

/// A machine as the file numbers it, and how long an operation takes on it.
pub(super) type Visit = (usize, Time);
/// One job's operations in order.
pub(super) type Route = Vec<Visit>;
/// The same with a choice of machines for each operation.
pub(super) type FlexibleRoute = Vec<Vec<Visit>>;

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

/// The same, from a header that may hold nothing else.
pub(super) fn sizes_alone(header: Line) -> Result<(usize, usize), Error> {
    let sizes = sizes(header)?;
    if header.word_count() > 2 {
        return Err(header.fault("expected only the numbers of jobs and machines"));
    }
    Ok(sizes)
}

/// The plan of a shop in which each operation has its machine.
pub(super) fn plan(routes: &[Route]) -> Result<Plan, Error> {
    let mut plan = plan_with_choices(routes, std::slice::from_ref)?;
    if is_flow_shop(routes) {
        plan.note(
            "this flow shop is solved without the permutation rule: jobs may overtake each other, so the makespan can be below the published bounds",
        );
    }
    Ok(plan)
}

/// A task for each operation, job by job, with a mode for each of its `choices`, and a resource
/// for each machine in use.
pub(super) fn plan_with_choices<T>(
    routes: &[Vec<T>],
    choices: impl Fn(&T) -> &[Visit],
) -> Result<Plan, Error> {
    let total = check_operations(routes.iter().map(Vec::len).sum())?;
    let mut builder = Project::builder();
    let numbers: BTreeSet<usize> =
        routes.iter().flatten().flat_map(&choices).map(|visit| visit.0).collect();
    let machines: BTreeMap<_, _> = numbers
        .into_iter()
        .map(|number| (number, builder.resource(format!("M{number}"), 1)))
        .collect();
    let mode = |(machine, duration): &Visit| Mode::new(*duration, &[(machines[machine], 1)]);
    let mut operations = Vec::with_capacity(total);
    for (job, route) in routes.iter().enumerate() {
        let mut previous = None;
        for (step, operation) in route.iter().enumerate() {
            let name = format!("job {} step {}", job + 1, step + 1);
            let task = builder.task_with_modes(name, choices(operation).iter().map(mode));
            if let Some(previous) = previous.replace(task) {
                builder.precedes(previous, task);
            }
            operations.push(Operation { job, step });
        }
    }
    let project = builder.build()?;
    Ok(Plan { operations, machines: project.resource_ids().collect(), ..Plan::from(project) })
}

pub(super) fn check_operations(total: usize) -> Result<usize, Error> {
    let limit = Project::MAX_TASKS;
    let too_many =
        || Error::too_large(format!("there are {total} operations; the limit is {limit}"));
    (total <= limit).then_some(total).ok_or_else(too_many)
}

/// Refuses a file with more or fewer rows than `jobs`.
pub(super) fn check_row_count(header: Line, rows: &[Line], jobs: usize) -> Result<(), Error> {
    if let Some(extra) = rows.get(jobs) {
        return Err(extra
            .fault(format!("more follows the last of the {jobs} jobs"))
            .with_remedy("check the number of jobs, and keep each job on one line"));
    }
    if rows.len() < jobs {
        let cause = format!("the instance ends after {} of {jobs} jobs", rows.len());
        let last = rows.last().unwrap_or(&header);
        return Err(last.fault(cause).with_remedy("the file may be truncated"));
    }
    Ok(())
}

/// The lines of a file that holds one shop: the one with its sizes, and those that follow.
pub(super) fn header_and_rows(text: &str) -> Result<(Line<'_>, Vec<Line<'_>>), Error> {
    let mut lines = without_titles(lines(text));
    let missing = || Error::invalid("no line gives the numbers of jobs and machines").at_line(1);
    Ok((lines.next().ok_or_else(missing)?, lines.collect()))
}

fn is_flow_shop(routes: &[Route]) -> bool {
    let same_machines = |a: &Route, b: &Route| a.iter().map(|op| op.0).eq(b.iter().map(|op| op.0));
    matches!(routes, [first, rest @ ..]
        if first.len() > 1 && !rest.is_empty() && rest.iter().all(|job| same_machines(first, job)))
}

/// Whether `mode` holds all of each resource that it needs.
pub(super) fn takes_whole_resources(project: &Project, mode: &Mode) -> bool {
    mode.demands().iter().all(|&(id, units)| units == project.resource(id).capacity())
}

/// The jobs to write as `format`, with machines counted from 0.
pub(super) fn routes(plan: &Plan, format: Format) -> Result<Vec<FlexibleRoute>, Error> {
    let project = &plan.project;
    let choices = |task: TaskId| {
        let visit = |mode: &Mode| {
            let machine = mode.demands().first().map_or(0, |held| held.0.index());
            Ok((machine, whole(plan, format, mode.duration(), "duration", task)?))
        };
        project.task(task).modes().iter().map(visit).collect::<Result<Vec<Visit>, Error>>()
    };
    let mut choices = project.task_ids().map(choices).collect::<Result<Vec<_>, Error>>()?;
    let jobs = jobs(project).map_err(|what| cannot_hold(format, &what))?;
    if jobs.is_empty() {
        return Err(cannot_hold(format, "a project without operations"));
    }
    let mut take = |task: &usize| std::mem::take(&mut choices[*task]);
    Ok(jobs.iter().map(|job| job.iter().map(&mut take).collect()).collect())
}

/// The jobs of a project that is a shop, leaving out a dummy source and sink; else what no shop has.
fn jobs(project: &Project) -> Result<Vec<Vec<usize>>, String> {
    if let Some(budget) = project.resources().iter().find(|resource| resource.is_budget()) {
        return Err(format!("a budget, such as {}", quoted(budget.name())));
    }
    let total = project.tasks().len();
    let inner = usize::from(has_source(project))..total - usize::from(has_sink(project));
    let is_inner = |task: &TaskId| inner.contains(&task.index());
    let name = |task: TaskId| quoted(project.task(task).name());
    for task in project.task_ids().filter(is_inner) {
        let takes_one =
            |mode: &Mode| mode.demands().len() == 1 && takes_whole_resources(project, mode);
        if !project.task(task).modes().iter().all(takes_one) {
            return Err(format!(
                "task {}, which does not take exactly one whole resource",
                name(task)
            ));
        }
    }
    let links = project.links().iter().map(|it| (it.predecessor().index(), it.successor().index()));
    chains(inner, links, |task| quoted(project.tasks()[task].name()))
}
