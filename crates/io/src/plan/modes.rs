//! The modes that a schedule chooses, and what follows from them.

use std::borrow::Cow;

use chainspan_core::{Mode, Project, ResourceId, Schedule, TaskId};

use super::Plan;

impl Plan {
    /// The mode that `schedule` runs `task` in.
    ///
    /// # Panics
    /// If `task` or `schedule` comes from another project.
    pub fn mode(&self, schedule: &Schedule, task: TaskId) -> &Mode {
        &self.project.task(task).modes()[schedule.mode(task)]
    }

    /// What results call that mode: its position in the file, from 1. `None` for a task that has
    /// only one.
    ///
    /// # Panics
    /// If `task` comes from a project with more tasks.
    pub fn mode_number(&self, schedule: &Schedule, task: TaskId) -> Option<usize> {
        let chosen = (self.project.task(task).modes().len() > 1).then(|| schedule.mode(task));
        Some(chosen.or_else(|| self.mode_taken(task))? + 1)
    }

    /// The name of that mode, if it has one. A choice among resources is named after those chosen.
    pub fn mode_name(&self, schedule: &Schedule, task: TaskId) -> Option<&str> {
        let name = &self.row(task)?.modes.get(self.mode_number(schedule, task)? - 1)?.name;
        Some(name.as_str()).filter(|name| !name.is_empty())
    }

    /// That mode for a table that lists the task's [`assignments`](Self::assignments) too: its name,
    /// or else its number. `None` if the task has only one, or if its name only repeats those.
    ///
    /// # Panics
    /// If `task` or `schedule` comes from another project.
    pub fn shown_mode(&self, schedule: &Schedule, task: TaskId) -> Option<String> {
        let Some(name) = self.mode_name(schedule, task) else {
            return self.mode_number(schedule, task).map(|number| number.to_string());
        };
        let assigned = self.assignments(schedule, task);
        let is_assigned =
            |part: &str| assigned.iter().any(|held| self.project.resource(held.0).name() == part);
        (!name.split(" + ").all(is_assigned)).then(|| name.to_owned())
    }

    /// Each budget, with the units that `schedule` spends of it.
    ///
    /// # Panics
    /// If `schedule` comes from another project.
    pub fn spending(&self, schedule: &Schedule) -> Vec<(ResourceId, u64)> {
        let project = &self.project;
        let budgets = project.resource_ids().filter(|&id| project.resource(id).is_budget());
        let mut spending: Vec<_> =
            budgets.filter(|&id| !self.hides(id)).map(|id| (id, 0)).collect();
        if !spending.is_empty() {
            let demands = project.task_ids().flat_map(|task| self.mode(schedule, task).demands());
            for &(resource, units) in demands {
                if let Ok(at) = spending.binary_search_by_key(&resource, |spent| spent.0) {
                    spending[at].1 += u64::from(units);
                }
            }
        }
        spending
    }

    /// The position in the file of the mode that a task began in. The project has only that one.
    pub(crate) fn mode_taken(&self, task: TaskId) -> Option<usize> {
        self.row(task).filter(|row| !row.modes.is_empty())?.progress.mode
    }

    /// Whether any task has several modes.
    pub(crate) fn has_modes(&self) -> bool {
        self.project.tasks().iter().any(|task| task.modes().len() > 1)
    }

    /// The project with only the modes of `schedule`, in which a task's duration, demands and
    /// breaks are those that it runs with.
    pub(crate) fn as_scheduled(&self, schedule: &Schedule) -> Cow<'_, Project> {
        match self.has_modes() {
            true => Cow::Owned(self.project.in_modes_of(schedule)),
            false => Cow::Borrowed(&self.project),
        }
    }
}
