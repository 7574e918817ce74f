//! `chainspan check`.

mod folder;
mod pairs;

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::ops::ControlFlow;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use chainspan_check::{CheckError, Checker, ErrorKind, Progress, Proved};
use chainspan_io::{Plan, escape_for_terminal};
use console::Style;
use flate2::bufread::MultiGzDecoder;
use serde::Serialize;
use serde_json::Number;

use super::status_line::StatusLine;
use super::{files, wording};
use crate::args::CheckArgs;
use crate::process::{Exit, ProcessLimits};
use crate::results::in_file_units;
use crate::terminal::{self, paint};

const BUFFER_BYTES: usize = 1 << 16;
const GZIP_MARK: [u8; 2] = [0x1f, 0x8b];
/// Off a terminal, the time between two lines of progress.
const LOG_INTERVAL: Duration = Duration::from_secs(5);

#[derive(Serialize)]
#[serde(untagged)]
enum Verdict<'a> {
    Bound { valid: bool, lower_bound: Number, makespan: Option<Number> },
    Infeasible { valid: bool, infeasible: bool },
    Invalid { valid: bool, line: Option<u64>, error: &'a str },
}

pub(crate) fn run(args: &CheckArgs) -> Result<Exit> {
    let (projects, certificate) = files::projects_and(&args.paths, "certificate")?;
    if !files::is_standard_stream(certificate) && certificate.is_dir() {
        return folder::run(args, projects, certificate);
    }
    files::check_one_stdin(projects, certificate, "certificate")?;
    let (plan, name) = (files::plan(projects, &args.read)?, files::name(certificate));
    let verdict =
        match check(args, &plan, certificate).with_context(|| format!("{name}: cannot read"))? {
            Err(error) if error.kind() != ErrorKind::Invalid => {
                return Err(match error.kind() {
                    ErrorKind::Unsupported => anyhow!("{}: {error}", files::names(projects)),
                    ErrorKind::Memory => anyhow!("{name}: {error}; raise --memory-limit"),
                    _ => anyhow!("{name}: {error}"),
                });
            }
            verdict => verdict,
        };
    terminal::print(if args.json { json(&plan, &verdict)? } else { readable(&plan, &verdict) })?;
    Ok(if verdict.is_ok() { Exit::Success } else { Exit::Refuted })
}

fn check(
    args: &CheckArgs,
    plan: &Plan,
    certificate: &Path,
) -> io::Result<Result<Proved, CheckError>> {
    let began = Instant::now();
    let memory = ProcessLimits::of_this_process().search_memory(args.memory_limit, 1);
    // A file can be read twice, so that damage at its end is not found last.
    let mut size = None;
    if !files::is_standard_stream(certificate) && certificate.is_file() {
        match chainspan_check::proofread(open(certificate)?) {
            Ok(bytes) => size = Some(bytes),
            Err(damage) => return Ok(Err(damage)),
        }
    }
    let (mut line, mut logged) = (terminal::can_redraw().then(|| StatusLine::new(began)), began);
    let mut checker = Checker::new().memory(memory).on_progress(|progress| {
        match &mut line {
            _ if args.quiet => {}
            Some(line) => line.show(&describe(progress, size)),
            None if logged.elapsed() >= LOG_INTERVAL => {
                logged = Instant::now();
                terminal::note(describe(progress, size));
            }
            None => {}
        }
        ControlFlow::Continue(())
    });
    Ok(checker.check(plan.project(), open(certificate)?))
}

/// The text of a certificate, unpacked as it is read.
fn open(path: &Path) -> io::Result<Box<dyn BufRead>> {
    let mut reader: Box<dyn BufRead> = match files::is_standard_stream(path) {
        true => Box::new(io::stdin().lock()),
        false => Box::new(BufReader::with_capacity(BUFFER_BYTES, File::open(path)?)),
    };
    if reader.fill_buf()?.starts_with(&GZIP_MARK) {
        return Ok(Box::new(BufReader::with_capacity(BUFFER_BYTES, MultiGzDecoder::new(reader))));
    }
    Ok(reader)
}

fn describe(progress: &Progress, size: Option<u64>) -> String {
    let place = match (progress.layers, size) {
        (Some((done, all)), _) => format!("layer {done} of {all}"),
        (None, Some(size)) => format!("{}% of the steps", 100 * progress.bytes_read / size),
        (None, None) => format!("{} of steps", terminal::size(progress.bytes_read)),
    };
    format!("checking: {place}, {} held", terminal::size(progress.memory))
}

fn json(plan: &Plan, verdict: &Result<Proved, CheckError>) -> Result<String> {
    let claim = verdict.as_ref().map(|proved| (proved.lower_bound(), proved.schedule()));
    terminal::json_line(&match claim {
        Ok((Some(bound), schedule)) => Verdict::Bound {
            valid: true,
            lower_bound: in_file_units(plan, bound),
            makespan: schedule.map(|schedule| in_file_units(plan, schedule.makespan())),
        },
        Ok((None, _)) => Verdict::Infeasible { valid: true, infeasible: true },
        Err(error) => Verdict::Invalid { valid: false, line: error.line(), error: error.message() },
    })
}

fn readable(plan: &Plan, verdict: &Result<Proved, CheckError>) -> String {
    let proved = match verdict {
        Ok(proved) => proved,
        Err(error) => {
            let invalid = paint(Style::new().red(), "invalid");
            return format!("{invalid}: {}\n", escape_for_terminal(&error.to_string()));
        }
    };
    let length = |time| wording::length(plan, time);
    let claim = match (proved.lower_bound(), proved.schedule()) {
        (None, _) => "no schedule exists".to_owned(),
        (Some(bound), _) if proved.is_optimal() => {
            format!("the makespan is {}, and no schedule is shorter", length(bound))
        }
        (Some(bound), Some(schedule)) => format!(
            "the makespan is {}, and no schedule is shorter than {}",
            length(schedule.makespan()),
            length(bound)
        ),
        (Some(bound), None) => format!("no schedule is shorter than {}", length(bound)),
    };
    format!("{}: {claim}\n", paint(Style::new().green(), "valid"))
}
