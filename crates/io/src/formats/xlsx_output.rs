//! Writes listings as the sheets of a workbook, each fit to filter and to print.

use std::borrow::Cow;
use std::collections::HashMap;

use rust_xlsxwriter::{
    ExcelDateTime, Format, FormatAlign, FormatBorder, IgnoreError, Workbook, Worksheet, XlsxError,
};

use super::listing::{LONGEST_CELL, Listing, Looks, Tone, Value};
use crate::basics::{Error, escape_for_terminal, make_distinct};
use crate::time::DateTime;

/// Excel allows 31 characters. The rest is for the number that tells equal names apart.
const LONGEST_NAME: usize = 24;
const WIDEST_COLUMN: usize = 50;
/// The characters that the button of a filter covers.
const FILTER_BUTTON: usize = 3;
/// Excel folds and indents no deeper.
const MOST_GROUPS: usize = 7;
const MOST_INDENTS: usize = 15;
/// Excel counts a 29 February 1900, so earlier dates differ between programs.
const FIRST_YEAR: i32 = 1901;

const AS_TEXT: &str = "@";
const WHITE: u32 = 0xff_ffff;
const NAVY: u32 = 0x1f_3a5f;
const GREY: u32 = 0x59_6470;
const PALE_BLUE: u32 = 0xe4_ebf4;
const PALE_AMBER: u32 = 0xff_ebc2;
const PALE_RED: u32 = 0xf9_d0cc;

pub(super) fn workbook(listings: &[Listing]) -> Result<Vec<u8>, Error> {
    let mut names = Vec::from_iter(listings.iter().map(|listing| sheet_name(&listing.title)));
    make_distinct(&mut names, str::to_lowercase);
    let mut workbook = Workbook::new();
    let mut sheets = listings.iter().zip(names);
    (sheets.try_for_each(|(listing, name)| fill(workbook.add_worksheet().set_name(name)?, listing)))
        .and_then(|()| workbook.save_to_buffer())
        .map_err(|fault| Error::unsupported(format!("no workbook can hold the lists: {fault}")))
}

/// `title` without what Excel bars from the name of a sheet.
fn sheet_name(title: &str) -> String {
    let plain = escape_for_terminal(title).replace(['[', ']', ':', '*', '?', '/', '\\', '\''], " ");
    match String::from_iter(plain.trim().chars().take(LONGEST_NAME)) {
        name if name.is_empty() || name.eq_ignore_ascii_case("history") => format!("({name})"),
        name => name,
    }
}

/// How a cell looks.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Style<'a> {
    code: &'a str,
    is_summary: bool,
    is_result: bool,
    indent: usize,
    tone: Option<Tone>,
}

impl Style<'_> {
    fn format(self) -> Format {
        let mut format = Format::new().set_indent(self.indent.min(MOST_INDENTS) as u8);
        if !self.code.is_empty() {
            format = format.set_num_format(self.code);
        }
        if self.is_summary {
            format = format.set_bold().set_background_color(PALE_BLUE);
        }
        if self.is_result {
            format = format.set_font_color(GREY);
        }
        match self.tone {
            Some(Tone::Tight) => format.set_background_color(PALE_AMBER),
            Some(Tone::Bad) => format.set_background_color(PALE_RED),
            None => format,
        }
    }
}

fn fill(sheet: &mut Worksheet, listing: &Listing) -> Result<(), XlsxError> {
    let Listing { header, rows, looks, .. } = listing;
    let mut formats = HashMap::new();
    for ((index, title), column) in header.iter().enumerate().zip(0..) {
        let is_result = looks.results.contains(&index);
        let heading = Format::new().set_bold().set_font_color(WHITE).set_align(FormatAlign::Left);
        let heading = heading.set_background_color(if is_result { GREY } else { NAVY });
        let heading = heading.set_border_right(FormatBorder::Thin).set_border_color(WHITE);
        sheet.write_string_with_format(0, column, cell_text(title, looks), &heading)?;
        // What is typed there later must stay text too, or 1.10 would become 1.1.
        let holds_names = looks.names.contains(&index);
        if holds_names {
            sheet.set_column_format(column, &Format::new().set_num_format(AS_TEXT))?;
        }
        let mut width = title.chars().count() + FILTER_BUTTON;
        for ((at, cells), row) in rows.iter().enumerate().zip(1..) {
            let (value, depth) = (&cells[index], looks.depths.get(at).copied().unwrap_or(0));
            let style = Style {
                code: code_of(value).unwrap_or(if holds_names { AS_TEXT } else { "" }),
                is_summary: looks.depths.get(at + 1).is_some_and(|&next| next > depth),
                is_result,
                indent: if looks.indented == Some(index) { depth } else { 0 },
                tone: looks.tones.get(&(at, index)).copied(),
            };
            if *value != Value::EMPTY || style.is_summary {
                let format = formats.entry(style).or_insert_with(|| style.format());
                write(sheet, (row, column), value, format, looks)?;
                width = width.max(shown_width(value) + 2 * style.indent);
            }
        }
        sheet.set_column_width(column, (width.min(WIDEST_COLUMN) + 2) as f64)?;
    }
    fold(sheet, &looks.depths)?;
    set_up(sheet, listing)
}

fn code_of(value: &Value) -> Option<&str> {
    match value {
        Value::Formatted(_, code) => Some(code),
        Value::Date(_) => Some("yyyy-mm-dd hh:mm"),
        Value::Day(_) => Some("yyyy-mm-dd"),
        Value::Number(_) | Value::Flag(_) => Some(""),
        Value::Text(_) => None,
    }
}

/// A number that is too wide shows as `###`, so its format's signs and separators need room.
fn shown_width(value: &Value) -> usize {
    const SIGNS: usize = 5;
    let signs = if matches!(value, Value::Formatted(..)) { SIGNS } else { 0 };
    value.text().chars().take(WIDEST_COLUMN).count() + signs
}

fn write(
    sheet: &mut Worksheet,
    (row, column): (u32, u16),
    value: &Value,
    format: &Format,
    looks: &Looks,
) -> Result<(), XlsxError> {
    match *value {
        Value::Number(number) | Value::Formatted(number, _) => {
            sheet.write_number_with_format(row, column, number, format)
        }
        Value::Flag(flag) => sheet.write_boolean_with_format(row, column, flag, format),
        Value::Date(date) | Value::Day(date) => match excel_date(date) {
            Some(date) => sheet.write_datetime_with_format(row, column, date, format),
            None => sheet.write_string_with_format(row, column, date.to_string(), format),
        },
        // The prefix keeps the text from turning into a formula when someone edits the cell.
        Value::Text(ref text) if text.starts_with(['=', '+', '-', '@']) => {
            let format = format.clone().set_quote_prefix();
            sheet.write_string_with_format(row, column, cell_text(text, looks), &format)
        }
        Value::Text(ref text) => {
            sheet.write_string_with_format(row, column, cell_text(text, looks), format)
        }
    }
    .map(drop)
}

/// As much of `text` as a cell holds. A workbook has its own escapes for control characters, which
/// keep them exact but do not show them.
fn cell_text(text: &str, looks: &Looks) -> String {
    let text = if looks.is_read_back { Cow::Borrowed(text) } else { escape_for_terminal(text) };
    let mut length = 0;
    let fits = |each: &char| {
        length += each.len_utf16();
        length <= LONGEST_CELL
    };
    text.chars().take_while(fits).collect()
}

fn excel_date(date: DateTime) -> Option<ExcelDateTime> {
    let year = u16::try_from(date.year()).ok().filter(|_| date.year() >= FIRST_YEAR)?;
    let day = ExcelDateTime::from_ymd(year, date.month(), date.day()).ok()?;
    day.and_hms(date.hour().into(), date.minute(), date.second()).ok()
}

/// Lets each summary hide the rows inside it.
fn fold(sheet: &mut Worksheet, depths: &[usize]) -> Result<(), XlsxError> {
    for level in 1..=MOST_GROUPS {
        let mut first = 1;
        for run in depths.chunk_by(|one, next| (*one >= level) == (*next >= level)) {
            let end = first + run.len() as u32;
            if run[0] >= level {
                sheet.group_symbols_above(true).group_rows(first, end - 1)?;
            }
            first = end;
        }
    }
    Ok(())
}

/// The filter, the frozen header and the printed page.
fn set_up(
    sheet: &mut Worksheet,
    Listing { header, rows, looks, .. }: &Listing,
) -> Result<(), XlsxError> {
    let (last_row, last_column) = (rows.len() as u32, header.len().saturating_sub(1) as u16);
    if !rows.is_empty() {
        sheet.autofilter(0, 0, last_row, last_column)?;
        sheet.ignore_error_range(0, 0, last_row, last_column, IgnoreError::NumberStoredAsText)?;
    }
    let frozen = looks.indented.map_or(0, |column| column as u16 + 1);
    sheet.set_freeze_panes(1, frozen)?.set_repeat_rows(0, 0)?;
    sheet.set_landscape().set_print_fit_to_pages(1, 0).set_print_gridlines(true);
    // These stand for the name of the sheet, the page's number and the count of pages.
    sheet.set_header("&C&A").set_footer("&C&P / &N");
    Ok(())
}
