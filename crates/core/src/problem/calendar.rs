//! Working time: when a task that pauses for breaks can start, and when it then finishes.
//!
//! A later start always gives a later finish. That is all that the engines' arguments need of it.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc as Shared;

use super::Rows;
use super::resources::FOREVER;
use crate::model::{Breaks, Project, TaskId, Time};

/// A task's calendars are joined into one, which is faster to read, until the joined ones hold
/// this many breaks. That bounds the memory when thousands of tasks each combine other calendars.
const MOST_JOINED_BREAKS: usize = 1 << 20;

#[derive(Clone, Copy, Debug)]
struct Break {
    from: Time,
    to: Time,
    /// The length of all earlier breaks of its calendar.
    paused_before: Time,
}

/// Breaks in order of time, with working time between any two. Never empty.
#[derive(Clone, Debug)]
struct Calendar(Vec<Break>);

impl Calendar {
    fn new(times: impl Iterator<Item = Range<Time>>) -> Self {
        let mut paused = 0;
        let counted = |times: Range<Time>| {
            let paused_before = paused;
            paused += times.end - times.start;
            Break { from: times.start, to: times.end, paused_before }
        };
        Self(times.map(counted).collect())
    }

    /// The length of the first `count` breaks.
    fn paused(&self, count: usize) -> Time {
        self.0[..count].last().map_or(0, |last| last.paused_before + last.to - last.from)
    }

    /// The working time up to `time`.
    fn worked_by(&self, time: Time) -> Time {
        let ended = self.0.partition_point(|pause| pause.to <= time);
        self.0.get(ended).map_or(time, |next| time.min(next.from)) - self.paused(ended)
    }

    /// The first moment by which the working time reaches `worked`.
    fn first_with(&self, worked: Time) -> Time {
        worked + self.paused(self.0.partition_point(|b| b.from - b.paused_before < worked))
    }
}

/// The calendars that each task keeps.
#[derive(Clone, Debug, Default)]
pub(crate) struct Calendars {
    all: Shared<Vec<Calendar>>,
    /// By task, or without any row if no task has a break.
    kept: Rows<u32>,
}

impl Calendars {
    /// For these tasks in these modes, with all times divided by `unit`. `None` keeps no break.
    pub(super) fn new(
        project: &Project,
        tasks: impl Iterator<Item = Option<(TaskId, usize)>> + Clone,
        unit: Time,
    ) -> Self {
        if !tasks
            .clone()
            .flatten()
            .any(|(task, mode)| project.calendars(task, mode).next().is_some())
        {
            return Self::default();
        }
        let scaled = |times: Range<Time>| times.start / unit..times.end / unit;
        let (mut calendars, mut room) = (Self::default(), MOST_JOINED_BREAKS);
        let mut by_address = HashMap::new();
        let mut by_content: HashMap<&Breaks, u32> = HashMap::new();
        let mut by_parts: HashMap<Vec<u32>, u32> = HashMap::new();
        for task in tasks {
            let Some((task, mode)) = task else {
                calendars.kept.push([]);
                continue;
            };
            let mut number = |breaks| {
                let add = || calendars.add(Breaks::times(breaks).iter().cloned().map(scaled));
                let known = by_address.entry(Breaks::times(breaks).as_ptr());
                *known.or_insert_with(|| *by_content.entry(breaks).or_insert_with(add))
            };
            let mut parts: Vec<u32> = project.calendars(task, mode).map(&mut number).collect();
            parts.sort_unstable();
            parts.dedup();
            let size: usize = parts.iter().map(|&part| calendars.all[part as usize].0.len()).sum();
            if parts.len() > 1 && size <= room && !by_parts.contains_key(&parts) {
                room -= size;
                by_parts.insert(
                    parts.clone(),
                    calendars.add(project.breaks_in_mode(task, mode, 0).map(scaled)),
                );
            }
            calendars.kept.push(by_parts.get(&parts).map_or(parts, |&joined| vec![joined]));
        }
        calendars
    }

    /// A calendar of its own for each of these lists of pauses, with all times divided by `unit`.
    pub(super) fn of_pauses(lists: impl Iterator<Item = Vec<Range<Time>>>, unit: Time) -> Self {
        let mut calendars = Self::default();
        for pauses in lists {
            let scaled = pauses.iter().map(|it| it.start / unit..(it.end / unit).min(FOREVER));
            let kept = (!pauses.is_empty()).then(|| calendars.add(scaled));
            calendars.kept.push(kept);
        }
        calendars
    }

    fn add(&mut self, times: impl Iterator<Item = Range<Time>>) -> u32 {
        Shared::make_mut(&mut self.all).push(Calendar::new(times));
        self.all.len() as u32 - 1
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    /// The same for only these tasks, in this order.
    #[cfg(feature = "all-engines")]
    pub(super) fn picked(&self, tasks: impl Iterator<Item = usize>) -> Self {
        let mut kept = Rows::default();
        tasks
            .filter(|_| !self.is_empty())
            .for_each(|task| kept.push(self.kept[task].iter().copied()));
        Self { all: Shared::clone(&self.all), kept }
    }

    /// The same with time running backwards from `end`, for `tasks` in this order. `None` stands
    /// for a task without breaks.
    pub(super) fn mirrored(&self, end: Time, tasks: impl Iterator<Item = Option<usize>>) -> Self {
        let mirror = |calendar: &Calendar| {
            Calendar::new(calendar.0.iter().rev().map(|pause| end - pause.to..end - pause.from))
        };
        let mut kept = Rows::default();
        for task in tasks.filter(|_| !self.is_empty()) {
            kept.push(task.map_or(&[][..], |task| &self.kept[task]).iter().copied());
        }
        Self { all: Shared::new(self.all.iter().map(mirror).collect()), kept }
    }

    #[inline]
    pub(super) fn timing(&self, task: usize, duration: Time) -> Timing<'_> {
        let kept = if self.is_empty() { &[] } else { &self.kept[task] };
        Timing { all: &self.all, kept, duration }
    }
}

/// How one task's start and finish depend on each other.
#[derive(Clone, Copy)]
pub(crate) struct Timing<'a> {
    all: &'a [Calendar],
    kept: &'a [u32],
    duration: Time,
}

impl Timing<'_> {
    /// Whether the task keeps any break.
    #[inline]
    pub(crate) fn has_breaks(self) -> bool {
        !self.kept.is_empty()
    }

    /// The finish for a start outside the breaks.
    #[inline]
    pub(crate) fn finish(self, start: Time) -> Time {
        if self.has_breaks() { self.advance(start, self.duration) } else { start + self.duration }
    }

    /// The first start outside the breaks, `time` or later.
    #[inline]
    pub(crate) fn next_start(self, time: Time) -> Time {
        if self.has_breaks() { self.advance(time, 1) - 1 } else { time }
    }

    /// The last start outside the breaks, `time` or earlier.
    #[inline]
    pub(crate) fn previous_start(self, time: Time) -> Time {
        if self.has_breaks() { self.retreat(time + 1, 1) } else { time }
    }

    /// The last start from which the task finishes by `time`.
    #[inline]
    pub(crate) fn last_start_ending_by(self, time: Time) -> Time {
        match self.duration {
            _ if !self.has_breaks() => time - self.duration,
            0 => self.previous_start(time),
            work => self.retreat(time, work),
        }
    }

    /// The first start from which the task finishes at `time` or later.
    #[inline]
    pub(crate) fn first_start_ending_from(self, time: Time) -> Time {
        self.next_start(self.last_start_ending_by(time - 1) + 1)
    }

    /// No run of the task is paused for longer than this in all.
    pub(super) fn longest_pause(self) -> Time {
        let paused = self.calendars().map(|calendar| calendar.paused(calendar.0.len()));
        paused.fold(0, Time::saturating_add).min(Project::MAX_HORIZON)
    }

    fn calendars(&self) -> impl Iterator<Item = &Calendar> {
        self.kept.iter().map(|&calendar| &self.all[calendar as usize])
    }

    /// The first moment by which `work` is done, from `time` on.
    fn advance(self, mut time: Time, mut work: Time) -> Time {
        if let (&[only], 1..) = (self.kept, work) {
            let calendar = &self.all[only as usize];
            return calendar.first_with(calendar.worked_by(time) + work);
        }
        loop {
            let next =
                |c: &Calendar| c.0.get(c.0.partition_point(|pause| pause.to <= time)).copied();
            match self.calendars().filter_map(next).min_by_key(|pause| pause.from) {
                Some(pause) if pause.from.max(time) < time + work => {
                    (time, work) = (pause.to, work - (pause.from - time).max(0));
                }
                _ => return time + work,
            }
        }
    }

    /// The last moment from which `work`, which is positive, is done by `time`.
    fn retreat(self, mut time: Time, mut work: Time) -> Time {
        if let &[only] = self.kept {
            let calendar = &self.all[only as usize];
            return calendar.first_with(calendar.worked_by(time) - work + 1) - 1;
        }
        loop {
            let last = |c: &Calendar| {
                c.0[..c.0.partition_point(|pause| pause.from < time)].last().copied()
            };
            match self.calendars().filter_map(last).max_by_key(|pause| pause.to) {
                Some(pause) if pause.to > time - work => {
                    (time, work) = (pause.from, work - (time - pause.to).max(0));
                }
                _ => return time - work,
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::dated_project;

    /// The calendars of `task`, left apart as they are once the memory for joining is used up.
    fn unjoined(project: &Project, task: TaskId) -> Calendars {
        let mut calendars = Calendars::default();
        let add = |breaks: &Breaks| calendars.add(breaks.times().iter().cloned());
        let parts: Vec<u32> = project.calendars(task, 0).map(add).collect();
        calendars.kept.push(parts);
        calendars
    }

    #[test]
    fn every_question_is_answered_as_the_model_would() {
        for project in (0..300).map(dated_project) {
            for task in project.task_ids() {
                let is_free =
                    |&start: &Time| project.breaks_from(task, start).all(|b| b.start > start);
                let starts = || (-20..90).filter(is_free);
                let finish = |start| project.finish(task, start);
                for calendars in [
                    Calendars::new(&project, [Some((task, 0))].into_iter(), 1),
                    unjoined(&project, task),
                ] {
                    let timing = calendars.timing(0, project.task(task).duration());
                    for time in 0..40 {
                        let found = [
                            timing.next_start(time),
                            timing.previous_start(time),
                            timing.last_start_ending_by(time),
                            timing.first_start_ending_from(time),
                        ];
                        let expected = [
                            starts().find(|&start| start >= time),
                            starts().rfind(|&start| start <= time),
                            starts().rfind(|&start| finish(start) <= time),
                            starts().find(|&start| finish(start) >= time),
                        ];
                        assert_eq!(found.map(Some), expected, "{time} {project:?}");
                        assert_eq!(timing.finish(found[0]), finish(found[0]));
                    }
                }
            }
        }
    }
}
