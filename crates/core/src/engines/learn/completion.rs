//! Decisions for when no active literal is open, and the test for a finished schedule.
//!
//! At a fixpoint the earliest starts meet every link, so they are a schedule unless they overload
//! a resource. Intervals that overlap in pairs share a moment, so in any schedule one of the tasks
//! of an overload ends before another starts. Branching on those orders is therefore complete on
//! its own, whatever the resource propagators leave undone.

use super::literal::Lit;
use super::state::State;
use super::trail::Conflict;
use crate::model::Time;
use crate::problem::Demand;

/// Starts the most urgent of the tasks that can start first.
pub(super) fn earliest_start(state: &mut State) -> Option<Lit> {
    let (problem, trail) = (state.problem, &mut state.trail);
    trail.ticks += 3 * problem.len() as u64;
    let ranges = (0..problem.len()).map(|task| (trail.range(task), task));
    let open =
        ranges.filter(|&((least, most), task)| least < most && !problem.demands[task].is_empty());
    open.min().map(|((earliest, _), task)| Lit::at_most(task, earliest))
}

/// An open order that undoes the first overload of the earliest starts, or `None` if they are a
/// schedule. Orders that `guide` has are preferred, and then those that leave the most slack.
pub(super) fn relieving_order(state: &mut State, guide: &[Time]) -> Result<Option<Lit>, Conflict> {
    let Some(overlapping) = first_overload(state) else { return Ok(None) };
    let durations = &state.problem.durations;
    let pairs = overlapping
        .iter()
        .flat_map(|&a| overlapping.iter().filter(move |&&b| b != a).map(move |&b| (a, b)));
    state.trail.ticks += 10 * (overlapping.len() as u64).pow(2);
    let mut best = None;
    for (a, b) in pairs.clone() {
        let slack = state.trail.range(b).1 - state.trail.range(a).0 - durations[a];
        let guided = slack >= 0 && !guide.is_empty() && guide[a] + durations[a] <= guide[b];
        let choice = Some((guided, slack, a, b));
        if choice > best && state.order(a, b).is_none_or(|order| state.trail.is_open(order)) {
            best = choice;
        }
    }
    if let Some((_, _, a, b)) = best {
        return Ok(Some(state.order(a, b).unwrap_or_else(|| state.add_order(a, b))));
    }
    let start = state.trail.notes.len();
    for (a, b) in pairs {
        let order = state.order(a, b);
        state.trail.notes.extend(order.map(|order| !order));
    }
    Err(state.trail.refute(start))
}

/// Tasks that overload a resource at the first moment when any do, none of them spare.
fn first_overload(state: &mut State) -> Option<Vec<usize>> {
    let (problem, trail) = (state.problem, &mut state.trail);
    trail.ticks += 25 * problem.users.total() as u64;
    let run = |user: &Demand| {
        let start = trail.range(user.task as usize).0;
        start..start + problem.durations[user.task as usize]
    };
    let (mut events, mut first) = (Vec::new(), None);
    for (resource, users) in problem.users.iter().enumerate() {
        events.clear();
        for user in users.iter().filter(|user| first.is_none_or(|(time, _)| run(user).start < time))
        {
            let units = i64::from(user.units);
            events.extend([(run(user).start, units), (run(user).end, -units)]);
        }
        events.sort_unstable();
        let mut room = i64::from(problem.capacities[resource]);
        let overload = events.iter().find(|event| {
            room -= event.1;
            room < 0
        });
        first = overload.map(|event| (event.0, resource)).or(first);
    }
    let (time, resource) = first?;
    let mut running: Vec<_> =
        problem.users[resource].iter().filter(|u| run(u).contains(&time)).collect();
    running.sort_by_key(|user| std::cmp::Reverse(user.units));
    let mut room = i64::from(problem.capacities[resource]);
    let needed = running.iter().take_while(|user| {
        let fitted = room >= 0;
        room -= i64::from(user.units);
        fitted
    });
    Some(needed.map(|user| user.task as usize).collect())
}
