//! Objectives and setups in project JSON and in the benchmark layouts.

use chainspan_core::{Project, Schedule, Term, verify};
use chainspan_io::{FinishBy, Format, NamedLevel, Plan, ReadOptions, ReportFormat};
use chainspan_io::{Report, read_bytes, read_together_bytes};
use fastrand::Rng;
use serde_json::{Value, json};

use crate::{FLEXIBLE_SHOP, MM, OPEN_SHOP, PROJECT_OBJECTIVE, SHOP, SM};
use crate::{edited, plan, refuses, solved};

fn minimizing(levels: &[&str]) -> ReadOptions {
    levels.iter().fold(ReadOptions::new(), |all, level| all.minimize(level.parse().unwrap()))
}

#[track_caller]
fn read(text: &str, options: &ReadOptions) -> Plan {
    read_bytes(text, options).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn costs(plan: &Plan, schedule: &Schedule) -> Vec<f64> {
    let whole = plan.project().costs(schedule).into_iter().enumerate();
    whole.map(|(level, cost)| plan.cost(level, cost)).collect()
}

/// The proved value of each level, in the file's units.
#[track_caller]
fn optimum(plan: &Plan) -> Vec<f64> {
    let outcome = solved(plan);
    assert!(outcome.is_optimal(), "{outcome:?}");
    costs(plan, outcome.schedule().unwrap())
}

/// The optimum of a project, which must be that of its copy too.
#[track_caller]
fn optimum_of(project: Value) -> Vec<f64> {
    let original = plan(&project.to_string());
    let best = optimum(&original);
    assert_eq!(optimum(&plan(&original.render(Format::Json).unwrap())), best);
    best
}

#[test]
fn a_level_parses_from_and_displays_as_the_option() {
    let level: NamedLevel = r"tardiness=10, peak:a\,b,spent:x=y=0.5".parse().unwrap();
    let terms = [("tardiness", 10.0), ("peak:a,b", 1.0), ("spent:x=y", 0.5)];
    assert_eq!(Vec::from_iter(level.terms()), terms);
    assert_eq!(level.to_string().parse::<NamedLevel>().unwrap(), level);
    for (text, words) in [
        ("tardyness", "no term \"tardyness\"; did you mean \"tardiness\"?"),
        ("", "use one of makespan, "),
        ("peak", "write peak:NAME"),
        ("tardy=-1", "must be 0 or more"),
        ("tardy=nan", "must be 0 or more"),
        ("peak:a=b", "\"b\" is not a number"),
    ] {
        let message = text.parse::<NamedLevel>().unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn the_sample_gives_its_costs_setups_and_lateness() {
    let plan = plan(PROJECT_OBJECTIVE);
    let outcome = solved(&plan);
    let schedule = outcome.schedule().unwrap();
    assert_eq!(costs(&plan, schedule), [88.0, 16.0]);
    assert_eq!(
        plan.term_values(0, schedule),
        [("tardiness".into(), 8.0), ("setup_time".into(), 8.0)]
    );
    assert_eq!(plan.objective()[0].to_string(), "tardiness=10,setup_time");
    let setups = plan.setups(schedule);
    let setups = setups.iter().map(|it| (plan.id(it.task()), it.resource_name(), it.span()));
    assert_eq!(Vec::from_iter(setups), [("bake", "oven", 0..3), ("dry", "oven", 9..14)]);
    let dues = plan.due_dates(schedule).into_iter().map(|it| (it.id(), it.lateness(), it.weight()));
    assert_eq!(Vec::from_iter(dues), [("dry", -14.0, 1.0), ("order 7", 2.0, 4.0)]);
    assert_eq!(plan.missed_due_dates(schedule).len(), 1);
}

#[test]
fn a_fault_has_its_place() {
    for (from, to, words) in [
        ("\"tardiness\"", "\"lateness\"", "line 3: objective[0].lateness: there is no term"),
        ("\"makespan\"", "\"peak:crow\"", "objective[1]: there is no resource \"crow\"; did you"),
        ("\"makespan\"", "{}", "line 3: objective[1]: a level of the objective needs"),
        (
            "\"makespan\"",
            "\"spent:crew\"",
            "line 3: the objective has the term \"spent:crew\", but",
        ),
        (": 10,", ": -1,", "line 3: objective[0].tardiness: expected 0 or more"),
        (": 10,", ": 1e15,", "line 3: the cost would overflow"),
        (": 10,", ": 1e300,", "line 3: the cost would overflow"),
        ("\"weight\": 4", "\"weight\": -4", "line 10: tasks[0].weight: expected 0 or more"),
        ("\"weight\": 4", "\"weight\": 1e-30", "line 10: the cost would overflow"),
        ("\"weight\": 4", "\"family\": \"red\"", "tasks[0].family: a summary does no work"),
        ("\"blue\": 3", "\"blue\": -3", "line 6: resources.oven.setups.red.blue: expected 0 or"),
        ("\"capacity\": 1", "\"capacity\": 2", "line 6: resource \"oven\" has setups, so its capa"),
        ("\"capacity\": 1", "\"budget\": 1", "so it has no \"setups\""),
        ("{\"oven\": 1}", "{\"oven\": 0.5}", "line 11: task \"bake\" takes 0.5 of resource"),
        ("\"initial\": \"red\"", "\"initial\": \"tan\"", "line 6: there is no family \"tan\""),
        ("\"family\": \"blue\"", "\"family\": \"bleu\"", "line 11: there is no family \"bleu\""),
        ("\"blue\": 3", "\"Blue\": 3", "line 6: there is no family \"Blue\" among the tasks"),
        ("60", "-1", "line 4: finish_by: expected 0 or more"),
    ] {
        refuses(&edited(PROJECT_OBJECTIVE, from, to), words);
    }
    let open_ended = edited(PROJECT_OBJECTIVE, "\"finish_by\": 60,", "");
    refuses(
        &edited(&open_ended, "\"makespan\"", "\"peak:crew\""),
        "line 3: the term \"peak:crew\" needs finish_by",
    );
    let error = read_bytes(PROJECT_OBJECTIVE, &ReadOptions::new().capacity("oven", 2.0));
    assert!(error.unwrap_err().to_string().contains("cannot be above 1"));
}

#[test]
fn families_that_are_merely_unused_or_unlisted_are_read() {
    let spare = r#""new": {"red": 1}, "redo": {"redo": 1}, "red": {"blue": 3}"#;
    assert_eq!(plan(&edited(PROJECT_OBJECTIVE, r#""red": {"blue": 3}"#, spare)).warnings(), []);
    let unlisted = plan(&edited(PROJECT_OBJECTIVE, "\"family\": \"red\"", "\"family\": \"green\""));
    assert_eq!(
        unlisted.warnings()[0].to_string(),
        "line 14: families that no setup names need none: \"green\""
    );
    assert_eq!(optimum(&unlisted), [40.0, 9.0]);
}

/// Three tasks on their own, the first two in a summary, with fractions in every kind of number.
fn fractional(rng: &mut Rng) -> Value {
    let mut some = |most: u32, below: u32| f64::from(rng.u32(1..=most * below)) / f64::from(below);
    let mut task = |id| {
        json!({"id": id, "duration": some(3, 4), "uses": {"crew": some(2, 5), "cash": some(9, 2)},
            "due": some(9, 2) - 2.0, "planned": some(9, 3) - 2.0, "weight": some(3, 10),
            "earliness_weight": some(3, 3), "release": some(1, 2)})
    };
    let [a, b, c] = ["a", "b", "c"].map(&mut task);
    let terms = ["makespan", "tardiness", "tardy", "max_tardiness", "earliness", "flow_time"];
    let terms = terms.into_iter().chain(["moved", "spent:cash", "peak:crew", "squares:crew"]);
    let level = Value::from_iter(terms.map(|term| (term, some(2, 4))));
    json!({"objective": level, "resources": {"crew": 9, "cash": {"budget": 99}},
        "tasks": [{"id": "s", "due": some(9, 2), "release": 0.5, "tasks": [a, b]}, c]})
}

/// A term of such a project, in plain floating point.
fn by_hand(project: &Value, term: &str, starts: [f64; 3]) -> f64 {
    let summary = &project["tasks"][0];
    let rows = [&summary["tasks"][0], &summary["tasks"][1], &project["tasks"][1], summary];
    let of = |row: usize, key: &str| rows[row].pointer(key).and_then(Value::as_f64).unwrap_or(1.0);
    let end = |task: usize| starts[task] + of(task, "/duration");
    let finish = |row| if row == 3 { end(0).max(end(1)) } else { end(row) };
    let late = |row| finish(row) - of(row, "/due");
    let tardiness = (0..4).map(|row| of(row, "/weight") * late(row).max(0.0));
    let load = |at: f64| {
        let running = (0..3).filter(|&task| (starts[task]..end(task)).contains(&at));
        running.map(|task| of(task, "/uses/crew")).sum::<f64>()
    };
    let loads = (0..80).map(|quarter| load(f64::from(quarter) / 4.0));
    match term {
        "makespan" => finish(3).max(end(2)),
        "tardiness" => tardiness.sum(),
        "max_tardiness" => tardiness.fold(0.0, f64::max),
        "tardy" => (0..4).filter(|&row| late(row) > 0.0).map(|row| of(row, "/weight")).sum(),
        "earliness" => (0..4).map(|row| of(row, "/earliness_weight") * -late(row).min(0.0)).sum(),
        "flow_time" => {
            (2..4).map(|row| of(row, "/weight") * (finish(row) - of(row, "/release"))).sum()
        }
        "moved" => {
            (0..3).map(|it| of(it, "/weight") * (starts[it] - of(it, "/planned")).abs()).sum()
        }
        "spent:cash" => (0..3).map(|task| of(task, "/uses/cash")).sum(),
        "peak:crew" => loads.fold(0.0, f64::max),
        _ => loads.map(|load| load * load / 4.0).sum(),
    }
}

#[test]
fn fractions_are_counted_exactly_in_every_term_and_survive_a_copy() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..100 {
        let (project, starts) = (fractional(&mut rng), [(); 3].map(|()| f64::from(rng.u8(1..9))));
        let original = plan(&project.to_string());
        for plan in [plan(&original.render(Format::Json).unwrap()), original] {
            let ticks = starts.map(|start| plan.time_scale().to_time(start).unwrap());
            let (schedule, mut sum) = (plan.schedule_from_starts(ticks.into()).unwrap(), 0.0);
            for (term, value) in plan.term_values(0, &schedule) {
                assert!(
                    (value - by_hand(&project, &term, starts)).abs() < 1e-9,
                    "{term} {project}"
                );
                sum += value * project["objective"][&term].as_f64().unwrap();
            }
            assert!((costs(&plan, &schedule)[0] - sum).abs() < 1e-9, "{project}");
        }
    }
}

#[test]
fn a_summary_is_early_by_its_last_task() {
    let order = json!({"id": "order", "due": 10, "deadline": 20, "tasks": [{"id": "a", "duration": 2, "deadline": 6}]});
    assert_eq!(optimum_of(json!({"objective": "earliness", "tasks": [order]})), [4.0]);
}

#[test]
fn setups_work_beside_fractional_amounts() {
    let text = edited(PROJECT_OBJECTIVE, "{\"crew\": 1}", "{\"crew\": 0.25}");
    let plan =
        read(&text, &minimizing(&["makespan", "setup_time", "peak:oven,squares:oven,peak:crew"]));
    assert_eq!(optimum(&plan), [12.0, 3.0, 9.25]);
    assert_eq!(plan.amount_of(plan.project().resource_ids().next().unwrap(), 1_u32), 1.0);
}

#[test]
fn a_setup_pauses_while_its_resource_is_away_and_keeps_its_hours() {
    let project = |key: &str, hours: Value| {
        json!({"start": "2027-03-01", "objective": "makespan",
            "resources": {"oven": {"capacity": 1, "initial": "a", "setups": {"a": {"b": 2}}, key: hours}, "cook": 1},
            "tasks": [{"id": "bake", "duration": 1, "uses": {"oven": 1, "cook": 1}, "family": "b"}]})
    };
    assert_eq!(optimum_of(project("leave", json!(["2027-03-02"]))), [4.0]);
    let mondays = json!({"week": {"monday": ["08:00-12:00", "13:00-17:00"]}});
    assert_eq!(optimum_of(project("calendar", mondays)), [11.0]);
    let all_day = json!({"week": {"monday": ["00:00-24:00"], "tuesday": ["00:00-24:00"]}});
    assert_eq!(optimum_of(project("calendar", all_day)), [1.875]);
}

#[test]
fn calendars_reach_as_far_as_waiting_pays() {
    let project = json!({"start": "2027-03-01", "objective": {"earliness": 1, "tardiness": 1},
        "resources": {"ann": {"capacity": 1, "calendar": {"week": {"monday": ["08:00-12:00", "13:00-17:00"]}}}},
        "tasks": [{"id": "a", "duration": 1, "uses": {"ann": 1}, "due": "2027-09-01"}]});
    assert_eq!(optimum_of(project), [2.0]);
}

#[test]
fn work_that_has_begun_is_history() {
    let done = |id, family, start: u32| json!({"id": id, "duration": 2, "uses": {"oven": 1}, "family": family, "actual_start": start, "actual_finish": start + 2});
    let project = json!({"objective": ["makespan", "setup_time"], "status_date": 5,
        "resources": {"oven": {"capacity": 1, "setups": {"a": {"b": 4}, "b": {"a": 3}}}},
        "tasks": [done(1, "a", 0), done(2, "b", 3), {"id": 3, "duration": 1, "uses": {"oven": 1}, "family": "a"}]});
    assert_eq!(optimum_of(project), [9.0, 4.0]);

    let split = json!({"id": 1, "duration": 4, "uses": {"cash": 5}, "planned": 1, "due": 5,
        "actual_start": 0, "actual_duration": 2, "splits": [{"from": 2, "to": 6}]});
    let project = json!({"objective": ["moved", "tardiness", "spent:cash"], "status_date": 3,
        "resources": {"cash": {"budget": 5}}, "tasks": [split]});
    assert_eq!(optimum_of(project), [1.0, 3.0, 5.0]);
}

#[test]
fn a_pin_can_be_late_but_never_early() {
    let project = |objective: &str| {
        json!({"objective": objective, "resources": {"r": 1}, "tasks": [
            {"id": "held", "duration": 3, "uses": {"r": 1}, "fixed_start": 0},
            {"id": "a", "duration": 2, "uses": {"r": 1}},
            {"id": "b", "duration": 1, "after": ["a"], "pinned": true, "weight": 2, "due": 9, "deadline": 7}]})
    };
    assert_eq!(optimum_of(project("tardiness")), [6.0]);
    assert_eq!(optimum_of(project("earliness")), [4.0]);
}

#[test]
fn the_load_of_a_summary_counts_though_nothing_contests_it() {
    let phase = json!({"id": "phase", "uses": {"crew": 2}, "tasks": [{"id": "a", "duration": 3}]});
    let project = json!({"objective": "squares:crew", "finish_by": 9, "resources": {"crew": 5}, "tasks": [phase]});
    assert_eq!(optimum_of(project), [12.0]);
}

#[test]
fn flow_time_counts_the_jobs_of_a_shop_in_any_format() {
    let options = minimizing(&["flow_time"]);
    assert_eq!(optimum(&read("2 2\n0 3 1 2\n0 1 1 1\n", &options)), [8.0]);
    for text in [SHOP, FLEXIBLE_SHOP, OPEN_SHOP] {
        let shop = read(text, &options);
        let best = optimum(&shop);
        assert_eq!(optimum(&plan(&shop.render(Format::Json).unwrap())), best);
        if text != OPEN_SHOP {
            assert_eq!(optimum(&read(&plan(text).render(Format::Json).unwrap(), &options)), best);
        }
    }
}

#[test]
fn a_benchmark_takes_an_objective_and_a_time_to_finish_by() {
    let shortest = solved(&plan(SM)).makespan().unwrap() as f64;
    let by = |limit| minimizing(&["peak:r1=0.5"]).finish_by(limit);
    assert_eq!(solved(&read(SM, &by(FinishBy::Time(shortest - 0.5)))).makespan(), None);
    let loose = read(SM, &by(FinishBy::Time(99.0)));
    let demands = loose.project().tasks().iter().flat_map(|task| task.demands());
    let most = demands.filter(|held| held.0.index() == 0).map(|held| held.1).max().unwrap();
    assert_eq!(optimum(&loose), [f64::from(most) / 2.0]);

    let dated = by("2027-03-08".parse().unwrap());
    assert!(read_bytes(SM, &dated).unwrap_err().to_string().contains("give one with --start"));
    assert_eq!(
        read(SM, &dated.start("2027-03-01".parse().unwrap())).project().finish_by(),
        Some(6)
    );
    assert_eq!(read(MM, &minimizing(&["spent:N1"])).objective()[0].to_string(), "spent:N1");
    assert!(
        read_bytes(SM, &minimizing(&["tardy"]))
            .unwrap_err()
            .to_string()
            .contains("nothing has a due")
    );
}

#[test]
fn other_formats_refuse_what_they_cannot_hold() {
    let sample = plan(PROJECT_OBJECTIVE);
    for format in [Format::Csv, Format::MsProject, Format::Psplib, Format::RcpspMax] {
        let message = sample.render(format).unwrap_err().to_string();
        assert!(message.contains("setups") && message.contains("objectives"), "{message}");
    }
    assert!(read(SM, &minimizing(&["flow_time"])).render(Format::Psplib).is_err());
    assert!(
        Report::new(&sample, &solved(&sample)).render(ReportFormat::Csv).unwrap().contains("bake")
    );
}

#[test]
fn a_project_that_is_built_in_code_is_written_whole_or_refused() {
    let build = |members: [usize; 2]| {
        let mut project = Project::builder();
        let (oven, red, tan) =
            (project.resource("oven", 1), project.family("red"), project.family("tan"));
        let tasks = ["a", "b", "c"].map(|name| project.task(name, 2, &[(oven, 1)]));
        project.task_family(tasks[0], tan).initial_family(oven, red).setup(oven, red, tan, 3);
        let order = project.group("order", members.map(|task| tasks[task]));
        project.group_due(order, -1).weight(order, 3).planned(tasks[2], -2).finish_by(40);
        project.minimize([(Term::Tardiness, 2), (Term::Moved, 1)]);
        Plan::from(project.build().unwrap())
    };
    let (built, copy) = (build([0, 1]), plan(&build([0, 1]).render(Format::Json).unwrap()));
    assert_eq!((optimum(&built), copy.project().finish_by()), (optimum(&copy), Some(40)));
    assert!(verify(copy.project(), &copy.schedule_from_starts(vec![0, 2, 4]).unwrap()).is_err());
    assert!(
        build([0, 2])
            .render(Format::Json)
            .unwrap_err()
            .to_string()
            .contains("\"order\" does not fit")
    );
}

#[test]
fn several_projects_share_one_objective_and_their_setups() {
    let late = r#"{"start": "2027-03-03", "resources": {"Oven": 1}, "finish_by": 30,
        "tasks": [{"id": "a", "duration": 1, "uses": {"Oven": 1}, "family": "blue"}]}"#;
    let week = edited(PROJECT_OBJECTIVE, "{", r#"{"start": "2027-03-01","#);
    let both = |late: &str, options: &ReadOptions| {
        read_together_bytes([("week.json", &*week), ("late.json", late)], options)
    };
    assert_eq!(optimum(&both(late, &ReadOptions::new()).unwrap()), [88.0, 17.0]);
    assert_eq!(optimum(&both(late, &minimizing(&["flow_time"])).unwrap()), [17.0]);
    let hurried = both(&edited(late, "30", "1"), &ReadOptions::new()).unwrap();
    assert_eq!(solved(&hurried).makespan(), None);

    let other = edited(late, "{", "{\"objective\": \"flow_time\",");
    let message = both(&other, &ReadOptions::new()).unwrap_err().to_string();
    assert!(
        message.starts_with("late.json: line 1: its objective is not that of week"),
        "{message}"
    );
    assert!(both(&other, &minimizing(&["tardy"])).is_ok());
}
