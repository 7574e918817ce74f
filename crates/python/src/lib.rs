//! `chainspan._native`: hands values between Python and the Rust crates. The public API is the
//! package in `python/chainspan`, where `_native.pyi` has the types of this module.

#![cfg(feature = "extension")]

mod builder;
mod certificate;
mod errors;
mod explain;
mod lists;
mod outcome;
mod plan;
mod read;
mod solve;
mod what_if;
mod words;

use pyo3::pymodule;

#[pymodule]
mod _native {
    use std::ffi::OsString;
    use std::path::PathBuf;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::certificate::{Certificate, check};
    #[pymodule_export]
    use crate::lists::{list_rows, write_list, write_template};
    #[pymodule_export]
    use crate::read::{read, read_together};
    #[pymodule_export]
    use crate::{builder::build, outcome::Outcome, plan::Plan, solve::solve};
    #[pymodule_export]
    use crate::{explain::Explanation, what_if::what_if};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const MAX_FILE_BYTES: u64 = chainspan_io::MAX_FILE_BYTES;

    #[pyfunction]
    fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| chainspan::run(arguments))
    }

    #[pyfunction]
    fn write_atomically(py: Python<'_>, path: PathBuf, content: &[u8]) -> PyResult<()> {
        py.detach(|| chainspan_io::write_atomically(path, content)).map_err(crate::errors::writing)
    }
}
