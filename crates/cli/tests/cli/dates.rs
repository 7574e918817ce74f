//! Deadlines, due dates, periods, breaks and priorities, from the file to the result.

use serde_json::{Value, json};

use crate::support::Scratch;

/// Both tasks need the saw, and only one can be on time.
const RUSH: &str = r#"{"start": "2027-03-01", "resources": {"saw": 1}, "tasks": [
    {"id": "a", "name": "Beams", "duration": 2, "uses": {"saw": 1}, "due": "2027-03-02"},
    {"id": "b", "name": "Joists", "duration": 3, "uses": {"saw": 1}, "due": 4, "deadline": 9}]}"#;

fn with(project: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("p.json", project);
    scratch
}

fn starts(result: &Value) -> Vec<i64> {
    let entries = result["schedule"].as_array().unwrap();
    entries.iter().map(|entry| entry["start"].as_i64().unwrap()).collect()
}

#[test]
fn six_shares_just_under_a_sixth_fit_together() {
    let scratch = with(include_str!("cases/rounded-sixths.json"));
    let result = scratch.run("solve p.json --json").exits(0).json();
    assert_eq!((&result["status"], &result["makespan"]), (&json!("optimal"), &json!(1)));
}

#[test]
fn solve_and_verify_agree_on_a_ring_of_milestones() {
    let scratch = with(include_str!("cases/milestone-ring.json"));
    let result = scratch.run("solve p.json --json -o s.json").exits(0).json();
    assert_eq!((&result["status"], starts(&result)), (&json!("optimal"), vec![0, 0]));
    scratch.run("verify p.json s.json").exits(0).prints("the makespan is 0");
    scratch.run("inspect p.json").exits(0);
}

#[test]
fn a_conflict_names_its_tasks_links_and_resource() {
    let scratch = with(include_str!("cases/lags-against-capacity.json"));
    let run = scratch.run("solve p.json").exits(1);
    run.prints(r#"tasks "a" and "b""#).prints(r#"the capacity of "m""#);
    let conflict = &scratch.run("solve p.json --json").exits(1).json()["conflict"];
    assert_eq!((&conflict["tasks"], &conflict["resources"]), (&json!(["a", "b"]), &json!(["m"])));
    let link = json!({"from": "b", "to": "a", "type": "SS", "lag": -2});
    assert!(conflict["links"].as_array().unwrap().contains(&link), "{conflict}");
}

#[test]
fn a_far_off_task_does_not_excuse_a_poor_schedule() {
    let scratch = with(include_str!("cases/late-fixed-task.json"));
    scratch.write("poor.json", "[4, 7, 2, 100]");
    for words in ["", " --starting-schedule poor.json"] {
        let result = scratch.run(&format!("solve p.json --json{words}")).exits(0).json();
        assert_eq!(starts(&result), [4, 0, 2, 100]);
    }

    // As periods, the same downtime does not count towards the makespan.
    let scratch = with(
        r#"{"resources": {"m": {"capacity": 1, "periods": [
            {"from": 2, "to": 4, "capacity": 0}, {"from": 100, "to": 102, "capacity": 0}]}},
        "tasks": [{"id": "a", "duration": 3, "uses": {"m": 1}}, {"id": "b", "duration": 2, "uses": {"m": 1}}]}"#,
    );
    let result = scratch.run("solve p.json --json").exits(0).json();
    assert_eq!((&result["makespan"], starts(&result)), (&json!(7), vec![4, 0]));
}

#[test]
fn among_the_shortest_a_plan_gets_priorities_first_then_little_delay() {
    for (priority, expected) in [(0, [1, 0]), (5, [0, 9])] {
        let scratch = with(&format!(
            r#"{{"resources": {{"m": 1}}, "tasks": [
                {{"id": "long", "duration": 9, "uses": {{"m": 1}}, "priority": {priority}}},
                {{"id": "short", "duration": 1, "uses": {{"m": 1}}}}]}}"#
        ));
        assert_eq!(starts(&scratch.run("solve p.json --json").exits(0).json()), expected);
    }
}

#[test]
fn a_missed_due_date_is_reported_by_every_command() {
    let scratch = with(RUSH);
    let miss = r#""Joists" is due at 2027-03-04 17:00, but finishes at 2027-03-05 17:00"#;
    let run = scratch.run("solve p.json -o s.json").exits(0).prints(miss);
    run.prints("optimal: no schedule that does as well on every due date is shorter")
        .prints("2027-03-11 17:00  2027-03-04 17:00");
    scratch.run("verify p.json s.json").exits(0).prints(miss);
    let verdict = scratch.run("verify p.json s.json --json").exits(0).json();
    assert_eq!(
        verdict["missed_due_dates"],
        json!([{"id": "b", "name": "Joists", "due": 4, "finish": 5}])
    );
    scratch.run("batch p.json -o r.jsonl").exits(0);
    assert_eq!(scratch.rows("r.jsonl")[0]["message"], miss);

    let run = with(&RUSH.replace("\"due\": 4", "\"due\": 5")).run("solve p.json").exits(0);
    assert!(
        !run.prints("no schedule that meets every due date is shorter").stdout.contains("Missed")
    );
}

#[test]
fn verify_names_a_deadline_a_break_and_a_period() {
    let scratch = with(
        r#"{"resources": {"saw": {"capacity": 1, "breaks": [{"from": 1, "to": 2.5}],
                                  "periods": [{"from": 6, "to": 7, "capacity": 0.5}]}},
            "tasks": [{"id": "a", "duration": 2, "uses": {"saw": 1}, "deadline": 9.5}]}"#,
    );
    for (schedule, code, verdict) in [
        (r#"[{"id": "a", "start": 0, "finish": 3.5}]"#, 0, "the makespan is 3.5"),
        ("[1.5]", 1, "starts at 1.5, in a break that lasts until 2.5"),
        ("[5]", 1, "over capacity at time 6: 1 of 0.5 units"),
        ("[8]", 1, "finishes at 10, but its deadline is 9.5"),
    ] {
        scratch.write("s.json", schedule);
        scratch.run("verify p.json s.json").exits(code).prints(verdict);
    }
}

#[test]
fn inspect_counts_dates_periods_and_breaks() {
    let scratch = with(include_str!("../../../../fixtures/dated/periods.json"));
    scratch
        .run("inspect p.json")
        .exits(0)
        .prints("Deadlines      1 task")
        .prints("2, of capacity 1 to 5");
    let scratch = with(include_str!("../../../../fixtures/dated/breaks.json"));
    let found = scratch.run("inspect p.json --json").exits(0).json();
    assert_eq!(
        found["resources"],
        json!([{"name": "crew", "capacity": 4, "breaks": 8}, {"name": "oven", "capacity": 2}])
    );
    let scratch = with(&RUSH.replace("\"deadline\": 9", "\"deadline\": 2"));
    let found = scratch.run("inspect p.json --json").exits(1).json();
    assert_eq!([&found["tasks_with"]["due"], &found["tasks_with"]["deadline"]], [2, 1]);
}
