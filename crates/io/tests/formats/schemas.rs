//! The JSON Schemas describe what the reader takes and the writers give.

use chainspan_core::{Solver, solve};
use chainspan_io::{
    CapacityQuestion, Explanation, Format, Plan, ReadOptions, ReportFormat, Statements, read_bytes,
    read_together_bytes,
};
use fastrand::Rng;
use serde_json::{Value, json};

use crate::{
    FLEXIBLE_SHOP, PROJECT_MODES, PROJECT_OBJECTIVE, PROJECT_V1, PROJECT_V2, PROJECT_V3,
    SCHEDULE_V1, SHOP, no_time, plan, random, rendered, solved,
};

const PROJECT: &str = include_str!("../../schemas/project.schema.json");
const EXPLANATION: &str = include_str!("../../schemas/explanation.schema.json");
const SCHEDULE: &str = include_str!("../../schemas/schedule.schema.json");

fn parsed(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

fn validator(schema: Value) -> impl Fn(&Value) -> Result<(), String> {
    let (mut compiler, mut schemas) = (boon::Compiler::new(), boon::Schemas::new());
    compiler.add_resource("urn:schema", schema).unwrap();
    let index = compiler.compile("urn:schema", &mut schemas).unwrap();
    move |value| schemas.validate(value, index).map_err(|fault| format!("{fault:#} in {value}"))
}

/// The JSON pointers of all values inside `value`.
fn pointers(value: &Value, prefix: &str) -> Vec<String> {
    let children: Vec<(String, &Value)> = match value {
        Value::Object(entries) => entries.iter().map(|(key, child)| (key.clone(), child)).collect(),
        Value::Array(items) => {
            items.iter().enumerate().map(|(at, child)| (at.to_string(), child)).collect()
        }
        _ => Vec::new(),
    };
    let inner =
        children.iter().flat_map(|(key, child)| pointers(child, &format!("{prefix}/{key}")));
    inner.chain([prefix.to_owned()]).collect()
}

#[test]
fn the_reader_refuses_whatever_the_project_schema_does() {
    [PROJECT_V1, PROJECT_V2, PROJECT_V3, PROJECT_MODES, PROJECT_OBJECTIVE]
        .into_iter()
        .for_each(compare_refusals);
}

fn compare_refusals(sample: &str) {
    let (validate, sample) = (validator(parsed(PROJECT)), parsed(sample));
    validate(&sample).unwrap();
    let mut refused = 0;
    for pointer in pointers(&sample, "") {
        let original = sample.pointer(&pointer).unwrap();
        let mut changes =
            vec![json!(-1), json!(1.5), json!("x"), json!(true), json!([]), json!({})];
        if let Value::Object(entries) = original {
            let without =
                |key| entries.clone().into_iter().filter(|(other, _)| other != key).collect();
            changes.extend(entries.keys().map(without).map(Value::Object));
            changes.push(entries.clone().into_iter().chain([("x".to_owned(), json!(1))]).collect());
        }
        for change in changes {
            let mut changed = sample.clone();
            *changed.pointer_mut(&pointer).unwrap() = change;
            if let Err(fault) = validate(&changed) {
                let options = ReadOptions::new().format(Format::Json);
                assert!(read_bytes(changed.to_string(), &options).is_err(), "{pointer}: {fault}");
                refused += 1;
            }
        }
    }
    assert!(refused > 150);
}

#[test]
fn the_project_schema_has_every_key_of_the_reader() {
    let schema = parsed(PROJECT);
    for (text, pointers) in [
        (r#"{"?": 1}"#, &["/properties"][..]),
        (r#"{"tasks": [{"?": 1}]}"#, &["/$defs/task/properties", "/$defs/summary/properties"]),
        (r#"{"resources": {"r": {"?": 1}}}"#, &["/$defs/resource/properties"]),
        (
            r#"{"resources": {"r": {"capacity": 1, "periods": [{"?": 1}]}}}"#,
            &["/$defs/resource/properties/periods/items/properties"],
        ),
        (
            r#"{"resources": {"r": {"capacity": 1, "breaks": [{"?": 1}]}}}"#,
            &["/$defs/breaks/items/properties"],
        ),
        (r#"{"tasks": [{"id": 1, "modes": [{"?": 1}]}]}"#, &["/$defs/mode/properties"]),
        (r#"{"calendar": {"?": 1}}"#, &["/$defs/calendar/properties"]),
        (
            r#"{"tasks": [{"id": 1, "duration": 1, "after": [{"?": 1}]}]}"#,
            &["/$defs/link/anyOf/1/properties"],
        ),
    ] {
        let error = read_bytes(text, &ReadOptions::new()).unwrap_err();
        let listed = error.remedy().unwrap().strip_prefix("the keys here are ").unwrap();
        let described =
            pointers.iter().flat_map(|at| schema.pointer(at).unwrap().as_object().unwrap().keys());
        assert_eq!(
            listed.split(", ").collect::<std::collections::BTreeSet<_>>(),
            described.map(String::as_str).collect(),
        );
    }
}

#[test]
fn all_that_is_written_is_valid_and_described() {
    // Readers must allow new keys, but the schema should know those of this release.
    let mut closed = parsed(SCHEDULE);
    for pointer in [
        "",
        "/$defs/entry",
        "/properties/conflict",
        "/properties/missed_due_dates/items",
        "/properties/budgets/items",
    ] {
        closed.pointer_mut(pointer).unwrap()["additionalProperties"] = json!(false);
    }
    let (project, schedule) = (validator(parsed(PROJECT)), validator(closed));
    schedule(&parsed(SCHEDULE_V1)).unwrap();
    let random = (0..100).map(|seed| Plan::from(random::project(&mut Rng::with_seed(seed), true)));
    let dated = (0..100).map(|seed| Plan::from(random::dated(&mut Rng::with_seed(seed))));
    let with_modes =
        (0..50).map(|seed| Plan::from(random::with_modes(&mut Rng::with_seed(seed), true)));
    let samples =
        [PROJECT_V1, PROJECT_V2, PROJECT_V3, PROJECT_MODES, SHOP, FLEXIBLE_SHOP].map(plan);
    let mut statuses = std::collections::BTreeSet::new();
    for plan in random.chain(dated).chain(with_modes).chain(samples) {
        project(&parsed(&plan.render(Format::Json).unwrap())).unwrap();
        for outcome in [solved(&plan), solve(plan.project(), &no_time())] {
            let result = parsed(&rendered(&plan, &outcome, ReportFormat::Json));
            schedule(&result).unwrap();
            statuses.insert(result["status"].as_str().unwrap().to_owned());
        }
    }
    assert_eq!(Vec::from_iter(statuses), ["feasible", "infeasible", "optimal", "unknown"]);
}

#[test]
fn the_answer_to_what_if_fits_its_schema() {
    let mut closed = parsed(include_str!("../../schemas/what-if.schema.json"));
    for pointer in ["", "/properties/options/items"] {
        closed.pointer_mut(pointer).unwrap()["unevaluatedProperties"] = json!(false);
    }
    let (validate, mut statuses) = (validator(closed), std::collections::BTreeSet::new());
    let dated = (0..40).map(|seed| Plan::from(random::dated(&mut Rng::with_seed(seed))));
    for plan in dated.chain([PROJECT_V2, PROJECT_MODES, PROJECT_OBJECTIVE].map(plan)) {
        let question = CapacityQuestion::one_more(&plan);
        for mut solver in [Solver::new(), Solver::new().limits(no_time())] {
            let answer = solver.what_if(&question.what_if()).unwrap();
            let answer = parsed(&question.report(&answer).render(ReportFormat::Json).unwrap());
            validate(&answer).unwrap();
            let options = answer["options"].as_array().unwrap();
            statuses.extend(options.iter().map(|it| it["status"].as_str().unwrap().to_owned()));
        }
    }
    assert_eq!(Vec::from_iter(statuses), ["feasible", "infeasible", "optimal", "unknown"]);
}

#[test]
fn the_result_of_several_projects_under_way_fits_the_schema() {
    let files = [("first.json", PROJECT_V3), ("second.csv", "Task,Duration,Resources\nCut,1,saw")];
    let plan = read_together_bytes(files, &ReadOptions::new()).unwrap();
    let result = parsed(&rendered(&plan, &solved(&plan), ReportFormat::Json));
    for key in ["projects", "shared_resources", "status_time", "stretches", "mode_name"] {
        assert!(result.to_string().contains(&format!("\"{key}\":")), "{key}");
        assert!(SCHEDULE.contains(&format!("\"{key}\":")), "{key}");
    }
    assert_eq!(validator(parsed(SCHEDULE))(&result), Ok(()));
}

#[test]
fn results_with_an_objective_fit_the_schema_in_every_status() {
    let mut closed = parsed(SCHEDULE);
    for pointer in ["", "/$defs/entry", "/properties/objective/items"] {
        closed.pointer_mut(pointer).unwrap()["additionalProperties"] = json!(false);
    }
    let (validate, mut statuses) = (validator(closed), std::collections::BTreeSet::new());
    let levels = ["flow_time=0.5,makespan", "makespan"].map(|level| level.parse().unwrap());
    let options = levels.into_iter().fold(ReadOptions::new(), ReadOptions::minimize);
    let dated = |seed| Plan::from(random::dated(&mut Rng::with_seed(seed)));
    let with_setups = r#"{"tasks": [{"id": 1, "duration": 1, "uses": {"oven": 1}, "family": "b"}],
        "resources": {"oven": {"capacity": 1, "initial": "a", "setups": {"a": {"b": 0.5}}}}}"#;
    let plans = (0..40).map(dated).filter(|plan| plan.tasks().len() > 0);
    let projects = plans.map(|plan| plan.render(Format::Json).unwrap());
    for text in projects.chain([with_setups.to_owned()]) {
        let plan = read_bytes(text, &options).unwrap();
        for outcome in [solved(&plan), solve(plan.project(), &no_time())] {
            let text = rendered(&plan, &outcome, ReportFormat::Json);
            let mut result = parsed(&text);
            validate(&result).unwrap();
            assert_eq!(result["objective"].as_array().unwrap().len(), 2);
            statuses.insert(result["status"].as_str().unwrap().to_owned());
            result["version"] = json!(1);
            assert!(validate(&result).is_err());
            if outcome.schedule().is_some() {
                let schedule = plan.read_schedule_bytes(&text).unwrap();
                assert_eq!(
                    plan.check_statements(&schedule, &text).unwrap(),
                    Statements::Right,
                    "{text}"
                );
            }
        }
    }
    assert_eq!(Vec::from_iter(statuses), ["feasible", "infeasible", "optimal", "unknown"]);
}

#[test]
fn explanations_fit_their_schema_and_have_no_other_keys() {
    let mut closed = parsed(EXPLANATION);
    for pointer in ["", "/$defs/task", "/$defs/cause", "/$defs/move"] {
        closed.pointer_mut(pointer).unwrap()["additionalProperties"] = json!(false);
    }
    let (validate, mut all) = (validator(closed), String::new());
    let stored = include_str!("../../../../fixtures/plans/culvert.xml");
    for plan in [PROJECT_V1, PROJECT_V2, PROJECT_V3, PROJECT_OBJECTIVE, stored].map(plan) {
        let outcome = solved(&plan);
        let explanation = Explanation::new(&plan, outcome.schedule().unwrap()).unwrap();
        for text in [None, plan.tasks().last()].map(|only| explanation.to_json(only)) {
            validate(&parsed(&text)).unwrap();
            all += &text;
        }
    }
    for key in ["chain", "resumes", "before_break", "resource", "planned_date"] {
        assert!(all.contains(&format!("\"{key}\":")), "{key}");
    }
}
