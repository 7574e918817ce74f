//! Leaves out the tasks that a column marks as inactive, once links have been counted by row.

use super::entries::Table;
use super::links::Reference;
use super::vocabulary::{Role, is_among, is_no, is_nothing, is_yes};
use crate::plan::Findings;

pub(super) fn leave_out(
    table: &mut Table,
    ids: &mut Vec<String>,
    links: &mut Vec<Reference>,
    findings: &mut Findings,
) {
    if !table.columns.has(Role::Active) {
        return;
    }
    for entry in &table.entries {
        let cell = table.columns.cell(entry.record, Role::Active);
        if !(is_nothing(cell) || is_yes(cell) || is_no(cell) || is_among("active", cell)) {
            let text = "tasks that are marked neither active nor inactive are scheduled";
            findings.warn(entry.record.line, text, cell);
        }
    }
    let stays = staying(table);
    let mut numbers = Vec::with_capacity(stays.len());
    for (mut entry, &stays) in std::mem::take(&mut table.entries).into_iter().zip(&stays) {
        numbers.push(table.entries.len());
        entry.parent = entry.parent.map(|parent| numbers[parent]);
        if stays {
            table.entries.push(entry);
        } else {
            findings.note("inactive tasks are left out", table.columns.name_of(entry.record));
            table.inactive.push(entry.record);
        }
    }
    let mut verdicts = stays.iter();
    ids.retain(|_| verdicts.next() == Some(&true));
    links.retain(|link| stays[link.from] && stays[link.to]);
    links.iter_mut().for_each(|link| (link.from, link.to) = (numbers[link.from], numbers[link.to]));
}

/// A task stays if it and its summaries are active, and a summary if any task inside it stays.
fn staying(table: &Table) -> Vec<bool> {
    let mut is_active: Vec<bool> = Vec::with_capacity(table.entries.len());
    for entry in &table.entries {
        let is_off = is_no(table.columns.cell(entry.record, Role::Active));
        is_active.push(!is_off && entry.parent.is_none_or(|parent| is_active[parent]));
    }
    let mut stays = vec![false; is_active.len()];
    for (row, entry) in table.entries.iter().enumerate().rev() {
        stays[row] |= is_active[row] && !entry.is_summary;
        if let Some(parent) = entry.parent {
            stays[parent] |= stays[row];
        }
    }
    stays
}
