//! chainspan's own JSON: a project to solve, and the schedule that comes back.

mod number;
mod schedule_read;
mod schedule_write;
mod tree;

pub(crate) use schedule_write::write as write_schedule;

/// The version that is written, and the newest that is read.
const VERSION: u64 = 1;

/// Compact JSON that is safe to print: JSON itself leaves some control characters unescaped.
fn to_line(value: &impl serde::Serialize) -> Result<String, crate::Error> {
    let line =
        serde_json::to_string(value).map_err(|fault| crate::Error::invalid(fault.to_string()))?;
    if !line.chars().any(crate::text::steers_display) {
        return Ok(line);
    }
    let mut escaped = String::with_capacity(line.len());
    for character in line.chars() {
        if crate::text::steers_display(character) {
            put!(escaped, "\\u{:04x}", u32::from(character));
        } else {
            escaped.push(character);
        }
    }
    Ok(escaped)
}
