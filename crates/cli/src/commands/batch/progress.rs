//! Shows how far a batch is: a bar on a terminal, and a line now and then in a log.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::results::{ResultRow, Status};
use crate::terminal;

const LOG_INTERVAL: Duration = Duration::from_secs(30);

pub(crate) struct Progress {
    bar: ProgressBar,
    total: usize,
    done: usize,
    /// Among the instances of this run.
    unproved: usize,
    /// When the last line went to the log, if lines go there.
    logged: Option<Instant>,
}

impl Progress {
    pub(crate) fn new(total: usize, done: usize, quiet: bool) -> Self {
        if done > 0 && !quiet {
            terminal::note(format_args!("resuming with {done} of {total} done"));
        }
        let bar =
            if !quiet && terminal::can_redraw() { bar(total, done) } else { ProgressBar::hidden() };
        let logged = (!quiet && bar.is_hidden()).then(Instant::now);
        Self { bar, total, done, unproved: 0, logged }
    }

    pub(super) fn count(&mut self, row: &ResultRow) {
        if matches!(row.status, Status::Feasible | Status::Unknown) {
            self.unproved += 1;
            self.bar.set_message(format!("  {} unproved", self.unproved));
        }
        if let Some(message) = &row.message {
            let say = if row.status == Status::Error { terminal::error } else { terminal::warning };
            self.bar.suspend(|| say(format!("{}: {message}", row.name())));
        }
        self.step();
    }

    /// Counts one more as done.
    pub(crate) fn step(&mut self) {
        self.done += 1;
        self.bar.inc(1);
        if let Some(logged) = self.logged.as_mut().filter(|logged| logged.elapsed() >= LOG_INTERVAL)
        {
            *logged = Instant::now();
            terminal::note(format_args!("{} of {} done", self.done, self.total));
        }
    }

    /// Clears the bar, and returns how many instances were not done.
    pub(crate) fn finish(self) -> usize {
        self.bar.finish_and_clear();
        self.total - self.done
    }
}

fn bar(total: usize, done: usize) -> ProgressBar {
    let template = "{elapsed_precise} {wide_bar} {pos}/{len}{msg}  {eta} left";
    let style = ProgressStyle::with_template(template).expect("a valid template");
    let bar = ProgressBar::new(total as u64).with_style(style).with_position(done as u64);
    bar.reset_eta();
    bar.enable_steady_tick(Duration::from_millis(250));
    bar
}
