//! A schedule beside the plan that the file stores.

use chainspan_core::Schedule;

use super::Plan;
use super::task_list::{Assessment, TaskList};
use crate::basics::{and_more, quoted};
use crate::time::DateTime;

/// How many resources a sentence names.
const NAMED: usize = 4;

/// How a schedule differs from the dates that the plan's file stores.
///
/// ```
/// # #[cfg(feature = "csv")] {
/// use chainspan_core::{Limits, solve};
/// use chainspan_io::{ReadOptions, read_bytes};
///
/// let tasks = "\
/// Task,Duration,Start,Finish,Resources
/// Dig,2 days,2027-03-01,2027-03-02,Crew
/// Fence,1 day,2027-03-01,2027-03-01,Crew";
/// let plan = read_bytes(tasks, &ReadOptions::new())?;
/// let outcome = solve(plan.project(), &Limits::default());
/// let changes = outcome.schedule().and_then(|it| plan.changes(it)).expect("the file has dates");
/// assert_eq!(changes.overloaded_before(), ["Crew"]);
/// assert!(changes.overloaded_after().is_empty());
/// assert_eq!((changes.tasks_later(), changes.days_added()), (1, 1.0));
/// # }
/// # Ok::<(), chainspan_io::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Changes {
    before: Assessment,
    after: Assessment,
    days_added: f64,
    tasks: usize,
    later: usize,
    sooner: usize,
    deadlines: usize,
    /// The file's dates have no time of day.
    in_whole_days: bool,
    /// What the lines call the source of the stored dates.
    source: &'static str,
}

impl Plan {
    /// Compares `schedule` with the file's own plan. `None` if most of the file's tasks lack a
    /// start or a finish, or all that have not begun, or if the schedule has no dates or belongs to a project of another size.
    pub fn changes(&self, schedule: &Schedule) -> Option<Changes> {
        let fits = schedule.starts().len() == self.project.tasks().len();
        let list: &TaskList = &*self.baseline().filter(|_| fits)?;
        let stored = list.stored_dates();
        let dated = list.task_rows.iter().filter(|&&row| stored[row].is_some()).count();
        // Actual dates alone are no plan for the work that is still to begin.
        let mut waiting =
            list.task_rows.iter().filter(|&&row| !list.rows[row].has_begun()).peekable();
        let is_unplanned = waiting.peek().is_some() && waiting.all(|&row| stored[row].is_none());
        if 2 * dated < self.listed || is_unplanned {
            return None;
        }
        let mut before = list.assess(&stored, list.stored_in_whole_days)?;
        let dates = list.dates(&list.spans(&self.project, schedule), |_| None).ok()?;
        let after = list.assess(&Vec::from_iter(dates.iter().copied().map(Some)), false)?;
        let calendar = &list.clock.calendar;
        let mut compared = after.finish;
        if list.stored_in_whole_days {
            compared = last_second(after.finish)?.end_of_day()?;
            let evening = calendar.reaching(calendar.work_before(before.finish));
            let last = last_second(before.finish)?;
            before.finish =
                evening.filter(|it| it.day_number() == last.day_number()).unwrap_or(last);
        }
        let is_by_morning = list.rows.iter().any(|row| row.stored.dates_by_morning);
        if is_by_morning && list.clock.axis.work_between(before.finish, after.finish) == 0 {
            before.finish = after.finish;
        }
        let days_added =
            calendar.work_between(before.finish, compared) as f64 / calendar.day_length() as f64;
        let (later, sooner) = list.moves(&dates);
        Some(Changes {
            before,
            after,
            days_added,
            tasks: self.listed,
            later,
            sooner,
            deadlines: list.rows.iter().filter(|row| row.deadline.or(row.due).is_some()).count(),
            in_whole_days: list.stored_in_whole_days,
            source: if self.earlier.is_some() { "the earlier result" } else { "the file" },
        })
    }
}

fn last_second(finish: DateTime) -> Option<DateTime> {
    DateTime::from_day(finish.day_number(), finish.second_of_day() - 1)
}

impl Changes {
    /// When the file's plan finishes.
    pub fn finish_before(&self) -> DateTime {
        self.before.finish
    }

    /// When the schedule finishes.
    pub fn finish_after(&self) -> DateTime {
        self.after.finish
    }

    /// The project's working days by which the finish moved; negative if it came forward.
    pub fn days_added(&self) -> f64 {
        self.days_added
    }

    /// The resources that the file's plan overloads at some time.
    pub fn overloaded_before(&self) -> &[String] {
        &self.before.overloaded
    }

    /// The resources that the schedule still overloads, as through tasks that are held in place.
    pub fn overloaded_after(&self) -> &[String] {
        &self.after.overloaded
    }

    /// How many tasks start later than in the file.
    pub fn tasks_later(&self) -> usize {
        self.later
    }

    /// How many tasks start sooner than in the file.
    pub fn tasks_sooner(&self) -> usize {
        self.sooner
    }

    /// How many deadlines the file's plan misses.
    pub fn deadlines_missed_before(&self) -> usize {
        self.before.missed_deadlines
    }

    /// How many deadlines the schedule misses.
    pub fn deadlines_missed_after(&self) -> usize {
        self.after.missed_deadlines
    }

    /// The comparison for people, as labelled lines. They may quote the file's text unescaped.
    pub fn describe(&self) -> Vec<(&'static str, String)> {
        let mut lines = vec![
            ("Finish", self.finish()),
            ("Overloads", self.overloads()),
            ("Moved", self.moves()),
        ];
        if self.deadlines > 0 {
            let (before, after) = (self.before.missed_deadlines, self.after.missed_deadlines);
            let (all, source) = (self.deadlines, self.source);
            lines.push(("Deadlines", format!("{after} of {all} missed; {source} misses {before}")));
        }
        lines
    }

    fn finish(&self) -> String {
        let show = |date: DateTime| match self.in_whole_days {
            true => date.date_string(),
            false => date.minute_string(),
        };
        let (before, after) = (show(self.before.finish), show(self.after.finish));
        let days = (self.days_added.abs() * 100.0).round() / 100.0;
        let unit = if days == 1.0 { "working day" } else { "working days" };
        let way = if self.days_added > 0.0 { "later" } else { "sooner" };
        let source = self.source;
        match (before == after, days == 0.0) {
            (true, _) => format!("{after}, as in {source}"),
            (_, true) => format!("{after}; {source} has {before}"),
            _ => format!("{after}, {days} {unit} {way} than {source}'s {before}"),
        }
    }

    fn overloads(&self) -> String {
        let (before, after) = (&self.before.overloaded, &self.after.overloaded);
        let remaining: std::collections::HashSet<&String> = after.iter().collect();
        let removed: Vec<&String> =
            before.iter().filter(|name| !remaining.contains(name)).collect();
        match (removed.is_empty(), after.is_empty()) {
            (true, true) => format!("none, as in {}", self.source),
            (false, true) => format!("removed from {}; none is left", listing(removed)),
            (true, false) => format!("left on {}", listing(after)),
            (false, false) => {
                format!("removed from {}; left on {}", listing(removed), listing(after))
            }
        }
    }

    fn moves(&self) -> String {
        let (moved, tasks) = (self.later + self.sooner, self.tasks);
        let all = format!("{moved} of {tasks} {}", if tasks == 1 { "task" } else { "tasks" });
        match (self.later, self.sooner) {
            (0, 0) => "no task".to_owned(),
            (_, 0) => format!("{all}, to a later start"),
            (0, _) => format!("{all}, to an earlier start"),
            (later, sooner) => format!("{all}: {later} later and {sooner} earlier"),
        }
    }
}

fn listing<'a>(names: impl IntoIterator<Item = &'a String, IntoIter: ExactSizeIterator>) -> String {
    let mut names = names.into_iter();
    let named: Vec<String> = names.by_ref().take(NAMED).map(|name| quoted(name)).collect();
    and_more(&named, names.len())
}
