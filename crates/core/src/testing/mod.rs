//! What the tests of every engine share: seeded projects, an oracle, and one check.

mod generate;
mod oracle;
mod planted;

pub(crate) use generate::{
    dated_project, general_project, modal_project, plain_project, shop, sized_project,
    tradeoff_project,
};
#[cfg(feature = "all-engines")]
pub(crate) use generate::{sized_modal_project, stretched};
pub(crate) use oracle::optimum;
pub(crate) use planted::planted_project;

use crate::board::{Board, Turn};
use crate::engines::Search;
use crate::problem::{Prepared, Problem};
use crate::{CancelToken, Project, Time, verify};

/// The prepared form of `project`, unless preparing already shows it to be infeasible.
pub(crate) fn prepare(project: &Project) -> Option<Prepared> {
    Prepared::new(project, &|| false).ok()
}

/// A board with no schedule and no limit.
pub(crate) fn board(problem: &Problem) -> Board<'_> {
    Board::new(problem, None, CancelToken::new())
}

/// Runs `search` to its end in short turns, so that pausing is tested too.
pub(crate) fn finish(search: &mut dyn Search, board: &Board) {
    while !board.is_closed()
        && search.advance(board, &mut Turn::counted(board, 3_000)).is_continue()
    {}
}

/// Asserts that `board` holds a valid schedule of length `expected` and its proof, or, for
/// `None`, the proof that there is no schedule.
#[track_caller]
pub(crate) fn check_proved(
    project: &Project,
    prepared: &Prepared,
    board: &Board,
    expected: Option<Time>,
) {
    let schedule = board
        .best_in()
        .and_then(|(starts, choice)| prepared.schedule_in(project, &starts, &choice));
    if let Some(schedule) = &schedule {
        assert_eq!(verify(project, schedule), Ok(()), "{project:?}");
    }
    assert_eq!(schedule.map(|schedule| schedule.makespan()), expected, "{project:?}");
    assert!(board.is_closed(), "{project:?}");
    assert!(expected.is_none() || board.lower() == board.upper(), "{project:?}");
}
