//! GanttProject's `.gan`. All its times are whole working days.

mod attributes;
mod calendar;
mod days_off;
mod levelling;
mod links;
mod resources;
mod tasks;
mod write;

use std::sync::Arc;

use quick_xml::events::Event;

pub(crate) use write::write;

use crate::basics::xml::Document;
use crate::basics::{Error, ErrorKind, Place};
use crate::plan::{Clock, Findings, Plan, ReadOptions, Source, TaskList};
use crate::time::{TimeScale, TimeUnit};
use calendar::{Extent, WorkingDays};
use levelling::{PROJECT_START, STATUS_DATE};
use tasks::Tasks;

/// The working days by which other projects may delay this one, while its yearly holidays hold.
const DAYS_OF_OTHER_PROJECTS: i64 = 5000;

/// Whether XML is a plan of GanttProject. GNOME Planner and build tools have a `<project>` too.
pub(crate) fn resembles(text: &str) -> bool {
    let mut reader = quick_xml::Reader::from_str(text);
    loop {
        match reader.read_event() {
            Ok(Event::Start(root)) => {
                let is_planner = matches!(root.try_get_attribute("mrproject-version"), Ok(Some(_)));
                return root.name().into_inner() == "project"
                    && !is_planner
                    && text.contains("<tasks");
            }
            Ok(Event::Eof) | Err(_) => return false,
            Ok(_) => {}
        }
    }
}

pub(crate) fn read(text: &str, options: &ReadOptions) -> Result<Plan, Error> {
    let document = Document::parse(text)?;
    let root = document.root();
    if !root.is("project") || root.child("tasks").is_none() {
        return Err(Error::new(ErrorKind::UnknownFormat, "this is not a plan of GanttProject")
            .at_line(root.line())
            .with_remedy("the outermost element must be a <project> that holds <tasks>"));
    }
    let mut findings = Findings::new(Place::Line);
    let tasks = Tasks::read(root, &mut findings)?;
    let links = links::read(&tasks, &mut findings)?;
    let start = options.start.or(tasks.marked_date(PROJECT_START)).or(tasks.first_start());
    let mut vacations = days_off::read(root)?;
    let mut extent = Extent {
        first_date: tasks.first_start(),
        last_date: tasks
            .dates()
            .chain(vacations.iter().map(|it| it.days.end))
            .chain(options.status_date)
            .max(),
        work: tasks.durations().chain(links.all.iter().map(|link| link.lag.max(0))).sum(),
    };
    if options.is_among_several {
        extent.work += DAYS_OF_OTHER_PROJECTS;
    }
    let days = WorkingDays::read(root, start, extent, &mut findings)?;
    let rows = tasks.rows(&links.pulled, &days, &mut findings)?;
    let written_status_date = options.status_date.or(tasks.marked_date(STATUS_DATE));
    let status_date = written_status_date.map(|date| days.until_end(date));
    let mut list = TaskList {
        rows,
        links: links.all,
        status_date,
        written_status_date,
        ..TaskList::default()
    };
    let (mut sheet, resources_by_id) = resources::read(root, &tasks, &mut findings)?;
    // Leave before this project starts may matter to another.
    vacations.retain(|it| options.is_among_several || days.until(it.days.end) > 0);
    days_off::honour(&vacations, &resources_by_id, &days, &mut sheet, &mut list, &mut findings)?;

    if status_date.is_some() || sheet.terms.iter().any(|terms| terms.calendar.is_some()) {
        let text = "a levelled .gan shows a task that pauses, for days off or until the status date, \
                    as one longer bar";
        findings.note(text, "");
    }
    let day_length = days.calendar.day_length();
    list.for_each_time(|time, _| *time *= day_length);
    tasks.state_progress(&mut list, day_length);

    let scale = TimeScale { ticks: day_length, unit: Some(TimeUnit::Day) };
    let options = &ReadOptions { status_date: None, ..options.clone() };
    let mut plan =
        list.into_plan(sheet, Clock::new(start, scale, days.calendar), options, findings)?;
    plan.title = attributes::text(root, "name");
    plan.source = Some(Arc::new(Source::GanttProject { text: text.to_owned(), start }));
    Ok(plan)
}
