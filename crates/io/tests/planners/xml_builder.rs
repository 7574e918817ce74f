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
