//! Plans with progress, as project JSON states it, and earlier results as a start.

use chainspan_core::{Limits, Solver, StartingSchedule, verify};
use chainspan_io::{Format, Plan, ReadOptions, ReportFormat};
use serde_json::{Value, json};

use crate::{days, levelled, optimum, plan, plan_with, refused, solved};

fn project(status_date: &str, tasks: Value) -> Value {
    json!({"start": "2027-03-01", "status_date": status_date, "resources": {"Ann": 1, "Bob": 1}, "tasks": tasks})
}

/// The stretches of each task in working days. A conversion to JSON must give the same, and the
/// result must read back as a valid schedule.
#[track_caller]
fn stretches(project: &Value) -> String {
    let shown = |plan: &Plan| {
        let schedule = plan.read_schedule_bytes(levelled(plan, ReportFormat::Json)).unwrap();
        assert_eq!((verify(plan.project(), &schedule), plan.warnings()), (Ok(()), &[][..]));
        let stretch = |(from, to)| format!("{}-{}", plan.working_time(from), plan.working_time(to));
        let of_task = |task| {
            Vec::from_iter(plan.stretches(&schedule, task).into_iter().map(stretch)).join("+")
        };
        plan.tasks().map(of_task).collect::<Vec<_>>().join(" ")
    };
    let read = plan(project.to_string());
    assert_eq!(shown(&read), shown(&plan(read.render(Format::Json).unwrap())));
    shown(&read)
}

#[test]
fn what_remains_starts_at_the_status_date_however_it_is_stated() {
    for progress in [
        json!({"percent_complete": 50}),
        json!({"actual_duration": 5}),
        json!({"remaining_duration": 5}),
        json!({"actual_duration": 5, "remaining_duration": 5, "duration": 3}),
    ] {
        let mut design =
            json!({"id": "a", "duration": 10, "uses": {"Ann": 1}, "actual_start": "2027-03-01"});
        design.as_object_mut().unwrap().extend(progress.as_object().unwrap().clone());
        let tasks =
            json!([design, {"id": "b", "duration": 5, "after": ["a"]}, {"id": "c", "duration": 1}]);
        let project = project("2027-03-22", tasks);
        assert_eq!(stretches(&project), "0-5+15-20 20-25 15-16");
        let sooner = ReadOptions::new().status_date("2027-03-08T10:00".parse().unwrap());
        assert_eq!(days(&plan_with(project.to_string(), sooner)), "a:1-15 b:15-22 c:8-9");
    }
}

#[test]
fn a_new_estimate_does_not_put_the_work_done_after_the_status_date() {
    let task = json!({"id": "a", "duration": 10, "actual_start": 0, "remaining_duration": 1});
    assert_eq!(stretches(&project("2027-03-03", json!([task]))), "0-3");
}

#[test]
fn a_gap_holds_no_one() {
    let tasks = json!([
        {"id": "a", "duration": 5, "uses": {"Ann": 1}, "actual_start": 0, "actual_duration": 2, "splits": [{"from": 2, "to": 10}]},
        {"id": "b", "duration": 3, "uses": {"Ann": 1}},
    ]);
    assert_eq!(stretches(&project("2027-03-04", tasks)), "0-2+10-13 3-6");
}

#[test]
fn a_task_at_work_goes_on_unless_a_resource_or_a_link_stops_it() {
    let running = json!({"id": "a", "duration": 4, "uses": {"Ann": 1}, "actual_start": 0, "actual_duration": 2});
    let urgent = json!([running, {"id": "b", "duration": 1, "uses": {"Ann": 1}}, {"id": "c", "duration": 9, "after": ["b"]}]);
    let mut project = project("2027-03-03", urgent);
    assert_eq!(stretches(&project), "0-4 4-5 5-14");

    project["resources"]["Ann"] =
        json!({"capacity": 1, "periods": [{"from": 3, "to": 5, "capacity": 0}]});
    assert_eq!(stretches(&project), "0-2+5-7 2-3 3-12");
    project["resources"]["Ann"] = json!({"capacity": 1, "leave": ["2027-03-04"]});
    assert_eq!(stretches(&project), "0-5 5-6 6-15");
    project["resources"]["Ann"] =
        json!({"capacity": 1, "breaks": [{"from": 0, "to": 1}, {"from": 4, "to": 6}]});
    project["tasks"][0]["actual_duration"] = 1.into();
    assert_eq!(stretches(&project), "0-7 7-8 8-17");

    project["resources"]["Ann"] = 1.into();
    project["tasks"][0] = running;
    project["tasks"][0]["after"] = json!(["b"]);
    assert_eq!(stretches(&project), "0-2+3-5 2-3 3-12");
}

#[test]
fn work_before_the_projects_start_stays_and_nothing_else_follows_it_there() {
    let tasks = json!([
        {"id": "a", "duration": 9, "actual_start": "2027-02-22", "actual_finish": "2027-02-23", "deadline": "2027-03-01"},
        {"id": "b", "duration": 1, "after": ["a"]},
    ]);
    let mut project = project("2027-03-01", tasks);
    project["status_date"] = Value::Null;
    assert_eq!(stretches(&project), "0-2 5-6");
    assert_eq!(days(&plan(project.to_string())), "a:22.2-23.2 b:1-1");
}

#[test]
fn a_task_stays_in_the_mode_that_it_took() {
    let modes = json!([{"duration": 1, "uses": {"Ann": 1}}, {"name": "slow", "duration": 6, "uses": {"Bob": 1}}]);
    let listed = json!({"id": "a", "modes": modes, "actual_start": 0, "percent_complete": 50});
    let chosen = json!({"id": "a", "duration": 6, "one_of": ["Ann", "Bob"], "actual_start": 0, "percent_complete": 50});
    refused(project("2027-03-08", json!([listed])).to_string(), &["needs its \"mode\""]);
    for (mut task, mode) in
        [(listed.clone(), json!(2)), (listed, json!("slow")), (chosen, json!("Bob"))]
    {
        task["mode"] = mode;
        let mut project = project(
            "2027-03-08",
            json!([task, {"id": "b", "duration": 1, "uses": {"Bob": 1}, "due": 6}]),
        );
        assert_eq!(stretches(&project), "0-3+6-9 5-6");
        assert!(levelled(&plan(project.to_string()), ReportFormat::Json).contains(r#""mode":2"#));
        project["tasks"][0]["mode"] = 3.into();
        refused(project.to_string(), &["has no mode 3"]);
    }
}

#[test]
fn progress_survives_beside_summaries_with_resources_or_a_length_of_their_own() {
    let begun = json!({"id": "a", "duration": 4, "actual_start": 0, "percent_complete": 50});
    let tasks = json!([
        {"id": "s", "own_duration": 9, "fixed_start": 0, "hold": "started", "tasks": [begun]},
        {"id": "t", "uses": {"Ann": 1}, "after": ["s"], "tasks": [{"id": "b", "duration": 2}]},
        {"id": "c", "duration": 1, "uses": {"Ann": 1}, "release": 9, "due": 10},
    ]);
    let read = plan(project("2027-03-08", tasks).to_string());
    let converted = read.render(Format::Json).unwrap();
    assert!(converted.contains(r#""remaining_duration": 2"#), "{converted}");
    assert_eq!([days(&read), days(&plan(converted))], ["a:1-9 b:15-16 c:12-12"; 2]);
}

#[test]
fn progress_that_contradicts_itself_is_refused() {
    for (task, cause) in [
        (json!({"percent_complete": 10}), "needs an \"actual_start\""),
        (json!({"actual_start": 0, "percent_complete": 101}), "from 0 to 100"),
        (json!({"actual_start": 2, "actual_finish": 1}), "cannot finish before"),
        (
            json!({"actual_start": 0, "actual_finish": 1, "remaining_duration": 1}),
            "some of its work remains",
        ),
    ] {
        let mut task = task;
        (task["id"], task["duration"]) = ("a".into(), 2.into());
        refused(project("2027-03-08", json!([task])).to_string(), &["tasks[0]", cause]);
    }
}

pub(crate) fn random_project(rng: &mut fastrand::Rng, status: i64) -> Value {
    let task = |id: usize| {
        let mut task = json!({"id": id, "duration": rng.u8(1..6), "uses": {["Ann", "Bob"][rng.usize(..2)]: 1}});
        if rng.bool() {
            let start = rng.i64(0..status);
            (task["actual_start"], task["actual_duration"]) =
                (start.into(), rng.i64(0..=status - start).into());
            task["remaining_duration"] = rng.u8(0..4).into();
        }
        if id > 0 && rng.bool() {
            let kind = ["FS", "SS", "FF"][rng.usize(..3)];
            task["after"] = json!([{"task": rng.usize(..id), "type": kind, "lag": rng.u8(0..2)}]);
        }
        task
    };
    let tasks = Vec::from_iter((0..6).map(task));
    let away = rng.i64(status..status + 4);
    let bob = json!({"capacity": 1, "periods": [{"from": away, "to": away + 2, "capacity": 0}]});
    json!({"status_date": status, "resources": {"Ann": 1, "Bob": bob}, "tasks": tasks})
}

#[test]
fn the_past_stays_and_the_future_is_levelled() {
    let (mut rng, mut splits) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..300 {
        let status = rng.i64(1..6);
        let project = random_project(&mut rng, status);
        let read = plan(project.to_string());
        assert_eq!(optimum(&read), optimum(&plan(read.render(Format::Json).unwrap())), "{project}");
        let schedule = read.read_schedule_bytes(levelled(&read, ReportFormat::Json)).unwrap();
        assert_eq!(Some(&schedule), solved(&read).schedule(), "{project}");
        let away = project["resources"]["Bob"]["periods"][0]["from"].as_i64().unwrap();
        let mut booked = std::collections::HashSet::from([(true, away), (true, away + 1)]);
        let spans = Vec::from_iter(read.tasks().map(|task| read.span(&schedule, task)));
        for (task, stated) in read.tasks().zip(project["tasks"].as_array().unwrap()) {
            let number = |key: &str| stated[key].as_i64();
            let stretches = read.stretches(&schedule, task);
            let worked = stretches.iter().flat_map(|&(from, to)| from..to);
            let (past, future): (Vec<i64>, Vec<i64>) = worked.partition(|&day| day < status);
            let (start, done) = (number("actual_start"), number("actual_duration").unwrap_or(0));
            assert_eq!(
                past,
                Vec::from_iter(start.unwrap_or(0)..start.unwrap_or(0) + done),
                "{project}"
            );
            assert_eq!(
                Some(future.len() as i64),
                number("remaining_duration").or(number("duration")),
                "{project}"
            );
            assert!(start.is_none_or(|start| start == spans[task.index()].0), "{project}");
            let is_bobs = stated["uses"].get("Bob").is_some();
            assert!(future.iter().all(|&day| booked.insert((is_bobs, day))), "{project}");
            let link = &stated["after"][0];
            if let Some((before, first)) = link["task"].as_u64().zip(future.first()) {
                let before = spans[before as usize];
                let (end, own) = match link["type"].as_str() {
                    Some("FS") => (before.1, *first),
                    Some("SS") => (before.0, *first),
                    _ => (before.1, spans[task.index()].1),
                };
                // A link that was broken in the past is history.
                let is_history = start.is_some() && end < status;
                assert!(is_history || own >= end + link["lag"].as_i64().unwrap(), "{project}");
            }
            splits += usize::from(stretches.len() > 1);
        }
    }
    assert!(splits > 200, "{splits}");
}

#[test]
fn yesterdays_result_is_a_start_whatever_has_changed() {
    let order = |id: &str| json!({"id": id, "duration": 2, "one_of": ["Ann", "Bob"]});
    let yesterday = project("2027-03-01", json!(["a", "b", "c", "d"].map(order)));
    let result = levelled(&plan(yesterday.to_string()), ReportFormat::Json);
    type Change = fn(&mut Value);
    let changes: [(Change, bool); 6] = [
        (|_| {}, true),
        (|today| _ = today["tasks"].as_array_mut().unwrap().pop(), true),
        (|today| today["tasks"][3]["id"] = "new".into(), false),
        (
            |today| today["resources"]["Ann"] = json!({"capacity": 1, "leave": ["2027-03-01"]}),
            false,
        ),
        (|today| today["tasks"][0]["duration"] = 3.into(), false),
        (|today| (0..4).for_each(|at| today["tasks"][at]["one_of"] = json!(["Bob"])), false),
    ];
    for (change, is_whole) in changes {
        let mut today = yesterday.clone();
        change(&mut today);
        let read = plan(today.to_string());
        let start = read.read_starting_schedule_bytes(&result).unwrap();
        assert_eq!(matches!(start, StartingSchedule::Whole(_)), is_whole, "{today}");
        let mut solver = Solver::new().limits(Limits::default().threads(1)).start_from(start);
        assert_eq!(solver.solve(read.project()).unwrap().makespan(), solved(&read).makespan());
    }
    let other = plan(project("2027-03-01", json!([order("x")])).to_string());
    assert!(
        other.read_starting_schedule_bytes(&result).unwrap_err().to_string().contains("no task")
    );
}

#[test]
fn actual_dates_alone_keep_their_day_and_are_no_plan_to_compare_with() {
    let table =
        "ID,Task,Duration,Actual Start,Actual Finish\n1,Sign,0,2027-03-10,2027-03-10\n2,Dig,1,,";
    let read = plan_with(table, ReadOptions::new().start("2027-03-01".parse().unwrap()));
    assert_eq!(days(&read), "1:10-10 2:1-1");
    assert_eq!(read.changes(solved(&read).schedule().unwrap()), None);
}
