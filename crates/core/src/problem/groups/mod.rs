//! Restates the links of groups as links between tasks, which is all that the engines know.
//!
//! Each linked end of a group becomes a milestone. For a link to the group's start, the milestone
//! precedes every task of the group, and for one from its finish it follows them all. That is exact.
//!
//! A link from the start needs only *some* task to start early enough, and one to the finish some
//! task to finish late enough. So such a milestone is a [`Choice`]: it is linked to one task, its
//! *witness*. A [`Case`] names the witnesses of some choices, and leaves the other milestones free.
//!
//! Take any schedule of the project, and put each milestone at the end that it stands for. That
//! gives a schedule of every case whose witnesses are the first and last tasks there. It costs the
//! same, as the milestones hold nothing, end by the makespan, and count in no other term. So the best
//! schedule lies in one of the cases, and a case with open choices is a relaxation of all that
//! complete it. Conversely, any schedule of a complete case meets every link, and costs no more without
//! the milestones. This holds with all features, as it speaks only of starts and finishes.

mod paths;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use paths::{Paths, Point, near};

use crate::model::{
    Activity, GroupId, LinkKind, Project, ProjectBuilder, Schedule, Task, TaskId, Time,
};

/// Below any time, with room to add to it.
const NEVER: Time = Time::MIN / 2;

/// The witnesses of some choices, by the choice's milestone.
pub(crate) type Case = BTreeMap<TaskId, TaskId>;

/// Which task of a group is first, or last.
struct Choice {
    is_finish: bool,
    /// The tasks that can be, the likeliest first.
    candidates: Vec<TaskId>,
}

/// All cases of one project.
pub(crate) struct Cases<'a> {
    project: &'a Project,
    /// The case without a witness. The project's tasks are followed by the milestones for `ends`,
    /// and by one for the end of the schedule.
    relaxed: Project,
    /// A group, and whether its finish is meant.
    ends: Vec<(GroupId, bool)>,
    /// By milestone, the choices that have several candidates.
    choices: BTreeMap<TaskId, Choice>,
    /// For each link of a group, the tasks or milestones that it joins.
    joined: Vec<[TaskId; 2]>,
    /// By point of the backward paths, the least time from there to the end of the schedule.
    tails: Vec<Time>,
    backward: Paths,
    /// The greatest sum of a point's least time and its tail, or 0 if those did not settle.
    longest_path: Time,
}

impl<'a> Cases<'a> {
    /// `None` if the milestones take the project past one of the model's limits.
    pub(crate) fn new(project: &'a Project) -> Option<Self> {
        let mut plan = project.without_groups().to_builder();
        let (mut ends, mut choices, mut milestones) =
            (Vec::new(), BTreeMap::new(), BTreeMap::new());
        let mut stand_in = |plan: &mut ProjectBuilder, end: Activity, is_finish, binds_all| {
            let (Activity::Group(group), tasks @ [_, _, ..]) = (end, project.tasks_of(&end)) else {
                return project.tasks_of(&end)[0];
            };
            *milestones.entry((group, is_finish, binds_all)).or_insert_with(|| {
                let milestone = plan.task("", 0, &[]);
                ends.push((group, is_finish));
                if binds_all {
                    tasks.iter().for_each(|&task| link_ends(plan, milestone, task, is_finish));
                } else {
                    choices.insert(milestone, Choice { is_finish, candidates: tasks.to_vec() });
                }
                milestone
            })
        };
        let mut joined = Vec::new();
        for link in project.group_links() {
            let (from_finish, to_finish) =
                (link.kind().leaves_finish(), link.kind().bounds_finish());
            let from = stand_in(&mut plan, link.predecessor(), from_finish, from_finish);
            let to = stand_in(&mut plan, link.successor(), to_finish, !to_finish);
            plan.link(from, to, link.kind(), link.lag());
            joined.push([from, to]);
        }
        plan.task("", 0, &[]);
        let relaxed = plan.build().ok()?;
        let (backward, tails) = (Paths::new(&relaxed, true), Vec::new());
        let mut cases =
            Self { project, relaxed, ends, choices, joined, tails, backward, longest_path: 0 };
        cases.tighten()?;
        Some(cases)
    }

    /// Weeds and ranks the candidates, and ties each free milestone by what holds whichever of them
    /// is the witness: it comes no sooner than the earliest can, and after all that they all follow.
    fn tighten(&mut self) -> Option<()> {
        let (forward, tasks) = (Paths::new(&self.relaxed, false), self.relaxed.tasks());
        let after_any = |is_finish: bool| {
            let choices = self.choices.iter().filter(|(_, choice)| choice.is_finish == is_finish);
            choices.map(|(&milestone, choice)| (milestone, &choice.candidates[..])).collect()
        };
        let release = |task: &Task| task.release().max(task.fixed_start().unwrap_or(0));
        let (heads, are_heads_settled) =
            forward.earliest(tasks.iter().map(release), &after_any(false));
        let (tails, are_tails_settled) =
            self.backward.earliest(tasks.iter().map(|_| 0), &after_any(true));
        let latest_finish = |task: &Task| {
            let if_fixed = task.fixed_start().map(|start| start + task.duration());
            task.deadline().into_iter().chain(if_fixed).min().map_or(NEVER, |time| -time)
        };
        let (minus_latest, _) =
            self.backward.earliest(tasks.iter().map(latest_finish), &BTreeMap::new());

        if are_heads_settled && are_tails_settled {
            let through = |point: Point| heads[point].saturating_add(tails[point ^ 1]);
            self.longest_path = (0..heads.len()).map(through).max().unwrap_or(0);
        }

        let (mut plain, mut tight) = (self.relaxed.to_builder(), self.relaxed.to_builder());
        let end = TaskId::new(tasks.len() - 1);
        for (&milestone, Choice { is_finish, candidates }) in &mut self.choices {
            let (paths, own, other) = match is_finish {
                true => (&self.backward, &tails, &heads),
                false => (&forward, &heads, &tails),
            };
            candidates.sort_by_key(|&task| {
                let is_too_early = *is_finish && -minus_latest[near(task)] < heads[near(milestone)];
                (is_too_early, own[near(task)], Reverse(other[near(task) + 1]))
            });
            weed(paths, candidates);
            if let [only] = candidates[..] {
                for plan in [&mut plain, &mut tight] {
                    link_ends(plan, only, milestone, *is_finish);
                }
                continue;
            }
            for (point, lag) in paths.before_all(candidates.iter().copied().map(near)) {
                let (task, at_finish) = paths.end(point);
                match is_finish {
                    true => tight.link(milestone, task, LinkKind::between(true, at_finish), lag),
                    false => tight.link(task, milestone, LinkKind::between(at_finish, false), lag),
                };
            }
            if *is_finish && are_tails_settled {
                tight.link(milestone, end, LinkKind::FinishToStart, tails[near(milestone)]);
            } else if !*is_finish && are_heads_settled {
                tight.release(milestone, heads[near(milestone)]);
            }
        }
        self.choices.retain(|_, choice| choice.candidates.len() > 1);
        (self.relaxed, self.tails) = (tight.build().or_else(|_| plain.build()).ok()?, tails);
        Some(())
    }

    /// A lower bound from the links and dates that a checker of certificates finds by itself.
    pub(crate) fn longest_path(&self) -> Time {
        self.longest_path
    }

    /// The project of `case`. `None` if it passes one of the model's limits.
    pub(crate) fn project_of(&self, case: &Case) -> Option<Project> {
        let mut plan = self.relaxed.to_builder();
        for (milestone, &witness) in case {
            link_ends(&mut plan, witness, *milestone, self.choices[milestone].is_finish);
        }
        plan.build().ok()
    }

    /// Whether there are several cases.
    pub(crate) fn has_choices(&self) -> bool {
        !self.choices.is_empty()
    }

    /// The complete case that the links and dates suggest.
    pub(crate) fn likeliest(&self) -> Case {
        self.choices.iter().map(|(&milestone, choice)| (milestone, choice.candidates[0])).collect()
    }

    /// Completes `case` with the candidates that are first and last in `schedule`.
    pub(crate) fn completed(&self, case: &Case, schedule: &Schedule) -> Case {
        let witness = |(&milestone, choice): (&TaskId, &Choice)| {
            let outermost = choice.candidates.iter().min_by_key(|&&task| match choice.is_finish {
                true => -schedule.finish(task),
                false => schedule.start(task),
            });
            Some((milestone, *case.get(&milestone).or(outermost)?))
        };
        self.choices.iter().filter_map(witness).collect()
    }

    /// The cases that make one more choice than `case`, the likeliest first. It is a choice of the
    /// link that `schedule` breaks at the greatest cost to the makespan. There are none if it breaks
    /// no link that has an open choice.
    pub(crate) fn split(&self, case: &Case, schedule: &Schedule) -> Vec<Case> {
        let Some(whole) = self.with_milestones(schedule) else { return Vec::new() };
        let time = |task, is_finish| if is_finish { whole.finish(task) } else { whole.start(task) };
        let is_open = |task: &TaskId| self.choices.contains_key(task) && !case.contains_key(task);
        let links = self.project.group_links().iter().zip(&self.joined);
        let broken = links.filter_map(|(link, &[from, to])| {
            let earliest = time(from, link.kind().leaves_finish()) + link.lag();
            let bounds_finish = link.kind().bounds_finish();
            let open = [from, to].into_iter().find(is_open);
            let cost = earliest.saturating_add(self.tails[self.backward.point(to, bounds_finish)]);
            open.filter(|_| time(to, bounds_finish) < earliest).map(|open| (cost, open))
        });
        let Some((_, milestone)) = broken.max() else { return Vec::new() };
        let with =
            |&witness: &TaskId| case.clone().into_iter().chain([(milestone, witness)]).collect();
        self.choices[&milestone].candidates.iter().map(with).collect()
    }

    /// A schedule of the project as one of its cases.
    pub(crate) fn with_milestones(&self, schedule: &Schedule) -> Option<Schedule> {
        let ends = self.ends.iter().map(|&(group, is_finish)| {
            let span = self.project.span(group, schedule);
            if is_finish { span.end } else { span.start }
        });
        let starts = schedule.starts().iter().copied().chain(ends).chain([schedule.makespan()]);
        let modes = self.relaxed.task_ids().map(|task| schedule.mode(task));
        Schedule::from_starts_and_modes(&self.relaxed, starts.collect(), modes.collect())
    }
}

/// A schedule of a case as one of its `project`. It may break the links of open choices.
pub(crate) fn without_milestones(project: &Project, schedule: &Schedule) -> Option<Schedule> {
    let own = project.task_ids().map(|task| (schedule.start(task), schedule.mode(task)));
    let (starts, modes) = own.unzip();
    Schedule::from_starts_and_modes(project, starts, modes)
}

/// Makes `outer` finish no sooner than `inner`, or start no later.
fn link_ends(plan: &mut ProjectBuilder, outer: TaskId, inner: TaskId, is_finish: bool) {
    match is_finish {
        true => plan.link(inner, outer, LinkKind::FinishToFinish, 0),
        false => plan.link(outer, inner, LinkKind::StartToStart, 0),
    };
}

/// Drops each candidate that the links keep from coming before another that is still there. That
/// one serves as the witness whenever the dropped one does.
fn weed(paths: &Paths, candidates: &mut Vec<TaskId>) {
    let mut left: BTreeSet<Point> = candidates.iter().copied().map(near).collect();
    for own in candidates.iter().rev().copied().map(near) {
        let leads =
            |&(point, lag): &(Point, Time)| point != own && lag >= 0 && left.contains(&point);
        if paths.look_back(own).iter().any(leads) {
            left.remove(&own);
        }
    }
    candidates.retain(|&task| left.contains(&near(task)));
}

/// `project` with links between tasks in place of those of its groups. A valid `schedule` keeps
/// them, and whatever keeps them is valid too. `None` if they pass one of the model's limits.
pub(crate) fn linked_as_in(project: &Project, schedule: &Schedule) -> Option<Project> {
    let mut plan = project.without_groups().to_builder();
    for link in project.group_links() {
        let (kind, ends) = (link.kind(), [link.predecessor(), link.successor()]);
        let [before, after] = ends.each_ref().map(|end| project.tasks_of(end));
        let last_of =
            |tasks: &[TaskId]| tasks.iter().copied().max_by_key(|&it| schedule.finish(it));
        let first = [*before.iter().min_by_key(|&&task| schedule.start(task))?];
        let (last_before, last_after) = ([last_of(before)?], [last_of(after)?]);
        let after = if kind.bounds_finish() { &last_after } else { after };
        let before = match (kind.leaves_finish(), after.len()) {
            (false, _) => &first,
            (true, 1) => before,
            // Linking each pair would cost the product of the sizes.
            (true, _) => {
                let others = before.iter().filter(|&&task| task != last_before[0]);
                others.for_each(|&task| link_ends(&mut plan, last_before[0], task, true));
                &last_before
            }
        };
        for &from in before {
            after.iter().for_each(|&to| _ = plan.link(from, to, kind, link.lag()));
        }
    }
    plan.build().ok()
}
