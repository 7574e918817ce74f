//! Shifts, breaks and absences in tables, the sheets that hold them, and CSV that keeps them.

use chainspan_io::{Format, ReadOptions, ReportFormat, read_together_bytes};

use crate::table_people::{hours, quiet};
use crate::workbooks::workbook;
use crate::{assert_warns, dated, days, levelled, outline, plan, refused};

const TASKS: &str = "ID,Task,Duration,Predecessors,Resources\n1,Design,5,,Ann\n2,Build,5,1,Bob";
const OPERATIONS: &str = "ID,Hours,Machine\n1,12,Saw\n2,12,Mill";
const SHIFTS: &str = "Shift,Days,Start,End\nEarly,Mon-Fri,06:00,14:00\nLate,Mon-Fri,14:00,22:00";

#[test]
fn resources_work_the_shifts_that_they_name() {
    let machines = "Machine,Shift\nSaw,Early\nMill,early + Late";
    let right = ["01 06:00-02 10:00", "01 06:00-01 18:00"];
    assert_eq!(hours(&quiet(format!("{OPERATIONS}\n\n{machines}\n\n{SHIFTS}"))), right);
    let sheets = [("Shifts", SHIFTS), ("Work", OPERATIONS), ("Machines", machines)];
    assert_eq!(hours(&quiet(workbook(&sheets))), right);

    let own_days = "Machine,Shift,Days\nSaw,Early,\"Tue, Thu-Sat\"";
    let text = format!("{OPERATIONS}\n\n{own_days}\n\n{SHIFTS}");
    assert_eq!(hours(&quiet(text))[0], "02 06:00-04 10:00");
    assert_warns(&dated(format!("{OPERATIONS}\n\n{machines}")), "shifts without hours");
    assert_warns(&dated(format!("{OPERATIONS}\n\n{SHIFTS}")), "shifts that no resource names");
}

#[test]
fn breaks_and_single_weekdays_shape_the_hours() {
    for (table, right) in [
        ("Machine,Working hours,Break\nSaw,Mon-Fri 07:00-15:00,12:00-12:30", "01 07:00-02 11:30"),
        ("Machine,Shift,Break\nSaw,22:00-06:00,02:00-03:00", "01 22:00-03 04:00"),
        (
            "Machine,Day,From,To\nSaw,Monday,06:00,14:00\nSaw,Thursday,10:00,18:00",
            "01 06:00-04 14:00",
        ),
    ] {
        assert_eq!(hours(&quiet(format!("{OPERATIONS}\n\n{table}")))[0], right, "{table}");
    }
    let text = format!("{OPERATIONS}\n\nMachine,Shift,Break\nSaw,06:00-14:00,\nMill,,10:00-10:30");
    assert_warns(&dated(text), "breaks in rows without working hours");
}

#[test]
fn absences_may_be_stated_by_their_other_side() {
    for (table, right) in [
        ("Resource,Away from,Back on\nAnn,2027-03-03,2027-03-10", "1:1-12 2:15-19"),
        ("Name,Vacation start,Vacation end\nAnn,2027-03-03,2027-03-09\nBob,,", "1:1-12 2:15-19"),
        ("Resource,Available from\nAnn,2026-01-01\nBob,2027-03-15", "1:1-5 2:15-19"),
    ] {
        assert_eq!(days(&quiet(format!("{TASKS}\n\n{table}"))), right, "{table}");
    }
    let leave = "Leave\nName,From,Approved until,To\nAnn,2027-03-03,2027-03-20,2027-03-09";
    let approved = dated(format!("{TASKS}\n\n{leave}"));
    assert_eq!(days(&approved), "1:1-12 2:15-19");
    assert_warns(&approved, "Approved until");
    assert_warns(&plan(format!("{TASKS}\n\nResource,Available from\nBob,2027-03-15")), "--start");
}

#[test]
fn sheets_with_hours_or_dates_are_not_always_projects() {
    let beside = |name, rows| workbook(&[("Plan", TASKS), (name, rows)]);
    let stopped = quiet(beside("Maintenance", "Resource,Start,End\nAnn,2027-03-03,2027-03-09"));
    assert_eq!(days(&stopped), "1:1-12 2:15-19");
    let closed =
        quiet(beside("Shutdowns", "Description,Start,End\nStocktake,2027-03-04,2027-03-05"));
    assert_eq!(days(&closed), "1:1-9 2:10-16");
    for (name, rows) in [
        ("Staff", "Name,Capacity,Phone,Overtime hours\nAnn,1,123,4\nBob,1,456,2"),
        ("Booked", "Date,Employee,Hours\n2027-03-01,Ann,8"),
        ("Visits", "Name,Start,End\nAnn,2027-03-03,2027-03-09"),
    ] {
        let plan = dated(beside(name, rows));
        assert_eq!(days(&plan), "1:1-5 2:8-12", "{name}");
        assert_warns(&plan, name);
    }
}

#[test]
fn a_warning_about_a_side_sheet_names_it() {
    let leave = "Name,From,To\nAnne,2027-03-03,2027-03-09";
    let plan = dated(workbook(&[("Plan", TASKS), ("Leave", leave)]));
    assert!(plan.warnings()[0].to_string().starts_with("sheet \"Leave\", row 2: leave that"));
}

#[test]
fn what_may_be_a_choice_of_machines_is_one_or_draws_a_warning() {
    let table = |cell: &str| format!("ID,Hours,Machine\n1,4,{cell}\n2,4,M1\n3,4,M2");
    assert_eq!(outline(&quiet(table("Either M1 or M2"))), outline(&quiet(table("M1 or M2"))));
    for cell in ["\"M1, M2\"", "M3/M4", "any", "Any mill"] {
        assert_warns(&dated(table(cell)), "may offer a choice");
    }
    for cell in ["M1; M2", "M/C 3", "Anvil"] {
        assert_eq!(dated(table(cell)).warnings(), [], "{cell}");
    }
    assert_warns(&dated("ID,Hours,Machine,Foreman\n1,4,M1,Ann\n2,4,M2,Ann"), "Foreman");
}

#[test]
fn csv_keeps_hours_leave_and_elapsed_times() {
    let nights =
        "Machine,Shift,Leave\nSaw,22:00-06:00,2027-03-02\nMill,24/7,\n\nHolidays\n2027-03-04";
    let under_way = "ID,Hours,Machine,Actual start,Remaining duration,Release,Due,Status date\n\
        1,20,Saw,2027-03-01 23:00,15,,,2027-03-03 23:30\n\
        2,3,Mill,,,2027-03-06 02:00,2027-03-07,";
    for text in [
        include_str!("../cases/leave-columns.csv").to_owned(),
        include_str!("../cases/machine-hours.csv").to_owned(),
        format!("{OPERATIONS}\n3,9,Saw\n\n{nights}"),
        format!("{TASKS}\n\nResource,Capacity,Leave\nIdle,1,2027-03-02"),
        format!("{under_way}\n\n{nights}"),
        "ID,Duration,Predecessors\n1,5d,\n2,1d,1FS+2ed\n3,100emin,2\n4,3ed,3\n5,1d,4-1ed"
            .to_owned(),
        "ID,Hours,Resources\n1,9,\"\"\"a|b: c\"\"\"\n\nResource,Working times\na|b: c,Sat 8-12"
            .to_owned(),
    ] {
        let original = quiet(&text);
        let converted = original.render(Format::Csv).unwrap();
        for written in [&converted, &levelled(&original, ReportFormat::Csv)] {
            let copy = plan(written);
            assert_eq!((hours(&copy), copy.warnings()), (hours(&original), &[][..]), "{written}");
            assert_eq!(hours(&plan(copy.render(Format::Csv).unwrap())), hours(&original));
        }
    }
}

#[test]
fn a_result_keeps_the_hours_of_the_chosen_machine() {
    let table = "Machine,Working times\nOven,24/7\nKiln,Mon 08:00-09:00";
    let original = quiet(format!("ID,Hours,Machine\n1,30,Oven or Kiln\n\n{table}"));
    assert_eq!(hours(&plan(levelled(&original, ReportFormat::Csv))), ["01 00:00-02 06:00"]);
}

#[test]
fn csv_names_the_hours_of_a_single_row_as_left_out() {
    let original = quiet("ID,Hours,Working times\n1,4,Mon-Fri 08:00-16:00\n2,4,Sat 08:00-12:00");
    let copy = plan(levelled(&original, ReportFormat::Csv));
    assert_warns(&copy, "calendars beside the project's");
}

#[test]
fn rows_must_agree_on_the_times_of_a_resource() {
    let text = "ID,Hours,Machine,Resource times\n1,4,Saw,Saw: 24/7\n2,4,Saw,Saw: Mon 8-12";
    refused(text, &["line 3", "\"Saw\" other times"]);
    refused(text.replace("Saw: 24/7", "24/7"), &["line 2", "names no resource"]);
}

#[test]
fn projects_that_share_a_side_sheet_warn_of_it_once() {
    let leave = "Name,From,To,Days\nAnne,2027-03-03,2027-03-09,5";
    let book = workbook(&[("Hall", TASKS), ("Wing", TASKS), ("Leave", leave)]);
    let plan = read_together_bytes([("book.xlsx", &book)], &ReadOptions::new()).unwrap();
    for subject in ["\"Anne\"", "\"Days\""] {
        let about = plan.warnings().iter().filter(|it| it.to_string().contains(subject));
        assert_eq!(about.count(), 1, "{:?}", plan.warnings());
    }
}
