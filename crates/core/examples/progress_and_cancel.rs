//! Follows a long search, and stops it as soon as the schedule is good enough.

use std::time::Duration;

use chainspan_core::{CancelToken, Limits, ModelError, Outcome, Project, Solver};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let project = workshop()?;
    // Any thread may hold a clone of the token: a window's Stop button, say.
    let token = CancelToken::new();
    let limits = Limits::default().time(Duration::from_secs(5)).cancel_token(token.clone());
    let mut shown = None;
    let mut solver = Solver::new().limits(limits).on_progress(|progress| {
        let (Some(best), bound) = (progress.makespan, progress.lower_bound) else { return };
        if shown.replace((best, bound)) != Some((best, bound)) {
            println!("{:>8.1?}  best {best}, bound {bound}", progress.elapsed);
        }
        let within_five_percent = 100 * best <= 105 * bound;
        if within_five_percent {
            token.cancel();
        }
    });
    match solver.solve(&project)? {
        Outcome::Optimal(best) => println!("proved at {}", best.lower_bound()),
        Outcome::Stopped { best, why, .. } => {
            println!("{why}: between {} and {}", best.lower_bound(), best.schedule().makespan());
        }
        other => return Err(format!("no schedule: {other:?}").into()),
    }
    Ok(())
}

/// Twenty orders of six steps each, which compete for fitters and benches.
fn workshop() -> Result<Project, ModelError> {
    let mut plan = Project::builder();
    let (fitters, benches) = (plan.resource("fitters", 17), plan.resource("benches", 13));
    for order in 0..20 {
        let mut previous = None;
        for step in 0..6 {
            let size = 6 * order + step;
            let demands = [(fitters, 1 + size * 7 % 9), (benches, 1 + size * 3 % 7)];
            let task = plan.task(format!("{order}.{step}"), (1 + size * 5 % 11).into(), &demands);
            if let Some(previous) = previous.replace(task) {
                plan.precedes(previous, task);
            }
        }
    }
    plan.build()
}
