//! Decisions for when no active literal is open, and the test for a finished schedule.
//!
//! At a fixpoint with all modes chosen, the earliest starts meet every link and date, so they are a
//! schedule unless they overload a resource. Intervals that overlap in pairs share a moment, so in
//! any schedule one of the tasks of an overload ends before another starts. If the overload lies in
//! a shortage, they may instead all meet after it, and then one of them starts after it. Branching
//! on those choices is therefore complete on its own, whatever the propagators leave undone.

use super::choices::Holder;
use super::encoding::Encoding;
use super::literal::Lit;
use super::state::State;
use super::trail::{Conflict, Lemma};
use crate::model::Time;
use crate::problem::Shortage;

/// Tasks that together overload a resource, and would not without any one of them.
struct Overload {
    resource: usize,
    tasks: Vec<usize>,
    /// That each holds as much as it does.
    demands: Vec<Lit>,
    /// The shortage that it lies in, unless the tasks exceed the greatest capacity too.
    shortage: Option<Shortage>,
}

/// A way to undo an overload.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Relief {
    /// The first task ends before the second starts.
    Order(usize, usize),
    /// The task starts at this time or later.
    Delay(usize, Time),
}

/// Starts the most urgent of the tasks that can start first, or first chooses its mode. Where waiting
/// can pay, it first lets the task wait, and every start has to be decided.
pub(super) fn earliest_start(state: &mut State, guide: &[Time]) -> Option<Lit> {
    state.trail.ticks += 3 * (state.problem.len() + state.problem.modes_to_search()) as u64;
    let (problem, trail) = (state.problem, &state.trail);
    let wishes = &state.encoding.charges.wishes;
    let holds_something = |task| {
        !wishes.is_empty() || problem.modes.of(task).len() > 1 || !problem.demands[task].is_empty()
    };
    let ranges = (0..problem.len()).map(|task| (trail.range(task), task));
    let open = ranges.filter(|&((least, most), task)| {
        (least < most && holds_something(task)) || open_mode(state, task, guide).is_some()
    });
    let ((earliest, latest), task) = open.min()?;
    let start = match wishes.get(task).map(|&wish| wish.min(latest)) {
        Some(wish) if wish > earliest => Lit::at_least(task, wish),
        _ => Lit::at_most(task, earliest),
    };
    Some(open_mode(state, task, guide).unwrap_or(start))
}

/// Chooses a mode for some task that has none yet.
pub(super) fn any_mode(state: &mut State, guide: &[Time]) -> Option<Lit> {
    let problem = state.problem;
    state.trail.ticks += 3 * problem.modes_to_search() as u64;
    (0..problem.len()).find_map(|task| open_mode(state, task, guide))
}

/// An open mode of `task`: the one of least Lagrangian cost, else that of `guide`, else the shortest.
#[inline]
fn open_mode(state: &State, task: usize, guide: &[Time]) -> Option<Lit> {
    let modes = Some(state.problem.modes.of(task)).filter(|modes| modes.len() > 1)?;
    let mut open =
        modes.map(|mode| state.encoding.choices.is(mode)).filter(|&lit| state.trail.is_open(lit));
    let is_guided =
        |lit: &Lit| guide.get(lit.variable()).is_some_and(|&value| lit.is_true_of(value));
    let first = open.next()?;
    if let Some((mode, _)) = state.propagators.lagrangian.cheapest(task, &state.trail) {
        return Some(state.encoding.choices.is(mode));
    }
    Some(open.find(is_guided).unwrap_or(first))
}

/// An open literal that undoes the first overload of the earliest starts, or `None` if they are a
/// schedule. Choices that `guide` has are preferred, and then those that leave the most slack.
pub(super) fn relief(state: &mut State, guide: &[Time]) -> Result<Option<Lit>, Conflict> {
    let Some(Overload { resource, tasks, demands, shortage }) = first_overload(state) else {
        return Ok(None);
    };
    let others = |&a| tasks.iter().filter(move |&&b| b != a).map(move |&b| Relief::Order(a, b));
    let delays = tasks.iter().filter_map(|&task| Some(Relief::Delay(task, shortage?.to)));
    let choices = tasks.iter().flat_map(others).chain(delays);
    state.trail.ticks += 10 * (tasks.len() as u64).pow(2);
    let literal = |state: &State, choice| match choice {
        Relief::Order(a, b) => state.order(a, b),
        Relief::Delay(task, time) => Some(Lit::at_least(task, time)),
    };
    let mut best = None;
    for choice in choices.clone() {
        let (runs, trail) = (&state.encoding.runs, &state.trail);
        let (later, time, in_guide) = match choice {
            Relief::Order(a, b) => {
                (b, runs[a].ends(trail).0, guide.first().map(|_| runs[a].end_in(guide)))
            }
            Relief::Delay(task, time) => (task, time, guide.first().map(|_| time)),
        };
        let slack = runs[later].starts(trail).1 - time;
        let guided = slack >= 0 && in_guide.is_some_and(|time| time <= guide[later]);
        let ranked = Some((guided, slack, choice));
        if ranked > best && literal(state, choice).is_none_or(|lit| trail.is_open(lit)) {
            best = ranked;
        }
    }
    match best.map(|(_, _, choice)| (choice, literal(state, choice))) {
        Some((Relief::Order(a, b), None)) => return Ok(Some(state.add_order(a, b))),
        Some((_, known)) => return Ok(known),
        None => {}
    }
    let start = state.trail.notes.len();
    for choice in choices {
        let refused = literal(state, choice).map(|lit| !lit);
        state.trail.notes.extend(refused);
    }
    let too_late = |&task: &usize| Some(state.encoding.runs[task].ends_from(0, shortage?.from + 1));
    state.trail.notes.extend(tasks.iter().filter_map(too_late));
    state.trail.notes.extend(demands);
    state.trail.attribute(start, || Lemma::Overlap { resource, tasks });
    Err(state.trail.refute(start))
}

/// The overload at the first moment that has one.
fn first_overload(state: &mut State) -> Option<Overload> {
    let (Encoding { problem, runs, choices, .. }, trail) = (&*state.encoding, &mut state.trail);
    trail.ticks += 25 * problem.modes.demands.total() as u64;
    let held = |user: &Holder| choices.highest(user, |guard| trail.holds(guard));
    let run = |user: &Holder| {
        let run = runs[user.task];
        run.starts(trail).0..run.ends(trail).0
    };
    let (mut events, mut first) = (Vec::new(), None);
    for (resource, users) in choices.holders.iter().enumerate() {
        events.clear();
        for user in users.iter().filter(|user| first.is_none_or(|(time, _)| run(user).start < time))
        {
            let units = i64::from(held(user).units);
            events.extend([(run(user).start, units), (run(user).end, -units)]);
        }
        let last = events.iter().map(|event| event.0).max().unwrap_or(0);
        for shortage in problem.shortages[resource].iter().take_while(|s| s.from < last) {
            let units = i64::from(shortage.missing);
            events.extend([(shortage.from, units), (shortage.to, -units)]);
        }
        events.sort_unstable();
        let mut room = i64::from(problem.capacities[resource]);
        let overload = events.iter().find(|event| {
            room -= event.1;
            room < 0
        });
        let earlier = overload.filter(|event| first.is_none_or(|(time, _)| event.0 < time));
        first = earlier.map(|event| (event.0, resource)).or(first);
    }
    let (time, resource) = first?;
    let mut running: Vec<_> =
        choices.holders[resource].iter().filter(|u| run(u).contains(&time)).collect();
    running.sort_by_key(|user| std::cmp::Reverse(held(user).units));
    let shortage = problem.shortage_at(resource, time).copied();
    let missing = shortage.map_or(0, |shortage| i64::from(shortage.missing));
    let mut room = i64::from(problem.capacities[resource]) - missing;
    let (mut tasks, mut demands) = (Vec::new(), Vec::new());
    for user in running {
        if room >= 0 {
            room -= i64::from(held(user).units);
            tasks.push(user.task);
            demands.push(held(user).guard);
        }
    }
    Some(Overload { resource, tasks, demands, shortage: shortage.filter(|_| room + missing >= 0) })
}
