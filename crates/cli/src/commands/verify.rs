//! `chainspan verify`.

use anyhow::Result;
use chainspan_io::{Statements, escape_for_terminal};
use console::Style;
use serde::Serialize;
use serde_json::Number;

use super::{files, wording};
use crate::args::VerifyArgs;
use crate::process::Exit;
use crate::results::{LevelRow, in_file_units};
use crate::terminal::{self, paint};

#[derive(Serialize)]
struct Verdict<'a> {
    version: u32,
    valid: bool,
    makespan: Option<Number>,
    violation: Option<String>,
    /// As worked out anew, even if the result misstates it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    objective: Vec<LevelRow>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    missed_due_dates: Vec<Missed<'a>>,
}

#[derive(Serialize)]
struct Missed<'a> {
    id: &'a str,
    name: &'a str,
    due: Number,
    finish: Number,
}

pub(crate) fn run(args: &VerifyArgs) -> Result<Exit> {
    let (projects, schedule) = files::projects_and(&args.paths, "schedule")?;
    files::check_one_stdin(projects, schedule, "schedule")?;
    let plan = files::plan(projects, &args.read)?;
    let (content, name) = (files::content(schedule)?, files::name(schedule));
    let schedule = plan.read_schedule_bytes(&content).map_err(|error| error.in_file(&name))?;
    let mut objective = Vec::new();
    let violation = match chainspan_core::verify(plan.project(), &schedule) {
        Err(violation) => Some(wording::violation(&plan, &violation)),
        Ok(()) => {
            objective = LevelRow::of_schedule(&plan, &schedule);
            let statements = plan.check_statements(&schedule, &content);
            misstatement(statements.map_err(|error| error.in_file(&name))?, &name)
        }
    };
    let valid = violation.is_none();
    terminal::print(if args.json {
        let makespan = valid.then(|| in_file_units(&plan, schedule.makespan()));
        let missed = plan.missed_due_dates(&schedule).into_iter().filter(|_| valid).map(|missed| {
            let [due, finish] = [missed.due(), missed.finish()].map(|it| in_file_units(&plan, it));
            Missed { id: missed.id(), name: missed.name(), due, finish }
        });
        let missed_due_dates = missed.collect();
        terminal::json_line(&Verdict {
            version: 1,
            valid,
            makespan,
            violation,
            objective,
            missed_due_dates,
        })?
    } else if let Some(violation) = violation {
        format!("{}: {violation}\n", paint(Style::new().red(), "invalid"))
    } else {
        let makespan = wording::length(&plan, schedule.makespan());
        let mut text =
            format!("{}: the makespan is {makespan}\n", paint(Style::new().green(), "valid"));
        for (label, cost) in wording::levels(plan.describe_costs(&schedule)) {
            text += &format!("{}: {cost}\n", label.to_lowercase());
        }
        for miss in wording::misses(&plan, &schedule) {
            text += &format!("{}: {miss}\n", paint(Style::new().yellow(), "missed"));
        }
        text
    })?;
    Ok(if valid { Exit::Success } else { Exit::Refuted })
}

/// What the result in the file `name` has wrong, if anything.
fn misstatement(statements: Statements, name: &str) -> Option<String> {
    match statements {
        Statements::Wrong(fault) => Some(escape_for_terminal(&fault).into_owned()),
        Statements::OfAnotherObjective => {
            terminal::note(format_args!(
                "{name}: its costs are those of another objective, and were not checked; \
                 give the --minimize that solve had"
            ));
            None
        }
        _ => None,
    }
}
