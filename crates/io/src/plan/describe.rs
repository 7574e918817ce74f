//! The solver's findings in the file's own names, units and dates.

use chainspan_core::{
    Activity, Cause, Changeover, Conflict, Date, Feature, Mode, ResourceId, Schedule, TaskId, Time,
    Units, Violation,
};

use super::projects::first_few;
use super::{MissedDueDate, Plan, to_finish};
use crate::basics::{Remedy, advice, decimal, quoted, with_unit};
use crate::time::{DateTime, TimeUnit};

impl Plan {
    /// As [`ReadOptions::word_remedies`](crate::ReadOptions::word_remedies), for a plan that was
    /// not read from a file.
    #[must_use]
    pub fn word_remedies(self, word: fn(&Remedy) -> String) -> Self {
        Self { wording: Some(word), ..self }
    }

    /// Why the project has no schedule, in the file's units, with the remedy where there is one.
    /// It may quote the file's text unescaped.
    ///
    /// # Panics
    /// If `cause` comes from a project with more tasks or resources.
    pub fn describe_cause(&self, cause: &Cause) -> String {
        match *cause {
            Cause::ExcessDemand { task, resource, demand, .. } => {
                let (id, resource) = (resource, self.project.resource(resource));
                format!(
                    "task {} needs {} units of resource {}, whose capacity is {}{}; {}",
                    self.task_name(task),
                    self.amount_of(id, demand),
                    quoted(resource.name()),
                    if resource.periods().is_empty() { "" } else { "at most " },
                    self.amount_of(id, resource.greatest_capacity()),
                    advice("it can run with {}", [self.least_capacities()]).worded(self.wording),
                )
            }
            Cause::FixedTooEarly { task, earliest, .. } => format!(
                "task {} is fixed at {}, but its links and release date allow {} at the earliest",
                self.task_name(task),
                self.start_text(self.project.task(task).fixed_start().unwrap_or(0)),
                self.start_text(earliest),
            ),
            Cause::DeadlineTooEarly { task, earliest, .. } => format!(
                "task {} must finish by {}, but its links, dates and breaks allow {} at the earliest",
                self.task_name(task),
                self.finish_text(self.project.task(task).deadline().unwrap_or(0)),
                self.finish_text(earliest),
            ),
            Cause::NoUsableMode { task, .. } => self.describe_unusable_modes(task),
            Cause::BudgetTooSmall { resource, least, .. } => {
                self.describe_small_budget(resource, least)
            }
            Cause::Conflict(ref conflict) => self.describe_conflict(conflict),
            _ => cause.describe(&self.project),
        }
    }

    /// Which rule a schedule breaks, in the file's units. It may quote the file's text unescaped.
    ///
    /// # Panics
    /// If `violation` comes from a project with more tasks or resources.
    pub fn describe_violation(&self, violation: &Violation) -> String {
        let time = |time| self.working_time(time);
        let too_soon = |ends: [Activity; 2], kind, actual, earliest| {
            let [from, to] = ends.map(|end| {
                let noun = if matches!(end, Activity::Task(_)) { "task" } else { "summary" };
                format!("{noun} {}", quoted(self.project.label(end).1))
            });
            let verb = if to_finish(kind) { "finishes" } else { "starts" };
            let (actual, earliest) = (time(actual), time(earliest));
            format!(
                "{to} {verb} at {actual}, but its link from {from} allows {earliest} at the earliest"
            )
        };
        match *violation {
            Violation::Early { task, start, release, .. } => {
                let (name, start, release) = (self.task_name(task), time(start), time(release));
                format!("task {name} starts at {start}, but may not before {release}")
            }
            Violation::Moved { task, start, fixed_start, .. } => {
                let (name, start, fixed) = (self.task_name(task), time(start), time(fixed_start));
                format!("task {name} starts at {start}, but is fixed at {fixed}")
            }
            Violation::Late { task, finish, deadline, .. } => {
                let (name, finish, deadline) = (self.task_name(task), time(finish), time(deadline));
                format!("task {name} finishes at {finish}, but its deadline is {deadline}")
            }
            Violation::InBreak { task, start, until, .. } => {
                let (name, start, until) = (self.task_name(task), time(start), time(until));
                format!("task {name} starts at {start}, in a break that lasts until {until}")
            }
            Violation::Link { link, actual, earliest, .. } => too_soon(
                [link.predecessor().into(), link.successor().into()],
                link.kind(),
                actual,
                earliest,
            ),
            Violation::GroupLink { link, actual, earliest, .. } => {
                too_soon([link.predecessor(), link.successor()], link.kind(), actual, earliest)
            }
            Violation::Overload { resource, at, load, ref tasks, .. } => format!(
                "resource {} is over capacity at time {}: {} of {} units are held by tasks {}",
                quoted(self.project.resource(resource).name()),
                time(at),
                self.amount_of(resource, load),
                self.amount_of(resource, self.project.resource(resource).capacity_at(at)),
                tasks.iter().map(|&task| self.task_name(task)).collect::<Vec<_>>().join(", "),
            ),
            Violation::OverBudget { resource, spent, .. } => format!(
                "the tasks spend {} of budget {}, which holds {}",
                self.amount(spent),
                quoted(self.project.resource(resource).name()),
                self.amount(self.project.resource(resource).capacity()),
            ),
            Violation::Setup { ref changeover, start, .. } => {
                self.describe_cut_setup(changeover, start)
            }
            Violation::Overrun { makespan, finish_by, .. } => format!(
                "the schedule ends at {}, but must finish by {}",
                self.finish_text(makespan),
                self.finish_text(finish_by),
            ),
            _ => violation.describe(&self.project),
        }
    }

    fn describe_cut_setup(&self, setup: &Changeover, start: Time) -> String {
        let unit = self.time_scale.unit.or(self.start.map(|_| TimeUnit::Day)).map(TimeUnit::name);
        let after = setup.previous().map(|task| format!(" after task {}", self.task_name(task)));
        let end = match setup.earliest().end {
            Time::MAX => "never ends".to_owned(),
            end => format!("ends at {} at the earliest", self.finish_text(end)),
        };
        format!(
            "task {} starts at {}, but resource {} needs a setup of {}{}, which {end}",
            self.task_name(setup.task()),
            self.start_text(start),
            quoted(self.project.resource(setup.resource()).name()),
            with_unit(&decimal(self.time_scale.to_units(setup.time())), unit),
            after.unwrap_or_default(),
        )
    }

    /// A missed due date as a sentence, with dates if the plan has them. It may quote the file's
    /// text unescaped.
    pub fn describe_miss(&self, missed: &MissedDueDate) -> String {
        let (due, finish) = (
            self.date_or_number(missed.due_date(), missed.due()),
            self.finish_text(missed.finish()),
        );
        let name = if missed.name().is_empty() { missed.id() } else { missed.name() };
        let name = quoted(name) + &self.of_project(missed.id());
        format!("{name} is due at {due}, but finishes at {finish}")
    }

    /// The same, followed by the working time by which the due date is missed.
    pub fn describe_lateness(&self, missed: &MissedDueDate) -> String {
        let unit = self.time_scale.unit.or(self.start.map(|_| TimeUnit::Day));
        let lateness = self.working_time(missed.finish()) - self.working_time(missed.due());
        let lateness = with_unit(&decimal(lateness), unit.map(TimeUnit::name));
        format!("{}, late by {lateness}", self.describe_miss(missed))
    }

    /// That for each due date that `schedule` misses. With an objective, the longest delay is first.
    ///
    /// # Panics
    /// If `schedule` comes from a project with fewer tasks.
    pub fn describe_delays(&self, schedule: &Schedule) -> Vec<String> {
        let mut misses = self.missed_due_dates(schedule);
        if !self.project.objective().is_empty() {
            misses.sort_by_key(|missed| missed.due() - missed.finish());
        }
        misses.iter().map(|missed| self.describe_lateness(missed)).collect()
    }

    /// Which schedules a lower bound speaks of beside `best`, if due dates narrow that. It is a
    /// clause to follow the word "schedule", with its leading space.
    ///
    /// # Panics
    /// If `best` comes from a project with fewer tasks.
    pub fn describe_scope(&self, best: &Schedule) -> Option<&'static str> {
        let features = self.project.features();
        (features.contains(Feature::DueDates) && !features.contains(Feature::Objective)).then(
            || match self.missed_due_dates(best).is_empty() {
                true => " that meets every due date",
                false => " that does as well on every due date",
            },
        )
    }

    /// Each budget's name, with what `schedule` spends of it, as in `35 of 40`.
    ///
    /// # Panics
    /// If `schedule` comes from another project.
    pub fn describe_spending(&self, schedule: &Schedule) -> Vec<(&str, String)> {
        let describe = |(id, spent)| {
            let budget = self.project.resource(id);
            let [spent, all] = [spent, budget.capacity().into()].map(|it: u64| self.amount(it));
            (budget.name(), format!("{} of {}", decimal(spent), decimal(all)))
        };
        self.spending(schedule).into_iter().map(describe).collect()
    }

    /// `least` counts only the modes that no limit rules out. If another limit is why it is so
    /// high, a larger budget need not be the remedy.
    fn describe_small_budget(&self, resource: ResourceId, least: u64) -> String {
        let budget = self.project.resource(resource);
        let spends = |least| {
            let (name, all) = (quoted(budget.name()), self.amount(budget.capacity()));
            format!(
                "the tasks spend at least {} of budget {name}, which holds {all}",
                self.amount(least)
            )
        };
        let cost = |mode: &Mode| {
            mode.demands()
                .iter()
                .find(|spent| spent.0 == resource)
                .map_or(0, |spent| u64::from(spent.1))
        };
        let tasks = self.project.tasks().iter();
        let in_any_mode: u64 = tasks.filter_map(|task| task.modes().iter().map(cost).min()).sum();
        if in_any_mode > budget.capacity().into() {
            let enough =
                Remedy::Capacities(vec![(budget.name().to_owned(), self.amount(in_any_mode))]);
            let remedy = advice("raise it with {} or more", [enough]).worded(self.wording);
            format!("{}; {remedy}", spends(in_any_mode))
        } else {
            format!("in the modes that the capacities and budgets leave usable, {}", spends(least))
        }
    }

    fn describe_unusable_modes(&self, task: TaskId) -> String {
        const MOST_NAMED: usize = 5;
        let modes = self.project.task(task).modes();
        let fault = |(mode, number): (&Mode, usize)| match self.excess(mode) {
            Some((id, units)) => format!(
                "mode {number} needs {} units of {}, which has at most {}",
                self.amount_of(id, units),
                quoted(self.project.resource(id).name()),
                self.amount_of(id, self.project.resource(id).greatest_capacity()),
            ),
            None => format!("mode {number} spends more than the other tasks leave of a budget"),
        };
        let mut faults: Vec<String> = modes.iter().zip(1..=MOST_NAMED).map(fault).collect();
        faults.extend((modes.len() > MOST_NAMED).then(|| "and so on".to_owned()));
        format!("no mode of task {} can be used: {}", self.task_name(task), faults.join("; "))
    }

    /// The first resource of which `mode` holds or spends more than there ever is.
    fn excess(&self, mode: &Mode) -> Option<(ResourceId, Units)> {
        mode.demands().iter().copied().find(|&(id, units)| {
            let resource = self.project.resource(id);
            (resource.is_budget() || mode.duration() > 0) && units > resource.greatest_capacity()
        })
    }

    fn describe_conflict(&self, conflict: &Conflict) -> String {
        // An evening and the next morning are one time. A deadline is the evening.
        let moment = |time: Time| {
            let is_start = |&(_, date, at): &(TaskId, Date, Time)| {
                at == time && !matches!(date, Date::Deadline | Date::FinishBy)
            };
            let is_start = conflict.dates().iter().any(is_start);
            if is_start { self.start_text(time) } else { self.finish_text(time) }
        };
        let unit = self.time_scale.unit.map(TimeUnit::name);
        let length = |time: Time| with_unit(&self.time_scale.to_units(time).to_string(), unit);
        let text = conflict.describe_with(&self.project, &moment, &length);
        // Several projects often have tasks of one name.
        let ids = conflict.tasks().iter().map(|&task| self.id(task));
        let ids = Vec::from_iter(ids.filter(|id| !self.of_project(id).is_empty()).map(quoted));
        if ids.is_empty() { text } else { format!("{text}; the ids are {}", first_few(&ids)) }
    }

    pub(super) fn start_text(&self, time: Time) -> String {
        self.date_or_number(self.start_date(time), time)
    }

    pub(super) fn finish_text(&self, time: Time) -> String {
        self.date_or_number(self.finish_date(time), time)
    }

    fn date_or_number(&self, date: Option<DateTime>, time: Time) -> String {
        match date {
            Some(date) => date.minute_string(),
            None => self.time_scale.to_units(time).to_string(),
        }
    }

    pub(super) fn task_name(&self, task: TaskId) -> String {
        quoted(self.project.task(task).name()) + &self.of_project(self.id(task))
    }

    /// The capacities that raise each resource to the most that one task needs, in a mode that fits
    /// already or else in its first.
    fn least_capacities(&self) -> Remedy {
        const MOST_NAMED: usize = 20;
        let mut peaks = vec![0; self.project.resources().len()];
        let all = self.project.tasks().iter().map(|task| task.modes());
        let stuck = all.filter(|modes| modes.iter().all(|mode| self.excess(mode).is_some()));
        let running = stuck.map(|modes| &modes[0]).filter(|mode| mode.duration() > 0);
        for &(resource, units) in running.flat_map(Mode::demands) {
            peaks[resource.index()] = units.max(peaks[resource.index()]);
        }
        let resources = self.project.resources().iter().zip(self.project.resource_ids().zip(peaks));
        let short = resources.filter(|(each, (_, peak))| *peak > each.greatest_capacity());
        let raised =
            short.map(|(each, (id, peak))| (each.name().to_owned(), self.amount_of(id, peak)));
        Remedy::Capacities(raised.take(MOST_NAMED).collect())
    }
}
