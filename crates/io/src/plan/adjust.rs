//! Fits a plan to the caller's options, and a schedule of its own tasks to its project.

use std::collections::BTreeMap;

use chainspan_core::{ProjectBuilder, Resource, Schedule, Term, Time};

use super::costs::{self, Scales};
use super::task_list::{checked_finish, finish_needs_start, follow_links, whole_units};
use super::{FinishBy, Plan, ReadOptions};
use crate::basics::{Error, Remedy, advice};

impl Plan {
    /// Applies the options that all formats share.
    pub(crate) fn apply(&mut self, options: &ReadOptions) -> Result<(), Error> {
        self.wording = options.wording;
        if let Some(earlier) = options.earlier.as_ref().filter(|_| !options.defers_objective) {
            self.compare_with(earlier)?;
        }
        // A task list took these in as it was read: its dates and held tasks depend on them.
        if self.task_list.is_none() {
            if options.status_date.is_some() && !options.is_among_several {
                let error =
                    Error::unsupported("this format has no dates, so a status date does not apply");
                return Err(error.with_remedy(advice("leave out {}", [Remedy::StatusDate])));
            }
            self.start = options.start.or(self.start);
            self.set_capacities(options)?;
            self.set_objective(options)?;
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

    /// The options `minimize` and `finish_by`, for a file whose times and amounts are whole.
    fn set_objective(&mut self, options: &ReadOptions) -> Result<(), Error> {
        if options.defers_objective || options.objective.is_empty() && options.finish_by.is_none() {
            return Ok(());
        }
        let mut builder = self.project.to_builder();
        if let Some(limit) = options.finish_by {
            let time = match limit.checked()? {
                FinishBy::Time(time) => time as Time,
                FinishBy::Date(date) => {
                    let start = self.start.ok_or_else(finish_needs_start)?;
                    let unit = self.time_scale.unit_length(&self.calendar);
                    self.calendar.work_between(start, date).div_euclid(unit)
                }
            };
            builder.finish_by(checked_finish(Some(time), limit)?);
        }
        let names = Vec::from_iter(self.project.resources().iter().map(Resource::name));
        let ids = Vec::from_iter(self.project.resource_ids());
        let levels = costs::resolve(&options.objective, &ids, &names)?;
        if levels.iter().flatten().any(|term| term.0 == Term::FlowTime) {
            self.add_arrivals(&mut builder);
        }
        if levels.iter().flatten().any(|term| term.0 == Term::Moved) {
            self.plan_earlier_starts(&mut builder);
        }
        let scales = Scales { ticks: 1, units: 1, weights: 1, list: None };
        self.level_scales = scales.minimize(&mut builder, &levels)?;
        self.project = costs::build(builder, None)?;
        Ok(())
    }

    /// Flow time counts the jobs of a shop, and else each task.
    fn add_arrivals(&self, builder: &mut ProjectBuilder) {
        let mut jobs = BTreeMap::<usize, Vec<_>>::new();
        for task in self.tasks() {
            match self.operation(task) {
                Some(operation) => jobs.entry(operation.job).or_default().push(task),
                None => _ = builder.arrival(task, self.project.task(task).release()),
            }
        }
        for (job, tasks) in jobs {
            let group = builder.group(format!("job {}", job + 1), tasks);
            builder.arrival(group, 0);
        }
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
