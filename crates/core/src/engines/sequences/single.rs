//! The moves for one machine that never waits, where each task is an order of its own.
//!
//! A move takes three neighbouring blocks of the sequence, and exchanges the outer two. The middle
//! one may be empty. All tasks of a block shift by the same time, and so do all behind the third.
//!
//! Tardiness is convex, so a shift costs at least its length times the weight of the tasks that are
//! late already. With sums of those weights, that refuses most moves in constant time.

use std::ops::Range;

use fastrand::Rng;

use super::Walk;
use super::cooling::{Cooling, allowance};
use super::prices::{LANES, chunk, max, sum};
use super::shop::{Length, Operation, Plan, Shop};
use super::tune;
use crate::model::Feature;
use crate::problem::{Problem, Rows};

/// A step tries this many moves.
const MOVES_A_STEP: u64 = 200;
const TICKS_A_MOVE: u64 = 40;
const TICKS_A_TASK: u64 = 2;
/// How many of them are to raise the cost, as a run begins and as it ends.
const RISES: [f32; 2] = [1.0, 0.05];
/// With setups, most moves put a task before one of this many, to which it has the shortest setups.
const NEIGHBOURS: usize = 8;
/// Finding those takes quadratic time.
const MOST_TASKS: usize = 3_000;

/// The four places that bound the blocks.
type Cuts = [usize; 4];

#[derive(Clone, Copy, Default)]
struct Job {
    operation: Operation,
    due: Length,
    weight: f32,
}

pub(super) struct Single<'a> {
    shop: Shop<'a>,
    setup_price: f32,
    /// By task.
    jobs: Vec<Job>,
    places: Vec<usize>,
    neighbours: Rows<u32>,
    /// By place. The first stands for the machine's initial state, and the last for the end.
    sequence: Vec<Job>,
    finishes: Vec<Length>,
    /// The same, with room to read whole chunks: the finish less the due date, and the weight.
    lateness: Vec<Length>,
    weights: Vec<f32>,
    /// Sums over the earlier places: the weight of the late tasks, and their cost.
    late_weights: Vec<f32>,
    late_costs: Vec<f32>,
    cost: f32,
    o: [f32; 3],
}

impl<'a> Single<'a> {
    /// `None` unless all tasks are ready at once for one machine, and the cost is a sum of their
    /// tardiness, the setups and the makespan.
    pub(super) fn new(problem: &'a Problem) -> Option<Self> {
        let (count, function) = (problem.len(), &problem.costs.minimised);
        let is_single = problem.capacities.len() == 1
            && problem.features.iter().all(|it| matches!(it, Feature::Objective | Feature::Setups))
            && problem.successors.total() == 0
            && problem.demands.total() == count
            && (2..=MOST_TASKS).contains(&count);
        let shop = is_single.then(|| Shop::new(problem))?;
        let job = |&operation| Job { operation, ..Job::default() };
        let (mut jobs, mut setup_price) =
            (Vec::from_iter(shop.operations.iter().map(job)), function.setup);
        for order in &function.orders {
            match order.tasks[..] {
                _ if order.tardy + order.max_tardiness > 0 => return None,
                [task] if jobs[task as usize].weight == 0.0 => {
                    let job = &mut jobs[task as usize];
                    (job.due, job.weight) = (-shop.length(-order.due), order.tardiness as f32);
                }
                // The makespan is the setups and a constant.
                _ if order.tasks.len() == count && order.due <= 0 => setup_price += order.tardiness,
                _ => return None,
            }
        }
        let mut neighbours = Rows::default();
        for from in shop.operations.iter().filter(|_| !problem.setups.is_empty()) {
            let mut others = Vec::from_iter((0..count as u32).filter(|&it| it != from.task));
            // Among equal setups, each task has other neighbours.
            let nearness = |&task: &u32| {
                let setup = shop.setup(from.row, shop.operations[task as usize].column);
                (setup.to_bits(), (task ^ from.task).wrapping_mul(0x9e37_79b9))
            };
            let kept = (tune("NB", NEIGHBOURS as f32) as usize).min(count - 1);
            others.select_nth_unstable_by_key(kept - 1, nearness);
            neighbours.push(others.drain(..kept));
        }
        let mut sequence = vec![Job::default(); count + 2];
        sequence[0].operation.row = shop.first_rows[0];
        sequence[1..=count].copy_from_slice(&jobs);
        sequence[1..=count].sort_by(|a, b| a.due.total_cmp(&b.due));
        let by_place = vec![0.0; count + 2 + LANES];
        let mut single = Self {
            setup_price: setup_price as f32,
            places: vec![0; count],
            finishes: by_place.clone(),
            lateness: by_place.clone(),
            weights: by_place.clone(),
            late_weights: by_place.clone(),
            late_costs: by_place,
            cost: 0.0,
            o: [tune("PG", 0.6), tune("PS", 0.3), tune("ML", 10.0)],
            shop,
            jobs,
            neighbours,
            sequence,
        };
        single.time(1);
        Some(single)
    }

    #[inline(always)]
    fn setup(&self, from: usize, to: usize) -> Length {
        self.shop.setup(self.sequence[from].operation.row, self.sequence[to].operation.column)
    }

    /// Times the tasks from place `first` on.
    fn time(&mut self, first: usize) {
        let end = self.jobs.len() + 1;
        for at in first..end {
            let Job { operation, due, weight } = self.sequence[at];
            self.finishes[at] =
                self.finishes[at - 1] + (self.setup(at - 1, at) + operation.duration);
            let late = self.finishes[at] - due;
            (self.lateness[at], self.weights[at]) = (late, weight);
            self.late_weights[at + 1] =
                self.late_weights[at] + if late > 0.0 { weight } else { 0.0 };
            self.late_costs[at + 1] = self.late_costs[at] + weight * max(late, 0.0);
            self.places[operation.task as usize] = at;
        }
        self.finishes[end] = self.finishes[end - 1];
        self.cost = self.late_costs[end] + self.setup_price * self.finishes[end];
    }

    /// The place of a task that it is quick to set up for after the one at place `at`.
    #[inline(always)]
    fn neighbour(&self, at: usize, rng: &mut Rng) -> usize {
        let neighbours = &self.neighbours[self.sequence[at].operation.task as usize];
        self.places[neighbours[rng.usize(..neighbours.len())] as usize]
    }

    /// Draws a move. It may be out of range.
    #[inline(always)]
    fn draw(&self, rng: &mut Rng) -> Cuts {
        let (count, kind) = (self.jobs.len(), rng.f32());
        let (first, short) = (rng.usize(1..=count), 1 + (rng.f32().powi(3) * self.o[2]) as usize);
        let mut cuts = if self.neighbours.len() > 0 && kind < self.o[0] {
            // Two of the three new setups are short ones.
            let second = self.neighbour(first, rng);
            [
                first + 1,
                second,
                if second > 1 { self.neighbour(second - 1, rng) } else { count + 1 },
            ]
        } else {
            let reach = 2 + (rng.f32().powi(2) * count as f32) as usize;
            let other = (first + rng.usize(..=2 * reach)).saturating_sub(reach).clamp(1, count + 1);
            if rng.f32() < self.o[1] {
                let (first, last) = (first.min(other), first.max(other));
                return [first, first + short, last, last + if rng.bool() { 1 } else { short }];
            }
            [first, first + short, other]
        };
        let [a, b, c] = cuts;
        cuts = [a.min(b).min(c), a.max(b).min(a.min(b).max(c)), a.max(b).max(c)];
        [cuts[0], cuts[1], cuts[1], cuts[2]]
    }

    /// Makes a move unless it raises the cost by more than `allowance`.
    #[inline(always)]
    fn try_move(&mut self, [a, b, c, d]: Cuts, allowance: f32) -> bool {
        let end = self.jobs.len() + 1;
        if !(a < b && b <= c && c < d && d <= end) {
            return false;
        }
        let (mut last, mut free) = (a - 1, self.finishes[a - 1]);
        let blocks = [c..d, b..c, a..b, d..end + 1];
        let (mut shifts, mut rise) = ([0.0; 4], 0.0);
        for (block, shift) in blocks.iter().zip(&mut shifts).filter(|it| !it.0.is_empty()) {
            let start = self.finishes[block.start] - self.sequence[block.start].operation.duration;
            *shift = free + self.setup(last, block.start) - start;
            (last, free) = (block.end - 1, self.finishes[block.end - 1] + *shift);
            rise +=
                *shift * (self.late_weights[block.end.min(end)] - self.late_weights[block.start]);
        }
        rise += self.setup_price * shifts[3];
        for (block, &shift) in blocks.iter().zip(&shifts).rev() {
            if rise > allowance {
                return false;
            }
            rise += self.beyond_linear(block.start..block.end.min(end), shift);
        }
        if rise > allowance {
            return false;
        }
        self.sequence[a..d].rotate_left(b - a);
        self.sequence[a..a + d - b].rotate_left(c - b);
        self.time(a);
        true
    }

    /// What a shift of `places` costs beyond its linear part, by the tasks that cross their due dates.
    #[inline(always)]
    fn beyond_linear(&self, places: Range<usize>, shift: Length) -> f32 {
        let mut sums = [0.0; LANES];
        for first in places.clone().step_by(LANES) {
            let (late, weights) =
                (&self.lateness[first..][..LANES], &self.weights[first..][..LANES]);
            let left = (places.end - first) as i32;
            sums = chunk(|at| {
                let crossed = if late[at] > 0.0 { -(late[at] + shift) } else { late[at] + shift };
                sums[at] + if (at as i32) < left { weights[at] * max(crossed, 0.0) } else { 0.0 }
            });
        }
        sum(sums)
    }
}

impl Walk for Single<'_> {
    fn cooling(&self) -> Cooling {
        Cooling::new(RISES, self.jobs.len())
    }

    fn load(&mut self, plan: &Plan) {
        for (job, &task) in self.sequence[1..].iter_mut().zip(&plan.order) {
            *job = self.jobs[task as usize];
        }
        self.time(1);
    }

    fn build(&mut self, _: &mut Rng) -> Option<u64> {
        None
    }

    fn step(&mut self, temperature: f32, rng: &mut Rng) -> (u64, u32) {
        let (mut ticks, mut rises) = (MOVES_A_STEP * TICKS_A_MOVE, 0);
        for _ in 0..MOVES_A_STEP {
            let (cuts, cost) = (self.draw(rng), self.cost);
            if self.try_move(cuts, allowance(temperature, rng)) {
                ticks += TICKS_A_TASK * self.jobs.len() as u64;
                rises += u32::from(self.cost > cost);
            }
        }
        (ticks, rises)
    }

    fn cost(&self) -> Option<f32> {
        Some(self.cost)
    }

    fn plan(&self) -> Plan {
        let tasks = self.sequence[1..=self.jobs.len()].iter().map(|job| job.operation.task);
        Plan { order: tasks.collect(), choice: (0..self.jobs.len() as u32).collect() }
    }
}
