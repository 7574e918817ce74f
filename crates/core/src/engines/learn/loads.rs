//! Keeps a number at or above the peak, or the squares, of a resource's load: see [`Load`].
//!
//! The load is never less than that of the compulsory parts (see the [time-table](super::timetable)).
//! So the peak is at least their highest, and a task cannot run where it would lift them above the
//! peak's upper bound. The squares are the sum, over all pairs of tasks and each task with itself, of
//! their demands times how long both run. So they are at least the compulsory parts' squares, plus
//! each task's own for the rest of its duration. Once all starts are fixed, both bounds are exact.
//!
//! A task holds its load through its breaks. If some time is not counted, the rest of its duration
//! could lie there, and is left out. So this holds for every feature.

use std::ops::Range;
use std::sync::Arc;

use super::charges::Load;
use super::choices::Level;
use super::encoding::Encoding;
use super::literal::Lit;
use super::propagator::{Change, Propagator, Setup};
use super::runs::Run;
use super::trail::{Propagation, Trail};
use crate::model::Time;

/// A task that surely holds the resource.
struct User {
    run: Run,
    held: Level,
    duration: Time,
    /// Its compulsory part, which may be empty.
    part: Range<Time>,
}

impl User {
    /// That it holds its units throughout `times`.
    fn covers(&self, times: &Range<Time>) -> [Lit; 3] {
        [
            self.held.guard,
            !self.run.begins_from(0, times.start + 1),
            self.run.ends_from(0, times.end),
        ]
    }
}

pub(super) struct Loads<'a> {
    encoding: Arc<Encoding<'a>>,
    /// Unless it is on, no task is pushed.
    is_on: bool,
    /// How many of the loads are still to be looked at.
    due: usize,
    users: Vec<User>,
    /// The stretches in which the compulsory parts have one load above 0, with that load.
    profile: Vec<(Range<Time>, i64)>,
}

impl<'a> Propagator<'a> for Loads<'a> {
    fn new(setup: &Setup<'_, 'a>, is_on: bool) -> Self {
        let (encoding, due) = (Arc::clone(setup.encoding), setup.encoding.charges.loads.len());
        Self { encoding, is_on, due, users: Vec::new(), profile: Vec::new() }
    }

    #[inline]
    fn wake(&mut self, change: Change) {
        if let Change::View(_) = change {
            self.due = self.encoding.charges.loads.len();
        }
    }

    #[inline]
    fn propagate(&mut self, trail: &mut Trail, rounds: &mut usize) -> Option<Propagation> {
        self.due = self.due.checked_sub(1)?;
        let load = self.encoding.charges.loads[self.due];
        self.survey(load.resource, trail);
        Some(if load.is_squares {
            self.squares(load, trail)
        } else {
            self.peak(load, trail, rounds)
        })
    }
}

impl Loads<'_> {
    fn survey(&mut self, resource: usize, trail: &mut Trail) {
        let Encoding { problem, runs, choices, .. } = &*self.encoding;
        self.users.clear();
        let mut changes = Vec::new();
        for holder in &choices.holders[resource] {
            let (run, held) = (runs[holder.task], choices.highest(holder, |it| trail.holds(it)));
            let (part, units) = (run.starts(trail).1..run.ends(trail).0, i64::from(held.units));
            if units > 0 {
                changes.extend(
                    [(part.start, units), (part.end, -units)].iter().filter(|_| !part.is_empty()),
                );
                self.users.push(User { run, held, duration: problem.durations[holder.task], part });
            }
        }
        changes.sort_unstable();
        trail.ticks += 10 * self.users.len() as u64 + 25 * changes.len() as u64;
        let mut load = 0;
        let stretches = changes.windows(2).filter_map(|pair: &[(Time, i64)]| {
            load += pair[0].1;
            (load > 0 && pair[0].0 < pair[1].0).then_some((pair[0].0..pair[1].0, load))
        });
        self.profile = stretches.collect();
    }

    /// That the compulsory parts which span `times` do so.
    fn spanning(&self, times: Range<Time>) -> impl Iterator<Item = Lit> {
        let spans = |user: &&User| user.part.start <= times.start && times.end <= user.part.end;
        Vec::from_iter(self.users.iter().filter(spans))
            .into_iter()
            .flat_map(move |it| it.covers(&times))
    }

    fn peak(
        &self,
        Load { variable, .. }: Load,
        trail: &mut Trail,
        rounds: &mut usize,
    ) -> Propagation {
        let Some((times, highest)) = self.profile.iter().max_by_key(|stretch| stretch.1) else {
            return Ok(());
        };
        let middle = times.start.midpoint(times.end - 1);
        trail.imply(self.spanning(middle..middle + 1), Lit::at_least(variable, *highest))?;
        let most = trail.range(variable).1;
        let is_pushed = |user: &&User| highest + i64::from(user.held.units) > most;
        if !self.is_on || *rounds == 0 {
            return Ok(());
        }
        *rounds -= 1;
        for user in self.users.iter().filter(is_pushed) {
            let (run, units) = (user.run, i64::from(user.held.units));
            trail.ticks += 10 + 2 * self.profile.len() as u64;
            let is_own =
                |times: &Range<Time>| user.part.start <= times.start && times.end <= user.part.end;
            for (times, load) in
                self.profile.iter().filter(|it| it.1 + units > most && !is_own(&it.0))
            {
                let given = [user.held.guard, Lit::at_most(variable, load + units - 1)];
                let (starts, ends) = (run.starts(trail), run.ends(trail));
                if starts.0 < times.end && ends.0 > times.start {
                    let from = ends.0.min(times.end) - 1;
                    let reasons =
                        self.spanning(from..times.end).chain([run.ends_from(0, from + 1)]);
                    trail.imply(reasons.chain(given), run.begins_from(0, times.end))?;
                } else if starts.1 < times.end && ends.1 > times.start {
                    let to = starts.1.max(times.start) + 1;
                    let reasons = self.spanning(times.start..to).chain([!run.begins_from(0, to)]);
                    trail.imply(reasons.chain(given), !run.ends_from(0, times.start + 1))?;
                }
            }
        }
        Ok(())
    }

    fn squares(&self, Load { variable, .. }: Load, trail: &mut Trail) -> Propagation {
        let clock = self.encoding.problem.costs.clock();
        let rest = |user: &User| {
            let counted = (user.part.end - user.part.start).max(0);
            i64::from(user.held.units).pow(2) * (user.duration - counted).max(0)
        };
        let parts = self
            .profile
            .iter()
            .map(|(times, load)| load * load * clock.between(times.start, times.end));
        let least = parts
            .chain(self.users.iter().map(rest).filter(|_| !clock.has_pauses()))
            .fold(0, i64::saturating_add);
        let reasons = self.users.iter().flat_map(|user| {
            user.covers(&user.part).into_iter().take(if user.part.is_empty() { 1 } else { 3 })
        });
        trail.imply(reasons, Lit::at_least(variable, least))
    }
}
