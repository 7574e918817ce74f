//! `chainspan inspect`.

use anyhow::Result;
use chainspan_core::{Cause, ChainPartition, TaskId, Time, critical_path};
use chainspan_io::{Format, Plan, TimeUnit, escape_for_terminal};
use serde::Serialize;
use serde_json::Number;

use super::{files, wording};
use crate::args::InspectArgs;
use crate::process::Exit;
use crate::results::{in_file_units, number};
use crate::terminal::{self, Align, Table, decimal};

/// Readable lists stop here. The JSON has everything.
const MOST_LISTED: usize = 20;

/// What the links make of a plan, or why they cannot be met.
type Shape = Result<(Time, ChainPartition), Cause>;

pub(crate) fn run(args: &InspectArgs) -> Result<Exit> {
    let plans = files::plans(&args.file, &args.read)?;
    let shape = |plan: &Plan| -> Shape {
        files::show_warnings(&args.file, plan);
        Ok((critical_path(plan.project())?, ChainPartition::of(plan.project())?))
    };
    let shaped: Vec<(&Plan, Shape)> = plans.iter().map(|plan| (plan, shape(plan))).collect();
    terminal::print(match shaped.as_slice() {
        _ if args.json => {
            shaped.iter().map(|(plan, shape)| json(plan, shape)).collect::<Result<String>>()?
        }
        [(plan, shape)] => describe(plan, shape),
        _ => list_instances(&shaped),
    })?;
    Ok(if shaped.iter().all(|(_, shape)| shape.is_ok()) { Exit::Success } else { Exit::Refuted })
}

fn describe(plan: &Plan, shape: &Shape) -> String {
    let mut facts = vec![("Project", wording::project(plan))];
    facts.extend(plan.format().map(|format| ("Format", format.to_string())));
    facts.push(("Links", plan.project().links().len().to_string()));
    let mut tables = vec![resource_table(plan)];
    match shape {
        Ok((critical_path, partition)) => {
            facts.push(("Critical path", wording::length(plan, *critical_path)));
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
    let mut table = Table::new(&[("Resource", Align::Left), ("Capacity", Align::Right)]);
    for resource in resources.iter().take(MOST_LISTED) {
        table.row(&[resource.name(), &decimal(plan.amount(resource.capacity()))]);
    }
    table.render() + &unlisted(resources.len()).map_or_else(String::new, |rest| rest + "\n")
}

fn chain_table(plan: &Plan, partition: &ChainPartition) -> String {
    let mut table =
        Table::new(&[("Chain", Align::Right), ("Length", Align::Right), ("Tasks", Align::Left)]);
    for (chain, number) in partition.chains().iter().take(MOST_LISTED).zip(1_usize..) {
        let length = chain.iter().map(|&task| plan.project().task(task).duration()).sum();
        let mut tasks = ids(plan, &chain[..chain.len().min(MOST_LISTED)]).join(" > ");
        tasks.extend(unlisted(chain.len()).map(|rest| format!(" {rest}")));
        table.row(&[&number.to_string(), &wording::time(plan, length), &tasks]);
    }
    table.render() + &unlisted(partition.width()).map_or_else(String::new, |rest| rest + "\n")
}

fn unlisted(count: usize) -> Option<String> {
    (count > MOST_LISTED).then(|| format!("and {} more", count - MOST_LISTED))
}

fn ids<'a>(plan: &'a Plan, tasks: &[TaskId]) -> Vec<&'a str> {
    tasks.iter().map(|&task| plan.id(task)).collect()
}

fn list_instances(shaped: &[(&Plan, Shape)]) -> String {
    let mut table = Table::new(&[
        ("Instance", Align::Left),
        ("Tasks", Align::Right),
        ("Resources", Align::Right),
        ("Width", Align::Right),
        ("Critical path", Align::Right),
    ]);
    for ((plan, shape), position) in shaped.iter().zip(1_usize..) {
        let (width, critical_path) = match shape {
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

fn json(plan: &Plan, shape: &Shape) -> Result<String> {
    let resources = plan.project().resources().iter().map(|resource| Capacity {
        name: resource.name(),
        capacity: number(plan.amount(resource.capacity())),
    });
    let order = shape.as_ref().ok().map(|(critical_path, partition)| Order {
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
        resources: resources.collect(),
        order,
        cause: shape.as_ref().err().map(|cause| wording::cause(plan, cause)),
        warnings: plan.warnings().iter().map(ToString::to_string).collect(),
        notes: plan.notes(),
    })
}
