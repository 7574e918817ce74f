//! Task lists, as separated text or in a workbook. Both become rows of cells, and share the rest.

mod calendar_cell;
mod clock;
mod columns;
mod csv_text;
mod dates;
mod directory;
mod headerless;
mod layout;
mod lists;
mod outline;
mod quantity;
mod references;
mod resources;
mod tasks;
mod vocabulary;
mod write;
mod xlsx;

use chainspan_core::Project;
use csv::StringRecord;

pub(crate) use csv_text::resembles_csv;
pub(crate) use write::write_csv;

use crate::{Error, Place, Plan, ReadOptions};

/// The most cells in a table, counted as if every row were as long as the longest.
const MAX_CELLS: usize = 50_000_000;
/// Leaves room for a summary or an empty row beside every task.
const MAX_ROWS: usize = 2 * Project::MAX_TASKS;

/// A row of cells.
struct Record {
    line: usize,
    cells: StringRecord,
}

impl Record {
    /// A cell without the white space around it. Cells past the end are empty.
    fn cell(&self, column: usize) -> &str {
        write::unguarded(self.cells.get(column).unwrap_or("").trim())
    }

    fn filled(&self) -> impl Iterator<Item = (usize, &str)> {
        (0..self.cells.len())
            .map(|column| (column, self.cell(column)))
            .filter(|cell| !cell.1.is_empty())
    }

    fn is_blank(&self) -> bool {
        self.filled().next().is_none()
    }
}

fn check_size(rows: usize, width: usize) -> Result<(), Error> {
    if rows > MAX_ROWS {
        Err(Error::too_large(format!("the table has more than {MAX_ROWS} rows")))
    } else if rows.saturating_mul(width) > MAX_CELLS {
        Err(Error::too_large(format!("the table has more than {MAX_CELLS} cells")))
    } else {
        Ok(())
    }
}

pub(crate) fn read_csv(text: &str, options: &ReadOptions) -> Result<Plan, Error> {
    tasks::read(&csv_text::records(text, options)?, &[], Place::Line, options)
}

/// A plan for each sheet that holds tasks. Tables of capacities on the other sheets serve them all.
pub(crate) fn read_xlsx(bytes: &[u8], options: &ReadOptions) -> Result<Vec<Plan>, Error> {
    let sheets = xlsx::sheets(bytes, options)?;
    let wanted = options.instance.as_ref().map(|name| name.to_lowercase());
    let named = sheets.iter().find(|sheet| Some(sheet.name.to_lowercase()) == wanted);
    let (mut lists, others): (Vec<_>, Vec<_>) =
        sheets.iter().partition(|sheet| layout::has_task_header(&sheet.records, options));
    let tables: Vec<_> =
        others.iter().filter_map(|sheet| layout::resource_table(&sheet.records)).collect();
    if named.is_some() || lists.is_empty() {
        let first = || sheets.iter().find(|sheet| !sheet.records.is_empty());
        lists = vec![named.or_else(first).ok_or_else(|| Error::invalid("the workbook is empty"))?];
    }
    let read_sheet = |sheet: &xlsx::Sheet| {
        let plan = tasks::read(&sheet.records, &tables, Place::Row, options);
        let mut plan = plan.map_err(|error| error.within(&format!("sheet {:?}", sheet.name)))?;
        plan.instance = Some(sheet.name.clone());
        Ok(plan)
    };
    let plans: Result<Vec<Plan>, Error> = lists.iter().copied().map(read_sheet).collect();
    plans.map_err(|error| match (lists.len(), error.remedy()) {
        (2.., None) => error.with_remedy("or pick another sheet with --instance NAME"),
        _ => error,
    })
}
