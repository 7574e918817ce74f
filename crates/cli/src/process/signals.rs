//! Turns SIGINT and SIGTERM into a request to stop.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use chainspan_core::CancelToken;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::{Exit, Watchdog};

/// How long work that cannot be cancelled may go on after a signal.
const GRACE: Duration = Duration::from_millis(400);

/// Until this exists, a signal ends the process at once, which is right while there is no result.
///
/// A second signal is no stronger than the first, because `timeout` sends two.
#[derive(Clone, Default)]
pub(crate) struct Interrupt {
    stop: Arc<AtomicBool>,
    signal: Arc<AtomicUsize>,
}

impl Interrupt {
    pub(crate) fn catch() -> Result<Self> {
        let interrupt = Self::default();
        for signal in [SIGINT, SIGTERM] {
            flag::register_usize(signal, interrupt.signal.clone(), signal as usize)
                .and_then(|_| flag::register(signal, interrupt.stop.clone()))
                .context("cannot catch signals")?;
        }
        Ok(interrupt)
    }

    /// A token that a signal cancels.
    pub(crate) fn token(&self) -> CancelToken {
        self.stop.clone().into()
    }

    /// The exit status for the signal that came, if one did.
    pub(crate) fn exit(&self) -> Option<Exit> {
        match self.signal.load(Relaxed) {
            0 => None,
            signal => Some(Exit::Interrupted(signal as u8)),
        }
    }

    /// Forgets a signal that has had its effect.
    pub(crate) fn forget(&self) -> &Self {
        self.signal.store(0, Relaxed);
        self
    }

    /// While the watchdog lives, a signal ends the process even if it is stuck in a read or a write.
    pub(crate) fn enforce(&self) -> Watchdog {
        let (interrupt, mut noticed) = (self.clone(), None);
        Watchdog::start(move || {
            if let Some(exit) = interrupt.exit()
                && noticed.get_or_insert_with(Instant::now).elapsed() >= GRACE
            {
                exit.now();
            }
        })
    }
}

/// Makes a write past `ulimit -f` an error to clean up after, not the end of the process.
pub(crate) fn survive_file_size_limit() {
    #[cfg(unix)]
    let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
}
