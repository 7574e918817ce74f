//! Turns due dates into deadlines that some schedule meets.
//!
//! If all due dates can be met, they become the deadlines. If not, a schedule with few and small
//! misses is sought, and each task that it has late may be as late in the search that follows.

use std::cmp::Reverse;

use super::polish::change_starts;
use super::probe::{Answer, Probe};
use crate::error::SolveError;
use crate::heuristics::descent;
use crate::model::{Project, Schedule, Task, TaskId, Time, verify};
use crate::problem::Prepared;
use crate::ranking::{Charge, Criterion, Ranking};

/// The percent of the time by which the attempt to meet all due dates ends, and the mending.
const PERCENT_FOR_ALL: u32 = 40;
const PERCENT_FOR_MENDING: u32 = 75;
/// The work on a schedule with misses: in all, on one local search, and on one question.
const MENDING_TICKS: u64 = 3_000_000_000;
const DESCENT_TICKS: u64 = 500_000_000;
const TICKS_A_QUESTION: u64 = 50_000_000;

/// What the search that follows starts from.
pub(super) struct Settled {
    /// The project with deadlines for its due dates.
    pub(super) held: Project,
    pub(super) start: Schedule,
    /// It is proved that no schedule meets all due dates.
    pub(super) must_miss: bool,
}

/// `None` if no schedule was found in time, whatever the due dates. `start` is a valid one.
pub(super) fn settle(
    project: &Project,
    start: Option<&Schedule>,
    mut probe: Probe,
) -> Result<Option<Settled>, SolveError> {
    let deadline = probe.deadline().clone();
    let [for_all, for_mending] = [PERCENT_FOR_ALL, PERCENT_FOR_MENDING]
        .map(|percent| deadline.shortened(|left| left / 100 * percent));
    let Ok(prepared) = Prepared::new(project, &|| deadline.reached().is_some()) else {
        return Ok(None);
    };
    let dues = Dues::new(project, &prepared);
    let ideal = dues.held_to(|due| Some(due.soonest))?;
    probe.set_deadline(for_all);
    if start.is_none() {
        probe.preview(project, TICKS_A_QUESTION)?;
    }
    let answer = match start.filter(|start| verify(&ideal, start).is_ok()) {
        Some(start) => Answer::Yes(start.clone()),
        None => probe.ask(&ideal, u64::MAX)?,
    };
    let must_miss = matches!(answer, Answer::No) || dues.all.iter().any(|it| it.soonest > it.time);
    if let Answer::Yes(start) = answer {
        return Ok(Some(Settled { held: ideal, start, must_miss }));
    }
    probe.set_deadline(deadline);
    // Mending keeps what its schedule meets, so from `start` alone it could stay worse than without.
    let own = match probe.ask(project, u64::MAX)? {
        Answer::Yes(schedule) => Some(schedule),
        Answer::No | Answer::Unknown => None,
    };
    probe.set_deadline(for_mending);
    let mut mended = |schedule: Schedule| dues.mend(schedule, &mut probe);
    let schedule =
        match (own.map(&mut mended).transpose()?, start.cloned().map(mended).transpose()?) {
            (Some(own), Some(given)) if !dues.is_no_worse(&given, &own) => own,
            (_, Some(schedule)) | (Some(schedule), None) => schedule,
            (None, None) => return Ok(None),
        };
    let held = dues.held_to(|due| Some(due.allowed(&schedule)))?;
    Ok(Some(Settled { held, start: schedule, must_miss }))
}

/// Whether `schedule` misses a due date of `project`.
pub(super) fn has_miss(project: &Project, schedule: &Schedule) -> bool {
    let is_late = |id| project.task(id).due().is_some_and(|due| schedule.finish(id) > due);
    project.task_ids().any(is_late)
}

/// The project in which all due dates must be met.
pub(super) fn punctual(project: &Project) -> Result<Project, SolveError> {
    with_deadlines(project, project.task_ids().filter_map(|id| Some((id, project.task(id).due()?))))
}

fn with_deadlines(
    project: &Project,
    deadlines: impl Iterator<Item = (TaskId, Time)>,
) -> Result<Project, SolveError> {
    let mut plan = project.to_builder();
    for (task, time) in deadlines {
        plan.deadline(task, project.task(task).deadline().map_or(time, |own| own.min(time)));
    }
    plan.build().map_err(|error| SolveError::Internal(format!("due dates as deadlines: {error}")))
}

#[derive(Clone, Copy)]
struct Due {
    task: TaskId,
    time: Time,
    /// `time`, or the task's earliest finish if that is later.
    soonest: Time,
}

impl Due {
    fn is_met(&self, schedule: &Schedule) -> bool {
        schedule.finish(self.task) <= self.time
    }

    /// The latest finish that is no worse than in `schedule`.
    fn allowed(&self, schedule: &Schedule) -> Time {
        self.time.max(schedule.finish(self.task))
    }
}

struct Dues<'a> {
    project: &'a Project,
    prepared: &'a Prepared,
    /// Those of higher priority first, and then the earlier.
    all: Vec<Due>,
}

impl<'a> Dues<'a> {
    fn new(project: &'a Project, prepared: &'a Prepared) -> Self {
        let due = |(number, &task): (usize, &TaskId)| {
            let time = project.task(task).due()?;
            let soonest = time.max(prepared.problem.earliest_finish(number) * prepared.unit);
            Some(Due { task, time, soonest })
        };
        let mut all: Vec<Due> = prepared.originals.iter().enumerate().filter_map(due).collect();
        all.sort_by_key(|due| (Reverse(project.task(due.task).priority()), due.time));
        Self { project, prepared, all }
    }

    /// The project with these further deadlines.
    fn held_to(&self, deadline: impl Fn(&Due) -> Option<Time>) -> Result<Project, SolveError> {
        with_deadlines(
            self.project,
            self.all.iter().filter_map(|due| Some((due.task, deadline(due)?))),
        )
    }

    /// `schedule` with fewer and smaller misses.
    fn mend(&self, mut schedule: Schedule, probe: &mut Probe) -> Result<Schedule, SolveError> {
        probe.ticks_left = MENDING_TICKS;
        self.descend(&mut schedule, probe);
        self.meet_more(&mut schedule, probe)?;
        self.descend(&mut schedule, probe);
        self.miss_by_less(&mut schedule, probe)?;
        Ok(schedule)
    }

    /// Whether `one` misses no more due dates than `other`, and is no worse from the highest
    /// priority down: in the number of misses, in their sum, and at last in its length.
    fn is_no_worse(&self, one: &Schedule, other: &Schedule) -> bool {
        let priority = |due: &Due| self.project.task(due.task).priority();
        let [one, other] = [one, other].map(|schedule| {
            let misses = |dues: &[Due]| dues.iter().filter(|due| !due.is_met(schedule)).count();
            let lateness = |due: &Due| i128::from(due.allowed(schedule) - due.time);
            let classes = self.all.chunk_by(|a, b| priority(a) == priority(b));
            let by_priority = classes.map(|dues| (misses(dues), dues.iter().map(lateness).sum()));
            (misses(&self.all), (by_priority.collect::<Vec<(usize, i128)>>(), schedule.makespan()))
        });
        one.0 <= other.0 && one.1 <= other.1
    }

    /// A local search for fewer misses, then for misses of lower priority, then for smaller ones.
    fn descend(&self, schedule: &mut Schedule, probe: &mut Probe) {
        change_starts(self.project, Some(self.prepared), schedule, |prepared, starts| {
            let charges = |weight: fn(&Task) -> i64| {
                let tasks = prepared.originals.iter().map(|&id| self.project.task(id));
                let charge = |(task, own): (usize, &Task)| {
                    Some(Charge { task, due: own.due()?, weight: weight(own) })
                };
                tasks.enumerate().filter_map(charge).collect()
            };
            let levels = vec![
                // The generator does not know of the time to finish by.
                Criterion::Makespan { floor: self.project.finish_by().unwrap_or(Time::MAX) },
                Criterion::Tardy(charges(|_| 1)),
                Criterion::Tardy(charges(|task| task.priority().into())),
                Criterion::Tardiness(charges(|_| 1)),
                Criterion::Makespan { floor: 0 },
            ];
            let (ranking, mut spent) = (Ranking::new(levels, prepared.unit), 0);
            descent::improve(&prepared.problem, starts, &ranking, &mut |ticks| {
                spent += ticks;
                probe.spend(ticks) || spent > DESCENT_TICKS
            });
        });
    }

    /// Asks of each missed due date whether it can be met beside all that are.
    fn meet_more(&self, schedule: &mut Schedule, probe: &mut Probe) -> Result<(), SolveError> {
        for missed in self.all.iter().filter(|due| due.soonest == due.time) {
            if missed.is_met(schedule) || probe.spend(0) {
                continue;
            }
            let kept =
                |due: &Due| (due.task == missed.task || due.is_met(schedule)).then_some(due.time);
            if let Answer::Yes(better) = probe.ask(&self.held_to(kept)?, TICKS_A_QUESTION)? {
                *schedule = better;
            }
        }
        Ok(())
    }

    /// Bisects each miss, with no other made worse.
    fn miss_by_less(&self, schedule: &mut Schedule, probe: &mut Probe) -> Result<(), SolveError> {
        for missed in &self.all {
            let (mut least, mut is_first) = (missed.soonest, true);
            while least < schedule.finish(missed.task) && !probe.spend(0) {
                // Most misses cannot shrink at all, which one question settles.
                let most = schedule.finish(missed.task) - 1;
                let wish = if std::mem::take(&mut is_first) { most } else { least.midpoint(most) };
                let held = |due: &Due| {
                    Some(if due.task == missed.task { wish } else { due.allowed(schedule) })
                };
                match probe.ask(&self.held_to(held)?, TICKS_A_QUESTION)? {
                    Answer::Yes(better) => *schedule = better,
                    Answer::No | Answer::Unknown => least = wish + 1,
                }
            }
        }
        Ok(())
    }
}

#[cfg(all(test, feature = "all-engines"))]
mod tests {
    use std::time::Duration;

    use crate::solver::{Reporter, Request, without_needless_miss};
    use crate::testing::{dated_project, optimum};
    use crate::{Engine, Limits, Project, Schedule, Solver, TaskId, Time, solve};

    #[test]
    fn one_long_task_is_late_rather_than_three_short_ones() {
        let mut plan = Project::builder();
        let crew = plan.resource("crew", 1);
        let tasks = [(6, 6), (2, 7), (2, 7), (2, 7)].map(|(duration, due)| {
            let task = plan.task("", duration, &[(crew, 1)]);
            plan.due(task, due);
            task
        });
        plan.task("undated", 5, &[(crew, 1)]);
        let outcome = solve(&plan.build().unwrap(), &Limits::default());
        assert_eq!(
            (outcome.is_optimal(), outcome.schedule().unwrap().finish(tasks[0])),
            (true, 12)
        );
    }

    /// The shortest schedule stands for one whose due dates there was no time to settle.
    #[test]
    fn a_miss_that_may_be_needless_is_not_called_optimal() {
        let checked = |due, limits: Limits| {
            let mut plan = Project::builder();
            let crew = plan.resource("crew", 1);
            let [first, second] = [3, 2].map(|duration| plan.task("", duration, &[(crew, 1)]));
            let tail = plan.task("", 9, &[]);
            plan.precedes(first, tail);
            let shortest = solve(&plan.clone().build().unwrap(), &Limits::default());
            plan.due(second, due);
            let request = Request::new(Engine::Auto, &limits, 0);
            let reporter = &mut Reporter::new(None, request.deadline.clock);
            let outcome =
                without_needless_miss(shortest, &request, &plan.build().unwrap(), reporter);
            outcome.map(|it| (it.makespan(), it.lower_bound(), it.is_optimal())).unwrap()
        };
        assert_eq!(checked(2, Limits::default()), (Some(14), Some(14), true));
        assert_eq!(checked(1, Limits::default()), (Some(12), Some(12), true));
        let unsettled = checked(2, Limits::default().time(Duration::ZERO));
        assert!(unsettled.0 == Some(14) || !unsettled.2, "{unsettled:?}");
    }

    /// Mended on its own, this start meets as many due dates, but not that of the rush order.
    #[test]
    fn a_start_does_not_make_a_rush_order_late() {
        let mut plan = Project::builder();
        let [saw, mill] = ["saw", "mill"].map(|name| plan.resource(name, 1));
        let orders = [
            ([(saw, 9), (saw, 3)], 21),
            ([(saw, 8), (mill, 7)], 16),
            ([(mill, 5), (mill, 8)], 16),
            ([(saw, 6), (mill, 7)], 16),
        ];
        let [.., rush] = orders.map(|(steps, due)| {
            let [first, last] = steps.map(|(machine, work)| plan.task("", work, &[(machine, 1)]));
            plan.precedes(first, last).due(last, due);
            last
        });
        plan.priority(rush, 9);
        let project = plan.build().unwrap();
        let one_by_one = Schedule::from_starts(&project, vec![0, 9, 12, 20, 27, 32, 40, 46]);
        let solver = || Solver::new().limits(Limits::default().threads(1));
        for mut solver in [solver(), solver().starting_schedule(one_by_one.unwrap())] {
            assert!(solver.solve(&project).unwrap().schedule().unwrap().finish(rush) <= 16);
        }
    }

    #[test]
    fn no_miss_can_shrink_alone_and_the_makespan_is_least_among_schedules_as_punctual() {
        let (mut rng, mut misses) = (fastrand::Rng::with_seed(1), 0);
        for base in (0..600).map(dated_project) {
            let mut plan = base.to_builder();
            let dues: Vec<(TaskId, Time)> =
                base.task_ids().step_by(2).map(|task| (task, rng.i64(2..=20))).collect();
            dues.iter().for_each(|&(task, due)| _ = plan.due(task, due));
            let outcome = solve(&plan.build().unwrap(), &Limits::default().threads(1));
            let best_within = |limit: &dyn Fn(TaskId, Time) -> Time| {
                let mut plan = base.to_builder();
                for &(task, due) in &dues {
                    plan.deadline(
                        task,
                        limit(task, due).min(base.task(task).deadline().unwrap_or(Time::MAX)),
                    );
                }
                optimum(&plan.build().unwrap()).map(|best| best.makespan())
            };
            let Some(schedule) = outcome.schedule() else {
                assert_eq!(optimum(&base), None);
                continue;
            };
            assert!(outcome.is_optimal());
            assert_eq!(
                best_within(&|task, due| due.max(schedule.finish(task))),
                outcome.makespan(),
                "{base:?}"
            );
            for &(late, _) in dues.iter().filter(|&&(task, due)| schedule.finish(task) > due) {
                misses += 1;
                assert_eq!(best_within(&|_, due| due), None, "{base:?}");
                let sooner =
                    |task, due: Time| due.max(schedule.finish(task)) - Time::from(task == late);
                assert_eq!(best_within(&sooner), None, "{base:?}");
            }
        }
        assert!(misses > 100, "{misses}");
    }
}
