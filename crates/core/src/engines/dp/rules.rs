//! The pruning rules, and why together they keep a shortest schedule.
//!
//! Dominance drops a label for the sake of another. No-wait and left shift drop a move because
//! some other schedule is as good. Each is sound alone, but two such rules could each leave the
//! last schedule to the other. So all of them must prefer schedules in one and the same order.
//!
//! **The order.** List a schedule's tasks by start. Give each place in the list three marks: the
//! start of its task; the sum of the label's ends and timers there, each counted as no earlier than
//! that start; and minus the task's chain number. Compare two lists by the marks of their last
//! places, then of the places before, and so on. Call the least list among the shortest schedules
//! the *best*.
//!
//! **The claim.** If the best list gets below the target, every layer holds a label that the rest
//! of the best list can follow at its own times, with no mark worse.
//!
//! **The step.** Take such a label. Its own history, followed by that rest, is a shortest schedule
//! too, and its marks in the rest are no worse than the best list's. They cannot be better, so they
//! are equal. Hence no change to that schedule can improve a mark in the rest while it worsens
//! none further on. Each rule below refuses a move only where it can show such a change. So the
//! next move of the best list is made, and the label that results, or one that dominates it,
//! carries the claim to the next layer.
//!
//! **Labels without moves.** A label that dominates the one with the claim has the claim too, and so
//! has a move. Hence a label that the rules leave no move may still drop those that it dominates.
//! [Batches](super::kernels::lanes::batched) make use of this, as it costs them nothing.
//!
//! **Dates.** Every change used here moves one task to an earlier start at which it fits, and that
//! its head, its timer and its breaks allow. It then also ends earlier. That breaks no deadline
//! and no link from it. So the rules hold with releases, fixed starts, deadlines, periods, breaks,
//! and all links that keep a successor from starting first. Other links are left out of a network.
//!
//! **Modes.** A list also names each task's mode. A label dominates only if it has spent no more of
//! any budget, and if each of its running tasks holds no more than in the other. Left shift refuses
//! a task in one mode, and moves it in that mode. No-wait may change the mode: if a task could have
//! run to its end in one, it is not started later in any that spends as much or more. The moved task
//! ends earlier and the budgets gain, so the argument stands.
//!
//! Servakh's paper has none of these rules; it visits every point.

/// Which rules apply. Only tests turn any off.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rules {
    /// *Of two labels with the same started tasks, drop the one that is nowhere earlier.*
    ///
    /// Let `t` be the earliest move left to label B. If label A's latest start is at most `t`, and
    /// each of A's ends and timers is at most `t` or B's, then whatever follows B can follow A at
    /// the same times. With two tasks started, ends (3, 5) beat ends (4, 5).
    pub(crate) dominance: bool,
    /// *Start no task at or after the time by which another could have run to its end.*
    ///
    /// That other task could move into the gap, where it meets no task that starts later. At its
    /// old place in the list the same tasks have then started, with an earlier start or a smaller
    /// sum. If `a` fits in [2, 4), `b` is not started at 4 while `a` waits. Nothing can get in the
    /// way of a task that holds no resource, so it is never passed over.
    pub(crate) no_wait: bool,
    /// *Start no task that has fitted since before the latest start, and start simultaneous tasks
    /// in the order of their chains.*
    ///
    /// Such a task could move to where it first fitted. The tasks after it in the list start no
    /// earlier than it did, so it meets them for no longer than before. At its old place the start
    /// or the sum is then smaller. Two simultaneous tasks could trade places, unless a link orders
    /// them, which improves the third mark. If `a` fitted at 0 and still fits beside `b`, started
    /// at 1, it waits until some other task has been in its way.
    pub(crate) left_shift: bool,
    /// *Drop a label in which some next task's start plus its tail passes the deadline.*
    ///
    /// The tail is a path of links, which every schedule has to run through.
    pub(crate) critical_path: bool,
    /// *Drop a label whose remaining weighted time does not fit before the deadline.*
    ///
    /// No task starts before the label's earliest move, and from then on each time unit does at
    /// most one capacity's worth of the work left (Mingozzi et al., 1998). Two tasks that cannot
    /// overlap weigh a full capacity each, so their durations add up. The work also has to end
    /// early by the least time that any task with weight leaves after its end.
    pub(crate) weights: bool,
    /// *Add to that work the time that a pass from the other end finds idle.* See [`idle`](super::search::idle).
    /// It applies from layers of this many labels on; smaller ones do not repay that pass.
    pub(crate) idle_time_from: usize,
    /// With costs: *branch on one conflict at a time.* See [`moves`](super::kernels::costs).
    pub(crate) one_conflict: bool,
    /// With costs: give one machine its [own kernel](super::kernels::sequence).
    pub(crate) one_machine: bool,
    /// With costs: fit prices at every layer, however small.
    pub(crate) eager_prices: bool,
    /// Near the memory limit, [free the labels](super::driver::layer::Layer::thin) that have made all
    /// their moves. That changes no label, so it holds for every feature. If eager, do so after every few moves.
    pub(crate) thinning: bool,
    pub(crate) eager_thinning: bool,
    /// Chains are *long* if they have this many tasks each for every chain that there is.
    pub(crate) long_from: usize,
    /// On few chains, make the moves in [batches](super::kernels::lanes::batched).
    pub(crate) batches: bool,
    /// Use the [best](crate::native::best) vector instructions. The results are the same without.
    pub(crate) native: bool,
}

impl Rules {
    pub(crate) const ALL: Self = Self {
        dominance: true,
        no_wait: true,
        left_shift: true,
        critical_path: true,
        weights: true,
        idle_time_from: 2000,
        one_conflict: true,
        one_machine: true,
        eager_prices: false,
        thinning: true,
        eager_thinning: false,
        long_from: 3,
        batches: true,
        native: true,
    };
}
