//! Every time that a list states, so that all can be moved or rescaled together.

use chainspan_core::Time;

use super::progress::Progress;
use super::rows::TaskList;

/// What a number in a list stands for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Measure {
    Length,
    /// A moment at which work begins.
    Start,
    /// A moment at which work ends.
    Finish,
}

impl TaskList {
    /// Visits every time of the list but its breaks.
    pub(crate) fn for_each_time(&mut self, mut visit: impl FnMut(&mut Time, Measure)) {
        for row in &mut self.rows {
            let parts =
                row.parts.iter_mut().flat_map(|it| [&mut it.times.start, &mut it.times.end]);
            let durations = row.modes.iter_mut().map(|mode| &mut mode.duration);
            parts
                .chain(durations)
                .chain([&mut row.duration])
                .for_each(|time| visit(time, Measure::Length));
            let held = row.hold.iter_mut().map(|hold| &mut hold.start);
            let starts = held.chain([&mut row.release, &mut row.not_before]);
            starts.for_each(|time| visit(time, Measure::Start));
            let finishes = row.deadline.iter_mut().chain(&mut row.due);
            finishes.for_each(|time| visit(time, Measure::Finish));
            let Progress { done, remaining, finish, gaps, mode: _ } = &mut row.progress;
            done.iter_mut().chain(remaining).for_each(|time| visit(time, Measure::Length));
            finish.iter_mut().for_each(|time| visit(time, Measure::Finish));
            for gap in gaps {
                visit(&mut gap.start, Measure::Finish);
                visit(&mut gap.end, Measure::Start);
            }
        }
        self.status_date.iter_mut().for_each(|time| visit(time, Measure::Start));
        self.moments.iter_mut().for_each(|time| visit(time, Measure::Start));
        self.links.iter_mut().for_each(|link| visit(&mut link.lag, Measure::Length));
        for (times, _) in self.resources.iter_mut().flat_map(|resource| &mut resource.periods) {
            visit(&mut times.start, Measure::Start);
            visit(&mut times.end, Measure::Start);
        }
    }
}
