//! `what-if`, and a date that cannot be met.

use crate::support::{Scratch, hard_shop};

const SITE: &str = r#"{"start": "2027-03-01", "resources": {"van": 1, "crane": 1}, "tasks": [
    {"id": "frame", "tasks": [
        {"id": "beams", "duration": 3, "uses": {"crane": 1}},
        {"id": "slabs", "duration": 2, "uses": {"crane": 1}},
        {"id": "stairs", "duration": 2, "uses": {"crane": 1}}]},
    {"id": "paint", "duration": 1, "uses": {"van": 1}, "after": ["frame"]}]}"#;

fn site() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("site.json", SITE);
    scratch
}

#[test]
fn the_best_option_is_first_in_words_and_in_json() {
    let expected = concat!(
        r#"{"version":1,"makespan":8,"options":["#,
        r#"{"resource":"crane","capacity":2,"status":"optimal","makespan":5,"lower_bound":5},"#,
        r#"{"resource":"van","capacity":2,"status":"optimal","makespan":8,"lower_bound":8}]}"#,
    );
    site().run("what-if site.json --json").exits(0).prints(expected);
    (site().run("what-if site.json").exits(0))
        .prints("one more unit of \"crane\" saves 3 days: finish 2027-03-05 17:00, after 5 days")
        .prints("every figure is proved");
}

#[test]
fn a_curve_is_charted_and_written() {
    let scratch = site();
    (scratch.run("what-if site.json --resource Crane -o a.html -o a.svg -o a.json").exits(0))
        .prints("\"crane\" has 1, needs at least 1, and gains nothing beyond 3, which saves 4 days")
        .prints("2  2027-03-05 17:00         5      3  proved  █");
    let page = scratch.read("a.html");
    assert!(page.contains("Capacity of crane") && page.contains("Gantt chart"));
    assert!(scratch.read("a.svg").starts_with("<svg"));
    assert_eq!(scratch.rows("a.json")[0]["options"][2]["makespan"], 4);
    scratch.run("what-if site.json -o a.csv").refuses("only as .json, .svg or .html");
    scratch.run("what-if site.json --resource crame").refuses("did you mean \"crane\"?");
}

#[test]
fn without_time_each_option_has_a_schedule_and_none_is_called_proved() {
    let scratch = Scratch::new();
    scratch.write("shop.jss", hard_shop());
    let answer = scratch.run("what-if shop.jss --json -t 0").exits(0).json();
    let options = answer["options"].as_array().unwrap();
    assert!(options.len() > 8 && options.iter().all(|option| option["status"] == "feasible"));
    assert_eq!(answer["status"], "feasible");
    scratch.run("what-if shop.jss -t 0").prints("the search reached the time limit");
}

#[test]
fn a_date_that_cannot_be_met_gets_its_conflict_and_the_earliest_finish() {
    let scratch = site();
    for goal in ["", " --minimize peak:crane"] {
        (scratch.run(&format!("solve site.json --finish-by 2027-03-09 -o why.html{goal}")))
            .exits(1)
            .prints("4 tasks cannot finish by 2027-03-09 17:00, given 4 links and the capacity of \"crane\"")
            .prints("the project can finish by 2027-03-10 17:00, which is 1 day later (proved)")
            .prints("\"beams\" takes 3 days with 1 of \"crane\"");
        assert!(scratch.read("why.html").contains("can finish by 2027-03-10 17:00"));
    }
    scratch.run("solve site.json --finish-by 3").prints("even with unlimited resources");
    scratch.run("what-if site.json --finish-by 7").exits(0).prints("\"crane\" gives a schedule");
    scratch.run("what-if site.json --finish-by 3 --resource crane").exits(1).prints("no capacity");
}
