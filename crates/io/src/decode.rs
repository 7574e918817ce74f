//! Turns bytes into text, for every format.

use std::borrow::Cow;
use std::ops::Range;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::text::quoted;
use crate::{Error, ErrorKind};

/// A file's text, without a byte-order mark. Lines end in LF or CRLF.
pub(crate) struct Decoded<'a> {
    pub(crate) text: Cow<'a, str>,
    /// The code page, if nothing marked it.
    pub(crate) guessed: Option<&'static str>,
}

/// Decodes by the byte-order mark, else by `label`, else by the content and any XML declaration.
pub(crate) fn decode<'a>(bytes: &'a [u8], label: Option<&str>) -> Result<Decoded<'a>, Error> {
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
    } else if let Some(encoding) = declared(bytes) {
        encoding
    } else {
        let encoding = guess(bytes);
        guessed = Some(encoding.name());
        encoding
    };
    // The decoder's first call probes the processor, which takes longer than reading a small file.
    let (mut text, malformed) = match (encoding == UTF_8).then(|| str::from_utf8(bytes)) {
        Some(Ok(text)) => (Cow::Borrowed(text), false),
        _ => encoding.decode_without_bom_handling(bytes),
    };
    if let Some(offset) = text.find('\0') {
        let error =
            Error::new(ErrorKind::UnknownFormat, "a NUL character marks this as a binary file");
        return Err(error
            .at_line(line_at(&text, offset))
            .with_remedy("if it is text, remove the character"));
    }
    if malformed {
        let line = line_at(&text, text.find('\u{fffd}').unwrap_or(0));
        return Err(Error::invalid(format!("the text is not valid {}", encoding.name()))
            .at_line(line)
            .with_remedy("save the file as UTF-8, or name its encoding with --encoding"));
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

/// Where an XML declaration names its encoding.
pub(crate) fn declared_encoding(bytes: &[u8]) -> Option<Range<usize>> {
    let end = bytes.iter().take(200).position(|&byte| byte == b'>')?;
    let head =
        str::from_utf8(&bytes[..end]).ok().filter(|head| head.trim_start().starts_with("<?xml"))?;
    let (_, value) = head.split_once("encoding")?.1.split_once(['"', '\''])?;
    let start = end - value.len();
    Some(start..start + value.find(['"', '\''])?)
}

fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let label = &bytes[declared_encoding(bytes)?];
    Encoding::for_label_no_replacement(label).filter(|encoding| encoding.is_ascii_compatible())
}

/// The likeliest code page, or UTF-8 if the text is that but for a few stray bytes.
fn guess(bytes: &[u8]) -> &'static Encoding {
    const SAMPLE_BYTES: usize = 1 << 16;
    let lines = bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
    let sample: Vec<u8> = lines.flatten().copied().take(SAMPLE_BYTES).collect();
    let (mut sound, mut stray) = (0, 0);
    for chunk in sample.utf8_chunks() {
        sound += chunk.valid().chars().filter(|each| !each.is_ascii()).count();
        stray += chunk.invalid().len();
    }
    if sound >= 2 * stray {
        return UTF_8;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, sample.len() < SAMPLE_BYTES);
    detector.guess(None, Utf8Detection::Deny)
}
