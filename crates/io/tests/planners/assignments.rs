//! For which part of a task a resource is held, how much of it, and how much of it there is.

use chainspan_io::{ReadOptions, ReportFormat};

use crate::xml_builder::{crew, element, fields, march, project, staff, task};
use crate::{assert_warns, days, levelled, optimum, outline, plan, plan_with};

/// A week's task with `assignment`, beside a task on the same resource from Monday to Tuesday.
fn beside_a_fixed_task(assignment: &str) -> String {
    let tasks = [task(1, 40, &march(1, 5), &[]), task(2, 16, "Priority=1000", &[])];
    project(&tasks, &staff(&[""], &[(1, 1, assignment), (2, 1, "")]))
}

#[test]
fn an_assignment_holds_its_resource_only_while_it_runs() {
    for (assignment, expected) in [
        (march(1, 5), "1:3-9"),
        (march(1, 1), "1:3-9"),
        (march(2, 3), "1:2-8"),
        (march(3, 5), "1:1-5"),
        ("Delay=4800".to_owned(), "1:2-8"),
        ("Delay=9600 Work=PT8H0M0S".to_owned(), "1:1-5"),
        // Dates outside the task are stale.
        (march(4, 12), "1:3-9"),
    ] {
        let plan = plan(beside_a_fixed_task(&assignment));
        assert_eq!(days(&plan), format!("{expected} 2:1-2"), "{assignment}");
        assert_eq!(plan.warnings(), [], "{assignment}");
    }
}

#[test]
fn a_moved_assignment_keeps_its_place_in_its_task() {
    let written = levelled(&plan(beside_a_fixed_task(&march(2, 4))), ReportFormat::MsProject);
    assert!(written.contains(&fields(&format!("ResourceUID=1 {}", march(3, 5)))), "{written}");
}

#[test]
fn work_sets_the_rate_where_units_did_not_follow_it() {
    let demand = |pairs: &str| {
        let rest = staff(&[""], &[(1, 1, &format!("{pairs} {}", march(1, 3)))]);
        let plan = plan(project(&[task(1, 24, &march(1, 3), &[])], &rest));
        let units = plan.project().tasks()[0].demands()[0].1;
        (plan.amount(units), plan.warnings().len())
    };
    assert_eq!(demand("Units=0.5 Work=PT24H0M0S"), (1.0, 0));
    assert_eq!(demand("Units=0.25 Work=PT8H0M0S"), (1.0 / 3.0, 0));
    assert_eq!(demand("Units=0.5 Work=PT24H0M0S OvertimeWork=PT12H0M0S"), (0.5, 0));
    assert_eq!(demand("Units=1 PeakUnits=0.5 Work=PT12H0M0S"), (0.5, 0));
    assert_eq!(demand("Units=1 Work=PT12H0M0S"), (1.0, 0));
    assert_eq!(demand("Units=0.25 Work=PT8H7M1S"), (0.34, 1));
}

#[test]
fn an_assignment_above_the_maximum_takes_all_there_is() {
    let tasks = [task(1, 8, "", &[]), task(2, 8, "", &[])];
    let over = plan(project(&tasks, &crew("MaxUnits=1", &[(1, 2.0), (2, 0.25)])));
    assert_eq!((optimum(&over), &*outline(&over)), (2.0, "1:1[Crew=1] 2:1[Crew=0.25] Crew=1"));
    assert_warns(&over, "\"Crew on T1\"");
    let absent = plan(project(&tasks, &crew("MaxUnits=0", &[(1, 1.0), (2, 1.0)])));
    assert_eq!((optimum(&absent), absent.warnings().len()), (2.0, 1));
}

/// Two tasks of two days on a crew with periods of first day, last day and units.
fn with_availability(periods: &[(&str, &str, f64)]) -> String {
    let period = |(from, to, units): &(&str, &str, f64)| {
        let pairs = format!(
            "AvailableFrom={from}T00:00:00 AvailableTo={to}T23:59:00 AvailableUnits={units}"
        );
        element("AvailabilityPeriod", &pairs, "")
    };
    let periods =
        element("AvailabilityPeriods", "", &periods.iter().map(period).collect::<String>());
    let rest = crew("MaxUnits=1", &[(1, 1.0), (2, 1.0)])
        .replace("</Resource>", &(periods + "</Resource>"));
    project(&[task(1, 16, "Priority=900", &[]), task(2, 16, "", &[])], &rest)
}

#[test]
fn a_resource_is_there_only_in_its_periods() {
    const END: &str = "2049-12-31";
    for (periods, expected) in [
        (&[("1984-01-01", END, 1.0)][..], "1:1-2 2:3-4"),
        (&[("2027-03-04", END, 2.0)], "1:4-5 2:4-5"),
        (&[("2027-03-09", END, 1.0), ("1984-01-01", "2027-03-03", 1.0)], "1:1-2 2:9-10"),
        (&[("1984-01-01", "2027-03-02", 0.5), ("2027-03-03", "2027-03-04", 2.0)], "1:3-4 2:3-4"),
    ] {
        let plan = plan(with_availability(periods));
        assert_eq!((&*days(&plan), plan.warnings()), (expected, &[][..]), "{periods:?}");
    }
    let gone = plan(with_availability(&[("2020-01-01", "2027-03-01", 1.0)]));
    assert_eq!(days(&gone), "1:1-2 2:1-2");
    assert_warns(&gone, "above what their resource has");
}

#[test]
fn the_callers_capacity_replaces_the_periods() {
    let text = with_availability(&[("2027-03-08", "2027-03-31", 1.0)]);
    let given = plan_with(text, ReadOptions::new().capacity("Crew", 2.0));
    let written = plan(levelled(&given, ReportFormat::MsProject));
    assert_eq!([days(&given), days(&written)], ["1:1-2 2:1-2"; 2]);
}

/// Two summaries of two chained days each, and a day's task outside them.
fn phases(inside: &str, assignments: &[(u32, u32, &str)]) -> String {
    let level = format!("OutlineLevel=2 {inside}");
    let tasks = [
        task(1, 0, "", &[]),
        task(2, 8, &level, &[]),
        task(3, 8, "OutlineLevel=2", &["2 LinkLag=4800"]),
        task(4, 0, "", &[]),
        task(5, 8, "OutlineLevel=2", &[]),
        task(6, 8, "OutlineLevel=2", &[]),
        task(7, 8, "", &[]),
    ];
    project(&tasks, &staff(&["", ""], assignments))
}

#[test]
fn a_summary_holds_its_resources_from_its_first_start_to_its_last_finish() {
    let exact = plan(phases("", &[(1, 1, ""), (4, 1, ""), (7, 1, "")]));
    assert_eq!((optimum(&exact), exact.warnings()), (5.0, &[][..]));

    let taking_turns = plan(phases("", &[(1, 1, ""), (4, 1, ""), (5, 2, ""), (6, 2, "")]));
    assert_eq!(optimum(&taking_turns), 5.0);
    assert_warns(&taking_turns, "move as one block");

    let begun = plan(phases("ActualStart=2027-03-01T08:00:00", &[(1, 1, ""), (7, 1, "")]));
    assert!(days(&begun).ends_with("7:4-4"));

    let uncontested = plan(phases("", &[(4, 1, ""), (5, 2, ""), (6, 2, "")]));
    assert_eq!((uncontested.project().tasks().len(), uncontested.warnings()), (5, &[][..]));

    let twice = plan(phases("", &[(1, 1, ""), (2, 1, "")]));
    assert_eq!(optimum(&twice), 3.0);
    assert_warns(&twice, "with a task inside them");
}

#[test]
fn summaries_that_must_interleave_keep_a_schedule() {
    let tasks = [
        task(1, 0, "", &[]),
        task(2, 8, "OutlineLevel=2", &[]),
        task(3, 8, "OutlineLevel=2", &["4"]),
        task(4, 8, "", &["2"]),
    ];
    let plan = plan(project(&tasks, &staff(&[""], &[(1, 1, ""), (4, 1, "")])));
    assert_eq!(optimum(&plan), 3.0);
    assert_warns(&plan, "are not levelled");
}
