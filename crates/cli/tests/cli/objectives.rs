//! Objectives, setups and a time to finish by, in the commands that take one project.

use serde_json::{Value, json};

use crate::support::{BAKERY, Scratch, hard_shop};

/// Holds `bakery.json`, and the same without its objective as `plain.json`.
fn bakery() -> Scratch {
    let (scratch, mut plain) = (Scratch::new(), serde_json::from_str::<Value>(BAKERY).unwrap());
    plain.as_object_mut().unwrap().remove("objective");
    scratch.write("bakery.json", BAKERY);
    scratch.write("plain.json", plain.to_string());
    scratch
}

#[test]
fn a_result_has_each_level_and_the_setups() {
    let result = bakery().run("solve bakery.json --json").exits(0).json();
    assert_eq!(
        json!([result["version"], result["status"], result["makespan"]]),
        json!([2, "optimal", 9])
    );
    let levels = json!([
        {"value": 133, "bound": 133, "terms": {"tardiness": 13, "setup_time": 3}},
        {"value": 9, "bound": 9, "terms": {"makespan": 9}},
    ]);
    assert_eq!(result["objective"], levels);
    assert_eq!(result.get("optimal_among"), None);
    let setups =
        Vec::from_iter(result["schedule"].as_array().unwrap().iter().map(|it| it.get("setup")));
    assert_eq!(setups, [Some(&json!({"oven": 3})), None, None]);
    assert_eq!(result["missed_due_dates"].as_array().unwrap().len(), 2);
}

#[test]
fn setups_alone_leave_a_result_in_version_1() {
    let result = bakery().run("solve plain.json --json").exits(0).json();
    assert_eq!((&result["version"], result.get("objective")), (&json!(1), None));
    assert!(result["schedule"][0]["setup"]["oven"] == 3 && result["optimal_among"].is_string());
}

#[test]
fn minimize_replaces_the_objective_and_convert_stores_it() {
    let scratch = bakery();
    let flags = "--minimize tardy=0.5,makespan=2 --minimize max_tardiness --finish-by 20";
    let levels = json!([
        {"value": 20.5, "bound": 20.5, "terms": {"tardy": 5, "makespan": 9}},
        {"value": 12, "bound": 12, "terms": {"max_tardiness": 12}},
    ]);
    assert_eq!(
        scratch.run(&format!("solve bakery.json --json {flags}")).json()["objective"],
        levels
    );
    scratch.run(&format!("convert bakery.json stored.json {flags}")).exits(0);
    assert_eq!(scratch.run("solve stored.json --json").json()["objective"], levels);
    let shape = scratch.run("inspect stored.json --json").json();
    assert_eq!(shape["objective"], json!([{"tardy": 0.5, "makespan": 2}, {"max_tardiness": 1}]));
    assert_eq!(shape["finish_by"], 20);
    (scratch.run("inspect stored.json"))
        .prints("0.5 × tardy + 2 × makespan, then max_tardiness")
        .prints("Finish by");

    scratch.run("solve bakery.json --minimize tardines").refuses("tardines");
    scratch.run("solve bakery.json --minimize tardy=-1").refuses("--minimize");
    scratch.run("solve bakery.json --finish-by soon").refuses("--finish-by");
    scratch.run("completions bash").prints("--minimize").prints("--finish-by");
}

#[test]
fn the_summary_speaks_of_the_cost() {
    let scratch = bakery();
    let run = scratch.run("solve bakery.json").exits(0).prints("optimal: no schedule costs less");
    let text = run.prints("133 = 10 × tardiness 13 + setup_time 3").prints("Setup").stdout;
    assert!(!text.contains("shorter") && !text.contains("Lower bound"), "{text}");
    assert!(text.find("\"order 7\" is due").unwrap() < text.find("\"tart\" is due").unwrap());

    scratch.write("hard.jss", hard_shop());
    let run = scratch.run("solve hard.jss --minimize flow_time -q -t 0").exits(0);
    run.prints("feasible: stopped by the time limit").prints("; lower bound ").prints(", gap ");
}

#[test]
fn a_conflict_lists_the_time_to_finish_by() {
    let result = bakery().run("solve bakery.json --finish-by 8 --json").exits(1).json();
    assert_eq!((&result["version"], &result["objective"]), (&json!(2), &json!([{}, {}])));
    let dates = result["conflict"]["dates"].as_array().unwrap();
    assert!(dates.iter().any(|date| date["key"] == "finish_by" && date["time"] == 8), "{result}");
}

#[test]
fn verify_prices_a_schedule_and_rejects_a_misstatement() {
    let scratch = bakery();
    let result = scratch.run("solve bakery.json --json -o best.json").json();
    scratch.run("verify bakery.json best.json").exits(0).prints("133 = 10 × tardiness 13");
    scratch.run("solve bakery.json --starting-schedule best.json").exits(0).prints("133");
    for (pointer, wrong, cause) in [
        ("/objective/0/value", json!(132), "states a cost of 132 in level 1, but it is 133"),
        ("/objective/0/terms/setup_time", json!(2), "states 2 for \"setup_time\", but it is 3"),
        (
            "/schedule/0/setup/oven",
            json!(5),
            "setup of 5 on \"oven\" before task \"bake\", but it is 3",
        ),
        (
            "/schedule/0/setup",
            json!({}),
            "setup of 0 on \"oven\" before task \"bake\", but it is 3",
        ),
    ] {
        let mut changed = result.clone();
        *changed.pointer_mut(pointer).unwrap() = wrong;
        scratch.write("wrong.json", changed.to_string());
        scratch.run("verify bakery.json wrong.json").exits(1).prints(cause);
    }
    (scratch.run("verify bakery.json best.json --minimize tardy").exits(0))
        .prints("tardy 5")
        .remarks("another objective");

    scratch.write("starts.json", "[3, 6, 11]");
    let verdict = scratch.run("verify bakery.json starts.json --json").exits(0).json();
    assert_eq!(
        verdict["objective"][0],
        json!({"value": 168, "terms": {"tardiness": 16, "setup_time": 8}})
    );
}

#[test]
fn a_broken_setup_or_finish_is_explained_in_dates() {
    let scratch = bakery();
    scratch.write("early.json", "[4, 7, 0]");
    scratch.write("fine.json", "[5, 8, 0]");
    (scratch.run("verify bakery.json early.json --start 2027-03-01").exits(1))
        .prints("task \"bake\" starts at 2027-03-05 08:00")
        .prints("3 days after task \"tart\"");
    (scratch
        .run("verify bakery.json fine.json --start 2027-03-01 --finish-by 2027-03-10")
        .exits(1))
    .prints("ends at 2027-03-11 17:00, but must finish by 2027-03-10 17:00");
}

#[test]
fn a_certificate_is_refused_for_what_it_cannot_cover() {
    let scratch = bakery();
    for (input, what) in [
        ("shops/3x3.jss --minimize flow_time", "objectives"),
        ("shops/3x3.jss --minimize makespan --minimize flow_time", "objectives"),
        ("plain.json", "certificates do not cover"),
    ] {
        scratch.run(&format!("solve {input} --certificate c.cert -o out.json")).refuses(what);
        assert!(!scratch.path("c.cert").exists() && !scratch.path("out.json").exists());
    }
}

#[test]
fn a_schedule_in_csv_has_its_setups_and_delays() {
    let scratch = bakery();
    scratch.run("solve bakery.json -o plan.csv").exits(0);
    let text = scratch.read("plan.csv");
    let mut table = csv::Reader::from_reader(text.as_bytes());
    let (header, rows) =
        (table.headers().unwrap().clone(), Vec::from_iter(table.records().flatten()));
    let column = |title| {
        let position = header.iter().position(|it| it == title).unwrap();
        Vec::from_iter(rows.iter().map(|row| &row[position]))
    };
    assert_eq!(column("preceding setup"), ["", "oven[3]", "", ""]);
    assert_eq!(column("late by"), ["3", "", "", "1"]);
    // A setup is no part of its task's duration when the table is read again.
    assert_eq!(scratch.run("inspect plan.csv --json").exits(0).json()["critical_path"], 4);
}

#[test]
fn charts_draw_setups_and_due_dates_and_put_late_orders_first() {
    let scratch = bakery();
    let run = scratch.run("solve bakery.json --gantt -o chart.svg -o page.html").exits(0);
    run.prints("░█").prints("░ setup").prints("! missed due date");
    let (chart, page) = (scratch.read("chart.svg"), scratch.read("page.html"));
    for text in [&chart, &page] {
        assert!(text.contains("Setup of oven from red to blue, 3"));
        assert!(text.contains("the setup of oven after tart") && text.contains("due 6, missed"));
        assert!(text.contains("No schedule costs less") && !text.contains("shorter"));
    }
    let parts = ["Late orders", "order 7&quot;", "tart&quot;", "Gantt chart"];
    assert!(parts.map(|part| page.find(part).unwrap()).is_sorted());
}

#[test]
fn a_shop_shows_its_orders_under_its_machines() {
    let scratch = Scratch::new();
    let shop = r#"{"version": 3, "shop": true, "objective": "tardiness",
      "resources": {"oven": {"capacity": 1, "initial": "red", "setups": {"red": {"blue": 3}}}},
      "tasks": [{"id": "order 7", "due": 4, "tasks": [
        {"id": "bake", "duration": 3, "uses": {"oven": 1}, "family": "blue"}]}]}"#;
    scratch.write("shop.json", shop);
    let chart = scratch.run("solve shop.json --gantt").exits(0).stdout;
    let row = |name| chart.lines().find(|line| line.starts_with(name)).unwrap();
    assert!(row("oven").contains("░1") && row("order 7 (job 1)").contains('!'), "{chart}");
}
