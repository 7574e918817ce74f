//! Searches on the caller's one thread, and tells it how they go.

use std::cell::RefCell;
use std::time::Duration;

use chainspan_core::{Cost, Limits, Outcome, Progress, Schedule, Solver, Time};
use chainspan_io::{CapacityQuestion, Format, Plan, ReportFormat};
use serde_json::{Value, json};

use crate::{Result, Session};

/// A quarter of what WebAssembly can address, which a laptop's browser still grants.
const MEMORY_BYTES: u64 = 1 << 30;

/// What a search needs of the program around it.
pub trait Host {
    /// The time since any fixed moment.
    fn now() -> Duration;

    /// Takes the figures of a search, about ten times a second.
    fn tell(&self, progress: &Value);

    /// Takes the [view](Session::view) of a better schedule or bound, while the search goes on.
    fn show(&self, view: &Value);
}

impl Session {
    /// Searches for `time` at most, from the schedule that it has. The host can stop that only by force,
    /// and then has the last view that it was shown.
    pub fn solve<H: Host>(&mut self, time: Duration, host: &H) -> Result<()> {
        if self.result.as_ref().is_some_and(|(outcome, _)| outcome.is_optimal()) {
            return Ok(());
        }
        let (began, plan) = (H::now(), &self.plan);
        let measures = |best: &Schedule| (best.makespan(), plan.project().costs(best));
        let shown = RefCell::new(self.schedule().map(measures));
        let listen = |progress: &Progress| {
            host.tell(&figures(plan, progress, is_better(progress, shown.borrow().as_ref())));
        };
        let show = |outcome: &Outcome| {
            shown.replace(outcome.schedule().map(measures));
            // The view of the last result will report the fault.
            if let Ok(view) = self.view_of(Some((outcome, H::now() - began))) {
                host.show(&view);
            }
        };
        let solver = solver(plan, limits::<H>(time)).on_progress(listen).on_improvement(show);
        let start = self.schedule().cloned();
        let outcome =
            start.into_iter().fold(solver, Solver::starting_schedule).solve(plan.project())?;
        self.result = Some((outcome, H::now() - began));
        Ok(())
    }

    /// What one more unit of each resource would buy, after a search of `time` at most.
    pub fn what_if<H: Host>(&self, time: Duration, host: &H) -> Result<Value> {
        let (plan, question) = (&self.plan, CapacityQuestion::one_more(&self.plan));
        let listen = |progress: &_| host.tell(&figures(plan, progress, false));
        let mut solver = solver(plan, limits::<H>(time)).on_progress(listen);
        let found = solver.what_if(&question.what_if())?;
        let report = question.report(&found);
        let mut answer: Value = serde_json::from_str(&report.render(ReportFormat::Json)?)?;
        let dates = report.finish_dates().into_iter().map(|date| Some(date?.minute_string()));
        answer["dates"] = dates.collect();
        answer["lines"] = json!(report.describe());
        Ok(answer)
    }
}

fn limits<H: Host>(time: Duration) -> Limits {
    Limits::default().threads(1).clock(H::now).time(time).memory(MEMORY_BYTES)
}

/// Solves a file as the command does.
fn solver<'a>(plan: &Plan, limits: Limits) -> Solver<'a> {
    Solver::new().limits(limits).break_ties(!plan.format().is_some_and(Format::is_benchmark))
}

/// Whether the search has a better schedule than the one with the makespan and the costs `shown`.
fn is_better(progress: &Progress, shown: Option<&(Time, Vec<Cost>)>) -> bool {
    match (progress.makespan, shown, progress.objective) {
        (None, ..) => false,
        (_, None, _) => true,
        (_, Some((_, costs)), Some(level)) => {
            level.value.zip(costs.get(level.level)).is_some_and(|(now, &shown)| now < shown)
        }
        (Some(makespan), Some((shown, _)), None) => makespan < *shown,
    }
}

/// The best value and its bound, in the file's units.
fn figures(plan: &Plan, progress: &Progress, is_ahead: bool) -> Value {
    let (best, bound) = match progress.objective {
        Some(it) => (it.value.map(|cost| plan.cost(it.level, cost)), plan.cost(it.level, it.bound)),
        None => {
            let best = progress.makespan.map(|makespan| plan.working_time(makespan));
            (best, plan.working_time(progress.lower_bound))
        }
    };
    json!({
        "seconds": progress.elapsed.as_secs_f64(),
        "isAhead": is_ahead,
        "best": best,
        "bound": bound,
        "level": progress.objective.map(|it| it.level),
        "options": progress.options.map(|it| [it.proved, it.known]),
    })
}
