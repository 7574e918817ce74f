//! Dates in task lists, however they are written.

use chainspan_io::{Plan, ReadOptions};

use crate::{assert_warns, optimum, outline, plan, plan_with, refused};

#[track_caller]
fn start(plan: &Plan) -> String {
    plan.start().unwrap_or_else(|| panic!("{:?}", plan.warnings())).to_string()
}

fn starting(cell: &str) -> Plan {
    plan(format!("ID;Duration;Start\n1;2;{cell}\n"))
}

#[test]
fn months_go_by_their_names_in_many_languages() {
    assert_eq!(start(&plan(include_str!("tables/month-name.csv"))), "2027-03-15T00:00:00");
    for cell in [
        "15-Mar-27",
        "15/Mar/27",
        "15MAR2027",
        "March 15, 2027",
        "Mar. 15th, 2027",
        "Mar 15 '27",
        "Monday, March 15, 2027",
        "Mon 15 Mar 27",
        "the 15th of March 2027",
        "2027-Mar-15",
        "15. März 2027",
        "15 Mrz 27",
        "lunes, 15 de marzo de 2027",
        "15 mars 2027",
        "segunda-feira, 15 de março de 2027",
        "15 марта 2027 г.",
        "2027年3月15日",
        "2027년 3월 15일 월요일",
        "2027. 3. 15.",
        "2027/3/15 (月)",
        "20270315",
        "46461",
    ] {
        assert_eq!(start(&starting(cell)), "2027-03-15T00:00:00", "{cell}");
    }
    assert_eq!(start(&starting("mar 2 mar 2027")), "2027-03-02T00:00:00");
    assert_eq!(start(&starting("15-Mar-99")), "1999-03-15T00:00:00");
}

#[test]
fn times_of_day_follow_dates() {
    for cell in [
        "15/Mar/27 2:30 PM",
        "March 15, 2027 at 2:30 p.m.",
        "2027-03-15T14:30:00.000+01:00",
        "2027-03-15T14:30Z",
        "15.03.2027 14:30 Uhr",
        "2027-03-15 오후 2:30",
        "3/15/27 14:30:00",
    ] {
        assert_eq!(start(&starting(cell)), "2027-03-15T14:30:00", "{cell}");
    }
}

#[test]
fn the_weekday_settles_the_order() {
    let case = plan(include_str!("tables/year-first-dates.csv"));
    assert_eq!((start(&case), optimum(&case)), ("2027-03-01T00:00:00".into(), 5.0));
    for cell in ["Tue 27-03-02", "27/03/02 (화)", "Tue 3/2/27", "Di 02.03.27", "mar 02/03/27"] {
        assert_eq!(start(&starting(cell)), "2027-03-02T00:00:00", "{cell}");
    }
}

#[test]
fn durations_settle_the_order() {
    for (first, last) in [("27-03-01", "27-03-03"), ("1/3/2027", "3/3/2027"), ("3/1/27", "3/3/27")]
    {
        let plan = plan(format!("ID,Duration,Start,Finish\n1,3,{first},{last}\n"));
        assert_eq!(start(&plan), "2027-03-01T00:00:00", "{first}");
    }
}

#[test]
fn the_year_is_last_unless_something_speaks_against_it() {
    for dates in [["15/03/27", "17/03/27"], ["15-03-27", "15-03-27"], ["15.03.27", "02.04.27"]] {
        let plan = plan(format!("ID,Duration,Start\n1,1,{}\n2,1,{}\n", dates[0], dates[1]));
        assert_eq!(start(&plan), "2027-03-15T00:00:00", "{dates:?}");
    }
    refused("Task,Start,End\nDig,27-03-01,27-03-05\n", &["line 2", "the day or the year"]);
    let slip = plan("ID,Duration,Start\n1,1,15/02/27\n2,1,22/02/27\n3,1,31/02/27\n");
    assert_eq!(start(&slip), "2027-02-15T00:00:00");
    assert_warns(&slip, "31/02/27");
}

#[test]
fn an_unreadable_date_is_never_skipped_in_silence() {
    for cell in
        ["soon", "15 Mar", "2027-02-30", "Tue 2027-03-15", "1/3/2027", "27-03-01", "Week 11"]
    {
        let plan = starting(cell);
        assert_eq!(plan.start(), None, "{cell}");
        assert_warns(&plan, cell);
    }
    assert_warns(&plan("ID,Duration,Start,Finish\n1,2,2027-03-01,Easter\n"), "Easter");
    refused("Task,Start,End\nDig,2027-03-01,Easter\n", &["line 2", "\"Easter\" is not a date"]);
    refused("Task,Start,End\nDig,2027-03-05,2027-03-01\n", &["line 2", "finishes before"]);
}

#[test]
fn the_projects_start_settles_the_order() {
    let options = ReadOptions::new().start("2027-03-01".parse().unwrap());
    let plan = plan_with("Task,Start,End\nDig,1/3/2027,4/3/2027\n", options);
    assert_eq!(outline(&plan), "1:4");
}

#[test]
fn a_duration_of_zero_gives_way_to_dates_that_are_apart() {
    let case = plan(include_str!("tables/zero-duration-dates-apart.csv"));
    assert_eq!(outline(&case), "a:5 b:5");
    assert_warns(&case, "duration is zero but whose dates are apart");
    let milestones = plan(
        "ID,Duration,Start,End,Milestone\n1,0,2027-03-01,2027-03-01,\n2,0,2027-03-01,2027-03-02,yes\n",
    );
    assert_eq!(outline(&milestones), "1:0 2:0");
}

#[test]
fn dates_stand_in_for_a_missing_duration() {
    let plan = plan("ID,Duration,Start,End\n1,2,2027-03-01,2027-03-02\n2,,2027-03-01,2027-03-08\n");
    assert_eq!(outline(&plan), "1:2 2:6");
    assert_warns(&crate::plan("Task,Start,End\nPour,2027-03-06,2027-03-07\n"), "no working time");
}

#[test]
fn durations_that_count_weekends_make_a_week_of_seven_days() {
    let plan = plan(
        "ID,Duration,Start,End,After\n1,7,2027-03-01,2027-03-07,\n2,6,2027-03-08,2027-03-13,1\n",
    );
    assert_eq!(plan.finish_date(13).unwrap().date_string(), "2027-03-13");
    assert_eq!(plan.warnings(), []);

    let rows: String = (1..=9).map(|id| format!("{id},7,2027-03-01,2027-03-07\n")).collect();
    let with_slip =
        crate::plan(format!("ID,Duration,Start,End\n{rows}Odd,2,2027-03-01,2027-03-12\n"));
    assert_eq!(with_slip.finish_date(7).unwrap().date_string(), "2027-03-07");
    assert_warns(&with_slip, "Odd");
}
