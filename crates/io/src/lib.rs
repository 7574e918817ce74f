//! Reads scheduling files into a [`chainspan_core::Project`], and writes schedules and charts.
//!
//! [`read`] gives a [`Plan`]: the project, with all that the file says around it. Solve the
//! project, then pair plan and outcome in a [`Report`] to write the result.
//!
//! ```
//! use chainspan_core::{Limits, solve};
//! use chainspan_io::{ReadOptions, Report, ReportFormat, read_bytes};
//!
//! let tasks = "\
//! ID,Task,Duration,Predecessors,Resources
//! 1,Dig,1.5 days,,Crew[2]
//! 2,Pour,4h,1,Crew[3]
//! 3,Fence,2 days,,Crew";
//! let options = ReadOptions::new().capacity("Crew", 3.0).start("2027-03-01".parse()?);
//! let plan = read_bytes(tasks, &options)?;
//! let outcome = solve(plan.project(), &Limits::default());
//!
//! let makespan = outcome.makespan().expect("the plan is feasible");
//! assert_eq!(plan.time_scale().to_units(makespan), 2.5);
//! let csv = Report::new(&plan, &outcome).render(ReportFormat::Csv)?;
//! assert!(csv.contains("2,Pour,0.5,2,2.5,2027-03-03 08:00:00,2027-03-03 12:00:00"));
//! # Ok::<(), chainspan_io::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Read one plan, or each of a collection | [`read`], [`read_all`], [`ReadOptions`] |
//! | See what was assumed or not honoured | [`Plan::notes`], [`Plan::warnings`] |
//! | Turn the project's whole numbers into the file's units and dates | [`TimeScale`], [`Plan::working_time`], [`Plan::amount`], [`Plan::dates`] |
//! | Compare a schedule with the dates that the file stores | [`Plan::changes`] |
//! | Write a schedule or a chart | [`Report`] |
//! | Convert a plan, or write a project built in code | [`Plan::write`], [`Plan::from`] |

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
mod input;
mod options;
mod plan;
mod read;
mod report;
mod task_list;
mod text;
mod time;
mod write;
mod xml;

pub use atomic::{write_atomically, write_certificate};
pub use chart::GanttOptions;
pub use error::{Error, ErrorKind, Place};
pub use format::{Format, ReportFormat};
pub use input::{MAX_FILE_BYTES, is_packed, unpack};
pub use options::ReadOptions;
pub use plan::{Changes, MissedDueDate, Operation, Plan, Summary, Warning};
pub use read::{read, read_all, read_all_bytes, read_bytes};
pub use report::Report;
pub use text::escape_for_terminal;
pub use time::{DateTime, TimeScale, TimeUnit};
