//! Keeps watch during a step that cannot be cancelled.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

const INTERVAL: Duration = Duration::from_millis(20);

/// Runs a check on its own thread, many times a second, until it is dropped.
pub(crate) struct Watchdog(Option<(Sender<()>, JoinHandle<()>)>);

impl Watchdog {
    pub(crate) fn start(mut check: impl FnMut() + Send + 'static) -> Self {
        let (alive, dropped) = mpsc::channel();
        let thread = thread::Builder::new().spawn(move || {
            while dropped.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                check();
            }
        });
        // If the system refuses a thread, the step is better run unwatched than not at all.
        Self(thread.ok().map(|thread| (alive, thread)))
    }
}

impl Drop for Watchdog {
    /// Waits for a check under way, which may be ending the process.
    fn drop(&mut self) {
        if let Some((alive, thread)) = self.0.take() {
            drop(alive);
            let _ = thread.join();
        }
    }
}
