//! What a workbook holds beyond the text of its cells, and can mislead by.

use chainspan_io::{ReadOptions, read_all_bytes};

use crate::workbooks::{edited, parts, workbook, zip};
use crate::{assert_warns, optimum, outline, plan, plan_with, refused};

#[test]
fn a_pivot_table_is_no_task_list() {
    let options = ReadOptions::new().column("duration", "Plan_hrs");
    let case = plan_with(include_bytes!("tables/pivot-sheet.xlsx"), options);
    assert_eq!((optimum(&case), case.time_scale().unit().unwrap().name()), (24.0, "hours"));
    let unasked = workbook(&[("Pivot", "Task,Sum of Hours\nDig,8"), ("Plan", "Task,Hours\nDig,8")]);
    assert_eq!(plan(unasked).instance(), Some("Plan"));
}

#[test]
fn a_named_column_picks_the_sheets_that_have_it() {
    let bytes =
        workbook(&[("Log", "Task,Start,End\nDig,soon,later"), ("Plan", "Task,Size\nDig,8")]);
    assert_eq!(outline(&plan_with(bytes, ReadOptions::new().column("duration", "Size"))), "1:8");
}

#[test]
fn lists_that_look_like_assignments_stay_lists() {
    let list = "Task,Resource,Hours\nDig,Crew,8";
    let bytes = workbook(&[("North", list), ("South", list)]);
    assert_eq!(read_all_bytes(bytes, &ReadOptions::new()).unwrap().len(), 2);
}

#[test]
fn a_formula_without_a_result_is_named() {
    refused(include_bytes!("tables/xlsxwriter-formula.xlsx"), &["C3", "=C2*2", "recalculate"]);
    let formula = |value| format!("<c><f>X1</f><v>{value}</v></c>");
    let unsaved =
        |rows: String| edited(&rows, "</sheets>", "</sheets><calcPr fullCalcOnLoad='1'/>");
    refused(unsaved(format!("id,duration,after\nA,1,{}", formula(0))), &["C2"]);
    refused(workbook(&[("Plan", "id,duration,resources\nA,1,<c><f>X1</f></c>")]), &["C2"]);
    assert_warns(&plan(unsaved(format!("id,duration,start\nA,1,{}", formula(0)))), "C2");

    assert_eq!(outline(&plan(unsaved(format!("id,duration\nA,{}", formula(4))))), "A:4");
    assert_eq!(
        outline(&plan(workbook(&[("Plan", &format!("id,duration\nA,{}", formula(0)))]))),
        "A:0"
    );
    let unread = unsaved(format!("id,duration,cost\n1,{0},{0}\n1.1,2,{0}", formula(0)));
    assert_eq!((outline(&plan(&unread)), plan(&unread).warnings()), ("1.1:2".into(), &[][..]));
}

#[test]
fn an_error_value_is_no_resource() {
    refused(include_bytes!("tables/ref-resource.xlsx"), &["row 3", "E3", "#REF!"]);
    for cell in ["#N/A", "#BEZUG!", "#NAME?", "\"Crew, #VALUE!\"", "Err:502"] {
        refused(format!("id,duration,resources\nA,1,{cell}"), &["line 2", "C2"]);
    }
    assert_eq!(outline(&plan("id,duration,resources\nA,1,#2")), "A:1[#2=1] #2=1");
    assert_warns(&plan("id,name,duration\nA,#REF!,1"), "B2");
    let beside = workbook(&[("Plan", "id,duration\nA,1"), ("Pool", "Resource,Capacity\n#REF!,2")]);
    refused(beside, &["sheet \"Pool\", row 2", "A2"]);
}

fn formatted(code: &str) -> String {
    outline(&plan(edited("id,Duration (days)\nA,<c s='1'><v>4</v></c>", r"dd\.mm\.yyyy", code)))
}

#[test]
fn padding_and_literals_in_a_format_are_no_times() {
    assert_eq!(optimum(&plan(include_bytes!("tables/padding-format.xlsx"))), 5.0);
    for code in
        ["0_h_d", "*d0", "[Red]0", "[$CHF-807] 0", "0;\\-0;\"dash\"", "0.0 \"m\"", "General"]
    {
        assert_eq!(formatted(code), "A:4", "{code}");
    }
}

#[test]
fn a_unit_in_a_format_counts() {
    assert_eq!(optimum(&plan(include_bytes!("tables/unit-in-format.xlsx"))), 3.5);
    for code in [
        "0 \"hours\"",
        "0.0\\ \\h",
        "General\" Std.\"",
        "#,##0\" hrs\"_)",
        "[=1]0 \"hour\";0 \"hours\"",
    ] {
        assert_eq!(formatted(code), "A:0.5", "{code}");
    }
    let cell = "<c s='1'><v>4</v></c>";
    let rows = format!("id,Duration (days),after,lag,Crew (max 8)\nA,1\nB,1,A,{cell},{cell}");
    let plan = plan(edited(&rows, r"dd\.mm\.yyyy", "0 \"h\""));
    assert_eq!(outline(&plan), "A:1 B:1[Crew=4] A>B+0.5 Crew=8");
}

#[test]
fn merges_may_span_columns() {
    assert_eq!(optimum(&plan(include_bytes!("tables/merge-2-columns.xlsx"))), 5.0);
    let merge = "</sheetData><mergeCells><mergeCell ref='C2:D3'/></mergeCells>";
    let bytes = edited("id,duration,Crane (1),Crew (1)\nA,1,1\nB,2", "</sheetData>", merge);
    assert_eq!(outline(&plan(bytes)), "A:1[Crane=1][Crew=1] B:2[Crane=1][Crew=1] Crane=1 Crew=1");
}

#[test]
fn parts_are_found_through_relationships() {
    assert_eq!(optimum(&plan(include_bytes!("tables/workbook-name.xlsx"))), 5.0);
    let root = |target: &str| {
        let relation = format!("<Relationship Id='a' Type='x/officeDocument' Target='{target}'/>");
        ("_rels/.rels".to_owned(), format!("<Relationships>{relation}</Relationships>"))
    };
    let mut moved = parts(&[("Plan", "id,duration\nA,1")]);
    for (path, content) in &mut moved {
        *path = path
            .replace("xl/workbook", "book/main")
            .replace("xl/_rels/workbook", "book/_rels/main");
        *content = content.replace("Target='", "Target='../xl/./");
    }
    moved.push(root("/book/main.xml"));
    assert_eq!(outline(&plan(zip(&moved, None))), "A:1");
    let letter = [root("word/document.xml"), ("word/document.xml".into(), "<document/>".into())];
    refused(zip(&letter, None), &["not an .xlsx"]);
}

#[test]
fn every_escape_is_decoded_once() {
    let case = plan(include_bytes!("tables/escapes.xlsx"));
    let names: Vec<&str> = case.project().tasks().iter().map(|task| task.name()).collect();
    assert_eq!(names, ["Pour\u{b}slab", "Pier_x0041_"]);
    let rows = "name,duration\n<c t='str'><v>_xD83D__xde00_ é_x000D__x000A__x12_</v></c>,1";
    assert_eq!(plan(workbook(&[("Plan", rows)])).project().tasks()[0].name(), "😀 é\n_x12_");
}
