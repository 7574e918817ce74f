//! A schedule as the rows of a task list show it.

use chainspan_core::{Schedule, Time};

use super::{TaskList, from_finish, to_finish};
use crate::{DateTime, Error, Plan};

impl TaskList {
    /// The start and finish of every row.
    pub(crate) fn spans(&self, schedule: &Schedule) -> Vec<(Time, Time)> {
        let mut starts = schedule.starts().iter();
        let mut spans: Vec<(Time, Time)> = (self.rows.iter().enumerate())
            .map(|(index, row)| {
                let start = if self.is_summary(index) { None } else { starts.next() };
                start.map_or((0, 0), |&start| (start, start.saturating_add(row.duration)))
            })
            .collect();
        self.roll_up(&mut spans);
        spans
    }

    /// Which tasks start later than their links and release dates ask, so that a planning program
    /// needs a constraint to keep them there.
    pub(crate) fn delayed(&self, spans: &[(Time, Time)]) -> Vec<bool> {
        let mut allowed: Vec<Time> = self.rows.iter().map(|row| row.release).collect();
        for link in self.links.iter().filter(|link| !link.estimated) {
            let (start, finish) = spans[link.from];
            let bound = link.lag + if from_finish(link.kind) { finish } else { start };
            let earliest = match (to_finish(link.kind), self.is_summary(link.to)) {
                (false, _) => bound,
                (true, false) => bound - self.rows[link.to].duration,
                (true, true) => continue,
            };
            allowed[link.to] = allowed[link.to].max(earliest);
        }
        let is_delayed = |index: usize| {
            let row = &self.rows[index];
            allowed[index] = allowed[index].max(row.parent.map_or(0, |parent| allowed[parent]));
            !self.is_summary(index) && row.hold.is_none() && spans[index].0 != allowed[index]
        };
        (0..self.rows.len()).map(is_delayed).collect()
    }

    /// The dates of every row. `known` gives those that the file states for held tasks.
    pub(crate) fn dates(
        &self,
        plan: &Plan,
        spans: &[(Time, Time)],
        known: impl Fn(usize) -> Option<(DateTime, DateTime)>,
    ) -> Result<Vec<(DateTime, DateTime)>, Error> {
        let dates_of = |(index, &(start, finish)): (usize, &(Time, Time))| {
            known(index).or_else(|| plan.task_dates(start, finish, self.rows[index].release))
        };
        let dates: Option<Vec<_>> = spans.iter().enumerate().map(dates_of).collect();
        let mut dates = dates
            .ok_or_else(|| Error::unsupported("the schedule's dates run past the year 9999"))?;
        // Each pass carries a date at least one link further. What a long chain of milestones
        // leaves unsettled is still right in working time.
        for _ in 0..16 {
            self.roll_up(&mut dates);
            if !self.follow_links(plan, spans, &mut dates) {
                break;
            }
        }
        self.roll_up(&mut dates);
        Ok(dates)
    }

    /// An evening and the next morning are one moment of working time. Moves a finish to the later
    /// date where the earlier would seem to break a link, and says whether any moved.
    fn follow_links(
        &self,
        plan: &Plan,
        spans: &[(Time, Time)],
        dates: &mut [(DateTime, DateTime)],
    ) -> bool {
        let mut moved = false;
        let mut raise = |index: usize, floor: DateTime, dates: &mut [(DateTime, DateTime)]| {
            let row = &self.rows[index];
            if floor > dates[index].1 && row.hold.is_none() && !self.is_summary(index) {
                let date = plan.start_date(spans[index].1).map_or(floor, |last| floor.min(last));
                moved |= date > dates[index].1;
                dates[index] = (if row.duration == 0 { date } else { dates[index].0 }, date);
            }
        };
        let mut floors = vec![None; self.rows.len()];
        for link in self.links.iter().filter(|link| link.lag == 0) {
            let floor =
                if from_finish(link.kind) { dates[link.from].1 } else { dates[link.from].0 };
            raise(link.to, floor, dates);
            if !to_finish(link.kind) {
                floors[link.to] = floors[link.to].max(Some(floor));
            }
        }
        for (index, row) in self.rows.iter().enumerate() {
            if let Some(floor) = row.parent.and_then(|parent| floors[parent]) {
                floors[index] = floors[index].max(Some(floor));
                raise(index, floor, dates);
            }
        }
        moved
    }

    /// Gives each summary the span of what it holds.
    fn roll_up<T: Copy + Ord>(&self, spans: &mut [(T, T)]) {
        let mut begun = vec![false; spans.len()];
        for (index, row) in self.rows.iter().enumerate().rev() {
            let Some(parent) = row.parent else { continue };
            let (inner, outer) = (spans[index], spans[if begun[parent] { parent } else { index }]);
            spans[parent] = (inner.0.min(outer.0), inner.1.max(outer.1));
            begun[parent] = true;
        }
    }
}
