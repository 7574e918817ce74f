//! What a checker needs in order to repeat an exact pass at about the same cost.
//!
//! It runs a dynamic program of its own, so nothing here is taken on trust. The pass only tells it
//! the direction of time, which tails the resources lengthen, and the vectors of each layer.

use super::cuts;
use super::network::{Course, Network};
use super::pass::Pass;
use crate::board::{Board, Weights};
use crate::log::{Keyword, Log};

/// The log of a pass over `network`, if a certificate is wanted. A layer adds a few hundred
/// bytes at most, which is nothing beside its labels.
pub(super) fn begin(board: &Board, network: &Network) -> Option<Log> {
    let log = board.log(usize::MAX)?;
    let (problem, mut steps) = (&network.problem, log.steps());
    let side = i64::from(network.course != Course::Forward);
    // A chain's links can run through some that the backward network leaves out.
    if side == 1 && !problem.is_plain() {
        for (slot, pair) in network.tasks.windows(2).enumerate() {
            let (Some(later), &[_, Some(earlier)]) = (network.original(slot), pair) else {
                continue;
            };
            let (earlier, duration) = (earlier as usize, problem.durations[earlier as usize]);
            steps.push(
                Keyword::Link,
                &[network.counterpart(earlier) as i64, later as i64, duration],
            );
        }
    }
    for task in (0..problem.len()).rev() {
        if network.tails.from_start[task] > problem.tails[task] {
            steps.push(Keyword::Behind, &[2 * network.counterpart(task) as i64 + 1 - side]);
        }
    }
    steps.sweep = Some(side);
    drop(steps);
    Some(log)
}

/// Notes that `pass` prunes its next layer by `vectors`.
pub(super) fn note_vectors(log: &Log, pass: &dyn Pass, vectors: &[&Weights]) {
    let (network, mut steps) = (pass.network(), log.steps());
    let mut numbers = vec![pass.depth() as i64];
    for vector in vectors {
        numbers
            .extend([steps.number(&vector.row), cuts::after(vector, (&network.problem, network))]);
    }
    steps.push(Keyword::Layer, &numbers);
}
