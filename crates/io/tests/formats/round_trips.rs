//! A plan that is written and read back poses the same problem.

use chainspan_core::{Outcome, Time};
use chainspan_io::{Format, Plan};
use fastrand::Rng;

use crate::{PROJECT_V1, durations, plan, random, solved};

/// The proved optimum, or `None` for a proof that there is no schedule.
fn optimum(plan: &Plan) -> Option<Time> {
    let outcome = solved(plan);
    assert!(matches!(outcome, Outcome::Optimal(_) | Outcome::Infeasible(_)));
    outcome.makespan()
}

#[track_caller]
fn through(original: &Plan, format: Format) -> Plan {
    let text = original.render(format).unwrap();
    let copy = plan(&text);
    assert_eq!(copy.format(), Some(format), "{text}");
    assert_eq!(optimum(&copy), optimum(original), "{text}");
    copy
}

#[test]
fn plain_projects_keep_their_optimum_in_every_format() {
    for seed in 0..200 {
        let original = Plan::from(random::project(&mut Rng::with_seed(seed), false));
        for format in [Format::Psplib, Format::Patterson, Format::Json] {
            let copy = through(&original, format);
            assert_eq!(
                plan(&copy.render(format).unwrap()).project(),
                copy.project(),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn json_keeps_lags_dates_and_infeasibility() {
    let mut infeasible = 0;
    for seed in 0..300 {
        let original = Plan::from(random::project(&mut Rng::with_seed(seed), true));
        let copy = through(&original, Format::Json);
        assert_eq!(durations(&copy), durations(&original));
        assert_eq!(copy.project().links().len(), original.project().links().len());
        assert!(copy.warnings().is_empty());
        infeasible += usize::from(optimum(&copy).is_none());
    }
    assert!(infeasible > 10, "only {infeasible} projects were infeasible");
}

#[test]
fn json_keeps_deadlines_priorities_periods_and_breaks() {
    for seed in 0..300 {
        let original = Plan::from(random::dated(&mut Rng::with_seed(seed)));
        let copy = plan(&original.render(Format::Json).unwrap());
        let (before, after) = (original.project(), copy.project());
        assert_eq!(before.tasks().len(), after.tasks().len());
        for (a, b) in before.tasks().iter().zip(after.tasks()) {
            assert_eq!(
                (a.deadline(), a.due(), a.priority(), a.breaks(), a.fixed_start(), a.demands()),
                (b.deadline(), b.due(), b.priority(), b.breaks(), b.fixed_start(), b.demands()),
                "seed {seed}"
            );
        }
        for (a, b) in before.resources().iter().zip(after.resources()) {
            assert_eq!((a.periods(), a.breaks()), (b.periods(), b.breaks()), "seed {seed}");
        }
    }
}

#[test]
fn modes_and_budgets_keep_their_optimum() {
    let mut feasible = 0;
    for seed in 0..300 {
        let is_general = seed % 2 == 0;
        let original = Plan::from(random::with_modes(&mut Rng::with_seed(seed), is_general));
        let copy = through(&original, Format::Json);
        for (a, b) in original.project().tasks().iter().zip(copy.project().tasks()) {
            assert_eq!(a.modes(), b.modes(), "seed {seed}");
        }
        // A general project may happen to use nothing that the layout lacks.
        if !is_general || original.render(Format::MultiMode).is_ok() {
            through(&original, Format::MultiMode);
        }
        feasible += usize::from(optimum(&copy).is_some());
    }
    assert!((100..280).contains(&feasible), "{feasible} projects were feasible");
}

#[test]
fn rcpsp_max_keeps_lags_and_dates() {
    for seed in 0..300 {
        let original = Plan::from(random::project(&mut Rng::with_seed(seed), true));
        let text = through(&original, Format::RcpspMax).render(Format::RcpspMax).unwrap();
        assert_eq!(plan(&text).render(Format::RcpspMax).unwrap(), text, "seed {seed}");
    }
}

#[test]
fn shops_stay_shops_and_are_never_taken_for_patterson() {
    for seed in 0..200 {
        let original = plan(&random::shop(&mut Rng::with_seed(seed)));
        assert_eq!(original.format(), Some(Format::JobShop), "seed {seed}");
        let operations =
            |plan: &Plan| plan.tasks().map(|task| plan.operation(task)).collect::<Vec<_>>();
        for format in [Format::JobShop, Format::Json] {
            assert_eq!(operations(&through(&original, format)), operations(&original));
        }
        let back = through(&through(&original, Format::Patterson), Format::JobShop);
        assert_eq!(durations(&back), durations(&original));
    }
}

#[test]
fn json_keeps_the_outline_the_calendar_and_the_fractions() {
    let original = plan(PROJECT_V1);
    let copy = through(&original, Format::Json);
    assert_eq!(copy.project(), original.project());
    assert_eq!(copy.summaries(), original.summaries());
    assert_eq!((copy.title(), copy.time_scale()), (original.title(), original.time_scale()));
    for time in 0..40 {
        assert_eq!(copy.finish_date(time), original.finish_date(time));
    }
}
