//! An explanation as one line of JSON.

use chainspan_core::TaskId;

use super::Explanation;
use crate::formats::json::output::{Figure, Json, Ratio, to_line};
use crate::report::causes::{Cause, Row, Rule};
use crate::report::content::Chart;
use crate::report::span::Span;
use crate::time::{DateTime, TimeUnit};

const VERSION: u32 = 1;

pub(super) fn write(explanation: &Explanation, only: Option<TaskId>) -> String {
    let Chart { plan, schedule, makespan, .. } = explanation.chart;
    let is_shown = |task: TaskId| only.is_none_or(|only| only == task);
    let ids = |tasks: Vec<TaskId>| Vec::from_iter(tasks.into_iter().map(|task| plan.id(task)));
    to_line(|json| {
        json.field("version", VERSION);
        json.field("makespan", Ratio::moment(plan, makespan));
        json.optional("time_unit", plan.time_scale.unit.map(TimeUnit::name));
        date(json, "finish_date", Span::whole(plan, schedule).dates.map(|dates| dates.1));
        json.field("driving_chain", ids(explanation.driving_chain()));
        json.optional("chain", only.map(|task| ids(explanation.chain_to(task))));
        let tasks = plan.tasks().filter(|&task| is_shown(task));
        json.key("tasks").objects(tasks, |json, task| entry(json, explanation, task));
        if plan.has_planned_starts() {
            let moves = explanation.moves.iter().filter(|moved| is_shown(moved.task()));
            json.key("moved").objects(moves, |json, moved| {
                json.field("id", moved.id());
                json.field("name", moved.name());
                json.field("planned", Figure(moved.planned()));
                json.field("start", Figure(moved.start()));
                json.field("shift", Figure(moved.shift()));
                date(json, "planned_date", moved.planned_date());
                date(json, "start_date", moved.start_date());
                json.field("reason", moved.reason());
            });
        }
    })
}

fn entry(json: &mut Json, explanation: &Explanation, task: TaskId) {
    let chart @ &Chart { plan, schedule, ref waits, .. } = &explanation.chart;
    let (span, last_start) = (chart.times(task), schedule.start(task));
    json.field("id", plan.id(task));
    json.field("name", plan.project.task(task).name());
    json.field("start", Ratio::moment(plan, span.start));
    json.field("finish", Ratio::moment(plan, span.finish));
    date(json, "start_date", span.dates.map(|dates| dates.0));
    date(json, "finish_date", span.dates.map(|dates| dates.1));
    json.optional("resumes", (last_start > span.start).then(|| Ratio::moment(plan, last_start)));
    json.field("float", Figure(explanation.float(task)));
    json.key("held_by").objects(waits.causes.of(task), |json, it| cause(json, chart, &it));
    if let Some(causes) = waits.causes.before_break(task) {
        json.key("before_break").objects(causes, |json, it| cause(json, chart, &it));
    }
    json.optional("driver", waits.driver(task).map(|driver| plan.id(driver)));
    json.field("waits_for", chart.describe_wait(task));
}

fn cause(json: &mut Json, chart: &Chart, cause: &Cause) {
    let plan = chart.plan;
    let (kind, resource) = match cause.rule {
        Rule::ProjectStart | Rule::FixedStart | Rule::Release(_) => ("date", None),
        Rule::Break(resource) => ("break", resource),
        Rule::Link { .. } | Rule::Block => ("link", None),
        Rule::Resource { resource, .. } => ("resource", Some(resource)),
        Rule::Setup(resource) => ("setup", Some(resource)),
    };
    json.field("kind", kind);
    json.key("tasks").list(&cause.rows, |json, &row| match row {
        Row::Task(task) | Row::Held(task) => json.value(plan.id(task)),
        Row::Summary(at) => json.value(plan.summaries[at].id()),
    });
    json.optional("resource", resource.map(|it| plan.project.resource(it).name()));
}

fn date(json: &mut Json, key: &str, date: Option<DateTime>) {
    json.optional(key, date.map(|date| date.to_string()));
}
