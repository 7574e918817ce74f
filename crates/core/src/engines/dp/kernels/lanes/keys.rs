//! A key of 64 bits for the started tasks of a label.

use crate::engines::dp::network::Network;

/// What starting a task of each chain adds to a key.
///
/// The steps are [exact](exact_steps) where they can be. Otherwise they are random: two sets then
/// share a key only by rare chance, which costs a missed dominance and nothing else.
pub(super) fn steps(network: &Network) -> Vec<u64> {
    exact_steps(network).unwrap_or_else(|| {
        let largest = u64::MAX / (network.depth() as u64 + 2);
        let mut rng = fastrand::Rng::with_seed(0);
        (0..network.width()).map(|_| rng.u64(2..largest)).collect()
    })
}

/// The digits of a mixed-radix number, if that fits. Labels with the same key then have the same
/// started tasks, and sort close to their like. The longest chains have the highest digits: those vary
/// most within a layer, so no move leads far across it, and thinning frees its labels early.
pub(super) fn exact_steps(network: &Network) -> Option<Vec<u64>> {
    let lengths = network.empty_slots().zip(&network.firsts).map(|(empty, first)| empty - first);
    let mut chains = Vec::from_iter(lengths.zip(0..));
    // The layers of long chains spread over every digit, in any order.
    if !network.is_long() {
        chains.sort_by_key(|&(length, _)| length);
    }
    let (mut step, mut steps) = (1_u64, vec![0; chains.len()]);
    for (length, chain) in chains {
        steps[chain] = step;
        step = step.checked_mul(length as u64 + 1)?;
    }
    Some(steps)
}
