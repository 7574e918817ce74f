//! Bakes three orders in one oven, with the least lateness and then the least time lost to setups.

use chainspan_core::{Limits, Project, Term, solve};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut plan = Project::builder();
    let oven = plan.resource("oven", 1);
    let [rye, wheat] = ["rye", "wheat"].map(|name| plan.family(name));
    plan.initial_family(oven, rye).setup(oven, rye, wheat, 3).setup(oven, wheat, rye, 1);
    for (name, family, due, weight) in
        [("hotel", wheat, 8, 4), ("school", rye, 10, 1), ("market", wheat, 20, 1)]
    {
        let (bake, pack) = (plan.task("bake", 4, &[(oven, 1)]), plan.task("pack", 1, &[]));
        let order = plan.group(name, [bake, pack]);
        plan.precedes(bake, pack).task_family(bake, family);
        plan.group_due(order, due).weight(order, weight);
    }
    plan.minimize([(Term::Tardiness, 1)]).minimize([(Term::SetupTime, 1)]);
    let project = plan.build()?;

    let outcome = solve(&project, &Limits::default());
    let best = outcome.solution().ok_or("there is no schedule")?;
    println!("{outcome}");
    for order in project.group_ids() {
        let finish = project.span(order, best.schedule()).end;
        println!("{} is ready at {finish}", project.group(order).name());
    }
    assert_eq!(Vec::from_iter(best.levels().iter().map(|level| level.value())), [3, 7]);
    Ok(())
}
