//! From the caller's project to the engines' problem, and from their start times back.

use std::borrow::Cow;
use std::sync::Arc as Shared;

use super::calendar::Calendars;
use super::costs::{self, Pricing};
use super::graph::{self, NoPaths};
use super::links::{self, Translator};
use super::reduce::{ModeMap, Reduction};
use super::resources::{self, Scarce};
use super::{Modes, NO_DEADLINE, Problem, Rows, Setups, by_resource, common_divisor, transposed};
use crate::cause::Cause;
use crate::model::{Breaks, Cost, Feature, Features, Mode, Project, Schedule, TaskId, Time};
use crate::scope::{Scope, TIMING_AND_MODES};

/// The problem lacks these, and the solver sees to them around the search. The first three rule out
/// no schedule. Assumptions count as any other rule here, and links of groups are left out. The board
/// keeps the time to finish by.
const SEEN_TO_OUTSIDE: Features = Features::of(&[
    Feature::DueDates,
    Feature::Priorities,
    Feature::LateFloats,
    Feature::Assumptions,
    Feature::GroupLinks,
    Feature::FinishBy,
]);

/// What an objective adds.
pub(crate) const COSTS: [Feature; 5] = [
    Feature::Objective,
    Feature::WaitingCosts,
    Feature::LoadCosts,
    Feature::Levels,
    Feature::UncountedTime,
];

/// The horizon. After the last date, nothing changes over time. So a stretch there that no task's
/// duration or outgoing link spans can be cut out of a schedule, which only moves tasks earlier.
/// That holds for any choice of modes, so the longest count, and a setup counts like a duration. The
/// cut changes no load and no order on a machine. Where waiting can pay, the due dates and planned
/// starts are among the dates, so it raises no cost. Nor does it by a clock that pauses: no
/// finish moves later, and where loads count, the pauses are among the dates.
const HORIZON: Scope = Scope::exact_for(TIMING_AND_MODES).and(&[Feature::Setups]).and(&COSTS);
// No engine runs without a horizon, so a new feature has to be argued for above.
const _: () = assert!(HORIZON.is_exact_for(Features::ALL.without(SEEN_TO_OUTSIDE)));

/// Dividing all times by their common divisor. Round each start of a schedule down to a multiple
/// of it. Every distance of a whole number of multiples is kept, and tasks that then run together
/// already did so just before the next multiple. Deadlines need not share the divisor, as they can
/// be rounded down too. A finish may move further than its start, to before a break, so a project
/// that has breaks and links to finishes is not divided. Setups are distances too, and the order on
/// each machine stays. No finish moves later, so no cost rises, but for those of waiting and of loads.
const COMMON_DIVISOR: Scope =
    Scope::exact_for(TIMING_AND_MODES).and(&[Feature::Setups, Feature::Objective, Feature::Levels]);

/// Dropping a resource that all its users together never overload. Its least capacity is what
/// counts, against each user's greatest demand, and its breaks stay with its users. One that has setups
/// or a price is kept.
const SLACK_RESOURCES: Scope = HORIZON;

/// Dropping modes. The argument is in [`reduce`](super::reduce).
const REDUCTION: Scope = HORIZON;

/// In a ring, breaks can push tasks round and round. After this many laps the engines take over.
const MOST_LAPS: usize = 16;

/// A problem, with what it takes to translate its results.
pub(crate) struct Prepared {
    pub(crate) problem: Problem,
    /// The project's task for each of the problem's.
    pub(crate) originals: Vec<TaskId>,
    /// The position among the project's resources of each of the problem's.
    pub(crate) resources: Vec<usize>,
    /// The project's time units in one of the problem's: the [common divisor](COMMON_DIVISOR).
    pub(crate) unit: Time,
    /// How much of the project's cost makes one of the problem's.
    pub(crate) cost_unit: Cost,
    /// Empty unless the project has modes or budgets.
    mode_map: ModeMap,
}

/// Why there is no problem to search.
#[derive(Debug)]
pub(crate) enum Unprepared {
    Infeasible(Cause),
    Interrupted,
}

impl Prepared {
    /// Prepares `project`. Only huge rings of lags can take long enough to ask `interrupted`.
    pub(crate) fn new(
        project: &Project,
        interrupted: &dyn Fn() -> bool,
    ) -> Result<Self, Unprepared> {
        let (reduced, mode_map) = reduced(project, true).map_err(Unprepared::Infeasible)?;
        let prepared = Self::of_reduced(project, &reduced, mode_map, interrupted)?;
        match resources::excess_demand(&reduced) {
            Some(cause) => Err(Unprepared::Infeasible(cause)),
            None => Ok(prepared),
        }
    }

    /// The same without the checks of demands, for those who read the links alone.
    pub(crate) fn ignoring_excess(
        project: &Project,
        interrupted: &dyn Fn() -> bool,
    ) -> Result<Self, Unprepared> {
        let (reduced, mode_map) = reduced(project, false).map_err(Unprepared::Infeasible)?;
        Self::of_reduced(project, &reduced, mode_map, interrupted)
    }

    fn of_reduced(
        whole: &Project,
        project: &Project,
        mode_map: ModeMap,
        interrupted: &dyn Fn() -> bool,
    ) -> Result<Self, Unprepared> {
        let order = links::task_order(project);
        let originals: Vec<TaskId> = order.pairs().map(|(_, &t)| TaskId::new(t as usize)).collect();
        let mut numbers = vec![0; originals.len()];
        (0..).zip(&originals).for_each(|(task, id)| numbers[id.index()] = task);
        let mut groups = Rows::default();
        order.iter().for_each(|group| groups.push(group.iter().map(|&t| numbers[t as usize])));

        let mut features = project.features().without(SEEN_TO_OUTSIDE);
        if !costs::has_costs(project) {
            features = features.without(Features::of(&COSTS));
        }
        let unit =
            if COMMON_DIVISOR.is_exact_for(features) { time_unit(project, features) } else { 1 };
        let (mut problem, resources) = translated(project, features, &originals, &numbers, unit);
        find_paths(&mut problem, &groups, interrupted).map_err(|fault| match fault {
            NoPaths::Interrupted => Unprepared::Interrupted,
            NoPaths::PositiveCycle(cycle) => {
                let mut tasks = Vec::from_iter(cycle.iter().map(|&task| originals[task as usize]));
                let first = (0..tasks.len()).min_by_key(|&at| tasks[at]).unwrap_or(0);
                tasks.rotate_left(first);
                Unprepared::Infeasible(Cause::Cycle(tasks))
            }
        })?;
        let weight = whole.open_level().and_then(|it| it.terms().iter().map(|it| it.1).max());
        let mut cost_unit = unit.saturating_mul(weight.unwrap_or(1) as Cost);
        if !problem.minimises_makespan() || !problem.setups.is_empty() {
            let (costs, divisor) = Pricing {
                project: whole,
                mode_map: &mode_map,
                problem: &problem,
                originals: &originals,
                numbers: &numbers,
                resources: &resources,
                unit,
            }
            .costs();
            if costs.capped.is_empty() {
                problem.features = problem.features.without(Features::of(&[Feature::Levels]));
            }
            (problem.costs, cost_unit) = (costs.into(), divisor);
        }
        let prepared = Self { problem, originals, resources, unit, cost_unit, mode_map };
        prepared
            .missed_date(project)
            .map_or(Ok(prepared), |cause| Err(Unprepared::Infeasible(cause)))
    }

    /// A fixed start or a deadline that even the earliest starts miss.
    fn missed_date(&self, project: &Project) -> Option<Cause> {
        self.originals.iter().zip(&self.problem.heads).enumerate().find_map(
            |(at, (&task, &head))| {
                let earliest = head * self.unit;
                if project.task(task).fixed_start().is_some_and(|start| start < earliest) {
                    return Some(Cause::FixedTooEarly { task, earliest });
                }
                let deadline = project.task(task).deadline()?;
                let earliest = self.problem.earliest_finish(at) * self.unit;
                let finishes = Box::default();
                (deadline < earliest).then_some(Cause::DeadlineTooEarly {
                    task,
                    earliest,
                    finishes,
                })
            },
        )
    }

    /// The problem's `starts` and `choice` of modes, in the project's order and unit.
    pub(crate) fn schedule(
        &self,
        project: &Project,
        starts: &[Time],
        choice: &[u32],
    ) -> Option<Schedule> {
        let mut translated = vec![0; self.originals.len()];
        for (id, start) in self.originals.iter().zip(starts) {
            translated[id.index()] = start * self.unit;
        }
        if self.mode_map.originals.len() == 0 {
            return Schedule::from_starts(project, translated);
        }
        let mut modes = vec![0; self.originals.len()];
        for (task, id) in self.originals.iter().enumerate() {
            let position = choice[task] as usize - self.problem.modes.of(task).start;
            modes[id.index()] = *self.mode_map.originals[id.index()].get(position)? as usize;
        }
        Schedule::from_starts_and_modes(project, translated, modes)
    }

    /// A valid schedule of the project as start times of the problem, rounded down.
    pub(crate) fn starts(&self, schedule: &Schedule) -> Vec<Time> {
        self.originals.iter().map(|&id| schedule.start(id) / self.unit).collect()
    }

    /// The choice of modes that goes with those starts.
    pub(crate) fn choice(&self, schedule: &Schedule) -> Vec<u32> {
        let firsts = self.problem.modes.shortest();
        if self.mode_map.reduced.len() == 0 {
            return firsts.to_vec();
        }
        let position = |id: TaskId| self.mode_map.reduced[id.index()][schedule.mode(id)];
        firsts.iter().zip(&self.originals).map(|(first, &id)| first + position(id)).collect()
    }
}

/// `project` with each task's shortest mode first, and with `drop_modes` only the needed ones.
fn reduced(project: &Project, drop_modes: bool) -> Result<(Cow<'_, Project>, ModeMap), Cause> {
    let has_modes = project.tasks().iter().any(|task| task.modes().len() > 1);
    if !has_modes && !project.resources().iter().any(|resource| resource.is_budget()) {
        return Ok((Cow::Borrowed(project), ModeMap::default()));
    }
    let mut reduction = Reduction::new(project);
    if drop_modes && REDUCTION.is_exact_for(project.features().without(SEEN_TO_OUTSIDE)) {
        reduction.apply()?;
    }
    let (project, mode_map) = reduction.finish();
    Ok((Cow::Owned(project), mode_map))
}

/// The problem, with heads and tails that do not yet count the links, and its resources' positions.
fn translated(
    project: &Project,
    features: Features,
    originals: &[TaskId],
    numbers: &[u32],
    unit: Time,
) -> (Problem, Vec<usize>) {
    let tasks = || originals.iter().map(|&id| project.task(id));
    let durations: Shared<[Time]> = tasks().map(|task| task.duration() / unit).collect();
    let has_one_mode = |id: TaskId| project.task(id).modes().len() == 1;
    let only_modes = originals.iter().map(|&id| has_one_mode(id).then_some((id, 0)));
    let calendars = Shared::new(Calendars::new(project, only_modes, unit));
    let drop_slack = SLACK_RESOURCES.is_exact_for(features);
    let Scarce { capacities, demands, shortages, numbers: resources } =
        resources::scarce(project, originals, drop_slack, unit);
    let (demands, is_multi_mode) = (Shared::new(demands), !project.task_ids().all(has_one_mode));
    let modes = match is_multi_mode {
        true => Modes::new(project, originals, &resources, unit),
        false => Modes::single(&durations, &demands, &calendars),
    };
    let stretch = |task: usize| {
        let pauses = Some(calendars.timing(task, 0).longest_pause());
        modes.stretch(task).or(pauses.filter(|&pauses| pauses > 0 && durations[task] > 0))
    };
    let can_stretch = !calendars.is_empty() || is_multi_mode;
    let stretches = Vec::from_iter((0..if can_stretch { originals.len() } else { 0 }).map(stretch));
    let links = Translator { project, numbers, durations: &durations, stretches: &stretches, unit };
    let (successors, finish_links) = (links.successors(), links.finish_links());
    let acyclic = successors.pairs().all(|(task, arc)| task < arc.task as usize);
    let longer = |task: usize| modes.durations[modes.of(task).end - 1] - durations[task];
    let reaches = links.reaches().into_iter().chain((0..originals.len()).map(longer));
    let resources = Vec::from_iter((0..resources.len()).filter(|&at| resources[at].is_some()));
    let setups = Setups::new(project, originals, &resources, unit);
    let last_date = project.last_date().max(project.last_date_worth_waiting_for());
    let horizon = last_date / unit + reaches.chain(setups.longest()).sum::<Time>();
    let finish_by = costs::finish_by(project);
    let for_all = finish_by.filter(|_| features.contains(Feature::Objective) || !setups.is_empty());
    let deadline = |&id: &TaskId| {
        let task = project.task(id);
        let if_fixed =
            task.fixed_start().filter(|_| has_one_mode(id)).map(|start| project.finish(id, start));
        let least = [task.deadline(), resources::last_chance(project, id), for_all]
            .into_iter()
            .flatten()
            .min();
        // No schedule that matters goes past the horizon.
        let binding = least.filter(|deadline| deadline / unit < horizon);
        binding.into_iter().chain(if_fixed).min().map_or(NO_DEADLINE, |deadline| deadline / unit)
    };
    let mut problem = Problem {
        users: by_resource(&demands, capacities.len()),
        predecessors: transposed(&successors),
        acyclic,
        heads: tasks().map(|t| t.release().max(t.fixed_start().unwrap_or(0)) / unit).collect(),
        tails: durations.to_vec(),
        deadlines: originals.iter().map(deadline).collect(),
        fixed: tasks().map(|task| task.fixed_start().is_some()).collect(),
        stretching: stretches.iter().map(Option::is_some).collect(),
        durations,
        calendars,
        modes,
        capacities,
        shortages,
        demands,
        successors,
        finish_links,
        horizon,
        finish_by: finish_by.map_or(NO_DEADLINE, |time| NO_DEADLINE.min(time / unit)),
        setups: setups.into(),
        costs: Shared::default(),
        features,
    };
    problem.features = remaining_features(&problem);
    (problem, resources)
}

/// The project's features, less those that the translation has shown not to bind.
fn remaining_features(problem: &Problem) -> Features {
    use Feature::{Breaks, Budgets, Deadlines, Lags, NegativeOffsets, Periods, Setups};
    let rechecked =
        Features::of(&[Deadlines, Lags, NegativeOffsets, Periods, Breaks, Budgets, Setups]);
    let mut features = problem.features.without(rechecked);
    for (task, arc) in problem.successors.pairs() {
        features.add_link(arc.offset, problem.durations[task]);
        features.add_if(arc.offset >= 0 && !problem.keeps_apart(task, arc), Lags);
    }
    let is_due = |task: usize| problem.deadlines[task] < NO_DEADLINE && !problem.fixed[task];
    features.add_if(!problem.acyclic || problem.finish_links.total() > 0, NegativeOffsets);
    features.add_if((0..problem.len()).any(is_due), Deadlines);
    features.add_if(problem.shortages.total() > 0, Periods);
    features.add_if(problem.modes.has_breaks(), Breaks);
    features.add_if(!problem.setups.is_empty(), Setups);
    features.add_if(!problem.modes.budgets.is_empty(), Budgets);
    features
}

/// Raises the heads and the tails until they meet every arc. `groups` are the rings, in order.
fn find_paths(
    problem: &mut Problem,
    groups: &Rows<u32>,
    interrupted: &dyn Fn() -> bool,
) -> Result<(), NoPaths> {
    let forwards = || groups.iter().map(|group| group.iter().copied());
    let backwards = (0..groups.len()).rev().map(|group| groups[group].iter().rev().copied());
    graph::longest_paths(&problem.successors, forwards(), &mut problem.heads, interrupted)?;
    graph::longest_paths(&problem.predecessors, backwards, &mut problem.tails, interrupted)?;
    if problem.calendars.is_empty() {
        return Ok(());
    }
    let mut heads = problem.heads.clone();
    for _ in 0..if problem.acyclic && problem.finish_links.total() == 0 { 1 } else { MOST_LAPS } {
        let mut moved = false;
        for task in 0..problem.len() {
            let head = problem.start_allowed(task, heads[task], &heads);
            moved |= std::mem::replace(&mut heads[task], head) < head;
        }
        // Past the horizon there is no schedule, and further laps could only overflow.
        if !moved || heads.iter().any(|&head| head > problem.horizon) {
            break;
        }
    }
    problem.heads = heads;
    graph::longest_paths(&problem.successors, forwards(), &mut problem.heads, interrupted)
}

fn time_unit(project: &Project, features: Features) -> Time {
    if features.contains(Feature::Breaks) && project.links().iter().any(links::bounds_finish) {
        return 1;
    }
    let dates = (project.tasks().iter()).flat_map(|task| {
        task.modes()
            .iter()
            .map(Mode::duration)
            .chain([task.release(), task.fixed_start().unwrap_or(0)])
    });
    let lags = project.links().iter().map(|link| link.lag().abs());
    let periods = project.resources().iter().flat_map(|resource| resource.periods());
    let setups = project.resources().iter().filter_map(|resource| resource.setups());
    let mut seen = std::collections::BTreeSet::new();
    let calendars = (project.tasks().iter().map(|task| task.breaks()))
        .chain(project.tasks().iter().flat_map(|task| task.modes()).map(Mode::breaks))
        .chain(project.resources().iter().map(|resource| resource.breaks()))
        .chain(setups.clone().map(|setups| setups.breaks()))
        .map(Breaks::times)
        .filter(|times| !times.is_empty() && seen.insert(times.as_ptr()));
    let times = (dates.chain(lags).chain(costs::dates(project)))
        .chain(setups.flat_map(|setups| setups.times()).map(|(_, _, time)| time))
        .chain(periods.flat_map(|period| [period.from(), period.to()]))
        .chain(calendars.flatten().flat_map(|times| [times.start, times.end]));
    common_divisor(times)
}
