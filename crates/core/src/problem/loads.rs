//! What is sure of a resource's load, for the terms that price it.

use std::ops::Range;

use super::Problem;
use crate::model::{Cost, Feature, Project, Time};

/// How many [tangents](Tangent) a bound on the squares tries.
pub(crate) const TANGENTS: usize = 12;

/// A bound on the square of a load that is a sum over the tasks which run, less a constant.
///
/// **The claim.** For any whole `level`, the square is at least the sum of the tasks'
/// [`rate`](Self::rate)s less the [`rebate`](Self::rebate).
///
/// **The argument.** No whole number lies between `level` and `level + 1`, so
/// `(load − level) × (load − level − 1)` is not negative. That is the claim for tasks that hold up
/// to `level`. A larger task pays its own square and one rebate. Beside it, a further task adds at least
/// `2 × (level + 1)` for each unit on top of its own square, which covers its rate. At level 2, tasks of 1
/// and 4 units count as 5 + 22 − 6, and the square is 25.
#[derive(Clone, Copy)]
pub(crate) struct Tangent {
    level: Cost,
}

impl Tangent {
    pub(crate) fn rate(self, units: Cost) -> Cost {
        if units > self.level {
            units * units + self.rebate()
        } else {
            (2 * self.level + 1) * units
        }
    }

    pub(crate) fn rebate(self) -> Cost {
        self.level * (self.level + 1)
    }
}

impl Problem {
    /// The units and the duration that each user of `resource` has at least.
    fn uses(&self, resource: usize) -> impl Iterator<Item = (Cost, Time)> + Clone {
        self.users[resource].iter().map(|it| (it.units.into(), self.durations[it.task as usize]))
    }

    /// The load of `resource` if its work were spread evenly, and what is left over of that work.
    /// If the resource cannot carry that much there is no schedule, and any bound holds.
    fn even_load(&self, resource: usize) -> (Cost, bool) {
        let work: i128 = self.uses(resource).map(|it| i128::from(it.0) * i128::from(it.1)).sum();
        let end = i128::from(self.last_finish().max(1));
        ((work / end).min(self.greatest_load(resource).into()) as Cost, work % end > 0)
    }

    /// No schedule has a lower peak: each task must fit, and all work before the end.
    pub(crate) fn least_peak(&self, resource: usize) -> Cost {
        let (even, is_rounded) = self.even_load(resource);
        let peak =
            self.uses(resource).map(|it| it.0).fold(even + Cost::from(is_rounded), Cost::max);
        peak.min(self.greatest_load(resource))
    }

    /// Tangents from level 0 to half as much again as the even load, which is among them.
    pub(crate) fn tangents(&self, resource: usize) -> [Tangent; TANGENTS] {
        const PLACE_OF_EVEN: Cost = 7;
        let (even, highest) = (self.even_load(resource).0, self.greatest_load(resource));
        std::array::from_fn(|at| Tangent {
            level: (at as Cost * even.max(PLACE_OF_EVEN) / PLACE_OF_EVEN).min(highest),
        })
    }

    /// No schedule has lower squares. Where some time is not counted, all work might be done then.
    pub(crate) fn least_squares(&self, resource: usize) -> Cost {
        if self.features.contains(Feature::UncountedTime) {
            return 0;
        }
        let (end, highest) = (i128::from(self.last_finish()), self.greatest_load(resource));
        let bound = |tangent: Tangent| {
            let paid = |(units, time): (Cost, Time)| {
                i128::from(tangent.rate(units.min(highest))) * i128::from(time)
            };
            self.uses(resource).map(paid).sum::<i128>() - i128::from(tangent.rebate()) * end
        };
        let best = self.tangents(resource).into_iter().map(bound).fold(0, i128::max);
        best.min(i128::from(highest).pow(2) * end).min(Project::MAX_COST.into()) as Cost
    }

    /// The most that `resource` can be loaded with.
    pub(crate) fn greatest_load(&self, resource: usize) -> Cost {
        let most = |task| {
            let demands = self.modes.of(task).flat_map(|mode| &self.modes.demands[mode]);
            demands.filter(|held| held.resource as usize == resource).map(|held| held.units).max()
        };
        let all: Cost = (0..self.len()).filter_map(most).map(Cost::from).sum();
        all.min(self.capacities[resource].into())
    }

    /// Each load that `resource` has for a stretch of time, with that stretch.
    pub(super) fn loads(
        &self,
        resource: usize,
        starts: &[Time],
        choice: &[u32],
    ) -> Vec<(i64, Range<Time>)> {
        let mut changes = Vec::new();
        for (&start, &mode) in starts.iter().zip(choice) {
            let mut demands = self.modes.demands[mode as usize].iter();
            if let Some(held) = demands.find(|held| held.resource as usize == resource) {
                let (units, finish) =
                    (i64::from(held.units), self.modes.timing(mode).finish(start));
                changes.extend([(start, units), (finish, -units)]);
            }
        }
        // At one moment, what ends sorts first, so no load in between is above the real ones.
        changes.sort_unstable();
        let mut load = 0;
        let stretch = |pair: &[(Time, i64)]| {
            load += pair[0].1;
            (load, pair[0].0..pair[1].0)
        };
        changes.windows(2).map(stretch).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::Tangent;

    #[test]
    fn no_tangent_lies_above_the_square() {
        for (level, digits) in (0..9).flat_map(|level| (0..1000).map(move |it| (level, it))) {
            let (tangent, units) =
                (Tangent { level }, [digits % 10, digits / 10 % 10, digits / 100]);
            let bound =
                units.map(|units| tangent.rate(units)).iter().sum::<i64>() - tangent.rebate();
            assert!(bound <= units.iter().sum::<i64>().pow(2), "{level} {units:?}");
        }
    }
}
