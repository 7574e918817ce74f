//! Fits a planner's file to a format that holds less.
//!
//! Project JSON states a problem exactly, so it is written whole or refused. A planner's file
//! always says more than other formats can, so its settings give way, and are named.

use std::borrow::Cow;

use super::features;
use crate::basics::{Error, Format};
use crate::plan::Plan;

/// `plan` without the settings that `format` has no place for, and their names.
pub(crate) fn fit(
    plan: &Plan,
    format: Format,
) -> Result<(Cow<'_, Plan>, Vec<&'static str>), Error> {
    #[cfg(feature = "json")]
    if format == Format::Json && super::json::loses_progress(plan) {
        return Ok((
            Cow::Borrowed(plan),
            vec!["progress, beyond the dates that it gives the tasks"],
        ));
    }
    // CSV is written from the rows, which may state more than the project's features show.
    let may_lose =
        format == Format::Csv || features::lost(plan, format).is_ok_and(|lost| !lost.is_empty());
    let is_planners = plan.format != Some(Format::Json);
    let Some(list) = plan.task_list.as_deref().filter(|_| may_lose && is_planners) else {
        return Ok((Cow::Borrowed(plan), Vec::new()));
    };
    let mut list = list.clone();
    let left_out = list.keep_settings_of(format);
    if left_out.is_empty() {
        return Ok((Cow::Borrowed(plan), left_out));
    }
    let lowered = list.lower_again(plan.unit_scale)?;
    let (title, instance) = (plan.title.clone(), plan.instance.clone());
    Ok((
        Cow::Owned(Plan { title, instance, wording: plan.wording, ..list.with_project(lowered) }),
        left_out,
    ))
}
