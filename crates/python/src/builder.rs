//! Passes what `chainspan.ProjectBuilder` has collected to the Rust builder. Tasks, groups and
//! resources are given by their positions.

use std::cmp::Reverse;
use std::collections::HashMap;

use chainspan_core::{
    Activity, Breaks, FamilyId, LinkKind, Mode, ModelError, Project, ProjectBuilder, ResourceId,
    TaskId, Term, Time, Units,
};
use chainspan_io::{BuiltPlan, Error};
use pyo3::prelude::*;

use crate::errors;
use crate::plan::Plan;
use crate::read::{LevelRow, in_words, levels};

/// `chainspan._arguments.ResourceRow`.
#[derive(FromPyObject)]
pub(crate) struct ResourceRow {
    name: String,
    capacity: Units,
    is_budget: bool,
    periods: Vec<(Time, Time, Units)>,
    breaks: Vec<(Time, Time)>,
    initial: Option<String>,
    is_hidden: bool,
}

/// `chainspan._arguments.TaskRow`.
#[derive(FromPyObject)]
pub(crate) struct TaskRow {
    name: String,
    modes: Vec<(Time, Vec<(usize, Units)>)>,
    release: Time,
    fixed_start: Option<Time>,
    deadline: Option<Time>,
    due: Option<Time>,
    priority: i32,
    breaks: Vec<(Time, Time)>,
    weight: f64,
    earliness_weight: Option<f64>,
    planned: Option<Time>,
    family: Option<String>,
    /// The earlier rows that it holds, which make it a group.
    members: Vec<usize>,
}

/// `chainspan._arguments.Goals`.
#[derive(Default, FromPyObject)]
pub(crate) struct Goals {
    objective: Vec<LevelRow>,
    finish_by: Option<Time>,
    /// The resource, the two families and the time.
    setups: Vec<(usize, String, String, Time)>,
}

/// The predecessor, the successor, a position in [`LINK_KINDS`], and the lag.
type LinkRow = (usize, usize, usize, Time);

/// In the order of `chainspan._builder.LinkKind`.
const LINK_KINDS: [LinkKind; 4] = [
    LinkKind::FinishToStart,
    LinkKind::StartToStart,
    LinkKind::FinishToFinish,
    LinkKind::StartToFinish,
];

#[pyfunction]
#[pyo3(signature = (resources, tasks, links, goals = None))]
pub(crate) fn build(
    py: Python<'_>,
    resources: Vec<ResourceRow>,
    tasks: Vec<TaskRow>,
    links: Vec<LinkRow>,
    goals: Option<Goals>,
) -> PyResult<Plan> {
    let plan = py.detach(|| plan(&resources, &tasks, &links, &goals.unwrap_or_default()));
    plan.map(Plan::from).map_err(|fault| errors::ModelError::new_err(fault.to_string()))
}

fn plan(
    resources: &[ResourceRow],
    tasks: &[TaskRow],
    links: &[LinkRow],
    goals: &Goals,
) -> Result<chainspan_io::Plan, Error> {
    let mut draft =
        Draft { builder: Project::builder(), resources: Vec::new(), families: HashMap::new() };
    resources.iter().try_for_each(|row| draft.add_resource(row))?;
    for (resource, from, to, time) in &goals.setups {
        let (from, to) = (draft.family(from), draft.family(to));
        draft.builder.setup(draft.resources[*resource], from, to, *time);
    }
    let activities = draft.add_activities(tasks)?;
    let Draft { mut builder, resources: ids, .. } = draft;
    for &(predecessor, successor, kind, lag) in links {
        match (activities[predecessor], activities[successor]) {
            (Activity::Task(from), Activity::Task(to)) => {
                builder.link(from, to, LINK_KINDS[kind], lag)
            }
            (from, to) => builder.group_link(from, to, LINK_KINDS[kind], lag),
        };
    }
    builder.finish_by(goals.finish_by);
    if goals.objective.iter().flatten().any(|term| term.0 == Term::FlowTime.to_string()) {
        add_arrivals(&mut builder, tasks, &activities);
    }
    let weights = |(row, activity): (&TaskRow, Activity)| {
        (activity, row.weight, row.earliness_weight.unwrap_or(row.weight))
    };
    let resources = ids.into_iter().zip(resources);
    let built = BuiltPlan {
        builder,
        resources: resources.clone().map(|(id, row)| (id, row.name.as_str())).collect(),
        objective: levels(&goals.objective)?,
        weights: tasks.iter().zip(activities).map(weights).collect(),
        hidden_budgets: resources.filter(|(_, row)| row.is_hidden).map(|(id, _)| id).collect(),
    };
    built.finish(in_words)
}

/// Flow time counts each task and group that lies in no group, as in a file.
fn add_arrivals(builder: &mut ProjectBuilder, rows: &[TaskRow], activities: &[Activity]) {
    let mut is_outermost = vec![true; rows.len()];
    rows.iter().flat_map(|row| &row.members).for_each(|&member| is_outermost[member] = false);
    for index in (0..rows.len()).filter(|&index| is_outermost[index]) {
        builder.arrival(activities[index], rows[index].release);
    }
}

struct Draft<'a> {
    builder: ProjectBuilder,
    resources: Vec<ResourceId>,
    families: HashMap<&'a str, FamilyId>,
}

impl<'a> Draft<'a> {
    fn family(&mut self, name: &'a str) -> FamilyId {
        *self.families.entry(name).or_insert_with(|| self.builder.family(name))
    }

    fn add_resource(&mut self, row: &'a ResourceRow) -> Result<(), ModelError> {
        let id = match row.is_budget {
            true => self.builder.budget(&row.name, row.capacity),
            false => self.builder.resource(&row.name, row.capacity),
        };
        for &(from, to, capacity) in &row.periods {
            self.builder.period(id, from..to, capacity);
        }
        self.builder.resource_breaks(id, breaks(&row.breaks)?);
        if let Some(family) = row.initial.as_deref().map(|name| self.family(name)) {
            self.builder.initial_family(id, family);
        }
        self.resources.push(id);
        Ok(())
    }

    /// The task or the group of each row.
    fn add_activities(&mut self, rows: &'a [TaskRow]) -> Result<Vec<Activity>, ModelError> {
        // A group's release and deadline hold for all inside it.
        let mut dates = Vec::from_iter(rows.iter().map(|row| (row.release, row.deadline)));
        for (index, row) in rows.iter().enumerate().rev() {
            for &member in &row.members {
                let (own, outer) = (dates[member], dates[index]);
                dates[member] = (own.0.max(outer.0), own.1.into_iter().chain(outer.1).min());
            }
        }
        let mut inside: Vec<Vec<TaskId>> = Vec::new();
        for (row, dates) in rows.iter().zip(dates) {
            inside.push(match &row.members[..] {
                [] => vec![self.add_task(row, dates)?],
                members => members.iter().flat_map(|&member| &inside[member]).copied().collect(),
            });
        }
        let mut activities = Vec::from_iter(inside.iter().map(|tasks| Activity::Task(tasks[0])));
        // A file lists groups by their first tasks, and each before those inside it.
        let mut groups = Vec::from_iter((0..rows.len()).filter(|&it| !rows[it].members.is_empty()));
        groups.sort_by_key(|&index| (inside[index].iter().min(), Reverse(index)));
        for index in groups {
            let group = self.builder.group(&rows[index].name, inside[index].iter().copied());
            if let Some(time) = rows[index].due {
                self.builder.group_due(group, time);
            }
            activities[index] = group.into();
        }
        Ok(activities)
    }

    fn add_task(
        &mut self,
        row: &'a TaskRow,
        (release, deadline): (Time, Option<Time>),
    ) -> Result<TaskId, ModelError> {
        let family = row.family.as_deref().map(|name| self.family(name));
        let (plan, resources) = (&mut self.builder, &self.resources);
        let modes = row.modes.iter().map(|(duration, demands)| {
            let demands = demands.iter().map(|&(resource, units)| (resources[resource], units));
            Mode::new(*duration, &Vec::from_iter(demands))
        });
        let id = plan.task_with_modes(&row.name, modes);
        plan.release(id, release).priority(id, row.priority);
        plan.task_breaks(id, breaks(&row.breaks)?);
        if let Some(time) = row.fixed_start {
            plan.fix_start(id, time);
        }
        if let Some(time) = deadline {
            plan.deadline(id, time);
        }
        if let Some(time) = row.due {
            plan.due(id, time);
        }
        if let Some(time) = row.planned {
            plan.planned(id, time);
        }
        if let Some(family) = family {
            plan.task_family(id, family);
        }
        Ok(id)
    }
}

fn breaks(times: &[(Time, Time)]) -> Result<Breaks, ModelError> {
    Breaks::new(times.iter().map(|&(from, to)| from..to))
}
