//! The planned starts of an earlier result, in place of those that a plan's own file stores.

use std::borrow::Cow;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use chainspan_core::{ProjectBuilder, Term, Time};

use super::task_list::{Clock, Stored, TaskList};
use super::{Findings, Plan};
use crate::basics::{Error, Place, quoted};
use crate::time::TimeUnit;

/// Where the caller keeps an earlier result.
#[derive(Clone, Debug)]
pub(crate) struct EarlierFile {
    pub(crate) name: PathBuf,
    /// `None` if it is still to be loaded.
    pub(crate) content: Option<Arc<[u8]>>,
}

impl EarlierFile {
    pub(super) fn of(name: &Path, content: &[u8]) -> Self {
        Self { name: name.to_owned(), content: Some(content.into()) }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Earlier {
    pub(crate) file: PathBuf,
    /// One for each of `starts`, or none if those are in the order of the tasks.
    pub(crate) ids: Vec<String>,
    pub(crate) starts: Vec<Stored>,
    /// That of the starts' times.
    pub(crate) unit: Option<TimeUnit>,
    pub(crate) in_whole_days: bool,
}

impl Earlier {
    /// The starts that `plan` stores, or else those that it calls planned.
    pub(crate) fn of(plan: &Plan) -> Self {
        let list = TaskList::of(plan);
        let (Clock { start, calendar, .. }, mut earlier) = (&list.clock, Self::default());
        (earlier.unit, earlier.in_whole_days) = (plan.time_scale.unit, list.stored_in_whole_days);
        for row in list.rows_of_tasks().map(|index| &list.rows[index]) {
            let Stored { start: date, finish, time, .. } = row.stored;
            let planned = row.planned.filter(|_| date.is_none() && time.is_none());
            let date = date.or_else(|| plan.start_date(planned?));
            let worked = start.zip(date).map(|(start, date)| calendar.work_between(start, date));
            let time = (time.or(worked.map(|it| it as f64 / list.clock.unit_length() as f64)))
                .or(planned.map(|it| plan.working_time(it)));
            if date.is_some() || time.is_some() {
                earlier.ids.push(row.id.clone());
                earlier.starts.push(Stored { start: date, finish, time, ..Stored::default() });
            }
        }
        earlier
    }

    /// For each of `ids`, its position among the starts.
    fn positions(&self, ids: &[&str]) -> Result<Vec<Option<usize>>, Error> {
        let fault = |cause| Error::invalid(cause).in_file(&self.file);
        if self.ids.is_empty() {
            let (found, tasks) = (self.starts.len(), ids.len());
            let all = (found == tasks).then(|| (0..tasks).map(Some).collect());
            return all.ok_or_else(|| fault(format!("there are {found} starts for {tasks} tasks")));
        }
        let known: HashMap<&str, usize> = self.ids.iter().map(String::as_str).zip(0..).collect();
        let positions = Vec::from_iter(ids.iter().map(|id| known.get(id).copied()));
        if let Some(own) = ids.first().filter(|_| positions.iter().all(Option::is_none)) {
            let (theirs, own) = (quoted(&self.ids[0]), quoted(own));
            return Err(fault(format!(
                "none of its tasks is in the plan: it has ids such as {theirs}, and the plan such as {own}"
            ))
            .with_remedy("give a result of the same plan"));
        }
        Ok(positions)
    }

    /// The start at `position` on `clock`. A date counts for more than a time, since the project's
    /// start or its calendar may have changed.
    fn start_on(&self, position: usize, clock: &Clock) -> Stored {
        let Stored { start, finish, time, .. } = self.starts[position];
        let seconds = |unit: TimeUnit| unit.seconds(clock.calendar.day_length()) as f64;
        let units = self.unit.zip(clock.scale.unit.or(clock.start.map(|_| TimeUnit::Day)));
        let factor = units.filter(|it| it.0 != it.1).map(|(old, new)| seconds(old) / seconds(new));
        let (start, finish) = clock.start.map_or((None, None), |_| (start, finish));
        Stored {
            start,
            finish,
            time: time.map(|it| it * factor.unwrap_or(1.0)),
            ..Stored::default()
        }
    }
}

impl TaskList {
    /// The list with the starts of `earlier` as its stored ones.
    pub(super) fn stored_as(&self, earlier: &Earlier) -> Result<Self, Error> {
        let tasks = Vec::from_iter(self.rows_of_tasks());
        let ids = Vec::from_iter(tasks.iter().map(|&row| self.rows[row].id.as_str()));
        let mut starts = vec![Stored::default(); self.rows.len()];
        for (&row, position) in tasks.iter().zip(earlier.positions(&ids)?) {
            starts[row] = position.map(|it| earlier.start_on(it, &self.clock)).unwrap_or_default();
        }
        let mut list = Self { stored_in_whole_days: earlier.in_whole_days, ..self.clone() };
        for (row, Stored { start, finish, time, .. }) in list.rows.iter_mut().zip(starts) {
            row.stored = Stored { start, finish, time, dates_by_morning: false, ..row.stored };
        }
        Ok(list)
    }
}

impl Plan {
    /// The earlier result that gives the planned starts, if [one was named](super::ReadOptions::planned).
    pub fn planned_from(&self) -> Option<&Path> {
        self.earlier.as_ref().map(|earlier| &*earlier.file)
    }

    /// The plan's list with the starts that a schedule is compared with.
    pub(crate) fn baseline(&self) -> Option<Cow<'_, TaskList>> {
        let Some(earlier) = &self.earlier else {
            return self.task_list.as_deref().map(Cow::Borrowed);
        };
        let mut list = TaskList::of(self).stored_as(earlier).ok()?;
        list.task_rows = list.rows_of_tasks().collect();
        // Where moves are minimised, lowering has replaced the file's planned starts already.
        if !list.minimizes(Term::Moved) {
            list.rows.iter_mut().for_each(|row| row.planned = None);
        }
        Some(Cow::Owned(list))
    }

    /// Takes `earlier` as the plan to compare with, and notes the tasks that only one of them has.
    pub(super) fn compare_with(&mut self, earlier: &Arc<Earlier>) -> Result<(), Error> {
        let ids = Vec::from_iter(self.ids[..self.listed].iter().map(String::as_str));
        let (positions, mut findings) = (earlier.positions(&ids)?, Findings::new(Place::Line));
        let mut is_gone = vec![true; earlier.starts.len()];
        for (id, position) in ids.iter().zip(positions) {
            match position {
                Some(position) => is_gone[position] = false,
                None => findings.note("tasks that are new since then have no planned start", id),
            }
        }
        for (id, _) in earlier.ids.iter().zip(is_gone).filter(|it| it.1) {
            findings.note("tasks that are gone since then are left out", id);
        }
        let notes = Vec::from_iter(findings.into_messages(None).map(|message| message.1));
        self.note(format!("the planned starts are those of {}", earlier.file.display()));
        self.notes.extend(notes);
        self.earlier = Some(Arc::clone(earlier));
        Ok(())
    }

    /// Plans the starts of a file that is no task list, and so has whole times only.
    pub(super) fn plan_earlier_starts(&self, builder: &mut ProjectBuilder) {
        let Some(list) = self.baseline() else { return };
        let unit = list.clock.unit_length() as f64;
        for (task, row) in self.tasks().zip(&list.rows) {
            let dates = self.start.zip(row.stored.start);
            let dated =
                dates.map(|(start, date)| self.calendar.work_between(start, date) as f64 / unit);
            if let Some(time) = dated.or(row.stored.time) {
                builder.planned(task, time.round() as Time);
            }
        }
    }
}
