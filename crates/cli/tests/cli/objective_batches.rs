//! Batches in which some instances have an objective.

use serde_json::json;

use crate::support::{BAKERY, Scratch};

/// One task of 5 that is never late.
const IN_TIME: &str =
    r#"{"version": 3, "objective": "tardiness", "tasks": [{"id": "a", "duration": 5, "due": 9}]}"#;

#[test]
fn rows_of_both_versions_share_a_file_that_resumes() {
    for results in ["r.csv", "r.jsonl"] {
        let scratch = Scratch::new();
        scratch.write("set/a.rcp", "1 1\n1\n5 1 0\n");
        let resume = format!("batch set --resume -o {results}");
        scratch.run(&resume).exits(0);
        assert!(!scratch.read(results).contains("objective"));
        for (name, content) in [("set/b.json", BAKERY), ("set/c.rcp", "1 1\n1\n6 1 0\n")] {
            scratch.write(name, content);
            scratch.run(&resume).exits(0).remarks("resuming");
        }
        scratch.run(&format!("summary {results} -o all.csv")).exits(0);
        scratch.run("summary all.csv -o all.jsonl").exits(0);
        let rows = scratch.rows("all.jsonl");
        assert_eq!(Vec::from_iter(rows.iter().map(|row| &row["version"])), [1, 2, 1]);
        let first =
            json!({"value": 133, "bound": 133, "terms": {"tardiness": 13, "setup_time": 3}});
        assert_eq!((&rows[1]["objective"][0], rows[2].get("objective")), (&first, None));
        assert!(scratch.read("all.csv").contains(",133,133,\"[{"));
    }
}

#[test]
fn the_best_known_table_is_held_against_the_cost() {
    let scratch = Scratch::new();
    scratch.write("set/a.json", BAKERY);
    scratch.write("set/b.json", IN_TIME);
    scratch.write("known.csv", "file,lower,upper\na,100,266\nb,0,0\n");
    let total = &scratch.run("batch set --best-known known.csv --json").exits(0).json()["total"];
    assert_eq!([&total["proved"], &total["compared"], &total["at_best_known"]], [2, 2, 2]);
    assert_eq!(
        json!([total["above_best_known"], total["above_critical_path"]]),
        json!([-25.0, null])
    );

    scratch.write("wrong.csv", "file,lower,upper\na,100,120\nb,1,5\n");
    (scratch.run("batch set --best-known wrong.csv").exits(1))
        .remarks("a.json: the lower bound 133 is above the table's cost, 120")
        .remarks("b.json: the cost 0 is below the table's lower bound, 1");
}

#[test]
fn resuming_under_another_objective_draws_a_warning() {
    let scratch = Scratch::new();
    scratch.write("set/a.json", IN_TIME);
    scratch.run("batch set --minimize flow_time -o r.csv").exits(0);
    scratch.write("set/b.json", IN_TIME);
    (scratch.run("batch set --minimize tardy --minimize makespan -o r.csv --resume").exits(0))
        .remarks("different settings")
        .remarks("minimising tardy, then makespan");
}
