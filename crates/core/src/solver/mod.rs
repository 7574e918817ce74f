//! The way in. A solve takes the [`levels`] of an objective in turn. Without one, it settles the
//! [`due_dates`] and runs one [`search`]. If no schedule exists, it narrows the cause down to a
//! [`conflict`], and seeks the [`earliest`] finish. A search goes through [`assumptions`] and
//! [`groups`] where the project has them, and [`polish`] and [`late`] have the last word.
//! [`what_if`] runs many solves that share their results.

mod assumptions;
mod capacities;
mod conflict;
mod due_dates;
mod earliest;
mod groups;
mod interim;
mod late;
mod left_shift;
mod levels;
mod partial;
mod polish;
mod portfolio;
mod probe;
mod progress;
mod search;
#[cfg(test)]
mod tests;
mod ties;
mod what_if;

use std::io::{self, Read, Seek, Write};

use earliest::Earliest;
use interim::Interim;
pub use partial::{PartialSchedule, StartingSchedule};
use probe::{Answer, Probe};
pub use progress::{LevelProgress, OptionProgress, Progress};
use progress::{MakespanBound, Reporter};
use search::{Request, Searched};

use crate::cause::Cause;
use crate::certificate::Certificate;
use crate::choice::Engine;
use crate::error::SolveError;
use crate::limits::Limits;
use crate::log::Spill;
use crate::model::{Feature, Features, Project, Schedule, verify};
use crate::outcome::{Limit, Outcome, Solution, Source};
use crate::problem::Cases;

/// Finds the best schedule of `project` that `limits` allow: the shortest, or the cheapest by its
/// [objective](Project::objective).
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
    partial: Option<PartialSchedule>,
    break_ties: Option<bool>,
    spill: Option<Spill>,
    on_progress: Option<Box<progress::Callback<'a>>>,
    on_improvement: Option<Box<interim::Callback<'a>>>,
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

    /// Runs one engine alone. If it takes the first level of an objective but not a later one,
    /// [`Engine::Auto`] takes that.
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

    /// Starts from a valid schedule. With an objective, the result is never worse. Without, it is
    /// never longer, unless it is better at meeting [due dates](crate::Task::due).
    #[must_use]
    pub fn starting_schedule(self, schedule: Schedule) -> Self {
        self.start_from(schedule)
    }

    /// Whether to spend a little more on finding a good schedule among the best: one that
    /// finishes tasks of a higher [priority](crate::Task::priority) sooner, and then has less delay
    /// in total. That takes a fifth of a second at most, within the time limit.
    ///
    /// By default it is done for projects with an objective, dates, periods, breaks or priorities.
    #[must_use]
    pub fn break_ties(mut self, wanted: bool) -> Self {
        self.break_ties = Some(wanted);
        self
    }

    /// Calls `callback` on the solving thread: when the search begins, at the first schedule, about
    /// ten times a second in between and after that, and at the end.
    #[must_use]
    pub fn on_progress(mut self, callback: impl FnMut(&Progress) + 'a) -> Self {
        self.on_progress = Some(Box::new(callback));
        self
    }

    /// Calls `callback` on the solving thread with what the solve has so far, when that is a better
    /// schedule or a higher bound. It suits a caller that draws the schedule, or saves it in case the
    /// process is killed.
    ///
    /// The outcome is always [`Outcome::Stopped`], as if the solve were cancelled then. Its schedule is
    /// verified, but its ties are not yet broken. Calls come at most twice a second, and more seldom if they
    /// would take over a tenth of the time. The last result is only returned, so a quick solve makes no call.
    #[must_use]
    pub fn on_improvement(mut self, callback: impl FnMut(&Outcome) + 'a) -> Self {
        self.on_improvement = Some(Box::new(callback));
        self
    }

    /// Lets a [certified solve](Self::solve_certified) keep the steps of a long proof out of memory,
    /// so that the memory limit does not cut them off.
    ///
    /// Each search whose steps grow large calls `open` once, on its own thread, for an empty
    /// store such as a nameless temporary file. That is dropped after the solve, or with the last
    /// clone of the certificate that reads it. If a store fails, the steps stay in memory while they
    /// fit, and [`Certificate::spill_failure`] says why.
    #[must_use]
    pub fn spill_to<S: Read + Write + Seek + Send + 'static>(
        mut self,
        open: impl Fn() -> io::Result<S> + Send + Sync + 'static,
    ) -> Self {
        self.spill = Some(Spill::new(open));
        self
    }

    /// Finds the best schedule of `project` that the limits allow, as [`solve`] does.
    pub fn solve(&mut self, project: &Project) -> Result<Outcome, SolveError> {
        self.run(project, false).map(|(outcome, _)| outcome)
    }

    /// The same with a [`Certificate`] for the schedule and the lower bound, or for infeasibility.
    ///
    /// A project with a feature that is not among [`Certificate::FEATURES`] is refused at once,
    /// and so is any objective but the makespan alone.
    /// The proof uses no assumption, and the links of groups only for the longest path. So with either,
    /// [its bound](Certificate::lower_bound) may be lower than the outcome's.
    pub fn solve_certified(
        &mut self,
        project: &Project,
    ) -> Result<(Outcome, Certificate), SolveError> {
        let features = match project.objective() {
            [] => project.features(),
            only if levels::is_makespan(only) => project.without_objective().features(),
            _ => return Err(SolveError::NotCertifiable(Feature::Objective)),
        };
        if let Some(feature) = features.without(Certificate::FEATURES).iter().next() {
            return Err(SolveError::NotCertifiable(feature));
        }
        let (outcome, certificate) = self.run(project, true)?;
        let certificate = certificate.expect("one was asked for").with_schedule(outcome.schedule());
        Ok((outcome, certificate))
    }

    fn run(
        &mut self,
        project: &Project,
        certify: bool,
    ) -> Result<(Outcome, Option<Certificate>), SolveError> {
        let (request, break_ties) =
            (Request::new(self.engine, &self.limits, self.seed), self.breaks_ties(project));
        if let Some(start) = &self.start {
            verify(project, start).map_err(SolveError::InvalidStart)?;
        }
        let mut reporter = Reporter::new(self.on_progress.as_deref_mut(), request.deadline.clock);
        reporter.interim = self.on_improvement.as_deref_mut().map(|it| Interim::new(project, it));
        let (start, spill) = (self.start.as_ref(), self.spill.as_ref().map(Spill::afresh));
        let request = Request { start, break_ties, certify, spill, ..request };
        // Whether there is a schedule, and how short, does not depend on the objective.
        let has_objective = !project.objective().is_empty();
        let plain = if has_objective { &project.without_objective() } else { project };
        if has_objective {
            reporter.enter(0, MakespanBound { known: 0, weight: None });
        }
        let apart = certify_apart(&request, plain, &mut reporter)?;
        let request = Request { certify: certify && apart.is_none(), ..request };
        let completed = match &self.partial {
            Some(partial) => partial.complete(plain, Probe::new(&request, &mut reporter))?,
            None => None,
        };
        let request = Request { start: request.start.or(completed.as_ref()), ..request };
        let Searched { mut outcome, ticks, certificate } =
            optimise(&request, project, &mut reporter)?;
        if let Outcome::Infeasible(cause) = outcome {
            outcome =
                Outcome::Infeasible(diagnose(&request, project, cause, ticks, &mut reporter)?);
        }
        reporter.finish();
        Ok((outcome, certificate.or(apart)))
    }

    fn breaks_ties(&self, project: &Project) -> bool {
        self.break_ties.unwrap_or_else(|| {
            let features = project.features();
            features.without(ties::WORTH_BREAKING) != features
        })
    }
}

/// Finds the best schedule. The request's floor is a bound on the first level of an objective, or
/// else on the makespan of the schedules that meet all due dates, of which its start must be one.
fn optimise(
    request: &Request,
    project: &Project,
    reporter: &mut Reporter,
) -> Result<Searched, SolveError> {
    match project.objective() {
        [] => shortest(request, project, reporter),
        _ => levels::search(request, project, reporter),
    }
}

/// Adds what helps to mend a project that was proved infeasible in `ticks`, for this `cause`.
fn diagnose(
    request: &Request,
    project: &Project,
    cause: Cause,
    ticks: u64,
    reporter: &mut Reporter,
) -> Result<Cause, SolveError> {
    if !matches!(cause, Cause::Exhausted | Cause::DeadlineTooEarly { .. }) {
        return Ok(cause);
    }
    let plain = project.without_objective();
    let earliest = Earliest::new(request, &plain, ticks);
    let whole = earliest.of_project(reporter)?;
    let cause = match cause {
        Cause::Exhausted => conflict::narrow(&plain, ticks, Probe::new(request, reporter))?,
        plain => plain,
    };
    let of_tasks = if whole.is_some() { earliest.of_tasks(&cause, reporter)? } else { Vec::new() };
    Ok(cause.with_earliest_finishes(whole.into_iter().chain(of_tasks).collect()))
}

/// Solves a project that has no objective.
fn shortest(
    request: &Request,
    project: &Project,
    reporter: &mut Reporter,
) -> Result<Searched, SolveError> {
    let settled = match project.tasks().iter().any(|task| task.due().is_some()) {
        true => due_dates::settle(project, request.start, Probe::new(request, reporter))?,
        false => None,
    };
    let (held, start) =
        settled.as_ref().map_or((project, request.start), |it| (&it.held, Some(&it.start)));
    let Searched { mut outcome, ticks, certificate } =
        assumptions::search(&Request { start, ..request.clone() }, held, reporter)?;
    if outcome.is_optimal() && !settled.as_ref().is_some_and(|it| it.must_miss) {
        outcome = without_needless_miss(outcome, request, project, reporter)?;
    }
    // A starting schedule that the caller did not give was built here.
    if let Outcome::Optimal(best) | Outcome::Stopped { best, .. } = &mut outcome
        && best.schedule_source == Source::Given
        && settled.as_ref().is_some_and(|it| Some(&it.start) != request.start)
    {
        best.schedule_source = Source::Greedy;
    }
    if let Some(placed) = outcome.schedule().and_then(|best| late::place(project, best)) {
        outcome = outcome.with_schedule(project, placed)?;
        reporter.tell_outcome(project, &outcome);
    }
    Ok(Searched { outcome, ticks, certificate })
}

/// An optimal `outcome` with a miss stands only if no schedule meets all due dates. The time that is
/// left goes to that question.
fn without_needless_miss(
    outcome: Outcome,
    request: &Request,
    project: &Project,
    reporter: &mut Reporter,
) -> Result<Outcome, SolveError> {
    let Some(best) = outcome.solution().filter(|it| due_dates::has_miss(project, &it.schedule))
    else {
        return Ok(outcome);
    };
    let punctual = due_dates::punctual(project)?;
    let outcome = match Probe::new(request, reporter).ask(&punctual, u64::MAX)? {
        Answer::No => return Ok(outcome),
        Answer::Yes(start) => {
            let request = Request { start: Some(&start), ..request.clone() };
            assumptions::search(&request, &punctual, reporter)?.outcome
        }
        Answer::Unknown => Outcome::Stopped {
            best: Solution { lower_bound: best.lower_bound - 1, ..best.clone() },
            why: request.deadline.reached().unwrap_or(Limit::Size),
        },
    };
    reporter.tell_outcome(project, &outcome);
    Ok(outcome)
}

/// The certificate that `request` asks for, if the project has rules that the steps of a proof may
/// not rest on. It then comes from a search of its own without them, or from the longest path.
fn certify_apart(
    request: &Request,
    project: &Project,
    reporter: &mut Reporter,
) -> Result<Option<Certificate>, SolveError> {
    /// That search may take the time divided by this.
    const PARTS_OF_THE_TIME: u32 = 3;
    let unusable = Features::of(&[Feature::GroupLinks, Feature::Assumptions]);
    if !request.certify || project.features().without(unusable) == project.features() {
        return Ok(None);
    }
    let deadline = request.deadline.shortened(|left| left / PARTS_OF_THE_TIME);
    let sure = project.without_assumptions();
    let search = Request { deadline, certify: true, ..request.part() };
    let searched = search.run(&sure.without_groups(), reporter)?.certificate;
    let path = Cases::new(&sure).map_or(0, |cases| cases.longest_path());
    Ok(searched.map(|searched| match searched.lower_bound() {
        Some(bound) if bound < path => Certificate::without_search(&sure, Vec::new(), Some(path)),
        _ => searched,
    }))
}
