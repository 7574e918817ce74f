//! Checks a schedule that was made by hand, and lets the solver improve on it.

use chainspan_core::{Project, Schedule, Solver, verify};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut plan = Project::builder();
    let oven = plan.resource("oven", 2);
    let knead = plan.task("knead", 20, &[]);
    let loaves = plan.task("bake loaves", 40, &[(oven, 2)]);
    plan.task("bake scones", 15, &[(oven, 1)]);
    plan.task("bake tarts", 25, &[(oven, 1)]);
    plan.precedes(knead, loaves);
    let project = plan.build()?;
    let schedule = |starts: [i64; 4]| {
        Schedule::from_starts(&project, starts.into()).ok_or("each task needs one start")
    };

    if let Err(violation) = verify(&project, &schedule([0, 20, 0, 0])?) {
        println!("too hopeful: {}", violation.describe(&project));
    }

    let one_by_one = schedule([0, 20, 60, 75])?;
    println!("by hand: {}", one_by_one.makespan());
    let outcome = Solver::new().starting_schedule(one_by_one).solve(&project)?;
    println!("improved: {}", outcome.makespan().ok_or("the starting schedule was lost")?);
    Ok(())
}
