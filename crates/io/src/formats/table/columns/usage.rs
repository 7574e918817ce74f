//! Which columns of the tasks are read, and which of the others may bear on the schedule.

use std::collections::HashSet;

use super::content::{filled, holds};
use super::roles::Columns;
use crate::formats::table::dates::is_date;
use crate::formats::table::dialect::Dialect;
use crate::formats::table::record::{Mark, Record};
use crate::formats::table::unread::{Doubt, is_time};
use crate::formats::table::vocabulary::{
    Role, hints_at_scheduling, is_among, is_no, is_yes, link_type, meaning, restates_duration,
};
use crate::plan::Usage;

/// A longer cell is a remark, not the name of a resource.
const MAX_NAME_CHARS: usize = 30;

const JOBS: &str =
    "job jobno order orderno ordernumber workorder wo batch lot auftrag pedido commande ordine";
const STEPS: &str = "op operation step seq sequence arbeitsgang operacion";

impl Columns {
    /// `None` if the column is not read, and the caller did not ask for that.
    pub(crate) fn usage(&self, column: usize) -> Option<Usage> {
        if self.unit_column == Some(column) {
            return Some(Usage::Read("duration-unit"));
        } else if self.ignored.contains(&column) {
            return Some(Usage::Ignored);
        }
        let role = self.role(column)?;
        let rivals = self.all(role);
        // Our own dates repeat our own times.
        let is_repeated =
            self.dialect == Dialect::Own && matches!(role, Role::Start | Role::Finish);
        let is_read = if role.reads_its_equals() || is_repeated {
            rivals.contains(&column)
        } else {
            rivals.first() == Some(&column)
        };
        role.name().filter(|_| is_read).map(Usage::Read)
    }

    pub(crate) fn is_read(&self, column: usize) -> bool {
        matches!(self.usage(column), Some(Usage::Read(_)))
    }

    /// Why a column that is not read may bear on the schedule.
    pub(crate) fn doubt_about(
        &self,
        column: usize,
        tasks: &[&Record],
        resources: &HashSet<String>,
    ) -> Option<Doubt> {
        let (title, cells) = (&self.titles[column], Vec::from_iter(filled(tasks, column)));
        if cells.iter().all(|cell| is_among("0 0d 0days fs standard", cell)) {
            return None;
        }
        let holds_types = || cells.iter().all(|cell| link_type(cell).is_some());
        let repeats = |role| tasks.iter().all(|task| task.cell(column) == self.cell(task, role));
        let has_links = Role::LINKS.into_iter().any(|role| self.has(role));
        let is_job =
            |column: &usize| is_among(JOBS, &self.titles[*column]) && repeats_names(tasks, *column);
        let is_step = is_among(STEPS, title) && (0..self.titles.len()).any(|it| is_job(&it));
        match self.role(column) {
            None | Some(Role::Task) if !has_links && (is_job(&column) || is_step) => {
                Some(Doubt::Jobs)
            }
            Some(Role::Unhonoured) if holds_types() => Some(Doubt::LinkTypes),
            None => self.doubt_about_unknown(column, tasks, &cells, resources),
            Some(Role::Owner) => Some(Doubt::Names),
            Some(Role::Quantity) => cells.iter().any(|&it| it != "1").then_some(Doubt::Quantities),
            // The stored dates show whether one calendar for all tasks is the one that is assumed.
            Some(Role::CalendarName) if self.has_dates(tasks) && is_uniform(&cells) => None,
            Some(role) if self.has(role) && role.name().is_some() && repeats(role) => None,
            Some(Role::Duration) => (!restates_duration(title)).then_some(Doubt::Dates),
            // Another column of the same role won, and this one says the same in another way.
            Some(role) if role.makes_a_task() => None,
            Some(Role::Label | Role::Project | Role::Start | Role::Finish) => {
                // A time of day beside a date adds to it. A second date or time only rivals it.
                let is_clock = |cell: &&str| cell.contains(':') && !is_date(cell) && is_time(cell);
                let is_plain_label = self.dialect == Dialect::Plain
                    && meaning(title).is_some_and(|it| it.role == Role::Label && it.rank == 0);
                (cells.iter().any(is_clock) && self.dialect != Dialect::Asana
                    || is_plain_label && cells.iter().any(|cell| is_time(cell)))
                .then_some(Doubt::Dates)
            }
            Some(Role::Ignore) => None,
            Some(_) => Some(Doubt::Dates),
        }
    }

    fn has_dates(&self, tasks: &[&Record]) -> bool {
        let is_dated = |role| self.first(role).is_some_and(|it| filled(tasks, it).any(is_date));
        is_dated(Role::Start) && is_dated(Role::Finish) && self.has(Role::Duration)
    }

    fn doubt_about_unknown(
        &self,
        column: usize,
        tasks: &[&Record],
        cells: &[&str],
        resources: &HashSet<String>,
    ) -> Option<Doubt> {
        let title = &self.titles[column];
        if self.dialect == Dialect::Jira {
            return hints_at_scheduling(title).then_some(Doubt::Dates);
        }
        let is_list = |role: Role| Role::LINKS.contains(&role) || role == Role::Resources;
        let titled = self.titles[..column].iter().rposition(|title| !title.is_empty());
        let continues_a_list =
            title.is_empty() && titled.and_then(|left| self.role(left)).is_some_and(is_list);
        let is_uncalculated = |task: &&Record| task.mark(column) == Some(Mark::Uncalculated);
        Doubt::about(title, cells, resources)
            .or((continues_a_list || tasks.iter().any(is_uncalculated)).then_some(Doubt::Dates))
            .or((resources.is_empty() && repeats_names(tasks, column)).then_some(Doubt::Names))
    }
}

fn is_uniform(cells: &[&str]) -> bool {
    cells.windows(2).all(|pair| pair[0] == pair[1])
}

/// Whether a column holds short texts of which some recur, as the names of people do.
fn repeats_names(tasks: &[&Record], column: usize) -> bool {
    let is_name =
        |cell: &str| cell.chars().count() <= MAX_NAME_CHARS && !is_yes(cell) && !is_no(cell);
    let mut seen = HashSet::new();
    holds(tasks, column, is_name) && !filled(tasks, column).all(|cell| seen.insert(cell))
}
