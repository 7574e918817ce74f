//! Task lists, as separated text or in a workbook. Both become rows of cells, and share the rest.

mod calendar_cell;
mod clock;
mod columns;
mod csv_text;
mod dates;
mod directory;
mod entries;
mod guard;
mod header;
mod headerless;
mod layout;
mod lists;
mod naming;
mod outline;
mod quantity;
mod record;
mod reference;
mod resources;
mod side_tables;
mod tasks;
mod vocabulary;
mod write;
mod xlsx;

pub(crate) use csv_text::resembles_csv;
pub(crate) use write::write_csv;

use crate::{Error, Place, Plan, ReadOptions};

pub(crate) fn read_csv(text: &str, options: &ReadOptions) -> Result<Plan, Error> {
    tasks::read(&csv_text::records(text, options)?, &[], Place::Line, options)
}

/// A plan for each sheet that holds tasks. Tables of capacities on the other sheets serve them all.
pub(crate) fn read_xlsx(bytes: &[u8], options: &ReadOptions) -> Result<Vec<Plan>, Error> {
    let sheets = xlsx::sheets(bytes, options)?;
    let wanted = options.instance.as_ref().map(|name| name.to_lowercase());
    let named = sheets.iter().find(|sheet| Some(sheet.name.to_lowercase()) == wanted);
    let (mut lists, others): (Vec<_>, Vec<_>) =
        sheets.iter().partition(|sheet| header::has_task_header(&sheet.records, options));
    let tables: Vec<_> =
        others.iter().filter_map(|sheet| side_tables::resource_table(&sheet.records)).collect();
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
