//! Deadlines, constraints, priorities and stored dates in task lists.

use chainspan_core::Task;
use chainspan_io::{Format, Plan, ReadOptions, ReportFormat, read_bytes};

use crate::xml_builder::{project, task};
use crate::{assert_warns, levelled, optimum, plan, plan_with, solved};

pub(crate) const CONSTRAINED: &str = "\
ID,Task,Duration,Start,Finish,After,Resources,Deadline,Constraint Type,Constraint Date,Priority
1,Dig,3 days,1 Mar 2027,3 Mar 2027,,Crew,NA,As Soon As Possible,NA,500
2,Permit,2 days,1 Mar 2027,2 Mar 2027,,Crew,2 Mar 2027,,,300
3,Pour,1 day,8 Mar 2027,8 Mar 2027,1,,,Start No Earlier Than,8 Mar 2027,1000
";

fn keeping_starts(content: impl AsRef<[u8]>) -> Plan {
    plan_with(content, ReadOptions::new().keep_starts(true).strict(true))
}

fn last_day(plan: &Plan) -> String {
    plan.finish_date(solved(plan).makespan().unwrap()).unwrap().date_string()
}

fn each<T>(plan: &Plan, field: fn(&Task) -> T) -> Vec<T> {
    plan.tasks().map(|task| field(plan.project().task(task))).collect()
}

#[test]
fn dates_that_no_link_explains_are_kept_when_asked() {
    let text = include_str!("tables/dates-only.csv");
    assert_warns(&plan(text), "--keep-starts");
    assert!(read_bytes(text, &ReadOptions::new().strict(true)).is_err());
    assert_eq!(
        (last_day(&plan(text)), last_day(&keeping_starts(text))),
        ("2027-03-05".into(), "2027-06-01".into())
    );
}

#[test]
fn kept_starts_may_be_times_or_hours_of_a_day() {
    assert_eq!(optimum(&keeping_starts("ID,Duration,Start\n1,2,0\n2,1,4.5\n")), 5.5);
    let hours = "ID,Duration,Start\n1,1d,2027-03-01 08:00\n2,1d,2027-03-02 10:00\n";
    assert_eq!(optimum(&keeping_starts(hours)), 2.25);
    let notes = keeping_starts("ID,Duration\n1,2\n").notes().join("\n");
    assert!(notes.contains("none to keep"), "{notes}");
}

#[test]
fn levelling_still_delays_a_kept_start() {
    let text = "Task,Start,End,Resource\nDig,2027-03-01,2027-03-05,Crew\nPour,2027-03-03,2027-03-04,Crew\n";
    assert_eq!(optimum(&keeping_starts(text)), 7.0);
}

#[test]
fn stored_dates_that_do_not_follow_from_the_table_draw_a_warning() {
    let with_second = |row: &str| {
        plan(format!("ID,Duration,Start,Finish,After\nA,3,2027-03-01,2027-03-03,\n{row}\n"))
    };
    for healthy in [
        "B,2,2027-03-04,2027-03-05,A",
        "B,0.5,2027-03-04,2027-03-04,A",
        "B,0,2027-03-03,2027-03-03,A",
        "B,0,2027-03-04,2027-03-04,A",
        "B,0,,2027-03-03,A",
        "B,4,2027-03-04,,A",
    ] {
        assert_eq!(with_second(healthy).warnings(), [], "{healthy}");
    }
    assert_warns(&with_second("B,2,2027-03-04,2027-03-12,A"), "span more than the duration");
    assert_warns(&with_second("B,5,2027-03-04,2027-03-05,A"), "span less than the duration");
    assert_warns(&with_second("B,2,2027-03-01,2027-03-02,A"), "sooner than links");
    assert_warns(&with_second("B,2,2027-03-08,2027-03-09,A"), "--keep-starts");
}

#[test]
fn constraint_types_bound_either_end() {
    let with = |kind: &str| {
        let header = "ID,Duration,Constraint Type,Constraint Date,Project start";
        plan(format!("{header}\n1,2,{kind},2027-03-05,2027-03-01\n"))
    };
    for (kind, release, fixed_start, due) in [
        ("As Soon As Possible", 0, None, None),
        ("Start No Earlier Than", 4, None, None),
        ("Finish On or After", 3, None, None),
        ("Must Start On", 0, Some(4), None),
        ("Mandatory Finish", 0, Some(3), None),
        ("SNLT", 0, None, Some(6)),
        ("Ende nicht später als", 0, None, Some(5)),
    ] {
        let plan = with(kind);
        let task = &plan.project().tasks()[0];
        assert_eq!(
            (task.release(), task.fixed_start(), task.due()),
            (release, fixed_start, due),
            "{kind}"
        );
        assert_eq!(plan.warnings(), [], "{kind}");
    }
    assert_warns(&with("Whenever"), "not honoured");
}

#[test]
fn a_constraint_means_the_same_in_a_table_and_in_project_xml() {
    let dates = |plan: Plan| {
        let (task, days) = (&plan.project().tasks()[0], |time| plan.time_scale().to_units(time));
        (days(task.release()), task.fixed_start().map(days), task.due().map(days))
    };
    let date = "2027-03-05T13:00:00";
    for (code, expected) in (2..).zip([
        (0.0, Some(4.5), None),
        (0.0, Some(2.5), None),
        (4.5, None, None),
        (0.0, None, Some(6.5)),
        (2.5, None, None),
        (0.0, None, Some(4.5)),
    ]) {
        let header = "ID,Duration,Constraint Type,Constraint Date,Project start";
        let table = format!("{header}\n1,2,{code},{date},2027-03-01\n");
        let xml = format!(
            "<Project><StartDate>2027-03-01T08:00:00</StartDate><Tasks><Task><UID>1</UID>\
             <Duration>PT16H0M0S</Duration><ConstraintType>{code}</ConstraintType>\
             <ConstraintDate>{date}</ConstraintDate></Task></Tasks></Project>"
        );
        assert_eq!([table, xml].map(plan).map(dates), [expected; 2], "type {code}");
    }
}

#[test]
fn a_task_that_has_begun_stays_at_its_start_whatever_its_constraint() {
    let table = plan(
        "ID,Duration,Start,% Complete,Constraint Type,Constraint Date,Project start\n\
         1,2,2027-03-02,50%,Must Start On,2027-03-04,2027-03-01\n",
    );
    assert_eq!(each(&table, Task::fixed_start), [Some(1)]);
}

#[test]
fn deadlines_are_due_dates_of_tasks_and_summaries() {
    let table = plan(CONSTRAINED);
    assert_eq!((each(&table, Task::due)[1], table.warnings()), (Some(2), &[][..]));
    let outline = plan("ID,Task,Duration,Due\n1,Phase,,4\n2,  Dig,3,\n");
    assert_eq!(outline.project().tasks().iter().filter_map(Task::due).collect::<Vec<_>>(), [4]);
    assert_warns(&plan("ID,Duration,Deadline\n1,2,2027-03-05\n"), "--start");
    assert_warns(&plan("ID,Duration,Deadline,Project start\n1,2,Easter,2027-03-01\n"), "Easter");
}

#[test]
fn a_deadline_is_met_if_it_can_be_and_never_costs_the_schedule() {
    let finish_of_permit = |text: &str| {
        let plan = plan(text);
        let permit = plan.tasks().nth(1).unwrap();
        solved(&plan).schedule().unwrap().finish(permit)
    };
    assert_eq!(finish_of_permit(CONSTRAINED), 2);
    assert_eq!(finish_of_permit(&CONSTRAINED.replace("Crew,2 Mar", "Crew,1 Mar")), 2);
}

#[test]
fn priorities_are_words_ranks_or_on_projects_scale() {
    for cells in
        [["High", "Medium", "Lowest"], ["1", "2", "3"], ["P0", "P1", "P4"], ["900", "", "100"]]
    {
        let rows: String =
            cells.iter().zip(1..).map(|(cell, id)| format!("{id},1,{cell}\n")).collect();
        let priorities = each(&plan(format!("ID,Duration,Priority\n{rows}")), Task::priority);
        assert!(priorities.is_sorted_by(|a, b| a > b), "{cells:?}: {priorities:?}");
    }
    assert_warns(&plan("ID,Duration,Priority\n1,1,Whenever\n"), "Whenever");
}

#[test]
fn the_top_of_projects_scale_keeps_a_task_in_place() {
    let plan = plan(
        "ID,Duration,Start,Resource,Priority\n1,3,2027-03-01,Crew,500\n2,1,2027-03-02,Crew,1000\n",
    );
    assert_eq!((each(&plan, Task::fixed_start), optimum(&plan)), (vec![None, Some(1)], 5.0));
}

#[test]
fn csv_holds_deadlines_and_priorities() {
    let json = r#"{"tasks": [{"id": "a", "duration": 2, "deadline": 9, "priority": -3},
        {"id": "b", "duration": 1, "due": 4, "priority": 1000}]}"#;
    for original in [plan(json), plan(CONSTRAINED)] {
        assert_eq!(plan(original.render(Format::Csv).unwrap()).project(), original.project());
    }
}

#[test]
fn elapsed_times_run_through_weekends_once_there_is_a_start() {
    let text = "ID,Duration,After\n1,4 days,\n2,3 edays,1\n3,1 day,2FS+1 eday\n";
    assert_warns(&plan(text), "elapsed");
    let dated =
        plan_with(text, ReadOptions::new().start("2027-03-01".parse().unwrap()).strict(true));
    // Thursday at 17:00, then Sunday and Monday at that hour.
    assert_eq!(last_day(&dated), "2027-03-09");
}

#[test]
fn what_csv_cannot_hold_is_refused_or_marked() {
    let original = plan(
        r#"{"resources": {"crew": {"capacity": 1, "breaks": [{"from": 1, "to": 3}]}},
            "tasks": [{"id": "a", "duration": 2, "uses": {"crew": 1}}]}"#,
    );
    let refusal = original.render(Format::Csv).unwrap_err().to_string();
    assert!(refusal.contains("cannot hold") && refusal.contains("breaks"), "{refusal}");
    let schedule = levelled(&original, ReportFormat::Csv);
    assert!(schedule.contains("\na,a,2,0,4,"), "{schedule}");
    assert_warns(&plan(schedule), "breaks");
}

#[test]
fn starts_are_kept_in_every_dated_format() {
    let late = task(2, 8, "Start=2027-03-15T13:00:00 Finish=2027-03-16T12:00:00", &[]);
    let xml = project(
        &[task(1, 8, "Start=2027-03-01T08:00:00 Finish=2027-03-01T17:00:00", &[]), late],
        "",
    );
    assert_eq!((optimum(&plan(&xml)), optimum(&keeping_starts(&xml))), (1.0, 11.5));
    assert_eq!(optimum(&plan(levelled(&keeping_starts(&xml), ReportFormat::MsProject))), 11.5);

    let gan = "<project><tasks><task id='1' start='2027-03-01' duration='1'><depend id='2'/></task>\
        <task id='2' start='2027-03-15' duration='1'/></tasks></project>";
    assert_eq!((optimum(&plan(gan)), optimum(&keeping_starts(gan))), (2.0, 11.0));
}
