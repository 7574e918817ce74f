//! `chainspan batch`.

pub(super) mod folders;
pub(super) mod instances;
pub(super) mod progress;
mod retry;
mod settings;
pub(super) mod walk;

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

use anyhow::{Context, Result};

use crate::args::BatchArgs;
use crate::process::{self, Exit, Interrupt};
use crate::results::{self, BestKnown, Journal, ResultRow, Runs, Status};
use crate::terminal::{self, counted};
use instances::Instance;
use progress::Progress;
use settings::Settings;

pub(crate) fn run(args: &BatchArgs) -> Result<Exit> {
    let known = args.table.best_known.as_deref().map(BestKnown::read).transpose()?;
    let own = Vec::from_iter(args.output.iter().chain(&args.table.best_known));
    let files = walk::files(&args.paths, &own)?;
    let output =
        || args.output.as_deref().map(|path| path.display().to_string()).unwrap_or_default();
    process::survive_file_size_limit();
    if let Some(path) = args.output.as_ref().filter(|_| args.retry && !args.resume) {
        path.metadata().with_context(|| format!("{}: cannot read the rows to retry", output()))?;
    }
    for folder in args.certificates.iter().chain(&args.schedules) {
        let context = || format!("{}: cannot write", folder.display());
        std::fs::create_dir_all(folder).with_context(context)?;
    }
    let opened = args.output.as_ref().map(|path| Journal::open(path, args.resume || args.retry));
    let (journal, rows) = opened.transpose().with_context(output)?.unzip();
    let mut record = Record { file: output(), journal, ..Record::default() };
    rows.into_iter().flatten().for_each(|row| record.note(row));

    let mut pending = instances::of_shard(&files, args);
    let all = pending.len();
    retry::keep_undone(&mut pending, &record.runs, args);
    let total = if args.retry { pending.len() } else { all };
    if args.retry && !args.quiet {
        terminal::note(format_args!("retrying {total} of {}", counted(all, "instance")));
    }

    let interrupt = Interrupt::catch()?;
    let settings = Settings::new(args, pending.len(), interrupt.token());
    let progress = Progress::new(total, total - pending.len(), args.quiet);
    let shared = SharedState { pending: pending.into_iter(), record, progress, failure: None };
    let watchdog = interrupt.enforce();
    let SharedState { record, progress, failure, .. } = work_through(shared, &settings);
    let Record { journal, runs, has_erred, .. } = record;
    let undone = progress.finish();
    failure
        .map_or_else(|| journal.map_or(Ok(()), |mut file| file.sync()), Err)
        .with_context(output)?;

    runs.warnings().iter().for_each(terminal::warning);
    let (rows, contradictions) = (runs.best(), runs.contradictions());
    let exit = match results::print_summary(&rows, contradictions, known.as_ref(), args.table.json)?
    {
        // The table shows an earlier result in place of the error.
        Exit::Success if has_erred => Exit::Error,
        exit => exit,
    };
    drop(watchdog);
    let Some(interrupted) = interrupt.exit().filter(|_| undone > 0) else { return Ok(exit) };
    let remedy = match args.output {
        _ if args.retry => "; go on with the same command",
        Some(_) => "; go on with --resume",
        None => "",
    };
    terminal::note(format_args!("interrupted with {} left{remedy}", counted(undone, "instance")));
    Ok(interrupted)
}

/// The rows so far, in memory and in the results file if there is one.
#[derive(Default)]
struct Record {
    file: String,
    journal: Option<Journal>,
    runs: Runs,
    rows: usize,
    /// Whether a row of this batch is an error.
    has_erred: bool,
}

impl Record {
    fn note(&mut self, row: ResultRow) {
        self.rows += 1;
        self.runs.add(format!("{} row {}", self.file, self.rows), row);
    }

    fn append(&mut self, row: ResultRow) -> Result<()> {
        self.journal.iter_mut().try_for_each(|journal| journal.append(&row))?;
        self.note(row);
        Ok(())
    }

    /// Appends `row`, and then the best of all runs if that is better. So the file keeps every run,
    /// and an instance's last row is its best.
    fn add(&mut self, row: &ResultRow) -> Result<()> {
        self.has_erred |= row.status == Status::Error;
        self.append(row.clone())?;
        let best = self.runs.question_of(row).map(|question| question.best());
        best.filter(|best| !best.has_figures_of(row)).map_or(Ok(()), |best| self.append(best))
    }
}

/// What the workers share.
struct SharedState<'a> {
    pending: std::vec::IntoIter<Instance<'a>>,
    record: Record,
    progress: Progress,
    /// The write that failed. Nothing is recorded after it.
    failure: Option<anyhow::Error>,
}

fn work_through<'a>(shared: SharedState<'a>, settings: &Settings) -> SharedState<'a> {
    let shared = Mutex::new(shared);
    thread::scope(|scope| {
        for _ in 1..settings.jobs {
            // The other workers take the share of a thread that the system refuses.
            let _ = thread::Builder::new().spawn_scoped(scope, || work(&shared, settings));
        }
        work(&shared, settings);
    });
    shared.into_inner().unwrap_or_else(PoisonError::into_inner)
}

fn work<'a>(shared: &Mutex<SharedState<'a>>, settings: &Settings) {
    let lock =
        || -> MutexGuard<SharedState<'a>> { shared.lock().unwrap_or_else(PoisonError::into_inner) };
    while !settings.stop.is_cancelled() {
        let Some(instance) = lock().pending.next() else { return };
        let Some(row) = settings.solve(instance) else { return };
        let mut shared = lock();
        if shared.failure.is_some() {
            return;
        }
        if let Err(error) = shared.record.add(&row) {
            shared.failure = Some(error);
            return settings.stop.cancel();
        }
        shared.progress.count(&row);
    }
}
