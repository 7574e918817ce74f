//! `chainspan what-if`.

use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use chainspan_core::{Alternatives, Outcome, Progress};
use chainspan_io::{
    CapacityQuestion, GanttOptions, Plan, ReportFormat, WhatIfReport, escape_for_terminal,
};

use super::status_line::StatusLine;
use super::{files, solve, wording};
use crate::args::WhatIfArgs;
use crate::process::{self, Exit, Interrupt};
use crate::terminal;

/// What the search leaves for wording the answer: for each task of each option, and of each file.
const TIME_FOR_AN_OPTIONS_TASK: Duration = Duration::from_nanos(100);
const TIME_FOR_A_FILES_TASK: Duration = Duration::from_micros(6);

pub(crate) fn run(args: &WhatIfArgs, began: Instant) -> Result<Exit> {
    for path in &args.output {
        WhatIfReport::format_of(path)?;
        solve::outputs::check_output(path, &args.files)?;
    }
    let names = files::names(&args.files);
    let nothing = r#"{"version":1,"status":"unknown","lower_bound":0,"options":[]}"#;
    let watchdog = (!args.files.iter().all(|file| solve::is_small(file))).then(|| {
        let result = args.json.then(|| nothing.to_owned());
        solve::limit_reading(&args.search, began, names.clone(), result)
    });
    let plan = files::plan(&args.files, &args.read)?;
    let question = match &args.resource {
        Some(resource) => CapacityQuestion::curve(&plan, resource).context(names.clone())?,
        None => CapacityQuestion::one_more(&plan),
    };
    let what_if = question.what_if();
    drop(watchdog);

    let interrupt = Interrupt::catch()?;
    let to_write = time_to_write(args, &plan);
    let mut solver = solve::solver(&args.search, true, &plan, &interrupt, began, to_write);
    if !args.quiet && terminal::can_redraw() {
        let (mut line, plan) = (StatusLine::new(began), &plan);
        solver = solver.on_progress(move |now| line.show(&describe(plan, now)));
    }
    let answer = solver.what_if(&what_if).context(names)?;
    // This clears the status line.
    drop(solver);

    let name = args.files[0].file_name().filter(|&name| name != "-").unwrap_or_default();
    let (name, elapsed) = (name.to_string_lossy(), began.elapsed());
    let report = question.report(&answer).name(&name).elapsed(elapsed);
    let mut all_written = true;
    for path in &args.output {
        process::survive_file_size_limit();
        all_written &= report.write(path).map_err(terminal::error).is_ok();
    }
    let text = match args.json {
        true => report.render(ReportFormat::Json)?,
        false => readable(args, &plan, &report, elapsed),
    };
    let may_block = text.len() > solve::SMALL_BYTES;
    let _watchdog = may_block.then(|| interrupt.forget().enforce());
    terminal::print(text)?;
    Ok(if all_written { exit(&answer) } else { Exit::Error })
}

fn time_to_write(args: &WhatIfArgs, plan: &Plan) -> Duration {
    let (project, files) = (plan.project(), args.output.len() as u32);
    let options = TIME_FOR_AN_OPTIONS_TASK * project.resources().len() as u32;
    let time = (options + TIME_FOR_A_FILES_TASK * files) * project.tasks().len() as u32;
    time.min(args.search.time_limit / 2)
}

/// What the status line says.
fn describe(plan: &Plan, progress: &Progress) -> String {
    let now = progress.makespan.map(|it| format!("makespan now {}", wording::time(plan, it)));
    let options = progress.options.filter(|options| options.known > 0);
    let options = options.map(|it| format!("  {} of {} options proved", it.proved, it.known));
    now.unwrap_or_else(|| "no schedule yet".to_owned()) + &options.unwrap_or_default()
}

fn readable(args: &WhatIfArgs, plan: &Plan, report: &WhatIfReport, elapsed: Duration) -> String {
    let mut facts = vec![("Project", wording::project(plan))];
    let lines = report.describe().into_iter();
    facts.extend(lines.map(|(label, text)| (label, escape_for_terminal(&text).into_owned())));
    facts.push(("Time", format!("{:.3} s", elapsed.as_secs_f64())));
    facts.extend(wording::notes(plan));
    let options = GanttOptions::new().width(terminal::width());
    match report.chart(&options.colour(terminal::stdout_has_colour())) {
        chart if chart.is_empty() || args.quiet => terminal::facts(&facts),
        chart => terminal::facts(&facts) + "\n" + &chart,
    }
}

/// It is a success if the plan or any option has a schedule.
fn exit(answer: &Alternatives) -> Exit {
    let mut all = answer.options().iter().map(|option| option.outcome()).chain([answer.base()]);
    if all.clone().any(|outcome| outcome.schedule().is_some()) {
        Exit::Success
    } else if all.all(|outcome| matches!(outcome, Outcome::Infeasible(_))) {
        Exit::Refuted
    } else {
        Exit::Undecided
    }
}
