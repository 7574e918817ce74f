//! What holds a task and what has moved, in the rows and words of the file.

use chainspan_core::Time;
use chainspan_io::{Explanation, Plan, ReadOptions, Report, ReportFormat};
use fastrand::Rng;
use serde_json::{Value, json};

use crate::explained_files::{Counts, check};
use crate::xml_builder::{project, staff, task};
use crate::{levelled, plan, plan_with, solved};

fn entries(plan: &Plan, starts: &[Time]) -> Value {
    let schedule = plan.schedule_from_starts(starts.to_vec()).unwrap();
    let json = Explanation::new(plan, &schedule).unwrap().to_json(None);
    serde_json::from_str::<Value>(&json).unwrap()["tasks"].take()
}

/// Each move as `id shift: reason`.
fn moves(plan: &Plan) -> Vec<String> {
    let moves = Report::new(plan, &solved(plan)).moves().unwrap();
    moves.iter().map(|it| format!("{} {:+}: {}", it.id(), it.shift(), it.reason())).collect()
}

#[test]
fn a_link_between_summaries_names_the_task_that_ends_the_first() {
    let plan = plan(
        r#"{"tasks": [
        {"id": "ground", "tasks": [{"id": "dig", "duration": 2.5}, {"id": "fence", "duration": 1}]},
        {"id": "walls", "after": [{"task": "ground", "lag": 1}], "tasks": [{"id": "east", "duration": 1}]}]}"#,
    );
    let tasks = entries(&plan, &[0, 0, 7]);
    assert_eq!(tasks[2]["held_by"], json!([{"kind": "link", "tasks": ["dig"]}]));
    assert_eq!(tasks[2]["waits_for"], "the finish of dig plus 1");
    assert_eq!([&tasks[1]["float"], &tasks[2]["start"]], [1.5, 3.5]);

    let waiting = entries(&plan, &[0, 0, 9]);
    assert_eq!(waiting[2]["held_by"], json!([]));
    assert_eq!(waiting[2]["waits_for"], "nothing: it could start earlier");
}

#[test]
fn a_task_waits_for_what_a_part_of_it_lacks() {
    let tasks = [task(1, 16, "Priority=900", &[]), task(2, 16, "", &[])];
    let first_day = "Work=PT8H0M0S Start=2027-03-01T08:00:00 Finish=2027-03-01T17:00:00";
    let plan = plan(project(&tasks, &staff(&[""], &[(1, 1, first_day), (2, 1, first_day)])));
    assert!(plan.project().tasks().len() > 2);
    let tasks = entries(&plan, &[0, 1]);
    assert_eq!(
        tasks[1]["held_by"],
        json!([{"kind": "resource", "tasks": ["1"], "resource": "R1"}])
    );
    assert_eq!([&tasks[0]["float"], &tasks[1]["float"]], [0, 0]);
}

#[test]
fn a_summary_that_holds_a_resource_is_named_and_its_last_task_drives() {
    let plan = plan(
        r#"{"resources": {"crane": 1}, "tasks": [
        {"id": "frame", "uses": {"crane": 1}, "tasks": [
            {"id": "posts", "duration": 2}, {"id": "beams", "duration": 2, "after": ["posts"]}]},
        {"id": "tank", "duration": 1, "uses": {"crane": 1}}]}"#,
    );
    let frame_first = entries(&plan, &[0, 2, 4]);
    assert_eq!(frame_first[2]["waits_for"], "crane, held by summary frame (ready since 0)");
    assert_eq!(frame_first[2]["driver"], "beams");
    let tank_first = entries(&plan, &[1, 3, 0]);
    let held_by = json!([{"kind": "resource", "tasks": ["tank"], "resource": "crane"}]);
    assert_eq!(tank_first[0]["held_by"], held_by);
}

#[test]
fn explanations_are_true_with_any_links_between_summaries() {
    let mut counts = Counts::default();
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let mut entries = Vec::new();
        for at in 0..4 {
            let mut work = |id: String| json!({"id": id, "duration": rng.u8(0..4), "uses": {"crew": rng.u8(1..3)}});
            let mut entry = match (seed >> at) % 2 {
                0 => work(at.to_string()),
                _ => {
                    json!({"id": at.to_string(), "tasks": [work(format!("{at}a")), work(format!("{at}b"))]})
                }
            };
            if at > 0 {
                let kind = rng.choice(["FS", "SS", "FF", "SF"]);
                let before = rng.u8(..at).to_string();
                entry["after"] = json!([{"task": before, "type": kind, "lag": rng.i8(-1..3)}]);
            }
            entry["release"] = json!(rng.choice([0, 0, 3]));
            entries.push(entry);
        }
        let plan = plan(json!({"resources": {"crew": 3}, "tasks": entries}).to_string());
        println!("seed {seed}");
        check(&plan, solved(&plan).schedule().unwrap(), &mut counts);
    }
    assert!(
        ["link", "date", "resource"].iter().all(|&kind| counts.causes[kind] > 50),
        "{counts:?}"
    );
}

const STORED: &str = "\
ID,Task,Duration,Start,Finish,Predecessors,Resources
1,Dig,3 days,2027-03-01,2027-03-03,,Crew
2,<b>Fence</b>,1 day,2027-03-01,2027-03-01,,Crew
3,Cure,5 days,2027-03-05,2027-03-11,1,
4,Fenced,0 days,2027-03-01,2027-03-01,2,";

#[test]
fn the_tasks_that_moved_are_those_that_the_changes_count() {
    let plan = plan(STORED);
    let expected = [
        "2 +3: waits for Crew, held by Dig",
        "4 +3: waits for the finish of <b>Fence</b> (itself 3 days later)",
        "3 -1: need only wait for the finish of Dig",
    ];
    assert_eq!(moves(&plan), expected);
    let changes = plan.changes(solved(&plan).schedule().unwrap()).unwrap();
    assert_eq!((changes.tasks_later(), changes.tasks_sooner()), (2, 1));

    let page = levelled(&plan, ReportFormat::Html);
    assert!(
        page.contains("<h2>What moved</h2>") && page.contains("<h2>What drives the finish</h2>")
    );
    assert!(page.contains("<td>1 Mar 2027</td><td>4 Mar 2027</td><td>3 days later</td>"));
    assert!(page.contains("<td class=\"figure\">4 days</td>") && !page.contains("<b>"));
}

#[test]
fn planned_starts_count_with_or_without_an_objective() {
    let text = r#"{"version": 3, "resources": {"crew": 1}, "tasks": [
        {"id": "a", "duration": 2, "uses": {"crew": 1}, "planned": 4, "weight": 5, "priority": 1},
        {"id": "b", "duration": 4, "uses": {"crew": 1}, "planned": 5}]}"#;
    let least = plan_with(text, ReadOptions::new().minimize("moved".parse().unwrap()));
    assert_eq!(moves(&least), ["b +1: waits for crew, held by a"]);
    assert_eq!(moves(&plan(text))[0], "a -4: need only wait for the start of the project");
}

#[test]
fn a_task_is_found_by_id_or_name_and_a_slip_gets_a_suggestion() {
    let plan = plan(
        r#"{"tasks": [{"id": "site", "tasks": [{"id": "a", "name": "Pour slab", "duration": 1},
        {"id": "b", "name": "Paint", "duration": 1}, {"id": "c", "name": "Paint", "duration": 1}]}]}"#,
    );
    let found =
        |task| plan.find_task(task).map_or_else(|it| it.to_string(), |it| plan.id(it).to_owned());
    assert_eq!([found("b"), found("pour SLAB")], ["b", "a"]);
    assert!(found("Pour slap").ends_with(r#"did you mean "Pour slab"?"#));
    assert!(found("Paint").contains("2 tasks are named") && found("site").contains("is a summary"));
}
