//! The stretch of time that a bar or an entry stands for.

use chainspan_core::{Schedule, TaskId, Time};

use crate::plan::{Dates, Plan, Summary};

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

    /// The whole schedule.
    pub(super) fn whole(plan: &Plan, schedule: &Schedule) -> Self {
        let span = Self::between(plan, 0, schedule.makespan());
        let last = span.over(plan, schedule, plan.tasks()).dates;
        Self { dates: span.dates.zip(last).map(|(own, last)| (own.0, last.1)), ..span }
    }

    /// A summary that lasts from `start` to `finish`.
    pub(super) fn of_summary(
        plan: &Plan,
        schedule: &Schedule,
        summary: &Summary,
        (start, finish): (Time, Time),
    ) -> Self {
        let tasks = summary.tasks().filter(|_| summary.own_span.is_none()).map(TaskId::new);
        Self::between(plan, start, finish).over(plan, schedule, tasks)
    }

    /// Takes the dates of those `tasks` that share its ends. An evening and the next morning are one
    /// time, and a task may be dated by either.
    fn over(self, plan: &Plan, schedule: &Schedule, tasks: impl Iterator<Item = TaskId>) -> Self {
        let (mut first, mut last) = (None, None);
        for task in tasks {
            let (start, finish) = plan.span(schedule, task);
            let dates = || plan.dates(schedule, task);
            if start == self.start {
                first = first.into_iter().chain(dates().map(|it| it.0)).min();
            }
            if finish == self.finish {
                last = last.max(dates().map(|it| it.1));
            }
        }
        let dates = self.dates.map(|own| (first.unwrap_or(own.0), last.unwrap_or(own.1)));
        Self { dates, ..self }
    }

    pub(super) fn between(plan: &Plan, start: Time, finish: Time) -> Self {
        Self { start, finish, dates: plan.span_dates(start, finish) }
    }
}
