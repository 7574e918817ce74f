//! Several resources in one machine word, so that one addition tests them all.
//!
//! Each resource has a field wide enough for its capacity, and a guard bit above it. A task fits
//! beside a load if adding its demand, and the distance from the capacity to the top of the field,
//! carries into no guard bit.

use crate::problem::{Problem, Rows};

/// What a task holds of the resources of one bank, that is, of one word.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Share {
    pub(super) bank: usize,
    pub(super) units: u64,
    /// The units plus each field's unusable room.
    pub(super) probe: u64,
    pub(super) guards: u64,
}

impl Share {
    #[inline(always)]
    pub(super) fn fits(&self, load: u64) -> bool {
        (load + self.probe) & self.guards == 0
    }
}

pub(super) struct Packing {
    pub(super) banks: usize,
    /// By task.
    pub(super) shares: Rows<Share>,
}

impl Packing {
    /// Packs the resources into words of `bits` bits, which must exceed each capacity's width.
    pub(super) fn new(problem: &Problem, bits: u32) -> Self {
        let mut banks: Vec<Share> = Vec::new();
        let mut fields = Vec::with_capacity(problem.capacities.len());
        let (mut common_bank, mut used) = (0, bits);
        for (&capacity, users) in problem.capacities.iter().zip(problem.users.iter()) {
            let width = u32::BITS - capacity.leading_zeros();
            // A rare resource stays alone: its users should not scan the loads of all others.
            let common = users.len() * 16 >= problem.len();
            let (bank, shift) =
                if common && used + width < bits { (common_bank, used) } else { (banks.len(), 0) };
            if bank == banks.len() {
                banks.push(Share { bank, ..Share::default() });
            }
            if common {
                (common_bank, used) = (bank, shift + width + 1);
            }
            banks[bank].probe |= ((1 << width) - 1 - u64::from(capacity)) << shift;
            banks[bank].guards |= 1 << (shift + width);
            fields.push((bank, shift));
        }

        let (mut shares, mut row) = (Rows::default(), Vec::<Share>::new());
        for demands in problem.demands.iter() {
            let mut common_at = None;
            for held in demands {
                let (bank, shift) = fields[held.resource as usize];
                let at = common_at.filter(|&at: &usize| row[at].bank == bank).unwrap_or(row.len());
                if at == row.len() {
                    row.push(banks[bank]);
                }
                if banks[bank].guards.count_ones() > 1 {
                    common_at = Some(at);
                }
                row[at].units += u64::from(held.units) << shift;
                row[at].probe += u64::from(held.units) << shift;
            }
            shares.push(row.drain(..));
        }
        Self { banks: banks.len(), shares }
    }
}
