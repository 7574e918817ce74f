//! `modes` and `budget` in project JSON.

use chainspan_io::{Format, ReadOptions, read_bytes};

use crate::{PROJECT_MODES, edited, modes, plan, refuses, solved};

#[test]
fn fractions_in_any_mode_set_the_scale() {
    let plan = plan(PROJECT_MODES);
    assert_eq!(modes(&plan)[1], "12 crew*6 money*10 | 3 crane*2 crew*2 money*60");
    let money = &plan.project().resources()[2];
    assert_eq!((money.is_budget(), plan.amount(money.capacity())), (true, 42.5));
    let copy = crate::plan(&plan.render(Format::Json).unwrap());
    assert_eq!((copy.project(), copy.summaries()), (plan.project(), plan.summaries()));
}

#[test]
fn the_budget_decides_the_makespan_and_can_be_set() {
    let days = |money| {
        let plan = read_bytes(PROJECT_MODES, &ReadOptions::new().capacity("money", money)).unwrap();
        solved(&plan).makespan().map(|time| plan.working_time(time))
    };
    // The crane lets the tiling run beside the lifting, and 4 more spare the day of clearing.
    assert_eq!([14.0, 14.5, 42.5, 43.5].map(days), [None, Some(14.0), Some(8.0), Some(7.0)]);
}

#[test]
fn a_list_of_one_mode_is_nothing_new() {
    let one = plan(
        r#"{"resources": {"r": 1}, "tasks": [{"id": "a", "modes": [{"duration": 2, "uses": {"r": 1}}]}]}"#,
    );
    let written = one.render(Format::Json).unwrap();
    assert!(written.contains("\"version\": 1") && !written.contains("modes"), "{written}");
    assert_eq!(modes(&plan(&written)), ["2 r*1"]);
    assert!(plan(PROJECT_MODES).render(Format::Json).unwrap().contains("\"version\": 2"));
}

#[test]
fn started_tasks_spend_in_full() {
    let task = |id| {
        format!(
            r#"{{"id": "{id}", "duration": 2, "uses": {{"m": 3}}, "fixed_start": 0, "hold": "started"}}"#
        )
    };
    let plan = plan(&format!(
        r#"{{"resources": {{"m": {{"budget": 5}}}}, "tasks": [{}, {}]}}"#,
        task("a"),
        task("b")
    ));
    assert_eq!((solved(&plan).makespan(), plan.warnings().len()), (None, 0));
}

#[test]
fn a_link_into_an_overriding_date_is_kept_if_some_mode_meets_it() {
    let plan = plan(
        r#"{"tasks": [{"id": "a", "modes": [{"duration": 9}, {"duration": 2}]},
            {"id": "b", "duration": 1, "after": ["a"], "fixed_start": 3, "hold": "overriding"}]}"#,
    );
    assert_eq!((plan.project().links().len(), solved(&plan).makespan()), (1, Some(4)));
}

#[test]
fn faults_get_their_place_and_cause() {
    let (lift, clear) = (r#""id": "lift","#, r#""id": "clear","#);
    for (from, to, expected) in [
        (lift, r#""id": "lift", "duration": 1,"#, "\"modes\" stands in place of \"duration\""),
        (lift, r#""id": "lift", "uses": {},"#, "move this into each mode"),
        (r#""id": "roof","#, r#""id": "roof", "modes": [],"#, "a summary does no work"),
        (r#""duration": 6, "#, "", "line 15: tasks[1].tasks[0].modes[0]"),
        (r#""money": 30"#, r#""monie": 30"#, "did you mean \"money\""),
        (r#""budget": 42.5"#, r#""budget": 42.5, "capacity": 1"#, "so it has no \"capacity\""),
        (r#""budget": 42.5"#, r#""budget": 42.5, "breaks": []"#, "so it has no \"breaks\""),
        (clear, r#""id": "clear", "fixed_start": 9, "hold": "started","#, "keep only the mode"),
    ] {
        refuses(&edited(PROJECT_MODES, from, to), expected);
    }
    refuses(r#"{"tasks": [{"id": "a", "modes": []}]}"#, "at least one mode");
}
