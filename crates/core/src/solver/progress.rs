//! What a running solve tells its caller.

use std::time::Duration;

use crate::model::Time;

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
