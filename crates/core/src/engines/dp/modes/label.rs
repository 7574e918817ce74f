//! A label with modes, the steps from it, and a layer of them.

use std::ops::Range;

use super::Spent;
use super::menu::{Key, Moves};
use crate::engines::dp::back_pointers::BackPointer;

/// A task that runs at a label's time.
#[derive(Clone, Copy, Default)]
pub(super) struct Running {
    pub(super) end: i32,
    pub(super) mode: u16,
    pub(super) chain: u16,
}

#[derive(Clone, Default)]
pub(super) struct Label {
    /// The earliest start of its steps.
    pub(super) time: i32,
    pub(super) spent: Spent,
    /// Its place among the layer's running tasks, which are in the order of their ends.
    pub(super) running: Range<u32>,
}

/// A way on from a label.
#[derive(Clone, Copy, Default)]
pub(super) struct Step {
    pub(super) parent: u32,
    pub(super) mode: u32,
    pub(super) start: i32,
    /// No schedule that takes it is shorter, in units of the bounds' capacity.
    pub(super) bound: i32,
    /// The moves that it passes over though they fit, and those that it rules out for good.
    pub(super) passed_over: Moves,
    pub(super) ruled_out: Moves,
}

/// The labels of some sets of started tasks.
#[derive(Default)]
pub(super) struct Labels {
    pub(super) labels: Vec<Label>,
    pub(super) running: Vec<Running>,
    /// Each step has the mode in place of the chain.
    pub(super) back_pointers: Vec<BackPointer>,
    /// Each set, with the number of its first label.
    pub(super) keys: Vec<(Key, u32)>,
}

impl Labels {
    pub(super) fn running(&self, label: &Label) -> &[Running] {
        &self.running[label.running.start as usize..label.running.end as usize]
    }

    pub(super) fn bytes(&self) -> usize {
        self.labels.capacity() * size_of::<Label>()
            + self.running.capacity() * size_of::<Running>()
            + self.back_pointers.capacity() * size_of::<BackPointer>()
            + self.keys.capacity() * size_of::<(Key, u32)>()
    }
}
