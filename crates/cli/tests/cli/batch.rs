//! `chainspan batch` and `chainspan summary`.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::support::{Scratch, collection, hard_shop};

fn distinct(rows: &[Value]) -> usize {
    let name = |row: &Value| json!([row["set"], row["file"], row["instance"]]).to_string();
    rows.iter().map(name).collect::<BTreeSet<_>>().len()
}

#[test]
fn files_folders_and_collections_give_a_row_an_instance() {
    let scratch = Scratch::new();
    scratch.write("more/all.txt", collection());
    scratch.write("more/.hidden", "not a project");
    scratch.run("batch shops ./shops/3x3.jss projects/small.sm more -o r.jsonl").exits(0);
    let rows = scratch.rows("r.jsonl");
    assert_eq!((rows.len(), distinct(&rows)), (7, 7));
    assert!(rows.iter().all(|row| row["version"] == 1 && row["status"] == "optimal"));
    let row = rows.iter().find(|row| row["instance"] == "two").unwrap();
    assert_eq!([&row["set"], &row["file"]], ["more", "all.txt"]);
    assert_eq!([&row["makespan"], &row["critical_path"], &row["tasks"]], [8, 8, 4]);
}

#[test]
fn the_table_has_the_deviations_that_papers_print() {
    let scratch = Scratch::new();
    // Optima 6 and 5, over critical paths of 4 and 5.
    scratch.write("set/a.rcp", "2 1\n1\n4 1 0\n2 1 0\n");
    scratch.write("set/b.rcp", "1 1\n1\n5 1 0\n");
    scratch.write("known.csv", "file,upper\na,8\nb.rcp,5\n");
    let total = &scratch.run("batch set --best-known known.csv --json").exits(0).json()["total"];
    assert_eq!([&total["instances"], &total["proved"], &total["compared"]], [2, 2, 2]);
    assert_eq!([&total["above_critical_path"], &total["above_best_known"]], [25.0, -12.5]);
    scratch
        .run("batch set --best-known known.csv")
        .prints("Mean time")
        .prints("25.00%     -12.50%");

    scratch.write("wrong.csv", "file,lower,upper\na,7,8\n");
    (scratch.run("batch set --best-known wrong.csv").exits(1))
        .remarks("set/a.rcp: the makespan 6 is below the table's lower bound, 7")
        .remarks("lacks 1 instance, such as set/b.rcp");
}

#[test]
fn a_bad_file_does_not_stop_the_rest() {
    let scratch = Scratch::new();
    scratch.write("shops/0-cut.rcp", "3 1\n4\n2 1 1 2\n5 2 1");
    scratch.write("shops/1-ring.rcp", "2 0\n1 1 2\n1 1 1\n");
    let run = scratch.run("batch shops absent.sm -o r.jsonl --json").exits(2);
    let total = &run.remarks("error: shops/0-cut.rcp: line 4").json()["total"];
    assert_eq!([&total["proved"], &total["infeasible"], &total["errors"]], [3, 1, 2]);
    let rows = scratch.rows("r.jsonl");
    let cut = rows.iter().find(|row| row["file"] == "0-cut.rcp").unwrap();
    assert!(cut["message"].as_str().unwrap().starts_with("line 4"));
}

#[test]
fn a_killed_batch_resumes_without_loss_or_repeat() {
    for (results, header) in [("r.csv", 1), ("r.jsonl", 0)] {
        let scratch = Scratch::new();
        scratch.write("shops/0-hard", hard_shop());
        let words = format!("batch projects shops --jobs 1 -o {results}");
        let mut batch = scratch.spawn(&words);
        scratch.await_lines(&mut batch, results, header + 6);
        scratch.run(&format!("{words} --resume")).refuses("another batch is writing");
        batch.kill().unwrap();
        batch.wait().unwrap();
        let finished = scratch.read(results);
        scratch.write(results, finished.clone() + &finished.lines().last().unwrap()[..30]);

        scratch.run(&words).refuses("add --resume");
        let resume =
            format!("batch ./shops/ shops/../projects -t 0.5 -o {results} --resume --json");
        let run = scratch.run(&resume).exits(0).remarks("resuming with 6 of 10 done");
        assert_eq!(run.remarks("different settings").json()["total"]["instances"], 10);
        let whole = scratch.read(results);
        assert!(whole.starts_with(&finished));
        assert_eq!(whole.lines().count(), header + 10);
        scratch.run(&format!("summary {results} -o all.jsonl")).exits(0);
        assert_eq!(distinct(&scratch.rows("all.jsonl")), 10);

        scratch.run(&resume).exits(0);
        assert_eq!(scratch.read(results), whole);
    }
}

#[test]
fn shards_split_a_batch_and_merge_into_its_summary() {
    let scratch = Scratch::new();
    scratch.write("shops/all.txt", collection());
    for (shard, part) in [(1, "shops/1.csv"), (2, "shops/2.jsonl"), (3, "shops/3.csv")] {
        let words = format!("batch shops projects --shard {shard}/3 -o {part} --json");
        assert_eq!(scratch.run(&words).exits(0).json()["total"]["instances"], 4);
        scratch.write(&format!("projects/{shard}.log"), "a log beside the instances\n");
    }
    let merged = scratch.run("summary shops/1.csv shops/2.jsonl shops/3.csv -o all.jsonl --json");
    assert_eq!(merged.stderr, "");
    let merged = merged.exits(0).json();
    assert_eq!([&merged["sets"][0]["proved"], &merged["sets"][1]["proved"]], [6, 6]);
    assert_eq!(distinct(&scratch.rows("all.jsonl")), 12);

    let twice =
        scratch.run("summary all.jsonl shops/1.csv --json").remarks("4 rows had an instance");
    assert_eq!(twice.json(), merged);
    let beyond = scratch.run("batch shops --shard 50/50 --json").exits(0).json();
    assert_eq!(beyond["total"]["instances"], 0);
}

#[test]
fn a_file_that_is_not_ours_to_extend_stays_as_it_is() {
    let scratch = Scratch::new();
    for (name, content, cause) in [
        ("notes.csv", "my notes, without a line end", "not a file of results"),
        ("later.jsonl", "{\"version\":2,\"set\":\"a\"}\n", "line 1: the row has format version 2"),
        ("broken.jsonl", "{\"version\":1,\"set\":\n{\"ver", "line 1: not a row of results"),
    ] {
        scratch.write(name, content);
        scratch.run(&format!("batch shops --resume -o {name}")).refuses(cause);
        scratch.run(&format!("summary {name}")).refuses(cause);
        assert_eq!(scratch.read(name), content);
    }
    scratch.run("batch shops -o r.txt").refuses("r.txt: results are written to a .csv or a .jsonl");
}

#[cfg(unix)]
#[test]
fn file_names_stay_text_in_csv() {
    let scratch = Scratch::new();
    for name in ["=SUM(A1)", "two\nlines, \"quoted\"", "two\\nlines, \"quoted\"", "'red\u{1b}[31m"]
    {
        scratch.write(&format!("@odd/{name}"), "1 1\n1\n5 1 0\n");
    }
    scratch.run("batch @odd -o r.csv").exits(0);
    let csv = scratch.read("r.csv");
    assert_eq!(csv.lines().count(), 5);
    assert!(csv.contains(",'@odd,'=SUM(A1),") && !csv.contains('\u{1b}'), "{csv}");
    scratch.run("batch @odd -o r.csv --resume").exits(0).remarks("4 of 4 done");
}
