//! The moves for one machine that never waits, where each task is an order of its own.
//!
//! An *exchange* takes three neighbouring blocks of the sequence, and swaps the outer two. The middle
//! one may be empty. All tasks of a block shift by the same time, and so do all behind the third. A
//! step makes a random exchange or two, and then the best ones beside the tasks that have new
//! neighbours, until none gains.
//!
//! Tardiness is convex, so a shift costs at least its length times the weight of the tasks that are
//! late already. With sums of those weights, that refuses most exchanges in constant time.

use std::ops::Range;

use fastrand::Rng;

use super::Walk;
use super::cooling::{Cooling, Heat, allowance};
use super::prices::{LANES, chunk, max, sum};
use super::shop::{Length, Operation, Plan, Shop};
use crate::model::Feature;
use crate::problem::Problem;

const HEAT: Heat = Heat { rises: 0.2, fall: 4.0 };
/// The longest blocks in the random exchange, and the most places that any exchange looks each way.
const LONGEST_KICK: usize = 12;
const REACH: usize = 64;
const MOST_KICKS: usize = 2;
/// The longest blocks that are swapped across others. Without setups, no longer one moves at all.
const SHORT: usize = 2;
/// An exchange that adds much setup seldom gains. The limit is drawn around this many mean setups.
const USUAL_SETUPS: f32 = 0.6;
/// How much of that the first of its new setups may add, unless its block is short.
const FIRST_SETUP_PART: f32 = 0.1;
/// A step moves about as many tasks as this many steps of a search that moves one job.
const JOBS_A_STEP: usize = 8;

/// A gain of less than this part of the cost may be an error of rounding.
const ROUNDING: f32 = 1e-6;

/// A step cannot pause, so its descent ends after this much work.
const MOST_TICKS: u64 = 5_000_000;
const TICKS_A_LOOK: u64 = 4;
const TICKS_A_PRICE: u64 = 25;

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
    /// The tasks beside which an exchange may gain.
    unsettled: Vec<u32>,
    /// By place. The first stands for the machine's initial state, and the last for the end.
    sequence: Vec<Job>,
    setups: Vec<Length>,
    finishes: Vec<Length>,
    /// The same, with room to read whole chunks: the finish less the due date, and the weight.
    lateness: Vec<Length>,
    weights: Vec<f32>,
    /// Sums over the earlier places: the weight of the late tasks, and their cost.
    late_weights: Vec<f32>,
    late_costs: Vec<f32>,
    cost: f32,
    /// The sequence as the step began.
    saved: Vec<Job>,
    ticks: u64,
    mean_setup: Length,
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
            && count >= 2;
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
        let mut sequence = vec![Job::default(); count + 2];
        sequence[0].operation.row = shop.first_rows[0];
        sequence[1..=count].copy_from_slice(&jobs);
        sequence[1..=count].sort_by(|a, b| a.due.total_cmp(&b.due));
        let by_place = vec![0.0; count + 2 + LANES];
        let mut single = Self {
            setup_price: setup_price as f32,
            places: vec![0; count],
            setups: by_place.clone(),
            saved: Vec::new(),
            ticks: 0,
            mean_setup: shop.mean_setup(),
            finishes: by_place.clone(),
            lateness: by_place.clone(),
            weights: by_place.clone(),
            late_weights: by_place.clone(),
            late_costs: by_place,
            cost: 0.0,
            shop,
            jobs,
            unsettled: (0..count as u32).collect(),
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
            self.setups[at] = self.setup(at - 1, at);
            self.finishes[at] = self.finishes[at - 1] + (self.setups[at] + operation.duration);
            let late = self.finishes[at] - due;
            (self.lateness[at], self.weights[at]) = (late, weight);
            self.late_weights[at + 1] =
                self.late_weights[at] + if late > 0.0 { weight } else { 0.0 };
            self.late_costs[at + 1] = self.late_costs[at] + weight * max(late, 0.0);
            self.places[operation.task as usize] = at;
        }
        self.ticks += TICKS_A_LOOK * (end - first) as u64;
        self.finishes[end] = self.finishes[end - 1];
        self.cost = self.late_costs[end] + self.setup_price * self.finishes[end];
    }

    /// The exchange with a cut at `a` that gains the most, of those that add at most `most` setup.
    fn best_exchange(&mut self, a: usize, most: Length) -> Option<Cuts> {
        let end = self.jobs.len() + 1;
        let (low, high) = (a.saturating_sub(REACH).max(1), end.min(a + REACH) + 1);
        // What it adds to put the task at `to` after the one before `cut`.
        let added = |cut: usize, to: usize| self.setup(cut - 1, to) - self.setups[cut];
        let (mut best, mut least, mut ticks) = (None, -ROUNDING * self.cost, 0);
        let mut price = |cuts| {
            let rise = self.rise(cuts, least);
            if rise < least {
                (best, least) = (Some(cuts), rise);
            }
            ticks += TICKS_A_PRICE;
        };
        let mut looks = 0;
        for b in (low..high).filter(|&b| b != a) {
            let so_far = added(a, b);
            let is_promising = self.mean_setup > 0.0 && so_far < FIRST_SETUP_PART * most;
            if !is_promising && !(a..=a + SHORT).contains(&b) {
                continue;
            }
            let fits = |&c: &usize| so_far + added(b, c) + added(c, a) <= most;
            if a < b {
                (b + 1..high).filter(fits).for_each(|c| price([a, b, b, c]));
                (low..a).filter(fits).for_each(|c| price([c, a, a, b]));
            } else {
                (b + 1..a).filter(fits).for_each(|c| price([b, c, c, a]));
            }
            looks += (high - low) / 2;
        }
        for (b, length) in
            (a + 1..=end.min(a + SHORT)).flat_map(|b| (1..=SHORT).map(move |it| (b, it)))
        {
            for (c, d) in
                (low..high - length).map(|c| (c, c + length)).filter(|&(c, d)| d < a || b < c)
            {
                if added(a, c) + added(c, a) + added(b, d) + added(d, b) <= most {
                    price(if d < a { [c, d, a, b] } else { [a, b, c, d] });
                }
            }
            looks += high - low;
        }
        self.ticks += ticks + TICKS_A_LOOK * looks as u64;
        best
    }

    /// What an exchange adds to the cost, or a lower bound on that which is at least `limit`.
    #[inline(always)]
    fn rise(&self, [a, b, c, d]: Cuts, limit: f32) -> f32 {
        let end = self.jobs.len() + 1;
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
            if rise >= limit {
                break;
            }
            rise += self.beyond_linear(block.start..block.end.min(end), shift);
        }
        rise
    }

    fn exchange(&mut self, [a, b, c, d]: Cuts) {
        for at in [a, b, c, d].into_iter().flat_map(|cut| [cut - 1, cut]) {
            let task = self.sequence[at].operation.task;
            if (1..=self.jobs.len()).contains(&at) && !self.unsettled.contains(&task) {
                self.unsettled.push(task);
            }
        }
        self.sequence[a..d].rotate_left(b - a);
        self.sequence[a..a + d - b].rotate_left(c - b);
        self.time(a);
    }

    /// Makes a random exchange.
    fn kick(&mut self, rng: &mut Rng) {
        let end = self.jobs.len() + 1;
        let a = rng.usize(1..end - 1);
        let d = rng.usize(a + 2..=end.min(a + REACH));
        let b = a + rng.usize(1..=LONGEST_KICK.min(d - a - 1));
        let c = d - rng.usize(1..=LONGEST_KICK.min(d - b));
        self.exchange([a, b, c, d]);
    }

    /// Makes the best exchange beside one unsettled task. Says whether there was such a task.
    fn settle_one(&mut self, rng: &mut Rng) -> bool {
        if self.unsettled.is_empty() {
            return false;
        }
        let task = self.unsettled.swap_remove(rng.usize(..self.unsettled.len()));
        let most = allowance(USUAL_SETUPS * self.mean_setup, rng);
        if let Some(cuts) = self.best_exchange(self.places[task as usize], most) {
            self.exchange(cuts);
        }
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
        Cooling::new(HEAT, self.jobs.len().div_ceil(JOBS_A_STEP))
    }

    fn load(&mut self, plan: &Plan) {
        for (job, &task) in self.sequence[1..].iter_mut().zip(&plan.order) {
            *job = self.jobs[task as usize];
        }
        self.time(1);
    }

    fn build(&mut self, rng: &mut Rng) -> Option<u64> {
        self.settle_one(rng).then(|| std::mem::take(&mut self.ticks))
    }

    fn step(&mut self, temperature: f32, rng: &mut Rng) -> (u64, u32) {
        let cost = self.cost;
        self.saved.clone_from(&self.sequence);
        (0..rng.usize(1..=MOST_KICKS)).for_each(|_| self.kick(rng));
        while self.ticks < MOST_TICKS && self.settle_one(rng) {}
        self.unsettled.clear();
        if self.cost > cost + allowance(temperature, rng) {
            std::mem::swap(&mut self.sequence, &mut self.saved);
            self.time(1);
        }
        (std::mem::take(&mut self.ticks), u32::from(self.cost > cost))
    }

    fn cost(&self) -> Option<f32> {
        Some(self.cost)
    }

    fn plan(&self) -> Plan {
        let tasks = self.sequence[1..=self.jobs.len()].iter().map(|job| job.operation.task);
        Plan { order: tasks.collect(), choice: (0..self.jobs.len() as u32).collect() }
    }
}
