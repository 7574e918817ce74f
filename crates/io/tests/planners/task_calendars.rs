//! Calendars beside the project's, and elapsed time.

use crate::xml_builder::{calendars, holiday, march, project, staff, task, week};
use crate::{assert_warns, days, optimum, plan};

/// The project's calendar, then 2: leave from the 3rd to the 5th, 3: Saturdays too, 4: weekends
/// only, 5: Monday to Wednesday.
fn with(
    tasks: &[String],
    resources: &[&str],
    assignments: &[(u32, u32, &str)],
) -> chainspan_io::Plan {
    let all = calendars(&[
        ("UID=1", ""),
        ("UID=2 BaseCalendarUID=1", &holiday("2027-03-03", "2027-03-05", "")),
        ("UID=3", &week(&[2, 3, 4, 5, 6, 7])),
        ("UID=4", &week(&[1, 7])),
        ("UID=5", &week(&[2, 3, 4])),
        ("UID=6 BaseCalendarUID=1", &holiday("2020-01-01", "2020-01-03", "")),
    ]);
    plan(project(tasks, &(all + &staff(resources, assignments))))
}

#[test]
fn calendars_that_change_nothing_cost_nothing() {
    let plan = with(
        &[task(1, 8, "CalendarUID=6", &[])],
        &["CalendarUID=1", "CalendarUID=3"],
        &[(1, 1, "")],
    );
    assert!(plan.project().features().is_empty());
    assert_eq!((plan.time_scale().ticks_per_unit(), plan.notes()), (1, &[][..]));
}

#[test]
fn a_task_works_when_its_calendar_and_its_resources_do() {
    for (pairs, resource, expected) in [
        ("CalendarUID=3", "", "1:1-8"),
        ("CalendarUID=4", "", "1:6-27"),
        ("", "CalendarUID=3", "1:1-8"),
        ("", "CalendarUID=2", "1:1-12"),
        ("CalendarUID=3", "CalendarUID=1", "1:1-9"),
        ("CalendarUID=5", "CalendarUID=2", "1:1-16"),
        ("CalendarUID=3 IgnoreResourceCalendar=1", "CalendarUID=2", "1:1-8"),
    ] {
        let plan = with(&[task(1, 56, pairs, &[])], &[resource], &[(1, 1, "")]);
        assert_eq!((&*days(&plan), plan.warnings()), (expected, &[][..]), "{pairs} {resource}");
    }
    let apart = with(&[task(1, 56, "CalendarUID=4", &[])], &["CalendarUID=1"], &[(1, 1, "")]);
    assert_eq!(days(&apart), "1:1-7");
    assert_warns(&apart, "share no working time");
}

#[test]
fn a_duration_that_project_stretched_for_one_resource_is_not_stretched_again() {
    let shares = [(1, 1, &*march(1, 4)), (1, 2, &*march(1, 9))];
    let on_leave = with(&[task(1, 56, &march(1, 9), &[])], &["", "CalendarUID=2"], &shares);
    assert_eq!((&*days(&on_leave), on_leave.warnings()), ("1:1-9", &[][..]));
    assert_eq!(on_leave.project().tasks()[0].demands().len(), 2);

    let shares = [(1, 1, &*march(1, 12)), (1, 2, &*march(1, 10))];
    let part_time = with(&[task(1, 80, &march(1, 12), &[])], &["", "CalendarUID=5"], &shares);
    assert_eq!(days(&part_time), "1:1-12");
    assert_warns(&part_time, "keep different weeks");
}

#[test]
fn elapsed_time_runs_through_nights_and_weekends() {
    for (hours, expected) in
        [(8, "1:1-1 2:1-3 3:4-4"), (32, "1:1-4 2:4-6 3:8-8"), (40, "1:1-5 2:5-7 3:8-8")]
    {
        let curing = task(2, 48, "DurationFormat=8", &["1"]);
        let as_task = with(&[task(1, hours, "", &[]), curing, task(3, 8, "", &["2"])], &[], &[]);
        assert_eq!((&*days(&as_task), as_task.warnings()), (expected, &[][..]));
        assert_eq!(optimum(&as_task), if hours == 8 { 4.0 } else { 6.0 });

        let lagged = task(3, 8, "", &["1 LinkLag=28800 LagFormat=8"]);
        let as_lag = days(&with(&[task(1, hours, "", &[]), lagged], &[], &[]));
        assert_eq!(as_lag.rsplit(' ').next(), expected.rsplit(' ').next());
    }
}

#[test]
fn a_working_lag_skips_the_days_that_only_others_work() {
    let tasks = [
        task(1, 32, "", &[]),
        task(2, 8, "", &["1 LinkLag=9600"]),
        task(3, 8, "CalendarUID=4", &[]),
    ];
    assert_eq!(days(&with(&tasks, &[], &[])), "1:1-4 2:9-9 3:6-6");
}

#[test]
fn levelling_fills_the_time_before_a_leave() {
    let tasks = [task(1, 8, "", &[]), task(2, 16, "", &[]), task(3, 24, "", &["2"])];
    let plan = with(&tasks, &["CalendarUID=2"], &[(1, 1, ""), (2, 1, "")]);
    assert_eq!((optimum(&plan), &*days(&plan)), (6.0, "1:8-8 2:1-2 3:3-5"));
}

#[test]
fn work_that_began_during_a_leave_stays() {
    let begun = task(1, 16, "ActualStart=2027-03-04T08:00:00 Finish=2027-03-08T17:00:00", &[]);
    let plan = with(&[begun, task(2, 24, "", &[])], &["CalendarUID=2"], &[(1, 1, ""), (2, 1, "")]);
    assert_eq!(days(&plan), "1:4-8 2:9-11");
}
