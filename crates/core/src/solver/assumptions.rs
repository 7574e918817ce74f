//! Keeps a project's [assumptions](Feature::Assumptions) out of what is claimed.
//!
//! The schedule comes from the project as it is. Its bound, or the proof that it has no schedule,
//! comes from a second search without the assumptions.
//!
//! Often they are only far deadlines, where a plan's calendars end. A bound on the makespan that lies
//! before them needs no second search. A bound on another cost says nothing of times. So with an
//! objective, the search without them goes first, and its schedule stands if it keeps them.

use super::due_dates::{has_miss, punctual};
use super::portfolio::Settings;
use super::probe::{Answer, Probe};
use super::progress::Reporter;
use super::search::{Request, Searched, judged};
use crate::error::SolveError;
use crate::model::{Feature, Mode, Project, ResourceId, TaskId, verify};
use crate::outcome::{Limit, Outcome, Solution};

/// The percent of the time by which the search for the schedule ends.
const PERCENT_FOR_THE_SCHEDULE: u32 = 75;
/// The same for a search without far deadlines, whose schedule is all but sure to keep them.
const PERCENT_WITHOUT_DEADLINES: u32 = 95;

/// Like [`Request::run`], but all that it proves holds without the assumptions.
pub(super) fn search(
    request: &Request,
    project: &Project,
    reporter: &mut Reporter,
) -> Result<Searched, SolveError> {
    if !project.features().contains(Feature::Assumptions) {
        return request.run(project, reporter);
    }
    let within = |percent| request.deadline.shortened(|left| left / 100 * percent);
    let harmless_until = project.unassuming_until();
    if harmless_until.is_some() && !project.objective().is_empty() {
        let first = Request { deadline: within(PERCENT_WITHOUT_DEADLINES), ..request.clone() };
        let proved = first.run(&project.without_assumptions(), reporter)?;
        let Some(best) = proved.outcome.solution() else { return Ok(proved) };
        if verify(project, &best.schedule).is_ok() {
            return Ok(proved);
        }
        reporter.highest_bound = best.lower_bound;
        let second = Request { floor: (best.lower_bound, best.bound_source), ..request.clone() };
        return joined(request, project, second.run(project, reporter)?.outcome, proved, reporter);
    }
    let deadline = harmless_until
        .map_or_else(|| within(PERCENT_FOR_THE_SCHEDULE), |_| request.deadline.clone());
    reporter.highest_bound = harmless_until.unwrap_or(request.floor.0);
    let narrowed = Request { deadline, ..request.clone() }.run(project, reporter)?;
    let bound = narrowed.outcome.lower_bound();
    if bound.zip(harmless_until).is_some_and(|(bound, until)| bound <= until) {
        return Ok(narrowed);
    }

    let relaxed = relaxed(project)?;
    let best = narrowed.outcome.schedule();
    let start = best.and_then(|best| best.moved(&relaxed, best.starts().to_vec()));
    let start = start.filter(|start| verify(&relaxed, start).is_ok());
    let settings = match best {
        Some(best) => Settings { enough: project.cost(best), ..request.settings },
        None => Settings { any_schedule: true, ..request.settings },
    };
    let second = Request { settings, start: start.as_ref(), ..request.part() };
    let proved = second.run(&relaxed, reporter)?;
    joined(request, project, narrowed.outcome, proved, reporter)
}

/// The project without its assumptions, and without what could then cost more than is real.
///
/// A task that is assumed to work longer than it may have to ends sooner there, so nothing that it is
/// part of pays for earliness. It may also leave a machine, which can lengthen the setup that
/// follows, so that machine needs none.
pub(super) fn relaxed(project: &Project) -> Result<Project, SolveError> {
    let relaxed = project.without_assumptions();
    let is_eased = |&task: &TaskId| project.task(task).modes() != relaxed.task(task).modes();
    let eased = Vec::from_iter(project.task_ids().filter(is_eased));
    if eased.is_empty() {
        return Ok(relaxed);
    }
    let mut plan = relaxed.to_builder();
    for (of, _) in project.due_dates() {
        if project.tasks_of(&of).iter().any(|task| eased.binary_search(task).is_ok()) {
            plan.earliness_weight(of, 0);
        }
    }
    let holds = |mode: &Mode, machine: ResourceId| {
        mode.duration() > 0 && mode.demands().iter().any(|held| held.0 == machine)
    };
    for (machine, resource) in project.resource_ids().zip(project.resources()) {
        let may_leave = |&task: &TaskId| {
            let mut modes = project.task(task).modes().iter().zip(relaxed.task(task).modes());
            modes.any(|(assumed, least)| holds(assumed, machine) && !holds(least, machine))
        };
        if let Some(setups) = resource.setups().filter(|_| eased.iter().any(may_leave)) {
            setups.times().for_each(|(from, to, _)| _ = plan.setup(machine, from, to, 0));
        }
    }
    plan.build().map_err(|error| SolveError::Internal(format!("without assumptions: {error}")))
}

/// The schedule of `narrowed`, with what a search of the [`relaxed`] project has `proved`.
fn joined(
    request: &Request,
    project: &Project,
    narrowed: Outcome,
    Searched { outcome: proved, ticks, .. }: Searched,
    reporter: &mut Reporter,
) -> Result<Searched, SolveError> {
    let best = narrowed.solution();
    let stopped = proved.limit().filter(|_| best.is_some() || proved.schedule().is_none());
    let why = narrowed.limit().or(stopped).unwrap_or(Limit::Assumptions);
    let outcome = match (best, proved.lower_bound()) {
        (None, None) => proved,
        (None, Some(lower_bound)) => Outcome::Undecided { lower_bound, why },
        (Some(best), Some(bound)) => {
            let cost = project.cost(&best.schedule);
            let mut lower_bound = bound.min(cost);
            // To meet its bound would call the schedule optimal, and its misses unavoidable.
            if lower_bound == cost
                && project.objective().is_empty()
                && has_miss(project, &best.schedule)
                && !matches!(
                    Probe::new(request, reporter).ask(&punctual(&relaxed(project)?)?, u64::MAX)?,
                    Answer::No
                )
            {
                lower_bound = (lower_bound - 1).max(0);
            }
            let bound_source = proved.solution().unwrap_or(best).bound_source;
            judged(project, Solution { lower_bound, bound_source, ..best.clone() }, why)
        }
        (Some(_), None) => {
            let fault = "the project has a schedule only with its assumptions";
            return Err(SolveError::Internal(fault.to_owned()));
        }
    };
    reporter.highest_bound = outcome.lower_bound().unwrap_or(0);
    if request.reports() {
        reporter.tell_outcome(project, &outcome);
    }
    Ok(Searched { outcome, ticks, certificate: None })
}

#[cfg(all(test, feature = "all-engines"))]
mod tests {
    use crate::testing::{dated_project, optimum};
    use crate::{Limit, Limits, LinkKind, Mode, Outcome, Project, Solver, TaskId, verify};

    /// `real` with an assumed link, an assumed deadline, or a task that is assumed to hold more.
    fn narrowed(real: &Project, rng: &mut fastrand::Rng) -> Project {
        let mut plan = real.to_builder();
        let [a, b] = [(); 2].map(|()| TaskId::new(rng.usize(..real.tasks().len())));
        match (rng.u8(..3), real.resource_ids().next()) {
            (0, Some(resource)) => {
                let demand = (resource, real.resource(resource).capacity());
                let extra = plan.task("", rng.i64(1..6), &[demand]);
                plan.assume_work(extra, vec![Mode::new(0, &[])]);
            }
            (1, _) => plan.assume_deadline(a, rng.i64(2..20)),
            _ => plan.assume_link(a, b, LinkKind::FinishToStart, 0),
        }
        plan.build().unwrap()
    }

    #[test]
    fn a_miss_that_only_an_assumption_causes_is_not_called_optimal() {
        let outcome = |due| {
            let mut plan = Project::builder();
            let [first, urgent, _] = [2, 2, 9].map(|duration| plan.task("", duration, &[]));
            plan.due(urgent, due).assume_link(first, urgent, LinkKind::FinishToStart, 0);
            crate::solve(&plan.build().unwrap(), &Limits::default().threads(1))
        };
        assert_eq!(
            [1, 2, 4].map(|due| outcome(due).limit()),
            [None, Some(Limit::Assumptions), None]
        );
    }

    #[test]
    fn the_schedule_keeps_the_assumptions_and_the_claim_holds_without_them() {
        let (mut rng, mut counts) = (fastrand::Rng::with_seed(1), [0; 4]);
        for real in (0..500).map(dated_project) {
            let project = narrowed(&real, &mut rng);
            let [least, kept] = [&real, &project].map(|it| optimum(it).map(|best| best.makespan()));
            let mut highest = 0;
            let outcome = (Solver::new().limits(Limits::default().threads(1)))
                .on_progress(|progress| highest = highest.max(progress.lower_bound))
                .solve(&project)
                .unwrap();
            assert_eq!(outcome.makespan(), kept, "{project:?}");
            assert!(outcome.schedule().is_none_or(|it| verify(&project, it).is_ok()));
            assert!(outcome.lower_bound() <= least, "{project:?}");
            assert!(least.is_none_or(|least| highest <= least), "{project:?}");
            counts[match outcome {
                Outcome::Optimal(_) if kept == least => 0,
                Outcome::Stopped { why: Limit::Assumptions, .. } if kept > least => 1,
                Outcome::Undecided { why: Limit::Assumptions, .. } if least.is_some() => 2,
                Outcome::Infeasible(_) if least.is_none() => 3,
                _ => panic!("{outcome:?} {project:?}"),
            }] += 1;
        }
        assert!(counts.iter().all(|&count| count > 20), "{counts:?}");
    }
}
