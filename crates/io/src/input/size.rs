//! The one limit on the size of inputs.

use crate::Error;

/// The largest file that is read, and the most that an archive or a workbook may unpack to: 512 MiB.
pub const MAX_FILE_BYTES: u64 = 512 << 20;

pub(crate) fn check_size(bytes: u64) -> Result<(), Error> {
    if bytes > MAX_FILE_BYTES {
        let limit = MAX_FILE_BYTES >> 20;
        return Err(Error::too_large(format!("the file is larger than the limit, {limit} MiB")));
    }
    Ok(())
}

/// The error for `what`, an archive, when it unpacks to more than the limit.
pub(crate) fn unpacks_too_large(what: &str) -> Error {
    let limit = MAX_FILE_BYTES >> 20;
    Error::too_large(format!("the {what} unpacks to more than the limit, {limit} MiB"))
}
