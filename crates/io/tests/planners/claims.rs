//! What lowering states exactly, and what a result may claim where it only assumes.

use chainspan_core::{Feature, Limit, Outcome, verify};
use chainspan_io::{Format, Plan, ReportFormat};

use crate::xml_builder::{march, project, staff, task};
use crate::{assert_warns, days, levelled, optimum, plan, refused, solved};

/// The lower bound and the makespan of a plan whose assumptions keep the two apart.
#[track_caller]
fn gap(plan: &Plan) -> (f64, f64) {
    let outcome = solved(plan);
    let Outcome::Stopped { best, why: Limit::Assumptions, .. } = &outcome else {
        panic!("{outcome}")
    };
    let result: serde_json::Value =
        serde_json::from_str(&levelled(plan, ReportFormat::Json)).unwrap();
    assert_eq!([&result["status"], &result["stopped_by"]], ["feasible", "assumptions"]);
    (plan.working_time(best.lower_bound()), plan.working_time(best.schedule().makespan()))
}

#[test]
fn each_summary_is_a_group() {
    let plan = plan("id,duration,level\nS,,1\nA,2,2\nT,,2\nB,3,3\nC,1,1");
    let groups = plan.project().groups().iter().map(|group| (group.name(), group.tasks().len()));
    assert_eq!(Vec::from_iter(groups), [("S", 2), ("T", 1)]);
    assert!(plan.project().features().is_empty());
}

#[test]
fn tasks_that_start_together_do_not_make_a_third_the_first() {
    // A and B wait for nothing, but C does.
    let table = "id,duration,level,after\nW,5,1,\nS,,1,\nA,1,2,BSS\nB,1,2,ASS\nC,1,2,W\nD,7,1,SSS";
    assert_eq!(optimum(&plan(table)), 7.0);
}

#[test]
fn a_link_of_a_summary_survives_conversion_beside_an_elapsed_lag() {
    let table = "id,duration,level,after,start\nW,4,1,,2027-03-01\nS,,1,,\nA,1,2,W,\nB,1,2,W,\n\
                 C,2,1,SSS+2ed,\nT,,1,CFF+3ed,\nD,1,2,,\nE,1,2,,";
    let original = plan(table);
    let outcome = solved(&original);
    assert!(days(&original).contains("C:8-9"), "{}", days(&original));
    assert_eq!(optimum(&original), 10.0);
    let completed = original.read_schedule_bytes(levelled(&original, ReportFormat::Json)).unwrap();
    assert_eq!(verify(original.project(), &completed), Ok(()));
    let copy = plan(original.render(Format::Json).unwrap());
    assert_eq!(copy.project().group_links().len(), 2);
    assert_eq!(solved(&copy).makespan(), outcome.makespan());
}

#[test]
fn a_summary_starts_with_the_work_that_a_split_task_has_done() {
    let original = plan(
        r#"{"version": 2, "status_date": 6, "tasks": [
            {"id": "S", "tasks": [
                {"id": "A", "duration": 4, "actual_start": 0, "actual_duration": 2},
                {"id": "B", "duration": 1}]},
            {"id": "C", "duration": 5, "after": [{"task": "S", "type": "SS", "lag": 7}]}]}"#,
    );
    assert_eq!(optimum(&original), 12.0);
    assert_eq!(optimum(&plan(original.render(Format::Json).unwrap())), 12.0);
}

#[test]
fn a_summary_that_moves_as_one_block_is_not_called_optimal_for_that() {
    // In the block the three take turns, though two of them fit together: 5 days would do.
    let tasks = [
        task(1, 0, "", &[]),
        task(2, 16, "OutlineLevel=2", &[]),
        task(3, 16, "OutlineLevel=2", &[]),
        task(4, 16, "OutlineLevel=2", &[]),
        task(5, 8, "", &[]),
    ];
    let half = "Units=0.5";
    let shares = [(1, 1, ""), (5, 1, ""), (2, 2, half), (3, 2, half), (4, 2, half)];
    let plan = plan(project(&tasks, &staff(&["", ""], &shares)));
    assert_warns(&plan, "move as one block");
    let (bound, makespan) = gap(&plan);
    assert!(bound <= 5.0 && makespan == 7.0, "{bound} {makespan}");
}

#[test]
fn a_summarys_latest_start_proves_nothing_through_a_task_that_need_not_be_first() {
    let with = |links: &[&str]| {
        let tasks = [
            task(1, 0, "ConstraintType=5 ConstraintDate=2027-03-01T08:00:00", &[]),
            task(2, 8, "OutlineLevel=2", &[]),
            task(3, 8, "OutlineLevel=2", links),
            task(4, 24, "", &["3"]),
        ];
        plan(project(&tasks, &staff(&[""], &[(2, 1, ""), (3, 1, "")])))
    };
    assert_eq!(gap(&with(&[])), (4.0, 5.0));
    assert_eq!(optimum(&with(&["2"])), 5.0);
}

#[test]
fn rates_that_were_rounded_up_bound_the_makespan_as_if_rounded_down() {
    // Each needs a little under a third of R1, so all three fit together.
    let tasks = [1, 2, 3].map(|uid| task(uid, 24, &march(1, 3), &[]));
    let work = format!("Units=0.25 Work=PT7H59M1S {}", march(1, 3));
    let plan = plan(project(&tasks, &staff(&[""], &[1, 2, 3].map(|uid| (uid, 1, &*work)))));
    assert_warns(&plan, "rounded up");
    assert_eq!(gap(&plan), (3.0, 6.0));
}

#[test]
fn the_calendars_last_day_is_named_if_it_binds_and_harmless_if_not() {
    let with = |rows: &str| {
        format!("id,duration,after,resources,start\na,2,,,2027-03-01\nb,2,aFS+1ed,,\n{rows}")
    };
    refused(with("c,20000,,Ann,\nd,20000,,Ann,"), &["100 years", "2127", r#"task "d""#]);
    let side_by_side = plan(with("c,20000,,Ann,\nd,20000,,Bob,"));
    assert!(side_by_side.project().features().contains(Feature::Assumptions));
    assert_eq!(optimum(&side_by_side), 20000.0);
}

#[test]
fn a_task_that_is_as_late_as_possible_ends_just_before_it_is_needed() {
    let tasks =
        [task(1, 32, "", &[]), task(2, 8, "ConstraintType=1", &[]), task(3, 8, "", &["1", "2"])];
    let plan = plan(project(&tasks, ""));
    assert_eq!(days(&plan), "1:1-4 2:4-4 3:5-5");
    assert!(plan.render(Format::Patterson).is_ok());
}
