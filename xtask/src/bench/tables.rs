//! The Markdown tables that compare chainspan with one peer.

use super::CHAINSPAN;
use crate::answer::Answer;

pub(super) const TOO_LARGE: &str = "too large for the free edition";

/// The answers of chainspan and of the peer for one file.
#[derive(Clone, Copy)]
pub(super) struct Comparison {
    pub(super) answers: [Answer; 2],
    pub(super) best_known: Option<f64>,
}

/// The files of one folder. Those that are too large for the peer count for neither solver.
pub(super) struct Set {
    label: String,
    comparisons: Vec<Comparison>,
}

impl Set {
    /// `None` stands for a file that is too large.
    pub(super) fn new(
        name: &str,
        files: impl ExactSizeIterator<Item = Option<Comparison>>,
    ) -> Self {
        let (count, comparisons) = (files.len(), Vec::from_iter(files.flatten()));
        let label = match count - comparisons.len() {
            0 => name.to_owned(),
            left_out => format!("{name} ({left_out} of {count} {TOO_LARGE})"),
        };
        Self { label, comparisons }
    }

    fn answers(&self, side: usize) -> impl Iterator<Item = &Answer> {
        self.comparisons.iter().map(move |compared| &compared.answers[side])
    }

    fn total_time(&self, side: usize, seconds: impl Fn(&Answer) -> f64) -> String {
        format!("{:.2} s", self.answers(side).map(seconds).sum::<f64>())
    }

    fn time_where_both_prove(&self, side: usize, seconds: impl Fn(&Answer) -> f64) -> String {
        let answers = self.comparisons.iter().map(|compared| &compared.answers);
        let (count, sum) = (answers.filter(|both| both.iter().all(Answer::is_proved)))
            .fold((0, 0.0), |(count, sum), both| (count + 1, sum + seconds(&both[side])));
        format!("{sum:.2} s on {count}")
    }

    /// The mean of a `gap` to the best known makespan, over the files that have one.
    fn mean(&self, side: usize, gap: fn(Answer, f64) -> Option<f64>) -> String {
        let gaps = Vec::from_iter(self.comparisons.iter().filter_map(|compared| {
            gap(compared.answers[side], compared.best_known.filter(|&best| best > 0.0)?)
        }));
        let percent = format!("{:.2}%", 100.0 * gaps.iter().sum::<f64>() / gaps.len() as f64);
        match gaps.len() {
            0 => String::new(),
            count if count < self.comparisons.len() => format!("{percent} on {count}"),
            _ => percent,
        }
    }
}

/// The measure that favours the peer: chainspan's whole process against the peer's solve call.
pub(super) fn usual_seconds(solver: &str, answer: &Answer) -> f64 {
    if solver == CHAINSPAN { answer.seconds.whole } else { answer.seconds.solving }
}

pub(super) fn results(peer: &str, sets: &[Set]) -> String {
    let headings = [
        "Proved",
        "Total time",
        "Makespan above best known",
        "Bound below best known",
        "Time where both prove",
    ];
    table(peer, sets, headings, |set, side, solver| {
        let seconds = |answer: &Answer| usual_seconds(solver, answer);
        let proved = set.answers(side).filter(|answer| answer.is_proved()).count();
        [
            format!("{proved} of {}", set.comparisons.len()),
            set.total_time(side, seconds),
            set.mean(side, |answer, best| Some(answer.makespan? / best - 1.0)),
            set.mean(side, |answer, best| Some(1.0 - answer.lower_bound / best)),
            set.time_where_both_prove(side, seconds),
        ]
    })
}

/// Like against like, for a run in which the peer had a process for each file.
pub(super) fn times(peer: &str, sets: &[Set]) -> String {
    let headings = [
        "Whole processes",
        "Solve calls",
        "Whole processes where both prove",
        "Solve calls where both prove",
    ];
    table(peer, sets, headings, |set, side, _| {
        [
            set.total_time(side, |answer| answer.seconds.whole),
            set.total_time(side, |answer| answer.seconds.solving),
            set.time_where_both_prove(side, |answer| answer.seconds.whole),
            set.time_where_both_prove(side, |answer| answer.seconds.solving),
        ]
    })
}

/// Two rows for each set, whose `cells` follow from the solver's side and name.
fn table<const COLUMNS: usize>(
    peer: &str,
    sets: &[Set],
    headings: [&str; COLUMNS],
    cells: impl Fn(&Set, usize, &str) -> [String; COLUMNS],
) -> String {
    let mut table = format!("| Set | Solver | {} |\n", headings.join(" | "));
    table += &format!("|---|---|{}\n", "--:|".repeat(COLUMNS));
    for set in sets {
        if set.comparisons.is_empty() {
            table += &format!("| {} | {peer} |{}\n", set.label, " |".repeat(COLUMNS));
            continue;
        }
        for (side, solver) in [CHAINSPAN, peer].into_iter().enumerate() {
            let cells = cells(set, side, solver).join(" | ");
            table += &format!("| {} | {solver} | {cells} |\n", set.label);
        }
    }
    table
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::answer::Seconds;

    /// A file that both solvers prove, and one that neither does.
    fn files() -> [Option<Comparison>; 2] {
        let answer = |makespan, lower_bound, whole, solving| Answer {
            makespan,
            lower_bound,
            seconds: Seconds { whole, solving },
        };
        let both = [answer(Some(50.0), 50.0, 0.5, 0.25), answer(Some(50.0), 50.0, 3.0, 2.0)];
        let neither = [answer(Some(110.0), 90.0, 10.0, 9.0), answer(None, 60.0, 11.0, 10.0)];
        [(both, 50.0), (neither, 100.0)]
            .map(|(answers, best)| Some(Comparison { answers, best_known: Some(best) }))
    }

    fn rows(table: &str) -> Vec<&str> {
        table.lines().skip(2).collect()
    }

    #[test]
    fn the_table_shows_which_files_each_figure_covers() {
        assert_eq!(
            rows(&results("CP-SAT", &[Set::new("s", files().into_iter())])),
            [
                "| s | chainspan | 1 of 2 | 10.50 s | 5.00% | 5.00% | 0.50 s on 1 |",
                "| s | CP-SAT | 1 of 2 | 12.00 s | 0.00% on 1 | 20.00% | 2.00 s on 1 |",
            ]
        );
    }

    #[test]
    fn both_solvers_are_timed_both_ways() {
        assert_eq!(
            rows(&times("peer", &[Set::new("s", files().into_iter())])),
            [
                "| s | chainspan | 10.50 s | 9.25 s | 0.50 s on 1 | 0.25 s on 1 |",
                "| s | peer | 14.00 s | 12.00 s | 3.00 s on 1 | 2.00 s on 1 |",
            ]
        );
    }

    #[test]
    fn a_file_that_is_too_large_is_no_loss() {
        let sets =
            [Set::new("a", [files()[0], None].into_iter()), Set::new("b", [None].into_iter())];
        let some = "| a (1 of 2 too large for the free edition)";
        assert_eq!(
            rows(&results("peer", &sets)),
            [
                &format!("{some} | chainspan | 1 of 1 | 0.50 s | 0.00% | 0.00% | 0.50 s on 1 |"),
                &format!("{some} | peer | 1 of 1 | 2.00 s | 0.00% | 0.00% | 2.00 s on 1 |"),
                "| b (1 of 1 too large for the free edition) | peer | | | | | |",
            ]
        );
    }
}
