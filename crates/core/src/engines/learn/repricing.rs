//! When the search stops to look for a new [tariff](super::tariff).

use super::state::State;
use super::tariff::{self, Pricing, Progress};
use crate::board::Board;
use crate::model::Time;

#[derive(Default)]
pub(super) struct Repricing<'a> {
    under_way: Option<Pricing<'a>>,
    /// The target of the last search for prices, and the conflicts before it.
    target: Option<Time>,
    conflicts: u64,
    /// The ticks spent on prices that the search has not matched since.
    debt: u64,
}

impl<'a> Repricing<'a> {
    /// Takes note of the search's work, so that prices get half of all at most.
    pub(super) fn earn(&mut self, ticks: u64) {
        self.debt =
            if self.under_way.is_some() { self.debt } else { self.debt.saturating_sub(ticks) };
    }

    /// Begins a search for a new `target`, or once the `conflicts` have doubled, as the root's
    /// bounds are then tighter. At least `gap` conflicts lie between two.
    pub(super) fn consider(
        &mut self,
        state: &State<'a>,
        (target, upper): (Time, Time),
        (conflicts, gap): (u64, u64),
    ) {
        let is_due = conflicts >= self.conflicts + gap
            && (self.target != Some(target) || conflicts > 2 * self.conflicts);
        if is_due
            && self.debt == 0
            && self.under_way.is_none()
            && tariff::suits(state.problem, upper)
        {
            (self.target, self.conflicts, self.under_way) =
                (Some(target), conflicts, state.pricing(target));
        }
    }

    /// Works on the search that is under way, and says whether there is one. The root must be settled.
    pub(super) fn advance(&mut self, state: &mut State, board: &Board) -> bool {
        let Some(mut pricing) = self.under_way.take() else { return false };
        let mut ticks = 0;
        let progress = pricing.sweep(&mut ticks);
        state.trail.ticks += ticks;
        self.debt += ticks;
        if progress == Progress::Finished && self.target >= Some(board.upper() - 1) {
            board.advise(pricing.advice());
        }
        match progress {
            Progress::Unfinished => self.under_way = Some(pricing),
            Progress::GaveUp => {}
            Progress::Refuted | Progress::Finished => state.set_prices(&pricing),
        }
        true
    }
}
