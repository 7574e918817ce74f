//! From a conflict to a nogood.
//!
//! The conflict's literals cannot all hold. Replacing one by literals that imply it keeps that
//! true, so the latest is replaced again and again, until it alone is left from its decision level
//! (the first unique implication point). Each step is explained only as far as the bound that is
//! needed of it. Then every literal that the others imply is dropped.

use super::activity::Activity;
use super::literal::Lit;
use super::state::State;
use super::trail::{Reason, Step};
use super::witness::Witness;
use crate::board::Turn;
use crate::model::Time;
#[cfg(test)]
use crate::testing::Flaw;

/// Limits on the search for literals that the others imply: its depth, and its work for a nogood.
const DEEPEST_PROOF: u32 = 24;
const MOST_TICKS: u64 = 500_000;

/// What is known of one step while a nogood is shortened.
#[derive(Clone, Copy)]
struct Implication {
    /// The nogood implies the step up to this bound.
    implied: Time,
    /// The attempt to show that failed for this bound.
    failed: Time,
}

const UNKNOWN: Implication = Implication { implied: Time::MIN, failed: Time::MAX };

#[derive(Default)]
pub(super) struct Analysis {
    /// The result: the latest literal first, then one from the level to go back to.
    pub(super) nogood: Vec<Lit>,
    /// A bit for each step among the literals that cannot all hold.
    marked: Vec<u64>,
    /// The latest marked step, while the analysis is paused.
    paused_at: Option<usize>,
    /// By marked step: the bound that is needed of it.
    needed: Vec<Time>,
    /// By view: the step and bound of its strongest literal in the nogood.
    strongest: Vec<Option<(usize, Time)>>,
    implications: Vec<Implication>,
    judged: Vec<usize>,
    /// By level: whether the nogood has a literal from it.
    levels: Vec<bool>,
    found: Vec<(usize, Lit)>,
    reasons: Vec<Lit>,
    /// The count of ticks at which shortening gives up.
    last_tick: u64,
    /// Only if a certificate is wanted.
    pub(super) witness: Option<Witness>,
}

/// What the search decides at present.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Branching {
    Any,
    Orders,
    /// The first literal of a nogood is an order or a decision too. Each conflict then settles an
    /// order, where it might otherwise move a bound by one unit of a huge horizon.
    OrdersLearnedToo,
}

pub(super) enum Analysed {
    Paused,
    /// The conflict rests on no decision.
    Refutation,
    /// With its number in the log, if there is one.
    Nogood(Backjump, u32),
}

/// Where a nogood applies.
pub(super) struct Backjump {
    /// The deepest level at which all of its literals but the first hold.
    pub(super) level: u32,
    /// How many levels its literals come from.
    pub(super) glue: u32,
}

impl Analysis {
    /// Analyses `failed`, the trail's failed step, or goes on doing so after a pause.
    pub(super) fn run(
        &mut self,
        failed: &Step,
        state: &mut State,
        branching: Branching,
        activity: &mut Activity,
        turn: &mut Turn,
    ) -> Analysed {
        if state.trail.level() == 0 {
            self.witness.iter_mut().for_each(|witness| witness.note_root(state));
            return Analysed::Refutation;
        }
        let mut latest = self.paused_at.take().or_else(|| self.begin(failed, state));
        while let Some(at) = latest {
            self.marked[at / 64] &= !(1 << (at % 64));
            latest = self.last_marked(at);
            let step = state.trail.steps[at];
            let lit = Lit::new(step.view, self.needed[at]);
            let is_order = state.is_flag(lit.variable());
            let is_decided = match branching {
                Branching::Any => ![state.makespan(), state.cost].contains(&lit.variable()),
                _ => is_order || state.propagators.totals.charges(lit.variable()),
            };
            if is_decided {
                activity.bump(state.slots.of(lit), lit);
            }
            let alone = latest.is_none_or(|next| state.trail.steps[next].level < step.level);
            let suits = is_order || branching != Branching::OrdersLearnedToo;
            if !self.found.is_empty() || step.reason == Reason::Given || (alone && suits) {
                self.found.push((at, lit));
            } else {
                self.mark_reasons(&step, at, lit.bound, state);
                latest = self.last_marked(at);
            }
            if turn.spend(std::mem::take(&mut state.trail.ticks) + 70) && latest.is_some() {
                self.paused_at = latest;
                return Analysed::Paused;
            }
        }
        self.nogood.clear();
        let backjump = self.shorten(state);
        #[cfg(test)]
        if self.nogood.len() > 2 && Flaw::LostLiteral.size() > 0 {
            self.nogood.pop();
        }
        let number = self.witness.as_mut().map_or(0, |it| it.note_nogood(&self.nogood, state));
        backjump.map_or(Analysed::Refutation, |backjump| Analysed::Nogood(backjump, number))
    }

    /// The levels of the decisions that `lit`, which holds, follows from.
    pub(super) fn levels_behind(&mut self, lit: Lit, state: &mut State) -> Vec<u32> {
        let (mut end, mut levels) = (self.make_room(state), Vec::new());
        self.reasons.push(lit);
        self.mark(state);
        while let Some(at) = self.last_marked(end) {
            self.marked[at / 64] &= !(1 << (at % 64));
            let step = state.trail.steps[at];
            match step.reason {
                _ if step.level == 0 => {}
                Reason::Given => levels.push(step.level),
                _ => self.mark_reasons(&step, at, self.needed[at], state),
            }
            end = at;
        }
        levels
    }

    /// Makes room for all steps, and returns their number.
    fn make_room(&mut self, state: &State) -> usize {
        let steps = state.trail.steps.len();
        if self.needed.len() < steps {
            self.needed.resize(steps, 0);
            self.implications.resize(steps, UNKNOWN);
            self.marked.resize(steps.div_ceil(64), 0);
        }
        steps
    }

    /// Marks the literals of the conflict, and returns the latest step among them.
    fn begin(&mut self, failed: &Step, state: &mut State) -> Option<usize> {
        let steps = self.make_room(state);
        self.found.clear();
        if failed.new > failed.old {
            self.reasons.push(!Lit::new(failed.view, failed.new));
        }
        self.mark_reasons(failed, steps, failed.new, state);
        self.last_marked(steps)
    }

    /// Marks what takes `step`, which is step `at`, to `needed`.
    fn mark_reasons(&mut self, step: &Step, at: usize, needed: Time, state: &mut State) {
        if let Reason::Nogood(nogood) = step.reason {
            state.nogoods.bump(nogood);
        }
        if let Some(witness) = &mut self.witness {
            witness.traced.extend(state.lemma(step, at, needed));
        }
        state.explain(step, at, needed, &mut self.reasons);
        self.mark(state);
    }

    /// Marks the steps of the literals in `reasons`.
    #[inline]
    fn mark(&mut self, state: &mut State) {
        state.trail.ticks += 15 * self.reasons.len() as u64;
        for lit in self.reasons.drain(..) {
            let Some(at) = state.trail.position(lit) else { continue };
            let (word, bit) = (&mut self.marked[at / 64], 1 << (at % 64));
            self.needed[at] =
                if *word & bit == 0 { lit.bound } else { self.needed[at].max(lit.bound) };
            *word |= bit;
        }
    }

    /// The last marked step. None is marked from `end` on.
    #[inline]
    fn last_marked(&self, end: usize) -> Option<usize> {
        let word = self.marked[..end.div_ceil(64)].iter().rposition(|&word| word != 0)?;
        Some(64 * word + self.marked[word].ilog2() as usize)
    }

    /// Turns `found`, which is latest first, into the nogood.
    fn shorten(&mut self, state: &mut State) -> Option<Backjump> {
        let &(first_at, first) = self.found.first()?;
        self.strongest.resize(2 * state.trail.variables(), None);
        self.levels.resize(self.levels.len().max(state.trail.level() as usize + 1), false);
        self.found.retain(|&(at, lit)| {
            self.levels[state.trail.steps[at].level as usize] = true;
            // The first literal stays, so any other may lean on it.
            let rank = if at == first_at { 0 } else { at };
            self.strongest[lit.view as usize].get_or_insert((rank, lit.bound)).1 == lit.bound
        });
        self.last_tick = state.trail.ticks + MOST_TICKS;
        let mut backjump = Backjump { level: 0, glue: 1 };
        // A literal is dropped on the strength of earlier ones only, so no argument is circular.
        for index in (1..self.found.len()).rev() {
            let (at, lit) = self.found[index];
            if !self.follows(state, at, lit.bound, at, DEEPEST_PROOF) {
                self.nogood.push(lit);
                let level = state.trail.steps[at].level;
                backjump =
                    Backjump { level, glue: backjump.glue + u32::from(level > backjump.level) };
            }
        }
        self.nogood.push(first);
        self.nogood.reverse();
        for &(at, lit) in &self.found {
            self.strongest[lit.view as usize] = None;
            self.levels[state.trail.steps[at].level as usize] = false;
        }
        self.judged.drain(..).for_each(|at| self.implications[at] = UNKNOWN);
        Some(backjump)
    }

    /// Whether the nogood's literals from before step `limit` imply step `at` up to `needed`.
    fn follows(
        &mut self,
        state: &mut State,
        at: usize,
        needed: Time,
        limit: usize,
        depth: u32,
    ) -> bool {
        let (step, implication) = (state.trail.steps[at], self.implications[at]);
        if needed <= implication.implied {
            return true;
        }
        let hopeless = step.reason == Reason::Given || !self.levels[step.level as usize];
        if needed >= implication.failed
            || hopeless
            || depth == 0
            || state.trail.ticks > self.last_tick
        {
            return false;
        }
        let start = self.reasons.len();
        state.explain(&step, at, needed, &mut self.reasons);
        let follows = (start..self.reasons.len()).all(|index| {
            let lit = self.reasons[index];
            state.trail.ticks += 20;
            let listed = self.strongest[lit.view as usize];
            listed.is_some_and(|(rank, bound)| rank < limit && bound >= lit.bound)
                || (state.trail.position(lit))
                    .is_none_or(|at| self.follows(state, at, lit.bound, limit, depth - 1))
        });
        self.reasons.truncate(start);
        if follows && let Some(witness) = &mut self.witness {
            witness.shortening.extend(state.lemma(&step, at, needed));
        }
        self.judged.push(at);
        let implication = &mut self.implications[at];
        *(if follows { &mut implication.implied } else { &mut implication.failed }) = needed;
        follows
    }
}
