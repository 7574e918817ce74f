//! The benchmark layouts, the JSON formats and the charts, through the public API.

#![cfg_attr(not(feature = "full"), allow(unused))]

mod benchmarks;
#[cfg(feature = "full")]
mod charts;
#[cfg(feature = "full")]
mod dated_json;
#[cfg(feature = "full")]
mod dated_results;
#[cfg(feature = "full")]
mod fuzz;
#[cfg(feature = "full")]
mod mode_results;
#[cfg(feature = "full")]
mod modes_json;
mod multi_mode;
#[cfg(feature = "full")]
mod objectives;
#[cfg(feature = "full")]
mod packed;
#[cfg(feature = "full")]
mod project_json;
#[cfg(feature = "full")]
mod random;
mod rcpsp_max;
#[cfg(feature = "full")]
mod round_trips;
#[cfg(feature = "full")]
mod schedule_json;
#[cfg(feature = "full")]
mod schemas;
mod shop_layouts;
mod structure;
#[cfg(not(feature = "full"))]
mod without_features;
#[cfg(feature = "full")]
mod workbook;

use chainspan_core::{Limits, Outcome, Time, solve};
use chainspan_io::{Plan, ReadOptions, read_bytes};
#[cfg(feature = "full")]
use chainspan_io::{Report, ReportFormat};

const SM: &str = include_str!("samples/five.sm");
const RCP: &str = include_str!("samples/five.rcp");
const MM: &str = include_str!("samples/five.mm");
const FLEXIBLE_SHOP: &str = include_str!("samples/shop.fjs");
const OPEN_SHOP: &str = include_str!("samples/shop.oss");
const CLOSED_JOBS: &str = include_str!("samples/closed.jss");
const SCH: &str = include_str!("samples/four.sch");
const SHOP: &str = include_str!("samples/shop.jss");
const COLLECTION: &str = include_str!("samples/collection.txt");
const TAILLARD: &str = include_str!("samples/taillard.txt");
const FLOW_SHOP: &str = include_str!("samples/flow.txt");
/// Files in the stored formats. They are never edited: every release must open them.
const PROJECT_V1: &str = include_str!("samples/project-v1.json");
const PROJECT_V2: &str = include_str!("samples/project-v2.json");
const PROJECT_V3: &str = include_str!("samples/project-v3.json");
const PROJECT_MODES: &str = include_str!("samples/project-modes.json");
const PROJECT_OBJECTIVE: &str = include_str!("samples/project-objective.json");
const SCHEDULE_V1: &str = include_str!("samples/schedule-v1.json");

#[track_caller]
fn plan(text: &str) -> Plan {
    match read_bytes(text, &ReadOptions::new()) {
        Ok(plan) => plan,
        Err(error) => panic!("{error}\n{text}"),
    }
}

/// Asserts that `text` is refused with a message that contains `expected`.
#[track_caller]
fn refuses(text: &str, expected: &str) {
    let message = read_bytes(text, &ReadOptions::new()).expect_err(text).to_string();
    assert!(message.contains(expected), "{message:?} lacks {expected:?}");
}

/// `text` with the first `from` replaced, which must be there.
#[track_caller]
fn edited(text: &str, from: &str, to: &str) -> String {
    assert!(text.contains(from), "no {from:?} in the sample");
    text.replacen(from, to, 1)
}

fn solved(plan: &Plan) -> Outcome {
    solve(plan.project(), &Limits::default().threads(1))
}

/// The outcome that has `starts`, which must be optimal, as its schedule.
fn as_given(plan: &Plan, starts: &[Time]) -> Outcome {
    let schedule = plan.schedule_from_starts(starts.to_vec()).unwrap();
    let mut solver = chainspan_core::Solver::new().limits(no_time()).starting_schedule(schedule);
    solver.solve(plan.project()).unwrap()
}

/// A shop that is too hard to prove in no time, with the outcome of trying.
fn unproved() -> (Plan, Outcome) {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut text = "12 12".to_owned();
    for _ in 0..12 {
        text += "\n";
        (0..12).for_each(|_| text += &format!("{} {} ", rng.usize(..12), rng.usize(1..99)));
    }
    let plan = plan(&text);
    let outcome = solve(plan.project(), &no_time());
    (plan, outcome)
}

fn no_time() -> Limits {
    Limits::default().threads(1).time(std::time::Duration::ZERO)
}

#[cfg(feature = "full")]
fn rendered(plan: &Plan, outcome: &Outcome, format: ReportFormat) -> String {
    Report::new(plan, outcome).render(format).unwrap()
}

fn durations(plan: &Plan) -> Vec<Time> {
    plan.project().tasks().iter().map(|task| task.duration()).collect()
}

/// Each task's modes, as in `3 R1*2 N1*4 | 5 R1*1`.
fn modes(plan: &Plan) -> Vec<String> {
    let project = plan.project();
    let mode = |mode: &chainspan_core::Mode| {
        let demands = mode.demands().iter();
        let demands =
            demands.map(|&(id, units)| format!(" {}*{units}", project.resource(id).name()));
        format!("{}{}", mode.duration(), demands.collect::<String>())
    };
    let tasks = project.tasks().iter();
    tasks.map(|task| task.modes().iter().map(mode).collect::<Vec<_>>().join(" | ")).collect()
}
