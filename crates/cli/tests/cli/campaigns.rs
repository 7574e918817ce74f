//! Long campaigns: the best of several runs, retries, saved schedules and folders of certificates.

use std::fs;

use serde_json::{Value, json};

use crate::support::{BAKERY, Scratch, collection, hard_shop, workspace};

/// A row of an unproved run, with these fields changed.
fn row(changes: Value) -> Value {
    let mut row = json!({"set": "s", "file": "a.sm", "status": "feasible", "seconds": 1, "tasks": 9,
        "resources": 2, "engine": "auto", "time_limit": 1, "threads": 1, "seed": 0,
        "solver_version": "0.1.0", "fingerprint": "00000000000000aa"});
    row.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    row
}

fn run(makespan: u32, bound: u32) -> Value {
    row(json!({"makespan": makespan, "lower_bound": bound}))
}

fn priced(levels: [[u32; 2]; 2]) -> Value {
    let levels = levels.map(|[value, bound]| json!({"value": value, "bound": bound}));
    row(json!({"makespan": 9, "lower_bound": 5, "objective": levels}))
}

fn with(mut row: Value, key: &str, value: impl Into<Value>) -> Value {
    row[key] = value.into();
    row
}

/// Writes `r.jsonl`, whose rows must open with their version and their set.
fn write_rows(scratch: &Scratch, rows: &[Value]) {
    let line = |row: &Value| {
        let mut rest = row.as_object().unwrap().clone();
        let (set, version) = (rest.remove("set").unwrap(), 1 + row.get("objective").iter().count());
        rest.remove("version");
        format!("{{\"version\":{version},\"set\":{set},{}\n", &Value::from(rest).to_string()[1..])
    };
    scratch.write("r.jsonl", rows.iter().map(line).collect::<String>());
}

/// What `summary --best` makes of `rows`, by way of CSV.
fn best(rows: &[Value]) -> Vec<Value> {
    let scratch = Scratch::new();
    write_rows(&scratch, rows);
    scratch.run("summary r.jsonl --best -o best.csv").exits(0);
    scratch.run("summary best.csv r.jsonl --best -o best.jsonl").exits(0);
    scratch.rows("best.jsonl")
}

fn figures(rows: &[Value]) -> Value {
    rows.iter().map(|row| json!([row["status"], row["makespan"], row["lower_bound"]])).collect()
}

/// The schedules that a batch has saved in `folder`.
fn saved(scratch: &Scratch, folder: &str) -> Vec<String> {
    let files = fs::read_dir(scratch.path(folder)).unwrap();
    files.map(|file| format!("{folder}/{}", file.unwrap().file_name().display())).collect()
}

#[test]
fn the_best_schedule_and_the_best_bound_come_together_in_any_order() {
    let unknown = row(json!({"status": "unknown", "lower_bound": 48}));
    let error = row(json!({"status": "error", "makespan": 1, "lower_bound": 99}));
    let mut rows = vec![run(50, 45), run(53, 47), unknown, error];
    for _ in 0..rows.len() {
        rows.rotate_left(1);
        assert_eq!(figures(&best(&rows)), json!([["feasible", 50, 48]]));
    }
    let proved = best(&[run(50, 45), with(run(52, 50), "seed", 7)]);
    assert_eq!(figures(&proved), json!([["optimal", 50, 50]]));
    assert!(proved[0]["message"].as_str().unwrap().ends_with("seed 7)"));
}

#[test]
fn without_best_the_last_row_counts_and_a_loss_is_named() {
    let scratch = Scratch::new();
    write_rows(&scratch, &[run(50, 45), run(53, 45)]);
    scratch.run("summary r.jsonl -o last.jsonl").exits(0).remarks("of 1 instance; --best keeps it");
    assert_eq!(scratch.rows("last.jsonl")[0]["makespan"], 53);
}

#[test]
fn a_later_level_takes_a_bound_only_beside_equal_earlier_values() {
    let apart = best(&[priced([[10, 8], [7, 3]]), priced([[11, 10], [9, 9]])]);
    assert_eq!(apart[0]["objective"], priced([[10, 10], [7, 3]])["objective"]);
    assert_eq!(apart[0]["status"], "feasible");
    let equal = best(&[priced([[10, 8], [7, 3]]), priced([[10, 10], [9, 7]])]);
    assert_eq!(equal[0]["objective"], priced([[10, 10], [7, 7]])["objective"]);
    assert_eq!(equal[0]["status"], "optimal");
}

#[test]
fn no_proof_is_made_of_rows_that_may_speak_of_other_schedules() {
    let both =
        |key, value: Value| [run(50, 45), run(52, 50)].map(|it| with(it, key, value.clone()));
    assert_eq!(figures(&best(&both("fingerprint", Value::Null))), json!([["feasible", 50, 45]]));
    let late = both("optimal_among", "no-worse-on-due-dates".into());
    assert_eq!(figures(&best(&late)), json!([["feasible", 52, 50]]));
    let [_, punctual] = both("optimal_among", "meeting-due-dates".into());
    assert_eq!(figures(&best(&[punctual, late[0].clone()])), json!([["feasible", 52, 50]]));
}

#[test]
fn rows_that_contradict_are_an_error_with_both_places() {
    let infeasible = row(json!({"status": "infeasible"}));
    for (rows, claim, fact) in [
        ([run(50, 45), run(53, 51)], "the lower bound 51", "a makespan of 50"),
        ([run(50, 45), infeasible], "the status infeasible", "a makespan of 50"),
        (
            [priced([[10, 8], [7, 3]]), priced([[10, 8], [9, 8]])],
            "the lower bound 8",
            "in level 2 a cost of 7",
        ),
    ] {
        let scratch = Scratch::new();
        write_rows(&scratch, &rows);
        let said = format!("s/a.sm: r.jsonl line 2 has {claim}, but r.jsonl line 1 has {fact}");
        let run = scratch.run("summary r.jsonl --best --json -o best.csv").exits(1).remarks(&said);
        assert_eq!(run.json()["contradictions"], json!([said]));
        assert!(!scratch.path("best.csv").exists());
    }
}

#[test]
fn other_options_or_a_changed_file_keep_rows_of_their_own() {
    let scratch = Scratch::new();
    scratch.write("set/a.rcp", "2 1\n1\n4 1 0\n2 1 0\n");
    let options =
        ["--seed 0", "--seed 1", "--capacity R1=2", "--finish-by 5", "--minimize flow_time"];
    for (index, options) in options.iter().enumerate() {
        scratch.run(&format!("batch set {options} -o {index}.csv --schedules best")).exits(0);
    }
    scratch.write("set/a.rcp", "2 1\n1\n4 1 0\n3 1 0\n");
    scratch.run("batch set -o 5.csv --schedules best").exits(0);
    (scratch.run("summary 0.csv 1.csv 2.csv 3.csv 4.csv 5.csv --best -o all.jsonl").exits(0))
        .remarks("differ between 0.csv line 2 and 2.csv line 2 and");
    let rows = scratch.rows("all.jsonl");
    let makespans: Value = rows.iter().map(|row| row["makespan"].clone()).collect();
    assert_eq!(makespans, json!([6, 4, null, 6, 7]));
    assert_eq!(saved(&scratch, "best/set").len(), 4);
    // If this changes, stored rows and schedules no longer join those of new runs.
    assert_eq!(rows[0]["fingerprint"], "27d332f44e53c666");
}

#[test]
fn a_retry_solves_only_the_unproved_and_starts_from_the_saved_schedule() {
    let scratch = Scratch::new();
    scratch.write("shops/hard.jss", hard_shop());
    scratch.run("batch shops -o r.jsonl --retry").refuses("r.jsonl: cannot read the rows to retry");
    let batch = "batch shops -o r.jsonl --schedules shops/best";
    scratch.run(&format!("{batch} -t 1")).exits(0);
    let before = scratch.read("r.jsonl");
    let hard = scratch.rows("r.jsonl").into_iter().find(|row| row["file"] == "hard.jss").unwrap();
    let file = format!("shops/best/shops/hard.jss.{}.json", hard["fingerprint"].as_str().unwrap());
    let verify = format!("verify shops/hard.jss {file} --json");
    assert_eq!(scratch.run(&verify).exits(0).json()["makespan"], hard["makespan"]);

    scratch.write("shops/new.rcp", "1 1\n1\n5 1 0\n");
    scratch.run(&format!("{batch} -t 1 --retry")).exits(0).remarks("skipping 1 unproved instance");
    scratch.run(&format!("{batch} --retry --finish-by 9999")).exits(0).remarks("not retrying 1");
    assert_eq!(scratch.read("r.jsonl"), before);

    let retry = scratch.run(&format!("{batch} -t 0 --seed 1 --retry --json")).exits(0);
    assert_eq!(retry.remarks("retrying 1 of 5").json()["total"]["instances"], 4);
    assert!(scratch.read("r.jsonl").starts_with(&before));
    let again = &scratch.rows("r.jsonl")[4];
    assert_eq!([&again["seed"], &again["file"]], [&json!(1), &hard["file"]]);
    assert!(again["makespan"].as_u64() <= hard["makespan"].as_u64());

    // A run from scratch with no time finds nothing as good, and must not replace the file.
    let kept = scratch.read(&file);
    scratch.run("batch shops -t 0 --schedules shops/best").exits(0);
    assert_eq!(scratch.read(&file), kept);
    scratch.run(&format!("solve shops/hard.jss -t 0 -q --starting-schedule {file}")).exits(0);
    let rest = scratch.run(&format!("{batch} -t 0 --retry --resume --json")).exits(0);
    assert_eq!(rest.json()["total"]["instances"], 5);
}

#[test]
fn a_worse_retry_leaves_the_earlier_result_as_the_last_row() {
    let scratch = Scratch::new();
    scratch.write("set/hard.jss", hard_shop());
    scratch.run("batch set -t 0 -o r.jsonl").exits(0);
    let first = scratch.rows("r.jsonl").remove(0);
    let record = with(first.clone(), "makespan", first["lower_bound"].as_u64().unwrap() + 300);
    write_rows(&scratch, std::slice::from_ref(&record));
    scratch.run("batch set -t 0 --seed 1 -o r.jsonl --retry").exits(0);
    let rows = scratch.rows("r.jsonl");
    assert_eq!((rows.len(), &rows[1]["seed"]), (3, &json!(1)));
    assert_eq!(rows[2]["makespan"], record["makespan"]);
}

#[test]
fn a_retry_keeps_a_certificate_with_a_higher_bound_and_starts_from_its_schedule() {
    let scratch = Scratch::new();
    let batch = "batch projects/tight.sm -o r.jsonl --certificates proofs -t 0";
    scratch.run(batch).exits(0);
    assert_eq!(scratch.rows("r.jsonl")[0]["status"], "feasible");
    let proved = scratch.run("batch projects/tight.sm --certificates proofs -o proved.jsonl");
    proved.exits(0);
    let certificate = scratch.read("proofs/projects/tight.sm.cert");
    scratch.run(&format!("{batch} --retry --seed 1")).exits(0).remarks("certificate stays");
    assert_eq!(scratch.read("proofs/projects/tight.sm.cert"), certificate);
    assert_eq!(scratch.rows("r.jsonl")[1]["makespan"], scratch.rows("proved.jsonl")[0]["makespan"]);
}

#[cfg(target_os = "linux")]
#[test]
fn an_interrupted_retry_keeps_the_rows_and_saves_its_schedule() {
    let scratch = Scratch::new();
    scratch.write("set/hard.jss", hard_shop());
    scratch.run("batch set -t 0 -o r.csv").exits(0);
    let before = scratch.read("r.csv");
    let script = "timeout --preserve-status -s INT 2 chainspan batch set -o r.csv -t inf --retry \
        --schedules best";
    scratch.bash(script).exits(130);
    assert_eq!(scratch.read("r.csv"), before);
    scratch.run(&format!("verify set/hard.jss {}", saved(&scratch, "best/set")[0])).exits(0);
}

#[test]
fn a_released_file_is_retried_with_all_its_rows_kept() {
    let scratch = Scratch::new();
    let stored = fs::read_to_string(workspace("fixtures/released/dfef3be/results.csv")).unwrap();
    let unproved = stored.replace("tight.sm,,optimal", "tight.sm,,feasible");
    assert_ne!(unproved, stored);
    scratch.write("r.csv", unproved);
    scratch.run("summary r.csv -o before.jsonl").exits(0);
    let run = scratch.run("batch projects shops -o r.csv --retry --seed 1 --json").exits(0);
    let total = &run.remarks("retrying 1 of 9").json()["total"];
    assert_eq!([&total["instances"], &total["proved"]], [9, 9]);
    scratch.run("summary r.csv -o after.jsonl").exits(0);
    let (before, after) = (scratch.rows("before.jsonl"), scratch.rows("after.jsonl"));
    assert_eq!(before.iter().filter(|row| after.contains(row)).count(), 8);
}

#[test]
fn a_saved_schedule_with_an_objective_verifies_and_a_damaged_one_is_replaced() {
    let scratch = Scratch::new();
    scratch.write("set/bakery.json", BAKERY);
    scratch.run("batch set --schedules best").exits(0);
    let file = saved(&scratch, "best/set").remove(0);
    scratch.write(&file, "{");
    scratch.run("batch set --schedules best").exits(0);
    let verdict = scratch.run(&format!("verify set/bakery.json {file} --json")).exits(0).json();
    assert_eq!(verdict["objective"][0]["value"], 133);
}

#[test]
fn a_folder_of_certificates_gets_a_row_for_each_and_a_total() {
    let scratch = Scratch::new();
    scratch.write("shops/three.txt", collection());
    scratch.write("shops/ring.rcp", "2 0\n1 1 2\n1 1 1\n");
    scratch.run("check shops projects").refuses("there is no .cert file in projects");
    scratch.run("batch shops projects --certificates proofs").exits(0);
    scratch.run("check shops projects proofs -j 3").exits(0).prints("13 certificates: 13 valid\n");
    scratch.run("check shops proofs/shops").exits(0).prints("7 valid").prints("valid: infeasible");
    (scratch.run("check shops proofs").exits(2))
        .prints("13 certificates: 7 valid, 6 without an instance");

    let tight = scratch.read("proofs/projects/tight.sm.cert");
    scratch.write("proofs/projects/loose.sm.cert", &tight[..tight.len() - 3]);
    scratch.run("check shops projects proofs").exits(2).prints("12 valid, 1 with an error");
    scratch.write("proofs/projects/small.sm.cert", &tight);
    scratch.write("proofs/shops/three.txt/four.cert", &tight);
    let verdicts = scratch.run("check shops projects proofs --json").exits(1).json();
    let total =
        json!({"certificates": 14, "valid": 11, "invalid": 1, "without_instance": 1, "errors": 1});
    assert_eq!(verdicts["total"], total);
    let rows = verdicts["certificates"].as_array().unwrap();
    let of = |name: &str| rows.iter().find(|row| row["certificate"] == name).unwrap();
    assert_eq!(of("projects/small.sm.cert")["status"], "invalid");
    assert_eq!(of("shops/three.txt/four.cert")["status"], "no-instance");
    let two = of("shops/three.txt/two.cert");
    assert_eq!(figures(std::slice::from_ref(two)), json!([["optimal", 8, 8]]));
}

#[test]
fn a_certificate_goes_by_its_set_and_is_never_paired_by_a_guess() {
    let scratch = Scratch::new();
    scratch.write("old/set/a.rcp", "1 1\n1\n5 1 0\n");
    scratch.write("new/set/a.rcp", "1 1\n1\n6 1 0\n");
    scratch.run("batch old new --certificates proofs").exits(0);
    scratch.run("check old new proofs").exits(0).prints("2 valid");
    scratch.run("check new proofs").exits(2).prints("1 valid, 1 without an instance");
    scratch.write("flat/a.cert", scratch.read("proofs/new/set/a.rcp.cert"));
    scratch.run("check new projects flat").exits(0).remarks("no certificate for 6 files");
    scratch.run("check old new flat").exits(2).prints("fits both new/set/a.rcp and old/set/a.rcp");
}

#[test]
fn a_check_that_outgrows_its_share_gets_all_the_memory() {
    let scratch = Scratch::new();
    // Each of the needless rows takes memory.
    let steps = "rounded 0 1\n".repeat(20_000) + "e 0 0 4\n";
    let certificate = format!("chainspan-certificate 1\nbound 5\nunit 1\ntasks 0 1\n{steps}end\n");
    for copy in 0..4 {
        scratch.write(&format!("set/{copy}.rcp"), "2 1\n1\n3 1 0\n2 1 0\n");
        scratch.write(&format!("proofs/{copy}.cert"), &certificate);
    }
    let alone = |mib| format!("check set/0.rcp proofs/0.cert --memory-limit {mib}M");
    let mut limits = (0..8).map(|power| 1 << power);
    let least = limits.find(|&mib| scratch.run(&alone(mib)).code == Some(0)).unwrap();
    let together = |mib| scratch.run(&format!("check set proofs -j 4 --memory-limit {mib}M"));
    together(least).exits(0).prints("4 valid");
    together(least / 2).exits(2).prints("raise --memory-limit");
}
