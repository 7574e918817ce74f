//! Answers a [`WhatIf`] within one time limit.
//!
//! Each option is a [`variant`] of the project, and gets an ordinary search. The [`ledger`] passes on
//! what that finds, so that many need none. The [`study`] says which is next, and on a [`curve`]
//! which capacities to try at all. Searches run side by side, since two searches on a thread each
//! gain more than one on both. Those that stay open get longer turns in later rounds.

mod curve;
mod ledger;
mod study;
#[cfg(all(test, feature = "all-engines"))]
mod tests;
mod variant;

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use curve::Curve;
use study::{BASE, FEW_OPTIONS, Job, Study, UNLIMITED};

use super::portfolio::Settings;
use super::progress::{INTERVAL, Progress, Reporter, Standing};
use super::search::Request;
use super::{Solver, diagnose, optimise};
use crate::choice::Engine;
use crate::error::SolveError;
use crate::outcome::{Limit, Outcome};
use crate::platform;
use crate::what_if::{Alternatives, Subject, WhatIf};

/// The work for a first schedule and the bounds that need no search.
const BRIEF_TICKS: u64 = 100_000;
/// A search of the first round takes this long at most, and one of each later round so many times more.
const FIRST_TURN: Duration = Duration::from_millis(500);
const GROWTH: u32 = 8;
/// A search begins anew in each round. So if its part of all the time left is less than this many
/// turns, it takes that at once.
const TURNS_WORTH_A_ROUND: u32 = 4;
/// By the last of these rounds, a turn has no end or no time is left.
const MOST_ROUNDS: usize = 32;
/// A turn is at least this many times as long as a brief search, or it would go to preparing alone.
const BRIEF_SEARCHES_A_TURN: u32 = 3;
/// The first search of the base takes the time divided by this at most.
const PARTS_OF_THE_TIME: u32 = 4;

impl Solver<'_> {
    /// Solves a project and each option of `question`, all within the one set of limits.
    ///
    /// Each outcome is one that [`solve`](Self::solve) could give, but most take far less: the
    /// options share their schedules and bounds. Progress reports speak of the base, and count the
    /// [options](Progress::options). A starting schedule and [`on_improvement`](Self::on_improvement) are
    /// not used.
    pub fn what_if(&mut self, question: &WhatIf) -> Result<Alternatives, SolveError> {
        self.compare(question, true)
    }

    fn compare(&mut self, question: &WhatIf, shares: bool) -> Result<Alternatives, SolveError> {
        let request = Request {
            break_ties: self.breaks_ties(question.project),
            ..Request::new(self.engine, &self.limits, self.seed)
        };
        let reporter = &mut Reporter::new(self.on_progress.as_deref_mut(), request.deadline.clock);
        let study = Study::new(question.project, question.variants.is_some(), shares);
        let mut team = Team {
            question,
            request,
            study: Mutex::new(study),
            changed: Condvar::new(),
            turn: FIRST_TURN,
            least_turn: Duration::ZERO,
            workers: 1,
        };
        team.open(reporter)?;
        team.play_rounds(reporter)?;
        team.report(reporter);
        let (study, deadline) = (team.study(), &team.request.deadline);
        let why = deadline.reached().unwrap_or(Limit::Time);
        let mut base = study.ledger.entries[BASE].outcome(why)?;
        let (options, is_proved) = (study.alternatives(why)?, study.is_proved());
        if let Outcome::Infeasible(cause) = base {
            base =
                Outcome::Infeasible(diagnose(&team.request, question.project, cause, 0, reporter)?);
        }
        reporter.finish();
        Ok(Alternatives { base, options, is_proved })
    }
}

/// What the threads of one question share.
struct Team<'a> {
    question: &'a WhatIf<'a>,
    /// The whole question's.
    request: Request<'a>,
    study: Mutex<Study>,
    /// Signalled when a job ends.
    changed: Condvar,
    /// The time for a search of this round.
    turn: Duration,
    least_turn: Duration,
    /// How many searches run at once.
    workers: usize,
}

/// Counts a job as running, and as ended even if it panics, so that no thread waits for it.
struct Running<'t, 'a>(&'t Team<'a>);

impl Drop for Running<'_, '_> {
    fn drop(&mut self) {
        self.0.study().running -= 1;
        self.0.changed.notify_all();
    }
}

impl Team<'_> {
    fn study(&self) -> MutexGuard<'_, Study> {
        self.study.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Gets a schedule and a bound that serve all options, and enters those, however late it is.
    fn open(&mut self, reporter: &mut Reporter) -> Result<(), SolveError> {
        let (request, clock) = (&self.request, self.request.deadline.clock);
        let brief = Settings { most_ticks: BRIEF_TICKS, ..request.settings };
        let deadline = request.deadline.shortened(|left| left / PARTS_OF_THE_TIME);
        // A good schedule is worth more to many options than their bounds are to the base. And
        // ties are broken only by the base's own search.
        let has_many =
            matches!(&self.question.subject, Subject::Each(it) if it.len() > FEW_OPTIONS);
        let defers_base = !has_many && !request.break_ties;
        let settings = if defers_base { brief } else { request.settings };
        let first = deadline.within(FIRST_TURN * GROWTH);
        self.search(
            BASE,
            Request { settings, deadline: first, ..request.clone() },
            Some(reporter),
        )?;
        let began = clock.elapsed();
        let settings = Settings { engine: Engine::Auto, ..brief };
        let deadline = request.deadline.shortened(|left| left / PARTS_OF_THE_TIME);
        self.search(UNLIMITED, Request { settings, deadline, ..request.clone() }, Some(reporter))?;
        self.least_turn = (clock.elapsed() - began) * BRIEF_SEARCHES_A_TURN;

        let (mut study, variants) = (self.study(), self.question.variants.as_deref());
        study.defers_base = defers_base;
        match self.question.subject {
            Subject::Curve { resource, step } => Curve::begin(&mut study, resource, step, variants),
            Subject::Each(ref changes) => {
                study.ask(changes.clone());
                if let Some((build, changes)) = variants.zip(study.next_build()) {
                    study.built(&changes, build(&changes));
                }
            }
        }
        Ok(())
    }

    fn play_rounds(&mut self, reporter: &mut Reporter) -> Result<(), SolveError> {
        for round in 0..MOST_ROUNDS {
            let searches =
                if round == 0 { self.study().waiting() } else { self.study().begin_round() };
            if searches > 0 && self.request.deadline.reached().is_none() {
                self.workers = self.request.settings.threads().min(searches);
                platform::spread(
                    &mut vec![(); self.workers],
                    |()| self.work(Some(&mut *reporter)),
                    |()| self.work(None),
                );
                self.study().error.take().map_or(Ok(()), Err)?;
            } else if round > 0 {
                break;
            }
            self.turn = self.turn.saturating_mul(GROWTH);
            self.request.settings.seed = self.request.settings.seed.wrapping_add(1);
        }
        Ok(())
    }

    /// Does jobs until the round is over. Only the caller's thread has the `reporter`.
    fn work(&self, mut reporter: Option<&mut Reporter>) {
        loop {
            reporter.iter_mut().for_each(|reporter| self.report(reporter));
            let mut study = self.study();
            if study.error.is_some() || self.request.deadline.reached().is_some() {
                return;
            }
            let Some(job) = study.next_job(self.workers) else {
                if study.running == 0 {
                    return;
                }
                drop(self.changed.wait_timeout(study, INTERVAL));
                continue;
            };
            study.running += 1;
            if let Job::Search(at) | Job::Sketch(at) = job {
                study.ledger.entries[at].is_running = true;
            }
            let mut request = self.turn(study.waiting() + 1);
            request.settings.any_schedule = matches!(job, Job::Sketch(_));
            drop(study);
            let _running = Running(self);
            match job {
                Job::Build(changes) => {
                    let project = self.question.variants.as_ref().and_then(|build| build(&changes));
                    self.study().built(&changes, project);
                }
                Job::Search(at) | Job::Sketch(at) => {
                    if let Err(error) = self.search(at, request, reporter.as_deref_mut()) {
                        self.study().error = Some(error);
                    }
                }
            }
        }
    }

    /// The limits for the first of so many `searches` that are still to begin in this round.
    fn turn(&self, searches: usize) -> Request<'_> {
        let Request { settings, deadline, .. } = &self.request;
        let now = deadline.clock.elapsed();
        let share = |left: Duration| left.div_f64((searches as f64 / self.workers as f64).max(1.0));
        let last = deadline.time_after(now).map(|left| share(left.min(Duration::MAX / 2)));
        let last = last.filter(|&share| share / TURNS_WORTH_A_ROUND < self.turn);
        let settings = Settings {
            threads: Some(settings.threads() / self.workers),
            memory: settings.memory / self.workers as u64,
            ..*settings
        };
        let deadline = deadline.within(last.unwrap_or(self.turn).max(self.least_turn));
        Request { settings, deadline, ..self.request.clone() }
    }

    /// Searches the entry `at` from what is known of it, and records the outcome.
    fn search(
        &self,
        at: usize,
        request: Request,
        reporter: Option<&mut Reporter>,
    ) -> Result<(), SolveError> {
        let (variant, guide, (start, floor)) = {
            let entry = &self.study().ledger.entries[at];
            (entry.variant.clone(), entry.guide.clone(), entry.start())
        };
        let break_ties = request.break_ties && at == BASE;
        let (start, guide) = (start.as_ref(), guide.as_ref().map(|it| &it.schedule));
        let request = Request { start, guide, floor, break_ties, ..request };
        let mut relay = reporter
            .filter(|reporter| reporter.is_heard())
            .map(|reporter| move |_: &Progress| self.report(reporter));
        let mut own = Reporter::new(relay.as_mut().map(|it| it as _), request.deadline.clock);
        let searched = optimise(&request, &variant.project(), &mut own)?;
        let Settings { any_schedule, most_ticks, .. } = request.settings;
        self.study().searched(at, searched.outcome, any_schedule || most_ticks == BRIEF_TICKS);
        Ok(())
    }

    fn report(&self, reporter: &mut Reporter) {
        if reporter.is_heard() {
            let study = self.study();
            let (makespan, bound) = study.ledger.entries[BASE].makespans();
            reporter.options = Some(study.progress());
            drop(study);
            reporter.tell(Standing { best: makespan.map(|it| (it, it)), bound });
        }
    }
}
