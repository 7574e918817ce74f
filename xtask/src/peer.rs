//! The solvers that chainspan is compared with. Each runs in a Python process, behind a script
//! that speaks the protocol of `scripts/peer.py`.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use chainspan_core::{
    Breaks, Feature, Features, Link, LinkKind, Mode, Project, Resource, Schedule, Task, Time,
};
use chainspan_io::Plan;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::answer::{Answer, Seconds};
use crate::shell;

pub(crate) const OR_TOOLS: &str = "ortools==9.15.*";

/// What the scripts model. Priorities do not change the makespan; due dates do, and are missing.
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Solver {
    /// OR-Tools CP-SAT
    CpSat,
    /// IBM CP Optimizer's free edition, which takes up to about 140 tasks and modes
    CpOptimizer,
}

/// What differs between the solvers.
pub(crate) struct Profile {
    pub(crate) name: &'static str,
    /// Its own word for the number of threads.
    pub(crate) workers_parameter: &'static str,
    packages: &'static [&'static str],
    script: &'static str,
}

impl Solver {
    pub(crate) fn profile(self) -> Profile {
        match self {
            Self::CpSat => Profile {
                name: "CP-SAT",
                workers_parameter: "num_workers",
                packages: &[OR_TOOLS],
                script: "xtask/scripts/cp_sat.py",
            },
            Self::CpOptimizer => Profile {
                name: "CP Optimizer",
                workers_parameter: "Workers",
                packages: &["cplex==22.2.*", "docplex==2.32.*"],
                script: "xtask/scripts/cp_optimizer.py",
            },
        }
    }
}

/// A solver that is installed and ready.
pub(crate) struct Peer {
    pub(crate) profile: Profile,
    pub(crate) version: String,
    python: PathBuf,
    /// The process that takes all files, unless each gets its own.
    shared: Option<Script>,
}

/// A running script.
struct Script {
    process: Child,
    replies: BufReader<ChildStdout>,
}

#[derive(Deserialize)]
struct Reply {
    starts: Option<Vec<Time>>,
    modes: Vec<usize>,
    /// `None` for a proof that there is no schedule.
    lower_bound: Option<Time>,
    seconds: f64,
}

impl Peer {
    pub(crate) fn start(solver: Solver, process_a_file: bool) -> Result<Self> {
        let profile = solver.profile();
        let python = shell::python_with(profile.packages)?;
        let (script, version) = Script::start(&python, &profile)?;
        Ok(Self { profile, version, python, shared: (!process_a_file).then_some(script) })
    }

    /// `None` if the project is too large for the solver's free edition.
    pub(crate) fn solve(
        &mut self,
        plan: &Plan,
        time_limit: f64,
        workers: usize,
    ) -> Result<Option<Answer>> {
        let project = plan.project();
        if let Some(feature) = project.features().without(MODELLED).iter().next() {
            bail!("the model for {} has no {feature}", self.profile.name);
        }
        let request = json!({
            "tasks": Vec::from_iter(project.tasks().iter().map(|each| task(project, each))),
            "resources": Vec::from_iter(project.resources().iter().map(resource)),
            "links": Vec::from_iter(project.links().iter().map(link)),
            "time_limit": time_limit,
            "workers": workers,
        });
        let (request, began) = (format!("{request}\n"), Instant::now());
        let reply = match &mut self.shared {
            Some(script) => script.ask(&request)?,
            None => Script::start(&self.python, &self.profile)?.0.ask(&request)?,
        };
        let whole = began.elapsed().as_secs_f64();
        let Some(reply) = serde_json::from_str::<Option<Reply>>(&reply)? else { return Ok(None) };
        let schedule = |starts| {
            Schedule::from_starts_and_modes(project, starts, reply.modes).context("tasks were lost")
        };
        let schedule = reply.starts.map(schedule).transpose()?;
        let seconds = Seconds { whole, solving: reply.seconds };
        let lower_bound = reply.lower_bound.map(|bound| plan.working_time(bound));
        Answer::verified(plan, schedule.as_ref(), lower_bound, seconds).map(Some)
    }
}

impl Script {
    /// Also gives the solver's version.
    fn start(python: &Path, profile: &Profile) -> Result<(Self, String)> {
        let mut command = shell::command(python, profile.script);
        let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let replies = BufReader::new(process.stdout.take().expect("piped"));
        let mut script = Self { process, replies };
        let version = script.line().context(profile.name)?;
        Ok((script, version))
    }

    fn ask(&mut self, request: &str) -> Result<String> {
        self.process.stdin.as_mut().expect("piped").write_all(request.as_bytes())?;
        self.line()
    }

    fn line(&mut self) -> Result<String> {
        let mut line = String::new();
        ensure!(self.replies.read_line(&mut line)? > 0, "the script ended early");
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

impl Drop for Script {
    fn drop(&mut self) {
        // Waiting closes the script's input, which ends it.
        let _ = self.process.wait();
    }
}
