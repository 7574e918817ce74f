//! `chainspan template`.

use std::path::Path;

use anyhow::{Result, ensure};
use chainspan_io::ListFormat;

use crate::process::{self, Exit};

pub(crate) fn run(path: &Path) -> Result<Exit> {
    let content = chainspan_io::template(ListFormat::from_extension(path)?);
    // By then it may hold the user's own week.
    ensure!(!path.exists(), "{}: it exists already; pick another name", path.display());
    process::survive_file_size_limit();
    chainspan_io::write_atomically(path, content.map_err(|error| error.in_file(path))?)?;
    Ok(Exit::Success)
}
