//! One pass through the box, moment by moment.

use std::array::from_fn;
use std::collections::hash_map::{Entry, HashMap};
use std::hash::{BuildHasherDefault, Hasher};

use super::axes::{Axes, Point, Rates};
use crate::board::Turn;
use crate::engines::Usage;
use crate::model::{Cost, Time};
use crate::outcome::Limit;

const TICKS_A_POINT: u64 = 100;
const TICKS_A_CHAIN: u64 = 12;
const TICKS_A_STEP: u64 = 40;
/// The steps from one point cannot pause, so a project with more than this work there is too wide.
const MOST_TICKS_A_POINT: u64 = 10_000_000;
/// What a point takes while its layer grows, with room for the map and the list to double.
const BYTES_A_NEW_POINT: usize = 200;

/// A point with its least cost, and the place in the layer before of the one that it came from.
#[derive(Clone, Copy)]
struct Label {
    point: Point,
    cost: Cost,
    parent: u32,
}

/// Mixes the bits of a point by one wide product. The standard hasher took most of the time.
#[derive(Default)]
struct PointHasher(u64);

impl Hasher for PointHasher {
    fn write(&mut self, bytes: &[u8]) {
        /// 2^64 divided by the golden ratio.
        const ODD: u128 = 0x9e37_79b9_7f4a_7c15;
        for word in bytes.as_chunks().0 {
            let product = u128::from(self.0 ^ u64::from_le_bytes(*word)) * ODD;
            self.0 = (product >> 64) as u64 ^ product as u64;
        }
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

/// A step from one label, as far as it is put together.
#[derive(Clone, Copy)]
struct Step {
    label: Label,
    /// What the tangents count for the time after it.
    left: Rates,
}

pub(super) struct Sweep<'a> {
    axes: Axes<'a>,
    /// The complete layers, by moment, and how many labels of the last have taken their steps.
    layers: Vec<Vec<Label>>,
    expanded: usize,
    states: usize,
    /// The layer that grows, with the place of each point and the least bound of any.
    next: Vec<Label>,
    places: HashMap<Point, u32, BuildHasherDefault<PointHasher>>,
    bound: Cost,
    /// No pass looks at a schedule that costs this much.
    upper: Cost,
    /// For the step under way: the load of each resource, and the chains that may start a task.
    loads: Vec<u64>,
    open: Vec<(usize, usize)>,
    ticks: u64,
}

impl<'a> Sweep<'a> {
    pub(super) fn new(axes: Axes<'a>) -> Self {
        Self {
            loads: vec![0; axes.problem.capacities.len()],
            axes,
            layers: vec![vec![Label { point: 0, cost: 0, parent: 0 }]],
            expanded: 0,
            states: 0,
            next: Vec::new(),
            places: HashMap::default(),
            bound: Cost::MAX,
            upper: Cost::MAX,
            open: Vec::new(),
            ticks: 0,
        }
    }

    pub(super) fn usage(&self) -> Usage {
        let bytes = self.states * size_of::<Label>() + self.next.len() * BYTES_A_NEW_POINT;
        Usage { states: self.states as u64, bytes: bytes as u64 }
    }

    /// The moment of the last complete layer.
    fn now(&self) -> Time {
        self.layers.len() as Time - 1
    }

    pub(super) fn is_over(&self) -> bool {
        self.now() >= self.axes.problem.last_finish()
            || self.layers[self.layers.len() - 1].is_empty()
    }

    /// Works on the next layer. Once that is complete, gives a bound on the schedules below `upper`.
    pub(super) fn advance(&mut self, upper: Cost, turn: &mut Turn) -> Result<Option<Cost>, Limit> {
        self.upper = upper;
        if let Some(&label) = self.layers[self.layers.len() - 1].get(self.expanded) {
            self.expand(Label { parent: self.expanded as u32, ..label });
            self.expanded += 1;
            turn.spend(self.ticks);
            let is_complete = std::mem::take(&mut self.ticks) <= MOST_TICKS_A_POINT;
            return if is_complete { Ok(None) } else { Err(Limit::Size) };
        }
        (self.states, self.expanded) = (self.states + self.next.len(), 0);
        self.layers.push(self.next.split_off(0));
        self.places.clear();
        Ok(Some(std::mem::replace(&mut self.bound, Cost::MAX)))
    }

    fn expand(&mut self, label: Label) {
        let (now, Axes { problem, axes, rebates, .. }) = (self.now(), &self.axes);
        let finished = axes.iter().fold(0, |all, axis| all | axis.position(label.point).finished);
        let left = rebates.map(|rebate| -rebate * (problem.last_finish() - now - 1));
        let mut step = Step { label, left };
        self.ticks += TICKS_A_POINT + TICKS_A_CHAIN * axes.len() as u64;
        self.loads.fill(0);
        self.open.clear();
        for chain in 0..axes.len() {
            let position = self.axes.axes[chain].position(label.point);
            let Some(number) = position.task else { continue };
            let task = &self.axes.tasks[number];
            step.left = from_fn(|at| step.left[at] + position.left[at]);
            let is_ready = task.needs & !finished == 0 && task.starts.0 <= now.min(task.starts.1);
            if position.has_begun || now >= task.starts.1 || is_ready && task.is_eager {
                if !(is_ready && self.hold(number)) {
                    return;
                }
                step = self.moved(step, chain, number);
            } else if is_ready {
                self.open.push((chain, number));
            }
        }
        self.branch(step, 0);
    }

    /// Adds the demands of `task` to the loads, and says whether they still fit.
    fn hold(&mut self, task: usize) -> bool {
        self.axes.tasks[task].demands.iter().fold(true, |fits, held| {
            let load = &mut self.loads[held.resource as usize];
            *load += u64::from(held.units);
            fits & (*load <= self.axes.problem.capacities[held.resource as usize].into())
        })
    }

    fn moved(&self, Step { label, left }: Step, chain: usize, task: usize) -> Step {
        let (point, rates) =
            (label.point + (1 << self.axes.axes[chain].shift), &self.axes.tasks[task].rates);
        Step { label: Label { point, ..label }, left: from_fn(|at| left[at] - rates[at]) }
    }

    /// Takes `step`, and each that starts further tasks among the open ones from the `first` on.
    fn branch(&mut self, step: Step, first: usize) {
        self.take(step);
        for at in first..self.open.len() {
            let (chain, task) = self.open[at];
            self.ticks += TICKS_A_STEP;
            if self.ticks > MOST_TICKS_A_POINT {
                return;
            } else if self.hold(task) {
                self.branch(self.moved(step, chain, task), at + 1);
            }
            for held in &self.axes.tasks[task].demands {
                self.loads[held.resource as usize] -= u64::from(held.units);
            }
        }
    }

    fn take(&mut self, Step { mut label, left }: Step) {
        let squares = self.axes.problem.costs.minimised.squares.iter();
        label.cost +=
            squares.map(|&(at, price)| price * self.loads[at].pow(2) as Cost).sum::<Cost>();
        let bound = label.cost + left.into_iter().fold(0, Cost::max);
        if bound >= self.upper {
            return;
        }
        (self.bound, self.ticks) = (self.bound.min(bound), self.ticks + TICKS_A_POINT);
        match self.places.entry(label.point) {
            Entry::Vacant(place) => {
                place.insert(self.next.len() as u32);
                self.next.push(label);
            }
            Entry::Occupied(place) => {
                let known = &mut self.next[*place.get() as usize];
                if label.cost < known.cost {
                    *known = label;
                }
            }
        }
    }

    /// The starts along the cheapest path, once the pass has reached the far corner.
    pub(super) fn schedule(&self) -> Option<Vec<Time>> {
        let problem = self.axes.problem;
        let mut label = *self.layers.last()?.first().filter(|_| self.is_over())?;
        let mut starts = vec![0; problem.len()];
        for (now, layer) in self.layers.iter().enumerate().rev().skip(1) {
            let before = layer[label.parent as usize];
            for axis in &self.axes.axes {
                let [from, to] = [before, label].map(|it| axis.position(it.point));
                if let Some(task) = from.task.filter(|_| !std::ptr::eq(from, to)) {
                    starts[task] = now as Time;
                }
            }
            label = before;
        }
        for task in (0..problem.len()).filter(|&task| problem.durations[task] == 0) {
            starts[task] = problem.start_allowed(task, problem.heads[task], &starts);
        }
        Some(starts)
    }
}
