//! A column that may bear on the schedule is read, or draws a warning.

use chainspan_io::ReadOptions;

use crate::{assert_warns, optimum, plan, plan_with};

fn with_column(header: &str, cells: [&str; 2]) -> String {
    format!("ID,Task,Duration,{header}\n1,Dig,3,{}\n2,Fence,2,{}\n", cells[0], cells[1])
}

#[test]
fn whoever_answers_for_a_task_is_its_resource() {
    assert_eq!(optimum(&plan(include_str!("tables/portuguese-headers.csv"))), 5.0);
    for header in ["Owner", "Verantwortlich", "Responsable", "Исполнитель", "담당자", "Team"]
    {
        assert_eq!(optimum(&plan(with_column(header, ["Crew", "Crew"]))), 5.0, "{header}");
    }
}

#[test]
fn headers_are_known_in_more_languages() {
    for (header, unit) in [
        ("Nr;Taak;Duur;Voorganger;Uitvoerder", "dagen"),
        ("Lp;Zadanie;Czas trwania;Poprzedniki;Osoba", "dni"),
        ("ID;Aktivitet;Varaktighet;Föregående;Resursnamn", "dagar"),
        ("No;Görev;Süre;Öncül;Sorumlu", "gün"),
        ("序号;任务名称;工期;前置任务;责任人", "天"),
    ] {
        let plan = plan(format!("{header}\n1;A;3 {unit};;Crew\n2;B;2;;Crew\n3;C;4;2;\n"));
        assert_eq!((optimum(&plan), plan.warnings()), (6.0, &[][..]), "{header}");
    }
}

#[test]
fn one_calendar_for_all_tasks_is_left_to_the_stored_dates() {
    let with_calendars = |second: &str| {
        let cells = ["2027-03-01,2027-03-03,Site", &format!("2027-03-01,2027-03-02,{second}")];
        plan(with_column("Start,Finish,Calendar", cells))
    };
    assert_eq!(with_calendars("Site").warnings(), []);
    assert_warns(&with_calendars("Nights"), "Calendar");
}

#[test]
fn a_task_with_progress_stays_at_its_start_date() {
    let text = with_column("Start,% Complete", ["2027-03-01,0%", "2027-03-08,40%"]);
    let plan = plan(&text);
    assert_eq!((optimum(&plan), plan.warnings()), (7.0, &[][..]));
    let moved = plan_with(&text, ReadOptions::new().start("2028-01-03".parse().unwrap()));
    assert_eq!(crate::days(&moved), "1:3.1-5.1 2:8-9");
}

#[test]
fn an_owner_gives_way_to_a_column_of_resources() {
    let plan = plan(with_column("Owner,Resources", ["Crew,Crane", "Crew,Pump"]));
    assert_eq!(optimum(&plan), 3.0);
    assert_warns(&plan, "Owner");
}

#[test]
fn suspect_columns_draw_a_warning_until_they_are_ignored() {
    for (header, cells) in [
        ("Vastuuhenkilö", ["Crew", "Crew"]),
        ("Calendar", ["Nights", ""]),
        ("Delivery", ["2027-03-08", ""]),
        ("Curing", ["9 days", ""]),
        ("Earliest start", ["after the thaw", ""]),
        ("Shift", ["Night", "Day"]),
        ("Resource group", ["Crew", ""]),
    ] {
        let text = with_column(header, cells);
        assert_warns(&plan(&text), header);
        plan_with(&text, ReadOptions::new().column("ignore", header).strict(true));
    }
    assert_warns(&plan(with_column("Status", ["Done", "To do"])), "scheduled as new work");
    assert_warns(&plan(with_column("Status", ["Cancelled", ""])), "cancelled");
}

#[test]
fn harmless_columns_stay_quiet() {
    for (header, cells) in [
        ("Phase", ["Ground", "Ground"]),
        ("Colour", ["red", "red"]),
        ("Created", ["2027-01-04", "2027-01-04"]),
        ("Status", ["Not started", "Open"]),
        ("Method", ["By hand", "With a post driver"]),
        ("Approved", ["yes", "yes"]),
        ("Calendar", ["Standard", "Standard"]),
    ] {
        assert_eq!(plan(with_column(header, cells)).warnings(), [], "{header}");
    }
}

#[test]
fn work_that_disagrees_with_the_units_draws_a_warning() {
    let with_work = |work| {
        plan(format!("Task,Duration,Work,Resource Names\nDig,2 days,{work},\"Ann, Bo[50%]\"\n"))
    };
    for agreeing in ["24 hrs", "24", "3 days", "0 hrs", ""] {
        assert_eq!(with_work(agreeing).warnings(), [], "{agreeing}");
    }
    for other in ["40 hrs", "8"] {
        assert_warns(&with_work(other), "whatever their work");
    }
}
