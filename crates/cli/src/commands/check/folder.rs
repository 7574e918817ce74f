//! Checks a folder of certificates, several at a time.

use std::collections::HashSet;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::Instant;

use anyhow::{Context, Result};
use chainspan_check::{Checker, ErrorKind};
use chainspan_core::CancelToken;
use chainspan_io::ReadOptions;
use serde::Serialize;
use serde_json::Number;

use super::pairs::{self, Pair};
use crate::args::CheckArgs;
use crate::commands::batch::progress::Progress;
use crate::commands::batch::walk;
use crate::process::{Exit, Interrupt, ProcessLimits};
use crate::results::in_file_units;
use crate::terminal::Align::{Left, Right};
use crate::terminal::{self, Table, counted};

/// As much as a main thread has, on which a single certificate is checked.
const STACK_BYTES: usize = 8 << 20;

#[derive(Clone, Copy, Default, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Status {
    Optimal,
    Bound,
    Infeasible,
    Invalid,
    NoInstance,
    #[default]
    Error,
}

#[derive(Default, Serialize)]
struct Row {
    certificate: String,
    status: Status,
    lower_bound: Option<Number>,
    makespan: Option<Number>,
    seconds: f64,
    error: Option<String>,
    #[serde(skip)]
    lacked_memory: bool,
}

#[derive(Serialize)]
struct Total {
    certificates: usize,
    valid: usize,
    invalid: usize,
    without_instance: usize,
    errors: usize,
}

#[derive(Serialize)]
struct Verdicts {
    version: u32,
    certificates: Vec<Row>,
    total: Total,
}

pub(super) fn run(args: &CheckArgs, instances: &[PathBuf], folder: &Path) -> Result<Exit> {
    for path in instances {
        path.metadata().with_context(|| format!("{}: cannot read", path.display()))?;
    }
    let files = walk::files(instances, &[])?;
    let pairs = pairs::find(folder, &files)?;
    let interrupt = Interrupt::catch()?;
    let watchdog = interrupt.enforce();
    let rows = check_all(args, &pairs, &interrupt.token());
    drop(watchdog);

    let count = |status| rows.iter().filter(|row| row.status == status).count();
    let total = Total {
        certificates: pairs.len(),
        valid: count(Status::Optimal) + count(Status::Bound) + count(Status::Infeasible),
        invalid: count(Status::Invalid),
        without_instance: count(Status::NoInstance),
        errors: count(Status::Error),
    };
    let exit = match total {
        Total { invalid: 1.., .. } => Exit::Refuted,
        _ if total.valid == total.certificates => Exit::Success,
        _ => interrupt.exit().unwrap_or(Exit::Error),
    };
    let verdicts = Verdicts { version: 1, certificates: rows, total };
    terminal::print(if args.json { terminal::json_line(&verdicts)? } else { table(&verdicts) })?;

    let covered: HashSet<_> = pairs.iter().filter_map(Pair::file).map(|it| &it.path).collect();
    let mut bare = files.iter().filter(|file| !covered.contains(&file.path));
    if let Some(first) = bare.next() {
        let count = counted(1 + bare.count(), "file");
        terminal::note(format_args!("there is no certificate for {count}, such as {}", first.name));
    }
    Ok(exit)
}

/// The rows in the order of `pairs`, without those that `stop` came before.
fn check_all(args: &CheckArgs, pairs: &[Pair], stop: &CancelToken) -> Vec<Row> {
    let limits = ProcessLimits::of_this_process();
    let jobs = limits.threads(args.jobs.map_or(0, |jobs| jobs.get().into())).min(pairs.len());
    // One more thread watches for signals, and one moves the progress bar.
    let (memory, options) =
        (limits.search_memory(args.memory_limit, jobs + 2), args.read.options());
    let progress = Progress::new(pairs.len(), 0, args.quiet);
    let shared = Mutex::new((pairs.iter().enumerate(), Vec::new(), progress));
    let lock = || shared.lock().unwrap_or_else(PoisonError::into_inner);
    let needs_all_memory = |row: &Row| row.lacked_memory && jobs > 1;
    let work = || {
        while !stop.is_cancelled() {
            let Some((position, pair)) = lock().0.next() else { return };
            let Some(row) = check(pair, &options, memory / jobs as u64, stop) else { return };
            let (_, rows, progress) = &mut *lock();
            if !needs_all_memory(&row) {
                progress.step();
            }
            rows.push((position, row));
        }
    };
    thread::scope(|scope| {
        for _ in 1..jobs {
            // The other workers take the share of a thread that the system refuses.
            let _ = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        }
        work();
    });
    let (_, mut rows, mut progress) = shared.into_inner().unwrap_or_else(PoisonError::into_inner);
    rows.sort_by_key(|(position, _)| *position);
    let alone_if_needed = |(position, row): (usize, Row)| match needs_all_memory(&row) {
        true => check(&pairs[position], &options, memory, stop).inspect(|_| progress.step()),
        false => Some(row),
    };
    let rows = rows.into_iter().filter_map(alone_if_needed).collect();
    progress.finish();
    rows
}

/// `None` if `stop` cut the check short.
fn check(pair: &Pair, options: &ReadOptions, memory: u64, stop: &CancelToken) -> Option<Row> {
    let began = Instant::now();
    let mut row = Row { certificate: pair.name.clone(), ..Row::default() };
    let mut fill = || -> Result<()> {
        let Some(plan) = pair.plan(options)? else {
            row.status = Status::NoInstance;
            return Ok(());
        };
        let mut checker =
            Checker::new().memory(memory).on_progress(|_| match stop.is_cancelled() {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            });
        let open = || super::open(&pair.certificate).context("cannot read");
        chainspan_check::proofread(open()?)?;
        match checker.check(plan.project(), open()?) {
            Ok(proved) => {
                row.status = match proved.lower_bound() {
                    None => Status::Infeasible,
                    Some(_) if proved.is_optimal() => Status::Optimal,
                    Some(_) => Status::Bound,
                };
                row.lower_bound = proved.lower_bound().map(|it| in_file_units(&plan, it));
                row.makespan = proved.schedule().map(|it| in_file_units(&plan, it.makespan()));
            }
            Err(error) => {
                if error.kind() == ErrorKind::Invalid {
                    row.status = Status::Invalid;
                }
                row.lacked_memory = error.kind() == ErrorKind::Memory;
                let remedy = if row.lacked_memory { "; raise --memory-limit" } else { "" };
                row.error = Some(format!("{error}{remedy}"));
            }
        }
        Ok(())
    };
    if let Err(error) = fill() {
        row.error = Some(format!("{error:#}"));
    }
    row.seconds = began.elapsed().as_micros() as f64 / 1e6;
    (row.status != Status::Error || !stop.is_cancelled()).then_some(row)
}

fn table(Verdicts { certificates, total, .. }: &Verdicts) -> String {
    let mut table = Table::default();
    let figure = |it: &Option<Number>| {
        it.as_ref().and_then(Number::as_f64).map(terminal::decimal).unwrap_or_default()
    };
    for row in certificates {
        let verdict = match row.status {
            Status::Optimal => "valid: optimal",
            Status::Bound => "valid: bound",
            Status::Infeasible => "valid: infeasible",
            Status::Invalid => "invalid",
            Status::NoInstance => "no instance",
            Status::Error => "error",
        };
        table.row(&[
            ("Certificate", Left, &row.certificate),
            ("Verdict", Left, verdict),
            ("Lower bound", Right, &figure(&row.lower_bound)),
            ("Makespan", Right, &figure(&row.makespan)),
            ("Time", Right, &format!("{:.3} s", row.seconds)),
            ("Cause", Left, row.error.as_deref().unwrap_or_default()),
        ]);
    }
    let faults = [
        (total.invalid, "invalid"),
        (total.without_instance, "without an instance"),
        (total.errors, "with an error"),
        (total.certificates - certificates.len(), "interrupted"),
    ];
    let faults = faults.iter().filter(|(count, _)| *count > 0);
    let faults: String = faults.map(|(count, what)| format!(", {count} {what}")).collect();
    let all = counted(total.certificates, "certificate");
    format!("{}\n{all}: {} valid{faults}\n", table.render(), total.valid)
}
