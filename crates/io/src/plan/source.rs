//! What is kept of an XML file, so that a schedule can be written back into it.

use std::ops::Range;

use super::task_list::Dates;
use crate::basics::xml::ElementId;
use crate::time::DateTime;

#[derive(Debug)]
pub(crate) enum Source {
    MsProject(ProjectSource),
    /// The tasks of the text are the rows. `start` is the project's, which work may precede.
    GanttProject {
        text: String,
        start: Option<DateTime>,
    },
}

#[derive(Debug)]
pub(crate) struct ProjectSource {
    pub(crate) text: String,
    /// The element of each row.
    pub(crate) tasks: Vec<ElementId>,
    pub(crate) assignments: Vec<SourceAssignment>,
    /// The dates that the file gives to finished tasks and to milestones that are held in place.
    pub(crate) held_dates: Vec<Option<Dates>>,
    /// The planner's start of each row that is kept from starting sooner than the file has it.
    pub(crate) kept_starts: Vec<Option<DateTime>>,
    /// The caller's start, status date and capacities.
    pub(crate) new_start: Option<DateTime>,
    pub(crate) new_status_date: Option<DateTime>,
    pub(crate) new_capacities: Vec<(ElementId, f64)>,
}

#[derive(Debug)]
pub(crate) struct SourceAssignment {
    pub(crate) element: ElementId,
    pub(crate) row: usize,
    /// The seconds of the row's work in which it runs, unless that is all of them.
    pub(crate) part: Option<Range<i64>>,
}
