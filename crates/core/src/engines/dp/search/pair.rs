//! An exact pass and its *scout*: a pass from the other end, which shows what is [idle](super::idle)
//! there. Each prunes by the other's last layer, and whichever ends first has the answer.

use super::run::Run;
use super::targets::Attempt;

/// The scout's work for each tick of the pass, while it finds little idle time and once it finds much.
const SMALL_SHARE: f64 = 0.15;
const LARGE_SHARE: f64 = 1.0;
/// About what a layer takes for each label of the one before.
const TICKS_A_LABEL: u64 = 400;
/// About the most that a thinned pass holds while it builds a layer, against what it holds before.
const PEAK_BYTES_A_BYTE: usize = 2;

pub(super) struct Pair<'a> {
    pub(super) attempt: Attempt,
    pub(super) run: Run<'a>,
    pub(super) scout: Option<Run<'a>>,
    /// Whether the layer under way is the scout's.
    pub(super) is_scouting: bool,
    /// The ticks of a scout that has been dropped, if one has.
    scouted: Option<u64>,
}

impl<'a> Pair<'a> {
    pub(super) fn new(attempt: Attempt, run: Run<'a>) -> Self {
        Self { attempt, run, scout: None, is_scouting: false, scouted: None }
    }

    pub(super) fn ticks(&self) -> u64 {
        self.run.ticks + self.scout.as_ref().map(|scout| scout.ticks).or(self.scouted).unwrap_or(0)
    }

    pub(super) fn runs(&self) -> impl Iterator<Item = &Run<'a>> {
        self.scout.iter().chain([&self.run])
    }

    pub(super) fn is_ready_for_a_scout(&self) -> bool {
        self.run.is_at_rest()
            && self.run.pass.labels() >= self.run.pass.plan().rules.idle_time_from
            && (self.scout.is_none() && self.scouted.is_none())
    }

    /// Whether the scout gets so much of the work that it would end first if its direction were
    /// much the cheaper.
    pub(super) fn tries_both_directions(&self) -> bool {
        self.scout.is_some() && self.runs().any(|run| run.finds_much_idle)
    }

    /// Says whose the next layer is, if neither has one under way.
    pub(super) fn choose_side(&mut self) {
        if !self.runs().all(Run::is_at_rest) {
            return;
        }
        let share = if self.tries_both_directions() { LARGE_SHARE } else { SMALL_SHARE };
        let (run, Some(scout)) = (&mut self.run, &mut self.scout) else { return };
        let cost = |run: &Run| (run.ticks + TICKS_A_LABEL * run.pass.labels() as u64) as f64;
        let fits =
            PEAK_BYTES_A_BYTE * scout.pass.bytes() + run.pass.bytes() < run.pass.plan().memory;
        // Once the two overlap, a further layer of the scout tells the pass nothing.
        let is_apart = scout.pass.depth() + run.pass.depth() + 2 < run.pass.network().depth();
        self.is_scouting = is_apart && cost(scout) < share * cost(run) && fits;
        run.pass.lend(scout.pass.bytes());
        scout.pass.lend(run.pass.bytes());
    }

    /// Drops the scout if either pass needs all the memory, or is no longer exact. The pass keeps the
    /// idle times that it has measured.
    pub(super) fn drop_scout_in_the_way(&mut self) {
        let is_whole = |run: &Run| run.pass.is_exact() && run.pass.lent() > 0;
        if self.scout.is_some() && !self.runs().all(is_whole) {
            self.run.pass.lend(0);
            self.scouted = self.scout.as_ref().map(|scout| scout.ticks);
            self.scout.take().into_iter().for_each(|scout| scout.pass.discard());
            self.is_scouting = false;
        }
    }

    pub(super) fn discard(self) {
        self.scout.into_iter().chain([self.run]).for_each(|run| run.pass.discard());
    }
}
