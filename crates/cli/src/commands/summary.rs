//! `chainspan summary`.

use std::collections::BTreeMap;

use anyhow::{Context, Result};

use crate::args::SummaryArgs;
use crate::process::{self, Exit};
use crate::results::{self, BestKnown, Layout, ResultRow};
use crate::terminal::{self, counted};

pub(crate) fn run(args: &SummaryArgs) -> Result<Exit> {
    let known = args.table.best_known.as_deref().map(BestKnown::read).transpose()?;
    let (mut merged, mut repeats) = (BTreeMap::new(), 0);
    for path in &args.results {
        for row in results::read(path).with_context(|| path.display().to_string())? {
            repeats += usize::from(merged.insert(row.name(), row).is_some());
        }
    }
    if repeats > 0 {
        terminal::warning(format_args!(
            "{} had an instance that came before; the last row of each counts",
            counted(repeats, "row")
        ));
    }
    let rows: Vec<ResultRow> = merged.into_values().collect();
    if let Some(path) = &args.output {
        let layout = Layout::of_extension(path).with_context(|| path.display().to_string())?;
        process::survive_file_size_limit();
        chainspan_io::write_atomically(path, layout.file(&rows)?)?;
    }
    results::print_summary(&rows, known.as_ref(), args.table.json)
}
