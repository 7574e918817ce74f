//! Reads plans from a file's content.

use std::path::PathBuf;

use chainspan_io::{Error, NamedLevel, ReadOptions, Remedy};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::errors;
use crate::plan::Plan;

/// Each term's name and weight.
pub(crate) type LevelRow = Vec<(String, f64)>;

pub(crate) fn levels(rows: &[LevelRow]) -> Result<Vec<NamedLevel>, Error> {
    rows.iter().map(|terms| NamedLevel::new(terms.iter().cloned())).collect()
}

/// `chainspan._arguments.Options`.
#[derive(FromPyObject)]
pub(crate) struct Options {
    file: Option<PathBuf>,
    format: Option<String>,
    instance: Option<String>,
    encoding: Option<String>,
    columns: Vec<(String, String)>,
    capacities: Vec<(String, f64)>,
    start: Option<String>,
    keep_starts: bool,
    strict: bool,
    status_date: Option<String>,
    is_dict: bool,
    objective: Vec<LevelRow>,
    finish_by: Option<String>,
    /// The name and the content of an earlier result.
    planned: Option<(PathBuf, PyBackedBytes)>,
}

impl Options {
    fn parsed(&self) -> Result<ReadOptions, Error> {
        let mut options = ReadOptions::new().strict(self.strict).keep_starts(self.keep_starts);
        options = options.word_remedies(if self.is_dict { as_keys } else { as_keywords });
        options = self.file.iter().fold(options, ReadOptions::file_name);
        options = self.instance.iter().fold(options, ReadOptions::instance);
        options = self.encoding.iter().fold(options, ReadOptions::encoding);
        if let Some(format) = &self.format {
            options = options.format(format.parse()?);
        }
        if let Some(start) = &self.start {
            options = options.start(start.parse()?);
        }
        if let Some(date) = &self.status_date {
            options = options.status_date(date.parse()?);
        }
        if let Some(limit) = &self.finish_by {
            options = options.finish_by(limit.parse()?);
        }
        if let Some((name, content)) = &self.planned {
            options = options.planned_bytes(name, content);
        }
        options = levels(&self.objective)?.into_iter().fold(options, ReadOptions::minimize);
        options = self.columns.iter().fold(options, |all, (column, role)| all.column(role, column));
        Ok(self.capacities.iter().fold(options, |all, (name, units)| all.capacity(name, *units)))
    }
}

/// A remedy as the keyword arguments of `chainspan.read`.
fn as_keywords(remedy: &Remedy) -> String {
    let dict = |name: &str, entries: Vec<String>| format!("{name}={{{}}}", entries.join(", "));
    let column = |(role, column): &_| format!("{column}: {role}");
    let capacity = |(name, units): &_| format!("{name:?}: {units}");
    let keywords = match remedy {
        Remedy::AnyFormat => "format=NAME",
        Remedy::Format(format) => &format!("format=\"{format}\""),
        Remedy::AnyInstance => "instance=NAME",
        Remedy::GivenInstance => "the argument instance",
        Remedy::Encoding => "encoding=NAME",
        Remedy::Columns(all) => &dict("columns", all.iter().map(column).collect()),
        Remedy::AnyCapacity => "capacities={NAME: N}",
        Remedy::Capacities(all) => &dict("capacities", all.iter().map(capacity).collect()),
        Remedy::Start => "start=DATE",
        Remedy::StatusDate => "status_date=DATE",
        Remedy::Minimize => "minimize=TERM",
        Remedy::FinishBy => "finish_by=TIME",
        Remedy::Planned => "planned=RESULT",
        // Reading comes before `solve` gets its starting schedule, so that cannot stand in.
        Remedy::StartingSchedule => "planned=PATH",
        Remedy::KeepStarts => "keep_starts=True",
        Remedy::Strict => "strict=True",
        Remedy::ScheduleJson => "the method write of a result, as a .json file",
        _ => &remedy.to_string(),
    };
    keywords.to_owned()
}

/// A remedy for `Project.from_dict`, whose data says what `read` takes as keywords.
fn as_keys(remedy: &Remedy) -> String {
    match remedy {
        Remedy::Start => "the key \"start\"".to_owned(),
        Remedy::AnyCapacity => "the key \"resources\"".to_owned(),
        Remedy::Minimize => "the key \"objective\"".to_owned(),
        Remedy::FinishBy => "the key \"finish_by\"".to_owned(),
        Remedy::Planned | Remedy::StartingSchedule => as_keywords(remedy),
        _ => in_words(remedy),
    }
}

/// A remedy for a project that was built in code, and so has no such arguments.
pub(crate) fn in_words(remedy: &Remedy) -> String {
    let capacity = |(name, units): &_| format!("a capacity of {units} for {name:?}");
    match remedy {
        Remedy::Capacities(all) => Vec::from_iter(all.iter().map(capacity)).join(" and "),
        Remedy::FinishBy => "the method finish_by".to_owned(),
        Remedy::Planned => "the method planned".to_owned(),
        Remedy::StartingSchedule => "the argument planned of read".to_owned(),
        _ => as_keywords(remedy),
    }
}

/// Every instance in `content`, which must be the only one unless `several` are expected.
#[pyfunction]
pub(crate) fn read(
    py: Python<'_>,
    content: &[u8],
    options: Options,
    several: bool,
) -> PyResult<Vec<Plan>> {
    let plans = py.detach(|| match several {
        true => chainspan_io::read_all_bytes(content, &options.parsed()?),
        false => chainspan_io::read_bytes(content, &options.parsed()?).map(|plan| vec![plan]),
    });
    let plans = plans.map_err(|error| errors::reading(error, options.file.as_deref()))?;
    Ok(plans.into_iter().map(Plan::from).collect())
}

/// The projects in `files`, each a name and a content, as one plan.
#[pyfunction]
pub(crate) fn read_together(
    py: Python<'_>,
    files: Vec<(PathBuf, PyBackedBytes)>,
    options: Options,
) -> PyResult<Plan> {
    let files = files.iter().map(|(name, content)| (name, &content[..]));
    let plan = py.detach(|| chainspan_io::read_together_bytes(files, &options.parsed()?));
    plan.map(Plan::from).map_err(|error| errors::reading(error, None))
}
