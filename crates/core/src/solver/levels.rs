//! Minimises an objective one level at a time.
//!
//! Each level is a search of its own, among the schedules that are no worse than the best so far in
//! the levels before. So its bound holds among those.

use super::assumptions;
use super::progress::Reporter;
use super::search::Request;
use crate::error::SolveError;
use crate::model::Project;
use crate::outcome::{LevelCost, Outcome, Solution};

pub(super) fn search(
    request: &Request,
    project: &Project,
    reporter: &mut Reporter,
) -> Result<Outcome, SolveError> {
    let (mut best, mut bounds, mut why) = (None::<Solution>, Vec::new(), None);
    let count = project.objective().len();
    for level in 0..count {
        let start = best.as_ref().map(Solution::schedule).or(request.start);
        let stage = project.stage(&start.map(|it| project.costs(it)).unwrap_or_default()[..level]);
        let deadline =
            request.deadline.shortened(|left| if level + 1 < count { left / 2 } else { left });
        let request = Request { start, deadline, ..request.clone() };
        let outcome = assumptions::search(&request, &stage, reporter)?.outcome;
        let Some(found) = outcome.solution() else { return Ok(outcome) };
        bounds.push(found.lower_bound);
        (best, why) = (Some(found.clone()), why.or(outcome.limit()));
    }
    let mut best = best.expect("an objective has a level");
    let costs = project.costs(&best.schedule).into_iter().zip(bounds);
    best.levels = costs.map(|(value, bound)| LevelCost { value, bound }).collect();
    best.lower_bound = 0;
    Ok(match why.filter(|_| best.levels.iter().any(|level| level.bound < level.value)) {
        Some(why) => Outcome::Stopped { best, why },
        None => Outcome::Optimal(best),
    })
}
