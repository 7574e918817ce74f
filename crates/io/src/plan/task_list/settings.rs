//! What planners set beyond tasks, links and start dates, and a list without it.

use std::mem::take;

use chainspan_core::Time;

use super::progress::Progress;
use super::rows::{TaskList, TaskRow};
use crate::basics::Format::{self, Csv, MsProject, RcpspMax};
use crate::time::DAY;

struct Setting {
    name: &'static str,
    /// The formats that have a place for it, beside project JSON.
    kept_by: &'static [Format],
    /// Takes it out of a list, and says whether it was there.
    remove: fn(&mut TaskList) -> bool,
}

const CALENDARS: &str = "elapsed times and calendars beside the project's";

const SETTINGS: [Setting; 15] = [
    Setting {
        name: "the objective",
        kept_by: &[],
        remove: |list| {
            let had_objective = !take(&mut list.objective).is_empty();
            list.settle_derived_dues();
            had_objective
        },
    },
    Setting {
        name: "the time to finish by",
        kept_by: &[],
        remove: |list| list.finish_by.take().is_some(),
    },
    Setting { name: "setups", kept_by: &[], remove: |list| !take(&mut list.setups).is_empty() },
    Setting { name: CALENDARS, kept_by: &[MsProject], remove: TaskList::remove_calendars },
    Setting {
        name: "availability that changes over time",
        kept_by: &[MsProject],
        remove: TaskList::remove_periods,
    },
    Setting {
        name: "assignments to a part of a task",
        kept_by: &[MsProject],
        remove: |list| list.in_any_row(widen_parts),
    },
    Setting {
        name: "manually scheduled summaries",
        kept_by: &[MsProject],
        remove: |list| list.in_any_row(|row| take(&mut row.has_own_span)),
    },
    Setting {
        name: "resources on summaries",
        kept_by: &[MsProject, Csv],
        remove: TaskList::remove_demands_of_summaries,
    },
    Setting {
        name: "deadlines",
        kept_by: &[MsProject, Csv],
        remove: |list| list.in_any_row(|row| row.due.take().is_some()),
    },
    Setting {
        name: "hard deadlines",
        kept_by: &[Csv, RcpspMax],
        remove: |list| list.in_any_row(|row| row.deadline.take().is_some()),
    },
    Setting {
        name: "priorities",
        kept_by: &[MsProject, Csv],
        remove: |list| list.in_any_row(|row| take(&mut row.priority) != 0),
    },
    Setting {
        name: "\"do not level\"",
        kept_by: &[MsProject, Csv],
        remove: |list| list.in_any_row(|row| take(&mut row.pinned)),
    },
    Setting {
        name: "\"as late as possible\"",
        kept_by: &[MsProject, Csv],
        remove: |list| list.in_any_row(|row| take(&mut row.floats_late)),
    },
    Setting {
        name: "progress",
        kept_by: &[MsProject, Csv, RcpspMax],
        remove: |list| {
            list.in_any_row(|row| {
                row.progress = Progress::default();
                row.hold.take_if(|hold| hold.begun).is_some()
            })
        },
    },
    Setting {
        name: "the status date and kept starts",
        kept_by: &[MsProject, Csv, RcpspMax],
        remove: |list| {
            list.status_date = None;
            list.in_any_row(|row| take(&mut row.not_before) > row.release)
        },
    },
];

impl TaskList {
    /// Takes out the settings that `format` has no place for, and returns their names.
    pub(crate) fn keep_settings_of(&mut self, format: Format) -> Vec<&'static str> {
        let keeps_calendars = format == Csv && self.has_calendars_of_a_table();
        let unheld = SETTINGS.iter().filter(|setting| {
            !(setting.kept_by.contains(&format) || keeps_calendars && setting.name == CALENDARS)
        });
        unheld.filter(|setting| (setting.remove)(self)).map(|setting| setting.name).collect()
    }

    /// Whether the list is a table's, and the hours of its resources and elapsed times explain all
    /// its calendars. CSV can then state them again.
    pub(crate) fn has_calendars_of_a_table(&self) -> bool {
        let is_explained = |row: &TaskRow| {
            let of_resources =
                row.demands.iter().map(|it| self.calendar(self.resources[it.0].terms.calendar));
            let shared = || of_resources.cloned().reduce(|all, next| all.both(&next));
            row.calendar.is_none()
                || row.follows_resources
                || self.elapses(row)
                || shared().as_ref() == Some(self.calendar(row.calendar))
        };
        self.is_table && self.clock.start.is_some() && self.rows.iter().all(is_explained)
    }

    /// Whether a row counts every hour, and not because its resources do.
    pub(crate) fn elapses(&self, row: &TaskRow) -> bool {
        let calendar = self.calendar(row.calendar);
        let mut held = row.demands.iter().chain(row.modes.iter().flat_map(|mode| &mode.demands));
        row.calendar.is_some()
            && calendar.week_length() == 7 * DAY
            && calendar.exceptions().len() == 0
            && held.all(|it| self.resources[it.0].terms.calendar.is_none())
    }

    /// Runs `change` on every row, and says whether it changed one.
    fn in_any_row(&mut self, change: impl FnMut(&mut TaskRow) -> bool) -> bool {
        self.rows.iter_mut().map(change).filter(|&changed| changed).count() > 0
    }

    /// Elapsed time becomes the most working time that it can span, so that no wait is cut short.
    fn remove_calendars(&mut self) -> bool {
        let (clock, calendars) = (&self.clock, &self.calendars);
        // The work of a task on a machine that never rests is no elapsed time.
        let mut had_calendars = false;
        for row in &mut self.rows {
            had_calendars |= row.calendar.take_if(|_| row.follows_resources).is_some();
            row.modes.iter_mut().for_each(|mode| had_calendars |= mode.calendar.take().is_some());
        }
        let of_rows = self.rows.iter_mut().map(|row| (&mut row.duration, row.calendar.take()));
        let of_links = self.links.iter_mut().map(|link| (&mut link.lag, link.calendar.take()));
        for (length, calendar) in of_rows.chain(of_links) {
            let Some(calendar) = calendar else { continue };
            had_calendars = true;
            if calendars[calendar].week_length() == 7 * DAY
                && let Some((seconds, tick)) = clock.seconds(*length).zip(clock.seconds(1))
            {
                *length = ticks_in(clock.calendar.most_work_in(seconds), tick);
            }
        }
        self.resources.iter_mut().for_each(|resource| resource.terms.calendar = None);
        had_calendars
    }

    /// Each resource keeps the most that it ever has.
    fn remove_periods(&mut self) -> bool {
        let had_periods = self.resources.iter().any(|resource| !resource.periods.is_empty());
        for resource in &mut self.resources {
            resource.capacity = resource.greatest_capacity();
            resource.periods.clear();
        }
        had_periods
    }

    fn remove_demands_of_summaries(&mut self) -> bool {
        let mut had_demands = false;
        for index in 0..self.rows.len() {
            had_demands |=
                self.is_summary(index) && !take(&mut self.rows[index].demands).is_empty();
        }
        had_demands
    }
}

/// Lets each assignment to a part of the task hold its units throughout.
fn widen_parts(row: &mut TaskRow) -> bool {
    let had_parts = !row.parts.is_empty();
    row.demands.extend(row.parts.drain(..).map(|part| (part.resource, part.units)));
    had_parts
}

/// Rounds up.
fn ticks_in(seconds: i64, tick: i64) -> Time {
    -(-seconds).div_euclid(tick.max(1))
}
