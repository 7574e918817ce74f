//! Short ways to write Microsoft Project XML. Plans start on Monday, 1 March 2027.

/// Elements from `Name=value` pairs between spaces.
pub(crate) fn fields(pairs: &str) -> String {
    let element = |pair: &str| {
        let (name, value) = pair.split_once('=').unwrap();
        format!("<{name}>{value}</{name}>")
    };
    pairs.split_whitespace().map(element).collect()
}

pub(crate) fn element(name: &str, pairs: &str, inner: &str) -> String {
    format!("<{name}>{}{inner}</{name}>\n", fields(pairs))
}

/// A task named `T` and its UID.
pub(crate) fn task(uid: u32, hours: u32, pairs: &str, links: &[&str]) -> String {
    let link = |link: &&str| element("PredecessorLink", &format!("PredecessorUID={link}"), "");
    let pairs = format!("UID={uid} Name=T{uid} Duration=PT{hours}H0M0S {pairs}");
    element("Task", &pairs, &links.iter().map(link).collect::<String>())
}

/// The resource `Crew` with UID 1, and its assignments as task and units.
pub(crate) fn crew(pairs: &str, assignments: &[(u32, f64)]) -> String {
    let assignment = |(task, units): &(u32, f64)| {
        element("Assignment", &format!("TaskUID={task} ResourceUID=1 Units={units}"), "")
    };
    element("Resources", "", &element("Resource", &format!("UID=1 Name=Crew {pairs}"), ""))
        + &element("Assignments", "", &assignments.iter().map(assignment).collect::<String>())
}

pub(crate) fn project(tasks: &[String], rest: &str) -> String {
    let inner = element("Tasks", "", &tasks.concat()) + rest;
    element("Project", "StartDate=2027-03-01T08:00:00 CalendarUID=1", &inner)
}

/// An exception that makes the days of a period idle.
pub(crate) fn holiday(from: &str, to: &str, pairs: &str) -> String {
    let period =
        element("TimePeriod", &format!("FromDate={from}T00:00:00 ToDate={to}T23:59:00"), "");
    element("Exceptions", "", &element("Exception", &format!("DayWorking=0 {pairs}"), &period))
}

/// Each calendar as its fields and its inner elements.
pub(crate) fn calendars(inner: &[(&str, &str)]) -> String {
    let each = inner.iter().map(|(pairs, inner)| element("Calendar", pairs, inner));
    element("Calendars", "", &each.collect::<String>())
}

/// A week in which these days, from 1 for Sunday, have office hours and the others none.
pub(crate) fn week(working: &[u32]) -> String {
    let day = |day| {
        let pairs = format!("DayType={day} DayWorking={}", u8::from(working.contains(&day)));
        element("WeekDay", &pairs, "")
    };
    element("WeekDays", "", &(1..=7).map(day).collect::<String>())
}

/// Resources of one unit named `R` and their UID, from 1, and assignments as task, resource and
/// further fields.
pub(crate) fn staff(resources: &[&str], assignments: &[(u32, u32, &str)]) -> String {
    let resource = |(pairs, uid): (&&str, u32)| {
        element("Resource", &format!("UID={uid} Name=R{uid} {pairs} MaxUnits=1"), "")
    };
    let assignment = |(task, resource, pairs): &(u32, u32, &str)| {
        element("Assignment", &format!("TaskUID={task} ResourceUID={resource} {pairs}"), "")
    };
    element("Resources", "", &resources.iter().zip(1..).map(resource).collect::<String>())
        + &element("Assignments", "", &assignments.iter().map(assignment).collect::<String>())
}

/// `Start` and `Finish` from the morning of one day in March to the evening of another.
pub(crate) fn march(first: u32, last: u32) -> String {
    format!("Start=2027-03-{first:02}T08:00:00 Finish=2027-03-{last:02}T17:00:00")
}
