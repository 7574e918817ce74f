//! Resource-constrained project scheduling.

mod model;
mod verify;

pub use model::{
    Link, LinkKind, ModelError, Project, ProjectBuilder, Resource, ResourceId, Schedule, Task,
    TaskId, Time, Units,
};
pub use verify::{Violation, verify};
