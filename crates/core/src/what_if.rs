//! The question what other capacities would buy, and its answer.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use crate::model::{Project, ResourceId, Units};
use crate::outcome::Outcome;

pub(crate) type Variants<'a> = dyn Fn(&[(ResourceId, Units)]) -> Option<Project> + Sync + 'a;

/// Asks [`Solver::what_if`](crate::Solver::what_if) how a project would do with other capacities.
///
/// Each option changes the [capacity](crate::Resource::capacity) of one resource or budget, and
/// leaves its periods as they are. Resources with setups get no option.
///
/// ```
/// use chainspan_core::{Project, Solver, WhatIf};
///
/// let mut plan = Project::builder();
/// let crew = plan.resource("crew", 2);
/// _ = [4, 3, 2].map(|days| plan.task("wall", days, &[(crew, 2)]));
/// let project = plan.build()?;
///
/// let curve = Solver::new().what_if(&WhatIf::curve(&project, crew, 1))?;
/// let options = curve.options().iter();
/// let finishes: Vec<_> = options.map(|it| (it.capacity(), it.outcome().makespan())).collect();
/// assert_eq!(finishes, [(2, Some(9)), (4, Some(5)), (6, Some(4))]);
/// assert!(curve.is_proved());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct WhatIf<'a> {
    pub(crate) project: &'a Project,
    pub(crate) subject: Subject,
    pub(crate) variants: Option<Box<Variants<'a>>>,
}

#[derive(Clone, Debug)]
pub(crate) enum Subject {
    /// In the order of the resources, each once.
    Each(Vec<(ResourceId, Units)>),
    Curve {
        resource: ResourceId,
        step: Units,
    },
}

impl fmt::Debug for WhatIf<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WhatIf").field("subject", &self.subject).finish_non_exhaustive()
    }
}

impl<'a> WhatIf<'a> {
    /// One more unit of each resource in turn.
    pub fn one_more(project: &'a Project) -> Self {
        let more = |id| Some((id, project.resource(id).capacity().checked_add(1)?));
        Self::capacities(project, project.resource_ids().filter_map(more))
    }

    /// Each of these capacities in turn. The last for a resource counts.
    ///
    /// # Panics
    /// If an id comes from a project with more resources.
    pub fn capacities(
        project: &'a Project,
        capacities: impl IntoIterator<Item = (ResourceId, Units)>,
    ) -> Self {
        let mut capacities = BTreeMap::from_iter(capacities);
        capacities.retain(|&id, _| project.resource(id).setups().is_none());
        Self { project, subject: Subject::Each(capacities.into_iter().collect()), variants: None }
    }

    /// Each capacity of `resource` from the least that has a schedule to the one beyond which
    /// nothing is gained. They lie whole `step`s, of 1 or more, from the capacity that it has.
    ///
    /// # Panics
    /// If the id comes from a project with more resources.
    pub fn curve(project: &'a Project, resource: ResourceId, step: Units) -> Self {
        let subject = match project.resource(resource).setups() {
            Some(_) => Subject::Each(Vec::new()),
            None => Subject::Curve { resource, step: step.max(1) },
        };
        Self { project, subject, variants: None }
    }

    /// Lets the caller build the project for some capacities, if more than these can depend on them,
    /// as in a planner's file. With `None` there is no such option. It may be called on any thread.
    ///
    /// To save calls, several resources are first asked for at once. If that project differs from
    /// the base only in their capacities and periods, the same is taken to hold for each alone.
    /// Likewise on a curve: if two projects differ only so, those between are taken to lie between.
    #[must_use]
    pub fn variants(
        mut self,
        build: impl Fn(&[(ResourceId, Units)]) -> Option<Project> + Sync + 'a,
    ) -> Self {
        self.variants = Some(Box::new(build));
        self
    }
}

/// The answer to a [`WhatIf`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Alternatives {
    pub(crate) base: Outcome,
    pub(crate) options: Vec<Alternative>,
    pub(crate) is_proved: bool,
}

impl Alternatives {
    /// The outcome of the project as it is.
    pub fn base(&self) -> &Outcome {
        &self.base
    }

    /// In the order of the resources, and on a curve in that of the capacities. A curve has none if
    /// no capacity has a schedule.
    pub fn options(&self) -> &[Alternative] {
        &self.options
    }

    /// Whether the base and each option are optimal or infeasible, and a curve's ends are certain.
    /// If not, a curve begins above the capacities that are proved too small, and ends at the
    /// least that does as well as any was found to.
    pub fn is_proved(&self) -> bool {
        self.is_proved
    }
}

/// One capacity of one resource, or a stretch of a curve, with its outcome.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Alternative {
    pub(crate) resource: ResourceId,
    pub(crate) capacity: Units,
    pub(crate) last_capacity: Units,
    pub(crate) outcome: Outcome,
    pub(crate) other_project: Option<Arc<Project>>,
}

impl Alternative {
    /// The resource that is changed.
    pub fn resource(&self) -> ResourceId {
        self.resource
    }

    /// Its capacity.
    pub fn capacity(&self) -> Units {
        self.capacity
    }

    /// The outcome holds for each step of a curve from [`capacity`](Self::capacity) to this one.
    pub fn last_capacity(&self) -> Units {
        self.last_capacity
    }

    /// What a solve of the project with that capacity establishes. Ties are not broken, and the
    /// cause of infeasibility is not narrowed down.
    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    /// If [`WhatIf::variants`] changed more than capacities: the project whose tasks the outcome
    /// speaks of. Its capacities may be those of another option.
    pub fn other_project(&self) -> Option<&Project> {
        self.other_project.as_deref()
    }
}
