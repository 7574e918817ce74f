//! Finds the rules that one task would break by starting sooner, without checking the whole schedule.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::Range;

use super::holds::Hold;
use super::pauses::Pauses;
use super::users::{Users, held};
use crate::model::{Activity, LinkKind, Project, ResourceId, Schedule, TaskId, Time, Units};

/// A link of a task or of a group.
#[derive(Clone, Copy)]
struct Incoming {
    from: Activity,
    kind: LinkKind,
    lag: Time,
}

/// The rules of a project, arranged for asking about one task.
pub(super) struct Rules<'a> {
    project: &'a Project,
    schedule: &'a Schedule,
    into_tasks: Vec<Vec<Incoming>>,
    /// By task, the groups around it that have a link into them.
    groups_around: Vec<Vec<(Activity, usize)>>,
    into_groups: Vec<Vec<Incoming>>,
    /// By group, its tasks from the first start on, and from the last finish back.
    outermost: Vec<[Vec<TaskId>; 2]>,
    users: Vec<Users<'a>>,
    /// By resource, each moment at which its idle units change, and their number from then on.
    idle: Vec<Vec<(Time, i64)>>,
}

impl<'a> Rules<'a> {
    pub(super) fn new(project: &'a Project, schedule: &'a Schedule) -> Self {
        let mut into_tasks = vec![Vec::new(); project.tasks().len()];
        let mut into_groups = vec![Vec::new(); project.groups().len()];
        let mut outermost = vec![[Vec::new(), Vec::new()]; project.groups().len()];
        for link in project.links() {
            let (from, kind, lag) = (link.predecessor().into(), link.kind(), link.lag());
            into_tasks[link.successor().index()].push(Incoming { from, kind, lag });
        }
        for link in project.group_links() {
            let incoming =
                Incoming { from: link.predecessor(), kind: link.kind(), lag: link.lag() };
            match link.successor() {
                Activity::Group(group) => into_groups[group.index()].push(incoming),
                task => into_tasks[project.tasks_of(&task)[0].index()].push(incoming),
            }
            for end in [link.predecessor(), link.successor()] {
                if let Activity::Group(group) = end
                    && let [first, last] = &mut outermost[group.index()]
                    && first.is_empty()
                {
                    first.extend(project.group(group).tasks());
                    last.clone_from(first);
                    first.sort_by_key(|&task| schedule.start(task));
                    last.sort_by_key(|&task| Reverse(schedule.finish(task)));
                }
            }
        }
        let mut groups_around = vec![Vec::new(); project.tasks().len()];
        for group in project.group_ids().filter(|it| !into_groups[it.index()].is_empty()) {
            for task in project.group(group).tasks() {
                groups_around[task.index()].push((group.into(), group.index()));
            }
        }
        let (users, end) = (Users::of_each(project, schedule), schedule.makespan());
        let idle = users.iter().map(|users| idle_units(users, schedule, end)).collect();
        Self { project, schedule, into_tasks, groups_around, into_groups, outermost, users, idle }
    }

    /// The rules, other than its breaks, that `task` would break by starting at `start`.
    pub(super) fn broken_by(&self, task: TaskId, start: Time) -> Vec<Hold> {
        let (rules, mut holds) = (self.project.task(task), Vec::new());
        holds.extend(rules.fixed_start().map(|_| Hold::FixedStart));
        match rules.release() {
            release if start >= release => {}
            0 => holds.push(Hold::ProjectStart),
            _ => holds.push(Hold::Release),
        }
        let span = start..self.project.finish_in_mode(task, self.schedule.mode(task), start);
        let of_task = self.into_tasks[task.index()].iter().map(|link| (task.into(), link));
        let of_groups = (self.groups_around[task.index()].iter())
            .flat_map(|&(group, at)| self.into_groups[at].iter().map(move |link| (group, link)));
        for (to, &Incoming { from, kind, lag }) in of_task.chain(of_groups) {
            let bound = self.end(from, kind.leaves_finish(), task, &span).saturating_add(lag);
            if self.end(to, kind.bounds_finish(), task, &span) < bound {
                holds.push(Hold::Link {
                    kind,
                    lag,
                    tasks: self.at_end(from, kind.leaves_finish()),
                });
            }
        }
        for (resource, units) in held(self.project, self.schedule, task).filter(|_| start >= 0) {
            let gained = start..span.end.min(self.schedule.start(task));
            let shortage = self.shortage(resource, units, &gained);
            holds.extend(shortage.or_else(|| self.cut_setup(resource, task, &span)));
        }
        holds
    }

    pub(super) fn break_at(&self, task: TaskId, tick: Time) -> Hold {
        let rests = |&resource: &ResourceId| {
            Pauses(vec![self.project.resource(resource).breaks().times()]).working_tick(tick) < tick
        };
        Hold::Break { resource: held(self.project, self.schedule, task).map(|it| it.0).find(rests) }
    }

    fn time(&self, task: TaskId, at_finish: bool) -> Time {
        if at_finish { self.schedule.finish(task) } else { self.schedule.start(task) }
    }

    /// The tasks of `activity`, from its start on or from its finish back.
    fn inwards<'s>(&'s self, activity: &'s Activity, at_finish: bool) -> &'s [TaskId] {
        match activity {
            Activity::Group(group) => &self.outermost[group.index()][usize::from(at_finish)],
            task => self.project.tasks_of(task),
        }
    }

    /// The start or the finish of `activity`, if `moved` ran in `span`.
    fn end(&self, activity: Activity, at_finish: bool, moved: TaskId, span: &Range<Time>) -> Time {
        let other = self.inwards(&activity, at_finish).iter().find(|&&task| task != moved);
        let other = other.map(|&task| self.time(task, at_finish));
        let is_inside = self.project.tasks_of(&activity).binary_search(&moved).is_ok();
        let own = is_inside.then_some(if at_finish { span.end } else { span.start });
        let both = other.into_iter().chain(own);
        if at_finish { both.max() } else { both.min() }.unwrap_or(0)
    }

    /// The tasks that start or finish `activity`.
    fn at_end(&self, activity: Activity, at_finish: bool) -> Vec<TaskId> {
        let tasks = self.inwards(&activity, at_finish);
        let end = self.time(tasks[0], at_finish);
        let at_end = tasks.iter().copied().take_while(|&task| self.time(task, at_finish) == end);
        at_end.take(Hold::MOST_TASKS).collect()
    }

    /// The last tick of `times` without `units` idle. Its holders are [named](Self::name_holders) later.
    fn shortage(&self, resource: ResourceId, units: Units, times: &Range<Time>) -> Option<Hold> {
        let (steps, mut end) = (&self.idle[resource.index()], times.end);
        for &(from, idle) in steps[..steps.partition_point(|step| step.0 < end)].iter().rev() {
            if let Ok(lacking @ 1..) = u64::try_from(i64::from(units) - idle) {
                return Some(Hold::Resource { resource, at: end - 1, lacking, tasks: Vec::new() });
            }
            end = Some(from).filter(|&from| from > times.start)?;
        }
        None
    }

    /// A setup that has too little time if `task` runs in `span`, which overlaps no other user.
    fn cut_setup(&self, resource: ResourceId, task: TaskId, span: &Range<Time>) -> Option<Hold> {
        let (users, schedule) = (&self.users[resource.index()], self.schedule);
        users.resource.setups()?;
        let position = |time| users.tasks.partition_point(|user| schedule.start(user.0) < time);
        let (new, old) = (position(span.start), position(schedule.start(task)));
        let user = |at: usize| users.tasks.get(at).map(|user| user.0);
        let before = |at: usize| at.checked_sub(1).and_then(user);
        let mut pairs = vec![(before(new), Some(task))];
        // Across a break of its own the task may pass others, which changes two more setups.
        if new < old {
            pairs.extend([(Some(task), user(new)), (before(old), user(old + 1))]);
        }
        pairs.into_iter().find_map(|(first, second)| {
            let second = second?;
            let finish = |it| if it == task { span.end } else { schedule.finish(it) };
            let start = if second == task { span.start } else { schedule.start(second) };
            let setup = users.setup(self.project, first, second);
            let other = if first == Some(task) { Some(second) } else { first };
            (first.map_or(0, finish) > users.free_by(start, setup))
                .then_some(Hold::Setup { resource, task: other })
        })
    }

    /// Fills in who has the resource of each shortage, in one sweep over time for each resource.
    pub(super) fn name_holders<'h>(&self, holds: impl Iterator<Item = &'h mut Hold>) {
        let mut shortages = Vec::from_iter(holds.filter_map(|hold| match hold {
            Hold::Resource { resource, at, lacking, tasks } => {
                Some((*resource, *at, *lacking, tasks))
            }
            _ => None,
        }));
        shortages.sort_by_key(|it| (it.0, it.1));
        for shortages in shortages.chunk_by_mut(|a, b| a.0 == b.0) {
            let mut waiting = self.users[shortages[0].0.index()].tasks.iter().peekable();
            let (mut running, mut load) = (BTreeSet::new(), 0);
            for (_, at, lacking, tasks) in shortages {
                while let Some(&(task, units)) =
                    waiting.next_if(|it| self.schedule.start(it.0) <= *at)
                {
                    running.insert((self.schedule.finish(task), task, units));
                    load += u64::from(units);
                }
                while let Some(&(_, _, units)) = running.first().filter(|first| first.0 <= *at) {
                    running.pop_first();
                    load -= u64::from(units);
                }
                if *lacking <= load {
                    tasks.extend(running.iter().take(Hold::MOST_TASKS).map(|holder| holder.1));
                }
            }
        }
    }
}

fn idle_units(users: &Users, schedule: &Schedule, end: Time) -> Vec<(Time, i64)> {
    if users.tasks.is_empty() {
        return Vec::new();
    }
    let offered = users.capacities(end).into_iter().map(|(times, units)| (times, i64::from(units)));
    let taken = (users.tasks.iter())
        .map(|&(task, units)| (schedule.start(task)..schedule.finish(task), -i64::from(units)));
    let changes =
        offered.chain(taken).flat_map(|(it, units)| [(it.start, units), (it.end, -units)]);
    let (mut changes, mut idle) = (Vec::from_iter(changes), 0);
    changes.sort_unstable();
    let step = |moment: &[(Time, i64)]| {
        idle += moment.iter().map(|change| change.1).sum::<i64>();
        (moment[0].0, idle)
    };
    changes.chunk_by(|a, b| a.0 == b.0).map(step).collect()
}
