//! Minimises an objective one level at a time.
//!
//! Each level is a search of its own, a [`stage`], among the schedules that are no
//! worse than the best so far in the levels before. So its bound holds among those, and among any
//! part of them. While a level is unproved and time is left, the levels take further turns.

use std::cmp::Reverse;

use super::portfolio::Settings;
use super::progress::{MakespanBound, Reporter, Standing};
use super::search::{Request, Searched};
use super::{assumptions, late};
use crate::choice::Engine;
use crate::error::SolveError;
use crate::model::{Cost, Level, Project, Schedule, TaskId, Term, Time, Units, verify};
use crate::outcome::{Limit, Outcome, Solution, Source};

/// The percent of the time left that a level may take if another follows.
const PERCENT_BEFORE_THE_NEXT: u32 = 75;
/// By the last of these rounds, the time left is too short for a search.
const MOST_ROUNDS: usize = 8;
/// The search for a bound on the makespan takes a few milliseconds, and no more than the time
/// divided by the second.
const SURVEY_TICKS: u64 = 5_000_000;
const SURVEYS_IN_THE_TIME: u32 = 20;

/// Solves a project that has an objective.
pub(super) fn search(
    request: &Request,
    project: &Project,
    reporter: &mut Reporter,
) -> Result<Searched, SolveError> {
    let mut levels = Levels {
        request: Request {
            deadline: request.engines_deadline(),
            break_ties: false,
            floor: (0, Source::CriticalPath),
            ..request.clone()
        },
        project,
        best: None,
        costs: Vec::new(),
        proofs: project.objective().iter().map(|_| None).collect(),
        shortest: (0, Source::CriticalPath),
        ticks: 0,
    };
    // The caller's bound is on the first level, and says nothing of the makespan.
    let known = Proof { caps: Vec::new(), bound: request.floor, limit: Some(Limit::Time) };
    levels.proofs[0] = Some(known).filter(|known| known.bound.0 > 0);
    if let Some(start) = request.start {
        levels.offer(start.clone(), Source::Given);
    }
    if let Some(infeasible) = levels.survey(reporter)? {
        return Ok(infeasible);
    }
    let first = levels.search(0, reporter)?;
    if matches!(first.outcome, Outcome::Infeasible(_)) {
        return Ok(first);
    }
    let count = project.objective().len();
    for level in (0..count).cycle().take(MOST_ROUNDS * count).skip(1) {
        if levels.is_open(level) && levels.request.deadline.reached().is_none() {
            let searched = levels.search(level, reporter)?;
            if matches!(searched.outcome, Outcome::Infeasible(_)) {
                return Ok(searched);
            }
        }
    }
    levels.polish(request, reporter);
    Ok(Searched { outcome: levels.conclude(reporter)?, ..first })
}

/// Whether the objective asks for the shortest schedule and nothing else.
pub(super) fn is_makespan(levels: &[Level]) -> bool {
    matches!(levels, [only] if only.is_makespan())
}

fn makespan_weight(level: &Level) -> Cost {
    level.terms().iter().find(|it| it.0 == Term::Makespan).map_or(0, |it| it.1 as Cost)
}

/// The [stage](Project::stage) of the level after those with `caps`. A level in which nothing may be
/// late becomes deadlines, and one of a single peak or budget a capacity, which more engines take.
fn stage(project: &Project, caps: &[Cost]) -> Result<Project, SolveError> {
    let is_lateness = |term| matches!(term, Term::Tardiness | Term::Tardy | Term::MaxTardiness);
    let (mut plan, mut kept, mut is_punctual) = (project.to_builder(), Vec::new(), false);
    let counts_all_time = !project.clock().has_pauses();
    let mut limits = Vec::new();
    plan.clear_objective();
    for (at, level) in project.objective()[..=caps.len()].iter().enumerate() {
        if caps.get(at) == Some(&0) && level.counted().all(is_lateness) && counts_all_time {
            is_punctual |= level.counted().next().is_some();
        } else if let (&[(Term::Peak(resource) | Term::Spent(resource), weight @ 1..)], Some(cap)) =
            (level.terms(), caps.get(at))
        {
            limits.push((resource, Units::try_from(cap / weight as Cost).unwrap_or(Units::MAX)));
        } else {
            plan.minimize(level.terms().iter().copied());
            kept.extend(caps.get(at));
        }
    }
    if is_punctual {
        let mut dues = Vec::from_iter(project.due_dates().filter(|it| project.weight(it.0) > 0));
        // The earliest date of a task is set last. An assumed deadline is no reason to skip one.
        dues.sort_by_key(|&(_, due)| Reverse(due));
        let sure = project.without_assumptions();
        for (of, due) in dues {
            let binds = |task: &&TaskId| sure.task(**task).deadline().is_none_or(|own| due < own);
            project.tasks_of(&of).iter().filter(binds).for_each(|&it| _ = plan.deadline(it, due));
        }
    }
    let fault = |error| SolveError::Internal(format!("lateness as deadlines: {error}"));
    Ok(plan.build().map_err(fault)?.limited_to(limits).stage(&kept))
}

/// What the last search of a level has shown.
struct Proof {
    /// It is about the schedules that cost no more than this in the earlier levels.
    caps: Vec<Cost>,
    bound: (Cost, Source),
    /// What ended it, if no proof did.
    limit: Option<Limit>,
}

struct Levels<'a> {
    /// What the searches of all levels share.
    request: Request<'a>,
    project: &'a Project,
    best: Option<(Schedule, Source)>,
    /// The best schedule's, by level. Empty while there is none.
    costs: Vec<Cost>,
    proofs: Vec<Option<Proof>>,
    /// No schedule is shorter than this.
    shortest: (Time, Source),
    ticks: u64,
}

impl Levels<'_> {
    /// Keeps a valid schedule unless it is worse than the best, and drops the proofs that do not
    /// cover it.
    fn offer(&mut self, schedule: Schedule, source: Source) {
        let costs = self.project.costs(&schedule);
        if self.best.is_none() || costs <= self.costs {
            for proof in &mut self.proofs {
                proof.take_if(|it| it.caps.iter().zip(&costs).any(|(cap, cost)| cost > cap));
            }
            (self.best, self.costs) = (Some((schedule, source)), costs);
        }
    }

    /// Sets the objective aside, for a bound on the makespan and for a first schedule. Gives the
    /// search that has found that there is none.
    fn survey(&mut self, reporter: &mut Reporter) -> Result<Option<Searched>, SolveError> {
        let (levels, plain) = (self.project.objective(), self.project.without_objective());
        let part = self.request.part();
        if !is_makespan(&levels[..1]) {
            let brief = Request {
                settings: Settings {
                    engine: Engine::Auto,
                    most_ticks: SURVEY_TICKS,
                    ..part.settings
                },
                deadline: part.deadline.shortened(|left| left / SURVEYS_IN_THE_TIME),
                ..part.clone()
            };
            let searched = brief.run(&assumptions::relaxed(&plain)?, reporter)?;
            let Some(bound) = searched.outcome.lower_bound() else { return Ok(Some(searched)) };
            let found = searched.outcome.solution();
            self.shortest = (bound, found.map_or(Source::CriticalPath, Solution::bound_source));
            if let Some(found) = found.filter(|it| verify(&plain, &it.schedule).is_ok())
                && part.settings.engine == Engine::Auto
            {
                self.offer(found.schedule.clone(), found.schedule_source);
            }
        }
        // The first of several levels would be cut short even without a schedule. And to finish by
        // a time is the question that the engines for the makespan answer best.
        let is_urgent = levels.len() > 1 || plain.finish_by().is_some() && !is_makespan(levels);
        if self.best.is_none() && is_urgent && part.settings.engine == Engine::Auto {
            let any =
                Request { settings: Settings { any_schedule: true, ..part.settings }, ..part };
            let searched = assumptions::search(&any, &plain, reporter)?;
            match searched.outcome.solution() {
                Some(found) => self.offer(found.schedule.clone(), found.schedule_source),
                None if searched.outcome.limit().is_none() => return Ok(Some(searched)),
                None => {}
            }
        }
        Ok(None)
    }

    fn makespan_bound(&self, level: usize) -> MakespanBound {
        let levels = &self.project.objective()[..=level];
        let weight = is_makespan(levels).then(|| makespan_weight(&levels[0]));
        MakespanBound { known: self.shortest.0, weight }
    }

    /// No schedule costs less in `level`, whatever it costs in the others.
    fn floor(&self, level: usize) -> (Cost, Source) {
        let level = &self.project.objective()[level];
        let weight = makespan_weight(level);
        let source = if weight > 0 { self.shortest.1 } else { Source::CriticalPath };
        (weight.saturating_mul(self.project.makespan_in(level, self.shortest.0)), source)
    }

    /// The same among the schedules that are no worse than the best in the earlier levels.
    fn bound(&self, level: usize) -> (Cost, Source) {
        let (floor, proved) = (self.floor(level), self.proofs[level].as_ref().map(|it| it.bound));
        proved.filter(|proved| proved.0 >= floor.0).unwrap_or(floor)
    }

    fn is_proved(&self, level: usize) -> bool {
        self.costs.get(level) == Some(&self.bound(level).0)
    }

    /// Whether a further search of `level` could gain anything.
    fn is_open(&self, level: usize) -> bool {
        let Some(caps) = self.costs.get(..level) else { return false };
        let is_final = |it: &Proof| it.caps == caps && it.limit != Some(Limit::Time);
        !self.is_proved(level) && !self.proofs[level].as_ref().is_some_and(is_final)
    }

    fn search(&mut self, level: usize, reporter: &mut Reporter) -> Result<Searched, SolveError> {
        let (caps, floor) = (self.costs[..level].to_vec(), self.bound(level));
        let stage = stage(self.project, &caps)?;
        let is_last = level + 1 == self.proofs.len();
        let share = |left| if is_last { left } else { left / 100 * PERCENT_BEFORE_THE_NEXT };
        let mut request = Request {
            start: self.best.as_ref().map(|best| &best.0),
            deadline: self.request.deadline.shortened(share),
            floor,
            ..self.request.clone()
        };
        // The same seed would retrace the steps of the last turn.
        request.settings.seed ^= self.ticks;
        reporter.enter(level, self.makespan_bound(level));
        let searched = match assumptions::search(&request, &stage, reporter) {
            // The chosen engine has done its part, and that is not thrown away.
            Err(SolveError::Unsupported { .. } | SolveError::GridTooLarge { .. }) if level > 0 => {
                tracing::info!(level, "the chosen engine leaves this level to the others");
                request.settings.engine = Engine::Auto;
                assumptions::search(&request, &stage, reporter)
            }
            searched => searched,
        }?;
        self.ticks += searched.ticks;
        let (found, limit) = (searched.outcome.solution(), searched.outcome.limit());
        let source = found.map_or(floor.1, Solution::bound_source);
        let bound = searched.outcome.lower_bound().filter(|&bound| bound > floor.0);
        let bound = bound.map_or(floor, |bound| (bound, source));
        self.shortest.0 = self.makespan_bound(level).given(bound.0);
        self.proofs[level] = Some(Proof { caps, bound, limit });
        if let Some(found) = found {
            let kept = self.best.as_ref().filter(|_| found.schedule_source == Source::Given);
            self.offer(found.schedule.clone(), kept.map_or(found.schedule_source, |best| best.1));
        }
        Ok(searched)
    }

    /// Breaks the last ties and places the late tasks, with no level made worse.
    fn polish(&mut self, request: &Request, reporter: &mut Reporter) {
        let Some((mut schedule, source)) = self.best.clone() else { return };
        let stage = self.project.stage(&self.costs[..self.costs.len() - 1]);
        request.polish(&stage, None, &mut schedule, self.ticks, reporter);
        self.offer(late::place(&stage, &schedule).unwrap_or(schedule), source);
    }

    fn conclude(&self, reporter: &mut Reporter) -> Result<Outcome, SolveError> {
        let count = self.proofs.len();
        let unproved = (0..count).find(|&level| !self.is_proved(level));
        let level = unproved.unwrap_or(count - 1);
        let own_limit = self.proofs[level].as_ref().and_then(|proof| proof.limit);
        let own_limit = own_limit.filter(|&limit| limit != Limit::Time);
        let why = own_limit.or(self.request.deadline.reached()).unwrap_or(Limit::Time);
        let best = self.best.as_ref().map(|best| (best.0.makespan(), self.costs[level]));
        reporter.enter(level, self.makespan_bound(level));
        reporter.tell(Standing { best, bound: self.bound(level).0 });
        let Some(best) = self.best.clone() else {
            return Ok(Outcome::Undecided { lower_bound: self.shortest.0, why });
        };
        let fault = |what: &str| SolveError::Internal(format!("the levels: {what}"));
        verify(self.project, &best.0).map_err(|it| fault(&it.describe(self.project)))?;
        // A schedule that is better in an unproved level may be worse in the next. So the caps on
        // that one need not hold it, and no search has covered it in the levels after.
        let bound = |at| if at <= level + 1 { self.bound(at) } else { self.floor(at) };
        let bounds = Vec::from_iter((0..count).map(|at| bound(at).0));
        let best = Solution::new(best, (self.shortest.0, self.bound(0).1))
            .with_level_bounds(self.project, &bounds)
            .ok_or_else(|| fault("a bound is above the schedule"))?;
        Ok(if best.is_proved() { Outcome::Optimal(best) } else { Outcome::Stopped { best, why } })
    }
}

#[cfg(all(test, feature = "all-engines"))]
mod tests;
