//! Signals, pipes, failed writes, resource limits and colour.

use std::io::{BufRead, BufReader, Read};
use std::process::Child;

use rustix::process::{Pid, Signal, kill_process};

use crate::support::{Run, Scratch, chains, hard_shop};

fn send(child: &Child, signal: Signal) {
    kill_process(Pid::from_child(child), signal).unwrap();
}

/// Signals a solve of `project` once its search has begun, and expects a valid schedule.
fn interrupt_search(project: String, signal: Signal) {
    let scratch = Scratch::new();
    scratch.write("project", project);
    let mut solve = scratch.spawn("solve project --json -v -o s.json");
    let mut log = BufReader::new(solve.stderr.take().unwrap()).lines();
    assert!(log.any(|line| line.unwrap().contains("prepared")));
    send(&solve, signal);
    let result = Run::from(solve.wait_with_output().unwrap()).exits(0).json();
    assert_eq!([&result["status"], &result["stopped_by"]], ["feasible", "cancelled"]);
    scratch.run("verify project s.json").exits(0);
}

#[test]
fn a_signal_prints_the_best_schedule() {
    interrupt_search(hard_shop(), Signal::INT);
    interrupt_search(hard_shop(), Signal::TERM);
}

#[test]
fn a_hundred_thousand_tasks_have_a_schedule_from_the_start() {
    interrupt_search(chains(100_000, 5), Signal::INT);
    interrupt_search(chains(100_000, 10_000), Signal::INT);
}

#[test]
fn a_signal_ends_a_write_that_nobody_reads() {
    let scratch = Scratch::new();
    scratch.write("long.rcp", chains(20_000, 1));
    let mut solve = scratch.spawn("solve long.rcp --json");
    solve.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    send(&solve, Signal::TERM);
    assert_eq!(solve.wait().unwrap().code(), Some(143));
}

#[test]
fn an_interrupted_batch_records_only_finished_searches() {
    let scratch = Scratch::new();
    scratch.write("shops/0-hard", hard_shop());
    let mut batch = scratch.spawn("batch projects shops --jobs 2 -o r.jsonl");
    scratch.await_lines(&mut batch, "r.jsonl", 9);
    send(&batch, Signal::INT);
    let run = Run::from(batch.wait_with_output().unwrap());
    run.exits(130).prints("Proved").remarks("1 instance left; go on with --resume");
    assert!(scratch.rows("r.jsonl").iter().all(|row| row["status"] == "optimal"));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let scratch = Scratch::new();
    scratch.write("long.rcp", chains(20_000, 1));
    for command in ["solve long.rcp", "inspect long.rcp --json", "convert long.rcp - --to json"] {
        let run = scratch.bash(&format!("chainspan {command} | head -c 1")).exits(0);
        assert_eq!((run.stdout.len(), &*run.stderr), (1, ""), "{command}");
    }
}

#[test]
fn a_full_stdout_is_an_error_and_a_full_stderr_is_not() {
    let scratch = Scratch::new();
    scratch.bash("chainspan solve shops/3x3.jss > /dev/full").refuses("cannot write to standard");
    scratch.bash("chainspan solve shops/3x3.jss -v 2> /dev/full").exits(0).prints("optimal");
}

#[test]
fn what_a_header_claims_is_not_allocated() {
    let scratch = Scratch::new();
    let psplib = scratch.read("projects/small.sm");
    for (format, content, cause) in [
        ("patterson", "4000000000 2\n1 1\n".to_owned(), "limit"),
        ("patterson", "2 4000000000\n1 1\n".to_owned(), "limit"),
        ("patterson", "1000000 100000\n1 1\n".to_owned(), "line 2"),
        ("patterson", "2 1\n1\n1 1 4000000000 2\n".to_owned(), "line 3"),
        ("jobshop", "4000000000 4000000000\n0 1\n".to_owned(), "limit"),
        ("psplib", psplib.replace("):  10", "):  4000000000"), "limit"),
        ("psplib", psplib.replace("):  10", "):  1000000"), "line"),
        ("json", format!("{{\"tasks\":{}", "[".repeat(100_000)), "line 1"),
        ("msproject", format!("<Project>{}", "<a>".repeat(100_000)), "line 1"),
    ] {
        scratch.write("claim", content);
        let script = format!("ulimit -v 60000; chainspan solve claim --format {format}");
        scratch.bash(&script).refuses("error: claim: ").remarks(cause);
    }
    let sparse = "truncate -s 1G big; ulimit -v 60000; chainspan solve big";
    scratch.bash(sparse).refuses("larger than the limit, 512 MiB");
}

#[test]
fn a_search_fits_into_a_small_address_space() {
    let scratch = Scratch::new();
    scratch.write("hard", hard_shop());
    let run = scratch.bash("ulimit -v 200000; chainspan solve hard --json -v -t 1 --threads 16");
    assert_eq!(run.exits(0).remarks("threads=2 memory=67796992").json()["status"], "feasible");
    (scratch.bash("ulimit -v 200000; chainspan solve hard -t 0 --memory-limit 1T"))
        .exits(0)
        .remarks("warning: --memory-limit");
}

#[test]
fn standard_input_carries_projects_and_schedules() {
    let script = "chainspan solve - --json < shops/3x3.jss | chainspan verify shops/3x3.jss -";
    Scratch::new().bash(script).exits(0).prints("valid: the makespan is 48");
}

#[test]
fn no_color_turns_all_colour_off() {
    let scratch = Scratch::new();
    for words in ["solve shops/3x3.jss --gantt", "batch shops", "solve absent", "--help"] {
        let has_colour = |setting: &str| {
            let run = scratch.bash(&format!("{setting} chainspan {words} 2>&1"));
            run.stdout.contains('\u{1b}')
        };
        let settings = ["", "CLICOLOR_FORCE=1", "CLICOLOR_FORCE=1 NO_COLOR=1"];
        assert_eq!(settings.map(has_colour), [false, true, false], "{words}");
    }
}

#[test]
fn the_chart_fits_the_stated_width() {
    let chart = Scratch::new().bash("COLUMNS=64 chainspan solve shops/6x5.jss --gantt").exits(0);
    let lines = chart.stdout.split_once("\n\n").unwrap().1.lines();
    assert!((50..=64).contains(&lines.map(console::measure_text_width).max().unwrap()));
}

#[test]
fn bash_completes_an_engine() {
    let script = "source <(chainspan completions bash)
        COMP_WORDS=(chainspan solve --engine gr) COMP_CWORD=3
        _chainspan chainspan gr --engine; echo ${COMPREPLY[*]}";
    assert_eq!(Scratch::new().bash(script).exits(0).stdout, "grid\n");
}

#[test]
fn after_a_signal_the_result_does_not_wait_for_the_files() {
    let scratch = Scratch::new();
    scratch.write("project", hard_shop());
    // A write to this pipe lasts until the test reads it.
    scratch.bash("mkfifo slow.csv").exits(0);
    let mut solve = scratch.spawn("solve project --json -v --threads 1 -o slow.csv");
    let mut log = BufReader::new(solve.stderr.take().unwrap()).lines();
    assert!(log.any(|line| line.unwrap().contains("prepared")));
    send(&solve, Signal::INT);
    let result = BufReader::new(solve.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    assert!(result.contains("cancelled"), "{result}");
    assert!(scratch.read("slow.csv").starts_with("id,name"));
    assert!(solve.wait().unwrap().success());
}
