//! OR-Tools CP-SAT, in a Python process that `scripts/cp_sat.py` runs.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Stdio};

use anyhow::{Context, Result, bail, ensure};
use chainspan_core::{
    Breaks, Feature, Features, Link, LinkKind, Mode, Project, Resource, Schedule, Task, Time,
};
use chainspan_io::Plan;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::answer::Answer;
use crate::shell;

pub(crate) const PACKAGE: &str = "ortools==9.15.*";

/// What the script models. Priorities do not change the makespan; due dates do, and are missing.
const MODELLED: Features = Features::of(&[
    Feature::Releases,
    Feature::FixedStarts,
    Feature::Deadlines,
    Feature::Lags,
    Feature::NegativeOffsets,
    Feature::Periods,
    Feature::Breaks,
    Feature::Priorities,
    Feature::Modes,
    Feature::Budgets,
]);

pub(crate) struct CpSat {
    process: Child,
    replies: BufReader<ChildStdout>,
    pub(crate) version: String,
}

#[derive(Deserialize)]
struct Reply {
    starts: Option<Vec<Time>>,
    modes: Vec<usize>,
    /// `None` for a proof that there is no schedule.
    lower_bound: Option<Time>,
    seconds: f64,
}

impl CpSat {
    pub(crate) fn start() -> Result<Self> {
        let mut script = shell::command(shell::python_with(&[PACKAGE])?, "xtask/scripts/cp_sat.py");
        let mut process = script.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let replies = BufReader::new(process.stdout.take().expect("piped"));
        let mut cp_sat = Self { process, replies, version: String::new() };
        cp_sat.version = cp_sat.line()?;
        Ok(cp_sat)
    }

    /// Times the solve call alone, without starting Python or building the model.
    pub(crate) fn solve(&mut self, plan: &Plan, time_limit: f64, workers: usize) -> Result<Answer> {
        let project = plan.project();
        if let Some(feature) = project.features().without(MODELLED).iter().next() {
            bail!("the model for CP-SAT has no {feature}");
        }
        let request = json!({
            "tasks": Vec::from_iter(project.tasks().iter().map(|each| task(project, each))),
            "resources": Vec::from_iter(project.resources().iter().map(resource)),
            "links": Vec::from_iter(project.links().iter().map(link)),
            "time_limit": time_limit,
            "workers": workers,
        });
        self.process.stdin.as_mut().expect("piped").write_all(format!("{request}\n").as_bytes())?;
        let reply: Reply = serde_json::from_str(&self.line()?)?;
        let schedule = |starts| {
            Schedule::from_starts_and_modes(project, starts, reply.modes).context("tasks were lost")
        };
        let schedule = reply.starts.map(schedule).transpose()?;
        Answer::verified(plan, schedule.as_ref(), reply.lower_bound, reply.seconds)
    }

    fn line(&mut self) -> Result<String> {
        let mut line = String::new();
        ensure!(self.replies.read_line(&mut line)? > 0, "the CP-SAT script ended early");
        Ok(line.trim().to_owned())
    }
}

fn task(project: &Project, task: &Task) -> Value {
    json!({
        "modes": Vec::from_iter(task.modes().iter().map(|each| mode(project, task, each))),
        "release": task.release(),
        "fixed_start": task.fixed_start(),
        "deadline": task.deadline(),
    })
}

fn mode(project: &Project, task: &Task, mode: &Mode) -> Value {
    let held = mode.demands().iter().filter(|_| mode.duration() > 0);
    let calendars = held.map(|held| project.resource(held.0).breaks()).chain([task.breaks()]);
    let breaks = Breaks::new(calendars.flat_map(Breaks::times).cloned()).expect("each is valid");
    let demands = mode.demands().iter().map(|(resource, units)| (resource.index(), units));
    json!({
        "duration": mode.duration(),
        "demands": Vec::from_iter(demands),
        "breaks": Vec::from_iter(breaks.times().iter().map(|times| (times.start, times.end))),
    })
}

fn resource(resource: &Resource) -> Value {
    let periods = resource.periods().iter().map(|each| (each.from(), each.to(), each.capacity()));
    json!({
        "capacity": resource.capacity(),
        "periods": Vec::from_iter(periods),
        "is_budget": resource.is_budget(),
    })
}

fn link(link: &Link) -> Value {
    let kind = link.kind();
    json!({
        "before": link.predecessor().index(),
        "after": link.successor().index(),
        "from_finish": matches!(kind, LinkKind::FinishToStart | LinkKind::FinishToFinish),
        "to_finish": matches!(kind, LinkKind::FinishToFinish | LinkKind::StartToFinish),
        "lag": link.lag(),
    })
}

impl Drop for CpSat {
    fn drop(&mut self) {
        // Waiting closes the script's input, which ends it.
        let _ = self.process.wait();
    }
}
