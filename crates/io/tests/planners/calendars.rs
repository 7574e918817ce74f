use chainspan_io::{DateTime, Plan, ReadOptions};

use crate::xml_builder::{crew, element, holiday, project, task};
use crate::{assert_warns, plan, plan_with, refused};

fn calendars(inner: &[(&str, &str)]) -> String {
    let each = inner.iter().map(|(pairs, inner)| element("Calendar", pairs, inner));
    element("Calendars", "", &each.collect::<String>())
}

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
fn another_calendar_is_warned_of_only_if_its_working_times_differ() {
    let with = |inner: &str| {
        let both = calendars(&[("UID=1", ""), ("UID=2 BaseCalendarUID=1", inner)]);
        plan(project(
            &[task(1, 8, "CalendarUID=2", &[])],
            &(both + &crew("CalendarUID=2", &[(1, 1.0)])),
        ))
    };
    assert_eq!(with("").warnings(), []);
    assert_eq!(with(&holiday("2027-03-06", "2027-03-07", "")).warnings(), []);
    let differing = with(&holiday("2027-03-02", "2027-03-02", ""));
    assert_warns(&differing, "not their own: \"Crew\"");
    assert_warns(&differing, "not their own: \"T1\"");
}

#[test]
fn an_elapsed_lag_is_long_enough_wherever_it_falls() {
    for (days, working_days) in [(7, 5), (3, 3), (6, 5), (-3, -1)] {
        let link = format!("1 LinkLag={} LagFormat=8", days * 14_400);
        let plan = plan(project(&[task(1, 8, "", &[]), task(2, 8, "", &[&link])], ""));
        assert_eq!(plan.project().links()[0].lag(), working_days);
    }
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
