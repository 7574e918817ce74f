//! Which capacities of one resource need a search of their own.
//!
//! The curve is known at a few capacities, from nothing to more than can be used. Between two of
//! them lies a [`Gap`]. Each capacity there has the schedule of the lower end and the bounds of the
//! upper. So a gap whose ends do equally well needs no search, and any other is split.
//!
//! A wide gap is halved. A narrow one is walked down from its upper end: of the capacities with one
//! finish, only the greatest then needs a proof, and the others just have to reach its bound.

use super::ledger::Entry;
use super::study::{Slot, Study};
use super::variant::Variant;
use crate::error::SolveError;
use crate::model::{Mode, Project, ResourceId, Task, Units};
use crate::outcome::{Limit, Outcome};
use crate::what_if::{Alternative, Variants};

/// A gap of more capacities than this is wide, and is expected to take this many searches.
const NARROW: Units = 16;

#[derive(Clone, Copy)]
pub(super) struct Curve {
    resource: ResourceId,
    step: Units,
    /// The least capacity that lies whole steps from the project's.
    lowest: Units,
}

/// Two neighbours among the known capacities.
#[derive(Clone, Copy)]
struct Gap {
    below: (Units, Slot),
    above: (Units, Slot),
}

impl Curve {
    /// Enters the ends of the curve into `study`, and the capacities around the greatest demand.
    pub(super) fn begin(
        study: &mut Study,
        resource: ResourceId,
        step: Units,
        variants: Option<&Variants>,
    ) {
        let project = study.family().project.clone();
        let curve = Self { resource, step, lowest: project.resource(resource).capacity() % step };
        study.curve = Some(curve);
        // Twice what can be used leaves room for periods that the caller counts from the capacity.
        let ample = |project: &Project, at_least: Units| {
            let demands = project.tasks().iter().flat_map(|task| curve.demands(task).max());
            curve.rounded_up(2 * demands.map(u64::from).sum::<u64>().max(at_least.into()))
        };
        let own = project.resource(resource).greatest_capacity();
        let mut top = ample(&project, own);
        match variants {
            None => study.ask(vec![(resource, top)]),
            // Demands may have been cut down to a capacity, and grow with it.
            Some(build) => loop {
                let built = build(&[(resource, top)]);
                match built.as_ref().map(|project| ample(project, own)) {
                    Some(more) if more > top => top = more,
                    _ => break study.built(&[(resource, top)], built),
                }
            },
        }
        let needed = project.tasks().iter().filter_map(|task| curve.demands(task).min());
        let least = match project.resource(resource).is_budget() {
            true => curve.rounded_up(needed.map(u64::from).sum()),
            false => curve.rounded_up(needed.max().unwrap_or(0).into()),
        };
        study.least = Some((resource, least));
        for capacity in [Some(least), least.checked_sub(step), Some(curve.lowest)] {
            let new = capacity.filter(|&it| !study.options.contains_key(&(resource, it)));
            new.into_iter().for_each(|capacity| study.ask(vec![(resource, capacity)]));
        }
    }

    /// What each mode of `task` asks of the resource.
    fn demands(self, task: &Task) -> impl Iterator<Item = Units> {
        let demand = move |mode: &Mode| {
            mode.demands().iter().find(|it| it.0 == self.resource).map_or(0, |it| it.1)
        };
        task.modes().iter().map(demand)
    }

    /// The first capacity of the curve from `units` on, or else its last.
    fn rounded_up(self, units: u64) -> Units {
        let steps = units.saturating_sub(self.lowest.into()).div_ceil(self.step.into());
        let most = (Units::MAX - self.lowest) / self.step;
        self.lowest + Units::try_from(steps).map_or(most, |steps| steps.min(most)) * self.step
    }

    fn gaps(study: &Study) -> impl Iterator<Item = Gap> {
        let known = study.options.iter().map(|(change, slot)| (change.1, *slot));
        known.clone().zip(known.skip(1)).map(|(below, above)| Gap { below, above })
    }

    /// How many capacities lie inside `gap`.
    fn width(self, gap: Gap) -> Units {
        (gap.above.0 - gap.below.0) / self.step - 1
    }

    /// The ends of `gap`, if what lies between is of their family.
    fn related_ends(study: &Study, gap: Gap) -> Option<(&Entry, &Entry)> {
        let (below, above) = (study.entry(gap.below.1)?, study.entry(gap.above.1)?);
        above.variant.relaxes(&below.variant).then_some((below, above))
    }

    /// Whether the ends of `gap` do equally well.
    fn is_level(study: &Study, gap: Gap) -> bool {
        match Self::related_ends(study, gap) {
            None => (gap.below.1, gap.above.1) == (Slot::Refused, Slot::Refused),
            Some((below, above)) if below.is_proved && above.is_proved => {
                Entry::between(below, above).is_proved
            }
            // More time for its ends may yet tell them apart.
            Some((below, above)) => {
                below.best.as_ref().map(|it| it.rank()) == above.best.as_ref().map(|it| it.rank())
            }
        }
    }

    /// About how many more capacities need a search. Ends that have had none may yet differ.
    pub(super) fn steps_to_come(self, study: &Study) -> usize {
        let is_untried = |slot| study.entry(slot).is_some_and(Entry::is_untried);
        let may_split = |&gap: &Gap| {
            is_untried(gap.below.1) || is_untried(gap.above.1) || !Self::is_level(study, gap)
        };
        let gaps = Self::gaps(study).filter(|&gap| self.width(gap) > 0).filter(may_split);
        gaps.map(|gap| self.width(gap).min(NARROW) as usize).sum()
    }

    /// Splits the widest gap that needs it and need not wait for its ends, if there is one. Of all
    /// workers, so many are `idle`.
    pub(super) fn refine(self, study: &mut Study, idle: usize) -> bool {
        let is_running = |slot| study.entry(slot).is_some_and(|it| it.is_running);
        let is_ready = |&gap: &Gap| {
            self.width(gap) > 0
                && !Self::is_level(study, gap)
                && ![gap.below.1, gap.above.1].contains(&Slot::Unbuilt)
                && !is_running(gap.above.1)
                && (!is_running(gap.below.1) || self.width(gap) <= NARROW)
        };
        let ready = Vec::from_iter(Self::gaps(study).filter(is_ready));
        let Some(&gap) = ready.iter().max_by_key(|&&gap| self.width(gap)) else { return false };
        // The upper end's schedule serves all capacities down to its peak, so that costs no search.
        let best = study.entry(gap.above.1).and_then(|above| above.best.as_ref());
        let peak = best.and_then(|best| best.peaks.get(self.resource.index()));
        let peak = peak.map(|&peak| self.rounded_up(peak));
        // A walk keeps only one worker busy.
        let walks = self.width(gap) <= NARROW && idle <= ready.len();
        let steps = if walks { self.width(gap) } else { self.width(gap).div_ceil(2) };
        let next = gap.below.0 + steps * self.step;
        let capacity = peak.filter(|&it| gap.below.0 < it && it < gap.above.0).unwrap_or(next);
        let change = (self.resource, capacity);
        match self.interpolated(study, gap, capacity) {
            Some(variant) => study.enter(change, variant, None),
            None => study.ask(vec![change]),
        }
        true
    }

    /// The variant for `capacity`, if the ends of `gap` differ in nothing but their usual capacity.
    fn interpolated(self, study: &Study, gap: Gap, capacity: Units) -> Option<Variant> {
        let (below, above) = Self::related_ends(study, gap)?;
        let with = |capacity| {
            let own = below.variant.family.project.resources().get(self.resource.index());
            let resource = own.map(|_| below.variant.resource(self.resource))?;
            Some(below.variant.with(self.resource, resource.with_capacity(capacity)))
        };
        let is_as_asked = |end: &Entry, capacity| {
            with(capacity).is_some_and(|it| it.has_the_resources_of(&end.variant))
        };
        with(capacity)
            .filter(|_| is_as_asked(below, gap.below.0) && is_as_asked(above, gap.above.0))
    }

    /// From the first capacity that is not proved too small, to the first of those at the top that
    /// all do equally well. Neighbours with the same figures become one stretch.
    pub(super) fn alternatives(
        self,
        study: &Study,
        why: Limit,
    ) -> Result<Vec<Alternative>, SolveError> {
        let known = study.options.iter().filter(|it| *it.1 != Slot::Refused);
        let rank = |slot| study.entry(slot).and_then(|it| Some(it.best.as_ref()?.rank()));
        let top = known.clone().next_back().and_then(|it| rank(*it.1));
        let is_as_top =
            |slot| rank(slot) == top && study.entry(slot).is_none_or(|entry| entry.cause.is_none());
        let last = known.clone().rev().take_while(|it| is_as_top(*it.1)).last();
        let last = last.map_or(Units::MAX, |(change, _)| change.1);

        let mut all = Vec::new();
        for (&change, &slot) in known.filter(|it| it.0.1 <= last) {
            all.push(study.alternative(change, change.1, study.entry(slot), why)?);
        }
        for gap in Self::gaps(study).filter(|&gap| gap.above.0 <= last && self.width(gap) > 0) {
            let ends = Self::related_ends(study, gap);
            if ends.is_some() || !Self::is_level(study, gap) {
                let (first, last) = (gap.below.0 + self.step, gap.above.0 - self.step);
                let entry = ends.map(|(below, above)| Entry::between(below, above));
                all.push(study.alternative((self.resource, first), last, entry.as_ref(), why)?);
            }
        }
        all.sort_by_key(|it| it.capacity);
        let too_small = all.iter().take_while(|it| matches!(it.outcome, Outcome::Infeasible(_)));
        all.drain(..too_small.count());
        all.dedup_by(|next, kept| {
            let joins =
                kept.last_capacity + self.step == next.capacity && says_the_same(kept, next);
            kept.last_capacity = if joins { next.last_capacity } else { kept.last_capacity };
            joins
        });
        Ok(all)
    }
}

/// Whether the outcome of `one` can stand for that of the greater capacity of `other`.
fn says_the_same(one: &Alternative, other: &Alternative) -> bool {
    let figures = |it: &Alternative| {
        let (outcome, best) = (&it.outcome, it.outcome.solution());
        let best = best.map(|best| (best.schedule.clone(), best.levels.clone()));
        (best, outcome.lower_bound(), outcome.limit())
    };
    one.other_project == other.other_project && figures(one) == figures(other)
}
