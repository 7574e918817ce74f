//! `chainspan inspect`.

use anyhow::Result;
use chainspan_core::{
    Cause, ChainPartition, Feature, Mode, Resource, Task, TaskId, Time, critical_path,
};
use chainspan_io::{Format, Plan, TimeUnit, escape_for_terminal};
use serde::Serialize;
use serde_json::Number;

use super::{files, wording};
use crate::args::InspectArgs;
use crate::process::Exit;
use crate::results::{in_file_units, number};
use crate::terminal::{self, Align, Table, counted, decimal};

/// Readable lists stop here. The JSON has everything.
const MOST_LISTED: usize = 20;

/// What the links make of a plan, or why they cannot be met.
type Structure = Result<(Time, ChainPartition), Cause>;

pub(crate) fn run(args: &InspectArgs) -> Result<Exit> {
    let plans = files::plans(&args.file, &args.read)?;
    let structure = |plan: &Plan| -> Structure {
        files::show_warnings(&args.file, plan);
        Ok((critical_path(plan.project())?, ChainPartition::of(plan.project())?))
    };
    let analysed: Vec<(&Plan, Structure)> =
        plans.iter().map(|plan| (plan, structure(plan))).collect();
    terminal::print(match analysed.as_slice() {
        _ if args.json => analysed
            .iter()
            .map(|(plan, structure)| json(plan, structure))
            .collect::<Result<String>>()?,
        [(plan, structure)] => describe(plan, structure),
        _ => list_instances(&analysed),
    })?;
    Ok(if analysed.iter().all(|(_, structure)| structure.is_ok()) {
        Exit::Success
    } else {
        Exit::Refuted
    })
}

fn describe(plan: &Plan, structure: &Structure) -> String {
    let mut facts = vec![("Project", wording::project(plan))];
    facts.extend(plan.format().map(|format| ("Format", format.to_string())));
    facts.push(("Links", plan.project().links().len().to_string()));
    let counts = TasksWith::of(plan).labelled().into_iter().filter(|&(_, count)| count > 0);
    facts.extend(counts.map(|(label, count)| (label, counted(count, "task"))));
    let mut tables = vec![resource_table(plan)];
    match structure {
        Ok((critical_path, partition)) => {
            let mut length = wording::length(plan, *critical_path);
            if plan.project().features().contains(Feature::Modes) {
                length += ", in the shortest modes";
            }
            facts.push(("Critical path", length));
            facts.push(("Width", partition.width().to_string()));
            facts.push(("Grid", format!("{} points", partition.grid_points())));
            tables.push(chain_table(plan, partition));
        }
        Err(cause) => facts.push(("Infeasible", wording::cause(plan, cause))),
    }
    facts.extend(plan.notes().iter().map(|note| ("Note", escape_for_terminal(note).into_owned())));
    tables.retain(|table| !table.is_empty());
    tables.insert(0, terminal::facts(&facts));
    tables.join("\n")
}

fn resource_table(plan: &Plan) -> String {
    let resources = plan.project().resources();
    let mut table = Table::new(&[
        ("Resource", Align::Left),
        ("Capacity", Align::Right),
        ("Budget", Align::Right),
        ("Periods", Align::Left),
        ("Breaks", Align::Right),
    ]);
    for resource in resources.iter().take(MOST_LISTED) {
        let (capacity, breaks) =
            (plan.amount(resource.capacity()), resource.breaks().times().len());
        let breaks = if breaks == 0 { String::new() } else { breaks.to_string() };
        let amount = decimal(capacity);
        let (capacity, budget) = if resource.is_budget() { ("", &*amount) } else { (&*amount, "") };
        table.row(&[resource.name(), capacity, budget, &periods(plan, resource), &breaks]);
    }
    table.render() + &unlisted(resources.len()).map_or_else(String::new, |rest| rest + "\n")
}

/// Such as `3, of capacity 0 to 5`.
fn periods(plan: &Plan, resource: &Resource) -> String {
    let capacities = resource.periods().iter().map(|period| period.capacity());
    let Some((least, most)) = capacities.clone().min().zip(capacities.max()) else {
        return String::new();
    };
    let (count, amount) = (resource.periods().len(), |units| decimal(plan.amount(units)));
    let range = if least < most { format!(" to {}", amount(most)) } else { String::new() };
    format!("{count}, of capacity {}{range}", amount(least))
}

fn chain_table(plan: &Plan, partition: &ChainPartition) -> String {
    let mut table =
        Table::new(&[("Chain", Align::Right), ("Length", Align::Right), ("Tasks", Align::Left)]);
    for (chain, number) in partition.chains().iter().take(MOST_LISTED).zip(1_usize..) {
        let shortest = |&task| plan.project().task(task).modes().iter().map(Mode::duration).min();
        let length = chain.iter().filter_map(shortest).sum();
        let mut tasks = ids(plan, &chain[..chain.len().min(MOST_LISTED)]).join(" > ");
        tasks.extend(unlisted(chain.len()).map(|rest| format!(" {rest}")));
        table.row(&[&number.to_string(), &decimal(plan.time_scale().to_units(length)), &tasks]);
    }
    table.render() + &unlisted(partition.width()).map_or_else(String::new, |rest| rest + "\n")
}

fn unlisted(count: usize) -> Option<String> {
    (count > MOST_LISTED).then(|| format!("and {} more", count - MOST_LISTED))
}

fn ids<'a>(plan: &'a Plan, tasks: &[TaskId]) -> Vec<&'a str> {
    tasks.iter().map(|&task| plan.id(task)).collect()
}

fn list_instances(analysed: &[(&Plan, Structure)]) -> String {
    let mut table = Table::new(&[
        ("Instance", Align::Left),
        ("Tasks", Align::Right),
        ("Resources", Align::Right),
        ("Width", Align::Right),
        ("Critical path", Align::Right),
    ]);
    for ((plan, structure), position) in analysed.iter().zip(1_usize..) {
        let (width, critical_path) = match structure {
            Ok((length, partition)) => {
                (partition.width().to_string(), wording::time(plan, *length))
            }
            Err(_) => (String::new(), "infeasible".to_owned()),
        };
        table.row(&[
            plan.instance().unwrap_or(&position.to_string()),
            &plan.tasks().len().to_string(),
            &plan.project().resources().len().to_string(),
            &width,
            &critical_path,
        ]);
    }
    table.render() + "\nPick one with --instance NAME.\n"
}

#[derive(Serialize)]
struct Description<'a> {
    version: u32,
    format: Option<&'static str>,
    instance: Option<&'a str>,
    time_unit: Option<&'static str>,
    tasks: usize,
    links: usize,
    tasks_with: TasksWith,
    resources: Vec<Capacity<'a>>,
    #[serde(flatten)]
    order: Option<Order<'a>>,
    cause: Option<String>,
    warnings: Vec<String>,
    notes: &'a [String],
}

#[derive(Serialize)]
struct Capacity<'a> {
    name: &'a str,
    capacity: Number,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    is_budget: bool,
    #[serde(skip_serializing_if = "is_zero")]
    periods: usize,
    #[serde(skip_serializing_if = "is_zero")]
    breaks: usize,
}

fn is_zero(count: &usize) -> bool {
    *count == 0
}

/// How many tasks have each kind of date or preference, or several modes.
#[derive(Serialize)]
struct TasksWith {
    release: usize,
    fixed_start: usize,
    deadline: usize,
    due: usize,
    priority: usize,
    breaks: usize,
    modes: usize,
}

impl TasksWith {
    fn of(plan: &Plan) -> Self {
        let project = plan.project();
        let count =
            |has: fn(&Task) -> bool| plan.tasks().filter(|&id| has(project.task(id))).count();
        let has_breaks = |task: &Task| {
            let running = task.modes().iter().filter(|mode| mode.duration() > 0);
            let mut held = running.flat_map(Mode::demands).map(|held| project.resource(held.0));
            !task.breaks().is_empty() || held.any(|resource| !resource.breaks().is_empty())
        };
        Self {
            release: count(|task| task.release() > 0),
            fixed_start: count(|task| task.fixed_start().is_some()),
            // A summary's deadline and due date lie on a task that the reader added.
            deadline: project.tasks().iter().filter(|task| task.deadline().is_some()).count(),
            due: project.tasks().iter().filter(|task| task.due().is_some()).count(),
            priority: count(|task| task.priority() != 0),
            breaks: plan.tasks().filter(|&id| has_breaks(project.task(id))).count(),
            modes: count(|task| task.modes().len() > 1),
        }
    }

    fn labelled(self) -> [(&'static str, usize); 7] {
        [
            ("Release dates", self.release),
            ("Fixed starts", self.fixed_start),
            ("Deadlines", self.deadline),
            ("Due dates", self.due),
            ("Priorities", self.priority),
            ("Breaks", self.breaks),
            ("Several modes", self.modes),
        ]
    }
}

#[derive(Serialize)]
struct Order<'a> {
    critical_path: Number,
    width: usize,
    grid_points: Option<u64>,
    grid_points_log10: f64,
    chains: Vec<Vec<&'a str>>,
    antichain: Vec<&'a str>,
}

fn json(plan: &Plan, structure: &Structure) -> Result<String> {
    let resources = plan.project().resources().iter().map(|resource| Capacity {
        name: resource.name(),
        capacity: number(plan.amount(resource.capacity())),
        is_budget: resource.is_budget(),
        periods: resource.periods().len(),
        breaks: resource.breaks().times().len(),
    });
    let order = structure.as_ref().ok().map(|(critical_path, partition)| Order {
        critical_path: in_file_units(plan, *critical_path),
        width: partition.width(),
        grid_points: partition.grid_points().exact(),
        grid_points_log10: partition.grid_points().log10(),
        chains: partition.chains().iter().map(|chain| ids(plan, chain)).collect(),
        antichain: ids(plan, partition.antichain()),
    });
    terminal::json_line(&Description {
        version: 1,
        format: plan.format().map(Format::name),
        instance: plan.instance(),
        time_unit: plan.time_scale().unit().map(TimeUnit::name),
        tasks: plan.tasks().len(),
        links: plan.project().links().len(),
        tasks_with: TasksWith::of(plan),
        resources: resources.collect(),
        order,
        cause: structure.as_ref().err().map(|cause| wording::cause(plan, cause)),
        warnings: plan.warnings().iter().map(ToString::to_string).collect(),
        notes: plan.notes(),
    })
}
