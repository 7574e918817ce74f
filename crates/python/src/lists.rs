//! A shop's lists, and the template of its week.

use std::path::PathBuf;

use chainspan_io::{List, ListCell, ListFormat};
use pyo3::prelude::*;

use crate::errors;
use crate::outcome::Outcome;

#[derive(IntoPyObject)]
pub(crate) enum Cell {
    Number(f64),
    Text(String),
    /// In a tuple, which tells it from text.
    Date((String,)),
}

fn list(of_orders: bool) -> List {
    if of_orders { List::Orders } else { List::Dispatch }
}

#[pyfunction]
pub(crate) fn list_rows(
    py: Python<'_>,
    outcome: &Outcome,
    of_orders: bool,
) -> PyResult<Vec<Vec<Cell>>> {
    let cell = |cell| match cell {
        ListCell::Number(number) => Cell::Number(number),
        ListCell::Text(text) => Cell::Text(text),
        ListCell::Date(date) => Cell::Date((date.to_string(),)),
    };
    let rows =
        py.detach(|| outcome.report().list_rows(list(of_orders))).map_err(errors::writing)?;
    Ok(rows.into_iter().map(|row| row.into_iter().map(cell).collect()).collect())
}

/// `name` heads the pages of a plan without a title.
#[pyfunction]
pub(crate) fn write_list(
    py: Python<'_>,
    outcome: &Outcome,
    of_orders: bool,
    name: &str,
    path: PathBuf,
) -> PyResult<()> {
    py.detach(|| outcome.report().name(name).write_list(list(of_orders), path))
        .map_err(errors::writing)
}

#[pyfunction]
pub(crate) fn write_template(path: PathBuf) -> PyResult<()> {
    let content = ListFormat::from_extension(&path).and_then(chainspan_io::template);
    content.and_then(|it| chainspan_io::write_atomically(&path, it)).map_err(errors::writing)
}
