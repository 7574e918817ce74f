//! `chainspan summary`.

use std::collections::BTreeMap;

use anyhow::{Context, Result};

use crate::args::SummaryArgs;
use crate::process::{self, Exit};
use crate::results::{self, BestKnown, Layout, Runs};
use crate::terminal::{self, counted};

pub(crate) fn run(args: &SummaryArgs) -> Result<Exit> {
    let known = args.table.best_known.as_deref().map(BestKnown::read).transpose()?;
    let (mut runs, mut last, mut repeats) = (Runs::default(), BTreeMap::new(), 0);
    for path in &args.results {
        for (line, row) in results::read(path).with_context(|| path.display().to_string())? {
            repeats += usize::from(last.insert(row.name(), row.clone()).is_some());
            runs.add(format!("{} line {line}", path.display()), row);
        }
    }
    let (rows, contradictions) = if args.best {
        runs.warnings().iter().for_each(terminal::warning);
        (runs.best(), runs.contradictions())
    } else {
        warn_of_repeats(repeats, &runs);
        (last.into_values().collect(), Vec::new())
    };
    if let Some(path) = &args.output {
        let layout = Layout::of_extension(path).with_context(|| path.display().to_string())?;
        process::survive_file_size_limit();
        if contradictions.is_empty() {
            chainspan_io::write_atomically(path, layout.file(&rows)?)?;
        } else {
            // The merged rows would hide them.
            terminal::note(format_args!("{} is not written, as rows contradict", path.display()));
        }
    }
    results::print_summary(&rows, contradictions, known.as_ref(), args.table.json)
}

fn warn_of_repeats(repeats: usize, runs: &Runs) {
    if repeats == 0 {
        return;
    }
    terminal::warning(format_args!(
        "{} had an instance that came before; the last row of each counts",
        counted(repeats, "row")
    ));
    runs.contradictions().iter().for_each(terminal::warning);
    let lost = runs.better_than_last();
    if lost > 0 {
        let lost = counted(lost, "instance");
        terminal::warning(format_args!("that drops a better result of {lost}; --best keeps it"));
    }
}
