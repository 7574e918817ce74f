//! Counts work backwards over the times in which it stands still.

use std::ops::Range;

use crate::model::{Breaks, Project, Schedule, TaskId, Time};

/// Several lists of pauses. Each is in order of time, but pauses of different lists may overlap.
#[derive(Default)]
pub(super) struct Pauses<'a>(pub(super) Vec<&'a [Range<Time>]>);

impl<'a> Pauses<'a> {
    /// The breaks that `task` keeps in its mode.
    pub(super) fn of(project: &'a Project, schedule: &Schedule, task: TaskId) -> Self {
        Self(project.calendars(task, schedule.mode(task)).map(Breaks::times).collect())
    }

    /// The last pause of each list that begins before `end`.
    fn last_before(&self, end: Time) -> impl Iterator<Item = &Range<Time>> {
        self.0.iter().filter_map(move |it| it[..it.partition_point(|it| it.start < end)].last())
    }

    /// The start of a pause that overlaps `times`.
    pub(super) fn met_in(&self, times: &Range<Time>) -> Option<Time> {
        self.last_before(times.end).find(|pause| pause.end > times.start).map(|pause| pause.start)
    }

    /// How many pauses begin in `times`.
    pub(super) fn count_in(&self, times: &Range<Time>) -> usize {
        let before = |list: &[Range<Time>], time| list.partition_point(|it| it.start < time);
        self.0.iter().map(|list| before(list, times.end) - before(list, times.start)).sum()
    }

    /// The last tick up to `tick` that lies in no pause. It may lie before 0.
    pub(super) fn working_tick(&self, mut tick: Time) -> Time {
        while let Some(start) = self.met_in(&(tick..tick + 1)) {
            tick = start - 1;
        }
        tick
    }

    /// The last start from which `work` is done by `finish`.
    pub(super) fn latest_start(&self, mut finish: Time, mut work: Time) -> Time {
        if work == 0 {
            return self.working_tick(finish);
        }
        loop {
            finish = self.working_tick(finish - 1) + 1;
            match self.last_before(finish).map(|pause| pause.end).max() {
                Some(resumed) if finish - resumed < work => {
                    (finish, work) = (resumed, work - (finish - resumed));
                }
                _ => return finish - work,
            }
        }
    }
}
