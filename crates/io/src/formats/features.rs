//! What each format can hold of a project. Its writer refuses all else by name.

use chainspan_core::Feature::{
    Breaks, Budgets, Deadlines, DueDates, FixedStarts, Lags, Modes, NegativeOffsets, Periods,
    Priorities, Releases,
};
use chainspan_core::{Feature, Features, LinkKind, Project, Resource, Task};

use crate::text::quoted;
use crate::{Error, Format, Plan};

/// The features that `plan` keeps when it is written as `format`. A feature that the model gains
/// is in no row, and so is refused until a writer learns it.
fn held_by(format: Format, plan: &Plan) -> Features {
    match format {
        Format::Json => Features::of(&[
            Releases,
            FixedStarts,
            Deadlines,
            DueDates,
            Lags,
            NegativeOffsets,
            Periods,
            Breaks,
            Priorities,
            Modes,
            Budgets,
        ]),
        // A Microsoft Project file is written back with all that it stated.
        Format::MsProject if plan.source.is_some() => plan.project.features(),
        Format::Csv => Features::of(&[
            Releases,
            FixedStarts,
            Deadlines,
            DueDates,
            Lags,
            NegativeOffsets,
            Priorities,
        ]),
        Format::MsProject => Features::of(&[
            Releases,
            FixedStarts,
            DueDates,
            Lags,
            NegativeOffsets,
            Periods,
            Breaks,
            Priorities,
        ]),
        Format::RcpspMax => {
            Features::of(&[Releases, FixedStarts, Deadlines, Lags, NegativeOffsets])
        }
        Format::Psplib | Format::Patterson | Format::JobShop | Format::OpenShop => {
            Features::of(&[])
        }
        Format::MultiMode => Features::of(&[Modes, Budgets]),
        Format::FlexibleShop => Features::of(&[Modes]),
        // The other formats are only read, and say so themselves.
        _ => plan.project.features(),
    }
}

/// The features of `plan` that `format` cannot hold.
pub(crate) fn lost(plan: &Plan, format: Format) -> Features {
    plan.project.features().without(held_by(format, plan))
}

/// Refuses a plan that would lose something when written as `format`.
pub(crate) fn check(plan: &Plan, format: Format) -> Result<(), Error> {
    let project = &plan.project;
    let lost = lost(plan, format);
    let Some(first) = lost.iter().next() else { return Ok(()) };
    let names: Vec<String> = lost.iter().map(|feature| feature.to_string()).collect();
    let example = example(project, first).map(|one| format!(", such as {one}"));
    let others = match names[1..].join(" or ") {
        none if none.is_empty() => none,
        others => format!(", nor {others}"),
    };
    Err(cannot_hold(format, &format!("{first}{}{others}", example.unwrap_or_default())))
}

pub(crate) fn cannot_hold(format: Format, what: &str) -> Error {
    Error::unsupported(format!("the {format} format cannot hold {what}"))
        .with_remedy("convert to .json, which holds any plan")
}

/// The first place where `project` uses `feature`, in words.
fn example(project: &Project, feature: Feature) -> Option<String> {
    let of_task = |what: &str, has: fn(&Task) -> bool| {
        let task = project.tasks().iter().find(|task| has(task))?;
        Some(format!("the {what} of task {}", quoted(task.name())))
    };
    let of_resource = |what: &str, has: fn(&Resource) -> bool| {
        let resource = project.resources().iter().find(|resource| has(resource))?;
        Some(format!("the {what} of resource {}", quoted(resource.name())))
    };
    match feature {
        Releases => of_task("release date", |task| task.release() > 0),
        FixedStarts => of_task("fixed start", |task| task.fixed_start().is_some()),
        Deadlines => of_task("deadline", |task| task.deadline().is_some()),
        DueDates => of_task("due date", |task| task.due().is_some()),
        Priorities => of_task("priority", |task| task.priority() != 0),
        Modes => of_task("modes", |task| task.modes().len() > 1),
        Budgets => of_resource("budget", Resource::is_budget),
        Periods => of_resource("periods", |resource| !resource.periods().is_empty()),
        Breaks => of_resource("breaks", |resource| !resource.breaks().is_empty())
            .or_else(|| of_task("breaks", |task| !task.breaks().is_empty())),
        Lags | NegativeOffsets => {
            let link = project.links().iter().find(|link| {
                let offset = project.start_offset(link);
                offset != project.task(link.predecessor()).duration()
                    && (offset < 0) == (feature == NegativeOffsets)
            })?;
            let what = match link.kind() {
                LinkKind::FinishToStart => "link with a lag",
                _ => "link that is not finish-to-start",
            };
            Some(format!("the {what} of task {}", quoted(project.task(link.successor()).name())))
        }
        _ => None,
    }
}
