//! One line on a terminal that follows a long piece of work.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Quicker work shows no line, rather than a flicker.
const DELAY: Duration = Duration::from_millis(150);

/// Clears itself when dropped.
pub(super) struct StatusLine {
    began: Instant,
    line: Option<ProgressBar>,
}

impl StatusLine {
    pub(super) fn new(began: Instant) -> Self {
        Self { began, line: None }
    }

    /// Shows the time so far, and then `text`.
    pub(super) fn show(&mut self, text: &str) {
        let elapsed = self.began.elapsed();
        if elapsed >= DELAY {
            let text = format!("{:.1} s  {text}", elapsed.as_secs_f64());
            self.line.get_or_insert_with(empty_line).set_message(text);
        }
    }
}

fn empty_line() -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_msg}").expect("a valid template");
    ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear)
}
