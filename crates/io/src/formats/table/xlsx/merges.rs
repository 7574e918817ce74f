//! Cells merged over several tasks, which the file stores in the first row alone.

use crate::formats::table::header::find_header;
use crate::formats::table::record::{Record, column_of};
use crate::formats::table::vocabulary::{Role, meaning};
use crate::xml::Element;
use crate::{Error, ReadOptions};

/// Repeats merged links and resources in each of their rows. Merged ids, names and durations are
/// left alone, since copies of them would make several tasks of one.
pub(super) fn spread(
    sheet: Element,
    records: &mut [Record],
    options: &ReadOptions,
    mut spend: impl FnMut(usize) -> Result<(), Error>,
) -> Result<(), Error> {
    let Some(header) = find_header(records, options) else { return Ok(()) };
    let (above, body) = records.split_at_mut(header.index + 1);
    let is_shared = |column| {
        meaning(above[header.index].cell(column)).is_none_or(|meaning| {
            use Role::{Demand, Predecessors, Release, Resources, Successors, Units};
            matches!(meaning.role, Demand | Predecessors | Release | Resources | Successors | Units)
        })
    };
    for (column, top, bottom) in sheet.grouped("mergeCells", "mergeCell").filter_map(range) {
        let Ok(first) = body.binary_search_by_key(&top, |record| record.line) else { continue };
        let text = body[first].cell(column).to_owned();
        spend(text.len())?;
        if text.is_empty() || !is_shared(column) {
            continue;
        }
        for record in body[first + 1..].iter_mut().take_while(|record| record.line <= bottom) {
            let width = record.cells.len().max(column + 1);
            spend(text.len() + record.cells.as_slice().len() + size_of::<usize>() * width)?;
            if !record.is_blank() {
                let cell =
                    |at| if at == column { &text } else { record.cells.get(at).unwrap_or("") };
                record.cells = (0..width).map(cell).collect();
            }
        }
    }
    Ok(())
}

/// The column and the first and last row of a range such as `E2:E5`, if it is one column wide.
fn range(merge: Element) -> Option<(usize, usize, usize)> {
    let reference = merge.attribute("ref")?;
    let (from, to) = reference.split_once(':')?;
    let row = |cell: &str| cell.trim_start_matches(char::is_alphabetic).parse().ok();
    (column_of(from) == column_of(to)).then_some((column_of(from), row(from)?, row(to)?))
}
