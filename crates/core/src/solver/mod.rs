//! The way in: prepares a project, runs the engines, and verifies what they found.

mod left_shift;
mod portfolio;
mod progress;
#[cfg(test)]
mod tests;

use std::time::Instant;

pub use progress::Progress;
use progress::Reporter;

use crate::board::Board;
use crate::cause::Cause;
use crate::choice::Engine;
use crate::engines::{Usage, greedy};
use crate::error::SolveError;
use crate::limits::Limits;
use crate::model::{Feature, Features, Project, Schedule};
use crate::outcome::{Limit, Outcome, Solution, Source};
use crate::problem::{Prepared, Unprepared};
use crate::verify::verify;

/// Finds the shortest schedule of `project`, or the best within `limits`.
///
/// Use a [`Solver`] for progress reports, a starting schedule, a seed or a particular engine.
///
/// # Panics
/// If the verifier rejects the schedule found, which is a bug in this crate.
pub fn solve(project: &Project, limits: &Limits) -> Outcome {
    let result = Solver::new().limits(limits.clone()).solve(project);
    result.unwrap_or_else(|error| panic!("{error}"))
}

/// A solve with options. [`solve`] is the short form.
#[derive(Default)]
pub struct Solver<'a> {
    limits: Limits,
    engine: Engine,
    seed: u64,
    start: Option<Schedule>,
    on_progress: Option<Box<progress::Callback<'a>>>,
}

impl std::fmt::Debug for Solver<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (f.debug_struct("Solver").field("limits", &self.limits).field("engine", &self.engine))
            .field("seed", &self.seed)
            .finish_non_exhaustive()
    }
}

impl<'a> Solver<'a> {
    /// A solver with the default [`Limits`], [`Engine::Auto`] and seed 0.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the limits on time, memory and threads, and the means to cancel.
    #[must_use]
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Runs one engine alone.
    #[must_use]
    pub fn engine(mut self, engine: Engine) -> Self {
        self.engine = engine;
        self
    }

    /// Seeds the engines' random choices.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Starts from a valid schedule. The result is never longer.
    #[must_use]
    pub fn starting_schedule(mut self, schedule: Schedule) -> Self {
        self.start = Some(schedule);
        self
    }

    /// Calls `callback` on the solving thread: when the search begins, at the first schedule, about
    /// ten times a second in between and after that, and at the end.
    #[must_use]
    pub fn on_progress(mut self, callback: impl FnMut(&Progress) + 'a) -> Self {
        self.on_progress = Some(Box::new(callback));
        self
    }

    /// Finds the shortest schedule of `project`, or the best within the limits.
    pub fn solve(&mut self, project: &Project) -> Result<Outcome, SolveError> {
        let began = Instant::now();
        let (deadline, cancel) = (began.checked_add(self.limits.time), self.limits.cancel.clone());
        if let Some(start) = &self.start {
            verify(project, start).map_err(SolveError::InvalidStart)?;
        }
        let handled = Features::of(&[
            Feature::Releases,
            Feature::FixedStarts,
            Feature::Lags,
            Feature::NegativeOffsets,
            Feature::Priorities,
        ]);
        if !project.features().without(handled).is_empty() {
            let (needs, feature) =
                ("a project without deadlines, due dates, periods and breaks", None);
            return Err(SolveError::Unsupported { engine: self.engine, needs, feature });
        }
        let interrupted = || cancel.is_cancelled() || began.elapsed() >= self.limits.time;
        let prepared = match Prepared::new(project, &interrupted) {
            Ok(prepared) => prepared,
            Err(Unprepared::Infeasible(cause)) => return Ok(Outcome::Infeasible(cause)),
            Err(Unprepared::Interrupted) => {
                let why = if cancel.is_cancelled() { Limit::Cancelled } else { Limit::Time };
                return Ok(self.unprepared(why));
            }
        };
        let (problem, unit) = (&prepared.problem, prepared.unit);
        tracing::info!(
            tasks = problem.len(),
            scarce_resources = problem.capacities.len(),
            time_unit = unit,
            "prepared"
        );
        let board = Board::new(problem, deadline, cancel);
        if let Some(start) = &self.start {
            board.offer(&prepared.starts(start), Source::Given);
        }
        greedy::first_schedule(problem, &board);

        let progress = |usage: Usage, elapsed| Progress {
            elapsed,
            makespan: (board.upper() <= problem.horizon).then(|| board.upper() * unit),
            lower_bound: board.lower() * unit,
            states: usage.states,
            memory: usage.bytes,
        };
        let settings = portfolio::Settings::new(self.engine, &self.limits, self.seed);
        let mut reporter = Reporter::new(self.on_progress.as_deref_mut(), began);
        let mut report = |usage| reporter.offer(|elapsed| progress(usage, elapsed));
        let ending = portfolio::run(problem, &board, &settings, &mut report)?;
        if !ending.verbatim {
            board.polish(|starts| left_shift::left_shift(problem, starts));
        }
        reporter.finish(|elapsed| progress(Usage { states: ending.states, bytes: 0 }, elapsed));
        conclude(project, &prepared, &board, ending.why)
    }

    /// The outcome when a limit was reached before the longest paths were known.
    fn unprepared(&self, why: Limit) -> Outcome {
        let Some(schedule) = self.start.clone() else {
            return Outcome::Undecided { lower_bound: 0, why };
        };
        let (schedule_source, bound_source) = (Source::Given, Source::CriticalPath);
        judged(Solution { schedule, lower_bound: 0, schedule_source, bound_source }, why)
    }
}

fn conclude(
    project: &Project,
    prepared: &Prepared,
    board: &Board,
    why: Limit,
) -> Result<Outcome, SolveError> {
    let record = board.record().clone();
    let lower_bound = board.lower() * prepared.unit;
    let Some((starts, schedule_source)) = record.best else {
        return Ok(if board.is_closed() {
            Outcome::Infeasible(Cause::Exhausted)
        } else {
            Outcome::Undecided { lower_bound, why }
        });
    };
    let fault = |what: String| SolveError::Internal(format!("{schedule_source}: {what}"));
    let schedule = prepared.schedule(project, &starts).ok_or_else(|| fault("tasks lost".into()))?;
    verify(project, &schedule).map_err(|violation| fault(violation.describe(project)))?;
    let bound_source = record.bound_source;
    if lower_bound > schedule.makespan() {
        return Err(fault(format!("the schedule is shorter than the bound from {bound_source}")));
    }
    Ok(judged(Solution { schedule, lower_bound, schedule_source, bound_source }, why))
}

fn judged(best: Solution, why: Limit) -> Outcome {
    if best.lower_bound == best.schedule.makespan() {
        Outcome::Optimal(best)
    } else {
        Outcome::Stopped { best, why }
    }
}
