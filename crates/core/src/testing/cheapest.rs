//! The best schedule of a tiny project for any objective, by brute force from the model alone.
//!
//! Tasks are placed in the order of their starts, at every time and in every mode, and the verifier
//! judges each complete schedule. A branch is cut if the tasks placed already break a rule, or if
//! what they have cost, with the others as early as can be, is no better than the best. The costs
//! are worked out here, and compared with the model's.
//!
//! Once a task has been tried as the next at a time from which [waiting is idle](Search::is_ripe),
//! it is not tried later. Moving it back to that time would keep any schedule valid and no dearer.

use std::ops::Range;

use crate::{Activity, Cost, Level, Project, ResourceId, Schedule, TaskId, Term, Time, verify};

/// A schedule that is least in each level in turn, or `None` if there is none. Without an objective,
/// it is a shortest one.
pub(crate) fn cheapest(project: &Project) -> Option<Schedule> {
    let setups = project.resources().iter().filter_map(|it| it.setups()).flat_map(|it| it.times());
    let longest_setup = setups.map(|it| it.2).max().unwrap_or(0);
    let longest = |task: &crate::Task| task.modes().iter().map(|it| it.duration()).max();
    let lags = project
        .links()
        .iter()
        .map(|it| it.lag())
        .chain(project.group_links().iter().map(|it| it.lag()));
    let dates = project.due_dates().map(|it| it.1).chain(project.planned_starts().map(|it| it.1));
    let dates = dates.chain(project.clock().pauses().map(|pause| pause.end));
    let mut search = Search {
        project,
        last_date: dates.fold(project.last_date(), Time::max),
        longest_step: project.tasks().iter().filter_map(longest).max().unwrap_or(0)
            + lags.fold(longest_setup, Time::max),
        placed: Vec::new(),
        best: None,
    };
    search.extend();
    search.best.map(|(_, schedule)| schedule)
}

#[derive(Clone, Copy)]
struct Placed {
    task: TaskId,
    mode: usize,
    start: Time,
    finish: Time,
}

struct Search<'a> {
    project: &'a Project,
    /// After the last date, a longer step from one start to the next only adds idle time.
    last_date: Time,
    longest_step: Time,
    placed: Vec<Placed>,
    best: Option<(Vec<Cost>, Schedule)>,
}

impl Search<'_> {
    fn extend(&mut self) {
        let project = self.project;
        if self.placed.len() == project.tasks().len() {
            return self.judge();
        }
        let last = self.placed.last().map(|last| (last.start, last.task));
        let now = last.map_or(0, |last| last.0);
        let unplaced = project.task_ids().filter(|&task| self.find(task).is_none());
        let modes = |task| (0..project.task(task).modes().len()).map(move |mode| (task, mode));
        let mut untried = Vec::from_iter(unplaced.flat_map(modes));
        for start in now..=now.max(self.last_date) + self.longest_step {
            if untried.is_empty() || self.is_hopeless(start) {
                return;
            }
            untried.retain(|&(task, mode)| {
                let finish = project.finish_in_mode(task, mode, start);
                let next = Placed { task, mode, start, finish };
                self.placed.push(next);
                let fits = self.last_fits();
                if fits && Some((start, task)) > last && !self.is_hopeless(start) {
                    self.extend();
                }
                self.placed.pop();
                !(fits && self.is_ripe(&next))
            });
        }
    }

    /// Whether a later start of `next` can neither meet a further link nor lower a cost.
    fn is_ripe(&self, next: &Placed) -> bool {
        let project = self.project;
        let is_alone = || self.placed.iter().all(|it| it.finish <= next.start);
        let gains = |term| match term {
            Term::Earliness => (project.due_dates())
                .any(|(of, due)| due > next.finish && project.tasks_of(&of).contains(&next.task)),
            Term::Moved => {
                project.planned_starts().any(|it| it.0 == next.task && it.1 > next.start)
            }
            Term::Peak(id) => self.units(next, id) > 0 && !is_alone(),
            // A task that pauses holds its load for longer.
            Term::Squares(id) => {
                let is_unpaused = next.finish - next.start
                    == project.task(next.task).modes()[next.mode].duration();
                let may_be_free = project.clock().pauses().any(|pause| pause.end > next.start);
                self.units(next, id) > 0 && (may_be_free || !(is_alone() && is_unpaused))
            }
            _ => false,
        };
        let mut links = project.links().iter().filter(|link| link.successor() == next.task);
        links.all(|link| self.find(link.predecessor()).is_some())
            && (project.group_links().iter())
                .all(|link| !project.tasks_of(&link.successor()).contains(&next.task))
            && !project.objective().iter().flat_map(|level| level.counted()).any(gains)
    }

    fn judge(&mut self) {
        let (project, mut placed) = (self.project, self.placed.clone());
        placed.sort_by_key(|it| it.task);
        let (starts, modes) = placed.iter().map(|it| (it.start, it.mode)).unzip();
        let schedule = Schedule::from_starts_and_modes(project, starts, modes).unwrap();
        if verify(project, &schedule).is_ok() {
            let costs = self.least_costs(0);
            assert!(project.objective().is_empty() || costs == project.costs(&schedule));
            self.best = Some((costs, schedule));
        }
    }

    fn find(&self, task: TaskId) -> Option<&Placed> {
        self.placed.iter().find(|it| it.task == task)
    }

    fn units(&self, placed: &Placed, resource: ResourceId) -> Cost {
        let demands = self.project.task(placed.task).modes()[placed.mode].demands();
        demands.iter().find(|held| held.0 == resource).map_or(0, |held| held.1.into())
    }

    fn load(&self, resource: ResourceId, time: Time) -> Cost {
        let running = self.placed.iter().filter(|it| (it.start..it.finish).contains(&time));
        running.map(|it| self.units(it, resource)).sum()
    }

    /// For each task on `resource`, its setup and the times that it has for that.
    fn setups(&self, resource: ResourceId) -> impl Iterator<Item = (Time, Range<Time>)> {
        let table = self.project.resource(resource).setups();
        let mut before = (table.and_then(|it| it.initial()), 0);
        let users = self
            .placed
            .iter()
            .filter(move |it| it.start < it.finish && self.units(it, resource) > 0);
        users.filter_map(move |it| {
            let family = self.project.task(it.task).family();
            let (from, free) = std::mem::replace(&mut before, (family, it.finish));
            Some((table?.time(from, family), free..it.start))
        })
    }

    fn last_fits(&self) -> bool {
        let (project, last) = (self.project, self.placed[self.placed.len() - 1]);
        let task = project.task(last.task);
        let has_room = |resource| match project.resource(resource) {
            budget if budget.is_budget() => self.spent(resource) <= budget.capacity().into(),
            renewable => {
                let fits = |at| self.load(resource, at) <= renewable.capacity_at(at).into();
                (last.start..last.finish).all(fits)
                    && self.setups(resource).last().is_none_or(|(setup, times)| {
                        let pauses = if setup > 0 { renewable.setup_pauses() } else { Vec::new() };
                        times.filter(|at| !pauses.iter().any(|pause| pause.contains(at))).count()
                            as Time
                            >= setup
                    })
            }
        };
        let is_met = |link: &crate::Link| {
            let end = |it: &Placed, is_finish| if is_finish { it.finish } else { it.start };
            let from = self
                .find(link.predecessor())
                .map_or(last.start, |it| end(it, link.kind().leaves_finish()));
            self.find(link.successor())
                .is_none_or(|it| end(it, link.kind().bounds_finish()) >= from + link.lag())
        };
        last.start >= task.release()
            && task.fixed_start().is_none_or(|at| at == last.start)
            && task.deadline().into_iter().chain(project.finish_by()).all(|by| last.finish <= by)
            && project
                .breaks_in_mode(last.task, last.mode, last.start)
                .next()
                .is_none_or(|it| it.start > last.start)
            && project.links().iter().all(is_met)
            && project.resource_ids().all(has_room)
    }

    /// Whether nothing better can follow if the other tasks start at `now` or later.
    fn is_hopeless(&self, now: Time) -> bool {
        let project = self.project;
        let is_missed = |task: TaskId| {
            let dates = [
                project.task(task).deadline(),
                project.task(task).fixed_start(),
                project.finish_by(),
            ];
            self.find(task).is_none() && dates.into_iter().flatten().any(|date| date < now)
        };
        project.task_ids().any(is_missed)
            || self.best.as_ref().is_some_and(|best| self.least_costs(now) >= best.0)
    }

    fn least_costs(&self, now: Time) -> Vec<Cost> {
        let cost = |level: &Level| {
            let least = |term| match self.least(term, now) {
                end if term == Term::Makespan && !level.is_makespan() => {
                    self.counted(0..end).count() as Cost
                }
                least => least,
            };
            level.terms().iter().map(|&(term, weight)| weight as Cost * least(term)).sum()
        };
        match self.project.objective() {
            [] => vec![self.least(Term::Makespan, now)],
            levels => levels.iter().map(cost).collect(),
        }
    }

    /// The moments among `times` that the objective counts.
    fn counted(&self, times: Range<Time>) -> impl Iterator<Item = Time> {
        times.filter(|at| !self.project.clock().pauses().any(|pause| pause.contains(at)))
    }

    fn spent(&self, budget: ResourceId) -> Cost {
        self.placed.iter().map(|it| self.units(it, budget)).sum()
    }

    /// The least that `term` can come to if the other tasks start at `now` or later.
    fn least(&self, term: Term, now: Time) -> Cost {
        let project = self.project;
        let shortest =
            |task| project.task(task).modes().iter().map(|it| it.duration()).min().unwrap_or(0);
        let finish = |task| self.find(task).map_or_else(|| now + shortest(task), |it| it.finish);
        let end = |of: Activity| {
            project.tasks_of(&of).iter().map(|&task| finish(task)).max().unwrap_or(0)
        };
        let weight = |of| project.weight(of) as Cost;
        let length = |times: Range<Time>| match project.clock().has_pauses() {
            true => self.counted(times).count() as Time,
            false => (times.end - times.start).max(0),
        };
        let late = |(of, date): (Activity, Time)| weight(of) * length(date..end(of));
        let makespan = || project.task_ids().map(finish).max().unwrap_or(0);
        match term {
            Term::Makespan => makespan(),
            Term::Tardiness => project.due_dates().map(late).sum(),
            Term::Tardy => {
                project.due_dates().filter(|&(of, due)| end(of) > due).map(|it| weight(it.0)).sum()
            }
            Term::MaxTardiness => project.due_dates().map(late).max().unwrap_or(0),
            Term::Earliness => (project.due_dates())
                .filter(|(of, _)| {
                    project.tasks_of(of).iter().all(|&task| self.find(task).is_some())
                })
                .map(|(of, due)| project.earliness_weight(of) as Cost * length(end(of)..due))
                .sum(),
            Term::FlowTime => project.arrivals().map(late).sum(),
            Term::SetupTime => {
                project.resource_ids().flat_map(|id| self.setups(id)).map(|it| it.0).sum()
            }
            Term::Spent(budget) => self.spent(budget),
            Term::Peak(resource) => {
                (0..makespan()).map(|at| self.load(resource, at)).max().unwrap_or(0)
            }
            Term::Squares(resource) => {
                self.counted(0..makespan()).map(|at| self.load(resource, at).pow(2)).sum()
            }
            Term::Moved => (project.planned_starts())
                .map(|(task, planned)| {
                    let start = self.find(task).map_or(now.max(planned), |it| it.start);
                    weight(task.into()) * length(start.min(planned)..start.max(planned))
                })
                .sum(),
            _ => unimplemented!("the oracle lacks {term}"),
        }
    }
}
