//! Which tasks a trial frees. Each kind of neighbourhood grows while its trials are exhausted and
//! shrinks while they are cut off, and the kinds that gain most for their work are drawn most.

use fastrand::Rng;

use crate::problem::Window;

/// The tasks that a first trial frees, and the factor by which that changes after each.
const FIRST_SIZE: f64 = 12.0;
const SIZE_STEP: f64 = 1.06;
/// The work of a trial. It grows by this fraction with each trial in a row that gains nothing.
const LEAST_TICKS: f64 = 5e6;
const GROWTH_A_FAILURE: f64 = 0.01;
/// How much of a kind's record is left after each of its trials.
const MEMORY: f64 = 0.95;
/// The gains that each kind is credited with, so that none is given up.
const GRANTED_GAINS: f64 = 0.5;

#[derive(Clone, Copy)]
enum Kind {
    /// Tasks that start one after the other.
    Stretch,
    /// Whole orders: their last tasks, and all that leads to those.
    Orders,
    /// The users of one resource, and then of another.
    Resources,
    /// Any tasks.
    Scattered,
}

#[derive(Clone, Copy)]
struct Record {
    kind: Kind,
    size: f64,
    gains: f64,
    ticks: f64,
}

/// How a trial went.
pub(super) struct Ending {
    pub(super) is_exhausted: bool,
    pub(super) has_gained: bool,
    pub(super) ticks: u64,
}

pub(super) struct Choice {
    records: [Record; 4],
    /// The place of the kind on trial.
    current: usize,
    failures: u32,
}

impl Default for Choice {
    fn default() -> Self {
        let record = |kind| Record { kind, size: FIRST_SIZE, gains: 0.0, ticks: LEAST_TICKS };
        let records = [Kind::Stretch, Kind::Orders, Kind::Resources, Kind::Scattered].map(record);
        Self { records, current: 0, failures: 0 }
    }
}

impl Choice {
    /// The work after which the trial at hand is cut off.
    pub(super) fn allowance(&self) -> u64 {
        (LEAST_TICKS * (1.0 + GROWTH_A_FAILURE * f64::from(self.failures))) as u64
    }

    pub(super) fn learn(&mut self, ending: Ending) {
        let record = &mut self.records[self.current];
        record.size =
            (record.size * SIZE_STEP.powi(if ending.is_exhausted { 1 } else { -1 })).max(2.0);
        record.gains = MEMORY * record.gains + f64::from(ending.has_gained);
        record.ticks = MEMORY * record.ticks + ending.ticks as f64;
        self.failures = if ending.has_gained { self.failures / 2 } else { self.failures + 1 };
    }

    /// Draws a neighbourhood. By task of `window`: whether it is freed.
    pub(super) fn free(&mut self, window: &Window, rng: &mut Rng) -> Vec<bool> {
        let promise = self.records.map(|record| (record.gains + GRANTED_GAINS) / record.ticks);
        let mut lot = rng.f64() * promise.iter().sum::<f64>();
        self.current = (promise.iter())
            .position(|promise| {
                lot -= promise;
                lot <= 0.0
            })
            .unwrap_or(0);
        let (problem, record) = (&window.problem, &mut self.records[self.current]);
        record.size = record.size.min(SIZE_STEP * problem.len() as f64);
        let (mut free, size) = (vec![false; problem.len()], record.size as usize);
        let mut left = size;
        for task in
            ranking(record.kind, window, size, rng).into_iter().filter(|&task| window.movable[task])
        {
            if left > 0 && !std::mem::replace(&mut free[task], true) {
                left -= 1;
            }
        }
        free
    }
}

/// The tasks in the order in which `kind` frees them. Each is listed once or more.
fn ranking(kind: Kind, window: &Window, size: usize, rng: &mut Rng) -> Vec<usize> {
    let (problem, mut tasks) = (&window.problem, Vec::from_iter(0..window.problem.len()));
    rng.shuffle(&mut tasks);
    let Some(centre) = tasks.first().map(|&task| window.starts[task]) else { return tasks };
    let distance = |&task: &usize| (window.starts[task] - centre).abs();
    let mut first = Vec::new();
    match kind {
        Kind::Scattered => {}
        Kind::Stretch => tasks.sort_by_key(distance),
        Kind::Orders => {
            let mut orders = Vec::from_iter(problem.costs.levels().flat_map(|it| &it.orders));
            rng.shuffle(&mut orders);
            let mut is_listed = vec![false; problem.len()];
            for order in orders {
                let mut next = first.len();
                let mut list = |first: &mut Vec<usize>, task: u32| {
                    first.extend(
                        (!std::mem::replace(&mut is_listed[task as usize], true))
                            .then_some(task as usize),
                    );
                };
                order.tasks.iter().for_each(|&task| list(&mut first, task));
                while let Some(&task) = first.get(next).filter(|_| first.len() < size) {
                    problem.predecessors[task].iter().for_each(|arc| list(&mut first, arc.task));
                    next += 1;
                }
            }
        }
        Kind::Resources => {
            let mut ranks = Vec::from_iter(0..problem.capacities.len());
            rng.shuffle(&mut ranks);
            let rank = |&task: &usize| {
                let held = problem.modes.demands[window.choice[task] as usize].iter();
                held.map(|held| ranks[held.resource as usize]).min().unwrap_or(usize::MAX)
            };
            tasks.sort_by_cached_key(|task| (rank(task), distance(task)));
        }
    }
    [first, tasks].concat()
}
