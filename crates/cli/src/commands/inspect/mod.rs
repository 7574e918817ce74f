//! `chainspan inspect`.

mod json;
mod readable;
mod tables;
mod tasks_with;

use anyhow::Result;
use chainspan_core::{Cause, ChainPartition, TaskId, Time, critical_path};
use chainspan_io::{Plan, read_all, read_all_bytes};

use super::files;
use crate::args::InspectArgs;
use crate::process::Exit;
use crate::terminal;

/// What the links make of a plan, or why they cannot be met.
type Structure = Result<(Time, ChainPartition), Cause>;

pub(crate) fn run(args: &InspectArgs) -> Result<Exit> {
    let options = args.read.options();
    let plans = match &args.files[..] {
        [file] => {
            let from_bytes = |bytes| read_all_bytes(bytes, &options);
            let plans = files::read(file, |it| read_all(it, &options), from_bytes)?;
            plans.iter().for_each(|plan| files::show_warnings(file, plan));
            plans
        }
        several => vec![files::plan(several, &args.read)?],
    };
    let structure = |plan: &Plan| -> Structure {
        Ok((critical_path(plan.project())?, ChainPartition::of(plan.project())?))
    };
    let analysed: Vec<(&Plan, Structure)> =
        plans.iter().map(|plan| (plan, structure(plan))).collect();
    terminal::print(match analysed.as_slice() {
        _ if args.json => analysed
            .iter()
            .map(|(plan, structure)| json::line(plan, structure))
            .collect::<Result<String>>()?,
        [(plan, structure)] => readable::describe(plan, structure),
        _ => readable::list_instances(&analysed),
    })?;
    let are_feasible = analysed.iter().all(|(_, structure)| structure.is_ok());
    Ok(if are_feasible { Exit::Success } else { Exit::Refuted })
}

fn ids<'a>(plan: &'a Plan, tasks: &[TaskId]) -> Vec<&'a str> {
    tasks.iter().map(|&task| plan.id(task)).collect()
}
