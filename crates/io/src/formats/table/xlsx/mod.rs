//! Reads the sheets of an Excel workbook as rows of text.
//!
//! The crate calamine is not used, since it shows neither indents nor the text of number formats,
//! and both change what a task list means.

mod archive;
mod cells;
mod escapes;
mod merges;
mod number_format;
mod package;
mod styles;

use super::record::Record;
use crate::basics::xml::Element;
use crate::basics::{Error, ErrorKind};
use crate::plan::ReadOptions;
use crate::time::DateTime;
use archive::Archive;
use cells::{Book, rich_text};

const MAX_SHEETS: usize = 1000;

pub(super) struct Sheet {
    pub(super) name: String,
    pub(super) records: Vec<Record>,
    pub(super) is_hidden: bool,
    /// It is hidden and could not be read, so it has no records.
    pub(super) is_unreadable: bool,
}

pub(super) fn sheets(bytes: &[u8], options: &ReadOptions) -> Result<Vec<Sheet>, Error> {
    let mut archive = Archive::open(bytes)?;
    let workbook = package::main_part(&mut archive)?.ok_or_else(no_workbook)?;
    let opened = archive.with_part(&workbook, |root| {
        Ok(root.is("workbook").then(|| (settings(root), listed_sheets(root))))
    })?;
    let (mut book, mut listed) = opened.ok_or_else(no_workbook)?;
    if listed.len() > MAX_SHEETS {
        return Err(Error::too_large(format!("the workbook has more than {MAX_SHEETS} sheets")));
    }
    let parts = package::Relationships::of(&workbook, &mut archive)?;
    if let Some(path) = parts.of_kind("sharedStrings") {
        book.strings =
            archive.with_part(path, |root| Ok(root.all("si").map(rich_text).collect()))?;
    }
    if let Some(path) = parts.of_kind("styles") {
        book.styles = archive.with_part(path, |root| Ok(styles::read(root)))?;
    }
    // What hidden sheets take of the memory must not cost a visible one its place.
    listed.sort_by_key(|sheet| sheet.2);
    let read_sheet = |(name, id, is_hidden): (String, String, bool)| {
        let missing =
            || Error::invalid(format!("the workbook is damaged: the sheet {name:?} is missing"));
        let records = parts.by_id(&id).ok_or_else(missing).and_then(|path| {
            archive.with_part(path, |root| {
                let mut records = book.records(root)?;
                merges::spread(root, &mut records, options, |cost| book.spend(cost))?;
                Ok(records)
            })
        });
        let is_unreadable = records.is_err();
        let records = if is_hidden { records.unwrap_or_default() } else { records? };
        Ok(Sheet { name, records, is_hidden, is_unreadable })
    };
    listed.into_iter().map(read_sheet).collect()
}

fn no_workbook() -> Error {
    Error::new(
        ErrorKind::UnknownFormat,
        "this zip archive holds several files, and is not an .xlsx workbook",
    )
    .with_remedy("unpack it, or save the sheet as .xlsx or CSV")
}

fn settings(workbook: Element) -> Book {
    let is_set = |element: &str, name: &str| {
        let setting = workbook.child(element).and_then(|each| each.attribute(name));
        matches!(setting.as_deref(), Some("1" | "true"))
    };
    let epoch = if is_set("workbookPr", "date1904") {
        DateTime::from_date(1904, 1, 1)
    } else {
        DateTime::from_date(1899, 12, 30)
    };
    Book::new(epoch, is_set("calcPr", "fullCalcOnLoad"))
}

/// The name of each sheet, the id of its part, and whether it is hidden.
fn listed_sheets(workbook: Element) -> Vec<(String, String, bool)> {
    let listed = |sheet: Element| {
        let is_hidden = sheet.attribute("state").is_some_and(|state| state != "visible");
        Some((escapes::decoded(&sheet.attribute("name")?), sheet.attribute("id")?, is_hidden))
    };
    workbook.grouped("sheets", "sheet").filter_map(listed).collect()
}
