//! The solver as a caller sees it.

use std::time::Duration;

use crate::engines::dp::Dp;
use crate::testing::{dated_project, general_project, optimum, plain_project, shop, sized_project};
use crate::{
    CancelToken, Cause, Engine, Limit, Limits, LinkKind, ModelError, Outcome, Project, Schedule,
    SolveError, Solver, Source, TaskId, Time, solve, verify,
};

const HAS_ALL_ENGINES: bool = cfg!(feature = "all-engines");

/// Whether this build has `engine`.
fn is_built(engine: &&Engine) -> bool {
    HAS_ALL_ENGINES || [Engine::Auto, Engine::Grid, Engine::Dp].contains(engine)
}

fn run(project: &Project, engine: Engine, threads: usize) -> Outcome {
    let limits = Limits::default().threads(threads).time(Duration::MAX);
    Solver::new().engine(engine).limits(limits).solve(project).unwrap()
}

#[track_caller]
fn check(project: &Project, engines: &[Engine]) {
    let best = optimum(project).map(|schedule| schedule.makespan());
    for &engine in engines.iter().filter(is_built) {
        let outcome = run(project, engine, 1);
        let is_exact = engine == Engine::Learn
            || (engine == Engine::Auto && HAS_ALL_ENGINES)
            || crate::testing::prepare(project)
                .is_none_or(|p| Dp::SCOPE.is_exact_for(p.problem.features));
        if !is_exact && let Outcome::Stopped { why, .. } | Outcome::Undecided { why, .. } = outcome
        {
            assert_eq!(why, Limit::Relaxation, "{project:?}");
            continue;
        }
        assert_eq!(outcome.makespan(), best, "{engine} {project:?}");
        assert!(
            matches!(outcome, Outcome::Optimal(_) | Outcome::Infeasible(_)),
            "{engine} {project:?}"
        );
    }
}

/// A project that no engine proves in the first rounds.
fn hard_project() -> Project {
    let (mut rng, mut plan) = (fastrand::Rng::with_seed(5), Project::builder());
    let resources = [(); 4].map(|()| plan.resource("", 20));
    for _ in 0..90 {
        plan.task("", rng.i64(1..=30), &resources.map(|id| (id, rng.u32(1..=10))));
    }
    plan.build().unwrap()
}

#[test]
fn every_exact_engine_agrees_with_the_oracle() {
    let exact = [Engine::Auto, Engine::Grid, Engine::Dp, Engine::Learn];
    for seed in 10_000..11_000 {
        check(&plain_project(seed), &exact);
        check(&shop(seed, 3, 3, 3), &exact);
    }
    for project in (10_000..13_000).flat_map(|seed| [general_project(seed), dated_project(seed)]) {
        check(&project, &[Engine::Auto, Engine::Dp, Engine::Learn]);
    }
}

#[test]
fn a_time_to_finish_by_is_kept_or_refuted_by_every_engine() {
    let kinds = [plain_project, general_project, dated_project, |seed| shop(seed, 3, 3, 3)];
    for (seed, base) in (0..150).flat_map(|seed| kinds.map(|kind| (seed, kind(seed)))) {
        let Some(shortest) = optimum(&base).map(|best| best.makespan()) else { continue };
        let (mut plan, limit) = (base.to_builder(), (shortest + seed as Time % 4 - 2).max(0));
        plan.finish_by(limit);
        let (project, expected) = (plan.build().unwrap(), (shortest <= limit).then_some(shortest));
        for &engine in Engine::ALL.iter().filter(is_built) {
            let mut request = super::Request::new(engine, &Limits::default().threads(1), 0);
            request.settings.most_ticks = 300_000;
            let reporter = &mut super::Reporter::new(None, request.deadline.clock);
            let outcome = match request.run(&project, reporter) {
                Err(SolveError::Unsupported { .. }) => continue,
                searched => searched.unwrap().outcome,
            };
            if outcome.limit().is_none() || engine == Engine::Learn {
                assert_eq!(outcome.makespan(), expected, "{engine} {project:?}");
            }
            assert!(expected.is_none() || outcome.lower_bound() <= expected, "{project:?}");
        }
        let Ok((outcome, certificate)) = Solver::new().solve_certified(&project) else { continue };
        let text = crate::testing::text_of(&certificate);
        let proved = chainspan_check::check(&project, text.as_bytes())
            .unwrap_or_else(|error| panic!("{error}\n{text}\n{project:?}"));
        assert_eq!(proved.lower_bound(), outcome.lower_bound(), "{project:?}");
        // Without the limit, the same steps must not refute a project that has a schedule.
        assert!(!proved.is_infeasible() || chainspan_check::check(&base, text.as_bytes()).is_err());
    }
}

#[test]
fn of_all_objectives_only_the_makespan_alone_is_certified() {
    use crate::{Feature, Term};
    let base = sized_project(1, 9, 5);
    let minimising = |levels: &[Term]| {
        let mut plan = base.to_builder();
        plan.due(TaskId::new(0), 0);
        levels.iter().for_each(|&term| _ = plan.minimize([(term, 3)]));
        plan.build().unwrap()
    };
    let project = minimising(&[Term::Makespan]);
    let text = crate::testing::text_of(&Solver::new().solve_certified(&project).unwrap().1);
    assert!(chainspan_check::check(&project, text.as_bytes()).unwrap().is_optimal());
    for project in [minimising(&[Term::Tardy]), minimising(&[Term::Makespan, Term::Tardy])] {
        let refusal = Solver::new().solve_certified(&project).unwrap_err();
        assert_eq!(refusal, SolveError::NotCertifiable(Feature::Objective));
        let by_checker = chainspan_check::check(&project, text.as_bytes()).unwrap_err();
        assert!(by_checker.to_string().contains("do not cover objectives"), "{by_checker}");
    }
}

#[cfg(feature = "all-engines")]
#[test]
fn with_modes_the_solver_agrees_with_the_oracle_and_takes_any_valid_start() {
    for project in (10_000..12_000).map(crate::testing::modal_project) {
        check(&project, &[Engine::Auto, Engine::Learn]);
        if let Some(best) = optimum(&project) {
            let at_once = Solver::new().limits(Limits::default().time(Duration::ZERO));
            let outcome = at_once.starting_schedule(best.clone()).solve(&project).unwrap();
            assert_eq!(outcome.makespan(), Some(best.makespan()), "{project:?}");
        }
    }
}

#[cfg(feature = "all-engines")]
#[test]
fn the_engines_agree_beyond_the_oracles_reach() {
    for seed in 0..120 {
        let project = if seed % 3 == 0 { shop(seed, 5, 6, 4) } else { sized_project(seed, 14, 9) };
        let outcomes = [(Engine::Dp, 1), (Engine::Learn, 1), (Engine::Auto, 3)]
            .map(|(engine, threads)| run(&project, engine, threads));
        assert!(
            outcomes.iter().all(|o| o.is_optimal() && o.makespan() == outcomes[0].makespan()),
            "{project:?}"
        );
    }
}

#[cfg(feature = "all-engines")]
#[test]
fn the_engines_agree_on_larger_projects_with_dates() {
    for (project, planted) in (0..60).map(|seed| crate::testing::planted_project(seed, 18, true)) {
        let [dp, learn, auto] =
            [Engine::Dp, Engine::Learn, Engine::Auto].map(|engine| run(&project, engine, 1));
        assert!(
            learn.is_optimal() && auto.is_optimal() && learn.makespan() <= Some(planted.makespan())
        );
        assert_eq!([dp.makespan(), auto.makespan()], [learn.makespan(); 2], "{project:?}");
    }
}

#[cfg(feature = "all-engines")]
#[test]
fn the_population_search_finds_the_optimum_of_nearly_all_small_projects_with_dates() {
    let (mut feasible, mut found) = (0, 0);
    for project in (0..1500).map(dated_project) {
        let Some(best) = optimum(&project) else { continue };
        let prepared = crate::testing::prepare(&project).unwrap();
        let (problem, board) = (&prepared.problem, crate::testing::board(&prepared.problem));
        board.raise(best.makespan() / prepared.unit, Source::Given);
        let settings =
            super::portfolio::Settings::new(Engine::Population, &Limits::default().threads(1), 0);
        let settings = super::portfolio::Settings { most_ticks: 2_000_000, ..settings };
        if problem.len() > 1
            && super::portfolio::run(problem, &board, &settings, &mut |_| ()).is_ok()
        {
            let schedule = board
                .best()
                .and_then(|(starts, choice)| prepared.schedule(&project, &starts, &choice));
            schedule.iter().for_each(|schedule| assert_eq!(verify(&project, schedule), Ok(())));
            (feasible, found) = (feasible + 1, found + usize::from(board.is_closed()));
        }
    }
    assert!(feasible > 800 && 100 * found > 98 * feasible, "{found} of {feasible}");
}

#[cfg(not(feature = "all-engines"))]
#[test]
fn an_engine_that_is_not_built_is_refused_by_the_name_of_the_cargo_feature() {
    let refusal = Solver::new().engine(Engine::Learn).solve(&hard_project()).unwrap_err();
    assert!(refusal.to_string().contains("all-engines"), "{refusal}");
}

#[test]
fn one_thread_and_one_seed_repeat_their_result() {
    for project in (0..20).map(|seed| sized_project(seed, 26, 20)) {
        assert_eq!(run(&project, Engine::Auto, 1), run(&project, Engine::Auto, 1));
    }
}

#[test]
fn an_empty_project_takes_no_time_with_any_engine() {
    for &engine in Engine::ALL.iter().filter(is_built) {
        let outcome = run(&Project::default(), engine, 1);
        assert_eq!((outcome.is_optimal(), outcome.makespan()), (true, Some(0)));
    }
}

#[test]
fn an_excess_demand_matters_only_if_the_task_takes_time() {
    let with_duration = |duration| {
        let mut plan = Project::builder();
        let crane = plan.resource("crane", 1);
        plan.task("lift", duration, &[(crane, 2)]);
        plan.build().unwrap()
    };
    assert!(solve(&with_duration(0), &Limits::default()).is_optimal());
    let Outcome::Infeasible(cause) = solve(&with_duration(1), &Limits::default()) else { panic!() };
    let expected = r#"task "lift" needs 2 units of resource "crane", whose capacity is 1"#;
    assert_eq!(cause.describe(&with_duration(1)), expected);
}

#[test]
fn a_cycle_is_reported_with_its_tasks() {
    for (kind, duration, lag, infeasible) in [
        (LinkKind::FinishToStart, 2, 0, true),
        (LinkKind::FinishToStart, 0, 0, false),
        (LinkKind::StartToStart, 2, 1, true),
        (LinkKind::StartToStart, 2, 0, false),
        (LinkKind::FinishToStart, 2, -2, false),
    ] {
        let mut plan = Project::builder();
        let [outside, a, b, c] = [(); 4].map(|()| plan.task("", duration, &[]));
        plan.precedes(outside, b).link(a, b, kind, lag).link(b, c, kind, lag).link(c, a, kind, lag);
        match solve(&plan.build().unwrap(), &Limits::default()) {
            Outcome::Infeasible(Cause::Cycle(mut tasks)) if infeasible => {
                let first = tasks.iter().position(|&task| task == a).unwrap();
                tasks.rotate_left(first);
                assert_eq!(tasks, [a, b, c]);
            }
            outcome => assert!(outcome.is_optimal() && !infeasible, "{outcome:?}"),
        }
    }
}

#[test]
fn huge_durations_are_solved_and_an_overflowing_horizon_is_refused() {
    let with_durations = |durations: [Time; 3]| {
        let mut plan = Project::builder();
        let crew = plan.resource("crew", 2);
        for duration in durations {
            plan.task("", duration, &[(crew, 1)]);
        }
        plan.build()
    };
    let project = with_durations([3_000_000_001, 4_000_000_003, 5_000_000_009]).unwrap();
    check(&project, &[Engine::Auto, Engine::Dp, Engine::Learn]);
    let third = Project::MAX_HORIZON / 3;
    check(
        &with_durations([third, third - 1, third - 5]).unwrap(),
        &[Engine::Auto, Engine::Dp, Engine::Learn],
    );
    assert_eq!(with_durations([Time::MAX; 3]), Err(ModelError::HorizonOverflow));
}

#[test]
fn a_limit_leaves_a_schedule_and_an_honest_bound() {
    let project = hard_project();
    let outcome = solve(&project, &Limits::default().time(Duration::ZERO));
    assert!(matches!(outcome, Outcome::Stopped { why: Limit::Time, .. }));

    let (token, mut reports) = (CancelToken::new(), Vec::new());
    let outcome = Solver::new()
        .limits(Limits::default().threads(2).cancel_token(token.clone()))
        .on_progress(|progress| {
            reports.push((progress.lower_bound, progress.makespan.unwrap()));
            if reports.len() == 3 {
                token.cancel();
            }
        })
        .solve(&project);
    let Ok(Outcome::Stopped { best, why: Limit::Cancelled }) = outcome else {
        panic!("{outcome:?}")
    };
    assert_eq!(verify(&project, best.schedule()), Ok(()));
    assert!(reports.windows(2).all(|pair| pair[0].0 <= pair[1].0 && pair[0].1 >= pair[1].1));
    assert_eq!(reports.last(), Some(&(best.lower_bound(), best.schedule().makespan())));

    let starved =
        Solver::new().engine(Engine::Dp).limits(Limits::default().memory(1000)).solve(&project);
    assert!(matches!(starved, Ok(Outcome::Stopped { why: Limit::Memory, .. })));
}

#[test]
fn a_starting_schedule_is_checked_and_kept() {
    let project = sized_project(3, 20, 9);
    let best = run(&project, Engine::Auto, 1).schedule().unwrap().clone();
    let from = |start| {
        Solver::new()
            .limits(Limits::default().time(Duration::ZERO))
            .starting_schedule(start)
            .solve(&project)
    };
    let outcome = from(best.clone()).unwrap();
    assert_eq!(outcome.schedule(), Some(&best));
    assert_eq!(outcome.solution().unwrap().schedule_source(), Source::Given);
    let piled = Schedule::from_starts(&project, vec![0; 20]).unwrap();
    assert!(matches!(from(piled), Err(SolveError::InvalidStart(_))));
}

#[test]
fn an_engine_that_cannot_be_exact_refuses_lags() {
    let mut plan = Project::builder();
    let [a, b] = [(); 2].map(|()| plan.task("", 3, &[]));
    plan.link(a, b, LinkKind::StartToStart, 1);
    let project = plan.build().unwrap();
    let refusal = Solver::new().engine(Engine::Grid).solve(&project).unwrap_err().to_string();
    assert_eq!(refusal, "the grid engine does not take lags; the auto engine takes any project");
}

#[test]
fn the_builder_refuses_what_is_no_project() {
    let mut plan = Project::builder();
    let task = plan.task("", 1, &[]);
    assert!(matches!(
        plan.clone().release(task, -1).clone().build(),
        Err(ModelError::Negative { .. })
    ));
    plan.precedes(task, TaskId::new(1));
    assert_eq!(plan.build(), Err(ModelError::ForeignId));
}

#[test]
fn the_callers_clock_alone_decides_when_the_time_is_up() {
    use std::sync::atomic::{AtomicU64, Ordering};
    static READINGS: AtomicU64 = AtomicU64::new(0);
    let project = sized_project(1, 30, 9);
    let timed =
        |limit, clock| solve(&project, &Limits::default().threads(1).time(limit).clock(clock));
    assert!(timed(Duration::from_nanos(1), || Duration::from_secs(5)).is_optimal());
    let an_hour_a_reading = || Duration::from_secs(3600 * READINGS.fetch_add(1, Ordering::Relaxed));
    let hurried = timed(Duration::from_secs(1800), an_hour_a_reading);
    assert!(matches!(hurried, Outcome::Stopped { why: Limit::Time, .. }), "{hurried}");
}

#[test]
fn an_outcome_gives_its_bound_and_says_in_one_line_what_was_proved() {
    let crewed = |capacity| {
        let mut plan = Project::builder();
        let crew = plan.resource("crew", capacity);
        _ = [3, 4].map(|duration| plan.task("", duration, &[(crew, 2)]));
        plan.build().unwrap()
    };
    let said = |capacity, time| {
        let outcome = solve(&crewed(capacity), &Limits::default().time(time));
        (outcome.lower_bound(), outcome.to_string())
    };
    assert_eq!(said(2, Duration::MAX), (Some(7), "optimal: makespan 7".into()));
    let unproved = "not proved (time limit): makespan 7, lower bound 4";
    assert_eq!(said(2, Duration::ZERO), (Some(4), unproved.into()));
    let infeasible = "infeasible: a task needs 2 units of a resource that has fewer";
    assert_eq!(said(1, Duration::MAX), (None, infeasible.into()));
}
