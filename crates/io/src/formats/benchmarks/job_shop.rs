//! The standard job-shop layout: the numbers of jobs and machines, then a line for each job with
//! its pairs of machine and duration. Jobs may differ in length and may revisit a machine.

use super::lines::{Line, lines, without_titles};
use super::network::whole_durations;
use super::shop::{self, Route};
use crate::formats::features::cannot_hold;
use crate::{Error, Format, Place, Plan, Warning};

pub(super) fn read(text: &str) -> Result<Plan, Error> {
    let lines: Vec<Line> = without_titles(lines(text)).collect();
    let (&header, rows) = lines.split_first().ok_or_else(|| {
        Error::invalid("no line gives the numbers of jobs and machines").at_line(1)
    })?;
    read_lines(header, rows, 4)
}

/// Whether `row` could be a job, or its beginning, in a shop of so many machines.
pub(super) fn could_be_job(row: Line, machines: usize) -> bool {
    row.split().step_by(2).all(|word| word.parse().is_ok_and(|machine: usize| machine <= machines))
}

/// A short last job counts as a sign of truncation in a shop of at least `telling_size` jobs.
pub(super) fn read_lines(header: Line, rows: &[Line], telling_size: usize) -> Result<Plan, Error> {
    let (jobs, machines) = shop::sizes(header)?;
    if header.word_count() > 2 {
        return Err(header.fault("expected only the numbers of jobs and machines"));
    }
    if let Some(routes) = wrapped_routes(rows, jobs, machines) {
        return shop::plan(&routes);
    }
    let routes = (rows.iter().take(jobs).zip(1..))
        .map(|(&row, job)| read_route(row, job))
        .collect::<Result<Vec<Route>, Error>>()?;
    if let Some(extra) = rows.get(jobs) {
        return Err(extra
            .fault(format!("more follows the last of the {jobs} jobs"))
            .with_remedy("check the number of jobs, and keep each job on one line"));
    }
    let last = *rows.last().unwrap_or(&header);
    if rows.len() < jobs {
        let cause = format!("the instance ends after {} of {jobs} jobs", rows.len());
        return Err(last.fault(cause).with_remedy("the file may be truncated"));
    }
    check_machines(&routes, rows, machines)?;
    let warning = if jobs < telling_size { None } else { check_last_job(&routes, last)? };
    let mut plan = shop::plan(&routes)?;
    plan.warnings.extend(warning);
    Ok(plan)
}

fn read_route(row: Line, job: usize) -> Result<Route, Error> {
    let (mut words, mut route) = (row.words(), Route::new());
    while let Some(machine) = words.next() {
        let machine = machine.index(format_args!("a machine of job {job}"))?;
        let Some(duration) = words.next() else {
            return Err(row
                .fault(format!("job {job} ends with a machine that has no duration"))
                .with_remedy("the file may be truncated, or a number is missing"));
        };
        route.push((machine, duration.duration(format_args!("a duration of job {job}"))?));
    }
    Ok(route)
}

/// Long jobs that run over several lines. Only jobs that visit each machine once can be told apart.
fn wrapped_routes(rows: &[Line], jobs: usize, machines: usize) -> Option<Vec<Route>> {
    if rows.len() == jobs || machines == 0 {
        return None;
    }
    let mut words = rows.iter().flat_map(|row| row.words());
    let mut operation = || Some((words.next()?.index("").ok()?, words.next()?.duration("").ok()?));
    let routes: Vec<Route> =
        (0..jobs).map(|_| (0..machines).map(|_| operation()).collect()).collect::<Option<_>>()?;
    let visits_each_once = |route: &Route| {
        let mut visited: Vec<usize> = route.iter().map(|&(machine, _)| machine).collect();
        visited.sort_unstable();
        visited.into_iter().eq(0..machines)
    };
    (words.next().is_none() && routes.iter().all(visits_each_once)).then_some(routes)
}

/// Machines count from 0, or from 1 in a file that has no machine 0.
fn check_machines(routes: &[Route], rows: &[Line], machines: usize) -> Result<(), Error> {
    let first = usize::from(routes.iter().flatten().all(|&(machine, _)| machine > 0));
    for ((route, row), job) in routes.iter().zip(rows).zip(1..) {
        if let Some((machine, _)) = route.iter().find(|op| op.0 >= first + machines) {
            return Err(row.fault(format!(
                "job {job} uses machine {machine}, but there are {machines} machines, counted from {first}"
            )));
        }
    }
    Ok(())
}

/// A file that is cut between two pairs of its last job still parses, with that job alone short.
fn check_last_job(routes: &[Route], row: Line) -> Result<Option<Warning>, Error> {
    let [others @ .., last] = routes else { return Ok(None) };
    let usual = others.first().map_or(0, Vec::len);
    if last.len() >= usual || others.iter().any(|job| job.len() != usual) {
        return Ok(None);
    }
    let cause = format!("the last job has {} operations and every other has {usual}", last.len());
    if row.is_unterminated {
        let remedy = "the file may be truncated; if it is whole, end it with a line break";
        return Err(row.fault(cause).with_remedy(remedy));
    }
    let message = format!("{cause}; any that are missing are not scheduled");
    Ok(Some(Warning { place: Some(Place::Line(row.number)), message }))
}

pub(super) fn write(plan: &Plan) -> Result<String, Error> {
    let project = &plan.project;
    let durations = whole_durations(plan, Format::JobShop)?;
    let jobs = shop::jobs(project).map_err(|what| cannot_hold(Format::JobShop, &what))?;
    if jobs.is_empty() {
        return Err(cannot_hold(Format::JobShop, "a project without operations"));
    }
    let mut text = format!("{} {}\n", jobs.len(), project.resources().len());
    for job in jobs {
        let pairs = job.iter().flat_map(|&task| {
            let duration = durations[task.index()];
            let machines = project.task(task).demands().iter();
            machines.map(move |(machine, _)| format!("{} {duration}", machine.index()))
        });
        put!(text, "{}\n", pairs.collect::<Vec<_>>().join("  "));
    }
    Ok(text)
}
