//! One schedule: time moves from event to event, and a [`Knapsack`] chooses what starts at each.

use std::collections::BinaryHeap;

use fastrand::Rng;

use super::knapsack::{Amounts, Item, Knapsack, MOST_RESOURCES, Prices, fits, priced};
use crate::heuristics::events::{Event, Events};
use crate::model::Time;
use crate::problem::Problem;

/// The knapsack chooses among so many of the most urgent ready tasks.
const MOST_CANDIDATES: usize = 256;
/// More successors than this add nothing to a task's worth.
const MOST_SUCCESSORS: usize = 5;
/// Even a resource with no work to speak of counts a little.
const LEAST_PRICE: f32 = 1e-3;
/// Keeps the worth of any set far from overflow.
const GREATEST_EXPONENT: f32 = 30.0;
const TICKS_AN_EVENT: u64 = 50;
const TICKS_A_CANDIDATE: u64 = 30;
const TICKS_A_PICK: u64 = 100;

/// What a task is worth beyond the capacity that it fills, each as the rate of an exponential.
#[derive(Clone, Copy)]
pub(super) struct Preference {
    /// How much less a resource counts as it has less work left than the busiest.
    scarcity: f32,
    /// For large demands, which get harder to place as the choice shrinks.
    bulk: f32,
    /// For a long tail: against the longest tail, and against the time that the work left takes.
    lead: f32,
    urgency: f32,
    /// For each successor, as those keep the choice wide.
    successors: f32,
}

impl Preference {
    pub(super) const FIRST: Self =
        Self { scarcity: 17.0, bulk: 0.7, lead: 0.28, urgency: 1.3, successors: 0.007 };

    pub(super) fn varied(self, rng: &mut Rng) -> Self {
        let reach = rng.f32();
        let mut vary = |rate: f32| rate * (reach * (2.0 * rng.f32() - 1.0)).exp();
        Self {
            scarcity: vary(self.scarcity),
            bulk: vary(self.bulk),
            lead: vary(self.lead),
            urgency: vary(self.urgency),
            successors: vary(self.successors),
        }
    }
}

/// A task that its links allow to start.
#[derive(Clone, Copy)]
struct Ready {
    task: u32,
    tail: Time,
    demands: Amounts,
}

/// One schedule in the making.
pub(super) struct Pass {
    pub(super) preference: Preference,
    pub(super) events: Events,
    /// The most urgent ready tasks, and the others with their tails.
    candidates: Vec<Ready>,
    backlog: BinaryHeap<(Time, u32)>,
    free: Amounts,
    /// By resource: the time that its unstarted work takes at full capacity.
    work_left: [f64; MOST_RESOURCES],
    knapsack: Knapsack,
}

impl Pass {
    pub(super) fn new(problem: &Problem, preference: Preference) -> Self {
        let mut pass = Self {
            preference,
            events: Events::new(problem),
            candidates: Vec::new(),
            backlog: BinaryHeap::new(),
            free: std::array::from_fn(|at| problem.capacities.get(at).copied().unwrap_or(0)),
            work_left: [0.0; MOST_RESOURCES],
            knapsack: Knapsack::default(),
        };
        (0..problem.len()).for_each(|task| pass.add_work(problem, task, 1.0));
        pass
    }

    fn add_work(&mut self, problem: &Problem, task: usize, sign: f64) {
        for held in &problem.demands[task] {
            let share =
                f64::from(held.units) / f64::from(problem.capacities[held.resource as usize]);
            self.work_left[held.resource as usize] += sign * share * problem.durations[task] as f64;
        }
    }

    /// Goes on to the next event and starts a set of tasks. Gives the ticks taken, or `None` at the
    /// end. Any one task fits in idle resources, so no task is left waiting without an event.
    pub(super) fn step(&mut self, problem: &Problem) -> Option<u64> {
        let (now, mut ticks) = (self.events.next_time()?, 0);
        while let Some(event) = self.events.take_at(now) {
            ticks += TICKS_AN_EVENT;
            match event {
                Event::MayStart(task) if problem.demands[task as usize].is_empty() => {
                    self.start(problem, task, now);
                }
                Event::MayStart(task) => self.backlog.push((problem.tails[task as usize], task)),
                Event::Ends(task) => (problem.demands[task as usize].iter())
                    .for_each(|held| self.free[held.resource as usize] += held.units),
            }
        }
        loop {
            self.fill_candidates(problem);
            let picks = self.choose(problem);
            ticks += TICKS_A_CANDIDATE * self.candidates.len() as u64 + TICKS_A_PICK * picks;
            let mut chosen = std::mem::take(&mut self.knapsack.best);
            chosen.sort_unstable();
            for &place in chosen.iter().rev() {
                let task = self.candidates.swap_remove(place).task;
                self.start(problem, task, now);
            }
            if chosen.is_empty() || self.backlog.is_empty() {
                return Some(ticks);
            }
        }
    }

    fn fill_candidates(&mut self, problem: &Problem) {
        while self.candidates.len() < MOST_CANDIDATES
            && let Some((tail, task)) = self.backlog.pop()
        {
            let mut demands = Amounts::default();
            for held in &problem.demands[task as usize] {
                demands[held.resource as usize] = held.units;
            }
            self.candidates.push(Ready { task, tail, demands });
        }
    }

    /// Fills the knapsack from the candidates, and gives the number of picks that it tried.
    fn choose(&mut self, problem: &Problem) -> u64 {
        let Preference { scarcity, bulk, lead, urgency, successors } = self.preference;
        let busiest = self.work_left.into_iter().fold(1.0, f64::max) as f32;
        let longest = self.candidates.iter().map(|ready| ready.tail).fold(1, Time::max) as f32;
        let (mut prices, mut per_unit) = (Prices::default(), Prices::default());
        for (at, &capacity) in problem.capacities.iter().enumerate() {
            let price =
                (scarcity * (self.work_left[at] as f32 / busiest - 1.0)).exp() + LEAST_PRICE;
            (prices[at], per_unit[at]) = (price / capacity as f32, 1.0 / capacity as f32);
        }
        let per_tail = lead / longest + urgency / busiest.max(longest);
        let item = |(place, ready): (usize, &Ready)| {
            let size = priced(&prices, &ready.demands);
            let squares =
                std::array::from_fn(|at| prices[at] * per_unit[at] * ready.demands[at] as f32);
            let followers = problem.successors[ready.task as usize].len().min(MOST_SUCCESSORS);
            let exponent = bulk * priced(&squares, &ready.demands) / size
                + per_tail * ready.tail as f32
                + successors * followers as f32;
            Item {
                place,
                size,
                density: exponent.min(GREATEST_EXPONENT).exp(),
                demands: ready.demands,
            }
        };
        let fitting =
            self.candidates.iter().enumerate().filter(|it| fits(&it.1.demands, &self.free));
        self.knapsack.solve(fitting.map(item), prices, self.free)
    }

    fn start(&mut self, problem: &Problem, task: u32, now: Time) {
        let at = task as usize;
        self.add_work(problem, at, -1.0);
        problem.demands[at].iter().for_each(|held| self.free[held.resource as usize] -= held.units);
        self.events.start(problem, task, now, |_| false);
    }
}
