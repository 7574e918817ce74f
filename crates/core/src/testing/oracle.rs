//! The true optimum of a small project by brute force, from the model alone.
//!
//! Start every task as early as the links and dates allow. If a resource is then overloaded, take
//! the tasks involved and the stretch of time around them in which the capacity stays the same.
//! Intervals that overlap in pairs share a moment. So any valid schedule runs two of the tasks one
//! after the other, or starts one of them after that stretch. Try each, for every choice of modes
//! within the budgets, and for every choice of the tasks through which the links of groups are met.

use crate::{Activity, LinkKind, Project, Schedule, TaskId, Time};

/// A task's start, or with `true` its finish.
type Point = (TaskId, bool);
/// The second point is at least so long after the first.
type Gap = (Point, Point, Time);

/// An optimal schedule, or `None` if there is none.
pub(crate) fn optimum(project: &Project) -> Option<Schedule> {
    let mut plans = vec![project.without_groups().to_builder()];
    for link in project.group_links() {
        // Any one of these lists will do, with all of its tasks.
        let lists = |end: Activity, binds_all: bool| {
            let tasks = project.tasks_of(&end);
            Vec::from_iter(tasks.chunks(if binds_all { tasks.len() } else { 1 }).map(<[_]>::to_vec))
        };
        for plan in std::mem::take(&mut plans) {
            for before in lists(link.predecessor(), link.kind().leaves_finish()) {
                for after in lists(link.successor(), !link.kind().bounds_finish()) {
                    let mut plan = plan.clone();
                    for &from in &before {
                        after
                            .iter()
                            .for_each(|&to| _ = plan.link(from, to, link.kind(), link.lag()));
                    }
                    plans.push(plan);
                }
            }
        }
    }
    let optima = plans.into_iter().filter_map(|plan| ungrouped_optimum(&plan.build().unwrap()));
    optima.min_by_key(Schedule::makespan)
}

fn ungrouped_optimum(project: &Project) -> Option<Schedule> {
    let (mut modes, mut best) = (vec![0; project.tasks().len()], None::<Schedule>);
    loop {
        let in_modes = |starts| Schedule::from_starts_and_modes(project, starts, modes.clone());
        let single = project.in_modes_of(&in_modes(vec![0; modes.len()])?);
        let is_covered = |id| {
            let demands = single.tasks().iter().flat_map(|task| task.demands());
            let spent: u64 =
                demands.filter(|held| held.0 == id).map(|held| u64::from(held.1)).sum();
            !single.resource(id).is_budget() || spent <= single.resource(id).capacity().into()
        };
        if single.resource_ids().all(is_covered) {
            let end = best.as_ref().map_or(Time::MAX, |best| best.makespan() - 1);
            best = single_mode_optimum(&single, end)
                .and_then(|found| in_modes(found.starts().to_vec()))
                .or(best);
        }
        let has_next = |&task: &usize| modes[task] + 1 < project.tasks()[task].modes().len();
        let Some(task) = (0..modes.len()).find(has_next) else { return best };
        modes[..task].fill(0);
        modes[task] += 1;
    }
}

/// The shortest schedule that ends by `end`, budgets aside.
fn single_mode_optimum(project: &Project, end: Time) -> Option<Schedule> {
    let gaps: Vec<Gap> = (project.links().iter())
        .map(|link| {
            let (from_finish, to_finish) = match link.kind() {
                LinkKind::FinishToStart => (true, false),
                LinkKind::StartToStart => (false, false),
                LinkKind::FinishToFinish => (true, true),
                LinkKind::StartToFinish => (false, true),
            };
            ((link.predecessor(), from_finish), (link.successor(), to_finish), link.lag())
        })
        .collect();
    let dates = project.tasks().iter().map(|t| t.release().max(t.fixed_start().unwrap_or(0)));
    let latest = project.tasks().iter().map(|task| task.fixed_start().unwrap_or(Time::MAX));
    let last_break = |task| project.breaks_from(task, 0).last().map_or(0, |pause| pause.end);
    let last_breaks = project.task_ids().map(last_break).collect();
    let mut search =
        Search { project, gaps, latest: latest.collect(), last_breaks, end, best: None };
    search.branch(dates.collect());
    search.best
}

struct Search<'a> {
    project: &'a Project,
    gaps: Vec<Gap>,
    /// By task, the latest start allowed, and the end of its last break.
    latest: Vec<Time>,
    last_breaks: Vec<Time>,
    end: Time,
    best: Option<Schedule>,
}

impl Search<'_> {
    /// Each branch leaves out the schedules that the ones before it have seen.
    fn branch(&mut self, starts: Vec<Time>) {
        let Some(schedule) = self.earliest(starts) else { return };
        let Some((tasks, next_change)) = overload(self.project, &schedule) else {
            self.best = Some(schedule);
            return;
        };
        let (depth, latest) = (self.gaps.len(), self.latest.clone());
        for &a in &tasks {
            for &b in tasks.iter().filter(|&&b| b != a) {
                self.gaps.push(((a, true), (b, false), 0));
                self.branch(schedule.starts().to_vec());
                self.gaps.pop();
                self.gaps.push(((b, false), (a, true), 1));
            }
        }
        for (task, time) in tasks.iter().filter_map(|task| Some((task.index(), next_change?))) {
            let mut starts = schedule.starts().to_vec();
            starts[task] = time;
            self.branch(starts);
            self.latest[task] = self.latest[task].min(time - 1);
        }
        self.gaps.truncate(depth);
        self.latest = latest;
    }

    /// The earliest schedule from `starts` on that meets the gaps and the dates, resources aside,
    /// if that is shorter than the best.
    fn earliest(&self, mut starts: Vec<Time>) -> Option<Schedule> {
        let project = self.project;
        let is_past_breaks =
            |task: TaskId, starts: &[Time]| starts[task.index()] >= self.last_breaks[task.index()];
        let time = |(task, is_finish): Point, starts: &[Time]| match is_finish {
            true if is_past_breaks(task, starts) => {
                starts[task.index()] + project.task(task).duration()
            }
            true => project.finish(task, starts[task.index()]),
            false => starts[task.index()],
        };
        let end = self.best.as_ref().map_or(self.end, |best| best.makespan() - 1);
        // Past the breaks, more rounds than tasks mean a positive cycle.
        let mut rounds = 0;
        while rounds <= starts.len() + 1 {
            let before = starts.clone();
            for task in project.task_ids().filter(|&task| !is_past_breaks(task, &before)) {
                let start = &mut starts[task.index()];
                let pause = project.breaks_from(task, *start).next().filter(|b| b.contains(start));
                *start = pause.map_or(*start, |pause| pause.end);
            }
            for &(from, to, lag) in &self.gaps {
                let short = time(from, &starts) + lag - time(to, &starts);
                // A finish can leap over a break, so such a task moves by single steps.
                let creeps = to.1 && !is_past_breaks(to.0, &starts);
                starts[to.0.index()] += short.clamp(0, if creeps { 1 } else { Time::MAX });
            }
            let is_late = |task: TaskId| {
                starts[task.index()] > self.latest[task.index()]
                    || time((task, true), &starts)
                        > project.task(task).deadline().unwrap_or(end).min(end)
            };
            if project.task_ids().any(is_late) {
                return None;
            }
            if before == starts {
                return Schedule::from_starts(project, starts);
            }
            let moved_among_breaks = |task: TaskId| {
                !is_past_breaks(task, &before) && before[task.index()] < starts[task.index()]
            };
            rounds = if project.task_ids().any(moved_among_breaks) { 0 } else { rounds + 1 };
        }
        None
    }
}

/// Some tasks that run at one moment and together overload a resource, and the next time at which
/// its capacity changes.
fn overload(project: &Project, schedule: &Schedule) -> Option<(Vec<TaskId>, Option<Time>)> {
    let changes =
        |resource| project.resource(resource).periods().iter().flat_map(|p| [p.from(), p.to()]);
    let mut moments = schedule.starts().to_vec();
    moments.extend(project.resource_ids().flat_map(changes));
    moments.sort_unstable();
    for at in moments {
        for resource in project.resource_ids().filter(|&id| !project.resource(id).is_budget()) {
            let (mut tasks, mut load) = (Vec::new(), 0);
            for task in project.task_ids() {
                let running = schedule.start(task) <= at && at < schedule.finish(task);
                let demands = project.task(task).demands().iter();
                for held in demands.filter(|held| running && held.0 == resource) {
                    tasks.push(task);
                    load += u64::from(held.1);
                }
                if load > project.resource(resource).capacity_at(at).into() {
                    return Some((tasks, changes(resource).find(|&change| change > at)));
                }
            }
        }
    }
    None
}
