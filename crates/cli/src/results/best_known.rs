//! A table of published bounds to compare results with.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::{ResultRow, stored};

/// The best known makespan or cost, and the best known lower bound if the table has one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Bounds {
    pub(super) lower: Option<f64>,
    pub(super) upper: f64,
}

#[derive(Default)]
pub(crate) struct BestKnown {
    /// The sets and bounds listed under each name.
    entries: HashMap<String, Vec<(String, Bounds)>>,
    sets: HashSet<String>,
}

impl BestKnown {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        stored::open(path).and_then(Self::parse).with_context(|| path.display().to_string())
    }

    fn parse(input: impl std::io::Read) -> Result<Self> {
        let input = input.take(chainspan_io::MAX_FILE_BYTES);
        let mut reader = csv::ReaderBuilder::new().trim(csv::Trim::All).from_reader(input);
        let header = reader.headers()?.clone();
        let column = |name: &str| header.iter().position(|title| title.eq_ignore_ascii_case(name));
        let (Some(file), Some(upper)) = (column("file"), column("upper")) else {
            bail!("line 1: the header needs the columns file and upper, separated by commas");
        };
        let (set, lower) = (column("set"), column("lower"));
        let mut table = Self::default();
        for record in reader.records() {
            let record = record?;
            let cell = |column: Option<usize>| column.map_or("", |column| &record[column]);
            (bounds(cell(lower), &record[upper]))
                .and_then(|bounds| table.insert(cell(set), &record[file], bounds))
                .with_context(|| format!("line {}", record.position().map_or(0, |at| at.line())))?;
        }
        Ok(table)
    }

    fn insert(&mut self, set: &str, name: &str, bounds: Bounds) -> Result<()> {
        let entries = self.entries.entry(name.to_owned()).or_default();
        ensure!(entries.iter().all(|(other, _)| other != set), "{name:?} is listed twice");
        entries.push((set.to_owned(), bounds));
        self.sets.insert(set.to_owned());
        Ok(())
    }

    /// Sets share file names, so a row of a listed set is looked up there alone. Any other row
    /// matches a name that is listed once.
    pub(super) fn of(&self, row: &ResultRow) -> Option<Bounds> {
        // A table may list `x.sch.gz` as that, as `x.sch` or as `x`.
        let unpacked = [".gz", ".zip"].iter().find_map(|packing| row.file.strip_suffix(packing));
        let unpacked = unpacked.unwrap_or(&row.file);
        let files = [&*row.file, unpacked];
        let (names, short) = match &row.instance {
            Some(instance) => (files.map(|file| format!("{file}:{instance}")), &**instance),
            None => (files.map(String::from), unpacked.rsplit_once('.').map_or(unpacked, |x| x.0)),
        };
        let folder = row.set.rsplit('/').next().unwrap_or_default();
        let set = [&*row.set, folder].into_iter().find(|&set| self.sets.contains(set));
        names.iter().map(String::as_str).chain([short]).find_map(|name| {
            match (self.entries.get(name)?.as_slice(), set) {
                (entries, Some(set)) => {
                    entries.iter().find(|entry| entry.0 == set).map(|entry| entry.1)
                }
                ([(_, bounds)], None) => Some(*bounds),
                _ => None,
            }
        })
    }
}

fn bounds(lower: &str, upper: &str) -> Result<Bounds> {
    let parse = |text: &str| {
        let value = text.parse().ok().filter(|value| (0.0..f64::INFINITY).contains(value));
        value.with_context(|| format!("{text:?} is not a makespan"))
    };
    let lower = (!lower.is_empty()).then(|| parse(lower)).transpose()?;
    let upper = parse(upper)?;
    ensure!(lower.is_none_or(|lower| lower <= upper), "lower is above upper");
    Ok(Bounds { lower, upper })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_match_by_set_then_by_a_unique_name() {
        let text = "\u{feff}Set,File,Upper\na,x.sm,1\nb,x.sm,2\nb,y,3\nb,ft06,4\nb,tai.txt:2,5\n";
        let table = BestKnown::parse(text.as_bytes()).unwrap();
        let upper = |set: &str, file: &str, instance: Option<&str>| {
            let (set, file, instance) = (set.into(), file.into(), instance.map(String::from));
            table
                .of(&ResultRow { set, file, instance, ..ResultRow::new() })
                .map(|bounds| bounds.upper)
        };
        assert_eq!(upper("b", "x.sm", None), Some(2.0));
        assert_eq!(upper("old/a", "x.sm", None), Some(1.0));
        assert_eq!(upper("other", "x.sm", None), None);
        assert_eq!(upper("other", "y.rcp", None), Some(3.0));
        assert_eq!(upper("b", "x.sm.gz", None), Some(2.0));
        assert_eq!(upper("b", "y.rcp.zip", None), Some(3.0));
        assert_eq!(upper("a", "y.rcp", None), None);
        assert_eq!(upper("other", "all.txt", Some("ft06")), Some(4.0));
        assert_eq!(upper("b", "tai.txt", Some("2")), Some(5.0));
    }

    #[test]
    fn a_faulty_table_names_its_line() {
        for (text, message) in [
            ("name;best\n", "line 1: the header needs"),
            ("file,upper\nx,1\ny,n/a\n", "line 3: \"n/a\" is not a makespan"),
            ("file,upper\nx,1\nx,2\n", "line 3: \"x\" is listed twice"),
            ("file,lower,upper\nx,3,2\n", "line 2: lower is above upper"),
        ] {
            let error = format!("{:#}", BestKnown::parse(text.as_bytes()).err().unwrap());
            assert!(error.starts_with(message), "{error}");
        }
    }
}
