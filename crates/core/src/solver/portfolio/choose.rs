//! Which entries of the table take part in a solve.

use super::table::{Entry, Kind};
use crate::choice::Engine;
use crate::error::SolveError;
use crate::problem::Problem;

/// The entries for `engine` that hold for the problem's features and suit its size.
pub(super) fn entries<'t>(
    table: &'t [Entry],
    engine: Engine,
    problem: &Problem,
    memory: u64,
) -> Result<Vec<&'t Entry>, SolveError> {
    let can_run =
        |entry: &&Entry| entry.scope.takes(problem.features) && (entry.suits)(problem, memory);
    if engine == Engine::Auto {
        let wanted = |entry: &&Entry| (entry.in_auto)(problem, memory);
        return Ok(table.iter().filter(can_run).filter(wanted).collect());
    }
    let own = || table.iter().filter(|entry| entry.engine == engine);
    let refusal = |needs, feature| Err(SolveError::Unsupported { engine, needs, feature });
    let misfit =
        |entry: &&Entry| (!can_run(entry), entry.scope.refused(problem.features).iter().count());
    let Some(main) = own().filter(|entry| entry.kind != Kind::Helper).min_by_key(misfit) else {
        return refusal("the Cargo feature `all-engines` of chainspan-core", None);
    };
    // Without a scarce resource the first schedule is optimal, so no search for one is missed.
    let is_needless = main.kind == Kind::Copies && problem.capacities.is_empty();
    match main.scope.refused(problem.features).iter().next() {
        _ if can_run(&main) => Ok(own().filter(can_run).collect()),
        _ if is_needless => Ok(Vec::new()),
        Some(feature) => refusal("a project with fewer features", Some(feature)),
        None => refusal(main.needs, None),
    }
}
