//! A report as one line of JSON.

mod conflict;

use chainspan_core::{Feature, Limit, Outcome, Schedule};

use super::Report;
use super::span::Span;
use crate::basics::Error;
use crate::formats::json::output::{Figure, Json, Ratio, to_line};
use crate::formats::json::{SCHEDULE_VERSION, SCHEDULE_VERSION_WITH_OBJECTIVE};
use crate::plan::{Dates, Plan};
use crate::time::TimeUnit;

pub(super) fn write(report: &Report) -> Result<String, Error> {
    let (plan, outcome, solution) = (report.plan, report.outcome, report.outcome.solution());
    let schedule = solution.map(|_| report.schedule()).transpose()?;
    let has_objective = !plan.project.objective().is_empty();
    let has_due_dates = plan.project.features().contains(Feature::DueDates)
        || has_objective && plan.project.due_dates().next().is_some();
    let missed = schedule.filter(|_| has_due_dates).map(|schedule| plan.missed_due_dates(schedule));
    let moment = |time| Ratio::moment(plan, time);
    let why = match *outcome {
        Outcome::Stopped { why, .. } | Outcome::Undecided { why, .. } => Some(why),
        _ => None,
    };
    Ok(to_line(|json| {
        json.field(
            "version",
            if has_objective { SCHEDULE_VERSION_WITH_OBJECTIVE } else { SCHEDULE_VERSION },
        );
        json.field("status", status(outcome));
        levels(json, plan, outcome);
        json.optional("makespan", schedule.map(|schedule| moment(schedule.makespan())));
        json.optional("lower_bound", outcome.lower_bound().map(moment));
        if let Some(certificate) = report.certificate {
            json.key("certified").object(|json| match certificate.lower_bound() {
                Some(bound) => json.field("lower_bound", moment(bound)),
                None => json.field("infeasible", true),
            });
        }
        let among = |met| if met { "meeting-due-dates" } else { "no-worse-on-due-dates" };
        let scope = missed.as_ref().filter(|_| !has_objective);
        json.optional("optimal_among", scope.map(|missed| among(missed.is_empty())));
        json.optional("schedule_source", solution.map(|it| it.schedule_source().to_string()));
        json.optional("bound_source", solution.map(|it| it.bound_source().to_string()));
        json.optional("stopped_by", why.map(limit_name));
        if let Outcome::Infeasible(cause) = outcome {
            json.field("cause", plan.describe_cause(cause));
            json.key("conflict").object(|json| conflict::write(json, plan, cause));
            conflict::earliest_finishes(json, plan, cause);
        }
        json.optional("seconds", report.elapsed.map(|elapsed| elapsed.as_micros() as f64 / 1e6));
        json.optional("instance", plan.instance());
        json.optional("time_unit", plan.time_scale.unit.map(TimeUnit::name));
        dates(json, schedule.and_then(|schedule| Span::whole(plan, schedule).dates));
        json.optional("status_time", plan.status_time().map(moment));
        let status_date = plan.status().and_then(|(_, date)| date);
        json.optional("status_date", status_date.map(|date| date.to_string()));
        json.key("warnings").list(&plan.warnings, |json, warning| json.value(warning.to_string()));
        json.field("notes", &plan.notes);
        if let Some(missed) = missed {
            let date = |time| plan.finish_date(time).map(|date| date.to_string());
            json.key("missed_due_dates").objects(missed, |json, missed| {
                json.field("id", missed.id());
                json.field("name", missed.name());
                json.field("due", moment(missed.due()));
                json.field("finish", moment(missed.finish()));
                json.optional("due_date", missed.due_date().map(|date| date.to_string()));
                json.optional("finish_date", date(missed.finish()));
            });
        }
        json.any_objects("shared_resources", plan.shared_resources(), |json, (resource, users)| {
            json.field("name", plan.project.resource(resource).name());
            json.key("projects").list(users, |json, project| json.value(project.id()));
        });
        schedule.into_iter().for_each(|schedule| lists(json, plan, schedule));
    }))
}

pub(super) fn status(outcome: &Outcome) -> &'static str {
    match outcome {
        Outcome::Optimal(_) => "optimal",
        Outcome::Stopped { .. } => "feasible",
        Outcome::Infeasible(_) => "infeasible",
        _ => "unknown",
    }
}

/// An entry for each level of the objective, with as much as is known of it.
pub(super) fn levels(json: &mut Json, plan: &Plan, outcome: &Outcome) {
    json.any_objects("objective", 0..plan.project.objective().len(), |json, level| {
        let Some((best, cost)) =
            outcome.solution().and_then(|it| Some((it, it.levels().get(level)?)))
        else {
            // No cost is negative.
            return json.optional("bound", outcome.lower_bound().map(|_| 0));
        };
        json.field("value", Figure(plan.cost(level, cost.value())));
        json.field("bound", Figure(plan.cost(level, cost.bound())));
        json.key("terms").object(|json| {
            for (name, value) in plan.term_values(level, best.schedule()) {
                json.field(&name, Figure(value));
            }
        });
    });
}

/// The budgets, the projects, the tasks and the summaries.
fn lists(json: &mut Json, plan: &Plan, schedule: &Schedule) {
    let (project, amount) = (&plan.project, |units: i64| Ratio(units, plan.unit_scale.into()));
    json.any_objects("budgets", plan.spending(schedule), |json, (budget, spent)| {
        json.field("name", project.resource(budget).name());
        json.field("spent", amount(spent as i64));
        json.field("budget", amount(project.resource(budget).capacity().into()));
    });
    json.any_objects("projects", plan.project_spans(schedule), |json, (it, span)| {
        entry(json, plan, &it.id, &it.name, Span::of_summary(plan, schedule, it, span));
    });
    let setups = plan.setup_times(schedule);
    json.key("schedule").objects(plan.tasks(), |json, task| {
        let span = Span::of(plan, schedule, task);
        entry(json, plan, plan.id(task), project.task(task).name(), span);
        let stretches = span.stretches(plan, schedule, task);
        json.any_objects("stretches", stretches, |json, stretch| times(json, plan, stretch));
        json.optional("mode", plan.mode_number(schedule, task));
        json.optional("mode_name", plan.mode_name(schedule, task));
        json.optional("job", plan.operation(task).map(|operation| operation.job + 1));
        json.optional(
            "machine",
            plan.machine(schedule, task).map(|it| project.resource(it).name()),
        );
        let Some(setups) = setups.get(&task) else { return };
        json.key("setup").object(|json| {
            setups.iter().for_each(|&(resource, time)| json.field(resource, Figure(time)));
        });
    });
    let summaries = plan.summaries.iter().zip(plan.summary_spans(schedule));
    json.any_objects("summaries", summaries, |json, (it, span)| {
        entry(json, plan, &it.id, &it.name, Span::of_summary(plan, schedule, it, span));
    });
}

fn entry(json: &mut Json, plan: &Plan, id: &str, name: &str, span: Span) {
    json.field("id", id);
    json.field("name", name);
    times(json, plan, span);
}

fn times(json: &mut Json, plan: &Plan, span: Span) {
    json.field("start", Ratio::moment(plan, span.start));
    json.field("finish", Ratio::moment(plan, span.finish));
    dates(json, span.dates);
}

fn dates(json: &mut Json, dates: Option<Dates>) {
    json.optional("start_date", dates.map(|(start, _)| start.to_string()));
    json.optional("finish_date", dates.map(|(_, finish)| finish.to_string()));
}

fn limit_name(limit: Limit) -> &'static str {
    match limit {
        Limit::Time => "time-limit",
        Limit::Memory => "memory-limit",
        Limit::Cancelled => "cancelled",
        Limit::Size => "size-limit",
        Limit::Relaxation => "relaxation",
        Limit::Assumptions => "assumptions",
        _ => "other",
    }
}
