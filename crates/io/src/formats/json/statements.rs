//! Holds what a result says of its costs and setups against its schedule.

use std::collections::{BTreeMap, BTreeSet};

use chainspan_core::Schedule;

use super::node::Node;
use super::schedule_read::{entries_in_order, with_result};
use crate::basics::{Error, quoted};
use crate::plan::Plan;

/// Another program may add up fractions in another order. Whole numbers must be equal.
const RELATIVE_TOLERANCE: f64 = 1e-9;

/// Whether a result is right about the costs and setups that it states.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Statements {
    /// All that it states is right. It need not state anything.
    Right,
    /// Its setups are right. Its costs are those of another objective than the plan's.
    OfAnotherObjective,
    /// The first wrong figure, in a sentence that may quote the file's text unescaped.
    Wrong(String),
}

pub(crate) fn check_statements(
    plan: &Plan,
    schedule: &Schedule,
    bytes: &[u8],
) -> Result<Statements, Error> {
    with_result(plan, bytes, |root, list| match wrong_setup(plan, schedule, list)? {
        Some(fault) => Ok(Statements::Wrong(fault)),
        None => check_levels(plan, schedule, &Vec::from_iter(root.items_of("objective")?)),
    })
}

fn wrong_setup(plan: &Plan, schedule: &Schedule, list: Node) -> Result<Option<String>, Error> {
    let setups = plan.setup_times(schedule);
    for (task, entry) in plan.tasks().zip(entries_in_order(plan, list, false)?) {
        let Some(stated) = entry.and_then(|entry| entry.get("setup")) else { continue };
        // For each resource, the time that is stated and the true one.
        let mut times = BTreeMap::<&str, (f64, f64)>::new();
        for (resource, time) in stated.entries()? {
            times.entry(resource).or_default().0 = time.number()?;
        }
        for &(resource, time) in setups.get(&task).into_iter().flatten() {
            times.entry(resource).or_default().1 = time;
        }
        if let Some((resource, (stated, time))) = times.iter().find(|(_, it)| differ(it.0, it.1)) {
            let (resource, task) = (quoted(resource), quoted(plan.id(task)));
            return Ok(Some(format!(
                "the result states a setup of {stated} on {resource} before task {task}, but it is {time}"
            )));
        }
    }
    Ok(None)
}

fn check_levels(plan: &Plan, schedule: &Schedule, stated: &[Node]) -> Result<Statements, Error> {
    let costs = plan.project.costs(schedule);
    if !stated.is_empty() && stated.len() != costs.len() {
        return Ok(Statements::OfAnotherObjective);
    }
    let mut faults = Vec::new();
    for (level, (entry, cost)) in stated.iter().zip(costs).enumerate() {
        let terms = plan.term_values(level, schedule);
        entry.entries().map(drop)?;
        if let Some(stated) = entry.get("terms") {
            let names = BTreeSet::from_iter(stated.entries()?.map(|(name, _)| name));
            if names != terms.iter().map(|(name, _)| name.as_str()).collect() {
                return Ok(Statements::OfAnotherObjective);
            }
            for (name, value) in &terms {
                let stated = stated.required(name)?.number()?;
                let fault = || format!("{stated} for {}, but it is {value}", quoted(name));
                faults.extend(differ(stated, *value).then(fault));
            }
        }
        let value = plan.cost(level, cost);
        let stated = entry.get("value").map(Node::number).transpose()?;
        faults.extend(
            stated.filter(|&stated| differ(stated, value)).map(|stated| {
                format!("a cost of {stated} in level {}, but it is {value}", level + 1)
            }),
        );
    }
    let wrong = |fault| Statements::Wrong(format!("the result states {fault}"));
    Ok(faults.first().map_or(Statements::Right, wrong))
}

fn differ(stated: f64, value: f64) -> bool {
    let are_whole = stated.fract() == 0.0 && value.fract() == 0.0;
    (stated - value).abs() > if are_whole { 0.0 } else { RELATIVE_TOLERANCE * value.abs() }
}
