//! The modes and times that are left to one task.

use crate::engines::learn::encoding::Encoding;
use crate::engines::learn::trail::Trail;
use crate::model::Time;

/// The pairs are the least and the greatest.
#[derive(Clone, Copy)]
pub(super) struct Domain {
    pub(super) task: usize,
    pub(super) first_mode: usize,
    /// A bit for each of its modes.
    pub(super) open: u32,
    pub(super) excluded: u32,
    pub(super) starts: (Time, Time),
    pub(super) ends: (Time, Time),
}

impl Domain {
    #[inline]
    pub(super) fn of(task: usize, encoding: &Encoding, trail: &Trail) -> Self {
        let Encoding { problem, runs, choices, .. } = encoding;
        let (modes, mut open, mut excluded) = (problem.modes.of(task), 0, 0);
        for (bit, mode) in modes.clone().enumerate() {
            *(if trail.holds(!choices.is(mode)) { &mut excluded } else { &mut open }) |= 1 << bit;
        }
        let (starts, ends) = (runs[task].starts(trail), runs[task].ends(trail));
        Self { task, first_mode: modes.start, open, excluded, starts, ends }
    }

    #[inline]
    pub(super) fn modes(&self, mut bits: u32) -> impl Iterator<Item = usize> + use<> {
        let first = self.first_mode;
        std::iter::from_fn(move || {
            let bit = bits.trailing_zeros() as usize;
            bits &= bits.checked_sub(1)?;
            Some(first + bit)
        })
    }

    pub(super) fn bit(&self, mode: usize) -> u32 {
        1 << (mode - self.first_mode)
    }

    /// The first and the last start in a mode of this `duration`.
    #[inline]
    pub(super) fn starts_for(&self, duration: Time) -> (Time, Time) {
        (self.starts.0.max(self.ends.0 - duration), self.starts.1.min(self.ends.1 - duration))
    }
}
