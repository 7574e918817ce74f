//! Raises the exceptions of `chainspan._errors`.

use std::io;
use std::path::Path;

use chainspan_io::{Error, ErrorKind, Place};
use pyo3::prelude::*;
use pyo3::types::PyDict;

pyo3::import_exception!(chainspan._errors, InfeasibleError);
pyo3::import_exception!(chainspan._errors, ModelError);
pyo3::import_exception!(chainspan._errors, ReadError);
pyo3::import_exception!(chainspan._errors, SolveError);
pyo3::import_exception!(chainspan._errors, WriteError);

/// A `ReadError`, in `file` if the content came from one.
pub(crate) fn reading(error: Error, file: Option<&Path>) -> PyErr {
    let error = file.into_iter().fold(error, Error::in_file);
    let raised = Python::attach(|py| {
        let details = PyDict::new(py);
        details.set_item("file", error.file().map(Path::as_os_str))?;
        details.set_item("line", error.place().and_then(line))?;
        details.set_item("place", error.place().map(Place::to_string))?;
        details.set_item("kind", kind_name(error.kind()))?;
        details.set_item("message", error.message())?;
        details.set_item("remedy", error.remedy())?;
        py.get_type::<ReadError>().call((error.to_string(),), Some(&details)).map(PyErr::from_value)
    });
    raised.unwrap_or_else(|failure| failure)
}

/// An `OSError` if the system refused, and else a `WriteError`.
pub(crate) fn writing(error: Error) -> PyErr {
    match error.io_kind() {
        Some(kind) => io::Error::new(kind, error.to_string()).into(),
        None => WriteError::new_err(error.to_string()),
    }
}

pub(crate) fn line(place: &Place) -> Option<usize> {
    match *place {
        Place::Line(number) | Place::Row(number) => Some(number),
        _ => None,
    }
}

fn kind_name(kind: ErrorKind) -> &'static str {
    match kind {
        ErrorKind::UnknownFormat => "unknown-format",
        ErrorKind::Ambiguous => "ambiguous",
        ErrorKind::Unsupported => "unsupported",
        ErrorKind::TooLarge => "too-large",
        _ => "invalid",
    }
}
