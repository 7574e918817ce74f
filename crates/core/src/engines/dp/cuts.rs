//! Weight vectors cut down to the tasks with long tails.
//!
//! Dropping tasks keeps a vector valid. It loses their work, but gains the time that must follow
//! whichever of the remaining tasks ends last.

use std::cmp::Reverse;

use super::network::Network;
use crate::board::Weights;
use crate::model::Time;

/// `vector` without the tasks that leave less than `least` after their ends.
pub(super) fn cut(vector: &Weights, network: &Network, least: Time) -> Weights {
    let kept = |(task, &units)| if network.after(task) >= least { units } else { 0 };
    Weights { units: vector.units.iter().enumerate().map(kept).collect(), ..*vector }
}

/// Up to `most` cuts of `vectors`, spread evenly over the tasks.
pub(super) fn spread(vectors: &[Weights], network: &Network, most: usize) -> Vec<Weights> {
    let tasks = 0..network.problem.len();
    let mut afters: Vec<Time> = tasks.map(|task| network.after(task)).filter(|&a| a > 0).collect();
    afters.sort_unstable();
    let count = (most / vectors.len().max(1)).min(afters.len());
    let mut places: Vec<Time> = (0..count).map(|at| afters[at * afters.len() / count]).collect();
    places.dedup();
    vectors
        .iter()
        .flat_map(|whole| places.iter().map(|&least| cut(whole, network, least)))
        .collect()
}

/// The cut at which one of `vectors` best bounds tasks with these times `left`.
pub(super) fn best_place(vectors: &[Weights], network: &Network, left: &[Time]) -> Time {
    let mut tasks: Vec<usize> = (0..left.len()).filter(|&task| left[task] > 0).collect();
    tasks.sort_unstable_by_key(|&task| Reverse(network.after(task)));
    let mut best = (0.0, 0);
    for vector in vectors {
        let mut work = 0.0;
        for &task in &tasks {
            work += f64::from(vector.units[task]) * left[task] as f64 / f64::from(vector.capacity);
            if work + network.after(task) as f64 > best.0 {
                best = (work + network.after(task) as f64, network.after(task));
            }
        }
    }
    best.1
}
