//! An objective that the caller gives to a planner's file.

use chainspan_io::{Format, Plan, ReadOptions, ReportFormat, read_bytes};

use crate::{days, levelled, plan, plan_with, solved};

const GANTT: &str = r#"<project name="Two" version="3.3"><tasks>
 <task id="1" name="A" start="2027-03-04" duration="2"/>
 <task id="2" name="B" start="2027-03-01" duration="1"/>
 <task id="3" name="C" start="2027-03-05" duration="3"/></tasks>
 <resources><resource id="0" name="Roe, Al"/></resources>
 <allocations><allocation task-id="1" resource-id="0" load="100.0"/>
 <allocation task-id="3" resource-id="0" load="100.0"/></allocations></project>"#;

/// One task of two days, which is to start by Thursday the 4th.
fn project_xml(more: &str) -> String {
    format!(
        "<Project xmlns=\"http://schemas.microsoft.com/project\">\
         <StartDate>2027-03-01T08:00:00</StartDate><Tasks><Task><UID>1</UID><ID>1</ID><Name>A</Name>\
         <Start>2027-03-01T08:00:00</Start><Finish>2027-03-02T17:00:00</Finish>\
         <Duration>PT16H0M0S</Duration><DurationFormat>7</DurationFormat>\
         <ConstraintType>5</ConstraintType><ConstraintDate>2027-03-04T08:00:00</ConstraintDate>\
         {more}</Task></Tasks></Project>"
    )
}

fn minimizing(level: &str) -> ReadOptions {
    ReadOptions::new().minimize(level.parse().unwrap())
}

#[track_caller]
fn least(plan: &Plan) -> f64 {
    let outcome = solved(plan);
    assert!(outcome.is_optimal(), "{outcome:?}");
    plan.cost(0, outcome.solution().unwrap().levels()[0].value())
}

#[test]
fn stored_starts_are_the_planned_ones_and_the_schedule_goes_back_into_its_file() {
    let options = minimizing("moved").minimize("makespan".parse().unwrap());
    let gantt = plan_with(GANTT, options.clone());
    assert_eq!((least(&gantt), &*days(&gantt)), (1.0, "1:4-5 2:1-1 3:8-10"));
    let again = plan_with(levelled(&gantt, ReportFormat::GanttProject), options.clone());
    assert_eq!(least(&again), 0.0);
    assert_eq!(least(&plan_with(levelled(&gantt, ReportFormat::MsProject), options)), 0.0);
    assert!(levelled(&gantt, ReportFormat::Csv).contains("the objective"));

    assert_eq!(least(&plan(gantt.render(Format::Json).unwrap())), 1.0);
    let other = plan_with(GANTT, minimizing("flow_time"));
    assert!(!other.render(Format::Json).unwrap().contains("planned"));
    assert!(other.left_out(Format::Csv).unwrap().contains(&"the objective"));
}

#[test]
fn a_resource_goes_by_its_shown_name_and_a_bare_date_by_its_end() {
    let by = |date: &str| minimizing(r"peak:Roe\, Al").finish_by(date.parse().unwrap());
    assert_eq!(least(&plan_with(GANTT, by("2027-03-10"))), 1.0);
    assert_eq!(least(&plan_with(GANTT, by("8"))), 1.0);
    for too_soon in ["2027-03-10T16:00", "7.9"] {
        assert_eq!(solved(&plan_with(GANTT, by(too_soon))).makespan(), None);
    }
    let message = read_bytes(GANTT, &by("2027-02-01")).unwrap_err().to_string();
    assert!(message.contains("before the project's start"), "{message}");
}

#[test]
fn a_latest_start_is_never_early_and_counts_beside_a_deadline() {
    let by_tuesday = minimizing("earliness").finish_by("2027-03-02".parse().unwrap());
    let only = plan_with(project_xml(""), by_tuesday.clone());
    assert_eq!(least(&only), 0.0);
    assert_eq!(least(&plan(only.render(Format::Json).unwrap())), 0.0);
    assert!(levelled(&only, ReportFormat::MsProject).contains("<ConstraintType>5<"));

    let both = project_xml("<Deadline>2027-03-09T17:00:00</Deadline>");
    assert_eq!(least(&plan_with(&both, by_tuesday)), 5.0);
    let behind = minimizing("tardiness").status_date("2027-03-10".parse().unwrap());
    assert_eq!(least(&plan_with(&both, behind)), 4.0 + 2.0);
}

#[test]
fn a_due_date_before_the_start_keeps_its_whole_lateness() {
    let options = minimizing("tardiness").start("2027-03-08".parse().unwrap());
    let overdue = plan_with("Task,Duration,Deadline\nA,2,2027-03-02", options);
    assert_eq!(least(&overdue), 5.0);
    let row = overdue.due_dates(solved(&overdue).schedule().unwrap())[0];
    assert_eq!((row.due_date().unwrap().date_string(), row.lateness()), ("2027-03-02".into(), 5.0));
}

#[test]
fn with_elapsed_time_the_terms_still_count_working_time() {
    // The work runs from Thursday to Monday, and its due date was the Friday before.
    let table = "ID,Task,Duration,Predecessors,Due,Planned start\n1,Pour,1d,,,2027-03-02\n\
                 2,Cure,2ed,1,2027-03-05,\n3,Strip,1d,2,2027-02-26,2027-03-05";
    let read = |level| plan_with(table, minimizing(level).start("2027-03-04".parse().unwrap()));
    let levels = ["makespan=2", "makespan,tardy", "flow_time", "tardiness", "tardy", "moved"];
    assert_eq!(levels.map(|level| least(&read(level))), [6.0, 5.0, 6.0, 6.0, 2.0, 3.0]);
}

#[test]
fn the_deadline_of_a_whole_plan_counts_once_by_its_last_task() {
    use crate::xml_builder::{crew, element, project, task};
    let whole = element("Task", "UID=0 OutlineLevel=0 Deadline=2027-03-01T17:00:00", "");
    let tasks = [whole, task(1, 16, "", &[]), task(2, 24, "", &[])];
    let xml = project(&tasks, &crew("", &[(1, 1.0), (2, 1.0)]));
    let late = plan_with(&xml, minimizing("tardiness"));
    assert_eq!(least(&late), 4.0);
    let missed = late.missed_due_dates(solved(&late).schedule().unwrap());
    assert_eq!(Vec::from_iter(missed.iter().map(|it| it.name())), ["the whole plan"]);
    assert_eq!(least(&plan_with(&xml, minimizing("tardy"))), 1.0);
    for format in [Format::Json, Format::Xlsx] {
        assert_eq!(least(&plan(late.render_bytes(format).unwrap())), 4.0, "{format}");
    }
    assert!(levelled(&late, ReportFormat::Html).contains("the whole plan"));
    let files = [("a.xml", &*xml), ("b.csv", "Task,Duration\nOther,9")];
    let both = chainspan_io::read_together_bytes(files, &minimizing("tardiness")).unwrap();
    assert_eq!(least(&both), 4.0);
    // Without an objective it is a due date of each outermost row, as it is in a table.
    for plain in [plan(&xml), plan(levelled(&late, ReportFormat::Csv))] {
        assert_eq!(plain.missed_due_dates(solved(&plain).schedule().unwrap()).len(), 2);
    }
}
