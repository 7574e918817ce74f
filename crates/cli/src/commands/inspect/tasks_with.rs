//! Counts the tasks that use each feature.

use chainspan_core::{Mode, Task};
use chainspan_io::Plan;
use serde::Serialize;

/// How many tasks have each kind of date or preference, or several modes.
#[derive(Serialize)]
pub(super) struct TasksWith {
    release: usize,
    fixed_start: usize,
    deadline: usize,
    due: usize,
    priority: usize,
    breaks: usize,
    modes: usize,
}

impl TasksWith {
    pub(super) fn of(plan: &Plan) -> Self {
        let project = plan.project();
        let count =
            |has: fn(&Task) -> bool| plan.tasks().filter(|&id| has(project.task(id))).count();
        let has_breaks = |task: &Task| {
            let running = task.modes().iter().filter(|mode| mode.duration() > 0);
            let mut held = running.flat_map(Mode::demands).map(|held| project.resource(held.0));
            !task.breaks().is_empty() || held.any(|resource| !resource.breaks().is_empty())
        };
        Self {
            release: count(|task| task.release() > 0),
            fixed_start: count(|task| task.fixed_start().is_some()),
            // A summary's deadline and due date lie on a task that the reader added.
            deadline: project.tasks().iter().filter(|task| task.deadline().is_some()).count(),
            due: project.tasks().iter().filter(|task| task.due().is_some()).count(),
            priority: count(|task| task.priority() != 0),
            breaks: plan.tasks().filter(|&id| has_breaks(project.task(id))).count(),
            modes: count(|task| task.modes().len() > 1),
        }
    }

    pub(super) fn labelled(self) -> [(&'static str, usize); 7] {
        [
            ("Release dates", self.release),
            ("Fixed starts", self.fixed_start),
            ("Deadlines", self.deadline),
            ("Due dates", self.due),
            ("Priorities", self.priority),
            ("Breaks", self.breaks),
            ("Several modes", self.modes),
        ]
    }
}
