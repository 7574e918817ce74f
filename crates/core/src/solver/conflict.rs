//! Narrows a project without a schedule down to a small part that has none either.
//!
//! Leaving out a task, a link, a date or a capacity only admits more schedules. So whatever can be
//! left out with the rest still infeasible is no part of the cause. And whatever was needed once
//! stays needed as the rest shrinks, so one sweep is enough. It tries large groups first.
//!
//! Setups need care, since a task that is left out may be a short cut between two others. So the part
//! that is left gets the [least setups](least_setups) that any of those could give it.

use std::collections::{BTreeMap, BTreeSet};

use super::assumptions::relaxed;
use super::probe::{Answer, Probe};
use crate::cause::{Cause, Conflict, Date};
use crate::error::SolveError;
use crate::model::{
    Breaks, FamilyId, Feature, Mode, Project, ResourceId, Setups, TaskId, Time, Units,
};
use crate::scope::Scope;

/// What [`as_project`] copies, or may leave out because it rules out no schedule.
const SCOPE: Scope = Scope::exact_for(&[
    Feature::Releases,
    Feature::FixedStarts,
    Feature::Deadlines,
    Feature::DueDates,
    Feature::Lags,
    Feature::NegativeOffsets,
    Feature::Periods,
    Feature::Breaks,
    Feature::Priorities,
    Feature::Modes,
    Feature::Budgets,
    Feature::LateFloats,
    Feature::FinishBy,
    Feature::Setups,
]);

/// One question may take this multiple of the work of the proof, or the ticks below if that is more.
const PROOFS_A_QUESTION: u64 = 2;
const LEAST_TICKS_A_QUESTION: u64 = 20_000_000;
/// All questions together may take as much as this many of the longest.
const QUESTIONS_IN_ALL: u64 = 50;
/// Finding the short cuts takes time in the cube of a machine's families.
const MOST_FAMILIES: usize = 256;
/// A link between two groups stands for one between each pair of their tasks.
const MOST_IMPLIED_LINKS: usize = 100_000;

/// The cause, for a `project` without an objective that was proved infeasible in `proof` ticks.
pub(super) fn narrow(project: &Project, proof: u64, mut probe: Probe) -> Result<Cause, SolveError> {
    let most_ticks = proof.saturating_mul(PROOFS_A_QUESTION).max(LEAST_TICKS_A_QUESTION);
    // A conflict has no place for the links of groups. It is sought if links of tasks will do.
    let has_group_links = !project.group_links().is_empty();
    let project = &with_links_of_tasks(&relaxed(project)?);
    if !SCOPE.is_exact_for(project.features())
        || has_group_links && !matches!(probe.ask(project, most_ticks)?, Answer::No)
    {
        return Ok(Cause::Exhausted);
    }
    probe.ticks_left = most_ticks.saturating_mul(QUESTIONS_IN_ALL);
    let mut narrowing =
        Narrowing { project, conflict: whole(project), probe, most_ticks, has_shrunk: false };
    // If the links alone overrun the time to finish by, to blame a resource would mislead.
    if project.finish_by().is_some() {
        narrowing.try_without(|conflict| conflict.resources.clear())?;
    }
    narrowing.sweep(|conflict| &mut conflict.tasks)?;
    narrowing.sweep(|conflict| &mut conflict.resources)?;
    narrowing.sweep(|conflict| &mut conflict.dates)?;
    narrowing.sweep(|conflict| &mut conflict.links)?;
    // A break can also help, by making a task end late enough for a link. So they go last.
    if narrowing.conflict.needs_breaks {
        narrowing.try_without(|conflict| conflict.needs_breaks = false)?;
    }
    let Narrowing { conflict, has_shrunk, .. } = narrowing;
    // Even the whole project says more than nothing, if it points to the time to finish by.
    let is_telling = has_shrunk || conflict.minimal || project.finish_by().is_some();
    Ok(if is_telling { Cause::Conflict(conflict) } else { Cause::Exhausted })
}

/// The project with the links between tasks that those of its groups imply. A link from a group's
/// finish is one from each of its tasks, and so is a link to its start. Any other is left out.
fn with_links_of_tasks(project: &Project) -> Project {
    let (mut plan, mut room) = (project.without_groups().to_builder(), MOST_IMPLIED_LINKS);
    for link in project.group_links() {
        let (from, to, kind) = (link.predecessor(), link.successor(), link.kind());
        let (before, after) = (project.tasks_of(&from), project.tasks_of(&to));
        let binds_each = (before.len() == 1 || kind.leaves_finish())
            && (after.len() == 1 || !kind.bounds_finish());
        if let Some(left) = room.checked_sub(before.len() * after.len()).filter(|_| binds_each) {
            room = left;
            for &from in before {
                after.iter().for_each(|&to| _ = plan.link(from, to, kind, link.lag()));
            }
        }
    }
    // The repeated lags can add up to more than the longest horizon.
    plan.build().unwrap_or_else(|_| project.without_groups())
}

struct Narrowing<'c, 'p, 'r, 'a> {
    project: &'c Project,
    /// It has no schedule.
    conflict: Conflict,
    probe: Probe<'p, 'r, 'a>,
    most_ticks: u64,
    has_shrunk: bool,
}

impl Narrowing<'_, '_, '_, '_> {
    /// Leaves out what it can of one list: halves first, then quarters, and so on.
    fn sweep<T>(&mut self, list: fn(&mut Conflict) -> &mut Vec<T>) -> Result<(), SolveError> {
        let mut size = list(&mut self.conflict).len();
        loop {
            size = size.min(list(&mut self.conflict).len()).div_ceil(2);
            // An open question about a group is settled by those about its members.
            let (mut end, minimal) = (list(&mut self.conflict).len(), self.conflict.minimal);
            while end > 0 {
                if self.probe.spend(0) {
                    self.conflict.minimal = false;
                    return Ok(());
                }
                let group = end.saturating_sub(size)..end;
                end = group.start;
                self.try_without(|conflict| drop(list(conflict).drain(group)))?;
            }
            if size <= 1 {
                return Ok(());
            }
            self.conflict.minimal = minimal;
        }
    }

    /// Makes the change for good if the rest has no schedule either.
    fn try_without(&mut self, change: impl FnOnce(&mut Conflict)) -> Result<(), SolveError> {
        let mut smaller = self.conflict.clone();
        change(&mut smaller);
        drop_unattached(self.project, &mut smaller);
        match self.probe.ask(&as_project(self.project, &smaller)?, self.most_ticks)? {
            Answer::No => (self.conflict, self.has_shrunk) = (smaller, true),
            Answer::Yes(_) => {}
            Answer::Unknown => self.conflict.minimal = false,
        }
        Ok(())
    }
}

/// All of `project`.
fn whole(project: &Project) -> Conflict {
    let dates = |id: TaskId| {
        let task = project.task(id);
        let release = Some(task.release()).filter(|&release| release > 0);
        [
            (Date::Release, release),
            (Date::FixedStart, task.fixed_start()),
            (Date::Deadline, task.deadline()),
        ]
        .into_iter()
        .filter_map(move |(date, time)| Some((id, date, time?)))
    };
    let finish_by = project.task_ids().last().zip(project.finish_by());
    let finish_by = finish_by.map(|(last, time)| (last, Date::FinishBy, time));
    let mut setups = project.resources().iter().filter_map(|resource| resource.setups());
    Conflict {
        tasks: project.task_ids().collect(),
        links: project.links().to_vec(),
        dates: project.task_ids().flat_map(dates).chain(finish_by).collect(),
        resources: project.resource_ids().collect(),
        needs_breaks: project.features().contains(Feature::Breaks)
            || setups.any(|setups| !setups.breaks().is_empty()),
        minimal: true,
        finishes: Box::default(),
    }
}

/// Drops the links and dates of tasks that are gone. The time to finish by passes to another.
fn drop_unattached(project: &Project, conflict: &mut Conflict) {
    let mut present = vec![false; project.tasks().len()];
    conflict.tasks.iter().for_each(|task| present[task.index()] = true);
    conflict
        .links
        .retain(|link| present[link.predecessor().index()] && present[link.successor().index()]);
    if let (Some((task, Date::FinishBy, _)), Some(&last)) =
        (conflict.dates.last_mut(), conflict.tasks.last())
    {
        *task = last;
    }
    conflict.dates.retain(|(task, _, _)| present[task.index()]);
}

/// The conflict as a project of its own. A resource that it leaves out has room for everything,
/// but keeps its breaks.
fn as_project(project: &Project, conflict: &Conflict) -> Result<Project, SolveError> {
    let mut plan = Project::builder();
    let binds = |resource: &ResourceId| conflict.resources.binary_search(resource).is_ok();
    let kept =
        |breaks: &Breaks| if conflict.needs_breaks { breaks.clone() } else { Breaks::default() };
    project.families().iter().for_each(|_| _ = plan.family(""));
    for (id, resource) in project.resource_ids().zip(project.resources()) {
        match binds(&id) {
            true if resource.is_budget() => plan.budget("", resource.capacity()),
            true => plan.resource("", resource.capacity()),
            false => plan.resource("", Units::MAX),
        };
        plan.resource_breaks(id, kept(resource.breaks()));
        for period in resource.periods().iter().filter(|_| binds(&id)) {
            plan.period(id, period.from()..period.to(), period.capacity());
        }
        if let Some(setups) = resource.setups().filter(|_| binds(&id)) {
            plan.setup_breaks(id, kept(setups.breaks()));
            setups.initial().into_iter().for_each(|family| _ = plan.initial_family(id, family));
            for (from, to, time) in least_setups(project, &conflict.tasks, id, setups) {
                plan.setup(id, from, to, time);
            }
        }
    }
    for task in conflict.tasks.iter().map(|&id| project.task(id)) {
        let eased = |mode: &Mode| {
            let demands =
                mode.demands().iter().map(|&(id, units)| (id, if binds(&id) { units } else { 1 }));
            Mode::new(mode.duration(), &Vec::from_iter(demands)).with_breaks(kept(mode.breaks()))
        };
        let id = plan.task_with_modes("", task.modes().iter().map(eased));
        plan.task_breaks(id, kept(task.breaks()));
        task.family().into_iter().for_each(|family| _ = plan.task_family(id, family));
    }
    let renumbered =
        |task: TaskId| TaskId::new(conflict.tasks.partition_point(|&other| other < task));
    for link in &conflict.links {
        plan.link(
            renumbered(link.predecessor()),
            renumbered(link.successor()),
            link.kind(),
            link.lag(),
        );
    }
    for &(task, date, time) in &conflict.dates {
        match date {
            Date::Release => plan.release(renumbered(task), time),
            Date::FixedStart => plan.fix_start(renumbered(task), time),
            Date::Deadline => plan.deadline(renumbered(task), time),
            Date::FinishBy => plan.finish_by(time),
        };
    }
    plan.build().map_err(|error| SolveError::Internal(format!("a part of the project: {error}")))
}

/// The least time that `machine` needs between two of the `kept` tasks, by their families, if any of
/// the other tasks may come in between. Each of those takes time in which a setup could go on, unless
/// setups have breaks of their own.
fn least_setups(
    project: &Project,
    kept: &[TaskId],
    machine: ResourceId,
    setups: &Setups,
) -> Vec<(FamilyId, FamilyId, Time)> {
    let (mut families, mut short_cuts) = (BTreeSet::from([setups.initial()]), BTreeMap::new());
    for (id, task) in project.task_ids().zip(project.tasks()) {
        let holds = |mode: &&Mode| mode.demands().iter().any(|held| held.0 == machine);
        let durations = task.modes().iter().filter(holds).map(Mode::duration);
        let Some(shortest) = durations.filter(|&duration| duration > 0).min() else { continue };
        families.insert(task.family());
        if kept.binary_search(&id).is_err() {
            let time = if setups.breaks().is_empty() { shortest } else { 0 };
            let least = short_cuts.entry(task.family()).or_insert(time);
            *least = time.min(*least);
        }
    }
    if short_cuts.is_empty() {
        return setups.times().collect();
    } else if families.len() > MOST_FAMILIES {
        return Vec::new();
    }
    let families = Vec::from_iter(families);
    let row = |&from| Vec::from_iter(families.iter().map(|&to| setups.time(from, to)));
    let mut times = Vec::from_iter(families.iter().map(row));
    for (via, family) in families.iter().enumerate() {
        let (Some(stay), onward) = (short_cuts.get(family), times[via].clone()) else { continue };
        for row in &mut times {
            let through = row[via].saturating_add(*stay);
            for (time, rest) in row.iter_mut().zip(&onward) {
                *time = through.saturating_add(*rest).min(*time);
            }
        }
    }
    let cells = families.iter().zip(times).flat_map(|(from, row)| {
        families.iter().zip(row).filter_map(|(to, time)| Some(((*from)?, (*to)?, time)))
    });
    cells.collect()
}

#[cfg(all(test, feature = "all-engines"))]
mod tests {
    use super::*;
    use crate::testing::{Mix, cheapest, dated_project, grouped_project, optimum, priced_project};
    use crate::{Limits, LinkKind, Outcome, solve};

    fn conflict_of(project: &Project) -> Option<Conflict> {
        match solve(project, &Limits::default().threads(1)) {
            Outcome::Infeasible(Cause::Conflict(conflict)) => Some(conflict),
            Outcome::Infeasible(Cause::Exhausted | Cause::DatesTooEarly { .. }) => {
                panic!("{project:?}")
            }
            _ => None,
        }
    }

    #[test]
    fn lags_against_a_capacity_are_named_and_the_rest_is_not() {
        let mut plan = Project::builder();
        let [crane, crew] = ["crane", "crew"].map(|name| plan.resource(name, 1));
        let others: Vec<_> =
            (0..40).map(|_| plan.task("other", 2, &[(crane, 1), (crew, 1)])).collect();
        let [a, b] = ["a", "b"].map(|name| plan.task(name, 3, &[(crane, 1)]));
        plan.precedes(others[0], a).precedes(b, others[1]).release(a, 4);
        plan.link(a, b, LinkKind::StartToStart, -1).link(b, a, LinkKind::StartToStart, -2);
        let project = plan.build().unwrap();
        let expected = r#"no schedule of tasks "a" and "b" meets the capacity of "crane", the start-to-start link from "a" to "b" with lag -1 and the start-to-start link from "b" to "a" with lag -2"#;
        assert_eq!(Cause::Conflict(conflict_of(&project).unwrap()).describe(&project), expected);
    }

    /// Red and blue alone do not fit, but with grey between them they do. The fault is elsewhere.
    #[test]
    fn a_setup_that_another_task_cuts_short_is_not_blamed() {
        let mut plan = Project::builder();
        let [oven, crane] = ["oven", "crane"].map(|name| plan.resource(name, 1));
        let [red, blue, _] = ["red", "blue", "grey"].map(|name| {
            let (task, family) = (plan.task(name, 1, &[(oven, 1)]), plan.family(name));
            plan.task_family(task, family);
            family
        });
        plan.setup(oven, red, blue, 9).setup(oven, blue, red, 9).finish_by(5);
        _ = ["lift", "hoist"].map(|name| plan.task(name, 3, &[(crane, 1)]));
        let project = plan.build().unwrap();
        let expected = r#"no schedule of tasks "lift" and "hoist" meets the capacity of "crane" and the project's finish by 5"#;
        assert_eq!(Cause::Conflict(conflict_of(&project).unwrap()).describe(&project), expected);
    }

    #[test]
    fn with_setups_and_a_time_to_finish_by_no_other_task_resolves_a_conflict() {
        let (mut with_setups, mut with_finish_by) = (0, 0);
        for project in (0..1200).map(|seed| priced_project(seed, Mix::ALL)) {
            if project.finish_by().is_none() || cheapest(&project.without_objective()).is_some() {
                continue;
            }
            let Some(conflict) = conflict_of(&project) else { continue };
            let has_setups = |&id: &ResourceId| project.resource(id).setups().is_some();
            with_setups += usize::from(conflict.resources.iter().any(has_setups));
            with_finish_by += conflict.dates.iter().filter(|it| it.1 == Date::FinishBy).count();
            // With all tasks back, the setups are the project's own.
            let all = Conflict { tasks: project.task_ids().collect(), ..conflict.clone() };
            for part in [conflict, all] {
                assert_eq!(cheapest(&as_project(&project, &part).unwrap()), None, "{project:?}");
            }
        }
        assert!(with_setups > 20 && with_finish_by > 40, "{with_setups} {with_finish_by}");
    }

    #[test]
    fn a_conflict_that_runs_through_the_links_of_groups_has_no_schedule_on_its_own() {
        let mut conflicts = 0;
        for open_ended in (0..150).map(grouped_project) {
            let Some(shortest) = optimum(&open_ended).filter(|it| it.makespan() > 0) else {
                continue;
            };
            let mut plan = open_ended.to_builder();
            plan.finish_by(shortest.makespan() - 1);
            let project = plan.build().unwrap();
            let outcome = solve(&project, &Limits::default().threads(1));
            let Outcome::Infeasible(cause) = outcome else { panic!("{project:?}") };
            assert_eq!(cause.earliest_finishes()[0].time(), shortest.makespan());
            let Cause::Conflict(conflict) = cause else { continue };
            conflicts += usize::from(conflict.links.iter().any(|it| !project.links().contains(it)));
            assert_eq!(cheapest(&as_project(&project, &conflict).unwrap()), None, "{project:?}");
        }
        assert!(conflicts > 5, "{conflicts}");
    }

    #[test]
    fn the_oracle_finds_each_conflict_infeasible_and_each_of_its_parts_needed() {
        let mut conflicts = 0;
        for project in (0..1500).map(dated_project) {
            let Some(conflict) = conflict_of(&project) else { continue };
            conflicts += 1;
            let is_feasible_after = |change: &dyn Fn(&mut Conflict)| {
                let mut smaller = Conflict { needs_breaks: true, ..conflict.clone() };
                change(&mut smaller);
                drop_unattached(&project, &mut smaller);
                optimum(&as_project(&project, &smaller).unwrap()).is_some()
            };
            assert!(conflict.is_minimal() && !is_feasible_after(&|_| ()), "{project:?}");
            assert_eq!(is_feasible_after(&|c| c.needs_breaks = false), conflict.needs_breaks);
            assert!(
                (0..conflict.tasks.len()).all(|at| is_feasible_after(&|c| _ = c.tasks.remove(at)))
            );
            assert!(
                (0..conflict.resources.len())
                    .all(|at| is_feasible_after(&|c| _ = c.resources.remove(at)))
            );
            assert!(
                (0..conflict.links.len()).all(|at| is_feasible_after(&|c| _ = c.links.remove(at)))
            );
            assert!(
                (0..conflict.dates.len()).all(|at| is_feasible_after(&|c| _ = c.dates.remove(at)))
            );
        }
        assert!(conflicts > 50, "{conflicts}");
    }
}
