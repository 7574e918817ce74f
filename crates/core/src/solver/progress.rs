//! What a running solve tells its caller, and when.

use std::time::Duration;

use super::interim::Interim;
use crate::engines::Usage;
use crate::model::{Cost, Project, Schedule, Time};
use crate::outcome::{Outcome, Solution};
use crate::platform::Clock;

/// The time between two reports.
pub(super) const INTERVAL: Duration = Duration::from_millis(100);

/// The state of a running solve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The time since the solve began.
    pub elapsed: Duration,
    /// The length of the best schedule so far.
    pub makespan: Option<Time>,
    /// No schedule is shorter than this.
    pub lower_bound: Time,
    /// How many states the dynamic program has expanded.
    pub states: u64,
    /// The bytes that the dynamic program holds.
    pub memory: u64,
    /// The state of the level that is being minimised, if the project has an objective. In the last
    /// report, it is the first level that is not proved, or else the last.
    pub objective: Option<LevelProgress>,
    /// The state of the options, in [`Solver::what_if`](crate::Solver::what_if).
    pub options: Option<OptionProgress>,
}

/// How far the options of a [`WhatIf`](crate::WhatIf) have come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OptionProgress {
    /// How many are optimal or infeasible.
    pub proved: usize,
    /// How many there are. On a curve, these are the capacities that were tried so far.
    pub known: usize,
}

/// The state of one level of an objective.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LevelProgress {
    /// Its position among the levels, from 0.
    pub level: usize,
    /// What the best schedule so far costs in it.
    pub value: Option<Cost>,
    /// No schedule costs less, among those that are no worse in the earlier levels.
    pub bound: Cost,
}

pub(super) type Callback<'a> = dyn FnMut(&Progress) + 'a;

/// Where a search stands.
#[derive(Clone, Copy, Default)]
pub(super) struct Standing {
    /// The makespan and the [cost](Project::cost) of the best schedule.
    pub(super) best: Option<(Time, Cost)>,
    pub(super) bound: Cost,
}

impl Standing {
    pub(super) fn new(project: &Project, best: Option<&Schedule>, bound: Cost) -> Self {
        Self { best: best.map(|it| (it.makespan(), project.cost(it))), bound }
    }
}

/// What a search of one level knows of the makespan of any schedule.
#[derive(Clone, Copy)]
pub(super) struct MakespanBound {
    pub(super) known: Time,
    /// If the level is the first and counts the makespan alone, its weight there.
    pub(super) weight: Option<Cost>,
}

impl MakespanBound {
    /// The bound, once the level's is `level_bound`.
    pub(super) fn given(self, level_bound: Cost) -> Time {
        self.weight.map_or(0, |weight| level_bound / weight).max(self.known)
    }
}

/// Passes on those of the search's many reports that the caller was promised.
pub(super) struct Reporter<'r, 'a> {
    callback: Option<&'r mut Callback<'a>>,
    clock: Clock,
    /// The state that was last sent, and the latest that is known.
    last: Option<Progress>,
    latest: Option<Progress>,
    /// With an objective: the level that the standings are about, and what is known of the makespan.
    level: Option<(usize, MakespanBound)>,
    /// A bound above this may not hold for the caller's problem, so it is reported as this.
    pub(super) highest_bound: Cost,
    pub(super) options: Option<OptionProgress>,
    pub(super) interim: Option<Interim<'r, 'a>>,
}

impl<'r, 'a> Reporter<'r, 'a> {
    pub(super) fn new(callback: Option<&'r mut Callback<'a>>, clock: Clock) -> Self {
        let (last, latest, highest_bound) = (None, None, Cost::MAX);
        Self {
            callback,
            clock,
            last,
            latest,
            level: None,
            highest_bound,
            options: None,
            interim: None,
        }
    }

    pub(super) fn is_heard(&self) -> bool {
        self.callback.is_some() || self.interim.is_some()
    }

    /// Takes the standings that follow to be about `level`.
    pub(super) fn enter(&mut self, level: usize, makespan: MakespanBound) {
        (self.level, self.highest_bound) = (Some((level, makespan)), Cost::MAX);
    }

    /// Reports the `state`, if it has the first schedule or the last report is old enough.
    pub(super) fn offer(&mut self, state: impl FnOnce() -> (Standing, Usage)) {
        self.note(state);
        self.send_if_due();
    }

    /// Offers the latest state again, during work that does not change it.
    pub(super) fn repeat(&mut self) {
        match &mut self.latest {
            Some(latest) => latest.elapsed = self.clock.elapsed(),
            None => self.note(Default::default),
        }
        self.send_if_due();
    }

    /// Offers the latest state with this standing, from work that spans several searches.
    pub(super) fn tell(&mut self, standing: Standing) {
        let usage = self.latest.map(|it| Usage { states: it.states, bytes: it.memory });
        self.offer(|| (standing, usage.unwrap_or_default()));
    }

    /// The same with the standing of an `outcome`, whose schedule it [keeps](Self::keep).
    pub(super) fn tell_outcome(&mut self, project: &Project, outcome: &Outcome) {
        self.tell(Standing::new(project, outcome.schedule(), outcome.lower_bound().unwrap_or(0)));
        self.keep(|| outcome.solution().cloned());
    }

    /// Takes the `best` schedule of the latest state, if the caller wants schedules on the way.
    pub(super) fn keep(&mut self, best: impl FnOnce() -> Option<Solution>) {
        if let Some((interim, latest)) = self.interim.as_mut().zip(self.latest.as_ref()) {
            interim.keep(latest, best);
        }
    }

    /// Takes a state without reporting it.
    pub(super) fn note(&mut self, state: impl FnOnce() -> (Standing, Usage)) {
        if !self.is_heard() {
            return;
        }
        let (Standing { best, bound }, usage) = state();
        let ((makespan, value), bound) = (best.unzip(), bound.min(self.highest_bound));
        self.latest = Some(Progress {
            elapsed: self.clock.elapsed(),
            makespan,
            lower_bound: self.level.map_or(bound, |(_, makespan)| makespan.given(bound)),
            states: usage.states,
            memory: usage.bytes,
            objective: self.level.map(|(level, _)| LevelProgress { level, value, bound }),
            options: self.options,
        });
    }

    fn send_if_due(&mut self) {
        if let Some(now) = self.latest.filter(|now| self.last.is_none_or(|last| is_due(&last, now)))
        {
            self.send(now);
        }
        if let Some(interim) = &mut self.interim {
            interim.send_if_due(self.clock);
        }
    }

    /// Reports the latest state as the last, if there was a search.
    pub(super) fn finish(&mut self) {
        if let Some(latest) = self.latest {
            self.send(Progress { elapsed: latest.elapsed.max(self.clock.elapsed()), ..latest });
        }
    }

    fn send(&mut self, progress: Progress) {
        if let Some(callback) = &mut self.callback {
            callback(self.last.insert(progress));
        }
    }
}

fn is_due(last: &Progress, now: &Progress) -> bool {
    now.elapsed >= last.elapsed + INTERVAL || (last.makespan.is_none() && now.makespan.is_some())
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicU64;
    use std::sync::atomic::Ordering::Relaxed;

    use super::*;

    #[test]
    fn reports_come_at_the_start_at_the_first_schedule_ten_times_a_second_and_at_the_end() {
        let mut heard = Vec::new();
        static MILLIS: AtomicU64 = AtomicU64::new(0);
        let now = || Duration::from_millis(MILLIS.load(Relaxed));
        let clock = Clock::Callers { now, began: Duration::ZERO };
        let mut callback = |progress: &Progress| heard.push(progress.elapsed.as_millis());
        let mut reporter = Reporter::new(Some(&mut callback), clock);
        for millis in 0..400 {
            MILLIS.store(millis, Relaxed);
            reporter.tell(Standing { best: (millis >= 130).then_some((1000, 1000)), bound: 0 });
        }
        MILLIS.store(3_600_000, Relaxed);
        reporter.finish();
        assert_eq!(heard, [0, 100, 130, 230, 330, 3_600_000]);
    }
}
