use chainspan_io::{Format, ReadOptions, ReportFormat};

use crate::xml_builder::{crew, element, fields, project, task};
use crate::{levelled, plan, plan_with};

fn xml(text: &str) -> String {
    levelled(&plan(text), ReportFormat::MsProject)
}

#[test]
fn writing_back_changes_the_dates_and_what_holds_them_and_nothing_else() {
    let file = |second: &str, held: &str, planned: &str| {
        let monday = "Start=2027-03-01T08:00:00 Finish=2027-03-01T17:00:00";
        let tasks = [
            element(
                "Task",
                &format!("UID=1 {monday} Duration=PT8H0M0S ActualStart=2027-03-01T08:00:00"),
                "",
            ),
            element(
                "Task",
                &format!("UID=2 {second} Duration=PT8H0M0S {held}"),
                "<Odd a='1'/><!-- kept -->",
            ),
        ];
        let baseline = element("TimephasedData", "Type=4", "");
        let assignment = element(
            "Assignment",
            &format!("TaskUID=2 ResourceUID=1 {second}"),
            &format!("{planned}{baseline}"),
        );
        project(
            &tasks,
            &crew("MaxUnits=1", &[(1, 1.0)])
                .replace("</Assignments>", &format!("{assignment}</Assignments>")),
        )
    };
    let before = file(
        "Start=2027-03-01T08:00:00 Finish=2027-03-01T17:00:00",
        "ConstraintType=0 CalendarUID=-1 LevelingDelay=14400",
        element("TimephasedData", "Type=1", "").trim(),
    );
    let after = file(
        "Start=2027-03-02T08:00:00 Finish=2027-03-02T17:00:00",
        "ConstraintType=4 CalendarUID=-1 ConstraintDate=2027-03-02T08:00:00 LevelingDelay=0",
        "",
    );
    let field = |inner: &str| {
        format!("<ExtendedAttribute><FieldID>188744016</FieldID>{inner}</ExtendedAttribute>")
    };
    let mark = field("<Value>chainspan: levelled to 2027-03-02T08:00:00</Value>");
    let definition = field("<FieldName>Text30</FieldName><Alias>chainspan levelling</Alias>");
    let after = (after.replace("<Odd", &format!("{mark}<Odd"))).replace(
        "<Tasks>",
        &format!("<ExtendedAttributes>{definition}</ExtendedAttributes><Tasks>"),
    );
    assert_eq!(xml(&before), after);
    assert_eq!(xml(&after), after);
    assert_eq!(plan(&before).render(Format::MsProject).unwrap(), before);
}

#[test]
fn a_task_that_its_links_hold_gets_no_constraint_and_summaries_follow() {
    let tasks = [
        task(1, 0, "OutlineLevel=1 ManualFinish=NA", &[]),
        task(2, 8, "OutlineLevel=2", &[]),
        task(3, 8, "OutlineLevel=2", &["2"]),
        task(4, 8, "OutlineLevel=1", &["1"]),
    ];
    let written = xml(&project(&tasks, &fields("FinishDate=NA")));
    assert!(!written.contains("Constraint"), "{written}");
    assert!(written.contains(&fields("ManualFinish=2027-03-02T17:00:00")));
    assert!(written.contains(&fields("FinishDate=2027-03-03T17:00:00")));
}

#[test]
fn a_milestone_is_dated_no_earlier_than_the_start_that_it_follows() {
    let tasks = [task(1, 8, "", &[]), task(2, 8, "", &["1"]), task(3, 0, "", &["2 Type=3"])];
    let written = xml(&project(&tasks, ""));
    assert!(
        written.contains(&fields("Start=2027-03-02T08:00:00 Finish=2027-03-02T08:00:00")),
        "{written}"
    );
}

#[test]
fn prefixes_and_empty_elements_are_edited_in_kind() {
    let task = "<p:Task><p:UID>1</p:UID><p:Start/><p:Duration>PT8H</p:Duration></p:Task>";
    let start = "<p:StartDate>2027-03-01T08:00:00</p:StartDate>";
    let written =
        xml(&format!("<p:Project xmlns:p='urn:p'>{start}<p:Tasks>{task}</p:Tasks></p:Project>"));
    let dates = "<p:Start>2027-03-01T08:00:00</p:Start><p:Finish>2027-03-01T17:00:00</p:Finish><p:Duration>";
    assert!(written.contains(dates), "{written}");
}

#[test]
fn the_callers_start_and_capacities_are_written() {
    let text = project(&[task(1, 8, "", &[])], &crew("MaxUnits=1", &[(1, 2.0)]));
    let options = ReadOptions::new().capacity("Crew", 2.5).start("2027-06-05".parse().unwrap());
    let written = levelled(&plan_with(text, options), ReportFormat::MsProject);
    for pair in ["MaxUnits=2.5", "StartDate=2027-06-07T08:00:00", "Finish=2027-06-07T17:00:00"] {
        assert!(written.contains(&fields(pair)), "{written}");
    }
}

#[test]
fn what_the_format_cannot_hold_is_refused() {
    for (text, words) in [
        ("id,duration,after\n1,1,2SS-3\n2,1,1SS", "cycle"),
        ("id,duration\n1,0.00001", "exactly"),
        ("id,duration\n1,4000000", "9999"),
        ("id,duration,release,fixed\n1,1,3,2", "release date"),
    ] {
        let error = plan(text).render(Format::MsProject).unwrap_err();
        assert!(error.message().contains(words), "{error}");
    }
}
