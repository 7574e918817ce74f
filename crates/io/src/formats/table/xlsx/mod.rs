//! Reads the visible sheets of an Excel workbook as rows of text.

mod archive;
mod merges;
mod styles;

use std::borrow::Cow;
use std::collections::HashMap;

use csv::StringRecord;

use super::record::{Record, check_size, column_of};
use crate::xml::Element;
use crate::{DateTime, Error, ErrorKind, MAX_FILE_BYTES, ReadOptions};
use archive::Archive;
use styles::Style;

const WORKBOOK: &str = "xl/workbook.xml";
const MAX_SHEETS: usize = 1000;
/// Excel's own limit.
const MAX_COLUMNS: usize = 16_384;

pub(super) struct Sheet {
    pub(super) name: String,
    pub(super) records: Vec<Record>,
}

/// What the sheets share.
#[derive(Default)]
struct Book {
    strings: Vec<String>,
    styles: Vec<Style>,
    epoch: Option<DateTime>,
    /// The memory that the cells so far take, which shared strings and far columns can multiply.
    spent: u64,
}

pub(super) fn sheets(bytes: &[u8], options: &ReadOptions) -> Result<Vec<Sheet>, Error> {
    let mut archive = Archive::open(bytes)?;
    if !archive.has(WORKBOOK) {
        return Err(Error::new(
            ErrorKind::UnknownFormat,
            "this zip archive is not an .xlsx workbook",
        )
        .with_remedy("unpack it, or save the sheet as .xlsx or CSV"));
    }
    let mut book = Book::default();
    let listed: Vec<(String, String)> = archive.with_part(WORKBOOK, |root| {
        let setting = root.child("workbookPr").and_then(|each| each.attribute("date1904"));
        let from_1904 = matches!(setting.as_deref(), Some("1" | "true"));
        book.epoch = if from_1904 {
            DateTime::from_date(1904, 1, 1)
        } else {
            DateTime::from_date(1899, 12, 30)
        };
        let visible = root
            .grouped("sheets", "sheet")
            .filter(|sheet| sheet.attribute("state").is_none_or(|state| state == "visible"));
        Ok(visible.filter_map(|sheet| sheet.attribute("name").zip(sheet.attribute("id"))).collect())
    })?;
    if listed.len() > MAX_SHEETS {
        return Err(Error::too_large(format!("the workbook has more than {MAX_SHEETS} sheets")));
    }
    let parts = archive.with_part("xl/_rels/workbook.xml.rels", |root| Ok(related_parts(root)))?;
    let of_kind =
        |kind: &str| parts.values().find(|part| part.0.ends_with(kind)).map(|part| &part.1);
    if let Some(path) = of_kind("/sharedStrings") {
        book.strings =
            archive.with_part(path, |root| Ok(root.all("si").map(rich_text).collect()))?;
    }
    if let Some(path) = of_kind("/styles") {
        book.styles = archive.with_part(path, |root| Ok(styles::read(root)))?;
    }
    let read_sheet = |(name, id): (String, String)| {
        let missing =
            || Error::invalid(format!("the workbook is damaged: the sheet {name:?} is missing"));
        let records = archive.with_part(&parts.get(&id).ok_or_else(missing)?.1, |root| {
            let mut records = book.records(root)?;
            merges::spread(root, &mut records, options, |cost| book.spend(cost))?;
            Ok(records)
        })?;
        Ok(Sheet { name, records })
    };
    listed.into_iter().map(read_sheet).collect()
}

/// The kind and the path of each part, by its id.
fn related_parts(root: Element) -> HashMap<String, (String, String)> {
    let part = |each: Element| {
        let target = each.attribute("Target")?;
        let path = target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), String::from);
        Some((each.attribute("Id")?, (each.attribute("Type")?, path)))
    };
    root.all("Relationship").filter_map(part).collect()
}

/// The text of all runs, without the phonetic guides.
fn rich_text(item: Element) -> String {
    let text: String = item.all("t").chain(item.grouped("r", "t")).map(Element::text).collect();
    text.replace("_x000D_", "")
}

impl Book {
    fn spend(&mut self, bytes: usize) -> Result<(), Error> {
        self.spent += bytes as u64;
        if self.spent > MAX_FILE_BYTES {
            let limit = MAX_FILE_BYTES >> 20;
            return Err(Error::too_large(format!("the cells take more than {limit} MiB")));
        }
        Ok(())
    }

    fn records(&mut self, sheet: Element) -> Result<Vec<Record>, Error> {
        let (mut records, mut line, mut width) = (Vec::<Record>::new(), 0_usize, 0);
        for row in sheet.grouped("sheetData", "row") {
            line = row
                .attribute("r")
                .and_then(|number| number.parse().ok())
                .unwrap_or(line.saturating_add(1));
            let cells = self.cells(row).map_err(|error| error.at(crate::Place::Row(line)))?;
            if cells.is_empty() {
                continue;
            }
            // One record stands for any run of empty rows.
            if let Some(next) =
                records.last().map(|last| last.line.saturating_add(1)).filter(|&next| next < line)
            {
                records.push(Record { line: next, cells: StringRecord::from(vec!["", ""]) });
            }
            width = width.max(cells.len());
            records.push(Record { line, cells });
            check_size(records.len(), width)?;
        }
        Ok(records)
    }

    fn cells(&mut self, row: Element) -> Result<StringRecord, Error> {
        let (mut cells, mut next) = (StringRecord::new(), 0);
        for cell in row.all("c") {
            let column = cell.attribute("r").map_or(next, |reference| column_of(&reference));
            if column < next || column >= MAX_COLUMNS {
                return Err(Error::invalid("the workbook is damaged: a cell is out of place"));
            }
            next = column + 1;
            let text = self.text(cell)?;
            if !text.is_empty() {
                let cost = text.len() + size_of::<usize>() * (next - cells.len());
                (cells.len()..column).for_each(|_| cells.push_field(""));
                cells.push_field(&text);
                self.spend(cost)?;
            }
        }
        Ok(cells)
    }

    fn text<'a>(&'a self, cell: Element<'a>) -> Result<Cow<'a, str>, Error> {
        let style =
            cell.attribute("s").and_then(|index| self.styles.get(index.parse::<usize>().ok()?));
        let style = style.copied().unwrap_or_default();
        let value = cell.child("v").map(Element::text).unwrap_or_default();
        let text = match cell.attribute("t").as_deref() {
            Some("inlineStr") => cell.child("is").map(rich_text).unwrap_or_default().into(),
            Some("str" | "e" | "d" | "b") => return Ok(value),
            // A formula that no spreadsheet has worked out must not pass for an empty cell.
            _ if value.is_empty() => {
                return Ok(cell
                    .child("f")
                    .map_or(value, |formula| format!("={}", formula.text()).into()));
            }
            Some("s") => {
                let shared =
                    value.trim().parse().ok().and_then(|index: usize| self.strings.get(index));
                Cow::from(shared.ok_or_else(|| {
                    Error::invalid("the workbook is damaged: a cell's text is missing")
                })?)
            }
            _ => {
                return Ok(value
                    .trim()
                    .parse()
                    .map_or(value, |number| style.show(number, self.epoch).into()));
            }
        };
        Ok(if style.indent == 0 || text.is_empty() {
            text
        } else {
            ("  ".repeat(style.indent.into()) + &text).into()
        })
    }
}
