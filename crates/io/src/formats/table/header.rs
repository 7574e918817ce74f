//! Finds the row that names the columns of a task list.

use std::collections::HashSet;

use super::quantity;
use super::record::Record;
use super::side_tables::{Kind, caption_above, recognise};
use super::vocabulary::{Role, folded, meaning};
use crate::plan::ReadOptions;

/// How many filled rows are searched for the header.
pub(super) const HEADER_SEARCH: usize = 200;

pub(super) struct Header {
    pub(super) index: usize,
    pub(super) score: usize,
    /// It has a column for durations, or two for dates.
    pub(super) is_timed: bool,
    /// It has every header that the caller named.
    pub(super) has_given: bool,
}

/// The row that names the most columns of a task list.
pub(super) fn find_header(records: &[Record], options: &ReadOptions) -> Option<Header> {
    let given: Vec<(bool, String)> = (options.columns.iter())
        .map(|(role, column)| (folded(role) == "ignore", folded(column)))
        .filter(|given| !given.1.chars().all(|each| each.is_ascii_digit()))
        .collect();
    let as_header = |(index, record): (usize, &Record)| {
        let roles: HashSet<Role> = record
            .filled()
            .filter_map(|cell| Some(meaning(cell.1)?.role))
            .filter(|role| {
                !matches!(role, Role::Label | Role::Project | Role::Operator | Role::Group)
            })
            .collect();
        let found =
            || given.iter().filter(|given| record.filled().any(|cell| folded(cell.1) == given.1));
        // A column to ignore may lie in any table.
        let named = found().filter(|given| !given.0).count();
        let has = |role| roles.contains(&role);
        let is_timed = named > 0
            || has(Role::Duration)
            || has(Role::Start) && (has(Role::Finish) || has(Role::Deadline));
        let is_task_list =
            is_timed || Role::LINKS.into_iter().any(has) || has(Role::Id) && has(Role::Name);
        // A task such as "Cure for 3 days" must not pass for a header.
        let is_data =
            record.filled().any(|cell| quantity::is_span(cell.1)) && roles.len() < 3 && named == 0;
        let score = roles.len() + 2 * usize::from(is_timed) + 10 * named;
        let header = Header { index, score, is_timed, has_given: found().count() == given.len() };
        (is_task_list && !is_data && roles.len() + 2 * named >= 2).then_some(header)
    };
    let filled = records.iter().enumerate().filter(|(_, record)| !record.is_blank());
    let headers = filled.take(HEADER_SEARCH).filter_map(as_header);
    // A table of leave or of shifts has names and times, as one of tasks may.
    let is_side_table = |index: usize| {
        let caption = caption_above(records, index).and_then(|above| records[above].lone_cell());
        recognise(&records[index..], caption.unwrap_or(""), "")
            .is_some_and(|table| matches!(table.kind, Kind::Leave | Kind::Holidays | Kind::Shifts))
    };
    let rank = |header: &Header| (!is_side_table(header.index), header.score);
    headers
        .map(|it| (rank(&it), it))
        .reduce(|best, it| if it.0 > best.0 { it } else { best })
        .map(|it| it.1)
}
