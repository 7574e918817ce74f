//! The kernels, and which one a problem gets: [`modes`] with a choice of modes, and else [`lanes`].
//! For a cost or for setups there are [`costs`] and, on one machine, [`sequence`].

pub(super) mod costs;
mod lanes;
pub(super) mod modes;
pub(super) mod sequence;

use std::sync::Arc;

#[cfg(test)]
pub(super) use lanes::takes_batches;

use super::driver::Driver;
use super::driver::pass::{Pass, PassPlan};
use super::network::Network;
use crate::problem::Problem;

/// A pass over a `network` of `problem`. It has a task, and the target is above its critical path.
pub(super) fn new_pass<'a>(
    problem: &'a Problem,
    network: Arc<Network<'a>>,
    plan: PassPlan,
) -> Box<dyn Pass + 'a> {
    match problem.is_multi_mode() {
        false => lanes::new_pass(network, plan),
        true => Box::new(Driver::new(modes::ModeTable::new(problem, &network), network, plan)),
    }
}
