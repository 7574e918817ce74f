//! A project described for programs.

use anyhow::Result;
use chainspan_io::{Format, Plan, TimeUnit};
use serde::{Serialize, Serializer};
use serde_json::{Map, Number, Value};

use super::{Structure, ids, tables, tasks_with};
use crate::commands::wording;
use crate::results::{by_name, in_file_units, number};
use crate::terminal;

#[derive(Serialize)]
struct Description<'a> {
    version: u32,
    format: Option<&'static str>,
    instance: Option<&'a str>,
    time_unit: Option<&'static str>,
    tasks: usize,
    links: usize,
    #[serde(serialize_with = "as_object")]
    tasks_with: Vec<(&'static str, usize)>,
    resources: Vec<Capacity<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    objective: Vec<Map<String, Value>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    finish_by: Option<Number>,
    #[serde(flatten)]
    order: Option<Order<'a>>,
    cause: Option<String>,
    warnings: Vec<String>,
    notes: &'a [String],
    #[serde(skip_serializing_if = "Vec::is_empty")]
    tables: Vec<tables::Described<'a>>,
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
    #[serde(skip_serializing_if = "is_zero")]
    setups: usize,
}

fn as_object<S: Serializer>(pairs: &[(&str, usize)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().copied())
}

fn is_zero(count: &usize) -> bool {
    *count == 0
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

pub(super) fn line(plan: &Plan, structure: &Structure) -> Result<String> {
    let resources = plan.project().resources().iter().zip(plan.project().resource_ids());
    let resources = resources.map(|(resource, id)| Capacity {
        name: resource.name(),
        capacity: number(plan.amount_of(id, resource.capacity())),
        is_budget: resource.is_budget(),
        periods: resource.periods().len(),
        breaks: resource.breaks().times().len(),
        setups: resource.setups().map_or(0, |setups| setups.times().count()),
    });
    let order = structure.as_ref().ok().map(|(critical_path, partition)| Order {
        critical_path: in_file_units(plan, *critical_path),
        width: partition.width(),
        grid_points: partition.reduced_grid_points().exact(),
        grid_points_log10: partition.reduced_grid_points().log10(),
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
        tasks_with: tasks_with::counts(plan).map(|(key, _, count)| (key, count)).into(),
        resources: resources.collect(),
        objective: plan.objective().iter().map(|level| by_name(level.terms())).collect(),
        finish_by: plan.project().finish_by().map(|time| in_file_units(plan, time)),
        order,
        cause: structure.as_ref().err().map(|cause| wording::cause(plan, cause)),
        warnings: plan.warnings().iter().map(ToString::to_string).collect(),
        notes: plan.notes(),
        tables: tables::for_json(plan),
    })
}
