//! What a running solve tells its caller, and when.

use std::time::Duration;

use crate::model::{Cost, Time};
use crate::platform::Clock;

/// The time between two reports.
const INTERVAL: Duration = Duration::from_millis(100);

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
    /// The state of the level that is being minimised, if the project has an objective.
    pub objective: Option<LevelProgress>,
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

/// Passes on those of the search's many reports that the caller was promised.
pub(super) struct Reporter<'r, 'a> {
    callback: Option<&'r mut Callback<'a>>,
    clock: Clock,
    /// The state that was last sent, and the latest that is known.
    last: Option<Progress>,
    latest: Option<Progress>,
    /// A bound above this may not hold for the caller's problem, so it is reported as this.
    pub(super) highest_bound: Time,
}

impl<'r, 'a> Reporter<'r, 'a> {
    pub(super) fn new(callback: Option<&'r mut Callback<'a>>, clock: Clock) -> Self {
        Self { callback, clock, last: None, latest: None, highest_bound: Time::MAX }
    }

    /// Reports the state that `at` gives for the time elapsed, if it has the first schedule or the
    /// last report is old enough.
    pub(super) fn offer(&mut self, at: impl FnOnce(Duration) -> Progress) {
        self.note(at);
        if let Some(now) = self.latest.filter(|now| self.last.is_none_or(|last| is_due(&last, now)))
        {
            self.send(now);
        }
    }

    /// Offers the latest state again, during work that does not change it.
    pub(super) fn repeat(&mut self) {
        let nothing = Progress {
            elapsed: Duration::ZERO,
            makespan: None,
            lower_bound: 0,
            states: 0,
            memory: 0,
            objective: None,
        };
        let latest = self.latest.unwrap_or(nothing);
        self.offer(|elapsed| Progress { elapsed, ..latest });
    }

    /// Offers the latest state with these figures, from work that spans several searches.
    pub(super) fn tell(&mut self, makespan: Option<Time>, lower_bound: Time) {
        let (states, memory) = self.latest.map_or((0, 0), |it| (it.states, it.memory));
        self.offer(|elapsed| Progress {
            elapsed,
            makespan,
            lower_bound,
            states,
            memory,
            objective: None,
        });
    }

    /// Takes a state without reporting it.
    pub(super) fn note(&mut self, at: impl FnOnce(Duration) -> Progress) {
        let now = self.callback.is_some().then(|| at(self.clock.elapsed()));
        let highest = self.highest_bound;
        self.latest = now.map(|now| Progress { lower_bound: now.lower_bound.min(highest), ..now });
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
    use super::*;

    #[test]
    fn reports_come_at_the_start_at_the_first_schedule_ten_times_a_second_and_at_the_end() {
        let mut heard = Vec::new();
        let clock = Clock::Callers { now: || Duration::ZERO, began: Duration::ZERO };
        let mut callback = |progress: &Progress| heard.push(progress.elapsed.as_millis());
        let mut reporter = Reporter::new(Some(&mut callback), clock);
        let at = |millis: u64| Progress {
            elapsed: Duration::from_millis(millis),
            makespan: (millis >= 130).then_some(1000),
            lower_bound: 0,
            states: 0,
            memory: 0,
            objective: None,
        };
        (0..400).for_each(|millis| reporter.offer(|_| at(millis)));
        reporter.note(|_| at(3_600_000));
        reporter.finish();
        assert_eq!(heard, [0, 100, 130, 230, 330, 3_600_000]);
    }
}
