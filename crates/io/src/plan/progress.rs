//! A plan that is under way, as a schedule shows it.

use chainspan_core::{Schedule, TaskId, Time};

use super::Plan;

impl Plan {
    /// The moment up to which progress is recorded, if there is one. Work that remains starts no
    /// sooner.
    pub fn status_time(&self) -> Option<Time> {
        self.task_list.as_ref()?.status_date
    }

    /// The start and finish of each stretch in which a task is worked on, in order. There are
    /// several only for a task that has begun and is split. The schedule itself has the last.
    ///
    /// # Panics
    /// If `task` or `schedule` comes from another project.
    pub fn stretches(&self, schedule: &Schedule, task: TaskId) -> Vec<(Time, Time)> {
        vec![(schedule.start(task), schedule.finish(task))]
    }

    /// When a task starts and finishes, over all its [`stretches`](Self::stretches).
    ///
    /// # Panics
    /// If `task` or `schedule` comes from another project.
    pub fn span(&self, schedule: &Schedule, task: TaskId) -> (Time, Time) {
        (schedule.start(task), schedule.finish(task))
    }
}
