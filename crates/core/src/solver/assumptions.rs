//! Keeps a project's [assumptions](Feature::Assumptions) out of what is claimed.
//!
//! The schedule comes from the project as it is. Its bound, or the proof that it has no schedule,
//! comes from a second search without the assumptions.

use super::due_dates::{has_miss, punctual};
use super::portfolio::Settings;
use super::probe::{Answer, Probe};
use super::progress::Reporter;
use super::search::{Request, Searched, judged};
use crate::error::SolveError;
use crate::model::{Feature, Project, verify};
use crate::outcome::{Limit, Outcome, Solution};

/// The percent of the time by which the search for the schedule ends.
const PERCENT_FOR_THE_SCHEDULE: u32 = 75;

/// Like [`Request::run`], but all that it proves holds without the assumptions.
pub(super) fn search(
    request: &Request,
    project: &Project,
    reporter: &mut Reporter,
) -> Result<Searched, SolveError> {
    if !project.features().contains(Feature::Assumptions) {
        return request.run(project, reporter);
    }
    let harmless_until = project.unassuming_until();
    let deadline = match harmless_until {
        Some(_) => request.deadline.clone(),
        None => request.deadline.shortened(|left| left / 100 * PERCENT_FOR_THE_SCHEDULE),
    };
    reporter.highest_bound = harmless_until.unwrap_or(0);
    let narrowed = Request { deadline, ..request.clone() }.run(project, reporter)?;
    let bound = narrowed.outcome.lower_bound();
    if bound.zip(harmless_until).is_some_and(|(bound, until)| bound <= until) {
        return Ok(narrowed);
    }

    let relaxed = project.without_assumptions();
    let best = narrowed.outcome.solution();
    let start =
        best.and_then(|best| best.schedule.moved(&relaxed, best.schedule.starts().to_vec()));
    let start = start.filter(|start| verify(&relaxed, start).is_ok());
    let settings = match best {
        Some(best) => Settings { enough: best.schedule.makespan(), ..request.settings },
        None => Settings { any_schedule: true, ..request.settings },
    };
    let second = Request { settings, start: start.as_ref(), ..request.part() };
    let Searched { outcome: proved, ticks, .. } = second.run(&relaxed, reporter)?;
    let stopped = proved.limit().filter(|_| best.is_some() || proved.schedule().is_none());
    let why = narrowed.outcome.limit().or(stopped).unwrap_or(Limit::Assumptions);
    let outcome = match (best, proved.lower_bound()) {
        (None, None) => proved,
        (None, Some(lower_bound)) => Outcome::Undecided { lower_bound, why },
        (Some(best), Some(bound)) => {
            let mut lower_bound = bound.min(best.schedule.makespan());
            // To meet its bound would call the schedule optimal, and its misses unavoidable.
            if lower_bound == best.schedule.makespan()
                && has_miss(project, &best.schedule)
                && !matches!(
                    Probe::new(request, reporter).ask(&punctual(&relaxed)?, u64::MAX)?,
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
    reporter.tell(outcome.makespan(), reporter.highest_bound);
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
