//! A status, a bound and a certificate claim only what is true of the file.

use serde_json::json;

use crate::support::{Scratch, workspace};

fn case(name: &str) -> String {
    workspace("crates/cli/tests/cli/cases").join(name).display().to_string()
}

#[test]
fn a_link_of_a_summary_holds_through_whichever_task_is_first_or_last() {
    let scratch = Scratch::new();
    for (name, optimum) in [("false-infeasible", 1), ("false-optimal", 2), ("needless-miss", 4)] {
        let file = case(&format!("summary-{name}.json"));
        let result =
            scratch.run(&format!("solve {file} --json --strict -o s.json")).exits(0).json();
        assert_eq!([&result["status"], &result["makespan"]], [&json!("optimal"), &json!(optimum)]);
        assert!(result["missed_due_dates"].as_array().is_none_or(Vec::is_empty), "{result}");
        scratch.run(&format!("verify {file} s.json")).exits(0);
        scratch.run(&format!("convert {file} copy.json")).exits(0);
        assert_eq!(scratch.run("solve copy.json --json").json()["makespan"], optimum);
    }
}

/// A summary of two unordered tasks, and a long task that starts a day after it.
const OVERLAP: &str = "id,duration,level,after\nS,,1,\nA,2,2,\nB,3,2,\nC,9,1,SSS+1";

#[test]
fn a_broken_link_of_a_summary_is_named_and_a_format_without_summaries_refuses_it() {
    let scratch = Scratch::new();
    scratch.write("plan.csv", OVERLAP);
    let starts =
        |c| json!([{"id": "A", "start": 5}, {"id": "B", "start": 2}, {"id": "C", "start": c}]);
    scratch.write("valid.json", starts(3).to_string());
    scratch.write("early.json", starts(2).to_string());
    scratch.run("verify plan.csv valid.json").exits(0);
    scratch.run("verify plan.csv early.json").exits(1).prints(r#"from summary "S" allows 3"#);
    scratch.run("convert plan.csv plan.sch").refuses(r#"the link from "S" to "C""#);
}

#[test]
fn a_stored_certificate_is_valid_only_if_its_claim_is_true() {
    let scratch = Scratch::new();
    let check = |file: &str, certificate: &str| {
        scratch.write("c", format!("chainspan-certificate 1\n{certificate}\nend\n"));
        scratch.run(&format!("check {file} c --json")).json()["valid"].clone()
    };
    let infeasible = "infeasible\nunit 1\ntasks 1 0 2";
    assert_eq!(check(&case("summary-false-infeasible.json"), infeasible), false);
    let too_long = "bound 3\nschedule 2 0 0 1 0\nunit 1\ntasks 2 1 4 3 0\nlink 0 3 1";
    assert_eq!(check(&case("summary-false-optimal.json"), too_long), false);
    scratch.write("plan.csv", OVERLAP);
    assert_eq!(check("plan.csv", "bound 10\nschedule 0 0 1\nunit 1\ntasks 0 1 2"), true);
}

#[test]
fn a_new_certificate_covers_the_links_of_summaries() {
    let scratch = Scratch::new();
    scratch.write("plan.csv", OVERLAP);
    let [first, second] =
        ["infeasible", "optimal"].map(|it| case(&format!("summary-false-{it}.json")));
    for (file, optimum) in [("plan.csv", 10), (&first, 1), (&second, 2)] {
        scratch.run(&format!("solve {file} --certificate c")).exits(0);
        let verdict = scratch.run(&format!("check {file} c --json")).json();
        assert_eq!(verdict, json!({"valid": true, "lower_bound": optimum, "makespan": optimum}));
    }
}

#[test]
fn a_plan_past_the_calendars_last_day_is_refused_by_that_limit() {
    let run = Scratch::new().run(&format!("solve {}", case("century-false-infeasible.csv")));
    run.refuses(r#"task "b" cannot end by 2127-03"#).remarks("100 years").remarks("line 3");
}

#[test]
fn the_grid_counts_in_the_common_unit() {
    let shape = Scratch::new().run(&format!("inspect {} --json", case("grid-points.json"))).json();
    assert_eq!(shape["grid_points"], 12);
}

#[test]
fn a_priority_decides_which_due_date_is_missed_even_if_that_takes_longer() {
    let (scratch, file) = (Scratch::new(), case("priority-lengthens.json"));
    let text = std::fs::read_to_string(&file).unwrap();
    scratch.write("equal.json", text.replace(r#""priority": 5"#, r#""priority": 0"#));
    for (file, makespan, late) in [(&*file, 14, "a"), ("equal.json", 12, "b")] {
        let result = scratch.run(&format!("solve {file} --json")).json();
        assert_eq!(result["makespan"], makespan);
        assert_eq!(result["missed_due_dates"][0]["id"], late);
    }
}
