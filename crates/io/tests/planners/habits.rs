//! Ways of typing a task list that are easily misread.

use chainspan_io::Format;

use crate::{assert_warns, optimum, outline, plan, refused};

#[test]
fn unquoted_links_do_not_vanish_into_the_next_column() {
    let table = |last| format!("ID,Duration,Predecessors,Notes\n1,2,,\n2,5,,\n{last}\n");
    refused(table("3,1,1,2,"), &["line 4", "quotes"]);
    assert_eq!(outline(&plan(table("3,1,1,soon,"))), "1:2 2:5 3:1 1>3");
}

#[test]
fn subtotals_are_no_tasks() {
    let rest: String = (2..14).map(|id| format!("{id},Fill,1\n")).collect();
    let plan = plan(format!("ID,Task,Duration\n1,Dig,2\n,Subtotal,2\n,Total,2\n{rest}"));
    assert_eq!(plan.tasks().len(), 13);
    refused(
        "Task,Duration,After\nA,1,\nSubtotal,1,\nB,1,\nC,1,\nD,1,3\n",
        &["line 3", "row numbers"],
    );
}

#[test]
fn a_column_gives_durations_their_units() {
    let plan = plan("ID,Duration,Unit,After\n1,2,days,\n2,4,hours,1\n");
    assert_eq!(outline(&plan), "1:2 2:0.5 1>2");
}

#[test]
fn times_are_exact_or_refused() {
    let long = plan("ID,Duration,After\n1,4.166666667,\n2,0.833333334,1\n");
    assert_eq!(optimum(&long), 5.000000001);
    assert_eq!(
        optimum(&plan("ID,Duration,After\n1,0.333333333333333,\n2,2.66666666666667,1\n")),
        3.0
    );
    refused("ID,Duration\n1,3.141592653589793\n2,2.718281828459045\n", &["line 2", "exactly"]);
}

#[test]
fn outline_codes_may_end_in_a_dot() {
    assert_eq!(
        optimum(&plan("WBS,Name,Duration,After\n1.,All,5,\n1.1.,A,2,\n1.2.,B,3,1.1\n")),
        5.0
    );
}

#[test]
fn a_resource_does_not_hide_in_another_name() {
    let with = |cell| plan(format!("ID,Duration,Resources\n1,1,Crane\n2,1,{cell}\n"));
    for cell in ["Crane/Fitter", "Fitter and crane", "Crane + Fitter", "2 Cranes", "Cranes"] {
        assert_warns(&with(cell), cell);
    }
    for cell in ["R&D", "Crane 2", "Crane driver"] {
        assert!(with(cell).warnings().is_empty(), "{cell}");
    }
    assert_eq!(outline(&with("Crane 50%")), "1:1[Crane=1] 2:1[Crane=0.5] Crane=1");
}

#[test]
fn the_deepest_outline_converts_to_json() {
    let rows: String = (1..=101).map(|level| format!("{level},1,{level},\n")).collect();
    let deep = plan(format!("ID,Duration,Outline level,After\n0,1,1,\n{rows}102,1,101,101SS+1\n"));
    let back = plan(deep.render(Format::Json).unwrap());
    assert_eq!((back.summaries().len(), outline(&back)), (100, outline(&deep)));
}

#[test]
fn a_bare_json_list_is_not_taken_for_csv() {
    refused(r#"[{"name": "A", "duration": 1}]"#, &["object"]);
}
