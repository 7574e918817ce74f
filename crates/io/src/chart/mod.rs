//! Pictures of a schedule: a Gantt chart for the terminal or as SVG, and the HTML report.

mod axis;
mod content;
mod html;
mod load;
mod plane;
mod span;
mod svg;
mod terminal;
mod waits;
mod words;

pub(crate) use html::write as write_html;
pub(crate) use svg::write as write_svg;
pub use terminal::GanttOptions;
