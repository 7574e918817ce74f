//! Servakh's three stages, on two chains that share one crane.

use chainspan_core::{ChainPartition, Engine, Project, Solver};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut plan = Project::builder();
    let crane = plan.resource("crane", 1);
    let (lift, bolt) = (plan.task("lift", 3, &[(crane, 1)]), plan.task("bolt", 1, &[]));
    let (dig, hoist) = (plan.task("dig", 1, &[]), plan.task("hoist", 2, &[(crane, 1)]));
    let paint = plan.task("paint", 3, &[]);
    plan.precedes(lift, bolt).precedes(dig, hoist).precedes(hoist, paint);
    let project = plan.build()?;

    // Stage 1: the fewest chains, which are the axes of the grid.
    let partition = ChainPartition::of(&project).map_err(|cause| cause.describe(&project))?;
    println!("{} chains span {} points", partition.width(), partition.grid_points());
    assert_eq!(partition.chains(), [vec![dig, hoist, paint], vec![lift, bolt]]);

    // Stage 2: the shortest path to every point. The one to the far corner is the makespan.
    let outcome = Solver::new().engine(Engine::Grid).solve(&project)?;
    let schedule = outcome.schedule().ok_or("no schedule")?;
    println!("the far corner is {} steps away", schedule.makespan());
    assert_eq!(schedule.makespan(), 7);

    // Stage 3: the walk back along that path, which gives each task its start.
    for task in project.task_ids() {
        println!("{} starts at {}", project.task(task).name(), schedule.start(task));
    }
    assert!(schedule.finish(hoist) <= schedule.start(lift));
    Ok(())
}
