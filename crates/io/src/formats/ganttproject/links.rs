//! The `<depend>` elements. Each lies in the predecessor and names the successor.

use chainspan_core::LinkKind;

use super::attributes::{flag, integer, parsed, required};
use super::tasks::Tasks;
use crate::basics::Error;
use crate::plan::{Findings, RowLink, to_finish};

pub(super) struct Links {
    pub(super) all: Vec<RowLink>,
    /// For each task, whether it is drawn as early as it can go. A strong link does that, where a
    /// rubber link only pushes it later. But a rubber link to the task's finish also keeps it
    /// where it is, against any strong one.
    pub(super) pulled: Vec<bool>,
}

pub(super) fn read(tasks: &Tasks, findings: &mut Findings) -> Result<Links, Error> {
    let mut links = Links { all: Vec::new(), pulled: vec![false; tasks.all.len()] };
    let mut kept = Vec::new();
    for (from, task) in tasks.all.iter().enumerate() {
        for element in task.element.all("depend") {
            let Some(to) = tasks.row_of(required(element, "id", integer)?) else {
                let text = "links to tasks that are not in the file are left out";
                findings.warn(element.line(), text, &task.label());
                continue;
            };
            let kind = parsed(element, "type", "a number from 1 to 4", kind)?.unwrap_or_default();
            let lag = integer(element, "difference")?.unwrap_or(0);
            links.all.push(RowLink::new(from, to, kind, lag));
            let is_strong = parsed(element, "hardness", "Strong or Rubber", is_strong)?;
            // The earliest versions mark the successor instead of its links.
            let is_fixed = flag(tasks.all[to].element, "fixed-start")? == Some(true);
            if is_strong.unwrap_or(true) && !is_fixed {
                links.pulled[to] = true;
            } else if to_finish(kind) {
                kept.push(to);
            }
        }
    }
    kept.into_iter().for_each(|row| links.pulled[row] = false);
    Ok(links)
}

fn kind(number: &str) -> Option<LinkKind> {
    match number {
        "1" => Some(LinkKind::StartToStart),
        "2" => Some(LinkKind::FinishToStart),
        "3" => Some(LinkKind::FinishToFinish),
        "4" => Some(LinkKind::StartToFinish),
        _ => None,
    }
}

fn is_strong(hardness: &str) -> Option<bool> {
    match &*hardness.to_ascii_lowercase() {
        "strong" => Some(true),
        "rubber" => Some(false),
        _ => None,
    }
}
