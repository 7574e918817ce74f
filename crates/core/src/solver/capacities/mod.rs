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
mod frontier;
#[cfg(all(test, feature = "all-engines"))]
mod tests;
mod trials;

use std::sync::{Mutex, MutexGuard, PoisonError};

use crews::{Crew, Crews};
use frontier::Frontier;
use trials::Trials;

use super::portfolio::Settings;
use super::progress::{Reporter, Standing};
use super::search::{Request, Searched, judged};
use crate::choice::Engine;
use crate::error::SolveError;
use crate::model::{Cost, Project, Schedule, Time, verify};
use crate::outcome::{Limit, Outcome, Solution, Source};
use crate::{platform, problem};

/// The engines first take the level as it is, for this long. That settles a loose project.
const OPENING_TICKS: u64 = 20_000_000;
/// The least work on a question that may be refuted, and on a trial, for each task.
const REFUTING_TICKS_A_TASK: u64 = 5_000;
const TRIAL_TICKS_A_TASK: u64 = 30_000;
/// The trials' part of the work. It falls to the second once the best schedule has stood for most
/// of the search, as far as the gap is small.
const TRIALS_PART: f64 = 0.75;
const LEAST_TRIALS_PART: f64 = 0.1;
/// The gap, as a part of the cost, below which a proof becomes likely.
const SMALL_GAP: f64 = 0.08;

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

/// What all threads know.
struct Findings {
    best: Solution,
    cost: Cost,
    frontier: Frontier,
    trials: Trials,
    /// The ticks spent on each kind of work, and on both when the best schedule was found.
    refuting: u64,
    trying: u64,
    improved_at: u64,
    /// What no further work can get past.
    stuck: Option<Limit>,
}

/// One thread.
struct Worker<'w> {
    search: &'w CrewSearch<'w>,
    findings: &'w Mutex<Findings>,
    request: Request<'w>,
    rng: fastrand::Rng,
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

        let cost = project.cost(&best.schedule);
        let findings = Mutex::new(Findings {
            frontier: Frontier::new(self.crews.least.clone()),
            trials: Trials::new(self.crews.of(project, &best.schedule), cost - best.lower_bound),
            best,
            cost,
            refuting: opened.ticks,
            trying: 0,
            improved_at: 0,
            stuck: None,
        });
        let mut workers = self.workers(&findings);
        let silent = || Reporter::new(None, request.deadline.clock);
        let results = platform::spread(
            &mut workers,
            |worker| worker.work(reporter),
            |worker| worker.work(&mut silent()),
        );
        results.into_iter().collect::<Result<(), _>>()?;

        let found = findings.into_inner().unwrap_or_else(PoisonError::into_inner);
        let (mut best, ticks) = (found.best, found.refuting + found.trying);
        request.polish(project, None, &mut best.schedule, ticks, reporter);
        let fault = |what: &str| SolveError::Internal(format!("the search over crews: {what}"));
        verify(project, &best.schedule).map_err(|it| fault(&it.describe(project)))?;
        if best.lower_bound > project.cost(&best.schedule) {
            return Err(fault("the bound is above the schedule"));
        }
        let why = found.stuck.or(request.deadline.reached()).unwrap_or(Limit::Time);
        let outcome = judged(project, best, why);
        if request.reports() {
            reporter.tell(Standing::of(project, &outcome));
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

impl Findings {
    fn work(&self) -> u64 {
        self.refuting + self.trying
    }

    fn gap(&self) -> f64 {
        (self.cost - self.best.lower_bound) as f64 / self.cost as f64
    }

    fn is_turn_of_trials(&self) -> bool {
        let hope = self.improved_at as f64 / self.work() as f64 + (self.gap() / SMALL_GAP).powi(2);
        let part = (TRIALS_PART * hope).clamp(LEAST_TRIALS_PART, TRIALS_PART);
        (self.trying as f64) < part * self.work() as f64
    }

    /// Takes in a schedule that finishes in time.
    fn offer(&mut self, found: &Solution, CrewSearch { project, crews, .. }: &CrewSearch) {
        let cost = project.cost(&found.schedule);
        if cost < self.cost {
            tracing::debug!(cost, "cheaper crew");
            (self.best.schedule, self.best.schedule_source) =
                (found.schedule.clone(), found.schedule_source);
            (self.cost, self.improved_at) = (cost, self.work());
            self.trials.improve(crews.of(project, &found.schedule), crews);
        }
        self.update_bound(crews);
    }

    fn refute(&mut self, crew: &Crew, crews: &Crews) {
        if !self.frontier.refute(crew, crews, self.cost) {
            self.stuck = Some(Limit::Size);
        }
        self.update_bound(crews);
    }

    fn update_bound(&mut self, crews: &Crews) {
        let bound = self.frontier.least_cost(crews).min(self.cost);
        if bound > self.best.lower_bound {
            tracing::debug!(bound, "dearer least crew");
            (self.best.lower_bound, self.best.bound_source) = (bound, Source::ResourceBound);
        }
    }
}

impl<'w> Worker<'w> {
    fn findings(&self) -> MutexGuard<'w, Findings> {
        self.findings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn work(&mut self, reporter: &mut Reporter) -> Result<(), SolveError> {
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
            let is_last = findings.frontier.is_last_question(crews, cost);
            let question = match findings.stuck {
                Some(_) if is_last => break,
                None if is_last || !findings.is_turn_of_trials() => {
                    findings.frontier.take_cheapest(crews, cost)
                }
                _ => None,
            };
            // A question cannot be resumed, so near the end the one that decides all gets the rest.
            let is_final = is_last || crews.least.len() == 1 && findings.gap() < SMALL_GAP;
            drop(findings);
            if whole.reports() {
                reporter.tell(standing);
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
            self.findings().offer(found, self.search);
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
