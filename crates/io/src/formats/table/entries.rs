//! The rows that are tasks or summaries, in the order of the outline.

use super::clock::Clock;
use super::columns::Columns;
use super::layout::Layout;
use super::outline;
use super::quantity::{Notation, Span};
use super::record::Record;
use super::vocabulary::{Role, folded};
use crate::Error;
use crate::task_list::Findings;

/// The tasks and summaries of a table, in the order of its outline.
pub(super) struct Table<'a> {
    pub(super) columns: Columns,
    pub(super) entries: Vec<Entry<'a>>,
    pub(super) notation: Notation,
    /// See [`Layout::gap`].
    pub(super) gap: Option<(usize, usize)>,
}

pub(super) struct Entry<'a> {
    pub(super) record: &'a Record,
    /// How many rows of tasks lie above it in the file.
    pub(super) position: usize,
    pub(super) parent: Option<usize>,
    pub(super) duration: Span,
}

pub(super) fn entries<'a>(
    layout: &Layout<'a>,
    clock: &Clock,
    findings: &mut Findings,
) -> Result<Vec<Entry<'a>>, Error> {
    let (records, columns) = (&layout.tasks, &layout.columns);
    let mut durations: Vec<_> =
        records.iter().map(|record| clock.duration(record, columns)).collect();
    let stated: Vec<Option<Span>> =
        durations.iter().map(|span| span.as_ref().ok().copied()).collect();
    let parents = outline::parents(records, columns, &stated, findings)?;
    let order = outline::in_order(&parents).map_err(|row| {
        Error::invalid("the parents of this row lead round in a circle")
            .at(findings.place(records[row].line))
    })?;
    let mut is_summary = vec![false; records.len()];
    parents.iter().flatten().for_each(|&parent| is_summary[parent] = true);
    // Any other sign of an outline is worth a note, in case it was meant otherwise.
    let is_plain =
        columns.first(Role::Level).is_some_and(|at| folded(&columns.titles[at]) == "outlinelevel");
    let (mut entries, mut numbers) = (Vec::new(), vec![0; records.len()]);
    for position in order {
        let record = records[position];
        let label = record.filled().next().unwrap_or_default().1;
        let duration = match std::mem::replace(&mut durations[position], Ok(Span::default())) {
            Ok(span) => span,
            Err(_) if is_summary[position] => Span::default(),
            Err(_)
                if record.filled().count() == 1
                    && columns.cell(record, Role::Duration).is_empty() =>
            {
                findings.warn(
                    record.line,
                    "rows with one cell and no duration are left out",
                    label,
                );
                continue;
            }
            Err(error) => return Err(error.at(findings.place(record.line))),
        };
        if is_summary[position] && duration.value > 0.0 && !is_plain {
            let name = Some(columns.cell(record, Role::Name)).filter(|name| !name.is_empty());
            findings.note(
                "summaries span the tasks inside them, whatever their own duration",
                name.unwrap_or(label),
            );
        }
        numbers[position] = entries.len();
        entries.push(Entry {
            record,
            position,
            parent: parents[position].map(|row| numbers[row]),
            duration,
        });
    }
    Ok(entries)
}
