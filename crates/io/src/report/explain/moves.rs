//! The tasks that have moved against the stored plan, and why.

use std::collections::HashMap;

use chainspan_core::TaskId;

use crate::basics::Error;
use crate::plan::Shift;
use crate::report::Report;
use crate::report::causes::Rule;
use crate::report::content::Chart;
use crate::time::DateTime;

/// A task that starts at another time than in the plan that people work to: its `planned` start, or
/// else the start that its file stores.
///
/// Times are [working time](crate::Plan::working_time) in the file's unit. Its words may quote the
/// file's text unescaped.
#[derive(Clone, Debug, PartialEq)]
pub struct Move {
    shift: Shift,
    id: String,
    name: String,
    start: f64,
    start_date: Option<DateTime>,
    reason: String,
    starts_in_words: (String, String),
    shift_in_words: String,
}

impl Report<'_> {
    /// The tasks that have moved against the stored plan, the farthest first. It fails without a
    /// schedule.
    pub fn moves(&self) -> Result<Vec<Move>, Error> {
        let shifts = self.plan.shifts(self.schedule()?);
        Ok(if shifts.is_empty() { Vec::new() } else { Move::all(&Chart::new(self)?, shifts) })
    }
}

impl Move {
    pub(super) fn all(chart: &Chart, mut shifts: Vec<Shift>) -> Vec<Self> {
        let (plan, words) = (chart.plan, &chart.words);
        shifts.sort_by(|a, b| b.length.abs().total_cmp(&a.length.abs()));
        let lengths: HashMap<TaskId, f64> = shifts.iter().map(|it| (it.task, it.length)).collect();
        let describe = |shift: Shift| {
            let span = chart.times(shift.task);
            let of_driver = chart.waits.driver(shift.task).and_then(|it| lengths.get(&it));
            Self {
                shift,
                id: plan.id(shift.task).to_owned(),
                name: plan.project.task(shift.task).name().to_owned(),
                start: plan.working_time(span.start),
                start_date: span.dates.map(|dates| dates.0),
                reason: reason(chart, shift, of_driver.copied()),
                starts_in_words: (
                    words.date_or(shift.planned_date, shift.planned),
                    words.span(span).0,
                ),
                shift_in_words: later_or_sooner(chart, shift.length),
            }
        };
        shifts.into_iter().map(describe).collect()
    }

    /// The task.
    pub fn task(&self) -> TaskId {
        self.shift.task
    }

    /// Its [id](crate::Plan::id).
    pub fn id(&self) -> &str {
        &self.id
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Where the stored plan starts it. That may lie before 0.
    pub fn planned(&self) -> f64 {
        self.shift.planned
    }

    /// The same as a date, if the plan has dates.
    pub fn planned_date(&self) -> Option<DateTime> {
        self.shift.planned_date
    }

    /// Where the schedule starts it.
    pub fn start(&self) -> f64 {
        self.start
    }

    /// The same as a date, if the plan has dates.
    pub fn start_date(&self) -> Option<DateTime> {
        self.start_date
    }

    /// How much later it starts; negative if sooner.
    pub fn shift(&self) -> f64 {
        self.shift.length
    }

    /// Why it starts where it does, as in `waits for Crane, held by Beams`.
    pub fn reason(&self) -> &str {
        &self.reason
    }

    /// The planned start and the new one, as dates if the plan has any.
    pub fn describe_starts(&self) -> (&str, &str) {
        (&self.starts_in_words.0, &self.starts_in_words.1)
    }

    /// The shift, as in `2 days later`.
    pub fn describe_shift(&self) -> &str {
        &self.shift_in_words
    }
}

fn later_or_sooner(chart: &Chart, length: f64) -> String {
    format!("{} {}", chart.words.units(length.abs()), if length < 0.0 { "sooner" } else { "later" })
}

/// `of_driver` is the shift of the task that the moved one waits for.
fn reason(chart: &Chart, Shift { task, length, .. }: Shift, of_driver: Option<f64>) -> String {
    if chart.plan.row(task).is_some_and(|row| row.has_begun()) {
        return "it began then".to_owned();
    }
    let Some(wait) = chart.waits.of(task) else {
        return "placed there by choice: nothing stops an earlier start".to_owned();
    };
    let mut reason = match (wait.rule, length < 0.0) {
        (Rule::FixedStart, _) => return "its start is fixed there".to_owned(),
        (_, true) => "need only wait for ",
        (_, false) => "waits for ",
    }
    .to_owned();
    reason += &chart.describe_cause(task, wait.rule, wait.on.as_slice());
    if let Some(shift) = of_driver.filter(|shift| shift * length > 0.0) {
        put!(reason, " (itself {})", later_or_sooner(chart, shift));
    }
    reason + chart.describe_break(task)
}
