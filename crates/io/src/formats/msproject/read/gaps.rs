//! The gaps in which a task that has begun stands still.

use std::ops::Range;

use crate::basics::xml::Element;
use crate::formats::msproject::fields::{self, ACTUAL_WORK, REMAINING_WORK, date};
use crate::plan::{DATE_ROUNDING, Dates};
use crate::time::{Calendar, DateTime};

/// In order and apart. Each holds working time.
#[derive(Clone, Default)]
pub(super) struct Gaps(Vec<Range<DateTime>>);

impl Gaps {
    pub(super) fn iter(&self) -> impl Iterator<Item = &Range<DateTime>> {
        self.0.iter()
    }

    /// Joins `gap` with those that no work divides it from.
    pub(super) fn add(&mut self, mut gap: Range<DateTime>, calendar: &Calendar) {
        if calendar.work_between(gap.start, gap.end) <= DATE_ROUNDING {
            return;
        }
        let first = self.0.partition_point(|it| calendar.work_between(it.end, gap.start) > 0);
        let end = self.0.partition_point(|it| calendar.work_between(gap.end, it.start) <= 0);
        for joined in self.0.drain(first..end) {
            gap = gap.start.min(joined.start)..gap.end.max(joined.end);
        }
        self.0.insert(first, gap);
    }

    /// The working seconds from one date to another that lie in no gap.
    pub(super) fn worked(&self, calendar: &Calendar, from: DateTime, to: DateTime) -> i64 {
        let idle = |gap: &Range<DateTime>| {
            calendar.work_between(gap.start.max(from), gap.end.min(to)).max(0)
        };
        calendar.work_between(from, to) - self.iter().map(idle).sum::<i64>()
    }

    /// When `work` seconds are done, counting from `start`.
    pub(super) fn after(
        &self,
        calendar: &Calendar,
        start: DateTime,
        work: i64,
    ) -> Option<DateTime> {
        self.iter().try_fold(calendar.shifted(start, work)?, |end, gap| match gap.start < end {
            true => calendar.shifted(end, calendar.work_between(gap.start, gap.end)),
            false => Some(end),
        })
    }
}

/// A task's assignments, which say when someone works on it.
#[derive(Clone, Default)]
pub(super) struct Worked<'a>(pub(super) Vec<Element<'a>>);

impl Worked<'_> {
    /// The times within `span`, between two pieces of work, in which no one has any.
    pub(super) fn gaps(&self, span: Dates, calendar: &Calendar) -> Gaps {
        let dates = |owner| date(owner, "Start").ok()?.zip(date(owner, "Finish").ok()?);
        let work = |owner: Element, name: &str| {
            fields::duration(owner, name, calendar.day_length()).ok().flatten()
        };
        let is_work = |&data: &Element| {
            let kind = data.integer::<u8>("Type").ok().flatten();
            matches!(kind, Some(REMAINING_WORK | ACTUAL_WORK)) && work(data, "Value") != Some(0)
        };
        let mut pieces = Vec::new();
        for &assignment in self.0.iter().filter(|&&it| work(it, "Work") != Some(0)) {
            let known = pieces.len();
            pieces.extend(assignment.all("TimephasedData").filter(is_work).filter_map(dates));
            if pieces.len() == known {
                pieces.push(dates(assignment).unwrap_or(span));
            }
        }
        pieces.sort_unstable();
        let (mut gaps, mut reached) = (Gaps::default(), None::<DateTime>);
        for (start, finish) in pieces {
            if let Some(reached) = reached {
                gaps.add(reached.max(span.0)..start.min(span.1), calendar);
            }
            reached = reached.max(Some(finish));
        }
        gaps
    }
}
