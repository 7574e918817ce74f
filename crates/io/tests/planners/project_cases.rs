//! Small files that were once misread, each with its right schedule.

use chainspan_io::{Format, ReportFormat};

use crate::{assert_warns, days, levelled, plan};

fn case(name: &str) -> String {
    let path = format!("{}/tests/planners/project_xml/{name}.xml", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(path).unwrap()
}

#[test]
fn healthy_files_get_their_dates_without_a_warning() {
    for (name, expected) in [
        ("placeholder-actuals", "1:1-2 2:3-5"),
        ("manual-summary-longer", "2:1-2 3:15-15"),
        ("short-assignment", "1:1-12 2:2-8"),
        ("work-above-units", "1:1-5 2:8-12"),
        ("deadline-missed-needlessly", "1:3-5 2:1-2"),
        ("priority-order", "1:3-5 2:1-2"),
        ("status-date", "1:1-2 2:22-23 3:24-25"),
        ("resource-holiday", "1:1-9"),
        ("canlevel-off", "1:1-2 2:1-2"),
        ("exception-priority", "1:24.12-28.12"),
        ("daily-period", "1:1-3"),
        ("master-project", "1:1-2 2/1:1-3"),
        ("duration-days", "1:1-2"),
    ] {
        let original = plan(case(name));
        let written = levelled(&original, ReportFormat::MsProject);
        // JSON also lists the tasks that lowering added, after the file's own.
        let as_json = days(&plan(original.render(Format::Json).unwrap()));
        assert!(as_json.starts_with(expected), "{name}: {as_json}");
        for copy in [original, plan(written)] {
            assert_eq!((&*days(&copy), copy.warnings()), (expected, &[][..]), "{name}");
        }
    }
}

#[test]
fn doubtful_files_get_a_schedule_and_a_warning() {
    for (name, expected, words) in [
        ("duration-against-dates", "1:1-1 2:2-2", "span more than the duration"),
        ("part-time-over-max", "1:1-2 2:3-4", "\"Artist on Sketch\""),
    ] {
        let plan = plan(case(name));
        assert_eq!(days(&plan), expected, "{name}");
        assert_warns(&plan, words);
    }
}

#[test]
fn a_plan_that_needs_no_levelling_is_written_back_unchanged() {
    for name in ["manual-summary-longer", "short-assignment", "resource-holiday", "canlevel-off"] {
        assert_eq!(levelled(&plan(case(name)), ReportFormat::MsProject), case(name));
    }
}
