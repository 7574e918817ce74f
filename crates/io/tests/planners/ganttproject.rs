//! GanttProject's `.gan`. Plans start on Monday, 1 March 2027.

use chainspan_io::{Format, Plan, ReadOptions, ReportFormat, read_bytes};

use crate::{assert_warns, levelled, optimum, outline, plan, plan_with, refused, solved};

pub(crate) const SHED: &str = include_str!("../../../../fixtures/plans/garden-shed.gan");

/// A task named `T` and its id, that starts on a day of March.
pub(crate) fn task(id: u32, day: u32, duration: u32, attributes: &str, inner: &str) -> String {
    format!(
        "<task id='{id}' name='T{id}' start='2027-03-{day:02}' duration='{duration}' {attributes}>\
         {inner}</task>\n"
    )
}

pub(crate) fn project(tasks: &[String], rest: &str) -> String {
    format!(
        "<project>\n<tasks empty-milestones='true'>\n{}</tasks>{rest}</project>",
        tasks.concat()
    )
}

/// The resource `Crew` with id 1, and its allocations as task and load.
pub(crate) fn crew(allocations: &[(u32, f64)]) -> String {
    let allocation = |(task, load): &(u32, f64)| {
        format!("<allocation task-id='{task}' resource-id='1' load='{load}'/>")
    };
    let allocations: String = allocations.iter().map(allocation).collect();
    format!(
        "<resources><resource id='1' name='Crew'/></resources><allocations>{allocations}</allocations>"
    )
}

/// The first and last day of each task in a shortest schedule.
fn days(plan: &Plan) -> Vec<String> {
    let outcome = solved(plan);
    let days = |task| {
        let (start, finish) = plan.dates(outcome.solution().unwrap().schedule(), task).unwrap();
        format!("{}..{}", &start.date_string()[5..], &finish.date_string()[5..])
    };
    plan.tasks().map(days).collect()
}

#[test]
fn the_sample_keeps_its_dates_until_people_are_scarce() {
    let free = plan_with(SHED, ReadOptions::new().capacity("Joiner", 9.0).strict(true));
    assert_eq!((free.format(), free.title()), (Some(Format::GanttProject), Some("Garden shed")));
    assert_eq!(
        days(&free),
        [
            "03-01..03-02",
            "03-03..03-03",
            "03-01..03-04",
            "03-02..03-04",
            "03-10..03-11",
            "03-12..03-12"
        ]
    );
    assert_eq!((free.summaries().len(), optimum(&free)), (2, 8.0));
    assert_eq!(optimum(&plan(SHED)), 9.0);
}

#[test]
fn a_link_lies_in_its_predecessor() {
    for (attributes, day, link) in [
        ("type='1' difference='1'", 2, "1>2SS+1"),
        ("type='2' difference='-1'", 4, "1>2-1"),
        ("type='3' difference='2'", 5, "1>2FF+2"),
        ("type='4' difference='3'", 2, "1>2SF+3"),
        ("", 5, "1>2"),
    ] {
        let first = task(1, 1, 4, "", &format!("<depend id='2' {attributes}/>"));
        let plan = plan(project(&[first, task(2, day, 2, "", "")], ""));
        assert_eq!((outline(&plan), plan.warnings()), (format!("1:4 2:2 {link}"), &[][..]));
    }
}

#[test]
fn only_a_strong_link_draws_a_task_earlier() {
    let with_link = |link: &str, attributes| {
        plan(project(&[task(1, 1, 2, "", link), task(2, 15, 1, attributes, "")], ""))
    };
    let strong = "<depend id='2' type='2' hardness='Strong'/>";
    for kept in [
        with_link("", ""),
        with_link("<depend id='2' type='2' hardness='Rubber'/>", ""),
        with_link(strong, "fixed-start='true'"),
        with_link(strong, "thirdDate='2027-03-15' thirdDate-constraint='1'"),
    ] {
        assert_eq!((optimum(&kept), kept.warnings()), (11.0, &[][..]));
    }
    let drawn = with_link(strong, "thirdDate='2027-03-15' thirdDate-constraint='0'");
    assert_eq!(optimum(&drawn), 3.0);
    assert_warns(&drawn, "T2");
}

#[test]
fn a_link_from_a_summary_waits_for_all_inside() {
    let inside = task(2, 3, 2, "", "") + &task(3, 3, 1, "", "") + "<depend id='4'/>";
    let summary = task(1, 3, 2, "thirdDate='2027-03-03' thirdDate-constraint='1'", &inside);
    let plan = plan(project(
        &[task(9, 1, 1, "", ""), summary, task(4, 5, 1, "", "")],
        &crew(&[(2, 100.0), (3, 100.0)]),
    ));
    assert_eq!((optimum(&plan), plan.summaries()[0].tasks()), (6.0, 1..3));
}

#[test]
fn milestones_take_no_time_unless_the_file_is_old() {
    let text = project(&[task(1, 1, 1, "meeting='true'", "")], "");
    assert_eq!(outline(&plan(&text)), "1:0");
    let old = text.replace(" empty-milestones='true'", "").replace("2027-03-01", "01/03/2027");
    assert_eq!(
        (outline(&plan(&old)), days(&plan(&old))),
        ("1:1".into(), vec!["03-01..03-01".into()])
    );
}

#[test]
fn the_calendar_has_a_week_and_holidays() {
    let week = |attributes: &str, shown: bool| {
        format!(
            "<day-types><default-week {attributes}/><only-show-weekends value='{shown}'/></day-types>"
        )
    };
    let event = |year: &str, day: u8, kind: &str| {
        format!("<date year='{year}' month='3' date='{day}' {kind}/>")
    };
    for (calendar, last_day) in [
        (String::new(), 8),
        (week("sat='0' sun='1'", false), 6),
        (week("thu='1' fri='1' sat='0' sun='0'", false), 8),
        (week("sat='1' sun='1'", true), 6),
        (event("2027", 3, ""), 9),
        (event("2026", 3, "type='HOLIDAY'"), 8),
        (event("", 3, "type='HOLIDAY'"), 9),
        (event("2027", 3, "type='NEUTRAL'"), 8),
        (event("2027", 7, "type='WORKING_DAY'"), 7),
        (event("2027", 3, "type='WORKING_DAY'") + &event("", 3, "type='HOLIDAY'"), 8),
    ] {
        let plan =
            plan(project(&[task(1, 1, 6, "", "")], &format!("<calendars>{calendar}</calendars>")));
        assert_eq!(days(&plan), [format!("03-01..03-{last_day:02}")], "{calendar}");
    }
}

#[test]
fn yearly_holidays_reach_as_far_as_levelling_can() {
    let tasks = [1, 2, 3].map(|id| task(id, 1, 260, "", ""));
    let holiday = "<calendars><date year='' month='1' date='2'/></calendars>";
    let plan = plan(project(&tasks, &(crew(&[(1, 100.0), (2, 100.0), (3, 100.0)]) + holiday)));
    // 156 weeks end on 22 February 2030. The holiday is a weekday in 2029 and 2030.
    assert_eq!(plan.finish_date(780).unwrap().date_string(), "2030-02-26");
}

#[test]
fn loads_are_shares_of_one_person() {
    let tasks = [task(1, 1, 2, "", ""), task(2, 1, 3, "", "")];
    let with_loads = |first, second| plan(project(&tasks, &crew(&[(1, first), (2, second)])));
    assert_eq!(outline(&with_loads(50.0, 12.5)), "1:2[Crew=0.5] 2:3[Crew=0.125] Crew=1");
    assert_eq!([optimum(&with_loads(50.0, 50.0)), optimum(&with_loads(50.0, 51.0))], [3.0, 5.0]);
    let overloaded = with_loads(150.0, 10.0);
    assert_eq!(optimum(&overloaded), 5.0);
    assert_warns(&overloaded, "T1");
}

#[test]
fn priorities_are_not_numbered_in_their_order() {
    let tasks = [3, 0, 1, 2, 4].map(|code| task(code, 1, 1, &format!("priority='{code}'"), ""));
    let plan = plan(project(&tasks, ""));
    let priorities: Vec<i32> = plan.project().tasks().iter().map(|task| task.priority()).collect();
    assert_eq!(priorities, [-200, -100, 0, 100, 200]);
}

#[test]
fn a_task_with_progress_stays_in_place() {
    let text = project(
        &[task(1, 1, 3, "", ""), task(2, 2, 1, "complete='40'", "")],
        &crew(&[(1, 100.0), (2, 100.0)]),
    );
    assert_eq!(days(&plan(&text)), ["03-03..03-05", "03-02..03-02"]);
    let later = plan_with(&text, ReadOptions::new().start("2027-04-01".parse().unwrap()));
    assert_eq!(days(&later), ["04-01..04-05", "03-02..03-02"]);
}

#[test]
fn faults_name_their_line_and_attribute() {
    let one = |attributes: &str, inner: &str| project(&[task(1, 1, 2, attributes, inner)], "");
    refused(one("", "").replace("03-01", "02-30"), &["line 3", "start of <task>", "2027-02-30"]);
    refused(one("", "").replace("'2'", "'2.5'"), &["line 3", "duration", "whole number of days"]);
    refused(one("", "").replace("duration='2'", ""), &["line 3", "has no duration"]);
    refused(one("priority='7'", ""), &["line 3", "priority"]);
    refused(one("", "<depend id='1' type='5'/>"), &["line 3", "from 1 to 4"]);
    refused(one("", &task(1, 1, 2, "", "")), &["the id 1 is also"]);
    refused(project(&[], "<calendars><date month='13' date='1'/></calendars>"), &["month 13"]);
    assert_warns(&plan(one("", "<depend id='8'/>")), "not in the file");
    assert_warns(&plan(project(&[], &crew(&[(8, 100.0)]))), "not in the file");
}

#[test]
fn other_projects_are_not_taken_for_one() {
    refused("<project mrproject-version='2'><tasks/></project>", &["another program"]);
    let forced = read_bytes("<Project/>", &ReadOptions::new().format(Format::GanttProject));
    assert!(forced.unwrap_err().to_string().contains("not a plan of GanttProject"));
}

#[test]
fn work_pauses_on_days_off() {
    for (end, last_day) in [("2027-03-04", "03-08"), ("2027-03-02", "03-05")] {
        let off = format!(
            "<vacations><vacation start='2027-03-02' end='{end}' resourceid='1'/></vacations>"
        );
        let tasks = [task(1, 1, 4, "", ""), task(2, 1, 4, "", "")];
        let plan = plan(project(&tasks, &(crew(&[(1, 100.0)]) + &off)));
        assert!(days(&plan)[0].ends_with(last_day), "{:?}", days(&plan));
        assert_eq!(days(&plan)[1], "03-01..03-04");
    }
}

#[test]
fn a_levelled_plan_reads_back_from_project_xml() {
    let away =
        "<vacations><vacation start='2027-03-02' end='2027-03-04' resourceid='0'/></vacations>";
    for (text, days) in [(SHED.to_owned(), 9.0), (SHED.replace("<vacations/>", away), 11.0)] {
        let original = plan_with(text, ReadOptions::new().strict(true));
        let copy = plan(levelled(&original, ReportFormat::MsProject));
        assert_eq!((optimum(&original), optimum(&copy), copy.warnings()), (days, days, &[][..]));
    }
}
