//! A task's constraint as the planner set it, and the [`Mark`] that keeps it through levelling.

use super::fields::{self, AS_LATE_AS_POSSIBLE, AS_SOON_AS_POSSIBLE, START_NO_EARLIER, date};
use crate::basics::Error;
use crate::basics::xml::Element;
use crate::formats::mark::{LEVELLED, Mark, PLANNED};
use crate::time::DateTime;

/// What Project calls the constraint types, in the order of their codes.
const SHORT_NAMES: [&str; 8] = ["ASAP", "ALAP", "MSO", "MFO", "SNET", "SNLT", "FNET", "FNLT"];
const FLOATS_LATE: &str = SHORT_NAMES[AS_LATE_AS_POSSIBLE as usize];

/// All that ties a task to a date and that levelling may overwrite.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Planned {
    pub(super) start: Option<DateTime>,
    /// The type and date of a constraint that has a date.
    pub(super) constraint: Option<(u8, DateTime)>,
    pub(super) floats_late: bool,
    /// The date of the "start no earlier than" that levelling put in place of the two.
    pub(super) levelled: Option<DateTime>,
}

impl Planned {
    /// Undoes what the task's mark records, except for what the planner has changed since.
    /// `start` is the task's stored one.
    pub(super) fn read(task: Element, start: Option<DateTime>) -> Result<Self, Error> {
        let (code, day) = (fields::constraint_type(task)?, date(task, "ConstraintDate")?);
        let mut planned = Self {
            start,
            constraint: fields::constraint(code).and(day).map(|day| (code, day)),
            floats_late: code == AS_LATE_AS_POSSIBLE,
            levelled: None,
        };
        let Some((_, mark)) = find_mark(task) else { return Ok(planned) };
        let Some(levelled) = mark.get(LEVELLED) else { return Ok(planned) };
        if start == Some(levelled) {
            planned.start = mark.get(PLANNED).or(start);
        }
        if planned.constraint == Some((START_NO_EARLIER, levelled)) {
            let mut dated = (0..).zip(SHORT_NAMES).skip(fields::MUST_START_ON.into());
            planned.constraint = dated.find_map(|(code, name)| Some((code, mark.get(name)?)));
            (planned.floats_late, planned.levelled) = (mark.has(FLOATS_LATE), Some(levelled));
        }
        Ok(planned)
    }

    /// Project holds one constraint for a task, so only a mark can keep both.
    pub(super) fn has_two_constraints(self) -> bool {
        self.floats_late && self.constraint.is_some()
    }

    /// The planner's constraint as a `ConstraintType` and a `ConstraintDate`.
    pub(super) fn fields(self) -> (u8, Option<DateTime>) {
        match self.constraint {
            Some((code, day)) => (code, Some(day)),
            None if self.floats_late => (AS_LATE_AS_POSSIBLE, None),
            None => (AS_SOON_AS_POSSIBLE, None),
        }
    }

    /// The mark for a task that levelling has put at `start`.
    pub(super) fn mark(self, start: DateTime) -> Mark {
        let (code, day) = self.fields();
        Mark::default()
            .with(LEVELLED, Some(start))
            .with(PLANNED, self.start)
            .with(SHORT_NAMES[usize::from(code)], day)
            .with(FLOATS_LATE, self.floats_late.then_some(""))
    }
}

/// The task's custom field that holds a mark, and the mark.
pub(super) fn find_mark(task: Element) -> Option<(Element, Mark)> {
    task.all("ExtendedAttribute").find_map(|it| Some((it, Mark::parse(&it.field("Value")?)?)))
}

/// The ids and names of the custom fields that may hold marks: Text30 down to Text11, since
/// planners take them from Text1 up.
pub(super) fn mark_fields() -> impl Iterator<Item = (String, String)> {
    const TEXT_11: u32 = 188_743_997;
    (11..=30).rev().map(|number| ((TEXT_11 + number - 11).to_string(), format!("Text{number}")))
}
