//! The `chainspan` command: reads a file with `chainspan-io`, solves it with `chainspan-core`, and
//! prints the result.

mod args;
mod commands;
mod process;
mod results;
mod terminal;

use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;

use crate::args::{Cli, Command};
use crate::process::Exit;

fn main() -> ExitCode {
    let began = Instant::now();
    let cli = Cli::parse();
    terminal::start_log(cli.verbose);
    let result = match &cli.command {
        Command::Solve(args) => commands::solve::run(args, began),
        Command::Inspect(args) => commands::inspect::run(args),
        Command::Verify(args) => commands::verify::run(args),
        Command::Convert(args) => commands::convert::run(args),
        Command::Batch(args) => commands::batch::run(args),
        Command::Summary(args) => commands::summary::run(args),
        Command::Completions { shell } => commands::manual::completions(*shell),
        Command::Man => commands::manual::man_page(),
    };
    let exit = result.unwrap_or_else(|error| {
        terminal::error(format_args!("{error:#}"));
        Exit::Error
    });
    ExitCode::from(exit.code())
}
