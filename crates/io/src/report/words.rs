//! Times, dates, amounts and the proof status as a reader sees them. All of it is plain text:
//! each chart escapes it for its own medium.

use std::collections::HashSet;

use chainspan_core::{Feature, Limit, Outcome, TaskId, Time};
use unicode_width::UnicodeWidthStr;

use super::span::Span;
use crate::basics::decimal;
use crate::plan::Plan;
use crate::report::Report;
use crate::time::DateTime;

pub(super) struct Words<'a> {
    plan: &'a Plan,
    /// Whether the schedule's dates exist: the plan has a start, and ends within the calendar.
    pub(super) has_dates: bool,
    /// Whether a task starts or finishes within a day.
    shows_hours: bool,
    /// The names that several tasks have.
    repeated: HashSet<&'a str>,
}

impl<'a> Words<'a> {
    pub(super) fn new(plan: &'a Plan, makespan: Time, spans: &[Span]) -> Self {
        let has_dates = plan.span_dates(0, makespan).is_some();
        let is_at_edge_of_day = |date: DateTime| {
            let periods = plan.calendar.shifts(date.day_number()).periods();
            let edges = [Some(0), periods.first().map(|p| p.0), periods.last().map(|p| p.1)];
            edges.contains(&Some(date.second_of_day()))
        };
        let mut dates = spans.iter().filter_map(|span| span.dates);
        let shows_hours = has_dates
            && !dates.all(|(start, finish)| is_at_edge_of_day(start) && is_at_edge_of_day(finish));
        let (names, mut seen) =
            (plan.tasks().map(|task| plan.project.task(task).name()), HashSet::new());
        let repeated = names.filter(|&name| !name.is_empty() && !seen.insert(name)).collect();
        Self { plan, has_dates, shows_hours, repeated }
    }

    /// A task's name, or its id if it has none.
    pub(super) fn name(&self, task: TaskId) -> &'a str {
        match self.plan.project.task(task).name() {
            name if name.is_empty() || name == self.plan.id(task) => self.plan.shown_id(task),
            name => name,
        }
    }

    /// A task's name within a sentence, where a bare number would puzzle.
    pub(super) fn mention(&self, task: TaskId) -> String {
        match shortened(self.name(task), 60) {
            name if name.bytes().all(|byte| byte.is_ascii_digit()) => format!("task {name}"),
            name => name,
        }
    }

    /// The same with the task's id, if another task has its name.
    pub(super) fn identify(&self, task: TaskId) -> String {
        match self.repeated.contains(self.name(task)) {
            true => format!("{} ({})", self.mention(task), shortened(self.plan.shown_id(task), 60)),
            false => self.mention(task),
        }
    }

    /// A start and a finish, as dates if there are any.
    pub(super) fn span(&self, Span { start, finish, dates }: Span) -> (String, String) {
        let (from, to) = dates.unzip();
        (self.moment(start, from), self.moment(finish, to))
    }

    /// Each span, as in `3 Mar 2027 to 5 Mar 2027`.
    pub(super) fn spans(&self, spans: &[Span]) -> Vec<String> {
        let texts = spans.iter().map(|&span| self.span(span));
        texts.map(|(start, finish)| format!("{start} to {finish}")).collect()
    }

    /// The moment from which the work that remains is scheduled, if there is one.
    pub(super) fn status_date(&self) -> Option<String> {
        self.plan.status().map(|(time, date)| self.moment(time, date))
    }

    pub(super) fn start(&self, time: Time) -> String {
        self.moment(time, self.plan.start_date(time))
    }

    pub(super) fn finish(&self, time: Time) -> String {
        self.moment(time, self.plan.finish_date(time))
    }

    /// A length of time with its unit, such as `2.5 days`.
    pub(super) fn length(&self, time: Time) -> String {
        self.units(self.plan.time_scale.to_units(time))
    }

    /// The same for a length in the file's unit.
    pub(super) fn units(&self, count: f64) -> String {
        self.plan.in_time_units(count)
    }

    /// The working time from the project's start to `time`, with its unit.
    pub(super) fn until(&self, time: Time) -> String {
        until(self.plan, time)
    }

    pub(super) fn amount(&self, units: impl Into<u64>) -> String {
        decimal(self.plan.amount(units))
    }

    /// `date`, or `time` in a plan without dates.
    pub(super) fn moment(&self, time: Time, date: Option<DateTime>) -> String {
        self.date_or(date, self.plan.time_scale.to_units(time))
    }

    /// The same for a time in the file's unit.
    pub(super) fn date_or(&self, date: Option<DateTime>, time: f64) -> String {
        let Some(date) = date.filter(|_| self.has_dates) else { return decimal(time) };
        let mut text = format!("{} {} {}", date.day(), month_name(date), date.year());
        if self.shows_hours {
            put!(text, " {:02}:{:02}", date.hour(), date.minute());
        }
        text
    }
}

/// The working time from the project's start to `time`, with its unit.
pub(super) fn until(plan: &Plan, time: Time) -> String {
    plan.in_time_units(plan.working_time(time))
}

pub(super) fn title<'a>(report: &Report<'a>) -> &'a str {
    title_of(report.plan, report.name)
}

/// The plan's own title, or else `name`.
pub(super) fn title_of<'a>(plan: &'a Plan, name: Option<&'a str>) -> &'a str {
    let is_numbered = |name: &&str| name.parse::<usize>().is_ok();
    let instance = plan.instance().filter(|name| !is_numbered(name));
    let mut titles = [plan.title(), instance, name].into_iter().flatten();
    titles.find(|title| !title.trim().is_empty()).unwrap_or("Schedule")
}

/// What was proved: a headline, and a sentence that explains it.
pub(super) fn verdict(report: &Report) -> (&'static str, String) {
    let plan = report.plan;
    let stopped = |why: &Limit| match why {
        Limit::Cancelled => "The search was cancelled".to_owned(),
        Limit::Size => "The chosen engine gave up on a project of this size".to_owned(),
        Limit::Relaxation => {
            "The chosen engine, which leaves out some of the project's rules, stopped".to_owned()
        }
        Limit::Assumptions => {
            "The search kept to what the warnings and notes say was assumed, and ended".to_owned()
        }
        _ => format!("The search reached its {why}"),
    };
    let objective = plan.describe_objective();
    match (report.outcome, objective) {
        (Outcome::Optimal(_), Some(objective)) => {
            ("Proved optimal", format!("No schedule costs less in {objective}."))
        }
        (Outcome::Stopped { why, .. }, Some(objective)) => (
            "Valid, not proved optimal",
            format!("{}. Another schedule may cost less in {objective}.", stopped(why)),
        ),
        (Outcome::Optimal(best), None) => {
            let makespan = until(plan, best.schedule().makespan());
            let rules = match plan.project.features().contains(Feature::Budgets) {
                true => " that keeps the links, capacities and budgets",
                false => " that keeps the links and capacities",
            };
            let scope = plan.describe_scope(best.schedule()).unwrap_or(rules);
            ("Proved optimal", format!("No schedule{scope} is shorter than {makespan}."))
        }
        (Outcome::Stopped { best, why, .. }, None) if best.lower_bound() == 0 => (
            "Valid, not proved optimal",
            format!("{}. A shorter schedule may exist.", stopped(why)),
        ),
        (Outcome::Stopped { best, why, .. }, None) => {
            let (bound, makespan) = (best.lower_bound(), best.schedule().makespan());
            // Rounded up, so that "at most" holds.
            let percent = (1000.0 * (makespan - bound) as f64 / makespan as f64).ceil() / 10.0;
            let sentence = format!(
                "{}. No schedule{} is shorter than {}, so at most {} ({percent}%) can still be saved.",
                stopped(why),
                plan.describe_scope(best.schedule()).unwrap_or_default(),
                until(plan, bound),
                plan.in_time_units(plan.working_time(makespan) - plan.working_time(bound)),
            );
            ("Valid, not proved optimal", sentence)
        }
        (Outcome::Infeasible(cause), _) => (
            "No schedule exists",
            format!("The cause: {}.", plan.describe_infeasibility(cause)[0].1),
        ),
        (Outcome::Undecided { why, .. }, _) => (
            "No schedule found",
            format!("{} before it found a schedule or ruled one out.", stopped(why)),
        ),
        _ => ("No schedule found", String::new()),
    }
}

/// A sentence for each due date that the report's schedule misses.
pub(super) fn misses(report: &Report) -> Vec<String> {
    report.outcome.schedule().map(|it| report.plan.describe_delays(it)).unwrap_or_default()
}

/// The answers to the planner's questions among the levels of the objective.
pub(super) fn answers(report: &Report) -> Vec<String> {
    report.outcome.solution().map(|best| report.plan.describe_answers(best)).unwrap_or_default()
}

/// The cost and the bound of each level of the objective.
pub(super) fn levels(report: &Report) -> Vec<String> {
    report.outcome.solution().map(|best| report.plan.describe_levels(best)).unwrap_or_default()
}

pub(super) fn month_name(date: DateTime) -> &'static str {
    let names =
        ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
    names[usize::from(date.month()) - 1]
}

/// `text` within `columns` of a terminal, ending in an ellipsis if it was cut.
pub(super) fn shortened(text: &str, columns: usize) -> String {
    // Combining marks have no width, so the characters are bounded too.
    let cuts: Vec<usize> = text.char_indices().map(|(at, _)| at).take(4 * columns + 1).collect();
    if cuts.len() <= 4 * columns && text.width() <= columns {
        return text.to_owned();
    }
    let fitting = cuts.partition_point(|&cut| text[..cut].width() < columns);
    cuts[..fitting].last().map_or_else(String::new, |&cut| format!("{}…", &text[..cut]))
}
