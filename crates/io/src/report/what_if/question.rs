//! The capacities to try, and the plan that each of them gives.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use chainspan_core::{Alternatives, Project, ResourceId, Units, WhatIf};

use super::WhatIfReport;
use crate::basics::{Error, quoted};
use crate::plan::{Origin, Plan};
use crate::report::Report;

/// Asks what other capacities would buy, in the units of a plan's file.
///
/// Each option is the plan that [`ReadOptions::capacity`](crate::ReadOptions::capacity) would give.
///
/// ```
/// # #[cfg(feature = "full")] {
/// use chainspan_core::Solver;
/// use chainspan_io::{CapacityQuestion, ReadOptions, ReportFormat, read_bytes};
///
/// let tasks = "Task,Duration,Resources\nBeams,3,Crane\nSlabs,2,Crane\nPaint,1,Painter";
/// let plan = read_bytes(tasks, &ReadOptions::new())?;
/// let question = CapacityQuestion::one_more(&plan);
/// let answer = Solver::new().what_if(&question.what_if())?;
/// let json = question.report(&answer).render(ReportFormat::Json)?;
/// assert!(json.contains(r#"{"resource":"Crane","capacity":2,"status":"optimal","makespan":3,"#));
/// # }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct CapacityQuestion<'a> {
    plan: &'a Plan,
    curve: Option<ResourceId>,
    other_plans: Mutex<Vec<Arc<Plan>>>,
}

impl<'a> CapacityQuestion<'a> {
    /// One more unit of each resource and budget in turn. Those with setups are skipped.
    pub fn one_more(plan: &'a Plan) -> Self {
        Self { plan, curve: None, other_plans: Mutex::default() }
    }

    /// Each capacity of `resource`, in steps of one unit, from the least that has a schedule to the
    /// one beyond which nothing is gained. A resource with setups has no options.
    pub fn curve(plan: &'a Plan, resource: &str) -> Result<Self, Error> {
        let id = plan.resource_named(resource)?;
        let question = Self { curve: Some(id), ..Self::one_more(plan) };
        // The reader does not know of a pool, which stands for several of the file's resources.
        if let Some(origin) = plan.origin.as_ref().filter(|_| plan.can_vary(id)) {
            let own = plan.project.resource(id);
            question.read(origin, &[(id, own.greatest_capacity())]).map_err(|error| {
                let name = quoted(own.name());
                Error::unsupported(format!("{name} cannot be given another capacity: {error}"))
            })?;
        }
        Ok(question)
    }

    /// The question for [`Solver::what_if`](chainspan_core::Solver::what_if).
    pub fn what_if(&self) -> WhatIf<'_> {
        let (plan, project) = (self.plan, &self.plan.project);
        let question = match self.curve {
            Some(resource) => WhatIf::curve(project, resource, plan.unit_scale),
            None => WhatIf::capacities(project, self.one_more_of_each()),
        };
        match &plan.origin {
            Some(origin) => question.variants(|changes| self.variant(origin, changes)),
            None => question,
        }
    }

    /// Pairs the question with the `answer` to its own [`what_if`](Self::what_if).
    pub fn report(&self, answer: &'a Alternatives) -> WhatIfReport<'a> {
        WhatIfReport {
            base: Report::new(self.plan, answer.base()),
            answer,
            curve: self.curve.map(|resource| (resource, self.plan.unit_scale)),
            other_plans: self.other_plans().clone(),
        }
    }

    fn one_more_of_each(&self) -> Vec<(ResourceId, Units)> {
        let (plan, project) = (self.plan, &self.plan.project);
        let more = |id| Some((id, project.resource(id).capacity().checked_add(plan.unit_scale)?));
        let ids = project.resource_ids().filter(|&id| plan.can_vary(id));
        let mut all = Vec::from_iter(ids.filter_map(more));
        // In some formats a given capacity replaces the periods. It must then exceed them to be more.
        let greatest = |plan: &Plan, id| plan.project.resource(id).greatest_capacity();
        let below_a_period = |&(id, units): &(ResourceId, Units)| units <= greatest(plan, id);
        let doubtful = Vec::from_iter(all.iter().copied().filter(below_a_period));
        let origin = plan.origin.as_ref().filter(|_| !doubtful.is_empty());
        if let Some(read) = origin.and_then(|origin| self.read(origin, &doubtful).ok()) {
            for (id, units) in all.iter_mut().filter(|it| below_a_period(it)) {
                if read
                    .project
                    .resources()
                    .get(id.index())
                    .is_some_and(|it| it.periods().is_empty())
                {
                    *units = greatest(plan, *id).saturating_add(plan.unit_scale);
                }
            }
        }
        all
    }

    fn read(&self, origin: &Origin, changes: &[(ResourceId, Units)]) -> Result<Plan, Error> {
        let plan = self.plan;
        origin.read_with(
            changes
                .iter()
                .map(|&(id, units)| (plan.project.resource(id).name(), plan.amount_of(id, units))),
        )
    }

    /// A plan that differs in more than capacities may count in other ticks, so it is kept for the report.
    fn variant(&self, origin: &Origin, changes: &[(ResourceId, Units)]) -> Option<Project> {
        let plan = self.read(origin, changes).ok()?;
        let is_alike = |other: &Plan| other.project.differs_only_in_capacities(&plan.project);
        let mut others = self.other_plans();
        if changes.len() > 1 || is_alike(self.plan) || others.iter().any(|it| is_alike(it)) {
            return Some(plan.project);
        }
        let project = plan.project.clone();
        others.push(Arc::new(plan));
        Some(project)
    }

    fn other_plans(&self) -> MutexGuard<'_, Vec<Arc<Plan>>> {
        self.other_plans.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
