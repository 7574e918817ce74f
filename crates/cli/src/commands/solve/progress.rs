//! One line on a terminal that follows the search.

use std::time::{Duration, Instant};

use chainspan_core::Progress;
use chainspan_io::Plan;
use indicatif::{HumanCount, ProgressBar, ProgressFinish, ProgressStyle};

use crate::commands::wording;
use crate::terminal;

/// A quicker solve shows no line, rather than a flicker.
const DELAY: Duration = Duration::from_millis(150);

/// Clears itself when dropped.
pub(super) struct StatusLine<'a> {
    plan: &'a Plan,
    began: Instant,
    line: Option<ProgressBar>,
}

impl<'a> StatusLine<'a> {
    pub(super) fn new(plan: &'a Plan, began: Instant) -> Self {
        Self { plan, began, line: None }
    }

    pub(super) fn show(&mut self, progress: &Progress) {
        let elapsed = self.began.elapsed();
        if elapsed < DELAY {
            return;
        }
        let bound = wording::time(self.plan, progress.lower_bound);
        let mut text = format!("{:.1} s  ", elapsed.as_secs_f64());
        text += &match progress.makespan {
            Some(makespan) => format!(
                "best {}  bound {bound}  gap {:.1}%",
                wording::time(self.plan, makespan),
                super::readable::gap_percent(makespan, progress.lower_bound),
            ),
            None => format!("no schedule yet  bound {bound}"),
        };
        if progress.states > 0 {
            let (states, memory) = (HumanCount(progress.states), terminal::size(progress.memory));
            text += &format!("  {states} states  {memory}");
        }
        self.line.get_or_insert_with(empty_line).set_message(text);
    }
}

fn empty_line() -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_msg}").expect("a valid template");
    ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear)
}
