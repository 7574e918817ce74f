//! `cargo xtask bench`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use chainspan_io::ReadOptions;

use crate::answer::Answer;
use crate::cp_sat::CpSat;
use crate::instances::{Instance, Sample};
use crate::shell::Binary;

const SOLVERS: [&str; 2] = ["chainspan", "CP-SAT"];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Folders of instances. A best-known.csv (set,file,lower,upper) in or beside one adds the gaps
    #[arg(required = true, value_name = "DIR")]
    dirs: Vec<PathBuf>,
    #[command(flatten)]
    sample: Sample,
    /// CP-SAT's workers [default: --threads]
    #[arg(long, value_name = "N")]
    peer_workers: Option<usize>,
    #[command(flatten)]
    binary: Binary,
}

/// Both solvers' answers for one file, in the order of [`SOLVERS`].
struct Comparison {
    answers: [Answer; 2],
    best_known: Option<f64>,
}

/// Stops at the first wrong answer, since a table with one would mean nothing.
pub(crate) fn run(args: &Args) -> Result<()> {
    let sets = args.dirs.iter().map(|folder| args.sample.of(folder)).collect::<Result<Vec<_>>>()?;
    let (bin, mut cp_sat) = (args.binary.path()?, CpSat::start()?);
    let Sample { time_limit, threads, .. } = args.sample;
    let workers = args.peer_workers.unwrap_or(threads);
    let mut table = String::new();
    for instances in &sets {
        let mut comparisons = Vec::new();
        for instance in instances {
            let compared = compare(instance, &bin, &mut cp_sat, &args.sample, workers);
            comparisons.push(compared.with_context(|| instance.path.display().to_string())?);
        }
        let folder = instances[0].path.parent().and_then(Path::file_name).unwrap_or_default();
        table += &rows(&folder.to_string_lossy(), &comparisons);
    }
    println!(
        "{time_limit} s a file; chainspan with --threads {threads}, timed as a whole process; \
         CP-SAT {} with num_workers {workers}, timed in its solve call.\n\n\
         | Set | Solver | Proved | Total time | Makespan above best known \
         | Bound below best known | Time where both prove |\n|---|---|--:|--:|--:|--:|--:|",
        cp_sat.version
    );
    print!("{table}");
    Ok(())
}

fn compare(
    Instance { path, known }: &Instance,
    bin: &Path,
    cp_sat: &mut CpSat,
    how: &Sample,
    workers: usize,
) -> Result<Comparison> {
    let plan = chainspan_io::read(path, &ReadOptions::new())?;
    let answers = [
        Answer::of_chainspan(bin, path, &plan, how).context(SOLVERS[0])?,
        cp_sat.solve(&plan, how.time_limit, workers).context(SOLVERS[1])?,
    ];
    let mut line = format!("{:16}", path.file_name().unwrap_or_default().to_string_lossy());
    for (side, answer) in answers.iter().enumerate() {
        answer.check_bound_against(&answers[1 - side]).context(SOLVERS[side])?;
        known.iter().try_for_each(|known| answer.check_against(known)).context(SOLVERS[side])?;
        line += &format!("  {} {answer:>12} {:7.3} s", SOLVERS[side], answer.seconds);
    }
    eprintln!("{line}");
    Ok(Comparison {
        answers,
        best_known: known.as_ref().map(|known| known.upper).filter(|upper| upper.is_finite()),
    })
}

fn rows(set: &str, comparisons: &[Comparison]) -> String {
    let row = |side: usize| {
        let answers = || comparisons.iter().map(move |compared| (compared.answers[side], compared));
        let mean = |gap: fn(Answer, f64) -> Option<f64>| {
            let best = |compared: &Comparison| compared.best_known.filter(|&best| best > 0.0);
            let gaps =
                Vec::from_iter(answers().filter_map(|(a, compared)| gap(a, best(compared)?)));
            let percent = format!("{:.2}%", 100.0 * gaps.iter().sum::<f64>() / gaps.len() as f64);
            match gaps.len() {
                0 => String::new(),
                count if count < comparisons.len() => format!("{percent} on {count}"),
                _ => percent,
            }
        };
        let shared =
            answers().filter(|(_, compared)| compared.answers.iter().all(Answer::is_proved));
        let (count, seconds) = shared.fold((0, 0.0), |(n, sum), (a, _)| (n + 1, sum + a.seconds));
        format!(
            "| {set} | {} | {} of {} | {:.2} s | {} | {} | {seconds:.2} s on {count} |\n",
            SOLVERS[side],
            answers().filter(|(answer, _)| answer.is_proved()).count(),
            comparisons.len(),
            answers().map(|(answer, _)| answer.seconds).sum::<f64>(),
            mean(|answer, best| Some(answer.makespan? / best - 1.0)),
            mean(|answer, best| Some(1.0 - answer.lower_bound / best)),
        )
    };
    row(0) + &row(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_shows_which_files_each_figure_covers() {
        let answer = |makespan, lower_bound, seconds| Answer { makespan, lower_bound, seconds };
        let both = [answer(Some(50.0), 50.0, 0.5), answer(Some(50.0), 50.0, 2.0)];
        let neither = [answer(Some(110.0), 90.0, 10.0), answer(None, 60.0, 10.0)];
        let comparisons = [
            Comparison { answers: both, best_known: Some(50.0) },
            Comparison { answers: neither, best_known: Some(100.0) },
        ];
        assert_eq!(
            rows("s", &comparisons),
            "| s | chainspan | 1 of 2 | 10.50 s | 5.00% | 5.00% | 0.50 s on 1 |\n\
             | s | CP-SAT | 1 of 2 | 12.00 s | 0.00% on 1 | 20.00% | 2.00 s on 1 |\n"
        );
    }
}
