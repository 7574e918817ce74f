//! One module a format, and the choice among them.

mod benchmarks;
pub(crate) mod json;

use crate::decode::decode;
use crate::{Error, ErrorKind, Format, Plan, ReadOptions};

/// Every instance in a file's content, before the options that all formats share are applied.
pub(crate) fn read(bytes: &[u8], options: &ReadOptions) -> Result<Vec<Plan>, Error> {
    let decoded = decode(bytes, options.encoding.as_deref())?;
    let text = &*decoded.text;
    if text.trim().is_empty() {
        return Err(Error::new(ErrorKind::UnknownFormat, "the file is empty"));
    }
    let format = options.format.map_or_else(|| detect(text), Ok)?;
    let mut plans = parse(format, text, options)?;
    for plan in &mut plans {
        plan.format = Some(format);
        if let Some(encoding) = decoded.guessed {
            plan.note(format!("the text is not UTF-8 and was read as {encoding}; if names look wrong, use --encoding"));
        }
    }
    Ok(plans)
}

/// Recognises a format by content. Task lists have the loosest shape, so they come last.
fn detect(text: &str) -> Result<Format, Error> {
    match text.trim_start().as_bytes().first() {
        Some(b'<') => return Ok(Format::MsProject),
        Some(b'{') => return Ok(Format::Json),
        _ => {}
    }

    if let Some(format) = benchmarks::detect(text)? {
        return Ok(format);
    }

    Err(Error::new(ErrorKind::UnknownFormat, "the content is in no known format")
        .with_remedy("name the format with --format to see what its reader expects"))
}

fn parse(format: Format, text: &str, _options: &ReadOptions) -> Result<Vec<Plan>, Error> {
    match format {
        Format::Json | Format::Csv | Format::Xlsx | Format::MsProject => {
            Err(Error::unsupported(format!("the {format} format cannot be read")))
        }
        _ => benchmarks::read(format, text),
    }
}

/// The plan as a file of another format, or a refusal that names what the format cannot hold.
pub(crate) fn write(plan: &Plan, format: Format) -> Result<String, Error> {
    match format {
        Format::Json | Format::Csv | Format::Xlsx | Format::MsProject => {
            Err(Error::unsupported(format!("the {format} format cannot be written")))
        }
        _ => benchmarks::write(plan, format),
    }
}
