//! A plan after its first day: progress, overdue tasks, and yesterday's result as a start.

use serde_json::{Value, json};

use crate::support::Scratch;

fn scratch_with(tasks: Value) -> Scratch {
    let scratch = Scratch::new();
    let plan = json!({"start": "2027-03-01", "time_unit": "days", "resources": {"Ann": 1, "Bob": 1}, "tasks": tasks});
    scratch.write("plan.json", plan.to_string());
    scratch
}

#[test]
fn every_output_shows_a_split_task_and_the_status_date() {
    let scratch = scratch_with(json!([
        {"id": "draw", "duration": 4, "one_of": ["Ann", "Bob"], "mode": "Bob", "actual_start": 0, "actual_duration": 2},
        {"id": "check", "duration": 1, "after": ["draw"]},
    ]));
    let solve = |words| scratch.run(&format!("solve plan.json --status-date 2027-03-08 {words}"));
    (solve("-o r.html -o r.svg -o r.json").exits(0))
        .prints("Status date  2027-03-08 08:00")
        .prints("2027-03-01 08:00  2027-03-09 17:00  2027-03-02 17:00 to 2027-03-08 08:00");
    let result: Value = serde_json::from_str(&scratch.read("r.json")).unwrap();
    assert_eq!(
        (&result["status_time"], &result["status_date"]),
        (&json!(5), &json!("2027-03-08T08:00:00"))
    );
    let draw = &result["schedule"][0];
    assert_eq!(
        [&draw["start"], &draw["finish"], &draw["mode_name"]],
        [&json!(0), &json!(7), &json!("Bob")]
    );
    assert_eq!(
        draw["stretches"][1],
        json!({"start": 5, "finish": 7, "start_date": "2027-03-08T08:00:00", "finish_date": "2027-03-09T17:00:00"})
    );
    scratch.run("verify plan.json r.json --status-date 2027-03-08").exits(0);
    let (page, chart) = (scratch.read("r.html"), scratch.read("r.svg"));
    for shown in [
        "Split: 1 Mar 2027 to 2 Mar 2027, 8 Mar 2027 to 9 Mar 2027",
        "<td>4 days</td>",
        "<td>the status date, to resume</td>",
        ">50%<",
    ] {
        assert!(page.contains(shown), "{shown}");
    }
    for shown in ["draw (Bob)", "class=\"gap\"", "class=\"status\"", "status date 8 Mar 2027"] {
        assert!(chart.contains(shown), "{shown}");
    }
    solve("--gantt").prints("█---").prints("gap in a split task").prints("┊ status date");
}

#[test]
fn an_overdue_task_shows_its_own_date_and_its_whole_lateness() {
    let scratch = scratch_with(json!([{"id": "file", "duration": 2, "due": "2027-02-19"}]));
    (scratch.run("solve plan.json -o r.html -o r.json"))
        .prints("is due at 2027-02-19 17:00, but finishes at 2027-03-02 17:00, late by 7 days")
        .prints("2027-03-02 17:00  2027-02-19 17:00");
    assert!(scratch.read("r.html").contains("due 19 Feb 2027, missed"));
    assert!(
        scratch.read("r.json").contains(r#""due":-5,"finish":2,"due_date":"2027-02-19T17:00:00""#)
    );
}

#[test]
fn yesterdays_result_serves_as_a_start_and_a_note_says_what_does_not() {
    let task = |id: &str, person: &str| json!({"id": id, "duration": 2, "uses": {person: 1}});
    let yesterday = scratch_with(json!([task("a", "Ann"), task("b", "Bob")]));
    let result = yesterday.run("solve plan.json --json").stdout;
    let today = |tasks| {
        let scratch = scratch_with(tasks);
        scratch.write("old.json", &result);
        scratch.run("solve plan.json --json --starting-schedule old.json").exits(0)
    };
    let cancelled = today(json!([task("a", "Ann")]))
        .remarks("old.json: tasks that the plan no longer has are left out: \"b\"");
    assert_eq!(cancelled.json()["makespan"], 2);
    let broken = today(json!([task("a", "Ann"), task("b", "Ann")]))
        .remarks("no longer fits: resource \"Ann\" is over capacity");
    assert_eq!(broken.json()["makespan"], 4);
    let added = today(json!([task("a", "Ann"), task("b", "Bob"), task("c", "Bob")]));
    assert_eq!((&added.json()["makespan"], &*added.stderr), (&json!(4), ""));
}

#[test]
fn a_chart_by_machine_has_room_for_operators_and_for_a_second_unit() {
    let scratch = Scratch::new();
    let operation = |id| json!({"id": id, "duration": 2, "uses": {"Ann": 1, "mill": 1}});
    let resources = json!({"Ann": 2, "mill": {"capacity": 2, "machine": true}});
    let orders = json!([{"id": "orders", "tasks": [operation("a"), operation("b")]}]);
    scratch.write("shop.json", json!({"resources": resources, "tasks": orders}).to_string());
    let chart = scratch
        .run("solve shop.json --gantt -o r.html")
        .exits(0)
        .prints("mill │111")
        .prints("mill │222");
    assert!(!chart.stdout.contains("Ann │"));
    scratch.run("solve shop.json").prints("Resources").prints("Ann, mill");
}
