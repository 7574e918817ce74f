//! A task works only while it and all its resources do.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::calendars::CalendarId;
use super::findings::Findings;
use super::rows::TaskList;
use crate::basics::Error;
use crate::time::Calendar;

/// What [`TaskList::shared`] has worked out so far.
pub(super) type Shared = HashMap<BTreeSet<CalendarId>, (CalendarId, bool)>;

impl TaskList {
    /// Gives each task the calendar that it shares with its resources. `assignments` are a row and
    /// the calendar of a resource on it. A resource without one keeps the task's, or the project's.
    pub(crate) fn follow_resource_calendars(
        &mut self,
        assignments: impl Iterator<Item = (usize, Option<CalendarId>)>,
        findings: &mut Findings,
    ) -> Result<(), Error> {
        self.follow_calendars(assignments.map(|(row, id)| (row, None, id)), findings)
    }

    /// The same for assignments that may be to only the row's mode at a position.
    pub(super) fn follow_calendars(
        &mut self,
        assignments: impl Iterator<Item = (usize, Option<usize>, Option<CalendarId>)>,
        findings: &mut Findings,
    ) -> Result<(), Error> {
        let usual = self.calendars.add(self.clock.calendar.clone())?;
        let mut of_work: BTreeMap<_, BTreeSet<CalendarId>> = BTreeMap::new();
        for (index, mode, calendar) in assignments {
            let row = &self.rows[index];
            if !row.ignores_resource_calendars && !self.is_summary(index) {
                let calendar = calendar.or(row.calendar).unwrap_or(usual);
                let all = of_work.entry((index, mode)).or_default();
                all.extend(row.calendar.into_iter().chain([calendar]));
            }
        }
        let mut known = Shared::new();
        for ((index, mode), calendars) in of_work {
            let (calendar, is_shared) = self.shared(calendars, &mut known)?;
            let row = &mut self.rows[index];
            match mode {
                Some(mode) => row.modes[mode].calendar = Some(calendar),
                None => row.follows_resources = row.calendar.replace(calendar).is_none(),
            }
            if !is_shared {
                let text = "tasks whose calendars share no working time work whenever one of them \
                            does";
                findings.warn_of(row, text);
            }
        }
        Ok(())
    }

    /// The calendar of work that keeps all of `ids`, and whether they share any time. If not, it has
    /// the times of any one.
    pub(super) fn shared(
        &mut self,
        ids: BTreeSet<CalendarId>,
        known: &mut Shared,
    ) -> Result<(CalendarId, bool), Error> {
        if let Some(&found) = known.get(&ids) {
            return Ok(found);
        }
        let shared = self.joined(&ids, Calendar::both)?;
        let is_shared = ids.len() == 1 || self.calendars[shared].week_length() > 0;
        let id = if is_shared { shared } else { self.joined(&ids, Calendar::either)? };
        known.insert(ids, (id, is_shared));
        Ok((id, is_shared))
    }

    /// One calendar made of all of `ids`.
    pub(crate) fn joined(
        &mut self,
        ids: &BTreeSet<CalendarId>,
        join: fn(&Calendar, &Calendar) -> Calendar,
    ) -> Result<CalendarId, Error> {
        let calendars = ids.iter().map(|&id| self.calendars[id].clone());
        let all = calendars.reduce(|all, next| join(&all, &next)).unwrap_or_default();
        self.calendars.add(all.with_day_length(self.clock.calendar.day_length()))
    }
}
