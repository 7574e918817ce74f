//! All that the solver asks of the machine: the clock and threads.
//!
//! With [one thread](crate::Limits::threads) and [the caller's clock](crate::Limits::clock) it needs
//! no operating system. The crate's `clippy.toml` keeps clocks and threads out of other modules.
#![expect(clippy::disallowed_methods)]

use std::time::{Duration, Instant};

use crate::limits::{CancelToken, Limits};
use crate::outcome::Limit;

/// Tells the time since a solve began.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Clock {
    System { began: Instant },
    Callers { now: fn() -> Duration, began: Duration },
}

impl Clock {
    pub(crate) fn elapsed(&self) -> Duration {
        match *self {
            Self::System { began } => began.elapsed(),
            Self::Callers { now, began } => now().saturating_sub(began),
        }
    }
}

/// When work has to end: at a time on the clock, or once it is cancelled.
#[derive(Clone, Debug)]
pub(crate) struct Deadline {
    pub(crate) clock: Clock,
    at: Option<Duration>,
    cancel: CancelToken,
}

impl Deadline {
    /// Starts the clock of a solve.
    pub(crate) fn start(limits: &Limits) -> Self {
        let clock = match limits.clock {
            Some(now) => Clock::Callers { now, began: now() },
            None => Clock::System { began: Instant::now() },
        };
        let at = (limits.time < Duration::MAX).then_some(limits.time);
        Self { clock, at, cancel: limits.cancel.clone() }
    }

    /// The limit that was reached, if any. Reads the clock.
    pub(crate) fn reached(&self) -> Option<Limit> {
        if self.cancel.is_cancelled() {
            return Some(Limit::Cancelled);
        }
        self.at.is_some_and(|at| self.clock.elapsed() >= at).then_some(Limit::Time)
    }

    /// The time from `moment` on the clock until the deadline, if it has a time.
    pub(crate) fn time_after(&self, moment: Duration) -> Option<Duration> {
        Some(self.at?.saturating_sub(moment))
    }

    /// An earlier deadline, which leaves only a `part` of the time that is left now.
    pub(crate) fn shortened(&self, part: impl FnOnce(Duration) -> Duration) -> Self {
        let now = self.clock.elapsed();
        let at = self.time_after(now).map(|left| now + part(left));
        Self { at, ..self.clone() }
    }

    /// The same deadline, or `time` from now if that is sooner.
    pub(crate) fn within(&self, time: Duration) -> Self {
        let end = self.clock.elapsed().saturating_add(time);
        Self { at: Some(self.at.map_or(end, |at| at.min(end))), ..self.clone() }
    }
}

/// How many threads the machine runs at once.
pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Runs `own` here, with the first worker, and `help` with each further one on a thread of its own.
/// Gives their results, that of `own` first. A worker whose thread the system refuses does nothing,
/// so work that must be done has to come from a shared queue.
pub(crate) fn spread<W: Send, R: Send>(
    workers: &mut [W],
    own: impl FnOnce(&mut W) -> R,
    help: impl Fn(&mut W) -> R + Sync,
) -> Vec<R> {
    let Some((first, others)) = workers.split_first_mut() else { return Vec::new() };
    if others.is_empty() {
        return vec![own(first)];
    }
    std::thread::scope(|scope| {
        let spawn = |worker| std::thread::Builder::new().spawn_scoped(scope, || help(worker));
        let helpers = Vec::from_iter(others.iter_mut().filter_map(|worker| spawn(worker).ok()));
        let own = own(first);
        let joined = helpers
            .into_iter()
            .map(|helper| helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        [own].into_iter().chain(joined).collect()
    })
}

/// Drops `value` on another thread, or here if the system has none to give. Giving back gigabytes
/// takes up to seconds, which the caller's result should not wait for.
///
/// This is only for the end of a search. That thread takes over a pool of the allocator, and later
/// threads would then fill a new one while the freed memory lies idle.
pub(crate) fn free_aside(value: impl Send + 'static) {
    let _ = std::thread::Builder::new().spawn(move || drop(value));
}
