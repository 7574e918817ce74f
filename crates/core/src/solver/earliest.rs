//! How soon a project could finish, if its deadlines or its time to finish by rule out every schedule.

use super::assumptions;
use super::portfolio::Settings;
use super::progress::Reporter;
use super::search::Request;
use crate::cause::{Cause, Date, EarliestFinish};
use crate::choice::Engine;
use crate::error::SolveError;
use crate::model::{Project, ProjectBuilder, TaskId, Term, Time};
use crate::outcome::{Outcome, Source};

/// One search may take this multiple of the work of the proof, or the ticks below if that is more.
/// A caller that asks only whether there is a schedule should not wait for the time limit.
const PROOFS_A_SEARCH: u64 = 8;
const LEAST_TICKS_A_SEARCH: u64 = 4_000_000_000;
/// It also leaves time for the others, and for the conflict.
const PARTS_OF_THE_TIME: u32 = 2;
/// Of a conflict's deadlines, only the latest few get a search of their own.
const MOST_DEADLINES: usize = 3;

/// The searches for a `project` without an objective or due dates that is proved infeasible.
pub(super) struct Earliest<'a> {
    request: Request<'a>,
    project: &'a Project,
}

impl<'a> Earliest<'a> {
    pub(super) fn new(main: &Request<'a>, project: &'a Project, proof_ticks: u64) -> Self {
        let most_ticks = proof_ticks.saturating_mul(PROOFS_A_SEARCH).max(LEAST_TICKS_A_SEARCH);
        let settings = Settings { engine: Engine::Auto, most_ticks, ..main.settings };
        Self { request: Request { settings, ..main.part() }, project }
    }

    /// The project's earliest finish without its time to finish by, and if that is not enough,
    /// without its deadlines too.
    pub(super) fn of_project(
        &self,
        reporter: &mut Reporter,
    ) -> Result<Option<EarliestFinish>, SolveError> {
        let mut plan = self.project.to_builder();
        plan.finish_by(None);
        let open_ended = built(plan)?;
        if let Some(limit) = self.project.finish_by() {
            // That no schedule ends by the limit is what was proved.
            let outcome = self.search(&open_ended, limit.saturating_add(1), reporter)?;
            if let Some(found) = finish(&outcome, None, 0, true) {
                return Ok(Some(found));
            }
        }
        let undated = open_ended.without_deadlines(|_| true);
        if undated == open_ended {
            return Ok(None);
        }
        Ok(finish(&self.search(&undated, 0, reporter)?, None, 0, false))
    }

    /// The earliest finish of each task whose deadline `cause` names, if moving that alone is enough.
    pub(super) fn of_tasks(
        &self,
        cause: &Cause,
        reporter: &mut Reporter,
    ) -> Result<Vec<EarliestFinish>, SolveError> {
        let mut deadlines = match cause {
            Cause::DeadlineTooEarly { task, .. } => {
                Vec::from_iter(self.project.task(*task).deadline().map(|time| (time, *task)))
            }
            Cause::Conflict(conflict) => {
                let deadlines = conflict.dates.iter().filter(|it| it.1 == Date::Deadline);
                deadlines.map(|&(task, _, time)| (time, task)).collect()
            }
            _ => Vec::new(),
        };
        deadlines.sort_unstable();
        let mut finishes = Vec::new();
        for (deadline, task) in deadlines.into_iter().rev().take(MOST_DEADLINES) {
            let mut plan = self.project.without_deadlines(|it| it == task).to_builder();
            plan.due(task, deadline).minimize([(Term::Tardiness, 1)]);
            // With the longest horizons, even this cost could overflow.
            let Ok(late) = plan.build() else { continue };
            let outcome = self.search(&late.stage(&[]), 1, reporter)?;
            finishes.extend(finish(&outcome, Some(task), deadline, true));
        }
        Ok(finishes)
    }

    fn search(
        &self,
        project: &Project,
        floor: Time,
        reporter: &mut Reporter,
    ) -> Result<Outcome, SolveError> {
        let deadline = self.request.deadline.shortened(|left| left / PARTS_OF_THE_TIME);
        let request =
            Request { deadline, floor: (floor, Source::CriticalPath), ..self.request.clone() };
        Ok(assumptions::search(&request, project, reporter)?.outcome)
    }
}

fn built(plan: ProjectBuilder) -> Result<Project, SolveError> {
    plan.build().map_err(|error| SolveError::Internal(format!("without its dates: {error}")))
}

/// What `outcome` says, whose cost is the time from `origin` to the finish of `task` or of all.
fn finish(
    outcome: &Outcome,
    task: Option<TaskId>,
    origin: Time,
    keeps_deadlines: bool,
) -> Option<EarliestFinish> {
    let best = outcome.solution()?;
    let (schedule, lower_bound) = (best.schedule.clone(), origin + best.lower_bound);
    Some(EarliestFinish { task, schedule, lower_bound, keeps_deadlines })
}

#[cfg(all(test, feature = "all-engines"))]
mod tests {
    use crate::testing::{Mix, cheapest, dated_project, optimum, priced_project};
    use crate::{EarliestFinish, Limits, Outcome, Project, solve, verify};

    fn earliest(project: &Project) -> Option<Vec<EarliestFinish>> {
        match solve(project, &Limits::default().threads(1)) {
            Outcome::Infeasible(cause) => Some(cause.earliest_finishes().to_vec()),
            _ => None,
        }
    }

    #[test]
    fn the_earliest_finish_is_the_oracles_whatever_the_objective() {
        let mut counts = [0; 3];
        for project in (0..500).map(|seed| priced_project(seed, Mix::ALL)) {
            let Some(found) = earliest(&project) else { continue };
            let mut plan = project.without_objective().to_builder();
            plan.finish_by(None);
            let dated = plan.build().unwrap();
            let undated = dated.without_deadlines(|_| true);
            let shortest =
                [(&dated, true), (&undated, false)].into_iter().find_map(|(it, keeps)| {
                    Some((
                        cheapest(it)?.makespan(),
                        keeps,
                        verify(it, found.first()?.schedule()).is_ok(),
                    ))
                });
            let whole = found.first().filter(|it| it.task().is_none() && it.is_proved());
            assert_eq!(whole.map(|it| (it.time(), it.keeps_deadlines(), true)), shortest);
            assert_eq!(whole.is_some(), cheapest(&undated).is_some(), "{project:?}");
            counts[whole.map_or(2, |it| usize::from(it.keeps_deadlines()))] += 1;
        }
        assert!(counts.iter().all(|&count| count > 3), "{counts:?}");
    }

    #[test]
    fn a_deadline_that_is_moved_to_the_earliest_finish_can_be_met_and_no_sooner_one() {
        let mut checked = 0;
        for project in (0..500).map(dated_project) {
            for found in earliest(&project).unwrap_or_default() {
                let Some(task) = found.task() else { continue };
                let can_finish_by = |time| {
                    let mut plan = project.to_builder();
                    plan.deadline(task, time);
                    optimum(&plan.build().unwrap()).is_some()
                };
                assert!(found.is_proved(), "{project:?}");
                assert!(can_finish_by(found.time()) && !can_finish_by(found.time() - 1));
                checked += 1;
            }
        }
        assert!(checked > 20, "{checked}");
    }
}
