//! Microsoft Project XML (MSPDI).

mod calendars;
mod fields;
mod fresh;
mod levelled;
mod links;
mod recurrence;
mod resources;
mod tasks;

use std::sync::Arc;

use chainspan_core::Schedule;

use crate::task_list::{Clock, Findings, TaskList};
use crate::xml::{Document, Element};
use crate::{DateTime, Error, ErrorKind, Place, Plan, ReadOptions, TimeScale, TimeUnit};
use calendars::Calendars;
use tasks::Tasks;

/// What writing a plan back needs of the file that it came from.
#[derive(Debug)]
pub(crate) struct Source {
    text: String,
    /// For each row, the position of its element among the file's tasks.
    positions: Vec<usize>,
    /// The dates that the file gives to each row that is held in place.
    held_dates: Vec<Option<(DateTime, DateTime)>>,
    /// The caller's start and capacities, the latter by the position of the resource's element.
    new_start: Option<DateTime>,
    new_capacities: Vec<(usize, f64)>,
}

pub(crate) fn read(text: &str, options: &ReadOptions) -> Result<Plan, Error> {
    let document = Document::parse(text)?;
    let root = document.root();
    check_root(root)?;
    let mut findings = Findings::new(Place::Line);
    if fields::flag(root, "ScheduleFromStart")? == Some(false) {
        let line = root.child("ScheduleFromStart").map_or(1, Element::line);
        let text =
            "the plan is scheduled back from its finish date, but is levelled from its start";
        findings.warn(line, text, "");
    }
    let mut calendars = Calendars::read(root, &mut findings)?;
    let tasks = Tasks::read(root, options.start, &mut calendars, &mut findings)?;
    let links = links::read(&tasks, calendars.project(), &mut findings)?;
    let (sheet, new_capacities) =
        resources::read(root, &tasks, options, &mut calendars, &mut findings)?;

    let unit = shown_unit(root, &tasks, calendars.project().day_length())?;
    let Tasks { rows, positions, held_dates, origin, title, .. } = tasks;
    let list = TaskList { rows, links, ..TaskList::default() };
    let scale =
        TimeScale { ticks: unit.seconds(calendars.project().day_length()), unit: Some(unit) };
    let clock = Clock::new(origin, scale, calendars.project().clone());
    let mut plan = list.into_plan(sheet, clock, options, findings)?;
    plan.title = root.field("Title").or(title).or_else(|| root.field("Name"));
    let (text, new_start) = (text.to_owned(), options.start);
    plan.source = Some(Arc::new(Source { text, positions, held_dates, new_start, new_capacities }));
    Ok(plan)
}

/// The plan as a file, levelled if there is a schedule. A plan that came from such a file keeps it.
pub(crate) fn write(plan: &Plan, schedule: Option<&Schedule>) -> Result<String, Error> {
    if plan.start.is_none() && (plan.source.is_none() || schedule.is_some()) {
        let start = Some(DateTime::today()?);
        return write(&Plan { start, ..plan.clone() }, schedule);
    }
    match &plan.source {
        Some(source) => levelled::write(plan, source, schedule),
        None => fresh::write(plan, schedule),
    }
}

fn check_root(root: Element) -> Result<(), Error> {
    let (what, remedy) = match root.name() {
        "Project" if root.children().any(|child| child.is("Tasks") || child.is("Calendars")) => {
            return Ok(());
        }
        "Project" => ("a <Project> without <Tasks>", "save the plan from Project as XML"),
        "APIBusinessObjects" => ("a Primavera file", "export it as Microsoft Project XML"),
        "project" => ("another program's project", "export it as CSV or Microsoft Project XML"),
        "Workbook" => ("an XML spreadsheet", "save it as .xlsx or CSV"),
        _ => ("another kind of XML", "the outermost element must be <Project>"),
    };
    let cause = format!("this is {what}, not Microsoft Project XML");
    Err(Error::new(ErrorKind::UnknownFormat, cause).at_line(root.line()).with_remedy(remedy))
}

/// Days, unless the project and all its tasks show their durations in one other unit.
fn shown_unit(root: Element, tasks: &Tasks, day_length: i64) -> Result<TimeUnit, Error> {
    let unit = root.integer("DurationFormat")?.and_then(fields::unit_of_format);
    let usual_length = match unit {
        Some(TimeUnit::Week) => {
            fields::amount(root, "MinutesPerWeek")? == Some(day_length as f64 / 12.0)
        }
        Some(TimeUnit::Month) => fields::amount(root, "DaysPerMonth")? == Some(20.0),
        _ => true,
    };
    let shared = |unit: &TimeUnit| usual_length && tasks.units.iter().all(|each| each == unit);
    Ok(unit.filter(shared).unwrap_or(TimeUnit::Day))
}
