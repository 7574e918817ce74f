//! Refuses an objective that measures nothing, has no least value worth finding, or can overflow.

use super::{Level, Term};
use crate::{Activity, Mode, ModelError, Project, ResourceId, Task, Time};

impl Project {
    /// If there is a schedule, a cheapest one ends by `horizon`.
    pub(crate) fn check_objective(&self, horizon: Time) -> Result<(), ModelError> {
        // A stage comes from a project that has passed, and may have lost what fed a term. But
        // further links can lengthen its horizon.
        let is_stage = self.objective.caps.is_some();
        let mut has_an_end = self.finish_by.is_some();
        for (index, level) in self.objective().iter().enumerate() {
            if level.terms.is_empty() {
                return Err(ModelError::EmptyLevel { level: index });
            }
            has_an_end |= level.counted().any(|term| term == Term::Makespan);
            for &(term, _) in &level.terms {
                if let Some(lack) = self.lack_of(term).filter(|_| !is_stage) {
                    return Err(ModelError::UnfedTerm { term, name: term.name(self), lack });
                }
            }
            let is_load = |term: &Term| matches!(term, Term::Peak(_) | Term::Squares(_));
            if let Some(term) = level.counted().find(is_load).filter(|_| !has_an_end) {
                return Err(ModelError::OpenEnded { term, name: term.name(self) });
            }
            if self.greatest_cost(level, horizon) > Self::MAX_COST as f64 {
                return Err(ModelError::CostOverflow { level: index });
            }
        }
        Ok(())
    }

    /// Why `term` is the same for every schedule, if that is plain to see.
    fn lack_of(&self, term: Term) -> Option<&'static str> {
        let is_budget = term.resource().is_some_and(|id| self.resource(id).is_budget);
        let (is_fed, lack) = match term {
            Term::Makespan => return None,
            Term::Tardiness | Term::Tardy | Term::MaxTardiness | Term::Earliness => {
                (self.due_dates().next().is_some(), "nothing has a due date")
            }
            Term::FlowTime => (self.arrivals().next().is_some(), "nothing has an arrival"),
            Term::Moved => (self.planned_starts().next().is_some(), "no task has a planned start"),
            Term::SetupTime => (
                self.resources.iter().any(|resource| resource.setups.is_some()),
                "no resource has setups",
            ),
            Term::Spent(_) if !is_budget => (false, "that resource is not a budget"),
            Term::Peak(_) | Term::Squares(_) if is_budget => (false, "that resource is a budget"),
            Term::Spent(id) | Term::Peak(id) | Term::Squares(id) => {
                (self.greatest_demands(id) > 0.0, "no task uses that resource")
            }
        };
        (!is_fed).then_some(lack)
    }

    /// No schedule that ends by `horizon` costs more. Floating point cannot overflow here, and the
    /// limit leaves room for its rounding.
    fn greatest_cost(&self, level: &Level, horizon: Time) -> f64 {
        let end = horizon as f64;
        let far = |(activity, date): (Activity, Time)| {
            self.weight(activity) as f64 * (end + (date as f64).abs())
        };
        let greatest = |term| match term {
            Term::Makespan => end,
            Term::Tardiness | Term::MaxTardiness => self.due_dates().map(far).sum(),
            Term::Tardy => self.due_dates().map(|(of, _)| self.weight(of) as f64).sum(),
            Term::Earliness => {
                let early = |(of, due): (_, Time)| self.earliness_weight(of) as f64 * due as f64;
                self.due_dates().map(early).map(f64::abs).sum()
            }
            Term::FlowTime => self.arrivals().map(far).sum(),
            Term::Moved => self.planned_starts().map(|(task, at)| far((task.into(), at))).sum(),
            Term::SetupTime => {
                end * self.resources.iter().filter(|it| it.setups.is_some()).count() as f64
            }
            Term::Spent(id) | Term::Peak(id) => self.greatest_demands(id),
            Term::Squares(id) => self.greatest_demands(id).powi(2) * end,
        };
        // A term of weight 0 is still measured and reported.
        level
            .terms
            .iter()
            .map(|&(term, weight)| weight.max(1) as f64 * greatest(term).max(1.0))
            .sum()
    }

    /// The sum over the tasks of the most that each can ask of `resource`.
    fn greatest_demands(&self, resource: ResourceId) -> f64 {
        let most = |task: &Task| {
            let demands = task.modes().iter().flat_map(Mode::demands);
            demands.filter(|held| held.0 == resource).map(|held| held.1).max()
        };
        self.tasks.iter().filter_map(most).map(f64::from).sum()
    }

    /// The last due date, planned start or pause of the clock that a task may gain from waiting for.
    #[doc(hidden)]
    pub fn last_date_worth_waiting_for(&self) -> Time {
        let counts = |term| self.counted_terms().any(|it| it == term);
        let dues = counts(Term::Earliness).then(|| self.due_dates().map(|it| it.1).max());
        let planned = counts(Term::Moved).then(|| self.planned_starts().map(|it| it.1).max());
        // A load costs nothing while the clock pauses.
        let has_squares = self.counted_terms().any(|term| matches!(term, Term::Squares(_)));
        let paused = self.clock().pauses().next_back().filter(|_| has_squares).map(|it| it.end);
        dues.flatten().max(planned.flatten()).max(paused).unwrap_or(0).max(0)
    }
}
