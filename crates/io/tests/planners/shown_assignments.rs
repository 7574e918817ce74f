//! Results show whom the file assigns and the row numbers that it has, whatever lowering did.

use chainspan_io::{Plan, ReportFormat};

use crate::xml_builder::{crew, march, project, staff, task};
use crate::{levelled, plan, solved};

/// Each task's resources, as `Crew=0.5`.
fn assigned(plan: &Plan) -> Vec<String> {
    let outcome = solved(plan);
    let of_task = |task| {
        let held = plan.assignments(outcome.schedule().unwrap(), task).into_iter();
        let text =
            |(id, units)| format!("{}={}", plan.project().resource(id).name(), plan.amount(units));
        held.map(text).collect::<String>()
    };
    plan.tasks().map(of_task).collect()
}

#[test]
fn an_overload_of_begun_tasks_is_shown_with_its_people() {
    let begun = format!("{} ActualStart=2027-03-01T08:00:00", march(1, 2));
    let tasks = [task(1, 16, &begun, &[]), task(2, 16, &begun, &[])];
    let plan = plan(project(&tasks, &crew("MaxUnits=1", &[(1, 1.0), (2, 0.5)])));
    assert_eq!(assigned(&plan), ["Crew=1", "Crew=0.5"]);
    let page = levelled(&plan, ReportFormat::Html);
    for shown in ["<td>Crew</td>", "<td>Crew\u{a0}×0.5</td>", ">1.5 of 1<", "<rect class=\"over\""]
    {
        assert!(page.contains(shown), "{shown}");
    }
}

#[test]
fn a_resource_that_is_not_levelled_keeps_its_tasks_and_its_load() {
    let tasks = [task(1, 8, "", &[]), task(2, 8, "", &[])];
    let plan = plan(project(&tasks, &crew("MaxUnits=1 CanLevel=0", &[(1, 1.0), (2, 1.0)])));
    assert_eq!(assigned(&plan), ["Crew=1", "Crew=1"]);
    assert!(levelled(&plan, ReportFormat::Html).contains(">2 of 1<"));
}

#[test]
fn an_assignment_to_a_part_of_a_task_loads_only_that_part() {
    let rest =
        staff(&["", ""], &[(1, 1, "Units=1 Work=PT32H0M0S"), (1, 2, "Units=1 Work=PT8H0M0S")]);
    let plan = plan(project(&[task(1, 32, "", &[])], &rest));
    assert_eq!(plan.project().tasks()[0].demands().len(), 1);
    assert_eq!(assigned(&plan), ["R1=1R2=1"]);
    let page = levelled(&plan, ReportFormat::Html);
    assert!(page.contains(">100%<") && page.contains(">25%<"));
}

#[test]
fn people_read_row_numbers_and_programs_read_uids() {
    let tasks = [task(70, 8, "ID=1 OutlineLevel=1", &[]), task(40, 8, "ID=2 OutlineLevel=2", &[])];
    let plan = plan(project(&tasks, ""));
    let page = levelled(&plan, ReportFormat::Html);
    assert!(page.contains("<td>1</td><td>T70<") && page.contains("<td>2</td><td style"));
    let json = levelled(&plan, ReportFormat::Json);
    assert!(json.contains(r#""id":"70""#) && json.contains(r#""id":"40""#));
}
