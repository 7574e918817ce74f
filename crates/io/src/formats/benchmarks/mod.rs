//! The layouts that benchmark sets are published in, and how content tells them apart.

mod job_shop;
mod lines;
mod network;
mod or_library;
mod patterson;
mod psplib;
mod rcpsp_max;
mod shop;
mod taillard;
mod unsupported;

pub(crate) use shop::operations as shop_operations;

use crate::{Error, Format, Plan};
use lines::{LINES_SEARCHED, Line, lines};

/// The benchmark layout that `text` is in or is meant to be in, or the refusal of a look-alike.
pub(crate) fn detect(text: &str) -> Result<Option<Format>, Error> {
    if rcpsp_max::resembles(text) {
        return Ok(Some(Format::RcpspMax));
    }
    match by_titles(text).or_else(|| by_shape(text)) {
        None => unsupported::refusal(text).map_or(Ok(None), Err),
        found => Ok(found),
    }
}

/// The instances of a file in a benchmark layout.
pub(crate) fn read(format: Format, text: &str) -> Result<Vec<Plan>, Error> {
    let plans = match format {
        Format::Psplib => psplib::read(text).map(|plan| vec![plan]),
        Format::Patterson => patterson::read(text).map(|plan| vec![plan]),
        Format::RcpspMax => rcpsp_max::read(text).map(|plan| vec![plan]),
        Format::OrLibrary => or_library::read(text),
        Format::Taillard => taillard::read_job_shops(text),
        Format::FlowShop => taillard::read_flow_shops(text),
        _ => job_shop::read(text).map(|plan| vec![plan]),
    };
    plans.map_err(|error| unsupported::refusal(text).unwrap_or(error))
}

/// The plan in a benchmark layout.
pub(crate) fn write(plan: &Plan, format: Format) -> Result<String, Error> {
    match format {
        Format::Psplib => psplib::write(plan),
        Format::Patterson => patterson::write(plan),
        Format::RcpspMax => rcpsp_max::write(plan),
        Format::JobShop => job_shop::write(plan),
        _ => Err(Error::unsupported(format!("the {format} format is only read"))
            .with_remedy("write a shop in the standard layout, .jss")),
    }
}

fn by_titles(text: &str) -> Option<Format> {
    let (mut previous, mut has_named_instance) = (None::<Line>, false);
    for line in lines(text).take(LINES_SEARCHED) {
        let previous = previous.replace(line);
        if line.opens_with_number() {
            if has_named_instance && line.is_numeric() {
                return Some(Format::OrLibrary);
            }
        } else if psplib::is_marked_by(line) {
            return Some(Format::Psplib);
        } else if let Some(format) =
            taillard::marked_by(line, previous.is_some_and(Line::is_numeric))
        {
            return Some(format);
        } else {
            has_named_instance |= or_library::instance_name(line).is_some();
        }
    }
    None
}

/// Tells apart the layouts that are nothing but numbers. A damaged file goes to the reader that
/// it most resembles, which then names the fault.
fn by_shape(text: &str) -> Option<Format> {
    let mut rows = lines(text);
    let mut has_title = false;
    let header = rows.by_ref().take(LINES_SEARCHED).find(|line| {
        has_title |= !line.is_numeric();
        line.is_numeric()
    })?;
    // Tabs above the first numbers mean the header of a task list.
    let above = lines(text).take_while(|line| line.number < header.number);
    if has_title
        && (header.word_count() < 2 || above.into_iter().any(|line| line.text.contains('\t')))
    {
        return None;
    }
    let is_patterson = || patterson::read(text).is_ok();
    let sizes = header.numbers().unwrap_or_default();
    let taillard = taillard::shaped_like(&sizes, rows.clone());
    let &[total, resources] = &sizes[..] else {
        let is_table = header.text.contains('\t') && header.word_count() > 2;
        let is_damaged = || !has_title && !is_table && rows.all(Line::is_numeric);
        return taillard
            .or_else(|| (is_patterson() || { is_damaged }()).then_some(Format::Patterson));
    };

    // A shop has a line for each job. Patterson's layout needs one more, for the capacities.
    let is_job = |row: Line| job_shop::could_be_job(row, resources);
    let is_whole_job = |&row: &Line| is_job(row) && row.word_count() % 2 == 0;
    let jobs = rows.clone().take_while(is_whole_job).count();
    let first = rows.clone().next();
    let first_length = first.map_or(0, Line::word_count);
    Some(if total > 0 && jobs == total && rows.clone().nth(total).is_none() {
        Format::JobShop
    } else if let Some(format) = taillard {
        format
    } else if first_length == resources && jobs < 2 || is_patterson() {
        Format::Patterson
    } else if jobs > 0 || first_length == resources.saturating_mul(2) || first.is_some_and(is_job) {
        Format::JobShop
    } else {
        Format::Patterson
    })
}
