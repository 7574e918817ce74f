//! What the status line says of a search.

use chainspan_core::Progress;
use chainspan_io::Plan;
use indicatif::HumanCount;

use crate::commands::wording;
use crate::terminal;

pub(super) fn describe(plan: &Plan, progress: &Progress) -> String {
    let bound = wording::time(plan, progress.lower_bound);
    let mut text = match progress.makespan {
        Some(makespan) => format!(
            "best {}  bound {bound}  gap {:.1}%",
            wording::time(plan, makespan),
            super::readable::gap_percent(makespan, progress.lower_bound),
        ),
        None => format!("no schedule yet  bound {bound}"),
    };
    if progress.states > 0 {
        let (states, memory) = (HumanCount(progress.states), terminal::size(progress.memory));
        text += &format!("  {states} states  {memory}");
    }
    text
}
