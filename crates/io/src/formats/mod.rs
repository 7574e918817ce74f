//! One module a format, and the choice among them.

mod benchmarks;
pub(crate) mod features;
mod ganttproject;
pub(crate) mod json;
pub(crate) mod msproject;
mod projectlibre;
pub(crate) mod table;
mod unread;

use crate::decode::decode;
use crate::{Error, ErrorKind, Format, Plan, ReadOptions};

/// Every instance in a file's content, before the options that all formats share are applied.
pub(crate) fn read(bytes: &[u8], options: &ReadOptions) -> Result<Vec<Plan>, Error> {
    unread::refuse_known(bytes)?;
    let (format, mut plans) = match options.format.or_else(|| detect_binary(bytes)) {
        Some(Format::Xlsx) => (Format::Xlsx, table::read_xlsx(bytes, options)?),
        Some(Format::ProjectLibre) => (Format::ProjectLibre, read_pod(bytes, options)?),
        _ => read_text(bytes, options)?,
    };
    plans.iter_mut().for_each(|plan| plan.format = plan.format.or(Some(format)));
    Ok(plans)
}

fn detect_binary(bytes: &[u8]) -> Option<Format> {
    let zip = bytes.starts_with(crate::input::zip::SIGNATURE).then_some(Format::Xlsx);
    zip.or_else(|| projectlibre::resembles(bytes).then_some(Format::ProjectLibre))
}

/// The XML in a `.pod` is decoded and read like a file of its own.
fn read_pod(bytes: &[u8], options: &ReadOptions) -> Result<Vec<Plan>, Error> {
    let (xml, as_xml) =
        (projectlibre::embedded_xml(bytes)?, options.clone().format(Format::MsProject));
    let read = read_text(xml, &as_xml).map_err(|error| error.within("the XML in the .pod file"));
    Ok(read?.1)
}

fn read_text(bytes: &[u8], options: &ReadOptions) -> Result<(Format, Vec<Plan>), Error> {
    let decoded = decode(bytes, options.encoding.as_deref())?;
    let text = &*decoded.text;
    if text.trim().is_empty() {
        return Err(Error::new(ErrorKind::UnknownFormat, "the file is empty"));
    }
    unread::refuse_known_text(text)?;
    let (format, mut plans) = match options.format.or_else(|| by_opening(text)) {
        Some(format) => (format, parse(format, text, options)?),
        None => recognise(text, options)?,
    };
    if let Some(encoding) = decoded.guessed {
        let note = format!(
            "the text is not UTF-8 and was read as {encoding}; if names look wrong, use --encoding"
        );
        plans.iter_mut().for_each(|plan| plan.note(&note));
    }
    Ok((format, plans))
}

/// The format of XML or JSON, which shows in the first character.
fn by_opening(text: &str) -> Option<Format> {
    match text.trim_start().as_bytes().first()? {
        b'<' if ganttproject::resembles(text) => Some(Format::GanttProject),
        b'<' => Some(Format::MsProject),
        b'{' => Some(Format::Json),
        b'[' if text.trim_start()[1..].trim_start().starts_with('{') => Some(Format::Json),
        b'/' | b'`' if text.contains("\"tasks\"") => Some(Format::Json),
        _ => None,
    }
}

/// Reads other text in the format that it resembles. Task lists have the loosest shape, so they
/// come last.
fn recognise(text: &str, options: &ReadOptions) -> Result<(Format, Vec<Plan>), Error> {
    if let Some(found) = benchmarks::recognise(text, options.extension)? {
        return Ok(found);
    }
    if table::resembles_csv(text, options) {
        return Ok((Format::Csv, parse(Format::Csv, text, options)?));
    }
    Err(Error::new(ErrorKind::UnknownFormat, "the content is in no known format")
        .with_remedy("name the format with --format to see what its reader expects"))
}

fn parse(format: Format, text: &str, options: &ReadOptions) -> Result<Vec<Plan>, Error> {
    match format {
        Format::Csv => Ok(vec![table::read_csv(text, options)?]),
        Format::MsProject => Ok(vec![msproject::read(text, options)?]),
        Format::GanttProject => Ok(vec![ganttproject::read(text, options)?]),
        Format::Json => Ok(vec![json::read(text, options)?]),
        _ => benchmarks::read(format, text),
    }
}

/// The plan as a file of another format, or a refusal that names what the format cannot hold.
pub(crate) fn write(plan: &Plan, format: Format) -> Result<String, Error> {
    let (fitted, _) = plan.fitted_to(format)?;
    let (whole, plan) = (plan, &*fitted);
    features::check(plan, format)?;
    match format {
        // The table names what is left out of it.
        Format::Csv => table::write_csv(whole, None),
        Format::MsProject => msproject::write(plan, None),
        Format::Xlsx => Err(Error::unsupported("workbooks are read, but not written")
            .with_remedy("write CSV, which every spreadsheet opens")),
        Format::GanttProject | Format::ProjectLibre => {
            Err(Error::unsupported(format!("the {format} format is read, but not written"))
                .with_remedy("write Microsoft Project XML, which the program imports"))
        }
        Format::Json => json::write(plan),
        _ => benchmarks::write(plan, format),
    }
}
