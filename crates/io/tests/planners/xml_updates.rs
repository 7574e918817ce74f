//! A plan in Project XML after a week's update: summaries under way, and dates as they were written.

use chainspan_io::{Format, Plan, ReportFormat};
use serde_json::Value;

use crate::ganttproject as gan;
use crate::xml_builder::{fields, march, project, staff, task};
use crate::{assert_warns, days, levelled, optimum, plan, solved};

const FRIDAY: &str = "StatusDate=2027-03-05T17:00:00";

/// A task inside a summary that began on 1 March, with its hours done and left.
fn begun(uid: u32, done: u32, left: u32, pairs: &str) -> String {
    let progress = format!("ActualDuration=PT{done}H0M0S RemainingDuration=PT{left}H0M0S");
    let pairs = format!("{pairs} OutlineLevel=2 ActualStart=2027-03-01T08:00:00 {progress}");
    task(uid, done + left, &pairs, &[])
}

fn summary(uid: u32, pairs: &str, links: &[&str]) -> String {
    task(uid, 0, &format!("OutlineLevel=1 Summary=1 {pairs}"), links)
}

fn result(plan: &Plan) -> Value {
    serde_json::from_str(&levelled(plan, ReportFormat::Json)).unwrap()
}

#[test]
fn a_summary_under_way_keeps_its_resource_until_its_levelled_finish() {
    let with_links = |links: &[&str]| {
        let tasks = [
            summary(1, "", &[]),
            begun(2, 16, 16, ""),
            task(3, 24, "OutlineLevel=2", &["2"]),
            task(4, 32, "OutlineLevel=2", links),
            task(5, 16, "OutlineLevel=1", &[]),
        ];
        let people =
            staff(&["", ""], &[(1, 1, ""), (5, 1, ""), (2, 2, ""), (3, 2, ""), (4, 2, "")]);
        plan(project(&tasks, &(people + &fields(FRIDAY))))
    };
    // Nine days of work remain in the summary from the 8th, and only then is R1 free.
    let free = with_links(&[]);
    assert!(days(&free).ends_with("5:19-22"), "{}", days(&free));
    assert_eq!((optimum(&free), free.warnings()), (16.0, &[][..]));
    // A task that the summary waits for cannot wait for the summary.
    let awaited = with_links(&["5"]);
    assert_warns(&awaited, "hold their resources for their span before levelling");
    assert!(optimum(&awaited) > 0.0);
}

#[test]
fn a_link_to_the_finish_of_a_summary_delays_the_work_that_remains_in_it() {
    let tasks =
        [task(1, 48, "OutlineLevel=1", &[]), summary(2, "", &["1 Type=0"]), begun(3, 40, 8, "")];
    let plan = plan(project(&tasks, &fields(FRIDAY)));
    assert_eq!((&*days(&plan), plan.warnings()), ("1:8-15 3:1-15", &[][..]));
}

#[test]
fn a_summary_starts_on_the_date_that_it_must() {
    let tasks = [
        summary(1, "ConstraintType=2 ConstraintDate=2027-03-08T08:00:00", &[]),
        task(2, 16, "OutlineLevel=2", &[]),
        task(3, 8, "OutlineLevel=2", &["2"]),
        task(4, 56, "OutlineLevel=1", &[]),
    ];
    let plan = plan(project(&tasks, &staff(&[""], &[(2, 1, ""), (4, 1, "")])));
    assert_eq!((&*days(&plan), plan.warnings()), ("2:8-9 3:10-10 4:10-18", &[][..]));
}

#[test]
fn work_done_after_a_split_counts_though_stop_was_not_kept_up() {
    let split = format!("{} Stop=2027-03-03T17:00:00 Resume=2027-03-08T08:00:00", march(1, 9));
    let status = fields("StatusDate=2027-03-12T17:00:00");
    let result = result(&plan(project(&[summary(1, "", &[]), begun(2, 32, 8, &split)], &status)));
    let stretches = result["schedule"][0]["stretches"].as_array().unwrap().iter();
    let times = stretches.map(|it| format!("{}-{}", it["start"], it["finish"]));
    assert_eq!(Vec::from_iter(times), ["0-3", "5-6", "10-11"]);
}

#[test]
fn work_done_on_a_weekend_keeps_its_dates() {
    let actuals = "ActualStart=2027-03-06T08:00:00 ActualFinish=2027-03-07T17:00:00";
    let tasks = [task(1, 16, &format!("{} {actuals}", march(6, 7)), &[]), task(2, 8, "", &["1"])];
    let plan = plan(project(&tasks, ""));
    assert_eq!((&*days(&plan), plan.warnings()), ("1:6-7 2:8-8", &[][..]));
}

#[test]
fn the_status_date_is_shown_and_converted_as_it_was_written() {
    let original = plan(project(&[summary(1, "", &[]), begun(2, 16, 16, "")], &fields(FRIDAY)));
    let json = plan(original.render(Format::Json).unwrap());
    for plan in [&original, &json, &plan(json.render(Format::MsProject).unwrap())] {
        assert_eq!(result(plan)["status_date"], "2027-03-05T17:00:00");
        assert_eq!(days(plan), "2:1-9");
    }
}

#[test]
fn a_plan_and_its_summaries_finish_with_their_last_milestone() {
    let monday = "OutlineLevel=2 ConstraintType=4 ConstraintDate=2027-03-08T08:00:00";
    let tasks = [summary(1, "", &[]), task(2, 40, "OutlineLevel=2", &[]), task(3, 0, monday, &[])];
    let xml = result(&plan(project(&tasks, "")));
    for whole in [&xml, &xml["summaries"][0], &xml["schedule"][1]] {
        assert_eq!(whole["finish_date"], "2027-03-08T08:00:00");
    }
}

#[test]
fn all_results_of_a_gan_agree_on_its_finish() {
    let link = r#"<depend id="2" type="2" difference="0" hardness="Strong"/>"#;
    for (stored, finish) in [(8, "2027-03-08T08:00:00"), (3, "2027-03-05T17:00:00")] {
        let tasks = [gan::task(1, 1, 5, "", link), gan::task(2, stored, 0, "meeting='true'", "")];
        let original = plan(gan::project(&tasks, ""));
        let copy = plan(levelled(&original, ReportFormat::GanttProject));
        for plan in [&original, &copy] {
            let result = result(plan);
            assert_eq!(result["finish_date"], finish);
            assert_eq!(result["schedule"][1]["finish_date"], finish);
        }
        let changes = copy.changes(solved(&copy).schedule().unwrap()).unwrap();
        assert_eq!(changes.finish_after().to_string(), finish);
        assert!(changes.describe()[0].1.ends_with("as in the file"));
    }
}
