//! Asks, with a bounded effort, whether projects have any schedule at all.

use super::portfolio::Settings;
use super::progress::Reporter;
use super::search::{Request, Searched};
use crate::choice::Engine;
use crate::error::SolveError;
use crate::model::{Project, Schedule};
use crate::outcome::Outcome;
use crate::platform::Deadline;

pub(super) enum Answer {
    Yes(Schedule),
    No,
    Unknown,
}

/// Serves one solve, within its limits.
pub(super) struct Probe<'p, 'r, 'a> {
    request: Request<'p>,
    reporter: &'p mut Reporter<'r, 'a>,
    /// The work that all further questions may take together.
    pub(super) ticks_left: u64,
}

impl<'p, 'r, 'a> Probe<'p, 'r, 'a> {
    pub(super) fn new(main: &Request<'p>, reporter: &'p mut Reporter<'r, 'a>) -> Self {
        let settings = Settings { engine: Engine::Auto, any_schedule: true, ..main.settings };
        Self { request: Request { settings, ..main.part() }, reporter, ticks_left: u64::MAX }
    }

    pub(super) fn deadline(&self) -> &Deadline {
        &self.request.deadline
    }

    /// Stops answering at `deadline` instead.
    pub(super) fn set_deadline(&mut self, deadline: Deadline) {
        self.request.deadline = deadline;
    }

    /// Counts other work against the same limits, and says whether they are reached.
    pub(super) fn spend(&mut self, ticks: u64) -> bool {
        self.ticks_left = self.ticks_left.saturating_sub(ticks);
        self.reporter.repeat();
        self.ticks_left == 0 || self.request.deadline.reached().is_some()
    }

    /// Gives a caller that wants schedules on the way any one of `project`, ahead of a long question.
    pub(super) fn preview(&mut self, project: &Project, most_ticks: u64) -> Result<(), SolveError> {
        if self.reporter.interim.is_some()
            && let Answer::Yes(schedule) = self.ask(project, most_ticks)?
            && let Some(interim) = &mut self.reporter.interim
        {
            interim.keep_without_bound(schedule);
        }
        Ok(())
    }

    /// Whether `project` has a schedule, as far as `most_ticks` can tell.
    pub(super) fn ask(&mut self, project: &Project, most_ticks: u64) -> Result<Answer, SolveError> {
        self.request.settings.most_ticks = most_ticks.min(self.ticks_left);
        let Searched { outcome, ticks, .. } = self.request.run(project, self.reporter)?;
        self.spend(ticks);
        Ok(match outcome {
            Outcome::Optimal(best) | Outcome::Stopped { best, .. } => Answer::Yes(best.schedule),
            Outcome::Infeasible(_) => Answer::No,
            Outcome::Undecided { .. } => Answer::Unknown,
        })
    }
}
