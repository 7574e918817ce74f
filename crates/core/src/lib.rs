//! Find the shortest schedule of a project with limited resources, and prove it.
//!
//! ```
//! use chainspan_core::{Limits, Project, solve};
//!
//! let mut plan = Project::builder();
//! let crew = plan.resource("crew", 3);
//! let dig = plan.task("dig", 4, &[(crew, 2)]);
//! let pour = plan.task("pour", 2, &[(crew, 3)]);
//! plan.task("fence", 5, &[(crew, 1)]);
//! plan.precedes(dig, pour);
//! let outcome = solve(&plan.build()?, &Limits::default());
//! assert!(outcome.is_optimal());
//! assert_eq!(outcome.makespan(), Some(7));
//! # Ok::<(), chainspan_core::ModelError>(())
//! ```

mod board;
mod bounds;
mod chains;
mod elite;
mod engine;
mod engines;
mod error;
mod generator;
mod limits;
mod magnitude;
mod model;
mod outcome;
mod problem;
mod solver;
#[cfg(test)]
mod testing;
mod verify;

pub use chains::{ChainPartition, critical_path};
pub use engine::{Engine, UnknownEngine};
pub use error::SolveError;
pub use limits::{CancelToken, Limits};
pub use magnitude::Magnitude;
pub use model::{
    Link, LinkKind, ModelError, Project, ProjectBuilder, Resource, ResourceId, Schedule, Task,
    TaskId, Time, Units,
};
pub use outcome::{Cause, Limit, Outcome, Solution, Source};
pub use solver::{Progress, Solver, solve};
pub use verify::{Violation, verify};
