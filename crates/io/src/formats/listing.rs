//! Tables that are written for people to read, as CSV or as the sheets of a workbook.

use crate::basics::{Error, ListFormat, decimal};
use crate::time::DateTime;

/// A table with its title.
pub(crate) struct Listing {
    pub(crate) title: String,
    pub(crate) header: Vec<String>,
    pub(crate) rows: Vec<Vec<Value>>,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Value {
    /// Never a formula, whatever it opens with.
    Text(String),
    Number(f64),
    Date(DateTime),
    /// A date without a time of day.
    Day(DateTime),
}

impl Value {
    pub(crate) const EMPTY: Self = Self::Text(String::new());

    pub(crate) fn text(&self) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Number(number) => decimal(*number),
            Self::Date(date) => date.minute_string(),
            Self::Day(date) => date.date_string(),
        }
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

/// `listings` in a format of spreadsheets. In CSV, an empty line parts them.
pub(crate) fn write(listings: &[Listing], format: ListFormat) -> Result<Vec<u8>, Error> {
    match format {
        #[cfg(feature = "csv")]
        ListFormat::Csv => Ok(csv(listings).map_err(|it| Error::io("cannot write", it))?.into()),
        #[cfg(not(feature = "csv"))]
        ListFormat::Csv => Err(Error::needs_feature("lists as CSV", "csv")),
        #[cfg(feature = "xlsx-output")]
        ListFormat::Xlsx => super::xlsx_output::workbook(listings),
        #[cfg(not(feature = "xlsx-output"))]
        ListFormat::Xlsx => Err(Error::needs_feature("lists as workbooks", "xlsx-output")),
        ListFormat::Html => {
            Err(Error::unsupported("a page cannot be filled in").with_remedy("use .xlsx or .csv"))
        }
    }
}

#[cfg(feature = "csv")]
fn csv(listings: &[Listing]) -> std::io::Result<String> {
    use super::table::{csv_table, inert};

    let table = |Listing { header, rows, .. }: &Listing| {
        let cells = |column: usize| rows.iter().map(|row| inert(&row[column].text())).collect();
        let columns = header.iter().enumerate().map(|(column, title)| (&**title, cells(column)));
        csv_table(&Vec::from_iter(columns), rows.len())
    };
    Ok(listings.iter().map(table).collect::<Result<Vec<_>, _>>()?.join("\n"))
}
