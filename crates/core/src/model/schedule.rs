//! A start time for every task.

use super::{Project, TaskId, Time};

/// A start and a finish for each task of a project.
///
/// Those that the solver returns are verified. Check any other with [`verify`](crate::verify).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Schedule {
    starts: Vec<Time>,
    finishes: Vec<Time>,
}

impl Schedule {
    /// Pairs `starts` with the tasks of `project`, in order. `None` if their numbers differ.
    pub fn from_starts(project: &Project, starts: Vec<Time>) -> Option<Self> {
        if starts.len() != project.tasks().len() {
            return None;
        }
        let finish = |(task, &start)| project.finish(task, start);
        let finishes = project.task_ids().zip(&starts).map(finish).collect();
        Some(Self { starts, finishes })
    }

    /// When `task` starts.
    ///
    /// # Panics
    /// If the id comes from a project with more tasks.
    pub fn start(&self, task: TaskId) -> Time {
        self.starts[task.index()]
    }

    /// When `task` finishes. Its resources are free again from that moment.
    ///
    /// # Panics
    /// If the id comes from a project with more tasks.
    pub fn finish(&self, task: TaskId) -> Time {
        self.finishes[task.index()]
    }

    /// Every start, in the order of [`Project::tasks`].
    pub fn starts(&self) -> &[Time] {
        &self.starts
    }

    /// The latest finish; 0 for an empty project.
    pub fn makespan(&self) -> Time {
        self.finishes.iter().copied().max().unwrap_or(0)
    }
}
