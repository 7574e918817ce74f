//! `cargo xtask bench`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use chainspan_io::ReadOptions;

use crate::answer::Answer;
use crate::instances::{Instance, Sample};
use crate::peer::Peer;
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
struct Match {
    answers: [Answer; 2],
    best_known: Option<f64>,
}

/// Stops at the first wrong answer, since a table with one would mean nothing.
pub(crate) fn run(args: &Args) -> Result<()> {
    let sets = args.dirs.iter().map(|folder| args.sample.of(folder)).collect::<Result<Vec<_>>>()?;
    let (bin, mut peer) = (args.binary.path()?, Peer::start()?);
    let Sample { time_limit, threads, .. } = args.sample;
    let workers = args.peer_workers.unwrap_or(threads);
    let mut table = String::new();
    for instances in &sets {
        let mut matches = Vec::new();
        for instance in instances {
            let played = play(instance, &bin, &mut peer, &args.sample, workers);
            matches.push(played.with_context(|| instance.path.display().to_string())?);
        }
        let folder = instances[0].path.parent().and_then(Path::file_name).unwrap_or_default();
        table += &rows(&folder.to_string_lossy(), &matches);
    }
    println!(
        "{time_limit} s a file; chainspan with --threads {threads}, timed as a whole process; \
         CP-SAT {} with num_workers {workers}, timed in its solve call.\n\n\
         | Set | Solver | Proved | Total time | Makespan above best known \
         | Bound below best known | Time where both prove |\n|---|---|--:|--:|--:|--:|--:|",
        peer.version
    );
    print!("{table}");
    Ok(())
}

fn play(
    Instance { path, known }: &Instance,
    bin: &Path,
    peer: &mut Peer,
    how: &Sample,
    workers: usize,
) -> Result<Match> {
    let plan = chainspan_io::read(path, &ReadOptions::new())?;
    let answers = [
        Answer::of_chainspan(bin, path, &plan, how).context(SOLVERS[0])?,
        peer.solve(&plan, how.time_limit, workers).context(SOLVERS[1])?,
    ];
    let mut line = format!("{:16}", path.file_name().unwrap_or_default().to_string_lossy());
    for (side, answer) in answers.iter().enumerate() {
        answer.check_bound_against(&answers[1 - side]).context(SOLVERS[side])?;
        known.iter().try_for_each(|known| answer.check_against(known)).context(SOLVERS[side])?;
        line += &format!("  {} {answer:>12} {:7.3} s", SOLVERS[side], answer.seconds);
    }
    eprintln!("{line}");
    Ok(Match {
        answers,
        best_known: known.as_ref().map(|known| known.upper).filter(|upper| upper.is_finite()),
    })
}

fn rows(set: &str, matches: &[Match]) -> String {
    let row = |side: usize| {
        let answers = || matches.iter().map(move |played| (played.answers[side], played));
        let mean = |gap: fn(Answer, f64) -> Option<f64>| {
            let best = |played: &Match| played.best_known.filter(|&best| best > 0.0);
            let gaps = Vec::from_iter(answers().filter_map(|(a, played)| gap(a, best(played)?)));
            let percent = format!("{:.2}%", 100.0 * gaps.iter().sum::<f64>() / gaps.len() as f64);
            match gaps.len() {
                0 => String::new(),
                count if count < matches.len() => format!("{percent} on {count}"),
                _ => percent,
            }
        };
        let shared = answers().filter(|(_, played)| played.answers.iter().all(Answer::is_proved));
        let (count, seconds) = shared.fold((0, 0.0), |(n, sum), (a, _)| (n + 1, sum + a.seconds));
        format!(
            "| {set} | {} | {} of {} | {:.2} s | {} | {} | {seconds:.2} s on {count} |\n",
            SOLVERS[side],
            answers().filter(|(answer, _)| answer.is_proved()).count(),
            matches.len(),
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
        let matches = [
            Match { answers: both, best_known: Some(50.0) },
            Match { answers: neither, best_known: Some(100.0) },
        ];
        assert_eq!(
            rows("s", &matches),
            "| s | chainspan | 1 of 2 | 10.50 s | 5.00% | 5.00% | 0.50 s on 1 |\n\
             | s | CP-SAT | 1 of 2 | 12.00 s | 0.00% on 1 | 20.00% | 2.00 s on 1 |\n"
        );
    }
}
