//! Implied resources: weights such that no set of tasks that can run together passes a capacity.
//!
//! Each time unit then does at most one capacity's worth of weighted work, so weight times
//! duration, summed and divided by the capacity, bounds the makespan. The best weights are the
//! duals of the preemptive relaxation (Mingozzi et al., 1998), found here by column generation.
//! Floating point only proposes them: a vector is returned once a complete search in integers has
//! found its heaviest set.

mod pricing;
mod simplex;

use pricing::Pricing;
use simplex::Simplex;

use crate::board::{Turn, Weights};
use crate::chains::Closure;
use crate::model::Feature;
use crate::problem::{Problem, Rows};
use crate::scope::Scope;

/// Weights rest only on the greatest capacities and on the links that keep two tasks apart. Each
/// of these features can only shrink the sets that run together, or lengthen a task.
pub(crate) const SCOPE: Scope = Scope::PLAIN.relaxing(&[
    Feature::Releases,
    Feature::FixedStarts,
    Feature::Deadlines,
    Feature::Lags,
    Feature::NegativeOffsets,
    Feature::Periods,
    Feature::Breaks,
]);

/// The integer for a weight of 1.
const ONE: i64 = 1 << 24;
/// Sets this little above [`ONE`] are rounding errors.
const SLACK: i64 = 1 << 7;
/// The work that one search for a heavier set starts with, and the most that it may grow to.
const FIRST_BUDGET: u64 = 20_000;
const LAST_BUDGET: u64 = 25_000_000;

impl Weights {
    /// The real resources as weights, busiest first.
    pub(crate) fn of_resources(problem: &Problem) -> impl Iterator<Item = Self> {
        busiest_resources(problem).into_iter().map(|resource| {
            let mut units = vec![0; problem.len()];
            problem.users[resource].iter().for_each(|user| units[user.task as usize] = user.units);
            Self { units, capacity: problem.capacities[resource] }
        })
    }
}

fn busiest_resources(problem: &Problem) -> Vec<usize> {
    let mut resources: Vec<usize> = (0..problem.capacities.len()).collect();
    resources.sort_by_cached_key(|&resource| {
        let users = problem.users[resource].iter();
        let work = users
            .map(|user| u128::from(user.units) * problem.durations[user.task as usize] as u128);
        std::cmp::Reverse(work.sum::<u128>() / u128::from(problem.capacities[resource]))
    });
    resources
}

/// The relaxation over some tasks of a problem; the others weigh nothing. The sets that one solve
/// finds speed up the next.
pub(crate) struct Relaxation {
    tasks: Vec<u32>,
    task_count: usize,
    pricing: Pricing,
    sets: Rows<u16>,
    /// Where the scan of the sets goes on.
    cursor: usize,
    solving: Option<Solving>,
}

struct Solving {
    simplex: Simplex,
    pivots_left: usize,
    budget: u64,
    /// The weight above which a set is looked for.
    floor: i64,
}

/// Where a solve stands.
pub(crate) enum Solved {
    Paused,
    Weights(Weights),
    /// No vector could be proved within the budget.
    GaveUp,
}

impl Relaxation {
    /// The dense inverse makes a solve cubic in the number of tasks.
    pub(crate) const MOST_TASKS: usize = 400;

    /// The relaxation of an acyclic problem, with the solve for all its tasks begun.
    pub(crate) fn at_root(problem: &Problem, closure: &Closure, turn: &mut Turn) -> Self {
        let mut relaxation = Self::new(problem, closure, Rows::default(), turn);
        relaxation.begin(|task| problem.durations[task] as f64);
        relaxation
    }

    /// The same with no solve begun, and with the [`sets`](Self::sets) of an earlier one.
    pub(crate) fn new(
        problem: &Problem,
        closure: &Closure,
        sets: Rows<u16>,
        turn: &mut Turn,
    ) -> Self {
        let tasks: Vec<u32> = (0..problem.len() as u32)
            .filter(|&task| problem.durations[task as usize] > 0)
            .collect();
        turn.spend(5 * tasks.len().pow(2) as u64);
        let pricing = Pricing::new(problem, &tasks, |a, b| closure.precedes(a, b));
        Self { tasks, task_count: problem.len(), pricing, sets, cursor: 0, solving: None }
    }

    /// The sets of tasks that can run together and were found so far.
    pub(crate) fn sets(&self) -> &Rows<u16> {
        &self.sets
    }

    /// Begins a solve for the weights that best bound tasks with these times `left`.
    pub(crate) fn begin(&mut self, left: impl Fn(usize) -> f64) {
        let amounts: Vec<f64> = self.tasks.iter().map(|&task| left(task as usize)).collect();
        let largest = amounts.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        // Distinct amounts keep the simplex method from stalling.
        let mut rng = fastrand::Rng::with_seed(self.sets.len() as u64);
        let amounts =
            amounts.iter().map(|amount| amount / largest + 1e-5 * (1.0 + rng.f64())).collect();
        self.solving = Some(Solving {
            simplex: Simplex::new(amounts),
            pivots_left: 200 + 60 * self.tasks.len(),
            budget: FIRST_BUDGET,
            floor: ONE + SLACK,
        });
    }

    /// Goes on with the solve that was begun.
    pub(crate) fn advance(&mut self, turn: &mut Turn) -> Solved {
        let Some(mut solving) = self.solving.take() else { return Solved::GaveUp };
        let rows = self.tasks.len() as u64;
        while !turn.is_over() {
            if solving.pivots_left > 0 && self.pivot(&mut solving.simplex, turn) {
                solving.pivots_left -= 1;
                turn.spend(rows * rows / 6 + 5 * rows);
                continue;
            }
            let scaled = |dual: &f64| (dual.clamp(0.0, 1.0) * ONE as f64) as i64;
            let weights: Vec<i64> = solving.simplex.duals.iter().map(scaled).collect();
            let known = self.sets.len();
            let priced =
                self.pricing.search(&weights, solving.floor, solving.budget, &mut self.sets);
            turn.spend(priced.ticks);
            if self.sets.len() > known && solving.pivots_left > 0 {
                let heaviest = &self.sets[self.sets.len() - 1];
                let entered = solving.simplex.enter_set(heaviest);
                solving.pivots_left = if entered { solving.pivots_left - 1 } else { 0 };
                solving.budget = (solving.budget / 8 * 7).max(FIRST_BUDGET);
            } else if let Some(ceiling) = priced.ceiling {
                return Solved::Weights(self.by_task(&weights, ceiling));
            } else if solving.budget < LAST_BUDGET {
                solving.budget = (solving.budget * 4).min(LAST_BUDGET);
            } else if solving.floor < ONE + ONE / 16 {
                // A looser claim is far cheaper to prove.
                solving.floor += (solving.floor - ONE).max(ONE / 256);
            } else {
                return Solved::GaveUp;
            }
        }
        self.solving = Some(solving);
        Solved::Paused
    }

    /// Pivots on a negative weight or on a known set that is too heavy, if there is one.
    fn pivot(&mut self, simplex: &mut Simplex, turn: &mut Turn) -> bool {
        const NOTICED: f64 = SLACK as f64 / ONE as f64;
        let duals = &simplex.duals;
        let (row, lightest) =
            (0..).zip(duals).fold((0, 0.0), |a, (row, &w)| if w < a.1 { (row, w) } else { a });
        let (mut heaviest, mut excess, mut scanned) = (None, NOTICED.max(-lightest), 0);
        while scanned < self.sets.len() && (scanned < 2 * duals.len() || excess <= NOTICED) {
            self.cursor = if self.cursor == 0 { self.sets.len() - 1 } else { self.cursor - 1 };
            let weight: f64 = self.sets[self.cursor].iter().map(|&row| duals[row as usize]).sum();
            if weight - 1.0 > excess {
                (heaviest, excess) = (Some(self.cursor), weight - 1.0);
            }
            scanned += 1;
        }
        turn.spend(5 * scanned as u64);
        match heaviest {
            Some(set) => simplex.enter_set(&self.sets[set]),
            None => lightest < -NOTICED / 64.0 && simplex.enter_surplus(row),
        }
    }

    fn by_task(&self, weights: &[i64], ceiling: i64) -> Weights {
        let mut units = vec![0; self.task_count];
        for (&task, &weight) in self.tasks.iter().zip(weights) {
            units[task as usize] = (weight * ONE / ceiling) as u32;
        }
        Weights { units, capacity: ONE as u32 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Project;
    use crate::chains::{Order, partition};
    use crate::testing::{board, general_project, optimum, plain_project, prepare, sized_project};

    /// The vector for the root, and one for random times left.
    fn vectors(problem: &Problem) -> (Closure, [Weights; 2]) {
        let (order, board) = (Order::of(problem), board(problem));
        let closure = Closure::new(&order, &partition(&order, &|| false).unwrap());
        let mut relaxation = Relaxation::at_root(problem, &closure, &mut Turn::counted(&board, 1));
        let vectors = [(); 2].map(|()| {
            loop {
                match relaxation.advance(&mut Turn::counted(&board, 5_000)) {
                    Solved::Paused => {}
                    Solved::GaveUp => panic!("gave up on a small problem"),
                    Solved::Weights(weights) => {
                        relaxation.begin(|task| (task * 7 % 5) as f64);
                        return weights;
                    }
                }
            }
        });
        (closure, vectors)
    }

    #[test]
    fn no_set_that_can_run_together_is_too_heavy() {
        for seed in 0..150 {
            let problem = prepare(&sized_project(seed, 11, 9)).unwrap().problem;
            let (closure, vectors) = vectors(&problem);
            for set in 0..1_u32 << problem.len() {
                let tasks = || (0..problem.len()).filter(|task| set >> task & 1 == 1);
                let unordered = tasks().all(|a| tasks().all(|b| !closure.precedes(a, b)));
                let load = |users: &[crate::problem::Demand]| -> u32 {
                    users.iter().map(|user| user.units * (set >> user.task & 1)).sum()
                };
                let fits = problem
                    .users
                    .iter()
                    .zip(&problem.capacities)
                    .all(|(users, &all)| load(users) <= all);
                for vector in vectors.iter().filter(|_| unordered && fits) {
                    assert!(tasks().map(|task| vector.units[task]).sum::<u32>() <= vector.capacity);
                }
            }
        }
    }

    #[test]
    fn the_bound_lies_between_the_resource_bound_and_the_optimum() {
        for project in (0..700).flat_map(|seed| [plain_project(seed), general_project(seed)]) {
            let (Some(prepared), Some(best)) = (prepare(&project), optimum(&project)) else {
                continue;
            };
            let problem = &prepared.problem;
            if problem.acyclic && problem.durations.iter().any(|&duration| duration > 0) {
                let bound = vectors(problem).1[0].bound(&problem.durations);
                assert!(bound * prepared.unit <= best.makespan(), "{project:?}");
                assert!(
                    Weights::of_resources(problem)
                        .all(|real| real.bound(&problem.durations) <= bound)
                );
            }
        }
    }

    #[test]
    fn it_sees_that_only_two_of_these_tasks_fit() {
        let mut plan = Project::builder();
        let crew = plan.resource("crew", 11);
        for duration in [10, 10, 10, 10, 11] {
            plan.task("", duration, &[(crew, 4)]);
        }
        let problem = prepare(&plan.build().unwrap()).unwrap().problem;
        assert_eq!(vectors(&problem).1[0].bound(&problem.durations), 26);
    }
}
