//! The table that papers print: a line a set.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use serde::Serialize;
use serde_json::Number;

use super::best_known::Bounds;
use super::{BestKnown, ResultRow, Status};
use crate::process::Exit;
use crate::terminal::Align::{Left, Right};
use crate::terminal::{self, Table, counted};

/// Fractional times pass through decimal text, so they are compared with this slack.
const TOLERANCE: f64 = 1e-6;

#[derive(Serialize)]
struct Summary<'a> {
    version: u32,
    sets: Vec<Line<'a>>,
    total: Line<'a>,
    contradictions: Vec<String>,
}

/// Deviations are means in percent, over the instances that have both figures.
#[derive(Serialize)]
struct Line<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    set: Option<&'a str>,
    instances: usize,
    proved: usize,
    infeasible: usize,
    unknown: usize,
    errors: usize,
    total_seconds: f64,
    mean_seconds: Option<f64>,
    above_critical_path: Option<f64>,
    compared: usize,
    above_best_known: Option<f64>,
    bound_below_best_known: Option<f64>,
    /// Only with an objective, whose best known cost may be 0. No percentage measures a miss of that.
    #[serde(skip_serializing_if = "Option::is_none")]
    at_best_known: Option<usize>,
}

/// Prints the table, and returns the exit status that the rows and the `contradictions` among their
/// runs call for.
pub(crate) fn print_summary(
    rows: &[ResultRow],
    mut contradictions: Vec<String>,
    known: Option<&BestKnown>,
    json: bool,
) -> Result<Exit> {
    let rows: Vec<_> =
        rows.iter().map(|row| (row, known.and_then(|known| known.of(row)))).collect();
    let mut sets: BTreeMap<&str, Vec<_>> = BTreeMap::new();
    rows.iter().for_each(|&pair| sets.entry(&pair.0.set).or_default().push(pair));
    contradictions.extend(rows.iter().filter_map(|&(row, known)| contradiction(row, known?)));
    let summary = Summary {
        version: 1,
        sets: sets.iter().map(|(set, rows)| line(Some(set), rows)).collect(),
        total: line(None, &rows),
        contradictions,
    };
    summary.contradictions.iter().for_each(terminal::error);
    let solved = || rows.iter().filter(|(row, _)| row.status != Status::Error);
    let mut unlisted = solved().filter(|(_, bounds)| known.is_some() && bounds.is_none());
    if let Some((first, _)) = unlisted.next() {
        let count = counted(1 + unlisted.count(), "instance");
        terminal::warning(format_args!(
            "the best-known table lacks {count}, such as {}",
            first.name()
        ));
    }
    let runs: BTreeSet<String> = solved().map(|(row, _)| row.settings()).collect();
    if runs.len() > 1 {
        let runs = Vec::from_iter(runs).join("; ");
        terminal::warning(format_args!("the rows come from different settings: {runs}"));
    }
    terminal::print(if json { terminal::json_line(&summary)? } else { table(&summary) })?;
    Ok(match summary {
        _ if !summary.contradictions.is_empty() => Exit::Refuted,
        _ if summary.total.errors > 0 => Exit::Error,
        _ => Exit::Success,
    })
}

fn line<'a>(set: Option<&'a str>, rows: &[(&ResultRow, Option<Bounds>)]) -> Line<'a> {
    let count = |status| rows.iter().filter(|(row, _)| row.status == status).count();
    let mean = |figure: &dyn Fn(&ResultRow, Option<f64>) -> Option<f64>| {
        let figures = rows.iter().filter_map(|(row, known)| figure(row, known.map(|b| b.upper)));
        let (sum, count) = figures.fold((0.0, 0), |(sum, count), x| (sum + x, count + 1));
        (count > 0).then(|| sum / f64::from(count))
    };
    let above = |row: &ResultRow, figure: Option<f64>, base: Option<f64>| match (figure?, base?) {
        (0.0, 0.0) if row.has_objective() => Some(0.0),
        (figure, base) => (base > 0.0).then(|| 100.0 * (figure - base) / base),
    };
    let compared = rows.iter().filter_map(|(row, known)| row.standing()[0].zip(*known));
    let at_best = compared.clone().filter(|(value, known)| *value <= known.upper + TOLERANCE);
    let compares_costs = rows.iter().any(|(row, known)| row.has_objective() && known.is_some());
    Line {
        set,
        instances: rows.len(),
        proved: count(Status::Optimal),
        infeasible: count(Status::Infeasible),
        unknown: count(Status::Unknown),
        errors: count(Status::Error),
        total_seconds: rows.iter().fold(0.0, |sum, (row, _)| sum + row.seconds),
        mean_seconds: mean(&|row, _| (row.status != Status::Error).then_some(row.seconds)),
        above_critical_path: mean(&|row, _| {
            let makespan = value(&row.makespan).filter(|_| !row.has_objective());
            above(row, makespan, value(&row.critical_path))
        }),
        compared: compared.count(),
        above_best_known: mean(&|row, best| above(row, row.standing()[0], best)),
        bound_below_best_known: mean(&|row, best| Some(-above(row, row.standing()[1], best)?)),
        at_best_known: compares_costs.then(|| at_best.count()),
    }
}

fn value(number: &Option<Number>) -> Option<f64> {
    number.as_ref()?.as_f64()
}

/// A schedule better than the best known is news. One below a known bound is someone's error.
fn contradiction(row: &ResultRow, Bounds { lower, upper }: Bounds) -> Option<String> {
    let ([value, bound], what) =
        (row.standing(), if row.has_objective() { "cost" } else { "makespan" });
    let claim = match (value.zip(lower), bound) {
        _ if row.status == Status::Infeasible => {
            format!("it is infeasible, but the table has a {what} of {upper}")
        }
        (Some((value, lower)), _) if value < lower - TOLERANCE => {
            format!("the {what} {value} is below the table's lower bound, {lower}")
        }
        (_, Some(bound)) if bound > upper + TOLERANCE => {
            format!("the lower bound {bound} is above the table's {what}, {upper}")
        }
        _ => return None,
    };
    Some(format!("{}: {claim}", row.name()))
}

fn table(summary: &Summary) -> String {
    let mut table = Table::default();
    let total = (summary.sets.len() != 1).then_some(&summary.total);
    let if_any = |count: usize| if count == 0 { String::new() } else { count.to_string() };
    let percent = |figure: Option<f64>| figure.map_or_else(String::new, |x| format!("{x:.2}%"));
    for line in summary.sets.iter().chain(total) {
        table.row(&[
            ("Set", Left, line.set.unwrap_or("all")),
            ("Instances", Right, &line.instances.to_string()),
            ("Proved", Right, &line.proved.to_string()),
            ("Infeasible", Right, &if_any(line.infeasible)),
            ("Unknown", Right, &if_any(line.unknown)),
            ("Errors", Right, &if_any(line.errors)),
            (
                "Mean time",
                Right,
                &line.mean_seconds.map_or_else(String::new, |seconds| format!("{seconds:.3} s")),
            ),
            ("Above critical path", Right, &percent(line.above_critical_path)),
            ("At best", Right, &line.at_best_known.map(|it| it.to_string()).unwrap_or_default()),
            ("Above best", Right, &percent(line.above_best_known)),
            ("Bound below best", Right, &percent(line.bound_below_best_known)),
        ]);
    }
    table.render()
}
