//! A task's dates as the planner set them, and the [`Mark`] that keeps them through levelling.

use chainspan_core::Time;

use super::attributes::text;
use crate::basics::xml::Element;
use crate::formats::mark::{LEVELLED, Mark, PLANNED};
use crate::time::DateTime;

const EARLIEST_BEGIN: &str = "earliest begin";
const DURATION: &str = "duration";
const STRETCHED: &str = "stretched to";
/// The keys of what the caller gave to the whole plan, for which a `.gan` has no other place.
pub(super) const STATUS_DATE: &str = "status date";
pub(super) const PROJECT_START: &str = "project start";

/// All that levelling may change in a task.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Timing {
    pub(super) start: DateTime,
    pub(super) duration: Time,
    pub(super) earliest_begin: Option<DateTime>,
}

impl Timing {
    /// The timing before `mark` was written. What the planner has changed since stays.
    pub(super) fn before(self, mark: &Mark) -> Self {
        let Some(levelled) = mark.get::<DateTime>(LEVELLED) else { return self };
        let is_stretched = mark.get(STRETCHED) == Some(self.duration);
        Self {
            start: mark.get(PLANNED).filter(|_| self.start == levelled).unwrap_or(self.start),
            duration: (mark.get::<u32>(DURATION).filter(|_| is_stretched))
                .map_or(self.duration, Time::from),
            earliest_begin: match self.earliest_begin {
                Some(date) if date == levelled => mark.get(EARLIEST_BEGIN),
                own => own,
            },
        }
    }

    /// The mark for a task that has this timing in place of `planned`.
    pub(super) fn mark(self, planned: Self) -> Mark {
        let is_stretched = self.duration != planned.duration;
        Mark::default()
            .with(LEVELLED, Some(self.start.date_string()))
            .with(PLANNED, Some(planned.start.date_string()))
            .with(EARLIEST_BEGIN, planned.earliest_begin.map(DateTime::date_string))
            .with(DURATION, is_stretched.then_some(planned.duration))
            .with(STRETCHED, is_stretched.then_some(self.duration))
    }
}

/// The task's custom property that holds a mark, and the mark.
pub(super) fn find_mark(task: Element) -> Option<(Element, Mark)> {
    task.all("customproperty").find_map(|it| Some((it, Mark::parse(&text(it, "value")?)?)))
}
