//! `cargo xtask what-if`.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::answer::solve_command;
use crate::build::Binary;
use crate::instances::Sample;
use crate::shell;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A folder of instances that are proved within the time limit
    dir: PathBuf,
    #[command(flatten)]
    sample: Sample,
    #[command(flatten)]
    binary: Binary,
}

/// For one form of the question: its options, and the seconds of whole processes.
#[derive(Default)]
struct Totals {
    options: usize,
    together: f64,
    apart: f64,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let bin = args.binary.path()?;
    let (mut one_more, mut curves) = (Totals::default(), Totals::default());
    for instance in args.sample.of(&args.dir)? {
        let compare = |resource: Option<&str>, totals: &mut Totals| {
            compare(&bin, &instance.path, &args.sample, resource, totals)
                .with_context(|| instance.path.display().to_string())
        };
        for option in compare(None, &mut one_more)? {
            compare(option["resource"].as_str(), &mut curves)?;
        }
    }
    println!("| Question | Options | what-if | Separate solves | Share |\n|---|--:|--:|--:|--:|");
    for (name, totals) in [("One more of each", one_more), ("The curve of each", curves)] {
        let Totals { options, together, apart } = totals;
        let percent = 100.0 * together / apart;
        println!("| {name} | {options} | {together:.2} s | {apart:.2} s | {percent:.0}% |");
    }
    Ok(())
}

/// Asks the question, then solves the file as it is and with each option. Gives the options.
fn compare(
    bin: &Path,
    file: &Path,
    how: &Sample,
    resource: Option<&str>,
    totals: &mut Totals,
) -> Result<Vec<Value>> {
    let timed = |command: &mut Command, seconds: &mut f64| {
        let began = Instant::now();
        let text = shell::output(command.arg(format!("--engine={}", how.engine)))?;
        *seconds += began.elapsed().as_secs_f64();
        anyhow::Ok(serde_json::from_str::<Value>(&text)?)
    };
    let solve = || solve_command(bin, file, how.time_limit, how.threads);
    let mut question = Command::new(bin);
    question.arg("what-if").args(solve().get_args().skip(1));
    let answer =
        timed(question.args(resource.map(|it| format!("--resource={it}"))), &mut totals.together)?;
    let base = timed(&mut solve(), &mut totals.apart)?;
    ensure!(answer["makespan"] == base["makespan"], "the makespan is not {}", base["makespan"]);
    let options = answer["options"].as_array().context("there are no options")?;
    for option in options {
        let name = option["resource"].as_str().unwrap_or_default();
        let capacity = format!("--capacity={name}={}", option["capacity"]);
        let own = timed(solve().arg(capacity), &mut totals.apart)?;
        for key in ["status", "makespan", "lower_bound"] {
            ensure!(option[key] == own[key], "{option}, but a solve has the {key} {}", own[key]);
        }
    }
    totals.options += options.len();
    Ok(options.clone())
}
