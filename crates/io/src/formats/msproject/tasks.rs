//! Reads the outline, durations, constraints and progress. Times are in seconds of work.

use std::collections::{HashMap, HashSet};

use super::calendars::Calendars;
use super::fields::{self, date, is_set};
use crate::task_list::{Findings, Hold, Row, parents_by_level};
use crate::time::Calendar;
use crate::xml::Element;
use crate::{DateTime, Error, TimeUnit};

pub(super) struct Tasks<'a> {
    pub(super) rows: Vec<Row>,
    pub(super) elements: Vec<Element<'a>>,
    pub(super) positions: Vec<usize>,
    pub(super) held_dates: Vec<Option<(DateTime, DateTime)>>,
    /// The row of each UID; `None` for a task that is not scheduled.
    pub(super) by_uid: HashMap<i64, Option<usize>>,
    pub(super) inactive: Vec<(i64, Element<'a>)>,
    /// Time 0: the project's start, or an earlier date at which a task is held.
    pub(super) origin: Option<DateTime>,
    pub(super) title: Option<String>,
    /// The units that durations are shown in.
    pub(super) units: HashSet<TimeUnit>,
}

struct Entry<'a> {
    element: Element<'a>,
    position: usize,
    uid: i64,
    number: Option<i64>,
    level: usize,
}

/// The row that stands for the whole project, which some programs leave out.
pub(super) fn project_summary(root: Element) -> Option<Element> {
    let is = |task: &Element, name, value| task.field(name).is_some_and(|text| text == value);
    let tasks = root.grouped("Tasks", "Task").filter(|task| !is(task, "IsNull", "1"));
    let mut outermost = tasks.clone().filter(|task| is(task, "OutlineLevel", "0"));
    let alone = outermost.next().filter(|_| outermost.next().is_none());
    let alone = alone.filter(|task| is(task, "UID", "0") || is(task, "ID", "0"));
    let is_marked = |task: &Element| {
        let is_outermost = task.field("OutlineLevel").is_none_or(|level| level == "0");
        is(task, "UID", "0") && is(task, "Summary", "1") && is_outermost
    };
    alone.or_else(|| tasks.clone().find(is_marked))
}

impl<'a> Tasks<'a> {
    pub(super) fn read(
        root: Element<'a>,
        start: Option<DateTime>,
        calendars: &mut Calendars,
        findings: &mut Findings,
    ) -> Result<Self, Error> {
        let mut tasks = Self {
            rows: Vec::new(),
            elements: Vec::new(),
            positions: Vec::new(),
            held_dates: Vec::new(),
            by_uid: HashMap::new(),
            inactive: Vec::new(),
            origin: None,
            title: None,
            units: HashSet::new(),
        };
        let entries = tasks.entries(root, findings)?;
        let levels: Vec<usize> = entries.iter().map(|entry| entry.level).collect();
        let parents = parents_by_level(&levels);
        let start = match start.or(date(root, "StartDate")?) {
            None => first_date(&entries)?,
            given => given,
        };
        let calendar = &calendars.project().clone();
        let zero = start.map_or(0, |start| calendar.work_before(start));
        for (index, entry) in entries.iter().enumerate() {
            let element = entry.element;
            let mut row = Row {
                id: entry.uid.to_string(),
                name: element.field("Name").unwrap_or_default(),
                parent: parents[index],
                line: element.line(),
                ..Row::default()
            };
            let is_summary = parents.get(index + 1) == Some(&Some(index));
            let mut reader = TaskReader { element, row: &mut row, calendar, zero, findings };
            let held_dates = reader.read(is_summary)?;
            if !is_summary && row.duration > 0 {
                let format = element.integer("DurationFormat")?;
                tasks.units.extend(format.and_then(fields::unit_of_format));
                if !row.hold.is_some_and(|hold| hold.begun) && calendars.differs(element, start)? {
                    let text = "tasks follow the project's calendar, not their own";
                    findings.warn(row.line, text, row.label());
                }
            }
            tasks.by_uid.insert(entry.uid, Some(index));
            tasks.rows.push(row);
            tasks.elements.push(element);
            tasks.positions.push(entry.position);
            tasks.held_dates.push(held_dates);
        }
        tasks.set_origin(start, calendar);
        tasks.restore_ids(root);
        Ok(tasks)
    }

    /// The tasks to schedule, in the order of their rows.
    fn entries(
        &mut self,
        root: Element<'a>,
        findings: &mut Findings,
    ) -> Result<Vec<Entry<'a>>, Error> {
        let whole = project_summary(root);
        self.title = whole.and_then(|whole| whole.field("Name"));
        let whole_uid = whole.map_or(Ok(None), |whole| whole.integer::<i64>("UID"))?;
        let mut entries = Vec::new();
        for (position, element) in root.grouped("Tasks", "Task").enumerate() {
            let fault = |cause: String| Error::invalid(cause).at_line(element.line());
            if let Some(inner) = element.descendants().find(|inner| inner.is("Task")) {
                let error = Error::invalid("a <Task> lies inside another, so the file is damaged");
                return Err(error.at_line(inner.line()).with_remedy("export the plan again"));
            }
            let uid = element.integer::<i64>("UID")?;
            if is_set(element, "IsNull")? {
                uid.into_iter().for_each(|uid| _ = self.by_uid.entry(uid).or_default());
                continue;
            }
            let uid = uid.ok_or_else(|| fault("a task has no <UID>".to_owned()))?;
            if self.by_uid.insert(uid, None).is_some() {
                return Err(fault(format!("a second task has the UID {uid}")));
            }
            if fields::flag(element, "Active")? == Some(false) {
                let name = element.field("Name").unwrap_or_else(|| uid.to_string());
                findings.note("inactive tasks are left out, with their links", &name);
                self.inactive.push((uid, element));
            } else if Some(uid) != whole_uid {
                let by_code = || Some(element.field("OutlineNumber")?.split('.').count());
                let level = element.integer("OutlineLevel")?.or_else(by_code).unwrap_or(1).max(1);
                entries.push(Entry {
                    element,
                    position,
                    uid,
                    number: element.integer("ID")?,
                    level,
                });
            }
        }
        if entries.iter().all(|entry| entry.number.is_some()) {
            entries.sort_by_key(|entry| entry.number);
        }
        Ok(entries)
    }

    /// Moves time 0 back to the first task that is held before the project's start.
    fn set_origin(&mut self, start: Option<DateTime>, calendar: &Calendar) {
        let lead =
            -self.rows.iter().filter_map(|row| row.hold).fold(0, |a, hold| hold.start.min(a));
        let earlier = |start| calendar.resuming_at(calendar.work_before(start) - lead);
        self.origin = if lead == 0 { start } else { start.and_then(earlier) };
        for index in 0..self.rows.len() {
            let is_summary =
                self.rows.get(index + 1).is_some_and(|next| next.parent == Some(index));
            let row = &mut self.rows[index];
            match &mut row.hold {
                Some(hold) => hold.start += lead,
                None if !is_summary || row.release > 0 => row.release += lead,
                None => {}
            }
        }
    }

    /// Takes the ids that an earlier conversion kept in a custom field, if they are all there.
    fn restore_ids(&mut self, root: Element) {
        let (field, alias) = fields::ID_FIELD;
        let is_field = |each: &Element| each.field("FieldID").is_some_and(|id| id == field);
        let definition = root.grouped("ExtendedAttributes", "ExtendedAttribute").find(is_field);
        if definition.and_then(|each| each.field("Alias")).is_none_or(|name| name != alias) {
            return;
        }
        let id_of = |task: &Element| task.all("ExtendedAttribute").find(is_field)?.field("Value");
        let ids: Vec<String> = self.elements.iter().filter_map(id_of).collect();
        if ids.iter().collect::<HashSet<_>>().len() == self.rows.len() {
            self.rows.iter_mut().zip(ids).for_each(|(row, id)| row.id = id);
        }
    }
}

fn first_date(entries: &[Entry]) -> Result<Option<DateTime>, Error> {
    let mut dates = Vec::new();
    for entry in entries {
        for name in ["Start", "Finish", "ActualStart", "ActualFinish", "ConstraintDate"] {
            dates.extend(date(entry.element, name)?);
        }
    }
    Ok(dates.into_iter().min())
}

struct TaskReader<'a> {
    element: Element<'a>,
    row: &'a mut Row,
    calendar: &'a Calendar,
    /// The calendar's count of work at the project's start.
    zero: i64,
    findings: &'a mut Findings,
}

type HeldDates = Option<(DateTime, DateTime)>;

impl TaskReader<'_> {
    fn read(&mut self, is_summary: bool) -> Result<HeldDates, Error> {
        let element = self.element;
        if !is_summary {
            self.read_duration()?;
            if let Some(dates) = self.read_progress()? {
                return Ok(Some(dates));
            }
            if fields::number(element, "LevelingDelay")?.is_some_and(|delay| delay != 0.0) {
                self.findings
                    .note("delays from an earlier levelling are replaced", self.row.label());
            }
            if is_set(element, "IsSubproject")? {
                self.warn("subprojects in other files count as single tasks");
            }
        }
        if date(element, "Deadline")?.is_some() {
            self.warn("deadlines are not enforced");
        }
        let dates = self.read_constraint(is_summary)?;
        if is_set(element, "Manual")?
            && self.row.hold.is_none()
            && let Some(start) = date(element, "Start")?.or(date(element, "ManualStart")?)
        {
            self.row.release = self.row.release.max(self.time(start));
            let text = "manually scheduled tasks may be delayed, but never start sooner";
            self.findings.note(text, self.row.label());
        }
        Ok(dates)
    }

    fn read_duration(&mut self) -> Result<(), Error> {
        let element = self.element;
        let elapsed = element.integer("DurationFormat")?.is_some_and(fields::is_elapsed);
        let dates = date(element, "Start")?.zip(date(element, "Finish")?);
        let span = dates.map(|(start, finish)| (self.time(finish) - self.time(start)).max(0));
        let is_milestone = is_set(element, "Milestone")?;
        self.row.duration = match (fields::duration(element, "Duration")?, span) {
            (Some(0), Some(span @ 1..)) if !is_milestone => {
                self.warn("tasks whose duration is zero but whose dates are apart last from start to finish");
                span
            }
            (Some(seconds), _) if elapsed => {
                let work = self.calendar.most_work_in(seconds);
                if work != seconds {
                    self.warn(
                        "elapsed durations count as the most working time that they can span",
                    );
                }
                work
            }
            (Some(seconds), _) | (None, Some(seconds)) => seconds,
            (None, None) => {
                if !is_milestone {
                    self.warn("tasks with no duration count as milestones");
                }
                0
            }
        };
        Ok(())
    }

    /// Holds a task that has begun, or that belongs to another project, for all of its span.
    fn read_progress(&mut self) -> Result<HeldDates, Error> {
        let element = self.element;
        let (began, ended) = (date(element, "ActualStart")?, date(element, "ActualFinish")?);
        let advanced = fields::number(element, "PercentComplete")?.is_some_and(|done| done > 0.0);
        if began.or(ended).is_none() && !advanced && !is_set(element, "ExternalTask")? {
            return Ok(None);
        }
        let finish = ended.or(date(element, "Finish")?);
        let back_from = |finish| self.shifted(finish, -self.row.duration, Calendar::resuming_at);
        let Some(start) = began.or(date(element, "Start")?).or_else(|| finish.and_then(back_from))
        else {
            self.warn("started tasks with no dates are scheduled as new work");
            return Ok(None);
        };
        let on_from_start = || self.shifted(start, self.row.duration, Calendar::reaching);
        let finish =
            finish.filter(|&finish| finish >= start).or_else(on_from_start).unwrap_or(start);
        self.row.duration = self.time(finish) - self.time(start);
        self.row.hold = Some(Hold { start: self.time(start), begun: true, strict: false });
        Ok(Some((start, finish)))
    }

    fn read_constraint(&mut self, is_summary: bool) -> Result<HeldDates, Error> {
        // Some programs write -1 for none.
        let known = |text: &str| match text {
            "-1" => Some(fields::AS_SOON_AS_POSSIBLE),
            _ => text.parse().ok().filter(|&kind| kind <= fields::FINISH_NO_LATER),
        };
        let kind = self.element.parsed("ConstraintType", "a constraint type from 0 to 7", known)?;
        let kind = kind.unwrap_or(fields::AS_SOON_AS_POSSIBLE);
        let on_finish = matches!(kind, fields::MUST_FINISH_ON | fields::FINISH_NO_EARLIER);
        let day = date(self.element, "ConstraintDate")?;
        let start = day.map(|day| self.time(day) - if on_finish { self.row.duration } else { 0 });
        match (kind, start) {
            (fields::AS_SOON_AS_POSSIBLE, _) => {}
            (fields::AS_LATE_AS_POSSIBLE, _) => {
                self.warn("\"as late as possible\" is not honoured");
            }
            (fields::START_NO_LATER | fields::FINISH_NO_LATER, _) => {
                self.warn("\"no later than\" constraints are not enforced");
            }
            (_, None) => self.warn("constraints with no date are left out"),
            _ if is_summary && on_finish => {
                self.warn("constraints on the finish of summaries are left out");
            }
            (fields::MUST_START_ON | fields::MUST_FINISH_ON, Some(start)) => {
                self.row.hold = Some(Hold { start, begun: false, strict: false });
                return Ok(day.zip(day).filter(|_| self.row.duration == 0 && !is_summary));
            }
            (_, Some(start)) => self.row.release = start.max(0),
        }
        Ok(None)
    }

    fn time(&self, date: DateTime) -> i64 {
        self.calendar.work_before(date) - self.zero
    }

    fn shifted(
        &self,
        date: DateTime,
        work: i64,
        to_date: fn(&Calendar, i64) -> Option<DateTime>,
    ) -> Option<DateTime> {
        if work == 0 {
            Some(date)
        } else {
            to_date(self.calendar, self.calendar.work_before(date) + work)
        }
    }

    fn warn(&mut self, text: &'static str) {
        self.findings.warn(self.row.line, text, self.row.label());
    }
}
