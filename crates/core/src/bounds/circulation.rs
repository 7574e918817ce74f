//! The cheapest times under least distances, some of which may be missed at a price. The dual is a
//! circulation of greatest gain, found here by successive shortest paths.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::{Cost, Time};
use crate::problem::Rows;

/// Point `to` should lie `length` or more after point `from`. Each unit short of that costs `price`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Distance {
    pub(crate) from: usize,
    pub(crate) to: usize,
    pub(crate) length: Time,
    pub(crate) price: Cost,
}

impl Distance {
    /// The price of one that must be kept.
    pub(crate) const HARD: Cost = Cost::MAX;

    fn slack(&self, times: &[Time]) -> Time {
        times[self.to] - times[self.from] - self.length
    }
}

/// Moves `times`, which keep all hard distances, to cheapest ones. Returns a flow for each distance,
/// from 0 up to its price, of which as much enters each point as leaves it. The sum of flow × length
/// is the least cost. `None` if `is_over`, which is told the ticks spent, ends the search.
pub(crate) fn solve(
    distances: &[Distance],
    times: &mut [Time],
    is_over: &mut dyn FnMut(u64) -> bool,
) -> Option<Vec<Cost>> {
    let (mut flows, mut excess) = (vec![0; distances.len()], vec![0; times.len()]);
    for (flow, missed) in flows.iter_mut().zip(distances).filter(|it| it.1.slack(times) < 0) {
        *flow = Some(missed.price).filter(|&price| price < Distance::HARD)?;
        excess[missed.to] += *flow;
        excess[missed.from] -= *flow;
    }
    // Each distance can be passed forwards until it is full, and backwards until it is empty.
    let ways = distances
        .iter()
        .enumerate()
        .flat_map(|(at, it)| [(it.from, (at, true)), (it.to, (at, false))]);
    let ways = Rows::group(times.len(), ways);
    let room = |flows: &[Cost], (at, forwards): (usize, bool)| {
        if forwards { distances[at].price - flows[at] } else { flows[at] }
    };
    let (mut reached, mut queue, mut settled) =
        (vec![None; times.len()], BinaryHeap::new(), Vec::new());
    while let Some(source) = excess.iter().position(|&excess| excess > 0) {
        reached.fill(None);
        queue.clear();
        queue.push(Reverse((0, source, (usize::MAX, true))));
        let mut ticks = times.len() as u64;
        let (farthest, sink) = loop {
            let Reverse((far, point, way)) = queue.pop()?;
            if reached[point].is_some() {
                continue;
            }
            reached[point] = Some(way);
            settled.push((far, point));
            if excess[point] < 0 {
                break (far, point);
            }
            ticks += 20 * ways[point].len() as u64;
            for &(at, forwards) in ways[point].iter().filter(|&&way| room(&flows, way) > 0) {
                let (it, slack) = (&distances[at], distances[at].slack(times));
                let (next, step) = if forwards { (it.to, slack) } else { (it.from, -slack) };
                queue.extend(reached[next].is_none().then_some(Reverse((
                    far + step,
                    next,
                    (at, forwards),
                ))));
            }
        };
        settled.drain(..).for_each(|(far, point)| times[point] += farthest - far);
        let back = |&(at, forwards): &(usize, bool)| {
            reached[if forwards { distances[at].from } else { distances[at].to }]
        };
        let path =
            std::iter::successors(reached[sink], |way| back(way).filter(|way| way.0 < usize::MAX));
        let amount = path
            .clone()
            .map(|way| room(&flows, way))
            .fold(excess[source].min(-excess[sink]), Cost::min);
        path.for_each(|(at, forwards)| flows[at] += if forwards { amount } else { -amount });
        excess[source] -= amount;
        excess[sink] += amount;
        if is_over(ticks) {
            return None;
        }
    }
    Some(flows)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Times and flows of equal value prove each other best.
    #[test]
    fn the_times_cost_what_the_flows_gain() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let mut times = Vec::from_iter((0..8).map(|_| rng.i64(0..30)));
            let distances = Vec::from_iter((0..20).map(|_| {
                let (from, to) = (rng.usize(..8), rng.usize(..8));
                match rng.bool() {
                    true => Distance { from, to, length: rng.i64(-20..20), price: rng.i64(0..6) },
                    false => Distance {
                        from,
                        to,
                        length: times[to] - times[from] - rng.i64(0..9),
                        price: Distance::HARD,
                    },
                }
            }));
            let flows = solve(&distances, &mut times, &mut |_| false).unwrap();
            let (mut gap, mut excess) = (0, [0; 8]);
            for (it, flow) in distances.iter().zip(flows) {
                assert!((0..=it.price).contains(&flow));
                gap += it.price.checked_mul((-it.slack(&times)).max(0)).unwrap() - flow * it.length;
                excess[it.to] += flow;
                excess[it.from] -= flow;
            }
            assert_eq!((gap, excess), (0, [0; 8]));
        }
    }
}
