//! The choice of engine.

use std::fmt;
use std::str::FromStr;

/// Which search a [`Solver`](crate::Solver) runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// The engines that suit the project, sharing their results and the time.
    #[default]
    Auto,
    /// Servakh's dynamic program on every point of the grid, as published. For tiny projects.
    Grid,
    /// The same dynamic program, sparse and bounded. Best on tight resources or few chains. With
    /// links that let a successor start first, or with breaks, it may prove only a bound. It takes
    /// modes only with plain links and no dates.
    Dp,
    /// Clause learning. Best on loose resources and shops, and exact for every project.
    Learn,
    /// A population search for short schedules, or simulated annealing if there is an objective or
    /// setups. It proves nothing itself.
    Population,
    /// A tabu search for short schedules of shops, flexible or not. It proves nothing itself.
    Tabu,
    /// A large neighbourhood search around clause learning, for any objective at any size. It
    /// proves only tiny projects.
    Lns,
}

impl Engine {
    /// Every engine.
    pub const ALL: &'static [Self] =
        &[Self::Auto, Self::Grid, Self::Dp, Self::Learn, Self::Population, Self::Tabu, Self::Lns];

    /// The engine's name in lower case, as [`FromStr`] reads it.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Grid => "grid",
            Self::Dp => "dp",
            Self::Learn => "learn",
            Self::Population => "population",
            Self::Tabu => "tabu",
            Self::Lns => "lns",
        }
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A name that is no [`Engine`]'s.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is no engine {0:?}")]
pub struct UnknownEngine(String);

impl FromStr for Engine {
    type Err = UnknownEngine;

    fn from_str(name: &str) -> Result<Self, UnknownEngine> {
        let known = Self::ALL.iter().find(|engine| engine.name() == name);
        known.copied().ok_or_else(|| UnknownEngine(name.to_owned()))
    }
}
