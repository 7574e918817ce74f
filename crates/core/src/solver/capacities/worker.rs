//! Puts the questions about crews to the engines.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::CrewSearch;
use super::crews::Crew;
use super::findings::Findings;
use crate::choice::Engine;
use crate::error::SolveError;
use crate::model::{Project, Schedule};
use crate::outcome::Limit;
use crate::solver::portfolio::Settings;
use crate::solver::progress::{Reporter, Standing};
use crate::solver::search::{Request, Searched};

/// The least work on a question that may be refuted, and on a trial, for each task.
const REFUTING_TICKS_A_TASK: u64 = 5_000;
const TRIAL_TICKS_A_TASK: u64 = 30_000;

/// One thread.
pub(super) struct Worker<'w> {
    pub(super) search: &'w CrewSearch<'w>,
    pub(super) findings: &'w Mutex<Findings>,
    pub(super) request: Request<'w>,
    pub(super) rng: fastrand::Rng,
}

impl<'w> Worker<'w> {
    fn findings(&self) -> MutexGuard<'w, Findings> {
        self.findings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn work(&mut self, reporter: &mut Reporter) -> Result<(), SolveError> {
        let (whole, crews) = (self.search.request, &self.search.crews);
        while self.request.deadline.reached().is_none() {
            let mut findings = self.findings();
            let (best, cost) = (&findings.best, findings.cost);
            if best.lower_bound >= cost.min(whole.settings.enough)
                || findings.work() >= whole.settings.most_ticks
            {
                break;
            }
            let standing =
                Standing { best: Some((best.schedule.makespan(), cost)), bound: best.lower_bound };
            let for_the_caller = reporter.interim.is_some().then(|| best.clone());
            let is_last = findings.frontier.is_last_question(crews, cost);
            let question = match findings.stuck {
                Some(_) if is_last => break,
                None if is_last || !findings.is_turn_of_trials() => {
                    findings.frontier.take_cheapest(crews, cost)
                }
                _ => None,
            };
            // A question cannot be resumed, so near the end the one that decides all gets the rest.
            let is_final = is_last || crews.least.len() == 1 && findings.is_gap_small();
            drop(findings);
            if whole.reports() {
                reporter.tell(standing);
                reporter.keep(|| for_the_caller);
            }
            match question {
                Some((crew, _)) if is_final => {
                    self.findings().frontier.put_back(&crew, 0);
                    self.refute(crews.reach(&crew, cost), u64::MAX, reporter)?;
                }
                Some((crew, tried)) => self.refute(crew, tried.saturating_mul(3), reporter)?,
                None => self.try_a_crew(reporter)?,
            }
        }
        Ok(())
    }

    /// Puts a question about `crew`, and takes in what the answer shows.
    fn ask(
        &mut self,
        (project, crew): (&Project, &Crew),
        (engine, most_ticks): (Engine, u64),
        start: Option<&Schedule>,
        reporter: &mut Reporter,
    ) -> Result<(Searched, bool), SolveError> {
        let CrewSearch { crews, finish_by, .. } = self.search;
        let seed = self.rng.u64(..);
        let settings = Settings { engine, most_ticks, seed, ..self.request.settings };
        let request = Request { settings, start, ..self.request.clone() };
        let searched = request.run(&crews.employed(project, crew), reporter)?;
        let is_refuted = searched.outcome.lower_bound().is_none_or(|bound| bound > *finish_by);
        if is_refuted {
            self.findings().refute(crew, crews);
        }
        let found = searched.outcome.solution();
        if let Some(found) = found.filter(|it| it.schedule.makespan() <= *finish_by) {
            self.findings().offer(found, self.search.project, crews);
        }
        Ok((searched, is_refuted))
    }

    /// Tries to refute `crew`, and then as large a crew above it as takes about as much work.
    fn refute(
        &mut self,
        mut crew: Crew,
        ticks: u64,
        reporter: &mut Reporter,
    ) -> Result<(), SolveError> {
        let CrewSearch { crews, limited, .. } = self.search;
        let least_ticks = REFUTING_TICKS_A_TASK * limited.tasks().len() as u64;
        let mut ask = |worker: &mut Self, crew: &Crew, ticks: u64| {
            let effort = (Engine::Auto, ticks.max(least_ticks));
            let (searched, is_refuted) = worker.ask((limited, crew), effort, None, reporter)?;
            worker.findings().refuting += searched.ticks;
            Ok::<_, SolveError>((searched, is_refuted))
        };
        let (first, is_refuted) = ask(self, &crew, ticks)?;
        if !is_refuted {
            let mut findings = self.findings();
            findings.frontier.put_back(&crew, first.ticks);
            let limit = first.outcome.limit().filter(|_| first.outcome.schedule().is_none());
            findings.stuck = findings.stuck.or(limit.filter(|&limit| limit != Limit::Time));
            return Ok(());
        }
        let reach = crews.reach(&crew, self.findings().cost);
        let mut order = Vec::from_iter(0..crew.len());
        self.rng.shuffle(&mut order);
        for at in order {
            // A resource that plays no part in the proof is the likeliest case, so that goes first.
            let (mut refuted, mut unrefuted) = (crew[at], reach[at] + 1);
            crew[at] = reach[at];
            while crew[at] > refuted && self.request.deadline.reached().is_none() {
                let is_refuted = ask(self, &crew, 2 * first.ticks)?.1;
                *(if is_refuted { &mut refuted } else { &mut unrefuted }) = crew[at];
                crew[at] = refuted.midpoint(unrefuted);
            }
            crew[at] = refuted;
        }
        Ok(())
    }

    /// Seeks a short schedule for the crew that the trials choose.
    fn try_a_crew(&mut self, reporter: &mut Reporter) -> Result<(), SolveError> {
        let CrewSearch { crews, unlimited, finish_by, .. } = self.search;
        let mut trial = {
            let Findings { trials, frontier, cost, .. } = &mut *self.findings();
            trials.next(crews, frontier, (*cost, *finish_by), &mut self.rng)
        };
        let ticks = trial.ticks.max(TRIAL_TICKS_A_TASK * unlimited.tasks().len() as u64);
        let mut ask = |engine| {
            self.ask((unlimited, &trial.crew), (engine, ticks), trial.best.as_ref(), reporter)
        };
        let (searched, _) = match ask(Engine::Population) {
            Err(SolveError::Unsupported { .. }) => ask(Engine::Auto),
            answer => answer,
        }?;
        (trial.best, trial.ticks) = (searched.outcome.schedule().cloned(), trial.ticks + ticks);
        let mut findings = self.findings();
        findings.trying += searched.ticks;
        findings.trials.record(trial, searched.ticks, *finish_by);
        Ok(())
    }
}
