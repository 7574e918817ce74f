//! What a solve returns: a schedule, a bound, and what was proved.

use std::fmt;

use crate::cause::Cause;
use crate::error::SolveError;
use crate::model::{Cost, Schedule, Time};
use crate::{Project, verify};

/// What a solve established. Running out of time or memory never looks like a proof.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// No schedule is better than this one: shorter, or with an [objective](Project::objective),
    /// cheaper in the first level in which they differ.
    ///
    /// With [due dates](crate::Task::due) and no objective, that is among the schedules that meet
    /// every due date that this one meets, and miss no other by more. The same goes for any lower bound.
    Optimal(Solution),
    /// The search ended before a proof.
    #[non_exhaustive]
    Stopped {
        /// The best schedule found. Its makespan, or with an objective one of its
        /// [levels](Solution::levels), is above its bound.
        best: Solution,
        /// What ended the search.
        why: Limit,
    },
    /// No schedule exists.
    Infeasible(Cause),
    /// The search ended with neither a schedule nor a proof that there is none. This needs
    /// something that can make a task too late: a fixed start, a deadline, a time to finish by, a
    /// ring of links, or a demand that only some periods meet. Or it needs budgets that few choices of modes fit, or
    /// [assumptions](Limit::Assumptions) that no schedule keeps.
    #[non_exhaustive]
    Undecided {
        /// No schedule is shorter than this.
        lower_bound: Time,
        /// What ended the search.
        why: Limit,
    },
}

impl Outcome {
    /// The best schedule with its bound, proved optimal or not.
    pub fn solution(&self) -> Option<&Solution> {
        match self {
            Self::Optimal(best) | Self::Stopped { best, .. } => Some(best),
            Self::Infeasible(_) | Self::Undecided { .. } => None,
        }
    }

    /// The best schedule, proved optimal or not.
    pub fn schedule(&self) -> Option<&Schedule> {
        self.solution().map(Solution::schedule)
    }

    /// The length of the best schedule.
    pub fn makespan(&self) -> Option<Time> {
        self.schedule().map(Schedule::makespan)
    }

    /// No schedule is shorter than this. `None` if there is proved to be no schedule at all.
    pub fn lower_bound(&self) -> Option<Time> {
        match self {
            Self::Optimal(best) | Self::Stopped { best, .. } => Some(best.lower_bound),
            Self::Undecided { lower_bound, .. } => Some(*lower_bound),
            Self::Infeasible(_) => None,
        }
    }

    /// Whether the schedule is proved to be the best.
    pub fn is_optimal(&self) -> bool {
        matches!(self, Self::Optimal(_))
    }

    /// What ended the search, if no proof did.
    pub(crate) fn limit(&self) -> Option<Limit> {
        match self {
            Self::Stopped { why, .. } | Self::Undecided { why, .. } => Some(*why),
            Self::Optimal(_) | Self::Infeasible(_) => None,
        }
    }

    /// The same with its schedule changed to one that costs no more, which is verified.
    pub(crate) fn with_schedule(
        self,
        project: &Project,
        schedule: Schedule,
    ) -> Result<Self, SolveError> {
        let Some(best) = self.solution() else { return Ok(self) };
        let fault = |what: &str| SolveError::Internal(format!("the last changes: {what}"));
        verify(project, &schedule).map_err(|violation| fault(&violation.describe(project)))?;
        let best = Solution { schedule, levels: Vec::new(), ..*best };
        match (project.cost(&best.schedule) - best.lower_bound, self.limit()) {
            (0, _) => Ok(Self::Optimal(best)),
            (1.., Some(why)) => Ok(Self::Stopped { best, why }),
            _ => Err(fault("the schedule does not fit its bound")),
        }
    }

    /// Puts together again an outcome that was taken apart to be sent to another process. The
    /// schedule is verified, but the bound is taken on trust. `None` if the parts do not fit.
    #[doc(hidden)]
    pub fn restore(
        project: &Project,
        schedule: (Schedule, Source),
        bound: (Time, Source),
        why: Option<Limit>,
    ) -> Option<Self> {
        Self::restore_with_levels(project, schedule, bound, &[], why)
    }

    /// The same with the [bound](LevelCost::bound) of each level of the project's objective.
    #[doc(hidden)]
    pub fn restore_with_levels(
        project: &Project,
        schedule: (Schedule, Source),
        bound: (Time, Source),
        level_bounds: &[Cost],
        why: Option<Limit>,
    ) -> Option<Self> {
        verify(project, &schedule.0).ok()?;
        let best = Solution::new(schedule, bound).with_level_bounds(project, level_bounds)?;
        match (best.is_proved(), why) {
            (true, None) => Some(Self::Optimal(best)),
            (false, Some(why)) => Some(Self::Stopped { best, why }),
            _ => None,
        }
    }
}

/// One line for people, such as `optimal: makespan 43`, or with an objective of two levels
/// `optimal: cost 83 then 7, makespan 43`.
impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let each = |best: &Solution, figure: fn(&LevelCost) -> Cost| {
            Vec::from_iter(best.levels.iter().map(|it| figure(it).to_string())).join(" then ")
        };
        let makespan = self.makespan().unwrap_or(0);
        match self {
            Self::Optimal(best) if best.levels.is_empty() => {
                write!(f, "optimal: makespan {makespan}")
            }
            Self::Optimal(best) => {
                write!(f, "optimal: cost {}, makespan {makespan}", each(best, LevelCost::value))
            }
            Self::Stopped { best, why } if best.levels.is_empty() => {
                let bound = best.lower_bound;
                write!(f, "not proved ({why}): makespan {makespan}, lower bound {bound}")
            }
            Self::Stopped { best, why } => {
                let (cost, bound) = (each(best, LevelCost::value), each(best, LevelCost::bound));
                write!(f, "not proved ({why}): cost {cost}, bound {bound}, makespan {makespan}")
            }
            Self::Infeasible(cause) => write!(f, "infeasible: {cause}"),
            Self::Undecided { lower_bound, why } => {
                write!(f, "undecided ({why}): no schedule found, lower bound {lower_bound}")
            }
        }
    }
}

/// A verified schedule, and how far from the best it can be.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution {
    pub(crate) schedule: Schedule,
    pub(crate) lower_bound: Time,
    pub(crate) schedule_source: Source,
    pub(crate) bound_source: Source,
    pub(crate) levels: Vec<LevelCost>,
}

/// What a schedule costs in one level of the objective, and how far from the least that can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LevelCost {
    pub(crate) value: Cost,
    pub(crate) bound: Cost,
}

impl LevelCost {
    /// The weighted sum of the level's terms.
    pub fn value(&self) -> Cost {
        self.value
    }

    /// No schedule costs less, among those that are no worse in the earlier levels.
    pub fn bound(&self) -> Cost {
        self.bound
    }
}

impl Solution {
    pub(crate) fn new(
        (schedule, schedule_source): (Schedule, Source),
        (lower_bound, bound_source): (Time, Source),
    ) -> Self {
        Self { schedule, lower_bound, schedule_source, bound_source, levels: Vec::new() }
    }

    /// Prices the schedule. `None` unless there is one bound a level, and none is above its value.
    pub(crate) fn with_level_bounds(self, project: &Project, bounds: &[Cost]) -> Option<Self> {
        let values = project.costs(&self.schedule);
        let levels = values.iter().zip(bounds).map(|(&value, &bound)| LevelCost { value, bound });
        let fits = values.len() == bounds.len()
            && self.lower_bound <= self.schedule.makespan()
            && levels.clone().all(|level| level.bound <= level.value);
        fits.then(|| Self { levels: levels.collect(), ..self })
    }

    /// Whether each level meets its bound, or without any, the makespan does.
    pub(crate) fn is_proved(&self) -> bool {
        match &self.levels[..] {
            [] => self.lower_bound == self.schedule.makespan(),
            levels => levels.iter().all(|level| level.bound == level.value),
        }
    }

    /// One entry for each level of the project's [objective](Project::objective), if it has one.
    pub fn levels(&self) -> &[LevelCost] {
        &self.levels
    }

    /// The schedule.
    pub fn schedule(&self) -> &Schedule {
        &self.schedule
    }

    /// No schedule is shorter than this. With an objective, even an optimal one may be longer.
    pub fn lower_bound(&self) -> Time {
        self.lower_bound
    }

    /// What found the schedule.
    pub fn schedule_source(&self) -> Source {
        self.schedule_source
    }

    /// What proved the lower bound, or with an objective the bound of its first level.
    pub fn bound_source(&self) -> Source {
        self.bound_source
    }
}

/// The part of the solver that a schedule or a bound came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Source {
    /// The caller's starting schedule, or the completion of a partial one.
    Given,
    /// The first schedule, built before any search.
    Greedy,
    /// The longest path through the links.
    CriticalPath,
    /// Reasoning on the resources, without search.
    ResourceBound,
    /// One of the search engines.
    Engine(crate::Engine),
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Given => "given",
            Self::Greedy => "greedy",
            Self::CriticalPath => "critical-path",
            Self::ResourceBound => "resource-bound",
            Self::Engine(engine) => engine.name(),
        })
    }
}

/// What ended a search before its proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// The time limit passed.
    Time,
    /// The chosen engine could do no more within the memory limit.
    Memory,
    /// The [`CancelToken`](crate::CancelToken) was used.
    Cancelled,
    /// The project is too large for the chosen engine, whatever the time and memory.
    Size,
    /// The chosen engine leaves out a [`Feature`](crate::Feature) of the project, and has proved
    /// all that it can without it.
    Relaxation,
    /// The project has [assumptions](crate::Feature::Assumptions). No schedule that keeps them is
    /// better, but one that does not may be.
    Assumptions,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Time => "time limit",
            Self::Memory => "memory limit",
            Self::Cancelled => "cancelled",
            Self::Size => "engine's size limit",
            Self::Relaxation => "limit of the engine's relaxation",
            Self::Assumptions => "limit of the project's assumptions",
        })
    }
}
