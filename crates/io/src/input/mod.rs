//! Gets an input's bytes: from a file, and out of an archive, within one limit on their size.

mod size;
mod unpack;
pub(crate) mod zip;

use std::fs::File;
use std::io::Read;
use std::path::Path;

pub use size::MAX_FILE_BYTES;
pub(crate) use size::unpacks_too_large;
pub use unpack::{is_packed, unpack};

use crate::Error;
use size::check_size;

/// A file's bytes, within the size limit. Errors do not name the file yet.
pub(crate) fn load(path: &Path) -> Result<Vec<u8>, Error> {
    let unreadable = |cause| Error::io("cannot read", cause);
    let file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    check_size(size)?;
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size as usize).map_err(|fault| unreadable(fault.into()))?;
    // A pipe or a device states no size.
    file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    check_size(bytes.len() as u64).map(|()| bytes)
}
