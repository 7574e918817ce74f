//! What changes over time: a resource's capacity, and the times in which work stands still.

use std::ops::Range;
use std::sync::Arc;

use crate::{ModelError, Time, Units};

/// A stretch of time in which a resource has another capacity than its usual one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Period {
    pub(crate) from: Time,
    pub(crate) to: Time,
    pub(crate) capacity: Units,
}

impl Period {
    /// The first moment of the period.
    pub fn from(&self) -> Time {
        self.from
    }

    /// The first moment after it.
    pub fn to(&self) -> Time {
        self.to
    }

    /// The capacity in between. It may be 0, or above the usual one.
    pub fn capacity(&self) -> Units {
        self.capacity
    }
}

/// Times in which a task makes no progress, such as weekends. It keeps what it holds meanwhile,
/// never starts inside a break, and finishes the moment that its work is done.
///
/// Clones share their memory, so one calendar can serve any number of tasks and resources.
///
/// ```
/// use chainspan_model::{Breaks, Project, Schedule};
///
/// let mut plan = Project::builder();
/// let fitter = plan.resource("fitter", 1);
/// plan.resource_breaks(fitter, Breaks::new([2..5])?);
/// let weld = plan.task("weld", 4, &[(fitter, 1)]);
/// let schedule = Schedule::from_starts(&plan.build()?, vec![0]).expect("one start a task");
/// assert_eq!(schedule.finish(weld), 7);
/// # Ok::<(), chainspan_model::ModelError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Breaks(Option<Arc<[Range<Time>]>>);

impl Breaks {
    /// Takes breaks in any order. Those that overlap or touch become one.
    pub fn new(breaks: impl IntoIterator<Item = Range<Time>>) -> Result<Self, ModelError> {
        let mut breaks: Vec<Range<Time>> = breaks.into_iter().collect();
        breaks.iter().try_for_each(|times| check_interval("break", times))?;
        breaks.sort_by_key(|times| times.start);
        breaks.dedup_by(|later, kept| {
            let joins = later.start <= kept.end;
            if joins {
                kept.end = kept.end.max(later.end);
            }
            joins
        });
        Ok(Self((!breaks.is_empty()).then(|| breaks.into())))
    }

    /// The breaks in order of time, with working time between any two.
    pub fn times(&self) -> &[Range<Time>] {
        self.0.as_deref().unwrap_or_default()
    }

    /// Whether there is no break.
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// The breaks that end after `time`.
    pub(crate) fn after(&self, time: Time) -> &[Range<Time>] {
        &self.times()[self.times().partition_point(|times| times.end <= time)..]
    }
}

pub(crate) fn check_interval(what: &'static str, times: &Range<Time>) -> Result<(), ModelError> {
    if times.start < 0 || times.is_empty() {
        return Err(ModelError::BadInterval { what, from: times.start, to: times.end });
    }
    Ok(())
}

/// The breaks of several calendars as one list, in order of time.
pub(crate) struct Joined<'a>(pub(crate) Vec<&'a [Range<Time>]>);

impl Joined<'_> {
    fn pop_first_by(&mut self, time: Time) -> Option<Range<Time>> {
        let begun = self.0.iter_mut().filter(|rest| rest.first().is_some_and(|b| b.start <= time));
        begun.min_by_key(|rest| rest[0].start)?.split_off_first().cloned()
    }
}

impl Iterator for Joined<'_> {
    type Item = Range<Time>;

    fn next(&mut self) -> Option<Range<Time>> {
        let mut joined = self.pop_first_by(Time::MAX)?;
        while let Some(touching) = self.pop_first_by(joined.end) {
            joined.end = joined.end.max(touching.end);
        }
        Some(joined)
    }
}
