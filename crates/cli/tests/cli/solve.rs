//! `chainspan solve` and its options.

use chainspan_core::Engine;
use serde_json::json;

use crate::support::{Scratch, collection, hard_shop};

#[test]
fn json_is_one_line_with_every_task_in_the_order_of_the_file() {
    let run = Scratch::new().run("solve projects/small.sm --json --threads 1").exits(0);
    assert_eq!(run.stderr, "");
    let result = run.json();
    assert_eq!(result["status"], "optimal");
    assert_eq!([&result["makespan"], &result["lower_bound"]], [11, 11]);
    let ids = result["schedule"].as_array().unwrap().iter().map(|task| task["id"].clone());
    assert!(ids.eq((1..=10).map(|id| json!(id.to_string()))));
}

#[test]
fn the_readable_result_has_a_summary_and_a_table() {
    let scratch = Scratch::new();
    scratch.write("p.rcp", "2 1\n3\n4 2 1 2\n10 1 0\n");
    let table = "ID  Start  Finish  Resources\n1       0       4  R1[2]\n2       4      14  R1\n";
    scratch.run("solve p.rcp").exits(0).prints("Status       optimal").prints(table);
    let quiet = scratch.run("solve p.rcp --quiet").prints("Makespan     14");
    assert!(!quiet.stdout.contains("Finish"));
    scratch.run("solve p.rcp --start 2027-03-01").prints("2027-03-05 08:00  2027-03-18 17:00");
}

#[test]
fn stored_starts_are_kept_when_asked() {
    let scratch = Scratch::new();
    scratch
        .write("p.csv", "Task,Start,End\nDig,2027-03-01,2027-03-05\nOpen,2027-06-01,2027-06-01\n");
    scratch.run("solve p.csv --strict").refuses("--keep-starts");
    let kept = scratch.run("solve p.csv --strict --keep-starts --json").exits(0).json();
    assert_eq!(kept["finish_date"], "2027-06-01T17:00:00");
}

#[test]
fn every_engine_can_be_chosen() {
    let scratch = Scratch::new();
    for engine in Engine::ALL {
        let words = format!("solve shops/3x3.jss --json --threads 1 -t 0.5 --engine {engine}");
        let result = scratch.run(&words).exits(0).json();
        assert!(result["lower_bound"].as_u64().unwrap() <= 48, "{engine}");
        assert!(result["makespan"].as_u64().unwrap() >= 48, "{engine}");
    }
    scratch.run("solve projects/tight.sm --engine grid --memory-limit 1M").refuses("the grid has");
    scratch.run("solve shops/3x3.jss --engine fastest").refuses("possible values: auto, grid, dp");
}

#[test]
fn one_thread_and_one_seed_give_one_schedule() {
    let scratch = Scratch::new();
    let solve = || scratch.run("solve projects/tight.sm --json --threads 1 --seed 7").json();
    let (first, second) = (solve(), solve());
    assert_eq!(first["status"], "optimal");
    assert_eq!(first["schedule"], second["schedule"]);
}

#[test]
fn a_time_limit_ends_with_a_schedule_and_an_honest_status() {
    let scratch = Scratch::new();
    scratch.write("hard", hard_shop());
    for limit in ["0", "0.2"] {
        let result =
            scratch.run(&format!("solve hard --json -o s.json -t {limit}")).exits(0).json();
        assert_eq!([&result["status"], &result["stopped_by"]], ["feasible", "time-limit"]);
        assert!(result["lower_bound"].as_u64() < result["makespan"].as_u64());
        scratch.run("verify hard s.json").exits(0);
    }
}

#[test]
fn the_time_limit_holds_while_input_fails_to_arrive() {
    let mut solve = Scratch::new().spawn("solve - --json -t 0.1");
    let _open = solve.stdin.take();
    let run = crate::support::Run::from(solve.wait_with_output().unwrap());
    assert_eq!(run.exits(3).remarks("during reading").json()["status"], "unknown");
}

#[test]
fn a_starting_schedule_is_checked_and_never_worsened() {
    let scratch = Scratch::new();
    let solve = |flags: &str| scratch.run(&format!("solve shops/6x5.jss --json {flags}")).json();
    assert_eq!(solve("-o s.json")["makespan"], 98);
    assert!(solve("-t 0")["makespan"].as_u64() > Some(98));
    let started = solve("-t 0 --starting-schedule s.json");
    assert_eq!(started["makespan"], 98);
    assert_eq!(started["schedule_source"], "given");

    scratch.write("zeros.json", "[0, 0, 0, 0, 0, 0]");
    (scratch.run("solve projects/two-chains.rcp --starting-schedule zeros.json"))
        .refuses("zeros.json: the starting schedule is not valid: task \"2\" starts at 0");
}

#[test]
fn a_partial_starting_schedule_is_completed() {
    let scratch = Scratch::new();
    scratch.write("flexible.fjs", include_str!("../../../../fixtures/shop-kinds/flexible.fjs"));
    for file in ["shops/6x5.jss", "flexible.fjs"] {
        let solve = |flags: &str| scratch.run(&format!("solve {file} --json {flags}")).json();
        let mut best = solve("-t 60");
        best["schedule"].as_array_mut().unwrap().remove(1);
        scratch.write("part.json", best.to_string());
        let started = solve("-t 0 --starting-schedule part.json");
        assert_eq!(started["makespan"], best["makespan"]);
        assert_eq!(started["schedule_source"], "given");
        scratch.run(&format!("verify {file} part.json")).refuses("has no entry");
    }
}

#[test]
fn a_collection_needs_an_instance() {
    let scratch = Scratch::new();
    scratch.write("shops.txt", collection());
    scratch.run("solve shops.txt").refuses("one, two, three").remarks("--instance");
    assert_eq!(scratch.run("solve shops.txt --instance two --json").json()["makespan"], 8);
    scratch.run("inspect shops.txt").exits(0).prints("three         4          2      2");
}

#[test]
fn reading_options_reach_the_reader() {
    let scratch = Scratch::new();
    scratch.write("t.csv", "Step,Span,Resources\nlift,1.5,Crane\nswing,2,Crane\n");
    let solve = "solve t.csv --column name=Step --column duration=Span";
    scratch.run(solve).exits(0).prints("Makespan     3.5").prints("Note ");
    scratch.run(&format!("{solve} --capacity Crane=2")).exits(0).prints("Makespan     2");
    scratch.run("solve projects/small.sm --format patterson").refuses("small.sm: line 1");
}

#[test]
fn what_is_not_honoured_is_a_warning_unless_strict() {
    let scratch = Scratch::new();
    scratch.write(
        "plan.xml",
        "<Project><ScheduleFromStart>0</ScheduleFromStart><StartDate>2027-03-01T08:00:00</StartDate>\
         <Tasks><Task><UID>1</UID><Name>dig</Name><Duration>PT8H0M0S</Duration>\
         </Task></Tasks></Project>",
    );
    let run = scratch.run("solve plan.xml --json").exits(0).remarks("warning: plan.xml");
    assert_eq!(run.json()["warnings"].as_array().unwrap().len(), 1);
    scratch.run("solve plan.xml --strict").refuses("leave out --strict");
}

#[test]
fn output_files_go_by_their_extension() {
    let scratch = Scratch::new();
    scratch.run("solve shops/3x3.jss -o s.json -o s.csv -o s.svg -o s.html").exits(0);
    assert_eq!(scratch.rows("s.json")[0]["makespan"], 48);
    assert!(scratch.read("s.csv").contains("job 3 step 3"));
    assert!(scratch.read("s.svg").contains("<svg"));
    assert!(scratch.read("s.html").contains("<html"));
    scratch.run("solve shops/3x3.jss -o s.pdf").refuses("s.pdf: the extension");
    scratch.run("solve shops/3x3.jss -o nowhere/s.json").refuses("no such folder");
    scratch.run("solve s.csv -o ./s.csv").refuses("would replace the project");
}

#[test]
fn verbose_logs_on_stderr_alone() {
    let run = Scratch::new().run("solve projects/small.sm --json -v").remarks("prepared");
    assert_eq!(run.json()["makespan"], 11);
}

#[test]
fn text_from_files_cannot_steer_the_terminal() {
    let scratch = Scratch::new();
    let csv = "ID,Name,Duration,Resources\n\u{9b}1,red\u{1b}[31m\u{202e},2,bell\u{7}\n2,b,1,\n";
    scratch.write("t.csv", csv);
    for words in [
        "solve t.csv",
        "solve t.csv --gantt",
        "solve t.csv --json",
        "inspect t.csv",
        "inspect t.csv --json",
        "solve missing\u{1b}[31m",
        "batch missing\u{1b}[31m",
    ] {
        let run = scratch.run(words);
        assert_eq!(run.code, Some(if words.contains("missing") { 2 } else { 0 }), "{run:?}");
        let all = run.stdout + &run.stderr;
        assert!(!all.contains(['\u{1b}', '\u{7}', '\u{9b}', '\u{202e}']), "{words}: {all:?}");
    }
}

#[test]
fn an_engine_says_when_a_project_is_too_large_for_it() {
    let scratch = Scratch::new();
    scratch.write("wide", crate::support::chains(15_000, 15_000));
    let solve = |flag| scratch.run(&format!("solve wide --engine dp {flag}")).exits(0);
    assert_eq!(solve("--json").json()["stopped_by"], "size-limit");
    solve("-q").prints("too large for this engine");
}

/// The DP leaves out the greatest distances between tasks. On some projects that does no harm.
#[test]
fn an_engine_says_when_it_has_solved_only_a_relaxation() {
    let scratch = Scratch::new();
    let solve = |flag| scratch.run(&format!("solve pairs --engine dp --threads 1 {flag}"));
    let stops_early = |seed| {
        let mut rng = fastrand::Rng::with_seed(seed);
        let task = |id: u32| {
            let lag = if id % 2 == 1 { 4 } else { -5 };
            let after = serde_json::json!([{"task": id ^ 1, "type": "SS", "lag": lag}]);
            let (duration, uses) = (rng.u32(1..5), serde_json::json!({"crew": rng.u32(1..5)}));
            serde_json::json!({"id": id, "duration": duration, "uses": uses, "after": after})
        };
        let tasks: Vec<_> = (0..12).map(task).collect();
        scratch.write(
            "pairs",
            serde_json::json!({"resources": {"crew": 5}, "tasks": tasks}).to_string(),
        );
        solve("--json").json()["stopped_by"] == "relaxation"
    };
    assert!((0..30).any(stops_early));
    solve("-q").prints("leaves out some of the project's rules");
}
