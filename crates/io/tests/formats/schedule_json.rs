//! Schedule JSON, written and read back.

use chainspan_core::{Violation, verify};
use chainspan_io::{Plan, ReportFormat};
use serde_json::{Value, json};

use crate::{PROJECT_V1, RCP, SCHEDULE_V1, SHOP, edited, plan, rendered, solved, unproved};

fn result(plan: &Plan) -> Value {
    let line = rendered(plan, &solved(plan), ReportFormat::Json);
    assert_eq!(line.find('\n'), Some(line.len() - 1));
    serde_json::from_str(&line).unwrap()
}

#[test]
fn version_1_always_opens() {
    let plan = plan(PROJECT_V1);
    let schedule = plan.read_schedule_bytes(SCHEDULE_V1).unwrap();
    assert_eq!(verify(plan.project(), &schedule), Ok(()));
    assert_eq!(plan.time_scale().to_units(schedule.makespan()), 11.0);
}

#[test]
fn an_optimal_result_lists_every_task_in_order() {
    let result = result(&plan(RCP));
    assert_eq!((&result["version"], &result["status"]), (&json!(1), &json!("optimal")));
    assert_eq!((&result["makespan"], &result["lower_bound"]), (&json!(9), &json!(9)));
    assert_eq!(result["schedule"][4], json!({"id": "5", "name": "5", "start": 9, "finish": 9}));
    assert!(result["schedule_source"].is_string() && result["bound_source"].is_string());
    assert!(result.get("stopped_by").is_none() && result.get("start_date").is_none());
}

#[test]
fn dates_fractions_summaries_and_machines_appear_where_there_are_any() {
    let dated = result(&plan(PROJECT_V1));
    assert_eq!(
        (&dated["time_unit"], &dated["start_date"]),
        (&json!("days"), &json!("2027-03-01T08:00:00"))
    );
    assert_eq!(dated["schedule"][1]["finish"], 3.5);
    assert_eq!(dated["schedule"][1]["finish_date"], "2027-03-04T12:00:00");
    assert_eq!(
        (&dated["summaries"][0]["id"], &dated["summaries"][0]["finish"]),
        (&json!("ground"), &json!(4.5))
    );
    let operation = &result(&plan(SHOP))["schedule"][4];
    assert_eq!((&operation["job"], &operation["machine"]), (&json!(2), &json!("M2")));
}

#[test]
fn a_stopped_search_says_why() {
    let (plan, outcome) = unproved();
    let result: Value =
        serde_json::from_str(&rendered(&plan, &outcome, ReportFormat::Json)).unwrap();
    assert_eq!(
        (&result["status"], &result["stopped_by"]),
        (&json!("feasible"), &json!("time-limit"))
    );
    assert!(result["lower_bound"].as_i64().unwrap() < result["makespan"].as_i64().unwrap());
}

#[test]
fn an_infeasible_result_has_its_cause() {
    let excess = result(&plan(&edited(RCP, "4 12", "4 11")));
    assert_eq!(excess["status"], "infeasible");
    assert_eq!(
        excess["conflict"],
        json!({"kind": "excess-demand", "tasks": ["4"], "resource": "R2"})
    );
    assert!(excess.get("schedule").is_none() && excess.get("makespan").is_none());
    let cycle = result(&plan("2 0\n1 1 2\n1 1 1\n"));
    assert!(cycle["cause"].as_str().unwrap().contains("cycle"));
    assert_eq!(cycle["conflict"]["tasks"].as_array().unwrap().len(), 2);
}

#[test]
fn a_schedule_is_read_in_any_order_or_as_bare_starts() {
    let plan = plan(RCP);
    let entries = [(5, 9), (1, 0), (3, 0), (2, 2), (4, 5)]
        .map(|(id, start)| json!({"id": id, "start": start}));
    for text in [json!({"schedule": entries, "later": 1}), json!(entries), json!([0, 2, 0, 5, 9])] {
        assert_eq!(plan.read_schedule_bytes(text.to_string()).unwrap().starts(), [0, 2, 0, 5, 9]);
    }
}

#[test]
fn a_faulty_schedule_is_named() {
    let plan = plan(
        r#"{"tasks": [{"id": "dig", "duration": 2}, {"id": "pour", "duration": 1, "after": ["dig"]}]}"#,
    );
    let read = |second: &str| {
        plan.read_schedule_bytes(format!(
            r#"{{"schedule": [{{"id": "dig", "start": 0}}{second}]}}"#
        ))
    };
    for (second, expected) in [
        ("", "task \"pour\" has no entry"),
        (
            r#", {"id": "poor", "start": 2}"#,
            "schedule[1].id: there is no task \"poor\"; did you mean \"pour\"?",
        ),
        (r#", {"id": "dig", "start": 2}"#, "task \"dig\" has a second entry"),
        (r#", {"id": "pour"}"#, "the key \"start\" is missing"),
        (r#", {"id": "pour", "start": 2.5}"#, "multiples of 1"),
        (r#", {"id": "pour", "start": 2, "finish": 2}"#, "task \"pour\" finishes at 3"),
    ] {
        let message = read(second).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
    let moved = read(r#", {"id": "pour", "start": 1, "finish": 3}"#).unwrap();
    assert!(matches!(verify(plan.project(), &moved), Err(Violation::Link { .. })));
    for (text, expected) in [
        ("[0]", "1 starts for 2 tasks"),
        ("id,start", "not schedule JSON"),
        (r#"{"status": "infeasible"}"#, "has no schedule"),
        (r#"{"version": 7, "schedule": []}"#, "version 7"),
    ] {
        assert!(plan.read_schedule_bytes(text).unwrap_err().message().contains(expected), "{text}");
    }
}
