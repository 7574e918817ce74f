//! The scan of slots with AVX2: a window becomes a bit mask, in which shifts find the first gap.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::shares::Share;
use super::slots::{Portable, Scan, WINDOW};

/// Proof that the processor has the features that this module enables.
#[derive(Clone, Copy)]
pub(super) struct Avx2(());

impl Avx2 {
    pub(super) fn detect() -> Option<Self> {
        let present = crate::platform::has_avx2();
        present.then_some(Self(()))
    }

    /// Runs `work` with the features on, so that the scan can be inlined into it.
    pub(super) fn enable<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2,bmi1,bmi2")]
        fn run<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` exists only where `detect` found these features.
        unsafe { run(work) }
    }

    /// A bit for each slot of `window` in which `share` fits.
    #[inline(always)]
    fn room(self, window: &[u32], share: &Share) -> u64 {
        let window = &window[..WINDOW];
        // SAFETY: `self` proves AVX2. The loads, which need no alignment, read the eight groups
        // of eight words that make up `window`.
        unsafe {
            let probe = _mm256_set1_epi32(share.word.idle as i32);
            let guards = _mm256_set1_epi32(share.word.guards as i32);
            let mut room = 0;
            for half in 0..2 {
                let mut fits = [_mm256_setzero_si256(); 4];
                for (group, fits) in fits.iter_mut().enumerate() {
                    let loads =
                        _mm256_loadu_si256(window.as_ptr().add(32 * half + 8 * group).cast());
                    let carries = _mm256_and_si256(_mm256_add_epi32(loads, probe), guards);
                    *fits = _mm256_cmpeq_epi32(carries, _mm256_setzero_si256());
                }
                let low = _mm256_packs_epi32(fits[0], fits[1]);
                let bytes = _mm256_packs_epi16(low, _mm256_packs_epi32(fits[2], fits[3]));
                // Packing interleaves the two halves of each vector.
                let order = _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7);
                let bits = _mm256_movemask_epi8(_mm256_permutevar8x32_epi32(bytes, order));
                room |= u64::from(bits as u32) << (32 * half);
            }
            room
        }
    }

    /// A bit for each slot of `window` that begins `length` slots with room, within the window.
    #[inline(always)]
    fn starts(self, window: &[u32], share: &Share, length: usize) -> u64 {
        // Each shift doubles the run of room that a set bit stands for, up to `length`.
        let (mut starts, mut missing) = (self.room(window, share), length - 1);
        for run in [1, 2, 4, 8, 16] {
            let shift = missing.min(run);
            starts &= starts >> shift;
            missing -= shift;
        }
        starts
    }
}

impl Scan for Avx2 {
    #[inline(always)]
    fn first_fit(self, slots: &[u32], share: &Share, mut from: usize, length: usize) -> usize {
        if length > WINDOW / 2 {
            return Portable.first_fit(slots, share, from, length);
        }
        loop {
            let starts = self.starts(&slots[from..], share, length);
            if starts != 0 {
                return from + starts.trailing_zeros() as usize;
            }
            from += WINDOW + 1 - length;
        }
    }

    #[inline(always)]
    fn last_fit(self, slots: &[u32], share: &Share, mut until: usize, length: usize) -> usize {
        if length > WINDOW / 2 {
            return Portable.last_fit(slots, share, until, length);
        }
        while until >= length {
            let from = until.saturating_sub(WINDOW);
            let in_time = u64::MAX >> (WINDOW - 1 + length - (until - from));
            let starts = self.starts(&slots[from..], share, length) & in_time;
            if starts != 0 {
                return from + starts.ilog2() as usize + length;
            }
            until = from + length - 1;
        }
        until
    }
}
