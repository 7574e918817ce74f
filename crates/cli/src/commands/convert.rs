//! `chainspan convert`.

use anyhow::{Context, Result};
use chainspan_io::Format;

use super::files;
use crate::args::ConvertArgs;
use crate::process::{self, Exit};
use crate::terminal;

pub(crate) fn run(args: &ConvertArgs) -> Result<Exit> {
    let format = args.to.map_or_else(|| Format::from_extension(&args.output), Ok)?;
    if args.files.len() > 1 {
        files::check_not_input(&args.output, &args.files)?;
    }
    let plan = files::plan(&args.files, &args.read)?;
    plan.notes().iter().for_each(terminal::note);
    let content = plan.render(format).with_context(|| files::names(&args.files))?;
    let left_out = plan.left_out(format)?;
    if !left_out.is_empty() {
        terminal::warning(format_args!(
            "{}: left out, since the {format} format has no place for them: {}; \
             convert to .json to keep them",
            files::names(&args.files),
            left_out.join(", ")
        ));
    }
    if files::is_standard_stream(&args.output) {
        terminal::print(content)?;
    } else {
        process::survive_file_size_limit();
        chainspan_io::write_atomically(&args.output, content)?;
    }
    Ok(Exit::Success)
}
