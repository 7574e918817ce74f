//! The `_xHHHH_` in which a workbook spells the characters that XML forbids.

const ESCAPE_LENGTH: usize = "_x0000_".len();

/// The text with each escape replaced once, so that `_x005F_x0041_` gives `_x0041_`.
pub(super) fn decoded(text: &str) -> String {
    if !text.contains("_x") {
        return text.to_owned();
    }
    // An escape is a unit of UTF-16, so two of them can make one character.
    let (mut units, mut rest) = (Vec::with_capacity(text.len()), text);
    while let Some(first) = rest.chars().next() {
        if let Some(unit) = opening_escape(rest) {
            units.push(unit);
            rest = &rest[ESCAPE_LENGTH..];
        } else {
            units.extend_from_slice(first.encode_utf16(&mut [0; 2]));
            rest = &rest[first.len_utf8()..];
        }
    }
    String::from_utf16_lossy(&units).replace("\r\n", "\n")
}

fn opening_escape(text: &str) -> Option<u16> {
    let digits = text.get(..ESCAPE_LENGTH)?.strip_prefix("_x")?.strip_suffix('_')?;
    u16::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))
}
