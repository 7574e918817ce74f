//! Costs in the model's whole numbers and in the file's units.
//!
//! The model measures a term in ticks, whole units and whole weights, so it counts some multiple of
//! the file's value, and each term another. A level's weights make up for that: its cost in the
//! model is then one multiple of its value in the file.

use chainspan_core::{
    Cost, ModelError, Project, ProjectBuilder, ResourceId, Schedule, Term, Time, Weight,
};

use super::levels::NamedTerm;
use super::options::find_resource;
use super::task_list::{TaskList, as_fraction, common_multiple};
use super::{NamedLevel, Plan};
use crate::basics::{Error, Place, Remedy, advice};
use crate::time::gcd;

/// How many of the model's whole numbers make one of the file's.
#[derive(Clone, Copy)]
pub(super) struct Scales<'a> {
    pub(super) ticks: Time,
    pub(super) units: u32,
    pub(super) weights: i64,
    /// It knows which resources are counted more coarsely than `units` says.
    pub(super) list: Option<&'a TaskList>,
}

impl Scales<'_> {
    /// By how much the scale of a term is less than [`of`](Self::of) says.
    fn grain(self, term: Term) -> i64 {
        let grain = self.list.zip(term.resource()).map_or(1, |(list, id)| list.grain(id.index()));
        i64::from(grain).saturating_pow(if matches!(term, Term::Squares(_)) { 2 } else { 1 })
    }

    /// The scale of a term, unless that overflows.
    fn of(self, term: Term) -> Option<i64> {
        let units = i64::from(self.units);
        match term {
            Term::Makespan | Term::SetupTime => Some(self.ticks),
            Term::Tardy => Some(self.weights),
            Term::Spent(_) | Term::Peak(_) => Some(units),
            Term::Squares(_) => units.checked_mul(units)?.checked_mul(self.ticks),
            _ => self.weights.checked_mul(self.ticks),
        }
    }

    /// Adds `levels` to the objective, and returns the scale of each.
    pub(super) fn minimize(
        self,
        builder: &mut ProjectBuilder,
        levels: &[Vec<(Term, f64)>],
    ) -> Result<Vec<i64>, Error> {
        let add = |(terms, number): (&Vec<(Term, f64)>, usize)| {
            let (whole, scale) = self.whole_weights(terms).ok_or_else(|| {
                let cause = format!(
                    "the cost would overflow: the weights in level {number} of the objective are \
                     too large or too fine to be counted exactly"
                );
                Error::too_large(cause).with_remedy("use smaller weights with fewer decimals")
            })?;
            builder.minimize(whole);
            Ok(scale)
        };
        levels.iter().zip(1..).map(add).collect()
    }

    fn whole_weights(self, terms: &[(Term, f64)]) -> Option<(Vec<(Term, Weight)>, i64)> {
        let per_count = |&(term, weight): &(Term, f64)| {
            let (above, below) = as_fraction(weight)?;
            let (above, below) =
                (above.checked_mul(self.grain(term))?, below.checked_mul(self.of(term)?)?);
            Some((term, above / gcd(above, below), below / gcd(above, below)))
        };
        let fractions: Vec<_> = terms.iter().map(per_count).collect::<Option<_>>()?;
        let scale = fractions
            .iter()
            .try_fold(1, |all, it| common_multiple(all, it.2, Project::MAX_COST))?;
        let whole = |(term, above, below): (Term, i64, i64)| {
            Some((term, above.checked_mul(scale / below)?.unsigned_abs()))
        };
        Some((fractions.into_iter().map(whole).collect::<Option<_>>()?, scale))
    }
}

/// The terms of each level, for a project whose resources have these `ids` and `names`.
pub(super) fn resolve(
    levels: &[NamedLevel],
    ids: &[ResourceId],
    names: &[&str],
) -> Result<Vec<Vec<(Term, f64)>>, Error> {
    let term = |(term, weight)| match term {
        NamedTerm::Plain(term) => Ok((term, weight)),
        NamedTerm::OfResource(of, name) => Ok((of(ids[find_resource(name, names)?]), weight)),
    };
    levels.iter().map(|level| level.named_terms().map(term).collect()).collect()
}

/// Builds the project. A fault of its objective is given the `place` of that.
pub(super) fn build(builder: ProjectBuilder, place: Option<&Place>) -> Result<Project, Error> {
    builder.build().map_err(|fault| match fault {
        ModelError::OpenEnded { .. } => Error::from(fault)
            .with_remedy(advice("give a time to finish by with {}", [Remedy::FinishBy]))
            .moved_to(place.cloned()),
        ModelError::UnfedTerm { term: Term::Moved, .. } => {
            let text = "use a file that stores starts, or give an earlier result with {} or {}";
            let remedy = advice(text, [Remedy::Planned, Remedy::StartingSchedule]);
            Error::from(fault).with_remedy(remedy).moved_to(place.cloned())
        }
        ModelError::UnfedTerm { .. } | ModelError::CostOverflow { .. } => {
            Error::from(fault).moved_to(place.cloned())
        }
        _ => fault.into(),
    })
}

impl Plan {
    /// The levels of the objective with the file's weights, in the order of
    /// [`Project::objective`], which has them as whole numbers.
    pub fn objective(&self) -> Vec<NamedLevel> {
        let named = |level: usize| {
            let terms = self.project.objective()[level].terms().iter();
            let named = |&(term, weight): &(Term, Weight)| {
                let per_unit = weight as f64 * self.term_scale(term);
                (term.name(&self.project), per_unit / self.level_scale(level))
            };
            NamedLevel { terms: terms.map(named).collect() }
        };
        (0..self.project.objective().len()).map(named).collect()
    }

    /// A value or a bound of the objective's `level`, from 0, in the file's units. It has no
    /// fraction if the exact value has none.
    ///
    /// # Panics
    /// If there is no such level.
    pub fn cost(&self, level: usize, cost: Cost) -> f64 {
        match self.weight_of_lone_makespan(level) {
            Some(weight) => {
                let makespan = cost.max(0).unsigned_abs().div_ceil(weight) as Time;
                let (count, per_unit) = self.working_time_ratio(makespan);
                let above = count as f64 * weight as f64 * self.time_scale.ticks as f64;
                above / (per_unit as f64 * self.level_scale(level))
            }
            None => cost as f64 / self.level_scale(level),
        }
    }

    /// The name of each term of `level`, with its value for `schedule` in the file's units. The
    /// level's weights are not applied.
    ///
    /// # Panics
    /// If there is no such level, or `schedule` comes from another project.
    pub fn term_values(&self, level: usize, schedule: &Schedule) -> Vec<(String, f64)> {
        let value = |term| match self.project.measure(term, schedule) {
            time if term == Term::Makespan && self.narrower_calendar().is_some() => {
                self.working_time(time)
            }
            count => count as f64 / self.term_scale(term),
        };
        let terms = self.project.objective()[level].terms().iter();
        terms.map(|&(term, _)| (term.name(&self.project), value(term))).collect()
    }

    /// A level that is only the makespan counts the model's time, which may have more hours than
    /// [`working_time`](Self::working_time).
    fn weight_of_lone_makespan(&self, level: usize) -> Option<Weight> {
        let terms = self.project.objective()[level].terms().iter().filter(|term| term.1 > 0);
        match Vec::from_iter(terms)[..] {
            [&(Term::Makespan, weight)] if self.narrower_calendar().is_some() => Some(weight),
            _ => None,
        }
    }

    pub(super) fn term_scale(&self, term: Term) -> f64 {
        let (ticks, units, weights) = (self.time_scale.ticks, self.unit_scale, self.weight_scale);
        let scales = Scales { ticks, units, weights, list: self.task_list.as_deref() };
        scales.of(term).unwrap_or(1) as f64 / scales.grain(term) as f64
    }

    fn level_scale(&self, level: usize) -> f64 {
        self.level_scales.get(level).map_or(1.0, |&scale| scale as f64)
    }
}
