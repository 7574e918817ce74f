//! The layouts that benchmark sets are published in.

mod detect;
mod flexible_shop;
mod job_shop;
mod layouts;
mod lines;
mod network;
mod numbers;
mod open_shop;
mod or_library;
mod patterson;
mod psplib;
mod rcpsp_max;
mod shop;
mod taillard;
mod unsupported;

pub(crate) use detect::recognise;
pub(crate) use layouts::{read, write};
