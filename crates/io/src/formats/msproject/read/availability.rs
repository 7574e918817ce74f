//! How much of a resource there is over time.

use std::ops::Range;

use super::optional::OrWarn;
use crate::basics::xml::Element;
use crate::basics::{Remedy, advice};
use crate::formats::msproject::fields::{LAST_YEARS, amount, date};
use crate::plan::{DATE_ROUNDING, Findings};
use crate::time::{DAY, DateTime};

pub(super) struct Availability {
    /// The capacity outside the periods.
    pub(super) usual: Option<f64>,
    /// In seconds since time 0, in order.
    pub(super) periods: Vec<(Range<i64>, f64)>,
}

/// A stated period, whose missing ends are open.
struct Stated {
    from: Option<DateTime>,
    to: Option<DateTime>,
    units: Option<f64>,
}

impl Availability {
    /// Outside its stated periods a resource is absent. `max_units` is only what it had on the day
    /// that the file was saved.
    pub(super) fn read(
        resource: Element,
        name: &str,
        max_units: Option<f64>,
        origin: Option<DateTime>,
        findings: &mut Findings,
    ) -> Self {
        let mut elements: Vec<Element> =
            resource.grouped("AvailabilityPeriods", "AvailabilityPeriod").collect();
        if elements.is_empty() {
            elements.push(resource);
        }
        let mut stated: Vec<Stated> =
            elements.iter().map(|&it| Stated::read(it, findings)).collect();
        stated.sort_by_key(|period| period.from);
        let is_constant =
            |only: &Stated| only.to.is_none() && (origin.is_none() || only.from <= origin);
        let is_constant = matches!(&stated[..], [only] if is_constant(only));
        let Some(origin) = origin.filter(|_| !is_constant) else {
            if !is_constant {
                let text = "without a start date, availability that changes over time counts as \
                            constant (give one with {})";
                findings.warn(resource.line(), advice(text, [Remedy::Start]), name);
            }
            let most = stated.iter().filter_map(|period| period.units).reduce(f64::max);
            let usual = max_units.filter(|&units| units > 0.0).or(most).or(max_units);
            return Self { usual, periods: Vec::new() };
        };

        let time = |date: DateTime| date.seconds() - origin.seconds();
        let mut changes = vec![(0, 0.0)];
        for (index, period) in stated.iter().enumerate() {
            let from = period.from.map_or(0, time).max(0);
            changes.push((from, period.units.or(max_units).unwrap_or(1.0)));
            let next = stated.get(index + 1).map(|next| next.from.map_or(0, time));
            let end = period.to.map(|to| time(to) + last_moment_lasts(to));
            // Project ends a period in the minute before the next.
            let end = end.filter(|&end| next.is_none_or(|next| end + DATE_ROUNDING < next));
            changes.extend(end.map(|end| (end.max(from), 0.0)));
        }
        changes.dedup_by(|later, earlier| later.1 == earlier.1);
        let periods = changes.windows(2).map(|pair| (pair[0].0..pair[1].0, pair[0].1));
        let usual = changes.last().map(|change| change.1);
        let differs =
            |(times, units): &(Range<i64>, f64)| !times.is_empty() && Some(*units) != usual;
        Self { usual, periods: periods.filter(differs).collect() }
    }

    pub(super) fn most(&self) -> f64 {
        self.periods.iter().map(|period| period.1).fold(self.usual.unwrap_or(0.0), f64::max)
    }

    pub(super) fn multiply(&mut self, factor: f64) {
        let of_periods = self.periods.iter_mut().map(|period| &mut period.1);
        of_periods.chain(&mut self.usual).for_each(|units| *units *= factor);
    }
}

impl Stated {
    fn read(period: Element, findings: &mut Findings) -> Self {
        let is_open = |to: &DateTime| {
            let ends_year = to.month() == 12 && to.day() >= 30;
            to.year() > LAST_YEARS[1] || LAST_YEARS.contains(&to.year()) && ends_year
        };
        Self {
            from: date(period, "AvailableFrom").or_warn(findings),
            to: date(period, "AvailableTo").or_warn(findings).filter(|to| !is_open(to)),
            units: amount(period, "AvailableUnits").or_warn(findings),
        }
    }
}

/// The seconds that a period goes on after its stated end: 23:59, like a bare date, includes the
/// rest of that day.
fn last_moment_lasts(to: DateTime) -> i64 {
    match to.second_of_day() {
        second if second == 0 || second >= DAY - 60 => DAY - second,
        _ => 0,
    }
}
