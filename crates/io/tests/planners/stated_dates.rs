//! No date of project JSON is dropped, clipped or moved without a word.

use chainspan_io::{DateTime, Format, ReportFormat};

use crate::{assert_warns, levelled, optimum, plan, solved};

#[test]
fn the_year_9000_is_a_year_like_any_other() {
    let result = levelled(&plan(include_str!("../cases/year-9000.json")), ReportFormat::Json);
    assert!(
        result
            .contains(r#""start_date":"9000-03-03T08:00:00","finish_date":"9000-03-05T17:00:00""#),
        "{result}"
    );
    for text in ["0001-01-01T00:00:00", "1969-12-31T23:59:59", "9999-12-31T23:59:59"] {
        assert_eq!(text.parse::<DateTime>().unwrap().to_string(), text);
    }
}

#[test]
fn offsets_are_brought_to_the_zone_of_the_start() {
    let text = include_str!("../cases/time-zone.json");
    let zoned = plan(text);
    assert_eq!((optimum(&zoned), zoned.warnings().len()), (3.0, 0));
    assert!(zoned.notes()[0].contains("UTC+01:00"), "{:?}", zoned.notes());
    assert_warns(&plan(text.replace("08:00+01:00", "08:00")), "the project's start has none");
}

#[test]
fn a_fixed_start_outside_the_working_times_is_warned_of() {
    let text = include_str!("../cases/fixed-off-shift.json");
    assert_warns(&plan(text), "(Mon-Fri 08:00-12:00 13:00-17:00)");
    assert_warns(&plan(text.replace("2027-03-01T18:00", "2027-03-06")), "a, to 2027-03-08 08:00");
    for at_work in ["2027-03-02", "2027-03-01T13:00"] {
        assert_eq!(plan(text.replace("2027-03-01T18:00", at_work)).warnings(), []);
    }
}

#[test]
fn a_due_date_before_the_start_keeps_its_date_and_its_whole_lateness() {
    let text = include_str!("../cases/overdue.json");
    for (due, shown) in
        [("20T10:00\"}", "20T10:00:00"), ("19\"}", "19T17:00:00"), ("20\"}", "20T23:59:00")]
    {
        let read = plan(text.replace("20T10:00\"}", due));
        for plan in [plan(read.render(Format::Json).unwrap()), read] {
            let missed = plan.missed_due_dates(solved(&plan).schedule().unwrap())[0];
            assert_eq!(missed.due_date().unwrap().to_string(), format!("2027-02-{shown}"));
            assert_eq!(
                [missed.due(), missed.finish()].map(|at| plan.working_time(at)),
                [-40.0, 1.0]
            );
        }
    }
}
