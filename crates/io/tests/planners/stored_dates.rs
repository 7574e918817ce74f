//! The check of what was read against the dates that the file stores.

use chainspan_io::{ReadOptions, Warning};

use crate::xml_builder::{march, project, task};
use crate::{days, plan, plan_with};

/// A chain of three tasks, of which the second has these dates and fields.
fn chain(first: u32, last: u32, pairs: &str) -> String {
    let tasks = [
        task(1, 16, &march(1, 2), &[]),
        task(2, 16, &format!("{} {pairs}", march(first, last)), &["1"]),
        task(3, 8, &march(last + 1, last + 1), &["2"]),
    ];
    project(&tasks, "")
}

fn only_warning(text: &str) -> String {
    let plan = plan(text);
    let [warning] = plan.warnings() else { panic!("{:?}", plan.warnings()) };
    warning.message().to_owned()
}

#[test]
fn dates_that_follow_from_the_file_draw_no_warning() {
    for text in [
        chain(3, 4, ""),
        chain(8, 9, "ConstraintType=4 ConstraintDate=2027-03-06T08:00:00"),
        chain(8, 9, "ConstraintType=6 ConstraintDate=2027-03-09T17:00:00"),
        chain(8, 9, "ConstraintType=2 ConstraintDate=2027-03-08T08:00:00"),
        chain(8, 9, "LevelingDelay=72000"),
        chain(8, 9, "Manual=1"),
        chain(8, 9, "ConstraintType=1"),
        chain(8, 11, "PercentComplete=40"),
    ] {
        assert_eq!(plan(&text).warnings(), [] as [Warning; 0], "{text}");
    }
    let moved = ReadOptions::new().start("2027-04-05".parse().unwrap());
    assert_eq!(plan_with(chain(3, 4, ""), moved).warnings(), []);
}

#[test]
fn only_the_task_at_fault_is_named_with_the_likely_cause() {
    for (text, cause) in [
        (chain(3, 9, ""), "span more than the duration"),
        (chain(3, 3, ""), "span less than the duration"),
        (chain(2, 3, ""), "sooner than links"),
        (chain(8, 9, ""), "later than links"),
        (chain(8, 9, "LevelingDelay=14400"), "later than links"),
    ] {
        let warning = only_warning(&text);
        assert!(warning.contains(cause) && warning.ends_with(": \"T2\""), "{warning}");
    }
    let week = project(&[task(1, 56, &march(1, 7), &[])], "");
    assert!(only_warning(&week).contains("count every day"));
    let stale_start = chain(3, 4, "").replace("<StartDate>2027", "<StartDate>2002");
    assert!(only_warning(&stale_start).contains("--start"));
}

#[test]
fn links_on_summaries_explain_the_tasks_inside() {
    let tasks = [
        task(1, 0, "", &[]),
        task(2, 8, &format!("OutlineLevel=2 {}", march(1, 1)), &[]),
        task(3, 0, "", &["1 LinkLag=4800"]),
        task(4, 8, &format!("OutlineLevel=2 {}", march(3, 3)), &[]),
        task(5, 16, &march(2, 3), &["3 Type=0"]),
    ];
    assert_eq!(plan(project(&tasks, "")).warnings(), []);
}

#[test]
fn a_task_that_has_not_moved_keeps_the_files_choice_of_evening_or_morning() {
    let milestone = "Milestone=1 Start=2027-03-08T08:00:00 Finish=2027-03-08T08:00:00";
    let plan = plan(project(&[task(1, 40, &march(1, 5), &[]), task(2, 0, milestone, &["1"])], ""));
    assert_eq!(days(&plan), "1:1-5 2:8-8");
}
