use std::time::Duration;

use fastrand::Rng;

use crate::testing::{grouped_project, optimum, text_of};
use crate::{
    Cause, Engine, Limits, LinkKind, Outcome, PartialSchedule, Project, SolveError, Solver,
    critical_path, verify,
};

fn solver<'a>() -> Solver<'a> {
    Solver::new().limits(Limits::default().threads(1))
}

#[test]
fn every_engine_agrees_with_the_oracle() {
    let (mut infeasible, mut bound_by_groups) = (0, 0);
    for project in (0..400).map(grouped_project) {
        let expected = optimum(&project).map(|best| best.makespan());
        let ungrouped = optimum(&project.without_groups()).map(|best| best.makespan());
        infeasible += usize::from(expected.is_none() && ungrouped.is_some());
        bound_by_groups += usize::from(expected > ungrouped);
        assert!(expected.is_none() || critical_path(&project).ok() <= expected, "{project:?}");
        for engine in [Engine::Auto, Engine::Learn, Engine::Dp] {
            let outcome = match solver().engine(engine).solve(&project) {
                Err(SolveError::Unsupported { .. }) if engine == Engine::Dp => continue,
                outcome => outcome.unwrap(),
            };
            assert!(outcome.schedule().is_none_or(|it| verify(&project, it).is_ok()));
            if outcome.limit().is_none() {
                assert_eq!(outcome.makespan(), expected, "{engine} {project:?}");
            } else {
                assert_eq!(engine, Engine::Dp, "{project:?}");
                assert!(expected.is_none() || outcome.lower_bound() <= expected, "{project:?}");
            }
        }
    }
    assert!(infeasible > 10 && bound_by_groups > 40, "{infeasible} {bound_by_groups}");
}

#[test]
fn due_dates_are_met_if_they_can_be_and_no_hint_changes_that() {
    let (mut rng, mut met) = (Rng::with_seed(1), 0);
    for base in (0..300).map(grouped_project) {
        let (mut wished, mut held, mut hint) =
            (base.to_builder(), base.to_builder(), PartialSchedule::new());
        for task in base.task_ids().step_by(2) {
            let due = rng.i64(4..=20);
            wished.due(task, due);
            held.deadline(task, due.min(base.task(task).deadline().unwrap_or(due)));
            hint.start(task, rng.i64(0..12));
        }
        let outcome = solver().start_from(hint).solve(&wished.build().unwrap()).unwrap();
        assert_eq!(outcome.is_optimal(), optimum(&base).is_some(), "{base:?}");
        let held = held.build().unwrap();
        if let Some(best) = optimum(&held) {
            assert_eq!(verify(&held, outcome.schedule().unwrap()), Ok(()), "{base:?}");
            assert_eq!(outcome.makespan(), Some(best.makespan()), "{base:?}");
            met += 1;
        }
    }
    assert!(met > 60, "{met}");
}

#[test]
fn a_certificate_claims_nothing_false() {
    let mut whole_proofs = 0;
    for project in (0..900).map(grouped_project) {
        let Ok((outcome, certificate)) = solver().solve_certified(&project) else { continue };
        let text = text_of(&certificate);
        let proved = chainspan_check::check(&project, text.as_bytes())
            .unwrap_or_else(|error| panic!("{error}\n{text}\n{project:?}"));
        let expected = optimum(&project).map(|best| best.makespan());
        assert_eq!((outcome.makespan(), proved.schedule()), (expected, outcome.schedule()));
        assert!(expected.is_none() || (Some(0)..=expected).contains(&proved.lower_bound()));
        whole_proofs += usize::from(proved.is_optimal());

        let Some(optimum) = expected else { continue };
        let tasks = String::from_iter((0..project.tasks().len()).map(|task| format!(" {task}")));
        for claim in [format!("bound {}", optimum + 1), "infeasible".to_owned()] {
            let forged = format!("chainspan-certificate 1\n{claim}\nunit 1\ntasks{tasks}\nend\n");
            let refusal = chainspan_check::check(&project, forged.as_bytes()).unwrap_err();
            assert_eq!(refusal.kind(), chainspan_check::ErrorKind::Invalid, "{project:?}");
        }
    }
    assert!(whole_proofs > 40, "{whole_proofs}");
}

/// Phases of unordered tasks. Each starts 2 after the last one does, and finishes 3 after it.
fn ladder(phases: usize, crews: u32) -> Project {
    let (mut rng, mut plan, mut last) = (Rng::with_seed(1), Project::builder(), None);
    let crew = plan.resource("crew", crews);
    for _ in 0..phases {
        let tasks = [(); 8].map(|()| plan.task("", rng.i64(1..9), &[(crew, rng.u32(1..4))]));
        let phase = plan.group("", tasks);
        if let Some(last) = last.replace(phase) {
            plan.group_link(last, phase, LinkKind::StartToStart, 2);
            plan.group_link(last, phase, LinkKind::FinishToFinish, 3);
        }
    }
    plan.build().unwrap()
}

#[test]
fn a_large_plan_has_a_schedule_and_a_bound_without_any_time() {
    let outcome = crate::solve(&ladder(40, 9), &Limits::default().time(Duration::ZERO));
    let Outcome::Stopped { best, .. } = outcome else { panic!("{outcome}") };
    assert!(best.lower_bound() >= 39 * 3, "{}", best.lower_bound());
}

#[test]
fn dozens_of_choices_are_settled_where_resources_are_ample() {
    let project = ladder(40, 1000);
    let outcome = solver().solve(&project).unwrap();
    assert!(outcome.is_optimal(), "{outcome}");
    assert_eq!(outcome.makespan(), critical_path(&project).ok());
}

#[test]
fn a_cycle_through_a_group_names_its_tasks() {
    let mut plan = Project::builder();
    let [a, b, c] = ["a", "b", "c"].map(|name| plan.task(name, 1, &[]));
    let group = plan.group("", [a, b]);
    plan.group_link(group, c, LinkKind::FinishToStart, 0).precedes(c, a);
    let outcome = solver().solve(&plan.build().unwrap()).unwrap();
    assert_eq!(outcome, Outcome::Infeasible(Cause::Cycle(vec![a, c])));
}
