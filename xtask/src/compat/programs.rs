//! Takes the released commit's command line, examples and command-line tests out of git. The first
//! two are built on today's libraries, and the tests drive today's program.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use super::stored;
use crate::shell::{self, command, root};

const RELEASE: &str = "dfef3be5ab11d608c2ef6983d576f10fff9cb9b2";
/// The tests read the fixtures, and run the recipes in the docs.
const EXTRACTED: &str = "Cargo.toml crates/cli crates/core/examples fixtures docs";
/// Released tests that an addition or a corrected result makes fail, each with its reason.
const OUTGROWN_TESTS: &[&str] = &[
    // It looks for today's options in the released docs.
    "commands::the_manual_names_every_option",
    // It expects multi-mode and RCPSP/max files to be refused.
    "edge_cases::other_problem_classes_are_refused_by_name",
];

pub(super) fn check(today: &Path) -> Result<()> {
    // A fixed place lets cargo reuse an earlier build.
    let folder = shell::target().join("released");
    extract(&folder)?;
    point_at_todays_libraries(&folder)?;
    let examples = adopt_examples(&folder)?;
    let cargo = |words: &str| {
        let mut cargo = shell::cargo(words);
        cargo.current_dir(&folder).env("CARGO_TARGET_DIR", shell::target());
        cargo.env("CARGO_BIN_EXE_chainspan", today);
        cargo
    };
    shell::run(&mut cargo("build --quiet --bins --examples"))?;
    for example in examples {
        shell::output(&mut Command::new(shell::program(&format!("debug/examples/{example}"))))?;
    }
    stored::check(&shell::program("debug/released-chainspan"))?;
    let skipped = OUTGROWN_TESTS.iter().flat_map(|name| ["--skip", name]);
    shell::run(cargo("test --quiet --test cli --").args(skipped))
}

fn extract(folder: &Path) -> Result<()> {
    let mut lookup = command("git", &format!("cat-file -e {RELEASE}^{{commit}}"));
    ensure!(
        lookup.stderr(Stdio::null()).status().context("cannot run git")?.success(),
        "this checkout lacks the released commit, {RELEASE:.7}. If it is a shallow clone, run \
         `git fetch --unshallow`; if it is a copy without history, clone the repository"
    );
    if folder.exists() {
        fs::remove_dir_all(folder)?;
    }
    fs::create_dir_all(folder)?;
    let archive = folder.join("release.tar");
    let mut git = command("git", "archive --output");
    shell::run(git.arg(&archive).arg(RELEASE).args(EXTRACTED.split(' ')))?;
    shell::run(command("tar", "-xf release.tar").current_dir(folder))
}

fn point_at_todays_libraries(folder: &Path) -> Result<()> {
    let path = folder.join("Cargo.toml");
    let mut manifest = fs::read_to_string(&path)?;
    let mut replace = |old: &str, new: &str| {
        ensure!(manifest.contains(old), "the released manifest has no {old}");
        manifest = manifest.replace(old, new);
        Ok(())
    };
    replace(r#"["crates/*", "xtask"]"#, r#"["crates/*"]"#)?;
    replace(r#""crates/*""#, r#""crates/cli""#)?;
    for library in ["crates/core", "crates/io"] {
        let released = format!(r#"path = "{library}", version = "0.1.0""#);
        replace(&released, &format!("path = {:?}", root().join(library)))?;
    }
    fs::write(path, manifest)?;
    fs::copy(root().join("Cargo.lock"), folder.join("Cargo.lock"))?;

    // The build shares today's target folder, so the program must not take today's name.
    let path = folder.join("crates/cli/Cargo.toml");
    let program = "\n[[bin]]\nname = \"released-chainspan\"\npath = \"src/main.rs\"\n";
    Ok(fs::write(&path, fs::read_to_string(&path)? + program)?)
}

/// Moves the examples into the command line's package, and returns their new names.
fn adopt_examples(folder: &Path) -> Result<Vec<String>> {
    let (mut names, home) = (Vec::new(), folder.join("crates/cli/examples"));
    fs::create_dir(&home)?;
    for entry in fs::read_dir(folder.join("crates/core/examples"))? {
        let path = entry?.path();
        let name = format!("released_{}", path.file_stem().unwrap_or_default().display());
        fs::rename(&path, home.join(&name).with_extension("rs"))?;
        names.push(name);
    }
    Ok(names)
}
