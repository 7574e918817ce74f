//! Tables that are written for people to read, as CSV or as the sheets of a workbook.

use std::collections::HashMap;

use crate::basics::{Error, ListFormat};
pub(crate) use crate::plan::Value;

/// The most that a cell of a workbook holds, in units of UTF-16.
pub(crate) const LONGEST_CELL: usize = 32_767;

/// A table with its title.
pub(crate) struct Listing {
    pub(crate) title: String,
    pub(crate) header: Vec<String>,
    pub(crate) rows: Vec<Vec<Value>>,
    pub(crate) looks: Looks,
}

/// What only a workbook shows of a listing. Rows and columns go by their positions.
#[derive(Default)]
pub(crate) struct Looks {
    /// Its text must stay exact, where otherwise control characters are spelt out.
    pub(crate) is_read_back: bool,
    /// How many summaries each row lies inside, if the rows form an outline.
    pub(crate) depths: Vec<usize>,
    /// The column that says what a row is about. It shows the outline, and stays in view.
    pub(crate) indented: Option<usize>,
    /// The columns that hold ids and the like, which are never numbers.
    pub(crate) names: Vec<usize>,
    /// The columns in which an edit would have no effect.
    pub(crate) results: Vec<usize>,
    /// By row and column.
    pub(crate) tones: HashMap<(usize, usize), Tone>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Tone {
    /// At a limit.
    Tight,
    /// Past it.
    Bad,
}

impl Listing {
    /// Marks the cells of `column` that hold anything as bad news.
    pub(crate) fn shade_filled(&mut self, column: usize) {
        let filled = self.rows.iter().enumerate().filter(|row| row.1[column] != Value::EMPTY);
        self.looks.tones.extend(filled.map(|row| ((row.0, column), Tone::Bad)));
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
        ListFormat::Xlsx => Err(Error::needs_feature("writing workbooks", "xlsx-output")),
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
