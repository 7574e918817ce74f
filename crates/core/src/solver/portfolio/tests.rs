//! The portfolio with scripted engines, and the table with the real ones.

use super::shares::Claim;
use super::table::Started;
use super::*;
use crate::Source;
use crate::board::Turn;
use crate::engines::{Flow, Search};
use crate::scope::Scope;
use crate::testing::{board, check_proved, general_project, optimum, plain_project, prepare};
use crate::{Feature, Project};

/// Spends its turns, and does `act` in each.
struct Scripted {
    act: fn(&Board) -> Flow,
    forecast: Option<f64>,
}

impl Search for Scripted {
    fn advance(&mut self, board: &Board, turn: &mut Turn) -> Flow {
        while !turn.spend(10_000) {}
        (self.act)(board)
    }

    fn ticks_left(&self, _board: &Board) -> Option<f64> {
        self.forecast
    }
}

fn scripted(act: fn(&Board) -> Flow) -> Started<'static> {
    Ok(Box::new(Scripted { act, forecast: None }))
}

const IDLER: Entry = Entry {
    name: "idler",
    engine: Engine::Learn,
    source: Source::Engine(Engine::Learn),
    scope: Scope::PLAIN,
    suits: |_, _| true,
    needs: "",
    in_auto: |_, _| true,
    start: |_, _| scripted(|_| Flow::Continue(())),
    kind: Kind::Copies,
    memory_parts: 1,
    claim_for: |claim, _| claim,
    claim: Claim {
        for_bounds_when_far: 1.0,
        for_bounds_when_near: 1.0,
        bounds_floor: 0.1,
        likely_prover: 0.5,
        ..Claim::NOTHING
    },
};

const RIVAL: Entry = Entry { engine: Engine::Dp, source: Source::Engine(Engine::Dp), ..IDLER };

/// A problem whose gap no scripted engine closes.
fn open_problem() -> Problem {
    let mut plan = Project::builder();
    let crane = plan.resource("crane", 1);
    (0..50).for_each(|extra| _ = plan.task("lift", 1_000_000 + extra, &[(crane, 1)]));
    prepare(&plan.build().unwrap()).unwrap().problem
}

fn settings(engine: Engine) -> Settings {
    Settings { root_bounds: false, ..Settings::new(engine, &Limits::default().threads(1), 0) }
}

/// The percentage of 300 rounds that each entry gets.
fn percentages<const N: usize>(entries: [&Entry; N]) -> [u64; N] {
    percentages_with(entries, f64::INFINITY)
}

/// The same if the ticks that are left always seem to be `to_come`.
fn percentages_with<const N: usize>(entries: [&Entry; N], to_come: f64) -> [u64; N] {
    let problem = open_problem();
    let (board, mut work) = (board(&problem), 0);
    let mut members = members(&entries, &problem, &settings(Engine::Auto));
    let mut standings = Standings::new(&problem, &board);
    for _ in 0..300 {
        standings.divide(&mut members, &board, to_come);
        let total: f64 = members.iter().map(|member| member.share).sum();
        assert!((total - 1.0).abs() < 1e-9, "{total}");
        work += round::play(&mut members, &board, 1, 100_000);
        standings.observe(&members, &board, work);
    }
    std::array::from_fn(|index| (members[index].worked * 100 + work / 2) / work)
}

fn ending(entries: &[&Entry]) -> Result<Ending, SolveError> {
    let problem = open_problem();
    let settings = Settings { most_ticks: 10_000_000, ..settings(Engine::Auto) };
    run_entries(entries, &problem, &board(&problem), &settings, &mut |_| ())
}

#[test]
fn work_follows_results_but_no_engine_starves() {
    assert_eq!(percentages([&IDLER, &RIVAL]), [50, 50]);
    const RAISER: Entry = Entry {
        start: |_, _| {
            scripted(|board| {
                board.raise(board.lower() + 1, RIVAL.source);
                Flow::Continue(())
            })
        },
        ..RIVAL
    };
    assert_eq!(percentages([&IDLER, &RAISER]), [9, 91]);
}

#[test]
fn a_proof_in_sight_gets_most_of_the_work() {
    const NEARLY_DONE: Entry = Entry { start: |_, _| forecasting(1.0), ..RIVAL };
    assert_eq!(percentages([&IDLER, &NEARLY_DONE]), [10, 90]);
    let [_, too_late] = percentages_with([&IDLER, &NEARLY_DONE], 0.5);
    assert!((60..85).contains(&too_late), "{too_late}");
}

fn forecasting(ticks: f64) -> Started<'static> {
    Ok(Box::new(Scripted { act: |_| Flow::Continue(()), forecast: Some(ticks) }))
}

#[test]
fn two_proofs_in_sight_share_the_work_by_their_forecasts() {
    const NEAR: Entry = Entry { start: |_, _| forecasting(1000.0), ..IDLER };
    const FARTHER: Entry = Entry { start: |_, _| forecasting(3000.0), ..RIVAL };
    let [near, _] = percentages([&NEAR, &FARTHER]);
    assert!((68..=72).contains(&near), "{near}");
}

#[test]
fn a_proof_out_of_reach_gives_way_if_it_yields_nothing_until_it_ends() {
    const CLIMBER: Entry = Entry { start: |_, _| forecasting(1e20), ..IDLER };
    const HOPELESS: Entry =
        Entry { claim: Claim { is_all_or_nothing: true, ..IDLER.claim }, ..CLIMBER };
    assert_eq!(percentages([&CLIMBER, &RIVAL]), [50, 50]);
    assert_eq!(percentages([&HOPELESS, &RIVAL]), [9, 91]);
}

#[test]
fn a_helper_is_paid_by_its_own_engine() {
    const HELPER: Entry =
        Entry { kind: Kind::Helper, claim: Claim { likely_prover: 0.0, ..RIVAL.claim }, ..RIVAL };
    let [other, host, helper] = percentages([&IDLER, &RIVAL, &HELPER]);
    assert!(other == 50 && host.abs_diff(helper) <= 2, "{other} {host} {helper}");
}

#[test]
fn threads_go_to_other_engines_before_second_copies() {
    const SPREAD: Entry = Entry { kind: Kind::Spread, ..RIVAL };
    let problem = open_problem();
    let mut members = members(&[&IDLER, &SPREAD], &problem, &settings(Engine::Auto));
    Standings::new(&problem, &board(&problem)).divide(
        &mut members,
        &board(&problem),
        f64::INFINITY,
    );
    assert_eq!(round::assign_threads(&members, 2, 100), [1, 1]);
    assert_eq!(round::assign_threads(&members, 8, 100), [1, 7]);
}

#[test]
fn the_ending_says_why_the_last_engine_stopped() {
    const TOO_LARGE: Entry =
        Entry { start: |_, _| scripted(|_| Flow::Break(Stop::GaveUp(Limit::Size))), ..IDLER };
    const STARVED: Entry = Entry { start: |_, _| Err(Stop::GaveUp(Limit::Memory)), ..RIVAL };
    const HELPER: Entry = Entry { kind: Kind::Helper, engine: Engine::Dp, ..TOO_LARGE };
    let why = |entries: &[&Entry]| ending(entries).unwrap().why;
    assert_eq!(why(&[&TOO_LARGE]), Limit::Size);
    assert_eq!(why(&[&STARVED, &HELPER]), Limit::Memory);
    assert_eq!(why(&[&STARVED, &IDLER]), Limit::Time);
}

#[test]
fn a_refusal_reaches_the_caller() {
    const REFUSER: Entry =
        Entry { start: |_, _| Err(Stop::Refused(SolveError::Internal(String::new()))), ..IDLER };
    assert_eq!(ending(&[&REFUSER]), Err(SolveError::Internal(String::new())));
}

#[test]
fn an_entry_runs_only_on_the_features_that_it_names() {
    const BOUNDER: Entry = Entry { scope: Scope::PLAIN.relaxing(&[Feature::Releases]), ..RIVAL };
    let mut problem = open_problem();
    problem.features.add_if(true, Feature::Releases);
    let chosen = |engine| {
        let entries = choose::entries(&[IDLER, BOUNDER], engine, &problem, 1 << 30);
        let engines = entries.map(|all| Vec::from_iter(all.iter().map(|entry| entry.engine)));
        engines.map_err(|error| error.to_string())
    };
    assert_eq!(chosen(Engine::Auto), Ok(vec![Engine::Dp]));
    assert!(chosen(Engine::Learn).unwrap_err().contains("does not take release dates"));
    assert!(chosen(Engine::Tabu).unwrap_err().contains("all-engines"));
}

#[test]
fn a_plain_project_gets_no_engine_that_is_for_costs() {
    let entries = choose::entries(TABLE, Engine::Dp, &open_problem(), 1 << 30).unwrap();
    assert_eq!(entries.iter().filter(|entry| entry.kind != Kind::Helper).count(), 1);
}

#[test]
#[cfg(feature = "all-engines")]
fn every_choice_of_engine_is_in_the_table() {
    for &engine in Engine::ALL.iter().filter(|&&engine| engine != Engine::Auto) {
        assert!(TABLE.iter().any(|entry| entry.engine == engine), "{engine}");
    }
}

#[test]
fn the_optimum_is_the_same_with_the_root_bounds_on_and_off() {
    let general = (0..600).map(general_project).filter(|_| cfg!(feature = "all-engines"));
    for project in (0..600).map(plain_project).chain(general) {
        let Some(prepared) = prepare(&project) else { continue };
        let expected = optimum(&project).map(|best| best.makespan());
        for root_bounds in [false, true] {
            let (board, settings) =
                (board(&prepared.problem), Settings { root_bounds, ..settings(Engine::Auto) });
            crate::engines::greedy::first_schedule(&prepared.problem, &board);
            run(&prepared.problem, &board, &settings, &mut |_| ()).unwrap();
            check_proved(&project, &prepared, &board, expected);
        }
    }
}

#[test]
#[cfg(feature = "all-engines")]
fn the_optimum_of_a_flexible_shop_is_the_same_with_the_assignment_on_and_off() {
    let mut proved_by_it = 0;
    for seed in 0..150 {
        let (mut rng, mut plan) = (fastrand::Rng::with_seed(seed), Project::builder());
        let machines = [(); 2].map(|()| plan.resource("machine", 1));
        let modes = |_| machines.map(|machine| crate::Mode::new(rng.i64(1..9), &[(machine, 1)]));
        let tasks = Vec::from_iter((0..6).map(modes).map(|modes| plan.task_with_modes("", modes)));
        plan.precedes(tasks[0], tasks[1]).precedes(tasks[2], tasks[3]);
        let project = plan.build().unwrap();
        let (prepared, best) = (prepare(&project).unwrap(), optimum(&project).unwrap().makespan());
        let all = choose::entries(TABLE, Engine::Auto, &prepared.problem, 1 << 30).unwrap();
        let (assignment, others): (Vec<&Entry>, _) =
            all.iter().partition(|entry| entry.name == "assignment");
        // It goes first and alone, or the others would settle so small a shop before its turn.
        for first in [&[], &assignment[..]] {
            let (problem, board) = (&prepared.problem, board(&prepared.problem));
            crate::engines::greedy::first_schedule(problem, &board);
            let run = |entries: &[&Entry]| {
                run_entries(entries, problem, &board, &settings(Engine::Auto), &mut |_| ()).unwrap()
            };
            let before = board.lower();
            run(first);
            proved_by_it += usize::from(board.lower() > before);
            run(&others);
            check_proved(&project, &prepared, &board, Some(best));
        }
    }
    assert!(proved_by_it > 30, "{proved_by_it}");
}
