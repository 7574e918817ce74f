//! Servakh's picture of a project of width 2. Each axis is the work done on one chain, links and
//! capacities forbid rectangles, and a schedule is a path from the origin to the far corner.

use std::collections::{HashMap, HashSet};

use chainspan_core::{ChainPartition, Feature, Project, Schedule, TaskId, Time};

/// The most tasks of a chain that are drawn: the regions grow with its square.
const MOST_TASKS: usize = 60;

/// A task's stretch of its chain's axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Stretch {
    pub(super) task: TaskId,
    pub(super) from: Time,
    pub(super) to: Time,
}

pub(super) struct Plane {
    pub(super) chains: [Vec<Stretch>; 2],
    /// Whether later tasks are left out.
    pub(super) is_partial: bool,
    /// Pairs that together need more of a resource than there is, the first chain's task first.
    pub(super) clashes: Vec<[Stretch; 2]>,
    /// For each chain, its tasks with the task of the other chain that a link puts after them.
    pub(super) links: [Vec<(Stretch, Stretch)>; 2],
    /// The work done on both chains, at each start and finish.
    pub(super) path: Vec<[Time; 2]>,
}

impl Plane {
    /// `None` unless the project has width 2. The plane has no axis for time, so it cannot show
    /// periods, breaks, setups or costs either, and its axes have no room for a choice of modes.
    pub(super) fn new(project: &Project, schedule: &Schedule) -> Option<Self> {
        let undrawable = [
            Feature::Periods,
            Feature::Breaks,
            Feature::Modes,
            Feature::Setups,
            Feature::Objective,
        ];
        if project.features().iter().any(|it| undrawable.contains(&it)) {
            return None;
        }
        let successors = strict_successors(project);
        if has_three_ready_at_once(project, &successors) {
            return None;
        }
        let partition = ChainPartition::of(project).ok()?;
        let whole: &[Vec<TaskId>; 2] = partition.chains().try_into().ok()?;
        let first_left_out = whole.iter().filter_map(|chain| chain.get(MOST_TASKS));
        let cut = first_left_out.map(|&task| schedule.start(task)).min();
        let chains = whole.each_ref().map(|chain| {
            let shown =
                chain.partition_point(|&task| cut.is_none_or(|cut| schedule.start(task) < cut));
            stretches(project, &chain[..shown.max(1)])
        });

        let pairs = chains[0].iter().flat_map(|&a| chains[1].iter().map(move |&b| [a, b]));
        let clashes = pairs.filter(|[a, b]| clash(project, a.task, b.task)).collect();
        let links = [0, 1].map(|k| links(project, &successors, &chains[k], &chains[1 - k]));
        let path = path(schedule, &chains, cut.unwrap_or(Time::MAX));
        Some(Self { chains, is_partial: cut.is_some(), clashes, links, path })
    }
}

/// For each task, those that a link lets start only once it has finished.
fn strict_successors(project: &Project) -> Vec<Vec<TaskId>> {
    let mut successors = vec![Vec::new(); project.tasks().len()];
    for link in project.links() {
        if project.start_offset(link) >= project.task(link.predecessor()).duration() {
            successors[link.predecessor().index()].push(link.successor());
        }
    }
    successors
}

/// Shows in linear time that most wide projects are wide, which spares them the partition.
fn has_three_ready_at_once(project: &Project, successors: &[Vec<TaskId>]) -> bool {
    let mut unfinished = vec![0_usize; successors.len()];
    successors.iter().flatten().for_each(|task| unfinished[task.index()] += 1);
    let is_work = |task: &TaskId| project.task(*task).duration() > 0;
    let sources = project.task_ids().filter(|task| unfinished[task.index()] == 0);
    let (mut work, mut milestones): (Vec<_>, Vec<_>) = sources.partition(is_work);
    while work.len() < 3 {
        let oldest = || (!work.is_empty()).then(|| work.remove(0));
        let Some(task) = milestones.pop().or_else(oldest) else { return false };
        for next in &successors[task.index()] {
            unfinished[next.index()] -= 1;
            if unfinished[next.index()] == 0 {
                if is_work(next) { &mut work } else { &mut milestones }.push(*next);
            }
        }
    }
    true
}

fn stretches(project: &Project, chain: &[TaskId]) -> Vec<Stretch> {
    let mut done = 0;
    let stretch = |&task: &TaskId| {
        let from = done;
        done += project.task(task).duration();
        Stretch { task, from, to: done }
    };
    chain.iter().map(stretch).collect()
}

fn clash(project: &Project, a: TaskId, b: TaskId) -> bool {
    let others = project.task(b).demands();
    project.task(a).demands().iter().any(|&(resource, units)| {
        let room = project.resource(resource).capacity().saturating_sub(units);
        others.binary_search_by_key(&resource, |held| held.0).is_ok_and(|at| others[at].1 > room)
    })
}

/// The links from `chain` to `other`, direct or through milestones.
fn links(
    project: &Project,
    successors: &[Vec<TaskId>],
    chain: &[Stretch],
    other: &[Stretch],
) -> Vec<(Stretch, Stretch)> {
    let across: HashMap<TaskId, Stretch> = other.iter().map(|each| (each.task, *each)).collect();
    let (mut found, mut seen) = (Vec::new(), HashSet::new());
    // A later task's region covers an earlier one's, so each target is kept for the latest.
    for &before in chain.iter().rev() {
        let mut open = vec![before.task];
        while let Some(task) = open.pop() {
            for &next in successors[task.index()].iter().filter(|&&next| seen.insert(next)) {
                if project.task(next).duration() == 0 {
                    open.push(next);
                }
                found.extend(across.get(&next).map(|&after| (before, after)));
            }
        }
    }
    found
}

fn path(schedule: &Schedule, chains: &[Vec<Stretch>; 2], until: Time) -> Vec<[Time; 2]> {
    let ends = |each: &Stretch| [schedule.start(each.task), schedule.finish(each.task)];
    let mut moments: Vec<Time> = chains.iter().flatten().flat_map(ends).collect();
    moments.iter_mut().for_each(|moment| *moment = until.min(*moment));
    moments.sort_unstable();
    let done = |chain: &[Stretch], now: Time| -> Time {
        chain
            .iter()
            .map(|each| (now - schedule.start(each.task)).clamp(0, each.to - each.from))
            .sum()
    };
    let mut path: Vec<_> =
        moments.iter().map(|&now| [0, 1].map(|k| done(&chains[k], now))).collect();
    path.dedup();
    path
}
