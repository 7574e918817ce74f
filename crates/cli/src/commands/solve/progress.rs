//! What the status line says of a search.

use chainspan_core::{LevelProgress, Progress};
use chainspan_io::Plan;
use indicatif::HumanCount;

use crate::commands::wording;
use crate::terminal::{self, decimal};

pub(super) fn describe(plan: &Plan, progress: &Progress) -> String {
    let mut text = match progress.objective {
        None => {
            standing("best", progress.makespan, progress.lower_bound, |it| wording::time(plan, it))
        }
        Some(LevelProgress { level, value, bound, .. }) => {
            let label = match plan.project().objective().len() {
                1 => "cost".to_owned(),
                levels => format!("level {} of {levels}  cost", level + 1),
            };
            standing(&label, value, bound, |it| decimal(plan.cost(level, it)))
        }
    };
    if progress.states > 0 {
        let (states, memory) = (HumanCount(progress.states), terminal::size(progress.memory));
        text += &format!("  {states} states  {memory}");
    }
    text
}

/// The best makespan or cost and its bound, as `shown` in the file's units.
fn standing(label: &str, best: Option<i64>, bound: i64, shown: impl Fn(i64) -> String) -> String {
    let Some(best) = best else { return format!("no schedule yet  bound {}", shown(bound)) };
    let gap = super::readable::gap_percent(best, bound);
    format!("{label} {}  bound {}  gap {gap:.1}%", shown(best), shown(bound))
}

#[cfg(test)]
mod tests {
    use chainspan_core::Solver;
    use chainspan_io::{ReadOptions, read_bytes};

    #[test]
    fn with_an_objective_the_line_has_the_cost() {
        let project = r#"{"objective": "tardiness",
            "tasks": [{"id": "a", "duration": 5, "due": 2, "weight": 0.5}]}"#;
        let (plan, mut line) = (read_bytes(project, &ReadOptions::new()).unwrap(), String::new());
        let mut solver = Solver::new().on_progress(|now| line = super::describe(&plan, now));
        solver.solve(plan.project()).unwrap();
        drop(solver);
        assert!(line.starts_with("cost 1.5  bound 1.5  gap 0.0%"), "{line}");
    }
}
