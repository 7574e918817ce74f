//! One capacity for a resource that several projects have: at each moment, the least that any of
//! their files states. A schedule of the whole then overloads nothing in any file.

use std::collections::BTreeSet;
use std::ops::Range;

use chainspan_core::Time;

use super::Member;
use super::messages::Messages;
use super::pool::{Pool, Pooled};
use crate::basics::{Remedy, advice, decimal, quoted};
use crate::plan::ReadOptions;

/// What one file says of a capacity, in seconds from day 0.
struct Stated {
    usual: Option<f64>,
    /// In order.
    periods: Vec<(Range<Time>, f64)>,
    /// Periods begin with their project, so a file that has any is silent on the time before.
    known_from: Time,
}

impl Stated {
    fn of(member: &Member, resource: usize) -> Self {
        let (sheet, origin) = (&member.statement.sheet, member.statement.origin());
        let periods = sheet.periods.iter().filter(|period| period.0 == resource);
        let mut periods: Vec<_> =
            periods.map(|(_, times, units)| (shifted(times, origin), *units)).collect();
        periods.sort_by_key(|period| period.0.start);
        let known_from = periods.first().map_or(Time::MIN, |first| first.0.start.min(origin));
        Self { usual: sheet.capacities[resource], periods, known_from }
    }

    fn at(&self, time: Time) -> Option<f64> {
        let period = self.periods.get(self.periods.partition_point(|it| it.0.end <= time));
        let own = period.filter(|period| period.0.start <= time).map(|period| period.1);
        own.or(self.usual.filter(|_| time >= self.known_from))
    }
}

fn shifted(times: &Range<Time>, by: Time) -> Range<Time> {
    times.start + by..times.end + by
}

/// Gives each member the shared capacities. Periods may then begin before its start.
pub(super) fn share(
    members: &mut [Member],
    pool: &Pool,
    options: &ReadOptions,
    messages: &mut Messages,
) {
    let first = members.iter().map(|member| member.statement.origin()).min().unwrap_or(0);
    for resource in pool.shared() {
        let stated: Vec<Stated> = resource
            .owners
            .iter()
            .map(|&(member, own)| Stated::of(&members[member], own))
            .collect();
        let usual = stated.iter().filter_map(|each| each.usual).reduce(f64::min);
        // A capacity that is given settles the question. Lowering reports a name that fits nothing.
        let given = options.clone().among_several().capacities_for(&[&resource.name]);
        if given.is_ok_and(|given| given.is_empty()) {
            warn_of_disagreement(members, resource, &stated, options, messages);
        }
        let periods = least_periods(&stated, usual.unwrap_or(1.0), first);
        let terms = resource.owners.iter().map(|&(at, own)| members[at].statement.sheet.terms[own]);
        let unlevelled = terms.clone().all(|terms| terms.unlevelled);
        let caps_demands = terms.clone().any(|terms| terms.caps_demands);
        for &(member, own) in &resource.owners {
            let statement = &mut members[member].statement;
            let (origin, sheet) = (statement.origin(), &mut statement.sheet);
            sheet.capacities[own] = usual;
            (sheet.terms[own].unlevelled, sheet.terms[own].caps_demands) =
                (unlevelled, caps_demands);
            sheet.periods.retain(|period| period.0 != own);
            let from_start = |(times, units): &(_, f64)| (own, shifted(times, -origin), *units);
            sheet.periods.extend(periods.iter().map(from_start));
        }
    }
}

/// The times from `first` on in which the least capacity is not the `usual` one.
fn least_periods(stated: &[Stated], usual: f64, first: Time) -> Vec<(Range<Time>, f64)> {
    let periods = stated.iter().flat_map(|each| &each.periods);
    let edges = periods.flat_map(|(times, _)| [times.start, times.end]);
    let edges = edges.chain(stated.iter().map(|each| each.known_from.max(first)));
    let edges = Vec::from_iter(BTreeSet::from_iter(edges));
    let least = |pair: &[Time]| {
        let units = stated.iter().filter_map(|each| each.at(pair[0])).reduce(f64::min);
        Some((pair[0]..pair[1], units.filter(|&units| units != usual)?))
    };
    edges.windows(2).filter_map(least).collect()
}

fn warn_of_disagreement(
    members: &[Member],
    resource: &Pooled,
    stated: &[Stated],
    options: &ReadOptions,
    messages: &mut Messages,
) {
    // A resource that comes or goes is compared by what it has while it is there.
    let most = |each: &Stated| Some(each.periods.iter().map(|it| it.1).fold(each.usual?, f64::max));
    let owners = resource.owners.iter().zip(stated);
    let all: Vec<(&Member, f64)> =
        owners.filter_map(|(owner, each)| Some((&members[owner.0], most(each)?))).collect();
    let Some(&(lowest, least)) = all.iter().min_by(|a, b| a.1.total_cmp(&b.1)) else { return };
    let remedy = advice("set it with {}", [Remedy::AnyCapacity]).worded(options.wording);
    for &(member, units) in all.iter().filter(|each| each.1 > least) {
        let (name, [units, least]) = (quoted(&resource.name), [units, least].map(decimal));
        let text = format!(
            "{name} has a capacity of {units} here and of {least} in {}; the least counts ({remedy})",
            lowest.name
        );
        messages.warn(member, text);
    }
}
