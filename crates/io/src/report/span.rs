//! The stretch of time that a bar or an entry stands for.

use chainspan_core::{Schedule, TaskId, Time};

use crate::plan::{Dates, Plan};

/// A start and a finish, with their dates if the plan has any.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub(super) start: Time,
    pub(super) finish: Time,
    pub(super) dates: Option<Dates>,
}

impl Span {
    pub(super) fn of(plan: &Plan, schedule: &Schedule, task: TaskId) -> Self {
        let (start, finish) = plan.span(schedule, task);
        Self { start, finish, dates: plan.dates(schedule, task) }
    }

    /// The stretches in which the task of this span is worked on, if it is split. Otherwise there
    /// are none.
    pub(super) fn stretches(self, plan: &Plan, schedule: &Schedule, task: TaskId) -> Vec<Self> {
        let stretches = plan.stretches(schedule, task);
        let stretch = |&(start, finish): &(Time, Time)| {
            // The task's own ends may have the dates that its file gives.
            let dates = plan.span_dates(start, finish).zip(self.dates).map(|(own, whole)| {
                let from = if start == self.start { whole.0 } else { own.0 };
                (from, if finish == self.finish { whole.1 } else { own.1 })
            });
            Self { start, finish, dates }
        };
        if stretches.len() > 1 { stretches.iter().map(stretch).collect() } else { Vec::new() }
    }

    pub(super) fn between(plan: &Plan, start: Time, finish: Time) -> Self {
        Self { start, finish, dates: plan.span_dates(start, finish) }
    }
}
