//! Rows as CSV or JSON Lines. In both, a row is exactly one line, and counts once its line ends.

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};

use super::row::{ResultRow, VERSION, VERSION_WITH_OBJECTIVE};

const CSV_OPENING: &str = "version,set,file,";
const CSV_COLUMNS: &str = "version,set,file,instance,status,makespan,lower_bound,critical_path,\
    seconds,tasks,resources,schedule_source,bound_source,engine,time_limit,threads,seed,\
    solver_version,message";
/// `cost` and `cost_bound` repeat the first level for spreadsheets, and are not read back.
const OBJECTIVE_COLUMNS: &str = "cost,cost_bound,objective,minimize";
const QUESTION_COLUMNS: &str = "fingerprint,optimal_among";
/// A spreadsheet would run a cell that opens with one of these, so an apostrophe goes before it.
/// The apostrophe is among them so that reading can take it off again.
const GUARDED: [char; 5] = ['=', '+', '-', '@', '\''];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    /// With or without each group of columns that the first releases lack.
    Csv {
        objective: bool,
        question: bool,
    },
    JsonLines,
}

impl Layout {
    /// What a new CSV file starts as.
    const CSV: Self = Self::Csv { objective: false, question: true };

    pub(crate) fn of_extension(path: &Path) -> Result<Self> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("csv") => Ok(Self::CSV),
            Some("jsonl" | "ndjson") => Ok(Self::JsonLines),
            _ => bail!("results are written to a .csv or a .jsonl file"),
        }
    }

    /// The layout of a results file that opens with these bytes, which may be very few.
    pub(crate) fn of_content(bytes: &[u8]) -> Option<Self> {
        let opens_with = |text: &str| text.bytes().zip(bytes).all(|(a, &b)| a == b);
        if opens_with(CSV_OPENING) {
            Some(Self::CSV)
        } else {
            let digits = |byte: &u8| byte.is_ascii_digit();
            let mut rest =
                bytes.iter().skip(r#"{"version":"#.len()).skip_while(|byte| digits(byte));
            let has_set = br#","set":"#.iter().all(|byte| rest.next().is_none_or(|b| b == byte));
            (opens_with(r#"{"version":"#) && has_set).then_some(Self::JsonLines)
        }
    }

    /// The layout in which a row can be added to these whole `lines`, if it is one of ours. Where
    /// files were joined, the last header counts.
    pub(super) fn at_end_of(lines: &[u8]) -> Option<Self> {
        if Self::of_content(lines)? == Self::JsonLines {
            return Some(Self::JsonLines);
        }
        let mut lines = lines.split_inclusive(|&byte| byte == b'\n');
        let header = lines.rfind(|line| line.starts_with(CSV_OPENING.as_bytes()))?;
        let both = |objective| [false, true].map(|question| Self::Csv { objective, question });
        [false, true].into_iter().flat_map(both).find(|it| it.header().as_bytes() == header)
    }

    /// This layout, or a wider one if `row` needs that.
    pub(super) fn holding(self, row: &ResultRow) -> Self {
        let Self::Csv { objective, question } = self else { return self };
        Self::Csv {
            objective: objective || row.has_objective(),
            question: question || row.fingerprint.is_some(),
        }
    }

    /// A whole file of `rows`, with as many columns as they need.
    pub(crate) fn file(self, rows: &[ResultRow]) -> Result<String> {
        let layout = rows.iter().fold(self, Self::holding);
        Ok(layout.header()
            + &rows.iter().map(|row| layout.line(row)).collect::<Result<String>>()?)
    }

    pub(super) fn header(self) -> String {
        let Self::Csv { objective, question } = self else { return String::new() };
        let groups =
            [(true, CSV_COLUMNS), (objective, OBJECTIVE_COLUMNS), (question, QUESTION_COLUMNS)];
        Vec::from_iter(groups.iter().filter(|it| it.0).map(|it| it.1)).join(",") + "\n"
    }

    pub(super) fn line(self, row: &ResultRow) -> Result<String> {
        let Self::Csv { objective, question } = self else {
            return Ok(serde_json::to_string(row)? + "\n");
        };
        let mut row = row.clone();
        row.texts().filter(|text| text.starts_with(GUARDED)).for_each(|text| text.insert(0, '\''));
        let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(Vec::new());
        let (levels, minimize) = (std::mem::take(&mut row.objective), row.minimize.take());
        let first = levels.first().cloned().unwrap_or_default();
        let all = (!levels.is_empty()).then(|| serde_json::to_string(&levels)).transpose()?;
        // A list of none or one, since an `Option` would leave an empty cell.
        let objective =
            Vec::from_iter(objective.then_some((first.value, first.bound, all, minimize)));
        let cells = (row.fingerprint.take(), row.optimal_among.take());
        writer.serialize((row, objective, Vec::from_iter(question.then_some(cells))))?;
        Ok(String::from_utf8(writer.into_inner()?)?)
    }

    pub(super) fn rows(self, lines: &[u8]) -> Result<Vec<ResultRow>> {
        Ok(self.numbered_rows(lines)?.into_iter().map(|(_, row)| row).collect())
    }

    /// Reads whole lines. A header holds up to the next one, so that files can be joined with `cat`.
    pub(super) fn numbered_rows(self, lines: &[u8]) -> Result<Vec<(u64, ResultRow)>> {
        let mut rows = Vec::new();
        let mut keep = |line: u64, row: Result<ResultRow>| {
            row.map(|row| rows.push((line, row))).with_context(|| format!("line {line}"))
        };
        if self == Self::JsonLines {
            for (text, line) in lines.split(|&byte| byte == b'\n').zip(1..) {
                if !text.trim_ascii().is_empty() {
                    keep(line, versioned(from_json(text), || from_json(text)))?;
                }
            }
        } else {
            let mut reader = csv::ReaderBuilder::new().flexible(true).from_reader(lines);
            let mut header = reader.headers()?.clone();
            for record in reader.records() {
                let record = record?;
                if record.get(0) == header.get(0) {
                    header = record;
                } else {
                    let row = versioned(from_csv(&record, &header), || csv_row(&record, &header));
                    keep(record.position().map_or(0, csv::Position::line), row.map(unguarded))?;
                }
            }
        }
        Ok(rows)
    }
}

#[derive(Deserialize)]
struct Versioned {
    version: u32,
    objective: Option<IgnoredAny>,
}

/// Looks at the version first, since a later one may have other fields.
fn versioned(
    head: Result<Versioned>,
    row: impl FnOnce() -> Result<ResultRow>,
) -> Result<ResultRow> {
    match head? {
        Versioned { version: VERSION_WITH_OBJECTIVE, objective: None } => {
            bail!("the row has format version {VERSION_WITH_OBJECTIVE}, but no objective")
        }
        Versioned { version: VERSION | VERSION_WITH_OBJECTIVE, .. } => row(),
        Versioned { version, .. } => bail!(
            "the row has format version {version}; this release reads up to {VERSION_WITH_OBJECTIVE}"
        ),
    }
}

fn from_json<T: DeserializeOwned>(line: &[u8]) -> Result<T> {
    serde_json::from_slice(line).map_err(|error| {
        anyhow!("not a row of results: {}", error.to_string().replace("line 1 column", "column"))
    })
}

/// Reads the cell that holds JSON apart from the others.
fn csv_row(cells: &csv::StringRecord, header: &csv::StringRecord) -> Result<ResultRow> {
    let (levels, others): (Vec<_>, _) =
        header.iter().zip(cells).partition(|it| it.0 == "objective");
    let (titles, others) = others.into_iter().unzip();
    let mut row: ResultRow = from_csv(&others, &titles)?;
    if let Some((_, text)) = levels.first().filter(|it| !it.1.is_empty()) {
        row.objective = from_json(text.as_bytes()).context("the column objective")?;
    }
    Ok(row)
}

fn from_csv<T: DeserializeOwned>(row: &csv::StringRecord, header: &csv::StringRecord) -> Result<T> {
    let (cells, columns) = (row.len(), header.len());
    ensure!(cells == columns, "not a row of results: it has {cells} fields, not {columns}");
    row.deserialize(Some(header)).map_err(|error| match error.kind() {
        csv::ErrorKind::Deserialize { err, .. } => anyhow!("not a row of results: {err}"),
        _ => error.into(),
    })
}

fn unguarded(mut row: ResultRow) -> ResultRow {
    for text in row.texts().filter(|text| text.starts_with('\'')) {
        text.remove(0);
    }
    row
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::{OptimalAmong, Status, number};

    #[test]
    fn rows_come_back_as_they_were_written() {
        let row = ResultRow {
            set: "'007".into(),
            file: "=SUM(A1), \"x\".sm".into(),
            instance: Some("1".into()),
            status: Status::Feasible,
            makespan: Some(number(9_007_199_254_740_991.0)),
            lower_bound: Some(number(4.5)),
            seed: u64::MAX,
            fingerprint: Some("0012e45678901234".into()),
            optimal_among: Some(OptimalAmong::MeetingDueDates),
            ..ResultRow::new()
        };
        let mut priced = ResultRow { minimize: Some("=peak:a,b".into()), ..row.clone() };
        let levels = r#"[{"value": 2.5, "bound": 2, "terms": {"peak:\"a\",b": 5}}, {}]"#;
        priced.set_objective(serde_json::from_str(levels).unwrap());
        for layout in [Layout::CSV, Layout::JsonLines] {
            let parts = [vec![row.clone()], vec![row.clone(), priced.clone()], vec![row.clone()]];
            let joined: String = parts.iter().map(|rows| layout.file(rows).unwrap()).collect();
            assert_eq!(Layout::at_end_of(joined.as_bytes()), Some(layout));
            assert_eq!(layout.rows(joined.as_bytes()).unwrap(), parts.concat());
        }
    }

    #[test]
    fn the_csv_header_names_every_field() {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.serialize(ResultRow::new()).unwrap();
        let narrowest = Layout::Csv { objective: false, question: false };
        assert!(writer.into_inner().unwrap().starts_with(narrowest.header().as_bytes()));
    }

    #[test]
    fn other_files_are_not_taken_for_results() {
        for other in ["set,file,lower,upper\n", r#"{"version":1,"status":"optimal"}"#, "notes"] {
            assert_eq!(Layout::of_content(other.as_bytes()), None, "{other}");
        }
    }
}
