//! Why a given schedule is as it is: what holds each task, and how far each can slip.
//!
//! This reads only the model, so it serves a schedule from any source.

mod drivers;
mod float;
mod holds;
mod lanes;
mod network;
mod pauses;
mod rules;
#[cfg(test)]
mod tests;
mod users;

pub use float::{floats, latest_starts};
pub use holds::{Hold, Holds};
