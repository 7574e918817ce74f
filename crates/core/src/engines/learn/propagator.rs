//! What the search asks of a propagator. [`propagators`](super::propagators) lists them.
//!
//! A propagator's file opens with the argument for its rule, the features that it holds for, and
//! its source. The tests switch each listed one on and off at random against the oracle, and audit
//! all its explanations.

use std::sync::Arc;

use super::encoding::Encoding;
use super::literal::{Lit, View};
use super::plan::Plan;
use super::trail::{Hint, Lemma, Propagation, Step, Trail};
use crate::board::Board;
use crate::model::Time;

/// What a propagator is built from.
pub(super) struct Setup<'s, 'a> {
    pub(super) encoding: &'s Arc<Encoding<'a>>,
    pub(super) plan: &'s Plan,
    pub(super) board: &'s Board<'s>,
    /// The makespans still in question run from `lower` up to `upper`, which is left out.
    pub(super) lower: Time,
    pub(super) upper: Time,
}

/// Which variable has a new bound.
#[derive(Clone, Copy)]
pub(super) enum Change {
    /// The start or the end of this task.
    Time(usize),
    /// One that chooses the mode of this task.
    Mode(usize),
    Makespan,
    /// The lower bound of this view. Only where there are costs, and beside the others.
    View(View),
}

/// What is to be explained: that `step` took its view to `needed` or more. The less is needed, the
/// weaker the explanation can be.
#[derive(Clone, Copy)]
pub(super) struct Claim<'s> {
    pub(super) step: &'s Step,
    /// The place of the step on the trail.
    pub(super) at: usize,
    pub(super) needed: Time,
}

pub(super) trait Propagator<'a> {
    /// Unless it `is_on`, it does only what exactness needs, which is mostly nothing.
    fn new(setup: &Setup<'_, 'a>, is_on: bool) -> Self;

    /// Notes the work that `change` makes due.
    fn wake(&mut self, change: Change);

    /// Does a piece of the work that is due. `None` passes on to the next propagator.
    ///
    /// A rule that could creep along a long horizon takes one of `rounds` for each call, and stops
    /// when none is left. Each decision and each conflict renews them.
    fn propagate(&mut self, trail: &mut Trail, rounds: &mut usize) -> Option<Propagation>;

    /// For a step whose reason it [deferred](Trail::deferred) with `hint`: adds to `out` literals
    /// that held before that step and imply the claim.
    fn explain(&mut self, _hint: Hint, _claim: Claim, _trail: &mut Trail, _out: &mut Vec<Lit>) {
        unreachable!("a propagator that defers its reasons explains them");
    }

    /// The inference behind [`Self::explain`], if certificates cover the problems that it runs on.
    fn lemma(&self, _hint: Hint, _claim: Claim, _trail: &Trail) -> Option<Lemma> {
        None
    }

    /// Follows `trail`, which has just gone back to an earlier level.
    fn backtrack(&mut self, _trail: &Trail) {}

    /// Forgets its history, as the trail has [settled](Trail::settle).
    fn settle(&mut self) {}
}
