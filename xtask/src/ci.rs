//! `cargo xtask ci`.

use anyhow::Result;

use crate::shell::{self, cargo, command, run as check};
use crate::{peer, regress};

pub(crate) const LINTERS: [&str; 2] = ["ruff==0.17.*", "mypy==2.5.*"];

pub(crate) fn run() -> Result<()> {
    check(&mut cargo("fmt --all --check"))?;
    check(&mut cargo("clippy --locked --workspace --all-targets --all-features -- -D warnings"))?;
    check(cargo("doc --workspace --no-deps").env("RUSTDOCFLAGS", "-D warnings"))?;
    scripts()?;
    check(&mut cargo("test --workspace"))?;
    check(&mut cargo("test --workspace --test cli -- --ignored gnu_parallel"))?;
    core_without_the_other_engines()?;
    examples()?;
    regress::fixtures(&shell::release_build()?)
}

/// The library with only the DP and the partitioner, as its feature `all-engines` allows.
fn core_without_the_other_engines() -> Result<()> {
    let lean =
        |task: &str| cargo(&format!("{task} --package chainspan-core --no-default-features"));
    check(lean("clippy --locked --all-targets").args(["--", "-D", "warnings"]))?;
    check(lean("doc --no-deps").env("RUSTDOCFLAGS", "-D warnings"))?;
    check(&mut lean("test"))
}

/// The Python package has a task of its own.
fn scripts() -> Result<()> {
    let python = shell::python_with(&[&LINTERS[..], &[peer::OR_TOOLS]].concat())?;
    let scripts = files("xtask/*.py")?;
    check(command(&python, "-m ruff check").args(&scripts))?;
    check(command(&python, "-m ruff format --check").args(&scripts))?;
    check(command(&python, "-m mypy --strict").args(&scripts))
}

fn examples() -> Result<()> {
    for file in files("crates/core/examples/*.rs")? {
        let name = file.trim_start_matches("crates/core/examples/").trim_end_matches(".rs");
        check(cargo("run --quiet --example").arg(name))?;
    }
    Ok(())
}

/// The files that match `pattern` and that git does not ignore.
fn files(pattern: &str) -> Result<Vec<String>> {
    let mut git = command("git", "ls-files --cached --others --exclude-standard");
    Ok(shell::output(git.arg(pattern))?.lines().map(String::from).collect())
}
