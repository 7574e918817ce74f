//! Picks the instances that a batch has yet to solve, given the rows that its file has.

use serde_json::Number;

use super::instances::Instance;
use super::settings::blank_row;
use crate::args::BatchArgs;
use crate::results::{ResultRow, Runs, Status};
use crate::terminal::{self, counted};

/// Keeps the instances without a row, and with `--retry` those that are unproved. That alone,
/// without `--resume`, keeps only the unproved.
pub(super) fn keep_undone(instances: &mut Vec<Instance>, runs: &Runs, args: &BatchArgs) {
    let (blank, options) = (blank_row(args), args.read.options());
    let (mut tried, mut changed) = (0, Vec::new());
    instances.retain(|instance| {
        let questions = runs.questions(&instance.name);
        if questions.is_empty() {
            return args.resume || !args.retry;
        }
        if !args.retry || questions.iter().all(|question| question.best().is_settled()) {
            return false;
        }
        let mut row = blank.clone().named(instance.name.clone());
        instance.peek(&options, |plan| row.describe(plan));
        let Some(question) = runs.question_of(&row) else {
            changed.push(row.name());
            return false;
        };
        if question.best().is_settled() {
            return false;
        }
        let was_tried = question.rows().any(|earlier| covers(earlier, &row));
        tried += usize::from(was_tried);
        !was_tried
    });
    if let Some(first) = changed.first() {
        terminal::warning(format_args!(
            "not retrying {}, such as {first}, whose rows are for another file or other options",
            counted(changed.len(), "instance")
        ));
    }
    if tried > 0 {
        terminal::note(format_args!(
            "skipping {} that had these settings and as much time; \
             raise --time-limit or change --seed",
            counted(tried, "unproved instance")
        ));
    }
}

/// Whether the `planned` run would only repeat the `earlier` one. So a retry that was interrupted
/// goes on where it stopped.
fn covers(earlier: &ResultRow, planned: &ResultRow) -> bool {
    let time =
        |row: &ResultRow| row.time_limit.as_ref().and_then(Number::as_f64).unwrap_or(f64::INFINITY);
    let search = |row: &ResultRow| (row.engine.clone(), row.threads, row.seed);
    earlier.status != Status::Error
        && search(earlier) == search(planned)
        && time(earlier) >= time(planned)
}
