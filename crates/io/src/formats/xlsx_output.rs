//! Writes listings as the sheets of a workbook, each fit to print.

use rust_xlsxwriter::{ExcelDateTime, Format, FormatBorder, Workbook, Worksheet, XlsxError};

use super::listing::{Listing, Value};
use crate::basics::{Error, escape_for_terminal, make_distinct};
use crate::time::DateTime;

/// Excel allows 31 characters. The rest is for the number that tells equal names apart.
const LONGEST_NAME: usize = 24;
const LONGEST_CELL: usize = 32_767;
const WIDEST_COLUMN: usize = 50;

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

fn fill(sheet: &mut Worksheet, Listing { header, rows, .. }: &Listing) -> Result<(), XlsxError> {
    let bold = Format::new().set_bold().set_border_bottom(FormatBorder::Thin);
    let [minute, day] =
        ["yyyy-mm-dd hh:mm", "yyyy-mm-dd"].map(|it| Format::new().set_num_format(it));
    for ((index, title), column) in header.iter().enumerate().zip(0..) {
        sheet.write_string_with_format(0, column, title, &bold)?;
        let mut width = title.chars().count();
        for (value, row) in rows.iter().map(|row| &row[index]).zip(1..) {
            let text =
                String::from_iter(escape_for_terminal(&value.text()).chars().take(LONGEST_CELL));
            width = width.max(text.chars().count());
            match *value {
                Value::Number(number) => sheet.write_number(row, column, number)?,
                Value::Date(date) | Value::Day(date) if let Ok(date) = excel_date(date) => {
                    let format = if matches!(value, Value::Day(_)) { &day } else { &minute };
                    sheet.write_datetime_with_format(row, column, date, format)?
                }
                _ => sheet.write_string(row, column, text)?,
            };
        }
        sheet.set_column_width(column, (width.min(WIDEST_COLUMN) + 2) as f64)?;
    }
    sheet.set_freeze_panes(1, 0)?.set_repeat_rows(0, 0)?;
    // `&A` stands for the name of the sheet.
    sheet.set_landscape().set_print_fit_to_pages(1, 0).set_print_gridlines(true).set_header("&C&A");
    Ok(())
}

fn excel_date(date: DateTime) -> Result<ExcelDateTime, XlsxError> {
    let year = u16::try_from(date.year()).unwrap_or(0);
    let day = ExcelDateTime::from_ymd(year, date.month(), date.day())?;
    day.and_hms(date.hour().into(), date.minute(), date.second())
}
