//! A planner's file converts to a format that holds less, and what is left out is named.

use chainspan_io::{Format, ReportFormat};

use crate::xml_builder::{calendars, crew, fields, holiday, march, project, staff, task};
use crate::{assert_warns, days, levelled, optimum, outline, plan};

/// The outline of `text` after a trip through `format`, which must leave out just `left_out`.
#[track_caller]
fn converted(text: &str, format: Format, left_out: &[&str]) -> String {
    let original = plan(text);
    assert_eq!(original.left_out(format).unwrap(), left_out);
    assert!(original.left_out(Format::Json).unwrap().is_empty());
    let copy = plan(original.render(format).unwrap());
    if format == Format::Csv {
        left_out.iter().for_each(|name| assert_warns(&copy, name));
    }
    outline(&copy)
}

#[test]
fn elapsed_time_becomes_the_working_time_that_it_can_span() {
    let lagged = task(3, 8, "", &["2 LinkLag=14400 LagFormat=8"]);
    let text =
        project(&[task(1, 32, "", &[]), task(2, 48, "DurationFormat=8", &["1"]), lagged], "");
    let left_out = ["elapsed times and calendars beside the project's"];
    assert_eq!(converted(&text, Format::Csv, &left_out), "1:4 2:2 3:1 1>2 2>3+1");

    // A schedule keeps its true dates and times.
    assert_eq!(days(&plan(&text)), "1:1-4 2:4-6 3:8-8");
    let schedule = levelled(&plan(&text), ReportFormat::Csv);
    assert!(schedule.contains("\n3,T3,1,5,6,2027-03-08 08:00"), "{schedule}");
}

#[test]
fn leave_availability_and_short_assignments_give_way() {
    let leave = holiday("2027-03-02", "2027-03-03", "");
    let all = calendars(&[("UID=1", ""), ("UID=2 BaseCalendarUID=1", &leave)]);
    let resources = ["CalendarUID=2", "AvailableTo=2027-03-19T23:59:00"];
    let assignments = [(1, 1, "Units=1"), (2, 2, "Units=1 Work=PT8H0M0S")];
    let tasks = [task(1, 16, "", &[]), task(2, 24, "", &[])];
    let text = project(&tasks, &(all + &staff(&resources, &assignments)));
    let left_out = [
        "elapsed times and calendars beside the project's",
        "availability that changes over time",
        "assignments to a part of a task",
    ];
    assert_eq!(converted(&text, Format::Csv, &left_out), "1:2[R1=1] 2:3[R2=1] R1=1 R2=1");
    assert!(converted(&text, Format::Patterson, &left_out).contains("2:2[R1=1] 3:3[R2=1]"));
}

#[test]
fn a_benchmark_format_takes_the_bare_network() {
    let tasks = [
        task(1, 8, &format!("{} PercentComplete=100", march(1, 1)), &[]),
        task(2, 16, "Deadline=2027-03-12T17:00:00 Priority=900", &["1"]),
        task(3, 8, "", &[]),
    ];
    let rest =
        crew("MaxUnits=1", &[(2, 1.0), (3, 1.0)]) + &fields("StatusDate=2027-03-03T17:00:00");
    let original = plan(project(&tasks, &rest));
    assert!(original.left_out(Format::Csv).unwrap().is_empty());
    assert_eq!(
        original.left_out(Format::Psplib).unwrap(),
        ["deadlines", "priorities", "progress", "the status date and kept starts"]
    );
    let copy = plan(original.render(Format::Psplib).unwrap());
    assert_eq!((optimum(&original), optimum(&copy)), (6.0, 3.0));
}

#[test]
fn lags_and_project_json_never_give_way() {
    let json = r#"{"tasks": [{"id": "a", "duration": 2, "due": 5}]}"#;
    for (text, words) in [("ID,Duration,After\n1,2,\n2,2,1SS+1\n", "lags"), (json, "due date")] {
        let refusal = plan(text).render(Format::Psplib).unwrap_err().to_string();
        assert!(refusal.contains("cannot hold") && refusal.contains(words), "{refusal}");
    }
}
