//! A start time for every task.

use crate::{Project, TaskId, Time};

/// A mode, a start and a finish for each task of a project.
///
/// Those that the solver returns are verified. Check any other with [`verify`](crate::verify).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Schedule {
    starts: Vec<Time>,
    finishes: Vec<Time>,
    /// Empty if every task is in its first mode.
    modes: Vec<usize>,
}

impl Schedule {
    /// Pairs `starts` with the tasks of `project`, in order. `None` if their numbers differ.
    /// Every task is in its first mode.
    pub fn from_starts(project: &Project, starts: Vec<Time>) -> Option<Self> {
        if starts.len() != project.tasks().len() {
            return None;
        }
        let finish = |(task, &start)| project.finish(task, start);
        let finishes = project.task_ids().zip(&starts).map(finish).collect();
        Some(Self { starts, finishes, modes: Vec::new() })
    }

    /// The same with a mode for each task, as its position in [`Task::modes`](crate::Task::modes).
    /// `None` also if a task has no such mode.
    pub fn from_starts_and_modes(
        project: &Project,
        starts: Vec<Time>,
        modes: Vec<usize>,
    ) -> Option<Self> {
        let tasks = project.tasks();
        if (starts.len(), modes.len()) != (tasks.len(), tasks.len())
            || tasks.iter().zip(&modes).any(|(task, &mode)| mode >= task.modes().len())
        {
            return None;
        }
        let finish =
            |task: TaskId| project.finish_in_mode(task, modes[task.index()], starts[task.index()]);
        let finishes = project.task_ids().map(finish).collect();
        Some(Self {
            starts,
            finishes,
            modes: if modes.iter().any(|&mode| mode > 0) { modes } else { Vec::new() },
        })
    }

    /// The mode of `task`, as its position in [`Task::modes`](crate::Task::modes), from 0.
    pub fn mode(&self, task: TaskId) -> usize {
        self.modes.get(task.index()).copied().unwrap_or(0)
    }

    /// The same with other starts, in the modes of this one.
    #[doc(hidden)]
    pub fn moved(&self, project: &Project, starts: Vec<Time>) -> Option<Self> {
        match self.modes.is_empty() {
            true => Self::from_starts(project, starts),
            false => Self::from_starts_and_modes(project, starts, self.modes.clone()),
        }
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
