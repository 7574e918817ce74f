//! Reads scheduling files into a [`chainspan_core::Project`], and writes schedules and charts.
//!
//! [`read`] gives a [`Plan`]: the project, with all that the file says around it. Solve the
//! project, then pair plan and outcome in a [`Report`] to write the result.

// Removed once every format has landed.
#![allow(dead_code)]

/// `write!` into a `String`, which cannot fail.
macro_rules! put {
    ($text:expr, $($format:tt)*) => {{
        use std::fmt::Write as _;
        let _ = write!($text, $($format)*);
    }};
}

mod atomic;
mod chart;
mod decode;
mod error;
mod format;
mod formats;
mod options;
mod plan;
mod read;
mod report;
mod text;
mod time;

pub use atomic::write_atomically;
pub use chart::GanttOptions;
pub use error::{Error, ErrorKind, Place};
pub use format::{Format, ReportFormat};
pub use options::ReadOptions;
pub use plan::{Operation, Plan, Summary, Warning};
pub use read::{MAX_FILE_BYTES, read, read_all, read_all_bytes, read_bytes};
pub use report::Report;
pub use text::escape_for_terminal;
pub use time::{DateTime, TimeScale, TimeUnit};
