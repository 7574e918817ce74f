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
