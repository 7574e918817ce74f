//! `chainspan verify`.

use anyhow::Result;
use console::Style;
use serde::Serialize;
use serde_json::Number;

use super::{files, wording};
use crate::args::VerifyArgs;
use crate::process::Exit;
use crate::results::in_file_units;
use crate::terminal::{self, paint};

#[derive(Serialize)]
struct Verdict<'a> {
    version: u32,
    valid: bool,
    makespan: Option<Number>,
    violation: Option<String>,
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
    let schedule =
        files::read(schedule, |it| plan.read_schedule(it), |it| plan.read_schedule_bytes(it))?;
    let violation = chainspan_core::verify(plan.project(), &schedule).err();
    let violation = violation.map(|violation| wording::violation(&plan, &violation));
    let valid = violation.is_none();
    terminal::print(if args.json {
        let makespan = valid.then(|| in_file_units(&plan, schedule.makespan()));
        let missed = plan.missed_due_dates(&schedule).into_iter().filter(|_| valid).map(|missed| {
            let [due, finish] = [missed.due(), missed.finish()].map(|it| in_file_units(&plan, it));
            Missed { id: missed.id(), name: missed.name(), due, finish }
        });
        let missed_due_dates = missed.collect();
        terminal::json_line(&Verdict { version: 1, valid, makespan, violation, missed_due_dates })?
    } else if let Some(violation) = violation {
        format!("{}: {violation}\n", paint(Style::new().red(), "invalid"))
    } else {
        let makespan = wording::length(&plan, schedule.makespan());
        let mut text =
            format!("{}: the makespan is {makespan}\n", paint(Style::new().green(), "valid"));
        for miss in wording::misses(&plan, &schedule) {
            text += &format!("{}: {miss}\n", paint(Style::new().yellow(), "missed"));
        }
        text
    })?;
    Ok(if valid { Exit::Success } else { Exit::Refuted })
}
