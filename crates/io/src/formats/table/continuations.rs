//! Tasks that take several rows: one for each link or resource, as a database's export has them.

use std::collections::HashMap;

use super::columns::Columns;
use super::projects::Projects;
use super::record::Record;
use super::vocabulary::Role;
use crate::basics::{HEADER, Remedy, advice};
use crate::plan::Findings;

/// The roles in which the rows of one task may differ.
fn may_differ(role: Role) -> bool {
    use Role::{Capacity, Group, Ignore, Label, Lag, LinkType, Resources, Units};
    Role::LINKS.contains(&role)
        || matches!(role, LinkType | Lag | Resources | Group | Units | Capacity | Ignore | Label)
}

/// Takes out of `tasks` the rows that continue an earlier one, and returns them by its line.
pub(super) fn take<'a>(
    tasks: &mut Vec<&'a Record>,
    columns: &Columns,
    projects: &Projects,
    findings: &mut Findings,
) -> HashMap<usize, Vec<&'a Record>> {
    let mut continuations: HashMap<usize, Vec<&Record>> = HashMap::new();
    if !columns.has(Role::Id) {
        warn_about_twins(tasks, columns, findings);
        return continuations;
    }
    let (mut firsts, mut previous) = (HashMap::new(), None::<&Record>);
    tasks.retain(|&record| {
        let id = columns.cell(record, Role::Id);
        let key = (projects.of(record), id);
        let first = if id.is_empty() { previous } else { firsts.get(&key).copied() };
        // Apart from each other, 1.1 and 1.1 may be what a spreadsheet left of 1.1 and 1.10.
        let is_safe = |first: &&Record| {
            !id.contains('.') || previous.is_some_and(|previous| previous.line == first.line)
        };
        let Some(first) = first.filter(is_safe).filter(|first| continues(record, first, columns))
        else {
            firsts.entry(key).or_insert(record);
            previous = Some(record);
            return true;
        };
        let text = "rows that differ only in their links or resources are one task";
        findings.note(text, columns.name_of(first));
        continuations.entry(first.line).or_default().push(record);
        false
    });
    continuations
}

/// Whether `record` adds a link or a resource to `first`, and otherwise repeats it or is empty.
fn continues(record: &Record, first: &Record, columns: &Columns) -> bool {
    // Without an id, anything that makes a task marks a task of its own.
    let is_anonymous = columns.cell(record, Role::Id).is_empty();
    let mut adds = false;
    for (column, cell) in record.filled() {
        match columns.role(column) {
            Some(role) if is_anonymous && role.makes_a_task() => return false,
            _ if cell == first.cell(column) => {}
            None | Some(Role::Ignore | Role::Label | Role::Project | Role::Quantity) => {}
            Some(role) if may_differ(role) => adds = true,
            Some(_) => return false,
        }
    }
    adds
}

/// Without ids, two like rows may be two tasks as well as one.
fn warn_about_twins(tasks: &[&Record], columns: &Columns, findings: &mut Findings) {
    for pair in tasks.windows(2) {
        let both = |role| [pair[0], pair[1]].map(|record| columns.cell(record, role));
        let are_equal = |[first, second]: [&str; 2]| first == second && !first.is_empty();
        let links = both(Role::Predecessors);
        let are_names = links.iter().all(|link| link.starts_with(char::is_alphabetic));
        if are_equal(both(Role::Name))
            && are_equal(both(Role::Duration))
            && are_names
            && !are_equal(links)
        {
            let text =
                "rows with the same name and duration count as separate tasks ({} makes them one)";
            let text = advice(text, [Remedy::column("id", HEADER)]);
            findings.warn(pair[1].line, text, columns.name_of(pair[1]));
        }
    }
}
