//! What the workbook of a result shows, and that it reads back as the same plan.

use chainspan_core::Project;
use chainspan_io::{ErrorKind, Format, ListFormat, Plan, ReadOptions, ReportFormat, template};
use serde_json::json;

use crate::sheets::{Sheets, part, workbook_of};
use crate::summaries::random_outline;
use crate::workbooks::workbook;
use crate::xml_builder::{project, task};
use crate::{dated, optimum, outline, plan, plan_with, solved, under_way};

const STORED: &str = "\
ID,Task,Duration,Predecessors,Resources,Start,Finish,Due date
S,Site,,,,,,
1,  Dig,2 days,,Crew[2 of 2],2027-03-01,2027-03-02,
2,  Fence,1 day,,Crew,2027-03-01,2027-03-01,
3,Cure,3 days,1,,2027-03-03,2027-03-05,
4,Open,0 days,\"S, 3\",,2027-03-05,2027-03-05,2027-03-04";

#[test]
fn the_schedule_comes_first_and_the_reports_follow_from_it() {
    let bytes = workbook_of(&plan(STORED));
    let mut sheets = Sheets::open(&bytes);
    let names = Vec::from_iter(sheets.0.iter().map(|sheet| &*sheet.0)).join(" ");
    assert!(names.starts_with("Schedule Milestones Load Changes Result Resources"), "{names}");
    for (sheet, title, cells) in [
        ("Schedule", "Start", "@1.333333|@1.333333|@3.333333|@3.333333|@5.708333"),
        ("Schedule", "Finish", "@3.708333|@2.708333|@3.708333|@5.708333|@5.708333"),
        ("Schedule", "Duration (days)", "|#2|#1|#3|#0"),
        ("Schedule", "Predecessors", "|||1|S, 3"),
        ("Schedule", "Parent", "|S|S||"),
        ("Schedule", "Float", "|#0|#2|#0|#0"),
        ("Schedule", "Late by", "||||#1"),
        ("Milestones", "Date", "@5.708333"),
        ("Milestones", "Late by", "#1"),
        ("Load", "Day", "@1|@2|@3|@4|@5"),
        ("Load", "Crew", "#2|#2|#1|#0|#0"),
        ("Resources", "Peak", "#2"),
        ("Resources", "In use", "#0.5"),
        ("Changes", "Task", "Fence"),
        ("Changes", "Stored start", "@1.333333"),
        ("Changes", "Moved by", "#2"),
    ] {
        assert_eq!(sheets.column(sheet, title), cells, "{sheet}: {title}");
    }
    assert!(sheets.column("Changes", "Why").contains("Crew"));
    let first = part(&bytes, "xl/worksheets/sheet1.xml");
    for sign in
        ["state=\"frozen\"", "<autoFilter", "outlineLevel=\"1\"", "landscape", "customWidth"]
    {
        assert!(first.contains(sign), "{sign}");
    }
    let copy = plan_with(&bytes, ReadOptions::new().strict(true));
    let changes = copy.changes(solved(&copy).schedule().unwrap()).unwrap();
    assert_eq!((changes.tasks_later(), changes.tasks_sooner(), copy.notes()), (0, 0, &[][..]));
}

#[test]
fn own_columns_keep_their_types_from_one_workbook_to_the_next() {
    let original = plan_with(
        "ID,Task,Duration,Cost,Code,Section,Ordered,Weight,Float,Notes\n\
         1,Dig,2,1200.50,007,1.9,2027-03-04,12,a,=1+1\n\
         2,Pour,1,80.00,12,1.10,soon,-3.5,b,",
        ReadOptions::new().column("ignore", "Ordered"),
    );
    let first = workbook_of(&original);
    let copy = plan(&first);
    assert_eq!(
        (copy.warnings(), copy.notes(), copy.project()),
        (&[][..], &[][..], original.project())
    );
    for bytes in [first, workbook_of(&copy)] {
        let mut sheets = Sheets::open(&bytes);
        let titles = ["Cost", "Code", "Section", "Ordered", "Weight", "Notes"];
        assert_eq!(
            titles.map(|title| sheets.column("Schedule", title)),
            ["#1200.5|#80", "007|12", "1.9|1.10", "@4|soon", "#12|#-3.5", "=1+1|"]
        );
        assert!(sheets.rows("Schedule")[1].ends_with(&["a".to_owned(), "=1+1".to_owned()]));
    }
}

#[test]
fn own_columns_come_from_workbooks_factories_and_several_files() {
    let rows = "ID,Name,Duration,Share,Seen,Ref\n\
        1,Dig,2,<c s='2'><v>0.25</v></c>,<c s='1'><v>46450</v></c>,<c t='inlineStr'><is><t>5</t></is></c>";
    let bytes = workbook_of(&plan(workbook(&[("Tasks", rows)])));
    let mut sheets = Sheets::open(&bytes);
    assert_eq!(
        ["Share", "Seen", "Ref"].map(|it| sheets.column("Schedule", it)),
        ["#0.25", "@4", "5"]
    );
    assert!(part(&bytes, "xl/styles.xml").contains("\"0%\""));

    let factory = plan(template(ListFormat::Xlsx).unwrap());
    let mut sheets = Sheets::open(&factory.render_bytes(Format::Xlsx).unwrap());
    assert!(sheets.column("Schedule", "Customer").starts_with("Pump works||||Shipyard"));

    let files =
        [("a.csv", "Task,Duration,Cost\nDig,1,5"), ("b.csv", "Task,Duration,Cost\nCut,1,7")];
    let both = chainspan_io::read_together_bytes(files, &ReadOptions::new()).unwrap();
    assert_eq!(Sheets::open(&workbook_of(&both)).column("Schedule", "Cost"), "|#5||#7");
}

#[test]
fn any_text_stays_the_same_text() {
    let texts = [
        "007",
        "1.10",
        "1.1",
        "=SUM(A1)",
        "'=2",
        "+1",
        "@x",
        " a ",
        "a",
        "A",
        "aFS",
        "aSS+1",
        "a, b",
        "\"",
        "x\ny",
        "\u{1b}[2J\0\u{fffe}",
        "_x0041_",
        "see Schedule",
        "2027-03-01",
        "[1]",
        "TRUE",
        "-",
    ];
    let task = |(index, id): (usize, &&str)| {
        let link = |before: &&str| [json!(before), json!({"task": before, "type": "SS", "lag": 1})];
        let after = Vec::from_iter(texts[..index].iter().flat_map(link));
        json!({"id": id, "name": texts[texts.len() - 1 - index], "duration": 1, "after": after,
               "uses": {*id: 1 + index % 2}})
    };
    let resources = serde_json::Map::from_iter(texts.map(|name| (name.to_owned(), json!(2))));
    let tasks = Vec::from_iter(texts.iter().enumerate().map(task));
    let original = plan(json!({"resources": resources, "tasks": tasks}).to_string());
    let bytes = workbook_of(&original);
    assert_eq!(outline(&plan(&bytes)), outline(&original));
    assert_eq!(plan(&bytes).project(), original.project());
    assert!(
        (1..=6).all(|it| !part(&bytes, &format!("xl/worksheets/sheet{it}.xml")).contains("<f>"))
    );
}

#[test]
fn what_no_cell_holds_is_continued_named_or_refused() {
    let long = |letter: &str| letter.repeat(20_000);
    let tasks = json!([{"id": long("a"), "duration": 1}, {"id": long("b"), "duration": 2},
        {"id": "c", "duration": 1, "after": [long("a"), long("b")]}]);
    let linked = plan(json!({"tasks": tasks}).to_string());
    assert_eq!(linked.check_report(ReportFormat::Xlsx).unwrap(), [""; 0]);
    assert_eq!(plan(workbook_of(&linked)).project(), linked.project());

    let named = |key: &str| {
        let mut task = json!({"id": "a", "name": "a", "duration": 1});
        task[key] = long("🏗").into();
        plan(json!({"tasks": [task]}).to_string())
    };
    assert!(named("name").check_report(ReportFormat::Xlsx).unwrap()[0].contains("too long"));
    assert_eq!(plan(workbook_of(&named("name"))).project().tasks()[0].name().len(), 4 * 16_383);
    assert_eq!(
        named("id").check_report(ReportFormat::Xlsx).unwrap_err().kind(),
        ErrorKind::TooLarge
    );
    assert!(linked.render(Format::Xlsx).unwrap_err().message().contains("not text"));

    let empty = Plan::from(Project::builder().build().unwrap());
    assert_eq!(plan(workbook_of(&empty)).tasks().len(), 0);
}

#[test]
fn random_outlines_and_progress_come_back_as_the_same_project() {
    for seed in 0..40 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let outlined = dated(random_outline(rng).0);
        assert_eq!(optimum(&plan(workbook_of(&outlined))), optimum(&outlined), "seed {seed}");
        let begun = plan(under_way::random_project(rng, 1 + seed as i64 % 5).to_string());
        assert_eq!(plan(workbook_of(&begun)).project(), begun.project(), "seed {seed}");
    }
}

/// Whether successors wait for the tasks of such a summary must not hang on the new dates.
#[test]
fn a_summary_with_a_span_of_its_own_keeps_its_meaning() {
    for (last_day, length) in [("03", 4.0), ("01", 3.0)] {
        let dates = |day| format!("Start=2027-03-01T08:00:00 Finish=2027-03-{day}T17:00:00");
        let tasks = [
            task(1, 8, &format!("Manual=1 OutlineLevel=1 {}", dates(last_day)), &[]),
            task(2, 24, &format!("OutlineLevel=2 {}", dates("03")), &[]),
            task(3, 8, "OutlineLevel=1", &["1"]),
        ];
        let original = plan(project(&tasks, ""));
        assert_eq!((optimum(&original), optimum(&plan(workbook_of(&original)))), (length, length));
    }
}
