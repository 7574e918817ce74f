//! `chainspan solve`.

mod progress;
mod readable;

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use chainspan_core::{Certificate, Limits, Outcome, SolveError, Solver, StartingSchedule};
use chainspan_io::{Format, GanttOptions, Plan, Report, ReportFormat};

use super::status_line::StatusLine;
use super::{files, wording};
use crate::args::SolveArgs;
use crate::process::{self, Exit, Interrupt, ProcessLimits, Watchdog};
use crate::terminal;

/// Reading or writing this much takes no time, and cannot block on an empty pipe. It is not worth
/// a watchdog's thread.
const SMALL_BYTES: usize = 16 << 10;
/// How far reading may overrun the time limit, so that even a limit of 0 gets a first schedule.
const READING_GRACE: Duration = Duration::from_millis(200);

pub(crate) fn run(args: &SolveArgs, began: Instant) -> Result<Exit> {
    check_outputs(args)?;
    let (plan, start) = read(args, began)?;
    let interrupt = Interrupt::catch()?;
    let (outcome, certificate) = search(args, &plan, start, &interrupt, began)?;
    let exit = deliver(args, &plan, (&outcome, certificate.as_ref()), &interrupt, began.elapsed());
    // Freeing a large plan task by task would only delay the exit.
    std::mem::forget(plan);
    exit
}

/// Finds the faults that need not wait until the search is over.
fn check_outputs(args: &SolveArgs) -> Result<()> {
    for path in &args.output {
        ReportFormat::from_extension(path)?;
        check_output(path, &args.file)?;
    }
    let Some(path) = &args.certificate else { return Ok(()) };
    ensure!(
        !files::is_standard_stream(path),
        "--certificate needs a file, since the result is printed"
    );
    let mut others = args.output.iter().chain(&args.starting_schedule);
    let is_taken =
        others.any(|other| std::path::absolute(other).ok() == std::path::absolute(path).ok());
    ensure!(!is_taken, "{}: the certificate needs a file of its own", path.display());
    check_output(path, &args.file)
}

fn check_output(path: &Path, input: &Path) -> Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    ensure!(folder.is_none_or(Path::is_dir), "{}: cannot write: no such folder", path.display());
    ensure!(!path.is_dir(), "{}: cannot write: it is a folder", path.display());
    let is_input = path.canonicalize().is_ok_and(|path| input.canonicalize().ok() == Some(path));
    ensure!(
        !is_input,
        "{}: the result would replace the project; pick another name",
        path.display()
    );
    Ok(())
}

fn read(args: &SolveArgs, began: Instant) -> Result<(Plan, Option<StartingSchedule>)> {
    let quick = is_small(&args.file) && args.starting_schedule.as_deref().is_none_or(is_small);
    let _watchdog = (!quick).then(|| give_up_reading_at_the_time_limit(args, began));
    let plan = files::plan(&args.file, &args.read)?;
    let start = args.starting_schedule.as_ref().map(|path| files::starting_schedule(path, &plan));
    tracing::info!(tasks = plan.tasks().len(), links = plan.project().links().len(), "read");
    Ok((plan, start.transpose()?))
}

/// An archive never counts as small, since it may unpack to a thousand times its size.
fn is_small(path: &Path) -> bool {
    let mut opening = [0; 4];
    path.metadata().is_ok_and(|file| file.is_file() && file.len() <= SMALL_BYTES as u64)
        && File::open(path).and_then(|mut file| file.read(&mut opening)).is_ok()
        && !chainspan_io::is_packed(&opening)
}

fn give_up_reading_at_the_time_limit(args: &SolveArgs, began: Instant) -> Watchdog {
    let (limit, json, name) = (args.search.time_limit, args.json, files::name(&args.file));
    Watchdog::start(move || {
        if began.elapsed().saturating_sub(READING_GRACE) > limit {
            terminal::error(format_args!("{name}: the time limit passed during reading"));
            if json {
                let _ = terminal::print(concat!(
                    r#"{"version":1,"status":"unknown","lower_bound":0,"stopped_by":"time-limit","#,
                    r#""warnings":[],"notes":[]}"#,
                    "\n"
                ));
            }
            Exit::Undecided.now();
        }
    })
}

fn search(
    args: &SolveArgs,
    plan: &Plan,
    start: Option<StartingSchedule>,
    interrupt: &Interrupt,
    began: Instant,
) -> Result<(Outcome, Option<Certificate>)> {
    let process_limits = ProcessLimits::of_this_process();
    let threads = process_limits.threads(args.search.threads.unwrap_or(0).into());
    let memory = process_limits.search_memory(args.search.memory_limit, threads);
    let time = args.search.time_limit.saturating_sub(began.elapsed() + time_to_write(args, plan));
    tracing::info!(threads, memory, ?time, "limits");
    let limits = Limits::default()
        .time(time)
        .memory(memory)
        .threads(threads)
        .cancel_token(interrupt.token());
    let mut solver = Solver::new().limits(limits).engine(args.search.engine).seed(args.search.seed);
    // Among equally short schedules, only a planner has a preference.
    solver = solver.break_ties(!plan.format().is_some_and(Format::is_benchmark));
    solver = start.into_iter().fold(solver, Solver::start_from);
    if !args.quiet && terminal::can_redraw() {
        let mut line = StatusLine::new(began);
        solver = solver.on_progress(move |now| line.show(&progress::describe(plan, now)));
    }
    let solved = match args.certificate {
        Some(_) => solver.solve_certified(plan.project()).map(|(outcome, it)| (outcome, Some(it))),
        None => solver.solve(plan.project()).map(|outcome| (outcome, None)),
    };
    solved.map_err(|error| match (error, &args.starting_schedule) {
        (SolveError::InvalidStart(violation), Some(path)) => {
            let cause = wording::violation(plan, &violation);
            anyhow!("{}: the starting schedule is not valid: {cause}", files::name(path))
        }
        (error, _) => anyhow!("{}: {error}", files::name(&args.file)),
    })
}

/// A generous estimate for verifying the result and writing it out.
fn time_to_write(args: &SolveArgs, plan: &Plan) -> Duration {
    let micros = |path| match ReportFormat::from_extension(path) {
        Ok(ReportFormat::MsProject) => 20,
        _ => 6,
    };
    let files: u64 = args.output.iter().map(micros).sum();
    let per_task = Duration::from_micros(files + if args.gantt { 10 } else { 2 });
    per_task * plan.project().tasks().len() as u32
}

/// Writes the files before stdout, which may block. After a signal the result is wanted at once,
/// so it is printed while they are written.
fn deliver(
    args: &SolveArgs,
    plan: &Plan,
    (outcome, certificate): (&Outcome, Option<&Certificate>),
    interrupt: &Interrupt,
    elapsed: Duration,
) -> Result<Exit> {
    let name =
        args.file.file_name().filter(|&name| name != "-").unwrap_or_default().to_string_lossy();
    let report = Report::new(plan, outcome).elapsed(elapsed).name(&name);
    let report = certificate.into_iter().fold(report, Report::certificate);
    if let Some(shortfall) = certificate.and_then(|it| wording::shortfall(plan, outcome, it)) {
        terminal::warning(shortfall);
    }
    let text = printed(args, plan, (outcome, certificate), &report, elapsed);
    let print = || text.as_deref().map_or(Ok(()), terminal::print);
    let all_written = thread::scope(|scope| {
        let is_urgent =
            interrupt.exit().is_some() && (!args.output.is_empty() || certificate.is_some());
        let printer = is_urgent.then(|| thread::Builder::new().spawn_scoped(scope, print));
        let all_written =
            write_files(args, outcome, &report) & write_certificate(args, certificate);
        let may_block = text.as_ref().is_ok_and(|text| text.len() > SMALL_BYTES);
        let _watchdog = may_block.then(|| interrupt.forget().enforce());
        match printer {
            Some(Ok(printer)) => {
                printer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            }
            _ => print(),
        }
        .map(|()| all_written)
    })?;
    text?;
    Ok(match outcome {
        _ if !all_written => Exit::Error,
        Outcome::Infeasible(_) => Exit::Refuted,
        _ if outcome.schedule().is_some() => Exit::Success,
        _ => Exit::Undecided,
    })
}

/// Returns whether no write failed. One that does fail does not lose the others.
fn write_files(args: &SolveArgs, outcome: &Outcome, report: &Report) -> bool {
    let mut all_written = true;
    for path in &args.output {
        process::survive_file_size_limit();
        if outcome.schedule().is_none() {
            terminal::note(format_args!("{}: not written: there is no schedule", path.display()));
        } else if let Err(error) = report.write(path) {
            terminal::error(error);
            all_written = false;
        }
    }
    all_written
}

/// Returns whether that did not fail.
fn write_certificate(args: &SolveArgs, certificate: Option<&Certificate>) -> bool {
    args.certificate.as_ref().zip(certificate).is_none_or(|(path, certificate)| {
        process::survive_file_size_limit();
        chainspan_io::write_certificate(path, certificate).map_err(terminal::error).is_ok()
    })
}

/// The text for stdout.
fn printed(
    args: &SolveArgs,
    plan: &Plan,
    (outcome, certificate): (&Outcome, Option<&Certificate>),
    report: &Report,
    elapsed: Duration,
) -> Result<String> {
    if args.json {
        return report.render(ReportFormat::Json).with_context(|| files::name(&args.file));
    }
    let summary = readable::summary(plan, outcome, certificate, elapsed);
    let detail = match outcome.schedule() {
        Some(_) if args.gantt => {
            let options = GanttOptions::new().width(terminal::width());
            report.gantt(&options.colour(terminal::stdout_has_colour()))?
        }
        Some(schedule) if !args.quiet => readable::table(plan, schedule),
        _ => String::new(),
    };
    Ok(if detail.is_empty() { summary } else { summary + "\n" + &detail })
}
