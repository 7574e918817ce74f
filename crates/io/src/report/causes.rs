//! What holds each task, in terms of the file's own rows.
//!
//! Lowering adds tasks that no planner has heard of. Some do a row's work, and take its name here.
//! The others, such as a summary's finish or a lag, only pass a link on, and are looked through.

use std::collections::HashSet;

use chainspan_core::{Hold, Holds, LinkKind, ResourceId, Schedule, TaskId, Time, verify};

use crate::plan::{Plan, from_finish, to_finish};

/// A row of the file that stands in a task's way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Row {
    Task(TaskId),
    /// Work of this task that is done, or that is otherwise held in place.
    Held(TaskId),
    /// By its position in the plan's summaries.
    Summary(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Rule {
    ProjectStart,
    FixedStart,
    Release(Time),
    Break(Option<ResourceId>),
    Link {
        kind: LinkKind,
        lag: Time,
    },
    /// `is_freed` if the cause's first row makes room by finishing. Otherwise the capacity rises.
    Resource {
        resource: ResourceId,
        is_freed: bool,
    },
    Setup(ResourceId),
    /// The tasks of a summary with resources are assumed to move as one block.
    Block,
}

/// A rule that an earlier start would break, with the rows that it comes from.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Cause {
    pub(super) rule: Rule,
    pub(super) rows: Vec<Row>,
}

pub(super) struct Causes<'a> {
    plan: &'a Plan,
    schedule: Schedule,
    holds: Holds,
}

/// The links on the way from an added task to the task that is explained, as one.
#[derive(Clone, Copy)]
struct Path {
    bounds_finish: bool,
    leaves_finish: bool,
    lag: Time,
}

impl<'a> Causes<'a> {
    pub(super) fn new(plan: &'a Plan, schedule: &Schedule) -> Self {
        let schedule = with_added_tasks_early(plan, schedule).unwrap_or_else(|| schedule.clone());
        Self { plan, holds: Holds::new(&plan.project, &schedule), schedule }
    }

    /// All that forbids starting `task` one tick sooner.
    pub(super) fn of(&self, task: TaskId) -> Vec<Cause> {
        self.translate(task, self.holds.of(task))
    }

    /// If `task` starts as a break ends, all that forbids the last start before that break.
    pub(super) fn before_break(&self, task: TaskId) -> Option<Vec<Cause>> {
        Some(self.translate(task, self.holds.before_break(task)?))
    }

    /// Whether a break forbids starting `task` one tick sooner, and no link or date does.
    pub(super) fn only_a_break_holds(&self, task: TaskId) -> bool {
        let holds = self.holds.of(task);
        holds.iter().all(|hold| matches!(hold, Hold::Break { .. } | Hold::Resource { .. }))
            && self.holds.before_break(task).is_some()
    }

    /// The first other row among the drivers of `task`.
    pub(super) fn driver(&self, task: TaskId) -> Option<Row> {
        let drivers = std::iter::successors(self.holds.driver(task), |&it| self.holds.driver(it));
        let mut rows =
            drivers.filter(|&it| !self.is_hammock_of(it, task)).filter_map(|it| self.row(it));
        rows.find(|&row| row != Row::Task(task))
    }

    fn translate(&self, task: TaskId, holds: &[Hold]) -> Vec<Cause> {
        let (mut causes, mut seen, mut block) = (Vec::new(), HashSet::new(), Vec::new());
        let mut pending = vec![(task, holds, None)];
        while let Some((held, holds, path)) = pending.pop() {
            for hold in holds {
                let &Hold::Link { kind, lag, ref tasks, .. } = hold else {
                    causes.extend(self.cause(task, held, hold));
                    continue;
                };
                if self.is_hammock(held) {
                    block.extend(
                        tasks
                            .iter()
                            .filter_map(|&it| self.row(it))
                            .filter(|&it| it != Row::Task(task)),
                    );
                    continue;
                }
                let (path, mut rows) = (self.extend(path, held, kind, lag), Vec::new());
                for &before in tasks.iter().filter(|&&before| before != task || held == task) {
                    if !self.passes_on(before) {
                        rows.extend(self.row(before));
                    } else if causes.len() < Hold::MOST_TASKS && seen.insert(before) {
                        pending.push((before, self.firm_holds(before), Some(path)));
                    }
                }
                let kind = LinkKind::between(path.leaves_finish, path.bounds_finish);
                let rule = Rule::Link { kind, lag: path.lag };
                causes.extend((!rows.is_empty()).then_some(Cause { rule, rows }));
                // Each task after a large summary would otherwise name all that ends it.
                if held != task && causes.len() >= Hold::MOST_TASKS {
                    break;
                }
            }
        }
        // That is no rule of the file, so it is named only for want of one.
        if causes.is_empty() && !block.is_empty() {
            block.dedup();
            causes.push(Cause { rule: Rule::Block, rows: block });
        }
        if causes.len() > 1 {
            let mut distinct = HashSet::new();
            causes.retain(|cause| distinct.insert(cause.clone()));
        }
        causes
    }

    /// What holds an added task, looking past a break if anything lies behind it.
    fn firm_holds(&self, added: TaskId) -> &[Hold] {
        self.holds.before_break(added).filter(|it| !it.is_empty()).unwrap_or(self.holds.of(added))
    }

    /// `path` with one more link, which leads to `held`. A lag that is a task counts its length.
    fn extend(&self, path: Option<Path>, held: TaskId, kind: LinkKind, lag: Time) -> Path {
        let link = Path { bounds_finish: to_finish(kind), leaves_finish: from_finish(kind), lag };
        let Some(path) = path else { return link };
        let crossed = Time::from(path.leaves_finish) - Time::from(link.bounds_finish);
        let lag = path.lag + lag + crossed * self.plan.project.task(held).duration();
        Path { bounds_finish: path.bounds_finish, lag, ..link }
    }

    /// `hold`, which is no link, as a cause for `task`. It holds `held`, which moves with the task.
    fn cause(&self, task: TaskId, held: TaskId, hold: &Hold) -> Option<Cause> {
        let rule = match *hold {
            Hold::FixedStart => Rule::FixedStart,
            Hold::Release => Rule::Release(self.plan.project.task(held).release()),
            Hold::Break { resource, .. } => Rule::Break(resource),
            Hold::Setup { resource, .. } => Rule::Setup(resource),
            Hold::Resource { resource, at, lacking, ref tasks, .. } => {
                return self.shortage(task, resource, at, lacking, tasks);
            }
            _ => Rule::ProjectStart,
        };
        Some(Cause { rule, rows: hold.tasks().iter().filter_map(|&it| self.row(it)).collect() })
    }

    /// `None` if parts of `task` itself make the room by moving with it.
    fn shortage(
        &self,
        task: TaskId,
        resource: ResourceId,
        at: Time,
        lacking: u64,
        holders: &[TaskId],
    ) -> Option<Cause> {
        let (mut rows, mut own_units, mut is_freed) = (Vec::new(), 0, None);
        for &holder in holders {
            let leaves = self.schedule.finish(holder) == at + 1;
            match self.row(holder) {
                Some(row) if row == Row::Task(task) => {
                    let demands = self.plan.mode(&self.schedule, holder).demands().iter();
                    let units = demands.filter(|it| leaves && it.0 == resource);
                    own_units += units.map(|it| u64::from(it.1)).sum::<u64>();
                    continue;
                }
                Some(row) if holder.index() < self.plan.listed || !rows.contains(&row) => {
                    rows.push(row)
                }
                Some(_) => {}
                None => rows.extend(self.held_in_place(resource, at)),
            }
            is_freed.get_or_insert(leaves && !rows.is_empty());
        }
        let rule = Rule::Resource { resource, is_freed: is_freed == Some(true) };
        (own_units < lacking).then_some(Cause { rule, rows })
    }

    /// The tasks behind a block of load that stands for work that overloads `resource` at `tick`.
    fn held_in_place(&self, resource: ResourceId, tick: Time) -> Vec<Row> {
        let (plan, schedule) = (self.plan, &self.schedule);
        let holds = |&task: &TaskId| {
            plan.row(task).is_some_and(|row| row.hold.is_some())
                && plan.stretches(schedule, task).iter().any(|it| (it.0..it.1).contains(&tick))
                && plan.assignments(schedule, task).iter().any(|it| it.0 == resource)
        };
        let mut tasks = Vec::from_iter(plan.tasks().filter(holds).take(Hold::MOST_TASKS));
        tasks.sort_by_key(|&task| schedule.finish(task));
        tasks.into_iter().map(Row::Held).collect()
    }

    /// The row whose work `task` is, or whose resources it holds.
    fn row(&self, task: TaskId) -> Option<Row> {
        if task.index() < self.plan.listed {
            return Some(Row::Task(task));
        }
        let (list, added) = (self.plan.task_list.as_deref()?, self.plan.project.task(task));
        let row = list.served_rows[task.index()];
        if self.plan.is_held_load(task) || self.passes_on(task) && added.demands().is_empty() {
            return None;
        }
        match list.task_rows.binary_search(&row).map(TaskId::new) {
            Ok(owner) if added.fixed_start().is_some() => Some(Row::Held(owner)),
            Ok(owner) => Some(Row::Task(owner)),
            Err(_) => {
                self.plan.summaries.binary_search_by_key(&row, |it| it.row).ok().map(Row::Summary)
            }
        }
    }

    /// Whether `task` was added, and lies wherever its links put it.
    fn passes_on(&self, task: TaskId) -> bool {
        let list = self.plan.task_list.as_deref().filter(|_| task.index() >= self.plan.listed);
        list.is_some_and(|list| {
            self.plan.project.task(task).fixed_start().is_none()
                && list.own_span(list.served_rows[task.index()]) != Some(task.index())
        })
    }

    /// Whether `task` holds the resources of a summary around its tasks.
    fn is_hammock(&self, task: TaskId) -> bool {
        self.passes_on(task) && matches!(self.row(task), Some(Row::Summary(_)))
    }

    fn is_hammock_of(&self, hammock: TaskId, task: TaskId) -> bool {
        matches!(self.row(hammock), Some(Row::Summary(at)) if self.plan.summaries[at].tasks.contains(&task.index()))
    }
}

/// An added task may wait needlessly in a schedule, and would then seem to hold what follows it.
fn with_added_tasks_early(plan: &Plan, schedule: &Schedule) -> Option<Schedule> {
    let starts = schedule.starts().get(..=plan.listed)?[..plan.listed].to_vec();
    let modes = plan.tasks().map(|task| schedule.mode(task)).collect();
    let early = plan.schedule_from_starts_and_modes(starts, modes)?;
    verify(&plan.project, &early).is_ok().then_some(early)
}
