//! `cargo xtask compat`: what worked with the last release still works.

mod programs;
mod stored;

use anyhow::Result;

use crate::shell;

pub(crate) fn run() -> Result<()> {
    shell::run(&mut shell::cargo("build --quiet --package chainspan"))?;
    let today = shell::program("debug/chainspan");
    stored::check(&today)?;
    programs::check(&today)?;
    println!("the release's files open, and its programs and tests run on today's code");
    Ok(())
}
