//! Each option of a what-if is the plan that reading with its capacity gives.

use chainspan_core::{Limits, Solver, solve};
use chainspan_io::{
    CapacityQuestion, GanttOptions, Plan, ReadOptions, Report, ReportFormat, read_all_bytes,
    read_bytes, read_together_bytes,
};
use serde_json::{Value, json};

fn limits() -> Limits {
    Limits::default().threads(1)
}

fn ask(plan: &Plan, resource: Option<&str>, format: ReportFormat) -> String {
    let question = match resource {
        Some(resource) => CapacityQuestion::curve(plan, resource).unwrap(),
        None => CapacityQuestion::one_more(plan),
    };
    let answer = Solver::new().limits(limits()).what_if(&question.what_if()).unwrap();
    let report = question.report(&answer);
    assert!(!report.chart(&GanttOptions::new()).contains('\u{1b}'));
    report.render(format).unwrap()
}

fn options(plan: &Plan, resource: Option<&str>) -> Vec<Value> {
    let mut answer: Value = ask(plan, resource, ReportFormat::Json).parse().unwrap();
    serde_json::from_value(answer["options"].take()).unwrap()
}

fn result(plan: &Plan) -> Value {
    let outcome = solve(plan.project(), &limits());
    Report::new(plan, &outcome).render(ReportFormat::Json).unwrap().parse().unwrap()
}

fn figures(of: &Value) -> Value {
    let cost = if of["objective"].is_null() { &of["makespan"] } else { &of["objective"] };
    json!([of["status"], cost])
}

/// Compares both forms with separate solves. Gives each resource with its one more unit and makespan.
#[track_caller]
fn compare(read: impl Fn(&ReadOptions) -> Plan) -> Value {
    let plan = read(&ReadOptions::new());
    let solved =
        |name, units: f64| figures(&result(&read(&ReadOptions::new().capacity(name, units))));
    let each = options(&plan, None);
    for name in each.iter().map(|option| option["resource"].as_str().unwrap()) {
        let curve = options(&plan, Some(name));
        let capacity = |option: &Value| option["capacity"].as_f64().unwrap();
        for option in each.iter().filter(|it| it["resource"] == name).chain(&curve) {
            assert_eq!(figures(option), solved(name, capacity(option)), "{option}");
        }
        let (Some(first), Some(last)) = (curve.first(), curve.last()) else { continue };
        assert_eq!(capacity(last) - capacity(first) + 1.0, curve.len() as f64);
        assert!(capacity(first) < 1.0 || solved(name, capacity(first) - 1.0)[0] == "infeasible");
        assert_eq!(solved(name, capacity(last) + 30.0), figures(last), "{last}");
        assert!(curve.iter().rev().nth(1).is_none_or(|before| figures(before) != figures(last)));
    }
    each.iter().map(|it| json!([it["resource"], it["capacity"], it["makespan"]])).collect()
}

fn compare_text(text: &str) -> Value {
    compare(|options| read_bytes(text, options).unwrap())
}

#[test]
fn fractions_periods_and_budgets_count_in_the_files_units() {
    let text = r#"{"resources": {"crew": 1.5, "crane": {"capacity": 1, "periods": [{"from": 0, "to": 2, "capacity": 3}]},
        "money": {"budget": 9.5}},
        "tasks": [{"id": "a", "duration": 2.5, "uses": {"crew": 1, "crane": 1}},
        {"id": "b", "duration": 3, "uses": {"crew": 0.75}},
        {"id": "c", "modes": [{"duration": 9, "uses": {"money": 2}}, {"duration": 6, "uses": {"money": 10}}]}]}"#;
    assert_eq!(compare_text(text), json!([["money", 10.5, 6], ["crew", 2.5, 9], ["crane", 2, 9]]));
}

#[test]
fn a_plan_without_a_schedule_can_get_one_and_setups_are_skipped() {
    let text = r#"{"objective": ["tardiness", "makespan"], "finish_by": 6,
        "resources": {"oven": {"capacity": 1, "setups": {"red": {"blue": 1}}}, "van": 1, "crew": 1},
        "tasks": [{"id": "a", "duration": 4, "uses": {"crew": 1}, "due": 3},
        {"id": "b", "duration": 3, "uses": {"crew": 1, "oven": 1}, "family": "red"},
        {"id": "c", "duration": 2, "uses": {"van": 1, "oven": 1}, "family": "blue"}]}"#;
    assert_eq!(compare_text(text), json!([["crew", 2, 5], ["van", 2, null]]));
    let plan = read_bytes(text, &ReadOptions::new()).unwrap();
    assert!(options(&plan, Some("oven")).is_empty());
    assert!(ask(&plan, None, ReportFormat::Html).contains("<b>Skipped:</b> &quot;oven&quot;"));
}

#[test]
fn with_due_dates_the_option_that_meets_more_is_first_though_it_ends_later() {
    let text = r#"{"resources": {"crew": 1, "crane": 1, "van": 1}, "tasks": [
        {"id": "lift", "duration": 2, "uses": {"crane": 1}, "fixed_start": 0},
        {"id": "urgent", "duration": 2, "uses": {"crane": 1, "crew": 1}, "due": 2},
        {"id": "dig", "duration": 2, "uses": {"crew": 1}},
        {"id": "cure", "duration": 9, "after": ["dig"]}]}"#;
    assert_eq!(compare_text(text)[0], json!(["crane", 2, 13]));
}

/// In Microsoft Project XML, demands are cut down to the capacity, work that is held in place may
/// overload it, and a given capacity replaces the periods.
#[test]
fn a_reading_that_depends_on_the_capacity_is_done_again() {
    let task = |uid: u32, days: u32, more: &str| {
        let hours = 8 * days;
        format!(
            "<Task><UID>{uid}</UID><Name>T{uid}</Name><Duration>PT{hours}H0M0S</Duration>{more}</Task>"
        )
    };
    let held =
        "<ConstraintType>2</ConstraintType><ConstraintDate>2027-03-01T08:00:00</ConstraintDate>";
    let tasks =
        [task(1, 3, ""), task(2, 2, ""), task(3, 4, held), task(4, 4, held), task(5, 2, "")];
    let assignment = |(task, resource, units)| {
        format!(
            "<Assignment><TaskUID>{task}</TaskUID><ResourceUID>{resource}</ResourceUID><Units>{units}</Units></Assignment>"
        )
    };
    let assignments = [(1, 1, 3), (2, 1, 1), (3, 2, 1), (4, 2, 1), (5, 2, 1), (1, 3, 1), (2, 3, 1)];
    let period = |from, to, units| {
        format!(
            "<AvailabilityPeriod><AvailableFrom>{from}T00:00:00</AvailableFrom><AvailableTo>{to}T23:59:00</AvailableTo><AvailableUnits>{units}</AvailableUnits></AvailabilityPeriod>"
        )
    };
    let text = format!(
        "<Project xmlns=\"http://schemas.microsoft.com/project\"><StartDate>2027-03-01T08:00:00</StartDate>\
         <Tasks>{}</Tasks><Resources>\
         <Resource><UID>1</UID><Name>Crew</Name><MaxUnits>1</MaxUnits></Resource>\
         <Resource><UID>2</UID><Name>Crane</Name><MaxUnits>1</MaxUnits></Resource>\
         <Resource><UID>3</UID><Name>Van</Name><AvailabilityPeriods>{}{}</AvailabilityPeriods></Resource>\
         </Resources><Assignments>{}</Assignments></Project>",
        tasks.concat(),
        period("1984-01-01", "2027-03-05", 3),
        period("2027-03-06", "2049-12-31", 1),
        assignments.map(assignment).concat(),
    );
    assert_eq!(compare_text(&text), json!([["Crew", 2, 6], ["Crane", 2, 6], ["Van", 4, 6]]));
}

#[test]
fn several_projects_and_a_choice_of_people_are_read_again_as_a_whole() {
    let hall = "Task,Duration,Resources\nDesign,5,Ann\nCheck,2,Ann or Bob";
    let wing = "Task,Duration,Resources\nSurvey,4,Bob\nDesign,3,ann";
    let read = |options: &_| read_together_bytes([("hall.csv", hall), ("wing.csv", wing)], options);
    assert_eq!(compare(|options| read(options).unwrap()), json!([["Ann", 2, 5], ["Bob", 2, 8]]));
    let alone = compare(|options| read_all_bytes(hall, options).unwrap().remove(0));
    assert_eq!(alone, json!([["Ann", 2, 5], ["Bob", 2, 5]]));
}

#[test]
fn a_name_stays_text_in_every_form() {
    let text = r#"{"resources": {"<b>\u001b": 1}, "tasks": [
        {"id": "a", "duration": 2, "uses": {"<b>\u001b": 1}}, {"id": "b", "duration": 3, "uses": {"<b>\u001b": 1}}]}"#;
    let plan = read_bytes(text, &ReadOptions::new()).unwrap();
    for resource in [None, Some("<b>\u{1b}")] {
        for format in [ReportFormat::Svg, ReportFormat::Html] {
            let page = ask(&plan, resource, format);
            assert!(page.contains("2 of &lt;b&gt;\\u{1b}: makespan 3 (proved)"), "{page}");
            assert!(!page.contains("<b>\\") && !page.contains('\u{1b}'));
        }
    }
}

#[test]
fn a_deadline_in_conflict_gets_the_earliest_finish_of_its_task_and_of_the_project() {
    let text = r#"{"start": "2027-03-01", "resources": {"crane": 1}, "tasks": [
        {"id": "beams", "duration": 3, "uses": {"crane": 1}, "fixed_start": 0},
        {"id": "slabs", "duration": 2, "uses": {"crane": 1}, "deadline": 4},
        {"id": "paint", "duration": 1, "after": ["slabs"]}]}"#;
    let plan = read_bytes(text, &ReadOptions::new()).unwrap();
    let found = result(&plan);
    let whole = json!({"time": 6, "date": "2027-03-08T17:00:00", "lower_bound": 6, "proved": true,
        "keeps_deadlines": false});
    let slabs = json!({"task": "slabs", "time": 5, "date": "2027-03-05T17:00:00", "lower_bound": 5,
        "proved": true});
    assert_eq!([&found["earliest_finish"], &found["earliest_task_finishes"][0]], [&whole, &slabs]);
    let outcome = solve(plan.project(), &limits());
    let page = Report::new(&plan, &outcome).render(ReportFormat::Html).unwrap();
    assert!(
        page.contains("can finish by 2027-03-05 17:00, which is 1 day later (proved)"),
        "{page}"
    );
}
