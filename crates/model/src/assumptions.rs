//! Rules that are stricter than the problem that a project stands for.
//!
//! Where the model cannot state a rule of a planner's file, the reader states a stricter one and
//! marks it as assumed. A schedule keeps the assumptions, so it is valid for the file. A bound is
//! proved without them, so it holds for the file too.

use crate::mode::Modes;
use crate::{Link, LinkKind, Mode, Project, ProjectBuilder, TaskId, Time};

/// What is assumed of one task.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Assumed {
    pub(crate) deadline: Option<Time>,
    /// If its due date is assumed: its deadline, before a solver made the due date one.
    pub(crate) deadline_without_due: Option<Option<Time>>,
    /// The least that each of its modes stands for, or none if they are certain.
    pub(crate) least_modes: Vec<Mode>,
}

/// Whoever calls these answers for it that each schedule of the real problem gives one, no longer,
/// of [`Project::without_assumptions`].
#[doc(hidden)]
impl ProjectBuilder {
    /// Adds a link that the real problem may not need.
    pub fn assume_link(&mut self, from: TaskId, to: TaskId, kind: LinkKind, lag: Time) {
        let link = Link { predecessor: from, successor: to, kind, lag, is_assumed: true };
        self.project.links.push(link);
    }

    /// Makes `task` finish by `time`, though the real problem does not ask for that.
    pub fn assume_deadline(&mut self, task: TaskId, time: Time) {
        self.edit(task, |task| task.assumed.get_or_insert_default().deadline = Some(time));
    }

    /// Says that the real problem may not ask for the due date of `task`, nor for any deadline that
    /// it gets after this call.
    pub fn assume_due(&mut self, task: TaskId) {
        self.edit(task, |task| {
            task.assumed.get_or_insert_default().deadline_without_due = Some(task.deadline);
        });
    }

    /// Says that the real problem may ask as little of `task` as `least`, which has a mode for
    /// each of the task's.
    pub fn assume_work(&mut self, task: TaskId, least: Vec<Mode>) {
        self.edit(task, |task| task.assumed.get_or_insert_default().least_modes = least);
    }
}

impl Project {
    /// The project less its [assumptions](crate::Feature::Assumptions), with the same ids. Its
    /// schedules need not be valid, but its lower bounds hold for the problem behind the project.
    #[must_use]
    pub fn without_assumptions(&self) -> Self {
        let mut project = self.clone();
        project.links.retain(|link| !link.is_assumed);
        for task in &mut project.tasks {
            let Some(assumed) = task.assumed.take() else { continue };
            let Assumed { deadline: _, deadline_without_due, least_modes } = *assumed;
            if let Some(deadline) = deadline_without_due {
                (task.deadline, task.due) = (deadline, None);
            }
            if !least_modes.is_empty() {
                task.modes = Modes::new(least_modes);
            }
        }
        project
    }

    /// The assumptions rule out no schedule that ends by this time. `None` if they may rule out any.
    #[doc(hidden)]
    pub fn unassuming_until(&self) -> Option<Time> {
        let assumed = self.tasks.iter().filter_map(|task| task.assumed.as_deref());
        let is_deadline =
            |it: &Assumed| it.least_modes.is_empty() && it.deadline_without_due.is_none();
        let are_deadlines =
            assumed.clone().all(is_deadline) && self.links.iter().all(|link| !link.is_assumed);
        are_deadlines.then(|| assumed.filter_map(|it| it.deadline).min().unwrap_or(Time::MAX))
    }
}
