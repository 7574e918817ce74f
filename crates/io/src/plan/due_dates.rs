//! The due dates that a schedule misses.

use chainspan_core::{Schedule, Time};

use super::Plan;

/// A task or a summary that finishes after its [due date](chainspan_core::Task::due).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MissedDueDate<'a> {
    id: &'a str,
    name: &'a str,
    due: Time,
    finish: Time,
}

impl<'a> MissedDueDate<'a> {
    /// What the file calls the task or the summary.
    pub fn id(&self) -> &'a str {
        self.id
    }

    /// Its name.
    pub fn name(&self) -> &'a str {
        self.name
    }

    /// When it should finish.
    pub fn due(&self) -> Time {
        self.due
    }

    /// When it does.
    pub fn finish(&self) -> Time {
        self.finish
    }
}

impl Plan {
    /// The due dates that `schedule` misses: first those of tasks, then those of summaries.
    ///
    /// # Panics
    /// If `schedule` comes from a project with fewer tasks.
    pub fn missed_due_dates(&self, schedule: &Schedule) -> Vec<MissedDueDate<'_>> {
        let of_tasks =
            self.tasks().map(|task| (task, self.id(task), self.project.task(task).name()));
        let of_summaries = (self.summaries.iter())
            .filter_map(|summary| Some((summary.finish?, summary.id(), summary.name())));
        let missed = |(task, id, name)| {
            let (due, finish) = (self.project.task(task).due()?, schedule.finish(task));
            (finish > due).then_some(MissedDueDate { id, name, due, finish })
        };
        of_tasks.chain(of_summaries).filter_map(missed).collect()
    }
}
