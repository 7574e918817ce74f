//! Several files or sheets that are levelled together. 1 March 2027 is a Monday.

use chainspan_core::Schedule;
use chainspan_io::{
    DateTime, Error, Plan, ReadOptions, Report, ReportFormat, read_bytes, read_together_bytes,
};
use serde_json::{Value, json};

use crate::workbooks::workbook;
use crate::xml_builder::{self as xml, calendars, week};
use crate::{assert_warns, days, ganttproject as gan, levelled, optimum, solved};

fn read(files: &[(&str, &str)], options: ReadOptions) -> Result<Plan, Error> {
    read_together_bytes(files.iter().copied(), &options)
}

#[track_caller]
fn together(files: &[(&str, &str)]) -> Plan {
    read(files, ReadOptions::new()).unwrap()
}

/// Project JSON that starts on a day of March, with one task `a` of `days` that needs Ann.
fn ann(start: u32, days: u32, resource: Value, more: Value) -> String {
    let mut plan = json!({"start": format!("2027-03-{start:02}"), "time_unit": "days",
        "resources": {"Ann": resource}, "tasks": [{"id": "a", "duration": days, "uses": {"Ann": 1}}]});
    plan.as_object_mut().unwrap().extend(more.as_object().cloned().unwrap_or_default());
    plan.to_string()
}

fn has_note(plan: &Plan, words: &str) -> bool {
    plan.notes().iter().any(|note| note.contains(words))
}

const HALL: &str = "ID,Task,Duration,Predecessors,Resources\n1,Design,5,,Ann\n2,Build,5,1,Bob";

#[test]
fn projects_take_turns_and_each_finish_is_reported() {
    let plan = together(&[("in/hall.csv", HALL), ("wing.csv.gz", &HALL.replace("Ann", "ANN"))]);
    assert_eq!(optimum(&plan), 15.0);
    let result: Value = serde_json::from_str(&levelled(&plan, ReportFormat::Json)).unwrap();
    let field = |list: &str, key: &str| {
        Value::from_iter(result[list].as_array().unwrap().iter().map(|entry| entry[key].clone()))
    };
    assert_eq!(field("schedule", "id"), json!(["hall/1", "hall/2", "wing/1", "wing/2"]));
    assert_eq!(field("projects", "id"), json!(["hall", "wing"]));
    assert!([json!([10, 15]), json!([15, 10])].contains(&field("projects", "finish")));
    assert_eq!(plan.describe_sharing(), [r#""Ann", "Bob" by hall and wing"#]);
    assert_eq!(result["shared_resources"][1], json!({"name": "Bob", "projects": ["hall", "wing"]}));
    assert!(levelled(&plan, ReportFormat::Html).contains("<li>wing: "));
}

#[test]
fn the_task_lists_of_a_workbook_are_projects() {
    let book = workbook(&[("Hall", HALL), ("Wing", &HALL.replace("Bob", "Cat"))]);
    let read = |options| read_together_bytes([("book.xlsx", &book)], &options);
    let plan = read(ReadOptions::new()).unwrap();
    assert_eq!(optimum(&plan), 15.0);
    assert!(has_note(&plan, "2 projects are levelled together: Hall, Wing"));
    assert_eq!(plan.inputs()[1].output_name(), "Wing.csv");
    assert_eq!(
        optimum(&read(ReadOptions::new().capacity("Cat", 1.0).capacity("ann", 2.0)).unwrap()),
        10.0
    );
    assert_eq!(optimum(&read(ReadOptions::new().instance("Wing")).unwrap()), 10.0);
    for options in [ReadOptions::new(), ReadOptions::new().instance("Wing")] {
        let error = read(options.capacity("Dan", 1.0)).unwrap_err();
        assert!(error.to_string().contains("there is no resource \"Dan\""), "{error}");
    }
}

#[test]
fn each_project_keeps_its_start_its_calendar_and_its_unit() {
    let weekends =
        xml::project(&[xml::task(1, 24, "", &[])], &calendars(&[("UID=1", &week(&[1, 7]))]));
    let later = gan::project(&[gan::task(1, 11, 3, "", "")], "");
    let undated = "Task,Duration (hours)\nSweep,12";
    let plan = together(&[("a.xml", &weekends), ("b.gan", &later), ("c.csv", undated)]);
    assert_eq!(days(&plan), "a/1:6-13 b/1:11-15 c/1:1-2");
    assert!(has_note(&plan, "c: it has no start, and takes the first, 2027-03-01"));
}

#[test]
fn the_least_capacity_counts_and_a_given_one_wins() {
    let (one, two) = (ann(1, 2, json!(1), json!({})), ann(1, 2, json!(2), json!({})));
    let files = [("one.json", &*one), ("two.json", &*two)];
    let plan = together(&files);
    assert_eq!(optimum(&plan), 4.0);
    let warning = plan.warnings()[0].to_string();
    assert!(warning.starts_with("two.json: \"Ann\" has a capacity of 2 here and of 1 in one;"));
    assert!(read(&files, ReadOptions::new().strict(true)).is_err());
    let given = read(&files, ReadOptions::new().capacity("ann", 2.0).strict(true)).unwrap();
    assert_eq!(optimum(&given), 2.0);

    let silent = together(&[("two.json", &two), ("c.csv", "Task,Duration,Resources\nb,2,Ann")]);
    assert_eq!((optimum(&silent), silent.warnings()), (2.0, &[][..]));
    assert!(!has_note(&silent, "no capacity"));
}

#[test]
fn leave_in_one_file_holds_in_all_but_a_holiday_does_not() {
    let away = json!({"from": "2027-03-03T00:00", "to": "2027-03-09T00:00"});
    let other = ann(
        1,
        3,
        json!(1),
        json!({"calendar": {"week": {
        "tuesday": ["08:00-16:00"], "saturday": ["08:00-16:00"]}}}),
    );
    let on_leave = ann(1, 0, json!({"capacity": 1, "breaks": [away]}), json!({}));
    assert_eq!(days(&together(&[("x.json", &on_leave), ("y.json", &other)])), "x/a:1-1 y/a:2-13");

    let closed = calendars(&[("UID=1", &xml::holiday("2027-03-02", "2027-03-02", ""))]);
    let closed = xml::project(&[xml::task(1, 0, "", &[])], &(closed + &xml::crew("", &[(1, 1.0)])));
    let open = "Task,Duration,Resources\nb,3,Crew";
    assert_eq!(days(&together(&[("x.xml", &closed), ("y.csv", open)])), "x/1:1-1 y/1:1-3");
}

#[test]
fn leave_before_its_own_project_starts_holds_too() {
    let away =
        "<vacations><vacation start='2027-03-01' end='2027-03-03' resourceid='1'/></vacations>";
    let later = gan::project(&[gan::task(1, 15, 1, "", "")], &(gan::crew(&[(1, 100.0)]) + away));
    let sooner = ann(1, 1, json!(1), json!({})).replace("Ann", "Crew");
    assert_eq!(days(&together(&[("x.gan", &later), ("y.json", &sooner)])), "x/1:15-15 y/a:3-3");
}

#[test]
fn periods_and_undated_breaks_hold_in_all() {
    let period = json!({"capacity": 1, "periods": [{"from": 0, "to": 2, "capacity": 0}]});
    let (later, sooner) = (ann(3, 1, period, json!({})), ann(2, 3, json!(1), json!({})));
    assert_eq!(optimum(&together(&[("x.json", &later), ("y.json", &sooner)])), 7.0);

    let undated = |resource| ann(1, 2, resource, json!({})).replace(r#""start":"2027-03-01","#, "");
    let pausing = undated(json!({"capacity": 2, "breaks": [{"from": 1, "to": 4}]}));
    let plan = together(&[("x.json", &undated(json!(2))), ("y.json", &pausing)]);
    let outcome = solved(&plan);
    assert!(plan.tasks().all(|task| outcome.schedule().unwrap().finish(task) == 5));
}

#[test]
fn own_hours_hold_in_all_and_files_that_disagree_draw_a_warning() {
    let works = |days: &[u32]| {
        let hours = calendars(&[("UID=1", ""), ("UID=2 BaseCalendarUID=1", &week(days))]);
        xml::project(
            &[xml::task(1, 8, "", &[])],
            &(hours + &xml::crew("CalendarUID=2", &[(1, 1.0)])),
        )
    };
    let table = "Task,Duration,Resources\nb,2,Crew";
    let plan = together(&[("x.xml", &works(&[2])), ("y.csv", table)]);
    assert_eq!((optimum(&plan), plan.warnings()), (11.0, &[][..]));
    assert!(has_note(&plan, "\"Crew\" works on y only within the hours that x gives"));

    let plan = together(&[("x.xml", &works(&[2, 3])), ("y.xml", &works(&[3, 4]))]);
    assert_eq!(optimum(&plan), 7.0);
    assert_warns(&plan, "other working hours here than in y; only those in both count");
    let plan = together(&[("x.xml", &works(&[2])), ("y.xml", &works(&[4]))]);
    assert_eq!(days(&plan), "x/1:1-1 y/1:3-3");
    assert_warns(&plan, "they never meet");
}

#[test]
fn near_misses_are_pointed_out_and_stay_apart() {
    let plan = together(&[("a.csv", HALL), ("b.csv", "Task,Duration,Resources\nDraw,9,Anne")]);
    assert_eq!((optimum(&plan), plan.describe_sharing()), (10.0, vec!["no resource".to_owned()]));
    assert!(has_note(&plan, "spell them alike to share them): \"Ann\" and \"Anne\""));
}

#[test]
fn messages_name_their_file_once() {
    let begun = format!("{} ActualStart=2027-03-01T08:00:00", xml::march(1, 2));
    let file = |tasks: &[String]| xml::project(tasks, &xml::crew("MaxUnits=1", &[(1, 1.0)]));
    let under_way = file(&[xml::task(1, 16, &begun, &[])]);
    let too_much = xml::project(&[xml::task(1, 8, "", &[])], &xml::crew("MaxUnits=1", &[(1, 2.0)]));
    let plan = together(&[("a.xml", &too_much), ("b.xml", &under_way), ("c.xml", &under_way)]);
    let warnings = Vec::from_iter(plan.warnings().iter().map(ToString::to_string));
    assert_eq!(warnings.len(), 2, "{warnings:?}");
    assert!(warnings[0].starts_with("a.xml: line 1: assignments above"), "{warnings:?}");
    assert!(warnings[1].starts_with("c.xml: line 1: tasks that are held in"), "{warnings:?}");

    let budget = ann(1, 1, json!({"budget": 5}), json!({}));
    for (other, cause) in [("x,y", ""), (&budget, "is a budget")] {
        let error = read(&[("a.csv", HALL), ("b.json", other)], ReadOptions::new()).unwrap_err();
        assert!(error.to_string().starts_with("b.json: ") && error.message().contains(cause));
    }
}

#[test]
fn a_file_without_tasks_lends_its_resources() {
    let ann_is_away = json!({"capacity": 1, "leave": ["2027-03-09"]});
    let staff = ann(1, 0, ann_is_away, json!({"tasks": []}));
    let plan = together(&[("staff.json", &staff), ("y.json", &ann(8, 2, json!(1), json!({})))]);
    assert_eq!((days(&plan), optimum(&plan)), ("y/a:8-10".to_owned(), 3.0));
    let written = Report::new(&plan, &solved(&plan)).render_input(&plan.inputs()[0]);
    assert_eq!(crate::plan(written.unwrap()).tasks().len(), 0);
}

#[test]
fn benchmarks_share_their_resources() {
    let rcp = "2 1\n3\n4 2 1 2\n1 2 0\n";
    let plan = together(&[("a.rcp", rcp), ("a.rcp", rcp)]);
    assert_eq!((optimum(&plan), plan.inputs()[1].name()), (10.0, "a (2)"));
}

/// A project of a few linked tasks for `Crew`, in one of three formats.
fn random_file(rng: &mut fastrand::Rng, number: usize) -> (String, String) {
    let (count, day) = (rng.u32(1..4), rng.u32(1..9));
    let away = rng.u32(2..12);
    match rng.u8(..3) {
        0 => {
            let task =
                |id: u32| xml::task(id, rng.u32(1..5) * 4, "", if id == 2 { &["1"] } else { &[] });
            let tasks = Vec::from_iter((1..=count).map(task));
            let days = [&[2, 3, 4, 5, 6][..], &[2, 3, 4, 5, 6, 7], &[1, 3, 5]][rng.usize(..3)];
            let crew = xml::crew("MaxUnits=1", &Vec::from_iter((1..=count).map(|id| (id, 1.0))));
            let text = xml::project(&tasks, &(calendars(&[("UID=1", &week(days))]) + &crew));
            (format!("p{number}.xml"), text.replace("03-01T08", &format!("03-{day:02}T08")))
        }
        1 => {
            let tasks =
                Vec::from_iter((1..=count).map(|id| gan::task(id, 8, rng.u32(1..3), "", "")));
            let crew = gan::crew(&Vec::from_iter((1..=count).map(|id| (id, 100.0))));
            let away = format!(
                "<vacation start='2027-03-{away:02}' end='2027-03-{:02}' resourceid='1'/>",
                away + 2
            );
            (
                format!("p{number}.gan"),
                gan::project(&tasks, &format!("{crew}<vacations>{away}</vacations>")),
            )
        }
        _ => {
            let row = |id| {
                format!("{id},{},{},crew\n", rng.u32(1..12), if id == 2 { "1FS+3h" } else { "" })
            };
            let rows: String = (1..=count).map(row).collect();
            (
                format!("p{number}.csv"),
                format!("ID,Duration (hours),Predecessors,Resources\n{rows}"),
            )
        }
    }
}

fn all_dates(plan: &Plan, schedule: &Schedule) -> Vec<(DateTime, DateTime)> {
    plan.tasks().map(|task| plan.dates(schedule, task).unwrap()).collect()
}

#[test]
fn no_one_is_booked_twice_and_each_file_is_written_back_with_its_dates() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..40 {
        let files =
            Vec::from_iter((0..rng.usize(2..4)).map(|number| random_file(&mut rng, number)));
        let has_dates = files.iter().any(|file| !file.0.ends_with("csv"));
        let start = "2027-03-01".parse().ok().filter(|_| !has_dates);
        let options = start.into_iter().fold(ReadOptions::new(), ReadOptions::start);
        let plan = read_together_bytes(files.clone(), &options).unwrap();
        let outcome = solved(&plan);
        let dates = all_dates(&plan, outcome.schedule().unwrap());
        let mut in_order = dates.clone();
        in_order.sort();
        assert!(in_order.windows(2).all(|pair| pair[0].1 <= pair[1].0), "{files:?}");

        let mut dates = dates.into_iter();
        for (input, (name, content)) in plan.inputs().iter().zip(&files) {
            let written = Report::new(&plan, &outcome).render_input(input).unwrap();
            assert_eq!(input.output_name(), *name);
            let alone = read_bytes(content, &options).unwrap();
            for (start, finish) in dates.by_ref().take(alone.tasks().len()) {
                assert!(alone.start().is_none_or(|own| own <= start));
                let expected = match &name[3..] {
                    "xml" => format!("<Start>{start}</Start><Finish>{finish}</Finish>"),
                    "gan" => start.date_string(),
                    _ => format!("{start},{finish}").replace('T', " "),
                };
                assert!(written.contains(&expected), "{expected} in {written} of {files:?}");
            }
            assert_eq!(crate::plan(&written).tasks().len(), alone.tasks().len());
        }
    }
}

#[test]
fn a_task_that_waits_for_leave_in_another_file_is_kept_there() {
    let away = json!({"capacity": 1, "breaks": [{"from": 0, "to": 2}]});
    let on_leave = ann(1, 0, away, json!({})).replace("Ann", "Crew");
    let file = xml::project(&[xml::task(1, 8, "", &[])], &xml::crew("MaxUnits=1", &[(1, 1.0)]));
    let plan = together(&[("x.json", &on_leave), ("y.xml", &file)]);
    let written = Report::new(&plan, &solved(&plan)).render_input(&plan.inputs()[1]).unwrap();
    assert!(written.contains("<ConstraintDate>2027-03-03T08:00:00<"), "{written}");
}

#[test]
fn the_latest_status_date_holds_in_all_and_an_interruption_is_written_back() {
    let under_way = |status: &str| {
        let task = json!({"id": "a", "duration": 4, "uses": {"Ann": 1}, "actual_start": 0, "actual_duration": 2});
        ann(1, 0, json!(1), json!({"status_date": status, "tasks": [task]}))
    };
    let (current, waiting) = (under_way("2027-03-03"), "Task,Duration\nb,1");
    let plan = together(&[("x.json", &current), ("y.csv", waiting)]);
    assert_eq!(days(&plan), "x/a:1-4 y/1:3-3");
    assert!(has_note(&plan, "the status date of x, 2027-03-03 08:00, holds in all projects"));
    let given = ReadOptions::new().status_date("2027-03-08".parse().unwrap());
    assert_eq!(
        days(&read(&[("y.csv", waiting), ("x.json", &current)], given).unwrap()),
        "y/1:8-8 x/a:1-9"
    );
    assert_warns(
        &together(&[("x.json", &current), ("y.json", &under_way("2027-03-08"))]),
        "out of date",
    );

    let plan = together(&[("x.json", &current), ("y.json", &current)]);
    let outcome = solved(&plan);
    assert_eq!(optimum(&plan), 6.0);
    for (input, dates) in plan.inputs().iter().zip(all_dates(&plan, outcome.schedule().unwrap())) {
        let written = Report::new(&plan, &outcome).render_input(input).unwrap();
        assert!(
            written.contains(&format!("{},{}", dates.0, dates.1).replace('T', " ")),
            "{written}"
        );
    }
}

#[test]
fn a_choice_keeps_its_projects_hours_and_the_leave_of_other_files() {
    let task = json!({"id": "a", "duration": 2, "one_of": ["Ann", "Bob"]});
    let mondays = json!({"week": {"monday": ["08:00-16:00"]}});
    let choosing = json!({"resources": {"Ann": 1, "Bob": 1}, "tasks": [task], "calendar": mondays});
    let on_leave = ann(1, 1, json!({"capacity": 1, "leave": ["2027-03-08"]}), json!({}));
    let plan = together(&[("x.json", &ann(1, 0, json!(1), choosing)), ("y.json", &on_leave)]);
    assert_eq!(days(&plan), "x/a:1-8 y/a:1-1");
    let written = Report::new(&plan, &solved(&plan)).render_input(&plan.inputs()[0]).unwrap();
    assert!(written.contains("2027-03-08 16:00:00") && written.contains("Bob"), "{written}");
}

#[test]
fn a_date_keeps_its_hour_beside_a_project_that_starts_earlier_in_the_day() {
    let tasks = json!([{"id": "begun", "duration": 1, "actual_start": "2027-03-01"},
        {"id": "milestone", "duration": 0}, {"id": "late", "duration": 2, "due": "2027-03-01"}]);
    let office = ann(1, 0, json!(1), json!({"tasks": tasks}));
    let shifts = ann(1, 1, json!(1), json!({"calendar": {"week": {"monday": ["06:00-22:00"]}}}));
    let plan = together(&[("x.json", &office), ("y.json", &shifts)]);
    let outcome = solved(&plan);
    let starts = all_dates(&plan, outcome.schedule().unwrap()).into_iter().map(|it| it.0.hour());
    assert_eq!(Vec::from_iter(starts), [8, 8, 8, 6]);
    let missed = plan.missed_due_dates(outcome.schedule().unwrap());
    assert!(plan.describe_miss(&missed[0]).starts_with("\"late\" of x is due at 2027-03-01 17:00"));
}
