//! What is minimised, and what a schedule costs.

mod check;
mod clock;

use std::collections::BTreeMap;
use std::fmt;

pub use clock::Clock;

use crate::{Activity, GroupId, Project, ProjectBuilder, ResourceId, Schedule, TaskId, Time};

/// The value of a [`Term`] or of a [`Level`]. It is never negative.
pub type Cost = i64;

/// How much a term, a task or a group counts.
pub type Weight = u64;

/// One measure of a schedule. Less is better.
///
/// The terms on lateness count each task and each group that has a [due date](Project::due).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Term {
    /// The latest finish.
    Makespan,
    /// The sum of weight × time late.
    Tardiness,
    /// The sum of the weights of what is late.
    Tardy,
    /// The greatest weight × time late.
    MaxTardiness,
    /// The sum of [earliness weight](ProjectBuilder::earliness_weight) × time early.
    Earliness,
    /// The sum of weight × time from [arrival](ProjectBuilder::arrival) to finish.
    FlowTime,
    /// The sum of all [setups](crate::Setups).
    SetupTime,
    /// What the chosen modes take from a budget.
    Spent(ResourceId),
    /// The greatest load of a renewable resource. A task counts while it pauses too.
    Peak(ResourceId),
    /// The sum over time of that load squared, which is least for an even load.
    Squares(ResourceId),
    /// The sum of weight × distance between a task's start and its
    /// [planned](ProjectBuilder::planned) one.
    Moved,
}

impl Term {
    /// The resource that it measures, if it is about one.
    pub fn resource(self) -> Option<ResourceId> {
        match self {
            Self::Spent(resource) | Self::Peak(resource) | Self::Squares(resource) => {
                Some(resource)
            }
            _ => None,
        }
    }

    /// Its name in files and results, such as `tardiness` or `peak:crew`.
    ///
    /// # Panics
    /// If its resource comes from a project with more resources.
    pub fn name(self, project: &Project) -> String {
        match self.resource() {
            Some(resource) => format!("{self}:{}", project.resource(resource).name()),
            None => self.to_string(),
        }
    }
}

/// Its [name](Term::name) without the resource.
impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Makespan => "makespan",
            Self::Tardiness => "tardiness",
            Self::Tardy => "tardy",
            Self::MaxTardiness => "max_tardiness",
            Self::Earliness => "earliness",
            Self::FlowTime => "flow_time",
            Self::SetupTime => "setup_time",
            Self::Spent(_) => "spent",
            Self::Peak(_) => "peak",
            Self::Squares(_) => "squares",
            Self::Moved => "moved",
        })
    }
}

/// A weighted sum of terms. A later level of an objective only decides among schedules that are
/// equal in the earlier ones.
///
/// ```
/// use chainspan_model::{Project, Schedule, Term};
///
/// let mut plan = Project::builder();
/// let [bake, pack] = [("bake", 6), ("pack", 1)].map(|(name, time)| plan.task(name, time, &[]));
/// let order = plan.group("order 7", [bake, pack]);
/// plan.precedes(bake, pack).group_due(order, 5).weight(order, 4);
/// plan.minimize([(Term::Tardiness, 10), (Term::Tardy, 1)]).minimize([(Term::Makespan, 1)]);
/// let project = plan.build()?;
///
/// let schedule = Schedule::from_starts(&project, vec![0, 6]).expect("one start a task");
/// assert_eq!(project.measure(Term::Tardiness, &schedule), 8);
/// assert_eq!(project.costs(&schedule), [84, 7]);
/// # Ok::<(), chainspan_model::ModelError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Level {
    pub(crate) terms: Vec<(Term, Weight)>,
}

impl Level {
    /// Its terms with their weights, each term once, in the order that they were given.
    pub fn terms(&self) -> &[(Term, Weight)] {
        &self.terms
    }

    /// The terms whose weight is not 0.
    #[doc(hidden)]
    pub fn counted(&self) -> impl Iterator<Item = Term> + Clone {
        self.terms.iter().filter(|(_, weight)| *weight > 0).map(|&(term, _)| term)
    }

    /// Whether it counts the makespan and nothing else. Such a level needs no [`Clock`], since a
    /// shortest schedule is one by any.
    #[doc(hidden)]
    pub fn is_makespan(&self) -> bool {
        self.counted().eq([Term::Makespan])
    }
}

/// What the terms read of one task or group.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Stakes {
    /// A group's. A task keeps its own.
    pub(crate) due: Option<Time>,
    pub(crate) weight: Option<Weight>,
    pub(crate) earliness_weight: Option<Weight>,
    pub(crate) arrival: Option<Time>,
    pub(crate) planned: Option<Time>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Objective {
    pub(crate) levels: Vec<Level>,
    pub(crate) stakes: BTreeMap<Activity, Stakes>,
    pub(crate) clock: Clock,
    /// Only in a [stage](Project::stage): the most that each level before the last may cost.
    pub(crate) caps: Option<Vec<Cost>>,
}

impl ProjectBuilder {
    /// Adds a [`Level`] to the objective, after those that are there. A term that is listed twice
    /// gets the sum of its weights.
    ///
    /// With an objective, a [due date](Self::due) acts only through the terms, and may lie before
    /// time 0. A [priority](Self::priority) only breaks the last ties.
    pub fn minimize(&mut self, terms: impl IntoIterator<Item = (Term, Weight)>) -> &mut Self {
        let mut level = Level { terms: Vec::new() };
        for (term, weight) in terms {
            match level.terms.iter_mut().find(|listed| listed.0 == term) {
                Some(listed) => listed.1 = listed.1.saturating_add(weight),
                None => level.terms.push((term, weight)),
            }
        }
        self.project.objective.levels.push(level);
        self
    }

    /// Removes every level of the objective. Weights and dates stay.
    pub fn clear_objective(&mut self) -> &mut Self {
        (self.project.objective.levels, self.project.objective.caps) = (Vec::new(), None);
        self
    }

    /// Makes the terms measure lengths of time by `clock`, but for setups.
    #[doc(hidden)]
    pub fn clock(&mut self, clock: Clock) -> &mut Self {
        self.project.objective.clock = clock;
        self
    }

    /// Makes every task finish by `time`, replacing an earlier call. `None` lifts the limit.
    pub fn finish_by(&mut self, time: impl Into<Option<Time>>) -> &mut Self {
        self.project.finish_by = time.into();
        self
    }

    /// Gives `group` a due date, which its last task meets or misses. It acts only through the
    /// terms of an objective.
    pub fn group_due(&mut self, group: GroupId, time: Time) -> &mut Self {
        self.stake(group, |stakes| stakes.due = Some(time))
    }

    /// Sets how much a task or a group counts in the terms, which is 1 otherwise. The tasks of a
    /// group do not inherit it.
    pub fn weight(&mut self, activity: impl Into<Activity>, weight: Weight) -> &mut Self {
        self.stake(activity, |stakes| stakes.weight = Some(weight))
    }

    /// Sets how much it counts in [`Term::Earliness`], which is its [weight](Self::weight) otherwise.
    pub fn earliness_weight(&mut self, activity: impl Into<Activity>, weight: Weight) -> &mut Self {
        self.stake(activity, |stakes| stakes.earliness_weight = Some(weight))
    }

    /// Counts a task or a group in [`Term::FlowTime`], from `time` on. Unlike a
    /// [release](Self::release), that holds nothing back.
    pub fn arrival(&mut self, activity: impl Into<Activity>, time: Time) -> &mut Self {
        self.stake(activity, |stakes| stakes.arrival = Some(time))
    }

    /// Counts `task` in [`Term::Moved`], by its distance from this start. That binds nothing.
    pub fn planned(&mut self, task: TaskId, start: Time) -> &mut Self {
        self.stake(task, |stakes| stakes.planned = Some(start))
    }

    fn stake(&mut self, of: impl Into<Activity>, change: impl FnOnce(&mut Stakes)) -> &mut Self {
        change(self.project.objective.stakes.entry(of.into()).or_default());
        self
    }
}

impl Project {
    /// The most that a level may be able to cost. Every cost is then exact as a JSON number too.
    pub const MAX_COST: Cost = (1 << 53) - 1;

    /// The levels of the objective, the deciding one first. Without any, the makespan is minimised.
    pub fn objective(&self) -> &[Level] {
        &self.objective.levels
    }

    /// The time by which every task must finish, if there is one.
    pub fn finish_by(&self) -> Option<Time> {
        self.finish_by
    }

    /// The due date of a task or a group.
    ///
    /// # Panics
    /// If the id comes from a project with more tasks.
    pub fn due(&self, activity: impl Into<Activity>) -> Option<Time> {
        match activity.into() {
            Activity::Task(task) => self.task(task).due,
            group => self.stakes(group)?.due,
        }
    }

    /// Each task and then each group that has a due date, with that date.
    pub fn due_dates(&self) -> impl Iterator<Item = (Activity, Time)> {
        let tasks = self.task_ids().filter_map(|task| Some((task.into(), self.task(task).due?)));
        tasks.chain(self.staked(|stakes| stakes.due))
    }

    /// Each task and group that counts in [`Term::FlowTime`], with its arrival.
    pub fn arrivals(&self) -> impl Iterator<Item = (Activity, Time)> {
        self.staked(|stakes| stakes.arrival)
    }

    /// Each task that counts in [`Term::Moved`], with its planned start.
    pub fn planned_starts(&self) -> impl Iterator<Item = (TaskId, Time)> {
        self.staked(|stakes| stakes.planned).filter_map(|(activity, start)| match activity {
            Activity::Task(task) => Some((task, start)),
            Activity::Group(_) => None,
        })
    }

    /// How much a task or a group counts in the terms.
    pub fn weight(&self, activity: impl Into<Activity>) -> Weight {
        self.stakes(activity.into()).and_then(|stakes| stakes.weight).unwrap_or(1)
    }

    /// How much it counts in [`Term::Earliness`].
    pub fn earliness_weight(&self, activity: impl Into<Activity>) -> Weight {
        let activity = activity.into();
        let own = self.stakes(activity).and_then(|stakes| stakes.earliness_weight);
        own.unwrap_or_else(|| self.weight(activity))
    }

    /// What `schedule` costs in each level of the objective. A cost stops at [`Cost::MAX`].
    ///
    /// # Panics
    /// If the schedule does not fit this project.
    pub fn costs(&self, schedule: &Schedule) -> Vec<Cost> {
        self.objective().iter().map(|level| self.cost_of(level, schedule)).collect()
    }

    pub(crate) fn cost_of(&self, level: &Level, schedule: &Schedule) -> Cost {
        let value = |term| match term {
            Term::Makespan => self.makespan_in(level, schedule.makespan()),
            _ => self.measure(term, schedule),
        };
        sum(level.terms.iter().map(|&(term, weight)| times(weight, value(term))))
    }

    /// The value of one term for `schedule`, whether or not the objective has it.
    ///
    /// # Panics
    /// If the schedule or the term's resource does not fit this project.
    pub fn measure(&self, term: Term, schedule: &Schedule) -> Cost {
        let past = |(activity, date): (Activity, Time)| {
            (activity, self.clock().between(date, self.span(activity, schedule).end))
        };
        let weighted = |(activity, time): (Activity, Time)| times(self.weight(activity), time);
        let lateness = self.due_dates().map(past);
        match term {
            Term::Makespan => schedule.makespan(),
            Term::Tardiness => sum(lateness.map(weighted)),
            Term::Tardy => sum((self.due_dates())
                .filter(|&(activity, due)| self.span(activity, schedule).end > due)
                .map(|(activity, _)| weighted((activity, 1)))),
            Term::MaxTardiness => lateness.map(weighted).max().unwrap_or(0),
            Term::Earliness => sum(lateness.map(|(activity, late)| {
                times(self.earliness_weight(activity), late.saturating_neg())
            })),
            Term::FlowTime => sum(self.arrivals().map(past).map(weighted)),
            Term::SetupTime => sum(self.changeovers(schedule).iter().map(|it| it.time())),
            Term::Spent(budget) => sum(self.users(budget, schedule).map(|(_, units)| units)),
            Term::Peak(resource) => {
                self.loads(resource, schedule).iter().map(|it| it.0).max().unwrap_or(0)
            }
            Term::Squares(resource) => sum(self
                .loads(resource, schedule)
                .iter()
                .map(|&(load, length)| load.saturating_mul(load).saturating_mul(length))),
            Term::Moved => sum(self.planned_starts().map(|(task, planned)| {
                weighted((
                    task.into(),
                    self.clock().between(planned, schedule.start(task)).saturating_abs(),
                ))
            })),
        }
    }

    fn stakes(&self, activity: Activity) -> Option<&Stakes> {
        self.objective.stakes.get(&activity)
    }

    fn staked(&self, date: fn(&Stakes) -> Option<Time>) -> impl Iterator<Item = (Activity, Time)> {
        self.objective.stakes.iter().filter_map(move |(&of, stakes)| Some((of, date(stakes)?)))
    }

    /// The tasks whose modes in `schedule` name `resource`, with their demands.
    fn users(
        &self,
        resource: ResourceId,
        schedule: &Schedule,
    ) -> impl Iterator<Item = (TaskId, i64)> {
        self.task_ids().filter_map(move |task| {
            let demands = self.task(task).modes()[schedule.mode(task)].demands();
            Some((task, demands.iter().find(|held| held.0 == resource)?.1.into()))
        })
    }

    /// Each load that `resource` has for a stretch of time, with the length of that stretch.
    fn loads(&self, resource: ResourceId, schedule: &Schedule) -> Vec<(i64, Time)> {
        let mut changes = BTreeMap::<Time, i64>::new();
        for (task, units) in self.users(resource, schedule) {
            *changes.entry(schedule.start(task)).or_default() += units;
            *changes.entry(schedule.finish(task)).or_default() -= units;
        }
        let mut load = 0;
        let stretch = |((from, change), to): ((&Time, &i64), &Time)| {
            load += change;
            (load, self.clock().between(*from, *to))
        };
        changes.iter().zip(changes.keys().skip(1)).map(stretch).collect()
    }
}

/// A solver takes the levels one at a time, each as a project of its own.
#[doc(hidden)]
impl Project {
    /// The project that minimises the level after those that have `caps`, among the schedules that
    /// cost no more than these in the earlier ones. The verifier holds a schedule to the caps.
    #[must_use]
    pub fn stage(&self, caps: &[Cost]) -> Self {
        let mut stage = self.clone();
        stage.objective.levels.truncate(caps.len() + 1);
        stage.objective.caps = Some(caps.to_vec());
        stage
    }

    /// The levels of a stage that have a cap, with that cap.
    pub fn capped_levels(&self) -> impl Iterator<Item = (&Level, Cost)> {
        self.objective().iter().zip(self.objective.caps.iter().flatten().copied())
    }

    /// The first level without a cap, which is what one search minimises.
    pub fn open_level(&self) -> Option<&Level> {
        self.objective().get(self.objective.caps.as_ref().map_or(0, Vec::len))
    }

    /// The cost of `schedule` in the [open level](Self::open_level), or else its makespan.
    pub fn cost(&self, schedule: &Schedule) -> Cost {
        self.open_level().map_or_else(|| schedule.makespan(), |it| self.cost_of(it, schedule))
    }

    /// What the terms measure lengths of time by.
    pub fn clock(&self) -> &Clock {
        &self.objective.clock
    }

    /// What a `makespan` counts for in `level`, before its weight.
    pub fn makespan_in(&self, level: &Level, makespan: Time) -> Time {
        if level.is_makespan() { makespan } else { self.clock().between(0, makespan) }
    }

    /// The terms that count in any level.
    pub fn counted_terms(&self) -> impl Iterator<Item = Term> + Clone {
        self.objective().iter().flat_map(Level::counted)
    }

    /// The project with no objective and no due date, which has the same schedules.
    #[must_use]
    pub fn without_objective(&self) -> Self {
        let mut project = self.clone();
        project.objective = Objective::default();
        project.tasks.iter_mut().for_each(|task| task.due = None);
        project
    }
}

/// A negative `amount` counts as 0.
fn times(weight: Weight, amount: i64) -> Cost {
    Cost::try_from(weight).unwrap_or(Cost::MAX).saturating_mul(amount.max(0))
}

fn sum(costs: impl Iterator<Item = Cost>) -> Cost {
    costs.fold(0, Cost::saturating_add)
}
