//! Links that take several columns, several rows or a table of their own.

use chainspan_io::ReadOptions;

use crate::workbooks::workbook;
use crate::{assert_warns, optimum, outline, plan, plan_with, refused};

#[test]
fn a_task_may_have_a_row_for_each_link() {
    let case = plan(include_str!("tables/row-per-link.csv"));
    assert_eq!((outline(&case), optimum(&case)), ("A:2 B:3 C:1 A>C B>C".into(), 4.0));
    for rows in [
        "C,Pour,1,A,Crew\nC,Pour,1,B,Crew",
        "C,Pour,1,A,Crew\nC,,,B,",
        "C,Pour,1,A,\n,,,B,Crew",
        "C,Pour,1,A,\nC,Pour,1,B,Crew\nC,Pour,1,,Crew",
    ] {
        for header in ["ID,Task", "Activity,Description"] {
            let text = format!("{header},Duration,After,Resource\nA,Dig,2,,\nB,Order,3,,\n{rows}");
            let is_keyed = header.starts_with("ID") || rows.matches("Pour").count() > 1;
            if is_keyed {
                assert_eq!(outline(&plan(&text)), "A:2 B:3 C:1[Crew=1] A>C B>C Crew=1", "{text}");
            }
        }
    }
}

#[test]
fn a_task_may_have_a_row_for_each_resource() {
    let plan = plan("ID,Duration,Resource,Units\nA,2,Crew,0.5\nB,1,Crew,1\nA,2,Crane,1\n");
    assert_eq!(outline(&plan), "A:2[Crew=0.5][Crane=1] B:1[Crew=1] Crew=1 Crane=1");
}

#[test]
fn rows_that_share_an_id_and_disagree_are_refused() {
    refused("ID,Task,Duration,After\nA,Dig,2,\nC,Pour,1,\nC,Pour,2,A", &["line 4", "line 3"]);
    refused("ID,Task,Duration,After\nA,Dig,2,\nC,Pour,1,\nC,Cure,1,A", &["line 4", "line 3"]);
    refused("ID,Duration,After\n1.1,1,\n1.9,1,\n1.1,1,1.9", &["line 4", "1.10"]);
}

#[test]
fn like_rows_without_ids_are_one_task_only_when_told() {
    let text = "Task,Duration,After\nDig,2,\nOrder,3,\nPour,1,Dig\nPour,1,Order";
    assert_warns(&plan(text), "separate tasks");
    assert_eq!(plan_with(text, ReadOptions::new().column("id", "Task")).tasks().len(), 3);
}

#[test]
fn types_and_lags_may_have_columns() {
    for (header, rows) in [
        ("Type,Lag", "C,1,A,SS,2\nC,1,B,FF,-1"),
        ("Relationship Type,Lag (h)", "C,1,A,Start to Start,16\nC,1,B,PR_FF,-8"),
        ("Link type,Lag", "C,1,\"A, B\",\"SS, FF\",\"2, -1\""),
    ] {
        let plan = plan(format!("ID,Duration,After,{header}\nA,2,,FS,0\nB,3,,,\n{rows}"));
        assert_eq!(outline(&plan), "A:2 B:3 C:1 A>CSS+2 B>CFF-1", "{header}");
        assert_eq!(plan.warnings(), []);
    }
    refused("ID,Duration,After,Lag\nA,2,,\nB,3,A,\"1; 2\"", &["line 3", "one lag for each"]);
}

#[test]
fn types_and_lags_that_fit_no_single_column_draw_a_warning() {
    let two = "ID,Duration,Predecessor 1,Type,Predecessor 2\nA,2,,,\nB,3,A,SS,";
    assert_warns(&plan(two), "link types");
    assert_warns(&plan("ID,Duration,After,Lag\nA,2,,\nB,3,A,a while"), "\"Lag\"");
}

#[test]
fn a_link_that_two_columns_state_counts_once() {
    for text in [
        "ID,Duration,Predecessors,Successors\nA,2,,BSS+1\nB,3,ASS+1,",
        "ID,Duration,Predecessors,Type,Lag,Successors\nA,2,,,,B\nB,3,A,SS,1,",
    ] {
        assert_eq!(outline(&plan(text)), "A:2 B:3 A>BSS+1", "{text}");
    }
}

#[test]
fn links_may_have_a_table() {
    let tasks = "ID,Duration\nA,2\nB,3";
    for links in [
        "Predecessor,Successor,Type,Lag\nA,B,SS,1",
        "Task,Predecessor\nB,ASS+1",
        "From,To,Type,Lag\nA,B,SS,1",
    ] {
        assert_eq!(outline(&plan(format!("{tasks}\n\n{links}"))), "A:2 B:3 A>BSS+1", "{links}");
        let sheets = workbook(&[("Tasks", tasks), ("Links", links)]);
        assert_eq!(outline(&plan(sheets)), "A:2 B:3 A>BSS+1", "{links}");
    }
    let stray = workbook(&[("Tasks", tasks), ("Links", "From,To\nZ,B")]);
    refused(stray, &["sheet \"Links\", row 2", "\"Z\""]);
}
