//! Fits a planner's file to a format that holds less.
//!
//! Project JSON states a problem exactly, so it is written whole or refused. A planner's file
//! always says more than other formats can, so its settings give way, and are named.

use std::borrow::Cow;

use super::Plan;
use crate::formats::features;
use crate::{Error, Format};

impl Plan {
    /// What [`render`](Self::render) leaves out of a planner's file because `format` has no place
    /// for it, in words, such as `deadlines`. Of other files nothing is left out: they are refused.
    pub fn left_out(&self, format: Format) -> Result<Vec<&'static str>, Error> {
        Ok(self.fitted_to(format)?.1)
    }

    /// The plan without the settings that `format` has no place for, and their names.
    pub(crate) fn fitted_to(
        &self,
        format: Format,
    ) -> Result<(Cow<'_, Self>, Vec<&'static str>), Error> {
        // CSV is written from the rows, which may state more than the project's features show.
        let may_lose = format == Format::Csv || !features::lost(self, format).is_empty();
        let is_planners = self.format != Some(Format::Json);
        let Some(list) = self.task_list.as_deref().filter(|_| may_lose && is_planners) else {
            return Ok((Cow::Borrowed(self), Vec::new()));
        };
        let mut list = list.clone();
        let left_out = list.keep_settings_of(format);
        if left_out.is_empty() {
            return Ok((Cow::Borrowed(self), left_out));
        }
        let lowered = list.lower_again(self.unit_scale)?;
        let (title, instance) = (self.title.clone(), self.instance.clone());
        Ok((Cow::Owned(Self { title, instance, ..list.with_project(lowered) }), left_out))
    }
}
