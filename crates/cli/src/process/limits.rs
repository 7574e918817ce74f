//! Fits the requested threads and memory to what the process may use.

use std::num::NonZeroUsize;

use crate::terminal;

/// Beside its stack, each thread gets a malloc arena that reserves 64 MiB of address space.
const ADDRESS_SPACE_PER_THREAD: u64 = 66 << 20;
/// The default where the system does not say how much memory there is.
const FALLBACK_MEMORY: u64 = 2 << 30;

/// What the process may use, in bytes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ProcessLimits {
    /// The least of the machine's memory, the cgroup's limit and `ulimit -d`.
    pub(super) memory: Option<u64>,
    /// `ulimit -v`.
    pub(super) address_space: Option<u64>,
}

impl ProcessLimits {
    pub(crate) fn of_this_process() -> Self {
        #[cfg(target_os = "linux")]
        return super::linux::process_limits();
        #[cfg(not(target_os = "linux"))]
        Self::default()
    }

    /// `wanted` threads, or one a core for 0, but no more than fit in half of the address space.
    pub(crate) fn threads(self, wanted: usize) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
        let wanted = if wanted == 0 { cores() } else { wanted };
        let fitting = self.address_space.map(|bytes| 1 + bytes / 2 / ADDRESS_SPACE_PER_THREAD);
        fitting.map_or(wanted, |fitting| fitting.min(wanted as u64) as usize)
    }

    /// The memory for searches on `threads` threads: `wanted`, or half of what there is.
    pub(crate) fn search_memory(self, wanted: Option<u64>, threads: usize) -> u64 {
        let reserved = (threads as u64 - 1) * ADDRESS_SPACE_PER_THREAD;
        let addressable = self.address_space.map(|bytes| bytes.saturating_sub(reserved));
        let Some(available) = self.memory.into_iter().chain(addressable).min() else {
            return wanted.unwrap_or(FALLBACK_MEMORY);
        };
        match wanted {
            Some(wanted) if wanted < available => return wanted,
            Some(_) => terminal::warning(format_args!(
                "--memory-limit is not below the {} that the process may use; taking half of that",
                terminal::size(available)
            )),
            None => {}
        }
        available / 2
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_is_half_of_the_tightest_limit() {
        let process_limits = ProcessLimits { memory: Some(8 << 30), address_space: Some(1 << 30) };
        assert_eq!(process_limits.search_memory(None, 1), 512 << 20);
        assert_eq!(process_limits.search_memory(Some(700 << 20), 1), 700 << 20);
        assert_eq!(ProcessLimits::default().search_memory(None, 4), FALLBACK_MEMORY);
    }

    #[test]
    fn threads_leave_address_space_for_the_search() {
        let process_limits = ProcessLimits { memory: None, address_space: Some(512 << 20) };
        assert_eq!(process_limits.threads(64), 4);
        assert_eq!(process_limits.threads(2), 2);
        assert_eq!(process_limits.search_memory(None, 4), 157 << 20);
    }
}
