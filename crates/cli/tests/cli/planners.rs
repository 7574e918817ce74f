//! The planner's walk-through as `docs/levelling.md` gives it, and converting a planner's file.

use crate::support::{Scratch, chains, workspace};

#[test]
fn the_walk_through_runs_and_prints_what_it_shows() {
    let page = std::fs::read_to_string(workspace("docs/levelling.md")).unwrap();
    let scratch = Scratch::new();
    std::os::unix::fs::symlink(workspace("fixtures"), scratch.path("fixtures")).unwrap();
    let steps = Vec::from_iter(page.split("```sh\n").skip(1));
    assert!(steps.len() >= 9);
    for step in steps {
        let (commands, rest) = step.split_once("```").unwrap();
        let shown = rest.split("```text\n").skip(1).map(|it| it.split_once("```").unwrap().0);
        let is_infeasible = shown.clone().any(|it| it.contains("infeasible"));
        let run = scratch.bash(commands).exits(is_infeasible.into());
        assert_eq!(run.stderr, "");
        shown.flat_map(str::lines).fold(run, |run, line| run.prints(line));
    }
    assert!(scratch.read("even.html").contains("<h2>Answer</h2><ul>\n<li>the most even load of"));
    let again = "solve week-2.xlsx --minimize moved";
    scratch.run(again).exits(0).prints("no task need move (proved)").prints("as in the file");
}

#[test]
fn an_answer_that_is_not_proved_says_what_is_open() {
    let scratch = Scratch::new();
    scratch.write("wide.rcp", chains(90, 30));
    let ask = |term| format!("solve wide.rcp -q --minimize {term}:R1 --finish-by 2000 -t 0");
    scratch
        .run(&ask("squares"))
        .exits(0)
        .prints("finish by time 2000 has a peak of")
        .prints("% less)");
    scratch.run(&ask("peak")).exits(0).prints("enough to finish by time 2000 (not proved: ");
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
