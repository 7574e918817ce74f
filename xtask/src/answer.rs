//! What a solver said about a file, checked.

use std::fmt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, anyhow, ensure};
use chainspan_core::Schedule;
use chainspan_io::Plan;
use serde::Deserialize;

use crate::instances::{Known, Sample};

/// Times are working times, in the file's unit. With an objective, its first level stands for the makespan.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Answer {
    /// The length of a schedule that passed the verifier.
    pub(crate) makespan: Option<f64>,
    /// Infinite for a proof that there is no schedule.
    pub(crate) lower_bound: f64,
    pub(crate) seconds: Seconds,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Seconds {
    /// From the question to the answer, with the start and the end of any process made for it.
    pub(crate) whole: f64,
    /// In the solve call. chainspan's own count also covers reading the file.
    pub(crate) solving: f64,
}

/// The figures of `chainspan solve --json`, as yet unchecked.
#[derive(Deserialize)]
pub(crate) struct Claim {
    pub(crate) status: String,
    pub(crate) makespan: Option<f64>,
    pub(crate) lower_bound: Option<f64>,
    seconds: f64,
    #[serde(default)]
    objective: Vec<LevelClaim>,
}

#[derive(Deserialize)]
struct LevelClaim {
    value: Option<f64>,
    bound: Option<f64>,
}

impl Answer {
    /// Runs chainspan in a process of its own.
    pub(crate) fn of_chainspan(bin: &Path, file: &Path, plan: &Plan, how: &Sample) -> Result<Self> {
        let mut solve = solve_command(bin, file, how.time_limit, how.threads);
        let began = Instant::now();
        let output = solve.args(["--engine", how.engine.name()]).stderr(Stdio::inherit()).output();
        let output = output.with_context(|| format!("cannot run {}", bin.display()))?;
        let (seconds, exit) = (began.elapsed().as_secs_f64(), output.status);
        ensure!(!output.stdout.is_empty(), "chainspan failed with {exit}");
        let answer = Self::of_json(str::from_utf8(&output.stdout)?, plan, seconds)?;
        let (status, code) = answer.status();
        ensure!(
            exit.code() == Some(code),
            "the status is {status}, but chainspan ended with {exit}"
        );
        Ok(answer)
    }

    fn of_json(json: &str, plan: &Plan, whole: f64) -> Result<Self> {
        let Claim { status, makespan, lower_bound, seconds, objective } =
            serde_json::from_str(json)?;
        let seconds = Seconds { whole, solving: seconds };
        // A fraction that was read from JSON may be off in its last digit.
        let exact = |value| {
            let time = plan.time_scale().to_time(value).context("a time between two ticks")?;
            anyhow::Ok(plan.time_scale().to_units(time))
        };
        let schedule = |makespan| {
            let schedule = plan.read_schedule_bytes(json)?;
            let end = plan.working_time(schedule.makespan());
            ensure!(exact(makespan)? == end, "the schedule does not end at {makespan}");
            Ok(schedule)
        };
        let schedule = makespan.map(schedule).transpose()?;
        let lower_bound = lower_bound.map(exact).transpose()?;
        let mut answer = Self::verified(plan, schedule.as_ref(), lower_bound, seconds)?;
        if let Some(first) = objective.first().filter(|_| lower_bound.is_some()) {
            let cost = schedule.map(|it| plan.cost(0, plan.project().costs(&it)[0]));
            ensure!(cost == first.value, "the schedule costs {cost:?}, not {:?}", first.value);
            (answer.makespan, answer.lower_bound) = (cost, first.bound.unwrap_or(0.0));
            answer.check_bound_against(&answer)?;
            // The first level alone does not make a schedule optimal.
            if answer.is_proved() && objective.iter().any(|level| level.value != level.bound) {
                ensure!(status == "feasible", "the status is {status} with a level still open");
                return Ok(answer);
            }
        }
        ensure!(status == answer.status().0, "the status is {status} with bounds {answer}");
        Ok(answer)
    }

    /// `lower_bound` is `None` for a proof that there is no schedule.
    pub(crate) fn verified(
        plan: &Plan,
        schedule: Option<&Schedule>,
        lower_bound: Option<f64>,
        seconds: Seconds,
    ) -> Result<Self> {
        let project = plan.project();
        if let Some(schedule) = schedule {
            chainspan_core::verify(project, schedule).map_err(|v| anyhow!(v.describe(project)))?;
        }
        let makespan = schedule.map(|schedule| plan.working_time(schedule.makespan()));
        let lower_bound = lower_bound.unwrap_or(f64::INFINITY);
        let answer = Self { makespan, lower_bound, seconds };
        answer.check_bound_against(&answer)?;
        Ok(answer)
    }

    /// Whether the schedule is proved the shortest, or it is proved that there is none.
    pub(crate) fn is_proved(&self) -> bool {
        self.makespan.unwrap_or(f64::INFINITY) == self.lower_bound
    }

    /// The status and the exit status that go with these bounds.
    fn status(&self) -> (&'static str, i32) {
        match (self.makespan, self.is_proved()) {
            (Some(_), true) => ("optimal", 0),
            (Some(_), false) => ("feasible", 0),
            (None, true) => ("infeasible", 1),
            (None, false) => ("unknown", 3),
        }
    }

    pub(crate) fn check_against(&self, known: &Known) -> Result<()> {
        let (makespan, bound) = (self.makespan.unwrap_or(f64::INFINITY), self.lower_bound);
        ensure!(makespan >= known.lower, "the makespan {makespan} is below {}", known.lower);
        ensure!(bound <= known.upper, "the lower bound {bound} is above {}", known.upper);
        Ok(())
    }

    pub(crate) fn check_bound_against(&self, other: &Self) -> Result<()> {
        let (makespan, bound) = (other.makespan.unwrap_or(f64::INFINITY), self.lower_bound);
        ensure!(bound <= makespan, "the lower bound {bound} is above a schedule of {makespan}");
        Ok(())
    }
}

impl fmt::Display for Answer {
    /// The bounds, as in `41..43`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.makespan {
            None if self.is_proved() => f.pad("infeasible"),
            None => f.pad(&format!("{}..", self.lower_bound)),
            Some(makespan) => f.pad(&format!("{}..{makespan}", self.lower_bound)),
        }
    }
}

pub(crate) fn solve_command(bin: &Path, file: &Path, time_limit: f64, threads: usize) -> Command {
    let mut command = Command::new(bin);
    command.args(["solve", "--json", "--quiet"]).arg(file);
    command.args([format!("--time-limit={time_limit}"), format!("--threads={threads}")]);
    command
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Checks a result for two tasks of 2 and 3 that share a machine.
    fn check(status: &str, bounds: (u32, u32), second_start: u32, known: f64) -> Result<()> {
        let plan = chainspan_io::read_bytes("2 1\n1\n2 1 0\n3 1 0\n", &Default::default())?;
        let json = serde_json::json!({
            "status": status,
            "seconds": 0,
            "lower_bound": bounds.0,
            "makespan": bounds.1,
            "schedule": [{"id": "1", "start": 0}, {"id": "2", "start": second_start}],
        });
        let known = Known { set: None, file: String::new(), lower: known, upper: known };
        Answer::of_json(&json.to_string(), &plan, 0.0)?.check_against(&known)
    }

    #[test]
    fn results_without_a_schedule_are_checked_too() {
        let plan = Plan::from(chainspan_core::Project::default());
        let without = |json: &str, known: f64| {
            let known = Known { set: None, file: String::new(), lower: known, upper: known };
            let answer = Answer::of_json(&json.replace('}', r#","seconds":0}"#), &plan, 0.0)?;
            answer.check_against(&known).map(|()| answer.is_proved())
        };
        let (infeasible, unknown) =
            (r#"{"status":"infeasible"}"#, r#"{"status":"unknown","lower_bound":6}"#);
        assert!(without(infeasible, f64::INFINITY).unwrap());
        assert!(!without(unknown, f64::INFINITY).unwrap() && !without(unknown, 6.0).unwrap());
        for (result, cause) in [
            (without(infeasible, 5.0).map(drop), "the lower bound inf is above 5"),
            (without(unknown, 5.0).map(drop), "the lower bound 6 is above 5"),
            (without(r#"{"status":"unknown"}"#, f64::INFINITY).map(drop), "the status is unknown"),
            (check("optimal", (5, 5), 2, f64::INFINITY), "the makespan 5 is below inf"),
        ] {
            let error = result.unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }

    /// Ten days on the clock hold eight working days.
    #[test]
    fn times_are_working_times_where_a_task_runs_through_nights() {
        let tasks = "id,duration,project start\nCure,10 edays,2027-03-01\n";
        let plan = chainspan_io::read_bytes(tasks, &Default::default()).unwrap();
        let json = r#"{"status": "optimal", "seconds": 0, "makespan": 8, "lower_bound": 8,
            "schedule": [0]}"#;
        assert_eq!(Answer::of_json(json, &plan, 0.0).unwrap().to_string(), "8..8");
    }

    #[test]
    fn every_kind_of_wrong_result_is_caught() {
        check("optimal", (5, 5), 2, 5.0).unwrap();
        check("feasible", (4, 6), 3, 5.0).unwrap();
        for (result, cause) in [
            (check("optimal", (4, 4), 1, 5.0), "over capacity"),
            (check("optimal", (5, 5), 3, 5.0), "does not end at 5"),
            (check("optimal", (4, 5), 2, 5.0), "the status is optimal"),
            (check("feasible", (6, 5), 2, 5.0), "above a schedule of 5"),
            (check("optimal", (6, 6), 3, 5.0), "the lower bound 6 is above 5"),
            (check("optimal", (5, 5), 2, 6.0), "the makespan 5 is below 6"),
        ] {
            let error = result.unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }
}
