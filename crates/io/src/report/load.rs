//! How much of each resource is in use over time, and how much there is.

use chainspan_core::{Project, Resource, Schedule, Time};

use crate::plan::Booking;

/// The load of one resource from time 0 to the makespan. It has no steps if no task holds it,
/// as with a budget.
#[derive(Clone, Default)]
pub(super) struct Load {
    pub(super) steps: Vec<Step>,
}

/// What holds from `time` until the next step.
#[derive(Clone, Copy, Default)]
pub(super) struct Step {
    pub(super) time: Time,
    pub(super) units: u64,
    pub(super) capacity: u64,
    /// Whether the resource is on a break. Tasks keep it meanwhile.
    pub(super) is_break: bool,
}

impl Step {
    pub(super) fn idle(capacity: u64) -> Self {
        Self { capacity, ..Self::default() }
    }
}

/// At one moment, units come back before they are taken, and a period ends before the next begins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Change {
    Held(i64),
    UsualCapacity,
    Capacity(u64),
    Break(bool),
}

impl Load {
    /// The loads that the solver sees. `project` has only the modes of `schedule`.
    pub(super) fn of_each(project: &Project, schedule: &Schedule) -> Vec<Self> {
        let bookings = project.task_ids().flat_map(|task| {
            let span = (schedule.start(task), schedule.finish(task));
            project.task(task).demands().iter().map(move |&(resource, units)| Booking {
                resource: resource.index(),
                units,
                span,
            })
        });
        Self::of_bookings(project, bookings, schedule.makespan())
    }

    pub(super) fn of_bookings(
        project: &Project,
        bookings: impl Iterator<Item = Booking>,
        makespan: Time,
    ) -> Vec<Self> {
        let mut changes = vec![Vec::new(); project.resources().len()];
        for Booking { resource, units, span: (start, finish) } in bookings {
            if start < finish && !project.resources()[resource].is_budget() {
                let units = i64::from(units);
                changes[resource]
                    .extend([(start, Change::Held(units)), (finish, Change::Held(-units))]);
            }
        }
        let load = |(resource, changes)| Self::new(resource, changes, makespan);
        project.resources().iter().zip(changes).map(load).collect()
    }

    fn new(resource: &Resource, mut changes: Vec<(Time, Change)>, makespan: Time) -> Self {
        if changes.is_empty() {
            return Self::default();
        }
        changes.extend([(0, Change::UsualCapacity), (makespan, Change::UsualCapacity)]);
        for period in resource.periods().iter().take_while(|period| period.from() < makespan) {
            changes.push((period.from(), Change::Capacity(period.capacity().into())));
            changes.push((period.to().min(makespan), Change::UsualCapacity));
        }
        for times in resource.breaks().times().iter().take_while(|times| times.start < makespan) {
            changes.push((times.start, Change::Break(true)));
            changes.push((times.end.min(makespan), Change::Break(false)));
        }
        changes.sort_unstable();
        let mut step = Step::default();
        let steps = changes.chunk_by(|a, b| a.0 == b.0).map(|moment| {
            step.time = moment[0].0;
            for &(_, change) in moment {
                match change {
                    Change::Held(units) => step.units = step.units.saturating_add_signed(units),
                    Change::UsualCapacity => step.capacity = resource.capacity().into(),
                    Change::Capacity(units) => step.capacity = units,
                    Change::Break(begins) => step.is_break = begins,
                }
            }
            step
        });
        Self { steps: steps.collect() }
    }

    /// Each step with the time at which it ends.
    pub(super) fn stretches(&self) -> impl Iterator<Item = (Step, Time)> + Clone {
        self.steps.windows(2).map(|pair| (pair[0], pair[1].time))
    }

    /// Whether tasks ever hold more than there is, as those that are held in place can.
    pub(super) fn is_overloaded(&self) -> bool {
        self.stretches().any(|(step, _)| step.units > step.capacity)
    }

    /// The highest load, and the greatest capacity beside it.
    pub(super) fn peak(&self) -> (u64, u64) {
        self.stretches().map(|(step, _)| (step.units, step.capacity)).max().unwrap_or_default()
    }

    /// The share of the capacity that tasks hold, outside the resource's breaks.
    pub(super) fn usage(&self) -> f64 {
        let (mut used, mut available) = (0.0, 0.0);
        for (step, end) in self.stretches().filter(|(step, _)| !step.is_break) {
            used += step.units as f64 * (end - step.time) as f64;
            available += step.capacity as f64 * (end - step.time) as f64;
        }
        used / available.max(1.0)
    }
}
