//! Opens a finished table of results or bounds, which may be packed.

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Read};
use std::path::Path;

use anyhow::{Context, Result};
use chainspan_io::{MAX_FILE_BYTES, is_packed, unpack};

/// The content of a file. One that is not packed is read only as far as the caller goes.
pub(crate) fn open(path: &Path) -> Result<Box<dyn Read>> {
    let mut file = BufReader::new(File::open(path).context("cannot read")?);
    if !is_packed(file.fill_buf().context("cannot read")?) {
        return Ok(Box::new(file));
    }
    let mut packed = Vec::new();
    file.take(MAX_FILE_BYTES).read_to_end(&mut packed).context("cannot read")?;
    Ok(Box::new(Cursor::new(unpack(&packed)?.into_owned())))
}
