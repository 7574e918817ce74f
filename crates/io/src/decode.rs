//! Turns bytes into text, for every format.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::text::quoted;
use crate::{Error, ErrorKind, MAX_FILE_BYTES};

/// A file's text, without a byte-order mark. Lines end in LF or CRLF.
pub(crate) struct Decoded<'a> {
    pub(crate) text: Cow<'a, str>,
    /// The code page, if nothing marked it.
    pub(crate) guessed: Option<&'static str>,
}

/// Decodes by the byte-order mark, else by `label`, else by the content.
pub(crate) fn decode<'a>(bytes: &'a [u8], label: Option<&str>) -> Result<Decoded<'a>, Error> {
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(crate::read::file_too_large());
    }
    let (mut bytes, mut guessed) = (bytes, None);
    let encoding = if let Some((encoding, mark)) = Encoding::for_bom(bytes) {
        bytes = &bytes[mark..];
        encoding
    } else if let Some(label) = label {
        Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
            Error::invalid(format!("there is no encoding {}", quoted(label)))
                .with_remedy("use a name such as utf-8, windows-1252 or shift_jis")
        })?
    } else if let Some(encoding) = unmarked_utf16(bytes) {
        encoding
    } else if str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        guessed = Some(WINDOWS_1252.name());
        WINDOWS_1252
    };
    let (mut text, malformed) = encoding.decode_without_bom_handling(bytes);
    if malformed {
        let line = line_at(&text, text.find('\u{fffd}').unwrap_or(0));
        return Err(Error::invalid(format!("the text is not valid {}", encoding.name()))
            .at_line(line)
            .with_remedy("save the file as UTF-8, or name its encoding with --encoding"));
    }
    if text.contains('\0') {
        return Err(Error::new(ErrorKind::UnknownFormat, "this is a binary file, not text"));
    }
    if !text.contains('\n') && text.contains('\r') {
        text = Cow::Owned(text.replace('\r', "\n"));
    }
    Ok(Decoded { text, guessed })
}

/// The line, from 1, that holds the byte at `offset`.
pub(crate) fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// Digits and separators have a zero byte in UTF-16, always on the same side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = &bytes[..bytes.len().min(512)];
    let zeros = |side| head.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > head.len() / 10 && odd > 8 * even => Some(UTF_16LE),
        (even, odd) if even > head.len() / 10 && even > 8 * odd => Some(UTF_16BE),
        _ => None,
    }
}
