//! What the links and dates alone say about the starts and finishes of a project's tasks.
//!
//! Time may run either way. A task's *near* end is the one that comes first in that direction, so
//! backwards it is the finish, and a time counts back from the end of the schedule.

use std::collections::{BTreeMap, VecDeque};

use crate::model::{Mode, Project, TaskId, Time};
use crate::problem::{Arc, Rows, components};

/// The laps round one ring of links, after which its times count as unsettled.
const MOST_LAPS: usize = 200;
/// The arcs that one look back may follow. What lies further off rarely binds.
const ARCS_A_LOOK: usize = 128;

/// One end of a task: twice its position, plus 1 for the far end.
pub(super) type Point = usize;

pub(super) fn near(task: TaskId) -> Point {
    2 * task.index()
}

/// A point that lies at least so long before another.
type Before = (Point, Time);

pub(super) struct Paths {
    is_backward: bool,
    /// By point, those before it.
    into: Rows<Before>,
}

impl Paths {
    pub(super) fn new(project: &Project, is_backward: bool) -> Self {
        let mut paths = Self { is_backward, into: Rows::default() };
        let mut arcs = Vec::new();
        for link in project.links() {
            let from = paths.point(link.predecessor(), link.kind().leaves_finish());
            let to = paths.point(link.successor(), link.kind().bounds_finish());
            let (from, to) = if is_backward { (to, from) } else { (from, to) };
            arcs.push((to, (from, link.lag())));
        }
        for task in project.task_ids() {
            let (near, modes) = (near(task), project.task(task).modes());
            let durations = modes.iter().map(Mode::duration);
            arcs.extend(durations.clone().min().map(|shortest| (near + 1, (near, shortest))));
            // A task that pauses can last for any time.
            if (0..modes.len()).all(|mode| project.calendars(task, mode).next().is_none()) {
                arcs.extend(durations.max().map(|longest| (near, (near + 1, -longest))));
            }
        }
        paths.into = Rows::group(2 * project.tasks().len(), arcs.iter().copied());
        paths
    }

    pub(super) fn point(&self, task: TaskId, is_finish: bool) -> Point {
        near(task) + usize::from(is_finish != self.is_backward)
    }

    /// The task of `point`, and whether the point is its finish.
    pub(super) fn end(&self, point: Point) -> (TaskId, bool) {
        (TaskId::new(point / 2), (point % 2 == 1) != self.is_backward)
    }

    /// The least time of each point, from the `least` of each task's near end. A milestone in
    /// `after_any` comes no sooner than the first of its tasks. The flag says whether all has
    /// settled; the times are lower bounds either way.
    pub(super) fn earliest(
        &self,
        least: impl Iterator<Item = Time>,
        after_any: &BTreeMap<TaskId, &[TaskId]>,
    ) -> (Vec<Time>, bool) {
        let mut times = Vec::from_iter(least.flat_map(|time| [time; 2]));
        let linked = self.into.pairs().map(|(to, &(from, _))| (to / 2, from / 2));
        let chosen = (after_any.iter())
            .flat_map(|(milestone, any)| any.iter().map(|task| (milestone.index(), task.index())));
        let arcs = linked
            .chain(chosen)
            .map(|(to, from)| (to, Arc { task: from as u32, ..Arc::default() }));
        let mut raise = |task: TaskId| {
            let (near, any) = (near(task), after_any.get(&task).copied().unwrap_or_default());
            let old = [times[near], times[near + 1]];
            let first = any.iter().map(|&task| times[self::near(task)]).min();
            times[near] = first.into_iter().fold(times[near], Time::max);
            for point in [near, near + 1, near] {
                let allowed = self.into[point].iter().map(|arc| times[arc.0].saturating_add(arc.1));
                times[point] = allowed.fold(times[point], Time::max);
            }
            old != [times[near], times[near + 1]]
        };
        let mut has_settled = true;
        for ring in components(&Rows::group(self.into.len() / 2, arcs)).iter() {
            let tasks = ring.iter().map(|&task| TaskId::new(task as usize));
            has_settled &=
                (0..MOST_LAPS).any(|_| tasks.clone().filter(|&it| raise(it)).count() == 0);
        }
        (times, has_settled)
    }

    /// Points nearby that lie at least so long before `point`, nearest first.
    pub(super) fn look_back(&self, point: Point) -> Vec<Before> {
        let (mut found, mut queue) = (vec![(point, 0)], VecDeque::from([0]));
        let mut arcs_left = ARCS_A_LOOK;
        while let Some(at) = queue.pop_front() {
            let (later, distance) = found[at];
            for &(earlier, lag) in self.into[later].iter().take(arcs_left) {
                arcs_left -= 1;
                let known = found.iter().position(|it| it.0 == earlier);
                if known.is_none_or(|known| found[known].1 < distance + lag) {
                    queue.push_back(known.unwrap_or(found.len()));
                    match known {
                        Some(known) => found[known].1 = distance + lag,
                        None => found.push((earlier, distance + lag)),
                    }
                }
            }
        }
        found
    }

    /// Points that lie at least so long before each of `points`, less those that follow from the
    /// others.
    pub(super) fn before_all(&self, mut points: impl Iterator<Item = Point>) -> Vec<Before> {
        let mut common = points.next().map(|first| self.look_back(first)).unwrap_or_default();
        while let Some(point) = points.next().filter(|_| !common.is_empty()) {
            let own = BTreeMap::from_iter(self.look_back(point));
            common.retain_mut(|(point, distance)| {
                own.get(point).inspect(|&&own| *distance = own.min(*distance)).is_some()
            });
        }
        let follows = |at: usize| {
            let (point, distance) = common[at];
            common[..at].iter().any(|&(nearer, rest)| {
                let mut arcs = self.into[nearer].iter().take(ARCS_A_LOOK);
                arcs.any(|&(from, lag)| from == point && lag + rest >= distance)
            })
        };
        (0..common.len()).filter(|&at| !follows(at)).map(|at| common[at]).collect()
    }
}
