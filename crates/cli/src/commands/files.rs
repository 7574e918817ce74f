//! Reads the files named on the command line, where `-` is standard input.

use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use chainspan_core::{Schedule, StartingSchedule};
use chainspan_io::{MAX_FILE_BYTES, Plan};

use crate::args::ReadArgs;
use crate::terminal;

const STDIN: &str = "standard input";

pub(super) fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Refuses to read both the `project` and its `other` input, which messages call `what`, from stdin.
pub(super) fn check_one_stdin(project: &Path, other: &Path, what: &str) -> Result<()> {
    ensure!(
        !(is_standard_stream(project) && is_standard_stream(other)),
        "the project and the {what} cannot both come from standard input"
    );
    Ok(())
}

/// What messages call an input.
pub(super) fn name(path: &Path) -> String {
    if is_standard_stream(path) { STDIN.to_owned() } else { path.display().to_string() }
}

/// Reads one plan, and shows its warnings on stderr.
pub(super) fn plan(path: &Path, args: &ReadArgs) -> Result<Plan> {
    let plan = if is_standard_stream(path) {
        chainspan_io::read_bytes(stdin()?, &args.options()).context(STDIN)?
    } else {
        chainspan_io::read(path, &args.options())?
    };
    show_warnings(path, &plan);
    Ok(plan)
}

/// Reads every instance of a file.
pub(super) fn plans(path: &Path, args: &ReadArgs) -> Result<Vec<Plan>> {
    if is_standard_stream(path) {
        chainspan_io::read_all_bytes(stdin()?, &args.options()).context(STDIN)
    } else {
        Ok(chainspan_io::read_all(path, &args.options())?)
    }
}

pub(super) fn schedule(path: &Path, plan: &Plan) -> Result<Schedule> {
    if is_standard_stream(path) {
        plan.read_schedule_bytes(stdin()?).context(STDIN)
    } else {
        Ok(plan.read_schedule(path)?)
    }
}

pub(super) fn starting_schedule(path: &Path, plan: &Plan) -> Result<StartingSchedule> {
    if is_standard_stream(path) {
        plan.read_starting_schedule_bytes(stdin()?).context(STDIN)
    } else {
        Ok(plan.read_starting_schedule(path)?)
    }
}

pub(super) fn show_warnings(path: &Path, plan: &Plan) {
    for warning in plan.warnings() {
        terminal::warning(format_args!("{}: {warning}", name(path)));
    }
}

fn stdin() -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = io::stdin().take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes);
    let size = read.with_context(|| format!("{STDIN}: cannot read"))? as u64;
    ensure!(
        size <= MAX_FILE_BYTES,
        "{STDIN} is larger than the limit, {} MiB",
        MAX_FILE_BYTES >> 20
    );
    Ok(bytes)
}
