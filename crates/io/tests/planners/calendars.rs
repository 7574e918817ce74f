use chainspan_io::{DateTime, Plan, ReadOptions};

use crate::xml_builder::{calendars, element, holiday, project, task};
use crate::{plan, plan_with, refused};

fn with_calendar(inner: &str) -> Plan {
    plan(project(&[task(1, 8, "", &[])], &calendars(&[("UID=1", inner)])))
}

/// The days from Monday to Friday on which no work is done, up to the end of May 2027.
fn idle_days(plan: &Plan) -> Vec<String> {
    let days = |plan: &Plan| {
        (0..66).map(|day| plan.start_date(day).unwrap().date_string()).collect::<Vec<_>>()
    };
    let worked = days(plan);
    days(&with_calendar(""))
        .into_iter()
        .filter(|day| !worked.contains(day))
        .map(|day| day[5..].to_owned())
        .collect()
}

#[test]
fn work_stops_in_the_evening_and_goes_on_after_the_weekend() {
    let options = ReadOptions::new().start("2027-03-05".parse().unwrap());
    let plan = plan_with("id,duration\nA,0.5", options);
    let dates = |time| {
        [plan.finish_date(time), plan.start_date(time)].map(|date| date.unwrap().to_string())
    };
    assert_eq!(dates(1), ["2027-03-05T12:00:00", "2027-03-05T13:00:00"]);
    assert_eq!(dates(2), ["2027-03-05T17:00:00", "2027-03-08T08:00:00"]);
    assert_eq!(plan.start_date(1 << 40), None);
    assert_eq!(DateTime::from_date(2027, 2, 29), None);
}

#[test]
fn holidays_are_single_or_recurring() {
    for (to, pairs, expected) in [
        ("2027-03-03", "Type=1", &["03-02", "03-03"][..]),
        ("2030-12-31", "Type=2 Month=3 MonthDay=30", &["04-30"]),
        ("2030-12-31", "Type=3 Month=4 MonthItem=4 MonthPosition=4", &["05-31"]),
        ("2027-12-31", "Type=4 MonthDay=10 Period=2", &["03-10", "05-10"]),
        ("2027-04-30", "Type=5 MonthItem=8 MonthPosition=1", &["03-12", "04-09"]),
        ("2027-03-31", "Type=6 DaysOfWeek=8 Period=2", &["03-03", "03-17", "03-31"]),
        ("2027-03-16", "Type=1 Period=7", &["03-02", "03-09", "03-16"]),
        (
            "2027-12-31",
            "Type=6 DaysOfWeek=8 EnteredByOccurrences=1 Occurrences=2",
            &["03-03", "03-10"],
        ),
        ("2027-03-11", "Type=7 Period=3", &["03-02", "03-05", "03-08", "03-11"]),
    ] {
        assert_eq!(
            idle_days(&with_calendar(&holiday("2027-03-02", to, pairs))),
            expected,
            "{pairs}"
        );
    }
}

#[test]
fn older_exceptions_work_weeks_and_midnight_are_read() {
    let period =
        element("TimePeriod", "FromDate=2027-03-08T00:00:00 ToDate=2027-03-19T23:59:00", "");
    let days = |pairs, inner: &str| element("WeekDays", "", &element("WeekDay", pairs, inner));
    assert_eq!(idle_days(&with_calendar(&days("DayType=0 DayWorking=0", &period))).len(), 10);
    let short_weeks = element("WorkWeek", "", &(period + &days("DayType=6 DayWorking=0", "")));
    assert_eq!(
        idle_days(&with_calendar(&element("WorkWeeks", "", &short_weeks))),
        ["03-12", "03-19"]
    );

    let evening = element(
        "WorkingTimes",
        "",
        &element("WorkingTime", "FromTime=16:00:00 ToTime=00:00:00", ""),
    );
    let late = with_calendar(&days("DayType=2 DayWorking=1", &evening));
    assert_eq!(late.finish_date(1).unwrap().to_string(), "2027-03-02T00:00:00");
}

#[test]
fn the_rarer_exception_wins_and_any_exception_beats_a_work_week() {
    let mornings = element(
        "WorkingTimes",
        "",
        &element("WorkingTime", "FromTime=08:00:00 ToTime=16:00:00", ""),
    );
    let working = |pairs| {
        let idle = holiday("2027-03-01", "2027-03-31", pairs);
        idle.replace("<DayWorking>0</DayWorking>", &mornings)
    };
    let fridays = working("Type=6 DaysOfWeek=32");
    for idle in [
        holiday("2027-03-12", "2027-03-12", "Type=1"),
        holiday("2027-03-01", "2027-03-31", "Type=4 MonthDay=12"),
    ] {
        assert_eq!(idle_days(&with_calendar(&format!("{idle}{fridays}"))), ["03-12"]);
        assert_eq!(idle_days(&with_calendar(&format!("{fridays}{idle}"))), ["03-12"]);
    }

    let period =
        element("TimePeriod", "FromDate=2027-03-01T00:00:00 ToDate=2027-03-31T23:59:00", "");
    let friday = element("WeekDays", "", &element("WeekDay", "DayType=6 DayWorking=1", &mornings));
    let work_week = element("WorkWeeks", "", &element("WorkWeek", "", &(period + &friday)));
    let base = holiday("2027-03-12", "2027-03-12", "");
    let both = calendars(&[("UID=1 BaseCalendarUID=2", &work_week), ("UID=2", &base)]);
    assert_eq!(idle_days(&plan(project(&[task(1, 8, "", &[])], &both))), ["03-12"]);
}

#[test]
fn calendars_without_work_or_without_end_are_refused() {
    let idle: String =
        (1..=7).map(|day| element("WeekDay", &format!("DayType={day} DayWorking=0"), "")).collect();
    refused(
        project(&[], &calendars(&[("UID=1", &element("WeekDays", "", &idle))])),
        &["no working time"],
    );
    let circle = calendars(&[("UID=1 BaseCalendarUID=2", ""), ("UID=2 BaseCalendarUID=1", "")]);
    refused(project(&[], &circle), &["circle"]);
    refused(
        project(&[], &calendars(&[("UID=1", &holiday("0002-01-01", "9999-01-01", ""))])),
        &["days"],
    );
}
