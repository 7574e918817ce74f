//! An explanation for people: one screen, and then the details.

use std::ops::Range;

use chainspan_core::TaskId;
use chainspan_io::{Explanation, Move, Plan, escape_for_terminal};
use console::{Style, truncate_str};

use crate::commands::wording;
use crate::terminal::Align::{Left, Right};
use crate::terminal::{self, Table, counted, paint};

/// The lines that the first screen has for the driving chain.
const LINES_FOR_CHAIN: usize = 14;
/// The tasks at each end of the chain that are always shown.
const SHOWN_AT_EACH_END: usize = 2;
const COLUMNS_FOR_NAME: usize = 40;

/// The finish, and the chain that drives it.
pub(super) fn first_screen(plan: &Plan, explanation: &Explanation, status: String) -> String {
    let mut facts = vec![("Project", wording::project(plan)), ("Status", status)];
    facts.extend(escaped(explanation.describe()));
    terminal::facts(&facts) + &section("Driving chain", &chain_table(plan, explanation))
}

/// The driving chain, with a line in place of each stretch that does not fit.
fn chain_table(plan: &Plan, explanation: &Explanation) -> String {
    let chain = explanation.driving_chain();
    let is_shown = steps_to_show(explanation, &chain);
    let shown = Vec::from_iter(chain.iter().zip(&is_shown).filter(|it| *it.1).map(|it| *it.0));
    let table = tasks_table(plan, explanation, &shown);
    let mut rows = table.split_inclusive('\n');
    let mut text = String::from_iter(rows.next());
    for run in is_shown.chunk_by(|a, b| a == b) {
        match run[0] {
            true => text.extend(rows.by_ref().take(run.len())),
            false => text += &format!("… {}\n", counted(run.len(), "more task")),
        }
    }
    if let Some(&last) = chain.last().filter(|_| shown.len() < chain.len()) {
        text += &format!("--task {} shows the whole chain.\n", escape_for_terminal(plan.id(last)));
    }
    text
}

/// The ends of `chain`, then each wait for a resource with the task that has it, and then more of
/// the ends, as far as there are lines.
fn steps_to_show(explanation: &Explanation, chain: &[TaskId]) -> Vec<bool> {
    if chain.len() <= LINES_FOR_CHAIN {
        return vec![true; chain.len()];
    }
    let ends = |depths: Range<usize>| depths.map(|depth| [depth, chain.len() - 1 - depth]);
    let waits = (1..chain.len()).filter(|&at| explanation.awaited_resource(chain[at]).is_some());
    let wanted = ends(0..SHOWN_AT_EACH_END)
        .chain(waits.take(LINES_FOR_CHAIN).map(|at| [at - 1, at]))
        .chain(ends(SHOWN_AT_EACH_END..LINES_FOR_CHAIN));
    let mut is_shown = vec![false; chain.len()];
    for pair in wanted {
        let mut more = is_shown.clone();
        pair.into_iter().for_each(|at| more[at] = true);
        if more.chunk_by(|a, b| !a && !b).count() <= LINES_FOR_CHAIN {
            is_shown = more;
        }
    }
    // One task takes no more room than the line that would stand for it.
    is_shown
        .chunk_by(|a, b| a == b)
        .flat_map(|run| vec![run[0] || run.len() == 1; run.len()])
        .collect()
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
    let (mut table, labels) = (Table::default(), labeller(plan));
    for moved in moves {
        let ([id, row, name], (planned, start)) = (labels(moved.task()), moved.describe_starts());
        table.row(&[
            ("ID", Left, &id),
            ("Row", Left, &row),
            ("Task", Left, &name),
            ("Planned", Right, planned),
            ("Start", Right, start),
            ("Moved", Right, moved.describe_shift()),
            ("Why", Left, moved.reason()),
        ]);
    }
    table.render()
}

fn tasks_table(plan: &Plan, explanation: &Explanation, tasks: &[TaskId]) -> String {
    let (mut table, labels) = (Table::default(), labeller(plan));
    for &task in tasks {
        let ([id, row, name], (start, finish)) = (labels(task), explanation.describe_span(task));
        table.row(&[
            ("ID", Left, &id),
            ("Row", Left, &row),
            ("Task", Left, &name),
            ("Start", Right, &start),
            ("Finish", Right, &finish),
            ("Float", Right, &explanation.describe_float(task)),
            ("Waits for", Left, &explanation.describe_wait(task)),
        ]);
    }
    table.render()
}

/// For a task, the id that `--task` takes, its row number if the planner's program has others, and
/// its name if that is not its id.
fn labeller(plan: &Plan) -> impl Fn(TaskId) -> [String; 3] {
    let has_rows = plan.tasks().any(|task| plan.shown_id(task) != plan.id(task));
    move |task| {
        let (id, name) = (plan.id(task), plan.project().task(task).name());
        let name = escape_for_terminal(if name == id { "" } else { name });
        let row = if has_rows { plan.shown_id(task) } else { "" };
        [id, row, &truncate_str(&name, COLUMNS_FOR_NAME, "…")].map(String::from)
    }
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
