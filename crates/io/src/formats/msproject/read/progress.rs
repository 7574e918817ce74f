//! Finds the tasks that have begun, and how far each has come.

use super::gaps::{Gaps, Worked};
use super::optional::OrWarn;
use crate::basics::Error;
use crate::basics::xml::Element;
use crate::formats::msproject::fields::{self, date, is_set};
use crate::formats::msproject::levelling::Planned;
use crate::formats::percent::work_done;
use crate::plan::{DATE_ROUNDING, Dates, Findings, TaskRow};
use crate::time::{Calendar, DateTime};

/// A date that lies more days than this outside the plan stands for "no date".
const FAR: i64 = 366;

pub(super) fn is_far_before(date: DateTime, other: DateTime) -> bool {
    other.day_number() - date.day_number() > FAR
}

/// A task that has begun, or that belongs to another project.
pub(super) struct Begun<'a> {
    task: Element<'a>,
    /// Its actual start, and its actual or its stored finish.
    pub(super) span: Dates,
    percent: Option<f64>,
    pub(super) is_finished: bool,
}

/// The seconds of work that are done and that remain.
#[derive(Clone, Copy)]
pub(super) struct Amounts {
    pub(super) done: i64,
    pub(super) remaining: i64,
}

impl<'a> Begun<'a> {
    /// `project_start` is the file's own.
    pub(super) fn read(
        task: Element<'a>,
        row: &TaskRow,
        calendar: &Calendar,
        project_start: Option<DateTime>,
        findings: &mut Findings,
    ) -> Result<Option<Self>, Error> {
        let percent = fields::number(task, "PercentComplete")?;
        let has_advanced = percent.is_some_and(|done| done > 0.0);
        let [began, ended] = actual_dates(task, row, has_advanced, project_start, findings)?;
        if began.or(ended).is_none() && !has_advanced && !is_set(task, "ExternalTask")? {
            return Ok(None);
        }
        let finish = ended.or(row.stored.finish);
        let back_from_finish = || calendar.shifted(finish?, -row.duration);
        let Some(start) = began.or(row.stored.start).or_else(back_from_finish) else {
            findings.warn_of(row, "started tasks with no dates are scheduled as new work");
            return Ok(None);
        };
        let on_from_start = || calendar.shifted(start, row.duration);
        let finish = finish.filter(|&finish| finish >= start).or_else(on_from_start);
        Ok(Some(Self {
            task,
            span: (start, finish.unwrap_or(start)),
            percent: percent.filter(|_| has_advanced || began.is_some()),
            is_finished: ended.is_some() || percent.is_some_and(|done| done >= 100.0),
        }))
    }

    /// What the file states of a task that is still running and lasts `duration`. `None` if that is
    /// only that it began.
    pub(super) fn amounts(
        &self,
        duration: i64,
        day_length: i64,
        has_status_date: bool,
        findings: &mut Findings,
    ) -> Option<Amounts> {
        let [whole, done, remaining] = ["Duration", "ActualDuration", "RemainingDuration"]
            .map(|name| fields::task_duration(self.task, name, day_length).or_warn(findings));
        let of_percent = self.percent.map(|percent| work_done(duration, percent, has_status_date));
        let rest_after = |done: i64| (done, (duration - done).max(0));
        let (done, remaining) = match (done, remaining) {
            // Some programs keep neither up, and count every task as all done or as all to do.
            (_, Some(0)) => rest_after(of_percent?),
            (Some(0), _) if self.percent.is_some_and(|it| it >= 1.0) => rest_after(of_percent?),
            // Those of the file count the days on which only some of the resources work.
            (Some(done), _) if whole.is_some_and(|whole| whole > duration) => rest_after(done),
            (Some(done), Some(remaining)) => (done, remaining),
            (Some(done), None) => rest_after(done),
            (None, Some(remaining)) if remaining != duration => {
                (of_percent.unwrap_or((duration - remaining).max(0)), remaining)
            }
            (None, _) => rest_after(of_percent?),
        };
        Some(Amounts { done, remaining })
    }

    /// Adds the gap between the work done and the rest, and lets the work done end where that opens.
    pub(super) fn find_stop(
        &self,
        amounts: &mut Amounts,
        gaps: &mut Gaps,
        calendar: &Calendar,
        findings: &mut Findings,
    ) {
        let (start, finish) = self.span;
        let [stop, resume] = ["Stop", "Resume"].map(|name| date(self.task, name).or_warn(findings));
        // Some programs fill both with the task's start.
        let is_sound = |&stop: &DateTime| (start < stop || amounts.done == 0) && stop <= finish;
        let mut stop = stop.filter(is_sound).map(|stop| stop.max(start));
        if let Some(stated) = stop {
            gaps.add(stated..resume.unwrap_or(stated), calendar);
            let worked = gaps.worked(calendar, start, stated);
            let room = gaps.worked(calendar, start, finish) + DATE_ROUNDING - amounts.remaining;
            if (worked + DATE_ROUNDING + 1..=room).contains(&amounts.done) {
                // Work has gone on since, and the program that recorded it left `Stop` as it was.
                stop = None;
            } else if (worked - amounts.done).abs() > DATE_ROUNDING {
                amounts.done = worked;
            }
        }
        // Time that the work does not fill is a split that the file does not spell out.
        let idle = gaps.worked(calendar, start, finish) - amounts.done - amounts.remaining;
        if let Some(stop) = stop.or_else(|| gaps.after(calendar, start, amounts.done))
            && let Some(resume) = calendar.shifted(finish, -amounts.remaining)
            && idle > DATE_ROUNDING
            && gaps.iter().all(|gap| gap.start <= stop)
        {
            gaps.add(stop..resume, calendar);
        }
    }

    /// The gaps in the time-phased work of the task's assignments, if its dates leave room for them.
    pub(super) fn gaps(&self, worked: &Worked, duration: i64, calendar: &Calendar) -> Gaps {
        let (gaps, (start, finish)) = (worked.gaps(self.span, calendar), self.span);
        let has_room = gaps.worked(calendar, start, finish) + DATE_ROUNDING >= duration;
        if has_room { gaps } else { Gaps::default() }
    }

    /// `gaps` as they were before levelling delayed the last stretch. One within the work that is
    /// `done` has become a fact.
    pub(super) fn before_levelling(&self, gaps: &Gaps, done: i64, calendar: &Calendar) -> Gaps {
        let mut planned = Gaps::default();
        for gap in gaps.iter() {
            let is_past = gaps.worked(calendar, self.span.0, gap.start) + DATE_ROUNDING < done;
            let resume =
                Planned::read(self.task, calendar.next_work(gap.end)).ok().filter(|_| !is_past);
            planned.add(gap.start..resume.and_then(|it| it.start).unwrap_or(gap.end), calendar);
        }
        planned
    }
}

/// The actual start and finish, without those that are only placeholders.
fn actual_dates(
    task: Element,
    row: &TaskRow,
    has_advanced: bool,
    project_start: Option<DateTime>,
    findings: &mut Findings,
) -> Result<[Option<DateTime>; 2], Error> {
    let stated = [date(task, "ActualStart")?, date(task, "ActualFinish")?];
    // Some programs fill both with one date that has nothing to do with the task.
    let is_blank = !has_advanced && stated[0] == stated[1];
    let is_placeholder = |&actual: &DateTime| match (row.stored.start, row.stored.finish) {
        (Some(start), finish) => {
            let finish = finish.unwrap_or(start).max(start);
            is_far_before(actual, start)
                || is_far_before(finish, actual)
                || is_blank && row.duration > 0 && (actual < start || finish < actual)
        }
        (None, _) => {
            let is_before = |start| {
                is_far_before(actual, start) || is_blank && row.duration > 0 && actual < start
            };
            !has_advanced && project_start.is_some_and(is_before)
        }
    };
    let actual = stated.map(|actual| actual.filter(|actual| !is_placeholder(actual)));
    if actual != stated {
        let text = "actual dates that lie far from their task are placeholders, and are left out";
        findings.note(text, row.label());
    }
    Ok(actual)
}
