//! Rewrites a total in which waiting pays, so that what the links alone force on it is certain.
//!
//! A hinge on a time is a distance from time 0 that may be missed at a price, and a link is one that
//! may not. Let each distance have a *slack*, by which it is exceeded, and a flow of a
//! [circulation]. Around a circulation the times cancel, so the sum of flow × (slack + length) is 0.
//! Add it to the total. Flow × length is then a constant, a link costs its flow for each unit of
//! slack, and a hinge shares its price between its two sides. No part is negative, and the total is
//! the same for every schedule. With the best circulation, the constant is the least cost without
//! resources, and the [cores](super::cores) have only those left to find.
//!
//! The distances are those that the search has at its root, so this holds for every feature.

use super::charges::{Hinge, Total, number};
use super::literal::{Lit, View};
use super::state::State;
use crate::bounds::circulation::{self, Distance};
use crate::model::Time;

/// The work after which the total is left as it is.
const MOST_TICKS: u64 = 100_000_000;

/// `total` rewritten at the settled root, or `None` if that takes too long or could overflow.
pub(super) fn rewritten(total: &Total, state: &mut State) -> Option<Total> {
    let origin = state.makespan();
    let is_on_time = |hinge: &Hinge| hinge.view < 2 * origin as View && hinge.most > Time::MAX / 2;
    let (timed, mut hinges): (Vec<_>, Vec<_>) = total.hinges.iter().copied().partition(is_on_time);
    let limit = |view| Hinge::beyond(Lit::new(view, -state.trail.lower(view ^ 1)), Distance::HARD);
    let timed = [timed, (0..2 * origin as View).map(limit).collect()].concat();
    let distance = |hinge: &Hinge| {
        let point = hinge.view as usize / 2;
        let (from, to) = if hinge.view & 1 == 0 { (point, origin) } else { (origin, point) };
        Distance { from, to, length: -hinge.base, price: hinge.price }
    };
    let links = state.links().map(|(from, to, length)| Distance {
        from,
        to,
        length,
        price: Distance::HARD,
    });
    let distances = Vec::from_iter(timed.iter().map(distance).chain(links));
    let mut times =
        Vec::from_iter((0..origin).map(|variable| state.trail.range(variable).0).chain([0]));
    let mut ticks = 0;
    let flows = circulation::solve(&distances, &mut times, &mut |more| {
        ticks += more;
        ticks > MOST_TICKS
    });
    state.trail.ticks += ticks;
    let (flows, end) = (flows?, state.problem.last_finish());
    let size =
        |(it, flow): (&Distance, &i64)| i128::from(*flow) * i128::from(it.length.abs() + end);
    i64::try_from(4 * distances.iter().zip(&flows).map(size).sum::<i128>()).ok()?;

    for (hinge, &flow) in timed.iter().zip(&flows) {
        hinges.extend(
            (hinge.price < Distance::HARD).then_some(Hinge { price: hinge.price - flow, ..*hinge }),
        );
        hinges.push(Hinge::beyond(Lit::new(hinge.view ^ 1, -hinge.base), flow));
    }
    for (link, &flow) in distances.iter().zip(&flows).skip(timed.len()).filter(|it| *it.1 > 0) {
        let (earliest, latest) = (state.trail.range(link.to).0, state.trail.range(link.from).1);
        let variable = state.add_number(0, (end - link.length).max(0));
        let ends = [Lit::at_least(link.to, earliest), Lit::at_most(link.from, latest)];
        let (constant, parts) =
            (earliest - latest - link.length, ends.map(|it| Hinge::beyond(it, 1)));
        state.propagators.totals.add(Total { variable, constant, hinges: parts.into() });
        hinges.push(number(variable, flow));
    }
    hinges.retain(|hinge| hinge.price > 0);
    let gain: i64 = distances.iter().zip(&flows).map(|(it, flow)| flow * it.length).sum();
    Some(Total { variable: total.variable, constant: total.constant + gain, hinges })
}
