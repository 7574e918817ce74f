//! The open-shop layout, `.oss`: the numbers of jobs and machines, then a line for each job with
//! its duration on every machine. A job's operations go in any order, one at a time.

use chainspan_core::{Project, TaskId};

use super::lines::Line;
use super::network::whole;
use super::shop::{self, Route};
use crate::basics::{Error, Format};
use crate::formats::features::cannot_hold;
use crate::plan::{Operation, Plan};

pub(super) fn read(text: &str) -> Result<Plan, Error> {
    let (header, rows) = shop::header_and_rows(text)?;
    let (jobs, machines) = shop::sizes_alone(header)?;
    let read_job = |(row, job): (&Line, usize)| {
        let found = row.word_count();
        if found != machines {
            return Err(row.fault(format!(
                "job {job} has {found} durations, but there are {machines} machines"
            )));
        }
        let durations =
            row.words().map(|word| word.duration(format_args!("a duration of job {job}")));
        durations.zip(1..).map(|(duration, machine)| Ok((machine, duration?))).collect()
    };
    let routes =
        rows.iter().take(jobs).zip(1..).map(read_job).collect::<Result<Vec<Route>, Error>>()?;
    shop::check_row_count(header, &rows, jobs)?;
    plan(&routes)
}

/// A task for each operation, job by job. It holds its machine and its job, which is a resource too.
/// Each of `routes` has as many operations as there are machines, which count from 1.
pub(super) fn plan(routes: &[Route]) -> Result<Plan, Error> {
    let total = shop::check_operations(routes.iter().map(Vec::len).sum())?;
    let mut builder = Project::builder();
    let machines = 1..=routes.first().map_or(0, Vec::len);
    let machines: Vec<_> =
        machines.map(|number| builder.resource(format!("M{number}"), 1)).collect();
    let mut operations = Vec::with_capacity(total);
    for (job, route) in routes.iter().enumerate() {
        let workpiece = builder.resource(format!("J{}", job + 1), 1);
        for (step, &(machine, duration)) in route.iter().enumerate() {
            let name = format!("job {} on M{machine}", job + 1);
            builder.task(name, duration, &[(machines[machine - 1], 1), (workpiece, 1)]);
            operations.push(Operation { job, step });
        }
    }
    let project = builder.build()?;
    let machines = project.resource_ids().take(project.resources().len() - routes.len()).collect();
    Ok(Plan { operations, machines, ..Plan::from(project) })
}

pub(super) fn write(plan: &Plan) -> Result<String, Error> {
    let project = &plan.project;
    let refuse = |what| cannot_hold(Format::OpenShop, what);
    if !project.links().is_empty() {
        return Err(refuse("links"));
    }
    let matrix = matrix(project).ok_or_else(|| {
        refuse("tasks other than one for each machine and each job, listed job by job, that takes both whole")
    })?;
    let mut text = format!("{} {}\n", matrix.len(), matrix[0].len());
    for job in matrix {
        let duration =
            |task| whole(plan, Format::OpenShop, project.task(task).duration(), "duration", task);
        let row = job.into_iter().map(|task| duration(task).map(|time| time.to_string()));
        put!(text, "{}\n", row.collect::<Result<Vec<_>, Error>>()?.join(" "));
    }
    Ok(text)
}

/// Each job's tasks in the order of the machines, if the resources are the machines and then the jobs.
fn matrix(project: &Project) -> Option<Vec<Vec<TaskId>>> {
    let held = |task: TaskId| match &project.task(task).modes()[0] {
        mode if !shop::takes_whole_resources(project, mode) => None,
        mode => {
            <&[_; 2]>::try_from(mode.demands()).ok().map(|both| both.map(|held| held.0.index()))
        }
    };
    let tasks: Vec<TaskId> = project.task_ids().collect();
    let [_, machines] = held(*tasks.first()?)?;
    let row = |(job, tasks): (usize, &[TaskId])| {
        let mut row = tasks.to_vec();
        row.sort_by_key(|&task| held(task));
        let expected = (0..machines).map(|machine| Some([machine, machines + job]));
        row.iter().map(|&task| held(task)).eq(expected).then_some(row)
    };
    tasks.chunks(machines).enumerate().map(row).collect()
}
