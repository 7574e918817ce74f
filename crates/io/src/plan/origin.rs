//! What a task list was read from, so that it can be read again with other capacities.
//!
//! More than a number can depend on a capacity: demands that are cut down to it, the load of work
//! held in place, leave, and pools. Only the reader knows how.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use chainspan_core::{Resource, ResourceId};

use super::options::find_resource;
use super::{Plan, ReadOptions};
use crate::basics::Error;

/// Each file's name and content.
pub(crate) type Files = Arc<[(PathBuf, Vec<u8>)]>;

#[derive(Clone)]
pub(crate) struct Origin {
    pub(crate) files: Files,
    pub(crate) options: ReadOptions,
    pub(crate) reader: fn(&Files, &ReadOptions) -> Result<Plan, Error>,
}

impl Origin {
    /// The plan with these capacities, by name and in the file's units, as if options gave them.
    pub(crate) fn read_with<'a>(
        &self,
        capacities: impl Iterator<Item = (&'a str, f64)>,
    ) -> Result<Plan, Error> {
        let add = |options: ReadOptions, (name, amount)| options.capacity(name, amount);
        let options = capacities.fold(self.options.clone(), add);
        (self.reader)(&self.files, &options).map_err(|error| error.worded(options.wording))
    }
}

impl Plan {
    /// The resource that a capacity for `name` would apply to.
    pub(crate) fn resource_named(&self, name: &str) -> Result<ResourceId, Error> {
        let ids = Vec::from_iter(self.project.resource_ids().filter(|&id| !self.hides(id)));
        let resources = ids.iter().map(|&id| self.project.resource(id));
        Ok(ids[find_resource(name, &Vec::from_iter(resources.map(Resource::name)))?])
    }

    /// Whether a planner could give `resource` another capacity.
    pub(crate) fn can_vary(&self, resource: ResourceId) -> bool {
        self.project.resource(resource).setups().is_none() && !self.hides(resource)
    }
}

impl fmt::Debug for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Origin").finish_non_exhaustive()
    }
}
