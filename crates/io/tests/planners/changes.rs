//! A schedule beside the plan that its file stores.

use chainspan_io::{Plan, ReportFormat};

use crate::xml_builder::{march, project, staff, task};
use crate::{levelled, plan, solved};

fn described(plan: &Plan) -> Option<Vec<String>> {
    let lines = plan.changes(solved(plan).schedule().unwrap())?.describe();
    Some(lines.into_iter().map(|(label, text)| format!("{label}: {text}")).collect())
}

#[test]
fn finish_overloads_moves_and_deadlines_are_compared() {
    let tasks = [
        task(1, 24, &format!("{} Deadline=2027-03-04T17:00:00", march(1, 3)), &[]),
        task(2, 16, &format!("{} Deadline=2027-03-02T17:00:00", march(1, 2)), &[]),
        task(3, 8, &format!("{} LevelingDelay=14400", march(2, 2)), &[]),
    ];
    let rest = staff(&["", ""], &[(1, 1, ""), (2, 1, ""), (3, 2, "Units=2")]);
    let expected = [
        "Finish: 2027-03-05 17:00, 2 working days later than the file's 2027-03-03 17:00",
        "Overloads: removed from \"R1\"; left on \"R2\"",
        "Moved: 2 of 3 tasks: 1 later and 1 earlier",
        "Deadlines: 1 of 2 missed; the file misses 0",
    ];
    let plan = plan(project(&tasks, &rest));
    assert_eq!(described(&plan).unwrap(), expected);
    assert!(levelled(&plan, ReportFormat::Html).contains(&format!("<li>{}</li>", expected[2])));
}

#[test]
fn a_levelled_plan_is_unchanged_and_one_without_dates_is_not_compared() {
    let tasks =
        [task(1, 40, &march(1, 5), &[]), task(2, 8, &format!("{} Manual=1", march(2, 2)), &[])];
    let rest = staff(&[""], &[(1, 1, &march(1, 1)), (2, 1, "")]);
    let expected = [
        "Finish: 2027-03-05 17:00, as in the file",
        "Overloads: none, as in the file",
        "Moved: no task",
    ];
    assert_eq!(described(&plan(project(&tasks, &rest))).unwrap(), expected);
    assert_eq!(described(&plan(project(&[task(1, 8, "", &[])], ""))), None);
}

#[test]
fn whole_days_hide_no_overload_and_invent_none() {
    let table = |duration| {
        let row = |name| format!("{name},{duration},2027-03-01,2027-03-01,Crew\n");
        plan(format!("Task,Duration,Start,Finish,Resources\n{}{}", row("Dig"), row("Pour")))
    };
    let halves =
        ["Finish: 2027-03-01, as in the file", "Overloads: none, as in the file", "Moved: no task"];
    assert_eq!(described(&table("4h")).unwrap(), halves);
    let days = described(&table("1d")).unwrap();
    assert_eq!(days[0], "Finish: 2027-03-02, 1 working day later than the file's 2027-03-01");
    assert_eq!(days[1], "Overloads: removed from \"Crew\"; none is left");
}

#[test]
fn a_few_dated_tasks_are_no_plan_to_compare_with() {
    let tasks = [task(1, 8, &march(1, 1), &[]), task(2, 8, "", &["1"]), task(3, 8, "", &["2"])];
    assert_eq!(described(&plan(project(&tasks, ""))), None);
}
