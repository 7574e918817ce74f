//! The program as a process: its exit status, its signals and its share of the machine.

mod limits;
#[cfg(target_os = "linux")]
mod linux;
mod signals;
mod watchdog;

pub(crate) use limits::ProcessLimits;
pub(crate) use signals::{Interrupt, survive_file_size_limit};
pub(crate) use watchdog::Watchdog;

/// How the program ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Success,
    /// The answer is no: an infeasible project, an invalid schedule, a contradicted table.
    Refuted,
    /// Bad input or usage, or a failed write.
    Error,
    /// Neither a schedule nor a proof that there is none.
    Undecided,
    /// This signal left work undone.
    Interrupted(u8),
}

impl Exit {
    pub(crate) fn code(self) -> u8 {
        match self {
            Self::Success => 0,
            Self::Refuted => 1,
            Self::Error => 2,
            Self::Undecided => 3,
            Self::Interrupted(signal) => 128 + signal,
        }
    }

    /// Ends the process from any thread.
    pub(crate) fn now(self) -> ! {
        std::process::exit(self.code().into())
    }
}
