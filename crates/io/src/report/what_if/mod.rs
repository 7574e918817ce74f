//! What other capacities would buy: the question in a file's terms, and the answer as text, JSON and
//! a chart.

mod json;
mod question;
pub(super) mod rows;
mod terminal;
pub(super) mod words;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use chainspan_core::{Alternatives, ResourceId, Units};

pub use question::CapacityQuestion;

use super::{Report, html, svg};
use crate::basics::{Error, ReportFormat, write_atomically};
use crate::plan::Plan;

/// A [`CapacityQuestion`] with its answer, ready to be written.
#[derive(Clone, Debug)]
pub struct WhatIfReport<'a> {
    /// That of the plan as it is.
    pub(super) base: Report<'a>,
    answer: &'a Alternatives,
    /// A curve's resource, and the project's units from one capacity to the next.
    curve: Option<(ResourceId, Units)>,
    /// One plan for each project that differs from the base in more than capacities.
    other_plans: Vec<Arc<Plan>>,
}

impl<'a> WhatIfReport<'a> {
    /// Records how long the search took, for the formats that show it.
    #[must_use]
    pub fn elapsed(self, elapsed: Duration) -> Self {
        Self { base: self.base.elapsed(elapsed), ..self }
    }

    /// Heads the charts with `name`, such as the file's, if the plan has no title of its own.
    #[must_use]
    pub fn name(self, name: &'a str) -> Self {
        Self { base: self.base.name(name), ..self }
    }

    /// The format that the extension of `path` asks for, if the answer can be written in it.
    pub fn format_of(path: impl AsRef<Path>) -> Result<ReportFormat, Error> {
        match ReportFormat::from_extension(&path) {
            Ok(it @ (ReportFormat::Json | ReportFormat::Svg | ReportFormat::Html)) => Ok(it),
            _ => Err(other_format().in_file(path.as_ref())),
        }
    }

    /// The answer as the content of a file: JSON, its chart in SVG, or the HTML report of the plan
    /// as it is, with the answer at its top.
    pub fn render(&self, format: ReportFormat) -> Result<String, Error> {
        match format {
            ReportFormat::Json => Ok(json::write(self)),
            ReportFormat::Svg => Ok(svg::what_if::document(self)),
            ReportFormat::Html => html::write_with(&self.base, &html::what_if::section(self)),
            _ => Err(other_format()),
        }
    }

    /// Writes the answer atomically, in the format that the extension of `path` asks for.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let content = self.render(Self::format_of(path)?);
        write_atomically(path, content.map_err(|error| error.in_file(path))?)
    }
}

fn other_format() -> Error {
    Error::unsupported("the answer to what if can be written only as .json, .svg or .html")
}
