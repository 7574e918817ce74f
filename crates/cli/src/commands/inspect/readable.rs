//! A project, or the instances of a collection, described for people.

use chainspan_core::{ChainPartition, Feature, Mode, Resource, ResourceId};
use chainspan_io::{Plan, escape_for_terminal};

use super::{Structure, ids, tables, tasks_with};
use crate::commands::wording;
use crate::terminal::Align::{Left, Right};
use crate::terminal::{self, Table, counted, decimal};

/// Readable lists stop here. The JSON has everything.
const MOST_LISTED: usize = 20;

pub(super) fn describe(plan: &Plan, structure: &Structure) -> String {
    let mut facts = vec![("Project", wording::project(plan))];
    facts.extend(plan.format().map(|format| ("Format", format.to_string())));
    facts.push(("Links", plan.project().links().len().to_string()));
    let counts = tasks_with::counts(plan).into_iter().filter(|&(.., count)| count > 0);
    facts.extend(counts.map(|(_, label, count)| (label, counted(count, "task"))));
    facts
        .extend(plan.describe_objective().map(|it| ("Objective", escape_for_terminal(&it).into())));
    facts.extend(plan.project().finish_by().map(|it| ("Finish by", wording::finish(plan, it))));
    let mut tables = vec![resource_table(plan)];
    match structure {
        Ok((critical_path, partition)) => {
            let mut length = wording::length(plan, *critical_path);
            if plan.project().features().contains(Feature::Modes) {
                length += ", in the shortest modes";
            }
            facts.push(("Critical path", length));
            facts.push(("Width", partition.width().to_string()));
            facts.push(("Grid", format!("{} points", partition.reduced_grid_points())));
            tables.push(chain_table(plan, partition));
        }
        Err(cause) => facts.push(("Infeasible", wording::cause(plan, cause))),
    }
    facts.extend(wording::sharing(plan));
    facts.extend(wording::notes(plan));
    tables.push(tables::readable(plan));
    tables.retain(|table| !table.is_empty());
    tables.insert(0, terminal::facts(&facts));
    tables.join("\n")
}

fn resource_table(plan: &Plan) -> String {
    let resources = plan.project().resources();
    let mut table = Table::default();
    for (id, resource) in plan.project().resource_ids().zip(resources).take(MOST_LISTED) {
        let (capacity, breaks) =
            (plan.amount_of(id, resource.capacity()), resource.breaks().times().len());
        let breaks = if breaks == 0 { String::new() } else { breaks.to_string() };
        let setups = resource.setups().map(|setups| setups.times().count().to_string());
        let amount = decimal(capacity);
        let (capacity, budget) = if resource.is_budget() { ("", &*amount) } else { (&*amount, "") };
        table.row(&[
            ("Resource", Left, resource.name()),
            ("Capacity", Right, capacity),
            ("Budget", Right, budget),
            ("Periods", Left, &periods(plan, id, resource)),
            ("Breaks", Right, &breaks),
            ("Setups", Right, &setups.unwrap_or_default()),
        ]);
    }
    table.render() + &unlisted(resources.len()).map_or_else(String::new, |rest| rest + "\n")
}

/// Such as `3, of capacity 0 to 5`.
fn periods(plan: &Plan, id: ResourceId, resource: &Resource) -> String {
    let capacities = resource.periods().iter().map(|period| period.capacity());
    let Some((least, most)) = capacities.clone().min().zip(capacities.max()) else {
        return String::new();
    };
    let (count, amount) = (resource.periods().len(), |units| decimal(plan.amount_of(id, units)));
    let range = if least < most { format!(" to {}", amount(most)) } else { String::new() };
    format!("{count}, of capacity {}{range}", amount(least))
}

fn chain_table(plan: &Plan, partition: &ChainPartition) -> String {
    let mut table = Table::default();
    for (chain, number) in partition.chains().iter().take(MOST_LISTED).zip(1_usize..) {
        let shortest = |&task| plan.project().task(task).modes().iter().map(Mode::duration).min();
        let length = chain.iter().filter_map(shortest).sum();
        let mut tasks = ids(plan, &chain[..chain.len().min(MOST_LISTED)]).join(" > ");
        tasks.extend(unlisted(chain.len()).map(|rest| format!(" {rest}")));
        table.row(&[
            ("Chain", Right, &number.to_string()),
            ("Length", Right, &decimal(plan.time_scale().to_units(length))),
            ("Tasks", Left, &tasks),
        ]);
    }
    table.render() + &unlisted(partition.width()).map_or_else(String::new, |rest| rest + "\n")
}

fn unlisted(count: usize) -> Option<String> {
    (count > MOST_LISTED).then(|| format!("and {} more", count - MOST_LISTED))
}

pub(super) fn list_instances(analysed: &[(&Plan, Structure)]) -> String {
    let mut table = Table::default();
    for ((plan, structure), position) in analysed.iter().zip(1_usize..) {
        let (width, critical_path) = match structure {
            Ok((length, partition)) => {
                (partition.width().to_string(), wording::time(plan, *length))
            }
            Err(_) => (String::new(), "infeasible".to_owned()),
        };
        table.row(&[
            ("Instance", Left, plan.instance().unwrap_or(&position.to_string())),
            ("Tasks", Right, &plan.tasks().len().to_string()),
            ("Resources", Right, &plan.project().resources().len().to_string()),
            ("Width", Right, &width),
            ("Critical path", Right, &critical_path),
        ]);
    }
    table.render() + "\nPick one with --instance NAME.\n"
}
