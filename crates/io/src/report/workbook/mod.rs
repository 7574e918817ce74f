//! The workbook of a schedule: the plan's own sheets, and those that report on the schedule.

mod load;

use std::collections::HashMap;

use chainspan_core::{Schedule, TaskId};

use super::content::Chart;
use super::lists::{moment, with_unit};
use super::span::Span;
use super::{Explanation, Move, Report, words};
use crate::basics::Error;
use crate::formats::listing::{Listing, Value};
use crate::formats::workbook::layout::{CHANGES, MILESTONES, RESULT};
use crate::formats::workbook::{self, Additions};
use crate::plan::Plan;

pub(super) fn write(report: &Report) -> Result<Vec<u8>, Error> {
    let (plan, schedule) = (report.plan, report.schedule()?);
    let loads = load::of_each(plan, schedule);
    let setups = plan.setup_times(schedule);
    let setup = |task| {
        let longest = setups.get(&task)?.iter().map(|setup| setup.1).reduce(f64::max);
        longest.map(Value::Number)
    };
    let column = |cell: &dyn Fn(TaskId) -> Option<Value>| {
        plan.tasks().map(|task| cell(task).unwrap_or(Value::EMPTY)).collect()
    };
    let mode = |task| plan.shown_mode(schedule, task).map(Value::Text);
    let explanation = Explanation::of(Chart::new(report)?);
    let float = |task| Some(Value::Number(explanation.float(task)));
    let mut sheets = vec![
        milestones(plan, schedule, explanation.moves()),
        load::listing(plan, schedule, &loads),
        changes(plan, explanation.moves()),
        result(report, schedule),
    ];
    sheets.iter_mut().for_each(|sheet| sheet.looks.is_read_back = true);
    let additions = Additions {
        of_tasks: vec![
            ("float", column(&float)),
            ("setup", column(&setup)),
            ("chosen", column(&mode)),
        ],
        of_resources: load::totals(plan, schedule, &loads),
        sheets,
    };
    workbook::write(plan, Some(schedule), additions)
}

/// The tasks that take no time, in order of time.
fn milestones(plan: &Plan, schedule: &Schedule, moves: &[Move]) -> Listing {
    let spans = plan.tasks().map(|task| (task, Span::of(plan, schedule, task)));
    let mut milestones = Vec::from_iter(spans.filter(|(_, span)| span.start == span.finish));
    milestones.sort_by_key(|(_, span)| span.start);
    let dues = plan.due_dates(schedule);
    let dues = HashMap::<_, _>::from_iter(dues.iter().map(|it| (it.id(), it)));
    let shifts = HashMap::<_, _>::from_iter(moves.iter().map(|it| (it.task(), it.shift())));
    let row = |(task, span): (TaskId, Span)| {
        let due = dues.get(plan.id(task));
        let late = due.filter(|due| due.finish() > due.due());
        let late = late.map(|due| plan.working_time(due.finish()) - plan.working_time(due.due()));
        vec![
            plan.id(task).into(),
            plan.project.task(task).name().into(),
            moment(plan, span.finish, span.dates.map(|dates| dates.1)),
            shifts.get(&task).map_or(Value::EMPTY, |&shift| Value::Number(shift)),
            due.map_or(Value::EMPTY, |due| moment(plan, due.due(), due.due_date())),
            late.map_or(Value::EMPTY, Value::Number),
        ]
    };
    let when = if plan.start.is_some() { "Date" } else { "Time" };
    let header =
        ["ID", "Milestone", when, &with_unit("Moved by", plan), "Due", &with_unit("Late by", plan)];
    let mut sheet = Listing::new(MILESTONES, &header, milestones.into_iter().map(row).collect());
    sheet.shade_filled(header.len() - 1);
    sheet
}

/// The tasks that have moved against the stored plan, the farthest first.
fn changes(plan: &Plan, moves: &[Move]) -> Listing {
    let start = |time, date: Option<_>| date.map_or(Value::Number(time), Value::Date);
    let row = |moved: &Move| {
        vec![
            moved.id().into(),
            moved.name().into(),
            start(moved.planned(), moved.planned_date()),
            start(moved.start(), moved.start_date()),
            Value::Number(moved.shift()),
            moved.reason().into(),
        ]
    };
    let header = ["ID", "Task", "Stored start", "New start", &with_unit("Moved by", plan), "Why"];
    Listing::new(CHANGES, &header, moves.iter().map(row).collect())
}

/// What the first screen of a result says, for whoever gets only the workbook.
fn result(report: &Report, schedule: &Schedule) -> Listing {
    let (plan, (headline, sentence)) = (report.plan, words::verdict(report));
    let whole = Span::whole(plan, schedule);
    let mut rows = vec![
        vec!["Plan".into(), words::title(report).into()],
        vec![headline.into(), Value::Text(sentence)],
        vec!["Finish".into(), moment(plan, whole.finish, whole.dates.map(|dates| dates.1))],
        vec![
            Value::Text(with_unit("Length", plan)),
            Value::Number(plan.working_time(whole.finish)),
        ],
    ];
    let mut add = |label: &str, text: String| rows.push(vec![label.into(), Value::Text(text)]);
    words::answers(report).into_iter().for_each(|answer| add("Answer", answer));
    words::levels(report).into_iter().for_each(|level| add("Objective", level));
    for (label, text) in plan.changes(schedule).map(|it| it.describe()).unwrap_or_default() {
        add(&format!("{label}, against the stored plan"), text);
    }
    if !plan.has_planned_starts() {
        add("Changes", "The plan stored no starts to compare with.".to_owned());
    }
    plan.warnings().iter().for_each(|warning| add("Warning", warning.to_string()));
    plan.notes().iter().for_each(|note| add("Note", note.clone()));
    Listing::new(RESULT, &["Item", "Value"], rows)
}
