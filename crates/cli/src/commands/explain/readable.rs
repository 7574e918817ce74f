//! An explanation for people: one screen, and then the details.

use chainspan_core::TaskId;
use chainspan_io::{Explanation, Move, Plan, escape_for_terminal};
use console::Style;

use crate::commands::wording;
use crate::terminal::Align::{Left, Right};
use crate::terminal::{self, Table, counted, paint};

/// The tasks that the first screen shows from each end of a long chain.
const SHOWN_AT_EACH_END: usize = 7;

/// The finish, and the chain that drives it.
pub(super) fn first_screen(plan: &Plan, explanation: &Explanation, status: String) -> String {
    let mut facts = vec![("Project", wording::project(plan)), ("Status", status)];
    facts.extend(escaped(explanation.describe()));
    let chain = explanation.driving_chain();
    let mut lines =
        Vec::from_iter(tasks_table(plan, explanation, &chain).lines().map(String::from));
    if let hidden @ 2.. = chain.len().saturating_sub(2 * SHOWN_AT_EACH_END) {
        let last = plan.id(chain[chain.len() - 1]);
        let gap = format!(
            "… {}; --task {} shows all",
            counted(hidden, "more task"),
            escape_for_terminal(last)
        );
        lines.splice(1 + SHOWN_AT_EACH_END..1 + SHOWN_AT_EACH_END + hidden, [gap]);
    }
    let table = String::from_iter(lines.into_iter().map(|line| line + "\n"));
    terminal::facts(&facts) + &section("Driving chain", &table)
}

/// The tasks that moved, and then all tasks in the file's order.
pub(super) fn details(plan: &Plan, explanation: &Explanation) -> String {
    section("Moved against the stored plan", &moves_table(plan, explanation.moves()))
        + &section("All tasks", &tasks_table(plan, explanation, &Vec::from_iter(plan.tasks())))
}

/// One task, and then those that it waits for, back to the first cause.
pub(super) fn of_task(plan: &Plan, explanation: &Explanation, task: TaskId) -> String {
    let facts = terminal::facts(&Vec::from_iter(escaped(explanation.describe_task(task))));
    let causes = Vec::from_iter(explanation.chain_to(task).into_iter().rev().skip(1));
    facts + &section("Back through its causes", &tasks_table(plan, explanation, &causes))
}

pub(in crate::commands) fn moves_table(plan: &Plan, moves: &[Move]) -> String {
    let mut table = Table::default();
    for moved in moves {
        let ([id, row, name], (planned, start)) =
            (labels(plan, moved.task()), moved.describe_starts());
        table.row(&[
            ("ID", Left, id),
            ("Row", Left, row),
            ("Task", Left, name),
            ("Planned", Right, planned),
            ("Start", Right, start),
            ("Moved", Right, moved.describe_shift()),
            ("Why", Left, moved.reason()),
        ]);
    }
    table.render()
}

fn tasks_table(plan: &Plan, explanation: &Explanation, tasks: &[TaskId]) -> String {
    let mut table = Table::default();
    for &task in tasks {
        let ([id, row, name], (start, finish)) =
            (labels(plan, task), explanation.describe_span(task));
        table.row(&[
            ("ID", Left, id),
            ("Row", Left, row),
            ("Task", Left, name),
            ("Start", Right, &start),
            ("Finish", Right, &finish),
            ("Float", Right, &explanation.describe_float(task)),
            ("Waits for", Left, &explanation.describe_wait(task)),
        ]);
    }
    table.render()
}

/// The id that `--task` takes, then the row number and the name where they differ from it.
fn labels(plan: &Plan, task: TaskId) -> [&str; 3] {
    let id = plan.id(task);
    let [row, name] = [plan.shown_id(task), plan.project().task(task).name()]
        .map(|it| if it == id { "" } else { it });
    [id, row, name]
}

fn section(heading: &str, table: &str) -> String {
    match table {
        "" => String::new(),
        _ => format!("\n{}\n{table}", paint(Style::new().bold().underlined(), heading)),
    }
}

fn escaped(lines: Vec<(&'static str, String)>) -> impl Iterator<Item = (&'static str, String)> {
    lines.into_iter().map(|(label, text)| (label, escape_for_terminal(&text).into_owned()))
}
