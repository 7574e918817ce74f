//! ProGen/max's layout for RCPSP/max, `.sch`, whose links are all start-to-start with a lag.
//!
//! A negative lag states the longest distance allowed the other way round. Activity 0 is a dummy
//! that starts at time 0, so lags from it are release dates and lags to it are deadlines.

mod read;
mod write;

pub(super) use read::{read, resembles};
pub(super) use write::write;
