//! Solves a project that has links to or from groups, by branch and bound over its [`Cases`].
//!
//! Two kinds of work take turns. One seeks schedules in complete cases, the likeliest first. The
//! other raises the bound: it solves the open case with the lowest, and splits it only if its
//! schedule breaks a link. The open cases hold every schedule that is cheaper than the best, so the
//! least of their bounds is a bound of the project, whenever the search ends. The cost is the
//! makespan, or one level of an objective.

use std::collections::HashSet;

use super::portfolio::Settings;
use super::progress::{Reporter, Standing};
use super::search::{Request, Searched, judged};
use crate::cause::Cause;
use crate::error::SolveError;
use crate::model::{Cost, Project, Schedule, verify};
use crate::outcome::{Limit, Outcome, Solution, Source};
use crate::problem::{Case, Cases, without_milestones};

/// The search of one case may take this much work, or this part of all work so far if that is more.
/// So a hard case neither blocks the others nor stays short of time.
const LEAST_TICKS_A_CASE: u64 = 50_000_000;
const PARTS_OF_WORK_SO_FAR: u64 = 3;

/// A cost that no schedule undercuts, and what proved that.
type Bound = (Cost, Source);

const NO_BOUND: Bound = (0, Source::CriticalPath);

pub(super) fn search(
    request: &Request,
    project: &Project,
    reporter: &mut Reporter,
) -> Result<Searched, SolveError> {
    let Some(cases) = Cases::new(project) else {
        let outcome = request.without_own_schedule(project, 0, Source::CriticalPath, Limit::Size);
        return Ok(Searched { outcome, ticks: 0, certificate: None });
    };
    let part = Request { deadline: request.engines_deadline(), ..request.part() };
    let mut tree = Tree {
        request: part,
        reports: request.reports(),
        project,
        cases,
        reporter,
        best: request.start.map(|start| (start.clone(), Source::Given)),
        open: vec![(Case::new(), request.floor)],
        given_up: Vec::new(),
        suggested: None,
        finished: HashSet::new(),
        cause: Cause::Exhausted,
        seeking: 0,
        bounding: 0,
    };
    tree.grow()?;
    let ticks = tree.seeking + tree.bounding;
    let mut outcome = tree.conclude();
    if let Some(best) = outcome.schedule().filter(|_| !request.settings.any_schedule) {
        let mut polished = best.clone();
        request.polish(project, None, &mut polished, ticks, reporter);
        outcome = outcome.with_schedule(project, polished)?;
    }
    if request.reports() {
        reporter.tell_outcome(project, &outcome);
    }
    Ok(Searched { outcome, ticks, certificate: None })
}

struct Tree<'t, 'r, 'a> {
    /// What the searches of all cases share.
    request: Request<'t>,
    reports: bool,
    project: &'t Project,
    cases: Cases<'t>,
    reporter: &'t mut Reporter<'r, 'a>,
    best: Option<(Schedule, Source)>,
    /// The cases that may hold a cheaper schedule, the newest last.
    open: Vec<(Case, Bound)>,
    /// Those among them on which the engine can do no more.
    given_up: Vec<(Bound, Limit)>,
    /// A complete case that resembles the latest schedule which broke a link.
    suggested: Option<Case>,
    /// The complete cases in which there is no more to seek.
    finished: HashSet<Case>,
    cause: Cause,
    /// The ticks spent on each kind of work.
    seeking: u64,
    bounding: u64,
}

impl Tree<'_, '_, '_> {
    fn grow(&mut self) -> Result<(), SolveError> {
        // These two run even past the time limit, for a first schedule and a first bound.
        if self.cases.has_choices() {
            self.seek_in(self.cases.likeliest())?;
        }
        if !self.is_satisfied() {
            self.bound_next()?;
        }
        while !self.should_stop() {
            if self.seeking <= self.bounding && self.cases.has_choices() {
                let of_best =
                    self.best.as_ref().map(|it| self.cases.completed(&Case::new(), &it.0));
                for case in self.suggested.take().into_iter().chain(of_best) {
                    if !self.finished.contains(&case) && !self.should_stop() {
                        self.seek_in(case)?;
                    }
                }
            }
            if !self.should_stop() {
                self.bound_next()?;
            }
        }
        Ok(())
    }

    fn is_satisfied(&self) -> bool {
        self.request.settings.is_content(self.best.as_ref().map(|it| self.project.cost(&it.0)))
    }

    fn should_stop(&self) -> bool {
        let cutoff = self.cutoff();
        self.is_satisfied()
            || self.open.iter().all(|(_, bound)| bound.0 >= cutoff)
            || self.seeking + self.bounding >= self.request.settings.most_ticks
            || self.request.deadline.reached().is_some()
    }

    /// Only schedules that cost less than this matter.
    fn cutoff(&self) -> Cost {
        let best = self.best.as_ref().map_or(Cost::MAX, |best| self.project.cost(&best.0));
        best.min(self.request.settings.enough)
    }

    /// The least bound of a case that is not known to be without a schedule.
    fn bound(&self) -> Option<Bound> {
        let bounds = self.open.iter().map(|it| it.1).chain(self.given_up.iter().map(|it| it.0));
        bounds.min_by_key(|bound| bound.0)
    }

    /// Looks for a cheaper schedule in a complete case.
    fn seek_in(&mut self, case: Case) -> Result<(), SolveError> {
        let (outcome, ticks) = self.solve(&case, self.bound().unwrap_or(NO_BOUND))?;
        self.seeking += ticks;
        let is_outdone = outcome.lower_bound().is_none_or(|bound| bound >= self.cutoff());
        if is_outdone || has_given_up(&outcome).is_some() {
            self.finished.insert(case);
        }
        self.report();
        Ok(())
    }

    /// Solves the most promising open case: the newest until there is a schedule, and then the one
    /// with the lowest bound.
    fn bound_next(&mut self) -> Result<(), SolveError> {
        let urgency = |&at: &usize| self.best.as_ref().map(|_| self.open[at].1.0);
        let Some(next) = (0..self.open.len()).rev().min_by_key(urgency) else { return Ok(()) };
        let (case, inherited) = self.open.remove(next);
        let (outcome, ticks) = self.solve(&case, inherited)?;
        self.bounding += ticks;
        let Some(lower_bound) = outcome.lower_bound() else {
            if let (Outcome::Infeasible(cause), true) = (outcome, case.is_empty()) {
                self.cause = cause.among_tasks_of(self.project);
            }
            return Ok(());
        };
        let source = outcome.solution().map_or(inherited.1, Solution::bound_source);
        let bound = if lower_bound > inherited.0 { (lower_bound, source) } else { inherited };
        let limit = has_given_up(&outcome);
        // More work on this case cannot close it once it has a schedule below the cutoff.
        let cutoff = self.cutoff();
        let found = (outcome.schedule().and_then(|found| without_milestones(self.project, found)))
            .filter(|it| bound.0 < cutoff && (self.project.cost(it) < cutoff || limit.is_some()));
        let parts = found.as_ref().map(|found| self.cases.split(&case, found)).unwrap_or_default();
        match (found.filter(|_| !parts.is_empty()), limit) {
            (Some(found), _) => {
                self.suggested = Some(self.cases.completed(&case, &found));
                self.open.extend(parts.into_iter().rev().map(|part| (part, bound)));
            }
            (None, Some(limit)) => self.given_up.push((bound, limit)),
            (None, None) => self.open.push((case, bound)),
        }
        self.report();
        Ok(())
    }

    /// Searches `case`, which has no schedule below `floor`, and keeps what is valid and cheaper.
    fn solve(&mut self, case: &Case, floor: Bound) -> Result<(Outcome, u64), SolveError> {
        let Some(project) = self.cases.project_of(case) else {
            return Ok((Outcome::Undecided { lower_bound: floor.0, why: Limit::Size }, 0));
        };
        let start = self.best.as_ref().and_then(|best| self.cases.with_milestones(&best.0));
        let start = start.filter(|start| verify(&project, start).is_ok());
        let spent = self.seeking + self.bounding;
        // The only case has no need to make room for others, and its figures are the project's.
        let is_alone = !self.cases.has_choices();
        let share = if is_alone { u64::MAX } else { spent / PARTS_OF_WORK_SO_FAR };
        let most_ticks = (share.max(LEAST_TICKS_A_CASE))
            .min(self.request.settings.most_ticks.saturating_sub(spent));
        let is_part = !(is_alone && self.reports);
        let settings = Settings { most_ticks, enough: self.cutoff(), ..self.request.settings };
        let request =
            Request { settings, start: start.as_ref(), floor, is_part, ..self.request.clone() };
        let Searched { outcome, ticks, .. } = request.run(&project, self.reporter)?;
        if let Some(found) = outcome.solution()
            && let Some(own) = without_milestones(self.project, found.schedule())
            && self
                .best
                .as_ref()
                .is_none_or(|best| self.project.cost(&own) < self.project.cost(&best.0))
            && verify(self.project, &own).is_ok()
        {
            self.best = Some((own, found.schedule_source()));
        }
        Ok((outcome, ticks))
    }

    fn report(&mut self) {
        let best = self.best.as_ref().map(|best| &best.0);
        if let Some(bound) = self.bound().filter(|_| self.reports) {
            self.reporter.tell(Standing::new(self.project, best, bound.0.min(self.cutoff())));
            self.reporter.keep(|| Some(Solution::new(self.best.clone()?, bound)));
        }
    }

    fn conclude(self) -> Outcome {
        let cutoff = self.cutoff();
        let is_open = self.open.iter().any(|(_, bound)| bound.0 < cutoff);
        let why = match self.given_up.iter().min_by_key(|it| it.0.0).filter(|_| !is_open) {
            Some(&(_, limit)) => limit,
            None => self.request.deadline.reached().unwrap_or(Limit::Time),
        };
        match (self.bound(), self.best) {
            (None, None) => Outcome::Infeasible(self.cause),
            (Some((lower_bound, _)), None) => Outcome::Undecided { lower_bound, why },
            // The best schedule lies in some case, so a missing bound is a fault, and no proof.
            (bound, Some(best)) => {
                judged(self.project, Solution::new(best, bound.unwrap_or(NO_BOUND)), why)
            }
        }
    }
}

/// The limit at which the engine stopped, if more time would not help it.
fn has_given_up(outcome: &Outcome) -> Option<Limit> {
    outcome.limit().filter(|limit| !matches!(limit, Limit::Time | Limit::Cancelled))
}

#[cfg(all(test, feature = "all-engines"))]
mod tests;
