//! Cells in which a spreadsheet has an error, or a formula without a result.

use super::columns::Columns;
use super::record::{Mark, Record};
use super::vocabulary::Role;
use crate::basics::{Error, quoted};
use crate::plan::Findings;

/// Whether `text` is an error value such as `#REF!`, `#NAME?` or `#N/A`, in any edition.
fn is_error_value(text: &str) -> bool {
    let Some(name) = text.strip_prefix('#') else {
        return text.strip_prefix("Err:").is_some_and(|code| code.parse::<u16>().is_ok());
    };
    matches!(name, "N/A" | "NV" | "N/D" | "N/B" | "Н/Д")
        || name.len() > 3 && name.ends_with(['!', '?']) && !name.contains(char::is_lowercase)
}

/// Refuses a cell that has no usable value.
pub(super) fn check_cell(record: &Record, column: usize) -> Result<(), Error> {
    let cell = record.cell(column);
    if record.mark(column) == Some(Mark::Uncalculated) {
        let address = record.address(column);
        let cause =
            format!("the formula {} in the cell {address} has no saved result", quoted(cell));
        return Err(Error::invalid(cause)
            .with_remedy("open the workbook in a spreadsheet, recalculate it and save it"));
    }
    let mut pieces = cell.split([',', ';', '[', ']']).map(str::trim);
    pieces.find(|piece| is_error_value(piece)).map_or(Ok(()), |value| {
        let cause = format!("the cell {} holds the error {value}", record.address(column));
        Err(Error::invalid(cause).with_remedy("mend its formula"))
    })
}

/// Refuses a row with such a cell in what the schedule rests on, and warns of one in any other cell
/// that is read.
pub(super) fn check_row(
    record: &Record,
    is_summary: bool,
    columns: &Columns,
    findings: &mut Findings,
) -> Result<(), Error> {
    let is_suspect =
        |&(_, cell): &(usize, &str)| cell.contains(['#', '=']) || cell.contains("Err:");
    for (column, _) in record.filled().filter(is_suspect) {
        let Some(role) = columns.role(column).filter(|_| columns.is_read(column)) else { continue };
        let Err(error) = check_cell(record, column) else { continue };
        use Role::{Capacity, Demand, Duration, Fixed, Lag, LinkType, Release, Resources, Units};
        match role {
            Duration | Role::Start | Role::Finish if is_summary => {}
            _ if Role::LINKS.contains(&role) => return Err(error),
            Duration | LinkType | Lag | Resources | Demand | Units | Capacity | Release | Fixed => {
                return Err(error);
            }
            _ => {
                let text = "cells hold an error, or a formula with no saved result";
                findings.warn(record.line, text, &record.address(column));
            }
        }
    }
    Ok(())
}
