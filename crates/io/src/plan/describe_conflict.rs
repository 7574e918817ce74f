//! Why a date cannot be met, and which can, in the file's own names, units and dates.

use std::collections::BTreeMap;

use chainspan_core::{
    Cause, Conflict, Date, EarliestFinish, LinkKind, Mode, ResourceId, TaskId, Time,
};

use super::{Plan, link_code};
use crate::basics::{and_more, decimal, quoted, with_unit};
use crate::time::TimeUnit;

/// A line names this many tasks, dates or resources, and counts the rest.
const MOST_NAMED: usize = 6;

impl Plan {
    /// Why the project has no schedule, as a few labelled lines. If a deadline or the time to finish
    /// by is at fault, they also give the earliest finish, and else just
    /// [`describe_cause`](Self::describe_cause). They may quote the file's text unescaped.
    ///
    /// # Panics
    /// If `cause` comes from a project with more tasks or resources.
    pub fn describe_infeasibility(&self, cause: &Cause) -> Vec<(&'static str, String)> {
        let conflict = late_conflict(cause);
        let headline = conflict.map_or_else(|| self.describe_cause(cause), |it| self.headline(it));
        let mut lines = vec![("Cause", headline)];
        let finishes = cause.earliest_finishes().iter();
        lines.extend(finishes.map(|finish| ("Earliest", self.describe_earliest(finish))));
        let Some(conflict) = conflict else { return lines };
        let dates = Vec::from_iter(dates_of_tasks(conflict).map(|(task, date, time)| {
            format!("{} {}", self.task_name(task), self.date_rule(date, time))
        }));
        let resources = conflict.resources().iter().map(|&id| self.limit_of(id));
        let tasks = self.own_tasks(conflict).iter().map(|&task| self.task_name(task));
        let lists = [
            ("Dates", few(dates.into_iter())),
            ("Resources", few(resources)),
            ("Tasks", few(tasks)),
        ];
        lines.extend(lists.into_iter().filter(|line| !line.1.is_empty()));
        lines
    }

    /// The details to those lines: a sentence for each task of the conflict, with what binds it there.
    ///
    /// # Panics
    /// If `cause` comes from a project with more tasks or resources.
    pub fn describe_conflicting_tasks(&self, cause: &Cause) -> Vec<String> {
        let Some(conflict) = late_conflict(cause) else { return Vec::new() };
        let work = |&task: &TaskId| (task, vec![self.work_in(conflict, task)]);
        let mut clauses = BTreeMap::from_iter(conflict.tasks().iter().map(work));
        for link in conflict.links() {
            let before = self.task_name(link.predecessor());
            let how = match (link.kind(), link.lag()) {
                (LinkKind::FinishToStart, 0) => String::new(),
                (kind, 0) => format!(" ({})", link_code(kind)),
                (kind, lag) => format!(" ({}, lag {})", link_code(kind), self.length_text(lag)),
            };
            clauses.entry(link.successor()).or_default().push(format!("follows {before}{how}"));
        }
        for (task, date, time) in dates_of_tasks(conflict) {
            clauses.entry(task).or_default().push(self.date_rule(date, time));
        }
        let sentence = |(task, clauses): (_, Vec<_>)| {
            format!("{} {}", self.task_name(task), clauses.join("; "))
        };
        clauses.into_iter().map(sentence).collect()
    }

    /// A count of the file's unit of time, such as `2.5 days`.
    pub(crate) fn in_time_units(&self, count: f64) -> String {
        let unit = self.time_scale.unit.or(self.start.map(|_| TimeUnit::Day));
        with_unit(&decimal(count), unit.map(TimeUnit::name))
    }

    fn length_text(&self, length: Time) -> String {
        self.in_time_units(self.time_scale.to_units(length))
    }

    /// The tasks of `conflict` less those that stand for a summary's finish or the like, if any are left.
    fn own_tasks<'a>(&self, conflict: &'a Conflict) -> &'a [TaskId] {
        let all = conflict.tasks();
        match all.partition_point(|task| task.index() < self.listed) {
            0 => all,
            own => &all[..own],
        }
    }

    fn headline(&self, conflict: &Conflict) -> String {
        let count = |count: usize, things| with_unit(&count.to_string(), Some(things));
        let goal = match conflict.dates().last() {
            Some(&(_, Date::FinishBy, time)) => format!("finish by {}", self.finish_text(time)),
            _ => "meet the dates below".to_owned(),
        };
        let (resources, links) = (conflict.resources(), conflict.links());
        let names = few(resources.iter().map(|&id| quoted(self.project.resource(id).name())));
        let rules = [
            (!links.is_empty()).then(|| count(links.len(), "links")),
            conflict.needs_breaks().then(|| "the calendars".to_owned()),
            (!resources.is_empty()).then(|| format!("the capacity of {names}")),
        ];
        let mut text = format!("{} cannot {goal}", count(self.own_tasks(conflict).len(), "tasks"));
        if let Some((last, others)) = Vec::from_iter(rules.into_iter().flatten()).split_last() {
            let and = if others.is_empty() { "" } else { " and " };
            put!(text, ", given {}{and}{last}", others.join(", "));
        }
        if resources.is_empty() && !self.project.resources().is_empty() {
            text += ", even with unlimited resources";
        }
        if conflict.is_minimal() { text } else { text + "; some of these may play no part" }
    }

    fn describe_earliest(&self, finish: &EarliestFinish) -> String {
        let (who, asked) = match finish.task() {
            Some(task) => (self.task_name(task), self.project.task(task).deadline()),
            None => ("the project".to_owned(), self.project.finish_by()),
        };
        let mut text = format!("{who} can finish by {}", self.finish_text(finish.time()));
        let late = asked.map(|asked| self.working_time(finish.time()) - self.working_time(asked));
        if let Some(late) = late.filter(|&late| late > 0.0) {
            put!(text, ", which is {} later", self.in_time_units(late));
        }
        if !finish.keeps_deadlines() {
            text += ", without the tasks' deadlines";
        }
        match finish.is_proved() {
            true => text + " (proved)",
            false => {
                let bound = self.finish_text(finish.lower_bound());
                format!("{text} (not proved: {bound} at best)")
            }
        }
    }

    fn date_rule(&self, date: Date, time: Time) -> String {
        match date {
            Date::Release => format!("may not start before {}", self.start_text(time)),
            Date::FixedStart => format!("is fixed at {}", self.start_text(time)),
            _ => format!("must finish by {}", self.finish_text(time)),
        }
    }

    /// Such as `"Crew" has 3`.
    fn limit_of(&self, id: ResourceId) -> String {
        let resource = self.project.resource(id);
        let most = decimal(self.amount_of(id, resource.greatest_capacity()));
        let varies = if resource.periods().is_empty() { "" } else { "at most " };
        let setups = if resource.setups().is_some() { " and needs setups" } else { "" };
        format!("{} has {varies}{most}{setups}", quoted(resource.name()))
    }

    /// How long `task` takes, and what it needs of the resources of `conflict`.
    fn work_in(&self, conflict: &Conflict, task: TaskId) -> String {
        let modes = self.project.task(task).modes();
        let shortest = self.length_text(modes.iter().map(Mode::duration).min().unwrap_or(0));
        let [only] = modes else {
            return format!("takes {shortest} or more, in one of {} modes", modes.len());
        };
        let needed = only.demands().iter().filter(|it| conflict.resources().contains(&it.0));
        let need = |&(id, units): &(ResourceId, _)| {
            let name = quoted(self.project.resource(id).name());
            format!("{} of {name}", decimal(self.amount_of(id, units)))
        };
        match Vec::from_iter(needed.map(need)).join(", ") {
            none if none.is_empty() => format!("takes {shortest}"),
            needs => format!("takes {shortest} with {needs}"),
        }
    }
}

/// The conflict of `cause`, if it has one in which something must finish by a time.
fn late_conflict(cause: &Cause) -> Option<&Conflict> {
    let Cause::Conflict(conflict) = cause else { return None };
    let is_latest = |date: &(_, Date, _)| matches!(date.1, Date::Deadline | Date::FinishBy);
    conflict.dates().iter().any(is_latest).then_some(conflict)
}

fn dates_of_tasks(conflict: &Conflict) -> impl Iterator<Item = (TaskId, Date, Time)> {
    conflict.dates().iter().copied().filter(|it| it.1 != Date::FinishBy)
}

fn few(items: impl ExactSizeIterator<Item = String>) -> String {
    let others = items.len().saturating_sub(MOST_NAMED);
    and_more(&Vec::from_iter(items.take(MOST_NAMED)), others)
}
