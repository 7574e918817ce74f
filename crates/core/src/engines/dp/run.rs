//! A pass under way, with what it has cost and what it is likely to cost yet.

use super::pass::{Pass, UNLIMITED};
use super::vectors::VectorStore;
use super::{SOURCE, witness};
use crate::board::{Board, Turn, Weights};
use crate::log::Log;
use crate::model::Time;

/// The weight vectors of a pass: one group of them, or two where pruning repays it most.
const VECTORS: usize = 32;
const VECTORS_FOR_A_PROOF: usize = 64;
/// The tables grow with the tasks, and on thousands of them few vectors ever prune.
const MANY_TASKS: usize = 2000;
const VECTORS_FOR_MANY_TASKS: usize = 8;
/// How much the last layer counts in the mean growth.
const WEIGHT_OF_THE_LAST_LAYER: f64 = 0.4;

pub(super) struct Run<'a> {
    pub(super) pass: Box<dyn Pass + 'a>,
    pub(super) ticks: u64,
    /// If a certificate is wanted. A beam has one too, as it is exact until it drops a label.
    log: Option<Log>,
    /// Whether its next layer is not yet begun.
    pub(super) between_layers: bool,
    /// The size of the store when it last got weights.
    equipped: Option<usize>,
    /// The size of the last layer, and the recent mean of the logarithm of its growth.
    labels: usize,
    growth: f64,
}

impl<'a> Run<'a> {
    pub(super) fn new(pass: Box<dyn Pass + 'a>, board: &Board, turn: &mut Turn) -> Self {
        let network = pass.network();
        let ticks = (1000 + network.tasks.len() * (network.width() + 60)) as u64;
        turn.spend(ticks);
        let growth = (network.width() as f64).ln();
        let log = witness::begin(board, network);
        Self { pass, ticks, log, between_layers: true, equipped: None, labels: 1, growth }
    }

    /// Gives the pass its weight vectors for the next layer.
    pub(super) fn begin_layer(&mut self, store: &mut VectorStore, turn: &mut Turn) {
        let network = self.pass.network();
        let most = match self.pass.plan().most_labels {
            _ if network.depth() > MANY_TASKS => VECTORS_FOR_MANY_TASKS,
            UNLIMITED if !network.is_long() => VECTORS_FOR_A_PROOF,
            _ => VECTORS,
        };
        let give = |pass: &mut dyn Pass, vectors: &[&Weights]| {
            if let Some(log) = self.log.as_ref().filter(|_| pass.is_exact()) {
                witness::note_vectors(log, pass, vectors);
            }
            pass.set_weights(vectors);
        };
        if store.refit(&mut *self.pass, most, turn, give) {
            self.equipped = Some(store.len());
        } else if self.equipped.is_none_or(|known| known < most.min(store.len())) {
            store.equip(&mut *self.pass, most, turn, give);
            self.equipped = Some(store.len());
        }
        self.between_layers = false;
    }

    /// Takes note that the pass, as far as it has come, proves `bound`.
    pub(super) fn raise(&self, board: &Board, bound: Time) {
        board.raise_with(bound, SOURCE, self.log.as_ref());
    }

    pub(super) fn end_layer(&mut self) {
        let labels = self.pass.labels();
        self.growth +=
            WEIGHT_OF_THE_LAST_LAYER * ((labels as f64 / self.labels as f64).ln() - self.growth);
        (self.labels, self.between_layers) = (labels, true);
    }

    /// A rough forecast. Layers grow ever more slowly, up to the middle of the pass at most, and on
    /// long chains only until each chain has had a few tasks.
    pub(super) fn ticks_left(&self) -> f64 {
        const TICKS_A_LABEL: f64 = 200.0;
        let (network, done) = (self.pass.network(), self.pass.depth());
        let growing = (network.depth() / 2).saturating_sub(done).min(2 * network.width());
        let peak = self.labels as f64 * (self.growth.max(0.0) * growing as f64 / 2.0).exp();
        let layers = (network.depth() - done) as f64 / 2.0;
        let fading = if self.growth < 0.0 { -1.0 / self.growth } else { layers };
        TICKS_A_LABEL * peak * layers.min(fading)
    }
}
