//! A schedule and the argument for a lower bound, in the format of `docs/certificates.md`.

#[cfg(test)]
mod tests;
mod text;
mod trim;

use std::io::{self, Write};

use text::Text;

use crate::board::Board;
use crate::log::Log;
use crate::model::{Feature, Features, Project, Schedule, TaskId, Time};
use crate::problem::{Prepared, task_order};

/// A link that the project's own links and capacities imply, with its distance between starts.
pub(crate) type ImpliedLink = (TaskId, TaskId, Time);

/// A proof of what a solve has found, which the crate `chainspan-check` checks without the solver.
///
/// ```
/// use chainspan_core::{Project, Solver};
///
/// let mut plan = Project::builder();
/// let crane = plan.resource("crane", 1);
/// plan.task("lift", 3, &[(crane, 1)]);
/// plan.task("hoist", 2, &[(crane, 1)]);
/// let project = plan.build()?;
/// let (outcome, certificate) = Solver::new().solve_certified(&project)?;
///
/// let mut text = Vec::new();
/// certificate.write_to(&mut text)?;
/// let proved = chainspan_check::check(&project, &text[..])?;
/// assert!(proved.is_optimal());
/// assert_eq!(proved.schedule(), outcome.schedule());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Certificate {
    lower_bound: Option<Time>,
    schedule: Option<Schedule>,
    /// The project's units of time in one unit of the steps.
    unit: Time,
    /// The project's task and resource for each of the log's, and how many resources it has in all.
    tasks: Vec<TaskId>,
    resources: Vec<usize>,
    all_resources: usize,
    links: Vec<ImpliedLink>,
    /// The steps up to this length. Without any, the links and dates prove the bound.
    log: Option<(Log, usize)>,
}

impl Certificate {
    /// The features that a project may use if it is to get a certificate. It may also have the
    /// makespan alone as its objective, which leaves its due dates without effect.
    pub const FEATURES: Features = Features::of(&[
        Feature::Releases,
        Feature::FixedStarts,
        Feature::Deadlines,
        Feature::Lags,
        Feature::NegativeOffsets,
        Feature::Priorities,
        Feature::GroupLinks,
        Feature::LateFloats,
        Feature::Assumptions,
        Feature::FinishBy,
    ]);

    /// The certificate of a search on `board`.
    pub(crate) fn of_search(
        project: &Project,
        prepared: &Prepared,
        links: Vec<ImpliedLink>,
        board: &Board,
    ) -> Self {
        let (bound, log) = board.record().certified.clone();
        Self {
            lower_bound: (bound <= prepared.problem.last_finish()).then(|| bound * prepared.unit),
            schedule: None,
            unit: prepared.unit,
            tasks: prepared.originals.clone(),
            resources: prepared.resources.clone(),
            all_resources: project.resources().len(),
            links,
            log,
        }
    }

    /// For a claim that the project's links, dates and demands prove together with `links`.
    pub(crate) fn without_search(
        project: &Project,
        links: Vec<ImpliedLink>,
        lower_bound: Option<Time>,
    ) -> Self {
        let tasks = task_order(project).pairs().map(|(_, &t)| TaskId::new(t as usize)).collect();
        let (resources, all_resources) = (Vec::new(), project.resources().len());
        Self {
            lower_bound,
            schedule: None,
            unit: 1,
            tasks,
            resources,
            all_resources,
            links,
            log: None,
        }
    }

    pub(crate) fn with_schedule(self, schedule: Option<&Schedule>) -> Self {
        Self { schedule: schedule.cloned(), ..self }
    }

    /// It proves that no schedule is shorter than this; or for `None`, that there is no schedule.
    ///
    /// That is what the solve's outcome says too, unless the steps outgrew their share of the
    /// memory. The search then went on without noting them. It may also be less for a project with
    /// links of groups, or with assumptions.
    pub fn lower_bound(&self) -> Option<Time> {
        self.lower_bound
    }

    /// Writes the certificate as text, in large pieces.
    pub fn write_to(&self, out: impl Write) -> io::Result<()> {
        let mut text = Text::new(out);
        text.line("chainspan-certificate", [1])?;
        text.line(self.lower_bound.map_or("infeasible", |_| "bound"), self.lower_bound)?;
        if let Some(schedule) = &self.schedule {
            text.line("schedule", schedule.starts().iter().copied())?;
        }
        text.line("unit", [self.unit])?;
        text.line("tasks", self.tasks.iter().map(|task| task.index() as i64))?;
        let mut numbers = vec![0; self.tasks.len()];
        (0..).zip(&self.tasks).for_each(|(number, task)| numbers[task.index()] = number);
        for &(a, b, offset) in &self.links {
            text.line("link", [numbers[a.index()], numbers[b.index()], offset / self.unit])?;
        }
        if let Some((log, length)) = &self.log {
            trim::write(&log.steps(), *length, &self.resources, self.all_resources, &mut text)?;
        }
        text.line("end", [])?;
        text.finish()
    }
}

impl std::fmt::Debug for Certificate {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Certificate")
            .field("lower_bound", &self.lower_bound)
            .finish_non_exhaustive()
    }
}
