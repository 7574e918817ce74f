//! The planner's walk-through as `docs/levelling.md` gives it, and converting a planner's file.

use crate::support::{Scratch, workspace};

#[test]
fn the_walk_through_runs_and_prints_what_it_shows() {
    let page = std::fs::read_to_string(workspace("docs/levelling.md")).unwrap();
    let blocks =
        |opening| page.split(opening).skip(1).map(|rest: &str| rest.split_once("```").unwrap().0);
    let scratch = Scratch::new();
    std::os::unix::fs::symlink(workspace("fixtures"), scratch.path("fixtures")).unwrap();
    let printed: String = blocks("```sh\n").map(|it| scratch.bash(it).exits(0).stdout).collect();
    let shown: Vec<&str> = blocks("```text\n").flat_map(str::lines).collect();
    assert!(!shown.is_empty());
    for line in shown {
        assert!(printed.contains(line), "{line}\n{printed}");
    }
}

#[test]
fn convert_names_the_settings_that_it_leaves_out() {
    let scratch = Scratch::new();
    scratch.write("plan.xml", std::fs::read(workspace("fixtures/plans/clinic-refit.xml")).unwrap());
    (scratch.run("convert plan.xml - --to csv").exits(0))
        .prints("Rewire surgery")
        .remarks("no place for them: elapsed times and calendars");
    assert_eq!(scratch.run("convert plan.xml - --to json").exits(0).stderr, "");
}

#[test]
fn inspect_shows_how_each_table_and_column_was_understood() {
    let scratch = Scratch::new();
    let shop = std::fs::read_to_string(workspace("fixtures/plans/gear-shop.csv")).unwrap();
    assert!(std::fs::read_to_string(workspace("docs/table-resources.md")).unwrap().contains(&shop));
    scratch.write("shop.csv", shop + "\nPart,Arrives\nSteel,2027-03-08\n");
    (scratch.run("inspect shop.csv --start 2027-03-01").exits(0))
        .prints("working-times")
        .prints("not read, and may matter")
        .remarks("Part, Arrives");
    let described = scratch.run("inspect shop.csv --start 2027-03-01 --json").exits(0).json();
    let tables = &described["tables"];
    assert_eq!((&tables[1]["row"], &tables[1]["role"]), (&6.into(), &"resources".into()));
    assert_eq!(
        tables[4]["columns"][1],
        serde_json::json!({"number": 2, "header": "Arrives", "usage": "suspect", "role": null})
    );
    scratch.run("solve shop.csv --start 2027-03-01 --strict").refuses("Arrives");
    scratch.run("solve shop.csv --start 2027-03-01 --strict --column ignore=Part").exits(0);
}
