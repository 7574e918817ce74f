//! The tables that Asana, Jira, Primavera and Microsoft Project export.

use chainspan_io::{Plan, TimeUnit};

use crate::workbooks::workbook;
use crate::{assert_warns, optimum, outline, plan, refused};

fn fixed_starts(plan: &Plan) -> Vec<Option<f64>> {
    let start = |task| plan.project().task(task).fixed_start();
    plan.tasks().map(|task| start(task).map(|time| plan.time_scale().to_units(time))).collect()
}

const ASANA: &str = "Task ID,Created At,Completed At,Name,Section/Column,Assignee,Start Date,Due Date,\
    Parent task,Blocked By (Dependencies),Blocking (Dependencies)";

#[test]
fn asana_tasks_last_from_their_start_to_their_due_date() {
    let case = plan(include_str!("tables/asana-style.csv"));
    assert_eq!((optimum(&case), case.project().links().len()), (5.0, 1));
    assert_eq!(case.warnings(), []);
}

#[test]
fn asana_tasks_may_have_one_date_or_none() {
    let plan = plan(format!(
        "{ASANA}\n1,,,Order,To do,\"Crew, north\",,2027-03-01,,,\n\
         2,,,Dig,To do,,2027-03-02,2027-03-04,,\"Order, Survey\",\n3,,,Mark out,,,,,Dig,,\n"
    ));
    assert_eq!(outline(&plan), "1:1[Crew, north=1] 2:3 3:0 1>2 Crew, north=1");
    assert_eq!(plan.start().unwrap().date_string(), "2027-03-01");
    assert_warns(&plan, "Mark out");
    assert_warns(&plan, "Survey");
}

#[test]
fn asana_estimates_give_way_to_dates() {
    let plan = plan(format!("{ASANA},Estimated time\n1,,,Dig,,,2027-03-01,2027-03-03,,,,4:00\n"));
    assert_eq!((outline(&plan), plan.warnings()), ("1:3".into(), &[][..]));
}

#[test]
fn a_subtask_lies_in_the_nearest_parent_of_that_name() {
    let rows = |first: u8| {
        format!("{first},,,Pier,,,,,,,\n{},,,Pour,,,2027-03-01,2027-03-02,Pier,,\n", first + 1)
    };
    let plan = plan(format!("{ASANA}\n{}{}", rows(1), rows(3)));
    let summaries: Vec<_> = plan.summaries().iter().map(|it| (it.id(), it.tasks())).collect();
    assert_eq!(summaries, [("1", 0..1), ("3", 1..2)]);
}

#[test]
fn jira_estimates_are_seconds_and_blocks_are_successors() {
    let case = plan(include_str!("tables/jira-style.csv"));
    assert_eq!((optimum(&case), case.time_scale().unit()), (3.0, Some(TimeUnit::Day)));
    assert!(outline(&case).contains("YD-1>YD-2 YD-1>YD-3"));
    assert_eq!(case.warnings(), []);
}

#[test]
fn a_jira_export_may_have_few_columns() {
    for header in ["Key,Summary,Original Estimate", "Issue key,Summary,Σ Original Estimate"] {
        assert_eq!(outline(&plan(format!("{header}\nYD-1,Dig,57600\n"))), "YD-1:2", "{header}");
    }
}

#[test]
fn a_jira_export_may_have_been_through_a_spreadsheet() {
    for seconds in ["57600.0", "57.600", "57,600", "57\u{a0}600"] {
        let header = "Issue key;Summary;Original Estimate;Outward issue link （Blocks）";
        let plan = plan(format!("{header}\nYD-1;Dig;{seconds};YD-2\nYD-2;Pour;28800;\n"));
        assert_eq!(outline(&plan), "YD-1:2 YD-2:1 YD-1>YD-2", "{seconds}");
    }
}

#[test]
fn a_full_jira_export_is_read_quietly() {
    let plan = plan(
        "Summary,Issue key,Issue id,Issue Type,Status,Assignee,Assignee Id,Reporter,Created,Votes,\
         Description,Original estimate,Remaining Estimate,Σ Original Estimate,Work Ratio,\
         Inward issue link (Blocks),Outward issue link (Blocks),Outward issue link (Relates),\
         Custom field (Story Points),Parent,Parent summary\n\
         Yard,YD-1,101,Epic,To Do,,,Crew,01/Feb/27 9:00 AM,2,,,,43200,,,,,,,\n\
         Dig,YD-2,102,Task,To Do,Crew,a1,Crew,01/Feb/27 9:05 AM,0,Deep,28800,28800,28800,0%,,YD-3,YD-9,3,101,Yard\n\
         Pour,YD-3,103,Task,To Do,Unassigned,,Crew,01/Feb/27 9:09 AM,0,,14400,14400,14400,0%,YD-2,,,5,101,Yard\n",
    );
    assert_eq!(outline(&plan), "YD-2:1[Crew=1] YD-3:0.5 YD-2>YD-3 Crew=1");
    assert_eq!((plan.summaries().len(), plan.warnings()), (1, &[][..]));
}

#[test]
fn what_a_jira_export_leaves_open_draws_a_warning() {
    let header = "Summary,Issue key,Original Estimate,Parent,Inward issue link (Blocks),\
        Outward issue link (Gantt End to Start),Time Spent";
    let plan = plan(format!(
        "{header}\nDig,YD-1,28800,,OPS-7,YD-3,\nShore,YD-2,3600,YD-1,,,\nPour,YD-3,,,,,60\n"
    ));
    for words in ["OPS-7", "Gantt End to Start", "have subtasks", "take no time", "new work"] {
        assert_warns(&plan, words);
    }
    refused(format!("{header}\nDig,YD-1,,,,,\n"), &["line 2", "no task has an estimate"]);
}

#[test]
fn primavera_links_come_from_their_details() {
    let case = plan(include_str!("tables/p6-style.csv"));
    assert!(outline(&case).contains("A1000>A1010SS+2 A1010>A1020+5 Crew"), "{}", outline(&case));
    assert_eq!((optimum(&case), fixed_starts(&case)), (12.0, vec![Some(0.0), None, None]));
    assert_eq!(case.warnings(), []);

    let both = plan(
        "Activity ID,Original Duration,Successors,Predecessor Details,Successor Details\n\
         A-1,5,A-3,,A-3: FF -1.5\nA-2,3,A-3,,\"A-3: SS, A-3: FF 2d\"\n\
         A-3,2,,\"A-1: FF -1.5, A-2: SS, A-2: FF 2d\",\n",
    );
    assert_eq!(outline(&both), "A-1:5 A-2:3 A-3:2 A-1>A-3FF-1.5 A-2>A-3SS A-2>A-3FF+2");
}

#[test]
fn primavera_flags_hold_tasks() {
    let plan = plan(
        "Activity ID,Original Duration,Start,Finish\n\
         A1,5,01-Mar-27 A,09-Mar-27 A\nA2,2,15-Mar-27*,16-Mar-27\n",
    );
    assert_eq!((outline(&plan), optimum(&plan)), ("A1:7 A2:2".into(), 12.0));
}

#[test]
fn primavera_bands_are_summaries_and_their_codes_are_not() {
    let bands = plan(
        "Activity ID,Activity Name,Original Duration,Predecessor Details\n\
         North,,5,\n  Civil,,5,\n    A1,Dig,5,\nSouth,,2,\n  Civil,,2,\n    A2,Dig,2,A1: FS\n",
    );
    assert_eq!((outline(&bands), bands.summaries().len()), ("A1:5 A2:2 A1>A2".into(), 4));
    let codes = plan("Activity ID,WBS,Original Duration\nA1,1,5\nA2,1,4\nA3,1.1,2\n");
    assert_eq!(outline(&codes), "A1:5 A2:4 A3:2");
}

#[test]
fn a_primavera_workbook_has_a_sheet_for_each_kind_of_row() {
    let plan = plan(workbook(&[
        (
            "TASK",
            "task_code,status_code,wbs_id,task_name,target_drtn_hr_cnt,delete_record_flag\n\
             Activity ID,Activity Status,WBS Code,Activity Name,Original Duration(d),Delete This Row\n\
             A1,Not Started,Y.1,Dig,5\nA2,Not Started,Y.1.1,Pour,2",
        ),
        (
            "TASKPRED",
            "pred_task_id,task_id,pred_type,PREDTASK__task_name,lag_hr_cnt\n\
             Predecessor,Successor,Relationship Type,(*)Predecessor Activity Name,Lag(h)\nA1,A2,SS,Dig,8",
        ),
        (
            "RSRC",
            "Resource ID,Resource Name,Resource Type,Max Units/Time\nR1,Crew,Labor,16/d\nR2,Sand,Material",
        ),
        ("TASKRSRC", "Activity ID,Resource ID,Budgeted Units(h)\nA1,R1,80\nA2,R1,8\nA2,R2,3"),
    ]));
    assert_eq!(outline(&plan), "A1:5[Crew=2] A2:2[Crew=0.5] A1>A2SS+1 Crew=2");
    assert_eq!(plan.warnings(), []);
}

/// Project's export of `tasks`, each as `active,mode,name,duration,start,predecessors`.
fn project_export(tasks: &[&str], assignments: &str) -> Plan {
    let rows: String = tasks.iter().zip(1..).map(|(task, id)| format!("\n{id},{task}")).collect();
    plan(workbook(&[
        ("Task_Table", &format!("ID,Active,Task Mode,Name,Duration,Start,Predecessors{rows}")),
        ("Resource_Table", "ID,Name,Type,Max Units\n0\n1,Crew,Work,100%\n2,Sand,Material"),
        (
            "Assignment_Table",
            &format!("Task Name,Resource Name,% Work Complete,Work,Units\n{assignments}"),
        ),
    ]))
}

#[test]
fn projects_export_is_one_plan() {
    // The crew's work on "Dig" is complete, so it does not hold up the other two.
    let case = plan(include_bytes!("tables/project-excel-export.xlsx"));
    assert_eq!((optimum(&case), case.instance()), (3.0, Some("Task_Table")));
    assert_eq!(case.start().unwrap().to_string(), "2027-03-15T08:00:00");
    assert_eq!((fixed_starts(&case), case.warnings()), (vec![Some(0.0), None, None], &[][..]));

    let tasks = ["Yes,Auto Scheduled,Dig,2 days", "Yes,Auto Scheduled,Fence,2 days?"];
    let plan = project_export(&tasks, "Dig,Crew,0,16h,100%\nDig,Sand,0,3,3\nFence,Crew,0,8h,50%");
    assert_eq!((outline(&plan), optimum(&plan)), ("1:2[Crew=1] 2:2[Crew=0.5] Crew=1".into(), 4.0));
    assert_eq!(plan.warnings(), []);
    assert_warns(&project_export(&tasks, "Dig,Crew,0,4h,100%"), "whatever their work");
}

#[test]
fn inactive_tasks_are_left_out_and_manual_ones_start_no_sooner() {
    let plan = project_export(
        &[
            "Yes,Auto Scheduled,Dig,1 day,2027-03-01",
            "No,Auto Scheduled,Drain,9 days,2027-02-01",
            "Yes,Manually Scheduled,Pour,1 day,2027-03-04,2;1",
        ],
        "Drain,Crew,0,72h,100%",
    );
    assert_eq!((outline(&plan), optimum(&plan)), ("1:1 3:1 1>3 Crew=1".into(), 4.0));
    assert_eq!(plan.warnings(), []);
}

#[test]
fn assignments_to_tasks_of_one_name_go_by_their_order() {
    let tasks = ["Yes,Auto,Check,1d", "Yes,Auto,Pour,1d", "Yes,Auto,Check,2d"];
    let settled = project_export(&tasks, "Pour,Crew,0,8h,1\nCheck,Crew,0,16h,1");
    assert_eq!(outline(&settled), "1:1 2:1[Crew=1] 3:2[Crew=1] Crew=1");
    assert_warns(&project_export(&tasks, "Check,Crew,0,8h,1"), "no single task");
}

#[test]
fn an_export_may_assign_more_than_a_resource_has() {
    let export = plan(
        "ID;Task Mode;Name;Duration;Resource Names\n\
         1;Auto Scheduled;Dig;2 g;Ann[200%]\n2;Auto Scheduled;Fence;1 g;Ann\n",
    );
    assert_eq!(optimum(&export), 3.0);
    assert_warns(&export, "Ann on Dig");
}
