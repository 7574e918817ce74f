//! Resources and demands while they are still fractional, and the scale that makes them whole.

use std::ops::Range;

use chainspan_core::{Breaks, Project, Time, Units};

use super::findings::Findings;
use super::rows::{ListedResource, Part, TaskList, Terms};
use crate::text::quoted;
use crate::time::gcd;
use crate::{Error, ReadOptions};

#[derive(Default)]
pub(crate) struct ResourceSheet {
    pub(crate) names: Vec<String>,
    pub(crate) capacities: Vec<Option<f64>>,
    pub(crate) terms: Vec<Terms>,
    /// Row, resource and amount.
    pub(crate) demands: Vec<(usize, usize, f64)>,
    /// The same, for only these times of the row's work.
    pub(crate) parts: Vec<(usize, usize, f64, Range<Time>)>,
    /// Resource, times and the capacity in them.
    pub(crate) periods: Vec<(usize, Range<Time>, f64)>,
    /// At most one entry for each resource.
    pub(crate) breaks: Vec<(usize, Breaks)>,
}

impl ResourceSheet {
    pub(crate) fn add(&mut self, name: String, capacity: Option<f64>) -> Result<usize, Error> {
        if self.names.len() == Project::MAX_RESOURCES {
            let limit = Project::MAX_RESOURCES;
            return Err(Error::too_large(format!("there are more than {limit} resources")));
        }
        self.names.push(name);
        self.capacities.push(capacity);
        self.terms.push(Terms::default());
        Ok(self.names.len() - 1)
    }

    /// The row and the resource of each demand and each part.
    pub(super) fn assignments(&self) -> impl Iterator<Item = (usize, usize)> {
        let of_parts = self.parts.iter().map(|part| (part.0, part.1));
        self.demands.iter().map(|demand| (demand.0, demand.1)).chain(of_parts)
    }

    /// Moves the resources and demands into `list`, and returns how many units make one.
    pub(super) fn settle(
        mut self,
        list: &mut TaskList,
        options: &ReadOptions,
        findings: &mut Findings,
    ) -> Result<u32, Error> {
        for (resource, capacity) in options.capacities_for(&self.names)? {
            self.capacities[resource] = Some(capacity);
        }
        let given = self.capacities.iter().flatten().copied();
        let given = given.chain(self.periods.iter().map(|period| period.2));
        let given = given.chain(self.parts.iter().map(|part| part.2));
        let amounts = given.chain(self.demands.iter().map(|demand| demand.2));
        let scale = common_scale(amounts, 100_000).unwrap_or_else(|| {
            findings.note("resource units are rounded to four decimals", "");
            10_000
        });
        let whole = |amount: f64, name: &str| {
            let units = (amount * scale as f64).round();
            let most = Units::MAX / scale as Units;
            (units <= f64::from(Units::MAX)).then_some(units as Units).ok_or_else(|| {
                Error::too_large(format!(
                    "{amount} units of {} are past the limit, {most}",
                    quoted(name)
                ))
            })
        };
        for (row, resource, amount) in self.demands {
            let row = &mut list.rows[row];
            let units = whole(amount, &self.names[resource]);
            let units = units.map_err(|error| error.at(findings.place(row.line)))?;
            row.demands.extend((units > 0).then_some((resource, units)));
        }
        for (row, resource, amount, times) in self.parts {
            let row = &mut list.rows[row];
            let units = whole(amount, &self.names[resource]);
            let units = units.map_err(|error| error.at(findings.place(row.line)))?;
            row.parts.extend((units > 0).then_some(Part { resource, units, times }));
        }
        let resources = self.names.into_iter().zip(self.capacities).zip(self.terms);
        for ((name, capacity), terms) in resources {
            if capacity.is_none() {
                findings.note(
                    "a resource with no capacity counts as one unit (set it with --capacity NAME=N)",
                    &name,
                );
            }
            let capacity = whole(capacity.unwrap_or(1.0), &name)?;
            list.resources.push(ListedResource {
                name,
                capacity,
                terms,
                ..ListedResource::default()
            });
        }
        self.periods.sort_by_key(|period| period.1.start);
        for (resource, times, capacity) in self.periods {
            let resource = &mut list.resources[resource];
            resource.periods.push((times, whole(capacity, &resource.name)?));
        }
        for (resource, breaks) in self.breaks {
            list.resources[resource].breaks = breaks;
        }
        Ok(scale as u32)
    }
}

/// The least factor, up to `limit`, that makes every value whole.
pub(crate) fn common_scale(values: impl IntoIterator<Item = f64>, limit: i64) -> Option<i64> {
    values.into_iter().try_fold(1, |scale: i64, value| {
        let denominator = denominator(value.abs(), limit)?;
        (scale / gcd(scale, denominator)).checked_mul(denominator).filter(|&scale| scale <= limit)
    })
}

/// Follows the continued fraction, so that a spreadsheet's 0.333333333333333 counts as a third.
fn denominator(value: f64, limit: i64) -> Option<i64> {
    let (mut rest, mut before, mut denominator) = (value.fract(), 0.0, 1.0);
    while denominator <= limit as f64 {
        let scaled = value * denominator;
        if (scaled - scaled.round()).abs() <= (scaled * 1e-14).min(1e-3) {
            return Some(denominator as i64);
        }
        rest = rest.recip();
        (before, denominator) = (denominator, rest.floor() * denominator + before);
        rest = rest.fract();
    }
    None
}

#[cfg(test)]
mod tests {
    use super::common_scale;

    #[test]
    fn finds_the_least_scale() {
        assert_eq!(common_scale([2.0, 4e15], 1000), Some(1));
        assert_eq!(common_scale([3.17, -0.5], 1000), Some(100));
        assert_eq!(common_scale([0.333_333_333_333_333, 0.125], 1000), Some(24));
        assert_eq!(common_scale([1234.0 + 7.0 / 28_800.0], 100_000), Some(28_800));
        assert_eq!(common_scale([std::f64::consts::PI], 1000), None);
    }
}
