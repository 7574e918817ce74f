//! Project JSON.

use chainspan_core::{Cause, Outcome};
use chainspan_io::{Format, ReadOptions, read_bytes};

use crate::{PROJECT_V1, SCHEDULE_V1, durations, edited, plan, refuses, solved};

#[test]
fn version_1_always_opens() {
    let plan = plan(PROJECT_V1);
    let ids: Vec<&str> = plan.tasks().map(|task| plan.id(task)).collect();
    assert_eq!(ids, ["Survey", "10", "11", "fence", "frame", "wire", "paint", "visit", "done"]);
    assert_eq!((plan.title(), plan.summaries()[0].tasks()), (Some("Garden studio"), 1..3));
    assert!(plan.warnings().is_empty());

    let in_days = |time| plan.time_scale().to_units(time);
    let tasks = plan.project().tasks();
    assert_eq!((in_days(tasks[1].duration()), in_days(tasks[3].release())), (2.5, 2.0));
    // Five days in the first week, and two more after the holiday.
    assert_eq!(tasks[7].fixed_start().map(in_days), Some(7.0));
    assert_eq!(plan.amount(plan.project().resources()[1].capacity()), 0.5);
    // Survey, dig, pour, two days of lag, frame, the end of the wiring, and paint less its overlap.
    let makespan = solved(&plan).makespan().unwrap();
    assert_eq!(in_days(makespan), 1.0 + 2.5 + 1.0 + 2.0 + 3.0 + 0.5 + 1.0);
    assert_eq!(plan.finish_date(makespan).unwrap().to_string(), "2027-03-16T12:00:00");
}

#[test]
fn a_project_needs_little() {
    let small = plan(
        r#"{"tasks": [{"name": "b", "duration": 2, "after": ["a"]}, {"id": "a", "duration": 3}]}"#,
    );
    assert_eq!(solved(&small).makespan(), Some(5));
    assert_eq!(
        small.render(Format::Json).unwrap(),
        r#"{
  "version": 1,
  "tasks": [
    {"id": "b", "duration": 2, "after": ["a"]},
    {"id": "a", "duration": 3}
  ]
}
"#
    );
    assert_eq!(solved(&plan(r#"{"tasks": []}"#)).makespan(), Some(0));
}

#[test]
fn fractions_are_exact() {
    let tasks =
        r#"{"id": 1, "duration": 0.3333333333333333}, {"id": 2, "duration": 0.30000000000000004}"#;
    assert_eq!(durations(&plan(&format!(r#"{{"tasks": [{tasks}]}}"#))), [10, 9]);
    refuses(r#"{"tasks": [{"id": 1, "duration": 1e-9}]}"#, "round the times");
    refuses(
        r#"{"tasks": [{"id": 1, "duration": 1e30}]}"#,
        "tasks[0].duration: the horizon would overflow",
    );
}

#[test]
fn shares_of_a_resource_are_exact_or_refused() {
    let six = |share: &str, capacity: &str| {
        let task = |id| format!(r#"{{"id": {id}, "duration": 1, "uses": {{"crew": {share}}}}}"#);
        let tasks: Vec<String> = (0..6).map(task).collect();
        format!(r#"{{"resources": {{"crew": {capacity}}}, "tasks": [{}]}}"#, tasks.join(","))
    };
    for (share, capacity, optimum) in [
        ("0.166666", "1", 1),
        ("0.166667", "1", 2),
        ("0.166666667", "1", 2),
        ("0.1666666666666667", "1", 1),
        ("0.16666", "0.999959", 2),
        ("0.000001", "0.000002", 3),
        ("0.999999", "0.999999", 6),
    ] {
        let original = plan(&six(share, capacity));
        assert_eq!(solved(&original).makespan(), Some(optimum), "{share} of {capacity}");
        for format in [Format::Json, Format::Csv, Format::MsProject] {
            let copy = plan(&original.render(format).unwrap());
            let in_days = |time| copy.time_scale().to_units(time);
            assert_eq!(
                solved(&copy).makespan().map(in_days),
                Some(optimum as f64),
                "{share} as {format}"
            );
        }
    }
    refuses(
        &six("0.166666667", "100"),
        "line 1: 0.166666667 units of \"crew\" have too many decimals",
    );
}

#[test]
fn a_hold_says_what_gives_way() {
    let with = |hold: &str| {
        plan(&format!(
            r#"{{"tasks": [{{"id": "a", "duration": 3}},
                {{"id": "b", "duration": 1, "after": ["a"], "fixed_start": 1, "hold": "{hold}"}}]}}"#
        ))
    };
    assert!(matches!(solved(&with("strict")), Outcome::Infeasible(Cause::FixedTooEarly { .. })));
    for hold in ["overriding", "started"] {
        let copy = plan(&with(hold).render(Format::Json).unwrap());
        assert_eq!(solved(&copy).makespan(), Some(3));
        assert!(with(hold).warnings()[0].to_string().starts_with("line 2: "));
    }
}

#[test]
fn options_override_the_file() {
    let options = ReadOptions::new().capacity("crew", 5.0).start("2027-03-02".parse().unwrap());
    let plan = read_bytes(PROJECT_V1, &options).unwrap();
    assert_eq!(plan.amount(plan.project().resources()[0].capacity()), 5.0);
    let release = plan.start_date(plan.project().tasks()[3].release()).unwrap();
    assert_eq!(release.date_string(), "2027-03-03");
}

#[test]
fn a_fault_has_its_line_its_path_and_the_nearest_match() {
    for (from, to, expected) in [
        (
            "\"duration\": 2.5",
            "\"duraton\": 2.5",
            "line 27: tasks[1].tasks[0].duraton: there is no key \"duraton\"; did you mean \"duration\"?",
        ),
        ("\"title\"", "\"owner\"", "line 4: owner: there is no key \"owner\"; the keys here are"),
        (
            "\"friday\"",
            "\"Friday\"",
            "line 15: calendar.week.Friday: there is no key \"Friday\"; did you mean \"friday\"?",
        ),
        (
            "[\"paint\",",
            "[\"piant\",",
            "line 41: tasks[7].after[0]: there is no task \"piant\"; did you mean \"paint\"?",
        ),
        ("[10]", "[\"Dig\"]", "refer to the task of that name by its id, \"10\""),
        (
            "{\"crew\": 1}",
            "{\"crw\": 1}",
            "line 25: tasks[0].uses.crw: there is no resource \"crw\"; did you mean \"crew\"?",
        ),
        ("{\"crew\": 1}", "{\"van\": 1}", "list it under \"resources\""),
        (
            "\"duration\": 1,",
            "\"duration\": 1, \"duration\": 2,",
            "line 25: the key \"duration\" occurs twice",
        ),
        (
            "\"id\": 11",
            "\"id\": \"10\"",
            "line 28: tasks[1].tasks[1]: the task on line 27 is \"10\" already",
        ),
        ("\"duration\": 1,", "", "line 25: tasks[0]: the key \"duration\" is missing"),
        (
            "\"duration\": 1,",
            "\"duration\": -1,",
            "tasks[0].duration: expected 0 or more, not the number -1",
        ),
        ("\"duration\": 1,", "\"duration\": \"1d\",", "expected a number, not the text \"1d\""),
        ("[\"Survey\"]", "\"Survey\"", "tasks[1].after: expected a list"),
        ("\"Groundwork\",", "\"Groundwork\", \"duration\": 4,", "a summary does no work itself"),
        ("\"SS\"", "\"SX\"", "there is no link type \"SX\"; use one of FS, SS, FF, SF"),
        ("\"fixed_start\": 0, ", "", "\"hold\" needs a \"fixed_start\""),
        ("2027-03-11", "2027-02-11", "before the project's start"),
        ("2027-03-08", "8.3.2027", "calendar.holidays[0]: \"8.3.2027\" is not a date"),
        ("2027-03-08", "2027-03-13", "is listed twice"),
        ("07:00-15:00", "15:00-15:00", "expected hours within one day"),
        ("\"start\": \"2027-03-01\",", "", "a date needs the project's start"),
        ("\"shop\": false", "\"shop\": true", "a shop cannot have task"),
        (
            "\"version\": 1",
            "\"version\": 4, \"modes\": []",
            "version 4, and this release reads up to 3",
        ),
        ("\"visit\"]}", "\"visit\"]},", "line 42: this is not valid JSON: trailing comma"),
    ] {
        refuses(&edited(PROJECT_V1, from, to), expected);
    }
    refuses(&PROJECT_V1[..900], "the file ends inside the JSON");
    refuses(&format!("// draft\n{PROJECT_V1}"), "line 1: JSON allows no comments");
    refuses(&edited(PROJECT_V1, "\"shop", "/* no */ \"shop"), "line 22: JSON allows no comments");
    refuses(SCHEDULE_V1, "this is a schedule, not a project");
    refuses(&format!("{{\"tasks\": {}", "[".repeat(100_000)), "nested deeper than the limit");
    let many: String = (0..30).map(|number| format!("\"r{number}\": 1, ")).collect();
    refuses(
        &format!("{{\"resources\": {{{many} \"r20\": 2}}, \"tasks\": []}}"),
        "\"r20\" occurs twice",
    );
}
