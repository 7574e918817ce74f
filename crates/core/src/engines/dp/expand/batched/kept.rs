//! The labels that a job has kept, and the shard that they end up in.

use super::batch::Batch;
use crate::engines::dp::back_pointers::BackPointer;
use crate::engines::dp::lanes::{Lane, Vector};
use crate::engines::dp::layer::Shard;
use crate::model::Time;

/// For each byte, the places of its set bits and how many they are.
static PLACES: [([u32; 8], usize); 256] = {
    let (mut table, mut at) = ([([0; 8], 0); 256], 0);
    while at < 256 * 8 {
        let (places, length) = &mut table[at / 8];
        places[*length] = at as u32 % 8;
        *length += (at / 8) >> (at % 8) & 1;
        at += 1;
    }
    table
};

#[derive(Default)]
pub(super) struct Kept<T> {
    /// Its vectors are longer than `len`, so that a label is written without a check for room.
    pub(super) shard: Shard<T>,
    /// By label, a bit for each chain that may move.
    chains: Vec<u8>,
    len: usize,
}

impl<T: Lane> Kept<T> {
    pub(super) fn make_room(&mut self, labels: usize, width: usize) {
        if self.chains.len() < labels + 8 {
            let (shard, labels) = (&mut self.shard, 2 * labels + 8);
            shard.rows.resize(labels * 3 * (width + 1) + T::Portable::LANES, T::default());
            shard.keys.resize(labels, 0);
            shard.ranks.resize(labels, 0.0);
            shard.steps.resize(labels, BackPointer::default());
            shard.movers.resize(labels * width, 0);
            self.chains.resize(labels, 0);
        }
    }

    /// Adds the label in `lane` of `batch`, which has these `started` tasks and may move `chains`.
    #[inline(always)]
    pub(super) fn push<V: Vector<Lane = T>>(
        &mut self,
        (key, started): (u64, V),
        (batch, lane): (&Batch<V>, usize),
        (chains, rank, step): (u8, f32, BackPointer),
        width: usize,
    ) {
        let (shard, at, stride) = (&mut self.shard, self.len, width + 1);
        let rows = &mut shard.rows[at * 3 * stride..][..3 * stride + V::LANES];
        started.store(rows);
        for chain in 0..width {
            rows[stride + chain] = batch.ends[chain][lane];
            rows[2 * stride + chain] = batch.ready[chain][lane];
        }
        (rows[stride + width], rows[2 * stride + width]) = (batch.now[lane], T::MAX);
        (shard.keys[at], shard.ranks[at], shard.steps[at]) = (key, rank, step);
        (self.chains[at], self.len) = (chains, at + 1);
    }

    /// Copies the shard out at its exact size, and keeps the scratch space.
    pub(super) fn take_shard(&mut self, width: usize, bound: Time) -> Shard<T> {
        let (scratch, len) = (&mut self.shard, std::mem::take(&mut self.len));
        self.chains[len..][..8].fill(0);
        let (eights, _) = self.chains[..len + 7].as_chunks();
        let (movers, mut count) = (&mut scratch.movers[..], 0);
        let mover_ends = (0..width).map(|chain| {
            for (first, masks) in (0..).step_by(8).zip(eights) {
                // The product gathers this chain's bit of eight labels in its highest byte.
                let bits = u64::from_le_bytes(*masks) >> chain & 0x0101_0101_0101_0101;
                let (places, length) =
                    &PLACES[(bits.wrapping_mul(0x0102_0408_1020_4080) >> 56) as usize];
                movers[count..][..8].copy_from_slice(&places.map(|place| first + place));
                count += length;
            }
            count as u32
        });
        Shard {
            mover_ends: mover_ends.collect(),
            movers: scratch.movers[..count].to_vec(),
            rows: scratch.rows[..len * 3 * (width + 1) + T::Portable::LANES].to_vec(),
            keys: scratch.keys[..len].to_vec(),
            ranks: scratch.ranks[..len].to_vec(),
            steps: scratch.steps[..len].to_vec(),
            bound,
            ticks: std::mem::take(&mut scratch.ticks),
            lossy: std::mem::take(&mut scratch.lossy),
        }
    }
}
