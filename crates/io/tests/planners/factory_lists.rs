//! Dispatch lists and the rows of orders.

use chainspan_io::{List, ListFormat, Plan, ReadOptions, Report, read_bytes};

use crate::{dated, plan, solved};

const WEEK: &str = "Order,Op,Description,Machine,Operator,Hours,Due,Family\n\
    7,10,Cut,Saw,Ann,5,2027-03-01,Oak\n7,20,Sand,Bench,Ann,4,2027-03-01,Oak\n\
    =8,10,<b>Cut,Saw,Bo,2,2027-03-03,Ash\n\nFrom,To,Hours\nOak,Ash,1\nAsh,Oak,3";

fn list(plan: &Plan, list: List, format: ListFormat) -> Vec<u8> {
    Report::new(plan, &solved(plan)).render_list(list, format).unwrap()
}

fn lines(plan: &Plan, which: List) -> Vec<String> {
    String::from_utf8(list(plan, which, ListFormat::Csv))
        .unwrap()
        .lines()
        .map(String::from)
        .collect()
}

#[test]
fn each_order_has_its_due_date_finish_and_lateness() {
    let rows = lines(&dated(WEEK), List::Orders);
    assert_eq!(rows[0], "Order,Description,Start,Due,Finish,Lateness (hours),Status,Weight");
    assert_eq!(rows[1], "7,,2027-03-01 08:00,2027-03-01 17:00,2027-03-02 09:00,1,late,1");
    assert!(rows[2].starts_with("'=8,") && rows[2].ends_with(",0,on time,1"), "{rows:?}");
}

#[test]
fn each_resource_has_its_tasks_and_setups_in_order_of_time() {
    let rows = lines(&dated(WEEK), List::Dispatch);
    let of = |name| Vec::from_iter(rows.iter().filter(|row| row.starts_with(name)));
    assert_eq!(of("Saw")[0], "Saw,2027-03-01 08:00,2027-03-01 14:00,5,7,,7/10,Cut,Oak,1,Ann");
    assert!(
        of("Saw")[1].contains("14:00,2027-03-01 15:00,1,'=8,,'=8/10,Changeover from Oak to Ash")
    );
    assert_eq!([of("Saw").len(), of("Ann").len(), of("Bo").len()], [3, 2, 1]);
}

#[test]
fn a_page_and_a_workbook_have_a_sheet_for_each_resource_and_keep_text_as_text() {
    let plan = dated(WEEK);
    let page = String::from_utf8(list(&plan, List::Dispatch, ListFormat::Html)).unwrap();
    assert_eq!((page.matches("<section").count(), page.matches("class=\"late\"").count()), (5, 1));
    assert!(page.contains("&lt;b&gt;Cut") && !page.contains("<b>"));
    let workbook = list(&plan, List::Dispatch, ListFormat::Xlsx);
    let options = ReadOptions::new().instance("Bo").column("id", "Task");
    let sheet = read_bytes(workbook, &options).unwrap();
    assert_eq!(Vec::from_iter(sheet.tasks().map(|task| sheet.id(task))), ["=8/10"]);
}

#[test]
fn any_plan_has_lists() {
    let plan = plan(
        r#"{"resources": {"crew": 2}, "tasks": [
            {"id": "dig", "duration": 3, "uses": {"crew": 2}, "due": 2},
            {"id": "fill", "duration": 1, "uses": {"crew": 1}, "after": ["dig"]}]}"#,
    );
    assert_eq!(lines(&plan, List::Orders)[1..], ["dig,,0,2,3,1,late,1"]);
    assert_eq!(
        lines(&plan, List::Dispatch)[1..],
        ["crew,0,3,3,dig,,dig,,,2,", "crew,3,4,1,,,fill,,,1,"]
    );
}
