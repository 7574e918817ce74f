//! What the links of groups say about the windows at the start of a proof.
//!
//! In either direction of time, a group begins no sooner than the earliest of its tasks can, and
//! ends no sooner than each of them can. A link passes that on to the task at its other end, or to
//! all tasks of a group whose beginning it bounds. If it bounds a group's end, some task must be
//! able to end that late.

use chainspan_model::{Project, Time};

use crate::error::{Reasoned, refute_if};
use crate::windows::{Bound, Windows};

/// A ring of links can push its tasks on and on. Stopping early only leaves the windows wider.
const MOST_VISITS: usize = 100_000_000;

/// `numbers` has the variable of each of the project's tasks, and `durations` is by variable.
pub(crate) fn narrow_windows(
    project: &Project,
    (numbers, durations): (&[usize], &[Time]),
    unit: Time,
    windows: &mut Windows,
) -> Reasoned {
    // Rounding the starts down to the unit need not keep any other link.
    let links = project.group_links().iter().filter(|link| link.lag() % unit == 0);
    let (mut visits, mut has_changed) = (0, true);
    while std::mem::take(&mut has_changed) && visits < MOST_VISITS {
        for (link, direction) in links.clone().flat_map(|link| [(link, 0), (link, 1)]) {
            let ends = [
                (link.predecessor(), link.kind().leaves_finish()),
                (link.successor(), link.kind().bounds_finish()),
            ];
            // The views of each side, and whether the link meets their ends in this direction.
            let side = |at: usize| {
                let tasks = project.tasks_of(&ends[at].0).iter();
                let views = tasks.map(move |task| 2 * numbers[task.index()] + direction);
                (views, ends[at].1 == (direction == 0))
            };
            let ((before, from_end), (after, to_end)) = (side(direction), side(1 - direction));
            visits += before.len() + after.len();
            let from = match from_end {
                true => before.map(|view| windows.earliest(view) + durations[view / 2]).max(),
                false => before.map(|view| windows.earliest(view)).min(),
            };
            let Some(least) = from.map(|from| from + link.lag() / unit) else { continue };
            if to_end && after.len() > 1 {
                refute_if(after.clone().all(|view| windows.latest_end(view) < least))?;
                continue;
            }
            for view in after {
                let bound = Bound(view, least - if to_end { durations[view / 2] } else { 0 });
                has_changed |= !windows.holds(bound);
                windows.raise(bound)?;
            }
        }
        visits += numbers.len();
        windows.propagate()?;
    }
    Ok(())
}
