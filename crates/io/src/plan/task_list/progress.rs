//! Work that has begun, and what remains of it.

use std::ops::Range;

use chainspan_core::Time;

/// How far a task has come. Its actual start is its [`Hold`](super::Hold).
///
/// Readers give what their file states, and lowering works out the rest: after it, a task that has
/// begun has `done` and `remaining`, which add up to its duration.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Progress {
    /// The actual duration, in the task's working time.
    pub(crate) done: Option<Time>,
    /// The remaining duration.
    pub(crate) remaining: Option<Time>,
    /// The actual finish, as a moment.
    pub(crate) finish: Option<Time>,
    /// The moments between which the task is split, in order. A gap that opens where the work
    /// done ends says when the rest may resume.
    pub(crate) gaps: Vec<Range<Time>>,
    /// The position of the mode that was taken.
    pub(crate) mode: Option<usize>,
}
