//! Workbooks as output, and earlier results as the planned starts.

use crate::support::{BAKERY, Scratch};

const TASKS: &str = "ID,Task,Duration,Resources\n1,Dig,2,Crew\n2,Pour,3,Crew\n";

#[test]
fn a_workbook_is_written_by_solve_and_convert_and_solved_again() {
    let scratch = Scratch::new();
    scratch.write("bakery.json", BAKERY);
    let first = scratch.run("solve bakery.json --json -o a.xlsx").exits(0).json();
    scratch.run("convert bakery.json b.xlsx").exits(0);
    for name in ["a.xlsx", "b.xlsx"] {
        let again = scratch.run(&format!("solve {name} --json --strict")).exits(0).json();
        assert_eq!(again["objective"], first["objective"]);
    }
    scratch.run("convert a.xlsx a.xlsx").refuses("replace the project");
    scratch.run("convert a.xlsx - --to xlsx").refuses("needs a file");
}

#[test]
fn what_a_format_cannot_hold_is_refused_before_the_search() {
    let scratch = Scratch::new();
    scratch.write("bakery.json", BAKERY);
    scratch
        .run("solve bakery.json -o a.json -o a.xml")
        .refuses("a.xml: the msproject format cannot hold");
    scratch.write("blank.json", r#"{"tasks": [{"id": "", "duration": 1}]}"#);
    scratch.run("solve blank.json -o a.json -o a.xlsx").refuses("a.xlsx: a workbook cannot refer");
    assert!(!scratch.path("a.json").exists());
}

#[test]
fn moves_count_from_an_earlier_result_or_from_the_starting_schedule() {
    let scratch = Scratch::new();
    scratch.write("tasks.csv", TASKS);
    scratch.write("ids.json", r#"[{"id": "1", "start": 4}, {"id": "2", "start": 5}]"#);
    scratch.write("bare.json", "[4, 5]");
    let command = "solve tasks.csv --json --minimize moved";
    scratch.run(command).refuses("--planned FILE");
    scratch.run(&format!("{command} --planned lost.json")).refuses("lost.json: cannot");
    for name in ["ids.json", "bare.json"] {
        let planned = scratch.run(&format!("{command} --planned {name}")).exits(0);
        let started = scratch.run(&format!("{command} --starting-schedule {name}")).exits(0);
        for run in [planned, started.remarks("no longer fits")] {
            assert_eq!(run.json()["objective"][0]["value"], 1);
        }
    }
    scratch.run("solve tasks.csv --planned ids.json").exits(0).prints("sooner");
}
