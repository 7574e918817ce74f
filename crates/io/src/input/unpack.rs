//! Takes a file out of gzip, or out of a zip archive that holds nothing else.

use std::borrow::Cow;
use std::io::{self, Read};

use flate2::bufread::MultiGzDecoder;

use super::size::{MAX_FILE_BYTES, check_size, unpacks_too_large};
use super::zip::{self, Zip, cannot_unpack};
use crate::{Error, ErrorKind};

const GZIP_SIGNATURE: &[u8] = &[0x1f, 0x8b];
/// A download may wrap a gzipped file once more. The limit stops an archive that holds itself.
const MOST_LAYERS: usize = 3;

/// What `bytes` hold if they are gzipped, or are a zip archive of one file; else `bytes` as they
/// are. The result is within [`MAX_FILE_BYTES`].
///
/// Every reader of this crate does this itself. It serves a program's other inputs.
pub fn unpack(bytes: &[u8]) -> Result<Cow<'_, [u8]>, Error> {
    let mut content = Cow::Borrowed(bytes);
    for _ in 0..=MOST_LAYERS {
        match unpack_once(&content)? {
            Some(inner) => content = Cow::Owned(inner),
            None => return check_size(content.len() as u64).map(|()| content),
        }
    }
    Err(Error::too_large(format!("the file is packed more than {MOST_LAYERS} times over"))
        .with_remedy("unpack it first"))
}

/// Whether a file that begins with `opening` is a gzip or zip archive, as a workbook also is. Four
/// bytes tell.
pub fn is_packed(opening: &[u8]) -> bool {
    opening.starts_with(GZIP_SIGNATURE) || opening.starts_with(zip::SIGNATURE)
}

fn unpack_once(bytes: &[u8]) -> Result<Option<Vec<u8>>, Error> {
    let other = match bytes {
        _ if bytes.starts_with(GZIP_SIGNATURE) => return gunzip(bytes, MAX_FILE_BYTES).map(Some),
        _ if bytes.starts_with(zip::SIGNATURE) => return only_member(bytes),
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => "an xz",
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', b'&', ..] => "a bzip2",
        [0x28, 0xb5, 0x2f, 0xfd, ..] => "a Zstandard",
        [b'7', b'z', 0xbc, 0xaf, ..] => "a 7-Zip",
        [b'R', b'a', b'r', b'!', 0x1a, ..] => "a RAR",
        _ if matches!(bytes.get(257..263), Some(b"ustar\0" | b"ustar ")) && bytes[99] == 0 => {
            "a tar"
        }
        _ => return Ok(None),
    };
    Err(Error::new(ErrorKind::UnknownFormat, format!("this is {other} archive"))
        .with_remedy("unpack it first; only gzip and zip are read"))
}

fn gunzip(bytes: &[u8], limit: u64) -> Result<Vec<u8>, Error> {
    const WHAT: &str = "gzip archive";
    let mut content = Vec::new();
    let read = MultiGzDecoder::new(bytes).take(limit + 1).read_to_end(&mut content);
    match read.map_err(|fault| cannot_unpack(WHAT, fault))? {
        size if size as u64 > limit => Err(unpacks_too_large(WHAT)),
        _ => Ok(content),
    }
}

/// `None` for an archive of several files, which may be a workbook.
fn only_member(bytes: &[u8]) -> Result<Option<Vec<u8>>, Error> {
    const WHAT: &str = "zip archive";
    let damaged = |fault: io::Error| cannot_unpack("zip archive or workbook", fault);
    let zip = Zip::open(bytes).map_err(damaged)?;
    let mut members = zip.members().map_err(damaged)?;
    // The Finder adds these to every archive that it makes.
    members.retain(|(path, _)| !path.starts_with("__MACOSX/") && !path.ends_with(".DS_Store"));
    match members[..] {
        [(_, member)] if member.size() > MAX_FILE_BYTES => Err(unpacks_too_large(WHAT)),
        [(_, member)] => zip.unpack(member).map(Some).map_err(|fault| cannot_unpack(WHAT, fault)),
        _ => Ok(None),
    }
}

#[cfg(test)]
mod tests {
    use flate2::Compression;
    use flate2::read::GzEncoder;

    use super::*;

    #[test]
    fn gzip_stops_at_the_limit() {
        let mut packed = Vec::new();
        GzEncoder::new(&[b' '; 5000][..], Compression::fast()).read_to_end(&mut packed).unwrap();
        assert_eq!(gunzip(&packed, 5000).unwrap().len(), 5000);
        assert_eq!(gunzip(&packed, 4999).unwrap_err().kind(), ErrorKind::TooLarge);
    }
}
