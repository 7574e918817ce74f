//! Shrinks the grid without adding a chain.
//!
//! The grid has the product of (chain length + 1) points, so of two chains with a fixed sum, the
//! more unequal pair is the better. Two chains fall into blocks, each wholly before the next.
//! Within a block the split into two chains is forced, but either side may go to either chain:
//! giving one chain the longer side of every block is the best split of the pair. Pairs are
//! re-split until none improves, which is a local optimum of the whole.

use std::cmp::Reverse;

use super::order::{Closure, Order};
use crate::model::Time;

/// Projects with more tasks times chains than this keep their first partition.
const LARGEST_CLOSURE: usize = 1 << 23;
/// Rounds over all pairs; later ones rarely change anything.
const ROUNDS: usize = 6;

/// Re-splits `chains`, and sorts them longest first.
pub(super) fn unbalance(order: &Order, chains: &mut [Vec<u32>]) {
    let sort = |chains: &mut [Vec<u32>]| chains.sort_by_cached_key(|c| Reverse(length(order, c)));
    sort(chains);
    if order.len().max(order.successors.total() / 8).saturating_mul(chains.len()) > LARGEST_CLOSURE
    {
        return;
    }
    let closure = Closure::new(order, chains);
    let mut split = [Vec::new(), Vec::new()];
    for _ in 0..ROUNDS {
        let mut improved = false;
        for first in 0..chains.len() {
            for second in first + 1..chains.len() {
                let (a, b) = (&chains[first], &chains[second]);
                best_split(order, &closure, a, b, &mut split);
                if length(order, &split[0]) > length(order, a).max(length(order, b)) {
                    std::mem::swap(&mut chains[first], &mut split[0]);
                    std::mem::swap(&mut chains[second], &mut split[1]);
                    improved = true;
                }
            }
        }
        sort(chains);
        if !improved {
            break;
        }
    }
}

fn length(order: &Order, nodes: &[u32]) -> Time {
    nodes.iter().map(|&node| order.durations[node as usize]).sum()
}

/// Writes the longest chain that `a` and `b` can be split into, then the rest.
fn best_split(order: &Order, closure: &Closure, a: &[u32], b: &[u32], split: &mut [Vec<u32>; 2]) {
    split.iter_mut().for_each(Vec::clear);
    let all_before = |done: &[u32], rest: &[u32]| match (done.last(), rest.first()) {
        (Some(&last), Some(&first)) => closure.precedes(last as usize, first as usize),
        _ => true,
    };
    let (mut block, mut i, mut j) = ((0, 0), 0, 0);
    while i < a.len() || j < b.len() {
        if j == b.len() || (i < a.len() && a[i] < b[j]) {
            i += 1;
        } else {
            j += 1;
        }
        if all_before(&a[..i], &b[j..]) && all_before(&b[..j], &a[i..]) {
            let mut sides = [&a[block.0..i], &b[block.1..j]];
            if length(order, sides[0]) < length(order, sides[1]) {
                sides.reverse();
            }
            split.iter_mut().zip(sides).for_each(|(chain, side)| chain.extend(side));
            block = (i, j);
        }
    }
}
