//! What a scheduling problem is, and when a schedule is valid.
//!
//! This is all that the solver, `chainspan-core`, shares with the checker of its proofs,
//! `chainspan-check`. Both export it again. Items that are hidden from these pages serve the solver
//! alone, and may change in any release.

#![forbid(unsafe_code)]

mod assumptions;
mod builder;
mod calendar;
mod features;
mod group;
mod mode;
mod objective;
mod project;
mod schedule;
mod setups;
mod variants;
mod verify;

pub use builder::{ModelError, ProjectBuilder};
pub use calendar::{Breaks, Period};
pub use features::{Feature, Features};
pub use group::{Activity, Group, GroupId, GroupLink};
pub use mode::Mode;
pub use objective::{Clock, Cost, Level, Term, Weight};
pub use project::{Link, LinkKind, Project, Resource, ResourceId, Task, TaskId, Time, Units};
pub use schedule::Schedule;
pub use setups::{Changeover, FamilyId, Setups};
pub use verify::{Violation, verify};
