//! The terminal chart, the SVG chart and the HTML report.

use chainspan_core::{Limits, Outcome, Project, solve};
use chainspan_io::{Format, GanttOptions, Plan, Report, ReportFormat};
use quick_xml::events::Event;
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use crate::{PROJECT_V1, RCP, SHOP, as_given, edited, plan, rendered, solved, unproved};

/// Dig and pour come first, and the fence has to wait for the crew.
const YARD: &str = r#"{"resources": {"crew": 2}, "tasks": [
    {"name": "dig", "duration": 4, "uses": {"crew": 2}},
    {"name": "pour", "duration": 6, "uses": {"crew": 1}, "after": ["dig"]},
    {"name": "fence", "duration": 2, "uses": {"crew": 1}, "release": 1},
    {"name": "done", "duration": 0, "after": ["pour", "fence"]}]}"#;
const YARD_STARTS: [i64; 4] = [0, 4, 4, 10];

fn gantt(plan: &Plan, outcome: &Outcome, width: usize) -> String {
    Report::new(plan, outcome).gantt(&GanttOptions::new().width(width)).unwrap()
}

fn html(plan: &Plan) -> String {
    rendered(plan, &solved(plan), ReportFormat::Html)
}

/// The names of the elements of well-formed XML.
fn elements(markup: &str) -> Vec<String> {
    let (mut reader, mut names, mut open) = (quick_xml::Reader::from_str(markup), Vec::new(), 0);
    loop {
        let event = reader.read_event().unwrap();
        open +=
            i32::from(matches!(event, Event::Start(_))) - i32::from(matches!(event, Event::End(_)));
        match event {
            Event::Start(tag) | Event::Empty(tag) => {
                assert!(tag.attributes().all(|attribute| attribute.is_ok()));
                names.push(tag.split(' ').next().unwrap().to_owned());
            }
            Event::Eof if open == 0 => return names,
            Event::Eof => panic!("an element is left open"),
            _ => {}
        }
    }
}

#[test]
fn the_terminal_chart_shows_bars_waits_and_milestones() {
    let plan = plan(YARD);
    assert_eq!(
        gantt(&plan, &as_given(&plan, &YARD_STARTS), 27),
        "       0         5
      ┌┴─────────┴─────────
dig   │████████
pour  │        ████████████
fence │  ······▒▒▒▒
done  │                   ◆
█ critical  ▒ other task
· waits for a resource
◆ milestone
"
    );
}

#[test]
fn a_shop_has_a_row_for_each_machine() {
    let plan = plan("2 2\n0 2 1 3\n1 2 0 1\n");
    let outcome = as_given(&plan, &[0, 2, 0, 2]);
    assert!(gantt(&plan, &outcome, 14).contains("M0 │111122\nM1 │2222111111\n"));
    let svg = rendered(&plan, &outcome, ReportFormat::Svg);
    assert_eq!((svg.matches(">M1<").count(), svg.matches("class=\"operation\"").count()), (1, 4));
}

#[test]
fn the_terminal_chart_fits_any_width_in_any_script() {
    let wide =
        edited(PROJECT_V1, "Pour the slab", "基礎のコンクリートを流し込む作業 👩‍🔧 e\u{301}\u{301}");
    for plan in [plan(&wide), plan(SHOP), plan("1 0\n4000000000000 0\n"), plan("0 0")] {
        let outcome = solved(&plan);
        for width in 10..130 {
            let chart = gantt(&plan, &outcome, width);
            assert!(chart.lines().all(|line| line.width() <= width), "{width}:\n{chart}");
            let mut margins =
                chart.lines().filter_map(|line| Some(line.split_once(['│', '┌'])?.0.width()));
            let first = margins.next();
            assert!(margins.all(|margin| Some(margin) == first), "{chart}");
        }
    }
}

#[test]
fn colour_adds_nothing_but_escape_codes() {
    for plan in [plan(YARD), plan(SHOP)] {
        let outcome = solved(&plan);
        let coloured =
            Report::new(&plan, &outcome).gantt(&GanttOptions::new().colour(true)).unwrap();
        let (head, rest) = coloured.split_once('\u{1b}').unwrap();
        let stripped: String =
            rest.split('\u{1b}').map(|part| part.split_once('m').unwrap().1).collect();
        assert_eq!(head.to_owned() + &stripped, gantt(&plan, &outcome, 80));
    }
}

#[test]
fn the_report_says_what_each_task_waits_for() {
    let yard = plan(YARD);
    let page = rendered(&yard, &as_given(&yard, &YARD_STARTS), ReportFormat::Html);
    let row = |page: &str, task: usize| {
        page.lines()
            .find(|line| line.starts_with(&format!("<tr id=\"t{task}\"")))
            .unwrap()
            .to_owned()
    };
    assert!(
        row(&page, 0).contains("the start of the project") && row(&page, 0).contains("critical")
    );
    assert!(row(&page, 1).contains("<a href=\"#t0\">the finish of dig</a>"));
    assert!(
        row(&page, 2).contains("crew, held by dig (ready since 1)")
            && !row(&page, 2).contains("critical")
    );
    assert!(page.contains(">2 of 2<") && page.contains(">80%<"));

    let studio = html(&plan(PROJECT_V1));
    assert!(row(&studio, 4).contains("the finish of Pour the slab plus 2 days"));
    assert!(row(&studio, 5).contains("the finish of Frame plus 0.5 days, to finish"));
    assert!(
        row(&studio, 7).contains("its fixed start")
            && row(&studio, 7).contains("11 Mar 2027 08:00")
    );
}

#[test]
fn the_report_says_what_was_proved_and_what_was_not_honoured() {
    assert!(html(&plan(RCP)).contains("Proved optimal"));
    let (shop, stopped) = unproved();
    let page = rendered(&shop, &stopped, ReportFormat::Html);
    assert!(page.contains("not proved optimal") && page.contains("reached its time limit"));

    let impossible = plan(&edited(RCP, "4 12", "4 11"));
    assert!(html(&impossible).contains("No schedule exists"));
    assert!(Report::new(&impossible, &solved(&impossible)).render(ReportFormat::Svg).is_err());

    let short = plan(&edited(SHOP, "  1 7\n", "\n"));
    for format in [ReportFormat::Html, ReportFormat::Svg, ReportFormat::Json] {
        assert!(rendered(&short, &solved(&short), format).contains("line 5: the last job has 2"));
    }
}

#[test]
fn only_width_2_gets_the_plane() {
    let page = html(&plan(RCP));
    assert!(page.contains("The shortest path"));
    assert_eq!(page.matches("cannot run together").count(), 2);
    assert!(!html(&plan(SHOP)).contains("class=\"route\""));
    assert!(!html(&plan("2 0\n1 1 2\n1 0\n")).contains("class=\"route\""));
}

#[test]
fn names_stay_inert_text_in_every_output() {
    let name = "</title><script>alert('&')</script>\"\u{1b}[2J\u{9b}\u{202e}\r\n]]>=SUM(A1)";
    let task = |id: &str| json!({"id": id, "name": name, "duration": 1, "uses": {name: 1}});
    let mut second = task("<b>");
    second["after"] = json!([name]);
    let summary = json!({"id": "<i>", "name": name, "tasks": [task(name), second, task("3")]});
    let mut project = json!({"title": name, "resources": {name: 1}, "tasks": [summary]});
    let plan = plan(&project.to_string());
    project["resources"][name] = json!(0);
    let impossible = crate::plan(&project.to_string());

    let outcome = solved(&plan);
    let [json, svg, page] = [ReportFormat::Json, ReportFormat::Svg, ReportFormat::Html]
        .map(|f| rendered(&plan, &outcome, f));
    let (chart, copy) = (gantt(&plan, &outcome, 200), plan.render(Format::Json).unwrap());
    for output in [&json, &svg, &page, &html(&impossible), &chart, &copy] {
        assert!(!output.contains(['\u{1b}', '\u{9b}', '\u{202e}', '\r']), "{output}");
    }
    for markup in [&svg, &page, &html(&impossible)] {
        assert!(markup.contains("&lt;script&gt;"));
        assert!(
            ["<script", "<b>", "<i>", "]]>", "src=", "url("]
                .iter()
                .all(|live| !markup.contains(live))
        );
    }
    assert!(page.contains("class=\"route\""));
    let drawing = ["svg", "title", "style", "g", "rect", "path", "text"];
    assert!(elements(&svg).iter().all(|element| drawing.contains(&element.as_str())));
    assert_eq!(chart.lines().filter(|line| line.contains('│')).count(), 4);
    assert_eq!(serde_json::from_str::<Value>(&json).unwrap()["schedule"][0]["name"], name);
    assert_eq!(crate::plan(&copy).project(), plan.project());
}

#[test]
fn a_long_plan_gets_an_overview_and_keeps_every_task() {
    let mut project = Project::builder();
    let crew = project.resource("crew", 2);
    let tasks: Vec<_> = (0..12_000).map(|_| project.task("step", 2, &[(crew, 1)])).collect();
    for pair in tasks.windows(3) {
        project.precedes(pair[0], pair[2]);
    }
    let plan = Plan::from(project.build().unwrap());
    let page =
        rendered(&plan, &solve(plan.project(), &Limits::default().threads(1)), ReportFormat::Html);
    assert_eq!(page.matches("<tr id=").count(), 12_000);
    assert!(page.contains("<h2>Overview</h2>") && page.contains("This is its beginning"));
    assert!(page.matches("<rect").count() < 5000);
    assert!(
        !elements(&page[page.find("<body>").unwrap()..page.find("</html>").unwrap()]).is_empty()
    );
}

#[test]
fn each_sheet_of_a_long_chart_is_fitted_to_its_rows() {
    let task = |at: usize| json!({"id": at, "duration": 1, "release": at});
    let mut project = json!({"tasks": (0..180).map(task).collect::<Vec<_>>()});
    // The last 30 rows start after 150 working days, which are 30 weeks.
    for (start, tick) in [(json!(null), ">155<"), (json!("2027-03-01"), ">4 Oct<")] {
        project["start"] = start;
        let page = html(&plan(&project.to_string()));
        let sheets: Vec<&str> =
            page.split("class=\"sheet\"").filter(|part| part.contains("Waits for:")).collect();
        assert_eq!(sheets.len(), 6);
        let headings = sheets.iter().map(|sheet| sheet.split_once("</div>").unwrap().0);
        assert_eq!(
            headings.map(|heading| heading.contains(tick)).collect::<Vec<_>>(),
            [false, false, false, false, false, true]
        );
    }
}
