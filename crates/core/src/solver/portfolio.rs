//! Gives the engines their turns.

use super::{Engine, SolveError};
use crate::board::{Board, Turn};
use crate::engines::learn::{Aim, Learn};
use crate::engines::population::Population;
use crate::engines::tabu::Tabu;
use crate::engines::{Flow, Search};
use crate::limits::Limits;
use crate::problem::Problem;

pub(super) struct Settings {
    engine: Engine,
    threads: usize,
    memory: u64,
    seed: u64,
}

impl Settings {
    pub(super) fn new(engine: Engine, limits: &Limits, seed: u64) -> Self {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        Self { engine, threads: limits.threads.unwrap_or_else(cores), memory: limits.memory, seed }
    }
}

pub(super) fn run(
    problem: &Problem,
    board: &Board,
    settings: &Settings,
    report: &mut dyn FnMut(u64, u64),
) -> Result<(), SolveError> {
    if settings.engine == Engine::Grid {
        if !problem.plain {
            let needs = "finish-to-start links without lags, and no dates";
            return Err(SolveError::Unsupported { engine: Engine::Grid, needs });
        }
        return crate::engines::grid::solve(problem, board, settings.memory, report);
    }
    if settings.engine == Engine::Dp {
        board.raise(crate::bounds::root::by_resources(problem), crate::Source::ResourceBound);
        let dp = (!board.is_closed() && problem.plain).then(|| crate::engines::dp::Dp::new(problem, board, settings.memory, settings.seed));
        if let Some(mut dp) = dp.flatten() {
            while !board.should_stop() {
                dp.advance(board, &mut Turn::counted(board, 50_000_000), settings.threads);
                report(dp.usage().0, dp.usage().1);
            }
        }
        return Ok(());
    }
    let wanted = |engine| settings.engine == engine || settings.engine == Engine::Auto;
    let mut searches: Vec<Box<dyn Search + '_>> = Vec::new();
    if wanted(Engine::Tabu) && Tabu::suits(problem) {
        searches.push(Box::new(Tabu::new(problem, settings.seed)));
    }
    if wanted(Engine::Population) && Population::suits(problem) {
        searches.push(Box::new(Population::new(problem, settings.seed, settings.memory / 4)));
    }
    if wanted(Engine::Learn) && Learn::suits(problem, settings.memory / 4) {
        for aim in [Aim::Close, Aim::Bound] {
            searches.push(Box::new(Learn::new(problem, aim, settings.memory / 4, settings.seed)));
        }
    }

    report(0, 0);
    while !searches.is_empty() && !board.should_stop() {
        searches.retain_mut(|search| {
            search.advance(board, &mut Turn::counted(board, 5_000_000)) == Flow::Continue
        });
        report(0, 0);
    }
    Ok(())
}
