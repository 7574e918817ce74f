use std::cell::{Cell, RefCell};
use std::path::Path;
use std::time::Duration;

use serde_json::{Value, json};

use crate::{Host, Session, Source};

const HOUR: Duration = Duration::from_secs(3600);

thread_local!(static NOW: Cell<Duration> = const { Cell::new(Duration::ZERO) });

/// Each look at its clock takes 200 ms.
#[derive(Default)]
struct Watcher {
    shown: RefCell<Vec<Value>>,
}

impl Host for Watcher {
    fn now() -> Duration {
        NOW.replace(NOW.get() + Duration::from_millis(200))
    }

    fn tell(&self, _: &Value) {}

    fn show(&self, view: &Value) {
        self.shown.borrow_mut().push(view.clone());
    }
}

fn source(name: &str, content: impl Into<Vec<u8>>) -> Source {
    Source { files: vec![(name.to_owned(), content.into())], planned: None }
}

fn fixture(name: &str) -> Source {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures").join(name);
    source(name, std::fs::read(path).unwrap())
}

fn open(source: &Source) -> Session {
    Session::open(source, "{}", "plan").unwrap()
}

fn solved(source: &Source) -> Session {
    let mut session = open(source);
    session.solve(HOUR, &Watcher::default()).unwrap();
    session
}

#[test]
fn the_plan_stands_at_its_stored_dates_and_is_levelled_beside_them() {
    let tasks = "Task,Duration,Start,Finish,Resources\n\
                 Dig,2 days,2027-03-01,2027-03-02,Crew\n\
                 Fence,2 days,2027-03-02,2027-03-03,Crew";
    let view = solved(&source("yard.csv", tasks)).view().unwrap();
    assert_eq!(view["before"]["rows"][1]["bars"], json!([[0.25, 0.75]]));
    assert_eq!(view["before"]["loads"][0]["steps"][1], json!([0.25, 0.5, 2.0, 1.0]));
    assert_eq!(view["after"]["loads"][0]["isOverloaded"], false);
    assert_eq!(view["after"]["finish"], "4 Mar 2027");
}

#[test]
fn the_form_for_editing_has_the_same_outline_and_optimum() {
    for name in [
        "plans/clinic-refit.xml",
        "plans/footbridge.csv",
        "plans/garden-shed.gan",
        "plans/substation.xer",
        "plans/village-hall-update.json",
        "shops/3x3.jss",
    ] {
        let original = solved(&fixture(name));
        let editable = original.editable().unwrap();
        let copy = solved(&source("copy.json", editable["text"].as_str().unwrap()));
        let facts = |session: &Session| {
            let view = session.view().unwrap();
            let rows = view["after"]["rows"].as_array().unwrap();
            let outline = Value::from_iter(rows.iter().map(|it| json!([it["id"], it["depth"]])));
            (outline, view["after"]["length"].clone(), view["verdict"]["status"].clone())
        };
        assert_eq!(facts(&copy), facts(&original), "{name}");
    }
}

#[test]
fn a_milestone_that_was_reached_in_the_morning_can_be_edited() {
    let project = r#"{"start": "2027-03-01", "tasks": [
        {"id": "permit", "duration": 0, "actual_start": 2, "actual_finish": 2},
        {"id": "dig", "duration": 1, "after": ["permit"]}
    ]}"#;
    let editable = open(&source("yard.json", project)).editable().unwrap();
    let copy = solved(&source("copy.json", editable["text"].as_str().unwrap()));
    assert_eq!(copy.view().unwrap()["after"]["length"], "3 days");
}

#[test]
fn a_result_comes_back_only_for_a_plan_that_it_fits() {
    let shop = fixture("shops/3x3.jss");
    let view = solved(&shop).view().unwrap();
    let restored = |source: &Source| {
        let mut session = open(source);
        session.restore(view["saved"].as_str().unwrap());
        session.view().unwrap()
    };
    assert_eq!(restored(&shop), view);
    assert_eq!(restored(&fixture("shops/6x5.jss"))["after"], Value::Null);
}

#[test]
fn what_a_search_shows_on_the_way_can_be_brought_back_and_is_not_called_proved() {
    let (mut session, watcher) = (open(&fixture("projects/tight.sm")), Watcher::default());
    session.solve(HOUR, &watcher).unwrap();
    let view = session.view().unwrap();
    assert_eq!(view["verdict"]["status"], "optimal");
    assert_eq!(view["after"]["length"], "47");
    let shown = &watcher.shown.borrow()[0];
    assert_eq!(shown["verdict"]["status"], "feasible");
    session.restore(shown["saved"].as_str().unwrap());
    assert_eq!(&session.view().unwrap(), shown);
}

#[test]
fn a_plan_without_a_start_is_not_written_for_microsoft_project() {
    let refusal = solved(&fixture("shops/3x3.jss")).download(r#"{"result":"xml"}"#).unwrap_err();
    assert!(refusal.to_string().contains("needs a start date"), "{refusal}");
}
