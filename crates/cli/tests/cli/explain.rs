//! `chainspan explain`.

use serde_json::json;

use crate::support::{BAKERY, Scratch};

const YARD: &str = r#"{"version": 3, "resources": {"crew": 1}, "tasks": [
    {"id": "dig", "duration": 2, "uses": {"crew": 1}, "planned": 0},
    {"id": "cure", "duration": 4, "after": ["dig"]},
    {"id": "fence", "duration": 1, "uses": {"crew": 1}, "planned": 1, "weight": 0.1, "release": 1}]}"#;

fn yard() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("yard.json", YARD);
    scratch
}

#[test]
fn it_solves_first_or_takes_a_schedule() {
    let scratch = yard();
    let solved = scratch.run("explain yard.json --json").exits(0).json();
    assert_eq!(
        (&solved["version"], &solved["driving_chain"]),
        (&json!(1), &json!(["dig", "cure"]))
    );
    let fence = &solved["tasks"][2];
    assert_eq!([&fence["start"], &fence["float"], &solved["moved"][0]["shift"]], [2, 3, 1]);
    assert_eq!(
        fence["held_by"],
        json!([{"kind": "resource", "tasks": ["dig"], "resource": "crew"}])
    );

    scratch.run("solve yard.json -o best.json").exits(0);
    assert_eq!(scratch.run("explain yard.json best.json --json").exits(0).json(), solved);
    scratch.write("late.json", "[0, 2, 4]");
    scratch.run("explain yard.json late.json").exits(0).prints("nothing: it could start earlier");
}

#[test]
fn a_last_file_with_tasks_is_a_further_project() {
    let scratch = yard();
    scratch.write("shed.json", YARD);
    let both = scratch.run("explain yard.json shed.json --json").exits(0).json();
    assert_eq!(both["tasks"][3]["id"], "shed/dig");
    scratch.run("solve yard.json shed.json -o best.json").exits(0);
    scratch
        .run("explain yard.json shed.json best.json --task shed/cure")
        .exits(0)
        .prints("the finish of dig (shed/dig)");
}

#[test]
fn without_a_valid_schedule_it_says_why() {
    let scratch = yard();
    scratch.write("clash.json", "[0, 2, 1]");
    scratch.run("explain yard.json clash.json").exits(1).prints(r#""crew" is over capacity"#);
    assert_eq!(scratch.run("explain yard.json clash.json --json").exits(1).json()["valid"], false);
    let infeasible = scratch.run("explain yard.json --finish-by 3 --json").exits(1);
    assert_eq!(infeasible.json()["status"], "infeasible");
    scratch.run("explain yard.json missing.json").refuses("missing.json: cannot read");
}

#[test]
fn one_task_is_told_back_through_its_causes() {
    let scratch = yard();
    let run = scratch.run("explain yard.json --task fence").exits(0);
    run.prints("crew, held by dig")
        .prints("3: it can run as late as 5 to 6")
        .prints("the start of the project");
    let only = scratch.run("explain yard.json --task fence --json").exits(0).json();
    assert_eq!(
        (only["tasks"].as_array().unwrap().len(), &only["chain"]),
        (1, &json!(["dig", "fence"]))
    );
    scratch.run("explain yard.json --task fense").refuses(r#"did you mean "fence"?"#);

    scratch.write("bakery.json", BAKERY);
    let bake = scratch.run("explain bakery.json --task bake --json").exits(0).json();
    assert_eq!(
        bake["tasks"][0]["held_by"],
        json!([{"kind": "setup", "tasks": ["tart"], "resource": "oven"}])
    );
}

#[test]
fn a_long_chain_fits_one_screen_and_keeps_its_wait_for_a_resource() {
    let row = |at: usize| match at {
        0 => "0,Step\u{1b}[2J,1,,\n".to_owned(),
        29 => format!("{at},Lift,1,28,Crane\n"),
        30 => format!("{at},Hoist,1,,Crane\n"),
        _ => format!("{at},Step,1,{},\n", at - 1),
    };
    let scratch = Scratch::new();
    scratch.write(
        "long.csv",
        "ID,Task,Duration,Predecessors,Resources\n".to_owned()
            + &String::from_iter((0..60).map(row)),
    );
    scratch.write("steps.json", json!(Vec::from_iter(0..60)).to_string());
    let run = scratch.run("explain long.csv steps.json -q").exits(0);
    let run = run.prints("Crane, held by Lift").prints("--task 59 shows the whole chain");
    assert!(run.stdout.lines().count() <= 24 && !run.stdout.contains('\u{1b}'), "{}", run.stdout);
}

#[test]
fn solve_lists_the_largest_moves_where_it_minimises_them() {
    let scratch = yard();
    scratch
        .run("solve yard.json --minimize moved -q")
        .exits(0)
        .prints("1 later  waits for crew, held by dig");
    assert!(!scratch.run("solve yard.json -q").exits(0).stdout.contains("waits for"));
}
