use chainspan_core::{LinkKind, Project};
use chainspan_io::{Format, Plan, ReportFormat};

use crate::summaries::random_outline;
use crate::xml_builder::{element, holiday, project, task};
use crate::{levelled, optimum, outline, plan, solved};

const KINDS: [LinkKind; 4] = [
    LinkKind::FinishToStart,
    LinkKind::StartToStart,
    LinkKind::FinishToFinish,
    LinkKind::StartToFinish,
];

fn random_project(rng: &mut fastrand::Rng) -> Project {
    let mut project = Project::builder();
    let resources: Vec<_> =
        (0..rng.usize(..3)).map(|_| project.resource("Crew", rng.u32(3..6))).collect();
    let mut tasks = Vec::new();
    for _ in 0..rng.usize(..7) {
        let demands: Vec<_> = resources.iter().map(|&resource| (resource, rng.u32(..4))).collect();
        let task = project.task(
            rng.choice(["", "Total", "Capacity", " Dig"]).unwrap(),
            rng.i64(0..6),
            &demands,
        );
        match rng.u8(..8) {
            0 => project.release(task, rng.i64(0..8)),
            1 => project.fix_start(task, rng.i64(0..12)),
            _ => &mut project,
        };
        for _ in 0..rng.usize(..3).min(tasks.len()) {
            project.link(
                *rng.choice(&tasks).unwrap(),
                task,
                rng.choice(KINDS).unwrap(),
                rng.i64(-2..4),
            );
        }
        tasks.push(task);
    }
    project.build().unwrap()
}

/// Every text that holds the whole of `original`.
fn copies(original: &Plan) -> Vec<String> {
    let converted = [Format::Csv, Format::MsProject].map(|format| original.render(format).unwrap());
    let scheduled =
        [ReportFormat::Csv, ReportFormat::MsProject].map(|format| levelled(original, format));
    [converted, scheduled].concat()
}

fn assert_keeps_optimum(original: &Plan, seed: u64) {
    let expected = optimum(original);
    for text in copies(original) {
        let copy = plan(&text);
        assert_eq!(copy.warnings(), [], "seed {seed}\n{text}");
        assert_eq!(
            (optimum(&copy), copy.tasks().len()),
            (expected, original.tasks().len()),
            "seed {seed}\n{text}"
        );
        let again = plan(levelled(&copy, ReportFormat::MsProject));
        assert_eq!(optimum(&again), expected, "seed {seed}\n{text}");
    }
}

#[test]
fn projects_keep_their_optimum() {
    let mut feasible = 0;
    for seed in 0..200 {
        let original = Plan::from(random_project(&mut fastrand::Rng::with_seed(seed)));
        if solved(&original).is_optimal() {
            assert_keeps_optimum(&original, seed);
            feasible += 1;
        }
    }
    assert!(feasible > 150, "{feasible}");
}

#[test]
fn outlines_keep_their_optimum() {
    for seed in 0..100 {
        assert_keeps_optimum(&plan(random_outline(&mut fastrand::Rng::with_seed(seed)).0), seed);
    }
}

#[test]
fn ids_fractions_units_and_resources_come_back_whole() {
    let original = plan(
        "id;Duration (h);after;resources\n\
         a b;0,5;;\"\"\"Smith, Lane\"\"[0,25 of 0,5]\"\n\
         1.1;20 min;a bSS+1,5;Crane (2)[2 of 3]\n\
         1;2;\"1.1;a bFF-1\";Spare[0 of 4]\n\
         1SS;1;1;",
    );
    for text in copies(&original) {
        let sorted = |plan: &Plan| {
            let mut words: Vec<String> = outline(plan).split(' ').map(String::from).collect();
            words.sort();
            words
        };
        assert_eq!(sorted(&plan(&text)), sorted(&original), "{text}");
        assert_eq!(plan(&text).time_scale().unit(), original.time_scale().unit());
    }
}

#[test]
fn the_calendar_and_started_work_survive_csv() {
    let calendar = element("Calendar", "UID=1", &holiday("2027-03-03", "2027-03-04", ""));
    let rest = element("Calendars", "", &calendar) + "<MinutesPerDay>450</MinutesPerDay>";
    let tasks = [task(1, 16, "ActualStart=2027-03-02T08:00:00", &[]), task(2, 8, "", &["1"])];
    let original = plan(project(&tasks, &rest));
    let through_csv = plan(levelled(&original, ReportFormat::Csv));
    let and_back = plan(through_csv.render(Format::MsProject).unwrap());
    for copy in [&original, &through_csv, &and_back] {
        assert_eq!(copy.project(), original.project());
        let finish = copy.finish_date(solved(copy).makespan().unwrap()).unwrap();
        assert_eq!(finish.to_string(), "2027-03-08T17:00:00");
    }
}
