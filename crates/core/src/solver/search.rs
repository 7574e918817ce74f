//! One search of one project: prepares it, runs the engines, and verifies what they found.
//!
//! It minimises [`Project::cost`], which is the makespan or one level of an objective. Its outcome's
//! lower bound is a bound on that.

use super::capacities::CrewSearch;
use super::progress::{Reporter, Standing};
use super::{groups, portfolio, ties};
use crate::board::Board;
use crate::cause::Cause;
use crate::certificate::{Certificate, ImpliedLink};
use crate::choice::Engine;
use crate::engines::{Usage, greedy};
use crate::error::SolveError;
use crate::limits::Limits;
use crate::log::Spill;
use crate::model::{Cost, LinkKind, Project, Schedule, verify};
use crate::outcome::{Limit, Outcome, Solution, Source};
use crate::platform::Deadline;
use crate::problem::{Forced, Prepared, Unprepared};

/// The work of preparing a project, for each task, link and demand.
const TICKS_AN_ITEM: u64 = 200;

/// What is asked of a search. Due dates are not its concern, and assumptions count as any rule.
#[derive(Clone)]
pub(super) struct Request<'a> {
    pub(super) settings: portfolio::Settings,
    pub(super) deadline: Deadline,
    /// A valid schedule to start from.
    pub(super) start: Option<&'a Schedule>,
    /// A good schedule of the same tasks with other capacities. It need not be valid.
    pub(super) guide: Option<&'a Schedule>,
    pub(super) break_ties: bool,
    pub(super) certify: bool,
    pub(super) spill: Option<Spill>,
    /// It is one of several that make up a solve, and its figures are not the solve's.
    pub(super) is_part: bool,
    /// A lower bound that is known already, and what proved it.
    pub(super) floor: (Cost, Source),
}

/// What a search gives.
pub(super) struct Searched {
    pub(super) outcome: Outcome,
    pub(super) ticks: u64,
    pub(super) certificate: Option<Certificate>,
}

impl Request<'_> {
    /// A plain search, whose clock starts now.
    pub(super) fn new(engine: Engine, limits: &Limits, seed: u64) -> Self {
        let (settings, deadline) =
            (portfolio::Settings::new(engine, limits, seed), Deadline::start(limits));
        let floor = (0, Source::CriticalPath);
        Self {
            settings,
            deadline,
            start: None,
            guide: None,
            break_ties: false,
            certify: false,
            spill: None,
            is_part: false,
            floor,
        }
    }

    /// A search of another project, within the same limits, that serves this one.
    pub(super) fn part(&self) -> Self {
        let (start, guide) = (None, None);
        Self { start, guide, break_ties: false, certify: false, is_part: true, ..self.clone() }
    }

    /// Whether the caller hears of its progress.
    pub(super) fn reports(&self) -> bool {
        !self.is_part && !self.settings.any_schedule
    }

    pub(super) fn run(
        &self,
        project: &Project,
        reporter: &mut Reporter,
    ) -> Result<Searched, SolveError> {
        if let Some(search) = CrewSearch::new(self, project) {
            return search.run(reporter);
        } else if !project.group_links().is_empty() {
            return groups::search(self, project, reporter);
        }
        let demands: usize =
            project.tasks().iter().map(|task| task.modes().len() * task.demands().len()).sum();
        let mut ticks =
            TICKS_AN_ITEM * (project.tasks().len() + project.links().len() + demands) as u64;
        let mut links = Vec::new();
        let prepared = match self.prepare(project, &mut ticks, &mut links) {
            Ok(prepared) => prepared,
            Err(why) => return Ok(self.without_search(project, why, links, ticks)),
        };
        let (problem, unit) = (&prepared.problem, prepared.cost_unit);
        let is_main = self.reports();
        if is_main {
            tracing::info!(
                tasks = problem.len(),
                scarce_resources = problem.capacities.len(),
                time_unit = prepared.unit,
                "prepared"
            );
        }
        let mut board = Board::new(problem, self.engines_deadline());
        (board.wants_logs, board.spill) = (self.certify, self.spill.clone());
        // The cheapest schedule costs whole units, so bounds round up.
        let in_units = |cost: Cost| -(-cost).div_euclid(unit);
        board.raise(in_units(self.floor.0), self.floor.1);
        if let Some(start) = self.start {
            board.offer(&prepared.starts(start), &prepared.choice(start), Source::Given);
        }
        ticks += greedy::first_schedule_within(problem, &board, self.settings.most_ticks);
        if let Some(guide) = self.guide.filter(|_| !board.is_closed()) {
            greedy::guided::follow(problem, &board, &prepared.starts(guide));
        }

        // Only a better schedule is worth measuring again.
        let mut measured = None;
        let mut standing = || {
            if board.best_cost().map(|cost| cost * unit) != measured.map(|(_, cost)| cost) {
                measured = board.best().and_then(|(starts, choice)| {
                    let cost = problem.cost(&starts, &choice)?;
                    Some((problem.makespan(&starts, &choice) * prepared.unit, cost * unit))
                });
            }
            Standing { best: measured, bound: board.lower() * unit }
        };
        let found = || {
            let record = board.record();
            let (starts, source) = record.best.as_ref()?;
            let schedule = prepared.schedule(project, starts, &record.choice)?;
            Some(Solution::new((schedule, *source), (board.lower() * unit, record.bound_source)))
        };
        let mut report = |usage| match is_main {
            true => {
                reporter.offer(|| (standing(), usage));
                reporter.keep(found);
            }
            false => reporter.repeat(),
        };
        let (enough, wanted) = (in_units(self.settings.enough), self.settings.wanted / unit);
        let settings = portfolio::Settings { enough, wanted, ..self.settings };
        let ending = portfolio::run(problem, &board, &settings, &mut report)?;
        let mut best =
            board.best().and_then(|(starts, choice)| prepared.schedule(project, &starts, &choice));
        let is_final = self.settings.any_schedule || ending.verbatim;
        if let Some(schedule) = best.as_mut().filter(|_| !is_final) {
            self.polish(project, Some(&prepared), schedule, ending.ticks, reporter);
        }
        let outcome = self.conclude(project, &board, unit, best, ending.why)?;
        if is_main {
            let standing = || Standing::new(project, outcome.schedule(), board.lower() * unit);
            reporter.note(|| (standing(), Usage { states: ending.states, bytes: 0 }));
            reporter.keep(|| outcome.solution().cloned());
        }
        Ok(Searched {
            outcome,
            ticks: ticks + ending.ticks,
            certificate: self
                .certify
                .then(|| Certificate::of_search(project, &prepared, links, &board)),
        })
    }

    fn without_search(
        &self,
        project: &Project,
        why: Unprepared,
        links: Vec<ImpliedLink>,
        ticks: u64,
    ) -> Searched {
        let (outcome, bound) = match why {
            Unprepared::Infeasible(cause) => (Outcome::Infeasible(cause), None),
            Unprepared::Interrupted => {
                let why = self.deadline.reached().unwrap_or(Limit::Time);
                (self.without_own_schedule(project, 0, Source::CriticalPath, why), Some(0))
            }
        };
        let certificate = self.certify.then(|| Certificate::without_search(project, links, bound));
        Searched { outcome, ticks, certificate }
    }

    /// Prepares `project` with its [`Forced`] orders as further links, which it also adds to `links`.
    fn prepare(
        &self,
        project: &Project,
        ticks: &mut u64,
        links: &mut Vec<ImpliedLink>,
    ) -> Result<Prepared, Unprepared> {
        let interrupted = || self.deadline.reached().is_some();
        let prepared = Prepared::new(project, &interrupted)?;
        let forced = if self.settings.root_bounds {
            Forced::find(&prepared.problem, &interrupted)
        } else {
            Forced::default()
        };
        *ticks += forced.ticks;
        let (originals, unit) = (&prepared.originals, prepared.unit);
        let orders = forced.orders.iter().map(|&(a, b)| (a, b, prepared.problem.durations[a]));
        let all = orders.chain(forced.lags.iter().copied());
        links.extend(all.map(|(a, b, offset)| (originals[a], originals[b], offset * unit)));
        // The cause must name only the caller's own links, so it is left to the narrowing.
        let infeasible = Unprepared::Infeasible(Cause::Exhausted);
        if forced.is_contradictory {
            return Err(infeasible);
        } else if links.is_empty() {
            return Ok(prepared);
        }
        let mut plan = project.to_builder();
        let (orders, lags) = links.split_at(forced.orders.len());
        for &(before, after, _) in orders {
            plan.precedes(before, after);
        }
        for &(before, after, lag) in lags {
            plan.link(before, after, LinkKind::StartToStart, lag);
        }
        match plan.build().map(|stricter| Prepared::new(&stricter, &interrupted)) {
            Ok(Ok(stricter)) => Ok(stricter),
            Ok(Err(Unprepared::Infeasible(_))) => Err(infeasible),
            // Without time or room for more links, the engines find these orders themselves.
            Ok(Err(Unprepared::Interrupted)) | Err(_) => Ok(prepared),
        }
    }

    /// When the engines have to stop, so that there is time left for the ties.
    pub(super) fn engines_deadline(&self) -> Deadline {
        match self.break_ties {
            true => self.deadline.shortened(|left| left - ties::time_needed(left)),
            false => self.deadline.clone(),
        }
    }

    /// `best` is the board's schedule, or one made from it. The board counts in `unit`s.
    fn conclude(
        &self,
        project: &Project,
        board: &Board,
        unit: Cost,
        best: Option<Schedule>,
        why: Limit,
    ) -> Result<Outcome, SolveError> {
        let (record, lower_bound) = (board.record(), board.lower() * unit);
        let bound_source = record.bound_source;
        let fault = |source: Source, what: &str| SolveError::Internal(format!("{source}: {what}"));
        let Some((_, schedule_source)) = record.best else {
            return match (board.is_closed(), self.start) {
                (true, None) => Ok(Outcome::Infeasible(Cause::Exhausted)),
                (true, Some(_)) => Err(fault(bound_source, "the starting schedule was ruled out")),
                (false, _) => {
                    Ok(self.without_own_schedule(project, lower_bound, bound_source, why))
                }
            };
        };
        let schedule = best.ok_or_else(|| fault(schedule_source, "tasks lost"))?;
        verify(project, &schedule)
            .map_err(|violation| fault(schedule_source, &violation.describe(project)))?;
        if lower_bound > project.cost(&schedule) {
            return Err(fault(
                bound_source,
                &format!("the bound is above the schedule from {schedule_source}"),
            ));
        }
        // A start that passes the horizon is not on the board, and can still be the cheaper.
        if self.start.is_some_and(|start| project.cost(start) < project.cost(&schedule)) {
            return Ok(self.without_own_schedule(project, lower_bound, bound_source, why));
        }
        let best = Solution::new((schedule, schedule_source), (lower_bound, bound_source));
        Ok(judged(project, best, why))
    }

    /// The outcome if the board took no schedule. It takes none that passes the horizon.
    pub(super) fn without_own_schedule(
        &self,
        project: &Project,
        lower_bound: Cost,
        bound_source: Source,
        why: Limit,
    ) -> Outcome {
        let Some(schedule) = self.start.cloned() else {
            return Outcome::Undecided { lower_bound, why };
        };
        judged(project, Solution::new((schedule, Source::Given), (lower_bound, bound_source)), why)
    }
}

pub(super) fn judged(project: &Project, best: Solution, why: Limit) -> Outcome {
    if best.lower_bound == project.cost(&best.schedule) {
        Outcome::Optimal(best)
    } else {
        Outcome::Stopped { best, why }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{board, prepare, sized_project};

    #[test]
    fn a_bound_above_a_verified_makespan_is_an_internal_error() {
        let project = sized_project(1, 9, 5);
        let prepared = prepare(&project).unwrap();
        let board = board(&prepared.problem);
        greedy::first_schedule(&prepared.problem, &board);
        let request = Request::new(Engine::Auto, &Limits::default(), 0);
        let conclusion = |bound| {
            board.raise(bound, Source::Engine(Engine::Dp));
            let (starts, choice) = board.best().unwrap();
            let best = prepared.schedule(&project, &starts, &choice);
            request.conclude(&project, &board, prepared.unit, best, Limit::Time)
        };
        assert!(conclusion(board.upper()).unwrap().is_optimal());
        let expected = "dp: the bound is above the schedule from greedy";
        assert_eq!(conclusion(board.upper() + 1), Err(SolveError::Internal(expected.into())));
    }
}
