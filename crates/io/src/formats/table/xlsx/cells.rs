//! Turns the cells of a sheet into the text that a spreadsheet shows.

use std::borrow::Cow;

use csv::StringRecord;

use super::escapes;
use super::styles::Style;
use crate::basics::xml::Element;
use crate::basics::{Error, MAX_FILE_BYTES, Place};
use crate::formats::table::record::{Mark, Record, check_size, column_of};
use crate::plan::Value;
use crate::time::DateTime;

/// Excel's own limit.
const MAX_COLUMNS: usize = 16_384;

/// What the sheets share.
#[derive(Default)]
pub(super) struct Book {
    pub(super) strings: Vec<String>,
    pub(super) styles: Vec<Style>,
    /// The date of the number 0.
    epoch: Option<DateTime>,
    /// The workbook asks to be recalculated, as one does that a program wrote.
    awaits_calculation: bool,
    /// The memory that the cells so far take, which shared strings and far columns can multiply.
    spent: u64,
}

/// The text of all runs, without the phonetic guides.
pub(super) fn rich_text(item: Element) -> String {
    let runs = item.all("t").chain(item.grouped("r", "t"));
    runs.map(|run| escapes::decoded(&run.text())).collect()
}

impl Book {
    pub(super) fn new(epoch: Option<DateTime>, awaits_calculation: bool) -> Self {
        Self { epoch, awaits_calculation, ..Self::default() }
    }

    pub(super) fn spend(&mut self, bytes: usize) -> Result<(), Error> {
        self.spent += bytes as u64;
        if self.spent > MAX_FILE_BYTES {
            let limit = MAX_FILE_BYTES >> 20;
            return Err(Error::too_large(format!("the cells take more than {limit} MiB")));
        }
        Ok(())
    }

    pub(super) fn records(&mut self, sheet: Element) -> Result<Vec<Record>, Error> {
        let (mut records, mut line, mut width) = (Vec::<Record>::new(), 0_usize, 0);
        for row in sheet.grouped("sheetData", "row") {
            line = row
                .attribute("r")
                .and_then(|number| number.parse().ok())
                .unwrap_or(line.saturating_add(1));
            let record = self.record(row, line).map_err(|error| error.at(Place::Row(line)))?;
            if record.cells.is_empty() {
                continue;
            }
            // One record stands for any run of empty rows.
            if let Some(next) =
                records.last().map(|last| last.line.saturating_add(1)).filter(|&next| next < line)
            {
                records.push(Record::new(next, StringRecord::from(vec!["", ""])));
            }
            width = width.max(record.cells.len());
            records.push(record);
            check_size(records.len(), width)?;
        }
        Ok(records)
    }

    fn record(&mut self, row: Element, line: usize) -> Result<Record, Error> {
        let (mut record, mut next) = (Record::new(line, StringRecord::new()), 0);
        record.is_of_a_sheet = true;
        for cell in row.all("c") {
            let column = cell.attribute("r").map_or(next, |reference| column_of(&reference));
            if column < next || column >= MAX_COLUMNS {
                return Err(Error::invalid("the workbook is damaged: a cell is out of place"));
            }
            next = column + 1;
            let style =
                cell.attribute("s").and_then(|index| self.styles.get(index.parse::<usize>().ok()?));
            let style = &style.cloned().unwrap_or_default();
            let ((text, value), mark) = match self.uncalculated_formula(cell) {
                Some(formula) => ((format!("={formula}").into(), None), Some(Mark::Uncalculated)),
                None => (self.content(cell, style)?, style.unit().map(Mark::Unit)),
            };
            if !text.is_empty() {
                let copy = value.as_ref().map_or(0, |_| size_of::<Value>() + text.len());
                let cost = text.len() + copy + size_of::<usize>() * (next - record.cells.len());
                (record.cells.len()..column).for_each(|_| record.cells.push_field(""));
                record.cells.push_field(&text);
                record.marks.extend(mark.map(|mark| (column, mark)));
                record.values.extend(value.map(|value| (column, value)));
                self.spend(cost)?;
            }
        }
        Ok(record)
    }

    /// The cell's formula, if its saved value is missing, or is the 0 that a program puts in place
    /// of a result.
    fn uncalculated_formula<'a>(&self, cell: Element<'a>) -> Option<Cow<'a, str>> {
        let formula = cell.child("f")?;
        let is_text = matches!(cell.attribute("t").as_deref(), Some("str" | "inlineStr"));
        let is_uncalculated = match &*cell.child("v").map(Element::text).unwrap_or_default() {
            "" => !is_text,
            "0" => self.awaits_calculation,
            _ => false,
        };
        is_uncalculated.then(|| formula.text())
    }

    /// The cell's text, and its value if that is anything else.
    fn content<'a>(
        &'a self,
        cell: Element<'a>,
        style: &Style,
    ) -> Result<(Cow<'a, str>, Option<Value>), Error> {
        let value = cell.child("v").map(Element::text).unwrap_or_default();
        let text = match cell.attribute("t").as_deref() {
            Some("inlineStr") => cell.child("is").map(rich_text).unwrap_or_default().into(),
            Some("str") => return Ok((escapes::decoded(&value).into(), None)),
            Some("b") => return Ok((value.clone(), Some(Value::Flag(value == "1")))),
            Some("d") => return Ok((value.clone(), value.parse().ok().map(Value::of_date))),
            Some("e") => return Ok((value, None)),
            _ if value.is_empty() => return Ok((value, None)),
            Some("s") => {
                let shared =
                    value.trim().parse().ok().and_then(|index: usize| self.strings.get(index));
                Cow::from(shared.ok_or_else(|| {
                    Error::invalid("the workbook is damaged: a cell's text is missing")
                })?)
            }
            _ => {
                let Ok(number) = value.trim().parse::<f64>() else { return Ok((value, None)) };
                let typed = number.is_finite().then(|| style.value(number, self.epoch));
                return Ok((style.show(number, self.epoch).into(), typed));
            }
        };
        Ok(if style.indent == 0 || text.is_empty() {
            (text, None)
        } else {
            (("  ".repeat(style.indent.into()) + &text).into(), Some(Value::Text(text.into())))
        })
    }
}
