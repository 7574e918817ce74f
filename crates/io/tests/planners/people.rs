//! The hours, leave and skills of resources, and operations that need a machine and an operator.

use std::time::Duration;

use chainspan_core::{Limits, Outcome, solve};
use chainspan_io::{Format, Plan, ReadOptions};

use crate::{days, optimum, plan, plan_with, refused, solved};

fn project(resources: &str, tasks: &str) -> String {
    format!(
        r#"{{"start": "2027-03-01", "time_unit": "hours", "resources": {{{resources}}}, "tasks": [{tasks}]}}"#
    )
}

fn weekdays(hours: &str) -> String {
    let days = ["monday", "tuesday", "wednesday", "thursday", "friday"];
    format!(r#"{{"week": {{{}}}}}"#, days.map(|day| format!(r#""{day}": ["{hours}"]"#)).join(","))
}

/// Each task's dates in March, and its mode. They must be the same after a conversion to JSON.
#[track_caller]
fn times(text: &str) -> String {
    let shown = |plan: &Plan| {
        let outcome = solved(plan);
        let schedule = outcome.schedule().unwrap_or_else(|| panic!("{outcome:?}"));
        let of_task = |task| {
            let (start, finish) = plan.dates(schedule, task).unwrap();
            let mode = plan.mode_name(schedule, task).map(|name| format!(" by {name}"));
            format!(
                "{} to {}{}",
                &start.minute_string()[8..],
                &finish.minute_string()[8..],
                mode.unwrap_or_default()
            )
        };
        plan.tasks().map(of_task).collect::<Vec<_>>().join(", ")
    };
    let read = plan(text);
    assert_eq!(read.warnings(), []);
    assert_eq!(shown(&read), shown(&plan(read.render(Format::Json).unwrap())));
    shown(&read)
}

#[test]
fn a_shift_may_cross_midnight_and_a_holiday_cancels_the_night_that_begins_on_it() {
    let text = format!(
        r#"{{"start": "2027-03-01", "calendar": {}, "tasks": [{{"id": "a", "duration": 5}}]}}"#,
        weekdays("22:00-06:00")
    );
    assert_eq!(times(&text), "01 22:00 to 06 06:00");
    let with_holiday = text.replace(r#"{"week""#, r#"{"holidays": ["2027-03-01"], "week""#);
    assert_eq!(times(&with_holiday), "02 22:00 to 09 06:00");
}

#[test]
fn each_resource_keeps_its_own_hours_and_leave() {
    let resources = format!(
        r#""saw": {{"capacity": 1, "calendar": {}}},
           "guard": {{"capacity": 1, "calendar": {}, "leave": ["2027-03-02"]}},
           "Ann": {{"capacity": 1, "leave": [{{"first": "2027-03-02", "last": "2027-03-04"}}]}}"#,
        weekdays("06:00-14:00"),
        weekdays("22:00-06:00"),
    );
    let tasks = r#"{"id": "a", "duration": 12, "uses": {"saw": 1}},
        {"id": "b", "duration": 12, "uses": {"guard": 1}, "release": "2027-03-01T23:00"},
        {"id": "c", "duration": 12, "uses": {"Ann": 1}, "release": 2}"#;
    assert_eq!(
        times(&project(&resources, tasks)),
        "01 06:00 to 02 10:00, 01 23:00 to 04 03:00, 01 10:00 to 05 15:00"
    );
}

#[test]
fn a_lag_or_a_task_may_run_in_elapsed_time() {
    let tasks = r#"{"id": "paint", "duration": 8, "release": "2027-03-05"},
        {"id": "sand", "duration": 1, "after": [{"task": "paint", "lag": 65, "elapsed": true}]},
        {"id": "cure", "duration": 30, "elapsed": true, "after": ["paint"]}"#;
    assert_eq!(
        times(&project("", tasks)),
        "05 08:00 to 05 17:00, 08 10:00 to 08 11:00, 05 17:00 to 06 23:00"
    );
    refused(
        r#"{"tasks": [{"id": "a", "duration": 1, "elapsed": true}]}"#,
        &["needs the project's start"],
    );
}

#[test]
fn a_choice_goes_to_whoever_is_there() {
    let resources = format!(
        r#""M1": 1, "M2": {{"capacity": 1, "calendar": {night}}},
           "Ann": {{"capacity": 1, "skills": ["mill"], "leave": ["2027-03-01", "2027-03-02"]}},
           "Bob": {{"capacity": 1, "skills": ["mill"], "calendar": {night}}}"#,
        night = weekdays("22:00-06:00"),
    );
    let task = r#"{"id": "a", "duration": 4, "one_of": ["M1", "M2"], "uses": {"mill": 1}}"#;
    let text = project(&resources, task);
    assert_eq!(times(&text), "01 22:00 to 02 02:00 by Bob + M2");
    // Those on different shifts never meet.
    assert_eq!(plan(&text).project().tasks()[0].modes().len(), 2);
    let without_bob = plan_with(&text, ReadOptions::new().capacity("Bob", 0.0));
    assert_eq!(days(&without_bob), "a:3-3");
    refused(
        text.replace(r#"{"mill": 1}"#, r#"{"mill": 3}"#),
        &["line 3", "more different resources"],
    );
}

#[test]
fn people_who_can_replace_each_other_are_pooled_and_not_multiplied() {
    let person = |number| {
        let skills = if number < 20 { r#"["weld"]"# } else { r#"["weld", "fit"]"# };
        format!(r#""p{number}": {{"capacity": 1, "skills": {skills}}}"#)
    };
    let resources = Vec::from_iter((0..30).map(person)).join(",");
    let task = |id| format!(r#"{{"id": "{id}", "duration": 1, "uses": {{"weld": 8, "fit": 3}}}}"#);
    let pooled = plan(project(&resources, &["a", "b", "c"].map(task).join(",")));
    assert_eq!((pooled.project().tasks()[0].modes().len(), optimum(&pooled)), (8, 2.0));
}

/// A task that needs more than 64 ways sets off the pooling, and changes nothing else.
#[test]
fn pooling_keeps_the_optimum() {
    let mut rng = fastrand::Rng::with_seed(1);
    let spare = (0..9).map(|it| format!(r#""x{it}": {{"capacity": 1, "skills": ["x"]}}"#));
    for _ in 0..40 {
        let person = |number| {
            let skills = [r#"["a"]"#, r#"["b"]"#, r#"["a", "b"]"#]
                [if number < 2 { 2 } else { rng.usize(..3) }];
            format!(r#""p{number}": {{"capacity": 1, "skills": {skills}}}"#)
        };
        let resources = Vec::from_iter((0..5).map(person).chain(spare.clone())).join(",");
        let task = |id| {
            let uses = [r#""a": 2"#, r#""b": 1"#, r#""a": 1, "b": 1"#, r#""a": 1"#][rng.usize(..4)];
            format!(r#"{{"id": {id}, "duration": {}, "uses": {{{uses}}}}}"#, rng.u8(1..5))
        };
        let tasks = Vec::from_iter((0..5).map(task)).join(",");
        let pooled = plan(project(
            &resources,
            &format!(r#"{tasks}, {{"id": 9, "duration": 1, "uses": {{"x": 4}}}}"#),
        ));
        assert!(pooled.notes().iter().any(|note| note.contains("p0/p1")), "{:?}", pooled.notes());
        assert_eq!(optimum(&pooled), optimum(&plan(project(&resources, &tasks))), "{tasks}");
    }
}

#[test]
fn an_operation_with_an_operator_keeps_its_job_and_its_machine() {
    let shop = plan(include_str!("../cases/shop-with-operators.json"));
    let outcome = solve(shop.project(), &Limits::default().threads(1).time(Duration::from_secs(1)));
    let name = |id| shop.project().resource(id).name();
    let turning = shop.tasks().nth(6).unwrap();
    assert_eq!(shop.operation(turning).map(|it| (it.job(), it.step())), Some((1, 1)));
    assert!(name(shop.machine(outcome.schedule().unwrap(), turning).unwrap()).starts_with("LATHE"));
    assert_eq!(shop.machines().len(), 9);

    let marked = plan(project(
        r#""Bea": 1, "mill": {"capacity": 1, "machine": true}"#,
        r#"{"id": "a", "duration": 1, "uses": {"Bea": 1, "mill": 1}}"#,
    ));
    for shop in [plan(marked.render(Format::Json).unwrap()), marked] {
        assert_eq!(
            Vec::from_iter(shop.machines().map(|it| shop.project().resource(it).name())),
            ["mill"]
        );
    }
}

#[test]
fn less_capacity_never_shortens_a_plan() {
    let task = |id| format!(r#"{{"id": "{id}", "duration": 1, "uses": {{"Ann": 1}}}}"#);
    let text =
        project(r#""Ann": {"capacity": 0, "caps_demands": true}"#, &["a", "b"].map(task).join(","));
    let with = |units| plan_with(&text, ReadOptions::new().capacity("Ann", units));
    assert_eq!(
        [with(2.0), with(1.0), with(0.5), plan(&text)].each_ref().map(optimum),
        [1.0, 2.0, 2.0, 2.0]
    );
    assert!(matches!(solved(&with(0.0)), Outcome::Infeasible(_)));
}

#[test]
fn a_summarys_priority_reaches_the_tasks_that_have_none() {
    let tasks = r#"{"id": "s", "priority": 5, "tasks": [
        {"id": "t", "tasks": [{"id": "a", "duration": 1}]}, {"id": "b", "duration": 1, "priority": 1}]},
        {"id": "c", "duration": 1}"#;
    let read = plan(project("", tasks));
    assert_eq!(Vec::from_iter(read.project().tasks().iter().map(|it| it.priority())), [5, 1, 0]);
}

#[test]
fn a_time_of_day_without_its_other_end_is_no_shift() {
    let table = "Task,Hours,Resources\nMill,4,Ann\n\nResource,Capacity,Overtime from\nAnn,1,17:00";
    crate::assert_warns(&plan(table), "Overtime from");
}
