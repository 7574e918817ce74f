//! Rests for costly propagators that find nothing.
//!
//! Skipping a propagator is always safe, as [`completion`](super::completion) checks the resources.

/// Each run of this many fruitless calls lengthens the rest by one call.
const CALLS_PER_REST: u32 = 4;
const LONGEST_REST: u32 = 64;

#[derive(Clone, Copy, Default)]
pub(super) struct Backoff {
    fruitless: u32,
    rest: u32,
}

impl Backoff {
    /// Whether to skip a call at `level`. Calls under the target alone are never skipped.
    pub(super) fn rests(&mut self, level: u32) -> bool {
        let rests = self.rest > 0 && level > 1;
        self.rest -= u32::from(rests);
        rests
    }

    pub(super) fn record(&mut self, fruitful: bool) {
        self.fruitless = if fruitful { 0 } else { self.fruitless.saturating_add(1) };
        self.rest = (self.fruitless / CALLS_PER_REST).min(LONGEST_REST);
    }
}
