//! The radix sort that turns a schedule into the list for the other direction of time.

use crate::model::Time;

#[derive(Default)]
pub(super) struct Sorter {
    counts: Vec<u32>,
    spare: Vec<u32>,
}

impl Sorter {
    /// Sorts `list` by falling key, and reverses ties, which keeps tasks of zero duration in the
    /// order of their links. Gives the ticks taken.
    pub(super) fn reverse_by(&mut self, list: &mut Vec<u32>, keys: &[Time], largest: Time) -> u64 {
        let bits = Time::BITS - largest.leading_zeros();
        let rounds = bits.div_ceil((list.len().max(2).ilog2() + 3).min(12)).max(1);
        let width = bits.div_ceil(rounds);
        self.spare.resize(list.len(), 0);
        list.reverse();
        for round in 0..rounds {
            let digit =
                |key: Time| ((largest - key) >> (round * width)) as usize & ((1 << width) - 1);
            self.counts.clear();
            self.counts.resize(((largest >> (round * width)) as usize + 1).min(1 << width), 0);
            keys[..list.len()].iter().for_each(|&key| self.counts[digit(key)] += 1);
            let mut total = 0;
            for count in &mut self.counts {
                (*count, total) = (total, total + *count);
            }
            for &task in list.iter() {
                let at = &mut self.counts[digit(keys[task as usize])];
                self.spare[*at as usize] = task;
                *at += 1;
            }
            std::mem::swap(list, &mut self.spare);
        }
        u64::from(rounds) * (3 * list.len() + self.counts.len() / 2) as u64
    }
}
