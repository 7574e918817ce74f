//! Fits a plan to the caller's options, and a schedule of its own tasks to its project.

use chainspan_core::{Resource, Schedule, Time};

use super::task_list::{follow_links, whole_units};
use super::{Plan, ReadOptions};
use crate::basics::{Error, Remedy, advice};

impl Plan {
    /// Applies the options that all formats share.
    pub(crate) fn apply(&mut self, options: &ReadOptions) -> Result<(), Error> {
        self.wording = options.wording;
        // A task list took these in as it was read: its dates and held tasks depend on them.
        if self.task_list.is_none() {
            if options.status_date.is_some() && !options.is_among_several {
                let error =
                    Error::unsupported("this format has no dates, so a status date does not apply");
                return Err(error.with_remedy(advice("leave out {}", [Remedy::StatusDate])));
            }
            self.start = options.start.or(self.start);
            self.set_capacities(options)?;
        }
        match self.warnings.first().filter(|_| options.strict) {
            None => Ok(()),
            Some(first) => {
                let all: Vec<&str> = self.warnings.iter().map(|each| each.message()).collect();
                let error = Error::unsupported(all.join("; "))
                    .with_remedy(advice("leave out {} to schedule without that", [Remedy::Strict]));
                Err(first.place.iter().cloned().fold(error, Error::at))
            }
        }
    }

    fn set_capacities(&mut self, options: &ReadOptions) -> Result<(), Error> {
        if options.capacities.is_empty() {
            return Ok(());
        }
        let old = &self.project;
        let names: Vec<&str> = old.resources().iter().map(Resource::name).collect();
        let ids: Vec<_> = old.resource_ids().collect();
        let mut builder = old.to_builder();
        for (resource, amount) in options.capacities_for(&names)? {
            // Demands are whole, so a part of a unit is of no use to any task.
            builder.capacity(ids[resource], whole_units(amount * f64::from(self.unit_scale)));
        }
        self.project = builder.build()?;
        Ok(())
    }

    /// The project's schedule, given a start for each of [`tasks`](Self::tasks). `None` if their
    /// numbers differ. Every task is in its first mode. For a task that is split, give the start of
    /// its last [stretch](Self::stretches).
    pub fn schedule_from_starts(&self, starts: Vec<Time>) -> Option<Schedule> {
        self.schedule_from_starts_and_modes(starts, vec![0; self.listed])
    }

    /// The same with a mode for each task, as its position in
    /// [`Task::modes`](chainspan_core::Task::modes), from 0. `None` also if a task has no such mode.
    pub fn schedule_from_starts_and_modes(
        &self,
        mut starts: Vec<Time>,
        mut modes: Vec<usize>,
    ) -> Option<Schedule> {
        if (starts.len(), modes.len()) != (self.listed, self.listed) {
            return None;
        }
        let added = &self.project.tasks()[self.listed..];
        if !added.is_empty() {
            starts.extend(added.iter().map(|task| task.fixed_start().unwrap_or(task.release())));
            modes.resize(starts.len(), 0);
            let draft =
                Schedule::from_starts_and_modes(&self.project, starts.clone(), modes.clone())?;
            follow_links(&self.as_scheduled(&draft), &mut starts, |task| {
                task.index() >= self.listed
            });
        }
        Schedule::from_starts_and_modes(&self.project, starts, modes)
    }
}
