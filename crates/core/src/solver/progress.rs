//! What a running solve tells its caller, and when.

use std::time::{Duration, Instant};

use crate::model::Time;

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
}

pub(super) type Callback<'a> = dyn FnMut(&Progress) + 'a;

/// Passes on those of the search's many reports that the caller was promised.
pub(super) struct Reporter<'r, 'a> {
    callback: Option<&'r mut Callback<'a>>,
    began: Instant,
    last: Option<Progress>,
}

impl<'r, 'a> Reporter<'r, 'a> {
    pub(super) fn new(callback: Option<&'r mut Callback<'a>>, began: Instant) -> Self {
        Self { callback, began, last: None }
    }

    /// Reports the state that `at` gives for the time elapsed, if it has the first schedule or the
    /// last report is old enough.
    pub(super) fn offer(&mut self, at: impl FnOnce(Duration) -> Progress) {
        if self.callback.is_some() {
            let progress = at(self.began.elapsed());
            if self.last.is_none_or(|last| is_due(&last, &progress)) {
                self.send(progress);
            }
        }
    }

    /// Reports the state at the end.
    pub(super) fn finish(&mut self, at: impl FnOnce(Duration) -> Progress) {
        self.send(at(self.began.elapsed()));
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
        let mut callback = |progress: &Progress| heard.push(progress.elapsed.as_millis());
        let mut reporter = Reporter::new(Some(&mut callback), Instant::now());
        let at = |millis: u64| Progress {
            elapsed: Duration::from_millis(millis),
            makespan: (millis >= 130).then_some(1000 - millis as Time),
            lower_bound: 0,
            states: 0,
            memory: 0,
        };
        (0..400).for_each(|millis| reporter.offer(|_| at(millis)));
        reporter.finish(|_| at(400));
        assert_eq!(heard, [0, 100, 130, 230, 330, 400]);
    }
}
