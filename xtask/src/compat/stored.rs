//! Opens the files in `fixtures/released`, which the released program wrote. They are never edited.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::shell::{self, command, root};

/// Each project, with its number of tasks and its optimum.
const PROJECTS: [(&str, usize, f64); 10] = [
    ("footbridge.json", 11, 14.0),
    ("footbridge-schedule.csv", 11, 14.0),
    ("pump-overhaul.json", 9, 10.5),
    ("pump-overhaul.csv", 9, 10.5),
    ("pump-overhaul-levelled.xml", 9, 10.5),
    ("pavilion.xml", 12, 21.0),
    ("pavilion.sm", 13, 21.0),
    ("pavilion.rcp", 13, 21.0),
    ("shop.json", 9, 48.0),
    ("shop.jss", 9, 48.0),
];
/// Each holds a row for the nine instances in `fixtures/projects` and `fixtures/shops`.
const RESULTS: [&str; 2] = ["results.csv", "results.jsonl"];

pub(super) fn check(program: &Path) -> Result<()> {
    let run = |words: &str| {
        let mut command = command(program, words);
        command.current_dir(root().join("fixtures/released"));
        command
    };
    for (file, tasks, optimum) in PROJECTS {
        check_project(&run, file, tasks, optimum).context(file)?;
    }
    RESULTS.into_iter().try_for_each(|file| check_results(&run, file).context(file))
}

fn json(mut command: Command) -> Result<Value> {
    Ok(serde_json::from_str(&shell::output(command.arg("--json"))?)?)
}

fn check_project(
    run: &impl Fn(&str) -> Command,
    file: &str,
    tasks: usize,
    optimum: f64,
) -> Result<()> {
    let result = json(run(&format!("solve {file}")))?;
    let (status, makespan) = (&result["status"], &result["makespan"]);
    ensure!(status == "optimal" && makespan == optimum, "{status} at {makespan}, not {optimum}");
    let found = result["schedule"].as_array().map_or(0, Vec::len);
    ensure!(found == tasks, "{found} tasks were read, not {tasks}");

    // Project JSON has a schedule beside it, and comes back byte for byte, version and all.
    let Some(name) = file.strip_suffix(".json") else { return Ok(()) };
    let verdict = json(run(&format!("verify {file} {name}-schedule.json")))?;
    ensure!(verdict["makespan"] == optimum, "its schedule has the verdict {verdict}");
    let stored = fs::read_to_string(root().join("fixtures/released").join(file))?;
    let written = shell::output(&mut run(&format!("convert {file} - --to json")))?;
    ensure!(written == stored.replace("\r\n", "\n"), "it is now written as\n{written}");
    Ok(())
}

/// A batch that resumes the file finds every instance done, and leaves the file as it is.
fn check_results(run: &impl Fn(&str) -> Command, file: &str) -> Result<()> {
    let (scratch, stored) = (tempfile::tempdir()?, root().join("fixtures/released").join(file));
    let copy = scratch.path().join(file);
    fs::copy(&stored, &copy)?;
    let mut batch = run("batch ../projects ../shops --resume --quiet --output");
    batch.arg(&copy);
    for table in [json(run(&format!("summary {file}")))?, json(batch)?] {
        ensure!(table["total"]["proved"] == 9, "its rows add up to {}", table["total"]);
    }
    ensure!(fs::read(copy)? == fs::read(stored)?, "resuming it changed it");
    Ok(())
}
