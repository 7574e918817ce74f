//! How far each task can slip, pushing others ahead of it in their present order.
//!
//! A resource that serves one task at a time has one order. A larger one has an order for each of
//! its units, once those are [dealt](super::lanes) to the tasks. Any deal gives a network in which
//! every slip up to a task's latest start leads to a valid schedule. So several deals are tried, and
//! each task keeps its best: first one for all tasks, then one in favour of each task in turn.

use std::collections::HashMap;
use std::ops::Range;

use super::lanes::Shared;
use super::network::{Arc, Network, end_of};
use super::users::Users;
use crate::model::{Activity, GroupLink, Project, Schedule, Time, Units, Violation, verify};

/// The steps that all deals after the first may take. It is enough for a few hundred tasks.
const STEPS_FOR_FURTHER_DEALS: usize = 1_000_000;

/// The float of each task, in the order of [`Project::tasks`]: how far it can slip, pushing others
/// ahead of it in their present order, before the finish, a deadline or a fixed start gives.
///
/// For any slip up to its float there is a valid schedule, in the same modes and with the same
/// makespan, in which the task is at least that much later and no task is earlier. Due dates and
/// costs do not limit float.
///
/// It is exact where each resource serves one task at a time or has room for all. On other resources
/// there is a choice of whom to push, and a cleverer choice may allow more. The same goes for which
/// task keeps a link from a group's start or to its finish.
///
/// ```
/// use chainspan_core::{Project, Schedule, floats};
///
/// let mut plan = Project::builder();
/// let crane = plan.resource("crane", 1);
/// plan.task("beams", 3, &[(crane, 1)]);
/// plan.task("slabs", 3, &[(crane, 1)]);
/// plan.task("drains", 8, &[]);
/// let project = plan.build()?;
/// let schedule = Schedule::from_starts(&project, vec![0, 3, 0]).expect("one start a task");
/// assert_eq!(floats(&project, &schedule), Ok(vec![2, 2, 0]));
/// # Ok::<(), chainspan_core::ModelError>(())
/// ```
///
/// # Errors
/// If the schedule is not valid.
pub fn floats(project: &Project, schedule: &Schedule) -> Result<Vec<Time>, Violation> {
    verify(project, schedule)?;
    let latest = latest_starts(project, schedule, |_| ());
    Ok(latest.iter().zip(schedule.starts()).map(|(latest, start)| latest - start).collect())
}

/// The latest start of each task of a valid schedule. `witness` sees the latest times of each deal,
/// which begin with those of a valid schedule, so that tests can verify it.
pub fn latest_starts(
    project: &Project,
    schedule: &Schedule,
    mut witness: impl FnMut(&[Range<Time>]),
) -> Vec<Time> {
    let (users, makespan) = (Users::of_each(project, schedule), schedule.makespan());
    let capacities = Vec::from_iter(users.iter().map(|users| users.capacities(makespan)));
    let absences = Vec::from_iter(capacities.iter().map(|stretches| {
        Vec::from_iter(stretches.iter().filter(|it| it.1 == 0).map(|it| it.0.clone()))
    }));
    let mut network = Network::new(project, schedule, &users, &absences);
    let choices = add_group_links(&mut network, project, schedule);
    let shared = add_resources(&mut network, project, &users, &capacities);
    let ceiling = network.latest();

    let mut deal = |favoured: &[bool], best: &mut [Time]| {
        let mut latest = ceiling.clone();
        let mut arcs = shared.deal(&network, &mut latest, favoured);
        arcs.extend(choices.iter().filter_map(|it| it.arc(&network, &ceiling, favoured)));
        network.settle(&mut latest, arcs);
        best.iter_mut().zip(&latest).for_each(|(best, span)| *best = span.start.max(*best));
        witness(&latest);
    };
    let mut best = schedule.starts().to_vec();
    deal(&vec![true; ceiling.len()], &mut best);
    // A float that is too low misleads most where it is least.
    let mut tasks = Vec::from_iter(0..best.len());
    tasks.sort_by_key(|&task| best[task] - schedule.starts()[task]);
    let of_choices: usize = choices.iter().map(|it| it.ends[0].len() + it.ends[1].len()).sum();
    let mut deals_left =
        STEPS_FOR_FURTHER_DEALS / (1 + network.size() + shared.size() + of_choices);
    for task in tasks {
        if best[task] < ceiling[task].start && deals_left > 0 {
            deals_left -= 1;
            deal(&reached_from(&network, task), &mut best);
        }
    }
    best
}

/// By node, whether `first` can push it along arcs.
fn reached_from(network: &Network, first: usize) -> Vec<bool> {
    let (mut reached, mut pending) = (vec![false; network.nodes.len()], vec![first]);
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut reached[node], true) {
            pending.extend(network.outgoing[node].iter().map(|arc| arc.to));
        }
    }
    reached
}

/// Adds the order of each resource that has only one, and returns those that have a choice.
fn add_resources(
    network: &mut Network,
    project: &Project,
    all: &[Users],
    capacities: &[Vec<(Range<Time>, Units)>],
) -> Shared {
    let mut shared = Shared::new(network);
    for (resource, (users, stretches)) in all.iter().zip(capacities).enumerate() {
        let present = stretches.iter().filter(|stretch| stretch.1 > 0);
        let capacities = present.clone().map(|stretch| stretch.1);
        let (least, most) = (capacities.clone().min().unwrap_or(0), capacities.max().unwrap_or(0));
        let demands = || users.tasks.iter().map(|user| u64::from(user.1));
        if demands().sum::<u64>() <= least.into() {
            continue;
        }
        if demands().all(|units| 2 * units > most.into() && units <= least.into()) {
            for pair in users.tasks.windows(2) {
                let (before, after) = (pair[0].0, pair[1].0);
                let (lag, setup_of) = (users.setup(project, Some(before), after), Some(resource));
                network.add(Arc {
                    lag,
                    setup_of,
                    ..Arc::precedence(before.index(), after.index())
                });
            }
        } else {
            let shortfalls = present.filter(|it| it.1 < most).map(|it| (it.0.clone(), most - it.1));
            shared.add(most, shortfalls, users.tasks.iter().map(|user| (user.0.index(), user.1)));
        }
    }
    shared.sorted(network)
}

/// A link from a group's start or to its finish, which any one of the group's tasks can keep.
struct Choice {
    link: GroupLink,
    /// The nodes that can stand for its predecessor, and for its successor.
    ends: [Vec<usize>; 2],
}

impl Choice {
    /// The link between two nodes that keep it now: from one that is not to slip if there is any, and
    /// to the one that can be latest.
    fn arc(&self, network: &Network, ceiling: &[Range<Time>], favoured: &[bool]) -> Option<Arc> {
        let (kind, lag) = (self.link.kind(), self.link.lag());
        let bound = |at: usize| end_of(&network.nodes[at].present, kind.leaves_finish()) + lag;
        let head = |at: usize| end_of(&network.nodes[at].present, kind.bounds_finish());
        let [tails, heads] = self.ends.each_ref().map(|nodes| nodes.iter().copied());
        let last = heads.clone().map(head).max()?;
        let from =
            tails.filter(|&at| bound(at) <= last).min_by_key(|&at| (favoured[at], bound(at)))?;
        let to = heads.filter(|&at| bound(from) <= head(at)).max_by_key(|&at| ceiling[at].end)?;
        Some(Arc::new(from, to, kind, lag))
    }
}

/// Adds the links of groups that bind every task inside, and returns the others. Such an end of a
/// group is a node, so that a link does not cost the product of two groups' sizes.
fn add_group_links(network: &mut Network, project: &Project, schedule: &Schedule) -> Vec<Choice> {
    let (mut moments, mut choices) = (HashMap::new(), Vec::new());
    for &link in project.group_links() {
        let mut nodes = |end: Activity, at_finish: bool, binds_all: bool| {
            let tasks = project.tasks_of(&end).iter().map(|task| task.index());
            if !binds_all || tasks.len() == 1 {
                return Vec::from_iter(tasks);
            }
            vec![*moments.entry((end, at_finish)).or_insert_with(|| {
                let moment = network.add_moment(end_of(&project.span(end, schedule), at_finish));
                let pairs = tasks.map(|it| if at_finish { (it, moment) } else { (moment, it) });
                pairs.for_each(|(from, to)| network.add(Arc::precedence(from, to)));
                moment
            })]
        };
        let (leaves_finish, bounds_finish) =
            (link.kind().leaves_finish(), link.kind().bounds_finish());
        let tails = nodes(link.predecessor(), leaves_finish, leaves_finish);
        let heads = nodes(link.successor(), bounds_finish, !bounds_finish);
        match (&tails[..], &heads[..]) {
            (&[from], &[to]) => network.add(Arc::new(from, to, link.kind(), link.lag())),
            _ => choices.push(Choice { link, ends: [tails, heads] }),
        }
    }
    choices
}
