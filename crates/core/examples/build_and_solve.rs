//! Builds a project, solves it, and prints the schedule.

use chainspan_core::{Limits, Project, solve};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut plan = Project::builder();
    let crew = plan.resource("crew", 3);
    let dig = plan.task("dig", 4, &[(crew, 2)]);
    let pour = plan.task("pour", 2, &[(crew, 3)]);
    plan.task("fence", 5, &[(crew, 1)]);
    plan.precedes(dig, pour);
    let project = plan.build()?;

    let outcome = solve(&project, &Limits::default());
    let schedule = outcome.schedule().ok_or("the project has no schedule")?;
    println!("makespan {}, optimal: {}", schedule.makespan(), outcome.is_optimal());
    for task in project.task_ids() {
        let name = project.task(task).name();
        println!("{name}: {} to {}", schedule.start(task), schedule.finish(task));
    }
    Ok(())
}
