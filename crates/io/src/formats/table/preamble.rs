//! The rows above the header: a title, settings, capacities and side tables.

use super::layout::Layout;
use super::quantity::is_span;
use super::record::Record;
use super::side_tables::{Kind, SideTables};
use super::unread::is_time;
use super::vocabulary::{Role, is_bookkeeping, meaning};
use crate::plan::Findings;

impl<'a> Layout<'a> {
    pub(super) fn read_preamble(&mut self, above: &'a [Record], findings: &mut Findings) {
        let mut tables = SideTables::among(above, None).0;
        tables.retain(|table| {
            matches!(table.kind, Kind::Resources | Kind::Leave | Kind::Holidays)
                && table.rows().next().is_some()
        });
        let is_in_table = |record: &Record| {
            tables.iter().any(|table| {
                let last = table.body.records.last().map_or(0, |last| last.line);
                (table.header.line..=last).contains(&record.line)
            })
        };
        for (index, record) in above.iter().filter(|record| !record.is_blank()).enumerate() {
            let label = record.filled().next().unwrap_or_default().1;
            let is_caption = tables.iter().any(|table| table.caption == label);
            let states_time = || record.filled().any(|cell| is_time(cell.1));
            if is_in_table(record) {
            } else if let Some((role, value)) = setting(record) {
                self.settings.push((role, record, value));
            } else if index == 0 && record.lone_cell().is_some() {
                self.title = Some(label.to_owned());
            } else if record.lone_cell().is_none() && self.is_capacity_row(record) {
                self.capacity_rows.push(record);
            } else if record.filled().count() > 2
                && is_span(self.columns.cell(record, Role::Duration))
                || states_time() && !is_bookkeeping(label)
            {
                findings.warn(record.line, "rows above the header are left out", label);
            } else if !is_caption {
                findings.note("rows above the header are read as titles", label);
            }
        }
        self.side_tables.0.extend(tables);
    }
}

/// Reads `Status date: 2027-03-22`, in one cell or in two.
pub(super) fn setting(record: &Record) -> Option<(Role, &str)> {
    let (label, value) = match record.filled().map(|cell| cell.1).collect::<Vec<_>>()[..] {
        [only] => only.split_once(':')?,
        [label, value] => (label, value),
        _ => return None,
    };
    let role = meaning(label)?.role;
    (matches!(role, Role::StatusDate | Role::ProjectStart | Role::WorkingTimes)
        && is_time(value.trim()))
    .then(|| (role, value.trim()))
}
