//! Setups, which the order variables cover only in part.
//!
//! An order between two tasks of a machine keeps them the [least gap](Gaps) apart, whatever comes
//! between. The rest is checked on the earliest starts, once those overload nothing. If one task
//! directly follows another there and its setup is cut short or not paid for, the search first
//! decides that each other task is before the two, after them or off the machine. The setup then
//! follows from those literals. No triangle inequality is assumed, and this holds for every feature.

use std::iter::repeat;
use std::sync::Arc;

use super::choices::Holder;
use super::literal::Lit;
use super::state::State;
use super::trail::Conflict;
use crate::model::Time;
use crate::problem::{Family, Problem};

/// Detours take time in the cube of the families. With more, any detour is taken to be one task long.
const MOST_DETOUR_WORK: usize = 1 << 21;

/// The least time from the end of a task to the start of any later one on the same machine: the
/// shortest way from one family to the other, where each family on the way takes its shortest task.
#[derive(Default)]
pub(super) struct Gaps {
    /// By resource: its shortest task, and by pair of families the gap, or none if they are many.
    machines: Vec<(Time, Vec<Time>)>,
    families: usize,
}

impl Gaps {
    pub(super) fn new(problem: &Problem, holders: &[Vec<Holder>]) -> Self {
        let Some((_, any)) = problem.setups.machines().next() else { return Self::default() };
        let count = any.listed.len();
        let work = count.saturating_pow(3).saturating_mul(problem.setups.machines().count());
        let of_machine = |(resource, holders): (usize, &Vec<Holder>)| {
            let duration = |holder: &Holder| problem.durations[holder.task].max(1);
            let shortest = holders.iter().map(duration).min().unwrap_or(0);
            let Some(table) = problem.setups.table(resource).filter(|_| work <= MOST_DETOUR_WORK)
            else {
                return (shortest, Vec::new());
            };
            let direct = |cell| table.time((cell / count) as Family, (cell % count) as Family);
            let (mut gaps, mut stays) =
                (Vec::from_iter((0..count * count).map(direct)), vec![None; count]);
            for holder in holders {
                let stay = &mut stays[problem.setups.families[holder.task] as usize];
                *stay = Some(stay.unwrap_or(Time::MAX).min(duration(holder)));
            }
            for (via, stay) in
                stays.iter().enumerate().filter_map(|(via, stay)| Some((via, (*stay)?)))
            {
                for (from, to) in (0..count).flat_map(|from| (0..count).map(move |to| (from, to))) {
                    let detour = gaps[from * count + via]
                        .saturating_add(stay)
                        .saturating_add(gaps[via * count + to]);
                    gaps[from * count + to] = gaps[from * count + to].min(detour);
                }
            }
            (shortest, gaps)
        };
        Self { machines: holders.iter().enumerate().map(of_machine).collect(), families: count }
    }

    /// The gap on `resource` from the end of task `before`, or from time 0, to task `after`.
    pub(super) fn on(
        &self,
        problem: &Problem,
        resource: usize,
        before: Option<usize>,
        after: usize,
    ) -> Time {
        let table = problem.setups.table(resource).filter(|_| !self.machines.is_empty());
        let (setups, Some(table)) = (&problem.setups, table) else {
            return 0;
        };
        let (from, to) =
            (before.map_or(table.initial, |it| setups.families[it]), setups.families[after]);
        let (shortest, gaps) = &self.machines[resource];
        let known = gaps.get(from as usize * self.families + to as usize).copied();
        known.unwrap_or_else(|| table.time(from, to).min(*shortest))
    }

    /// The widest gap on the machines that `after` holds in every mode, and `before` too.
    #[inline]
    pub(super) fn between(&self, problem: &Problem, before: Option<usize>, after: usize) -> Time {
        if self.machines.is_empty() {
            return 0;
        }
        let holds =
            |task: usize, resource| problem.demands[task].iter().any(|it| it.resource == resource);
        let shared = problem.demands[after]
            .iter()
            .filter(|it| before.is_none_or(|task| holds(task, it.resource)));
        shared
            .map(|held| self.on(problem, held.resource as usize, before, after))
            .max()
            .unwrap_or(0)
    }
}

/// What the search is to do about the setups.
pub(super) enum Mending {
    /// The earliest starts keep them all, and the numbers count them.
    None,
    Decide(Lit),
    /// A bound has risen.
    Propagate,
}

/// A holder of the machine at hand.
#[derive(Clone, Copy)]
struct Seat {
    task: usize,
    place: usize,
    /// That it holds the machine.
    guard: Lit,
}

/// Looks at the earliest starts, which have all their modes and overload nothing.
pub(super) fn mend(state: &mut State) -> Result<Mending, Conflict> {
    let (problem, encoding) = (state.problem, Arc::clone(&state.encoding));
    let machines = problem.setups.machines().map(|(machine, _)| machine);
    // The gaps come first on all machines: an order that the second pass decides has to keep them.
    for (gaps_only, machine) in
        [true, false].into_iter().flat_map(|it| repeat(it).zip(machines.clone()))
    {
        let holders = &encoding.choices.holders[machine];
        let seat = |(place, holder): (usize, &Holder)| {
            let always = encoding.choices.highest(holder, |_| false);
            let level = encoding.choices.levels(holder).first().filter(|_| holder.least == 0);
            Seat { task: holder.task, place, guard: level.unwrap_or(&always).guard }
        };
        let (mut sequence, absent): (Vec<_>, Vec<_>) =
            holders.iter().enumerate().map(seat).partition(|it| state.trail.holds(it.guard));
        sequence.sort_by_key(|seat| state.trail.range(seat.task).0);
        state.trail.ticks += 40 * holders.len() as u64;
        for at in 0..sequence.len() {
            match (Neighbours { machine, sequence: &sequence, absent: &absent, at })
                .mend(state, gaps_only)?
            {
                Mending::None => {}
                mending => return Ok(mending),
            }
        }
    }
    Ok(Mending::None)
}

/// The task at one place of a machine's sequence, and the one before it.
struct Neighbours<'s> {
    machine: usize,
    sequence: &'s [Seat],
    absent: &'s [Seat],
    at: usize,
}

impl Neighbours<'_> {
    fn mend(&self, state: &mut State, gaps_only: bool) -> Result<Mending, Conflict> {
        let (problem, encoding, machine) =
            (state.problem, Arc::clone(&state.encoding), self.machine);
        let (seat, previous) = (self.sequence[self.at], self.sequence[..self.at].last());
        let (task, before) = (seat.task, previous.map(|it| it.task));
        let gap = |before, after| encoding.gaps.on(problem, machine, before, after);
        let setup = problem.setups.time(machine, before, task);
        let free = before.map_or(0, |it| encoding.runs[it].ends(&state.trail).0);
        let (start, ready) =
            (state.trail.range(task).0, problem.setups.ready(machine, free, setup));
        let number = encoding.charges.setups.get(machine).copied().flatten();
        let unpaid = number
            .map(|first| Lit::at_least(first + seat.place, setup))
            .filter(|&lit| !state.trail.holds(lit));
        if start >= ready && unpaid.is_none() {
            return Ok(Mending::None);
        }
        let mut reasons = Vec::from_iter(previous.into_iter().chain([&seat]).map(|it| it.guard));
        if start < free + gap(before, task) {
            let Some(before) = before else {
                state.trail.imply(reasons, Lit::at_least(task, gap(None, task)))?;
                return Ok(Mending::Propagate);
            };
            let ahead = state.distance(before, task, gap(Some(before), task));
            if state.trail.is_open(ahead) {
                return Ok(Mending::Decide(ahead));
            }
            let behind = state.distance(task, before, gap(Some(task), before));
            state.trail.imply(reasons.into_iter().chain([!ahead]), behind)?;
            return Ok(Mending::Propagate);
        }
        if gaps_only {
            return Ok(Mending::None);
        }
        // If only the distance is short, a task that would leave as much may come between.
        let is_too_close = start < free + setup;
        let matters = |other: &&Seat| {
            let detour = gap(before, other.task)
                + problem.durations[other.task]
                + gap(Some(other.task), task);
            !is_too_close || detour < setup
        };
        reasons.extend(self.absent.iter().filter(matters).map(|other| !other.guard));
        let earlier = self.sequence[..self.at.saturating_sub(1)].iter().filter(matters);
        let later = self.sequence[self.at + 1..].iter().filter(matters).map(|it| (task, it.task));
        let orders =
            earlier.filter_map(|it| Some((it.task, before?))).chain(before.map(|it| (it, task)));
        for (first, second) in orders.chain(later) {
            state.trail.ticks += 50;
            let order =
                state.order(first, second).unwrap_or_else(|| state.add_order(first, second));
            if !state.trail.holds(order) {
                return Ok(Mending::Decide(order));
            }
            reasons.push(order);
        }
        let conclusion = match (before, unpaid) {
            (Some(before), _) if is_too_close => state.distance(before, task, setup),
            (None, _) if is_too_close => Lit::at_least(task, setup),
            (_, Some(unpaid)) => unpaid,
            (_, None) => {
                reasons.extend(before.map(|it| encoding.runs[it].ends_from(0, free)));
                Lit::at_least(task, ready)
            }
        };
        state.trail.imply(reasons, conclusion)?;
        Ok(Mending::Propagate)
    }
}
