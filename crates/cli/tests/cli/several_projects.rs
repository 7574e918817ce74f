//! Several files on one command line.

use std::fs;

use crate::support::{Scratch, workspace};

const HALL: &str = "ID,Task,Duration,Predecessors,Resources\n1,Design,5,,Ann\n2,Build,5,1,Bob";

fn scratch() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("hall.csv", HALL);
    scratch.write("wing.csv", HALL.replace("Build,5,1,Bob", "Fit,1,1,Joiner"));
    scratch.write("shed.gan", fs::read(workspace("fixtures/plans/garden-shed.gan")).unwrap());
    scratch
}

#[test]
fn the_match_and_each_finish_are_shown() {
    (scratch().run("solve hall.csv wing.csv --start 2027-03-01").exits(0))
        .prints("hall at 10 (2027-03-12 17:00)")
        .prints("wing at 11 (2027-03-15 17:00)")
        .prints("\"Ann\" by hall and wing")
        .prints("wing/2  Fit");
    let raised = scratch().run("solve hall.csv wing.csv --json --capacity ann=2 --capacity Bob=1");
    assert_eq!(raised.json()["projects"][1]["finish"], 6);
}

#[test]
fn the_other_commands_take_the_same_files() {
    let scratch = scratch();
    let run = |words: &str| scratch.run(&words.replace("FILES", "hall.csv wing.csv")).exits(0);
    run("solve FILES -o best.json --certificate proof.cert");
    run("verify FILES best.json").prints("valid: the makespan is 11");
    run("verify hall.csv --json wing.csv --strict best.json");
    scratch.run("verify hall.csv").refuses("the schedule is missing");
    run("check FILES proof.cert --json").prints("\"lower_bound\":11");
    run("solve FILES --starting-schedule best.json -t 0 --json").prints("\"makespan\":11");
    assert_eq!(run("inspect FILES --json").json()["tasks"], 4);
    run("convert FILES all.json");
    run("solve all.json --json").prints("\"makespan\":11");
    scratch.run("convert hall.csv wing.csv wing.csv").refuses("would replace the project");
    scratch.run("solve hall.csv -").refuses("cannot come from standard input");
}

#[test]
fn each_file_is_written_back_and_never_over_an_input() {
    let scratch = scratch();
    scratch.run("solve hall.csv wing.csv shed.gan -q --write-back out/new").exits(0);
    assert!(scratch.read("out/new/hall.csv").contains("\n2,Build,5,"));
    assert!(scratch.read("out/new/shed.gan").contains("Garden shed"));
    scratch.run("solve shed.gan -q --write-back alone").exits(0);
    assert!(scratch.read("alone/shed.gan").contains("Garden shed"));

    let refuses =
        |words: &str, text| scratch.run(&format!("solve hall.csv wing.csv {words}")).refuses(text);
    refuses("--write-back .", "hall.csv: the result would replace the project");
    refuses("-o wing.csv", "wing.csv: the result would replace the project");
    refuses("--write-back shed.gan", "it is not a folder");
    refuses("--write-back out -o out/wing.csv", "needs this file for itself");
    assert_eq!(scratch.read("hall.csv"), HALL);
    let impossible = scratch.run("solve hall.csv wing.csv --capacity Ann=0 --write-back none");
    impossible.exits(1).remarks("not written");
    assert!(!scratch.path("none").exists());
}
