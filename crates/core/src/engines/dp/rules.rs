//! The pruning rules, and why each keeps an optimal schedule.
//!
//! List a schedule's tasks by start time. After each task, note its start, the sum over the chains
//! of the later of that start and the chain's last end, and minus the task's chain number. Compare
//! two lists by these notes *from the last task backwards*, and call the first such list among the
//! shortest schedules the **best**. If it meets the deadline, every layer holds a label from
//! which the rest of the best list can follow at its own times. Such a label, with that rest, has
//! the same notes as the best list from the next task on: they cannot be worse, nor better. So no
//! change that improves one of those notes and worsens no later one can be possible.
//!
//! Servakh's paper has none of these rules; it visits every point.

/// Which rules apply. Only tests and beam passes turn any off.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rules {
    /// *Of two labels with the same started tasks, drop the one that is nowhere earlier.*
    ///
    /// Let `t` be the earliest move left to label B. If label A's latest start is at most `t`, and
    /// each of A's tasks ends by `t` or by its end in B, then whatever follows B can follow A at
    /// the same times. With two tasks started, ends (3, 5) beat ends (4, 5).
    pub(super) dominance: bool,
    /// *Start no task at or after the time by which another could have run to its end.*
    ///
    /// That other task could move into the gap, which improves the note at its old place and
    /// worsens none after it. If `a` fits in [2, 4), `b` is not started at 4 while `a` waits.
    /// Nothing can get in the way of a task that holds no resource, so it is never passed over.
    pub(super) no_wait: bool,
    /// *Start no task that has fitted since before the latest start, and start simultaneous tasks
    /// in the order of their chains.*
    ///
    /// Such a task could start earlier, or trade places in the list with the task before it; both
    /// improve the note at its place and worsen none after it. If `a` fitted at 0 and still fits
    /// beside `b`, started at 1, it waits until some other task has been in its way. The rule reads
    /// a label's history, yet is safe beside dominance: the argument holds for whichever history
    /// the surviving label has.
    pub(super) left_shift: bool,
    /// *Drop a label in which some next task's start plus its tail passes the deadline.*
    ///
    /// The tail is a path of links, which every schedule has to run through.
    pub(super) critical_path: bool,
    /// *Drop a label whose remaining weighted time does not fit before the deadline.*
    ///
    /// No task starts before the label's earliest move, and from then on each time unit does at
    /// most one capacity's worth of the work left (Mingozzi et al., 1998). Two tasks that cannot
    /// overlap weigh a full capacity each, so their durations add up.
    pub(super) weights: bool,
    /// Use the processor's own vector instructions. The results are the same without.
    pub(super) native: bool,
}

impl Rules {
    pub(super) const ALL: Self = Self {
        dominance: true,
        no_wait: true,
        left_shift: true,
        critical_path: true,
        weights: true,
        native: true,
    };
}
