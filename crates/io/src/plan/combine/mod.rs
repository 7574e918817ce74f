//! Several plans as one, so that projects on the same people are levelled together.
//!
//! Each plan is taken as its file states it, before lowering, and counted in seconds. Its resources
//! are matched with those of the others, and it learns what they say of their capacities, hours
//! and leave. The lists are then joined, each under a summary, and lowered as one.

mod capacities;
mod hours;
mod input;
mod join;
mod messages;
mod pool;
mod statement;

use std::path::PathBuf;
use std::sync::Arc;

pub use input::Input;
pub(crate) use statement::Statement;

use super::{Findings, Plan, ReadOptions};
use crate::basics::{Error, Format, Place, make_distinct};
use crate::time::DateTime;
use messages::Messages;
use pool::Pool;

/// One of the plans that are combined.
struct Member {
    /// What its project is called.
    name: String,
    file: PathBuf,
    /// The plan as it is when read alone.
    alone: Plan,
    statement: Statement,
}

impl Plan {
    /// The plans as one, each with the file that it comes from. Either all have a start or none.
    pub(crate) fn combine(
        plans: Vec<(PathBuf, Self)>,
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        let mut messages = Messages::default();
        let mut members = members(plans, &mut messages)?;
        let pool = Pool::of(&members, &mut messages)?;
        capacities::share(&mut members, &pool, options, &mut messages);
        hours::share(&mut members, &pool, &mut messages)?;
        if options.status_date.is_none() {
            share_status_date(&mut members, &mut messages);
        }
        let Statement { list, sheet } = join::join(&members, &pool, options)?;
        let clock = list.clock.clone();
        let lowered = list.into_plan(sheet, clock, options, Findings::new(Place::Line));
        let mut plan = lowered.map_err(|error| messages::in_its_file(error, &members))?;
        note_whole_days(&plan, &members, &mut messages);
        messages.complete(&mut plan, &members);
        plan.title = Some(Vec::from_iter(members.iter().map(|it| &*it.name)).join(" + "));
        plan.format = members.iter().map(|it| it.alone.format).max_by_key(is_planners).flatten();
        plan.source_tables = members.iter().flat_map(|it| it.alone.source_tables.clone()).collect();
        plan.inputs = Input::of_members(members, options);
        plan.apply(options)?;
        Ok(plan)
    }
}

/// A planner cares which of the shortest schedules is taken, so that goes for the whole.
fn is_planners(format: &Option<Format>) -> bool {
    format.is_some_and(|format| !format.is_benchmark())
}

fn members(plans: Vec<(PathBuf, Plan)>, messages: &mut Messages) -> Result<Vec<Member>, Error> {
    let name = |(file, plan): &(PathBuf, Plan)| {
        let has_siblings = plans.iter().filter(|other| other.0 == *file).count() > 1;
        plan.instance.clone().filter(|_| has_siblings).unwrap_or_else(|| input::stem(file))
    };
    let mut names: Vec<String> = plans.iter().map(name).collect();
    make_distinct(&mut names, str::to_lowercase);
    let member = |(name, (file, mut alone)): (String, (PathBuf, Plan))| {
        let mut statement = match alone.statement.take() {
            Some(statement) => Arc::unwrap_or_clone(statement),
            None => Statement::of_project(&alone),
        };
        // A shop need not have marked its machines.
        for (terms, index) in statement.sheet.terms.iter_mut().zip(0..) {
            terms.is_machine = alone.machines.binary_search_by_key(&index, |it| it.index()).is_ok();
        }
        let is_exact = statement.count_seconds().map_err(|error| error.in_file(&file))?;
        statement.settle_dates(&alone.calendar);
        let member = Member { name, file, alone, statement };
        if member.alone.listed == 0 {
            messages.note(format!("{}: it has no task, so only its resources count", member.name));
        }
        if !is_exact {
            messages.warn(&member, "beside other projects, times are rounded to seconds");
        }
        Ok(member)
    };
    names.into_iter().zip(plans).map(member).collect()
}

/// GanttProject has no place for a start within a day, which another project may bring about.
fn note_whole_days(plan: &Plan, members: &[Member], messages: &mut Messages) {
    let tick = plan.time_scale.seconds(1, &plan.calendar).unwrap_or(0);
    for member in members.iter().filter(|it| it.alone.format == Some(Format::GanttProject)) {
        if tick % member.statement.list.clock.calendar.day_length() != 0 {
            messages.note(format!(
                "{}: GanttProject counts whole days, so if it is written back, a task that starts \
                 within a day moves to that morning",
                member.name
            ));
        }
    }
}

/// No one can work in the past, so the latest status date holds in every project.
fn share_status_date(members: &mut [Member], messages: &mut Messages) {
    let stated = |member: &Member| {
        let list = &member.statement.list;
        Some(list.status_date? + member.statement.origin())
    };
    let all = members.iter().filter_map(|member| Some((stated(member)?, &member.name)));
    let Some((latest, name)) = all.max_by_key(|stated| stated.0) else { return };
    let date = members[0].alone.start.and(DateTime::from_day(0, latest));
    let date = date.map(|date| format!(", {},", date.minute_string())).unwrap_or_default();
    let text = format!("the status date of {name}{date} holds in all projects");
    let mut is_news = false;
    for member in members {
        let own = stated(member);
        let list = &member.statement.list;
        let time = latest - member.statement.origin();
        // An evening and the next morning are the same status.
        let same_work = |own: i64| {
            let [from, to] = [own, latest].map(|it| DateTime::from_day(0, it));
            let dates = from.zip(to).filter(|_| list.clock.start.is_some());
            dates.is_some_and(|(from, to)| list.clock.calendar.work_between(from, to) == 0)
        };
        match own {
            Some(own) if own == latest || same_work(own) => {}
            Some(_) => messages.warn(member, format!("its status date is out of date: {text}")),
            None => is_news = true,
        }
        member.statement.list.status_date = (own.is_some() || time > 0).then_some(time);
    }
    if is_news {
        messages.note(text);
    }
}
