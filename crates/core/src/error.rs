//! Why a solve can fail to give an outcome.

use crate::choice::Engine;
use crate::magnitude::Magnitude;
use crate::model::{Feature, Violation};

/// Why a [`Solver`](crate::Solver) did not give an [`Outcome`](crate::Outcome).
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The chosen engine cannot take this project. [`Engine::Auto`] takes any.
    #[error("the {engine} engine {}; the auto engine takes any project", lack(needs, *feature))]
    #[non_exhaustive]
    Unsupported {
        /// The engine.
        engine: Engine,
        /// What it needs of a project.
        needs: &'static str,
        /// The feature of the project that it does not take, if that is the reason.
        feature: Option<Feature>,
    },
    /// The paper's grid does not fit in the memory limit.
    #[error(
        "the grid has {points} points and needs {bytes} bytes, but the memory limit is {limit} bytes; the dp engine solves the same recurrence sparsely"
    )]
    #[non_exhaustive]
    GridTooLarge {
        /// The size of the grid.
        points: Magnitude,
        /// The memory that it needs.
        bytes: Magnitude,
        /// The memory limit.
        limit: u64,
    },
    /// A certificate was asked for, but the project has a feature that is not among
    /// [`Certificate::FEATURES`](crate::Certificate::FEATURES).
    #[error("certificates do not cover {0}")]
    NotCertifiable(Feature),
    /// The starting schedule is not valid.
    #[error("the starting schedule is not valid: {0}")]
    InvalidStart(Violation),
    /// The verifier rejected the schedule found, or a bound came out above it. This is a bug in
    /// this crate.
    #[error("internal error, please report it: {0}")]
    Internal(String),
}

fn lack(needs: &str, feature: Option<Feature>) -> String {
    feature.map_or_else(|| format!("needs {needs}"), |feature| format!("does not take {feature}"))
}
