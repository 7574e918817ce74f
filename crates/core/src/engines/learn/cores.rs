//! Raises the bound on a sum of costs by unsatisfiable cores (Andres and others, 2012; for whole
//! numbers, Gange and others, 2020).
//!
//! Assume that no hinge costs more than it must. If the search refutes that, it rests on a few of the
//! assumptions: a *core*, of which one hinge or more must rise. With `p` the lowest price among them,
//! take `p` off each, and charge it for a new number that is at least the sum of their units. The
//! total is the same, but the number is 1 or more, so `p` has become certain. Two orders that cannot
//! both be on time, at 3 and 5 a day, become 3 a day for the sum of their delays and 2 for the second.
//!
//! The rewritten total bounds the cost beside the first one, and prunes much more. Only the sum is
//! used, so this holds for every feature.

use super::analysis::Analysis;
use super::charges::{Hinge, Total, number};
use super::literal::Lit;
use super::state::State;
use super::tension;
use crate::model::{Cost, Time};

/// The conflicts for which a new number is probed alone, at each value.
const CONFLICTS_A_PROBE: u64 = 100;
/// The conflicts without a core after which more hinges are assumed, if there are more.
const CONFLICTS_BEFORE_WIDENING: u64 = 100;

/// What the assumptions ask of the search.
pub(super) enum Assuming {
    Decide(Lit),
    /// It is to go back to the root, where they change.
    Restart,
    /// They all hold.
    Nothing,
}

/// Asks whether the newest number can stay within `stride` of its lower bound.
#[derive(Clone, Copy)]
struct Probe {
    variable: usize,
    stride: Time,
    /// The value that it is assumed not to pass, once it has been asked.
    most: Option<Time>,
}

pub(super) struct Cores {
    /// The rewritten total, each hinge with its certain units moved into the constant.
    total: Total,
    /// Whether the total is still to be rewritten by a circulation.
    awaits_circulation: bool,
    /// Its index among the propagator's, and whether it has changed since it was put there.
    index: Option<usize>,
    is_changed: bool,
    /// The first hinges are assumed as far as their price reaches the threshold. The others stand
    /// for the latest cores, and wait so that the next cores are found apart from them.
    assumed: usize,
    threshold: Cost,
    probe: Option<Probe>,
    /// The places of a core that is still to be rewritten.
    core: Vec<usize>,
    /// By level, the place of the hinge whose assumption opened it.
    decided: Vec<usize>,
    /// The level from which on all assumptions hold, if they do.
    held_from: Option<u32>,
    /// The count of conflicts when the assumptions last changed.
    since: u64,
}

impl Cores {
    pub(super) fn new(total: &Total, awaits_circulation: bool) -> Self {
        Self {
            total: total.clone(),
            awaits_circulation,
            index: None,
            is_changed: false,
            assumed: total.hinges.len(),
            threshold: total.hinges.iter().map(|hinge| hinge.price).max().unwrap_or(0),
            probe: None,
            core: Vec::new(),
            decided: Vec::new(),
            held_from: None,
            since: 0,
        }
    }

    /// The conflicts that have gone by without a core, once all hinges are assumed.
    pub(super) fn drought(&self, conflicts: u64) -> u64 {
        if self.probe.is_none() && self.is_widest() { conflicts - self.since } else { 0 }
    }

    fn is_widest(&self) -> bool {
        let hinges = &self.total.hinges;
        self.assumed == hinges.len() && hinges.iter().all(|hinge| hinge.price >= self.threshold)
    }

    /// Assumes more hinges: the waiting ones, or else cheaper ones.
    pub(super) fn widen(&mut self, conflicts: u64) {
        let hinges = &self.total.hinges;
        if self.probe.take().is_none()
            && std::mem::replace(&mut self.assumed, hinges.len()) == hinges.len()
        {
            let cheaper = hinges.iter().map(|it| it.price).filter(|&price| price < self.threshold);
            // Each step takes a good part off, so that many prices need few steps.
            self.threshold = cheaper.max().unwrap_or(0).min(self.threshold - self.threshold / 4);
        }
        self.since = conflicts;
    }

    /// Rewrites the total at the settled root. Says whether that left anything to propagate.
    pub(super) fn at_root(&mut self, state: &mut State, conflicts: u64) -> bool {
        if std::mem::take(&mut self.awaits_circulation)
            && let Some(total) = tension::rewritten(&self.total, state)
        {
            *self = Self { is_changed: true, ..Self::new(&total, false) };
        }
        if !self.core.is_empty() {
            self.rewrite(state);
            self.since = conflicts;
        }
        let (mut place, assumed) = (0, self.assumed);
        self.total.hinges.retain_mut(|hinge| {
            let (low, high) = hinge.units(&state.trail);
            if low > 0 {
                self.total.constant += hinge.price * low;
                (hinge.base, hinge.most, self.since) =
                    (hinge.base + low, hinge.most - low, conflicts);
            }
            let is_kept = hinge.price > 0 && low < high;
            self.assumed -= usize::from(!is_kept && place < assumed);
            place += 1;
            is_kept
        });
        state.trail.ticks += 10 * self.total.hinges.len() as u64;
        if let Some(probe) = &mut self.probe {
            let (least, greatest) = state.trail.range(probe.variable);
            if probe.most.take_if(|most| *most < least).is_some() {
                probe.stride *= 2;
            }
            probe.stride = probe.stride.min(greatest - least);
            if probe.stride == 0 {
                self.probe = None;
            }
        }
        if !std::mem::take(&mut self.is_changed) {
            return false;
        }
        let totals = &mut state.propagators.totals;
        match self.index {
            Some(index) => totals.replace(index, self.total.clone()),
            None => self.index = Some(totals.add(self.total.clone())),
        }
        true
    }

    fn rewrite(&mut self, state: &mut State) {
        let (hinges, core) = (&mut self.total.hinges, std::mem::take(&mut self.core));
        let price = core.iter().map(|&place| hinges[place].price).min().unwrap_or(1);
        let parts = Vec::from_iter(core.iter().map(|&place| Hinge { price: 1, ..hinges[place] }));
        core.iter().for_each(|&place| hinges[place].price -= price);
        let affordable = (state.trail.range(self.total.variable).1 - self.total.constant) / price;
        let variable = state.add_number(1, affordable.max(1));
        hinges.push(number(variable, price));
        state.propagators.totals.add(Total { variable, constant: 0, hinges: parts });
        (self.probe, self.is_changed) = (Some(Probe { variable, stride: 1, most: None }), true);
    }

    /// The next step from a fixpoint. [`Self::at_root`] has come before the first.
    pub(super) fn next(
        &mut self,
        state: &mut State,
        analysis: &mut Analysis,
        conflicts: u64,
    ) -> Assuming {
        let (level, spent) = (state.trail.level(), conflicts - self.since);
        if let Some(probe) = &mut self.probe {
            if level == 0 {
                let least = state.trail.range(probe.variable).0;
                let most = *probe.most.insert(least + probe.stride - 1);
                return Assuming::Decide(Lit::at_most(probe.variable, most));
            }
            if spent >= CONFLICTS_A_PROBE {
                (probe.stride, probe.most, self.since) = (probe.stride / 4, None, conflicts);
                return Assuming::Restart;
            }
            return Assuming::Nothing;
        }
        if self.held_from.is_some() {
            let is_stuck = spent >= CONFLICTS_BEFORE_WIDENING && !self.is_widest();
            if is_stuck {
                self.widen(conflicts);
            }
            return if is_stuck { Assuming::Restart } else { Assuming::Nothing };
        }
        // The newest come first, as their cores are the likeliest to have more to give.
        let next = self.decided.last().copied().unwrap_or(self.assumed);
        for (place, hinge) in self.total.hinges[..next].iter().enumerate().rev() {
            let rises = hinge.reaches(1);
            state.trail.ticks += 3;
            if hinge.price < self.threshold || state.trail.holds(!rises) {
                continue;
            } else if state.trail.holds(rises) {
                let levels = analysis.levels_behind(rises, state);
                self.core = levels.iter().map(|&level| self.decided[level as usize - 1]).collect();
                self.core.push(place);
                return Assuming::Restart;
            }
            self.decided.push(place);
            return Assuming::Decide(!rises);
        }
        self.held_from = Some(level);
        Assuming::Nothing
    }

    pub(super) fn backtrack(&mut self, level: u32) {
        self.decided.truncate(level as usize);
        self.held_from = self.held_from.filter(|&from| from <= level && level > 0);
    }
}
