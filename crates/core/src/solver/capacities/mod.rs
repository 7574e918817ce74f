//! Minimises a sum of peaks and of what is spent, by a search over capacities (Möhring, 1984;
//! Demeulemeester, 1995).
//!
//! A *crew* gives a capacity to each priced resource and budget. A schedule costs no more than a crew
//! if it is valid with those capacities. So each step is a question about the makespan, which the engines
//! answer best. Two kinds of work take turns: the [`frontier`] raises the bound by refuting crews, and
//! [`trials`] seek a cheaper crew that finishes in time.
//!
//! The argument reads only capacities, so it holds for every feature. It takes a level of nothing
//! but those terms, after levels of nothing but the makespan.

mod crews;
mod findings;
mod frontier;
#[cfg(all(test, feature = "all-engines"))]
mod tests;
mod trials;
mod worker;

use std::sync::{Mutex, PoisonError};

use crews::Crews;
use findings::Findings;
use worker::Worker;

use super::portfolio::Settings;
use super::progress::Reporter;
use super::search::{Request, Searched, judged};
use crate::choice::Engine;
use crate::error::SolveError;
use crate::model::{Project, Time, verify};
use crate::outcome::{Limit, Outcome, Source};
use crate::{platform, problem};

/// The engines first take the level as it is, for this long. That settles a loose project.
const OPENING_TICKS: u64 = 20_000_000;

/// The search of a project that it suits.
pub(super) struct CrewSearch<'a> {
    request: &'a Request<'a>,
    project: &'a Project,
    crews: Crews,
    finish_by: Time,
    opening_ticks: u64,
    /// The project without its objective: with the time to finish by, and with none.
    limited: Project,
    unlimited: Project,
}

impl<'a> CrewSearch<'a> {
    /// `None` if the search is not for this `request` and `project`.
    pub(super) fn new(request: &'a Request<'a>, project: &'a Project) -> Option<Self> {
        let Settings { engine, any_schedule, by_crews, .. } = request.settings;
        let crews = Crews::new(project).filter(|_| by_crews && !any_schedule)?;
        let finish_by = problem::finish_by(project).filter(|_| engine == Engine::Auto)?;
        let ending_by = |time: Option<Time>| {
            let mut plan = project.without_objective().to_builder();
            plan.finish_by(time);
            plan.build().ok()
        };
        let (limited, unlimited) = (ending_by(Some(finish_by))?, ending_by(None)?);
        let opening_ticks = OPENING_TICKS.min(request.settings.most_ticks);
        Some(Self { request, project, crews, finish_by, opening_ticks, limited, unlimited })
    }

    pub(super) fn run(&self, reporter: &mut Reporter) -> Result<Searched, SolveError> {
        let (request, project) = (self.request, self.project);
        let mut opening = request.clone();
        opening.settings.by_crews = false;
        // Without a schedule there is no crew to improve on.
        if request.start.is_some() {
            opening.settings.most_ticks = self.opening_ticks;
        }
        let opened = opening.run(project, reporter)?;
        let Outcome::Stopped { best, why: Limit::Time } = opened.outcome else { return Ok(opened) };

        let findings = Mutex::new(Findings::new(best, opened.ticks, project, &self.crews));
        let mut workers = self.workers(&findings);
        let silent = || Reporter::new(None, request.deadline.clock);
        let results = platform::spread(
            &mut workers,
            |worker| worker.work(reporter),
            |worker| worker.work(&mut silent()),
        );
        results.into_iter().collect::<Result<(), _>>()?;

        let found = findings.into_inner().unwrap_or_else(PoisonError::into_inner);
        let (mut best, ticks) = (found.best.clone(), found.work());
        request.polish(project, None, &mut best.schedule, ticks, reporter);
        let fault = |what: &str| SolveError::Internal(format!("the search over crews: {what}"));
        verify(project, &best.schedule).map_err(|it| fault(&it.describe(project)))?;
        if best.lower_bound > project.cost(&best.schedule) {
            return Err(fault("the bound is above the schedule"));
        }
        let why = found.stuck.or(request.deadline.reached()).unwrap_or(Limit::Time);
        let outcome = judged(project, best, why);
        if request.reports() {
            reporter.tell_outcome(project, &outcome);
        }
        Ok(Searched { outcome, ticks, certificate: None })
    }

    /// One resource leaves few questions, so all threads take each together. Several leave many.
    fn workers<'w>(&'w self, findings: &'w Mutex<Findings>) -> Vec<Worker<'w>> {
        let whole = self.request.settings;
        let count = if self.crews.least.len() == 1 { 1 } else { whole.threads() };
        let settings = Settings {
            threads: if count > 1 { Some(1) } else { whole.threads },
            memory: whole.memory / count as u64,
            enough: self.finish_by + 1,
            wanted: self.finish_by,
            any_schedule: true,
            ..whole
        };
        let request = Request {
            settings,
            deadline: self.request.engines_deadline(),
            floor: (0, Source::CriticalPath),
            ..self.request.part()
        };
        let worker = |number| {
            let rng = fastrand::Rng::with_seed(whole.seed.wrapping_add(number));
            Worker { search: self, findings, request: request.clone(), rng }
        };
        (0..count as u64).map(worker).collect()
    }
}
