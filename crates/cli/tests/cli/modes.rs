//! Modes, budgets and the further kinds of shop.

use serde_json::json;

use crate::support::{Scratch, workspace};

fn with_fixtures() -> Scratch {
    let scratch = Scratch::new();
    for set in ["modes", "shop-kinds"] {
        for file in std::fs::read_dir(workspace("fixtures").join(set)).unwrap() {
            let path = file.unwrap().path();
            let name = format!("{set}/{}", path.file_name().unwrap().display());
            scratch.write(&name, std::fs::read(&path).unwrap());
        }
    }
    scratch
}

#[test]
fn the_readable_result_has_the_modes_and_the_spending() {
    let scratch = with_fixtures();
    let run = scratch.run("solve modes/roof.json").exits(0);
    let run = run.prints("4 tasks, 2 resources, 1 budget").prints("39.5 of 42.5 (money)");
    run.prints("Mode  Resources").prints("2  crane, crew, money[30]");
    scratch.run("solve shop-kinds/flexible.fjs").exits(0).prints("Mode  Machine");
    scratch.run("solve shop-kinds/open.oss").exits(0).prints("12 operations, 3 machines");
}

#[test]
fn a_result_verifies_and_serves_as_a_start() {
    let scratch = with_fixtures();
    for file in ["modes/two-budgets.mm", "modes/roof.json", "shop-kinds/flexible.fjs"] {
        let best = scratch.run(&format!("solve {file} --json -o best.json")).exits(0).json();
        scratch.run(&format!("verify {file} best.json")).exits(0);
        let again = scratch.run(&format!("solve {file} --json -t 0 --starting-schedule best.json"));
        assert_eq!(again.exits(0).json()["makespan"], best["makespan"]);
    }
    scratch.run("solve modes/roof.json -o best.json").exits(0);
    let poorer = scratch.run("verify modes/roof.json best.json --capacity money=39");
    poorer.exits(1).prints("the tasks spend 39.5 of budget \"money\", which holds 39");
}

#[test]
fn inspect_counts_modes_and_marks_budgets() {
    let scratch = with_fixtures();
    let run = scratch.run("inspect modes/roof.json").exits(0);
    run.prints("Several modes").prints("Capacity  Budget").prints("in the shortest modes");
    let facts = scratch.run("inspect modes/roof.json --json").json();
    assert_eq!(
        (&facts["tasks_with"]["modes"], &facts["tasks_with"]["breaks"]),
        (&json!(3), &json!(1))
    );
    assert_eq!(
        facts["resources"][2],
        json!({"name": "money", "capacity": 42.5, "is_budget": true})
    );
}

#[test]
fn a_batch_takes_every_kind() {
    let scratch = with_fixtures();
    let run = scratch.run("batch modes shop-kinds --json --best-known best-known.csv");
    let total = &run.exits(0).json()["total"];
    assert_eq!([&total["proved"], &total["infeasible"], &total["compared"]], [5, 1, 5]);
}
