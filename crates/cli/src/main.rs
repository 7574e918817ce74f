//! The `chainspan` command as a program of its own.

use std::process::ExitCode;

fn main() -> ExitCode {
    ExitCode::from(chainspan::run(std::env::args_os()))
}
