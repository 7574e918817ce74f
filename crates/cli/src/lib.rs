//! The `chainspan` command: reads a file with `chainspan-io`, solves it with `chainspan-core`, and
//! prints the result.
//!
//! It is a library only so that the Python package can carry the same command.

mod args;
mod commands;
mod process;
mod results;
mod terminal;

use std::ffi::OsString;
use std::io::{self, Write};
use std::time::Instant;

use clap::Parser;

use crate::args::{Cli, Command};
use crate::process::Exit;

/// Runs the command with these `arguments`, of which the first is the program's name, and returns
/// its exit status. It takes over the process: it catches signals, and may exit without returning.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let began = Instant::now();
    let cli = Cli::parse_from(arguments);
    terminal::start_log(cli.verbose);
    let result = match &cli.command {
        Command::Solve(args) => commands::solve::run(args, began),
        Command::Explain(args) => commands::explain::run(args, began),
        Command::WhatIf(args) => commands::what_if::run(args, began),
        Command::Inspect(args) => commands::inspect::run(args),
        Command::Verify(args) => commands::verify::run(args),
        Command::Check(args) => commands::check::run(args),
        Command::Convert(args) => commands::convert::run(args),
        Command::Batch(args) => commands::batch::run(args),
        Command::Summary(args) => commands::summary::run(args),
        Command::Template { file } => commands::template::run(file),
        Command::Completions { shell } => commands::manual::completions(*shell),
        Command::Man => commands::manual::man_page(),
    };
    let exit = result.unwrap_or_else(|error| {
        terminal::error(format_args!("{error:#}"));
        Exit::Error
    });
    // Rust does this at exit only for its own programs.
    let _ = io::stdout().flush();
    exit.code()
}
