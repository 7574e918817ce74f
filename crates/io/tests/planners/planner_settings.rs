//! Deadlines, priorities, the status date, manual summaries and `CanLevel` in Project XML.

use chainspan_io::{Format, ReadOptions, ReportFormat};

use crate::xml_builder::{crew, element, fields, march, project, staff, task};
use crate::{assert_warns, days, levelled, optimum, plan, plan_with};

/// Tasks of three days and two that need one crew.
fn rivals(first: &str, second: &str, rest: &str) -> String {
    let tasks = [task(1, 24, first, &[]), task(2, 16, second, &[])];
    project(&tasks, &(crew("MaxUnits=1", &[(1, 1.0), (2, 1.0)]) + &fields(rest)))
}

#[test]
fn each_way_of_setting_a_latest_date_is_met() {
    for pairs in [
        "Deadline=2027-03-04T17:00:00",
        "ConstraintType=7 ConstraintDate=2027-03-04T12:00:00",
        "ConstraintType=5 ConstraintDate=2027-03-02T08:00:00",
    ] {
        let first = plan(rivals(pairs, "Priority=900", ""));
        assert_eq!((&*days(&first), first.warnings()), ("1:1-3 2:4-5", &[][..]), "{pairs}");
        assert_eq!(days(&plan(rivals("Priority=900", pairs, ""))), "1:3-5 2:1-2", "{pairs}");
    }
}

#[test]
fn a_deadline_comes_before_a_short_plan_and_may_be_a_summarys() {
    let tasks = |pairs| {
        let inside = task(2, 16, "OutlineLevel=2", &[]);
        [task(1, 0, pairs, &[]), inside, task(3, 8, "", &[]), task(4, 40, "", &["3"])]
    };
    let with = |pairs| plan(project(&tasks(pairs), &crew("MaxUnits=1", &[(2, 1.0), (3, 1.0)])));
    assert_eq!(optimum(&with("")), 6.0);
    assert_eq!(days(&with("Deadline=2027-03-02T17:00:00")), "2:1-2 3:3-3 4:4-10");
    assert_eq!(optimum(&with("ConstraintType=5 ConstraintDate=2027-03-01T08:00:00")), 8.0);
    assert_eq!(optimum(&with("Deadline=2000-01-01T00:00:00")), 6.0);
}

#[test]
fn a_constraint_that_cannot_be_met_is_kept_and_a_delay_holds_the_task() {
    let by = |day| format!("ConstraintType=7 ConstraintDate=2027-03-0{day}T17:00:00");
    let original = plan(rivals(&by(4), &by(2), ""));
    assert_eq!(days(&original), "1:3-5 2:1-2");
    let written = levelled(&original, ReportFormat::MsProject);
    let kept = format!("{} LevelingDelay=28800 LevelingDelayFormat=8", by(4));
    assert!(written.contains(&fields(&kept)) && written.contains(&fields(&by(2))), "{written}");
    assert_eq!(plan(&written).warnings(), []);
    assert_eq!(levelled(&plan(&written), ReportFormat::MsProject), written);
}

#[test]
fn priority_1000_stays_even_where_that_lengthens_the_plan() {
    let with = |pairs: &str| {
        let tasks = [task(1, 24, pairs, &[]), task(2, 16, "", &[]), task(3, 40, "", &["2"])];
        plan(project(&tasks, &crew("MaxUnits=1", &[(1, 1.0), (2, 1.0)])))
    };
    assert_eq!(days(&with("Priority=999")), "1:3-5 2:1-2 3:3-9");
    assert_eq!(days(&with("Priority=1000")), "1:1-3 2:4-5 3:8-12");
    assert_eq!(days(&with(&format!("Priority=1000 {}", march(2, 4)))), "1:2-4 2:5-8 3:9-15");

    let both = plan(rivals("Priority=1000", "Priority=1000", ""));
    assert_eq!(days(&both), "1:1-3 2:1-2");
    assert_warns(&both, "overload resources");
}

#[test]
fn what_priority_1000_waits_for_goes_first() {
    let tasks = [
        task(1, 8, "", &[]),
        task(2, 8, "Priority=1000", &["1"]),
        task(3, 8, "", &[]),
        task(4, 40, "", &["3"]),
    ];
    let plan = plan(project(&tasks, &crew("MaxUnits=1", &[(1, 1.0), (3, 1.0)])));
    assert_eq!(days(&plan), "1:1-1 2:2-2 3:2-2 4:3-9");
}

#[test]
fn the_status_date_holds_back_unstarted_work() {
    let status = "StatusDate=2027-03-09T17:00:00";
    let done = "ActualStart=2027-03-01T08:00:00 ActualFinish=2027-03-03T17:00:00";
    let tracked = plan(rivals(done, &march(1, 2), status));
    assert_eq!(days(&tracked), "1:1-3 2:10-11");
    let written = levelled(&tracked, ReportFormat::MsProject);
    assert!(written.contains(&fields("ConstraintType=4 ConstraintDate=2027-03-10T08:00:00")));
    // Without any progress, tasks are only kept from being pulled into the past.
    assert_eq!(days(&plan(rivals(&march(1, 3), &march(22, 23), status))), "1:1-3 2:10-11");
}

#[test]
fn placeholders_are_not_actual_dates() {
    let far = "ActualStart=2000-01-01T00:00:00";
    for (pairs, expected) in [
        (format!("{far} ActualFinish=2000-01-01T00:00:00"), "1:1-2"),
        (format!("{far} {}", march(1, 2)), "1:1-2"),
        (format!("ActualStart=2099-01-01T00:00:00 {}", march(1, 2)), "1:1-2"),
        (format!("{far} PercentComplete=50 {}", march(8, 9)), "1:8-9"),
        (
            format!(
                "ActualStart=2027-02-01T00:00:00 ActualFinish=2027-02-01T00:00:00 {}",
                march(1, 2)
            ),
            "1:1-2",
        ),
        (format!("ActualStart=2027-02-25T08:00:00 {}", march(1, 2)), "1:25.2-2"),
    ] {
        assert_eq!(days(&plan(project(&[task(1, 16, &pairs, &[])], ""))), expected, "{pairs}");
    }
}

#[test]
fn a_manual_summary_has_dates_of_its_own() {
    let with = |summary: (u32, u32), inside: (u32, u32), link, rest: &str| {
        let tasks = [
            task(1, 0, &format!("Manual=1 {}", march(summary.0, summary.1)), &[]),
            task(2, 24, &format!("OutlineLevel=2 {}", march(inside.0, inside.1)), &[]),
            task(3, 8, "", &[link]),
            task(4, 40, "Priority=1000", &[]),
        ];
        days(&plan(project(&tasks, rest)))
    };
    assert_eq!(with((2, 9), (2, 4), "1", ""), "2:2-4 3:10-10 4:1-5");
    assert_eq!(with((2, 9), (2, 4), "1 Type=3", ""), "2:2-4 3:2-2 4:1-5");
    // The file lets the task inside run past its summary, so nothing waits for it.
    assert_eq!(with((2, 2), (2, 4), "1", ""), "2:2-4 3:3-3 4:1-5");
    // Where levelling pushes it out, what follows the summary waits.
    let shared = crew("MaxUnits=1", &[(2, 1.0), (4, 1.0)]);
    assert_eq!(with((2, 9), (2, 4), "1", &shared), "2:8-10 3:11-11 4:1-5");
}

#[test]
fn can_level_counts_unless_the_exporter_wrote_it_for_all() {
    let with = |resources: &[&str]| {
        let rest = staff(resources, &[(1, 1, ""), (2, 1, "")]);
        project(&[task(1, 8, "", &[]), task(2, 8, "", &[])], &rest)
    };
    let chosen = with(&["CanLevel=0 IsGeneric=0", "CanLevel=1 IsGeneric=0"]);
    assert_eq!(optimum(&plan(&chosen)), 1.0);
    assert_eq!(optimum(&plan_with(&chosen, ReadOptions::new().capacity("R1", 1.0))), 2.0);
    assert_eq!(optimum(&plan(with(&["CanLevel=0 IsGeneric=0"; 2]))), 2.0);
}

#[test]
fn a_new_file_holds_due_dates_priorities_periods_and_breaks() {
    let original = plan(
        r#"{"start": "2027-03-01", "time_unit": "days",
            "resources": {
              "crew": {"capacity": 2, "periods": [{"from": 1, "to": 4, "capacity": 1}]},
              "fitter": {"capacity": 1, "breaks": [{"from": 2, "to": 6}]}},
            "tasks": [
              {"id": "1", "duration": 3, "uses": {"crew": 2}, "priority": 900},
              {"id": "2", "duration": 3, "uses": {"fitter": 1}, "due": 7, "priority": -3},
              {"id": "3", "duration": 2, "uses": {"fitter": 1}},
              {"id": "4", "duration": 2, "breaks": [{"from": 1, "to": 3}]}]}"#,
    );
    assert_eq!(days(&original), "1:5-9 2:1-9 3:10-11 4:1-4");
    for text in
        [original.render(Format::MsProject).unwrap(), levelled(&original, ReportFormat::MsProject)]
    {
        let copy = plan(&text);
        assert_eq!((days(&copy), copy.warnings()), (days(&original), &[][..]), "{text}");
        let priorities: Vec<_> = copy.project().tasks().iter().map(|it| it.priority()).collect();
        assert_eq!(priorities, [1, -1, 0, 0]);
        assert!(text.contains(element("CurrencyCode", "", "USD").trim()));
    }
}

#[test]
fn dates_far_outside_the_plan_do_not_move_it() {
    let done = task(1, 8, &format!("{} PercentComplete=100", march(1, 1)), &[]);
    let with = |pairs: &str, rest| {
        let next = task(2, 8, &format!("{} {pairs}", march(2, 2)), &["1"]);
        plan(project(&[done.clone(), next], &fields(rest)))
    };
    let late_status = with("", "StatusDate=2049-12-31T23:59:00");
    let early_fix = with("ConstraintType=2 ConstraintDate=2000-01-01T00:00:00", "");
    for (plan, words) in [(late_status, "status date"), (early_fix, "far before the project")] {
        assert_eq!(days(&plan), "1:1-1 2:2-2");
        assert_warns(&plan, words);
    }
    assert_eq!(with("ConstraintType=4 ConstraintDate=2000-01-01T00:00:00", "").warnings(), []);
}
