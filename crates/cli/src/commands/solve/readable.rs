//! A result for people: a summary and a table.

use std::collections::HashMap;
use std::ops::Range;
use std::time::Duration;

use chainspan_core::{
    Feature, Level, Limit, Outcome, ResourceId, Schedule, Solution, TaskId, Term, Time, Units,
};
use chainspan_io::{Changes, DateTime, MissedDueDate, Plan, Report, escape_for_terminal};
use console::Style;

use crate::commands::explain::moves_table;
use crate::commands::solved::Solved;
use crate::commands::wording;
use crate::terminal::Align::{Left, Right};
use crate::terminal::{self, Table, decimal, paint};

/// How many moves the summary lists.
const MOVES_SHOWN: usize = 8;

pub(in crate::commands) fn summary(plan: &Plan, solved: &Solved, elapsed: Duration) -> String {
    let Solved { outcome, certificate } = solved;
    let misses = outcome.schedule().map(|it| plan.describe_delays(it)).unwrap_or_default();
    let has_objective = !plan.project().objective().is_empty();
    let scope = outcome.schedule().and_then(|it| plan.describe_scope(it)).unwrap_or_default();
    let mut facts = vec![("Project", wording::project(plan))];
    let answers = outcome.solution().into_iter().flat_map(|best| plan.describe_answers(best));
    facts.extend(answers.map(|answer| ("Answer", escape_for_terminal(&answer).into_owned())));
    facts.push(("Status", status(plan, outcome)));
    match outcome {
        Outcome::Infeasible(cause) => facts.extend(wording::infeasibility(plan, cause)),
        Outcome::Undecided { lower_bound, .. } => {
            let label = if has_objective { "Least makespan" } else { "Lower bound" };
            facts.push((label, wording::length(plan, *lower_bound)));
        }
        _ => {
            facts.extend(outcome.solution().into_iter().flat_map(|best| figures(plan, best, scope)))
        }
    }
    facts.extend(plan.status().map(|(time, date)| {
        ("Status date", date.map_or_else(|| wording::time(plan, time), DateTime::minute_string))
    }));
    let projects = outcome.schedule().into_iter().flat_map(|it| plan.project_spans(it));
    facts.extend(projects.map(|(project, (_, finish))| {
        let (name, length) = (escape_for_terminal(project.name()), wording::length(plan, finish));
        let date = outcome.schedule().and_then(|it| last_date(plan, it, project.tasks(), finish));
        let date = date.map(|date| format!(" ({})", date.minute_string()));
        ("Finishes", format!("{name} at {length}{}", date.unwrap_or_default()))
    }));
    facts.extend(wording::sharing(plan));
    facts.extend(certificate.as_ref().map(|certificate| match certificate.lower_bound() {
        Some(bound) => {
            ("Certified", format!("no schedule is shorter than {}", wording::length(plan, bound)))
        }
        None => ("Certified", "no schedule exists".to_owned()),
    }));
    let changes = outcome.schedule().and_then(|schedule| plan.changes(schedule));
    let lines = changes.iter().flat_map(Changes::describe);
    facts.extend(lines.map(|(label, text)| (label, escape_for_terminal(&text).into_owned())));
    let moves = largest_moves(plan, outcome);
    if moves.is_empty() && changes.is_some_and(|it| it.tasks_later() + it.tasks_sooner() > 0) {
        facts.push(("Details", "chainspan explain says which tasks moved, and why".to_owned()));
    }
    let spending = outcome.schedule().into_iter().flat_map(|it| wording::spending(plan, it));
    facts.extend(spending.map(|spent| ("Spent", spent)));
    facts.extend(misses.iter().map(|miss| ("Missed", escape_for_terminal(miss).into_owned())));
    facts.push(("Time", format!("{:.3} s", elapsed.as_secs_f64())));
    facts.extend(wording::notes(plan));
    terminal::facts(&facts) + &moves
}

/// A table of the tasks that moved farthest, if moves are minimised or an earlier result is given.
fn largest_moves(plan: &Plan, outcome: &Outcome) -> String {
    let mut terms = plan.project().objective().iter().flat_map(Level::terms);
    let is_asked = terms.any(|term| term.0 == Term::Moved) || plan.planned_from().is_some();
    let moves = is_asked.then(|| Report::new(plan, outcome).moves());
    let Some(Ok(moves @ [_, ..])) = moves.as_ref().map(Result::as_deref) else {
        return String::new();
    };
    let (shown, others) = moves.split_at(moves.len().min(MOVES_SHOWN));
    let rest = match others.len() {
        0 => String::new(),
        count => format!("… and {count} more, which chainspan explain lists\n"),
    };
    format!("\n{}{rest}", moves_table(plan, shown))
}

/// What was proved, and of which schedules.
pub(in crate::commands) fn status(plan: &Plan, outcome: &Outcome) -> String {
    const ASSUMED: &str = "that keeps to what the warnings and notes say was assumed";
    let has_objective = !plan.project().objective().is_empty();
    let scope = outcome.schedule().and_then(|it| plan.describe_scope(it)).unwrap_or_default();
    let stopped = |why: &Limit| match why {
        Limit::Cancelled => "interrupted".to_owned(),
        Limit::Size => "too large for this engine, which gave up".to_owned(),
        Limit::Relaxation => {
            "this engine leaves out some of the project's rules, and stopped".to_owned()
        }
        _ => format!("stopped by the {why}"),
    };
    let (better, best) =
        if has_objective { ("costs less", "cheapest") } else { ("is shorter", "shortest") };
    let (style, word, detail) = match outcome {
        Outcome::Optimal(_) => {
            (Style::new().green(), "optimal", format!("no schedule{scope} {better}"))
        }
        Outcome::Stopped { why: Limit::Assumptions, .. } => {
            (Style::new().yellow(), "feasible", format!("the {best} {ASSUMED}"))
        }
        Outcome::Undecided { why: Limit::Assumptions, .. } => {
            (Style::new().yellow(), "unknown", format!("there is no schedule {ASSUMED}"))
        }
        Outcome::Stopped { why, .. } => {
            (Style::new().yellow(), "feasible", stopped(why) + " before a proof")
        }
        Outcome::Infeasible(_) => (Style::new().red(), "infeasible", "no schedule exists".into()),
        Outcome::Undecided { why, .. } => {
            (Style::new().yellow(), "unknown", stopped(why) + " before a first schedule")
        }
        _ => (Style::new().yellow(), "unknown", "no result".into()),
    };
    format!("{}: {detail}", paint(style, word))
}

fn figures(plan: &Plan, best: &Solution, scope: &str) -> Vec<(&'static str, String)> {
    let makespan = best.schedule().makespan();
    let mut figures = Vec::from_iter(wording::levels(plan.describe_levels(best)));
    if figures.is_empty() {
        figures = makespan_figures(plan, best, scope);
    } else {
        let sources =
            format!("schedule by {}, bound by {}", best.schedule_source(), best.bound_source());
        figures.extend([("Found", sources), ("Makespan", wording::length(plan, makespan))]);
    }
    let finish = last_date(plan, best.schedule(), 0..plan.tasks().count(), makespan);
    if let Some((start, finish)) = plan.start_date(0).zip(finish) {
        figures.push(("Dates", format!("{} to {}", start.minute_string(), finish.minute_string())));
    }
    figures
}

/// The makespan and what is proved of it, where that is what was minimised.
fn makespan_figures(plan: &Plan, best: &Solution, scope: &str) -> Vec<(&'static str, String)> {
    let (makespan, bound) = (best.schedule().makespan(), best.lower_bound());
    let found = |time, source| format!("{} ({source})", wording::length(plan, time));
    let mut lower_bound = found(bound, best.bound_source());
    if bound < makespan && !scope.is_empty() {
        lower_bound += &format!(", for a schedule{scope}");
    }
    let mut figures =
        vec![("Makespan", found(makespan, best.schedule_source())), ("Lower bound", lower_bound)];
    if bound < makespan {
        figures.push(("Gap", format!("{:.2}%", gap_percent(makespan, bound))));
    }
    figures
}

/// The date of `finish`, when `tasks` end. It is the next morning if a milestone is dated so.
fn last_date(
    plan: &Plan,
    schedule: &Schedule,
    tasks: Range<usize>,
    finish: Time,
) -> Option<DateTime> {
    let last = tasks.map(TaskId::new).filter(|&task| schedule.finish(task) == finish);
    let dates = last.filter_map(|task| plan.dates(schedule, task));
    dates.map(|(_, date)| date).max().or_else(|| plan.finish_date(finish))
}

/// The share of a makespan or a cost that a better schedule could save at most.
pub(super) fn gap_percent(value: i64, lower_bound: i64) -> f64 {
    100.0 * (value - lower_bound) as f64 / value.max(1) as f64
}

/// The tasks in the file's order.
pub(super) fn table<'a>(plan: &'a Plan, schedule: &Schedule) -> String {
    let is_flexible_shop = plan.is_shop() && plan.project().features().contains(Feature::Modes);
    let has_only_machines =
        is_flexible_shop && plan.machines().len() == plan.project().resources().len();
    let mut table = Table::default();
    let name = |id: TaskId| plan.project().task(id).name();
    let has_names = plan.tasks().any(|id| name(id) != plan.id(id));
    let finish_by =
        |time: Option<Time>| time.map(|it| wording::finish(plan, it)).unwrap_or_default();
    // The project has no time before 0, where a missed due date may lie.
    let written = |missed: MissedDueDate<'a>| {
        let date = missed.due_date().map(DateTime::minute_string);
        (missed.id(), date.unwrap_or_else(|| wording::time(plan, missed.due())))
    };
    let mut missed: HashMap<_, _> =
        plan.missed_due_dates(schedule).into_iter().map(written).collect();
    let setups = plan.setup_times(schedule);
    for id in plan.tasks() {
        let (task, (start, finish)) = (plan.project().task(id), plan.span(schedule, id));
        let dates =
            plan.dates(schedule, id).map(|(from, to)| (from.minute_string(), to.minute_string()));
        let (from, to) = dates.unwrap_or_default();
        table.row(&[
            ("ID", Left, plan.shown_id(id)),
            ("Task", Left, if has_names { name(id) } else { "" }),
            ("Start", Right, &wording::time(plan, start)),
            ("Finish", Right, &wording::time(plan, finish)),
            ("From", Left, &from),
            ("To", Left, &to),
            ("Gaps", Left, &gaps(plan, &plan.stretches(schedule, id))),
            ("Deadline", Right, &finish_by(task.deadline())),
            ("Due", Right, &missed.remove(plan.id(id)).unwrap_or_else(|| finish_by(task.due()))),
            ("Setup", Right, &setups.get(&id).map(|it| setup_times(it)).unwrap_or_default()),
            ("Mode", Right, &plan.shown_mode(schedule, id).unwrap_or_default()),
            (
                if has_only_machines { "Machine" } else { "Resources" },
                Left,
                &assignments(plan, &plan.assignments(schedule, id)),
            ),
        ]);
    }
    table.render()
}

fn start_text(plan: &Plan, time: Time) -> String {
    plan.start_date(time).map_or_else(|| wording::time(plan, time), DateTime::minute_string)
}

/// The times between the stretches of a split task.
fn gaps(plan: &Plan, stretches: &[(Time, Time)]) -> String {
    let gap = |pair: &[(Time, Time)]| {
        format!("{} to {}", wording::finish(plan, pair[0].1), start_text(plan, pair[1].0))
    };
    Vec::from_iter(stretches.windows(2).map(gap)).join(", ")
}

/// The time of each setup, with its resource if there are several.
fn setup_times(setups: &[(&str, f64)]) -> String {
    let text = |&(resource, time): &(&str, f64)| match setups.len() {
        1 => decimal(time),
        _ => format!("{} ({resource})", decimal(time)),
    };
    Vec::from_iter(setups.iter().map(text)).join(", ")
}

/// Such as `Crane[2], Fitter`, as task lists write it.
fn assignments(plan: &Plan, assigned: &[(ResourceId, Units)]) -> String {
    let mut text = String::new();
    for &(resource, units) in assigned {
        text += if text.is_empty() { "" } else { ", " };
        text += plan.project().resource(resource).name();
        if plan.amount(units) != 1.0 {
            text.extend(["[", &decimal(plan.amount(units)), "]"]);
        }
    }
    text
}
