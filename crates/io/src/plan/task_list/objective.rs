//! Gives the model a list's objective, with the dates and weights that its terms read.

use chainspan_core::{Activity, GroupId, Project, ProjectBuilder, TaskId, Term, Time, Weight};

use super::findings::Findings;
use super::fractions::{as_fraction, common_multiple};
use super::network::Network;
use super::rows::{TaskList, TaskRow};
use crate::basics::{Error, Remedy, advice, quoted};
use crate::plan::levels::NamedTerm;
use crate::plan::options::find_resource;
use crate::plan::{FinishBy, NamedLevel, ReadOptions, chains};

/// The terms that sum up or compare lengths of time between a task and a date.
const TIMED_TERMS: [Term; 5] =
    [Term::Tardiness, Term::MaxTardiness, Term::Earliness, Term::FlowTime, Term::Moved];

/// What results call the group of all tasks. It is the last of the groups.
const WHOLE_PLAN: &str = "the whole plan";

impl TaskList {
    pub(crate) fn has_objective(&self) -> bool {
        !self.objective.is_empty()
    }

    fn terms(&self) -> impl Iterator<Item = NamedTerm<'_>> {
        self.objective.iter().flat_map(NamedLevel::named_terms).map(|term| term.0)
    }

    pub(crate) fn minimizes(&self, term: Term) -> bool {
        self.terms().any(|it| matches!(it, NamedTerm::Plain(plain) if plain == term))
    }

    pub(super) fn minimizes_squares(&self) -> bool {
        self.objective.iter().flat_map(NamedLevel::terms).any(|term| term.0.starts_with("squares:"))
    }

    /// The resources whose load the objective measures.
    pub(super) fn measured_resources(&self) -> Vec<usize> {
        let names = Vec::from_iter(self.resources.iter().map(|it| it.name.as_str()));
        let position = |term| match term {
            NamedTerm::OfResource(_, name) => find_resource(name, &names).ok(),
            NamedTerm::Plain(_) => None,
        };
        let all = self.terms().filter_map(position);
        all.filter(|&resource| !self.resources[resource].terms.is_budget).collect()
    }

    /// Whether a task may gain from starting later than it could.
    pub(super) fn waiting_pays(&self) -> bool {
        self.minimizes(Term::Earliness)
            || self.minimizes(Term::Moved)
            || !self.measured_resources().is_empty()
    }

    /// The option `minimize`.
    pub(super) fn choose_objective(&mut self, options: &ReadOptions) {
        if options.defers_objective {
            self.objective.clear();
        } else if !options.objective.is_empty() {
            (self.objective, self.objective_place) = (options.objective.clone(), None);
        }
        self.settle_derived_dues();
    }

    /// Only an objective tells a derived due date from a stated one. Without, the tighter counts.
    pub(super) fn settle_derived_dues(&mut self) {
        let has_objective = self.has_objective();
        let of_whole = self.due.take_if(|_| !has_objective);
        for row in self.rows.iter_mut().filter(|row| row.parent.is_none()) {
            row.due = row.due.into_iter().chain(of_whole).min();
        }
        for row in self.rows.iter_mut().filter(|row| row.derived_due.is_some()) {
            if !has_objective {
                row.due = row.due.into_iter().chain(row.derived_due.take()).min();
            } else if row.derived_due < row.due {
                // What was written is the tighter date.
                row.stored.due = None;
            }
        }
    }

    /// The option `finish_by`.
    pub(super) fn set_finish_by(&mut self, limit: FinishBy) -> Result<(), Error> {
        let time = match limit.checked()? {
            FinishBy::Date(_) if self.clock.start.is_none() => return Err(finish_needs_start()),
            FinishBy::Date(date) => self.time_of(date),
            FinishBy::Time(time) => self.time_of_number(time),
        };
        self.finish_by = Some(checked_finish(time, limit)?);
        Ok(())
    }

    /// Refuses a measure of a load that lowering leaves out.
    pub(super) fn check_terms(&self) -> Result<(), Error> {
        let mut measured = self.measured_resources().into_iter().map(|it| &self.resources[it]);
        if let Some(resource) = measured.find(|it| it.terms.unlevelled) {
            let name = quoted(&resource.name);
            return Err(Error::unsupported(format!(
                "the objective measures resource {name}, which is marked not to be levelled"
            )));
        }
        Ok(())
    }

    /// Whether a level that is more than the makespan measures lengths of time.
    pub(super) fn counts_time(&self) -> bool {
        let is_sum = |level: &NamedLevel| level.terms().len() > 1;
        TIMED_TERMS.into_iter().any(|term| self.minimizes(term))
            || self.minimizes(Term::Makespan) && self.objective.iter().any(is_sum)
            || self.minimizes_squares()
    }

    /// The least factor that makes the rows' weights whole.
    pub(super) fn weight_scale(&self, findings: &Findings) -> Result<i64, Error> {
        let mut scale = 1;
        for row in self.rows.iter().filter(|_| self.has_objective()) {
            for weight in row.weight.into_iter().chain(row.earliness_weight) {
                let fault = |error: Error| error.at(findings.place(row.line));
                let of_row = || format!("the weight {weight} of {}", quoted(row.label()));
                if weight < 0.0 {
                    return Err(fault(Error::invalid(format!("{} is negative", of_row()))));
                }
                let below = as_fraction(weight).map(|fraction| fraction.1);
                let common = below.and_then(|it| common_multiple(scale, it, Project::MAX_COST));
                scale = common.ok_or_else(|| {
                    let cause = format!(
                        "the cost would overflow: {} is too large or too fine to be counted exactly",
                        of_row()
                    );
                    fault(Error::too_large(cause).with_remedy("use smaller weights with fewer decimals"))
                })?;
            }
        }
        Ok(scale)
    }
}

pub(crate) fn finish_needs_start() -> Error {
    Error::invalid("a date to finish by needs the project's start")
        .with_remedy(advice("give one with {}", [Remedy::Start]))
}

/// `time` is that of `limit`, if it can be counted.
pub(crate) fn checked_finish(time: Option<Time>, limit: FinishBy) -> Result<Time, Error> {
    match time {
        Some(time @ 0..=Project::MAX_HORIZON) => Ok(time),
        Some(..0) => Err(Error::invalid("the date to finish by is before the project's start")),
        _ => Err(Error::too_large(format!(
            "the time to finish by, {limit}, is too large or too fine to be counted"
        ))),
    }
}

/// What the terms read of a list's rows. Of the tasks that lowering added, only the first stretch
/// of a split task gets any of it.
pub(super) struct Stakes<'a> {
    pub(super) list: &'a TaskList,
    pub(super) builder: &'a mut ProjectBuilder,
    pub(super) weight_scale: i64,
}

impl Stakes<'_> {
    /// `groups` has the group of each row that is a summary.
    pub(super) fn add(&mut self, network: &Network, groups: &[Option<GroupId>]) {
        let list = self.list;
        let counts_flow = list.minimizes(Term::FlowTime);
        let jobs = counts_flow.then(|| self.jobs()).flatten();
        for (index, row) in list.rows.iter().enumerate() {
            let activity: Activity = match (network.leaves[index], groups[index]) {
                (Some(task), _) => self.add_task(task, row, network.nodes[task].derived_due).into(),
                (None, Some(group)) => self.add_group(group, row).into(),
                (None, None) => continue,
            };
            if counts_flow && row.parent.is_none() && jobs.is_none() {
                self.builder.arrival(activity, row.release);
            }
        }
        for job in jobs.into_iter().flatten() {
            let (first, last) = (&list.rows[job[0]], &list.rows[job[job.len() - 1]]);
            let group = self.builder.group(last.label(), job.into_iter().map(TaskId::new));
            self.weigh(group, last);
            self.builder.arrival(group, first.release);
        }
        if let Some(due) = list.due {
            let tasks = network.leaves.iter().flatten().copied().map(TaskId::new);
            let group = self.builder.group(WHOLE_PLAN, tasks);
            self.add_group(group, &TaskRow { due: Some(due), ..TaskRow::default() });
        }
    }

    /// The jobs of a shop whose operations lie in no summary.
    fn jobs(&self) -> Option<Vec<Vec<usize>>> {
        let links = self.list.links.iter().map(|link| (link.from, link.to));
        let has_jobs = self.list.is_shop && self.list.rows.iter().all(|row| row.parent.is_none());
        has_jobs.then(|| chains(0..self.list.rows.len(), links, |_| String::new()).ok())?
    }

    fn add_task(&mut self, position: usize, row: &TaskRow, derived_due: Option<Time>) -> TaskId {
        let task = TaskId::new(position);
        self.weigh(task, row);
        if let Some(due) = derived_due.or(row.due) {
            self.builder.due(task, due);
        }
        // The task bears the derived date, which may be an assumption, and a group the stated one.
        if derived_due.is_some() {
            self.builder.earliness_weight(task, 0);
            if row.due.is_some() {
                let group = self.builder.group(row.label(), [task]);
                self.add_group(group, row);
            }
        }
        if let Some(planned) = row.planned {
            let first = self.list.earlier_stretches(position).next().map_or(task, TaskId::new);
            let weight = self.whole(row.weight.unwrap_or(1.0));
            self.builder.planned(first, planned).weight(first, weight);
        }
        task
    }

    fn add_group(&mut self, group: GroupId, row: &TaskRow) -> GroupId {
        self.weigh(group, row);
        if let Some(due) = row.due {
            self.builder.group_due(group, due);
        }
        group
    }

    fn weigh(&mut self, activity: impl Into<Activity> + Copy, row: &TaskRow) {
        let weight = self.whole(row.weight.unwrap_or(1.0));
        if weight != 1 {
            self.builder.weight(activity, weight);
        }
        if let Some(weight) = row.earliness_weight.map(|weight| self.whole(weight)) {
            self.builder.earliness_weight(activity, weight);
        }
    }

    /// A weight that does not fit is one that the model refuses, if any term reads it.
    fn whole(&self, weight: f64) -> Weight {
        let scaled = |(above, below): (i64, i64)| above.saturating_mul(self.weight_scale / below);
        as_fraction(weight).map_or(i64::MAX, scaled).unsigned_abs()
    }
}
