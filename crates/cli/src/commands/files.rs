//! Reads the files named on the command line, where `-` is standard input.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use chainspan_io::{Error, MAX_FILE_BYTES, Plan, ReadOptions, read_together, read_together_bytes};

use crate::args::ReadArgs;
use crate::terminal;

const STDIN: &str = "standard input";

pub(super) fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The projects among `paths`, and the last path, which messages call `what`.
///
/// These are one argument to clap, which cannot tell the two apart if an option stands between.
pub(super) fn projects_and<'a>(
    paths: &'a [PathBuf],
    what: &str,
) -> Result<(&'a [PathBuf], &'a Path)> {
    match paths.split_last() {
        Some((last, projects)) if !projects.is_empty() => Ok((projects, last)),
        _ => bail!("the {what} is missing: name it after the project, or see --help"),
    }
}

/// Refuses to read both a project and its `other` input, which messages call `what`, from stdin.
pub(super) fn check_one_stdin(projects: &[PathBuf], other: &Path, what: &str) -> Result<()> {
    ensure!(
        !(projects.iter().any(|path| is_standard_stream(path)) && is_standard_stream(other)),
        "the project and the {what} cannot both come from standard input"
    );
    Ok(())
}

/// Refuses to write the result to `path` if that is one of the `inputs`.
pub(super) fn check_not_input(path: &Path, inputs: &[PathBuf]) -> Result<()> {
    let is_input =
        |path| inputs.iter().any(|input| input.canonicalize().is_ok_and(|it| it == path));
    ensure!(
        !path.canonicalize().is_ok_and(is_input),
        "{}: the result would replace the project; pick another name",
        path.display()
    );
    Ok(())
}

/// What messages call an input.
pub(super) fn name(path: &Path) -> String {
    if is_standard_stream(path) { STDIN.to_owned() } else { path.display().to_string() }
}

/// What messages call the files of one plan.
pub(super) fn names(paths: &[PathBuf]) -> String {
    Vec::from_iter(paths.iter().map(|path| name(path))).join(", ")
}

/// Reads the projects in `paths` as one plan, and shows its warnings on stderr.
pub(super) fn plan(paths: &[PathBuf], args: &ReadArgs) -> Result<Plan> {
    plan_with(paths, &args.options())
}

pub(super) fn plan_with(paths: &[PathBuf], options: &ReadOptions) -> Result<Plan> {
    let plan = match paths {
        [path] if is_standard_stream(path) => {
            read_together_bytes([(STDIN, content(path)?)], options)?
        }
        _ if paths.iter().any(|path| is_standard_stream(path)) => {
            bail!("several projects cannot come from {STDIN}, since each goes by its file's name")
        }
        _ => read_together(paths, options)?,
    };
    show_warnings(&paths[0], &plan);
    Ok(plan)
}

/// What `from_file` makes of a file, or `from_bytes` of standard input.
pub(super) fn read<'a, T>(
    path: &'a Path,
    from_file: impl FnOnce(&'a Path) -> Result<T, Error>,
    from_bytes: impl FnOnce(Vec<u8>) -> Result<T, Error>,
) -> Result<T> {
    if is_standard_stream(path) {
        from_bytes(content(path)?).context(STDIN)
    } else {
        Ok(from_file(path)?)
    }
}

/// The warnings of several projects name their files themselves.
pub(super) fn show_warnings(path: &Path, plan: &Plan) {
    let file = if plan.inputs().len() > 1 { String::new() } else { name(path) + ": " };
    for warning in plan.warnings() {
        terminal::warning(format_args!("{file}{warning}"));
    }
}

/// The bytes of a file, or of standard input.
pub(super) fn content(path: &Path) -> Result<Vec<u8>> {
    let (name, mut bytes) = (name(path), Vec::new());
    let mut read = |source: &mut dyn Read| source.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes);
    let size = match is_standard_stream(path) {
        true => read(&mut io::stdin()),
        false => File::open(path).and_then(|mut file| read(&mut file)),
    };
    let size = size.with_context(|| format!("{name}: cannot read"))? as u64;
    let limit = MAX_FILE_BYTES >> 20;
    ensure!(size <= MAX_FILE_BYTES, "{name} is larger than the limit, {limit} MiB");
    Ok(bytes)
}
