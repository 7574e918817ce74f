//! From plans and reports to text and files.

use std::path::Path;

use crate::formats::{self, features, json, msproject, table};
use crate::{Error, Format, Plan, Report, ReportFormat, chart, write_atomically};

impl Plan {
    /// The plan as the content of a file, or an error that names what `format` cannot hold.
    ///
    /// A planner's file is written without the settings that [`left_out`](Self::left_out) names.
    pub fn render(&self, format: Format) -> Result<String, Error> {
        formats::write(self, format)
    }

    /// Writes the plan atomically, in the format that the extension of `path` asks for.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let content = self.render(Format::from_extension(path)?);
        write_atomically(path, content.map_err(|error| error.in_file(path))?)
    }
}

impl Report<'_> {
    /// The report as the content of a file.
    ///
    /// Schedule JSON can state any outcome. A format that needs a schedule fails without one.
    pub fn render(&self, format: ReportFormat) -> Result<String, Error> {
        match format {
            ReportFormat::Json => json::write_schedule(self),
            ReportFormat::Svg => chart::write_svg(self),
            ReportFormat::Html => chart::write_html(self),
            ReportFormat::Csv => table::write_csv(self.plan, Some(self.schedule()?)),
            ReportFormat::MsProject => {
                features::check(self.plan, Format::MsProject)?;
                msproject::write(self.plan, Some(self.schedule()?))
            }
        }
    }

    /// Writes the report atomically, in the format that the extension of `path` asks for.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let content = self.render(ReportFormat::from_extension(path)?);
        write_atomically(path, content.map_err(|error| error.in_file(path))?)
    }
}
