//! The starts that a schedule is to move little from: of our own outputs, and of an earlier result.

use chainspan_io::{Format, Plan, ReadOptions, Report, ReportFormat, read_bytes};

use crate::{dated, days, levelled, plan, plan_with, solved};

const TASKS: &str =
    "ID,Task,Duration,Resources,Not before\n1,Dig,2 days,Crew,3\n2,Fence,0.5 days,Crew,8";
/// The same without the dates that hold the tasks back.
const FREE: &str = "ID,Task,Duration,Resources\n1,Dig,2 days,Crew\n2,Fence,0.5 days,Crew";

fn least_moves() -> ReadOptions {
    ReadOptions::new().minimize("moved".parse().unwrap())
}

fn result(plan: &Plan, format: ReportFormat) -> Vec<u8> {
    Report::new(plan, &solved(plan)).render_bytes(format).unwrap()
}

fn starts(plan: &Plan) -> Vec<f64> {
    let outcome = solved(plan);
    plan.tasks().map(|task| plan.working_time(outcome.schedule().unwrap().start(task))).collect()
}

fn shifts(plan: &Plan) -> Vec<(String, f64)> {
    let moves = Report::new(plan, &solved(plan)).moves().unwrap();
    moves.iter().map(|it| (it.id().to_owned(), it.shift())).collect()
}

#[test]
fn each_own_output_moves_nothing_when_it_is_read_again() {
    let shop = include_str!("../../../../fixtures/plans/gear-shop.csv");
    let paint = include_str!("../../../../fixtures/objectives/paint-line.json");
    for original in [plan(TASKS), dated(TASKS), dated(shop), plan(paint)] {
        for format in [ReportFormat::Csv, ReportFormat::Xlsx] {
            let copy = plan_with(result(&original, format), least_moves());
            assert_eq!(solved(&copy).solution().unwrap().levels()[0].value(), 0, "{format:?}");
            assert_eq!(shifts(&copy), []);
            let is_unread = |it: &&chainspan_io::Warning| it.message().contains("not read");
            assert_eq!(copy.warnings().iter().find(is_unread), None);
        }
    }
}

#[test]
fn an_earlier_result_of_any_format_gives_the_planned_starts() {
    use ReportFormat::{Csv, Json, MsProject, Xlsx};
    for (earlier, formats) in
        [(plan(TASKS), &[Json, Csv, Xlsx][..]), (dated(TASKS), &[Json, Csv, Xlsx, MsProject])]
    {
        for &format in formats {
            let options = least_moves().planned_bytes("old", result(&earlier, format));
            assert_eq!(starts(&plan_with(FREE, options.clone())), [3.0, 8.0], "{format:?}");
            let with_dates = plan_with(FREE, options.start("2027-03-01".parse().unwrap()));
            assert_eq!(days(&with_dates), "1:4-5 2:11-11", "{format:?}");
        }
    }
}

#[test]
fn dates_count_before_times_and_times_keep_their_unit() {
    let options = least_moves().planned_bytes("old", result(&dated(TASKS), ReportFormat::Json));
    let later = plan_with(FREE, options.clone().start("2027-03-03".parse().unwrap()));
    assert_eq!((&*days(&later), starts(&later)), ("1:4-5 2:11-11", vec![1.0, 6.0]));
    let in_hours = "ID,Task,Duration (h)\n1,Dig,16\n2,Fence,4";
    assert_eq!(starts(&plan_with(in_hours, options)), [24.0, 64.0]);
}

#[test]
fn an_earlier_result_replaces_the_files_own_starts_also_in_what_changed() {
    let stated = r#"{"tasks": [{"id": "a", "duration": 1, "planned": 7},
                               {"id": "new", "duration": 1, "planned": 9}]}"#;
    let earlier = r#"[{"id": "a", "start": 2}, {"id": "gone", "start": 0}]"#;
    let compared = plan_with(stated, ReadOptions::new().planned_bytes("old", earlier));
    assert_eq!(shifts(&compared), [("a".to_owned(), -2.0)]);
    assert!(compared.notes()[1].ends_with("no planned start: \"new\""), "{:?}", compared.notes());
    assert!(compared.notes()[2].ends_with("left out: \"gone\""));
    assert_eq!(starts(&plan_with(stated, least_moves().planned_bytes("old", earlier))), [2.0, 0.0]);
    assert_eq!(
        starts(&plan_with(stated, least_moves().planned_by_default("old", earlier))),
        [7.0, 9.0]
    );

    let options =
        ReadOptions::new().planned_bytes("old", levelled(&dated(TASKS), ReportFormat::Json));
    let free = plan_with(FREE, options.start("2027-03-01".parse().unwrap()));
    assert_eq!(free.changes(solved(&free).schedule().unwrap()).unwrap().tasks_sooner(), 2);
    assert!(!free.render(Format::Json).unwrap().contains("planned"));
}

#[test]
fn benchmarks_and_several_projects_take_an_earlier_result() {
    let shop = "2 1\n0 3\n0 2\n";
    assert_eq!(
        starts(&plan_with(shop, least_moves().planned_by_default("old", "[9, 4]"))),
        [9.0, 4.0]
    );
    let earlier = r#"[{"id": "a/1", "start": 5}, {"id": "b/1", "start": 1}]"#;
    let options = least_moves().planned_bytes("old", earlier);
    let one = "ID,Duration\n1,2";
    let both = chainspan_io::read_together_bytes([("a.csv", one), ("b.csv", one)], &options);
    assert_eq!(starts(&both.unwrap()), [5.0, 1.0]);
}

#[test]
fn a_workbook_of_a_replan_is_the_next_plan_to_move_little_from() {
    let earlier = r#"[{"id": "1", "start": 4}, {"id": "2", "start": 5}]"#;
    let replanned = plan_with(FREE, least_moves().planned_bytes("old", earlier));
    let copy = plan(result(&replanned, ReportFormat::Xlsx));
    assert_eq!((starts(&copy), shifts(&copy)), (starts(&replanned), vec![]));
    // Starts that the file calls planned stay so, and a task without one still has none.
    let stated = plan(
        r#"{"objective": "moved", "tasks": [{"id": "a", "duration": 1, "planned": -2},
                                            {"id": "b", "duration": 1, "release": 3}]}"#,
    );
    assert_eq!(plan(result(&stated, ReportFormat::Xlsx)).project(), stated.project());
}

#[test]
fn what_gives_no_planned_start_is_refused_by_its_name() {
    for (earlier, words) in [
        (r#"[{"id": "x", "start": 1}]"#, "old: none of its tasks is in the plan"),
        ("[1, 2, 3]", "old: there are 3 starts for 2 tasks"),
        (r#"{"version": 1, "status": "infeasible"}"#, "has no schedule"),
        (FREE, "old: the file stores no starts"),
    ] {
        for options in [least_moves(), ReadOptions::new()] {
            let error = read_bytes(FREE, &options.planned_bytes("old", earlier)).unwrap_err();
            assert!(error.to_string().contains(words), "{error}");
        }
    }
    let error = read_bytes(FREE, &least_moves()).unwrap_err().to_string();
    assert!(error.contains("--planned FILE or --starting-schedule FILE"), "{error}");
}

#[test]
fn starts_without_dates_can_be_kept_too() {
    let options = least_moves().planned_bytes("old", "[4, 1.5]");
    for format in [ReportFormat::Csv, ReportFormat::Xlsx] {
        let written = result(&plan_with(FREE, options.clone()), format);
        let kept = ReadOptions::new().keep_starts(true).minimize("flow_time".parse().unwrap());
        assert_eq!(starts(&plan_with(written, kept)), [4.0, 1.5], "{format:?}");
    }
}
