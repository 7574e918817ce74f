//! The sections on what drives the finish, and on what has moved.

use chainspan_core::TaskId;

use super::open_section;
use crate::basics::escape_for_markup;
use crate::report::explain::{Explanation, describe_chain};

/// The rows of a table that are shown at once. The others are folded away.
const ROWS_IN_VIEW: usize = 20;

pub(super) fn driving_chain(page: &mut String, explanation: &Explanation) {
    let chain = explanation.driving_chain();
    if chain.is_empty() {
        return;
    }
    let summary = escape_for_markup(&describe_chain(&explanation.chart, &chain));
    let aside = format!("The finish is driven by {summary}. Each task waits for the one above it.");
    open_section(page, "What drives the finish", &aside);
    let rows = chain.into_iter().map(|task| {
        let (start, finish) = explanation.describe_span(task);
        (task, [start, finish, explanation.describe_float(task), explanation.describe_wait(task)])
    });
    table(page, explanation, ["Start", "Finish", "Float", "Held by"], rows);
}

pub(super) fn moves(page: &mut String, explanation: &Explanation) {
    if explanation.moves().is_empty() {
        return;
    }
    open_section(
        page,
        "What moved",
        "The tasks that start elsewhere than in the stored plan, the farthest first.",
    );
    let rows = explanation.moves().iter().map(|moved| {
        let (planned, start) = moved.describe_starts();
        (moved.task(), [planned, start, moved.describe_shift(), moved.reason()].map(String::from))
    });
    table(page, explanation, ["Planned", "Start", "Moved", "Why"], rows);
}

/// Ends a section with a table of tasks, each linked to its row in the table of all.
fn table(
    page: &mut String,
    explanation: &Explanation,
    titles: [&str; 4],
    rows: impl ExactSizeIterator<Item = (TaskId, [String; 4])>,
) {
    const END: &str = "</tbody>\n</table></div>\n";
    let (chart, count, titles) = (&explanation.chart, rows.len(), titles.join("</th><th>"));
    let head = format!(
        "<div class=\"wide\"><table>\n<thead><tr><th>ID</th><th>Task</th><th>{titles}</th></tr></thead>\n<tbody>\n"
    );
    page.push_str(&head);
    for (at, (task, cells)) in rows.enumerate() {
        if at == ROWS_IN_VIEW {
            put!(page, "{END}<details><summary>{} more</summary>\n{head}", count - at);
        }
        let [id, name] = [chart.plan.shown_id(task), chart.words.name(task)].map(escape_for_markup);
        let cells = cells.map(|cell| escape_for_markup(&cell)).join("</td><td>");
        put!(
            page,
            "<tr><td>{id}</td><td><a href=\"#t{}\">{name}</a></td><td>{cells}</td></tr>\n",
            task.index()
        );
    }
    put!(page, "{END}{}</section>\n", if count > ROWS_IN_VIEW { "</details>\n" } else { "" });
}
