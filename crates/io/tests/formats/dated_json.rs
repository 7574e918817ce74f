//! What version 2 adds to project JSON: deadlines, due dates, priorities, periods and breaks.

use std::ops::Range;

use chainspan_core::{Breaks, Time};
use chainspan_io::{Format, Plan};

use crate::{PROJECT_V1, PROJECT_V2, edited, plan, refuses};

/// The sample counts in half days.
const DAY: Time = 2;

fn days(breaks: &Breaks) -> Vec<(Time, Time)> {
    breaks.times().iter().map(|Range { start, end }| (start / DAY, end / DAY)).collect()
}

#[test]
fn version_2_always_opens() {
    let plan = plan(PROJECT_V2);
    let (tasks, resources) = (plan.project().tasks(), plan.project().resources());
    assert_eq!(plan.time_scale().ticks_per_unit(), DAY);
    let periods = resources[1].periods().iter();
    let periods: Vec<_> = periods
        .map(|each| (each.from() / DAY, each.to() / DAY, plan.amount(each.capacity())))
        .collect();
    assert_eq!(periods, [(5, 7, 1.0), (12, 14, 4.5)]);
    assert_eq!(days(resources[2].breaks()), [(2, 5)]);
    assert_eq!((tasks[0].deadline(), tasks[0].priority()), (Some(2 * DAY), 900));
    assert_eq!((tasks[4].due(), tasks[4].priority()), (Some(2 * DAY), -1));
    assert_eq!(days(tasks[4].breaks()), [(1, 2)]);
    // The summary's due date is on the task that stands for its finish.
    assert_eq!((tasks[5].name(), tasks[5].due()), ("pipes (finish)", Some(10 * DAY)));
    assert!(plan.warnings().is_empty());
}

#[test]
fn the_new_keys_need_no_version() {
    for version in ["", "\"version\": 1,"] {
        let copy = plan(&edited(PROJECT_V2, "\"version\": 2,", version));
        assert_eq!(copy.project(), plan(PROJECT_V2).project());
    }
}

#[test]
fn the_lowest_version_that_holds_a_project_is_written() {
    let written = |plan: &Plan| plan.render(Format::Json).unwrap();
    let original = plan(PROJECT_V2);
    assert!(written(&original).contains("\"version\": 2"));
    assert_eq!(plan(&written(&original)).project(), original.project());
    assert!(written(&plan(PROJECT_V1)).contains("\"version\": 1"));
    let idle = r#"{"version": 2, "resources": {"crew": {"capacity": 2, "periods": []}},
        "tasks": [{"id": "a", "duration": 1, "priority": 0, "breaks": []}]}"#;
    let text = written(&plan(idle));
    assert!(text.contains("\"version\": 1") && text.contains("{\"crew\": 2}"), "{text}");
}

#[test]
fn a_deadline_takes_in_its_day_unless_it_names_a_time() {
    let deadline =
        |date| plan(&edited(PROJECT_V2, "2027-03-02", date)).project().tasks()[0].deadline();
    assert_eq!(deadline("2027-03-01"), Some(DAY));
    assert_eq!(deadline("2027-03-02T12:00"), Some(DAY + 1));
    assert_eq!(deadline("2027-03-02 00:00"), Some(DAY));
    assert_eq!(deadline("2027-03-07"), Some(5 * DAY));
}

#[test]
fn only_the_working_time_of_a_break_counts() {
    let breaks = |dates| {
        let text = edited(PROJECT_V2, r#""2027-03-03", "to": "2027-03-08""#, dates);
        days(plan(&text).project().resources()[2].breaks())
    };
    assert_eq!(breaks(r#""2027-03-06", "to": "2027-03-08""#), []);
    assert_eq!(breaks(r#""2027-02-01", "to": "2027-02-10""#), []);
    assert_eq!(breaks(r#""2027-02-01", "to": "2027-03-03""#), [(0, 2)]);
}

#[test]
fn a_fault_has_its_place() {
    for (from, to, expected) in [
        (
            "\"from\": 12",
            "\"from\": 6",
            "line 10: resources.crew.periods[1].from: this period begins inside",
        ),
        ("\"to\": 14", "\"to\": 12", "periods[1].to: \"to\" must be later than \"from\""),
        (
            "\"to\": \"2027-03-08\"",
            "\"to\": \"2027-03-03\"",
            "the first moment that is not included",
        ),
        (", \"capacity\": 4.5", "", "periods[1]: the key \"capacity\" is missing"),
        ("\"capacity\": 3, ", "", "resources.crew: the key \"capacity\" is missing"),
        ("\"periods\"", "\"period\"", "did you mean \"periods\"?"),
        ("\"to\": 2}", "\"to\": 2, \"capacity\": 0}", "breaks[0].capacity: there is no key"),
        ("\"from\": 1,", "\"from\": -1,", "breaks[0].from: expected 0 or more"),
        ("900", "1.5", "priority: expected a whole number"),
        ("900", "1e10", "priority: expected a whole number"),
        ("2027-03-02", "2027-02-02", "deadline: this date is before the project's start"),
        ("\"pipes\",", "\"pipes\", \"breaks\": [],", "a summary does no work itself"),
    ] {
        refuses(&edited(PROJECT_V2, from, to), expected);
    }
}

#[test]
fn other_formats_refuse_by_name_what_they_cannot_hold() {
    let with = |resource: &str, task: &str| {
        plan(&format!(
            r#"{{"resources": {{"saw": {{"capacity": 1 {resource}}}}},
                "tasks": [{{"id": "cut", "duration": 2, "uses": {{"saw": 1}} {task}}}]}}"#
        ))
    };
    let (period, pause) = (
        r#", "periods": [{"from": 1, "to": 2, "capacity": 0}]"#,
        r#", "breaks": [{"from": 1, "to": 2}]"#,
    );
    for (original, expected) in [
        (with(period, ""), "the periods of resource \"saw\""),
        (with(pause, ""), "the breaks of resource \"saw\""),
        (with("", pause), "the breaks of task \"cut\""),
        (with("", ", \"due\": 3"), "the due date of task \"cut\""),
        (with("", ", \"priority\": 3"), "the priority of task \"cut\""),
        (with(pause, ", \"due\": 3, \"priority\": 3"), ", nor breaks or priorities"),
    ] {
        for format in [Format::Psplib, Format::Patterson, Format::JobShop, Format::RcpspMax] {
            let message = original.render(format).unwrap_err().to_string();
            assert!(message.contains(expected), "{message}");
        }
    }
}
