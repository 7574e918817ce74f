//! A planner edits the workbook of a result, and solves it again.

use chainspan_io::{Format, ReadOptions, read_bytes};

use crate::sheets::{Sheets, workbook_of};
use crate::{assert_warns, dated, days, optimum, outline, plan, plan_with, refused};

/// Dig on the 1st and the 2nd, Pour on the 3rd, and Open at its end.
fn site() -> Sheets {
    Sheets::open(&workbook_of(&dated(
        "ID,Task,Duration,Predecessors,Resources\n\
         S,Site,,,\n1,  Dig,2 days,,Crew[2 of 2]\n2,  Pour,1 day,1,Crew\n3,Open,0 days,S,",
    )))
}

fn edited(id: &str, title: &str, value: &str) -> Vec<u8> {
    site().with("Schedule", id, title, value).save()
}

#[test]
fn each_edit_of_the_schedule_counts() {
    assert_eq!(days(&plan(site().save())), "1:1-2 2:3-3 3:3-3");
    for (id, title, value, expected) in [
        ("1", "Duration", "#3", "1:1-3 2:4-4 3:4-4"),
        ("1", "Duration", "4h", "1:1-1 2:1-2 3:2-2"),
        ("2", "Predecessors", "1FS+2 days", "1:1-2 2:5-5 3:5-5"),
        ("3", "Predecessors", "2fs+3 edays; 1", "1:1-2 2:3-3 3:6-6"),
        ("3", "Predecessors", "#1", "1:1-2 2:3-3 3:2-2"),
        ("2", "Parent", "", "1:1-2 2:3-3 3:2-2"),
        ("2", "Not before", "@8", "1:1-2 2:8-8 3:8-8"),
        ("2", "Release", "8 March 2027", "1:1-2 2:8-8 3:8-8"),
        ("2", "Release", "#46454", "1:1-2 2:8-8 3:8-8"),
        ("1", "Fixed start", "2027-03-02", "1:2-3 2:4-4 3:4-4"),
        ("1", "Remaining duration", "#1", "1:1-1 2:2-2 3:2-2"),
    ] {
        let copy = plan(edited(id, title, value));
        assert_eq!((&*days(&copy), copy.warnings()), (expected, &[][..]), "{title}: {value}");
    }
    let twelve = site().and("Schedule", "12|Long|||#9").and("Schedule", "Total||||#12");
    let spaced = twelve.with("Schedule", "3", "Predecessors", "1 2");
    assert_eq!(days(&plan(spaced.save())), "1:1-2 2:3-3 3:3-3 12:1-11");
    let added = site().and("Schedule", "4|Cure|||#2|2|crew[50%]|S");
    assert!(outline(&plan(added.save())).starts_with("1:2[Crew=2] 2:1[Crew=1] 4:2[Crew=0.5] 3:0"));
    assert_eq!(days(&plan(added.save())), "1:1-2 2:3-3 4:4-5 3:5-5");
}

#[test]
fn the_outline_outlasts_sorting_and_columns_may_move() {
    let mut sheets = site();
    let rows = sheets.rows("Schedule");
    let width = rows[0].len();
    rows[1..].reverse();
    for row in rows {
        row.resize(width, String::new());
        row.rotate_left(3);
    }
    assert_eq!(days(&plan(sheets.save())), "3:3-3 2:3-3 1:1-2");
}

#[test]
fn each_edit_of_another_sheet_counts() {
    for (sheet, row, expected) in [
        ("Calendars", "|@2||off", "1:1-3 2:4-4 3:4-4"),
        ("Calendars", "Crew|@3|@4|off", "1:1-2 2:5-5 3:5-5"),
        ("Calendars", "|Tue|Wed|off", "1:1-4 2:5-5 3:5-5"),
        ("Availability", "Crew|@2|@3|#1", "1:4-5 2:8-8 3:8-8"),
        ("Settings", "Status date|@4", "1:4-5 2:8-8 3:8-8"),
    ] {
        assert_eq!(days(&plan(site().and(sheet, row).save())), expected, "{row}");
    }
    let half_done =
        site().and("Settings", "Status date|@3").with("Schedule", "1", "% complete", "50%");
    assert_eq!(days(&plan(half_done.save())), "1:1-3 2:4-4 3:4-4");
    let wider = site().with("Schedule", "2", "Predecessors", "").with(
        "Resources",
        "Crew",
        "Capacity",
        "#3",
    );
    assert_eq!(optimum(&plan(wider.save())), 2.0);
}

#[test]
fn starts_bind_nothing_unless_they_are_kept() {
    let later = edited("2", "Start", "@10");
    assert_eq!(days(&plan(&later)), "1:1-2 2:3-3 3:3-3");
    assert!(plan(&later).notes()[0].contains("durations count"));
    assert_eq!(
        days(&plan_with(&later, ReadOptions::new().keep_starts(true))),
        "1:1-2 2:10-10 3:10-10"
    );
}

#[test]
fn a_new_duration_is_not_undone_by_the_choice_of_a_like_machine() {
    let choice = plan("ID,Task,Hours,Machine\n1,Mill,4,A or B");
    let sheets = Sheets::open(&workbook_of(&choice));
    assert!(!sheets.clone().rows("Schedule")[0].contains(&"Mode".to_owned()));
    assert_eq!(optimum(&plan(sheets.clone().with("Schedule", "1", "Duration", "#9").save())), 9.0);
    assert_eq!(optimum(&plan(sheets.clone().and("Modes", "1||#3|A, B").save())), 3.0);
    let mut renamed = sheets.with("Schedule", "1", "ID", "one");
    assert_warns(&plan(renamed.save()), "rows of tasks that the schedule does not have");
    renamed.0.retain(|sheet| sheet.0 != "Modes");
    assert_warns(&plan(renamed.save()), "gone or renamed");
}

#[test]
fn an_edit_that_cannot_count_is_named_with_its_cell() {
    for (id, title, value, words) in [
        ("1", "Duration", "soon", ["cell E3", "not a length of time"]),
        ("1", "Duration", "", ["cell E3", "no duration"]),
        ("1", "Duration", "#-1", ["cell E3: expected 0 or more", "-1"]),
        ("1", "Duration", "2 edays", ["cell E3", "Elapsed"]),
        ("2", "Predecessors", "1, 9", ["cell F4", "no task \"9\""]),
        ("2", "Predecessors", "1-3", ["cell F4", "no task \"1-3\""]),
        ("2", "Resources", "Crow", ["cell G4", "did you mean \"Crew\""]),
        ("2", "Resources", "Crew[x]", ["cell G4", "Crane[2]"]),
        ("2", "ID", "1", ["cell A4", "row 3"]),
        ("S", "Parent", "1", ["cell H", "circle"]),
        ("2", "Due", "3/4/27", ["cell J4", "neither a date"]),
        ("2", "Hold", "firm", ["cell J4", "no hold"]),
    ] {
        refused(edited(id, title, value), &[words[0], words[1], "sheet \"Schedule\""]);
    }
    for (sheet, row, words) in [
        ("Settings", "Finnish by|#5", "did you mean \"Finish by\""),
        ("Settings", "Minimize|tardiness", "nothing has a due date"),
        ("Settings", "Format|chainspan workbook 2", "newer chainspan"),
        ("Calendars", "|@4|@2|off", "names no days"),
        ("Calendars", "|@4||mornings", "cell D4"),
        ("Availability", "Crew|@2||#1", "nothing under \"To\""),
        ("Resources", "Crew|#1", "already"),
    ] {
        refused(site().and(sheet, row).save(), &[&format!("sheet \"{sheet}\""), words]);
    }
    refused(site().with("Settings", "Time unit", "Value", "hours").save(), &["another unit"]);

    assert_warns(&plan(edited("2", "Successors", "3")), "may affect the schedule are not read");
    let mut with_leave = site();
    with_leave.0.push(("Leave".to_owned(), vec![vec!["Crew".to_owned(), "@2".to_owned()]]));
    assert_warns(&plan(with_leave.save()), "sheets that were added");
    let remarked = plan(edited("2", "Colour", "red"));
    assert_eq!((remarked.warnings(), remarked.notes().len()), (&[][..], 1));
    assert_eq!(Sheets::open(&workbook_of(&remarked)).column("Schedule", "Colour"), "||red|");
}

#[test]
fn no_edit_makes_the_reader_panic() {
    let sample = plan(include_str!("../formats/samples/project-v3.json"));
    let whole = Sheets::open(&sample.render_bytes(Format::Xlsx).unwrap());
    let cells = Vec::from_iter(whole.0.iter().flat_map(|it| &it.1).flatten().map(|it| &**it));
    let odd = ["", "#1e300", "#-1", "@-40000", "@2900000", "\"", "é[", "see Schedule", "#0"];
    let (rng, mut refusals) = (&mut fastrand::Rng::with_seed(1), 0);
    for _ in 0..150 {
        let mut sheets = whole.clone();
        let rows = &mut sheets.0[rng.usize(..whole.0.len())].1;
        let row = rng.choice(rows).unwrap();
        let value = if rng.bool() { rng.choice(&cells) } else { rng.choice(&odd) };
        *rng.choice(row).unwrap() = (*value.unwrap()).to_owned();
        refusals += usize::from(read_bytes(sheets.save(), &ReadOptions::new()).is_err());
    }
    assert!((30..140).contains(&refusals), "{refusals}");
}
