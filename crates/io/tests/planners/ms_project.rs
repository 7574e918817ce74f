use chainspan_io::{ErrorKind, ReadOptions, ReportFormat, read_bytes};

use crate::xml_builder::{crew, element, project, task};
use crate::{assert_warns, days, levelled, optimum, outline, plan, plan_with, refused};

#[test]
fn links_have_four_kinds_and_lags() {
    let links = [
        "1",
        "1 Type=0 LinkLag=-2400",
        "1 Type=2 LinkLag=4800 LagFormat=7",
        "1 Type=3 LinkLag=25 LagFormat=19",
    ];
    let plan = plan(project(&[task(1, 16, "", &[]), task(2, 4, "", &links)], ""));
    assert_eq!(outline(&plan), "1:2 2:0.5 1>2 1>2FF-0.5 1>2SF+1 1>2SS+0.5");
    assert_eq!(plan.warnings(), []);
}

#[test]
fn the_outline_follows_ids_and_levels_not_the_order_or_flags() {
    let tasks = [
        task(7, 8, "ID=3 OutlineLevel=2 Summary=1", &[]),
        task(0, 99, "ID=0 OutlineLevel=0", &[]),
        task(5, 8, "ID=5 OutlineLevel=1", &["9"]),
        element("Task", "UID=4 ID=2 IsNull=1", ""),
        task(6, 80, "ID=4 OutlineLevel=2 Active=0", &[]),
        task(9, 99, "ID=1 OutlineLevel=1 Summary=0", &[]),
    ];
    let plan = plan(project(&tasks, ""));
    assert_eq!(outline(&plan), "7:1 5:1 7>9:finish 9:finish>5");
    assert!(plan.notes().iter().any(|note| note.contains("inactive") && note.contains("T6")));
}

#[test]
fn constraints_release_or_fix_a_task() {
    for (kind, release, fixed) in [(4, 5, None), (6, 3, None), (2, 0, Some(5)), (3, 0, Some(3))] {
        let pairs = format!("ConstraintType={kind} ConstraintDate=2027-03-06T10:00:00");
        let plan = plan(project(&[task(1, 16, &pairs, &[])], ""));
        let task = &plan.project().tasks()[0];
        assert_eq!((task.release(), task.fixed_start()), (release, fixed));
    }
}

#[test]
fn only_work_resources_count_and_units_may_be_fractions() {
    let tasks = [task(1, 8, "", &[]), task(2, 8, "", &[]), task(3, 8, "", &[])];
    let shares = [(1, 0.33), (2, 0.67), (3, 0.5)];
    let with = |pairs| project(&tasks, &crew(pairs, &shares));
    assert_eq!(optimum(&plan(with("MaxUnits=1"))), 2.0);
    assert_eq!(optimum(&plan(with("MaxUnits=1.5"))), 1.0);
    assert_eq!(optimum(&plan(with("MaxUnits=1 Type=0"))), 1.0);
    assert_eq!(optimum(&plan(with("MaxUnits=1 IsCostResource=1"))), 1.0);
    assert_eq!(
        optimum(&plan_with(with("MaxUnits=1"), ReadOptions::new().capacity("Crew", 0.7))),
        3.0
    );
    let hundredth = plan(with("MaxUnits=0.01000000000000000020816681711721685"));
    assert_warns(&hundredth, "0.01 is 100%");
    assert_eq!(optimum(&hundredth), 2.0);
}

#[test]
fn started_tasks_stay_even_where_they_break_links_and_overload() {
    let tasks = [
        task(1, 16, "ActualStart=2027-03-01T08:00:00", &[]),
        task(2, 8, "ActualStart=2027-03-02T08:00:00 ActualFinish=2027-03-04T17:00:00", &["1"]),
        task(3, 8, "", &[]),
        task(4, 8, "PercentComplete=10 Start=2027-03-03T08:00:00", &["3"]),
    ];
    let plan = plan(project(&tasks, &crew("MaxUnits=1", &[(1, 1.0), (2, 1.0), (3, 0.5)])));
    let fixed = plan.tasks().map(|id| plan.project().task(id).fixed_start());
    assert_eq!(fixed.collect::<Vec<_>>(), [Some(0), Some(1), None, Some(2)]);
    assert_eq!(optimum(&plan), 5.0);
    assert_warns(&plan, "sooner than their links allow stay in place: \"T2\"");
    assert_warns(&plan, "overload resources: \"Crew\"");
    assert_warns(&plan, "from unstarted tasks");
}

#[test]
fn work_that_began_before_the_project_moves_time_zero_but_no_other_task() {
    let tasks = [task(1, 8, "ActualStart=2027-02-25T08:00:00", &[]), task(2, 8, "", &[])];
    let plan = plan(project(&tasks, ""));
    assert_eq!(plan.start().unwrap().to_string(), "2027-02-25T08:00:00");
    assert_eq!(plan.project().tasks()[1].release(), 2);
}

#[test]
fn what_is_not_honoured_is_a_warning_and_under_strict_an_error() {
    let single = |pairs, links| project(&[task(1, 8, "", &[]), task(2, 24, pairs, links)], "");
    let spread = element(
        "Task",
        "UID=1 Duration=PT0H0M0S Start=2027-03-01T08:00:00 Finish=2027-03-02T17:00:00",
        "",
    );
    for (text, words) in [
        (single("IsSubproject=1", &[]), "subprojects"),
        (single("ConstraintType=2 ConstraintDate=2027-03-01T08:00:00", &["1"]), "fixed dates win"),
        (single("", &["9 CrossProject=1"]), "other projects"),
        (single("Priority=High", &[]), "cannot be read are left out: \"<Priority>\""),
        (project(&[], "<ScheduleFromStart>0</ScheduleFromStart>"), "from its finish date"),
        (project(&[spread], ""), "duration is zero"),
    ] {
        assert_warns(&plan(&text), words);
        let error = read_bytes(&text, &ReadOptions::new().strict(true)).unwrap_err();
        assert!(error.message().contains(words) && error.place().is_some(), "{error}");
    }
}

#[test]
fn damaged_files_are_refused_with_the_line() {
    let nested = task(2, 8, "", &["1 PredecessorLink=1"]);
    refused(project(&[task(1, 8, "", &[]), nested], ""), &["line 2", "nested"]);
    refused(project(&[task(1, 8, "", &["5"])], ""), &["line 1", "UID 5"]);
    refused(project(&[task(1, 8, "", &[]), task(1, 8, "", &[])], ""), &["line 2", "second task"]);
    refused(project(&[element("Task", "UID=1 Duration=3d", "")], ""), &["<Duration>", "\"3d\""]);
    refused("<Project>\n<Tasks><Task>", &["line 2", "cut short"]);
    refused("<Project><Tasks></Project>", &["malformed"]);
    refused("<html/>", &["not Microsoft Project XML"]);
}

#[test]
fn entities_are_never_defined_and_nesting_is_bounded() {
    let body = project(&[element("Task", "UID=1 Name=&b;", "")], "");
    refused(
        format!("<!DOCTYPE Project [<!ENTITY a 'aa'><!ENTITY b '&a;&a;'>]>{body}"),
        &["DOCTYPE"],
    );
    refused(format!("<!DOCTYPE Project [<!ENTITY b SYSTEM 'names.txt'>]>{body}"), &["DOCTYPE"]);
    refused(body, &["entity \"b\" is unknown"]);
    assert_eq!(refused("<a>".repeat(100_000), &["64 levels"]).kind(), ErrorKind::TooLarge);
}

#[test]
fn days_in_a_duration_are_working_days() {
    for (text, days) in [("P2D", 2.0), ("P1DT12H", 1.5), ("P0Y0M0DT30H", 3.75), ("P1M15D", 30.0)] {
        let tasks = [element("Task", &format!("UID=1 Duration={text}"), "")];
        assert_eq!(optimum(&plan(project(&tasks, ""))), days, "{text}");
    }
    refused(project(&[element("Task", "UID=1 Duration=P1W", "")], ""), &["<Duration>"]);
}

#[test]
fn a_subproject_has_its_own_uids_and_shares_resources_by_name() {
    let inner =
        project(&[task(1, 8, "", &[]), task(2, 16, "", &["1"])], &crew("MaxUnits=1", &[(2, 1.0)]));
    let host = element("Task", "UID=2 Name=Annex IsSubproject=1", &inner);
    let tasks = [task(1, 24, "", &[]), host, task(3, 8, "", &["2"])];
    let text = project(&tasks, &crew("MaxUnits=1", &[(1, 1.0)]));
    let master = plan(&text);
    assert!(outline(&master).starts_with("1:3[Crew=1] 2/1:1 2/2:2[Crew=1] 3:1 "));
    assert_eq!((optimum(&master), master.warnings()), (6.0, &[][..]));
    assert_eq!(days(&plan(levelled(&master, ReportFormat::MsProject))), days(&master));
    refused(project(&[element("Task", "UID=1", &task(2, 8, "", &[]))], ""), &["inside another"]);
}
