//! Finds the calendar of the project, and those of tasks and resources as they are needed.

use std::collections::HashMap;

use super::outline::Project;
use super::working_days::{self, UnlistedDays};
use crate::basics::Error;
use crate::basics::xml::Element;
use crate::formats::msproject::fields;
use crate::plan::{CalendarId, Findings, TaskList};
use crate::time::{Calendar, DateTime};

/// The most calendars in a line of inheritance.
const MAX_ANCESTRY: usize = 16;
/// The most days that are examined for the exceptions of all calendars together.
const MAX_EXAMINED: i64 = 100_000_000;

pub(super) struct Calendars<'a> {
    /// By the position of their project, and their UID.
    elements: HashMap<(usize, i64), Element<'a>>,
    built: HashMap<(usize, i64), CalendarId>,
    /// The calendar of each project.
    of_projects: Vec<CalendarId>,
    pub(super) elapsed: CalendarId,
    /// Calendars that differ only before this day count as one.
    first_day: i64,
    unlisted: UnlistedDays,
    examined: i64,
}

impl<'a> Calendars<'a> {
    /// Also gives the list's clock the project's calendar.
    pub(super) fn read(
        projects: &[Project<'a>],
        start: Option<DateTime>,
        unlisted: UnlistedDays,
        list: &mut TaskList,
        findings: &mut Findings,
    ) -> Result<Self, Error> {
        let minutes =
            projects[0].root.parsed("MinutesPerDay", "a number of minutes in a day", |text| {
                text.parse().ok().filter(|minutes| (0.0..=1440.0).contains(minutes))
            })?;
        let day_length = (minutes.filter(|&minutes| minutes >= 1.0).unwrap_or(480.0) * 60.0) as i64;
        list.clock.calendar = Calendar::default().with_day_length(day_length);
        let mut calendars = Self {
            elements: HashMap::new(),
            built: HashMap::new(),
            of_projects: Vec::new(),
            elapsed: list.calendars.add(Calendar::round_the_clock().with_day_length(day_length))?,
            first_day: start.map_or(0, DateTime::day_number),
            unlisted,
            examined: 0,
        };
        for (index, project) in projects.iter().enumerate() {
            let uid = calendars.add_elements(index, project.root, findings)?;
            let calendar = uid.map(|uid| calendars.project_calendar(index, uid, day_length));
            let calendar = calendar.transpose()?;
            if index == 0 {
                if calendar.is_none() {
                    let text =
                        "the file has no calendar, so work runs 8 hours from Monday to Friday";
                    findings.note(text, "");
                }
                list.clock.calendar = calendar.clone().unwrap_or(list.clock.calendar.clone());
            }
            let id = calendars.add(calendar, list)?;
            calendars.of_projects.push(id);
            calendars.built.extend(uid.map(|uid| ((index, uid), id)));
        }
        Ok(calendars)
    }

    /// The calendar that the tasks of a project or subproject keep unless they have another.
    pub(super) fn of_project(&self, project: usize) -> CalendarId {
        self.of_projects[project]
    }

    /// The calendar that a task or a resource names, if the file has it.
    pub(super) fn of(
        &mut self,
        project: usize,
        owner: Element,
        list: &mut TaskList,
    ) -> Result<Option<CalendarId>, Error> {
        let Some(uid) = owner.integer("CalendarUID")? else { return Ok(None) };
        if let Some(&known) = self.built.get(&(project, uid)) {
            return Ok(Some(known));
        }
        let line = self.ancestry(project, uid)?;
        // Most calendars of resources only inherit.
        let has_content = |(_, element): &(i64, Element)| {
            let parts = ["WeekDay", "Exception", "WorkWeek"];
            element.descendants().any(|inner| parts.contains(&inner.name()))
        };
        let id = match line.iter().find(|each| has_content(each)) {
            None if line.is_empty() => return Ok(None),
            None => self.of_project(project),
            Some(&(base, _)) if self.built.contains_key(&(project, base)) => {
                self.built[&(project, base)]
            }
            Some(&(base, element)) => {
                let calendar = self.build(project, base, list.clock.calendar.day_length())?;
                let id = self.add(Some(calendar), list).map_err(|it| it.at_line(element.line()))?;
                *self.built.entry((project, base)).or_insert(id)
            }
        };
        self.built.insert((project, uid), id);
        Ok(Some(id))
    }

    /// Returns the UID of the project's own calendar.
    fn add_elements(
        &mut self,
        project: usize,
        root: Element<'a>,
        findings: &mut Findings,
    ) -> Result<Option<i64>, Error> {
        let mut first = None;
        for element in root.grouped("Calendars", "Calendar") {
            if let Some(uid) = element.integer::<i64>("UID")? {
                self.elements.insert((project, uid), element);
                first = first.or(Some(uid));
            }
        }
        let named = root.integer("CalendarUID")?;
        let named = named.filter(|&uid| self.elements.contains_key(&(project, uid)));
        if named.is_none() && first.is_some() {
            findings.note("the project names no calendar of the file, so the first is used", "");
        }
        Ok(named.or(first))
    }

    fn project_calendar(
        &mut self,
        project: usize,
        uid: i64,
        day_length: i64,
    ) -> Result<Calendar, Error> {
        let calendar = self.build(project, uid, day_length)?;
        if calendar.week_length() == 0 {
            let error = Error::invalid("the project's calendar has no working time in its week");
            return Err(error.at_line(self.elements[&(project, uid)].line()));
        }
        Ok(calendar)
    }

    /// The id of `calendar`, or of the project's if there is none or it works alike.
    fn add(&self, calendar: Option<Calendar>, list: &mut TaskList) -> Result<CalendarId, Error> {
        let usual = &list.clock.calendar;
        let other = calendar.filter(|calendar| !calendar.same_from(self.first_day, usual));
        list.calendars.add(other.unwrap_or_else(|| usual.clone()))
    }

    /// A calendar, then its base, and so on.
    fn ancestry(&self, project: usize, uid: i64) -> Result<Vec<(i64, Element<'a>)>, Error> {
        let (mut line, mut next) = (Vec::new(), Some(uid));
        let find = |uid| Some((uid, *self.elements.get(&(project, uid))?));
        while let Some((uid, element)) = next.and_then(find) {
            if line.len() == MAX_ANCESTRY {
                let error = Error::invalid("the calendars inherit from each other in a circle");
                return Err(error.at_line(element.line()));
            }
            line.push((uid, element));
            next = element.integer("BaseCalendarUID")?.filter(|&base| base != uid);
            next =
                next.filter(|_| !matches!(fields::flag(element, "IsBaseCalendar"), Ok(Some(true))));
        }
        Ok(line)
    }

    fn build(&mut self, project: usize, uid: i64, day_length: i64) -> Result<Calendar, Error> {
        let line: Vec<Element> = self.ancestry(project, uid)?.iter().map(|each| each.1).collect();
        let (calendar, examined) = working_days::build(&line, self.unlisted, day_length)?;
        self.examined += examined;
        if self.examined > MAX_EXAMINED {
            let cause =
                format!("the calendars' exceptions span more than {MAX_EXAMINED} days in all");
            return Err(Error::too_large(cause).at_line(self.elements[&(project, uid)].line()));
        }
        Ok(calendar)
    }
}
